//! Drawing a varied set of benchmarks.
//!
//! The candidates are dealt into rounds, none of which has a template or a near cluster twice. The rounds are drawn
//! one after the other, and within a round the families take turns.

use rustc_hash::FxHashSet;

use super::keeper::{Within, keepers};
use super::listing::{Listing, list, only};
use super::{Result, group_by, lot, numbered, template};
use crate::curate::near::{Clusters, Pairs};
use crate::index::{Index, IndexedFile};

/// How many files to draw. If there are fewer problems, all are drawn.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Quota {
    /// In all.
    Total(usize),
    /// From each logic.
    PerLogic(usize),
}

#[derive(Clone, Copy)]
struct Candidate<'f> {
    file: &'f IndexedFile,
    lot: u64,
    family: u32,
    template: u32,
    cluster: u32,
}

/// Keepers of different classes, by path. `near` is the similarity that makes a cluster.
pub fn select(index: &Index, listing: &Listing, quota: Quota, seed: u64, near: f64) -> Result<Vec<IndexedFile>> {
    let (count, within) = match quota {
        Quota::Total(count) => (count, Within::Index),
        Quota::PerLogic(count) => (count, Within::Logic),
    };
    let files = list(index, listing)?;
    let candidates = candidates(index, &keepers(&files, within), seed, near)?;
    let mut pools = group_by(candidates, |candidate| (within == Within::Logic).then_some(&candidate.file.logic));
    // A problem that two logics have goes to the one that has less to choose from.
    pools.sort_by_key(Vec::len);
    let (mut forms, mut drawn) = (FxHashSet::default(), FxHashSet::default());
    for mut pool in pools {
        pool.retain(|candidate| !forms.contains(&candidate.file.form));
        for Candidate { file, .. } in in_drawing_order(pool).into_iter().take(count) {
            forms.insert(file.form);
            drawn.insert(file.id);
        }
    }
    Ok(only(files, &drawn))
}

fn candidates<'f>(index: &Index, files: &[&'f IndexedFile], seed: u64, near: f64) -> Result<Vec<Candidate<'f>>> {
    let forms = || files.iter().map(|file| file.form);
    let (hashes, clusters) = (template::hashes(index, forms())?, Clusters::of(index, near, Pairs::Most)?);
    let templates = numbered(forms().map(|form| hashes.get(&form).ok_or(form)));
    let clusters = numbered(forms().map(|form| clusters.number(form).ok_or(form)));
    let families = numbered(files.iter().map(|file| (&file.logic, &file.family)));
    let candidate = |(place, &file): (usize, &&'f IndexedFile)| Candidate {
        file,
        lot: lot(file, seed),
        family: families[place],
        template: templates[place],
        cluster: clusters[place],
    };
    Ok(files.iter().enumerate().map(candidate).collect())
}

fn in_drawing_order(mut pool: Vec<Candidate>) -> Vec<Candidate> {
    pool.sort_by_key(|candidate| candidate.lot);
    // A template that several families have goes to each in turn, and a cluster to each of its templates in turn.
    let pool = in_turns(pool, |candidate| candidate.family);
    let pool = in_turns(pool, |candidate| candidate.template);

    let (mut templates, mut clusters) = (Rounds::default(), Rounds::default());
    let mut dealt = Vec::with_capacity(pool.len());
    for candidate in pool {
        let mut round = templates.first_free(candidate.template).max(clusters.first_free(candidate.cluster));
        while templates.has(candidate.template, round) || clusters.has(candidate.cluster, round) {
            round += 1;
        }
        templates.enter(candidate.template, round);
        clusters.enter(candidate.cluster, round);
        dealt.push((round, candidate));
    }
    dealt.sort_by_key(|(round, candidate)| (*round, candidate.lot));
    let mut dealt = in_turns(dealt, |(_, candidate)| candidate.family);
    dealt.sort_by_key(|(round, _)| *round);
    dealt.into_iter().map(|(_, candidate)| candidate).collect()
}

/// The first item of each group, then the second of each, and so on.
fn in_turns<T>(items: Vec<T>, group: impl Fn(&T) -> u32) -> Vec<T> {
    let mut counts = rustc_hash::FxHashMap::<u32, u32>::default();
    let mut turns = Vec::with_capacity(items.len());
    for item in items {
        let count = counts.entry(group(&item)).or_default();
        *count += 1;
        turns.push((*count, item));
    }
    turns.sort_by_key(|(turn, _)| *turn);
    turns.into_iter().map(|(_, item)| item).collect()
}

/// The rounds in which each group has a member.
#[derive(Default)]
struct Rounds {
    first_free: rustc_hash::FxHashMap<u32, u32>,
    /// Those after the group's first free one.
    later: FxHashSet<(u32, u32)>,
}

impl Rounds {
    fn first_free(&self, group: u32) -> u32 {
        self.first_free.get(&group).copied().unwrap_or(0)
    }

    fn has(&self, group: u32, round: u32) -> bool {
        self.later.contains(&(group, round))
    }

    fn enter(&mut self, group: u32, round: u32) {
        self.later.insert((group, round));
        let first_free = self.first_free.entry(group).or_default();
        while self.later.remove(&(group, *first_free)) {
            *first_free += 1;
        }
    }
}
