//! `smtidx dups`

use std::collections::HashMap;
use std::io::{self, Write};

use serde::Serialize;

use super::{Context, Outcome};
use crate::index::{Class, Filter, IndexedFile};
use crate::report::{Table, brief, counted, printable};
use crate::source::path_text;

/// Members that the table shows of a class without `--all`.
const MEMBERS_SHOWN: usize = 10;

/// List the classes of files that are the same problem, largest first
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  smtidx dups --family QF_LIA\n  smtidx dups --format csv > duplicates.csv")]
pub struct Args {
    #[command(flatten)]
    filter: Filter,
    /// Show only the N largest classes
    #[arg(long, value_name = "N")]
    top: Option<usize>,
    /// Show every member of a large class in the table, as JSON and CSV always do
    #[arg(long)]
    all: bool,
}

#[derive(Serialize)]
struct Listed<'a> {
    hash: &'a str,
    members: Vec<Member<'a>>,
}

#[derive(Serialize)]
struct Member<'a> {
    #[serde(flatten)]
    file: &'a IndexedFile,
    /// The first member that has the same bytes, if that is another.
    identical_to: Option<String>,
    #[serde(skip)]
    original: usize,
}

pub fn run(args: Args, context: &Context) -> anyhow::Result<Outcome> {
    let classes = context.index()?.duplicates_matching(&args.filter)?;
    let listed: Vec<Listed> = classes.iter().take(args.top.unwrap_or(usize::MAX)).map(mark_copies).collect();
    let shown = if args.all { usize::MAX } else { MEMBERS_SHOWN };
    context.emit_with(
        &listed,
        || {
            Table::of(
                &["hash", "path", "logic", "family", "status", "identical_to"],
                listed.iter().flat_map(|class| &class.members),
            )
        },
        |out| {
            listed.iter().zip(&classes).try_for_each(|(listed, class)| write_class(out, class, &listed.members, shown))
        },
    )?;
    let redundant = classes.iter().map(|class| class.members.len() - 1).sum();
    match classes.len() {
        0 => context.remark("No duplicates."),
        count => {
            context.remark(format_args!("{} with {}.", counted(count, "class"), counted(redundant, "redundant file")))
        }
    }
    Ok(Outcome::Done)
}

fn mark_copies(class: &Class) -> Listed<'_> {
    let mut originals = HashMap::new();
    let members = class.members.iter().enumerate().map(|(position, file)| {
        let original = *originals.entry((&file.content_hash, file.size)).or_insert(position);
        Member {
            file,
            original,
            identical_to: (original != position).then(|| path_text(&class.members[original].path)),
        }
    });
    Listed { hash: &class.hash, members: members.collect() }
}

fn write_class(out: &mut dyn Write, class: &Class, members: &[Member], shown: usize) -> io::Result<()> {
    let conflict = if class.has_conflict() { ", conflicting statuses" } else { "" };
    writeln!(out, "{}  {}{conflict}", class.hash, counted(members.len(), "file"))?;
    let (shown, hidden) = members.split_at(if members.len() - 1 <= shown { members.len() } else { shown });
    for (position, member) in shown.iter().enumerate() {
        let copy = if member.original == position {
            String::new()
        } else {
            format!("  (byte-identical to {})", member.original + 1)
        };
        let path = path_text(&member.file.path);
        writeln!(out, "{:>4}  {:7}  {}{copy}", position + 1, brief(&member.file.statuses), printable(&path))?;
    }
    if !hidden.is_empty() {
        let copies = hidden.iter().filter(|member| member.identical_to.is_some()).count();
        let copies = if copies > 0 { format!(", {copies} of them byte-identical to another") } else { String::new() };
        writeln!(out, "      ... and {} more{copies}; --all shows them", hidden.len())?;
    }
    writeln!(out)
}
