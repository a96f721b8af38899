//! What `audit` and `stability` share: choosing benchmarks, grouping results, running commands.

use std::collections::{BTreeMap, BTreeSet};
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context as _, bail, ensure};

use super::Context;
use super::options::Sources;
use crate::report::counted;
use crate::source::{FileError, Visited, family, is_stdin, path_text, visit};
use crate::study::{Clock, External, Failure, abort_commands, leading_logic, sample};
use crate::syntax::ScriptError;

/// Warnings of one kind that are shown in full.
const SHOWN: usize = 10;

#[derive(clap::Args)]
pub struct Benchmarks {
    /// Folders, files and archives
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Take at most N benchmarks, at random
    #[arg(long, value_name = "N")]
    sample: Option<NonZeroUsize>,
    /// Take at most N benchmarks of each family, at random
    #[arg(long, value_name = "N")]
    per_family: Option<NonZeroUsize>,
    /// Decides the sample and the scrambles
    #[arg(long, value_name = "N", default_value_t = 1)]
    pub seed: u64,
    #[command(flatten)]
    sources: Sources,
}

impl Benchmarks {
    /// The results of `work` on the chosen benchmarks. One that it refuses is left out, with a warning.
    pub fn measure<S: Send, T: Send>(
        &self,
        context: &Context,
        new_state: impl Fn() -> S + Sync,
        work: impl Fn(&mut S, &[u8]) -> Result<T, ScriptError> + Sync,
    ) -> anyhow::Result<Vec<(PathBuf, T)>> {
        Ok(self.measure_and_study(context, new_state, work, |_, _, _| None::<()>)?.0)
    }

    /// As [`Benchmarks::measure`], with what `study` makes of every benchmark, given whether it is chosen.
    #[expect(clippy::type_complexity)]
    pub fn measure_and_study<S: Send, T: Send, U: Send>(
        &self,
        context: &Context,
        new_state: impl Fn() -> S + Sync,
        work: impl Fn(&mut S, &[u8]) -> Result<T, ScriptError> + Sync,
        study: impl Fn(&mut S, &[u8], bool) -> Option<U> + Sync,
    ) -> anyhow::Result<(Vec<(PathBuf, T)>, Vec<U>)> {
        let chosen = self.sample.or(self.per_family).map(|_| self.choose(context)).transpose()?;
        let is_chosen = |path: &Path| chosen.as_ref().is_none_or(|chosen| chosen.contains(path));
        let visited = visit(&self.paths, &self.sources.loading(context)?, new_state, |state, path, text| {
            Ok((is_chosen(path).then(|| work(state, text)).transpose()?, study(state, text, is_chosen(path))))
        })?;
        let (mut results, mut studied, mut refused) = (Vec::new(), Vec::new(), Vec::new());
        for Visited { path, result } in visited {
            match result {
                Ok((result, seen)) => {
                    results.extend(result.map(|result| (path, result)));
                    studied.extend(seen);
                }
                Err(error) if is_chosen(&path) => refused.push(FileError { path, error }),
                Err(_) => {}
            }
        }
        if let ([], [first, ..]) = (&results[..], &refused[..]) {
            bail!("no benchmark could be used: {first}");
        }
        ensure!(!results.is_empty(), "found no benchmarks");
        warn_of(context, refused.iter().map(ToString::to_string).collect(), "left out");
        Ok((results, studied))
    }

    fn choose(&self, context: &Context) -> anyhow::Result<BTreeSet<PathBuf>> {
        ensure!(!self.paths.iter().any(|path| is_stdin(path)), "a sample cannot be taken from standard input");
        let listed = visit(
            &self.paths,
            &self.sources.loading(context)?,
            || (),
            |(), path, text| Ok(family_name(path, leading_logic(text).as_deref())),
        )?;
        let files = listed.into_iter().map(|file| (file.path, file.result.unwrap_or_default()));
        let limit = |limit: Option<NonZeroUsize>| limit.map_or(usize::MAX, usize::from);
        Ok(sample(files.collect(), limit(self.per_family), limit(self.sample), self.seed))
    }
}

pub fn warn_of(context: &Context, warnings: Vec<String>, what: &str) {
    warnings.iter().take(SHOWN).for_each(|warning| context.warn(warning));
    if !warnings.is_empty() {
        context.warn(format_args!("{what} {}", counted(warnings.len(), "benchmark")));
    }
}

/// Warns of the benchmarks on which the `role` command failed. It is an error if it never started.
pub fn report_failures<'a>(
    context: &Context,
    role: &str,
    runs: impl Iterator<Item = (&'a PathBuf, Option<&'a Failure>)>,
) -> anyhow::Result<()> {
    let mut runs: Vec<_> = runs.collect();
    if runs.iter().all(|run| matches!(run.1, Some(Failure::NotStarted(_))))
        && let Some((_, Some(failure))) = runs.first()
    {
        bail!("the {role} cannot be run: {failure}");
    }
    let count = runs.len();
    runs.retain(|run| run.1.is_some());
    let always_failed = count > 0 && runs.len() == count;
    runs.dedup_by_key(|run| run.0);
    let warning = |&(path, failure): &(&PathBuf, Option<&Failure>)| {
        Some(format!("{}: the {role} failed: {}", path_text(path), failure?))
    };
    warn_of(context, runs.iter().filter_map(warning).collect(), &format!("the {role} failed on"));
    if always_failed {
        context.note(format_args!(
            "The {role} gets each script on standard input; write {{file}} where it needs a file name."
        ));
    }
    Ok(())
}

/// The results under each name that `group_of` gives, in the order of the names.
pub fn grouped<T>(results: &[(PathBuf, T)], group_of: impl Fn(&Path, &T) -> String) -> BTreeMap<String, Vec<&T>> {
    let mut groups: BTreeMap<String, Vec<&T>> = BTreeMap::new();
    for (path, result) in results {
        groups.entry(group_of(path, result)).or_default().push(result);
    }
    groups
}

/// The name of the row for a logic.
pub fn logic_name(logic: Option<&str>) -> String {
    logic.unwrap_or("(none)").to_owned()
}

/// One submission has a family in each of its logics.
pub fn family_name(path: &Path, logic: Option<&str>) -> String {
    logic.map(|logic| format!("{logic}/")).unwrap_or_default() + &family(path, logic)
}

/// The name of the row for all benchmarks. `ALL` is a logic.
pub const TOTAL: &str = "(total)";

#[derive(clap::Args)]
pub struct TimeLimit {
    /// Wall time for each run of a command; then it is killed with its children
    #[arg(long, visible_alias = "time-limit", value_name = "SECONDS", default_value = "60", value_parser = parse_seconds)]
    timeout: Duration,
    /// Limit and measure processor time in place of wall time, as on a busy machine (Linux)
    #[arg(long)]
    cpu_time: bool,
}

impl TimeLimit {
    pub fn on(&self, command: String) -> External {
        let clock = if self.cpu_time { Clock::Processor } else { Clock::Wall };
        External { clock, ..External::new(command, self.timeout) }
    }
}

fn parse_seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.strip_suffix('s').unwrap_or(text).parse().ok();
    let limit = seconds.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    limit.filter(|limit| !limit.is_zero()).ok_or("expected a positive number of seconds")
}

/// Makes Ctrl-C and termination end the user's commands too.
pub fn end_commands_on_interrupt() -> anyhow::Result<()> {
    ctrlc::set_handler(|| abort_commands(|| std::process::exit(130))).context("cannot handle interrupts")
}
