//! The files that can be deleted without losing a problem or a status.
//!
//! Keepers, and the files that hold a status, are chosen among all indexed files, and a listing only narrows the
//! result. So lists that were made with different filters can be deleted together.

use std::collections::{HashMap, HashSet};
use std::path::PathBuf;

use rayon::prelude::*;
use serde::Serialize;

use super::disk::{FolderEntry, Storage};
use super::keeper::{Within, ranked, statuses_among};
use super::pathspec::matches_others;
use super::{Listing, Result};
use crate::curate::originals::read_original;
use crate::curate::{Obstacle, Problem, verified_renaming};
use crate::index::{Class, Index, IndexedFile, serialize_path};
use crate::source::path_text;
use crate::term::Status;

/// A file that can go.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Redundant {
    /// The file.
    #[serde(flatten)]
    pub file: IndexedFile,
    /// Its duplicate that stays.
    #[serde(serialize_with = "serialize_path")]
    pub keeper: PathBuf,
}

/// A duplicate that is no keeper, and yet has to stay.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Held {
    /// The file.
    pub file: IndexedFile,
    /// Why it stays.
    pub reason: Reason,
}

/// Why a duplicate has to stay.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message describes its variant")]
pub enum Reason {
    #[error("the statuses or answers in its class contradict each other; see `smtidx status`")]
    Contested,
    #[error("it declares a status that its keeper lacks; `smtidx status --apply` passes that on")]
    DeclaresStatus,
    #[error("a status is known only through evidence for this file; `smtidx status --apply` writes it down")]
    HoldsEvidence,
    #[error("it lies in an archive")]
    InArchive,
    #[error("a link to a folder leads to it, so it may belong to another library")]
    BeyondLinkedFolder,
    #[error("its keeper is only a link, to a file that may belong to another library")]
    KeeperIsLink,
    #[error("a path that stays leads to this very file")]
    Needed,
    #[error("Git would read its path as a pattern, and delete another file too")]
    Pattern,
    #[error("it has changed since it was indexed; run `smtidx build`")]
    Changed,
    #[error("an earlier release read it differently; run `smtidx build`")]
    Misread,
    #[error("it is no longer there; run `smtidx build`, or `smtidx roots --move` if its root has moved")]
    Missing,
    #[error("it cannot be read: {0}")]
    Unreadable(String),
    #[error("it has no query, so its form does not say what it is for")]
    NoQuery,
    #[error("it has commands after `exit`, which are no part of its form")]
    AfterExit,
    #[error("the checker does not confirm that it duplicates its keeper: {0}")]
    Unconfirmed(String),
    #[error("its keeper is {}, but {reason}", path_text(keeper))]
    Keeper { keeper: PathBuf, reason: Box<Reason> },
}

/// What becomes of the duplicates that are no keepers. Both lists are ordered by path.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Pruning {
    /// The files that can be deleted, all together or any part of them.
    pub redundant: Vec<Redundant>,
    /// The others.
    pub held: Vec<Held>,
}

type Checked<T> = std::result::Result<T, Reason>;

/// The fate of a file that is no keeper.
struct Verdict<'c> {
    file: &'c IndexedFile,
    keeper: &'c IndexedFile,
    hold: Option<Reason>,
}

/// Reads each duplicate in a listing and its keeper, and has the checker compare them.
pub fn redundant(index: &Index, listing: &Listing, within: Within, budget: u64) -> Result<Pruning> {
    index.expect_own_files()?;
    let classes = index.duplicates_matching(&listing.filter)?;
    let matching = index.matching_ids(&listing.filter)?;
    let is_asked = |file: &IndexedFile| matching.contains(&file.id) && listing.wants(file);
    let asked = classes.par_iter().filter(|class| class.members.iter().any(is_asked));
    let mut verdicts: Vec<Verdict> = asked.flat_map_iter(|class| judge(class, within, budget)).collect();
    verdicts.retain(|verdict| is_asked(verdict.file));
    verdicts.sort_by(|a, b| a.file.path.as_os_str().cmp(b.file.path.as_os_str()));
    let is_pattern = |verdict: &&mut Verdict| verdict.hold.is_none() && matches_others(&verdict.file.path);
    verdicts.par_iter_mut().filter(is_pattern).for_each(|verdict| verdict.hold = Some(Reason::Pattern));
    hold_needed(&mut verdicts, &classes);

    let mut pruning = Pruning::default();
    for Verdict { file, keeper, hold } in verdicts {
        match hold {
            None => pruning.redundant.push(Redundant { file: file.clone(), keeper: keeper.path.clone() }),
            Some(reason) => pruning.held.push(Held { file: file.clone(), reason }),
        }
    }
    Ok(pruning)
}

fn judge(class: &Class, within: Within, budget: u64) -> Vec<Verdict<'_>> {
    let is_contested = class.has_conflict();
    let mut verdicts = Vec::new();
    for group in within.groups(&class.members).into_iter().filter(|group| group.len() > 1).map(ranked) {
        let (keeper, others) = (group[0], &group[1..]);
        let holds =
            if is_contested { vec![Some(Reason::Contested); others.len()] } else { holds(keeper, others, budget) };
        let first = verdicts.len();
        verdicts.extend(others.iter().zip(holds).map(|(file, hold)| Verdict { file, keeper, hold }));
        hold_evidence(&mut verdicts[first..], &group);
    }
    // Solvers that agree may have answered for files of different groups.
    hold_evidence(&mut verdicts, &Vec::from_iter(&class.members));
    verdicts
}

