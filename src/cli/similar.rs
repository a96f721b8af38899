//! `smtidx similar`

use std::num::NonZeroUsize;
use std::path::PathBuf;

use super::options::Budget;
use super::{Context, Outcome};
use crate::decide::{Similar, similar_to_form, similar_to_indexed};
use crate::report::{Table, brief};
use crate::source::{is_stdin, path_text, with_script};

/// List the indexed benchmarks that are nearest to a file
///
/// The similarity estimates the share of small term fragments that two scripts have in common, whatever their names.
/// It is 1 only for duplicates. The file itself is not listed.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  smtidx similar new.smt2 --top 5")]
pub struct Args {
    /// A script, - for standard input, or the end of an indexed file's path, or the hash of its form
    file: PathBuf,
    /// How many benchmarks to list
    #[arg(long, value_name = "K", default_value = "10")]
    top: NonZeroUsize,
    #[command(flatten)]
    budget: Budget,
}

pub fn run(args: Args, context: &Context) -> anyhow::Result<Outcome> {
    let index = context.index()?;
    index.expect_forms(index.method())?;
    let similar = if is_stdin(&args.file) || args.file.symlink_metadata().is_ok() {
        let mut normalizer = args.budget.normalizer(index.method()).with_sketch();
        let form = with_script(&args.file, |text| normalizer.normalize(text))?;
        similar_to_form(&index, &form, Some(&args.file), args.top.get())?
    } else {
        similar_to_indexed(&index, &args.file, args.top.get())?
    };
    let mut table = Table::new(&["similarity", "status", "path"]);
    for Similar { file, similarity } in &similar {
        table.push([format!("{similarity:.3}"), brief(&file.statuses), path_text(&file.path)]);
    }
    let csv = || Table::of(&["path", "similarity", "hash", "logic", "family", "status"], &similar);
    context.emit_with(&similar, csv, |out| table.write_aligned(out))?;
    if similar.is_empty() {
        context.remark("No other benchmark has anything in common with it.");
    }
    Ok(Outcome::Done)
}
