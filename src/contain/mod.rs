//! Containment: a query lies in another if a one-to-one renaming turns each of its conjuncts into
//! one of the other's. Then `unsat` flows outwards and `sat` inwards.
//!
//! Hashes only rule pairs out; a match compares every node. No query is ever copied out of its
//! script: the inner script's stack is matched level by level, and the outer script's queries are
//! a window that each matched conjunct narrows.

mod admission;
mod candidates;
mod equal;
mod infer;
mod library;
mod links;
mod matcher;
mod pair;
mod pairwise;
mod renamings;
mod search;
mod stacks;
mod subject;
mod survey;
mod sweep;
#[cfg(test)]
mod tests;
mod window;

pub use admission::Refusal;
pub use infer::{Conflict, Findings, Query, infer};
pub use pairwise::{Absent, Containment, find};
pub use renamings::{Renaming, renamings};
pub use subject::Subject;

use crate::normal::DEFAULT_BUDGET;

/// Work that may still be done, counted in visits of a node or an edge.
#[derive(Clone, Copy, Debug)]
struct Steps(u64);

/// Steps that any script gets under the default `--budget`, and more for each node and edge.
#[derive(Clone, Copy)]
struct Allowance(u64, u64);

impl Allowance {
    /// For the choices of one search among many.
    const SEARCH: Allowance = Allowance(500_000, 16);
    /// The most for all searches of one script.
    const SCRIPT: Allowance = Allowance(50_000_000, 256);
    /// For telling a single query from its lookalikes, of which an incremental script may have thousands.
    const LOOKALIKES: Allowance = Allowance(1_600_000_000, 8192);

    fn of(self, subject: &Subject, budget: u64) -> Steps {
        Steps::scaled(self.0 + self.1 * subject.size(), budget)
    }
}

impl Steps {
    /// `steps` under the default `--budget`, and in proportion under any other.
    fn scaled(steps: u64, budget: u64) -> Steps {
        Steps(u64::try_from(u128::from(steps) * u128::from(budget) / u128::from(DEFAULT_BUDGET)).unwrap_or(u64::MAX))
    }

    fn spend(&mut self, steps: usize) {
        self.0 = self.0.saturating_sub(steps as u64);
    }

    fn are_spent(self) -> bool {
        self.0 == 0
    }

    /// Lets `work` spend at most `limit` of these steps.
    fn lend<T>(&mut self, limit: Steps, work: impl FnOnce(&mut Steps) -> T) -> T {
        let lent = self.0.min(limit.0);
        let mut left = Steps(lent);
        let result = work(&mut left);
        self.0 -= lent - left.0;
        result
    }
}
