//! Everything that the report shows, read at one moment.

use std::path::{Path, PathBuf};

use super::paths::path_at;
use super::{Class, Failure, Filter, Grouping, Index, Result, Stats};
use crate::normal::Method;

pub struct Overview {
    pub method: Method,
    /// The deepest folder that holds every file, or else empty. The other paths are relative to it.
    pub base: PathBuf,
    pub by_family: Stats,
    pub by_logic: Stats,
    /// Those of two or more files or with an imported status, largest first.
    pub classes: Vec<Class>,
    pub failures: Vec<Failure>,
}

impl Index {
    pub(crate) fn into_overview(mut self) -> Result<Overview> {
        let folder = self.common_folder()?;
        let base = folder.as_deref().map(|folder| self.shown(folder)).unwrap_or_default();
        self.base = folder;
        let _snapshot = self.snapshot()?;
        let all = Filter::default();
        Ok(Overview {
            method: self.method,
            base,
            by_family: self.stats(&all, Some(Grouping::Family))?,
            by_logic: self.stats(&all, Some(Grouping::Logic))?,
            classes: self.status_classes(&all)?,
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
