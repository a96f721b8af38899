//! The containments that matter between some queries of one script and some of another.

use rustc_hash::FxHashMap;

use super::Steps;
use super::equal::equal_pairs;
use super::pair::{Exhausted, Pair};
use super::subject::Subject;
use super::window::{Sieve, Wanted};

/// Which side needs a partner for each of its queries.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Goal {
    EachInner,
    EachOuter,
    /// Each inner one, and its partner must equal it.
    Equal,
}

#[derive(Default)]
pub struct Swept {
    /// An inner query and an outer one that it lies in.
    pub pairs: Vec<(u32, u32)>,
    /// The inner queries whose search was given up.
    pub exhausted: Vec<u32>,
}

/// `queries` are the inner ones, ascending. The choices of one search may take `limit` of the steps.
pub fn sweep(
    subjects: [&Subject; 2],
    queries: &[u32],
    wanted: Wanted,
    goal: Goal,
    steps: &mut Steps,
    limit: Steps,
) -> Swept {
    match goal {
        Goal::EachInner => for_each_inner(subjects, queries, wanted, steps, limit),
        Goal::Equal => Swept { pairs: equal_pairs(subjects, queries, wanted, steps), exhausted: Vec::new() },
        Goal::EachOuter => for_each_outer(subjects, queries, wanted, steps, limit),
    }
}

/// Within one script, most containments need no renaming, and so no search.
pub fn without_renaming<'a>([inner, outer]: [&'a Subject; 2]) -> Option<Sieve<'a>> {
    std::ptr::eq(inner, outer).then(|| Sieve::new(&inner.stacks, [&inner.terms; 2]))
}

fn for_each_inner(subjects: [&Subject; 2], queries: &[u32], wanted: Wanted, steps: &mut Steps, limit: Steps) -> Swept {
    let (stacks, mut swept) = (&subjects[0].stacks, Swept::default());
    let (mut pair, mut plain) = (Pair::new(subjects, wanted), without_renaming(subjects));
    let mut partners = FxHashMap::<usize, u32>::default();
    // Backwards, as a query comes after those under it, and its partner is theirs too.
    for &query in queries.iter().rev() {
        let mut segment = stacks.tops[query as usize];
        let mut partner = partners.get(&segment).copied();
        if let (None, Some(sieve)) = (partner, &mut plain) {
            partner = sieve.move_to(query, &pair.wanted, &mut Steps(0)).0.queries(&pair.wanted).next();
        }
        if partner.is_none() {
            match pair.search(query, None, steps, limit) {
                Ok(window) => partner = window.queries(&pair.wanted).next(),
                Err(Exhausted) => swept.exhausted.push(query),
            }
        }
        let Some(partner) = partner else { continue };
        swept.pairs.push((query, partner));
        while partners.insert(segment, partner).is_none() {
            segment = stacks.segments[segment].below;
        }
    }
    swept
}

fn for_each_outer(subjects: [&Subject; 2], queries: &[u32], wanted: Wanted, steps: &mut Steps, limit: Steps) -> Swept {
    let (mut pair, mut swept) = (Pair::new(subjects, wanted), Swept::default());
    if let Some(mut sieve) = without_renaming(subjects) {
        for &query in queries {
            let (window, _) = sieve.move_to(query, &pair.wanted, &mut Steps(0));
            swept.pairs.extend(window.take_from(&mut pair.wanted).into_iter().map(|outer| (query, outer)));
        }
    }
    for &query in queries {
        // Another renaming may reach other queries.
        loop {
            let Ok(window) = pair.search(query, None, steps, limit) else {
                swept.exhausted.push(query);
                break;
            };
            let found = window.take_from(&mut pair.wanted);
            if found.is_empty() {
                break;
            }
            swept.pairs.extend(found.into_iter().map(|outer| (query, outer)));
        }
    }
    swept
}
