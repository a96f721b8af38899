//! `smtidx audit`

use std::fmt::Display;

use serde::Serialize;

use super::experiment::{
    Benchmarks, TOTAL, TimeLimit, end_commands_on_interrupt, grouped, logic_name, report_failures,
};
use super::options::Budget;
use super::{Context, Outcome};
use crate::normal::Method;
use crate::report::{Table, percent};
use crate::study::Scheme;
use crate::study::audit::{Attack, Auditor, Scrambler, Tally, Trial};

/// Scramble benchmarks, and count how many each method traces back to their originals
#[derive(clap::Args)]
#[command(after_help = "Examples:
  smtidx audit ./non-incremental --scheme 2011 --sample 1000
  smtidx audit ./non-incremental --scrambler './scrambler -seed {seed}' --timeout 10")]
pub struct Args {
    /// The built-in scrambling algorithm
    #[arg(long, value_enum, default_value_t = Scheme::New)]
    scheme: Scheme,
    /// Your own scrambler: a shell command that reads a script on standard input, or as {file}, and prints one.
    /// {seed} stands for the seed
    #[arg(long, value_name = "CMD", conflicts_with = "scheme")]
    scrambler: Option<String>,
    #[command(flatten)]
    time_limit: TimeLimit,
    /// The normal forms to attack with
    #[arg(long, value_enum, value_delimiter = ',', default_values_t = Method::ALL)]
    method: Vec<Method>,
    #[command(flatten)]
    benchmarks: Benchmarks,
    #[command(flatten)]
    budget: Budget,
}

#[derive(Serialize)]
struct MethodResult {
    method: Method,
    #[serde(flatten)]
    total: Tally,
    logics: Vec<LogicResult>,
}

#[derive(Serialize)]
struct LogicResult {
    logic: String,
    #[serde(flatten)]
    tally: Tally,
}

pub fn run(args: Args, context: &Context) -> anyhow::Result<Outcome> {
    end_commands_on_interrupt()?;
    let scrambler = match args.scrambler {
        Some(command) => Scrambler::Command(args.time_limit.on(command)),
        None => Scrambler::Scheme(args.scheme),
    };
    let new_auditor = || Auditor::new(&scrambler, args.benchmarks.seed, &args.method, args.budget.steps);
    let trials = args.benchmarks.measure(context, new_auditor, Auditor::trial)?;
    report_failures(context, "scrambler", trials.iter().map(|(path, trial)| (path, trial.lookups.as_ref().err())))?;

    let all: Vec<&Trial> = trials.iter().map(|(_, trial)| trial).collect();
    let by_logic = grouped(&trials, |_, trial| logic_name(trial.logic.as_deref()));
    let result = |(place, &method)| {
        let attack = Attack::prepare(place, &all);
        let logics =
            by_logic.iter().map(|(logic, trials)| LogicResult { logic: logic.clone(), tally: attack.tally(trials) });
        MethodResult { method, total: attack.tally(&all), logics: logics.collect() }
    };
    let results: Vec<MethodResult> = args.method.iter().enumerate().map(result).collect();
    context.emit(&results, || table(&results))?;
    Ok(Outcome::Done)
}

/// The totals come last, where they stay in sight.
fn table(results: &[MethodResult]) -> Table {
    let mut table =
        Table::new(&["logic", "method", "tried", "identified", "rate", "leaked", "failed", "timeouts", "seconds"]);
    let mut rows: Vec<(&str, Method, &Tally)> = Vec::new();
    for result in results {
        rows.extend(result.logics.iter().map(|row| (row.logic.as_str(), result.method, &row.tally)));
    }
    rows.sort_by_key(|row| row.0);
    rows.extend(results.iter().map(|result| (TOTAL, result.method, &result.total)));
    for (logic, method, &Tally { tried, identified, leaked, failed, timeouts, seconds }) in rows {
        let cells: [&dyn Display; _] = [
            &logic,
            &method,
            &tried,
            &identified,
            &if tried == 0 { String::new() } else { percent(identified, tried) },
            &leaked,
            &failed,
            &timeouts,
            &format!("{seconds:.3}"),
        ];
        table.push(cells);
    }
    table
}
