//! The figures of Weber's study: duplicates, the largest class, inferable statuses.

use std::collections::BTreeMap;

use rusqlite::params_from_iter;
use serde::Serialize;

use super::evidence::Known;
use super::form::FormId;
use super::{Filter, Index, Result};
use crate::term::Status;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Grouping {
    Logic,
    Family,
}

/// Figures for a set of files. Classes are counted within the set; statuses follow from the whole index.
#[derive(Debug, Default, Serialize)]
pub struct Counts {
    /// Failed files too.
    pub files: usize,
    pub failed: usize,
    pub classes: usize,
    pub duplicates: usize,
    pub largest_class: usize,
    /// Queries without a declared status.
    pub unknown: usize,
    /// Those of them whose status follows from the evidence.
    pub inferable: usize,
    /// Classes with a conflict.
    pub conflicts: usize,
    pub inexact: usize,
    pub bytes: u64,
    /// Queries with a declared status.
    pub declared: usize,
    /// Those and the inferable ones.
    pub known: usize,
}

pub struct Stats {
    pub total: Counts,
    /// Empty without a grouping. Failed files are in no group; files without a logic are in the group "".
    pub groups: Vec<(String, Counts)>,
}

#[derive(Default)]
struct Tally {
    counts: Counts,
    forms: Vec<FormId>,
}

impl Tally {
    fn add(&mut self, form: FormId, file: &Counts) {
        self.forms.push(form);
        self.counts.declared += file.declared;
        self.counts.known += file.declared + file.inferable;
        self.counts.unknown += file.unknown;
        self.counts.inferable += file.inferable;
        self.counts.inexact += file.inexact;
        self.counts.bytes += file.bytes;
    }

    fn finish(mut self, known: &Known) -> Counts {
        self.forms.sort_unstable();
        let mut counts = Counts { files: self.forms.len() + self.counts.failed, ..self.counts };
        for class in self.forms.chunk_by(|a, b| a == b) {
            counts.classes += 1;
            counts.duplicates += class.len() - 1;
            counts.largest_class = counts.largest_class.max(class.len());
            counts.conflicts += usize::from(known.disputes(class[0]));
        }
        counts
    }
}

impl Index {
    pub(crate) fn stats_given(&self, known: &Known, filter: &Filter, grouping: Option<Grouping>) -> Result<Stats> {
        let condition = self.condition(filter)?;
        let group = if grouping == Some(Grouping::Family) { "family" } else { "logic" };
        let sql = format!(
            "SELECT form, status, budget NOT NULL, size, ifnull({group}, '') FROM files WHERE {}",
            condition.sql
        );
        let mut total = Tally::default();
        let mut groups: BTreeMap<String, Tally> = BTreeMap::new();
        self.rows(&sql, params_from_iter(condition.values), |row| {
            let Some(form) = row.get(0)? else {
                total.counts.failed += 1;
                return Ok(());
            };
            let mut file = Counts {
                inexact: row.get::<_, bool>(2)?.into(),
                bytes: row.get::<_, i64>(3)? as u64,
                ..Counts::default()
            };
            for (query, status) in row.get_ref(1)?.as_str()?.split(',').enumerate() {
                if status == Status::Unknown.name() {
                    file.unknown += 1;
                    file.inferable += usize::from(known.at(form, query) != Status::Unknown);
                } else {
                    file.declared += 1;
                }
            }
            total.add(form, &file);
            if grouping.is_some() {
                groups.entry(row.get(4)?).or_default().add(form, &file);
            }
            Ok(())
        })?;
        let groups = groups.into_iter().map(|(name, tally)| (name, tally.finish(known))).collect();
        Ok(Stats { total: total.finish(known), groups })
    }
}
