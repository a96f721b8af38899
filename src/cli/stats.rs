//! `smtidx stats`

use std::io::{self, Write};

use indicatif::DecimalBytes;
use serde_json::{Value, json};

use super::status::RuleFlags;
use super::{Context, Outcome};
use crate::evidence::Findings;
use crate::index::{Counts, Filter, Grouping};
use crate::normal::Method;
use crate::report::{Table, percent};

const COLUMNS: [&str; 12] = [
    "files",
    "failed",
    "classes",
    "duplicates",
    "largest_class",
    "unknown",
    "inferable",
    "conflicts",
    "inexact",
    "bytes",
    "declared",
    "known",
];

/// Count duplicates, the largest class and the statuses that are declared or follow from the evidence
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  smtidx stats\n  smtidx stats --by family --logic QF_LIA")]
pub struct Args {
    /// Also count for each logic or family
    #[arg(long, value_enum)]
    by: Option<Grouping>,
    #[command(flatten)]
    filter: Filter,
    #[command(flatten)]
    rules: RuleFlags,
}

pub fn run(args: Args, context: &Context) -> anyhow::Result<Outcome> {
    let mut index = context.index()?;
    let findings = Findings::of(&mut index, &args.filter, args.rules.rules())?;
    let (method, stats) = (index.method(), index.stats_given(findings.known(), &args.filter, args.by)?);
    drop(index);
    let key = if args.by == Some(Grouping::Family) { "family" } else { "logic" };
    let named = |(name, counts): &(String, Counts)| {
        let mut group = json!(counts);
        group[key] = json!(name);
        group
    };
    let groups: Vec<Value> = stats.groups.iter().map(named).collect();
    let mut all = json!(stats.total);
    all["method"] = json!(method);
    if args.by.is_some() {
        all["groups"] = json!(groups);
    }
    let by_group = |columns: &[&str]| Table::of(&[&[key], columns].concat(), &groups);
    context.emit_with(
        &all,
        || if args.by.is_some() { by_group(&COLUMNS) } else { Table::of(&COLUMNS, [&stats.total]) },
        |out| {
            if !groups.is_empty() {
                let columns: Vec<_> =
                    COLUMNS.into_iter().filter(|name| !["failed", "bytes", "declared"].contains(name)).collect();
                by_group(&columns).write_aligned(out)?;
                writeln!(out)?;
            }
            write_total(out, &stats.total, method)
        },
    )?;
    Ok(Outcome::Done)
}

fn write_total(out: &mut dyn Write, total: &Counts, method: Method) -> io::Result<()> {
    let indexed = total.files - total.failed;
    let lines = [
        ("files", total.files, DecimalBytes(total.bytes).to_string()),
        ("failed", total.failed, String::new()),
        ("classes", total.classes, format!("distinct {method} forms")),
        ("duplicates", total.duplicates, format!("{} of the indexed files", percent(total.duplicates, indexed))),
        ("largest class", total.largest_class, String::new()),
        ("declared", total.declared, "queries with a status".into()),
        ("unknown", total.unknown, "queries without a status".into()),
        ("inferable", total.inferable, format!("{} of those", percent(total.inferable, total.unknown))),
        ("known", total.known, "declared or inferable".into()),
        ("conflicts", total.conflicts, String::new()),
        ("inexact", total.inexact, String::new()),
    ];
    let mut table = Table::headless();
    for (name, count, remark) in lines {
        table.push([name.into(), count.to_string(), remark]);
    }
    table.write_aligned(out)
}
