//! `smtidx select`

use std::collections::HashSet;
use std::num::NonZeroUsize;

use super::listing::{Choice, Layout, announce_templates};
use super::options::parse_similarity;
use super::{Context, Outcome};
use crate::decide::{DEFAULT_NEAR, Quota, select};
use crate::report::counted;

/// Draw a varied set of benchmarks without duplicates
///
/// No template or near cluster is drawn twice while another has not been drawn, and the families take turns. The same
/// library and seed give the same set.
#[derive(clap::Args)]
#[command(
    group = clap::ArgGroup::new("quota").args(["count", "per_logic"]).required(true),
    after_help = "Examples:
  smtidx select --count 500 --seed 7
  smtidx select --per-logic 300 --seed 2025 --paths > selection.txt"
)]
pub struct Args {
    /// Draw N files in all
    #[arg(long, value_name = "N")]
    count: Option<NonZeroUsize>,
    /// Draw N files from each logic
    #[arg(long, value_name = "N")]
    per_logic: Option<NonZeroUsize>,
    /// Decides every random choice
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// The similarity that puts two files in one cluster
    #[arg(long, value_name = "T", value_parser = parse_similarity, default_value_t = DEFAULT_NEAR)]
    near: f64,
    #[command(flatten)]
    choice: Choice,
    #[command(flatten)]
    layout: Layout,
}

pub fn run(args: Args, context: &Context) -> anyhow::Result<Outcome> {
    let quota = match args.per_logic {
        Some(count) => Quota::PerLogic(count.get()),
        None => Quota::Total(args.count.map_or(0, NonZeroUsize::get)),
    };
    let index = context.index()?;
    announce_templates(&index, context)?;
    let files = select(&index, &args.choice.into(), quota, args.seed, args.near)?;
    drop(index);
    args.layout.print_files(&files, context)?;
    if let Some(count) = args.count.filter(|count| files.len() < count.get()) {
        context.warn(format_args!("asked for {count}, but found only {}", counted(files.len(), "different problem")));
    }
    let logics: HashSet<_> = files.iter().map(|file| &file.logic).collect();
    let families: HashSet<_> = files.iter().map(|file| (&file.logic, &file.family)).collect();
    context.remark(format_args!(
        "{} from {} in {}.",
        counted(files.len(), "file"),
        counted(families.len(), "family"),
        counted(logics.len(), "logic")
    ));
    Ok(Outcome::Done)
}
