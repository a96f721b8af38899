//! `smtidx normalize`

use std::path::{Path, PathBuf};

use anyhow::ensure;
use serde::Serialize;

use super::options::{Budget, RetainNames};
use super::output::write_file;
use super::{Context, Outcome};
use crate::normal::{Form, Method};
use crate::report::{Format, Table, write_json};
use crate::source::{path_text, with_script};
use crate::study::in_order;

/// Print the normal form of a script; needs no index
#[derive(clap::Args)]
#[command(after_help = "Examples:
  smtidx normalize q.smt2 | z3 -in
  smtidx normalize q.smt2 --order 2 | z3 -in
  smtidx normalize q.smt2 --names names.json > q.normal.smt2")]
pub struct Args {
    /// A script, or - for standard input
    file: PathBuf,
    /// The normal form
    #[arg(long, value_enum, default_value_t = Method::Canonical)]
    method: Method,
    /// Which of the canonical orders to print. Each is the same for all scrambles, so a retry can be repeated
    #[arg(long, value_name = "N", default_value_t = 0)]
    order: u32,
    /// Write the map from new names to old into this file: as CSV if it ends in .csv, else as JSON
    #[arg(long, value_name = "FILE")]
    names: Option<PathBuf>,
    #[command(flatten)]
    retain: RetainNames,
    /// With --method pattern: leave assertions of equal pattern unsorted before renaming
    #[arg(long)]
    no_super_patterns: bool,
    #[command(flatten)]
    budget: Budget,
}

#[derive(Serialize)]
struct Normalized {
    file: String,
    method: Method,
    hash: String,
    exact: bool,
    form: String,
}

pub fn run(args: Args, context: &Context) -> anyhow::Result<Outcome> {
    let mut normalizer = args.retain.normalizers(args.method, args.budget)?();
    if args.no_super_patterns {
        ensure!(args.method == Method::Pattern, "--no-super-patterns needs --method pattern");
        normalizer = normalizer.without_super_patterns();
    }
    let is_exact = matches!(args.method, Method::Canonical | Method::Equisat);
    ensure!(args.order == 0 || is_exact, "--order needs --method canonical or equisat");
    if let Some(path) = &args.names {
        let is_input = path.canonicalize().is_ok_and(|path| args.file.canonicalize().is_ok_and(|input| input == path));
        ensure!(!is_input, "--names would overwrite the script {}", path_text(path));
        normalizer = normalizer.with_names();
    }
    let form = with_script(&args.file, |text| in_order(normalizer.normalize(text)?, args.order))?;
    context.warn_of_ignored_commands(&args.file, &form);
    let file = path_text(&args.file);
    if !form.is_exact() {
        args.budget.warn_inexact(&file, args.method, context);
    }
    if let Some(path) = &args.names {
        write_names(&form, path)?;
    }
    if context.format == Format::Table {
        context.print(|out| out.write_all(form.text()))?;
    } else {
        let text = String::from_utf8_lossy(form.text()).into_owned();
        let row =
            Normalized { file, method: args.method, hash: form.hash().to_string(), exact: form.is_exact(), form: text };
        context.emit(&row, || Table::of(&["file", "method", "hash", "exact", "form"], [&row]))?;
    }
    Ok(Outcome::Done)
}

fn write_names(form: &Form, path: &Path) -> anyhow::Result<()> {
    let mut text = Vec::new();
    if path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("csv")) {
        let mut table = Table::new(&["new", "old"]);
        form.names().iter().for_each(|(new, old)| table.push([new, old]));
        table.write_csv(&mut text)?;
    } else {
        let map = form.names().iter().map(|(new, old)| (new.clone(), old.as_str().into()));
        write_json(&mut text, &map.collect::<serde_json::Map<_, _>>())?;
    }
    write_file(path, &text)
}
