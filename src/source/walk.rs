//! Finding the scripts and archives below a path.

use std::collections::{HashSet, VecDeque};
use std::ffi::OsStr;
use std::fs::{self, Metadata};
use std::io;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::time::{SystemTime, UNIX_EPOCH};

use rayon::prelude::*;
use walkdir::WalkDir;
use xxhash_rust::xxh3::xxh3_64;

use super::error::{FileError, describe};
use super::file::is_stdin;
use super::select::{Selection, is_archive};
use crate::syntax::ScriptError;

/// Something that a walk found.
#[derive(Debug)]
pub struct Entry {
    pub path: PathBuf,
    /// Where the part of `path` below the walked folder starts.
    below: usize,
    pub size: u64,
    /// Changes when the file does.
    pub stamp: i64,
    pub kind: Kind,
}

#[derive(Debug)]
pub enum Kind {
    Script,
    /// With `check_first`, no member is delivered unless the archive can be read to its end.
    Archive {
        check_first: bool,
    },
    /// It cannot be opened, so nothing is known about what it holds.
    Closed(Box<ScriptError>),
}

impl Entry {
    pub(super) fn relative(&self) -> &Path {
        self.below_root(&self.path)
    }

    /// The part below the walked folder, of this entry's path or of a member's.
    pub fn below_root<'p>(&self, path: &'p Path) -> &'p Path {
        tail(path, self.below)
    }

    fn new(path: PathBuf, below: usize, metadata: io::Result<Metadata>) -> Entry {
        let (size, stamp, kind) = match metadata {
            Ok(metadata) if is_archive(&path) => {
                (metadata.len(), stamp(&metadata), Kind::Archive { check_first: false })
            }
            Ok(metadata) => (metadata.len(), stamp(&metadata), Kind::Script),
            Err(error) => (0, 0, Kind::Closed(describe(&path, &error).into())),
        };
        Entry { path, below, size, stamp, kind }
    }
}

fn tail(path: &Path, start: usize) -> &Path {
    Path::new(OsStr::from_bytes(&path.as_os_str().as_bytes()[start..]))
}

/// Tools such as `cp -p` can set the modification time back, but not the change time.
fn stamp(metadata: &Metadata) -> i64 {
    // Where times are whole seconds, a file that has just changed can change again unseen. Its stamp matches no other.
    let now = SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default();
    let is_unsettled = metadata.ctime_nsec() == 0 && (now.as_secs() as i64).abs_diff(metadata.ctime()) <= 2;
    let changed = if is_unsettled { -1 - i64::from(now.subsec_nanos()) } else { metadata.ctime_nsec() };
    let parts = [metadata.size() as i64, metadata.mtime(), metadata.mtime_nsec(), metadata.ctime(), changed];
    xxh3_64(parts.map(i64::to_le_bytes).as_flattened()) as i64
}

/// What `selection` takes below the folder `root`, or else `root` itself, ordered by the bytes of the paths.
pub fn walk(root: &Path, selection: &Selection) -> Result<Vec<Entry>, FileError> {
    let unreadable = |error| FileError::new(root, describe(root, &error));
    let metadata = fs::metadata(root);
    let is_in_archive = metadata.as_ref().is_err_and(|error| error.kind() == io::ErrorKind::NotADirectory);
    if is_stdin(root) || is_in_archive {
        return Ok(vec![Entry { path: root.into(), below: 0, size: 0, stamp: 0, kind: Kind::Script }]);
    }
    let metadata = metadata.map_err(unreadable)?;
    if !metadata.is_dir() {
        let below = root.as_os_str().len() - root.file_name().map_or(0, OsStr::len);
        let entry = Entry::new(root.into(), below, Ok(metadata));
        let is_taken = if is_archive(root) {
            !selection.excludes(entry.relative())
        } else {
            selection.takes_named(entry.relative())
        };
        return Ok(if is_taken { vec![entry] } else { Vec::new() });
    }
    fs::read_dir(root).map_err(unreadable)?;
    let mut walk = Walk {
        selection,
        below: root.join("").as_os_str().len(),
        entered: HashSet::from([root.canonicalize().map_err(unreadable)?]),
        links: VecDeque::new(),
        files: Vec::new(),
        closed: Vec::new(),
    };
    walk.folder(root);
    while let Some(link) = walk.links.pop_front() {
        walk.linked_folder(&link);
    }
    let Walk { files, closed, below, .. } = walk;
    let files = files.into_par_iter().map(|path| {
        let metadata = fs::metadata(&path).and_then(regular);
        Entry::new(path, below, metadata)
    });
    let mut entries: Vec<Entry> = files.collect();
    entries.extend(closed);
    entries.par_sort_unstable_by(|a, b| a.path.as_os_str().cmp(b.path.as_os_str()));
    Ok(entries)
}

/// Opening a named pipe would block for ever.
fn regular(metadata: Metadata) -> io::Result<Metadata> {
    if metadata.is_file() { Ok(metadata) } else { Err(io::Error::other("not a regular file")) }
}

struct Walk<'a> {
    selection: &'a Selection,
    below: usize,
    /// The real paths of the root and of the links followed.
    entered: HashSet<PathBuf>,
    links: VecDeque<PathBuf>,
    files: Vec<PathBuf>,
    closed: Vec<Entry>,
}

impl Walk<'_> {
    fn folder(&mut self, folder: &Path) {
        let mut links = Vec::new();
        let mut items = WalkDir::new(folder).min_depth(1).into_iter();
        while let Some(item) = items.next() {
            let item = match item {
                Ok(item) => item,
                Err(error) => {
                    let path = error.path().unwrap_or(folder).to_owned();
                    self.close(path, error.into_io_error().unwrap_or_else(|| io::Error::other("symbolic link loop")));
                    continue;
                }
            };
            let relative = tail(item.path(), self.below);
            let is_wanted = || self.selection.takes_script(relative) || is_archive(relative);
            if self.selection.excludes(relative) {
                if item.file_type().is_dir() {
                    items.skip_current_dir();
                }
            } else if item.file_type().is_symlink() {
                match fs::metadata(item.path()) {
                    Ok(target) if target.is_dir() => links.push(item.into_path()),
                    _ if is_wanted() => self.files.push(item.into_path()),
                    // It may have led to a folder on a disk that is not mounted now.
                    Err(error) if error.kind() == io::ErrorKind::NotFound && relative.extension().is_none() => {
                        self.close(item.into_path(), error);
                    }
                    _ => {}
                }
            } else if !item.file_type().is_dir() && is_wanted() {
                self.files.push(item.into_path());
            }
        }
        links.sort();
        self.links.extend(links);
    }

    /// Follows a link unless it leads into, or above, a folder that is walked anyway.
    fn linked_folder(&mut self, link: &Path) {
        match link.canonicalize() {
            Ok(real) if self.entered.iter().any(|seen| real.starts_with(seen) || seen.starts_with(&real)) => {}
            Ok(real) => {
                self.entered.insert(real);
                self.folder(link);
            }
            Err(error) => self.close(link.to_owned(), error),
        }
    }

    fn close(&mut self, path: PathBuf, error: io::Error) {
        let below = self.below.min(path.as_os_str().len());
        self.closed.push(Entry::new(path, below, Err(error)));
    }
}
