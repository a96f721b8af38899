//! A script's local structure in 256 bytes, from which similarity is estimated.
//!
//! Each distinct subterm is cut off [`DEPTH`] levels below its top and stripped of the user's
//! names. The sketch is a one-permutation MinHash of the multiset of these fragments.
//! Indexes store sketches, so a change here needs a new [`FORM_VERSION`](super::FORM_VERSION).

use super::exact::colour;
use crate::graph::{Id, mix};
use crate::term::{Kind, Pool, Slots};

pub const SLOTS: usize = 256;

/// A changed constant shows in the fragments of the terms at most this far above it.
const DEPTH: u32 = 2;

/// A node's word has a 16-bit lane for each depth, the shallowest lowest.
const LANE: u32 = 16;

/// For each slot, a byte of the least fragment hash that fell into it, or 0 if none did.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Sketch(pub [u8; SLOTS]);

impl Default for Sketch {
    fn default() -> Sketch {
        Sketch([0; SLOTS])
    }
}

impl Sketch {
    /// `live` is ascending and closed under children.
    pub fn of(pool: &Pool, live: &[Id]) -> Sketch {
        let mut words = vec![0u64; pool.len()];
        let mut fragments = Vec::with_capacity(live.len());
        // Every script has groups and commands, and only their like has them as children.
        for &node in live.iter().filter(|&&node| !matches!(pool.kind(node), Kind::Group | Kind::Command)) {
            let mut below = 0u64;
            pool.dag.for_each_weighted(node, |child, weight| {
                below = below.wrapping_add(words[child.index()].wrapping_mul(weight))
            });
            let word = stir(below << LANE ^ colour(pool, node));
            words[node.index()] = word;
            // The lane for `DEPTH`, and the one below it against collisions.
            fragments.push(((word >> (LANE * (DEPTH - 1))) as u32).rotate_left(LANE));
        }
        // In a loop of their own, the lookups overlap.
        let mut counts = Slots::default();
        counts.reset((fragments.len() / 4).min(1 << 11));
        let mut least = [u64::MAX; SLOTS];
        for fragment in fragments {
            // Numbering a fragment's occurrences turns the multiset into a set.
            let hash = mix(u64::from(fragment) << 32 | u64::from(counts.tally(fragment)));
            let slot = &mut least[hash as usize % SLOTS];
            *slot = hash.min(*slot);
        }
        Sketch(least.map(|hash| if hash == u64::MAX { 0 } else { 1 + ((hash >> 8) % 255) as u8 }))
    }

    /// The estimated share of fragments that both scripts have, of those that either has.
    #[inline]
    pub fn similarity(&self, other: &Sketch) -> f64 {
        let (mut different, mut used) = (0u16, 0u16);
        // Counting in bytes lets the compiler compare 16 slots at once.
        for (own, others) in self.0.chunks(SLOTS / 2).zip(other.0.chunks(SLOTS / 2)) {
            let slots = || own.iter().zip(others);
            different += u16::from(slots().fold(0u8, |count, (a, b)| count.wrapping_add(u8::from(a != b))));
            used += u16::from(slots().fold(0u8, |count, (a, b)| count.wrapping_add(u8::from(a | b != 0))));
        }
        if used == 0 { 1.0 } else { f64::from(used - different) / f64::from(used) }
    }
}

/// Mixes a word so that each lane depends only on itself and on lower ones, as products and sums do.
#[inline]
fn stir(word: u64) -> u64 {
    let fold = |word: u64| word ^ (word >> 8 & 0x00ff_00ff_00ff_00ff);
    fold(fold(word.wrapping_mul(0x9e37_79b9_7f4a_7c15)).wrapping_mul(0xd6e8_feb8_6659_fd93))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::normal::{Method, Normalizer};

    fn sketch(term: &str) -> Sketch {
        let script = format!("(declare-const x Int) (assert (< {term} x)) (check-sat)");
        Normalizer::new(Method::Equisat).with_sketch().normalize(script.as_bytes()).unwrap().sketch
    }

    #[test]
    fn a_constant_at_the_bottom_of_a_deep_term_changes_only_the_fragments_just_above_it() {
        let nested = |bottom: &str| sketch(&(0..30).fold(bottom.into(), |term, step| format!("(- {term} {step})")));
        let (a, b) = (nested("100"), nested("101"));
        let changed = a.0.iter().zip(&b.0).filter(|(a, b)| a != b).count();
        assert!((1..=2 * (DEPTH as usize + 1)).contains(&changed), "{changed} slots changed");
    }

    #[test]
    fn similarity_is_the_share_of_common_fragments() {
        let sum =
            |from: usize| sketch(&format!("(+ {})", (from..from + 3000).map(|n| format!("{n} ")).collect::<String>()));
        for (shift, share) in [(0, 1.0), (333, 0.8), (1000, 0.5), (3000, 0.0)] {
            let similarity = sum(0).similarity(&sum(shift));
            assert!((similarity - share).abs() < 0.1, "{similarity} for {share}");
        }
    }
}
