//! `smtidx explain`

use std::io::{self, Write};
use std::path::PathBuf;

use anyhow::{Context as _, bail};
use serde::Serialize;
use serde_json::{Map, Value};

use super::options::Budget;
use super::{Context, Outcome};
use crate::curate::{Extra, Pairing, Problem, extras, near, verified_renaming};
use crate::normal::{Form, Method};
use crate::report::{Table, counted, printable};
use crate::source::{FileError, is_stdin, path_text, read_script};
use crate::term::Status;

/// Show the checked renaming that turns one script into another, or how they differ; needs no index
#[derive(clap::Args)]
#[command(after_help = "Example:\n  smtidx explain old.smt2 new.smt2\n\nThe exit status is 1 if the scripts differ.")]
pub struct Args {
    /// A script, or - for standard input
    a: PathBuf,
    /// The script to compare it with
    b: PathBuf,
    /// Rows of each list in the table format; 0 for all
    #[arg(long, value_name = "N", default_value_t = 40)]
    limit: usize,
    #[command(flatten)]
    budget: Budget,
}

#[derive(Default, Serialize)]
struct Explanation {
    a: String,
    b: String,
    same: bool,
    /// The checker has accepted the renaming.
    verified: bool,
    similarity: f64,
    status_a: String,
    status_b: String,
    renaming: Map<String, Value>,
    /// Later symbols with a name that `renaming` already has: after `pop`, overloaded, or a sort's.
    redeclared: Vec<(String, String)>,
    paired_by: Option<Pairing>,
    only_in_a: Vec<Extra>,
    only_in_b: Vec<Extra>,
}

pub fn run(args: Args, context: &Context) -> anyhow::Result<Outcome> {
    if is_stdin(&args.a) && is_stdin(&args.b) {
        bail!("only one of the two scripts can come from standard input");
    }
    let load = |path: &PathBuf| -> Result<(Form, Problem), FileError> {
        let text = read_script(path)?;
        let form = args.budget.normalizer(Method::Equisat).with_sketch().normalize(&text);
        form.and_then(|form| Ok((form, Problem::read(text)?))).map_err(|error| FileError::new(path, error))
    };
    let (first, second) = rayon::join(|| load(&args.a), || load(&args.b));
    let ((form_a, a), (form_b, b)) = (first?, second?);
    let mut explanation = Explanation {
        a: path_text(&args.a),
        b: path_text(&args.b),
        status_a: Status::join(form_a.statuses()),
        status_b: Status::join(form_b.statuses()),
        ..Explanation::default()
    };
    if form_a.text() == form_b.text() {
        let pairs = verified_renaming([&a, &b], args.budget.steps)
            .context("the scripts have one form, but the checker does not confirm it; please report this as a bug")?;
        (explanation.same, explanation.verified, explanation.similarity) = (true, true, 1.0);
        for (from, to) in pairs.into_iter().map(|(from, to)| (a.name(from), b.name(to))) {
            if explanation.renaming.contains_key(&from) {
                explanation.redeclared.push((from, to));
            } else {
                explanation.renaming.insert(from, to.into());
            }
        }
    } else {
        for (file, _) in [(&explanation.a, &form_a), (&explanation.b, &form_b)].iter().filter(|side| !side.1.is_exact())
        {
            args.budget.warn_inexact(file, Method::Equisat, context);
        }
        let (pairing, [only_in_a, only_in_b]) = extras([&a, &b]);
        let similarity = near::similarity(&form_a.sketch, &form_b.sketch);
        explanation = Explanation { similarity, paired_by: Some(pairing), only_in_a, only_in_b, ..explanation };
    }
    let limit = if args.limit == 0 { usize::MAX } else { args.limit };
    context.emit_with(&explanation, || explanation.rows(), |out| explanation.write(out, limit))?;
    Ok(Outcome::of(false, !explanation.same))
}

impl Explanation {
    fn pairs(&self) -> impl Iterator<Item = [&str; 2]> {
        let first = self.renaming.iter().map(|(from, to)| [from, to.as_str().unwrap_or_default()]);
        first.chain(self.redeclared.iter().map(|(from, to)| [from.as_str(), to]))
    }

    fn sides(&self) -> [(&str, &[Extra]); 2] {
        [(&self.a, &self.only_in_a), (&self.b, &self.only_in_b)]
    }

    fn rows(&self) -> Table {
        let mut table = Table::new(if self.same { &["name_in_a", "name_in_b"] } else { &["file", "line", "text"] });
        self.pairs().for_each(|pair| table.push(pair));
        for (file, extras) in self.sides() {
            extras.iter().for_each(|extra| table.push([file, &extra.line.to_string(), &extra.text]));
        }
        table
    }

    fn write(&self, out: &mut dyn Write, limit: usize) -> io::Result<()> {
        if self.same {
            self.write_renaming(out, limit)?
        } else {
            self.write_extras(out, limit)?
        }
        writeln!(
            out,
            "\nStatus: {} in {}, {} in {}",
            self.status_a,
            printable(&self.a),
            self.status_b,
            printable(&self.b)
        )
    }

    fn write_renaming(&self, out: &mut dyn Write, limit: usize) -> io::Result<()> {
        let (kept, changed): (Vec<_>, Vec<_>) = self.pairs().partition(|[from, to]| from == to);
        if changed.is_empty() {
            return writeln!(out, "The same problem, with the same names. The checker has verified this.");
        }
        writeln!(out, "The same problem. The checker has verified this renaming:")?;
        write_list(out, changed.iter().map(|[from, to]| format!("{from} -> {to}")), limit)?;
        if kept.is_empty() { Ok(()) } else { writeln!(out, "Unchanged: {}.", counted(kept.len(), "name")) }
    }

    fn write_extras(&self, out: &mut dyn Write, limit: usize) -> io::Result<()> {
        writeln!(out, "Different problems, with similarity {:.3}.", self.similarity)?;
        if self.sides().iter().all(|side| side.1.is_empty()) {
            return writeln!(
                out,
                "Each assertion has a lookalike in the other script. They differ in how assertions share\n\
                 their symbols, or in where they stand among push, pop and the queries."
            );
        }
        let pairing = match self.paired_by {
            Some(Pairing::Name) => "Symbols of one name are taken to be the same.",
            Some(Pairing::Use) => "Symbols are paired by how they are used.",
            _ => "The symbols could not be paired, so a line may stand for another of its shape.",
        };
        writeln!(out, "{pairing}")?;
        for (file, extras) in self.sides().into_iter().filter(|side| !side.1.is_empty()) {
            writeln!(out, "\nOnly in {}:", printable(file))?;
            write_list(out, extras.iter().map(|extra| format!("line {}: {}", extra.line, extra.text)), limit)?;
        }
        Ok(())
    }
}

fn write_list(out: &mut dyn Write, mut rows: impl ExactSizeIterator<Item = String>, limit: usize) -> io::Result<()> {
    rows.by_ref().take(limit).try_for_each(|row| writeln!(out, "  {}", printable(&row)))?;
    if rows.len() == 0 { Ok(()) } else { writeln!(out, "  and {} more; --limit 0 shows all", rows.len()) }
}