/// For each of `others`, why it cannot make way for `keeper`. Only a file that was confirmed counts as holding a status.
fn holds(keeper: &IndexedFile, others: &[&IndexedFile], budget: u64) -> Vec<Option<Reason>> {
    let kept = read_as_indexed(keeper).map_err(|reason| match reason {
        Reason::NoQuery => reason,
        _ => Reason::Keeper { keeper: keeper.path.clone(), reason: reason.into() },
    });
    let is_linked = kept.is_ok() && Storage::of(&keeper.path) != Storage::Plain;
    let mut declared: HashSet<usize> = declared_queries(keeper).collect();
    let mut check = |file: &IndexedFile| {
        match Storage::of(&file.path) {
            Storage::InArchive => return Err(Reason::InArchive),
            Storage::BeyondLinkedFolder => return Err(Reason::BeyondLinkedFolder),
            Storage::Plain if is_linked => return Err(Reason::KeeperIsLink),
            Storage::Plain | Storage::Link | Storage::Missing => {}
        }
        let (kept, own) = (kept.as_ref().map_err(Reason::clone)?, read_as_indexed(file)?);
        if own.script.after_exit.is_some() {
            return Err(Reason::AfterExit);
        }
        verified_renaming([kept, &own], budget).map_err(|cause| Reason::Unconfirmed(cause.to_string()))?;
        let before = declared.len();
        declared.extend(declared_queries(file));
        if declared.len() > before { Err(Reason::DeclaresStatus) } else { Ok(()) }
    };
    others.iter().map(|file| check(file).err()).collect()
}

fn declared_queries(file: &IndexedFile) -> impl Iterator<Item = usize> {
    (0..file.statuses.len()).filter(|&query| file.statuses[query] != Status::Unknown)
}

fn read_as_indexed(file: &IndexedFile) -> Checked<Problem> {
    match Storage::of(&file.path) {
        Storage::InArchive => return Err(Reason::InArchive),
        Storage::Missing => return Err(Reason::Missing),
        Storage::Plain | Storage::Link | Storage::BeyondLinkedFolder => {}
    }
    read_original(file).map_err(|obstacle| match obstacle {
        Obstacle::Changed => Reason::Changed,
        Obstacle::Misread => Reason::Misread,
        Obstacle::NoQuery => Reason::NoQuery,
        Obstacle::Unreadable(error) => Reason::Unreadable(error.message),
        other => Reason::Unreadable(other.to_string()),
    })
}

/// Evidence belongs to a file's bytes and lapses with them. Holds as few files as keep known what `members` know.
fn hold_evidence(verdicts: &mut [Verdict], members: &[&IndexedFile]) {
    let is_at_stake = |verdict: &Verdict| verdict.hold.is_none() && verdict.file.has_evidence();
    if !verdicts.iter().any(is_at_stake) {
        return;
    }
    // A file that is gone, changed or unconfirmed is not one to rely on.
    let is_reliable = |verdict: &Verdict| matches!(verdict.hold, Some(Reason::DeclaresStatus | Reason::HoldsEvidence));
    let others: HashSet<i64> =
        verdicts.iter().filter(|verdict| !is_reliable(verdict)).map(|verdict| verdict.file.id).collect();
    let stays = |file: &&IndexedFile| !others.contains(&file.id) && Storage::of(&file.path) != Storage::Missing;
    let mut staying: Vec<&IndexedFile> = members.iter().copied().filter(stays).collect();
    let mut at_stake: Vec<&mut Verdict> = verdicts.iter_mut().filter(|verdict| is_at_stake(verdict)).collect();
    let known_with = |staying: &[&IndexedFile], more: &[&mut Verdict]| {
        statuses_among(staying.iter().copied().chain(more.iter().map(|verdict| verdict.file)))
    };
    let known = known_with(&staying, &at_stake);
    // The last of the fewest first files that suffice is needed; those after it are not.
    while known_with(&staying, &[]) != known {
        let counts = Vec::from_iter(1..at_stake.len());
        at_stake.truncate(1 + counts.partition_point(|&count| known_with(&staying, &at_stake[..count]) != known));
        let Some(needed) = at_stake.pop() else { return };
        needed.hold = Some(Reason::HoldsEvidence);
        staying.push(needed.file);
    }
}

/// Holds each file that a staying one links to, or is under another path. What a held file needs in turn, the
/// staying one needs as well, so one pass is enough.
fn hold_needed(verdicts: &mut [Verdict], classes: &[Class]) {
    let going: HashMap<i64, &mut Verdict> = verdicts
        .iter_mut()
        .filter(|verdict| verdict.hold.is_none())
        .map(|verdict| (verdict.file.id, verdict))
        .collect();
    let staying = classes.par_iter().flat_map_iter(|class| &class.members).filter(|file| !going.contains_key(&file.id));
    let needed: HashSet<FolderEntry> = staying.flat_map_iter(|file| FolderEntry::needed_by(&file.path)).collect();
    for verdict in going.into_values() {
        verdict.hold = match FolderEntry::of(&verdict.file.path) {
            Some(entry) => needed.contains(&entry).then_some(Reason::Needed),
            None => Some(Reason::Missing),
        };
    }
}
