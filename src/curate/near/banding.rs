//! Finding most similar pairs, at any threshold, by locality-sensitive hashing.

use rayon::prelude::*;

use super::similarity;
use crate::graph::{UnionFind, mix};
use crate::normal::{SLOTS, Sketch};

/// Chances that a pair gets to meet in a bucket.
const BANDS: u64 = 32;

/// How likely a pair right at the threshold is to meet in one band, at least.
const CHANCE_PER_BAND: f64 = 0.2;

/// Sampled slots in a band's key. The first few choose the bucket, and the rest sort it.
const ROWS: usize = 32;

/// Neighbours in a sorted bucket that each sketch is compared with.
const WINDOW: usize = 16;

/// Joins the pairs at `threshold` or above, as far as banding finds them, in O(n log n).
///
/// Where thousands of sketches share a bucket, as files with common axioms do, sorting it by
/// further slots brings those together that have more in common than the rest.
pub fn connect(sketches: &[Sketch], threshold: f64, sets: &mut UnionFind) {
    let bucket_rows = ((CHANCE_PER_BAND.ln() / threshold.min(0.999).ln()) as usize).clamp(1, ROWS);
    for band in 0..BANDS {
        let mut keyed: Vec<([u8; ROWS], u32)> =
            sketches.par_iter().enumerate().map(|(place, sketch)| (band_key(sketch, band), place as u32)).collect();
        keyed.par_sort_unstable();
        for bucket in keyed.chunk_by(|a, b| a.0[..bucket_rows] == b.0[..bucket_rows]) {
            for (position, &(_, a)) in bucket.iter().enumerate() {
                for &(_, b) in bucket[position + 1..].iter().take(WINDOW) {
                    if sets.find(a) != sets.find(b)
                        && similarity(&sketches[a as usize], &sketches[b as usize]) >= threshold
                    {
                        sets.union(a, b);
                    }
                }
            }
        }
    }
}

/// Each row is the first used slot in an order of its own, so two sketches agree on a row
/// about as often as they are similar, however few slots they use.
fn band_key(sketch: &Sketch, band: u64) -> [u8; ROWS] {
    std::array::from_fn(|row| {
        let seed = mix(1 + band * ROWS as u64 + row as u64);
        let (start, stride) = (seed as u8, (seed >> 8) as u8 | 1);
        let mut slots = (0..SLOTS).map(|step| start.wrapping_add(stride.wrapping_mul(step as u8)));
        slots.find_map(|slot| Some(sketch.0[slot as usize]).filter(|&byte| byte != 0)).unwrap_or(0)
    })
}

#[cfg(test)]
pub mod tests {
    use super::*;

    fn connected(sketches: &[Sketch], threshold: f64) -> UnionFind {
        let mut sets = UnionFind::new(sketches.len());
        connect(sketches, threshold, &mut sets);
        sets
    }

    pub fn altered(sketch: &Sketch, slots: usize, random: &mut fastrand::Rng) -> Sketch {
        let mut altered = sketch.clone();
        for slot in random.choose_multiple(0..SLOTS, slots) {
            altered.0[slot] = random.u8(1..);
        }
        altered
    }

    #[test]
    fn near_pairs_are_found_among_thousands_that_share_most_of_their_sketch() {
        let mut random = fastrand::Rng::with_seed(1);
        let axioms = Sketch(std::array::from_fn(|_| random.u8(1..)));
        let mut sketches: Vec<Sketch> = (0..3000).map(|_| altered(&axioms, 30, &mut random)).collect();
        for original in 0..100 {
            sketches.push(altered(&sketches[original], 24, &mut random));
        }
        let mut sets = connected(&sketches, 0.9);
        assert!((0..3000).all(|original| sets.find(original) == original));
        let found = (0..100).filter(|&original| sets.find(3000 + original) == original).count();
        assert!(found >= 98, "{found} of 100 pairs");
    }

    #[test]
    fn equal_sketches_of_different_problems_stay_below_one() {
        let sketches = vec![Sketch([7; SLOTS]); 40];
        assert_eq!([0.999, 1.0].map(|threshold| connected(&sketches, threshold).find(39)), [0, 39]);
    }
}
