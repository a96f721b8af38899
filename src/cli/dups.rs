//! `smtidx dups`

use std::collections::{HashMap, HashSet};
use std::io::{self, Write};

use serde::Serialize;

use super::options::parse_similarity;
use super::{Context, Outcome};
use crate::curate::near;
use crate::index::{Class, Filter, IndexedFile};
use crate::report::{Table, brief, counted, printable};
use crate::source::path_text;

/// Members that the table shows of a class without `--all`.
const MEMBERS_SHOWN: usize = 10;

/// List the classes of files that are the same problem, largest first
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  smtidx dups --family QF_LIA\n  smtidx dups --near 0.9\n  smtidx dups --format csv > duplicates.csv"
)]
pub struct Args {
    #[command(flatten)]
    filter: Filter,
    /// List clusters of near duplicates: files that steps of similarity T or above connect
    #[arg(long, value_name = "T", value_parser = parse_similarity, num_args = 0..=1, default_missing_value = "0.9")]
    near: Option<f64>,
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
    #[serde(skip)]
    has_conflict: bool,
}

#[derive(Serialize)]
struct Member<'a> {
    #[serde(flatten)]
    file: &'a IndexedFile,
    /// The first member that has the same bytes, if that is another.
    identical_to: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    similarity_to_first: Option<f64>,
    #[serde(skip)]
    original: usize,
}

#[derive(Serialize)]
struct Row<'a> {
    cluster: &'a str,
    #[serde(flatten)]
    member: &'a Member<'a>,
}

pub fn run(args: Args, context: &Context) -> anyhow::Result<Outcome> {
    let index = context.index()?;
    let Some(threshold) = args.near else {
        let classes = index.duplicates_matching(&args.filter)?;
        drop(index);
        let listed = |class| Listed {
            has_conflict: Class::has_conflict(class),
            ..mark_copies(class.members.iter().map(|file| (file, None)))
        };
        print(classes.iter().map(listed), &args, context)?;
        let redundant = counted(classes.iter().map(|class| class.members.len() - 1).sum(), "redundant file");
        match classes.len() {
            0 => context.remark("No duplicates."),
            count => context.remark(format_args!("{} with {redundant}.", counted(count, "class"))),
        }
        return Ok(Outcome::Done);
    };
    let matching: HashSet<i64> = index.matching_ids(&args.filter)?;
    let mut clusters = near::clusters(&index, threshold)?;
    drop(index);
    clusters.retain(|cluster| cluster.iter().any(|(file, _)| matching.contains(&file.id)));
    let listed = clusters.iter().map(|cluster| mark_copies(cluster.iter().map(|(file, score)| (file, Some(*score)))));
    print(listed, &args, context)?;
    let files = counted(clusters.iter().map(Vec::len).sum(), "file");
    context.remark(format_args!("{} with {files} in all.", counted(clusters.len(), "cluster")));
    Ok(Outcome::Done)
}

fn print<'a>(groups: impl Iterator<Item = Listed<'a>>, args: &Args, context: &Context) -> anyhow::Result<()> {
    let listed: Vec<Listed> = groups.take(args.top.unwrap_or(usize::MAX)).collect();
    let shown = if args.all { usize::MAX } else { MEMBERS_SHOWN };
    let csv = || {
        const COLUMNS: [&str; 8] =
            ["cluster", "similarity_to_first", "hash", "path", "logic", "family", "status", "identical_to"];
        let rows =
            listed.iter().flat_map(|group| group.members.iter().map(|member| Row { cluster: group.hash, member }));
        Table::of(if args.near.is_some() { &COLUMNS } else { &COLUMNS[2..] }, rows)
    };
    context.emit_with(&listed, csv, |out| listed.iter().try_for_each(|group| write_class(out, group, shown)))
}

/// A class or a cluster, under the hash of its first member.
fn mark_copies<'a>(files: impl Iterator<Item = (&'a IndexedFile, Option<f64>)>) -> Listed<'a> {
    let mut originals = HashMap::new();
    let members = files.enumerate().map(|(position, (file, similarity_to_first))| {
        let (original, path) = *originals.entry((&file.content_hash, file.size)).or_insert((position, &file.path));
        Member { file, original, similarity_to_first, identical_to: (original != position).then(|| path_text(path)) }
    });
    let members: Vec<Member> = members.collect();
    Listed { hash: members.first().map_or("", |first| &first.file.hash), members, has_conflict: false }
}

fn write_class(out: &mut dyn Write, Listed { hash, members, has_conflict }: &Listed, shown: usize) -> io::Result<()> {
    let conflict = if *has_conflict { ", conflicting statuses" } else { "" };
    writeln!(out, "{hash}  {}{conflict}", counted(members.len(), "file"))?;
    let (shown, hidden) = members.split_at(if members.len() - 1 <= shown { members.len() } else { shown });
    for (position, member) in shown.iter().enumerate() {
        let copy = if member.original == position {
            String::new()
        } else {
            format!("  (byte-identical to {})", member.original + 1)
        };
        let path = path_text(&member.file.path);
        let score = member.similarity_to_first.map_or_else(String::new, |score| format!("{score:.3}  "));
        writeln!(out, "{:>4}  {score}{:7}  {}{copy}", position + 1, brief(&member.file.statuses), printable(&path))?;
    }
    if !hidden.is_empty() {
        let copies = hidden.iter().filter(|member| member.identical_to.is_some()).count();
        let copies = if copies > 0 { format!(", {copies} of them byte-identical to another") } else { String::new() };
        writeln!(out, "      ... and {} more{copies}; --all shows them", hidden.len())?;
    }
    writeln!(out)
}
