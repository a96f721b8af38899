//! What an index held below the roots when a build began, and which of it the build has met again.

use std::collections::HashMap;
use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};

use super::paths::{AT_OR_BELOW, SqlPath, path_at, with_suffix};
use super::{Index, Result};
use crate::source::ContentHash;

pub struct KnownFile {
    path: Box<OsStr>,
    pub id: i64,
    /// `None` if the file has to be normalized again even if it is unchanged.
    pub stamp: Option<i64>,
    pub content_hash: Option<ContentHash>,
    pub failed: bool,
    kept: AtomicBool,
}

impl KnownFile {
    pub fn path(&self) -> &Path {
        Path::new(&self.path)
    }

    pub fn is_kept(&self) -> bool {
        self.kept.load(Ordering::Relaxed)
    }

    pub fn keep(&self) {
        self.kept.store(true, Ordering::Relaxed);
    }
}

pub struct Known {
    /// Ordered by the bytes of the path.
    files: Vec<KnownFile>,
    /// The stamps of the archives that were read whole with the same globs.
    archives: HashMap<PathBuf, i64>,
}

impl Known {
    /// A file whose form is inexact under less than `budget` counts as changed.
    pub fn below<'a>(index: &Index, roots: impl Iterator<Item = &'a Path>, budget: i64, globs: &str) -> Result<Known> {
        let mut statement = index.connection.prepare(&format!(
            "SELECT path, id, iif(budget < ?2, NULL, stamp), content_hash, form IS NULL FROM files WHERE {AT_OR_BELOW}"
        ))?;
        let mut files = Vec::new();
        for root in roots {
            let mut rows = statement.query((SqlPath(root), budget))?;
            while let Some(row) = rows.next()? {
                files.push(KnownFile {
                    path: path_at(row, 0)?.as_os_str().into(),
                    id: row.get(1)?,
                    stamp: row.get(2)?,
                    content_hash: row.get_ref(3)?.as_str().ok().and_then(ContentHash::parse),
                    failed: row.get(4)?,
                    kept: AtomicBool::new(false),
                });
            }
        }
        files.sort_by(|a, b| a.path.cmp(&b.path));
        let mut statement = index.connection.prepare("SELECT path, stamp FROM archives WHERE globs = ?")?;
        let archives = statement.query_map([globs], |row| Ok((path_at(row, 0)?.to_owned(), row.get(1)?)))?;
        Ok(Known { files, archives: archives.collect::<rusqlite::Result<_>>()? })
    }

    pub fn file(&self, path: &Path) -> Option<&KnownFile> {
        self.files.binary_search_by(|file| (*file.path).cmp(path.as_os_str())).ok().map(|at| &self.files[at])
    }

    /// The files in a folder or an archive.
    pub fn inside(&self, folder: &Path) -> &[KnownFile] {
        let position = |bound: PathBuf| self.files.partition_point(|file| *file.path < *bound.as_os_str());
        &self.files[position(with_suffix(folder, "/"))..position(with_suffix(folder, "0"))]
    }

    pub fn at_or_inside(&self, path: &Path) -> impl Iterator<Item = &KnownFile> {
        self.file(path).into_iter().chain(self.inside(path))
    }

    pub fn was_read_whole(&self, archive: &Path, stamp: i64) -> bool {
        self.archives.get(archive) == Some(&stamp)
    }

    /// The ids of the files that are gone.
    pub fn unmet(&self) -> impl Iterator<Item = i64> {
        self.files.iter().filter(|file| !file.is_kept()).map(|file| file.id)
    }
}
