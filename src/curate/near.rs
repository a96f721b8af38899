//! Finding similar sketches.

use rayon::prelude::*;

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

/// The similarity of two different problems, as it is shown: 1 is reserved for duplicates.
pub fn similarity(a: &Sketch, b: &Sketch) -> f64 {
    ((a.similarity(b) * 1000.0).round() / 1000.0).min(0.999)
}

/// Two sketches, by their places, and how similar they are.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Link {
    pub ends: [u32; 2],
    pub similarity: f64,
}

/// A spanning forest of the pairs at `threshold` or above, found by banding in O(n log n).
///
/// Where thousands of sketches share a bucket, as files with common axioms do, sorting it by
/// further slots brings those together that have more in common than the rest.
pub fn links(sketches: &[Sketch], threshold: f64) -> Vec<Link> {
    let bucket_rows = ((CHANCE_PER_BAND.ln() / threshold.min(0.999).ln()) as usize).clamp(1, ROWS);
    let mut clusters = UnionFind::new(sketches.len());
    let mut links = Vec::new();
    for band in 0..BANDS {
        let mut keyed: Vec<([u8; ROWS], u32)> =
            sketches.par_iter().enumerate().map(|(place, sketch)| (band_key(sketch, band), place as u32)).collect();
        keyed.par_sort_unstable();
        for bucket in keyed.chunk_by(|a, b| a.0[..bucket_rows] == b.0[..bucket_rows]) {
            for (position, &(_, a)) in bucket.iter().enumerate() {
                for &(_, b) in bucket[position + 1..].iter().take(WINDOW) {
                    if clusters.find(a) == clusters.find(b) {
                        continue;
                    }
                    let similarity = similarity(&sketches[a as usize], &sketches[b as usize]);
                    if similarity >= threshold {
                        clusters.union(a, b);
                        links.push(Link { ends: [a, b], similarity });
                    }
                }
            }
        }
    }
    links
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
mod tests {
    use super::*;

    fn altered(sketch: &Sketch, slots: usize, random: &mut fastrand::Rng) -> Sketch {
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
        let links = links(&sketches, 0.9);
        assert!(links.iter().all(|link| link.ends[0].abs_diff(link.ends[1]) == 3000));
        assert!(links.len() >= 98, "{} of 100 pairs", links.len());
    }

    #[test]
    fn equal_sketches_of_different_problems_stay_below_one() {
        let sketches = vec![Sketch([7; SLOTS]); 40];
        assert_eq!(links(&sketches, 0.999).len(), 39);
        assert_eq!(links(&sketches, 1.0), []);
    }
}
