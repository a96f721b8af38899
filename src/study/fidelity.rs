//! What a scrambler should keep: answers, size and solving times.

use serde::Serialize;

use super::audit::Scramble;
use super::statistics::{Ratio, mean, rounded};
use super::{External, Failure, SolverRun};
use crate::term::Status;

/// Added to both times of a factor, so that the start of a process does not decide it.
const START_SECONDS: f64 = 0.05;

/// A solver's runs on one benchmark.
pub struct Solving {
    original: SolverRun,
    scrambled: SolverRun,
    reordered: SolverRun,
    /// For each query, the solver's answer for the original, or else the declared status.
    expected: Vec<Status>,
    /// Of the scramble.
    queries: usize,
}

impl Solving {
    /// `scripts` are the original, its scramble with so many `queries`, and a plain reordering.
    pub fn of(solver: &External, seed: u64, scripts: [&[u8]; 3], declared: &[Status], queries: usize) -> Solving {
        let run = |place: usize, queries| SolverRun::of(solver, scripts[place], seed, queries);
        let [original, scrambled, reordered] = [run(0, declared.len()), run(1, queries), run(2, declared.len())];
        let answer = |query| original.answers.get(query).filter(|&&answer| answer != Status::Unknown);
        let expected = declared.iter().enumerate().map(|(query, status)| *answer(query).unwrap_or(status)).collect();
        Solving { original, scrambled, reordered, expected, queries }
    }

    /// How the scramble's answers differ from the original's, if they do.
    pub fn change(&self) -> Option<String> {
        if self.queries != self.expected.len() {
            return Some(format!("the number of queries went from {} to {}", self.expected.len(), self.queries));
        }
        if let Some(error) = self.new_error().filter(|_| self.original.is_solved() && self.scrambled.failure.is_some())
        {
            return Some(format!("the solver has no answer any more, and says `{error}`"));
        }
        let mut pairs = (1..).zip(self.expected.iter().zip(&self.scrambled.answers));
        let (query, (before, after)) = pairs.find(|(_, (before, after))| before.opposite() == Some(**after))?;
        Some(format!("query {query} went from {before} to {after}"))
    }

    /// What the solver says against the scramble, if it says nothing against the original.
    pub fn new_error(&self) -> Option<&str> {
        let is_accepted = self.original.error.is_none() && self.original.failure.is_none();
        self.scrambled.error.as_deref().filter(|_| is_accepted)
    }

    /// Why the solver gave no answers for the original, unless it only ran out of time.
    pub fn failure(&self) -> Option<&Failure> {
        self.original.failure.as_ref().filter(|&failure| *failure != Failure::TimedOut)
    }

    fn is_compared(&self) -> bool {
        self.expected.iter().zip(&self.scrambled.answers).any(|(a, b)| ![a, b].contains(&&Status::Unknown))
    }
}

/// The scrambler's figures for Weber's first three requirements.
#[derive(Serialize)]
pub struct Fidelity {
    /// Benchmarks of which an answer changed. Without a solver it is not known.
    pub changed: Option<usize>,
    /// Scrambles that have lost or gained queries, or lost more than half of their problem.
    pub suspect: usize,
    /// Scrambles that still declare their status.
    pub with_status: usize,
    pub scramble_seconds: f64,
    /// Bytes of the scrambles over bytes of the originals.
    pub size_ratio: f64,
    pub solver: Option<Timing>,
}

/// The counts are of benchmarks.
#[derive(Serialize)]
pub struct Timing {
    /// Some query has an answer both before and after.
    pub compared: usize,
    /// The solver reports an error in the scramble, and none in the original.
    pub rejected: usize,
    /// Solved as they stand.
    pub solved: usize,
    pub scrambled: Effect,
    pub reordered: Effect,
}

/// Times against those of the originals, on the benchmarks that are solved in at least one of the three shapes.
#[derive(Serialize)]
pub struct Effect {
    pub solved: usize,
    pub pr2_ratio: Option<Ratio>,
    /// The geometric mean of the longer time over the shorter: 1 if every time is kept.
    pub factor: f64,
}

impl Fidelity {
    pub fn of(scrambles: &[&Scramble], has_solver: bool) -> Fidelity {
        let bytes = |place: usize| scrambles.iter().map(|scramble| scramble.bytes[place]).sum::<usize>() as f64;
        let runs: Vec<&Solving> = scrambles.iter().filter_map(|scramble| scramble.solving.as_ref()).collect();
        Fidelity {
            changed: has_solver.then(|| runs.iter().filter_map(|solving| solving.change()).count()),
            suspect: scrambles.iter().filter(|scramble| scramble.is_suspect).count(),
            with_status: scrambles.iter().filter(|scramble| scramble.tells_status).count(),
            scramble_seconds: rounded(scrambles.iter().map(|scramble| scramble.elapsed.as_secs_f64()).sum(), 3),
            size_ratio: rounded(bytes(1) / bytes(0).max(1.0), 3),
            solver: has_solver.then(|| Timing::of(&runs)),
        }
    }
}

impl Timing {
    fn of(runs: &[&Solving]) -> Timing {
        let count = |test: fn(&Solving) -> bool| runs.iter().filter(|solving| test(solving)).count();
        let mut timed = runs.to_vec();
        timed.retain(|one| [&one.original, &one.scrambled, &one.reordered].into_iter().any(SolverRun::is_solved));
        Timing {
            compared: count(Solving::is_compared),
            rejected: count(|solving| solving.new_error().is_some()),
            solved: count(|solving| solving.original.is_solved()),
            scrambled: Effect::of(&timed, |solving| &solving.scrambled),
            reordered: Effect::of(&timed, |solving| &solving.reordered),
        }
    }
}

impl Effect {
    fn of(runs: &[&Solving], after: fn(&Solving) -> &SolverRun) -> Effect {
        let pair = |solving: &&Solving| (after(solving).penalized_seconds, solving.original.penalized_seconds);
        let times: Vec<(f64, f64)> = runs.iter().map(pair).collect();
        let totals = |sample: &[(f64, f64)]| sample.iter().fold((0.0, 0.0), |sum, one| (sum.0 + one.0, sum.1 + one.1));
        let gaps = times.iter().map(|(a, b)| ((a + START_SECONDS) / (b + START_SECONDS)).ln().abs());
        Effect {
            solved: runs.iter().filter(|solving| after(solving).is_solved()).count(),
            pr2_ratio: Ratio::of(&times, totals),
            factor: rounded(mean(gaps).exp(), 3),
        }
    }
}
