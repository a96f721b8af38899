//! `smtidx explain`

use std::io::{self, Write};
use std::path::PathBuf;

use anyhow::bail;

use super::options::Budget;
use super::{Context, Outcome};
use crate::curate::{ContainedQuery, Explanation, Extra, Pairing, Subject, explain};
use crate::normal::Method;
use crate::report::{Format, Table, counted, write_wrapped};
use crate::source::{FileError, is_stdin, path_text, read_script};

/// Show the checked renaming that turns one script into another or into a part of it, or how they differ; needs no index
#[derive(clap::Args)]
#[command(after_help = "Example:\n  smtidx explain old.smt2 new.smt2\n\nThe exit status is 1 if the scripts differ.")]
pub struct Args {
    /// A script, or - for standard input
    a: PathBuf,
    /// The script to compare it with
    b: PathBuf,
    /// Rows of each list in the table format; 0 for all, and for commands at their full length in every format
    #[arg(long, value_name = "N", default_value_t = 40)]
    limit: usize,
    #[command(flatten)]
    budget: Budget,
}

pub fn run(args: Args, context: &Context) -> anyhow::Result<Outcome> {
    if is_stdin(&args.a) && is_stdin(&args.b) {
        bail!("only one of the two scripts can come from standard input");
    }
    let load = |path: &PathBuf| {
        let subject = Subject::read(path_text(path), read_script(path)?, args.budget.steps);
        let subject = subject.map_err(|error| FileError::new(path, error))?;
        Ok::<_, FileError>(if args.limit == 0 { subject.quoted_in_full() } else { subject })
    };
    let (first, second) = rayon::join(|| load(&args.a), || load(&args.b));
    let (a, b) = (first?, second?);
    let explanation = explain([&a, &b], args.budget.steps);
    for (file, subject) in [(&explanation.a, &a), (&explanation.b, &b)] {
        if !explanation.same && !subject.form.is_exact() {
            args.budget.warn_inexact(file, Method::Equisat, context);
        }
    }
    if let Some(cause) =
        explanation.not_verified.as_ref().filter(|_| explanation.same && context.format != Format::Table)
    {
        context.warn(format_args!("the scripts have one form, but it is not verified: {cause}"));
    }
    let view = View { explanation: &explanation, limit: if args.limit == 0 { usize::MAX } else { args.limit } };
    context.emit_with(&explanation, || view.rows(), |out| view.write(out))?;
    Ok(Outcome::of(false, !explanation.same))
}

struct View<'a> {
    explanation: &'a Explanation,
    limit: usize,
}

impl View<'_> {
    fn sides(&self) -> [(&str, &[Extra]); 2] {
        let Explanation { a, b, only_in_a, only_in_b, .. } = self.explanation;
        [(a, only_in_a), (b, only_in_b)]
    }

    fn rows(&self) -> Table {
        if self.explanation.same {
            let mut table = Table::new(&["name_in_a", "name_in_b"]);
            self.explanation.pairs().for_each(|pair| table.push(pair));
            return table;
        }
        let mut table = Table::new(&["file", "line", "text"]);
        for (file, extras) in self.sides() {
            extras.iter().for_each(|extra| table.push([file, &extra.line.to_string(), &extra.text]));
        }
        table
    }

    fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        let Explanation { a, b, same, not_verified, containment, similarity, status_a, status_b, .. } =
            self.explanation;
        match (same, not_verified) {
            (true, None) => self.write_renaming(out, "The same problem")?,
            (true, Some(cause)) => {
                write_wrapped(out, 0, &format!("The scripts have one form, but it is not verified: {cause}."))?;
                writeln!(out, "No status is written from one to the other.")?;
            }
            (false, _) => {
                writeln!(out, "Different problems, with similarity {similarity:.3}.")?;
                if let Some(containment) = containment {
                    self.write_containment(out, containment)?;
                } else if let Some(cause) = not_verified {
                    write_wrapped(out, 0, &format!("Whether one contains the other is not verified: {cause}."))?;
                }
                self.write_extras(out)?;
            }
        }
        writeln!(out)?;
        write_wrapped(out, 0, &format!("Status: {status_a} in {a}, {status_b} in {b}"))
    }

    fn write_containment(&self, out: &mut dyn Write, containment: &ContainedQuery) -> io::Result<()> {
        let &ContainedQuery { direction, found, queries, .. } = containment;
        let Explanation { a, b, status_a, status_b, .. } = self.explanation;
        let sides = [(a, status_a, containment.query_a), (b, status_b, containment.query_b)];
        let [inner, outer] = direction.turn(sides.map(|(file, statuses, query)| {
            if statuses.contains(',') { format!("query {query} of {file}") } else { file.clone() }
        }));
        let [part, whole] = direction.turn([containment.conjuncts_a, containment.conjuncts_b]);
        writeln!(out)?;
        write_wrapped(out, 0, &format!("Contained: {inner}"))?;
        write_wrapped(out, 7, &format!("in: {outer}"))?;
        write_wrapped(out, 0, "If the first is unsat, so is the second. If the second is sat, so is the first.")?;
        if queries > 1 {
            write_wrapped(
                out,
                0,
                &format!("It is the largest of {found} of {queries} queries that lie in the other script."),
            )?;
        }
        self.write_renaming(out, &format!("It has {part} of the {}", counted(whole, "conjunct")))?;
        writeln!(out)
    }

    fn write_renaming(&self, out: &mut dyn Write, claim: &str) -> io::Result<()> {
        let (kept, changed): (Vec<_>, Vec<_>) = self.explanation.pairs().partition(|[from, to]| from == to);
        if changed.is_empty() {
            return write_wrapped(out, 0, &format!("{claim}, with the same names. The checker has verified this."));
        }
        let direction = if self.explanation.same { "" } else { ", from A to B" };
        write_wrapped(out, 0, &format!("{claim}. The checker has verified this renaming{direction}:"))?;
        self.write_list(out, changed.iter().map(|[from, to]| format!("{from} -> {to}")))?;
        if kept.is_empty() { Ok(()) } else { writeln!(out, "Unchanged: {}.", counted(kept.len(), "name")) }
    }

    fn write_extras(&self, out: &mut dyn Write) -> io::Result<()> {
        if self.sides().iter().all(|side| side.1.is_empty()) {
            return write_wrapped(
                out,
                0,
                "Each assertion has a lookalike in the other script. They differ in how assertions share \
                 their symbols, or in where they stand among push, pop and the queries.",
            );
        }
        let pairing = match self.explanation.paired_by {
            Some(Pairing::Name) => "Symbols of one name are taken to be the same.",
            Some(Pairing::Use) => "Symbols are paired by how they are used.",
            _ => "The symbols could not be paired, so a line may stand for another of its shape.",
        };
        write_wrapped(out, 0, pairing)?;
        for (file, extras) in self.sides().into_iter().filter(|side| !side.1.is_empty()) {
            writeln!(out)?;
            write_wrapped(out, 0, &format!("Only in {file}:"))?;
            self.write_list(out, extras.iter().map(|extra| format!("line {}: {}", extra.line, extra.text)))?;
        }
        Ok(())
    }

    fn write_list(&self, out: &mut dyn Write, mut rows: impl ExactSizeIterator<Item = String>) -> io::Result<()> {
        rows.by_ref().take(self.limit).try_for_each(|row| write_wrapped(out, 2, &row))?;
        if rows.len() == 0 { Ok(()) } else { writeln!(out, "  and {} more; --limit 0 shows all", rows.len()) }
    }
}
