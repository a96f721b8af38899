//! Why an index could not be opened, read or written.

use std::io;
use std::path::PathBuf;

use rusqlite::ErrorCode;

/// Why an operation on an index failed. What the index held before is kept.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum IndexError {
    /// There is no such index.
    #[error("there is no index at {}; make one with `smtidx build FOLDER`, or name another with --db", .0.display())]
    Missing(PathBuf),
    /// The file is something else.
    #[error("{} is not an smtidx index; it was left as it is", .0.display())]
    NotAnIndex(PathBuf),
    /// The index has a schema or a form that this release does not know.
    #[error("{} was written by a newer release of smtidx; upgrade smtidx to use it", .0.display())]
    Newer(PathBuf),
    /// Another process is writing the index.
    #[error("{} is locked: another smtidx is writing it; try again when that has finished", .0.display())]
    Busy(PathBuf),
    /// The request does not fit this index.
    #[error("{0}")]
    Refused(String),
    /// SQLite or the file system failed.
    #[error("{0}")]
    Storage(String),
}

impl IndexError {
    pub(super) fn damaged(what: impl std::fmt::Display) -> IndexError {
        IndexError::Storage(format!("the index is damaged ({what}); delete it and build it again"))
    }
}

impl From<rusqlite::Error> for IndexError {
    fn from(error: rusqlite::Error) -> IndexError {
        IndexError::Storage(match error.sqlite_error_code() {
            Some(ErrorCode::DatabaseCorrupt | ErrorCode::NotADatabase) => return IndexError::damaged(error),
            Some(ErrorCode::DiskFull) => "the disk is full; make room and run the command again".into(),
            Some(ErrorCode::SystemIoFailure) => format!("{error}; is the disk full, or a quota reached?"),
            Some(ErrorCode::ReadOnly) => "the index or its folder is read-only".into(),
            Some(ErrorCode::DatabaseBusy) => "the index is locked by another program; try again later".into(),
            _ => error.to_string(),
        })
    }
}

impl From<io::Error> for IndexError {
    fn from(error: io::Error) -> IndexError {
        IndexError::Storage(error.to_string())
    }
}
