//! The flags and the output of the commands that print a list of indexed files.

use std::io::{self, IsTerminal};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use serde::Serialize;

use super::Context;
use crate::decide::{Listing, missing_templates};
use crate::index::{Filter, Index, IndexedFile};
use crate::report::{Table, brief, printable};
use crate::source::path_text;
use crate::term::Status;

/// Digits of a hash in the table; `smtidx show` takes them.
const SHORT_HASH: usize = 12;

const CSV_COLUMNS: [&str; 8] = ["path", "hash", "logic", "family", "status", "exact", "size", "known"];

#[derive(clap::Args)]
pub struct Choice {
    #[command(flatten)]
    filter: Filter,
    /// Only files that declare this status for some query
    #[arg(long, value_parser = status_parser())]
    status: Option<Status>,
    /// Only files with this status for some query, declared or inferred
    #[arg(long, value_name = "STATUS", value_parser = status_parser())]
    known: Option<Status>,
    /// Only files whose form is inexact
    #[arg(long)]
    inexact: bool,
}

fn status_parser() -> impl TypedValueParser<Value = Status> {
    let names = PossibleValuesParser::new(["sat", "unsat", "unknown"]);
    names.try_map(|name| Status::parse(name.as_bytes()).ok_or("not a status"))
}

impl From<Choice> for Listing {
    fn from(Choice { filter, status, known, inexact }: Choice) -> Listing {
        Listing { filter, status, known, inexact }
    }
}

#[derive(clap::Args, Clone, Copy)]
pub struct Layout {
    /// Print only the paths, one a line
    #[arg(long, conflicts_with = "format")]
    paths: bool,
    /// Print only the paths, each ended by a zero byte, for `xargs -0`
    #[arg(short = '0', long, conflicts_with = "format")]
    null: bool,
}

impl Layout {
    pub fn is_paths(self) -> bool {
        self.paths || self.null
    }

    pub fn print_files(self, files: &[IndexedFile], context: &Context) -> anyhow::Result<()> {
        let table = || {
            let knows_more = files.iter().any(|file| file.known != file.statuses);
            let known: &[&str] = if knows_more { &["known"] } else { &[] };
            let mut table = Table::new(&[&["hash", "logic", "status"], known, &["path"]].concat());
            for file in files {
                let (hash, logic) =
                    (file.hash.get(..SHORT_HASH).unwrap_or_default(), file.logic.as_deref().unwrap_or_default());
                let known = knows_more.then(|| brief(&file.known));
                let cells = [hash.into(), logic.into(), brief(&file.statuses)];
                table.push(cells.into_iter().chain(known).chain([path_text(&file.path)]));
            }
            table
        };
        self.print(files, |file| &file.path, &[], table, context)
    }

    /// Prints rows that are files with the further keys `extra`.
    pub fn print<R: Serialize>(
        self,
        rows: &[R],
        path: fn(&R) -> &Path,
        extra: &[&str],
        table: impl FnOnce() -> Table,
        context: &Context,
    ) -> anyhow::Result<()> {
        if self.is_paths() {
            return self.print_paths(&Vec::from_iter(rows.iter().map(path)), context);
        }
        context.emit_with(&rows, || Table::of(&[&CSV_COLUMNS, extra].concat(), rows), |out| table().write_aligned(out))
    }

    fn print_paths(self, paths: &[&Path], context: &Context) -> anyhow::Result<()> {
        if !self.null
            && let Some(path) = paths.iter().find(|path| path.as_os_str().as_bytes().contains(&b'\n'))
        {
            anyhow::bail!("{} has a line end in its name, and would pass for two paths; use --null", path_text(path));
        }
        let is_terminal = io::stdout().is_terminal();
        context.print(|out| {
            paths.iter().try_for_each(|path| {
                match is_terminal {
                    true => out.write_all(printable(&path_text(path)).as_bytes())?,
                    false => out.write_all(path.as_os_str().as_bytes())?,
                }
                out.write_all(if self.null { b"\0" } else { b"\n" })
            })
        })
    }
}

/// Explains the wait of a command that is the first to need templates.
pub fn announce_templates(index: &Index, context: &Context) -> anyhow::Result<()> {
    const NOTICEABLE: usize = 5000;
    if missing_templates(index)? >= NOTICEABLE {
        context
            .note("Finding templates, which takes about as long as a build. The index keeps them if it is writable.");
    }
    Ok(())
}
