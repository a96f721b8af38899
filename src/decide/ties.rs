//! What makes files alike, as numbers.

use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::{Result, numbered, template};
use crate::curate::near::{Clusters, Pairs};
use crate::index::{Index, IndexedFile};

/// For each of some files, the number of its template and of its near cluster. Both are less than the count of files.
pub struct Ties {
    pub templates: Vec<u32>,
    pub clusters: Vec<u32>,
}

impl Ties {
    /// The clusters are those of the whole index: a chain may lead through other files.
    pub fn of(index: &Index, files: &[&IndexedFile], near: f64, pairs: Pairs) -> Result<Ties> {
        let forms = || files.iter().map(|file| file.form);
        let (hashes, clusters) = (template::hashes(index, forms())?, Clusters::of(index, near, pairs)?);
        Ok(Ties {
            templates: numbered(forms().map(|form| hashes.get(&form).ok_or(form))),
            clusters: numbered(forms().map(|form| clusters.number(form).ok_or(form))),
        })
    }
}

/// A file's random number. It comes from the problem, so it is the same wherever the library lies and however it grows.
pub fn lot(file: &IndexedFile, seed: u64) -> u64 {
    xxh3_64_with_seed(file.hash.as_bytes(), seed)
}
