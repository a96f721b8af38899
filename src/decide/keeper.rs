//! The one rule that says which of several duplicates to keep.

use std::cmp::Reverse;
use std::str::FromStr;

use super::disk::Storage;
use super::group_by;
use crate::index::{Class, IndexedFile};
use crate::term::Status;

/// Where a class keeps one file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Within {
    /// One in all.
    #[default]
    Index,
    /// One in each logic that its files declare.
    Logic,
    /// One in each family of each logic.
    Family,
}

impl FromStr for Within {
    type Err = String;

    fn from_str(name: &str) -> Result<Within, String> {
        match name {
            "index" => Ok(Within::Index),
            "logic" => Ok(Within::Logic),
            "family" => Ok(Within::Family),
            _ => Err("expected index, logic or family".into()),
        }
    }
}

impl Within {
    /// Divides files into the groups that have one keeper each, and keeps their order.
    pub(super) fn groups<'f>(self, files: impl IntoIterator<Item = &'f IndexedFile>) -> Vec<Vec<&'f IndexedFile>> {
        group_by(files, |&file| {
            let logic = (self != Within::Index).then_some(&file.logic);
            (file.form, logic, (self == Within::Family).then_some(&file.family))
        })
    }
}

/// Orders duplicates, which come by path, from the best to keep to the worst.
///
/// A file is better if it is still there; else if it declares more statuses; else if it is a plain file and the other
/// a link or in an archive; else if more is known of its bytes; else if its path comes first.
pub fn ranked(mut duplicates: Vec<&IndexedFile>) -> Vec<&IndexedFile> {
    duplicates.sort_by_cached_key(|&file| {
        let storage = Storage::of(&file.path);
        let evidence = file.has_evidence().then(|| count_known(&statuses_among([file])));
        (storage == Storage::Missing, Reverse(file.known_statuses()), storage, Reverse(evidence))
    });
    duplicates
}

/// What would be known of a class if it had only these members: by the usual rule, then on one solver's word.
pub fn statuses_among<'f>(members: impl IntoIterator<Item = &'f IndexedFile>) -> Vec<Status> {
    let class = Class { hash: String::new(), members: members.into_iter().cloned().collect() };
    [class.statuses(), class.statuses_by(1)].concat()
}

fn count_known(statuses: &[Status]) -> usize {
    statuses.iter().filter(|&&status| status != Status::Unknown).count()
}

/// The keeper of each group among `files`. Both are ordered by path.
pub fn keepers<'f>(files: impl IntoIterator<Item = &'f IndexedFile>, within: Within) -> Vec<&'f IndexedFile> {
    let files: Vec<&IndexedFile> = files.into_iter().collect();
    let groups = within.groups(files.iter().copied());
    let kept: rustc_hash::FxHashSet<i64> = groups.into_iter().map(|group| ranked(group)[0].id).collect();
    files.into_iter().filter(|file| kept.contains(&file.id)).collect()
}
