//! `smtidx audit`

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use clap::ValueEnum;
use clap::builder::PossibleValue;
use rayon::prelude::*;
use serde::Serialize;

use super::context::DEFAULT_DB;
use super::experiment::{
    Benchmarks, TOTAL, TimeLimit, end_commands_on_interrupt, logic_name, report_failures, warn_of,
};
use super::options::Budget;
use super::scramble::Without;
use super::{Context, Outcome};
use crate::index::{Class, Filter, into_classes};
use crate::normal::Method;
use crate::report::{Format, Table, counted, percent, printable};
use crate::source::path_text;
use crate::study::Scheme;
use crate::study::attack::{Answers, Finding, Leak, Tally, by_form, by_similarity};
use crate::study::audit::{Attacker, Audit, Auditor, Scramble, Scrambler, Trial};
use crate::study::fidelity::{Effect, Fidelity, Solving};
use crate::study::nearest::{Known, Library};

const ATTACKERS: [Attacker; 5] = {
    let [a, b, c, d] = Method::ALL;
    [Attacker::Form(a), Attacker::Form(b), Attacker::Form(c), Attacker::Form(d), Attacker::Nearest]
};

/// Test a scrambler: whether it keeps answers and solving times, what it costs, and how many scrambles can be traced
#[derive(clap::Args)]
#[command(after_help = "Examples:
  smtidx audit ./non-incremental --scheme 2011 --sample 1000
  smtidx audit ./non-incremental --scrambler './scrambler -seed {seed}' --per-family 10
  smtidx audit ./non-incremental --scheme strong --per-family 2 --solver 'z3 -in' --timeout 10")]
pub struct Args {
    /// The built-in scrambling algorithm
    #[arg(long, value_enum, default_value_t = Scheme::New)]
    scheme: Scheme,
    #[command(flatten)]
    without: Without,
    /// Your own scrambler: a shell command that reads a script on standard input, or as {file}, and prints one.
    /// {seed} stands for the seed
    #[arg(long, value_name = "CMD", conflicts_with = "scheme")]
    scrambler: Option<String>,
    /// Check answers and solving times with this solver: a shell command that gets a script as the scrambler does
    #[arg(long, value_name = "CMD")]
    solver: Option<String>,
    #[command(flatten)]
    time_limit: TimeLimit,
    /// The attackers
    #[arg(long, value_enum, value_delimiter = ',', default_values_t = ATTACKERS)]
    method: Vec<Attacker>,
    /// Let nearest search the index, and not all benchmarks under PATH. Naming another index with --db implies it
    #[arg(long)]
    index: bool,
    #[command(flatten)]
    benchmarks: Benchmarks,
    #[command(flatten)]
    budget: Budget,
}

impl ValueEnum for Attacker {
    fn value_variants<'a>() -> &'a [Attacker] {
        &ATTACKERS
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        Some(PossibleValue::new(self.name()).help(match self {
            Attacker::Form(_) => "Look this form up among those of the audited benchmarks",
            Attacker::Nearest => "Take the most similar benchmark of all, audited or not",
        }))
    }
}

#[derive(Serialize)]
struct MethodResult {
    method: &'static str,
    #[serde(flatten)]
    total: Figures,
    #[serde(skip_serializing_if = "Option::is_none")]
    clues: Option<Vec<Leak>>,
    logics: Vec<LogicResult>,
}

#[derive(Serialize)]
struct LogicResult {
    logic: String,
    #[serde(flatten)]
    figures: Figures,
}

#[derive(Serialize)]
struct Figures {
    #[serde(flatten)]
    tally: Tally,
    #[serde(flatten)]
    answers: Option<Answers>,
    #[serde(flatten)]
    fidelity: Fidelity,
}

