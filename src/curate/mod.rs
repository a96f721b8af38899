//! The curator's tools: why two scripts are the same, how near they are, and which statuses to write.

mod checker;
mod difference;
mod edit;
pub mod import;
pub mod near;
pub mod patch;
mod problem;
mod rewrite;
pub mod submission;
mod witness;

pub use difference::{Extra, Pairing, extras};
pub use edit::replace_file;
pub use problem::Problem;
pub use rewrite::{Obstacle, rewrite_all};
pub use witness::verified_renaming;
