//! `smtidx lookup`

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;
use serde::Serialize;

use super::options::{Budget, RetainNames};
use super::status::Agree;
use super::{Context, Outcome};
use crate::index::{Class, IndexError};
use crate::normal::{Form, Method};
use crate::report::{Paths, Table, counted};
use crate::source::{path_text, with_script};
use crate::term::Status;

/// Matches that the table shows for one file without `--all`.
const MATCHES_SHOWN: usize = 10;

/// Find the indexed benchmarks that each file duplicates, and their status
///
/// Exits with 1 if a file has no match.
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  smtidx lookup scrambled.smt2\n  smtidx lookup --status-only - < scrambled.smt2")]
pub struct Args {
    /// Scripts, or - for standard input
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Print only sat, unsat or unknown, one line for each query, as a solver does
    #[arg(long, conflicts_with = "format")]
    status_only: bool,
    /// Show every match in the table, as JSON and CSV always do
    #[arg(long)]
    all: bool,
    /// Fail unless the index has this method [default: the index's]
    #[arg(long, value_enum)]
    method: Option<Method>,
    #[command(flatten)]
    budget: Budget,
    #[command(flatten)]
    names: RetainNames,
    #[command(flatten)]
    agree: Agree,
}

#[derive(Serialize)]
struct Found {
    file: String,
    status: String,
    matches: Vec<String>,
    hash: String,
    exact: bool,
    /// The matches contradict each other, so the status is unknown.
    conflict: bool,
    /// What the matches themselves say, without imports and solvers.
    declared: String,
}

impl Found {
    fn new(path: &Path, form: &Form, class: Option<Class>, agree: usize) -> Found {
        let unknown = || vec![Status::Unknown; form.statuses().len()];
        Found {
            file: path_text(path),
            status: Status::join(&class.as_ref().map_or_else(unknown, |class| class.statuses_by(agree))),
            declared: Status::join(&class.as_ref().map_or_else(unknown, Class::declared)),
            matches: class.iter().flat_map(|class| &class.members).map(|file| path_text(&file.path)).collect(),
            hash: form.hash().to_string(),
            exact: form.is_exact(),
            conflict: class.is_some_and(|class| class.has_conflict()),
        }
    }

    fn write(&self, out: &mut dyn Write, shown: usize) -> io::Result<()> {
        if self.matches.is_empty() {
            return Paths::unrelated().write_line(out, "", &self.file, ": no match");
        }
        let status = if self.conflict { "conflicting statuses" } else { &self.status };
        let is_news =
            if self.conflict { self.declared != Status::Unknown.name() } else { self.declared != self.status };
        let declared = if is_news { format!(" (declared {})", self.declared) } else { String::new() };
        let answer = format!(": {status}{declared}, {}", counted(self.matches.len(), "match"));
        Paths::unrelated().write_line(out, "", &self.file, &answer)?;
        let paths = Paths::of(self.matches.iter().take(shown));
        paths.write_folder(out)?;
        self.matches.iter().take(shown).try_for_each(|path| paths.write_line(out, "  ", path, ""))?;
        match self.matches.len().saturating_sub(shown) {
            0 => Ok(()),
            hidden => writeln!(out, "  ... and {hidden} more; --all shows them"),
        }
    }
}

pub fn run(args: Args, context: &Context) -> anyhow::Result<Outcome> {
    let index = context.index()?;
    let method = args.method.unwrap_or(index.method());
    index.expect_forms(method)?;
    let index = Mutex::new(index);
    let results = args.files.par_iter().map_init(args.names.normalizers(method, args.budget)?, |normalizer, path| {
        match with_script(path, |text| normalizer.normalize(text)) {
            Ok(form) => {
                context.warn_of_ignored_commands(path, &form);
                let class = index.lock().unwrap_or_else(PoisonError::into_inner).lookup(&form)?;
                Ok(Ok(Found::new(path, &form, class, args.agree.solvers())))
            }
            Err(error) => Ok(Err(error)),
        }
    });
    let found = context.successes(results.collect::<Result<Vec<_>, IndexError>>()?);
    drop(index);
    for unmatched in found.iter().filter(|found| found.matches.is_empty() && !found.exact) {
        args.budget.warn_inexact(&unmatched.file, method, context);
    }
    let shown = if args.all { usize::MAX } else { MATCHES_SHOWN };
    context.emit_with(
        &found,
        || csv(&found),
        |out| {
            found.iter().try_for_each(|found| match args.status_only {
                true => writeln!(out, "{}", found.status.replace(',', "\n")),
                false => found.write(out, shown),
            })
        },
    )?;
    Ok(Outcome::of(found.len() < args.files.len(), found.iter().any(|found| found.matches.is_empty())))
}

/// One row for each match, and one with an empty match for a file that has none.
fn csv(found: &[Found]) -> Table {
    let mut table = Table::new(&["file", "status", "match", "declared"]);
    for Found { file, status, matches, declared, .. } in found {
        for path in matches.iter().map(String::as_str).chain(matches.is_empty().then_some("")) {
            table.push([file, status, path, declared]);
        }
    }
    table
}
