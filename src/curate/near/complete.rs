//! Finding every similar pair, by prefix filtering.
//!
//! A sketch is cut into blocks, which are ranked by how few sketches have the same content there. A sketch that may
//! differ from a partner in `slack` slots shares one of its `slack + 1` rarest blocks with it, and the rarest block
//! that they share is among those of both. So only sketches that meet in such a block need to be compared.

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::similarity;
use crate::graph::UnionFind;
use crate::normal::{SLOTS, Sketch};

/// A set of blocks fits in a word.
const BLOCKS: usize = u64::BITS as usize;

/// The rarity of a content that one sketch alone has.
const UNIQUE: u8 = 0;

/// What comparing two sketches costs, in steps of comparing two entries.
const COMPARISON_STEPS: u64 = 32;

/// What the search needs to know of one sketch.
struct Profile {
    /// For each block, a number that grows with the count of the sketches that have the same content there.
    rarities: [u8; BLOCKS],
    /// The most slots in which a similar sketch can differ.
    slack: u32,
    /// The `slack + 1` rarest blocks.
    prefix: u64,
}

/// A sketch in the bucket of one block.
#[derive(Clone, Copy)]
struct Entry {
    /// The sketch's blocks that rank before the bucket's.
    rarer: u64,
    slack: u32,
    place: u32,
}

/// Joins all pairs at `threshold` or above, unless `steps` run out, and tells whether they sufficed.
///
/// The steps are quadratic in the size of a family whose members are all just short of the threshold.
pub fn connect(sketches: &[Sketch], threshold: f64, sets: &mut UnionFind, steps: u64) -> bool {
    let profiles = profiles(sketches, threshold);
    let mut join = Join { sketches, threshold, sets, steps };
    for block in 0..BLOCKS {
        let is_posted = |profile: &Profile| profile.prefix >> block & 1 == 1 && profile.rarities[block] != UNIQUE;
        let posted = profiles.par_iter().enumerate().filter(|(_, profile)| is_posted(profile));
        let keyed = posted.map(|(place, profile)| {
            let entry = Entry { rarer: profile.rarer_than(block), slack: profile.slack, place: place as u32 };
            (content(&sketches[place], block), entry)
        });
        let mut keyed: Vec<(u32, Entry)> = keyed.collect();
        keyed.par_sort_unstable_by_key(|(content, entry)| (*content, entry.place));
        for bucket in keyed.chunk_by(|a, b| a.0 == b.0).filter(|bucket| bucket.len() > 1) {
            join.bucket(bucket.iter().map(|(_, entry)| *entry).collect());
        }
    }
    // At a low threshold, a pair may have no block in common.
    let loose = (0..).zip(&profiles).filter(|(_, profile)| profile.slack as usize >= BLOCKS);
    join.bucket(loose.map(|(place, profile)| Entry { rarer: u64::MAX, slack: profile.slack, place }).collect());
    join.steps > 0
}

fn content(sketch: &Sketch, block: usize) -> u32 {
    u32::from_le_bytes(sketch.0.as_chunks::<{ SLOTS / BLOCKS }>().0[block])
}

fn profiles(sketches: &[Sketch], threshold: f64) -> Vec<Profile> {
    let columns: Vec<Vec<u8>> = (0..BLOCKS).into_par_iter().map(|block| rarities(sketches, block)).collect();
    let profile = |(place, sketch)| {
        let (rarities, slack): ([u8; BLOCKS], u32) =
            (std::array::from_fn(|block| columns[block][place]), slack(sketch, threshold));
        let mut ranks: [u16; BLOCKS] = std::array::from_fn(|block| rank(&rarities, block));
        let rarest = match slack as usize {
            last @ ..BLOCKS => {
                ranks.select_nth_unstable(last);
                &ranks[..=last]
            }
            _ => &ranks[..],
        };
        Profile { rarities, slack, prefix: rarest.iter().fold(0, |set, &rank| set | 1 << (rank as u8)) }
    };
    sketches.par_iter().enumerate().map(profile).collect()
}

fn rarities(sketches: &[Sketch], block: usize) -> Vec<u8> {
    let contents: Vec<u32> = sketches.iter().map(|sketch| content(sketch, block)).collect();
    let mut counts = FxHashMap::<u32, u32>::default();
    for &content in &contents {
        *counts.entry(content).or_default() += 1;
    }
    contents.iter().map(|content| u64::from(counts[content]).pow(2).ilog2() as u8).collect()
}

/// Orders the blocks of all sketches alike. Its low byte is the block.
fn rank(rarities: &[u8; BLOCKS], block: usize) -> u16 {
    u16::from(rarities[block]) << 8 | block as u16
}

/// Each slot in which a partner differs may be one that only the partner uses.
fn slack(sketch: &Sketch, threshold: f64) -> u32 {
    // More than what rounding adds to a similarity.
    const ROUNDING: f64 = 0.000_51;
    let own = sketch.0.iter().filter(|&&byte| byte != 0).count();
    let is_possible =
        |different: &usize| *different as f64 <= (1.0 - threshold + ROUNDING) * (own + different).min(SLOTS) as f64;
    (1..=SLOTS).take_while(is_possible).count() as u32
}

