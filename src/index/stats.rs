//! The figures of Weber's study: duplicates, the largest class, inferable statuses.

use std::collections::BTreeMap;

use rusqlite::params_from_iter;
use rustc_hash::FxHashMap;
use serde::Serialize;

use super::form::FormId;
use super::{Filter, Index, Result};
use crate::term::Status;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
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
    /// Those of them whose status follows from a duplicate.
    pub inferable: usize,
    /// Classes whose members contradict each other.
    pub conflicts: usize,
    pub inexact: usize,
    pub bytes: u64,
}

pub struct Stats {
    pub total: Counts,
    /// Empty without a grouping. Failed files are in no group; files without a logic are in the group "".
    pub groups: Vec<(String, Counts)>,
}

/// What is known about the queries of one class.
struct Verdict {
    statuses: Vec<Status>,
    conflict: bool,
}

#[derive(Default)]
struct Tally {
    counts: Counts,
    forms: Vec<FormId>,
}

impl Tally {
    fn add(&mut self, form: FormId, file: &Counts) {
        self.forms.push(form);
        self.counts.unknown += file.unknown;
        self.counts.inferable += file.inferable;
        self.counts.inexact += file.inexact;
        self.counts.bytes += file.bytes;
    }

    fn finish(mut self, verdicts: &FxHashMap<FormId, Verdict>) -> Counts {
        self.forms.sort_unstable();
        let mut counts = Counts { files: self.forms.len() + self.counts.failed, ..self.counts };
        for class in self.forms.chunk_by(|a, b| a == b) {
            counts.classes += 1;
            counts.duplicates += class.len() - 1;
            counts.largest_class = counts.largest_class.max(class.len());
            counts.conflicts += usize::from(verdicts.get(&class[0]).is_some_and(|verdict| verdict.conflict));
        }
        counts
    }
}

impl Index {
    pub(crate) fn stats(&self, filter: &Filter, grouping: Option<Grouping>) -> Result<Stats> {
        let _snapshot = self.snapshot()?;
        let condition = self.condition(filter)?;
        let verdicts = self.status_classes(&Filter::default())?.into_iter().map(|class| {
            (class.members[0].form, Verdict { statuses: class.statuses(), conflict: class.has_conflict() })
        });
        let verdicts: FxHashMap<FormId, Verdict> = verdicts.collect();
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
            let known = verdicts.get(&form).map_or(&[][..], |verdict| &verdict.statuses);
            for (query, status) in row.get_ref(1)?.as_str()?.split(',').enumerate() {
                if status == Status::Unknown.name() {
                    file.unknown += 1;
                    file.inferable += usize::from(known.get(query).is_some_and(|&known| known != Status::Unknown));
                }
            }
            total.add(form, &file);
            if grouping.is_some() {
                groups.entry(row.get(4)?).or_default().add(form, &file);
            }
            Ok(())
        })?;
        let groups = groups.into_iter().map(|(name, tally)| (name, tally.finish(&verdicts))).collect();
        Ok(Stats { total: total.finish(&verdicts), groups })
    }
}
