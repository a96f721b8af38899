//! Completes a partial map by backtracking. It starts again now and then, with the nodes first that got stuck most.

use rustc_hash::FxHashMap;

use super::Steps;
use super::matcher::{Halt, Mark, Matcher};
use super::window::Wanted;
use crate::graph::Id;

/// Dead ends before the first restart. Each round allows half as many again.
const FIRST_PATIENCE: u64 = 8;

/// Fitting candidates that are ranked against each other at a time.
const RANKED: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    Found,
    Absent,
    Exhausted,
}

struct Choice<'a> {
    node: Id,
    before: Mark,
    /// The candidates are taken in a circle, from `start` on.
    candidates: &'a [Id],
    start: usize,
    seen: usize,
    /// Those that fit and are not tried yet, the best last.
    ranked: Vec<Id>,
}

struct Search<'m, 'a> {
    matcher: &'m mut Matcher<'a>,
    wanted: &'m Wanted,
    steps: &'m mut Steps,
    dead_ends: FxHashMap<Id, u32>,
    /// For each shape, where the last choice found its first candidate. Those before it are likely taken.
    starts: FxHashMap<u64, usize>,
}

/// If a map is found, the matcher holds it. The caller undoes what is left in any case.
pub fn complete(matcher: &mut Matcher, wanted: &Wanted, steps: &mut Steps) -> Outcome {
    let start = matcher.mark();
    let mut search = Search { matcher, wanted, steps, dead_ends: FxHashMap::default(), starts: FxHashMap::default() };
    let mut patience = FIRST_PATIENCE;
    loop {
        if let Some(outcome) = search.round(patience) {
            return outcome;
        }
        search.matcher.undo(&start);
        let mut culprits: Vec<(u32, Id)> = search.dead_ends.iter().map(|(&node, &count)| (count, node)).collect();
        culprits.sort_unstable();
        culprits.into_iter().for_each(|(_, node)| search.matcher.put_first(node));
        patience += patience / 2;
    }
}

impl<'a> Search<'_, 'a> {
    /// `None` if it meets more dead ends than `patience`.
    fn round(&mut self, mut patience: u64) -> Option<Outcome> {
        let mut choices = Vec::new();
        while let Some(node) = self.matcher.next_undecided(self.steps) {
            choices.push(self.choice(node));
            loop {
                let Some(choice) = choices.last_mut() else { return Some(Outcome::Absent) };
                self.matcher.undo(&choice.before);
                let stuck = match self.next_candidate(choice) {
                    Some(image) => match self.matcher.decide(choice.node, image, self.wanted, self.steps) {
                        Ok(()) => break,
                        Err(Halt::Exhausted) => return Some(Outcome::Exhausted),
                        Err(Halt::Stuck) => continue,
                    },
                    None => choice.node,
                };
                choices.pop();
                *self.dead_ends.entry(stuck).or_default() += 1;
                if !choices.is_empty() {
                    if self.steps.are_spent() {
                        return Some(Outcome::Exhausted);
                    }
                    patience = patience.checked_sub(1)?;
                }
            }
        }
        Some(Outcome::Found)
    }

    fn choice(&mut self, node: Id) -> Choice<'a> {
        let candidates = self.matcher.candidates(node, self.steps);
        let start = self.starts.get(&self.matcher.inner.shapes[node.index()]).copied().unwrap_or(0);
        Choice { node, before: self.matcher.mark(), candidates, start, seen: 0, ranked: Vec::new() }
    }

    fn next_candidate(&mut self, choice: &mut Choice) -> Option<Id> {
        if choice.ranked.is_empty() {
            self.rank_more(choice);
        }
        choice.ranked.pop()
    }

    /// The tightest fit is best, as it leaves the roomier images to the nodes that need them.
    fn rank_more(&mut self, choice: &mut Choice) {
        let Matcher { inner, outer, .. } = *self.matcher;
        while choice.seen < choice.candidates.len() && choice.ranked.len() < RANKED {
            let place = (choice.start + choice.seen) % choice.candidates.len();
            choice.seen += 1;
            if self.matcher.fits(choice.node, choice.candidates[place], self.wanted, self.steps) {
                if choice.ranked.is_empty() {
                    self.starts.insert(inner.shapes[choice.node.index()], place);
                }
                choice.ranked.push(choice.candidates[place]);
            }
        }
        choice.ranked.sort_by_key(|&image| outer.links.degree(image));
        choice.ranked.reverse();
    }
}
