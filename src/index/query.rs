//! Reading files and classes.

use std::cmp::Reverse;
use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use rusqlite::{Params, Row, params_from_iter};
use serde::Serialize;

use super::class::{parse_statuses, serialize_path};
use super::paths::{SqlPath, path_at, resolve, shown};
use super::{Class, Filter, Index, IndexError, IndexedFile, Result};
use crate::normal::{FORM_VERSION, Form};
use crate::source::path_text;

const SHARED_FORMS: &str = "SELECT form FROM files GROUP BY form HAVING count(*) > 1";

/// A file that could not be indexed.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Failure {
    /// As the path of an [`IndexedFile`].
    #[serde(serialize_with = "serialize_path")]
    pub path: PathBuf,
    /// The line of the fault, from 1.
    pub line: u32,
    /// The column of the fault, from 1.
    pub column: u32,
    /// The cause.
    pub message: String,
}

impl std::fmt::Display for Failure {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(formatter, "{}:{}:{}: {}", path_text(&self.path), self.line, self.column, self.message)
    }
}

impl Index {
    /// The indexed files whose form is `form`, byte for byte. Make it with this index's [`method`](Index::method).
    pub fn lookup(&self, form: &Form) -> Result<Option<Class>> {
        self.expect_forms(self.method)?;
        let _snapshot = self.snapshot()?;
        let Some(id) = self.form_id(form)? else { return Ok(None) };
        Ok(into_classes(self.files_where("form = ?", [id])?).pop())
    }

    /// The classes of two or more files, largest first.
    pub fn duplicates(&self) -> Result<Vec<Class>> {
        self.duplicates_matching(&Filter::default())
    }

    /// The classes of two or more files of which at least one matches, largest first.
    pub fn duplicates_matching(&self, filter: &Filter) -> Result<Vec<Class>> {
        self.classes_among(SHARED_FORMS, filter)
    }

    fn classes_among(&self, forms: &str, filter: &Filter) -> Result<Vec<Class>> {
        let condition = self.condition(filter)?;
        let sql = format!("form IN (SELECT form FROM files WHERE form IN ({forms}) AND {})", condition.sql);
        let mut classes = into_classes(self.files_where(&sql, params_from_iter(condition.values))?);
        classes.sort_by_key(|class| Reverse(class.members.len()));
        Ok(classes)
    }

    pub(crate) fn matching_ids(&self, filter: &Filter) -> Result<HashSet<i64>> {
        let condition = self.condition(filter)?;
        let sql = format!("SELECT id FROM files WHERE {}", condition.sql);
        Ok(self.rows(&sql, params_from_iter(condition.values), |row| row.get(0))?.into_iter().collect())
    }

    /// The indexed files that match, in the order of their absolute paths.
    pub fn files(&self, filter: &Filter) -> Result<Vec<IndexedFile>> {
        let condition = self.condition(filter)?;
        self.files_where(&condition.sql, params_from_iter(condition.values))
    }

    /// The files that match and could not be indexed, in the order of their absolute paths.
    pub fn failures(&self, filter: &Filter) -> Result<Vec<Failure>> {
        let condition = self.condition(filter)?;
        self.failures_where(&condition.sql, params_from_iter(condition.values))
    }

    pub(crate) fn failures_below(&self, paths: &[PathBuf]) -> Result<Vec<Failure>> {
        let roots: HashSet<PathBuf> = paths.iter().filter_map(|path| resolve(path).ok()).collect();
        let is_below = |path: PathBuf| path.ancestors().any(|above| roots.contains(above));
        let mut failures = self.failures(&Filter::default())?;
        failures.retain(|failure| std::path::absolute(&failure.path).is_ok_and(is_below));
        Ok(failures)
    }

