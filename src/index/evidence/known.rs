//! What is known of each file, beside what it declares.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use rusqlite::params_from_iter;
use rustc_hash::{FxHashMap, FxHashSet};
use serde_json::json;

use super::AGREE;
use crate::index::class::settled;
use crate::index::query::into_classes;
use crate::index::{Class, Filter, FormId, Index, IndexedFile, Result};
use crate::term::Status;

/// The statuses that are known for each form, or `None` for one that is disputed.
#[derive(Default)]
pub struct Known(FxHashMap<FormId, Option<Vec<Status>>>);

impl Known {
    pub fn among(classes: &[Class], agree: usize) -> Known {
        let entry = |class: &Class| (class.form(), (!class.has_conflict()).then(|| class.statuses_by(agree)));
        Known(classes.iter().map(entry).collect())
    }

    pub fn at(&self, form: FormId, query: usize) -> Status {
        self.0.get(&form).and_then(|statuses| statuses.as_ref()?.get(query).copied()).unwrap_or(Status::Unknown)
    }

    pub fn disputes(&self, form: FormId) -> bool {
        self.0.get(&form).is_some_and(Option::is_none)
    }

    pub fn undisputed(&self) -> BTreeMap<FormId, Vec<Status>> {
        self.0.iter().filter_map(|(&form, statuses)| Some((form, statuses.clone()?))).collect()
    }

    pub fn dispute(&mut self, form: FormId) {
        self.0.insert(form, None);
    }

    pub fn settle(&mut self, form: FormId, query: usize, status: Status) {
        if let Some(known) = self.0.get_mut(&form).and_then(|statuses| statuses.as_mut()?.get_mut(query)) {
            *known = status;
        }
    }
}

impl Index {
    /// Fills in `known`, for which the twins count that are not among `files`. These have their imports already.
    pub(in crate::index) fn attach_known(&self, files: &mut [IndexedFile]) -> Result<()> {
        let open = files.iter().filter(|file| file.statuses.contains(&Status::Unknown));
        let mut classes: FxHashMap<FormId, Vec<&IndexedFile>> = open.map(|file| (file.form, Vec::new())).collect();
        let absent = self.absent_twins(files, classes.keys().copied().collect())?;
        for file in files.iter().chain(&absent) {
            classes.entry(file.form).and_modify(|twins| twins.push(file));
        }
        let settle = |(form, twins): (_, Vec<_>)| (form, Some(settled(twins.iter().copied(), AGREE)));
        let known = Known(classes.into_iter().map(settle).collect());
        for file in files {
            for (query, status) in file.known.iter_mut().enumerate().filter(|entry| *entry.1 == Status::Unknown) {
                *status = known.at(file.form, query);
            }
        }
        Ok(())
    }

    fn absent_twins(&self, files: &[IndexedFile], forms: Vec<FormId>) -> Result<Vec<IndexedFile>> {
        let present: FxHashSet<i64> = files.iter().map(|file| file.id).collect();
        let sql = "SELECT id FROM files WHERE form IN (SELECT value FROM json_each(?))";
        let mut ids: Vec<i64> = self.rows(sql, [json!(forms).to_string()], |row| row.get(0))?;
        ids.retain(|id| !present.contains(id));
        let mut twins = self.bare_files_where("id IN (SELECT value FROM json_each(?))", [json!(ids).to_string()])?;
        self.attach_imports(&mut twins)?;
        Ok(twins)
    }

    /// The classes with a matching member in which a status can follow or be contradicted, largest first.
    pub(crate) fn classes_with_evidence(&self, filter: &Filter) -> Result<Vec<Class>> {
        let mut forms = "SELECT form FROM files GROUP BY form HAVING count(*) > 1".to_owned();
        for table in ["imports", "answers"] {
            if self.has_rows(table)? {
                forms +=
                    &format!(" UNION SELECT form FROM files WHERE content_hash IN (SELECT content_hash FROM {table})");
            }
        }
        self.whole_classes(&format!("form IN ({forms})"), filter)
    }

    /// All classes with a matching member, largest first.
    pub(crate) fn classes_matching(&self, filter: &Filter) -> Result<Vec<Class>> {
        self.whole_classes("1", filter)
    }

    /// The caller has rules of its own, so the members know only what they declare.
    fn whole_classes(&self, test: &str, filter: &Filter) -> Result<Vec<Class>> {
        let _snapshot = self.snapshot()?;
        let condition = self.condition(filter)?;
        let sql = format!("form IN (SELECT form FROM files WHERE {test} AND {})", condition.sql);
        let mut files = self.bare_files_where(&sql, params_from_iter(condition.values))?;
        self.attach_imports(&mut files)?;
        let mut classes = into_classes(files);
        classes.sort_by_key(|class| Reverse(class.members.len()));
        Ok(classes)
    }
}
