//! Having the checker verify every step from a status's evidence to the file that gets it.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;

use super::containment;
use super::originals::{as_indexed, each_member, in_archive, read_original};
use super::{Obstacle, Problem, verified_renaming};
use crate::evidence::Inference;
use crate::index::IndexedFile;
use crate::term::Status;

/// Two files are duplicates, or else the first of `queries` in the first file lies in the second in the second.
#[derive(Clone, Copy)]
struct Link<'a> {
    files: [&'a IndexedFile; 2],
    queries: Option<(usize, usize)>,
}

type Key = ([i64; 2], Option<(usize, usize)>);

impl Link<'_> {
    fn key(&self) -> Key {
        (self.files.map(|file| file.id), self.queries)
    }
}

fn links<'a>(inference: &Inference<'a>) -> Vec<Link<'a>> {
    let mut links = Vec::new();
    let mut near = (inference.file, inference.query);
    for &far in &inference.via {
        let [inner, outer] = if inference.status == Status::Unsat { [far, near] } else { [near, far] };
        links.push(Link { files: [inner.0, outer.0], queries: Some((inner.1, outer.1)) });
        near = far;
    }
    let twins = inference.grounds.iter().filter(|claim| claim.file.id != near.0.id);
    links.extend(twins.map(|claim| Link { files: [claim.file, near.0], queries: None }));
    links
}

/// Why a link does not hold.
#[derive(Clone)]
enum Flaw {
    /// The file of this id is not as it was indexed.
    File(i64, Obstacle),
    Unconfirmed(String),
}

/// The verdict on each link of some inferences.
pub struct Proofs(HashMap<Key, Result<(), Flaw>>);

impl Proofs {
    pub fn of<'a>(inferences: impl Iterator<Item = &'a Inference<'a>>, budget: u64) -> Proofs {
        // Each link belongs to its larger file, which is then read once for all the small ones around it.
        let mut hubs = BTreeMap::<i64, BTreeMap<Key, Link>>::new();
        for link in inferences.flat_map(links) {
            let [first, second] = link.files;
            let hub = if (first.size, first.id) < (second.size, second.id) { second } else { first };
            hubs.entry(hub.id).or_default().insert(link.key(), link);
        }
        let archived = Archived::of(hubs.values().flat_map(BTreeMap::values).flat_map(|link| link.files));
        let verdicts = hubs.into_par_iter().flat_map_iter(|(hub, links)| {
            let links: Vec<Link> = links.into_values().collect();
            let hub = links[0].files[usize::from(links[0].files[1].id == hub)];
            let hub_problem = archived.read(hub);
            let mut verdicts = Vec::new();
            for links in links.chunk_by(|a, b| a.key().0 == b.key().0 && a.queries.is_some() == b.queries.is_some()) {
                let others = links[0].files.map(|file| (file.id != hub.id).then(|| archived.read(file)));
                let results = match others.each_ref().map(|other| other.as_ref().unwrap_or(&hub_problem)) {
                    [Ok(first), Ok(second)] => verify([first, second], links, budget),
                    [Err(flaw), _] | [_, Err(flaw)] => vec![Err(flaw.clone()); links.len()],
                };
                verdicts.extend(links.iter().map(Link::key).zip(results));
            }
            verdicts
        });
        Proofs(verdicts.collect())
    }

    /// Succeeds only if the checker has verified each link of `inference`.
    pub fn check(&self, inference: &Inference) -> Result<(), Obstacle> {
        for link in links(inference) {
            let other = link.files[usize::from(link.files[0].id == inference.file.id)].path.clone();
            let unconfirmed = |reason| match link.queries {
                None => Obstacle::Unconfirmed { path: other.clone(), reason },
                Some(_) => Obstacle::NotContained { path: other.clone(), reason },
            };
            match self.0.get(&link.key()).cloned() {
                Some(Ok(())) => {}
                Some(Err(Flaw::File(id, obstacle))) if id == inference.file.id => return Err(obstacle),
                Some(Err(Flaw::File(id, obstacle))) => {
                    let path = link.files[usize::from(link.files[1].id == id)].path.clone();
                    return Err(Obstacle::Source { path, reason: obstacle.into() });
                }
                Some(Err(Flaw::Unconfirmed(reason))) => return Err(unconfirmed(reason)),
                None => return Err(unconfirmed("it gave no verdict".into())),
            }
        }
        Ok(())
    }
}

/// `links` are all of one kind, between the same two files.
fn verify(problems: [&Problem; 2], links: &[Link], budget: u64) -> Vec<Result<(), Flaw>> {
    let pairs: Vec<_> = links.iter().filter_map(|link| link.queries).collect();
    let verdicts = match pairs.is_empty() {
        true => vec![verified_renaming(problems, budget).map(drop).map_err(|reason| reason.to_string())],
        false => containment::confirm(problems, &pairs, budget),
    };
    verdicts.into_iter().map(|verdict| verdict.map_err(Flaw::Unconfirmed)).collect()
}

/// The bytes of the files that lie in archives, by id.
struct Archived(HashMap<i64, Result<Vec<u8>, Obstacle>>);

impl Archived {
    fn of<'a>(files: impl Iterator<Item = &'a IndexedFile>) -> Archived {
        let mut seen = BTreeSet::new();
        let mut members = Vec::new();
        for file in files {
            if seen.insert(file.id) && in_archive(file) {
                members.push(file);
            }
        }
        let found = Mutex::new(HashMap::new());
        each_member(&members, |place, bytes| {
            found.lock().unwrap_or_else(PoisonError::into_inner).insert(members[place].id, bytes);
        });
        Archived(found.into_inner().unwrap_or_else(PoisonError::into_inner))
    }

    fn read(&self, file: &IndexedFile) -> Result<Problem, Flaw> {
        let problem = match self.0.get(&file.id) {
            Some(bytes) => bytes.clone().and_then(|bytes| as_indexed(file, bytes)),
            None => read_original(file),
        };
        problem.map_err(|obstacle| Flaw::File(file.id, obstacle))
    }
}
