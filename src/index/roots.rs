//! The folders, files and archives that an index was built from.

use std::fs;
use std::io;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::time::UNIX_EPOCH;

use rusqlite::{OptionalExtension, Row};
use serde::Serialize;

use super::open::Writer;
use super::paths::{AT_OR_BELOW, SqlPath, path_at, resolve};
use super::{Index, IndexError, Result};
use crate::source::{Entry, FileError, Selection, describe, is_stdin, path_text, walk};
use crate::syntax::ScriptError;

/// A path that a build was given, and what lies below it.
pub struct Root {
    pub path: PathBuf,
    pub identity: String,
    pub entries: Vec<Entry>,
}

/// Walks each of `paths` that is not inside another. Those that cannot be read go to `unread`.
pub fn scan(paths: &[PathBuf], selection: &Selection, unread: &mut Vec<FileError>) -> Vec<Root> {
    let mut roots = Vec::new();
    for path in paths {
        match identify(path) {
            Ok(root) => roots.push(root),
            Err(error) => unread.push(FileError::new(path, describe(path, &error))),
        }
    }
    roots.sort_by(|a, b| a.path.cmp(&b.path));
    roots.dedup_by(|inner, outer| inner.path.starts_with(&outer.path));
    roots.retain_mut(|root| {
        walk(&root.path, selection).map(|entries| root.entries = entries).map_err(|error| unread.push(error)).is_ok()
    });
    roots
}

fn identify(path: &Path) -> io::Result<Root> {
    Ok(Root { identity: identity(path)?, path: resolve(path)?, entries: Vec::new() })
}

/// What stays the same when a folder or a file is renamed, and differs for another one under its name.
pub fn identity(path: &Path) -> io::Result<String> {
    let metadata = if is_stdin(path) { None } else { Some(fs::metadata(path)?) };
    let metadata = metadata.filter(|metadata| metadata.is_dir() || metadata.is_file());
    let metadata = metadata.ok_or_else(|| io::Error::other("only folders and regular files can be indexed"))?;
    let born = metadata.created().ok().and_then(|time| time.duration_since(UNIX_EPOCH).ok()).unwrap_or_default();
    Ok(format!("{}:{}:{}", metadata.dev(), metadata.ino(), born.as_nanos()))
}

/// A row of `roots`.
pub struct StoredRoot {
    pub path: PathBuf,
    pub identity: String,
    /// Where the index was when it last knew this root's path to be right.
    pub place: Option<PathBuf>,
}

impl StoredRoot {
    fn from_row(row: &Row) -> rusqlite::Result<StoredRoot> {
        Ok(StoredRoot {
            path: path_at(row, 0)?.into(),
            identity: row.get(1)?,
            place: path_at(row, 2).ok().map(Into::into),
        })
    }

    /// A mount point without its disk counts as missing.
    fn is_present(&self) -> bool {
        let is_empty = || fs::read_dir(&self.path).is_ok_and(|mut entries| entries.next().is_none());
        identity(&self.path).is_ok_and(|identity| identity == self.identity || !is_empty())
    }
}

/// A root, with the number of files at or below it.
#[derive(Serialize)]
pub struct RootSummary {
    pub path: String,
    pub files: u32,
    pub present: bool,
}

impl Index {
    pub(super) fn stored_roots(&self) -> Result<Vec<StoredRoot>> {
        self.rows("SELECT path, identity, place FROM roots ORDER BY path", [], StoredRoot::from_row)
    }

    fn stored_root(&self, path: &Path) -> Result<Option<StoredRoot>> {
        let mut select = self.connection.prepare_cached("SELECT path, identity, place FROM roots WHERE path = ?")?;
        Ok(select.query_row([SqlPath(path)], StoredRoot::from_row).optional()?)
    }

    pub(crate) fn root_paths(&self) -> Result<Vec<PathBuf>> {
        Ok(self.stored_roots()?.into_iter().map(|root| root.path).collect())
    }

