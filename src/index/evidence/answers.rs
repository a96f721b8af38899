//! Storing and reading what solvers and other sources said.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rusqlite::params_from_iter;
use rusqlite::types::Value;

use super::Solver;
use crate::index::class::parse_statuses;
use crate::index::open::Writer;
use crate::index::paths::path_at;
use crate::index::{FormId, Index, IndexedFile, Result};
use crate::term::{Pool, Reading, Status, read};

/// The source of the answers that `smtidx solve` gets.
pub const SOLVE: &str = "solve";

/// What one solver said about the queries of one file.
#[derive(Clone, Debug)]
pub struct Answer {
    pub solver: Arc<Solver>,
    pub source: Arc<str>,
    pub statuses: Vec<Status>,
}

/// Statuses of one file, on their way into the index.
pub struct Statement<'a> {
    pub statuses: &'a [Status],
    pub source: &'a str,
    /// Without one, the source itself vouches for the statuses.
    pub solver: Option<&'a str>,
    pub setting: &'a str,
    pub seconds: Option<f64>,
}

/// Stores statements in one transaction.
pub struct Recorder {
    pub(super) writer: Writer,
    /// The contents and sources whose earlier imports are deleted already.
    replaced: HashSet<(String, String)>,
    has_query: HashMap<FormId, bool>,
    /// The files of which a source has said the opposite of its earlier import.
    pub reversed: usize,
}

impl Recorder {
    pub fn open(db: &Path) -> Result<Recorder> {
        let writer = Writer::open(db)?;
        writer.begin()?;
        Ok(Recorder { writer, replaced: HashSet::new(), has_query: HashMap::new(), reversed: 0 })
    }

    pub fn index(&self) -> &Index {
        &self.writer
    }

    /// All indexed files, without the evidence that they have already.
    pub fn files(&self) -> Result<Vec<IndexedFile>> {
        self.writer.bare_files_where("1", [])
    }

    /// The stamp that each file and each archive had when it was read.
    pub fn stamps(&self) -> Result<HashMap<PathBuf, i64>> {
        let sql = "SELECT path, stamp FROM files WHERE stamp NOT NULL UNION ALL SELECT path, stamp FROM archives";
        Ok(HashMap::from_iter(self.writer.rows(sql, [], |row| Ok((self.writer.shown(path_at(row, 0)?), row.get(1)?)))?))
    }

    /// Stores nothing, and says so, if the file has no query.
    ///
    /// An import replaces what its source said before. An answer replaces nothing, lest a dissent get lost.
    pub fn put(&mut self, file: &IndexedFile, statement: &Statement) -> Result<bool> {
        if !self.has_query.contains_key(&file.form) {
            self.has_query.insert(file.form, self.writer.has_query(file)?);
        }
        if !self.has_query[&file.form] {
            return Ok(false);
        }
        let &Statement { statuses, source, solver, setting, seconds } = statement;
        let (content, status, connection) = (&*file.content_hash, Status::join(statuses), &self.writer.connection);
        if let Some(solver) = solver {
            let sql = "INSERT OR IGNORE INTO answers VALUES (?, ?, ?, ?, ?, ?, unixepoch())";
            connection.prepare_cached(sql)?.execute((content, solver, source, setting, status, seconds))?;
            return Ok(true);
        }
        if self.replaced.insert((content.into(), source.into())) {
            let sql = "DELETE FROM imports WHERE content_hash = ? AND source = ? RETURNING status";
            let earlier =
                self.writer.rows(sql, [content, source], |row| Ok(parse_statuses(row.get_ref(0)?.as_bytes()?)))?;
            let is_reversed =
                |old: &Vec<Status>| old.iter().zip(statuses).any(|(old, &new)| old.opposite() == Some(new));
            self.reversed += usize::from(earlier.iter().any(is_reversed));
        }
        connection
            .prepare_cached("INSERT OR IGNORE INTO imports VALUES (?, ?, ?)")?
            .execute([content, source, &status])?;
        Ok(true)
    }

    pub fn commit(self) -> Result<()> {
        self.writer.commit()
    }
}

/// Deletes the answers and runs of the solver of exactly this name, and counts the rows.
pub fn forget_solver(db: &Path, solver: &str) -> Result<usize> {
    Writer::open(db)?.delete(&["DELETE FROM answers WHERE solver = ?", "DELETE FROM runs WHERE solver = ?"], solver)
}

impl Writer {
    pub(in crate::index) fn delete(&self, statements: &[&str], value: &str) -> Result<usize> {
        self.begin()?;
        let rows = statements.iter().map(|sql| self.connection.execute(sql, [value])).sum::<rusqlite::Result<_>>()?;
        self.commit().map(|()| rows)
    }

    pub(in crate::index) fn copy_evidence(&self, other: &Index) -> Result<()> {
        for table in ["imports", "answers", "runs", "same_solvers"] {
            let mut select = other.connection.prepare(&format!("SELECT * FROM {table}"))?;
            let columns = select.column_count();
            let places = vec!["?"; columns].join(", ");
            let mut insert = self.connection.prepare(&format!("INSERT OR IGNORE INTO {table} VALUES ({places})"))?;
            let mut rows = select.query([])?;
            while let Some(row) = rows.next()? {
                let values: Vec<Value> = (0..columns).map(|column| row.get(column)).collect::<rusqlite::Result<_>>()?;
                insert.execute(params_from_iter(values))?;
            }
        }
        Ok(())
    }
}

impl Index {
    pub(in crate::index) fn has_rows(&self, table: &str) -> Result<bool> {
        Ok(self.connection.prepare_cached(&format!("SELECT 1 FROM {table}"))?.exists([])?)
    }

    /// The table `files` has `unknown` both for one open query and for none, so only the form can tell.
    pub(crate) fn has_query(&self, file: &IndexedFile) -> Result<bool> {
        if file.statuses != [Status::Unknown] {
            return Ok(true);
        }
        let text = self.form_text(file.form)?;
        Ok(text.ends_with(b"(check-sat)\n")
            || read(&text, Reading::Equisat, &mut Pool::default()).is_ok_and(|script| !script.statuses.is_empty()))
    }

    pub(in crate::index) fn attach_answers(&self, files: &mut [IndexedFile]) -> Result<()> {
        if !self.has_rows("answers")? {
            return Ok(());
        }
        let voters = self.voters()?;
        // Few solvers and sources are behind very many answers.
        let mut speakers: HashMap<[String; 3], (Arc<Solver>, Arc<str>)> = HashMap::new();
        let sql = "SELECT solver, source, setting, status FROM answers WHERE content_hash = ?";
        for file in files {
            file.answers = self.rows(sql, [&file.content_hash], |row| {
                let speaker = speakers.entry([row.get(0)?, row.get(1)?, row.get(2)?]);
                let (solver, source) = speaker
                    .or_insert_with_key(|[name, source, setting]| {
                        (voters.solver(name, setting).into(), (**source).into())
                    })
                    .clone();
                Ok(Answer { solver, source, statuses: parse_statuses(row.get_ref(3)?.as_bytes()?) })
            })?;
            // A later release may find other queries in the same bytes.
            let queries = file.statuses.len();
            file.answers.retain(|answer| answer.statuses.len() == queries);
        }
        Ok(())
    }
}
