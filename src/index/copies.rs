//! Keeping a copy of an index from changing or deleting the files of its original.

use std::io;
use std::path::{Path, PathBuf};

use super::open::has_root;
use super::paths::rebased;
use super::roots::StoredRoot;
use super::{Index, IndexError, Result};
use crate::source::path_text;

/// A folder that holds a root, and its copy that holds the index.
pub struct Copied {
    original: PathBuf,
    copy: PathBuf,
}

impl Index {
    /// What was copied, if this index is a copy and `root` still leads to the original's files.
    pub(super) fn left_behind(&self, root: &StoredRoot) -> Result<Option<Copied>> {
        if self.is_at_home(root) {
            return Ok(None);
        }
        match self.copied_with_original(root) {
            None if root.place.is_none() => self.copied_with_lookalike(root),
            copied => Ok(copied),
        }
    }

    fn copied_with_original(&self, root: &StoredRoot) -> Option<Copied> {
        let name = self.place.file_name()?;
        let recorded = root.place.iter().flat_map(|place| [place.clone(), place.with_file_name(name)]);
        let mut places = recorded.chain(root.path.ancestors().map(|above| above.join(name)));
        let original = places.find(|place| has_root(place, &root.path))?;
        let mut levels = original.ancestors().zip(self.place.ancestors()).skip(1);
        let (then, now) = levels.find(|(then, now)| then.file_name() != now.file_name())?;
        root.path.starts_with(then).then(|| Copied { original: then.into(), copy: now.into() })
    }

    /// An index that has not recorded its place, and has a copy of its distant root beside it, may mean either.
    fn copied_with_lookalike(&self, root: &StoredRoot) -> Result<Option<Copied>> {
        let originals = root.path.ancestors().take_while(|above| !self.place.starts_with(above));
        for original in originals.filter(|_| root.path.exists()) {
            for copy in self.place.ancestors().skip(1).take_while(|above| !root.path.starts_with(above)) {
                let other = rebased(&root.path, original, copy);
                let is_unindexed = other.canonicalize().is_ok_and(|real| real != root.path) && !self.knows(&other)?;
                if is_unindexed && self.sample(&root.path)?.is_copied_to(&other) {
                    return Ok(Some(Copied { original: original.into(), copy: copy.into() }));
                }
            }
        }
        Ok(None)
    }

    /// Fails if files that are changed or deleted by this index's paths would be those of the index it was copied from.
    pub(crate) fn expect_own_files(&self) -> Result<()> {
        let current = std::env::current_dir().unwrap_or_default();
        for root in self.stored_roots()? {
            let Some(Copied { original, copy }) = self.left_behind(&root)? else { continue };
            // Whoever works in the original's folder means its files.
            let is_in_copy = current.starts_with(&copy) && copy.starts_with(&original);
            if is_in_copy || !current.starts_with(&original) {
                let (index, root) = (path_text(&self.path), path_text(&root.path));
                let word = shell_words::quote(&root);
                return Err(IndexError::Refused(format!(
                    "{index} is a copy, and {root} is the library of its original; name the library to work on, \
                     which may be that one, with `smtidx roots --move {word} LIBRARY`"
                )));
            }
        }
        Ok(())
    }
}

/// The file that writing to an indexed path would change.
///
/// An absolute link in a copied library still leads into the original. That is refused; it shows in the same link at
/// the same place below a folder near the target.
pub fn own_target(path: &Path, roots: &[PathBuf]) -> io::Result<PathBuf> {
    let (path, target) = (std::path::absolute(path)?, path.canonicalize()?);
    let root_of = |file: &Path| roots.iter().find(|root| file.starts_with(root));
    let Some(root) = (target != path && root_of(&target).is_none()).then(|| root_of(&path)).flatten() else {
        return Ok(target);
    };
    let has_same_link = |original: &PathBuf| {
        let link = rebased(&path, root, original);
        link != target
            && link.canonicalize().is_ok_and(|real| real == target)
            && super::resolve(original).is_ok_and(|real| real != *root)
    };
    let name = root.file_name().unwrap_or_default();
    match target.ancestors().skip(1).flat_map(|above| [above.into(), above.join(name)]).find(has_same_link) {
        None => Ok(target),
        Some(original) => Err(io::Error::other(format!(
            "its link was copied from {}, and still leads to {}",
            path_text(&original),
            path_text(&target)
        ))),
    }
}
