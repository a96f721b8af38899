//! Choosing among the indexed files.

use super::Result;
use super::keeper::{Within, keepers};
use crate::index::{Filter, Index, IndexedFile};
use crate::term::Status;

/// Which files a list, a selection or a split is about. The default is all.
#[derive(Clone, Debug, Default)]
pub struct Listing {
    /// Only these families and logics.
    pub filter: Filter,
    /// Only files that declare this status for some query.
    pub status: Option<Status>,
    /// Only files with this status for some query, declared or inferred.
    pub known: Option<Status>,
    /// Only files whose form is inexact.
    pub inexact: bool,
}

impl Listing {
    /// Whether a file that the filter lets through is wanted.
    pub(super) fn wants(&self, file: &IndexedFile) -> bool {
        !(self.inexact && file.exact)
            && self.status.is_none_or(|status| file.statuses.contains(&status))
            && self.known.is_none_or(|status| file.known.contains(&status))
    }
}

/// The files of a listing, by path.
pub fn list(index: &Index, listing: &Listing) -> Result<Vec<IndexedFile>> {
    let mut files = index.files(&listing.filter)?;
    files.retain(|file| listing.wants(file));
    Ok(files)
}

/// The keepers among the files of a listing, by path.
pub fn unique(index: &Index, listing: &Listing, within: Within) -> Result<Vec<IndexedFile>> {
    let files = list(index, listing)?;
    let kept = keepers(&files, within).iter().map(|file| file.id).collect();
    Ok(only(files, &kept))
}

pub(super) fn only(mut files: Vec<IndexedFile>, ids: &rustc_hash::FxHashSet<i64>) -> Vec<IndexedFile> {
    files.retain(|file| ids.contains(&file.id));
    files
}
