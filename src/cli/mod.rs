//! The command line: one file a command, each with its `Args` and a `run`.

mod adapters;
mod audit;
mod build;
mod check;
mod context;
mod diff;
mod dups;
mod errors;
mod experiment;
mod explain;
mod hash;
mod help;
mod list;
mod listing;
mod lookup;
mod maintain;
mod manual;
mod normalize;
mod options;
mod output;
mod report;
mod scramble;
mod select;
mod show;
mod similar;
mod solve;
mod solvers;
mod split;
mod stability;
mod stats;
mod status;
mod theories;

use std::ffi::OsString;
use std::process::ExitCode;

use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};

use crate::index::IndexError;
use crate::source::path_text;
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
    Build(build::Args),
    Errors(errors::Args),
    Stats(stats::Args),
    Dups(dups::Args),
    Status(status::Args),
    Lookup(lookup::Args),
    List(list::Args),
    Show(show::Args),
    Hash(hash::Args),
    Similar(similar::Args),
    Explain(explain::Args),
    Check(check::Args),
    Diff(diff::Args),
    Normalize(normalize::Args),
    Scramble(scramble::Args),
    Audit(audit::Args),
    Stability(stability::Args),
    Solve(solve::Args),
    Solvers(solvers::Args),
    Select(select::Args),
    Split(split::Args),
    Merge(maintain::MergeArgs),
    Roots(maintain::RootsArgs),
    Verify(maintain::VerifyArgs),
    Upgrade(maintain::UpgradeArgs),
    Report(report::Args),
    Theories(theories::Args),
    Completions(manual::CompletionsArgs),
    Man(manual::ManArgs),
}

impl Command {
    fn run(self, context: &Context) -> anyhow::Result<Outcome> {
        match self {
            Command::Build(args) => build::run(args, context),
            Command::Errors(args) => errors::run(args, context),
            Command::Stats(args) => stats::run(args, context),
            Command::Dups(args) => dups::run(args, context),
            Command::Status(args) => status::run(args, context),
            Command::Lookup(args) => lookup::run(args, context),
            Command::List(args) => list::run(args, context),
            Command::Show(args) => show::run(args, context),
            Command::Hash(args) => hash::run(args, context),
            Command::Similar(args) => similar::run(args, context),
            Command::Explain(args) => explain::run(args, context),
            Command::Check(args) => check::run(args, context),
            Command::Diff(args) => diff::run(args, context),
            Command::Normalize(args) => normalize::run(args, context),
            Command::Scramble(args) => scramble::run(args, context),
            Command::Audit(args) => audit::run(args, context),
            Command::Stability(args) => stability::run(args, context),
            Command::Solve(args) => solve::run(args, context),
            Command::Solvers(args) => solvers::run(args, context),
            Command::Select(args) => select::run(args, context),
            Command::Split(args) => split::run(args, context),
            Command::Merge(args) => maintain::merge(args, context),
            Command::Roots(args) => maintain::roots(args, context),
            Command::Verify(args) => maintain::verify(args, context),
            Command::Upgrade(args) => maintain::upgrade(args, context),
            Command::Report(args) => report::run(args, context),
            Command::Theories(args) => theories::run(args, context),
            Command::Completions(args) => manual::completions(args, context),
            Command::Man(args) => manual::man(args, context),
        }
    }
}

/// How a command ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Outcome {
    Done = 0,
    /// The answer is no.
    Negative = 1,
    /// Something went wrong, and the command has already said what.
    Failed = 2,
    /// As a shell reports Ctrl-C.
    Interrupted = 130,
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
    ExitCode::from(run(std::env::args_os()))
}

/// Runs the `smtidx` program on `arguments`, the first of which is its name, and returns the exit status.
pub fn run(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    let mut definition = help::grouped(Cli::command());
    let parsed = definition.try_get_matches_from_mut(arguments).and_then(|matches| Cli::from_arg_matches(&matches));
    let Cli { command, context } = parsed.unwrap_or_else(|error| error.format(&mut definition).exit());
    let outcome = context.start_threads().and_then(|()| command.run(&context));
    if matches!(outcome, Ok(Outcome::Done | Outcome::Negative)) {
        context.warn_of_unmatched_globs();
    }
    let outcome = outcome.unwrap_or_else(|error| {
        match error.downcast_ref() {
            Some(IndexError::Storage(cause)) => context.error(format_args!("{}: {cause}", path_text(&context.db))),
            _ => context.error(format_args!("{error:#}")),
        }
        Outcome::Failed
    });
    outcome as u8
}

#[cfg(test)]
mod tests {
    use clap::CommandFactory;

    #[test]
    fn every_command_has_an_example_in_its_help() {
        super::Cli::command().debug_assert();
        let mut cli = super::Cli::command().disable_help_subcommand(true);
        cli.build();
        for command in cli.get_subcommands() {
            let help = command.clone().render_long_help().to_string();
            assert!(help.contains(&format!("smtidx {}", command.get_name())), "{} has no example", command.get_name());
        }
    }
}
