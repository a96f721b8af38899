//! `smtidx scramble`

use std::borrow::Cow;
use std::path::PathBuf;

use serde::Serialize;

use super::{Context, Outcome};
use crate::report::Table;
use crate::source::{path_text, with_script};
use crate::study::{Rewrite, Scheme, scramble_without};
use crate::term::Pool;

/// Print a scrambled copy of a script, without its status
#[derive(clap::Args)]
#[command(after_help = "Example:\n  smtidx scramble --scheme 2016 --seed 7 a.smt2 > scrambled.smt2")]
pub struct Args {
    /// A script, or - for standard input
    file: PathBuf,
    /// The scrambling algorithm
    #[arg(long, value_enum, default_value_t = Scheme::New)]
    scheme: Scheme,
    #[command(flatten)]
    without: Without,
    /// Decides every random choice
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
}

#[derive(clap::Args)]
pub struct Without {
    /// Switch these parts of the scheme strong off
    #[arg(long, value_enum, value_name = "REWRITE", value_delimiter = ',')]
    without: Vec<Rewrite>,
}

impl Without {
    pub fn rewrites(&self, scheme: Scheme) -> anyhow::Result<Vec<Rewrite>> {
        anyhow::ensure!(self.without.is_empty() || scheme == Scheme::Strong, "--without needs --scheme strong");
        Ok(self.without.clone())
    }
}

#[derive(Serialize)]
struct Scrambled<'a> {
    file: String,
    scheme: Scheme,
    seed: u64,
    script: Cow<'a, str>,
}

pub fn run(args: Args, context: &Context) -> anyhow::Result<Outcome> {
    let Args { file, scheme, without, seed } = args;
    let without = without.rewrites(scheme)?;
    let scrambled = with_script(&file, |text| scramble_without(&without, text, scheme, seed, &mut Pool::default()))?;
    scrambled.warning.iter().for_each(|warning| context.warn(format_args!("{}: {warning}", path_text(&file))));
    let scrambled = scrambled.text;
    let row = Scrambled { file: path_text(&file), scheme, seed, script: String::from_utf8_lossy(&scrambled) };
    let csv = || Table::of(&["file", "scheme", "seed", "script"], [&row]);
    context.emit_with(&row, csv, |out| out.write_all(&scrambled))?;
    Ok(Outcome::Done)
}
