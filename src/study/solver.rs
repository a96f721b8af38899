//! A solver's run on one script, and the scores of many runs.

use super::{External, Failure};
use crate::term::Status;

pub struct SolverRun {
    /// One for each query; empty if the solver did not answer each.
    pub answers: Vec<Status>,
    pub failure: Option<Failure>,
    /// The time taken if every query was solved, and otherwise twice the time limit.
    pub penalized_seconds: f64,
}

impl SolverRun {
    /// The exit status does not count: solvers also use it for an option or a `get-` command that
    /// they refuse, or for the answer.
    pub fn of(solver: &External, script: &[u8], seed: u64, queries: usize) -> SolverRun {
        let penalized_seconds = 2.0 * solver.time_limit.as_secs_f64();
        let unanswered = |failure| SolverRun { answers: Vec::new(), failure: Some(failure), penalized_seconds };
        let finished = match solver.run(script, seed) {
            Ok(finished) => finished,
            Err(failure) => return unanswered(failure),
        };
        let lines = finished.output.split(|&byte| byte == b'\n');
        let answers: Vec<Status> = lines.filter_map(|line| Status::parse(line.trim_ascii())).collect();
        if answers.len() != queries {
            return unanswered(Failure::Failed(finished.complaint()));
        }
        let mut run = SolverRun { answers, failure: None, penalized_seconds };
        if run.is_solved() {
            run.penalized_seconds = finished.elapsed.as_secs_f64();
        }
        run
    }

    pub fn is_solved(&self) -> bool {
        self.failure.is_none() && !self.answers.contains(&Status::Unknown)
    }
}

/// The median distance from the median.
pub fn median_absolute_deviation(values: &[f64]) -> f64 {
    let centre = median(values.to_vec());
    median(values.iter().map(|value| (value - centre).abs()).collect())
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    if values.is_empty() { 0.0 } else { values[(values.len() - 1) / 2].midpoint(values[values.len() / 2]) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn deviation_ignores_an_outlier() {
        assert_eq!(median_absolute_deviation(&[1.0, 1.0, 2.0, 2.0, 4.0, 6.0, 900.0]), 1.0);
        assert_eq!(median_absolute_deviation(&[10.0, 1.0, 4.0, 2.0]), 1.5);
    }
}
