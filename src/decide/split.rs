//! Dividing benchmarks into parts for training and testing, so that nothing alike is in two parts.

use std::cmp::Reverse;

use serde::Serialize;

use super::{Result, group_by, lot, numbered, template};
use crate::curate::near::{Clusters, Pairs};
use crate::graph::combine;
use crate::index::{Index, IndexError, IndexedFile};

/// How much more the shares of the whole matter than those of the logics.
const WEIGHT_OF_WHOLE: f64 = 20.0;

/// Random starts, of which the best is taken.
const ATTEMPTS: u64 = 8;

/// Passes that move single bundles to a better part. Few are ever needed.
const MOST_PASSES: usize = 20;

/// One side of a split.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Part {
    /// For training: whatever the others leave.
    Train,
    /// For tuning.
    Validation,
    /// For the final measurement.
    Test,
}

impl Part {
    pub(crate) const ALL: [Part; 3] = [Part::Train, Part::Validation, Part::Test];

    pub(crate) fn name(self) -> &'static str {
        ["train", "validation", "test"][self as usize]
    }
}

/// The share of the files that each part should get.
#[derive(Clone, Copy, Debug)]
pub struct Shares([f64; 3]);

impl Shares {
    /// Fails unless both are 0 or more, and leave something for training.
    pub fn new(validation: f64, test: f64) -> Result<Shares> {
        if validation >= 0.0 && test >= 0.0 && validation + test < 1.0 {
            return Ok(Shares([1.0 - validation - test, validation, test]));
        }
        Err(IndexError::Refused("the shares for validation and test must be 0 or more, and together below 1".into()))
    }

    pub(crate) fn of(self, part: Part) -> f64 {
        self.0[part as usize]
    }

    pub(crate) fn parts(self) -> impl Iterator<Item = Part> + Clone {
        Part::ALL.into_iter().filter(move |&part| self.of(part) > 0.0)
    }
}

/// A file with its side of a split.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Assigned {
    /// The file.
    #[serde(flatten)]
    pub file: IndexedFile,
    /// Its side.
    pub part: Part,
}

/// Gives each of `files` a part. No class, template, or pair of similarity `near` or above is in two parts.
pub fn split(index: &Index, files: Vec<IndexedFile>, shares: Shares, seed: u64, near: f64) -> Result<Vec<Assigned>> {
    let logics = numbered(files.iter().map(|file| &file.logic));
    let bundle = |places: Vec<u32>| Bundle {
        lot: places.iter().map(|&place| lot(&files[place as usize], seed)).min().unwrap_or(0),
        counts: group_by(places.iter().map(|&place| logics[place as usize] as usize), |&logic| logic)
            .into_iter()
            .map(|same| (same[0], same.len() as f64))
            .collect(),
        places,
    };
    let mut bundles: Vec<Bundle> = tied_together(index, &files, near)?.into_iter().map(bundle).collect();
    bundles.sort_by_key(|bundle| (Reverse(bundle.places.len()), bundle.lot));

    let mut parts = vec![Part::Train; files.len()];
    for (bundle, part) in bundles.iter().zip(distribute(&bundles, shares)) {
        bundle.places.iter().for_each(|&place| parts[place as usize] = part);
    }
    Ok(files.into_iter().zip(parts).map(|(file, part)| Assigned { file, part }).collect())
}

/// The places of the files that templates and near pairs connect. A chain may lead through other indexed files.
fn tied_together(index: &Index, files: &[IndexedFile], near: f64) -> Result<Vec<Vec<u32>>> {
    let templates = template::hashes(index, files.iter().map(|file| file.form))?;
    let clusters = Clusters::of(index, near, Pairs::AllAnd(&templates))?;
    Ok(group_by(0..files.len() as u32, |&place| {
        let form = files[place as usize].form;
        clusters.number(form).ok_or(form)
    }))
}

/// Files that have to be in one part.
struct Bundle {
    places: Vec<u32>,
    lot: u64,
    /// Each of its logics, with the number of its files there.
    counts: Vec<(usize, f64)>,
}

