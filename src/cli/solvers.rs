//! `smtidx solvers`

use anyhow::ensure;

use super::{Context, Outcome};
use crate::index::evidence::{forget_solver, set_same_solver};
use crate::report::{Table, counted};

/// Show or extend the table of solvers that count as one
///
/// Solvers that count as the same engine vote once. So do names that differ only in case, punctuation, years, versions
/// and words such as "fixed", and a name that continues another or has all its words.
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  smtidx solvers\n  smtidx solvers --same MyPortfolio=z3 --same MyPortfolio=cvc5")]
pub struct Args {
    /// Count the solver NAME as OTHER, which it derives from or wraps; may be repeated
    #[arg(long, value_name = "NAME=OTHER", value_parser = parse_pair)]
    same: Vec<(String, String)>,
    /// Take back what --same added for this solver
    #[arg(long, value_name = "NAME")]
    remove: Vec<String>,
    /// Drop all answers and runs of the solver of exactly this name, as for one that is known to be unsound
    #[arg(long, value_name = "NAME")]
    forget: Vec<String>,
}

fn parse_pair(text: &str) -> Result<(String, String), &'static str> {
    let pair = text.split_once('=').map(|(name, other)| (name.trim().to_owned(), other.trim().to_owned()));
    pair.filter(|(name, other)| !name.is_empty() && !other.is_empty()).ok_or("expected NAME=OTHER, as in MyFork=z3")
}

pub fn run(args: Args, context: &Context) -> anyhow::Result<Outcome> {
    args.remove.iter().try_for_each(|solver| set_same_solver(&context.db, solver, None))?;
    args.same.iter().try_for_each(|(solver, other)| set_same_solver(&context.db, solver, Some(other)))?;
    for solver in &args.forget {
        let rows = forget_solver(&context.db, solver)?;
        ensure!(rows > 0, "the index has nothing of a solver '{solver}'; `smtidx solvers` lists the names");
        context.note(format_args!("Forgot {} of {solver}.", counted(rows, "row")));
    }
    let table = context.index()?.solver_table()?;
    context.emit(&table, || Table::of(&["solver", "counts_as", "origin", "answers"], &table))?;
    Ok(Outcome::Done)
}
