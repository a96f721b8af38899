//! Finding similar sketches.

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use crate::graph::{UnionFind, mix};
use crate::index::{FormId, Index, IndexError, IndexedFile};
use crate::normal::{SLOTS, Sketch};

/// Chances that a pair gets to meet in a bucket.
const BANDS: u64 = 32;

/// How likely a pair right at the threshold is to meet in one band, at least.
const CHANCE_PER_BAND: f64 = 0.2;

/// Sampled slots in a band's key. The first few choose the bucket, and the rest sort it.
const ROWS: usize = 32;

/// Neighbours in a sorted bucket that each sketch is compared with.
const WINDOW: usize = 16;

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

/// The groups of two or more files that steps of `threshold` or above connect, largest first.
/// Each is ordered by path, and has each file's similarity to the first.
pub fn clusters(index: &Index, threshold: f64) -> Result<Vec<Vec<Neighbour>>, IndexError> {
    let mut stored = Vec::new();
    index.for_each_sketch(|form, sketch| stored.push((sketch, form)))?;
    // The numbers of forms depend on the timing of the build's threads, and the result must not.
    stored.par_sort_unstable_by(|a, b| a.0.0.cmp(&b.0.0));
    let (sketches, forms): (Vec<Sketch>, Vec<FormId>) = stored.into_iter().unzip();
    let places: FxHashMap<FormId, u32> = forms.into_iter().zip(0..).collect();
    let mut sets = connect(&sketches, threshold);
    let (mut clusters, mut numbers) = (Vec::<Vec<Neighbour>>::new(), FxHashMap::default());
    for file in index.files(&Default::default())? {
        let Some(&place) = places.get(&file.form) else { continue };
        let (number, first) = *numbers.entry(sets.find(place)).or_insert_with(|| {
            clusters.push(Vec::with_capacity(1));
            (clusters.len() - 1, place)
        });
        let score = if place == first { 1.0 } else { similarity(&sketches[first as usize], &sketches[place as usize]) };
        clusters[number].push((file, score));
    }
    clusters.retain(|cluster| cluster.len() > 1);
    clusters.sort_by_key(|cluster| std::cmp::Reverse(cluster.len()));
    Ok(clusters)
}

/// Joins the pairs at `threshold` or above, as far as banding finds them, in O(n log n).
///
/// Where thousands of sketches share a bucket, as files with common axioms do, sorting it by
/// further slots brings those together that have more in common than the rest.
fn connect(sketches: &[Sketch], threshold: f64) -> UnionFind {
    let bucket_rows = ((CHANCE_PER_BAND.ln() / threshold.min(0.999).ln()) as usize).clamp(1, ROWS);
    let mut sets = UnionFind::new(sketches.len());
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
    sets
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
        let mut sets = connect(&sketches, 0.9);
        assert!((0..3000).all(|original| sets.find(original) == original));
        let found = (0..100).filter(|&original| sets.find(3000 + original) == original).count();
        assert!(found >= 98, "{found} of 100 pairs");
    }

    #[test]
    fn equal_sketches_of_different_problems_stay_below_one() {
        let sketches = vec![Sketch([7; SLOTS]); 40];
        assert_eq!([0.999, 1.0].map(|threshold| connect(&sketches, threshold).find(39)), [0, 39]);
    }
}
