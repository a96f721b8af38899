//! `smtidx status`

use std::io::{self, Write};

use serde::Serialize;

use super::{Context, Outcome};
use crate::index::{Class, Filter};
use crate::report::{Table, counted, printable};
use crate::source::path_text;
use crate::term::Status;

/// List the statuses that follow from duplicates, and the duplicates that contradict each other
///
/// Exits with 1 if there is a contradiction. Nothing is inferred in a class that has one.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  smtidx status --logic QF_LIA")]
pub struct Args {
    #[command(flatten)]
    filter: Filter,
}

#[derive(Serialize)]
struct Findings<'a> {
    inferred: Vec<Inferred>,
    conflicts: Vec<&'a Class>,
}

#[derive(Serialize)]
struct Inferred {
    path: String,
    /// From 1.
    query: usize,
    status: Status,
    from: String,
}

pub fn run(args: Args, context: &Context) -> anyhow::Result<Outcome> {
    let index = context.index()?;
    let classes = index.duplicates_matching(&args.filter)?;
    let inferred = index.inferences(&classes, &args.filter)?.into_iter().map(|inference| Inferred {
        path: path_text(&inference.file.path),
        query: inference.query + 1,
        status: inference.status,
        from: path_text(&inference.from.path),
    });
    let conflicts = classes.iter().filter(|class| class.has_conflict()).collect();
    let findings = Findings { inferred: inferred.collect(), conflicts };
    drop(index);
    context.emit_with(&findings, || findings.csv(), |out| findings.write(out))?;
    let (inferred, conflicts) = (findings.inferred.len(), findings.conflicts.len());
    context.remark(format_args!("{} inferred, {}.", counted(inferred, "status"), counted(conflicts, "conflict")));
    Ok(Outcome::of(false, conflicts > 0))
}

/// Each disputed query of a class, from 1, with each member that takes a side.
fn disputes(class: &Class) -> impl Iterator<Item = (usize, Status, String)> {
    class.conflicting_queries().flat_map(|query| {
        let sides = class.members.iter().filter(move |file| file.declared(query) != Status::Unknown);
        sides.map(move |file| (query + 1, file.declared(query), path_text(&file.path)))
    })
}

impl Findings<'_> {
    fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        Table::of(&["path", "query", "status", "from"], &self.inferred).write_aligned(out)?;
        for class in &self.conflicts {
            writeln!(out, "\nconflict in class {}", class.hash)?;
            for (query, status, path) in disputes(class) {
                writeln!(out, "  query {query}  {:5}  {}", status.name(), printable(&path))?;
            }
        }
        Ok(())
    }

    fn csv(&self) -> Table {
        let mut table = Table::new(&["kind", "path", "query", "status", "from", "hash"]);
        for Inferred { path, query, status, from } in &self.inferred {
            table.push(["inferred", path, &query.to_string(), status.name(), from, ""]);
        }
        for class in &self.conflicts {
            for (query, status, path) in disputes(class) {
                table.push(["conflict", &path, &query.to_string(), status.name(), "", &class.hash]);
            }
        }
        table
    }
}
