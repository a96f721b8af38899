//! `smtidx scramble`

use std::borrow::Cow;
use std::path::PathBuf;

use serde::Serialize;

use super::{Context, Outcome};
use crate::report::Table;
use crate::source::{path_text, with_script};
use crate::study::{Scheme, scramble};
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
    /// Decides every random choice
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
}

#[derive(Serialize)]
struct Scrambled<'a> {
    file: String,
    scheme: Scheme,
    seed: u64,
    script: Cow<'a, str>,
}

pub fn run(args: Args, context: &Context) -> anyhow::Result<Outcome> {
    let scrambled = with_script(&args.file, |text| scramble(text, args.scheme, args.seed, &mut Pool::default()))?;
    let Args { file, scheme, seed } = args;
    let row = Scrambled { file: path_text(&file), scheme, seed, script: String::from_utf8_lossy(&scrambled) };
    let csv = || Table::of(&["file", "scheme", "seed", "script"], [&row]);
    context.emit_with(&row, csv, |out| out.write_all(&scrambled))?;
    Ok(Outcome::Done)
}
