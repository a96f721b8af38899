//! `smtidx split`

use super::{Context, Outcome};

#[derive(clap::Args)]
#[command(hide = true, after_help = "Example:\n  smtidx split")]
pub struct Args {}

pub fn run(_: Args, _: &Context) -> anyhow::Result<Outcome> {
    anyhow::bail!("this command is not available yet")
}
