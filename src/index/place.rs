//! Finding the roots again after the index was moved or copied.
//!
//! Paths are stored absolute, and each root remembers where the index was. A root came along if its files are found
//! at the same relative path from where the index is now.

use std::collections::BTreeSet;
use std::fs;
use std::io;
use std::ops::Bound;
use std::path::{Path, PathBuf};

use super::moves::Move;
use super::open::has_root;
use super::paths::{AT_OR_BELOW, SqlPath, path_at, rebased, resolve};
use super::roots::StoredRoot;
use super::{Index, Result};
use crate::source::{ContentHash, is_archive, read_unpacked};

/// Files by which a folder is recognized.
const SAMPLED_FILES: usize = 32;

/// A larger file is recognized by its name alone.
const COMPARED_BYTES: u64 = 4 << 20;

/// A few of the files at or below a path, with the hashes of their bytes.
pub struct Sample<'a> {
    from: &'a Path,
    files: Vec<(PathBuf, Option<ContentHash>)>,
}

impl Sample<'_> {
    /// The share of the files that would be unchanged if they had moved to `to`.
    fn share_at(&self, to: &Path) -> f64 {
        let found = self.files.iter().filter(|(path, hash)| holds(&rebased(path, self.from, to), *hash));
        found.count() as f64 / self.files.len().max(1) as f64
    }

    /// Whether `to` has half of the files unchanged.
    pub fn is_copied_to(&self, to: &Path) -> bool {
        self.share_at(to) >= HALF
    }

    /// Whether some of the files, changed or not, would be found if they had moved to `to`.
    pub fn fits(&self, to: &Path) -> bool {
        self.files.is_empty() || self.files.iter().any(|(path, _)| holds(&rebased(path, self.from, to), None))
    }
}

fn holds(path: &Path, hash: Option<ContentHash>) -> bool {
    match (fs::metadata(path), hash) {
        (Ok(file), Some(hash)) if file.is_file() && file.len() <= COMPARED_BYTES => {
            read_unpacked(path).is_ok_and(|bytes| ContentHash::of(&bytes) == hash)
        }
        (Ok(file), _) => file.is_file(),
        // Reaching a member would take a pass over its archive.
        (Err(error), _) => {
            error.kind() == io::ErrorKind::NotADirectory
                && path.ancestors().any(|above| is_archive(above) && above.is_file())
        }
    }
}

/// Where a root may be now, and the share of its sample that must be found there.
struct Candidate {
    path: PathBuf,
    share: f64,
}

const ANY: f64 = f64::MIN_POSITIVE;
const HALF: f64 = 0.5;
const ALL: f64 = 1.0;

impl Index {
    pub(super) fn sample<'a>(&self, from: &'a Path) -> Result<Sample<'a>> {
        let sql = format!("SELECT id FROM files WHERE {AT_OR_BELOW} ORDER BY path");
        let ids: Vec<i64> = self.rows(&sql, [SqlPath(from)], |row| row.get(0))?;
        let mut files = Vec::new();
        for id in ids.iter().step_by(ids.len().div_ceil(SAMPLED_FILES).max(1)) {
            files.extend(self.rows("SELECT path, content_hash FROM files WHERE id = ?", [id], |row| {
                Ok((path_at(row, 0)?.to_owned(), row.get_ref(1)?.as_str().ok().and_then(ContentHash::parse)))
            })?);
        }
        Ok(Sample { from, files })
    }

    /// The roots that were moved or copied together with this index.
    pub(super) fn travelled_roots(&self) -> Result<Vec<Move>> {
        let (mut moves, mut taken) = (Vec::new(), BTreeSet::new());
        for root in self.stored_roots()? {
            match self.new_path(&root)? {
                Some(to) => moves.push(Move { from: root.path, to }),
                None => _ = taken.insert(root.path),
            }
        }
        let mut accepted = Vec::new();
        for step in moves {
            let next = taken.range::<Path, _>((Bound::Included(&*step.to), Bound::Unbounded)).next();
            let overlaps = next.is_some_and(|next| next.starts_with(&step.to))
                || step.to.ancestors().any(|above| taken.contains(above));
            if !overlaps {
                taken.insert(step.to.clone());
                accepted.push(step);
            }
        }
        Ok(accepted)
    }

    fn new_path(&self, root: &StoredRoot) -> Result<Option<PathBuf>> {
        if self.is_at_home(root) {
            return Ok(None);
        }
        let candidates = self.recorded_candidate(root).into_iter().chain(self.guessed_candidates(root));
        let candidates = candidates.chain(self.linked_candidates(root));
        let mut candidates = candidates.filter(|candidate| candidate.path.exists()).peekable();
        if candidates.peek().is_none() {
            return Ok(None);
        }
        let sample = self.sample(&root.path)?;
        let found = candidates.find(|candidate| sample.share_at(&candidate.path) >= candidate.share);
        Ok(found.map(|found| resolve(&found.path)).transpose()?.filter(|path| *path != root.path))
    }

    pub(super) fn is_at_home(&self, root: &StoredRoot) -> bool {
        root.place.as_ref().is_some_and(|place| place.parent() == self.place.parent())
    }

    fn recorded_candidate(&self, root: &StoredRoot) -> Option<Candidate> {
        let place = root.place.as_ref()?;
        let mut levels = place.ancestors().zip(self.place.ancestors()).skip(1);
        let (then, now) = levels.find(|(then, _)| root.path.starts_with(then))?;
        // Under another name, it may be the last release's index that was put beside the next release.
        let is_renamed = place.file_name() != self.place.file_name();
        let share = if is_renamed && root.path.exists() { ALL } else { ANY };
        (then != now).then(|| Candidate { path: rebased(&root.path, then, now), share })
    }

    /// For an index whose place is not recorded, or is out of date: some folder above the root may have become some
    /// folder above the index. That takes a root that is gone, or the original of this index beside it.
    fn guessed_candidates<'a>(&'a self, root: &'a StoredRoot) -> impl Iterator<Item = Candidate> {
        let is_gone = !root.path.exists();
        let mut above_root: Vec<&Path> = root.path.ancestors().collect();
        above_root.reverse();
        let pairs = self.place.ancestors().skip(1).flat_map(move |now| {
            above_root.clone().into_iter().filter(move |&then| then != now).map(move |then| (then, now))
        });
        pairs.filter_map(move |(then, now)| {
            let is_copy = !is_gone && has_root(&rebased(&self.place, now, then), &root.path);
            let share = if is_copy { ANY } else { HALF };
            (is_copy || is_gone).then(|| Candidate { path: rebased(&root.path, then, now), share })
        })
    }

    /// For a root that the index's original reached through a link beside it, which `cp -L` turns into a folder.
    fn linked_candidates(&self, root: &StoredRoot) -> Vec<Candidate> {
        let then = root.place.as_deref().and_then(Path::parent).filter(|_| root.path.is_dir());
        let entries = then.and_then(|then| fs::read_dir(then).ok()).into_iter().flatten().flatten();
        let candidate = |link: fs::DirEntry| {
            let target = link.path().canonicalize().ok().filter(|target| root.path.starts_with(target))?;
            let path = rebased(&root.path, &target, &self.place.with_file_name(link.file_name()));
            Some(Candidate { path, share: ANY })
        };
        entries.filter(|entry| entry.file_type().is_ok_and(|kind| kind.is_symlink())).filter_map(candidate).collect()
    }
}
