//! `smtidx completions` and `smtidx man`, both made from the definition that `--help` prints.

use std::path::PathBuf;

use anyhow::Context as _;
use clap::CommandFactory;

use super::{Cli, Context, Outcome};

/// Print a completion script for a shell
#[derive(clap::Args)]
#[command(after_help = "Example:\n  smtidx completions bash > ~/.local/share/bash-completion/completions/smtidx")]
pub struct CompletionsArgs {
    /// The shell
    shell: clap_complete::Shell,
}

/// Print the manual page, or write one for each command
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  smtidx man | man -l -\n  smtidx man --dir ~/.local/share/man/man1")]
pub struct ManArgs {
    /// Write smtidx.1, smtidx-build.1 and so on into this folder
    #[arg(long, value_name = "FOLDER")]
    dir: Option<PathBuf>,
}

pub fn completions(args: CompletionsArgs, context: &Context) -> anyhow::Result<Outcome> {
    // The generator panics on a failed write, so it gets a buffer.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut Cli::command(), "smtidx", &mut script);
    context.print(|out| out.write_all(&script))?;
    Ok(Outcome::Done)
}

pub fn man(args: ManArgs, context: &Context) -> anyhow::Result<Outcome> {
    match args.dir {
        Some(dir) => std::fs::create_dir_all(&dir)
            .and_then(|()| clap_mangen::generate_to(Cli::command(), &dir))
            .with_context(|| format!("cannot write to {}", dir.display()))?,
        None => context.print(|out| clap_mangen::Man::new(Cli::command()).render(out))?,
    }
    Ok(Outcome::Done)
}
