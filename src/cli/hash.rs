//! `smtidx hash`

use std::path::PathBuf;

use rayon::prelude::*;
use serde::Serialize;

use super::options::{Budget, RetainNames};
use super::{Context, Outcome};
use crate::normal::Method;
use crate::report::{Table, printable};
use crate::source::{FileError, path_text, read_script};
use crate::syntax::ScriptError;

/// Print the hash of each file's normal form; needs no index
#[derive(clap::Args)]
#[command(after_help = "Example:\n  smtidx hash a.smt2 b.smt2.zst")]
pub struct Args {
    /// Scripts, or - for standard input
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// The normal form
    #[arg(long, value_enum, default_value_t = Method::Equisat)]
    method: Method,
    #[command(flatten)]
    budget: Budget,
    #[command(flatten)]
    names: RetainNames,
}

#[derive(Serialize)]
struct Hashed {
    file: String,
    hash: String,
    exact: bool,
}

pub fn run(args: Args, context: &Context) -> anyhow::Result<Outcome> {
    let results =
        args.files.par_iter().map_init(args.names.normalizers(args.method, args.budget)?, |normalizer, path| {
            if path.is_dir() {
                let advice = "this is a folder; `smtidx build` takes folders, and `smtidx list` then shows the hashes";
                return Err(FileError::new(path, ScriptError::at_start(advice)));
            }
            let form = normalizer.normalize_owned(read_script(path)?).map_err(|error| FileError::new(path, error))?;
            context.warn_of_ignored_commands(path, &form);
            Ok(Hashed { file: path_text(path), hash: form.hash().to_string(), exact: form.is_exact() })
        });
    let hashed = context.successes(results.collect());
    for row in hashed.iter().filter(|row| !row.exact) {
        args.budget.warn_inexact(&row.file, args.method, context);
    }
    context.emit_with(
        &hashed,
        || Table::of(&["file", "hash", "exact"], &hashed),
        |out| hashed.iter().try_for_each(|row| writeln!(out, "{}  {}", row.hash, printable(&row.file))),
    )?;
    Ok(Outcome::of(hashed.len() < args.files.len(), false))
}
