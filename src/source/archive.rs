//! The members of tar and zip archives, as streams. Nothing is written to disk.

use std::cell::Cell;
use std::collections::{BTreeMap, HashMap};
use std::ffi::OsStr;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek};
use std::os::unix::ffi::OsStrExt;
use std::path::{Component, Path, PathBuf};

use zip::CompressionMethod;
use zip::result::ZipError;

use super::compression::Compression;
use super::encoding::{LFS_ADVICE, LFS_POINTER};
use super::memory::read_bounded;
use super::progress::Progress;
use super::select::{is_archive, is_zip};
use super::sparse::Sparse;
use crate::limits::{ARCHIVE_NESTING, MEMBER_NAME_BYTES, SKIPPED_MEMBER_BYTES, TAR_HEADER_BYTES};

/// A member's size and bytes, or why this one member cannot be read.
pub type Content<'a> = io::Result<(u64, &'a mut dyn Read)>;

enum Member<'a> {
    File(Content<'a>),
    /// A hard or symbolic link, with its target's name in the archive.
    Link(PathBuf),
}

type Receiver<'r> = &'r mut dyn FnMut(PathBuf, Member) -> io::Result<()>;

/// Hands each member that `wants` takes to `receive`. Links are delivered last, with their targets' bytes.
pub fn read_members(
    path: &Path,
    progress: &Progress,
    wants: impl Fn(&Path) -> bool,
    mut receive: impl FnMut(PathBuf, Content) -> io::Result<()>,
) -> io::Result<()> {
    let mut links = BTreeMap::new();
    let mut occurrences: HashMap<PathBuf, u32> = HashMap::new();
    scan(path, progress, &mut |mut name, member| match member {
        Member::Link(target) => {
            links.insert(name, target);
            Ok(())
        }
        Member::File(_) if !wants(&name) => Ok(()),
        Member::File(content) => {
            // `tar --append` keeps both versions of a file, so both get a name.
            let occurrence = *occurrences.entry(name.clone()).and_modify(|count| *count += 1).or_insert(1);
            if occurrence > 1 {
                name.as_mut_os_string().push(format!(" ({occurrence})"));
            }
            receive(name, content)
        }
    })?;

    const LINK_HOPS: usize = 40;
    let mut waiting: BTreeMap<&PathBuf, Vec<&PathBuf>> = BTreeMap::new();
    for name in links.keys().filter(|&name| wants(name) && !occurrences.contains_key(name)) {
        let target = std::iter::successors(Some(name), |&name| links.get(name)).take(LINK_HOPS).last();
        waiting.entry(target.unwrap_or(name)).or_default().push(name);
    }
    if !waiting.is_empty() {
        scan(path, &Progress::default(), &mut |target, member| {
            let Member::File(content) = member else { return Ok(()) };
            let Some(names) = waiting.remove(&target) else { return Ok(()) };
            let bytes = content.and_then(|(size, reader)| read_bounded(reader, size));
            names.into_iter().try_for_each(|name| match &bytes {
                Ok(bytes) => receive(name.clone(), Ok((bytes.len() as u64, &mut &bytes[..]))),
                Err(error) => receive(name.clone(), Err(io::Error::new(error.kind(), error.to_string()))),
            })
        })?;
    }
    let dangling = || io::Error::other("dangling link: its target is not in the archive");
    waiting.into_values().flatten().try_for_each(|name| receive(name.clone(), Err(dangling())))
}

fn scan(path: &Path, progress: &Progress, receive: Receiver) -> io::Result<()> {
    let mut input = BufReader::with_capacity(1 << 16, Counted { file: File::open(path)?, progress });
    match input.fill_buf()? {
        [] => Err(io::Error::other("the archive is empty")),
        start if start.starts_with(LFS_POINTER) => Err(io::Error::other(LFS_ADVICE)),
        _ => {
            let result = if is_zip(path) { scan_zip(input, receive) } else { scan_tar(&mut input, 0, receive) };
            result.map_err(|error| io::Error::other(format!("the archive is truncated or damaged: {error}")))
        }
    }
}

fn scan_zip(input: impl Read + Seek, receive: Receiver) -> io::Result<()> {
    let mut archive = zip::ZipArchive::new(input)?;
    for index in 0..archive.len() {
        // Windows tools have written backslashes between folders.
        let slashed = |&byte| if byte == b'\\' { b'/' } else { byte };
        let name: Vec<u8> = archive.by_index_data(index)?.name_raw().iter().map(slashed).collect();
        let name = confined(&name);
        match archive.by_index(index) {
            Ok(member) if member.is_dir() => {}
            Ok(member) if member.is_symlink() => {
                let mut target = Vec::new();
                member.take(MEMBER_NAME_BYTES as u64).read_to_end(&mut target)?;
                let target = symlink_target(&name, &target);
                receive(name, Member::Link(target))?;
            }
            Ok(member) if !matches!(member.compression(), CompressionMethod::Stored | CompressionMethod::Deflated) => {
                let advice = "this member is not compressed with Deflate, the one zip method that is supported";
                receive(name, Member::File(Err(io::Error::other(advice))))?;
            }
            Ok(mut member) => deliver(name, member.size(), &mut member, 0, receive)?,
            Err(error @ (ZipError::Io(_) | ZipError::InvalidArchive(_))) => return Err(error.into()),
            Err(unsupported) => receive(name, Member::File(Err(io::Error::other(unsupported))))?,
        }
    }
    Ok(())
}

