//! Puts a scrambler to the test on one benchmark at a time.

use std::fmt;
use std::time::{Duration, Instant};

use super::fidelity::Solving;
use super::nearest::{Known, Profile};
use super::{External, Failure, Rewrite, Scheme, scramble, scramble_without};
use crate::normal::{Form, FormHash, Method, Normalizer};
use crate::syntax::{Lexer, ScriptError};
use crate::term::{Action, Effect, Pool, Reading, Status, read};

pub enum Scrambler {
    /// A scheme without these rewrites.
    Scheme(Scheme, Vec<Rewrite>),
    Command(External),
}

/// How a scramble is traced to its original.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Attacker {
    /// Weber's attack: it looks the form up among those of the originals.
    Form(Method),
    Nearest,
}

impl Attacker {
    pub fn name(self) -> &'static str {
        match self {
            Attacker::Form(method) => method.name(),
            Attacker::Nearest => "nearest",
        }
    }
}

impl fmt::Display for Attacker {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(self.name())
    }
}

pub struct Audit {
    pub scrambler: Scrambler,
    pub seed: u64,
    pub attackers: Vec<Attacker>,
    pub budget: u64,
    pub solver: Option<External>,
}

/// What became of one benchmark.
pub struct Trial {
    pub logic: Option<String>,
    pub(super) statuses: Vec<Status>,
    /// For each attacker, the hash of the form of the original, unless the method refuses it.
    pub(super) originals: Vec<Option<FormHash>>,
    pub scramble: Result<Scramble, Failure>,
    /// Why the scheme did less than it can.
    pub warning: Option<String>,
}

pub struct Scramble {
    /// For each attacker, the hash of the form and the time that it took.
    pub(super) lookups: Vec<(Option<FormHash>, Duration)>,
    pub(super) profile: Option<Profile>,
    pub(super) elapsed: Duration,
    /// Of the original and of the scramble.
    pub(super) bytes: [usize; 2],
    /// It has another number of queries, or its exact form has less than half the size.
    pub is_suspect: bool,
    /// It still declares a status of the original, which needs no attacker.
    pub tells_status: bool,
    pub solving: Option<Solving>,
}

/// One thread's part of an audit.
pub struct Auditor<'a> {
    audit: &'a Audit,
    equisat: Normalizer,
    /// For each attacker with another form, a normalizer of originals and one of scrambles.
    normalizers: Vec<Option<[Normalizer; 2]>>,
    pool: Pool,
}

impl<'a> Auditor<'a> {
    pub fn new(audit: &'a Audit) -> Auditor<'a> {
        let new = |method| Normalizer::new(method).with_budget(audit.budget);
        let pair = |&attacker| match attacker {
            Attacker::Form(Method::Equisat) | Attacker::Nearest => None,
            Attacker::Form(method) => Some([new(method), new(method).with_retained_names()]),
        };
        let normalizers = audit.attackers.iter().map(pair).collect();
        Auditor { audit, equisat: new(Method::Equisat), normalizers, pool: Pool::default() }
    }

    /// `text` as a benchmark of the attacker's library. `logic` stands in for its own, as a stored form has none.
    pub fn study(&mut self, text: &[u8], logic: Option<&String>) -> Result<Known, ScriptError> {
        let mut form = self.equisat.normalize(text)?;
        form.logic = logic.cloned().or(form.logic);
        Ok(Known { profile: Profile::of(&form, &mut self.pool)?, logic: form.logic, statuses: form.statuses })
    }

    /// Fails if `text` has no exact form, or the scheme cannot read it.
    pub fn trial(&mut self, text: &[u8]) -> Result<Trial, ScriptError> {
        let bare = without_incidentals(text, &mut self.pool)?;
        let form = self.equisat.normalize(&bare)?;
        let hash = |pair: &mut Option<[Normalizer; 2]>| match pair {
            Some([normalizer, _]) => normalizer.normalize(&bare).ok().as_ref().map(Form::hash),
            None => Some(form.hash()),
        };
        let originals = self.normalizers.iter_mut().map(hash).collect();
        let (seed, start) = (self.audit.seed, Instant::now());
        let mut warning = None;
        let scrambled = match &self.audit.scrambler {
            Scrambler::Scheme(scheme, without) => {
                let scrambled = scramble_without(without, text, *scheme, seed, &mut self.pool)?;
                warning = scrambled.warning;
                Ok((scrambled.text, start.elapsed()))
            }
            Scrambler::Command(command) => command.filter(text, seed).map(|done| (done.output, done.elapsed)),
        };
        let scramble = scrambled.and_then(|(scrambled, elapsed)| {
            let examined = self.examine(text, &form, &scrambled, elapsed);
            let examined = examined.map_err(|error| Failure::Failed(format!("its output is not a script: {error}")))?;
            examined.ok_or_else(|| Failure::Failed("its output has no assertion and no query".into()))
        });
        Ok(Trial { logic: form.logic, statuses: form.statuses, originals, scramble, warning })
    }

    /// `None` if nothing but settings is left, as when a scrambler fails early in a pipeline.
    fn examine(
        &mut self,
        text: &[u8],
        own: &Form,
        scrambled: &[u8],
        elapsed: Duration,
    ) -> Result<Option<Scramble>, ScriptError> {
        let bare = without_incidentals(scrambled, &mut self.pool)?;
        let start = Instant::now();
        let form = self.equisat.normalize(&bare)?;
        if form.statuses.is_empty() && !own.statuses.is_empty() && asserted_bytes(&form) == 0 {
            return Ok(None);
        }
        let (mut lookups, mut profile, exact_time) = (Vec::new(), None, start.elapsed());
        for (&attacker, pair) in self.audit.attackers.iter().zip(&mut self.normalizers) {
            let start = Instant::now();
            if attacker == Attacker::Nearest {
                profile = Some(Profile::of(&form, &mut self.pool)?);
            }
            lookups.push(match pair {
                Some([_, normalizer]) => (normalizer.normalize(&bare).ok().as_ref().map(Form::hash), start.elapsed()),
                None => (Some(form.hash()), exact_time + start.elapsed()),
            });
        }
        let mut solving = None;
        if let Some(solver) = &self.audit.solver {
            // With the audit's own seed, the scheme `2016` would be compared with itself.
            let reordered = scramble(text, Scheme::New, self.audit.seed.wrapping_add(1), &mut self.pool)?;
            let scripts = [text, scrambled, &reordered];
            solving = Some(Solving::of(solver, self.audit.seed, scripts, &own.statuses, form.statuses.len()));
        }
        let is_suspect = form.statuses.len() != own.statuses.len() || asserted_bytes(&form) * 2 < asserted_bytes(own);
        let tells_status = own.statuses.iter().zip(&form.statuses).any(|(a, b)| a == b && *a != Status::Unknown);
        let bytes = [text.len(), scrambled.len()];
        Ok(Some(Scramble { lookups, profile, elapsed, bytes, is_suspect, tells_status, solving }))
    }
}

/// The size of a form without its declarations and queries.
fn asserted_bytes(form: &Form) -> usize {
    let is_content = |line: &&[u8]| [&b"(assert"[..], b"(define", b" "].iter().any(|start| line.starts_with(start));
    form.text().split(|&byte| byte == b'\n').filter(is_content).map(<[u8]>::len).sum()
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

/// Fills the unknown among `statuses` with those of a duplicate.
pub(super) fn complete(statuses: &mut [Status], duplicate: &[Status]) {
    for (known, &declared) in statuses.iter_mut().zip(duplicate) {
        if *known == Status::Unknown {
            *known = declared;
        }
    }
}
