//! Evidence for curators: why two scripts are the same, how they differ, and edits of statuses.

mod checker;
mod difference;
pub mod edit;
pub mod near;
pub mod patch;
mod problem;
mod witness;

pub use difference::{Extra, Pairing, extras};
pub use problem::Problem;
pub use witness::verified_renaming;
