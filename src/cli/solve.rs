//! `smtidx solve`

use std::collections::{BTreeMap, HashSet};
use std::num::NonZeroUsize;
use std::sync::{Mutex, PoisonError};

use anyhow::{bail, ensure};
use indicatif::ProgressStyle;
use serde::Serialize;

use super::experiment::{TimeLimit, end_commands_on_interrupt};
use super::options::parse_size;
use super::status::{Agree, show};
use super::{Context, Outcome};
use crate::evidence::solve::{Choice, Event, NamedSolver, SolveError, Task, plan, solve};
use crate::evidence::{Conflict, Findings, Rules};
use crate::index::evidence::{Run, independent};
use crate::index::{Filter, Index};
use crate::report::counted;
use crate::source::{Shard, path_text};
use crate::study::External;
use crate::term::Status;

/// Warnings about files and runs that are shown in full.
const SHOWN: usize = 10;

/// Run solvers once on each class that lacks a status, and store their answers
///
/// Each answer is stored at once. Run the same command again to resume: no run is repeated, unless its limit has risen.
/// `smtidx status` then shows what follows. Exits with 1 if solvers disagree.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  smtidx solve --solver z3='z3 -in' --solver cvc5='cvc5 --incremental {file}' --timeout 20 --memory 4G
  smtidx solve --solver z3='z3 -in' --logic QF_LIA --shard 0/8")]
pub struct Args {
    /// A name, and a shell command that reads a script on standard input or as {file}; may be repeated
    #[arg(long = "solver", required = true, value_name = "NAME=CMD", value_parser = parse_solver)]
    solvers: Vec<(String, String)>,
    #[command(flatten)]
    time_limit: TimeLimit,
    /// Address space for each process of a solver, such as 500M or 4G [default: no limit]
    #[arg(long, visible_alias = "memory-limit", value_name = "SIZE", value_parser = parse_size)]
    memory: Option<u64>,
    #[command(flatten)]
    filter: Filter,
    /// Take at most N classes, at random, of those in which no file declares a status
    #[arg(long, value_name = "N")]
    sample: Option<NonZeroUsize>,
    /// Decides the sample and the order of the work
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
    /// Take only part I of N of the classes, counting from 0
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    /// Repeat the runs that gave no answer
    #[arg(long)]
    retry: bool,
    #[command(flatten)]
    agree: Agree,
}

/// A command without a name gets that of its program.
fn parse_solver(text: &str) -> Result<(String, String), &'static str> {
    let named = text.split_once('=').filter(|(name, _)| !name.contains(" -") && !name.contains(['/', '{']));
    let program = || text.split_whitespace().next()?.rsplit('/').next().map(|name| (name, text));
    let solver = named.or_else(program).map(|(name, command)| (name.trim().to_owned(), command.trim().to_owned()));
    solver
        .filter(|(name, command)| !name.is_empty() && !command.is_empty())
        .ok_or("expected NAME=CMD, as in z3='z3 -in'")
}

#[derive(Default, Serialize)]
struct Summary {
    classes: usize,
    runs: usize,
    settled: usize,
    disputed: usize,
    timeouts: usize,
    errors: usize,
    skipped: usize,
}

/// The runs so far.
#[derive(Default)]
struct Tally {
    summary: Summary,
    warnings: Vec<String>,
    /// Whether all runs of a solver have failed.
    always_failed: BTreeMap<String, bool>,
}

impl Tally {
    /// Returns the runs that the event stands for.
    fn add(&mut self, event: Event) -> usize {
        match event {
            Event::Ran { file, solver, outcome } => {
                let failed = ![Run::SOLVED, Run::UNKNOWN, Run::TIMEOUT].contains(&outcome);
                self.summary.runs += 1;
                self.summary.timeouts += usize::from(outcome == Run::TIMEOUT);
                self.summary.errors += usize::from(failed);
                *self.always_failed.entry(solver.into()).or_insert(true) &= failed;
                self.warnings.extend(failed.then(|| format!("{}: {solver} failed: {outcome}", path_text(&file.path))));
                1
            }
            Event::Skipped { file, runs, obstacle } => {
                self.summary.skipped += 1;
                self.warnings.push(format!("{} is left out: {obstacle}", path_text(&file.path)));
                runs
            }
        }
    }

