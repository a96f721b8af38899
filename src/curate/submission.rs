//! New files, held against the library and against each other.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;
use serde::Serialize;

use super::near::{keep_best, neighbours, similarity};
use crate::index::{Class, Index, IndexError, IndexedFile, resolve};
use crate::normal::{Form, Sketch};
use crate::source::path_text;
use crate::term::Status;

/// Near duplicates that are reported for one file.
const NEAREST: usize = 10;

/// What is kept of a submitted file.
pub struct Submitted {
    path: PathBuf,
    /// The form, compressed. Compression is deterministic, so equal forms stay equal.
    packed: Vec<u8>,
    statuses: Vec<Status>,
    exact: bool,
    sketch: Sketch,
    library: Option<Class>,
}

impl Submitted {
    pub fn new(path: &Path, form: Form, index: Option<&Mutex<Index>>) -> Result<Submitted, IndexError> {
        let lookup = index.map(|index| index.lock().unwrap_or_else(PoisonError::into_inner).lookup(&form));
        let (library, packed) = (lookup.transpose()?.flatten(), zstd::bulk::compress(&form.text, 1)?.as_slice().into());
        Ok(Submitted {
            path: path.into(),
            packed,
            statuses: form.statuses,
            exact: form.exact,
            sketch: form.sketch,
            library,
        })
    }
}

/// What a check finds for one submitted file. In the lists, the library's files come first.
#[derive(Serialize)]
pub struct Verdict {
    pub path: String,
    pub status: String,
    pub exact: bool,
    /// Whether it adds a problem: neither the library nor an earlier file of the submission has it.
    pub new: bool,
    pub duplicates: Vec<String>,
    /// The duplicates whose status contradicts this file's.
    pub conflicts: Vec<String>,
    pub near: Vec<Near>,
}

#[derive(Clone, Serialize)]
pub struct Near {
    pub path: String,
    pub similarity: f64,
}

/// A verdict for each file. Near duplicates are sought only with a `threshold`, and the files are held against
/// each other only if `mutually`.
pub fn review(
    mut files: Vec<Submitted>,
    index: Option<&Index>,
    threshold: Option<f64>,
    mutually: bool,
) -> Result<Vec<Verdict>, IndexError> {
    // A submitted file replaces the indexed one at its path, and is no duplicate of itself.
    let mut paths = HashSet::new();
    files.retain(|file| paths.insert(resolve(&file.path).unwrap_or_else(|_| file.path.clone())));
    let current = std::env::current_dir().unwrap_or_default();
    let stays = |file: &IndexedFile| !paths.contains(&current.join(&file.path));

    let (mut classes, mut numbers) = (Vec::<Vec<&Submitted>>::new(), HashMap::new());
    for file in &files {
        let number = *numbers.entry(&file.packed).or_insert(classes.len());
        classes.resize_with(numbers.len(), Vec::new);
        classes[number].push(file);
    }
    let near = threshold.map(|threshold| near_duplicates(&classes, index, threshold, mutually, stays)).transpose()?;

    let verdict = |file: &Submitted| {
        let number = numbers[&file.packed];
        let opposed = || file.statuses.iter().enumerate().filter_map(|(query, own)| Some((query, own.opposite()?)));
        let indexed = file.library.iter().flat_map(|class| &class.members).filter(|member| stays(member));
        let new = indexed.clone().next().is_none() && classes[number][0].path == file.path;
        let indexed = indexed.map(|other| (&other.path, opposed().any(|(query, status)| other.says(query, status))));
        let submitted = classes[number]
            .iter()
            .filter(|other| mutually && other.path != file.path)
            .map(|other| (&other.path, opposed().any(|(query, status)| other.statuses.get(query) == Some(&status))));
        let others: Vec<(&PathBuf, bool)> = indexed.chain(submitted).collect();
        Verdict {
            path: path_text(&file.path),
            status: Status::join(&file.statuses),
            exact: file.exact,
            new,
            duplicates: others.iter().map(|other| path_text(other.0)).collect(),
            conflicts: others.iter().filter(|other| other.1).map(|other| path_text(other.0)).collect(),
            near: near.as_ref().map_or_else(Vec::new, |near| near[number].clone()),
        }
    };
    Ok(files.iter().map(verdict).collect())
}

/// For each submitted class, the nearest other problems at `threshold` or above.
fn near_duplicates(
    classes: &[Vec<&Submitted>],
    index: Option<&Index>,
    threshold: f64,
    mutually: bool,
    stays: impl Fn(&IndexedFile) -> bool,
) -> Result<Vec<Vec<Near>>, IndexError> {
    let mut library = Vec::new();
    index.map(|index| index.for_each_sketch(|form, sketch| library.push((form, sketch)))).transpose()?;
    // The forms of replaced files must not crowd out those that stay.
    let files = index.map(|index| index.files(&Default::default())).transpose()?.unwrap_or_default();
    let staying: HashSet<_> = files.iter().filter(|file| stays(file)).map(|file| file.form).collect();
    library.retain(|(form, _)| staying.contains(form));
    let rivals = if mutually { classes } else { &[] };
    let submitted: Vec<(usize, Sketch)> = rivals.iter().map(|class| class[0].sketch.clone()).enumerate().collect();
    let scored = classes.par_iter().enumerate().map(|(number, class)| {
        let Submitted { sketch, library: own, .. } = class[0];
        let own = own.as_ref().map(|class| class.members[0].form);
        (nearest(sketch, &library, own, threshold), nearest(sketch, &submitted, Some(number), threshold))
    });
    let mut lists = Vec::new();
    for (forms, numbers) in scored.collect::<Vec<_>>() {
        let indexed = index.map(|index| neighbours(index, forms)).transpose()?.unwrap_or_default();
        let indexed = indexed.iter().filter(|(file, _)| stays(file)).map(|(file, score)| (&file.path, *score));
        let mut others: Vec<_> = numbers
            .iter()
            .flat_map(|&(other, score)| classes[other].iter().map(move |file| (&file.path, score)))
            .collect();
        others.sort_by_key(|other| other.0);
        let mut all: Vec<_> = indexed.chain(others).collect();
        all.sort_by(|a, b| b.1.total_cmp(&a.1));
        lists.push(
            all.iter().take(NEAREST).map(|&(path, similarity)| Near { path: path_text(path), similarity }).collect(),
        );
    }
    Ok(lists)
}

fn nearest<K: Copy + Eq>(sketch: &Sketch, others: &[(K, Sketch)], own: Option<K>, threshold: f64) -> Vec<(K, f64)> {
    let scores = others.iter().map(|(key, other)| (*key, similarity(sketch, other)));
    let mut scores = scores.filter(|&(key, score)| score >= threshold && Some(key) != own).collect();
    keep_best(&mut scores, NEAREST);
    scores.shrink_to_fit();
    scores
}
