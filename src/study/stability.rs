//! The two experiments of Amrollahi et al.: how alike the forms of a script's mutations are, and
//! how much a solver's time varies over them.

use std::time::{Duration, Instant};

use rustc_hash::FxHashSet;
use serde::Serialize;
use xxhash_rust::xxh3::xxh3_64;

use super::statistics::{Ratio, mean, median_absolute_deviation, rounded};
use super::{External, Failure, Scheme, SolverRun, in_order, scramble};
use crate::normal::{Method, Normalizer};
use crate::syntax::ScriptError;
use crate::term::{Pool, Reading, Status, read};

/// What is done to each mutation before it is compared and solved.
#[derive(Clone)]
pub enum Treatment {
    None,
    Method(Method),
    WithoutSuperPatterns,
    /// These canonical orders, tried in turn under one time limit.
    Portfolio(Vec<u32>),
    Command(External),
}

impl Treatment {
    pub fn name(&self) -> &'static str {
        match self {
            Treatment::None => "none",
            Treatment::Method(method) => method.name(),
            Treatment::WithoutSuperPatterns => "pattern-no-super",
            Treatment::Portfolio(_) => "portfolio",
            Treatment::Command(_) => "command",
        }
    }
}

pub struct Experiment {
    pub scheme: Scheme,
    /// One for each mutation.
    pub seeds: Vec<u64>,
    /// The first is [`Treatment::None`].
    pub treatments: Vec<Treatment>,
    pub budget: u64,
    pub solver: Option<External>,
}

/// The results for one benchmark.
pub struct Measured {
    pub logic: Option<String>,
    statuses: Vec<Status>,
    /// One for each treatment.
    series: Vec<Series>,
}

/// One treatment of one benchmark. Each list has an entry for each seed.
#[derive(Default)]
struct Series {
    distinct: usize,
    similarity: f64,
    times: Vec<Duration>,
    runs: Vec<SolverRun>,
}

impl Experiment {
    pub fn measure(&self, text: &[u8], pool: &mut Pool) -> Result<Measured, ScriptError> {
        let script = read(text, Reading::Verbatim, pool).map_err(|fault| fault.locate(text))?;
        let mut series: Vec<Series> = self.treatments.iter().map(|_| Series::default()).collect();
        let mut outputs = vec![Vec::new(); series.len()];
        // Treatments take turns, so that a change in the machine's load hits them alike.
        for &seed in &self.seeds {
            let mutation = scramble(text, self.scheme, seed, pool)?;
            for ((treatment, series), outputs) in self.treatments.iter().zip(&mut series).zip(&mut outputs) {
                let (scripts, elapsed) = self.treat(treatment, &mutation, seed).map_err(|cause| {
                    ScriptError::at_start(format!("{} failed on mutation {seed}: {cause}", treatment.name()))
                })?;
                series.times.push(elapsed);
                let lines = scripts.iter().flat_map(|script| script.split_inclusive(|&byte| byte == b'\n'));
                outputs.push(lines.map(xxh3_64).collect::<Vec<u64>>());
                if let Some(solver) = self.solver.as_ref().filter(|_| is_solved_for(treatment)) {
                    series.runs.push(SolverRun::of_portfolio(solver, &scripts, seed, script.statuses.len()));
                }
            }
        }
        for (series, outputs) in series.iter_mut().zip(&outputs) {
            series.distinct = outputs.iter().collect::<FxHashSet<_>>().len();
            series.similarity = similarity(outputs);
        }
        Ok(Measured { logic: script.logic, statuses: script.statuses, series })
    }

    /// The scripts to try in turn, and the time that it took to make them.
    fn treat(&self, treatment: &Treatment, text: &[u8], seed: u64) -> Result<(Vec<Vec<u8>>, Duration), String> {
        let start = Instant::now();
        let mut normalizer = match treatment {
            Treatment::None => return Ok((vec![text.into()], Duration::ZERO)),
            Treatment::Command(command) => {
                let finished = command.filter(text, seed).map_err(|failure| failure.to_string())?;
                return Ok((vec![finished.output], finished.elapsed));
            }
            Treatment::Method(method) => Normalizer::new(*method).with_budget(self.budget),
            Treatment::Portfolio(_) => Normalizer::new(Method::Canonical).with_budget(self.budget),
            Treatment::WithoutSuperPatterns => Normalizer::new(Method::Pattern).without_super_patterns(),
        };
        let form = normalizer.normalize(text).map_err(|error| error.message)?;
        let scripts = match treatment {
            Treatment::Portfolio(orders) => {
                let ordered = orders.iter().map(|&order| Ok(in_order(form.clone(), order)?.text));
                ordered.collect::<Result<_, ScriptError>>().map_err(|error| error.message)?
            }
            _ => vec![form.text],
        };
        Ok((scripts, start.elapsed()))
    }

    /// One summary for each treatment, over `benchmarks`.
    pub fn summarize(&self, benchmarks: &[&Measured]) -> Vec<Summary> {
        let summary = |(place, treatment): (usize, &Treatment)| {
            let series: Vec<&Series> = benchmarks.iter().map(|measured| &measured.series[place]).collect();
            let seconds = || series.iter().flat_map(|series| &series.times).map(Duration::as_secs_f64);
            Summary {
                method: treatment.name(),
                benchmarks: series.len(),
                distinct: rounded(mean(series.iter().map(|series| series.distinct as f64)), 2),
                unique: series.iter().filter(|series| series.distinct == 1).count(),
                similarity: rounded(mean(series.iter().map(|series| series.similarity)), 2),
                mean_seconds: rounded(mean(seconds()), 4),
                max_seconds: rounded(seconds().fold(0.0, f64::max), 4),
                score: (self.solver.is_some() && is_solved_for(treatment)).then(|| self.score(benchmarks, place)),
            }
        };
        self.treatments.iter().enumerate().map(summary).collect()
    }

