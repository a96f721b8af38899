//! The runs of `solve`, which are kept so that none is repeated.

use std::collections::HashSet;

use super::{Recorder, SOLVE, Statement};
use crate::index::{Index, IndexedFile, Result};
use crate::term::Status;

/// A solver with its command and limits.
pub struct Attempt<'a> {
    pub solver: &'a str,
    pub command: &'a str,
    pub seconds: f64,
    pub memory: Option<u64>,
}

impl Attempt<'_> {
    fn memory_limit(&self) -> i64 {
        self.memory.and_then(|bytes| bytes.try_into().ok()).unwrap_or(i64::MAX)
    }
}

/// How an attempt on one file ended.
pub struct Run {
    /// One for each query.
    pub votes: Vec<Status>,
    pub seconds: f64,
    /// [`Run::SOLVED`], [`Run::UNKNOWN`], [`Run::TIMEOUT`] or what went wrong.
    pub outcome: String,
}

impl Run {
    pub const SOLVED: &str = "solved";
    pub const UNKNOWN: &str = "unknown";
    pub const TIMEOUT: &str = "timeout";
    /// It was ended from outside, as at a cluster's time limit, and says nothing about the solver.
    pub const TERMINATED: &str = "terminated";
}

impl Recorder {
    pub fn put_run(&mut self, file: &IndexedFile, attempt: &Attempt, run: &Run) -> Result<()> {
        let &Attempt { solver, command, seconds, .. } = attempt;
        if run.outcome != Run::TERMINATED {
            let row = (&file.content_hash, solver, command, seconds, attempt.memory_limit(), &run.outcome);
            self.writer.connection.execute("INSERT OR REPLACE INTO runs VALUES (?, ?, ?, ?, ?, ?)", row)?;
        }
        if run.votes.iter().any(|&vote| vote != Status::Unknown) {
            let (statuses, seconds) = (&run.votes, Some(run.seconds));
            self.put(file, &Statement { statuses, source: SOLVE, solver: Some(solver), setting: command, seconds })?;
        }
        Ok(())
    }
}

impl Index {
    /// The content hashes on which `attempt` could tell nothing new: its solver has solved them, or has run with the
    /// same command and ended in a way that the new limits do not change. With `retry` only the solved ones count.
    pub(crate) fn attempted(&self, attempt: &Attempt, retry: bool) -> Result<HashSet<String>> {
        let sql = "SELECT content_hash FROM runs WHERE solver = ?1 AND (outcome = ?2
                   OR NOT ?3 AND command = ?4 AND iif(outcome = ?5, time_limit >= ?6, memory_limit >= ?7))";
        let &Attempt { solver, command, seconds, .. } = attempt;
        let values = (solver, Run::SOLVED, retry, command, Run::TIMEOUT, seconds, attempt.memory_limit());
        Ok(self.rows(sql, values, |row| row.get(0))?.into_iter().collect())
    }
}
