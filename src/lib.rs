//! Exact normal forms for SMT-LIB scripts, and an index of benchmark collections built on them.

#[doc(hidden)]
pub mod cli;
mod curate;
mod graph;
mod index;
mod limits;
mod normal;
mod report;
mod source;
mod study;
mod syntax;
mod term;
mod theories;

pub use index::{BuildSummary, Class, Index, IndexError, IndexedFile};
pub use normal::{FORM_VERSION, Form, FormHash, Method, Normalizer};
pub use syntax::ScriptError;
pub use term::Status;
