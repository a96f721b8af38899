//! Weber's attack on a scrambler: look a scramble's form up among the forms of the originals.

use std::time::{Duration, Instant};

use rustc_hash::FxHashMap;
use serde::Serialize;

use super::{External, Failure, Scheme, rounded, scramble};
use crate::normal::{Form, FormHash, Method, Normalizer};
use crate::syntax::{Lexer, ScriptError};
use crate::term::{Action, Effect, Pool, Reading, Status, read};

pub enum Scrambler {
    Scheme(Scheme),
    Command(External),
}

/// What became of one benchmark.
pub struct Trial {
    pub logic: Option<String>,
    statuses: Vec<Status>,
    /// For each method, the hash of the form of the original, unless the method refuses it.
    originals: Vec<Option<FormHash>>,
    /// For each method, the hash of the form of the scramble and the time that it took.
    pub lookups: Result<Vec<(Option<FormHash>, Duration)>, Failure>,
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
        let bare = without_incidentals(text, &mut self.pool)?;
        let mut described = Err(ScriptError::at_start("no method was chosen"));
        let mut originals = Vec::new();
        for [normalizer, _] in &mut self.normalizers {
            let form = normalizer.normalize(&bare);
            originals.push(form.as_ref().ok().map(Form::hash));
            described = described.or(form.map(|form| (form.logic, form.statuses)));
        }
        let (logic, statuses) = described?;
        let scrambled = match self.scrambler {
            Scrambler::Scheme(scheme) => Ok(scramble(text, *scheme, self.seed, &mut self.pool)?),
            Scrambler::Command(command) => command.filter(text, self.seed).map(|finished| finished.output),
        };
        Ok(Trial { logic, statuses, originals, lookups: scrambled.and_then(|scrambled| self.look_up(&scrambled)) })
    }

    fn look_up(&mut self, scrambled: &[u8]) -> Result<Vec<(Option<FormHash>, Duration)>, Failure> {
        let bare = without_incidentals(scrambled, &mut self.pool)
            .map_err(|error| Failure::Failed(format!("its output is not a script: {error}")))?;
        let look_up = |[_, normalizer]: &mut [Normalizer; 2]| {
            let start = Instant::now();
            (normalizer.normalize(&bare).ok().as_ref().map(Form::hash), start.elapsed())
        };
        Ok(self.normalizers.iter_mut().map(look_up).collect())
    }
}

/// `text` with harmless options and printing commands blanked. Scramblers add and drop those,
/// which would stop no attacker.
fn without_incidentals(text: &[u8], pool: &mut Pool) -> Result<Vec<u8>, ScriptError> {
    let script = read(text, Reading::Equisat, pool).map_err(|fault| fault.locate(text))?;
    // The reader refuses a script without commands.
    let mut bare = [text, b"\n(exit)"].concat();
    for command in script.commands {
        if matches!(command.action, Action::SetOption(_, Effect::None) | Action::Print(_)) {
            let start = command.offset as usize;
            let mut lexer = Lexer::new(&text[start..]);
            if lexer.walk_expression(|_| {}).is_ok() {
                // Line ends stay, so that errors keep their positions.
                let blanked = bare[start..start + lexer.offset()].iter_mut().filter(|byte| !byte.is_ascii_whitespace());
                blanked.for_each(|byte| *byte = b' ');
            }
        }
    }
    Ok(bare)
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

/// What an attacker who uses one method knows before the competition: the statuses for each form.
pub struct Attack {
    method: usize,
    statuses: FxHashMap<FormHash, Vec<Status>>,
}

impl Attack {
    /// `method` is a place in the list that the auditors got.
    pub fn prepare(method: usize, trials: &[&Trial]) -> Attack {
        let mut statuses: FxHashMap<FormHash, Vec<Status>> = FxHashMap::default();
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
    fn leaks(&self, key: FormHash, declared: &[Status]) -> bool {
        let is_right = |(&answer, &declared): (&Status, &Status)| {
            answer != Status::Unknown && (declared == answer || declared == Status::Unknown)
        };
        self.statuses.get(&key).is_some_and(|answers| answers.iter().zip(declared).any(is_right))
    }
}
