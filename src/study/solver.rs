//! A solver's run on one script.

use std::time::Duration;

use super::{External, Failure};
use crate::syntax::excerpt;
use crate::term::Status;

pub struct SolverRun {
    /// One for each query, or for those before the time limit. Empty after any other failure.
    pub answers: Vec<Status>,
    pub failure: Option<Failure>,
    /// The first error that the solver printed before its last answer, or in place of one.
    pub error: Option<String>,
    /// The time taken if every query was solved, and otherwise twice the time limit.
    pub penalized_seconds: f64,
    /// The time taken, whatever came of it.
    pub elapsed: Duration,
}

impl SolverRun {
    /// The exit status does not count: solvers also use it for an option or a `get-` command that
    /// they refuse, or for the answer.
    pub fn of(solver: &External, script: &[u8], seed: u64, queries: usize) -> SolverRun {
        let penalized_seconds = 2.0 * solver.time_limit.as_secs_f64();
        let unanswered = |failure, elapsed| SolverRun {
            answers: Vec::new(),
            failure: Some(failure),
            error: None,
            penalized_seconds,
            elapsed,
        };
        let finished = match solver.run_to_limit(script, seed) {
            Ok(finished) => finished,
            Err(Failure::TimedOut) => return unanswered(Failure::TimedOut, solver.time_limit),
            Err(failure) => return unanswered(failure, Duration::ZERO),
        };
        let (mut answers, mut error) = (Vec::new(), None);
        for line in finished.output.split(|&byte| byte == b'\n').map(<[u8]>::trim_ascii) {
            answers.extend(Status::parse(line));
            if answers.len() < queries && error.is_none() && is_refusal(line) {
                error = Some(excerpt(line));
            }
        }
        if finished.timed_out && answers.len() <= queries {
            return SolverRun { answers, error, ..unanswered(Failure::TimedOut, finished.elapsed) };
        }
        if answers.len() != queries {
            return SolverRun { error, ..unanswered(Failure::Failed(finished.complaint()), finished.elapsed) };
        }
        let mut run = SolverRun { answers, failure: None, error, penalized_seconds, elapsed: finished.elapsed };
        if run.is_solved() {
            run.penalized_seconds = finished.elapsed.as_secs_f64();
        }
        run
    }

    /// Tries `scripts` in turn until one is solved. They share the solver's time limit: each gets an equal part of
    /// what is left.
    pub fn of_portfolio(solver: &External, scripts: &[Vec<u8>], seed: u64, queries: usize) -> SolverRun {
        let mut total = SolverRun {
            answers: Vec::new(),
            failure: Some(Failure::TimedOut),
            error: None,
            penalized_seconds: 2.0 * solver.time_limit.as_secs_f64(),
            elapsed: Duration::ZERO,
        };
        for (script, left) in scripts.iter().zip((1..=scripts.len() as u32).rev()) {
            let time_limit = solver.time_limit.saturating_sub(total.elapsed) / left;
            let run = SolverRun::of(&External { time_limit, ..solver.clone() }, script, seed, queries);
            total =
                SolverRun { elapsed: total.elapsed + run.elapsed, penalized_seconds: total.penalized_seconds, ..run };
            if total.is_solved() {
                return SolverRun { penalized_seconds: total.elapsed.as_secs_f64(), ..total };
            }
        }
        total
    }

    pub fn is_solved(&self) -> bool {
        self.failure.is_none() && !self.answers.contains(&Status::Unknown)
    }
}

/// Solvers also report their own limits as errors.
fn is_refusal(line: &[u8]) -> bool {
    let mentions = |word: &str| memchr::memmem::find(line, word.as_bytes()).is_some();
    line.starts_with(b"(error") && !["canceled", "timeout", "limit", "memory"].into_iter().any(mentions)
}
