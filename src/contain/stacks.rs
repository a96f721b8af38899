//! The queries of a script as a tree: each is the path from a segment down to the empty stack.

use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::graph::{Id, combine, mix};
use crate::term::{Action, Head, Kind, Pool, Script, ops};

/// Facts that come and go together.
pub struct Segment {
    /// The segment under it. The empty stack, segment 0, is under itself.
    pub below: usize,
    /// How many segments are under it.
    pub depth: usize,
    /// Its places in [`Stacks::facts`].
    pub facts: Range<usize>,
    /// The facts in it and under it.
    pub height: usize,
    /// The queries at which it holds.
    pub queries: Range<u32>,
}

pub struct Stacks {
    /// Conjuncts, assumptions and recursive definitions. None is on the stack twice, and each holds at some query.
    pub facts: Vec<Id>,
    /// Each comes before those above it.
    pub segments: Vec<Segment>,
    /// For each query, its top segment.
    pub tops: Vec<usize>,
}

impl Stacks {
    pub fn of(pool: &Pool, script: &Script) -> Stacks {
        let empty = Segment { below: 0, depth: 0, facts: 0..0, height: 0, queries: 0..0 };
        let mut builder = Builder {
            pool,
            stacks: Stacks { facts: Vec::new(), segments: vec![empty], tops: Vec::new() },
            is_active: vec![false; pool.len()],
            active: Vec::new(),
            levels: Vec::new(),
            open: Vec::new(),
        };
        for command in &script.commands {
            builder.take(command.action);
        }
        builder.retract(0);
        builder.stacks.segments[0].queries.end = builder.stacks.tops.len() as u32;
        builder.stacks
    }

    /// For each fact, a hash of its shape and of how many facts under it have that shape. A query
    /// can lie in another only if its tokens are among the other's.
    pub fn tokens(&self, shapes: &[u64]) -> Vec<u32> {
        let shapes_of =
            |segment: usize| self.facts[self.segments[segment].facts.clone()].iter().map(|fact| shapes[fact.index()]);
        let mut counts = FxHashMap::<u64, u64>::default();
        let mut tokens = Vec::with_capacity(self.facts.len());
        for (place, segment) in self.segments.iter().enumerate().skip(1) {
            let mut top = place - 1;
            while top != segment.below {
                shapes_of(top).for_each(|shape| *counts.entry(shape).or_default() -= 1);
                top = self.segments[top].below;
            }
            for shape in shapes_of(place) {
                let count = counts.entry(shape).or_default();
                *count += 1;
                tokens.push(combine(shape, *count) as u32);
            }
        }
        tokens
    }

    /// For each query, a hash of the shapes of its facts. Equal queries have the same.
    pub fn fingerprints(&self, shapes: &[u64]) -> Vec<u64> {
        let mut sums = vec![0u64; self.segments.len()];
        for (place, segment) in self.segments.iter().enumerate() {
            let own = self.facts[segment.facts.clone()].iter().map(|fact| mix(shapes[fact.index()]));
            sums[place] = own.fold(sums[segment.below], u64::wrapping_add);
        }
        self.tops.iter().map(|&top| sums[top]).collect()
    }

    pub fn facts_at(&self, query: u32) -> Vec<Id> {
        let mut path = Vec::new();
        self.walk_to(query, &mut path);
        path.into_iter().flat_map(|segment| &self.facts[self.segments[segment].facts.clone()]).copied().collect()
    }

    /// How many facts a query has.
    pub fn height(&self, query: u32) -> usize {
        self.segments[self.tops[query as usize]].height
    }

    /// Turns `path`, the segments of some query from the bottom up, into those of `query`. Returns how many stayed.
    pub fn walk_to(&self, query: u32, path: &mut Vec<usize>) -> usize {
        let mut segment = self.tops[query as usize];
        let mut kept = self.segments[segment].depth + 1;
        path.resize(kept, usize::MAX);
        while kept > 0 && path[kept - 1] != segment {
            kept -= 1;
            path[kept] = segment;
            segment = self.segments[segment].below;
        }
        kept
    }
}

struct Builder<'a> {
    pool: &'a Pool,
    stacks: Stacks,
    /// The conjuncts and conjunctions on the assertion stack, as a set and in order.
    is_active: Vec<bool>,
    active: Vec<Id>,
    /// For each open level, the length of `active` below it.
    levels: Vec<usize>,
    /// The segments on the stack, each with the length of `active` at its end.
    open: Vec<(usize, usize)>,
}

impl Builder<'_> {
    fn take(&mut self, action: Action) {
        match action {
            Action::Assert(term) => self.assert(&[term]),
            Action::Recursive(group) => self.assert(self.pool.children(group)),
            Action::Query(command) => {
                let mark = self.active.len();
                for &assumptions in self.pool.children(command) {
                    self.assert(self.pool.children(assumptions));
                }
                self.query(mark);
                self.retract(mark);
            }
            Action::Push(count) => self.levels.extend(std::iter::repeat_n(self.active.len(), count as usize)),
            Action::Pop(count) => {
                let remaining = self.levels.len().saturating_sub(count as usize);
                self.retract(self.levels.get(remaining).copied().unwrap_or(0));
                self.levels.truncate(remaining);
            }
            Action::Reset | Action::ResetAssertions(_) => {
                self.levels.clear();
                self.retract(0);
            }
            _ => {}
        }
    }

    fn assert(&mut self, terms: &[Id]) {
        let mut next = self.active.len();
        self.activate(terms);
        while let Some(&term) = self.active.get(next) {
            next += 1;
            if is_conjunction(self.pool, term) {
                self.activate(self.pool.children(term));
            }
        }
    }

    fn activate(&mut self, terms: &[Id]) {
        for &term in terms {
            if !std::mem::replace(&mut self.is_active[term.index()], true) {
                self.active.push(term);
            }
        }
    }

    /// Makes segments of what is new on the stack, cut wherever a `pop` or the end of the assumptions may cut.
    fn query(&mut self, assumptions: usize) {
        let sealed = self.open.last().map_or(0, |open| open.1);
        let first_new = self.levels.partition_point(|&mark| mark <= sealed);
        for place in first_new..self.levels.len() {
            self.seal(self.levels[place]);
        }
        self.seal(assumptions);
        self.seal(self.active.len());
        self.stacks.tops.push(self.open.last().map_or(0, |open| open.0));
    }

    fn seal(&mut self, end: usize) {
        let (below, start) = self.open.last().copied().unwrap_or((0, 0));
        let Stacks { facts, segments, tops } = &mut self.stacks;
        let first = facts.len();
        facts.extend(self.active[start..end].iter().filter(|&&term| !is_conjunction(self.pool, term)));
        if end > start {
            let (depth, height) = (segments[below].depth + 1, segments[below].height + facts.len() - first);
            self.open.push((segments.len(), end));
            segments.push(Segment { below, depth, facts: first..facts.len(), height, queries: tops.len() as u32..0 });
        }
    }

    fn retract(&mut self, mark: usize) {
        while let Some((segment, _)) = self.open.pop_if(|open| open.1 > mark) {
            self.stacks.segments[segment].queries.end = self.stacks.tops.len() as u32;
        }
        for term in self.active.drain(mark..) {
            self.is_active[term.index()] = false;
        }
    }
}

/// `true` is the empty one.
fn is_conjunction(pool: &Pool, term: Id) -> bool {
    matches!(
        pool.head(term),
        Head { kind: Kind::Operator, tag: ops::AND, .. } | Head { kind: Kind::Text, tag: ops::TRUE, .. }
    )
}
