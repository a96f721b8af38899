//! Reading indexed files again, and only if they are as they were indexed.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;

use super::{Obstacle, Problem};
use crate::index::IndexedFile;
use crate::source::{Entry, Loaded, Loading, Worker, decode, describe, load, read_unpacked, walk};
use crate::syntax::ScriptError;

/// For a member of an archive this takes a pass over the archive; see [`each_member`].
pub fn read_original(file: &IndexedFile) -> Result<Problem, Obstacle> {
    as_indexed(file, read_bytes(file)?)
}

fn read_bytes(file: &IndexedFile) -> Result<Vec<u8>, Obstacle> {
    Ok(read_unpacked(&file.path).map_err(|error| describe(&file.path, &error))?)
}

pub fn as_indexed(file: &IndexedFile, bytes: Vec<u8>) -> Result<Problem, Obstacle> {
    if !file.has_bytes(&bytes) {
        return Err(Obstacle::Changed);
    }
    let problem = Problem::read(decode(bytes)?)?;
    match problem.script.statuses.len() {
        0 => Err(Obstacle::NoQuery),
        _ if problem.script.statuses != file.statuses || !file.keeps_form(&problem.text) => Err(Obstacle::Misread),
        _ => Ok(problem),
    }
}

/// The ids of those of `files` in whose place other bytes lie now. `stamps` spare most of them a reading.
pub fn changed(files: &[IndexedFile], stamps: &HashMap<PathBuf, i64>) -> HashSet<i64> {
    let selection = Loading::default().selection;
    let is_touched = |file: &&IndexedFile| {
        let on_disk = archive_of(file).unwrap_or(&file.path);
        walk(on_disk, &selection).iter().flatten().any(|entry| stamps.get(on_disk) != Some(&entry.stamp))
    };
    let (members, loose): (Vec<_>, Vec<_>) = files.par_iter().filter(is_touched).partition(|file| in_archive(file));
    let changed = Mutex::new(HashSet::new());
    let compare = |file: &IndexedFile, bytes: Result<Vec<u8>, Obstacle>| {
        if bytes.is_ok_and(|bytes| !file.has_bytes(&bytes)) {
            changed.lock().unwrap_or_else(PoisonError::into_inner).insert(file.id);
        }
    };
    loose.into_par_iter().for_each(|file| compare(file, read_bytes(file)));
    gather(&members, &|place, bytes| compare(members[place], bytes));
    changed.into_inner().unwrap_or_else(PoisonError::into_inner)
}

fn archive_of(file: &IndexedFile) -> Option<&Path> {
    file.path.ancestors().skip(1).find(|above| above.exists()).filter(|above| above.is_file())
}

pub fn in_archive(file: &IndexedFile) -> bool {
    archive_of(file).is_some()
}

type Take<'a> = &'a (dyn Fn(usize, Result<Vec<u8>, Obstacle>) + Sync);

/// Calls `take`, on any thread, with the place and the bytes of each of `members`. Each archive is read once.
pub fn each_member(members: &[&IndexedFile], take: impl Fn(usize, Result<Vec<u8>, Obstacle>) + Sync) {
    let met = gather(members, &take);
    // A member that a walk does not give is tried alone, which also tells the cause.
    for (place, file) in members.iter().enumerate().filter(|(place, _)| !met.contains(place)) {
        take(place, read_bytes(file));
    }
}

/// Returns the places of the members that it has met.
fn gather(members: &[&IndexedFile], take: Take) -> BTreeSet<usize> {
    let archives: BTreeSet<&Path> = members.iter().filter_map(|file| archive_of(file)).collect();
    let places: HashMap<&Path, usize> = members.iter().map(|file| &*file.path).zip(0..).collect();
    let loading = Loading::default();
    let entries: Vec<Entry> = archives.iter().flat_map(|archive| walk(archive, &loading.selection)).flatten().collect();
    let gatherers = load(&entries, &loading, || Gatherer { places: &places, take, met: Vec::new() });
    gatherers.into_iter().flat_map(|gatherer| gatherer.met).collect()
}

struct Gatherer<'a> {
    places: &'a HashMap<&'a Path, usize>,
    take: Take<'a>,
    met: Vec<usize>,
}

impl Worker for Gatherer<'_> {
    fn script(&mut self, Loaded { path, bytes, .. }: Loaded) {
        if let (Some(&place), Ok(bytes)) = (self.places.get(&*path), bytes) {
            self.met.push(place);
            (self.take)(place, Ok(bytes));
        }
    }

    fn failed(&mut self, _: &Entry, _: ScriptError) {}

    fn shrink(&mut self) {}
}
