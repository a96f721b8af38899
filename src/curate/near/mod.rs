//! Finding similar sketches.

mod banding;
mod complete;

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use crate::graph::UnionFind;
use crate::index::{FormId, Index, IndexError, IndexedFile};
use crate::normal::{FormHash, Sketch};

/// The similarity from which scripts are near duplicates unless a user says otherwise.
pub const DEFAULT_NEAR: f64 = 0.9;

/// Some seconds of the search for all pairs, after which banding takes over if most pairs will do.
const PATIENCE: u64 = 1 << 31;

/// An indexed file, and how similar it is to some script.
pub type Neighbour = (IndexedFile, f64);

/// The similarity of two different problems, as it is shown: 1 is reserved for duplicates.
pub fn similarity(a: &Sketch, b: &Sketch) -> f64 {
    ((a.similarity(b) * 1000.0).round() / 1000.0).min(0.999)
}

/// Keeps the `count` highest scores and all that tie with them, so that order cannot matter.
pub fn keep_best<T>(scores: &mut Vec<(T, f64)>, count: usize) {
    if (1..scores.len()).contains(&count) {
        let least = scores.select_nth_unstable_by(count - 1, |a, b| b.1.total_cmp(&a.1)).1.1;
        scores.retain(|entry| entry.1 >= least);
    }
}

/// The files of the scored forms, most similar first and then by path.
pub fn neighbours(index: &Index, scores: Vec<(FormId, f64)>) -> Result<Vec<Neighbour>, IndexError> {
    let scores: FxHashMap<FormId, f64> = scores.into_iter().collect();
    let scored = |file: IndexedFile| Some((*scores.get(&file.form)?, file)).map(|(score, file)| (file, score));
    let mut files: Vec<Neighbour> = index.files_of(scores.keys().copied())?.into_iter().filter_map(scored).collect();
    files.sort_by(|a, b| b.1.total_cmp(&a.1));
    Ok(files)
}

/// Which of the pairs at a threshold a search must find.
#[derive(Clone, Copy)]
pub enum Pairs<'a> {
    /// All, which can take quadratic time. Forms with one of these templates count as a pair, and are not compared.
    AllAnd(&'a FxHashMap<FormId, FormHash>),
    /// In O(n log n): all from [`DEFAULT_NEAR`] on if that is quick, and else those that banding finds.
    Most,
}

/// The forms of an index, in the sets that steps of some similarity or above connect.
pub struct Clusters {
    sketches: Vec<Sketch>,
    places: FxHashMap<FormId, u32>,
    /// For each place, the least one in its cluster.
    numbers: Vec<u32>,
}

impl Clusters {
    pub fn of(index: &Index, threshold: f64, pairs: Pairs) -> Result<Clusters, IndexError> {
        let mut stored = Vec::new();
        index.for_each_sketch(|form, sketch| stored.push((sketch, form)))?;
        // The numbers of forms depend on the timing of the build's threads, and the result must not.
        stored.par_sort_unstable_by(|a, b| a.0.0.cmp(&b.0.0));
        let places: FxHashMap<FormId, u32> = stored.iter().map(|(_, form)| *form).zip(0..).collect();
        let sketches: Vec<Sketch> = stored.into_iter().map(|(sketch, _)| sketch).collect();
        let mut sets = UnionFind::new(sketches.len());
        let is_complete = match pairs {
            Pairs::AllAnd(templates) => {
                let mut firsts = FxHashMap::default();
                for (template, &place) in templates.iter().filter_map(|(form, hash)| Some((hash, places.get(form)?))) {
                    sets.union(*firsts.entry(template).or_insert(place), place);
                }
                complete::connect(&sketches, threshold, &mut sets, u64::MAX)
            }
            Pairs::Most => threshold >= DEFAULT_NEAR && complete::connect(&sketches, threshold, &mut sets, PATIENCE),
        };
        if !is_complete {
            banding::connect(&sketches, threshold, &mut sets);
        }
        let numbers = (0..sketches.len() as u32).map(|place| sets.find(place)).collect();
        Ok(Clusters { sketches, places, numbers })
    }

    /// A number that the forms of one cluster share. A form without a sketch is in none.
    pub fn number(&self, form: FormId) -> Option<u32> {
        self.places.get(&form).map(|&place| self.numbers[place as usize])
    }

    pub fn similarity(&self, a: FormId, b: FormId) -> f64 {
        let sketch = |form| self.places.get(&form).map(|&place| &self.sketches[place as usize]);
        if a == b { 1.0 } else { sketch(a).zip(sketch(b)).map_or(0.0, |(a, b)| similarity(a, b)) }
    }
}