pub fn run(args: Args, context: &Context) -> anyhow::Result<Outcome> {
    end_commands_on_interrupt()?;
    let audit = args.audit()?;
    let has_nearest = audit.attackers.contains(&Attacker::Nearest);
    anyhow::ensure!(has_nearest || !args.index, "--index needs --method nearest");
    let is_named = context.db != Path::new(DEFAULT_DB) && context.db.exists();
    let uses_index = has_nearest && (args.index || is_named);
    let indexed = if uses_index { study_index(&audit, context)? } else { Vec::new() };
    // The audited benchmarks join an index, which may lack them.
    let study = |auditor: &mut Auditor, text: &[u8], is_chosen: bool| {
        (has_nearest && (is_chosen || !uses_index)).then(|| auditor.study(text, None).ok())?
    };
    let (trials, found) = args.benchmarks.measure_and_study(context, || Auditor::new(&audit), Auditor::trial, study)?;
    let library = Library::new(indexed.into_iter().chain(found));

    report_failures(context, "scrambler", trials.iter().map(|(path, trial)| (path, trial.scramble.as_ref().err())))?;
    let warnings =
        trials.iter().filter_map(|(path, trial)| Some(format!("{}: {}", path_text(path), trial.warning.as_ref()?)));
    warn_of(context, warnings.collect(), "did not rewrite");
    let scrambles: Vec<(&PathBuf, &Scramble)> =
        trials.iter().filter_map(|(path, trial)| Some((path, trial.scramble.as_ref().ok()?))).collect();
    let runs: Vec<(&PathBuf, &Solving)> =
        scrambles.iter().filter_map(|&(path, scramble)| Some((path, scramble.solving.as_ref()?))).collect();
    report_failures(context, "solver", runs.iter().map(|&(path, solving)| (path, solving.failure())))?;
    let sentences = |what: fn(&Solving) -> Option<String>| {
        Vec::from_iter(runs.iter().filter_map(|(path, run)| Some(format!("{}: {}", path_text(path), what(run)?))))
    };
    warn_of(context, sentences(|run| run.new_error().map(str::to_owned)), "the solver objects to the scramble of");
    let changes = sentences(Solving::change);

    let all: Vec<&Trial> = trials.iter().map(|(_, trial)| trial).collect();
    let results: Vec<MethodResult> =
        (0..audit.attackers.len()).map(|place| attack(&audit, place, &all, &library)).collect();
    context.emit_with(&results, || table(&results, true), |out| write(&results, &changes, out))?;
    if context.format != Format::Table {
        changes.iter().for_each(|change| context.warn(change));
    }
    if has_nearest {
        let source =
            if uses_index { "in the index and the sample" } else { "under PATH; --index searches the index of --db" };
        context.remark(format_args!("nearest chose among {} {source}.", counted(library.len(), "distinct benchmark")));
    }
    warn_of_suspects(&scrambles, context);
    if audit.solver.is_none() && context.format != Format::Table {
        context.note("Answers and solving times were not checked; give --solver CMD.");
    }
    let timing = results.first().and_then(|result| result.total.fidelity.solver.as_ref());
    anyhow::ensure!(!scrambles.is_empty(), "no scramble succeeded, so nothing was measured");
    if changes.is_empty() && timing.is_some_and(|timing| timing.compared == 0) {
        anyhow::ensure!(runs.iter().any(|run| run.1.failure().is_none()), "the solver failed on every benchmark");
        context.warn("answers were not checked: the solver decided no query whose answer is known");
    }
    Ok(Outcome::of(false, !changes.is_empty()))
}

impl Args {
    fn audit(&self) -> anyhow::Result<Audit> {
        let without = self.without.rewrites(self.scheme)?;
        let command = |line: &Option<String>| line.clone().map(|line| self.time_limit.on(line));
        Ok(Audit {
            scrambler: command(&self.scrambler).map_or(Scrambler::Scheme(self.scheme, without), Scrambler::Command),
            seed: self.benchmarks.seed,
            attackers: self.method.clone(),
            budget: self.budget.steps,
            solver: command(&self.solver),
        })
    }
}

fn study_index(audit: &Audit, context: &Context) -> anyhow::Result<Vec<Known>> {
    /// Forms that are in memory at once.
    const BATCH: usize = 64;
    let (index, mut library) = (context.index()?, Vec::new());
    for classes in into_classes(index.files(&Filter::default())?).chunks(BATCH) {
        let texts =
            classes.iter().map(|class| index.form_text(class.members[0].form)).collect::<Result<Vec<_>, _>>()?;
        let study = |auditor: &mut Auditor, (class, text): (&Class, Vec<u8>)| {
            let known = auditor.study(&text, class.members[0].logic.as_ref()).ok()?;
            Some(Known { statuses: class.statuses(), ..known })
        };
        library.par_extend(classes.par_iter().zip(texts).map_init(|| Auditor::new(audit), study).flatten());
    }
    anyhow::ensure!(!library.is_empty(), "{} holds no benchmarks", path_text(&context.db));
    Ok(library)
}

/// A solver does not make this needless: a satisfiable script stays so when it loses its assertions.
fn warn_of_suspects(scrambles: &[(&PathBuf, &Scramble)], context: &Context) {
    let suspects = scrambles.iter().filter(|(_, scramble)| scramble.is_suspect);
    let warning = |(path, _): &(&PathBuf, _)| {
        format!("{}: the scramble has other queries, or less than half of the problem", path_text(path))
    };
    warn_of(context, suspects.map(warning).collect(), "the scrambler may have damaged");
}

