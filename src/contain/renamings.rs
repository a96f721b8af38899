//! Renamings that show given containments between two scripts. Thousands of queries can share one.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::equal::are_equal;
use super::pair::{Exhausted, Pair};
use super::pairwise::Absent;
use super::subject::Subject;
use super::sweep::without_renaming;
use super::window::Wanted;
use super::{Allowance, Steps};
use crate::graph::Id;

/// One renaming of declared symbols, and the pairs of an inner and an outer query that it shows.
#[derive(Default)]
pub struct Renaming {
    images: BTreeMap<Id, Id>,
    taken: FxHashSet<Id>,
    pub pairs: Vec<(usize, usize)>,
}

impl Renaming {
    pub fn symbols(&self) -> Vec<(Id, Id)> {
        self.images.iter().map(|(&symbol, &image)| (symbol, image)).collect()
    }

    /// Whether it stays one-to-one with `symbols`, which are so among themselves.
    fn admits(&self, symbols: &[(Id, Id)]) -> bool {
        symbols.iter().all(|(symbol, image)| match self.images.get(symbol) {
            Some(own) => own == image,
            None => !self.taken.contains(image),
        })
    }

    fn extend(&mut self, symbols: impl Iterator<Item = (Id, Id)>) {
        self.images.extend(symbols.filter(|&(_, image)| self.taken.insert(image)));
    }
}

/// Leaves in `pair` the renaming of a containment that is expected to hold, and so is worth all of the budget.
pub fn rediscover(pair: &mut Pair, query: u32, partner: u32, budget: u64) -> Result<(), Absent> {
    let brief = Allowance::SEARCH.of(pair.subjects()[0], budget);
    let window = match pair.search(query, Some(partner), &mut Steps(budget), brief) {
        Err(Exhausted) if are_equal(pair, query, partner, &mut Steps(budget)) => return Ok(()),
        Err(Exhausted) => pair.search(query, Some(partner), &mut Steps(budget), Steps(budget)),
        found => found,
    };
    if window.map_err(|Exhausted| Absent::Exhausted)?.is_empty() { Err(Absent::No) } else { Ok(()) }
}

/// Hands `show` renamings for the `pairs`, which count from 0, and returns the pairs that have none.
pub fn renamings(
    subjects: [&Subject; 2],
    pairs: &[(usize, usize)],
    budget: u64,
    mut show: impl FnMut(&Renaming),
) -> Vec<((usize, usize), Absent)> {
    let [queries, partners] = subjects.map(|subject| subject.stacks.tops.len());
    let (mut pairs, strays): (Vec<(usize, usize)>, Vec<_>) =
        pairs.iter().partition(|pair| pair.0 < queries && pair.1 < partners);
    let mut failures: Vec<_> = strays.into_iter().map(|pair| (pair, Absent::No)).collect();
    pairs.sort_unstable();
    let wanted: Wanted = pairs.iter().map(|pair| pair.1 as u32).collect();
    let mut current = Renaming::default();
    if let Some(mut sieve) = without_renaming(subjects) {
        current.extend(subjects[0].symbols.iter().map(|&symbol| (symbol, symbol)));
        (current.pairs, pairs) = pairs
            .into_iter()
            .partition(|&(query, partner)| sieve.move_to(query as u32, &wanted, &mut Steps(0)).0.has(partner as u32));
    }
    let mut search = Pair::new(subjects, wanted);
    for pair @ (query, partner) in pairs {
        match rediscover(&mut search, query as u32, partner as u32, budget) {
            Err(absent) => failures.push((pair, absent)),
            Ok(()) => {
                let symbols = search.symbols();
                if !current.admits(&symbols) {
                    show(&std::mem::take(&mut current));
                }
                current.extend(symbols.into_iter());
                current.pairs.push(pair);
            }
        }
    }
    show(&current);
    failures
}
