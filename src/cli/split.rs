//! `smtidx split`

use std::collections::BTreeMap;

use clap::builder::{PossibleValuesParser, TypedValueParser};

use super::listing::{Choice, Layout, announce_templates};
use super::options::parse_similarity;
use super::{Context, Outcome};
use crate::decide::{self, Assigned, DEFAULT_NEAR, Listing, Part, Shares, Within};
use crate::report::{Table, brief, counted, percent};
use crate::source::path_text;

/// How far a part may be from its share, in all and in one logic, before that is pointed out.
const TOLERANCE: f64 = 0.03;
const TOLERANCE_IN_A_LOGIC: f64 = 0.1;

/// Divide the benchmarks into parts for training and testing, with nothing alike in two parts
///
/// Each class, template and near cluster stays in one part. The parts come as close to their shares as that allows, in
/// all and in each logic. The same library and seed give the same split.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  smtidx split --test 0.2 --seed 7 --format csv > split.csv
  smtidx split --test 0.1 --validation 0.1 --unique --part test --paths")]
pub struct Args {
    /// The share of the files for testing
    #[arg(long, value_name = "SHARE", default_value_t = 0.2, value_parser = parse_share)]
    test: f64,
    /// The share of the files for validation
    #[arg(long, value_name = "SHARE", default_value_t = 0.0, value_parser = parse_share)]
    validation: f64,
    /// Decides every random choice
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// The similarity from which two files stay together
    #[arg(long, value_name = "T", value_parser = parse_similarity, default_value_t = DEFAULT_NEAR)]
    near: f64,
    /// Split only one file of each class, as `list --unique` picks it
    #[arg(long)]
    unique: bool,
    /// Print only this part
    #[arg(long, value_parser = PossibleValuesParser::new(Part::ALL.map(Part::name))
        .try_map(|name| Part::ALL.into_iter().find(|part| part.name() == name).ok_or("not a part")))]
    part: Option<Part>,
    #[command(flatten)]
    choice: Choice,
    #[command(flatten)]
    layout: Layout,
}

fn parse_share(text: &str) -> Result<f64, &'static str> {
    let share = text.strip_suffix('%').map_or_else(|| text.parse(), |points| points.parse().map(|n: f64| n / 100.0));
    share.ok().filter(|share| (0.0..1.0).contains(share)).ok_or("expected a share below 1, such as 0.2 or 20%")
}

pub fn run(args: Args, context: &Context) -> anyhow::Result<Outcome> {
    anyhow::ensure!(args.part.is_some() || !args.layout.is_paths(), "paths alone do not tell their part; add --part");
    let shares = Shares::new(args.validation, args.test)?;
    let (index, listing) = (context.index()?, Listing::from(args.choice));
    let files =
        if args.unique { decide::unique(&index, &listing, Within::Index)? } else { decide::list(&index, &listing)? };
    announce_templates(&index, context)?;
    let assigned = decide::split(&index, files, shares, args.seed, args.near)?;
    drop(index);
    let rows: Vec<&Assigned> = assigned.iter().filter(|row| args.part.is_none_or(|part| part == row.part)).collect();
    let table = || {
        let mut table = Table::new(&["part", "logic", "status", "path"]);
        for Assigned { file, part } in &rows {
            let logic = file.logic.as_deref().unwrap_or_default();
            table.push([part.name(), logic, &brief(&file.statuses), &path_text(&file.path)]);
        }
        table
    };
    args.layout.print(&rows, |row| &row.file.path, &["part"], table, context)?;
    sum_up(&assigned, shares, context);
    Ok(Outcome::Done)
}

fn sum_up(assigned: &[Assigned], shares: Shares, context: &Context) {
    let (mut whole, mut logics) = ([0; 3], BTreeMap::<&str, [usize; 3]>::new());
    for Assigned { file, part } in assigned {
        whole[*part as usize] += 1;
        logics.entry(file.logic.as_deref().unwrap_or("no logic")).or_default()[*part as usize] += 1;
    }
    let describe = |part: Part| {
        let count = whole[part as usize];
        format!("{count} {} ({})", part.name(), percent(count, assigned.len()))
    };
    let parts = shares.parts().map(describe).collect::<Vec<_>>().join(", ");
    if misses(&whole, shares, TOLERANCE) {
        context.warn(format_args!("files that must stay together allow no closer split than {parts}"));
    } else {
        context.remark(format_args!("{}: {parts}.", counted(assigned.len(), "file")));
    }
    logics.retain(|_, counts| misses(counts, shares, TOLERANCE_IN_A_LOGIC));
    if !logics.is_empty() {
        let names = Vec::from_iter(logics.into_keys()).join(", ");
        context.remark(format_args!("Too few or too alike to come close to the shares: {names}."));
    }
}

fn misses(counts: &[usize; 3], shares: Shares, tolerance: f64) -> bool {
    let total = counts.iter().sum::<usize>() as f64;
    shares.parts().any(|part| (counts[part as usize] as f64 - shares.of(part) * total).abs() > tolerance * total)
}
