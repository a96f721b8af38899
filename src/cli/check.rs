//! `smtidx check`

use std::io::{self, Write};
use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};

use anyhow::{anyhow, bail};

use super::options::{Budget, Sources, parse_similarity};
use super::{Context, Outcome};
use crate::curate::submission::{Submitted, Verdict, review};
use crate::decide::DEFAULT_NEAR;
use crate::index::Index;
use crate::normal::Method;
use crate::report::{Paths, Table, counted};
use crate::source::{FileError, Visited, visit};

/// Findings that the table shows for one file without `--all`.
const FINDINGS_SHOWN: usize = 10;

/// Check a submission against the index and against itself; changes nothing
///
/// Exits with 1 if a file duplicates another, whether or not their statuses contradict each other. A submitted file
/// takes the place of an indexed one at the same path.
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  smtidx check submission/\n  smtidx check submission/ --near 0.95 --strict")]
pub struct Args {
    /// Folders, files and archives
    #[arg(value_name = "PATH", required_unless_present = "near")]
    paths: Vec<PathBuf>,
    /// Also report near duplicates, at similarity T or above [default: 0.9]
    #[arg(long, value_name = "T")]
    near: Option<Option<PathBuf>>,
    /// Exit with 1 for a near duplicate too
    #[arg(long, requires = "near")]
    strict: bool,
    /// Check the submission only against itself
    #[arg(long)]
    no_index: bool,
    /// Check the submission only against the index, as for one side of a split against the other
    #[arg(long, conflicts_with = "no_index")]
    only_index: bool,
    /// Show every finding in the table, as JSON and CSV always do
    #[arg(long)]
    all: bool,
    #[command(flatten)]
    budget: Budget,
    #[command(flatten)]
    sources: Sources,
}

impl Args {
    /// In `check --near submission/`, what follows the flag is a path and not its value.
    fn take_threshold(&mut self) -> anyhow::Result<Option<f64>> {
        let Some(value) = self.near.take() else { return Ok(None) };
        match value.as_ref().and_then(|value| value.to_str()).filter(|text| text.parse::<f64>().is_ok()) {
            Some(number) => parse_similarity(number).map(Some).map_err(|cause| anyhow!("--near {number}: {cause}")),
            None => {
                self.paths.extend(value);
                Ok(Some(DEFAULT_NEAR))
            }
        }
    }
}

pub fn run(mut args: Args, context: &Context) -> anyhow::Result<Outcome> {
    let threshold = args.take_threshold()?;
    if args.paths.is_empty() {
        bail!("name the folders, files or archives to check");
    }
    let index = (!args.no_index).then(|| context.index()).transpose()?;
    let method = index.as_ref().map_or(Method::Equisat, Index::method);
    index.as_ref().map(|index| index.expect_forms(method)).transpose()?;
    let index = index.map(Mutex::new);
    let visited = visit(
        &args.paths,
        &args.sources.loading(context)?,
        || args.budget.normalizer(method).with_sketch(),
        |normalizer, path, text| Ok(Submitted::new(path, normalizer.normalize(text)?, index.as_ref())),
    )?;
    let seen = visited.len();
    let results = visited.into_iter().map(|Visited { path, result }| result.map_err(|error| FileError { path, error }));
    let files: Vec<Submitted> = context.successes(results.collect()).into_iter().collect::<Result<_, _>>()?;
    let failed = seen - files.len();
    let index = index.map(|index| index.into_inner().unwrap_or_else(PoisonError::into_inner));
    let verdicts = review(files, index.as_ref(), threshold, !args.only_index)?;
    if seen == 0 {
        context.warn("found no .smt2 file to check");
    }
    verdicts.iter().filter(|file| !file.exact).for_each(|file| args.budget.warn_inexact(&file.path, method, context));
    let shown = if args.all { usize::MAX } else { FINDINGS_SHOWN };
    context.emit_with(&verdicts, || csv(&verdicts), |out| write(out, &verdicts, shown))?;

    let count = |has: fn(&Verdict) -> bool| verdicts.iter().filter(|file| has(file)).count();
    let (duplicated, near) = (count(|file| !file.duplicates.is_empty()), count(|file| !file.near.is_empty()));
    context.remark(format_args!(
        "{} checked: {} new, {duplicated} with a duplicate, {} with a conflict{}.",
        counted(verdicts.len(), "file"),
        count(|file| file.new),
        count(|file| !file.conflicts.is_empty()),
        threshold.map_or_else(String::new, |_| format!(", {near} with a near duplicate")),
    ));
    Ok(Outcome::of(failed > 0, duplicated > 0 || args.strict && near > 0))
}

/// Each finding's kind, other file and similarity, the gravest first.
fn findings(verdict: &Verdict) -> Vec<(&'static str, &str, f64)> {
    let conflicts = verdict.conflicts.iter().map(|path| ("conflict", path.as_str(), 1.0));
    // The conflicts are among the duplicates, in the same order.
    let mut contradicting = verdict.conflicts.iter().peekable();
    let duplicates = verdict.duplicates.iter().filter(|path| contradicting.next_if_eq(path).is_none());
    let near = verdict.near.iter().map(|near| ("near", near.path.as_str(), near.similarity));
    conflicts.chain(duplicates.map(|path| ("duplicate", path.as_str(), 1.0))).chain(near).collect()
}

fn write(out: &mut dyn Write, verdicts: &[Verdict], shown: usize) -> io::Result<()> {
    let paths = Paths::of(verdicts.iter().flat_map(|verdict| {
        findings(verdict).into_iter().take(shown).flat_map(|(_, other, _)| [verdict.path.as_str(), other])
    }));
    paths.write_folder(out)?;
    verdicts.iter().try_for_each(|verdict| write_verdict(out, verdict, &paths, shown))
}

fn write_verdict(out: &mut dyn Write, verdict: &Verdict, paths: &Paths, shown: usize) -> io::Result<()> {
    let findings = findings(verdict);
    if !findings.is_empty() {
        paths.write_line(out, "", &verdict.path, "")?;
    }
    for &(kind, path, similarity) in findings.iter().take(shown) {
        match kind {
            "conflict" => paths.write_line(out, "  conflict: a duplicate of ", path, ", with the opposite status")?,
            "duplicate" => paths.write_line(out, "  duplicate of ", path, "")?,
            _ => paths.write_line(out, "  near ", path, &format!(" ({similarity:.3})"))?,
        }
    }
    match findings.len().saturating_sub(shown) {
        0 => Ok(()),
        hidden => writeln!(out, "  ... and {hidden} more; --all shows them"),
    }
}

fn csv(verdicts: &[Verdict]) -> Table {
    let mut table = Table::new(&["path", "status", "finding", "other", "similarity"]);
    for verdict in verdicts {
        for (kind, other, similarity) in findings(verdict) {
            table.push([&verdict.path, &verdict.status, kind, other, &similarity.to_string()]);
        }
    }
    table
}