    fn warn(&mut self, context: &Context) {
        self.warnings.sort();
        self.warnings.iter().take(SHOWN).for_each(|warning| context.warn(warning));
        if self.warnings.len() > SHOWN {
            context.warn(format_args!(
                "and {} more; the SQL view `solver_runs` has each run",
                self.warnings.len() - SHOWN
            ));
        }
        for (solver, _) in self.always_failed.iter().filter(|entry| *entry.1) {
            context.note(format_args!(
                "{solver} gets each script on standard input; write {{file}} where it needs a file name."
            ));
        }
    }
}

pub fn run(args: Args, context: &Context) -> anyhow::Result<Outcome> {
    let (solvers, agree) = (args.named_solvers()?, args.agree.solvers());
    let index = context.index()?;
    warn_of_shared_votes(&index, &solvers, context)?;
    let sample = args.sample.map(usize::from);
    let choice = Choice { filter: &args.filter, agree, shard: args.shard, sample, seed: args.seed, retry: args.retry };
    let tasks = plan(&index, &solvers, &choice)?;
    drop(index);

    end_commands_on_interrupt()?;
    let (mut tally, result) = work(&tasks, context);
    tally.warn(context);
    match result {
        Err(SolveError::Index(error)) => return Err(error.into()),
        Err(error) => bail!(error),
        Ok(()) => {}
    }

    let findings = Findings::of(&mut Index::open(&context.db)?, &args.filter, Rules { agree, ..Rules::default() })?;
    let hashes: HashSet<&str> = tasks.iter().map(|task| &*task.class.hash).collect();
    let mut conflicts: Vec<Conflict> = findings.conflicts();
    conflicts.retain(|conflict| hashes.contains(&*conflict.hash));
    let is_settled = |task: &&Task| {
        (0..task.class.queries()).all(|query| findings.known().at(task.class.form(), query) != Status::Unknown)
    };
    let settled = tasks.iter().filter(is_settled).count();
    context.emit_record(&Summary { classes: tasks.len(), settled, disputed: conflicts.len(), ..tally.summary })?;
    show::note_conflicts(&conflicts, context);
    if settled > 0 {
        context
            .remark(format_args!("`smtidx status` lists the statuses of the {}.", counted(settled, "settled class")));
    }
    Ok(Outcome::of(false, !conflicts.is_empty()))
}

impl Args {
    fn named_solvers(&self) -> anyhow::Result<Vec<NamedSolver>> {
        let mut solvers: Vec<NamedSolver> = Vec::new();
        for (name, command) in self.solvers.iter().cloned() {
            ensure!(solvers.iter().all(|other| other.name != name), "two solvers have the name '{name}'");
            let external = External { memory_limit: self.memory, ..self.time_limit.on(command) };
            solvers.push(NamedSolver { name, external });
        }
        Ok(solvers)
    }
}

fn warn_of_shared_votes(index: &Index, solvers: &[NamedSolver], context: &Context) -> anyhow::Result<()> {
    let voters = index.voters()?;
    let solvers: Vec<_> = solvers.iter().map(|solver| voters.solver(&solver.name, &solver.external.command)).collect();
    let counted = independent(solvers.iter().collect(), |&solver| solver);
    for solver in solvers.iter().filter(|solver| counted.iter().all(|other| other.name != solver.name)) {
        if let Some(other) = counted.iter().find(|other| !other.is_independent_of(solver)) {
            context.warn(format_args!("{} and {} count as one solver; see `smtidx solvers`", other.name, solver.name));
        }
    }
    Ok(())
}

fn work(tasks: &[Task], context: &Context) -> (Tally, Result<(), SolveError>) {
    let bar = context.progress();
    if let Ok(style) = ProgressStyle::with_template("{wide_bar} {pos}/{len} runs, {msg}, ETA {eta}") {
        bar.set_style(style);
    }
    bar.set_length(tasks.iter().map(|task| task.solvers.len() as u64).sum());
    bar.set_message("0 without an answer");
    let tally = Mutex::new(Tally::default());
    let result = solve(&context.db, tasks, |event| {
        let mut tally = tally.lock().unwrap_or_else(PoisonError::into_inner);
        bar.inc(tally.add(event) as u64);
        bar.set_message(format!("{} without an answer", tally.summary.timeouts + tally.summary.errors));
    });
    (tally.into_inner().unwrap_or_else(PoisonError::into_inner), result)
}
