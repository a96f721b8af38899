//! `smtidx list`

use std::collections::HashSet;
use std::mem::{Discriminant, discriminant};
use std::path::{Path, PathBuf};

use clap::builder::{PossibleValuesParser, TypedValueParser};

use super::listing::{Choice, Layout};
use super::options::Budget;
use super::{Context, Outcome};
use crate::decide::{self, Held, Listing, Pruning, Reason, Redundant, Within};
use crate::report::{Table, counted};
use crate::source::path_text;

/// Files that are named, without `--all`, for each kind of reason to stay.
const HELD_SHOWN: usize = 3;

/// List the indexed files, one of each class, or those that can be deleted
#[derive(clap::Args)]
#[command(
    group = clap::ArgGroup::new("keeping").args(["unique", "redundant"]),
    after_help = "Examples:
  smtidx list --family QF_LIA --status unknown
  smtidx list --unique --logic QF_BV -0 | xargs -0 -n 1 z3
  smtidx list --redundant -0 | xargs -0 -r git rm"
)]
pub struct Args {
    #[command(flatten)]
    choice: Choice,
    /// Only the keeper of each class: one that is on disk and declares the most statuses
    #[arg(long)]
    unique: bool,
    /// The duplicates that can be deleted, each checked on disk against the file that stays
    #[arg(long)]
    redundant: bool,
    /// Keep one file of a class in each logic or family, and not one in the whole index
    #[arg(long, requires = "keeping",
        value_parser = PossibleValuesParser::new(["index", "logic", "family"]).try_map(|name| name.parse::<Within>()))]
    within: Option<Within>,
    /// With --redundant: name every duplicate that has to stay, with the reason
    #[arg(long, requires = "redundant", conflicts_with = "unique")]
    all: bool,
    #[command(flatten)]
    layout: Layout,
    #[command(flatten)]
    budget: Budget,
}

pub fn run(args: Args, context: &Context) -> anyhow::Result<Outcome> {
    let (index, listing, within) = (context.index()?, Listing::from(args.choice), args.within.unwrap_or_default());
    if args.redundant {
        let pruning = decide::redundant(&index, &listing, within, args.budget.steps)?;
        let roots = index.root_paths()?;
        drop(index);
        print_redundant(&pruning.redundant, args.layout, context)?;
        explain_held(&pruning.held, if args.all { usize::MAX } else { HELD_SHOWN }, context);
        warn_of_distant_keepers(&pruning.redundant, &roots, context);
        context.remark(summary(&pruning));
        return Ok(Outcome::Done);
    }
    let files = if args.unique { decide::unique(&index, &listing, within)? } else { decide::list(&index, &listing)? };
    drop(index);
    args.layout.print_files(&files, context)?;
    Ok(Outcome::Done)
}

fn print_redundant(rows: &[Redundant], layout: Layout, context: &Context) -> anyhow::Result<()> {
    let table = || {
        let mut table = Table::new(&["path", "keeper"]);
        rows.iter().for_each(|row| table.push([path_text(&row.file.path), path_text(&row.keeper)]));
        table
    };
    layout.print(rows, |row| &row.file.path, &["keeper"], table, context)
}

fn explain_held(held: &[Held], shown: usize, context: &Context) {
    let kind = |held: &Held| discriminant(&held.reason);
    let mut explained = HashSet::<Discriminant<Reason>>::new();
    for first in held {
        if !explained.insert(kind(first)) {
            continue;
        }
        let mut alike = held.iter().filter(|other| kind(other) == kind(first));
        for Held { file, reason } in alike.by_ref().take(shown) {
            context.warn(format_args!("{} is not listed: {reason}", path_text(&file.path)));
        }
        match alike.count() {
            0 => {}
            more => context.warn(format_args!("and {more} more for such a reason; --all names them")),
        }
    }
}

/// The other root may be a backup or a submission, which the library should not come to depend on.
fn warn_of_distant_keepers(rows: &[Redundant], roots: &[PathBuf], context: &Context) {
    let folders: HashSet<&Path> = roots.iter().map(PathBuf::as_path).filter(|root| root.is_dir()).collect();
    let root_of = |path: &Path| std::path::absolute(path).ok()?.ancestors().find_map(|above| folders.get(above));
    let distant = Vec::from_iter(rows.iter().filter(|row| root_of(&row.file.path) != root_of(&row.keeper)));
    if let Some(Redundant { file, keeper }) = distant.first() {
        context.warn(format_args!(
            "another root has the keeper of {}, such as {} for {}; to prune one library, index it alone",
            counted(distant.len(), "listed file"),
            path_text(keeper),
            path_text(&file.path)
        ));
    }
}

fn summary(Pruning { redundant, held }: &Pruning) -> String {
    let listed = format!("{} can be deleted", counted(redundant.len(), "file"));
    match held.len() {
        0 => format!("{listed}."),
        count => format!("{listed}; {} must stay.", counted(count, "other duplicate")),
    }
}
