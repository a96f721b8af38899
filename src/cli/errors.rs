//! `smtidx errors`

use std::io::{self, Write};

use super::{Context, Outcome};
use crate::index::{Failure, Filter};
use crate::report::{Paths, Table};
use crate::source::path_text;

/// List the files that could not be indexed, with the position and the cause
#[derive(clap::Args)]
#[command(after_help = "Example:\n  smtidx errors --family QF_LIA")]
pub struct Args {
    /// Only files below these folders; may be repeated
    #[arg(long = "family", value_name = "NAME")]
    families: Vec<String>,
}

pub fn run(args: Args, context: &Context) -> anyhow::Result<Outcome> {
    let failures = context.index()?.failures(&Filter { families: args.families, logics: Vec::new() })?;
    context.emit_with(
        &failures,
        || Table::of(&["path", "line", "column", "message"], &failures),
        |out| write(out, &failures),
    )?;
    if failures.is_empty() {
        context.remark("No file failed.");
    }
    Ok(Outcome::Done)
}

fn write(out: &mut dyn Write, failures: &[Failure]) -> io::Result<()> {
    let paths = Paths::of(failures.iter().map(|failure| path_text(&failure.path)));
    paths.write_folder(out)?;
    failures.iter().try_for_each(|Failure { path, line, column, message }| {
        paths.write_line(out, "", &format!("{}:{line}:{column}:", path_text(path)), &format!(" {message}"))
    })
}