    pub(super) fn root_identities(&self) -> Result<Vec<(PathBuf, String)>> {
        Ok(self.stored_roots()?.into_iter().map(|root| (root.path, root.identity)).collect())
    }

    /// The folders, files and archives that the index was built from and that are not there now.
    pub fn missing_roots(&self) -> Result<Vec<PathBuf>> {
        Ok(self.stored_roots()?.into_iter().filter(|root| !root.is_present()).map(|root| root.path).collect())
    }

    pub(crate) fn roots(&self) -> Result<Vec<RootSummary>> {
        let summary = |root: StoredRoot| {
            let files = self.count_below(&root.path)?;
            Ok(RootSummary { files, present: root.is_present(), path: path_text(&root.path) })
        };
        self.stored_roots()?.into_iter().map(summary).collect()
    }

    fn count_below(&self, path: &Path) -> Result<u32> {
        let mut count = self.connection.prepare_cached(&format!("SELECT count(*) FROM files WHERE {AT_OR_BELOW}"))?;
        Ok(count.query_row([SqlPath(path)], |row| row.get(0))?)
    }

    /// Whether `path` is a root, or has indexed files at or below it.
    pub(super) fn knows(&self, path: &Path) -> Result<bool> {
        Ok(self.count_below(path)? > 0 || self.stored_root(path)?.is_some())
    }

    /// Records a root, which absorbs those inside it. A path inside a root is no root of its own.
    pub(super) fn put_root(&self, path: &Path, identity: &str, place: Option<&Path>) -> Result<()> {
        for above in path.ancestors().skip(1) {
            if self.stored_root(above)?.is_some() {
                return Ok(());
            }
        }
        self.remove_below("roots", path)?;
        let mut insert = self.connection.prepare_cached("INSERT INTO roots VALUES (?, ?, ?)")?;
        insert.execute((SqlPath(path), identity, place.map(SqlPath)))?;
        Ok(())
    }
}

impl Writer {
    /// Records a root that was read. Reading does not make the library of this index's original its own.
    pub(super) fn add_root(&self, path: &Path, identity: &str) -> Result<()> {
        match self.stored_root(path)? {
            Some(root) if self.left_behind(&root)?.is_some() => self.put_root(path, identity, root.place.as_deref()),
            _ => self.put_root(path, identity, Some(&self.place)),
        }
    }

    /// Moves to `unread` each root that is empty and not the folder that was indexed: a mount point without its disk.
    pub(super) fn drop_unmounted(&self, roots: &mut Vec<Root>, unread: &mut Vec<FileError>) -> Result<()> {
        const ADVICE: &str = "the folder is empty and is not the one that was indexed; \
                              mount its disk, or drop its files with `smtidx roots --remove`";
        for root in std::mem::take(roots) {
            let is_replaced = self.stored_root(&root.path)?.is_some_and(|stored| stored.identity != root.identity);
            if is_replaced && root.entries.is_empty() && root.path.is_dir() && self.count_below(&root.path)? > 0 {
                unread.push(FileError::new(&root.path, ScriptError::at_start(ADVICE)));
            } else {
                roots.push(root);
            }
        }
        Ok(())
    }
}

/// Forgets roots, or parts of them, and counts their files. Nothing is removed unless every path is in the index.
pub fn remove_roots(db: &Path, paths: &[PathBuf]) -> Result<usize> {
    let writer = Writer::open(db)?;
    let mut resolved = Vec::new();
    for given in paths {
        let path = resolve(given)?;
        if !writer.knows(&path)? {
            return Err(IndexError::Refused(format!("{} is not in the index; see `smtidx roots`", path_text(given))));
        }
        resolved.push(path);
    }
    writer.begin()?;
    let mut removed = 0;
    for path in resolved {
        removed += writer.remove_below("files", &path)?;
        writer.remove_below("roots", &path)?;
        // An archive that loses members has to be read again.
        writer.remove_below("archives", path.ancestors().find(|above| above.is_file()).unwrap_or(&path))?;
    }
    writer.collect_garbage()?;
    writer.commit()?;
    Ok(removed)
}
