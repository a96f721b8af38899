//! Inferred statuses and conflicts, as text and as CSV.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, Write};

use crate::cli::Context;
use crate::evidence::{Conflict, Inferred, Said, StatusReport};
use crate::report::{Paths, Table, counted, write_wrapped};
use crate::source::path_text;
use crate::term::Status;

pub fn write(out: &mut dyn Write, report: &StatusReport) -> io::Result<()> {
    let has_sources = report.inferred.iter().any(|inferred| inferred.source.is_some());
    let columns = 5 + usize::from(has_sources);
    let mut table = Table::new(&["path", "query", "status", "how", "from", "source"][..columns]);
    for inferred in &report.inferred {
        let Inferred { path, query, status, how, from, from_query, .. } = inferred;
        let (path, from) = (&path_text(path), if from == path { "itself".into() } else { path_text(from) });
        let from =
            from_query.filter(|&query| query > 1).map_or(from.clone(), |query| format!("{from} (query {query})"));
        let row =
            [path, &query.to_string(), status.name(), how.name(), &from, &inferred.vouchers().unwrap_or_default()];
        table.push(&row[..columns]);
    }
    table.write_aligned(out)?;
    for conflict in &report.conflicts {
        writeln!(out)?;
        let (heading, lines) = describe(conflict);
        let paths = Paths::of(lines.iter().map(|[_, path, _]| path));
        write_wrapped(out, 0, &heading)?;
        paths.write_folder(out)?;
        lines.iter().try_for_each(|[claim, path, speaker]| paths.write_line(out, claim, path, speaker))?;
    }
    Ok(())
}

pub fn note_conflicts(conflicts: &[Conflict], context: &Context) {
    for (heading, lines) in conflicts.iter().map(describe) {
        context.note(heading);
        lines.iter().for_each(|line| context.note(line.concat()));
    }
}

/// A heading, then a line for each declared or imported status, and one for the solvers of a source that agree.
fn describe(conflict: &Conflict) -> (String, Vec<[String; 3]>) {
    let mut groups = BTreeMap::<_, Vec<&Said>>::new();
    for said in &conflict.claims {
        groups
            .entry((said.query, &said.path, said.solver.is_some(), &said.source, said.status))
            .or_default()
            .push(said);
    }
    let cause = if conflict.contained { ": its unsat query lies in a sat one" } else { "" };
    let lines = groups.into_iter().map(|((query, path, is_answer, source, status), group)| {
        let solvers: Vec<&str> = group.iter().filter_map(|said| said.solver.as_deref()).collect();
        let speaker = match source {
            Some(source) if is_answer => format!("  (answered by {} in {source})", solvers.join(", ")),
            _ => format!("  ({})", group[0].speaker()),
        };
        [format!("  query {query}  {:5}  ", status.name()), path_text(path), speaker]
    });
    (format!("conflict in class {}{cause}", conflict.hash), lines.collect())
}

pub fn csv(report: &StatusReport) -> Table {
    let mut table = Table::new(&["kind", "path", "query", "status", "from", "hash", "source", "how", "solver"]);
    for Inferred { path, query, status, from, source, how, solvers, .. } in &report.inferred {
        let (query, source) = (query.to_string(), source.as_deref().unwrap_or_default());
        let (path, from) = (&path_text(path), &path_text(from));
        table.push(["inferred", path, &query, status.name(), from, "", source, how.name(), &solvers.join(", ")]);
    }
    for Conflict { hash, contained, claims, .. } in &report.conflicts {
        for Said { path, query, status, source, solver } in claims {
            let [source, solver] = [source, solver].map(|text| text.as_deref().unwrap_or_default());
            let how = if *contained { "contained" } else { "" };
            table.push([
                "conflict",
                &path_text(path),
                &query.to_string(),
                status.name(),
                "",
                hash,
                source,
                how,
                solver,
            ]);
        }
    }
    table
}

pub fn warn_of_inheritance(report: &StatusReport, context: &Context) {
    for of_file in report.inferred.chunk_by(|a, b| a.path == b.path) {
        let mut contrary = of_file.iter().filter_map(|inferred| Some((inferred, inferred.inherited?)));
        if let Some((Inferred { path, query, status, .. }, inherited)) = contrary.next() {
            let path = path_text(path);
            let more = match contrary.count() {
                0 => String::new(),
                more => format!("; likewise {more} more"),
            };
            context.warn(format_args!(
                "{path}: query {query} is {status}, but inherits {inherited} from an earlier one{more}"
            ));
        }
    }
}

pub fn sum_up(report: &StatusReport, context: &Context) {
    let mut kinds = BTreeMap::new();
    for inferred in &report.inferred {
        *kinds.entry(inferred.how).or_insert(0) += 1;
    }
    let kinds: Vec<String> = kinds.iter().map(|(how, count)| format!("{}: {count}", how.name())).collect();
    let kinds = if kinds.len() > 1 { format!(" ({})", kinds.join(", ")) } else { String::new() };
    let (inferred, conflicts) = (counted(report.inferred.len(), "status"), counted(report.conflicts.len(), "conflict"));
    context.remark(format_args!("{inferred} inferred{kinds}, {conflicts}."));
    let contrary = contrary_solvers(&report.conflicts);
    if !contrary.is_empty() {
        context
            .remark(format_args!("Classes in which a solver contradicts a declared status: {}.", contrary.join(", ")));
    }
    if let Some(exhausted @ 1..) = report.exhausted {
        let queries = counted(exhausted, "query");
        context.note(format_args!("For {queries} a search for a containment ran out of --budget, and proved nothing."));
    }
    if let Some(refused @ 1..) = report.refused {
        context.note(format_args!(
            "Containment leaves out {}, for having no query or more than plain logic.",
            counted(refused, "class")
        ));
    }
}

/// Each such solver with its count, the worst first.
fn contrary_solvers(conflicts: &[Conflict]) -> Vec<String> {
    let mut counts = BTreeMap::new();
    for Conflict { claims, .. } in conflicts.iter().filter(|conflict| !conflict.contained) {
        let declared: BTreeSet<(usize, Option<Status>)> =
            claims.iter().filter(|said| said.source.is_none()).map(|said| (said.query, Some(said.status))).collect();
        let contrary = claims.iter().filter(|said| declared.contains(&(said.query, said.status.opposite())));
        for solver in contrary.filter_map(|said| said.solver.as_deref()).collect::<BTreeSet<_>>() {
            *counts.entry(solver).or_insert(0) += 1;
        }
    }
    let mut counts = Vec::from_iter(counts);
    counts.sort_by_key(|&(_, count)| Reverse(count));
    counts.iter().map(|(solver, count)| format!("{solver} {count}")).collect()
}
