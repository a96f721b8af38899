//! The command line: one file a command, each with its `Args` and a `run`.

mod audit;
mod context;
mod experiment;
mod explain;
mod hash;
mod manual;
mod normalize;
mod options;
mod scramble;
mod stability;

use std::io;
use std::process::ExitCode;

use clap::{Parser, Subcommand};

use context::Context;

/// Index SMT-LIB benchmark collections by an exact normal form
#[derive(Parser)]
#[command(name = "smtidx", version, max_term_width = 100, after_help = AFTER_HELP)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    context: Context,
}

const AFTER_HELP: &str = "Example:
  smtidx build ./non-incremental
  smtidx dups --family QF_LIA
  smtidx status

Exit status: 0 for yes or done, 1 for a negative answer, 2 for an error.";

#[derive(Subcommand)]
enum Command {
    Hash(hash::Args),
    Explain(explain::Args),
    Normalize(normalize::Args),
    Scramble(scramble::Args),
    Audit(audit::Args),
    Stability(stability::Args),
    Completions(manual::CompletionsArgs),
    Man(manual::ManArgs),
}

impl Command {
    fn run(self, context: &Context) -> anyhow::Result<Outcome> {
        match self {
            Command::Hash(args) => hash::run(args, context),
            Command::Explain(args) => explain::run(args, context),
            Command::Normalize(args) => normalize::run(args, context),
            Command::Scramble(args) => scramble::run(args, context),
            Command::Audit(args) => audit::run(args, context),
            Command::Stability(args) => stability::run(args, context),
            Command::Completions(args) => manual::completions(args, context),
            Command::Man(args) => manual::man(args, context),
        }
    }
}

/// How a command ended. Of several, the greatest counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Outcome {
    Done = 0,
    /// The answer is no.
    Negative = 1,
    /// Something went wrong, and the command has already said what.
    Failed = 2,
}

impl Outcome {
    /// The exit status of a command that went on after errors.
    fn of(failed: bool, negative: bool) -> Outcome {
        match (failed, negative) {
            (true, _) => Outcome::Failed,
            (false, true) => Outcome::Negative,
            (false, false) => Outcome::Done,
        }
    }
}

/// Runs the `smtidx` program on the arguments of this process.
pub fn main() -> ExitCode {
    let Cli { command, context } = Cli::parse();
    let outcome = context.start_threads().and_then(|()| command.run(&context)).unwrap_or_else(|error| {
        if is_broken_pipe(&error) {
            return Outcome::Done;
        }
        context.error(format_args!("{error:#}"));
        Outcome::Failed
    });
    ExitCode::from(outcome as u8)
}

fn is_broken_pipe(error: &anyhow::Error) -> bool {
    error.chain().filter_map(|cause| cause.downcast_ref()).any(|io: &io::Error| io.kind() == io::ErrorKind::BrokenPipe)
}

#[cfg(test)]
mod tests {
    use clap::CommandFactory;

    #[test]
    fn every_command_has_an_example_in_its_help() {
        super::Cli::command().debug_assert();
        for command in super::Cli::command().get_subcommands() {
            let help = command.clone().render_long_help().to_string();
            assert!(help.contains(&format!("smtidx {}", command.get_name())), "{} has no example", command.get_name());
        }
    }
}
