//! Writing the rows of files.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rusqlite::{OptionalExtension, params};
use xxhash_rust::xxh3::xxh3_64;

use super::form::{FormId, PackedForm};
use super::open::Writer;
use super::paths::{AT_OR_BELOW, SqlPath};
use super::{Index, Result};
use crate::syntax::ScriptError;

const INSERT_FILE: &str = "INSERT INTO files
    (path, size, stamp, content_hash, form, budget, logic, family, status, headers, error_line, error_column, error)
    VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?) ON CONFLICT (path) DO NOTHING";

const UPDATE_FILE: &str = "UPDATE files SET size = ?2, stamp = ?3, content_hash = ?4, form = ?5, budget = ?6,
    logic = ?7, family = ?8, status = ?9, headers = ?10, error_line = ?11, error_column = ?12, error = ?13
    WHERE path = ?1";

/// A row of `files`, with its form or the form's id.
pub struct FileRecord<F = PackedForm> {
    pub path: PathBuf,
    pub size: i64,
    pub stamp: Option<i64>,
    pub content_hash: Option<String>,
    pub content: std::result::Result<Benchmark<F>, ScriptError>,
}

pub struct Benchmark<F> {
    pub form: F,
    /// The budget that left the form inexact.
    pub budget: Option<i64>,
    pub logic: Option<String>,
    pub family: String,
    pub status: String,
    /// A JSON object.
    pub headers: Option<Arc<str>>,
}

/// Writes records, and remembers the last headers, which a family's files tend to share.
pub struct Store {
    pub writer: Writer,
    last_headers: Option<(Arc<str>, i64)>,
}

impl Store {
    pub fn new(writer: Writer) -> Store {
        Store { writer, last_headers: None }
    }

    /// Adds a file or replaces its row; `form_id` stores its form.
    pub fn put<F>(&mut self, file: &FileRecord<F>, form_id: impl FnOnce(&Writer, &F) -> Result<FormId>) -> Result<()> {
        let (benchmark, error) = (file.content.as_ref().ok(), file.content.as_ref().err());
        let form = benchmark.map(|benchmark| form_id(&self.writer, &benchmark.form)).transpose()?;
        let headers = benchmark.and_then(|benchmark| benchmark.headers.as_ref());
        let headers = headers.map(|json| self.intern_headers(json)).transpose()?;
        let values = params![
            SqlPath(&file.path),
            file.size,
            file.stamp,
            file.content_hash,
            form,
            benchmark.and_then(|benchmark| benchmark.budget),
            benchmark.map(|benchmark| &benchmark.logic),
            benchmark.map(|benchmark| &benchmark.family),
            benchmark.map(|benchmark| &benchmark.status),
            headers,
            error.map(|error| error.line),
            error.map(|error| error.column),
            error.map(|error| &error.message),
        ];
        // An upsert would make SQLite keep a journal for each statement, which costs more than the insert.
        if self.writer.connection.prepare_cached(INSERT_FILE)?.execute(values)? == 0 {
            self.writer.connection.prepare_cached(UPDATE_FILE)?.execute(values)?;
        }
        Ok(())
    }

    fn intern_headers(&mut self, json: &Arc<str>) -> Result<i64> {
        if let Some((last, id)) = &self.last_headers
            && last == json
        {
            return Ok(*id);
        }
        let connection = &self.writer.connection;
        let values = params![xxh3_64(json.as_bytes()) as i64, &**json];
        let mut select = connection.prepare_cached("SELECT id FROM headers WHERE hash = ? AND json = ?")?;
        let id = match select.query_row(values, |row| row.get(0)).optional()? {
            Some(id) => id,
            None => connection.prepare_cached("INSERT INTO headers (hash, json) VALUES (?, ?)")?.insert(values)?,
        };
        self.last_headers = Some((json.clone(), id));
        Ok(id)
    }
}

impl Writer {
    pub(super) fn set_stamp(&self, file: i64, stamp: i64) -> Result<()> {
        self.connection.prepare_cached("UPDATE files SET stamp = ? WHERE id = ?")?.execute([stamp, file])?;
        Ok(())
    }

    pub(super) fn remove_file(&self, file: i64) -> Result<()> {
        self.connection.prepare_cached("DELETE FROM files WHERE id = ?")?.execute([file])?;
        Ok(())
    }
}

/// A move needs these too, and may be made in the private copy of an index that cannot be written.
impl Index {
    /// Deletes the rows of `table` at or below `path`, and counts them.
    pub(super) fn remove_below(&self, table: &str, path: &Path) -> Result<usize> {
        let mut statement = self.connection.prepare_cached(&format!("DELETE FROM {table} WHERE {AT_OR_BELOW}"))?;
        Ok(statement.execute([SqlPath(path)])?)
    }

    pub(super) fn put_archive(&self, path: &Path, stamp: i64, globs: &str) -> Result<()> {
        let mut statement = self.connection.prepare_cached("INSERT OR REPLACE INTO archives VALUES (?, ?, ?)")?;
        statement.execute(params![SqlPath(path), stamp, globs])?;
        Ok(())
    }

    /// Deletes the forms and headers that no file has any more.
    pub(super) fn collect_garbage(&self) -> Result<()> {
        Ok(self.connection.execute_batch(
            "DELETE FROM forms WHERE id IN (SELECT id FROM forms INDEXED BY forms_by_hash EXCEPT SELECT form FROM files);
             DELETE FROM headers WHERE id NOT IN (SELECT headers FROM files WHERE headers NOT NULL)",
        )?)
    }
}
