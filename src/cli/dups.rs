//! `smtidx dups`

use std::io::{self, Write};

use serde::Serialize;

use super::listing::announce_templates;
use super::options::parse_similarity;
use super::{Context, Outcome};
use crate::decide::{self, Group, Member};
use crate::index::Filter;
use crate::report::{Paths, Table, brief, counted, write_wrapped};
use crate::source::path_text;

/// Members that the table shows of a class without `--all`.
const MEMBERS_SHOWN: usize = 10;

/// List the classes of files that are the same problem, largest first
#[derive(clap::Args)]
#[command(after_help = "Examples:
  smtidx dups --family QF_LIA
  smtidx dups --near 0.9
  smtidx dups --templates --top 5
  smtidx dups --format csv > duplicates.csv")]
pub struct Args {
    #[command(flatten)]
    filter: Filter,
    /// List clusters of near duplicates: files that steps of similarity T or above connect
    #[arg(long, value_name = "T", value_parser = parse_similarity, num_args = 0..=1, default_missing_value = "0.9")]
    near: Option<f64>,
    /// List templates: files that differ only in their numbers, bit-vectors and strings
    #[arg(long, conflicts_with = "near")]
    templates: bool,
    /// Show only the N largest classes
    #[arg(long, value_name = "N")]
    top: Option<usize>,
    /// Show every member of a large class in the table, as JSON and CSV always do
    #[arg(long)]
    all: bool,
}

#[derive(Serialize)]
struct Row<'a> {
    cluster: &'a str,
    template: &'a str,
    keeper: Option<&'a str>,
    chain: Option<bool>,
    #[serde(flatten)]
    member: &'a Member,
}

pub fn run(args: Args, context: &Context) -> anyhow::Result<Outcome> {
    let index = context.index()?;
    let groups = match args.near {
        Some(threshold) => decide::clusters(&index, &args.filter, threshold)?,
        None if args.templates => {
            announce_templates(&index, context)?;
            decide::templates(&index, &args.filter)?
        }
        None => decide::classes(&index, &args.filter)?,
    };
    drop(index);
    let listed = &groups[..groups.len().min(args.top.unwrap_or(usize::MAX))];
    let shown = if args.all { usize::MAX } else { MEMBERS_SHOWN };
    context.emit_with(
        &listed,
        || csv(listed, &args),
        |out| listed.iter().try_for_each(|group| write_group(out, group, shown)),
    )?;
    context.remark(summary(&groups, &args));
    Ok(Outcome::Done)
}

fn summary(groups: &[Group], args: &Args) -> String {
    let (count, files) = (groups.len(), groups.iter().map(|group| group.members.len()).sum());
    let in_all = |noun| format!("{} with {} in all", counted(count, noun), counted(files, "file"));
    match groups.iter().filter(|group| group.chain == Some(true)).count() {
        chains @ 1.. => format!("{}; {} among them.", in_all("cluster"), counted(chains, "long chain")),
        _ if args.near.is_some() => format!("{}.", in_all("cluster")),
        _ if args.templates => format!("{}.", in_all("template")),
        _ if count == 0 => "No duplicates.".into(),
        _ => format!("{} with {}.", counted(count, "class"), counted(files - count, "redundant file")),
    }
}

fn csv(groups: &[Group], args: &Args) -> Table {
    const OF_A_MEMBER: &[&str] = &["hash", "path", "logic", "family", "status", "identical_to"];
    let columns = match args.near {
        Some(_) => [&["cluster", "similarity_to_first"], OF_A_MEMBER, &["chain"]].concat(),
        None if args.templates => [&["template"], OF_A_MEMBER].concat(),
        None => [OF_A_MEMBER, &["keeper"]].concat(),
    };
    let rows = groups.iter().flat_map(|Group { hash, members, keeper, chain, .. }| {
        members.iter().map(|member| Row {
            cluster: hash,
            template: hash,
            keeper: keeper.as_deref(),
            chain: *chain,
            member,
        })
    });
    Table::of(&columns, rows)
}

fn write_group(out: &mut dyn Write, group: &Group, shown: usize) -> io::Result<()> {
    write_heading(out, group)?;
    let paths = Paths::of(group.members.iter().map(|member| path_text(&member.file.path)));
    paths.write_folder(out)?;
    let shown = if group.members.len() - 1 <= shown { usize::MAX } else { shown };
    let (mut hidden, mut copies) = (0, 0);
    for (position, member) in group.members.iter().enumerate() {
        let path = path_text(&member.file.path);
        let is_keeper = group.keeper.as_ref() == Some(&path);
        if position >= shown && !is_keeper {
            (hidden, copies) = (hidden + 1, copies + usize::from(member.identical_to.is_some()));
            continue;
        }
        let mut marks = String::from(if is_keeper { "  (keeper)" } else { "" });
        if member.original != position {
            marks += &format!("  (byte-identical to {})", member.original + 1);
        }
        let score = member.similarity_to_first.map_or_else(String::new, |score| format!("{score:.3}  "));
        let before = format!("{:>4}  {score}{:7}  ", position + 1, brief(&member.file.statuses));
        paths.write_line(out, &before, &path, &marks)?;
    }
    if hidden > 0 {
        let copies = if copies > 0 { format!(", {copies} of them byte-identical to another") } else { String::new() };
        write_wrapped(out, 6, &format!("... and {hidden} more{copies}; --all shows them"))?;
    }
    writeln!(out)
}

fn write_heading(out: &mut dyn Write, group: &Group) -> io::Result<()> {
    let files = group.members.len();
    let detail = match group.classes {
        _ if group.has_conflict => ", conflicting statuses".into(),
        Some(classes) if classes < files => format!(", {}", counted(classes, "problem")),
        _ => String::new(),
    };
    write_wrapped(out, 0, &format!("{}  {}{detail}", group.hash, counted(files, "file")))?;
    match group.least_similarity.filter(|_| group.chain == Some(true)) {
        Some(least) => write_wrapped(
            out,
            0,
            &format!("This is a long chain, not a tight group: its ends have similarity {least:.3}."),
        ),
        None => Ok(()),
    }
}
