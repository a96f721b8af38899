//! Experiments on normal forms: scrambling scripts, tracing scrambles back, and solver stability.

pub mod attack;
pub mod audit;
mod external;
pub mod fidelity;
pub mod nearest;
mod order;
mod processes;
mod sample;
mod scramble;
mod solver;
pub mod stability;
mod statistics;
mod strong;
mod terms;

pub use external::{Clock, External, Failure, abort_commands};
pub use order::in_order;
pub use sample::{leading_logic, sample};
pub use scramble::{Scheme, scramble, scramble_without};
pub use solver::SolverRun;
pub use strong::Rewrite;
