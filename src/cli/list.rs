//! `smtidx list`

use std::cmp::Reverse;
use std::io::{self, IsTerminal, Write};
use std::os::unix::ffi::OsStrExt;

use super::{Context, Outcome};
use crate::index::{Filter, IndexedFile, into_classes};
use crate::report::{Table, brief, printable};
use crate::source::path_text;

/// Digits of a hash in the table; `smtidx show` takes them.
const SHORT_HASH: usize = 12;

/// List the indexed files
#[derive(clap::Args)]
#[command(after_help = "Examples:
  smtidx list --family QF_LIA --status unknown
  smtidx list --unique --logic QF_BV -0 | xargs -0 -n 1 z3")]
pub struct Args {
    #[command(flatten)]
    filter: Filter,
    /// Only files that declare this status for some query
    #[arg(long, value_parser = ["sat", "unsat", "unknown"])]
    status: Option<String>,
    /// Only files whose form is inexact
    #[arg(long)]
    inexact: bool,
    /// One file of each class: the first of those that know the most statuses
    #[arg(long)]
    unique: bool,
    /// Print only the paths, one a line
    #[arg(long, conflicts_with = "format")]
    paths: bool,
    /// Print only the paths, each ended by a zero byte, for `xargs -0`
    #[arg(short = '0', long, conflicts_with = "format")]
    null: bool,
}

pub fn run(args: Args, context: &Context) -> anyhow::Result<Outcome> {
    let mut files = context.index()?.files(&args.filter)?;
    let has_status = |file: &IndexedFile, wanted: &str| file.statuses.iter().any(|status| status.name() == wanted);
    files.retain(|file| {
        !(args.inexact && file.exact) && args.status.as_deref().is_none_or(|wanted| has_status(file, wanted))
    });
    if args.unique {
        let classes = into_classes(files).into_iter();
        files = classes
            .filter_map(|class| class.members.into_iter().min_by_key(|file| Reverse(file.known_statuses())))
            .collect();
        files.sort_by(|a, b| a.path.as_os_str().cmp(b.path.as_os_str()));
    }
    if args.paths || args.null {
        return print_paths(&files, args.null, context);
    }
    context.emit_with(
        &files,
        || Table::of(&["path", "hash", "logic", "family", "status", "exact", "size"], &files),
        |out| write_table(out, &files),
    )?;
    Ok(Outcome::Done)
}

fn write_table(out: &mut dyn Write, files: &[IndexedFile]) -> io::Result<()> {
    let mut table = Table::new(&["hash", "logic", "status", "path"]);
    for file in files {
        let (hash, logic) =
            (file.hash.get(..SHORT_HASH).unwrap_or_default(), file.logic.as_deref().unwrap_or_default());
        table.push([hash, logic, &brief(&file.statuses), &path_text(&file.path)]);
    }
    table.write_aligned(out)
}

fn print_paths(files: &[IndexedFile], null: bool, context: &Context) -> anyhow::Result<Outcome> {
    if !null && let Some(file) = files.iter().find(|file| file.path.as_os_str().as_bytes().contains(&b'\n')) {
        anyhow::bail!("{} has a line end in its name, and would pass for two paths; use --null", path_text(&file.path));
    }
    let is_terminal = io::stdout().is_terminal();
    context.print(|out| {
        files.iter().try_for_each(|file| {
            match is_terminal {
                true => out.write_all(printable(&path_text(&file.path)).as_bytes())?,
                false => out.write_all(file.path.as_os_str().as_bytes())?,
            }
            out.write_all(if null { b"\0" } else { b"\n" })
        })
    })?;
    Ok(Outcome::Done)
}