fn scan_tar(input: &mut dyn BufRead, depth: usize, receive: Receiver) -> io::Result<()> {
    let input: Box<dyn Read> = match Compression::of(input.fill_buf()?) {
        Some(compression) => Box::new(BufReader::with_capacity(1 << 16, compression.decoder(input)?)),
        None => Box::new(input),
    };
    let input = without_label(input)?;
    let allowance = Cell::new(TAR_HEADER_BYTES);
    let mut archive = tar::Archive::new(Guarded { input, allowance: &allowance });
    for member in archive.entries()? {
        let mut member = member?;
        let (size, kind) = (member.size(), member.header().entry_type());
        let sparse = if kind.is_file() { Sparse::of(&mut member)? } else { None };
        let name = confined(sparse.as_ref().and_then(|sparse| sparse.name.as_deref()).unwrap_or(&member.path_bytes()));
        if sparse.as_ref().map_or(size, |sparse| sparse.size.max(size)) > SKIPPED_MEMBER_BYTES {
            return Err(io::Error::other(format!("{} is too large to skip", name.display())));
        }
        allowance.set(size + TAR_HEADER_BYTES);
        let target = member.link_name_bytes().unwrap_or_default();
        if name.as_os_str().len().max(target.len()) > MEMBER_NAME_BYTES {
            return Err(io::Error::other(format!("a name is longer than the limit of {MEMBER_NAME_BYTES} bytes")));
        }
        if kind.is_hard_link() {
            receive(name, Member::Link(confined(&target)))?;
        } else if kind.is_symlink() {
            let target = symlink_target(&name, &target);
            receive(name, Member::Link(target))?;
        } else if let Some(sparse) = sparse {
            deliver(name, sparse.size, &mut sparse.expand(&mut member, size)?, depth, receive)?;
        } else if kind.is_file() || kind.is_contiguous() || kind.is_gnu_sparse() {
            deliver(name, size, &mut member, depth, receive)?;
        }
    }
    // The compressor's checksum comes after the padding.
    io::copy(&mut archive.into_inner().input.take(TAR_HEADER_BYTES), &mut io::sink())?;
    Ok(())
}

/// `tar --label` starts with a header that has no size, which the tar crate refuses.
fn without_label(mut input: impl Read) -> io::Result<impl Read> {
    const HEADER_BYTES: usize = 512;
    let mut first = Vec::new();
    input.by_ref().take(HEADER_BYTES as u64).read_to_end(&mut first)?;
    let header = (first.len() == HEADER_BYTES).then(|| tar::Header::from_byte_slice(&first));
    if header.is_some_and(|header| header.entry_type().as_byte() == b'V' && header.entry_size().is_err()) {
        first.clear();
    }
    Ok(io::Cursor::new(first).chain(input))
}

/// Opens a tar within an archive, as in the zip of a whole release.
fn deliver(name: PathBuf, size: u64, content: &mut dyn Read, depth: usize, receive: Receiver) -> io::Result<()> {
    let is_attributes = name.file_name().is_some_and(|name| name.as_bytes().starts_with(b"._"));
    if !is_archive(&name) || is_attributes {
        return receive(name, Member::File(Ok((size, content))));
    }
    if is_zip(&name) || depth == ARCHIVE_NESTING {
        return receive(name, Member::File(Err(io::Error::other("unpack this archive from the one around it"))));
    }
    scan_tar(&mut BufReader::new(content), depth + 1, &mut |inner, member| match member {
        Member::Link(target) => receive(name.join(inner), Member::Link(name.join(target))),
        file => receive(name.join(inner), file),
    })
}

/// A member's name without whatever would lead out of the archive.
fn confined(name: &[u8]) -> PathBuf {
    let mut path = PathBuf::with_capacity(name.len());
    for component in Path::new(OsStr::from_bytes(name)).components() {
        match component {
            Component::Normal(part) => path.push(part),
            Component::ParentDir => _ = path.pop(),
            _ => {}
        }
    }
    path
}

fn symlink_target(link: &Path, target: &[u8]) -> PathBuf {
    confined(link.with_file_name(OsStr::from_bytes(target)).as_os_str().as_bytes())
}

/// The tar crate takes the end of input for the end marker, and reads a long name of any length. This allows neither.
struct Guarded<'a, R> {
    input: R,
    allowance: &'a Cell<u64>,
}

impl<R: Read> Read for Guarded<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.input.read(buffer)?;
        if count == 0 && !buffer.is_empty() {
            return Err(io::Error::new(io::ErrorKind::UnexpectedEof, "it ends early"));
        }
        let left = self.allowance.get().checked_sub(count as u64);
        self.allowance.set(left.ok_or_else(|| io::Error::other("a header is too long"))?);
        Ok(count)
    }
}

struct Counted<'a> {
    file: File,
    progress: &'a Progress,
}

impl Read for Counted<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.file.read(buffer).inspect(|&count| self.progress.inc(count as u64))
    }
}

impl Seek for Counted<'_> {
    fn seek(&mut self, to: io::SeekFrom) -> io::Result<u64> {
        self.file.seek(to)
    }
}
