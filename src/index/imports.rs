//! Statuses that are known from elsewhere than the files themselves.

use std::path::Path;

use serde::Serialize;

use super::class::{parse_statuses, serialize_statuses};
use super::open::Writer;
use super::{Index, IndexedFile, Result};
use crate::term::Status;

/// What one source says about the queries of one file.
#[derive(Clone, Debug, Serialize)]
pub struct Import {
    #[serde(rename = "status", serialize_with = "serialize_statuses")]
    pub statuses: Vec<Status>,
    pub source: String,
}

/// Deletes all that came from `source`, and counts it.
pub fn forget_source(db: &Path, source: &str) -> Result<usize> {
    let runs = format!("DELETE FROM runs WHERE ? = '{}'", super::evidence::SOLVE);
    let statements = ["DELETE FROM imports WHERE source = ?", "DELETE FROM answers WHERE source = ?", &runs];
    Writer::open(db)?.delete(&statements, source)
}

impl Index {
    /// Gives each file its imports and solvers' answers.
    pub(super) fn attach_imports(&self, files: &mut [IndexedFile]) -> Result<()> {
        if files.is_empty() {
            return Ok(());
        }
        self.attach_answers(files)?;
        if !self.has_rows("imports")? {
            return Ok(());
        }
        for file in files {
            let sql = "SELECT status, source FROM imports WHERE content_hash = ? ORDER BY source, status";
            let mut imports = self.rows(sql, [&file.content_hash], |row| {
                Ok(Import { statuses: parse_statuses(row.get_ref(0)?.as_bytes()?), source: row.get(1)? })
            })?;
            // An earlier release may have counted other queries, and took a status for a script without any.
            imports.retain(|import| import.statuses.len() == file.statuses.len());
            if !imports.is_empty() && self.has_query(file)? {
                file.imported = imports;
            }
        }
        Ok(())
    }
}
