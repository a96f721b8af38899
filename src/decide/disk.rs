//! What deleting a path would do to other paths.

use std::fs;
use std::os::unix::fs::MetadataExt;
use std::path::Path;

use crate::source::is_archive;

/// More than any system follows.
const MOST_LINKS: usize = 64;

/// How a path leads to a script, from the best way for a keeper to the worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Storage {
    Plain,
    Link,
    BeyondLinkedFolder,
    InArchive,
    Missing,
}

impl Storage {
    /// The index stores roots with their links resolved, so any link on the way lies inside the library.
    pub fn of(path: &Path) -> Storage {
        let mut folders = path.ancestors().skip(1);
        if folders.clone().any(|folder| is_archive(folder) && folder.is_file()) {
            Storage::InArchive
        } else if !path.is_file() {
            Storage::Missing
        } else if folders.any(Path::is_symlink) {
            Storage::BeyondLinkedFolder
        } else if path.is_symlink() {
            Storage::Link
        } else {
            Storage::Plain
        }
    }
}

/// A name in a folder, which is what deleting a path removes. Two hard links are two entries.
///
/// It has no device and no letter case, so that it is the same through a second mount and on a file system that
/// ignores case. Two entries that pass for one only keep a file from being listed.
#[derive(PartialEq, Eq, Hash)]
pub struct FolderEntry {
    folder: u64,
    inode: u64,
    name: String,
}

impl FolderEntry {
    pub fn of(path: &Path) -> Option<FolderEntry> {
        let path = std::path::absolute(path).ok()?;
        Some(FolderEntry {
            folder: fs::metadata(path.parent()?).ok()?.ino(),
            inode: fs::symlink_metadata(&path).ok()?.ino(),
            name: path.file_name()?.to_string_lossy().to_lowercase(),
        })
    }

    /// The entries that reading `path` needs: its own, and those that its links lead to.
    pub fn needed_by(path: &Path) -> impl Iterator<Item = FolderEntry> + use<> {
        let steps =
            std::iter::successors(Some(path.to_owned()), |link| Some(link.parent()?.join(link.read_link().ok()?)));
        steps.take(MOST_LINKS).filter_map(|step| FolderEntry::of(&step))
    }
}
