//! Statuses that files lack: getting evidence for them, and what follows from it.
//!
//! A declared status is never overwritten. All else is stored with its source, and statuses are derived when asked for.

mod findings;
mod import;
mod rows;
pub mod solve;
mod votes;

pub use findings::{Findings, How, Inference, Rules};
pub use import::{ImportError, ImportOptions, Imported, import};
pub use rows::{Conflict, Inferred, Said, StatusReport};
