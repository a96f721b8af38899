//! The curator's tools: why two scripts are the same, how near they are, and which statuses to write.

mod containment;
mod difference;
mod edit;
mod explain;
mod lfs;
pub mod near;
pub mod originals;
pub mod patch;
mod problem;
mod proofs;
mod rewrite;
pub mod submission;
mod variables;
mod witness;

pub use difference::{Extra, Pairing};
pub use edit::replace_file;
pub use explain::{ContainedQuery, Direction, Explanation, Subject, explain};
pub use lfs::is_in_lfs;
pub use problem::Problem;
pub use rewrite::{Obstacle, Rewritten, contrary_inheritance, rewrite_all};
pub use witness::verified_renaming;