impl Profile {
    fn rarer_than(&self, block: usize) -> u64 {
        let own = rank(&self.rarities, block);
        (0..BLOCKS).fold(0, |set, other| set | u64::from(rank(&self.rarities, other) < own) << other)
    }
}

struct Join<'a> {
    sketches: &'a [Sketch],
    threshold: f64,
    sets: &'a mut UnionFind,
    /// Those that are left.
    steps: u64,
}

impl Join<'_> {
    /// Grows one set at a time, and never compares two entries that it has reached.
    /// So a large family costs little if it is connected.
    fn bucket(&mut self, mut rest: Vec<Entry>) {
        let mut frontier = self.take_largest_set(&mut rest);
        while self.steps > 0
            && let Some(entry) = frontier.pop().or_else(|| rest.pop())
        {
            self.steps = self.steps.saturating_sub(rest.len() as u64);
            let mut next = 0;
            while let Some(skipped) = rest[next..].iter().position(|other| entry.may_first_meet(other)) {
                next += skipped;
                if self.links(entry.place, rest[next].place) {
                    frontier.push(rest.swap_remove(next));
                } else {
                    next += 1;
                }
            }
        }
    }

    fn take_largest_set(&mut self, entries: &mut Vec<Entry>) -> Vec<Entry> {
        let mut roots: Vec<u32> = entries.iter().map(|entry| self.sets.find(entry.place)).collect();
        roots.sort_unstable();
        let largest = roots.chunk_by(|a, b| a == b).max_by_key(|set| set.len()).map(|set| set[0]);
        entries.extract_if(.., |entry| Some(self.sets.find(entry.place)) == largest).collect()
    }

    /// Joins two sketches if they are similar, and tells whether they are in one set.
    fn links(&mut self, a: u32, b: u32) -> bool {
        self.steps = self.steps.saturating_sub(COMPARISON_STEPS);
        let is_linked = self.sets.find(a) == self.sets.find(b)
            || similarity(&self.sketches[a as usize], &self.sketches[b as usize]) >= self.threshold;
        if is_linked {
            self.sets.union(a, b);
        }
        is_linked
    }
}

impl Entry {
    /// If the bucket's block is the rarest that two sketches share, they differ in every rarer block of either.
    fn may_first_meet(&self, other: &Entry) -> bool {
        (self.rarer | other.rarer).count_ones() <= self.slack.min(other.slack)
    }
}

#[cfg(test)]
mod tests {
    use super::super::banding::tests::altered;
    use super::*;

    /// Sketches of every density, each a few slots away from an earlier one.
    fn families(random: &mut fastrand::Rng) -> Vec<Sketch> {
        let mut sketches = Vec::new();
        for used in [0, 9, 20, 70, 200, 256] {
            let first = sketches.len();
            sketches.push(altered(&Sketch::default(), used, random));
            for _ in 0..60 {
                let mut next =
                    altered(&sketches[random.usize(first..sketches.len())], random.usize(..=used / 5), random);
                next.0[random.usize(..SLOTS)] = 0;
                sketches.push(next);
            }
        }
        sketches.extend((0..40).map(|_| altered(&Sketch([1; SLOTS]), 90, random)));
        sketches
    }

    #[test]
    fn the_sets_are_those_of_comparing_all_pairs() {
        for (seed, threshold) in (0..).zip([0.9, 0.9, 0.9, 0.8995, 0.95, 0.999, 1.0, 0.8, 0.74, 0.45, 0.01]) {
            let sketches = families(&mut fastrand::Rng::with_seed(seed));
            let [mut found, mut expected] = [(); 2].map(|()| UnionFind::new(sketches.len()));
            assert!(connect(&sketches, threshold, &mut found, u64::MAX));
            for (a, first) in (0..).zip(&sketches) {
                let similar = (0..a).zip(&sketches).filter(|(_, second)| similarity(first, second) >= threshold);
                similar.for_each(|(b, _)| expected.union(a, b));
            }
            let places = 0..sketches.len() as u32;
            assert!(places.into_iter().all(|place| found.find(place) == expected.find(place)), "at {threshold}");
        }
    }

    #[test]
    fn a_pair_is_found_that_differs_in_as_many_blocks_as_it_can() {
        let [mut near, far] = [(); 2].map(|()| Sketch([1; SLOTS]));
        (0..25).for_each(|block| near.0[4 * block] = 2);
        let mut sets = UnionFind::new(2);
        assert!(connect(&[near, far], 0.9, &mut sets, u64::MAX) && sets.find(1) == 0);
    }

    #[test]
    fn a_family_just_short_of_the_threshold_uses_up_the_steps_unless_it_is_joined_already() {
        let mut random = fastrand::Rng::with_seed(1);
        let sketches: Vec<Sketch> = (0..500).map(|_| altered(&Sketch([1; SLOTS]), 16, &mut random)).collect();
        let mut sets = UnionFind::new(sketches.len());
        assert!(!connect(&sketches, 0.9, &mut sets, 100_000));
        (1..500).for_each(|place| sets.union(0, place));
        assert!(connect(&sketches, 0.9, &mut sets, 100_000));
    }
}
