//! Weber's attack on a scrambler: look a scramble's form up among the forms of the originals.

use std::time::{Duration, Instant};

use rustc_hash::FxHashMap;
use serde::Serialize;
use xxhash_rust::xxh3::Xxh3;

use super::{External, Failure, Scheme, rounded, scramble};
use crate::normal::{Form, Method, Normalizer};
use crate::syntax::ScriptError;
use crate::term::{Pool, Status};

pub enum Scrambler {
    Scheme(Scheme),
    Command(External),
}

/// What became of one benchmark.
pub struct Trial {
    pub logic: Option<String>,
    statuses: Vec<Status>,
    /// For each method, the key of the original, unless the method refuses it.
    originals: Vec<Option<u128>>,
    /// For each method, the key of the scramble and the time that it took.
    pub lookups: Result<Vec<(Option<u128>, Duration)>, Failure>,
}

/// One thread's part of an audit.
pub struct Auditor<'a> {
    scrambler: &'a Scrambler,
    seed: u64,
    /// For each method, a normalizer of originals and one of scrambles.
    normalizers: Vec<[Normalizer; 2]>,
    pool: Pool,
}

impl<'a> Auditor<'a> {
    pub fn new(scrambler: &'a Scrambler, seed: u64, methods: &[Method], budget: u64) -> Auditor<'a> {
        let pair = |&method| {
            let new = || Normalizer::new(method).with_budget(budget);
            [new(), new().with_retained_names()]
        };
        Auditor { scrambler, seed, normalizers: methods.iter().map(pair).collect(), pool: Pool::default() }
    }

    /// Fails if no method can read `text`, or the scheme cannot.
    pub fn trial(&mut self, text: &[u8]) -> Result<Trial, ScriptError> {
        let mut described = Err(ScriptError::at_start("no method was chosen"));
        let mut originals = Vec::new();
        for [normalizer, _] in &mut self.normalizers {
            let form = normalizer.normalize(text);
            originals.push(form.as_ref().ok().map(key));
            described = described.or(form.map(|form| (form.logic, form.statuses)));
        }
        let (logic, statuses) = described?;
        let scrambled = match self.scrambler {
            Scrambler::Scheme(scheme) => Ok(scramble(text, *scheme, self.seed, &mut self.pool)?),
            Scrambler::Command(command) => command.filter(text, self.seed).map(|finished| finished.output),
        };
        Ok(Trial { logic, statuses, originals, lookups: scrambled.and_then(|scrambled| self.look_up(&scrambled)) })
    }

    fn look_up(&mut self, scrambled: &[u8]) -> Result<Vec<(Option<u128>, Duration)>, Failure> {
        let mut refusal = None;
        let mut lookups = Vec::new();
        for [_, normalizer] in &mut self.normalizers {
            let start = Instant::now();
            let found = normalizer.normalize(scrambled).map_err(|error| refusal = Some(error));
            lookups.push((found.ok().as_ref().map(key), start.elapsed()));
        }
        match refusal.filter(|_| lookups.iter().all(|lookup| lookup.0.is_none())) {
            Some(error) => Err(Failure::Failed(format!("its output is not a script: {error}"))),
            None => Ok(lookups),
        }
    }
}

/// The hash of a form without its options. Scramblers add some, which would stop no attacker.
fn key(form: &Form) -> u128 {
    let mut hasher = Xxh3::new();
    for line in form.text().split_inclusive(|&byte| byte == b'\n').filter(|line| !line.starts_with(b"(set-option ")) {
        hasher.update(line);
    }
    hasher.digest128()
}

#[derive(Clone, Default, Serialize)]
pub struct Tally {
    /// Benchmarks that were scrambled.
    pub tried: usize,
    /// Scrambles with the form of their original.
    pub identified: usize,
    /// Scrambles whose form gives a status of their original away.
    pub leaked: usize,
    /// Benchmarks on which the scrambler failed, and those on which it reached the time limit.
    pub failed: usize,
    pub timeouts: usize,
    /// Time spent on the forms of scrambles.
    pub seconds: f64,
}

/// What an attacker who uses one method knows before the competition: the statuses for each key.
pub struct Attack {
    method: usize,
    statuses: FxHashMap<u128, Vec<Status>>,
}

impl Attack {
    /// `method` is a place in the list that the auditors got.
    pub fn prepare(method: usize, trials: &[&Trial]) -> Attack {
        let mut statuses: FxHashMap<u128, Vec<Status>> = FxHashMap::default();
        for trial in trials {
            let Some(key) = trial.originals[method] else { continue };
            let known = statuses.entry(key).or_insert_with(|| trial.statuses.clone());
            for (known, &declared) in known.iter_mut().zip(&trial.statuses) {
                if *known == Status::Unknown {
                    *known = declared;
                }
            }
        }
        Attack { method, statuses }
    }

    pub fn tally(&self, trials: &[&Trial]) -> Tally {
        let mut tally = Tally::default();
        for trial in trials {
            match &trial.lookups {
                Ok(lookups) => {
                    let (found, elapsed) = lookups[self.method];
                    tally.tried += 1;
                    tally.identified += usize::from(found.is_some() && found == trial.originals[self.method]);
                    tally.leaked += usize::from(found.is_some_and(|key| self.leaks(key, &trial.statuses)));
                    tally.seconds += elapsed.as_secs_f64();
                }
                Err(Failure::TimedOut) => tally.timeouts += 1,
                Err(_) => tally.failed += 1,
            }
        }
        Tally { seconds: rounded(tally.seconds, 3), ..tally }
    }

    /// A twin's status counts where the original has none; an answer that contradicts it does not.
    fn leaks(&self, key: u128, declared: &[Status]) -> bool {
        let is_right = |(&answer, &declared): (&Status, &Status)| {
            answer != Status::Unknown && (declared == answer || declared == Status::Unknown)
        };
        self.statuses.get(&key).is_some_and(|answers| answers.iter().zip(declared).any(is_right))
    }
}
