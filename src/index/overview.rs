//! The figures, duplicates and errors that the report shows, read at one moment.

use std::path::{Path, PathBuf};

use super::evidence::Known;
use super::paths::path_at;
use super::{Class, Failure, Filter, Grouping, Index, Result, Stats};
use crate::normal::Method;

pub struct Overview {
    pub method: Method,
    /// The deepest folder that holds every file, or else empty. The other paths are relative to it.
    pub base: PathBuf,
    pub by_family: Stats,
    pub by_logic: Stats,
    /// Those of two or more files, largest first.
    pub classes: Vec<Class>,
    pub failures: Vec<Failure>,
}

impl Index {
    /// From now on paths are relative to the deepest folder that holds every file. That folder, or else empty.
    pub(crate) fn shorten_paths(&mut self) -> Result<PathBuf> {
        let folder = self.common_folder()?;
        let base = folder.as_deref().map(|folder| self.shown(folder)).unwrap_or_default();
        self.base = folder;
        Ok(base)
    }

    pub(crate) fn overview(&self, base: PathBuf, known: &Known) -> Result<Overview> {
        let _snapshot = self.snapshot()?;
        let all = Filter::default();
        Ok(Overview {
            method: self.method,
            base,
            by_family: self.stats_given(known, &all, Some(Grouping::Family))?,
            by_logic: self.stats_given(known, &all, Some(Grouping::Logic))?,
            classes: self.duplicates()?,
            failures: self.failures(&all)?,
        })
    }

    /// Whatever folder holds the first path and the last holds those between them.
    fn common_folder(&self) -> Result<Option<PathBuf>> {
        let folders = self.rows("SELECT min(path), max(path) FROM files HAVING count(*) > 0", [], |row| {
            let (first, last) = (path_at(row, 0)?, path_at(row, 1)?);
            Ok(first.ancestors().skip(1).find(|folder| last.starts_with(folder)).map(Path::to_owned))
        })?;
        Ok(folders.into_iter().flatten().find(|folder| folder.parent().is_some()))
    }
}
