//! The SQLite file that holds each distinct form once, and what is known about every file.

mod build;
mod class;
mod copies;
mod derived;
mod diff;
mod error;
pub mod evidence;
mod filter;
mod form;
mod imports;
mod indexer;
mod known;
mod lock;
mod merge;
mod moves;
mod open;
mod overview;
mod paths;
mod place;
mod query;
mod recognize;
mod renew;
mod roots;
mod sketches;
mod stats;
mod store;
mod timings;
mod verify;

use std::path::PathBuf;

pub use build::{BuildOptions, BuildSummary, build};
pub use class::{Claim, Class, IndexedFile, grounds, serialize_path};
pub use copies::own_target;
pub use diff::{Change, Diff, diff};
pub use error::IndexError;
pub use filter::Filter;
pub use form::FormId;
pub use imports::{Import, forget_source};
pub use merge::{merge, merge_evidence};
pub use moves::move_root;
pub use open::connect_to_read;
pub use overview::Overview;
pub use paths::resolve;
pub use query::{Failure, into_classes};
pub use renew::upgrade;
pub use roots::remove_roots;
pub use stats::{Counts, Grouping, Stats};

use crate::normal::Method;

type Result<T> = std::result::Result<T, IndexError>;

/// An index, open for queries. They may run while another process builds it.
///
/// ```
/// use smtidx::{Index, Normalizer};
///
/// let folder = tempfile::tempdir()?;
/// let db = folder.path().join("smtidx.db");
/// Index::build(&db, &["examples/library"])?;
///
/// let index = Index::open(&db)?;
/// let twin = std::fs::read("examples/query.smt2")?;
/// let form = Normalizer::new(index.method()).normalize(&twin)?;
/// let class = index.lookup(&form)?.expect("the library has this problem");
/// assert_eq!(class.statuses(), [smtidx::Status::Unsat]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Index {
    connection: rusqlite::Connection,
    path: PathBuf,
    /// The real path of the file.
    place: PathBuf,
    method: Method,
    form_version: u32,
    /// The folder that paths are shown relative to.
    base: Option<PathBuf>,
}

impl Index {
    /// The kind of form that this index holds.
    pub fn method(&self) -> Method {
        self.method
    }

    /// Makes every path in a result absolute, so that it stays right when the working directory changes.
    pub fn with_absolute_paths(self) -> Index {
        Index { base: None, path: self.place.clone(), ..self }
    }
}
