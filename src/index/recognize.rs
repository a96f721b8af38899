//! Telling that a path given to a build is an indexed root at a new place, so that its files are not indexed twice.

use std::cell::OnceCell;
use std::collections::HashMap;
use std::path::{Path, PathBuf};

use super::Result;
use super::known::Known;
use super::moves::Move;
use super::open::Writer;
use super::paths::{rebased, resolve};
use super::roots::{Root, StoredRoot};
use crate::source::{ContentHash, Entry, Loaded, Loading, Progress, Worker, is_archive, load};
use crate::syntax::ScriptError;

/// The hashes of files' bytes, by path.
#[derive(Default)]
struct Contents(HashMap<PathBuf, ContentHash>);

impl Contents {
    fn of(root: &Root, loading: &Loading) -> Contents {
        let loading = Loading { progress: Progress::default(), ..loading.clone() };
        Contents(load(&root.entries, &loading, Contents::default).into_iter().flat_map(|part| part.0).collect())
    }
}

impl Worker for Contents {
    fn script(&mut self, Loaded { path, bytes, .. }: Loaded) {
        self.0.extend(bytes.ok().map(|bytes| (path, ContentHash::of(&bytes))));
    }

    fn failed(&mut self, _: &Entry, _: ScriptError) {}

    fn shrink(&mut self) {}
}

impl Writer {
    /// Gives each of `roots` the rows of a missing root that it is: the same folder or file under another name, or
    /// one that has every file of it unchanged. Anything less may be another release, and that would lose rows.
    pub(super) fn recognize(&self, roots: &[Root], loading: &Loading) -> Result<()> {
        let by_identity: HashMap<&str, &Path> = roots.iter().map(|root| (&*root.identity, &*root.path)).collect();
        let (mut moves, mut missing) = (Vec::new(), Vec::new());
        for StoredRoot { path, identity, .. } in self.stored_roots()? {
            let real = path.exists().then(|| resolve(&path)).transpose()?;
            match (real, by_identity.get(&*identity)) {
                (Some(real), _) if real == path => {}
                // A link was left in its place.
                (Some(real), _) => moves.push(Move { from: path, to: real }),
                (None, Some(&to)) if self.sample(&path)?.fits(to) => moves.push(Move { from: path, to: to.into() }),
                (None, _) => missing.push(path),
            }
        }
        self.relocate(&moves)?;
        if missing.is_empty() {
            return Ok(());
        }
        self.relocate(&self.copies(&missing, roots, loading)?).map(drop)
    }

    fn copies(&self, missing: &[PathBuf], roots: &[Root], loading: &Loading) -> Result<Vec<Move>> {
        // A root that is one script is sought only under its own name, since there may be thousands.
        let key = |path: &Path, is_script: bool| path.file_name().filter(|_| is_script).map(ToOwned::to_owned);
        let mut newcomers: HashMap<_, Vec<(&Root, OnceCell<Contents>)>> = HashMap::new();
        for root in roots {
            if !self.knows(&root.path)? {
                let is_script = root.path.is_file() && !is_archive(&root.path);
                newcomers.entry(key(&root.path, is_script)).or_default().push((root, OnceCell::new()));
            }
        }
        let mut moves = Vec::new();
        if newcomers.is_empty() {
            return Ok(moves);
        }
        let known = Known::below(self, missing.iter().map(PathBuf::as_path), 0, "")?;
        for from in missing {
            let is_script = known.file(from).is_some_and(|file| file.content_hash.is_some());
            let Some(candidates) = newcomers.get_mut(&key(from, is_script)) else { continue };
            let sample = self.sample(from)?;
            let is_copy = |(root, contents): &(&Root, OnceCell<Contents>)| {
                let mut files = known.at_or_inside(from).filter(|file| file.content_hash.is_some()).peekable();
                files.peek().is_some()
                    && sample.fits(&root.path)
                    && files.all(|file| {
                        let contents = contents.get_or_init(|| Contents::of(root, loading));
                        contents.0.get(&rebased(file.path(), from, &root.path)) == file.content_hash.as_ref()
                    })
            };
            if let Some(position) = candidates.iter().position(is_copy) {
                moves.push(Move { from: from.clone(), to: candidates.remove(position).0.path.clone() });
            }
        }
        Ok(moves)
    }
}
