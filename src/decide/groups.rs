//! Classes, templates and near clusters as lists of files.

use std::cmp::Reverse;
use std::collections::HashMap;
use std::hash::Hash;

use serde::Serialize;

use super::keeper::ranked;
use super::{Result, group_by, template};
use crate::curate::near::{Clusters, Pairs};
use crate::index::{Class, Filter, Index, IndexedFile};
use crate::source::path_text;

/// Two or more files that are one class, one template or one near cluster.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Group {
    /// The hash of the first member's form.
    pub hash: String,
    /// Ordered by path.
    pub members: Vec<Member>,
    /// For a class: the path of the member to keep.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub keeper: Option<String>,
    /// For a template or a cluster: how many different problems it has.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub classes: Option<usize>,
    /// For a cluster: the similarity of the two members that were found furthest apart.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub least_similarity: Option<f64>,
    /// For a cluster: whether those two are more than two steps apart, so that no member is near all others.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub chain: Option<bool>,
    #[serde(skip)]
    pub(crate) has_conflict: bool,
}

/// A file in a [`Group`].
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Member {
    /// The file.
    #[serde(flatten)]
    pub file: IndexedFile,
    /// The first member that has the same bytes, if that is another.
    pub identical_to: Option<String>,
    /// In a cluster: its similarity to the first member.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub similarity_to_first: Option<f64>,
    /// The position of the first member that has the same bytes.
    #[serde(skip)]
    pub(crate) original: usize,
}

impl Group {
    fn of(files: Vec<IndexedFile>) -> Group {
        let mut firsts = HashMap::new();
        let originals = files.iter().enumerate().map(|(position, file)| {
            let original = *firsts.entry((&file.content_hash, file.size)).or_insert(position);
            (original, (original != position).then(|| path_text(&files[original].path)))
        });
        let originals: Vec<(usize, Option<String>)> = originals.collect();
        let member =
            |(file, (original, identical_to))| Member { file, identical_to, similarity_to_first: None, original };
        Group {
            hash: files[0].hash.clone(),
            members: files.into_iter().zip(originals).map(member).collect(),
            keeper: None,
            classes: None,
            least_similarity: None,
            chain: None,
            has_conflict: false,
        }
    }
}

/// The classes of two or more files of which one matches, largest first.
pub fn classes(index: &Index, filter: &Filter) -> Result<Vec<Group>> {
    let group = |class: Class| Group {
        keeper: Some(path_text(&ranked(class.members.iter().collect())[0].path)),
        has_conflict: class.has_conflict(),
        ..Group::of(class.members)
    };
    Ok(index.duplicates_matching(filter)?.into_iter().map(group).collect())
}

/// As [`classes`], for files that differ only in literals. The first call normalizes every form again.
pub fn templates(index: &Index, filter: &Filter) -> Result<Vec<Group>> {
    let (matching, files) = (index.matching_ids(filter)?, index.files(&Filter::default())?);
    let hashes = template::hashes(index, files.iter().map(|file| file.form))?;
    Ok(groups(files, |file| hashes.get(&file.form).copied(), |file| matching.contains(&file.id)))
}

/// As [`classes`], for files that steps of similarity `threshold` or above connect.
pub fn clusters(index: &Index, filter: &Filter, threshold: f64) -> Result<Vec<Group>> {
    let (matching, clusters) = (index.matching_ids(filter)?, Clusters::of(index, threshold, Pairs::Most)?);
    let files = index.files(&Filter::default())?;
    let mut groups = groups(files, |file| clusters.number(file.form), |file| matching.contains(&file.id));
    for group in &mut groups {
        measure(group, &clusters, threshold);
    }
    Ok(groups)
}

fn groups<K: Eq + Hash>(
    files: Vec<IndexedFile>,
    key: impl Fn(&IndexedFile) -> Option<K>,
    matches: impl Fn(&IndexedFile) -> bool,
) -> Vec<Group> {
    let mut groups = group_by(files, |file| key(file).ok_or(file.form));
    groups.retain(|files| files.len() > 1 && files.iter().any(&matches));
    groups.sort_by_key(|files| Reverse(files.len()));
    let group =
        |files: Vec<IndexedFile>| Group { classes: Some(group_by(&files, |file| file.form).len()), ..Group::of(files) };
    groups.into_iter().map(group).collect()
}

/// Looks for the ends of a cluster by going to the furthest member, and from there to the furthest again.
fn measure(group: &mut Group, clusters: &Clusters, threshold: f64) {
    const SWEEPS: usize = 3;
    let first = group.members[0].file.form;
    for member in &mut group.members {
        member.similarity_to_first = Some(clusters.similarity(first, member.file.form));
    }
    let (mut end, mut least) = (first, 1.0);
    for _ in 0..SWEEPS {
        let scores = group.members.iter().map(|member| (member.file.form, clusters.similarity(end, member.file.form)));
        (end, least) = scores.min_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or((end, least));
    }
    // One less the similarity is a distance, so two steps cover at most twice that of one.
    let two_steps = (2000.0 * threshold - 1000.0).round() / 1000.0;
    (group.least_similarity, group.chain) = (Some(least), Some(least < two_steps));
}
