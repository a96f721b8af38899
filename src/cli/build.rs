//! `smtidx build`

use std::path::PathBuf;
use std::sync::atomic::Ordering;

use super::options::{Budget, Sources};
use super::{Context, Outcome};
use crate::index::{BuildOptions, BuildSummary, Index, build};
use crate::normal::Method;
use crate::report::counted;
use crate::source::{Loading, Shard};

/// Failures that the build names; `smtidx errors` has them all.
const FAILURES_SHOWN: usize = 5;

/// Index folders, files and archives, or bring their index up to date
///
/// Reads .smt2 files, also compressed with zstd, gzip, xz or bzip2, and tar and zip archives of them. A second
/// build reads only what has changed, and drops the files that are gone. A file that cannot be read is recorded
/// for `smtidx errors`, and the build goes on.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  smtidx build ./non-incremental
  smtidx build release/*.tar.zst --exclude QF_BV --memory 4G
  smtidx build ./non-incremental --shard 0/8 --db shard-0.db")]
pub struct Args {
    /// Folders, files and archives [default: all that the index was built from]
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// The normal form, which is fixed when the index is created [default: equisat]
    #[arg(long, value_enum)]
    method: Option<Method>,
    #[command(flatten)]
    budget: Budget,
    #[command(flatten)]
    sources: Sources,
    /// Index only part I of N, counted from 0, for `smtidx merge`
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    /// Exit with 1 if a file could not be indexed
    #[arg(long)]
    strict: bool,
    /// Also report the CPU seconds of each stage
    #[arg(long)]
    timings: bool,
}

pub fn run(args: Args, context: &Context) -> anyhow::Result<Outcome> {
    let (paths, shard) = if args.paths.is_empty() {
        let index = Index::open(&context.db)?;
        (index.root_paths()?, args.shard.or(index.shard()?))
    } else {
        (args.paths, args.shard)
    };
    let mut loading = args.sources.loading(context)?;
    loading.selection.shard = shard;
    stop_on_signal(&loading, context);
    let options = BuildOptions { method: args.method, budget: args.budget.steps, loading, timed: args.timings };
    let summary = build(&context.db, &paths, &options);
    options.loading.progress.finish_and_clear();
    let summary = summary?;
    if summary.interrupted {
        context.error("interrupted; what was indexed is kept, and the next build resumes");
        return Ok(Outcome::Interrupted);
    }
    for error in &summary.unread {
        context.error(format_args!("{}; what the index held from it is kept", error.summary()));
    }
    if !context.quiet {
        warn(&summary, &paths, args.budget, context)?;
    }
    context.emit_record(&summary)?;
    Ok(Outcome::of(!summary.unread.is_empty(), args.strict && summary.failed > 0))
}

/// The first signal lets the scripts in work finish; the second ends the process, which is as safe.
fn stop_on_signal(loading: &Loading, context: &Context) {
    let (stop, progress, context) = (loading.stop.clone(), loading.progress.clone(), context.clone());
    // This fails where a signal is ignored, as under nohup, and then the signals stay as they are.
    let _ = ctrlc::try_set_handler(move || {
        if stop.swap(true, Ordering::Relaxed) {
            std::process::exit(Outcome::Interrupted as i32);
        }
        progress.finish_and_clear();
        context.note("finishing the scripts in work; interrupt again to stop at once");
    });
}

fn warn(summary: &BuildSummary, paths: &[PathBuf], budget: Budget, context: &Context) -> anyhow::Result<()> {
    if summary.files == 0 && summary.unread.is_empty() {
        context.warn("found no .smt2 file to index");
    }
    let index = Index::open(&context.db)?;
    // After a move, every file would pass for a duplicate of its former self.
    if summary.unread.is_empty() {
        context.warn_of_missing_roots(&index)?;
    }
    context.warn_if_suspect(&index, &context.db)?;
    if summary.failed > summary.unread.len() {
        index.failures_below(paths)?.iter().take(FAILURES_SHOWN).for_each(|failure| context.warn(failure));
        context.warn(format_args!("{} could not be indexed; see `smtidx errors`", counted(summary.failed, "file")));
    }
    summary.warnings.iter().take(FAILURES_SHOWN).for_each(|warning| context.warn(warning));
    if summary.warnings.len() > FAILURES_SHOWN {
        context.warn(format_args!("in all, {} go on after `exit`", counted(summary.warnings.len(), "file")));
    }
    if summary.inexact > 0 {
        let files = format!("{} (see `smtidx list --inexact`)", counted(summary.inexact, "file"));
        budget.warn_inexact(&files, index.method(), context);
    }
    Ok(())
}
