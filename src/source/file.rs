//! One script, from a file or from standard input.

use std::fs::File;
use std::io;
use std::path::Path;

use super::archive::read_members;
use super::compression::unpack;
use super::encoding::decode;
use super::error::{FileError, describe};
use super::memory::read_bounded;
use super::progress::Progress;
use super::select::is_archive;
use crate::syntax::ScriptError;

/// The XXH3-128 hash of a file's bytes after decompression. It is displayed as 32 hexadecimal digits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ContentHash(u128);

impl ContentHash {
    pub fn of(bytes: &[u8]) -> ContentHash {
        ContentHash(xxhash_rust::xxh3::xxh3_128(bytes))
    }

    pub fn parse(digits: &str) -> Option<ContentHash> {
        u128::from_str_radix(digits, 16).ok().map(ContentHash)
    }
}

impl std::fmt::Display for ContentHash {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(formatter, "{:032x}", self.0)
    }
}

/// The script in a file, or on standard input for `-`, decompressed and decoded.
///
/// The path may lead into an archive, as the paths that an index prints do.
pub fn read_script(path: &Path) -> Result<Vec<u8>, FileError> {
    let raw = read_unpacked(path).map_err(|error| describe(path, &error));
    raw.and_then(decode).map_err(|error| FileError::new(path, error))
}

/// As [`read_script`], but not decoded.
pub fn read_unpacked(path: &Path) -> io::Result<Vec<u8>> {
    read_raw(path, None).and_then(|raw| unpack(raw, |_| ()))
}

/// Reads a script as [`read_script`] does and hands it to `work`, whose error gets the file's name.
pub fn with_script<T>(path: &Path, work: impl FnOnce(&[u8]) -> Result<T, ScriptError>) -> Result<T, FileError> {
    work(&read_script(path)?).map_err(|error| FileError::new(path, error))
}

pub fn is_stdin(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// The bytes of a file or an archive's member as they are. A caller that knows the size saves a system call.
pub fn read_raw(path: &Path, size: Option<u64>) -> io::Result<Vec<u8>> {
    if is_stdin(path) {
        return read_bounded(io::stdin().lock(), 0);
    }
    let file = match File::open(path) {
        Err(error) if error.kind() == io::ErrorKind::NotADirectory => return read_member(path),
        file => file?,
    };
    let size = size.map_or_else(|| file.metadata().map(|metadata| metadata.len()), Ok)?;
    read_bounded(file, size)
}

fn read_member(path: &Path) -> io::Result<Vec<u8>> {
    let archive = path.ancestors().find(|above| is_archive(above) && above.is_file()).ok_or(io::ErrorKind::NotFound)?;
    let mut found = None;
    let scanned = read_members(
        archive,
        &Progress::default(),
        |name| archive.join(name) == path,
        |_, content| {
            found = Some(content.and_then(|(size, reader)| read_bounded(reader, size)));
            Err(io::Error::other("the rest is not needed"))
        },
    );
    found.unwrap_or_else(|| scanned.and(Err(io::ErrorKind::NotFound.into())))
}
