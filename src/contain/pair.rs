//! Looks for one inner query after another in the queries of an outer script. What the bottom of
//! the stack forces is worked out once, for all the queries above it.

use super::Steps;
use super::matcher::{Halt, Mark, Matcher};
use super::search::{Outcome, complete};
use super::subject::Subject;
use super::window::{Sieve, Wanted, Window};
use crate::graph::Id;

pub struct Pair<'a> {
    inner: &'a Subject,
    outer: &'a Subject,
    /// The outer queries to look in. It may only shrink.
    pub wanted: Wanted,
    sieve: Sieve<'a>,
    /// Made only once some query passes the sieve.
    matcher: Option<Matcher<'a>>,
    /// The matcher's state after each of the lowest segments of the sieve's path.
    marks: Vec<Mark>,
    /// The next segment of that path fits nowhere.
    is_stuck: bool,
}

/// A search has run out of steps.
#[derive(Clone, Copy, Debug)]
pub struct Exhausted;

impl<'a> Pair<'a> {
    pub fn new([inner, outer]: [&'a Subject; 2], wanted: Wanted) -> Pair<'a> {
        Pair {
            inner,
            outer,
            wanted: if inner.choices == outer.choices { wanted } else { Wanted::new() },
            sieve: Sieve::new(&inner.stacks, [&inner.tokens, &outer.tokens]),
            matcher: None,
            marks: Vec::new(),
            is_stuck: false,
        }
    }

    pub fn subjects(&self) -> [&'a Subject; 2] {
        [self.inner, self.outer]
    }

    /// Outer queries that `query` lies in by one renaming; empty only if it lies in no wanted one, or not in `only`.
    /// It is fastest if the queries come in order, forwards or backwards. The choices may take `limit` of the steps.
    pub fn search(
        &mut self,
        query: u32,
        only: Option<u32>,
        steps: &mut Steps,
        limit: Steps,
    ) -> Result<Window, Exhausted> {
        self.search_from(&[], query, only, steps, limit)
    }

    /// Whether `query` lies in `partner` if the symbols are paired as in `guide`.
    pub fn follow(&mut self, query: u32, partner: u32, guide: &[(Id, Id)], steps: &mut Steps) -> bool {
        self.search_from(guide, query, Some(partner), steps, *steps).is_ok_and(|window| window.has(partner))
    }

    fn search_from(
        &mut self,
        guide: &[(Id, Id)],
        query: u32,
        only: Option<u32>,
        steps: &mut Steps,
        limit: Steps,
    ) -> Result<Window, Exhausted> {
        let (window, kept) = self.sieve.move_to(query, &self.wanted, steps);
        self.is_stuck &= kept > self.marks.len();
        self.marks.truncate(kept);
        if self.is_stuck || window.queries(&self.wanted).next().is_none() {
            return Ok(Window::default());
        }
        if steps.are_spent() {
            return Err(Exhausted);
        }
        let matcher = self.matcher.get_or_insert_with(|| {
            steps.spend(((self.inner.size() + self.outer.size()) / 16) as usize);
            Matcher::new(self.inner, self.outer, self.sieve.windows[0].clone())
        });
        // The empty stack is under every query, so its mark stays.
        match self.marks.last() {
            Some(mark) => matcher.undo(mark),
            None => self.marks.push(matcher.mark()),
        }
        let stacks = &self.inner.stacks;
        for (&segment, window) in self.sieve.path.iter().zip(&self.sieve.windows).skip(self.marks.len()) {
            matcher.window = matcher.window.narrowed(window.runs(), &self.wanted, steps);
            match matcher.assert(&stacks.facts[stacks.segments[segment].facts.clone()], &self.wanted, steps) {
                Ok(()) => self.marks.push(matcher.mark()),
                Err(Halt::Exhausted) => return Err(Exhausted),
                Err(Halt::Stuck) => {
                    self.is_stuck = true;
                    return Ok(Window::default());
                }
            }
        }
        // What was wanted when the marks were made may not be any more.
        matcher.window = matcher.window.refreshed(&self.wanted, steps);
        if let Some(only) = only {
            matcher.window = matcher.window.narrowed(std::slice::from_ref(&(only..only + 1)), &self.wanted, steps);
        }
        if matcher.window.is_empty() {
            return Ok(Window::default());
        }
        for &(symbol, image) in guide {
            if matcher.image(symbol).is_none() && matcher.fits(symbol, image, &self.wanted, steps) {
                match matcher.decide(symbol, image, &self.wanted, steps) {
                    Ok(()) => {}
                    Err(Halt::Exhausted) => return Err(Exhausted),
                    Err(Halt::Stuck) => return Ok(Window::default()),
                }
            }
        }
        match steps.lend(limit, |steps| complete(matcher, &self.wanted, steps)) {
            Outcome::Found => Ok(matcher.window.clone()),
            Outcome::Absent => Ok(Window::default()),
            Outcome::Exhausted => Err(Exhausted),
        }
    }

    /// After a search that found a query: its declared symbols with their images, in the order of their declaration.
    pub fn symbols(&self) -> Vec<(Id, Id)> {
        let symbols = self.inner.symbols.iter();
        symbols.filter_map(|&symbol| Some((symbol, self.matcher.as_ref()?.image(symbol)?))).collect()
    }
}
