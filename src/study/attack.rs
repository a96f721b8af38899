//! How well an attacker does on the scrambles of an audit.

use std::time::{Duration, Instant};

use rayon::prelude::*;
use rustc_hash::FxHashMap;
use serde::Serialize;

use super::Failure;
use super::audit::{Trial, complete};
use super::nearest::{CLUES, Library};
use super::statistics::rounded;
use crate::normal::FormHash;
use crate::term::Status;

/// What an attacker makes of one trial.
#[derive(Default)]
pub struct Finding {
    is_identified: bool,
    has_leaked: bool,
    elapsed: Duration,
    /// Whether its answer is right, and whether the logic's commonest status is.
    verdicts: [Option<bool>; 2],
    clues: Option<[(bool, bool); CLUES.len()]>,
}

/// The findings of the attacker at `place`, who knows the forms of the audited originals.
pub fn by_form(place: usize, trials: &[&Trial]) -> Vec<Finding> {
    let mut statuses: FxHashMap<FormHash, Vec<Status>> = FxHashMap::default();
    for trial in trials {
        if let Some(key) = trial.originals[place] {
            complete(statuses.entry(key).or_insert_with(|| trial.statuses.clone()), &trial.statuses);
        }
    }
    let finding = |trial: &&Trial| {
        let (found, elapsed) = trial.scramble.as_ref().ok()?.lookups[place];
        let answers = found.and_then(|key| statuses.get(&key));
        Some(Finding {
            is_identified: found.is_some() && found == trial.originals[place],
            has_leaked: answers.is_some_and(|answers| leaks(answers, &trial.statuses)),
            elapsed,
            ..Finding::default()
        })
    };
    trials.iter().map(finding).map(Option::unwrap_or_default).collect()
}

/// The findings of the attacker at `place`, who takes the nearest benchmark of `library`.
pub fn by_similarity(place: usize, trials: &[&Trial], library: &Library) -> Vec<Finding> {
    let finding = |trial: &&Trial| {
        let (scramble, original) = (trial.scramble.as_ref().ok()?, trial.originals[place]?);
        let (profile, start) = (scramble.profile.as_ref()?, Instant::now());
        let found = library.nearest(profile)?;
        let guess = vec![library.commonest_status(&trial.logic); trial.statuses.len()];
        let verdicts = [&found.statuses, &guess].map(|answers| is_right(answers, &trial.statuses));
        let is_identified = found.profile.hash == original;
        Some(Finding {
            is_identified,
            has_leaked: verdicts[0] == Some(true) || is_identified && leaks(&found.statuses, &trial.statuses),
            elapsed: scramble.lookups[place].1 + start.elapsed(),
            verdicts,
            clues: library.clues(profile, original),
        })
    };
    trials.par_iter().map(finding).map(Option::unwrap_or_default).collect()
}

/// A twin's status counts where the original has none; an answer that contradicts it does not.
fn leaks(answers: &[Status], declared: &[Status]) -> bool {
    let holds = |(&answer, &declared): (&Status, &Status)| {
        answer != Status::Unknown && (declared == answer || declared == Status::Unknown)
    };
    answers.iter().zip(declared).any(holds)
}

/// Whether all answers are right, as far as statuses are declared. `None` if none can be judged.
fn is_right(answers: &[Status], declared: &[Status]) -> Option<bool> {
    let judged = answers.iter().zip(declared).filter(|&(a, b)| ![a, b].contains(&&Status::Unknown));
    judged.map(|(answer, declared)| answer == declared).reduce(|all, one| all && one)
}

#[derive(Clone, Default, Serialize)]
pub struct Tally {
    /// Benchmarks that were scrambled.
    pub tried: usize,
    /// Scrambles that were traced to their original, or to a duplicate of it.
    pub identified: usize,
    /// Scrambles that give a status of their original away.
    pub leaked: usize,
    /// Benchmarks on which the scrambler failed, and those on which it reached the time limit.
    pub failed: usize,
    pub timeouts: usize,
    /// The attacker's time on the scrambles.
    pub seconds: f64,
}

impl Tally {
    pub fn of(findings: &[(&Trial, &Finding)]) -> Tally {
        let mut tally = Tally::default();
        for (trial, finding) in findings {
            match &trial.scramble {
                Ok(_) => tally.tried += 1,
                Err(Failure::TimedOut) => tally.timeouts += 1,
                Err(_) => tally.failed += 1,
            }
            tally.identified += usize::from(finding.is_identified);
            tally.leaked += usize::from(finding.has_leaked);
            tally.seconds += finding.elapsed.as_secs_f64();
        }
        Tally { seconds: rounded(tally.seconds, 3), ..tally }
    }
}

/// Of the benchmarks that declare a status: what the nearest one's would give, and what a guess would.
#[derive(Serialize)]
pub struct Answers {
    pub right: usize,
    pub wrong: usize,
    pub guess_right: usize,
    pub guess_wrong: usize,
}

impl Answers {
    pub fn of(findings: &[(&Trial, &Finding)]) -> Answers {
        let count = |who: usize, verdict| findings.iter().filter(|one| one.1.verdicts[who] == Some(verdict)).count();
        Answers {
            right: count(0, true),
            wrong: count(0, false),
            guess_right: count(1, true),
            guess_wrong: count(1, false),
        }
    }
}

/// How often one kind of feature gets through the scrambler.
#[derive(Serialize)]
pub struct Leak {
    pub clue: &'static str,
    /// Scrambles that have exactly their original's features of this kind.
    pub kept: usize,
    /// Those of them that no other benchmark has.
    pub decisive: usize,
}

impl Leak {
    pub fn all(findings: &[Finding]) -> Vec<Leak> {
        let leak = |(place, clue)| {
            let seen =
                || findings.iter().filter_map(|finding| finding.clues.map(|clues| -> (bool, bool) { clues[place] }));
            Leak { clue, kept: seen().filter(|one| one.0).count(), decisive: seen().filter(|one| one.1).count() }
        };
        (0usize..).zip(CLUES).map(leak).collect()
    }
}
