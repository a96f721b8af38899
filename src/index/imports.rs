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

/// Stores imports in one transaction. They replace what their source said of their file before.
pub fn import_statuses(db: &Path, imports: &[(&IndexedFile, Import)]) -> Result<()> {
    let writer = Writer::open(db)?;
    writer.begin()?;
    for (file, import) in imports {
        let mut delete =
            writer.connection.prepare_cached("DELETE FROM imports WHERE content_hash = ? AND source = ?")?;
        delete.execute([&file.content_hash, &import.source])?;
    }
    for (file, import) in imports {
        writer.put_import([&file.content_hash, &import.source, &Status::join(&import.statuses)])?;
    }
    writer.commit()
}

/// Deletes all that was imported from `source`, and counts it.
pub fn forget_source(db: &Path, source: &str) -> Result<usize> {
    Ok(Writer::open(db)?.connection.execute("DELETE FROM imports WHERE source = ?", [source])?)
}

impl Writer {
    fn put_import(&self, row: [&String; 3]) -> Result<()> {
        self.connection.prepare_cached("INSERT OR IGNORE INTO imports VALUES (?, ?, ?)")?.execute(row)?;
        Ok(())
    }

    pub(super) fn copy_imports(&self, other: &Index) -> Result<()> {
        let sql = "SELECT content_hash, source, status FROM imports";
        let rows: Vec<[String; 3]> = other.rows(sql, [], |row| Ok([row.get(0)?, row.get(1)?, row.get(2)?]))?;
        rows.iter().try_for_each(|row| self.put_import(row.each_ref()))
    }
}

impl Index {
    pub(super) fn has_imports(&self) -> Result<bool> {
        Ok(self.connection.prepare_cached("SELECT 1 FROM imports")?.exists([])?)
    }

    pub(super) fn attach_imports(&self, files: &mut [IndexedFile]) -> Result<()> {
        if !self.has_imports()? {
            return Ok(());
        }
        for file in files {
            let sql = "SELECT status, source FROM imports WHERE content_hash = ? ORDER BY source, status";
            file.imported = self.rows(sql, [&file.content_hash], |row| {
                Ok(Import { statuses: parse_statuses(row.get_ref(0)?.as_bytes()?), source: row.get(1)? })
            })?;
        }
        Ok(())
    }
}
