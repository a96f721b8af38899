//! `smtidx scramble`

use std::path::PathBuf;

use super::{Context, Outcome};
use crate::source::with_script;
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

pub fn run(args: Args, context: &Context) -> anyhow::Result<Outcome> {
    let scrambled = with_script(&args.file, |text| scramble(text, args.scheme, args.seed, &mut Pool::default()))?;
    context.print(|out| out.write_all(&scrambled))?;
    Ok(Outcome::Done)
}
