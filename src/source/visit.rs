//! A function applied to every script below some paths.

use std::path::{Path, PathBuf};

use super::encoding::decode;
use super::error::{FileError, describe};
use super::load::{Loaded, Loading, Worker, load};
use super::walk::{Entry, walk};
use crate::syntax::ScriptError;

/// What became of one file.
pub struct Visited<T> {
    pub path: PathBuf,
    pub result: Result<T, ScriptError>,
}

/// Calls `work` in parallel with the path and decoded text of every script in the folders, files and archives
/// `paths`, and returns the results in the order of their paths. It fails only if one of `paths` cannot be opened.
///
/// Each thread has a state for scratch space, which is made anew after a large script.
pub fn visit<S: Send, T: Send>(
    paths: &[PathBuf],
    loading: &Loading,
    new_state: impl Fn() -> S + Sync,
    work: impl Fn(&mut S, &Path, &[u8]) -> Result<T, ScriptError> + Sync,
) -> Result<Vec<Visited<T>>, FileError> {
    let mut entries = Vec::new();
    for path in paths {
        entries.append(&mut walk(path, &loading.selection)?);
    }
    let visitors = load(&entries, loading, || Visitor {
        new_state: &new_state,
        work: &work,
        state: new_state(),
        visited: Vec::new(),
    });
    loading.progress.finish_and_clear();
    let mut visited: Vec<_> = visitors.into_iter().flat_map(|visitor| visitor.visited).collect();
    visited.sort_by(|a, b| a.path.as_os_str().cmp(b.path.as_os_str()));
    visited.dedup_by(|a, b| a.path == b.path);
    Ok(visited)
}

type Work<'a, S, T> = &'a (dyn Fn(&mut S, &Path, &[u8]) -> Result<T, ScriptError> + Sync);

struct Visitor<'a, S, T> {
    new_state: &'a (dyn Fn() -> S + Sync),
    work: Work<'a, S, T>,
    state: S,
    visited: Vec<Visited<T>>,
}

impl<S, T> Worker for Visitor<'_, S, T> {
    fn script(&mut self, Loaded { path, bytes, .. }: Loaded) {
        let text = bytes.map_err(|error| describe(&path, &error)).and_then(decode);
        let result = text.and_then(|text| (self.work)(&mut self.state, &path, &text));
        self.visited.push(Visited { path, result });
    }

    fn failed(&mut self, entry: &Entry, error: ScriptError) {
        self.visited.push(Visited { path: entry.path.clone(), result: Err(error) });
    }

    fn shrink(&mut self) {
        self.state = (self.new_state)();
    }
}
