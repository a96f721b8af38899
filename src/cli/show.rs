//! `smtidx show`

use std::path::PathBuf;

use serde_json::json;

use super::{Context, Outcome};
use crate::report::Table;

/// Print the stored form of an indexed file
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  smtidx show QF_LIA/2024-tickets/queue.smt2\n  smtidx show 3fa94c07 | z3 -in")]
pub struct Args {
    /// The path of a file or its end, or the hash of a form or its first four or more digits
    #[arg(value_name = "PATH|HASH")]
    name: PathBuf,
}

pub fn run(args: Args, context: &Context) -> anyhow::Result<Outcome> {
    let index = context.index()?;
    let file = index.find(&args.name)?;
    let text = index.form_text(file.form)?;
    drop(index);
    let record = json!({"hash": file.hash, "form": String::from_utf8_lossy(&text)});
    context.emit_with(&record, || Table::of(&["hash", "form"], [&record]), |out| out.write_all(&text))?;
    Ok(Outcome::Done)
}
