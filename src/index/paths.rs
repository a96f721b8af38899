//! Paths as the index stores them: absolute, and with their bytes as they are.

use std::ffi::OsStr;
use std::io;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use rusqlite::types::{Assign, ValueRef};
use rusqlite::{Row, ToSql};

/// Selects the rows whose `path` is the first parameter or lies below it. `0` is the character after `/`.
pub const AT_OR_BELOW: &str = "(path = ?1 OR (path >= rtrim(?1, '/') || '/' AND path < rtrim(?1, '/') || '0'))";

/// A path as SQL text, even if it is not UTF-8.
pub struct SqlPath<'a>(pub &'a Path);

impl ToSql for SqlPath<'_> {
    fn to_sql(&self, target: Assign) -> rusqlite::Result<()> {
        ValueRef::Text(self.0.as_os_str().as_bytes()).to_sql(target)
    }
}

pub fn path_at<'r>(row: &'r Row, column: usize) -> rusqlite::Result<&'r Path> {
    Ok(Path::new(OsStr::from_bytes(row.get_ref(column)?.as_bytes()?)))
}

pub fn with_suffix(path: &Path, suffix: &str) -> PathBuf {
    let mut path = path.to_owned();
    path.as_mut_os_string().push(suffix);
    path
}

/// `path`, which is `from` or lies below it, after `from` has become `to`.
pub fn rebased(path: &Path, from: &Path, to: &Path) -> PathBuf {
    match path.strip_prefix(from) {
        Ok(below) if below.as_os_str().is_empty() => to.into(),
        Ok(below) => to.join(below),
        Err(_) => path.into(),
    }
}

/// The one spelling of a path, which need not exist. A link to a file keeps its own name, as it does in a walk.
pub fn resolve(path: &Path) -> io::Result<PathBuf> {
    let path = std::path::absolute(path)?;
    let folder = path.ancestors().find(|above| above.is_dir()).unwrap_or(Path::new("/"));
    let mut resolved = folder.canonicalize()?;
    resolved.extend(path.strip_prefix(folder).map_err(io::Error::other)?);
    Ok(resolved)
}

/// `path` relative to `base` if it lies below it.
pub fn shown(path: &Path, base: Option<&Path>) -> PathBuf {
    let bytes = path.as_os_str().as_bytes();
    match base.and_then(|base| bytes.strip_prefix(base.as_os_str().as_bytes())?.strip_prefix(b"/")) {
        // Another program would take it for an option, or Git for the magic of a pathspec.
        Some(relative @ [b'-' | b':', ..]) => Path::new(".").join(OsStr::from_bytes(relative)),
        Some(relative) => OsStr::from_bytes(relative).into(),
        None => path.into(),
    }
}
