//! Exact normal forms for SMT-LIB scripts, and an index of benchmark collections built on them.
//!
//! Scripts that differ only in names, order and notation get the same form, and scripts with the
//! same form are equisatisfiable:
//!
//! ```
//! use smtidx::{Method, Normalizer, Status};
//!
//! let known = "(set-info :status unsat) (declare-const x Int) (assert (> x 3)) (assert (< x 2)) (check-sat)";
//! let twin = "(declare-fun y () Int) (assert (and (> 2 y) (< 3 y))) (check-sat)";
//!
//! let mut normalizer = Normalizer::new(Method::Equisat);
//! let (known, twin) = (normalizer.normalize(known.as_bytes())?, normalizer.normalize(twin.as_bytes())?);
//! assert_eq!(known.text(), twin.text());
//! assert_eq!(known.statuses(), [Status::Unsat]);
//! # Ok::<(), smtidx::ScriptError>(())
//! ```
//!
//! [`Index`] stores the forms of a whole collection in SQLite, and finds the twins of a script in it:
//!
//! ```
//! use smtidx::{Filter, Index, Normalizer, Status, Within};
//!
//! let folder = tempfile::tempdir()?;
//! let db = folder.path().join("smtidx.db");
//! Index::build(&db, &["examples/library"])?;
//! let index = Index::open(&db)?;
//! assert_eq!(index.redundant(&Filter::default(), Within::Logic)?.len(), 3);
//!
//! let query = smtidx::decode(smtidx::read_file("examples/query.smt2")?)?;
//! let twins = index.lookup(&Normalizer::new(index.method()).normalize(&query)?)?;
//! assert_eq!(twins.map(|class| class.statuses()), Some(vec![Status::Unsat]));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Its methods also list, select and split files, find similar ones and infer statuses. [`explain`] compares two
//! scripts, and [`scramble`] disguises one. The default feature `cli` adds the command, which a library can leave out.

// Some jobs have no caller but the command line. The default build still reports what has none at all.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

mod api;
mod checker;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod contain;
mod curate;
mod decide;
mod evidence;
mod graph;
mod index;
mod limits;
mod normal;
mod parallel;
#[cfg(feature = "cli")]
mod report;
mod source;
mod study;
mod syntax;
mod term;
mod theories;

pub use api::{Build, Sketched, decode, read_file, scramble};
pub use curate::{ContainedQuery, Direction, Explanation, Extra, Pairing, Subject, explain};
pub use decide::{Assigned, Group, Member, Part, Quota, Redundant, Similar, Within};
pub use evidence::{Conflict, How, ImportError, ImportOptions, Imported, Inferred, Rules, Said, StatusReport};
pub use index::{BuildSummary, Class, Failure, Filter, Index, IndexError, IndexedFile};
pub use normal::{DEFAULT_BUDGET, FORM_VERSION, Form, FormHash, Method, Normalizer};
pub use study::Scheme;
pub use syntax::ScriptError;
pub use term::Status;
