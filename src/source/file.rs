//! One script, from a file or from standard input.

use std::fs::File;
use std::io;
use std::path::Path;

use super::compression::unpack;
use super::encoding::decode;
use super::error::{FileError, describe};
use super::memory::read_bounded;
use crate::syntax::ScriptError;

/// The script in a file, or on standard input for `-`, decompressed and decoded.
pub fn read_script(path: &Path) -> Result<Vec<u8>, FileError> {
    let raw = read_raw(path, None).and_then(|raw| unpack(raw, |_| ()));
    raw.map_err(|error| describe(path, &error)).and_then(decode).map_err(|error| FileError::new(path, error))
}

/// Reads a script as [`read_script`] does and hands it to `work`, whose error gets the file's name.
pub fn with_script<T>(path: &Path, work: impl FnOnce(&[u8]) -> Result<T, ScriptError>) -> Result<T, FileError> {
    work(&read_script(path)?).map_err(|error| FileError::new(path, error))
}

pub fn is_stdin(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// The bytes of a file as they are. A caller that knows the size saves a system call.
pub fn read_raw(path: &Path, size: Option<u64>) -> io::Result<Vec<u8>> {
    if is_stdin(path) {
        return read_bounded(io::stdin().lock(), 0);
    }
    let file = File::open(path)?;
    let size = size.map_or_else(|| file.metadata().map(|metadata| metadata.len()), Ok)?;
    read_bounded(file, size)
}
