//! A seeded choice among files.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

/// Of `files`, each with its group: at most `per_group` of each group, and at most `total` in all.
///
/// The choice depends on the order of `files`, and not on where the collection lies.
pub fn sample(mut files: Vec<(PathBuf, String)>, per_group: usize, total: usize, seed: u64) -> BTreeSet<PathBuf> {
    fastrand::Rng::with_seed(seed).shuffle(&mut files);
    let mut counts: BTreeMap<String, usize> = BTreeMap::new();
    let if_room = |(path, group)| {
        let count = counts.entry(group).or_default();
        *count += 1;
        (*count <= per_group).then_some(path)
    };
    files.into_iter().filter_map(if_room).take(total).collect()
}
