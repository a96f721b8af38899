//! Decisions that follow from an index: what to keep, to select and to split.
//!
//! Nothing here changes a benchmark. Each decision is a list, which depends on neither threads nor the order of a build.

mod disk;
mod groups;
mod keeper;
mod listing;
mod pathspec;
mod redundant;
mod select;
mod similar;
mod split;
mod template;

pub use crate::curate::near::DEFAULT_NEAR;
pub use groups::{Group, Member, classes, clusters, templates};
pub use keeper::Within;
pub use listing::{Listing, list, unique};
pub use redundant::{Held, Pruning, Reason, Redundant, redundant};
pub use select::{Quota, select};
pub use similar::{Similar, similar_to_form, similar_to_indexed};
pub use split::{Assigned, Part, Shares, split};
pub(crate) use template::missing_templates;

type Result<T> = std::result::Result<T, crate::index::IndexError>;

/// A file's random number. It comes from the problem, so it is the same wherever the library lies and however it grows.
fn lot(file: &crate::index::IndexedFile, seed: u64) -> u64 {
    xxhash_rust::xxh3::xxh3_64_with_seed(file.hash.as_bytes(), seed)
}

/// Groups items by a key, and keeps their order.
fn group_by<T, K: Eq + std::hash::Hash>(items: impl IntoIterator<Item = T>, key: impl Fn(&T) -> K) -> Vec<Vec<T>> {
    let (mut groups, mut numbers) = (Vec::<Vec<T>>::new(), rustc_hash::FxHashMap::default());
    for item in items {
        let number = *numbers.entry(key(&item)).or_insert(groups.len());
        groups.resize_with(numbers.len(), || Vec::with_capacity(1));
        groups[number].push(item);
    }
    groups
}

/// For each key, a number from 0 in the order of first appearance.
fn numbered<K: Eq + std::hash::Hash>(keys: impl IntoIterator<Item = K>) -> Vec<u32> {
    let mut numbers = rustc_hash::FxHashMap::default();
    let mut number = |key| {
        let next = numbers.len() as u32;
        *numbers.entry(key).or_insert(next)
    };
    keys.into_iter().map(&mut number).collect()
}
