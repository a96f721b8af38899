//! Reading indexed files again, and only if they are as they were indexed.

use std::collections::{BTreeSet, HashMap};
use std::path::Path;

use super::{Obstacle, Problem};
use crate::index::IndexedFile;
use crate::source::{ContentHash, Entry, Loaded, Loading, Worker, decode, describe, load, read_unpacked, walk};
use crate::syntax::ScriptError;

/// For a member of an archive this takes a pass over the archive; see [`each_member`].
pub fn read_original(file: &IndexedFile) -> Result<Problem, Obstacle> {
    as_indexed(file, read_bytes(file)?)
}

fn read_bytes(file: &IndexedFile) -> Result<Vec<u8>, Obstacle> {
    Ok(read_unpacked(&file.path).map_err(|error| describe(&file.path, &error))?)
}

pub fn as_indexed(file: &IndexedFile, bytes: Vec<u8>) -> Result<Problem, Obstacle> {
    if ContentHash::parse(&file.content_hash) != Some(ContentHash::of(&bytes)) {
        return Err(Obstacle::Changed);
    }
    let problem = Problem::read(decode(bytes)?)?;
    match problem.script.statuses.len() {
        0 => Err(Obstacle::NoQuery),
        queries if queries != file.statuses.len() => Err(Obstacle::Changed),
        _ => Ok(problem),
    }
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
    let archives: BTreeSet<&Path> = members.iter().filter_map(|file| archive_of(file)).collect();
    let places: HashMap<&Path, usize> = members.iter().map(|file| &*file.path).zip(0..).collect();
    let loading = Loading::default();
    let entries: Vec<Entry> = archives.iter().flat_map(|archive| walk(archive, &loading.selection)).flatten().collect();
    let gatherers = load(&entries, &loading, || Gatherer { places: &places, take: &take, met: Vec::new() });
    let met: BTreeSet<usize> = gatherers.into_iter().flat_map(|gatherer| gatherer.met).collect();
    // A member that a walk does not give is tried alone, which also tells the cause.
    for (place, file) in members.iter().enumerate().filter(|(place, _)| !met.contains(place)) {
        take(place, read_bytes(file));
    }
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
