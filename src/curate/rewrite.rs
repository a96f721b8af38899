//! From inferences to new contents of files, with every step checked against the files as they are now.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::path::{Path, PathBuf};

use rayon::prelude::*;

use super::edit::with_statuses;
use super::problem::Problem;
use super::witness::verified_renaming;
use crate::index::{IndexedFile, Inference};
use crate::source::{
    Compression, ContentHash, Entry, Loaded, Loading, Worker, decode, describe, load, path_text, read_unpacked, walk,
};
use crate::syntax::ScriptError;

/// A file's bytes as they are, and with its inferred statuses written in.
pub struct Rewrite {
    pub old: Vec<u8>,
    pub new: Vec<u8>,
}

/// Why a file is left alone.
#[derive(Clone, Debug, thiserror::Error)]
pub enum Obstacle {
    #[error("it lies in an archive")]
    InArchive,
    #[error("it is compressed")]
    Compressed,
    #[error("it has changed since it was indexed; run `smtidx build`")]
    Changed,
    #[error("it has no query")]
    NoQuery,
    #[error("it cannot be read: {}", .0.message)]
    Unreadable(#[from] ScriptError),
    #[error("its status follows from {}, but {reason}", path_text(path))]
    Source { path: PathBuf, reason: Box<Obstacle> },
    #[error("the checker does not confirm that it duplicates {}: {reason}", path_text(path))]
    Unconfirmed { path: PathBuf, reason: String },
}

/// Hands the rewrite of each file to `finish`, on any thread. The results are ordered by path.
pub fn rewrite_all<'a, T: Send>(
    inferences: &[Inference<'a>],
    budget: u64,
    finish: impl Fn(&IndexedFile, Rewrite) -> T + Sync,
) -> Vec<(&'a IndexedFile, Result<T, Obstacle>)> {
    let archived = archived_sources(inferences);
    let mut classes = BTreeMap::<_, Vec<&[Inference]>>::new();
    for of_file in inferences.chunk_by(|a, b| a.file.id == b.file.id) {
        classes.entry(of_file[0].file.form).or_default().push(of_file);
    }
    let results = classes.into_par_iter().flat_map_iter(|(_, files)| {
        // A source may get statuses for other queries itself, so all are read before any is written.
        let mut sources = Sources::new();
        for Inference { from, .. } in files.iter().copied().flatten().filter(|inference| !in_archive(inference.file)) {
            sources.entry(from.id).or_insert_with(|| read_source(from, &archived));
        }
        let result = |of_file: &[Inference<'a>]| {
            let file = of_file[0].file;
            (file, rewrite(of_file, &sources, budget).map(|rewrite| finish(file, rewrite)))
        };
        files.into_iter().map(result).collect::<Vec<_>>()
    });
    let mut results: Vec<_> = results.collect();
    results.sort_by(|a, b| a.0.path.as_os_str().cmp(b.0.path.as_os_str()));
    results
}

type Sources = HashMap<i64, Result<Problem, Obstacle>>;

/// `inferences` are those of one file, by query.
fn rewrite(inferences: &[Inference], sources: &Sources, budget: u64) -> Result<Rewrite, Obstacle> {
    let file = inferences[0].file;
    if in_archive(file) {
        return Err(Obstacle::InArchive);
    }
    let old = std::fs::read(&file.path).map_err(|error| describe(&file.path, &error))?;
    if Compression::of(&old).is_some() {
        return Err(Obstacle::Compressed);
    }
    let problem = as_indexed(file, old.clone())?;
    let mut confirmed = BTreeSet::from([file.id]);
    for Inference { from, .. } in inferences.iter().filter(|inference| confirmed.insert(inference.from.id)) {
        let path = || from.path.clone();
        let source = sources[&from.id].as_ref();
        let source = source.map_err(|reason| Obstacle::Source { path: path(), reason: reason.clone().into() })?;
        verified_renaming([source, &problem], budget)
            .map_err(|reason| Obstacle::Unconfirmed { path: path(), reason: reason.to_string() })?;
    }
    let change = |inference: &Inference| Some((*problem.script.status_sites.get(inference.query)?, inference.status));
    let changes: Vec<_> = inferences.iter().map(change).collect::<Option<_>>().ok_or(Obstacle::NoQuery)?;
    Ok(Rewrite { new: with_statuses(&old, &problem.text, &changes), old })
}

fn as_indexed(file: &IndexedFile, bytes: Vec<u8>) -> Result<Problem, Obstacle> {
    if ContentHash::parse(&file.content_hash) != Some(ContentHash::of(&bytes)) {
        return Err(Obstacle::Changed);
    }
    Ok(Problem::read(decode(bytes)?)?)
}

fn read_source(file: &IndexedFile, archived: &HashMap<PathBuf, Vec<u8>>) -> Result<Problem, Obstacle> {
    let bytes = match archived.get(&file.path) {
        Some(bytes) => bytes.clone(),
        None => read_unpacked(&file.path).map_err(|error| describe(&file.path, &error))?,
    };
    as_indexed(file, bytes)
}

fn archive_of(file: &IndexedFile) -> Option<&Path> {
    file.path.ancestors().skip(1).find(|above| above.exists()).filter(|above| above.is_file())
}

fn in_archive(file: &IndexedFile) -> bool {
    archive_of(file).is_some()
}

/// The sources that lie in archives, each of which is read once for all its members.
fn archived_sources(inferences: &[Inference]) -> HashMap<PathBuf, Vec<u8>> {
    let sources = inferences.iter().filter(|inference| !in_archive(inference.file)).map(|inference| inference.from);
    let (archives, wanted): (BTreeSet<&Path>, BTreeSet<&Path>) =
        sources.filter_map(|file| Some((archive_of(file)?, file.path.as_path()))).unzip();
    let loading = Loading::default();
    let entries: Vec<Entry> = archives.iter().flat_map(|archive| walk(archive, &loading.selection)).flatten().collect();
    let gatherers = load(&entries, &loading, || Gatherer { wanted: &wanted, found: Vec::new() });
    gatherers.into_iter().flat_map(|gatherer| gatherer.found).collect()
}

struct Gatherer<'a> {
    wanted: &'a BTreeSet<&'a Path>,
    found: Vec<(PathBuf, Vec<u8>)>,
}

impl Worker for Gatherer<'_> {
    fn script(&mut self, Loaded { path, bytes, .. }: Loaded) {
        self.found.extend(bytes.ok().filter(|_| self.wanted.contains(path.as_path())).map(|bytes| (path, bytes)));
    }

    /// Whoever needs a member that is missing tries it alone, and reports the cause.
    fn failed(&mut self, _: &Entry, _: ScriptError) {}

    fn shrink(&mut self) {}
}
