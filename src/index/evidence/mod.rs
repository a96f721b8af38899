//! Solvers' answers, who counts as one solver, and the statuses that are known beside the declared ones.

mod answers;
mod known;
mod runs;
mod voters;

pub use answers::{Answer, Recorder, SOLVE, Statement, forget_solver};
pub use known::Known;
pub use runs::{Attempt, Run};
pub use voters::{Solver, independent, set_same_solver};

/// The independent solvers that a status needs, unless the user asks for another number.
pub const AGREE: usize = 2;