/// A part for each bundle. They come largest first, so that the small ones can make up for the large.
fn distribute(bundles: &[Bundle], shares: Shares) -> Vec<Part> {
    let attempt = |number| {
        let mut balance = Balance::new(bundles, shares);
        let mut parts = Vec::with_capacity(bundles.len());
        for bundle in bundles {
            let part = balance.draw(bundle, combine(bundle.lot, number)).unwrap_or_else(|| balance.best(bundle).0);
            balance.add(bundle, part, 1.0);
            parts.push(part);
        }
        for _ in 0..MOST_PASSES {
            if balance.improve(bundles, &mut parts) == 0 {
                break;
            }
        }
        (balance.error(), parts)
    };
    (0..ATTEMPTS).map(attempt).min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, parts)| parts).unwrap_or_default()
}

/// How far each part is from its share, in each logic and, in the last row, in all.
struct Balance {
    shares: Shares,
    /// The files that each part still lacks.
    room: Vec<[f64; 3]>,
    weights: Vec<f64>,
}

impl Balance {
    fn new(bundles: &[Bundle], shares: Shares) -> Balance {
        let mut sizes = Vec::new();
        for &(logic, count) in bundles.iter().flat_map(|bundle| &bundle.counts) {
            sizes.resize(sizes.len().max(logic + 1), 0.0);
            sizes[logic] += count;
        }
        let total: f64 = sizes.iter().sum();
        Balance {
            shares,
            room: sizes.iter().chain([&total]).map(|size| shares.0.map(|share| share * size)).collect(),
            weights: sizes.iter().map(|size| 1.0 / size).chain([WEIGHT_OF_WHOLE / total]).collect(),
        }
    }

    /// The rows that a bundle counts in, with its number of files there.
    fn rows<'b>(&self, bundle: &'b Bundle) -> impl Iterator<Item = (usize, f64)> + use<'b> {
        bundle.counts.iter().copied().chain([(self.room.len() - 1, bundle.places.len() as f64)])
    }

    fn add(&mut self, bundle: &Bundle, part: Part, times: f64) {
        for (row, count) in self.rows(bundle) {
            self.room[row][part as usize] -= times * count;
        }
    }

    /// One of the parts that have room for a bundle, with a chance that grows with that room.
    fn draw(&self, bundle: &Bundle, random: u64) -> Option<Part> {
        let chance = |part: Part| {
            let rooms = bundle.counts.iter().map(|&(logic, count)| (self.room[logic][part as usize], count));
            rooms.map(|(room, count)| (room >= count).then_some(room * count)).sum::<Option<f64>>()
        };
        let chances = self.shares.parts().filter_map(|part| Some((part, chance(part)?)));
        let mut point = chances.clone().map(|(_, chance)| chance).sum::<f64>() * (random as f64 / u64::MAX as f64);
        for (part, chance) in chances {
            point -= chance;
            if point <= 0.0 {
                return Some(part);
            }
        }
        None
    }

    /// What adding a bundle to a part would add to the error.
    fn cost(&self, bundle: &Bundle, part: Part) -> f64 {
        let change =
            |(row, count): (usize, f64)| self.weights[row] * count * (count - 2.0 * self.room[row][part as usize]);
        self.rows(bundle).map(change).sum()
    }

    fn best(&self, bundle: &Bundle) -> (Part, f64) {
        let costs = self.shares.parts().map(|part| (part, self.cost(bundle, part)));
        costs.min_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or((Part::Train, 0.0))
    }

    /// Moves each bundle to the part where it does most good, and counts the moves.
    fn improve(&mut self, bundles: &[Bundle], parts: &mut [Part]) -> usize {
        const NOISE: f64 = 1e-12;
        let mut moves = 0;
        for (bundle, part) in bundles.iter().zip(parts) {
            self.add(bundle, *part, -1.0);
            let (best, cost) = self.best(bundle);
            if cost + NOISE < self.cost(bundle, *part) {
                (*part, moves) = (best, moves + 1);
            }
            self.add(bundle, *part, 1.0);
        }
        moves
    }

    fn error(&self) -> f64 {
        let squares = self.room.iter().map(|rooms| rooms.iter().map(|room| room * room).sum::<f64>());
        squares.zip(&self.weights).map(|(square, weight)| square * weight).sum()
    }
}