/// The results of the attacker at `place`.
fn attack(audit: &Audit, place: usize, trials: &[&Trial], library: &Library) -> MethodResult {
    let is_nearest = audit.attackers[place] == Attacker::Nearest;
    let findings = if is_nearest { by_similarity(place, trials, library) } else { by_form(place, trials) };
    let figures = |pairs: &[(&Trial, &Finding)]| {
        let scrambles: Vec<&Scramble> = pairs.iter().flat_map(|pair| &pair.0.scramble).collect();
        Figures {
            tally: Tally::of(pairs),
            answers: is_nearest.then(|| Answers::of(pairs)),
            fidelity: Fidelity::of(&scrambles, audit.solver.is_some()),
        }
    };
    let pairs: Vec<(&Trial, &Finding)> = trials.iter().copied().zip(&findings).collect();
    let mut by_logic: BTreeMap<String, Vec<_>> = BTreeMap::new();
    pairs.iter().for_each(|&pair| by_logic.entry(logic_name(pair.0.logic.as_deref())).or_default().push(pair));
    MethodResult {
        method: audit.attackers[place].name(),
        total: figures(&pairs),
        clues: is_nearest.then(|| Leak::all(&findings)),
        logics: by_logic.into_iter().map(|(logic, pairs)| LogicResult { logic, figures: figures(&pairs) }).collect(),
    }
}

/// The totals come last, where they stay in sight.
fn table(results: &[MethodResult], is_complete: bool) -> Table {
    let mut columns = vec!["logic", "method", "tried", "identified", "rate", "leaked", "failed", "timeouts", "seconds"];
    if is_complete {
        columns.extend([
            "right",
            "wrong",
            "guess_right",
            "guess_wrong",
            "changed",
            "suspect",
            "with_status",
            "scramble_seconds",
            "size_ratio",
        ]);
    }
    let mut rows: Vec<(&str, &str, &Figures)> = Vec::new();
    for result in results {
        rows.extend(result.logics.iter().map(|row| (row.logic.as_str(), result.method, &row.figures)));
    }
    rows.sort_by_key(|row| row.0);
    rows.extend(results.iter().map(|result| (TOTAL, result.method, &result.total)));
    let record = |(logic, method, figures): (&str, &str, &Figures)| {
        let Tally { tried, identified, seconds, .. } = figures.tally;
        let mut record = serde_json::to_value(figures).unwrap_or_default();
        (record["logic"], record["method"]) = (logic.into(), method.into());
        record["rate"] = (tried > 0).then(|| percent(identified, tried)).into();
        record["seconds"] = format!("{seconds:.3}").into();
        record
    };
    Table::of(&columns, rows.into_iter().map(record))
}

fn write(results: &[MethodResult], changes: &[String], out: &mut dyn Write) -> io::Result<()> {
    table(results, false).write_aligned(out)?;
    let Some(best) = results.iter().max_by_key(|result| result.total.tally.identified) else { return Ok(()) };
    if best.total.tally.tried == 0 {
        return Ok(());
    }
    if let Some(clues) = results.iter().find_map(|result| result.clues.as_ref()) {
        writeln!(out)?;
        Table::of(&["clue", "kept", "decisive"], clues).write_aligned(out)?;
    }
    writeln!(out)?;
    changes.iter().try_for_each(|change| writeln!(out, "changed: {}", printable(change)))?;
    let answers = results.iter().find_map(|result| result.total.answers.as_ref());
    requirements(best, answers).iter().try_for_each(|line| writeln!(out, "{line}"))
}

/// Weber's four requirements, with the figures of the `best` attacker.
fn requirements(best: &MethodResult, answers: Option<&Answers>) -> Vec<String> {
    const UNCHECKED: &str = "not checked; give --solver CMD";
    let (Tally { tried, identified, .. }, fidelity) = (&best.total.tally, &best.total.fidelity);
    let effect = |effect: &Effect| {
        let ratio = effect.pr2_ratio.map_or("unknown".into(), |ratio| ratio.to_string());
        format!("{} solved, PR-2 ratio {ratio}, factor {:.2}", effect.solved, effect.factor)
    };
    let checked = fidelity.changed.zip(fidelity.solver.as_ref()).map_or(UNCHECKED.into(), |(changed, timing)| {
        format!("{changed} changed, {} of {tried} compared, {} rejected", timing.compared, timing.rejected)
    });
    let Fidelity { suspect, with_status, scramble_seconds, size_ratio, .. } = *fidelity;
    let damaged = if suspect > 0 { format!("{suspect} of {tried} look damaged, ") } else { String::new() };
    let mut lines = vec![
        format!("1 answers  {damaged}{checked}"),
        format!("2 cost     {scramble_seconds:.3} s, and {size_ratio:.2} times the bytes"),
    ];
    match &fidelity.solver {
        Some(timing) => lines.extend([
            format!("3 times    original:  {} solved", timing.solved),
            format!("           scrambled: {}", effect(&timing.scrambled)),
            format!("           reordered: {}", effect(&timing.reordered)),
        ]),
        None => lines.push(format!("3 times    {UNCHECKED}")),
    }
    lines.push(format!("4 tracing  {} traces {identified} of {tried} ({})", best.method, percent(*identified, *tried)));
    if with_status > 0 {
        lines.push(format!("           {with_status} of {tried} still declare their status"));
    }
    if let Some(Answers { right, wrong, guess_right, guess_wrong }) = answers {
        lines.push(format!("           nearest's status:     {right} right, {wrong} wrong"));
        lines.push(format!("           the commonest status: {guess_right} right, {guess_wrong} wrong"));
    }
    lines
}
