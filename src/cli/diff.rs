//! `smtidx diff`

use std::io::{self, Write};
use std::path::PathBuf;

use serde::Serialize;

use super::{Context, Outcome};
use crate::index::{Change, Diff, IndexError, diff};
use crate::report::{Paths, Table, brief};
use crate::source::path_text;
use crate::term::Status;

/// Files that the table shows of one kind without `--all`.
const FILES_SHOWN: usize = 20;

/// Compare two releases: what was added, removed, moved or changed, and which statuses changed
///
/// Files are matched by their paths below their roots; only the two indexes are read. A file has moved if its problem
/// is at a new path, and has changed if its path holds another problem. Exits with 1 if there is a difference.
#[derive(clap::Args)]
#[command(after_help = "Example:
  smtidx build release-2024 --db 2024.db
  smtidx build release-2025 --db 2025.db
  smtidx diff 2024.db 2025.db")]
pub struct Args {
    /// The index of the earlier release
    old: PathBuf,
    /// The index of the later release
    new: PathBuf,
    /// Show every file in the table, as JSON and CSV always do
    #[arg(long)]
    all: bool,
}

#[derive(Serialize)]
struct Row<'a> {
    change: &'a str,
    #[serde(flatten)]
    file: &'a Change,
}

pub fn run(args: Args, context: &Context) -> anyhow::Result<Outcome> {
    let [old, new] = [&args.old, &args.new].map(|db| {
        context.open(db).map_err(|error| match error {
            IndexError::Missing(_) => IndexError::Refused(format!(
                "there is no index at {0}; make one with `smtidx build FOLDER --db {0}`",
                path_text(db)
            )),
            IndexError::Storage(cause) => IndexError::Refused(format!("{}: {cause}", path_text(db))),
            other => other,
        })
    });
    let diff = diff(&old?, &new?)?;
    let rows = diff.lists().into_iter().flat_map(|(change, files)| files.iter().map(move |file| Row { change, file }));
    let csv = || Table::of(&["change", "path", "from", "hash", "status", "old_hash", "old_status"], rows);
    context.emit_with(&diff, csv, |out| write(out, &diff, if args.all { usize::MAX } else { FILES_SHOWN }))?;
    let counts = diff.lists().map(|(name, files)| format!("{} {}", files.len(), name.replace('_', " ")));
    context.remark(if diff.is_empty() { "No difference.".into() } else { counts.join(", ") + "." });
    Ok(Outcome::of(false, !diff.is_empty()))
}

fn write(out: &mut dyn Write, diff: &Diff, shown: usize) -> io::Result<()> {
    for (name, files) in diff.lists().into_iter().filter(|(_, files)| !files.is_empty()) {
        let (files, hidden) = files.split_at(shown.min(files.len()));
        let paths = Paths::of(files.iter().flat_map(|file| std::iter::once(&file.path).chain(&file.from)));
        writeln!(out, "{} ({})", name.replace('_', " "), files.len() + hidden.len())?;
        paths.write_folder(out)?;
        for file in files {
            paths.write_line(out, "  ", &file.path, &statuses(file))?;
            file.from.iter().try_for_each(|from| paths.write_line(out, "    from ", from, ""))?;
        }
        if !hidden.is_empty() {
            writeln!(out, "  ... and {} more; --all shows them", hidden.len())?;
        }
        writeln!(out)?;
    }
    Ok(())
}

/// How the declared statuses changed, if they did.
fn statuses(file: &Change) -> String {
    let short =
        |joined: &str| brief(&joined.split(',').filter_map(|name| Status::parse(name.as_bytes())).collect::<Vec<_>>());
    match (&file.old_status, &file.status) {
        (Some(old), Some(new)) if old != new => format!("  {} -> {}", short(old), short(new)),
        _ => String::new(),
    }
}
