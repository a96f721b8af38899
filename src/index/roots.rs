//! The folders, files and archives that an index was built from.

use std::fs;
use std::io;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::time::UNIX_EPOCH;

use rusqlite::OptionalExtension;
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
    let metadata = if is_stdin(path) { None } else { Some(fs::metadata(path)?) };
    let metadata = metadata.filter(|metadata| metadata.is_dir() || metadata.is_file());
    let metadata = metadata.ok_or_else(|| io::Error::other("only folders and regular files can be indexed"))?;
    let born = metadata.created().ok().and_then(|time| time.duration_since(UNIX_EPOCH).ok()).unwrap_or_default();
    let identity = format!("{}:{}:{}", metadata.dev(), metadata.ino(), born.as_nanos());
    Ok(Root { path: resolve(path)?, identity, entries: Vec::new() })
}

/// A root, with the number of files at or below it.
#[derive(Serialize)]
pub struct RootSummary {
    pub path: String,
    pub files: u32,
    pub present: bool,
}

impl Index {
    pub(crate) fn root_paths(&self) -> Result<Vec<PathBuf>> {
        Ok(self.root_identities()?.into_iter().map(|(path, _)| path).collect())
    }

    pub(super) fn root_identities(&self) -> Result<Vec<(PathBuf, String)>> {
        self.rows("SELECT path, identity FROM roots ORDER BY path", [], |row| {
            Ok((path_at(row, 0)?.into(), row.get(1)?))
        })
    }

    pub(crate) fn roots(&self) -> Result<Vec<RootSummary>> {
        let summary = |path: PathBuf| {
            Ok(RootSummary { files: self.count_below(&path)?, present: path.exists(), path: path_text(&path) })
        };
        self.root_paths()?.into_iter().map(summary).collect()
    }

    fn count_below(&self, path: &Path) -> Result<u32> {
        let mut count = self.connection.prepare_cached(&format!("SELECT count(*) FROM files WHERE {AT_OR_BELOW}"))?;
        Ok(count.query_row([SqlPath(path)], |row| row.get(0))?)
    }

    fn root_identity(&self, path: &Path) -> Result<Option<String>> {
        let mut select = self.connection.prepare_cached("SELECT identity FROM roots WHERE path = ?")?;
        Ok(select.query_row([SqlPath(path)], |row| row.get(0)).optional()?)
    }
}

impl Writer {
    /// Records a root, which absorbs those inside it. A path inside a root is no root of its own.
    pub(super) fn add_root(&self, path: &Path, identity: &str) -> Result<()> {
        for above in path.ancestors().skip(1) {
            if self.root_identity(above)?.is_some() {
                return Ok(());
            }
        }
        self.remove_below("roots", path)?;
        self.connection.prepare_cached("INSERT INTO roots VALUES (?, ?)")?.execute((SqlPath(path), identity))?;
        Ok(())
    }

    /// Moves to `unread` each root that is empty and not the folder that was indexed: a mount point without its disk.
    pub(super) fn drop_unmounted(&self, roots: &mut Vec<Root>, unread: &mut Vec<FileError>) -> Result<()> {
        const ADVICE: &str = "the folder is empty and is not the one that was indexed; \
                              mount its disk, or drop its files with `smtidx roots --remove`";
        for root in std::mem::take(roots) {
            let is_replaced = self.root_identity(&root.path)?.is_some_and(|identity| identity != root.identity);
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
        if writer.count_below(&path)? == 0 && writer.root_identity(&path)?.is_none() {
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