    /// For each seed, the PR-2 of the treatment at `place`.
    fn totals(&self, benchmarks: &[&Measured], place: usize) -> Vec<f64> {
        let total = |seed| benchmarks.iter().map(move |measured| &measured.series[place].runs[seed]);
        (0..self.seeds.len()).map(|seed: usize| total(seed).map(|run| run.penalized_seconds).sum()).collect()
    }

    fn score(&self, benchmarks: &[&Measured], place: usize) -> Score {
        let totals = self.totals(benchmarks, place);
        let count = |test: fn(&SolverRun) -> bool| {
            benchmarks.iter().flat_map(|measured| &measured.series[place].runs).filter(|run| test(run)).count()
        };
        let against_first = |figure: fn(&[f64]) -> f64| {
            let parts = |sample: &[&Measured]| (figure(&self.totals(sample, place)), figure(&self.totals(sample, 0)));
            (place > 0).then(|| Ratio::of(benchmarks, parts)).flatten()
        };
        Score {
            pr2: rounded(mean(totals.iter().copied()), 3),
            mad: rounded(median_absolute_deviation(&totals), 3),
            pr2_ratio: against_first(|totals| totals.iter().sum()),
            mad_ratio: against_first(median_absolute_deviation),
            solved: count(SolverRun::is_solved),
            unknown: count(|run| run.failure.is_none() && !run.is_solved()),
            timeouts: count(|run| run.failure == Some(Failure::TimedOut)),
            failed: count(|run| run.failure.as_ref().is_some_and(|failure| *failure != Failure::TimedOut)),
            pr2_by_seed: totals.iter().map(|&total| rounded(total, 3)).collect(),
        }
    }

    /// The queries of a benchmark that are called both sat and unsat.
    pub fn contradictions(&self, measured: &Measured) -> Vec<Contradiction> {
        let sources = |query: usize, status: Status| {
            let mut sources = Vec::from_iter((measured.statuses[query] == status).then(|| "declared".to_owned()));
            for (treatment, series) in self.treatments.iter().zip(&measured.series) {
                let saying =
                    series.runs.iter().zip(&self.seeds).filter(|(run, _)| run.answers.get(query) == Some(&status));
                sources.extend(saying.map(|(_, seed)| format!("{}:{seed}", treatment.name())));
            }
            sources
        };
        (0..measured.statuses.len())
            .map(|query| Contradiction {
                query: query + 1,
                sat: sources(query, Status::Sat),
                unsat: sources(query, Status::Unsat),
            })
            .filter(|found| !found.sat.is_empty() && !found.unsat.is_empty())
            .collect()
    }
}

/// The paper switches super-patterns off for its first table only.
fn is_solved_for(treatment: &Treatment) -> bool {
    !matches!(treatment, Treatment::WithoutSuperPatterns)
}

impl Measured {
    /// For each run of the solver, why it gave no answers, if so.
    pub fn solver_failures(&self) -> impl Iterator<Item = Option<&Failure>> {
        self.series.iter().flat_map(|series| &series.runs).map(|run| run.failure.as_ref())
    }
}

#[derive(Serialize)]
pub struct Summary {
    pub method: &'static str,
    pub benchmarks: usize,
    /// The mean number of different outputs.
    pub distinct: f64,
    /// Benchmarks with one output.
    pub unique: usize,
    /// The mean percentage of identical lines.
    pub similarity: f64,
    /// Time to treat one mutation.
    pub mean_seconds: f64,
    pub max_seconds: f64,
    #[serde(flatten)]
    pub score: Option<Score>,
}

/// The counts are of runs.
#[derive(Serialize)]
pub struct Score {
    pub pr2: f64,
    pub mad: f64,
    /// Against the mutations themselves.
    pub pr2_ratio: Option<Ratio>,
    pub mad_ratio: Option<Ratio>,
    pub solved: usize,
    pub unknown: usize,
    pub timeouts: usize,
    pub failed: usize,
    pub pr2_by_seed: Vec<f64>,
}

/// Who says what: `declared` for the file's status, else a treatment and a seed, as in `none:3`.
#[derive(Serialize)]
pub struct Contradiction {
    /// From 1.
    pub query: usize,
    pub sat: Vec<String>,
    pub unsat: Vec<String>,
}

/// Over all pairs of outputs, the mean percentage of line numbers at which both have the same line.
fn similarity(outputs: &[Vec<u64>]) -> f64 {
    let pairs = (0..outputs.len()).flat_map(|later| outputs[..later].iter().map(move |a| (a, &outputs[later])));
    mean(pairs.map(|(a, b)| match a.len().max(b.len()) {
        0 => 100.0,
        lines => 100.0 * a.iter().zip(b).filter(|(a, b)| a == b).count() as f64 / lines as f64,
    }))
}

#[cfg(test)]
mod tests {
    use super::similarity;

    #[test]
    fn similarity_compares_lines_at_equal_places() {
        assert_eq!(similarity(&[vec![1, 2, 3, 4], vec![1, 3, 2]]), 25.0);
        assert_eq!(similarity(&[vec![1, 2], vec![1, 2], vec![1, 5], vec![6, 7]]), 200.0 / 6.0);
    }
}
