//! `smtidx merge`, `roots`, `verify` and `upgrade`: the care of an index as a whole.

use std::path::PathBuf;

use serde_json::json;

use super::options::Budget;
use super::{Context, Outcome};
use crate::index::{self, Index};
use crate::report::{Table, counted, write_wrapped};
use crate::source::path_text;

/// Merge indexes, such as the shards of one library, into --db
///
/// Refuses, before it writes, if their methods differ, a shard is missing or a build did not finish.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  smtidx merge shard-*.db --db library.db")]
pub struct MergeArgs {
    /// The indexes to copy from
    #[arg(required = true, value_name = "DB")]
    sources: Vec<PathBuf>,
    /// Merge even if a shard is missing or unfinished
    #[arg(long)]
    partial: bool,
    /// Copy only imports and solvers' answers, and leave the files of --db as they are
    #[arg(long, conflicts_with = "partial")]
    evidence_only: bool,
}

pub fn merge(args: MergeArgs, context: &Context) -> anyhow::Result<Outcome> {
    let summary = match args.evidence_only {
        true => index::merge_evidence(&context.db, &args.sources)?,
        false => index::merge(&context.db, &args.sources, args.partial)?,
    };
    summary.gaps.iter().for_each(|gap| context.warn(gap));
    context.warn_if_suspect(&Index::open(&context.db)?, &context.db)?;
    context.emit_record(&summary)?;
    Ok(Outcome::Done)
}

/// List the folders, files and archives that the index was built from, or move or remove some
///
/// An index that is moved or copied together with its library follows it without --move.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  smtidx roots
  smtidx roots --move /mnt/old-disk/library /data/library
  smtidx roots --remove /mnt/old-release")]
pub struct RootsArgs {
    /// Tell the index that a root, a folder above it or a part of it is now at NEW; no file on disk is touched
    #[arg(long = "move", value_names = ["OLD", "NEW"], num_args = 2, action = clap::ArgAction::Set)]
    moved: Vec<PathBuf>,
    /// Drop these roots, or parts of roots, from the index; no file on disk is touched
    #[arg(long, value_name = "PATH", num_args = 1.., conflicts_with = "moved")]
    remove: Vec<PathBuf>,
}

pub fn roots(args: RootsArgs, context: &Context) -> anyhow::Result<Outcome> {
    if let [old, new] = &args.moved[..] {
        let moved = index::move_root(&context.db, old, new)?;
        if moved == 0 {
            context.warn(format_args!(
                "the index has no file at {}; it has {} already",
                path_text(old),
                path_text(new)
            ));
        }
        context.emit_record(&json!({"moved": moved}))?;
    } else if args.remove.is_empty() {
        let roots = context.index()?.roots()?;
        context.emit(&roots, || Table::of(&["files", "present", "path"], &roots))?;
    } else {
        context.emit_record(&json!({"removed": index::remove_roots(&context.db, &args.remove)?}))?;
    }
    Ok(Outcome::Done)
}

/// Check the index's tables, and every stored form against its hash
///
/// Exits with 1 if something is damaged.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  smtidx verify --db library.db")]
pub struct VerifyArgs {}

pub fn verify(_: VerifyArgs, context: &Context) -> anyhow::Result<Outcome> {
    let verification = Index::open(&context.db)?.verify();
    let problems = &verification.problems;
    context.emit_with(
        &verification,
        || Table::of(&["problem"], problems.iter().map(|problem| json!({"problem": problem}))),
        |out| {
            problems.iter().try_for_each(|problem| write_wrapped(out, 0, problem))?;
            writeln!(out, "{} checked, {}", counted(verification.forms, "form"), counted(problems.len(), "problem"))
        },
    )?;
    Ok(Outcome::of(false, !problems.is_empty()))
}

/// Bring an index of an earlier release up to date from its stored forms, without the files
#[derive(clap::Args)]
#[command(after_help = "Example:\n  smtidx upgrade --db library.db")]
pub struct UpgradeArgs {
    #[command(flatten)]
    budget: Budget,
}

pub fn upgrade(args: UpgradeArgs, context: &Context) -> anyhow::Result<Outcome> {
    let renewal = index::upgrade(&context.db, args.budget.steps)?;
    if renewal.kept > 0 {
        context.warn(format_args!("{} could not be renewed; build their files again", counted(renewal.kept, "form")));
    }
    context.warn_if_suspect(&Index::open(&context.db)?, &context.db)?;
    context.emit_record(&renewal)?;
    Ok(Outcome::Done)
}
