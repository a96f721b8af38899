//! `smtidx errors`

use super::{Context, Outcome};
use crate::index::Filter;
use crate::report::{Table, printable};

/// List the files that could not be indexed, with the position and the cause
#[derive(clap::Args)]
#[command(after_help = "Example:\n  smtidx errors --family QF_LIA")]
pub struct Args {
    /// Only files whose path has these whole components; may be repeated
    #[arg(long = "family", value_name = "NAME")]
    families: Vec<String>,
}

pub fn run(args: Args, context: &Context) -> anyhow::Result<Outcome> {
    let failures = context.index()?.failures(&Filter { families: args.families, logics: Vec::new() })?;
    context.emit_with(
        &failures,
        || Table::of(&["path", "line", "column", "message"], &failures),
        |out| failures.iter().try_for_each(|failure| writeln!(out, "{}", printable(&failure.to_string()))),
    )?;
    if failures.is_empty() {
        context.remark("No file failed.");
    }
    Ok(Outcome::Done)
}
