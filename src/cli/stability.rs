//! `smtidx stability`

use std::io::{self, Write};

use serde::Serialize;

use super::experiment::{
    Benchmarks, TOTAL, TimeLimit, end_commands_on_interrupt, family_name, grouped, logic_name, report_failures,
};
use super::options::Budget;
use super::{Context, Outcome};
use crate::normal::Method;
use crate::report::{Format, Table, printable};
use crate::source::path_text;
use crate::study::stability::{Contradiction, Experiment, Measured, Summary, Treatment};
use crate::study::{Failure, Scheme};
use crate::term::Pool;

/// Mutate benchmarks, and measure how alike their forms are and how much a solver's time varies
#[derive(clap::Args)]
#[command(after_help = "Examples:
  smtidx stability ./queries --method canonical,pattern,weber
  smtidx stability ./queries --solver 'z3 -in' --timeout 10 --jobs 1
  smtidx stability ./queries --solver 'z3 -in' --timeout 10 --jobs 1 --method canonical --portfolio 1,2,3")]
pub struct Args {
    /// The normal forms to compare with the mutations themselves [default: canonical, unless --portfolio is given]
    #[arg(long, value_enum, value_delimiter = ',')]
    method: Vec<Method>,
    /// Try these orders of `normalize --order` in turn, under one time limit [without a list: 1,2,3]
    #[arg(long, value_name = "N,...", value_delimiter = ',', num_args = 0..=1, default_missing_value = "1,2,3")]
    portfolio: Option<Vec<u32>>,
    /// Another normalizer to compare: a shell command that reads a script as the solver does, and prints one
    #[arg(long, value_name = "CMD")]
    normalizer: Option<String>,
    /// How to mutate
    #[arg(long, value_enum, default_value_t = Scheme::Mariposa)]
    scheme: Scheme,
    /// Mutations of each benchmark; their seeds count up from --seed
    #[arg(long, value_name = "N", default_value_t = 10, value_parser = clap::value_parser!(u64).range(2..=1000))]
    mutations: u64,
    /// Also measure PR-2 and MAD of a solver: a shell command that reads a script on standard input, or as {file}
    #[arg(long, value_name = "CMD")]
    solver: Option<String>,
    #[command(flatten)]
    time_limit: TimeLimit,
    /// What each row stands for
    #[arg(long, value_enum, default_value_t = Grouping::Logic)]
    by: Grouping,
    #[command(flatten)]
    benchmarks: Benchmarks,
    #[command(flatten)]
    budget: Budget,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Grouping {
    Logic,
    Family,
    File,
}

#[derive(Serialize)]
struct Results {
    scheme: Scheme,
    seeds: Vec<u64>,
    total: Vec<Summary>,
    groups: Vec<Group>,
    contradictions: Vec<Located>,
}

#[derive(Serialize)]
struct Group {
    group: String,
    methods: Vec<Summary>,
}

#[derive(Serialize)]
struct Located {
    path: String,
    #[serde(flatten)]
    contradiction: Contradiction,
}

pub fn run(args: Args, context: &Context) -> anyhow::Result<Outcome> {
    end_commands_on_interrupt()?;
    let experiment = args.experiment();
    let measured = args.benchmarks.measure(context, Pool::default, |pool, text| experiment.measure(text, pool))?;
    // Reaching the time limit is a result, and no cause for a warning.
    let runs = measured.iter().flat_map(|(path, measured)| {
        measured.solver_failures().map(move |failure| (path, failure.filter(|&failure| *failure != Failure::TimedOut)))
    });
    report_failures(context, "solver", runs)?;

    let all: Vec<&Measured> = measured.iter().map(|(_, measured)| measured).collect();
    let groups = grouped(&measured, |path, measured| match args.by {
        Grouping::Logic => logic_name(measured.logic.as_deref()),
        Grouping::Family => family_name(path, measured.logic.as_deref()),
        Grouping::File => path_text(path),
    });
    let contradictions = measured.iter().flat_map(|(path, measured)| {
        let located = |contradiction| Located { path: path_text(path), contradiction };
        experiment.contradictions(measured).into_iter().map(located)
    });
    let results = Results {
        scheme: experiment.scheme,
        seeds: experiment.seeds.clone(),
        total: experiment.summarize(&all),
        groups: groups
            .into_iter()
            .map(|(group, members)| Group { group, methods: experiment.summarize(&members) })
            .collect(),
        contradictions: contradictions.collect(),
    };
    if context.format == Format::Csv {
        results.contradictions.iter().for_each(|found| context.warn(found.sentence()));
    }
    let has_solver = experiment.solver.is_some();
    context.emit_with(&results, || results.table(true, has_solver), |out| results.write(out))?;
    Ok(Outcome::Done)
}

impl Args {
    fn experiment(&self) -> Experiment {
        let mut treatments = vec![Treatment::None];
        let default = (self.method.is_empty() && self.portfolio.is_none()).then_some(&Method::Canonical);
        for &method in self.method.iter().chain(default) {
            treatments.extend((method == Method::Pattern).then_some(Treatment::WithoutSuperPatterns));
            treatments.push(Treatment::Method(method));
        }
        treatments.extend(self.portfolio.clone().map(Treatment::Portfolio));
        treatments.extend(self.normalizer.clone().map(|command| Treatment::Command(self.time_limit.on(command))));
        Experiment {
            scheme: self.scheme,
            seeds: (0..self.mutations).map(|count| self.benchmarks.seed.wrapping_add(count)).collect(),
            treatments,
            budget: self.budget.steps,
            solver: self.solver.clone().map(|command| self.time_limit.on(command)),
        }
    }
}

impl Located {
    fn sentence(&self) -> String {
        let Contradiction { query, sat, unsat } = &self.contradiction;
        format!("contradiction: {}, query {query}: sat by {}; unsat by {}", self.path, sat.join(" "), unsat.join(" "))
    }
}

impl Results {
    /// A row for each group and treatment, with the columns about forms, about the solver, or both.
    fn table(&self, forms: bool, scores: bool) -> Table {
        let mut columns = vec!["group", "method", "benchmarks"];
        if forms {
            columns.extend(["distinct", "unique", "similarity", "mean_seconds", "max_seconds"]);
        }
        if scores {
            columns.extend(["pr2", "mad", "solved", "unknown", "timeouts", "failed", "pr2_ratio", "mad_ratio"]);
        }
        let mut table = Table::new(&columns);
        let groups = self.groups.iter().map(|group| (group.group.as_str(), &group.methods));
        for (group, summaries) in groups.chain([(TOTAL, &self.total)]) {
            for summary in summaries.iter().filter(|summary| forms || summary.score.is_some()) {
                let mut row = vec![group.to_owned(), summary.method.to_owned(), summary.benchmarks.to_string()];
                if forms {
                    let Summary { distinct, unique, similarity, mean_seconds, max_seconds, .. } = summary;
                    row.extend([format!("{distinct:.2}"), unique.to_string(), format!("{similarity:.2}")]);
                    row.extend([mean_seconds, max_seconds].map(|seconds| format!("{seconds:.4}")));
                }
                if let Some(score) = summary.score.as_ref().filter(|_| scores) {
                    row.extend([score.pr2, score.mad].map(|seconds| format!("{seconds:.3}")));
                    row.extend(
                        [score.solved, score.unknown, score.timeouts, score.failed].map(|runs| runs.to_string()),
                    );
                    row.extend(
                        [score.pr2_ratio, score.mad_ratio]
                            .map(|ratio| ratio.map(|ratio| ratio.to_string()).unwrap_or_default()),
                    );
                }
                row.resize(columns.len(), String::new());
                table.push(row);
            }
        }
        table
    }

    fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        writeln!(out, "Distinct outputs and identical lines (%) over {} mutations", self.seeds.len())?;
        self.table(true, false).write_aligned(out)?;
        if self.total.iter().any(|summary| summary.score.is_some()) {
            writeln!(
                out,
                "\nThe solver's PR-2 in seconds: its mean and MAD over the mutations, and ratios to `none` with 95% intervals"
            )?;
            self.table(false, true).write_aligned(out)?;
        }
        self.contradictions.iter().try_for_each(|found| writeln!(out, "{}", printable(&found.sentence())))
    }
}
