//! `smtidx status`

mod import;
mod write;

use std::io::{self, Write};
use std::path::PathBuf;

use serde::Serialize;

use super::options::Budget;
use super::{Context, Outcome};
use crate::index::{Claim, Class, Filter};
use crate::report::{Table, counted, printable};
use crate::source::path_text;
use crate::term::Status;

/// List the statuses that follow from duplicates, and the duplicates that contradict each other
///
/// Exits with 1 if there is a contradiction. Nothing is inferred in a class that has one.
///
/// Before --patch or --apply touches a file, an independent checker confirms that it duplicates its source. Only the
/// status token changes, or a line is added. Changed, compressed and archived files are left alone.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  smtidx status --logic QF_LIA
  smtidx status --patch > statuses.diff
  smtidx status --import results.csv --source 'SMT-COMP 2025'")]
pub struct Args {
    #[command(flatten)]
    filter: Filter,
    /// Print the inferred statuses as a diff for `git apply`
    #[arg(long, group = "action", conflicts_with = "format")]
    patch: bool,
    /// Write the inferred statuses into the files
    #[arg(long, group = "action")]
    apply: bool,
    /// First store the statuses of a CSV file with the columns path, status and perhaps source
    #[arg(long, group = "action", value_name = "CSV")]
    import: Option<PathBuf>,
    /// Who vouches for the imported rows that name no source [default: the CSV file's name]
    #[arg(long, requires = "import", value_name = "NAME")]
    source: Option<String>,
    /// First drop all that was imported from this source
    #[arg(long, group = "action", value_name = "NAME")]
    forget: Option<String>,
    #[command(flatten)]
    budget: Budget,
}

#[derive(Serialize)]
struct Findings<'a> {
    inferred: Vec<Inferred<'a>>,
    conflicts: Vec<&'a Class>,
    #[serde(flatten)]
    written: Option<write::Written>,
}

#[derive(Serialize)]
struct Inferred<'a> {
    path: String,
    /// From 1.
    query: usize,
    status: Status,
    from: String,
    /// Where the status of `from` was imported from, unless that file declares it.
    #[serde(skip_serializing_if = "Option::is_none")]
    source: Option<&'a str>,
}

pub fn run(args: Args, context: &Context) -> anyhow::Result<Outcome> {
    let refused = args.import.map(|csv| import::import(&csv, args.source, context)).transpose()? == Some(true);
    args.forget.map(|source| import::forget(&source, context)).transpose()?;
    let index = context.index()?;
    if args.patch || args.apply {
        index.expect_trusted()?;
    }
    let classes = index.status_classes(&args.filter)?;
    let (inferences, roots) = (index.inferences(&classes, &args.filter)?, index.root_paths()?);
    drop(index);
    let inferred = inferences.iter().map(|inference| Inferred {
        path: path_text(&inference.file.path),
        query: inference.query + 1,
        status: inference.status,
        from: path_text(&inference.from.path),
        source: inference.source,
    });
    let conflicts = classes.iter().filter(|class| class.has_conflict()).collect();
    let mut findings = Findings { inferred: inferred.collect(), conflicts, written: None };
    if args.patch {
        findings.written = Some(write::print_patch(&inferences, &roots, args.budget.steps, context)?);
        findings.conflicts.iter().flat_map(|class| describe_conflict(class)).for_each(|line| context.note(line));
    } else {
        findings.written = args.apply.then(|| write::apply(&inferences, args.budget.steps, context));
        context.emit_with(&findings, || findings.csv(), |out| findings.write(out))?;
    }
    let (inferred, conflicts) = (findings.inferred.len(), findings.conflicts.len());
    context.remark(format_args!("{} inferred, {}.", counted(inferred, "status"), counted(conflicts, "conflict")));
    Ok(Outcome::of(refused || findings.written.is_some_and(|written| written.failed), conflicts > 0))
}

/// Each disputed query of a class, from 1, with each claim about it.
fn disputes(class: &Class) -> impl Iterator<Item = (usize, Claim<'_>)> {
    let claims = |query| class.members.iter().flat_map(move |file| file.claims(query));
    class.conflicting_queries().flat_map(move |query| claims(query).map(move |claim| (query + 1, claim)))
}

fn describe_conflict(class: &Class) -> impl Iterator<Item = String> {
    let lines = disputes(class).map(|(query, Claim { file, status, source })| {
        let source = source.map_or_else(String::new, |source| format!("  (imported from {source})"));
        format!("  query {query}  {:5}  {}{source}", status.name(), path_text(&file.path))
    });
    [format!("conflict in class {}", class.hash)].into_iter().chain(lines)
}

impl Findings<'_> {
    fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        let has_sources = self.inferred.iter().any(|inferred| inferred.source.is_some());
        let columns = &["path", "query", "status", "from", "source"][..4 + usize::from(has_sources)];
        Table::of(columns, &self.inferred).write_aligned(out)?;
        for class in &self.conflicts {
            writeln!(out)?;
            describe_conflict(class).try_for_each(|line| writeln!(out, "{}", printable(&line)))?;
        }
        Ok(())
    }

    fn csv(&self) -> Table {
        let mut table = Table::new(&["kind", "path", "query", "status", "from", "hash", "source"]);
        for Inferred { path, query, status, from, source } in &self.inferred {
            table.push(["inferred", path, &query.to_string(), status.name(), from, "", source.unwrap_or_default()]);
        }
        for class in &self.conflicts {
            for (query, Claim { file, status, source }) in disputes(class) {
                let (path, source) = (path_text(&file.path), source.unwrap_or_default());
                table.push(["conflict", &path, &query.to_string(), status.name(), "", &class.hash, source]);
            }
        }
        table
    }
}
