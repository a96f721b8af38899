//! Which forms are worth loading together: a form's rarest token leads to those that have all its tokens.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use xxhash_rust::xxh3::xxh3_64;

use super::Steps;
use super::subject::Queries;

/// All that stays in memory of a form.
pub struct Summary {
    /// Those of all its queries, ascending.
    tokens: Arc<[u32]>,
    /// Each query has one.
    bases: Vec<Base>,
    /// By query, and ascending.
    fingerprints: [Box<[u64]>; 2],
}

/// The bottom of the stack, as far as a run of queries shares it.
struct Base {
    queries: Range<u32>,
    tokens: Arc<[u32]>,
}

impl Summary {
    pub fn of(Queries { choices, stacks, shapes, .. }: &Queries) -> Summary {
        let tokens = stacks.tokens(shapes);
        let choices = xxh3_64(&choices.join(&b'\n')) as u32;
        let set = |facts: &[u32]| -> Arc<[u32]> {
            let mut set = [facts, &[choices]].concat();
            set.sort_unstable();
            set.dedup();
            set.into()
        };
        let all = set(&tokens);
        let mut bases = Vec::new();
        for shared in stacks.segments.chunk_by(|a, b| a.queries == b.queries) {
            let facts = shared[0].facts.start..shared[shared.len() - 1].facts.end;
            if !facts.is_empty() && stacks.segments[shared[0].below].height == 0 {
                let tokens = if facts.len() == tokens.len() { all.clone() } else { set(&tokens[facts]) };
                bases.push(Base { queries: shared[0].queries.clone(), tokens });
            }
        }
        let empty = (0..stacks.tops.len() as u32).filter(|&query| stacks.height(query) == 0);
        bases.extend(empty.map(|query| Base { queries: query..query + 1, tokens: set(&[]) }));
        let fingerprints = stacks.fingerprints(shapes).into_boxed_slice();
        let mut sorted = fingerprints.clone();
        sorted.sort_unstable();
        Summary { tokens: all, bases, fingerprints: [fingerprints, sorted] }
    }
}

/// Forms are named by their places among the summaries.
pub struct Candidates {
    summaries: Vec<Summary>,
    /// For each form and each of its bases, the rarest token.
    anchors: Vec<Vec<u32>>,
    /// For each anchor, the forms that have it.
    holders: FxHashMap<u32, Vec<u32>>,
}

impl Candidates {
    pub fn new(summaries: Vec<Summary>) -> Candidates {
        const MOST_COUNTERS: usize = 1 << 24;
        let total: usize = summaries.iter().map(|summary| summary.tokens.len()).sum();
        // Tokens that share a counter seem more common than they are, which only costs time.
        let mut counts = vec![0u32; (2 * total).next_power_of_two().min(MOST_COUNTERS)];
        let mask = counts.len() - 1;
        for &token in summaries.iter().flat_map(|summary| summary.tokens.iter()) {
            counts[token as usize & mask] = counts[token as usize & mask].saturating_add(1);
        }
        let anchor = |base: &Base| base.tokens.iter().copied().min_by_key(|&token| counts[token as usize & mask]);
        let anchors: Vec<Vec<u32>> =
            summaries.iter().map(|form| form.bases.iter().filter_map(anchor).collect()).collect();
        let mut holders: FxHashMap<u32, Vec<u32>> =
            anchors.iter().flatten().map(|&token| (token, Vec::new())).collect();
        for (form, summary) in (0..).zip(&summaries) {
            for token in summary.tokens.iter() {
                if let Some(holders) = holders.get_mut(token) {
                    holders.push(form);
                }
            }
        }
        Candidates { summaries, anchors, holders }
    }

    /// The `queries` of a form (ascending), in groups that share a base, each with the forms that may have that base.
    pub fn groups<'a>(&'a self, form: usize, queries: &'a [u32]) -> impl Iterator<Item = Group<'a>> {
        self.summaries[form].bases.iter().zip(&self.anchors[form]).filter_map(move |(base, anchor)| {
            let [start, end] =
                [base.queries.start, base.queries.end].map(|end| queries.partition_point(|&query| query < end));
            let group = Group { queries: &queries[start..end], forms: &self.holders[anchor], tokens: &base.tokens };
            (start < end).then_some(group)
        })
    }

    pub fn has_one_query(&self, form: usize) -> bool {
        self.summaries[form].fingerprints[0].len() == 1
    }

    /// Whether some query of `other` may equal this one of `form`.
    pub fn may_equal(&self, form: usize, query: u32, other: usize) -> bool {
        let [own, others] = [form, other].map(|form| &self.summaries[form].fingerprints);
        others[1].binary_search(&own[0][query as usize]).is_ok()
    }

    /// Whether `form` has every token of the group's base.
    pub fn admits(&self, group: &Group, form: usize, steps: &mut Steps) -> bool {
        let mut rest = &*self.summaries[form].tokens;
        for token in group.tokens {
            steps.spend(1);
            let near = &rest[..rest.len().min(8)];
            match near.iter().position(|other| other == token).or_else(|| rest.binary_search(token).ok()) {
                Some(place) => rest = &rest[place + 1..],
                None => return false,
            }
        }
        true
    }
}

pub struct Group<'a> {
    pub queries: &'a [u32],
    /// Ascending.
    pub forms: &'a [u32],
    tokens: &'a [u32],
}
