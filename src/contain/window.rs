//! Sets of the outer script's queries, as runs of consecutive ones.

use std::collections::BTreeSet;
use std::ops::Range;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::Steps;
use super::stacks::Stacks;

/// The outer queries that are worth finding.
pub type Wanted = BTreeSet<u32>;

/// The outer queries that are still possible, ascending and apart. A run without a wanted query is dropped.
#[derive(Clone, Default)]
pub struct Window(Rc<[Range<u32>]>);

impl Window {
    pub fn around(wanted: &Wanted) -> Window {
        Window(wanted.first().zip(wanted.last()).map(|(&first, &last)| first..last + 1).into_iter().collect())
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn has(&self, query: u32) -> bool {
        self.0.get(self.0.partition_point(|run| run.end <= query)).is_some_and(|run| run.contains(&query))
    }

    pub fn runs(&self) -> &[Range<u32>] {
        &self.0
    }

    pub fn queries<'a>(&'a self, wanted: &'a Wanted) -> impl Iterator<Item = u32> + 'a {
        self.0.iter().flat_map(|run| wanted.range(run.clone()).copied())
    }

    /// Removes its queries from `wanted`, and returns those that were there.
    pub fn take_from(&self, wanted: &mut Wanted) -> Vec<u32> {
        self.0.iter().flat_map(|run| wanted.extract_if(run.clone(), |_| true).collect::<Vec<_>>()).collect()
    }

    pub fn meets(&self, runs: &[Range<u32>], wanted: &Wanted, steps: &mut Steps) -> bool {
        self.lies_in(runs) || overlaps(&self.0, runs, wanted, steps).next().is_some()
    }

    pub fn narrowed(&self, runs: &[Range<u32>], wanted: &Wanted, steps: &mut Steps) -> Window {
        if self.lies_in(runs) { self.clone() } else { Window(overlaps(&self.0, runs, wanted, steps).collect()) }
    }

    /// Without the runs whose queries are no longer wanted.
    pub fn refreshed(&self, wanted: &Wanted, steps: &mut Steps) -> Window {
        steps.spend(self.0.len());
        Window(self.0.iter().filter(|&run| wanted.range(run.clone()).next().is_some()).cloned().collect())
    }

    /// The common case: a fact near the bottom of the stack.
    fn lies_in(&self, runs: &[Range<u32>]) -> bool {
        matches!((runs, self.0.first(), self.0.last()), ([run], Some(first), Some(last))
            if run.start <= first.start && last.end <= run.end)
    }
}

fn overlaps<'a>(
    a: &'a [Range<u32>],
    b: &'a [Range<u32>],
    wanted: &'a Wanted,
    steps: &mut Steps,
) -> impl Iterator<Item = Range<u32>> + use<'a> {
    let (few, many) = if a.len() <= b.len() { (a, b) } else { (b, a) };
    let near = move |run: &Range<u32>| {
        let rest = &many[many.partition_point(|other| other.end <= run.start)..];
        &rest[..rest.partition_point(|other| other.start < run.end)]
    };
    steps.spend(few.iter().map(|run| 1 + near(run).len()).sum());
    let common = few
        .iter()
        .flat_map(move |run| near(run).iter().map(|other| run.start.max(other.start)..run.end.min(other.end)));
    common.filter(|run| wanted.range(run.clone()).next().is_some())
}

/// A key for each fact of a script, and for each key the queries at which a fact with it holds.
pub struct Keyed {
    keys: Vec<u32>,
    places: FxHashMap<u32, Range<u32>>,
    runs: Vec<Range<u32>>,
}

impl Keyed {
    pub fn new(stacks: &Stacks, keys: Vec<u32>) -> Keyed {
        let mut entries = Vec::with_capacity(keys.len());
        for segment in &stacks.segments {
            entries.extend(
                keys[segment.facts.clone()].iter().map(|&key| (key, segment.queries.start, segment.queries.end)),
            );
        }
        entries.sort_unstable();
        let (mut places, mut runs) = (FxHashMap::default(), Vec::<Range<u32>>::with_capacity(entries.len()));
        for of_key in entries.chunk_by(|a, b| a.0 == b.0) {
            let first = runs.len();
            for &(_, start, end) in of_key {
                match runs[first..].last_mut() {
                    Some(last) if start <= last.end => last.end = last.end.max(end),
                    _ => runs.push(start..end),
                }
            }
            places.insert(of_key[0].0, first as u32..runs.len() as u32);
        }
        Keyed { keys, places, runs }
    }

    pub fn runs(&self, key: u32) -> &[Range<u32>] {
        self.places.get(&key).map_or(&[], |places| &self.runs[places.start as usize..places.end as usize])
    }
}

/// For one inner query after another, the outer queries that have all its keys.
pub struct Sieve<'a> {
    stacks: &'a Stacks,
    keyed: [&'a Keyed; 2],
    /// The segments of the latest query, and the window at each.
    pub path: Vec<usize>,
    pub windows: Vec<Window>,
}

impl<'a> Sieve<'a> {
    /// `stacks` and the first keys are the inner script's.
    pub fn new(stacks: &'a Stacks, keyed: [&'a Keyed; 2]) -> Sieve<'a> {
        Sieve { stacks, keyed, path: Vec::new(), windows: Vec::new() }
    }

    /// The window of `query`, and how many segments it shares with the query before. `wanted` may only shrink.
    pub fn move_to(&mut self, query: u32, wanted: &Wanted, steps: &mut Steps) -> (Window, usize) {
        let [inner, outer] = self.keyed;
        let kept = self.stacks.walk_to(query, &mut self.path);
        self.windows.truncate(kept);
        let mut window = self.windows.last().cloned().unwrap_or_else(|| Window::around(wanted));
        for &segment in &self.path[kept..] {
            for &key in &inner.keys[self.stacks.segments[segment].facts.clone()] {
                steps.spend(1);
                if window.is_empty() {
                    break;
                }
                window = window.narrowed(outer.runs(key), wanted, steps);
            }
            self.windows.push(window.clone());
        }
        (window, kept)
    }
}
