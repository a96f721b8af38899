//! From inferences to new contents of files, with every step checked against the files as they are now.

use std::collections::BTreeMap;
use std::path::PathBuf;

use rayon::prelude::*;

use super::edit::{inherited, with_statuses};
use super::originals::{as_indexed, in_archive, read_original};
use super::proofs::Proofs;
use crate::evidence::Inference;
use crate::index::IndexedFile;
use crate::source::{Compression, describe, path_text};
use crate::syntax::ScriptError;
use crate::term::Status;

/// A file's bytes as they are, and with inferred statuses written in.
pub struct Rewrite<'a> {
    pub old: Vec<u8>,
    pub new: Vec<u8>,
    pub written: Vec<&'a Inference<'a>>,
}

/// Why a status is not written.
#[derive(Clone, Debug, thiserror::Error)]
pub enum Obstacle {
    #[error("it lies in an archive")]
    InArchive,
    #[error("it is compressed")]
    Compressed,
    #[error("it has changed since it was indexed; run `smtidx build`")]
    Changed,
    #[error("an earlier release read it differently; run `smtidx build`")]
    Misread,
    #[error("it has no query")]
    NoQuery,
    #[error("it cannot be read: {}", .0.message)]
    Unreadable(#[from] ScriptError),
    #[error("query {} inherits the opposite status, {status}, from an earlier one; --overrule writes all the same", query + 1)]
    Inherits { query: usize, status: Status },
    #[error("its status follows from {}, but {reason}", path_text(path))]
    Source { path: PathBuf, reason: Box<Obstacle> },
    #[error("the checker does not confirm that it duplicates {}: {reason}", path_text(path))]
    Unconfirmed { path: PathBuf, reason: String },
    #[error("the checker does not confirm the containment with {}: {reason}", path_text(path))]
    NotContained { path: PathBuf, reason: String },
}

/// What became of one file. It may get some of its statuses and not others.
pub struct Rewritten<'a, T> {
    pub file: &'a IndexedFile,
    pub finished: Option<T>,
    pub obstacle: Option<Obstacle>,
}

/// Hands the rewrite of each file to `finish`, on any thread. `inferences` and the results are ordered by path.
///
/// With `overrule`, a status is written even where the query inherits the opposite one.
pub fn rewrite_all<'a, T: Send>(
    inferences: &'a [Inference<'a>],
    budget: u64,
    overrule: bool,
    finish: impl Fn(&IndexedFile, Rewrite) -> T + Sync,
) -> Vec<Rewritten<'a, T>> {
    let files: Vec<_> = inferences.chunk_by(|a, b| a.file.id == b.file.id).collect();
    // A source may get statuses itself, so all is verified before anything is written.
    let proofs = Proofs::of(files.iter().copied().filter(|of_file| !in_archive(of_file[0].file)).flatten(), budget);
    // Links to one file go to one thread, lest both find it unchanged and write it.
    let mut targets = BTreeMap::<_, Vec<_>>::new();
    for of_file in files {
        let path = &of_file[0].file.path;
        targets.entry(path.canonicalize().unwrap_or_else(|_| path.clone())).or_default().push(of_file);
    }
    let rewritten = |of_file: &'a [Inference<'a>]| {
        let file = of_file[0].file;
        let (rewrite, obstacle) = rewrite(of_file, &proofs, overrule).unwrap_or_else(|obstacle| (None, Some(obstacle)));
        Rewritten { file, finished: rewrite.map(|rewrite| finish(file, rewrite)), obstacle }
    };
    let mut results: Vec<_> =
        targets.into_par_iter().flat_map_iter(|(_, files)| files.into_iter().map(&rewritten)).collect();
    results.sort_by(|a, b| a.file.path.as_os_str().cmp(b.file.path.as_os_str()));
    results
}

/// `inferences` are those of one file, by query. The obstacle beside the rewrite is the first that held one back.
fn rewrite<'a>(
    inferences: &'a [Inference<'a>],
    proofs: &Proofs,
    overrule: bool,
) -> Result<(Option<Rewrite<'a>>, Option<Obstacle>), Obstacle> {
    let file = inferences[0].file;
    if in_archive(file) {
        return Err(Obstacle::InArchive);
    }
    let old = std::fs::read(&file.path).map_err(|error| describe(&file.path, &error))?;
    if Compression::of(&old).is_some() {
        return Err(Obstacle::Compressed);
    }
    let problem = as_indexed(file, old.clone())?;
    let inherited = inherited(&problem.script);
    let (mut written, mut first_obstacle) = (Vec::new(), None);
    for inference in inferences {
        let (query, status) = (inference.query, inherited[inference.query]);
        match proofs.check(inference) {
            Ok(()) if overrule || status.opposite() != Some(inference.status) => written.push(inference),
            Ok(()) => _ = first_obstacle.get_or_insert(Obstacle::Inherits { query, status }),
            Err(obstacle) => _ = first_obstacle.get_or_insert(obstacle),
        }
    }
    let statuses = written.iter().map(|inference| (inference.query, inference.status)).collect();
    let rewrite =
        (!written.is_empty()).then(|| Rewrite { new: with_statuses(&old, &problem, &statuses), old, written });
    Ok((rewrite, first_obstacle))
}

/// For each of one file's inferences: the opposite status, if its query inherits that.
///
/// The index does not tell a missing status from `unknown`, so a file is read where that makes the difference.
pub fn contrary_inheritance(inferences: &[Inference]) -> Vec<Option<Status>> {
    let file = inferences[0].file;
    let first = |status| file.statuses.iter().position(|&declared| declared == status);
    let [sat, unsat] = [Status::Sat, Status::Unsat].map(first);
    let may_inherit =
        |it: &Inference| if it.status == Status::Sat { unsat } else { sat }.is_some_and(|first| first < it.query);
    let problem = (inferences.iter().any(may_inherit) && !in_archive(file)).then(|| read_original(file).ok()).flatten();
    let inherited = problem.map(|problem| inherited(&problem.script)).unwrap_or_default();
    inferences
        .iter()
        .map(|it| inherited.get(it.query).copied().filter(|status| status.opposite() == Some(it.status)))
        .collect()
}