    /// The file that a user means by its path, by the end of its path, or by the start of its form's hash.
    ///
    /// If several fit, they must have one form.
    pub(crate) fn find(&self, name: &Path) -> Result<IndexedFile> {
        const ENDS_WITH: &str = "substr(CAST(path AS BLOB), -length(CAST(?1 AS BLOB)) - 1) = CAST('/' || ?1 AS BLOB)";
        const HASH_STARTS_WITH: &str =
            "form IN (SELECT id FROM forms WHERE hash >= lower(?1) AND hash < lower(?1) || 'g')";
        const SHORTEST_HASH: usize = 4;
        let text = path_text(name);
        let is_hash = text.len() >= SHORTEST_HASH && text.bytes().all(|byte| byte.is_ascii_hexdigit());
        let absolute = resolve(name).unwrap_or_default();
        for (test, value) in [("path = ?1", &*absolute), (if is_hash { HASH_STARTS_WITH } else { ENDS_WITH }, name)] {
            let mut classes = into_classes(self.files_where(test, [SqlPath(value)])?);
            if let [first, second, ..] = classes.as_slice() {
                let [first, second] = [first, second].map(|class| path_text(&class.members[0].path));
                return Err(IndexError::Refused(format!("{text} is ambiguous: it fits {first} and {second}")));
            }
            if let Some(mut class) = classes.pop() {
                return Ok(class.members.swap_remove(0));
            }
            if let Some(failure) = self.failures_where(test, [SqlPath(value)])?.first() {
                return Err(IndexError::Refused(format!("{text} could not be indexed: {failure}")));
            }
        }
        Err(IndexError::Refused(format!("{text} is neither the path nor the hash of an indexed file")))
    }

    /// The indexed files that meet a condition on the table `files`, in the order of their absolute paths.
    pub(super) fn files_where(&self, condition: &str, values: impl Params) -> Result<Vec<IndexedFile>> {
        let mut files = self.bare_files_where(condition, values)?;
        self.attach_imports(&mut files)?;
        self.attach_known(&mut files)?;
        Ok(files)
    }

    /// As [`Index::files_where`], without imports and answers, and so with only the declared statuses known.
    pub(super) fn bare_files_where(&self, condition: &str, values: impl Params) -> Result<Vec<IndexedFile>> {
        let sql = format!(
            "SELECT path, (SELECT hash FROM forms WHERE id = form), logic, family, status, budget IS NULL, size, form,
                    content_hash, id, stamp IS NULL
             FROM files WHERE +form NOT NULL AND {condition} ORDER BY path"
        );
        self.rows(&sql, values, |row| {
            let statuses = parse_statuses(row.get_ref(4)?.as_bytes()?);
            Ok(IndexedFile {
                path: self.shown(path_at(row, 0)?),
                hash: row.get(1)?,
                logic: row.get(2)?,
                family: row.get(3)?,
                known: statuses.clone(),
                statuses,
                imported: Vec::new(),
                answers: Vec::new(),
                exact: row.get(5)?,
                size: row.get::<_, i64>(6)? as u64,
                form: row.get(7)?,
                content_hash: row.get(8)?,
                id: row.get(9)?,
                suspect: (self.form_version < FORM_VERSION || row.get(10)?).then_some(self.method),
            })
        })
    }

    fn failures_where(&self, condition: &str, values: impl Params) -> Result<Vec<Failure>> {
        let sql = format!(
            "SELECT path, error_line, error_column, error FROM files WHERE form IS NULL AND {condition} ORDER BY path"
        );
        self.rows(&sql, values, |row| {
            Ok(Failure {
                path: self.shown(path_at(row, 0)?),
                line: row.get(1)?,
                column: row.get(2)?,
                message: row.get(3)?,
            })
        })
    }

    pub(super) fn shown(&self, path: &Path) -> PathBuf {
        shown(path, self.base.as_deref())
    }

    pub(super) fn rows<T>(
        &self,
        sql: &str,
        values: impl Params,
        read: impl FnMut(&Row) -> rusqlite::Result<T>,
    ) -> Result<Vec<T>> {
        Ok(self.connection.prepare_cached(sql)?.query_map(values, read)?.collect::<rusqlite::Result<_>>()?)
    }

    /// While the result lives, queries do not see what a running build commits.
    pub(super) fn snapshot(&self) -> Result<Option<rusqlite::Transaction<'_>>> {
        Ok(self.connection.is_autocommit().then(|| self.connection.unchecked_transaction()).transpose()?)
    }
}

/// Groups files by form, and keeps their order.
pub fn into_classes(files: Vec<IndexedFile>) -> Vec<Class> {
    let mut classes: Vec<Class> = Vec::new();
    let mut positions = HashMap::new();
    for file in files {
        let position = *positions.entry(file.form).or_insert_with(|| {
            classes.push(Class { hash: file.hash.clone(), members: Vec::with_capacity(1) });
            classes.len() - 1
        });
        classes[position].members.push(file);
    }
    classes
}
