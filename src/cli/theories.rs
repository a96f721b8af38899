//! `smtidx theories`

use std::collections::BTreeMap;
use std::path::PathBuf;

use serde::Serialize;
use serde_json::Value;

use super::options::Sources;
use super::{Context, Outcome};
use crate::index::Grouping;
use crate::report::{Table, counted};
use crate::source::{Visited, family, path_text, visit};
use crate::theories::{Fit, Profile, Profiler, Summary, Theory};

/// Check sorts; show each benchmark's theories, narrowest logic and cost of theory combination
#[derive(clap::Args)]
#[command(after_help = AFTER_HELP)]
pub struct Args {
    /// Folders, files and archives, or - for standard input
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Only the files that use all of these theories
    #[arg(long, value_enum, value_delimiter = ',')]
    theory: Vec<Theory>,
    /// Only the files whose declared logic fits in one of these ways
    #[arg(long, value_enum, value_delimiter = ',')]
    fit: Vec<Fit>,
    /// Only the files that are ill-sorted or cannot be read
    #[arg(long)]
    errors: bool,
    /// Print sums in place of files
    #[arg(long, value_enum, value_name = "GROUP")]
    by: Option<Grouping>,
    /// The order of the rows
    #[arg(long, value_enum, default_value_t, value_name = "KEY")]
    sort: Key,
    /// Print only the first N rows
    #[arg(long, value_name = "N")]
    top: Option<usize>,
    /// Exit with 1 if a file is ill-sorted, cannot be read, or has too narrow a logic
    #[arg(long)]
    strict: bool,
    #[command(flatten)]
    sources: Sources,
}

const AFTER_HELP: &str = "Example:
  smtidx theories submission/ --fit wider,too-narrow
  smtidx theories non-incremental/ --sort gain --top 50
  smtidx theories non-incremental/ --theory datatypes --by family

shared, polite and refined count the variables that Nelson-Oppen, polite combination and its
refinement arrange; gain is the decimal logarithm of how many times fewer arrangements the
refinement has than polite combination. --format json has the counts for each sort.";

#[derive(Clone, Copy, Default, PartialEq, Eq, clap::ValueEnum)]
enum Key {
    /// By path, or by the name of the group
    #[default]
    Path,
    /// By what the refinement saves, largest first
    Gain,
    /// By the number of shared variables, largest first
    Shared,
}

#[derive(Serialize)]
struct Row {
    path: String,
    family: String,
    #[serde(flatten)]
    profile: Profile,
}

const FILE_COLUMNS: &str = "path logic narrowest_logic fit theories well_sorted shared polite refined gain";
const FILE_CSV_COLUMNS: &str = "path family logic narrowest_logic fit missing theories quantifiers arithmetic \
    extensions well_sorted error shared polite refined nelson_oppen_valid log10_nelson_oppen log10_polite \
    log10_refined gain shared_datatype_terms complete";
const GROUP_COLUMNS: &str =
    "files errors wider too_narrow combined nelson_oppen_invalid shared polite refined gain max_gain theories";

impl Row {
    fn new(Visited { path, result }: Visited<Profile>) -> Row {
        let profile = result.unwrap_or_else(Profile::unreadable);
        let family = family(&std::path::absolute(&path).unwrap_or_default(), profile.logic.as_deref());
        Row { family, path: path_text(&path), profile }
    }

    /// The JSON without nesting, for a table.
    fn cells(&self) -> Value {
        let mut cells = serde_json::to_value(self).unwrap_or_default();
        if let Value::Object(combination) = cells["combination"].take() {
            combination.into_iter().for_each(|(key, value)| cells[key] = value);
        }
        cells["error"] = self.profile.error.as_ref().map(ToString::to_string).into();
        cells
    }

    fn is_faulty(&self) -> bool {
        self.profile.error.is_some() || self.profile.fit == Fit::TooNarrow
    }
}

impl Args {
    fn selects(&self, profile: &Profile) -> bool {
        self.theory.iter().all(|theory| profile.theories.contains(theory))
            && (self.fit.is_empty() || self.fit.contains(&profile.fit))
            && (!self.errors || profile.error.is_some())
    }

    /// Orders rows that come by name, given the gain and shared count of each, and cuts them off.
    fn rank<T>(&self, rows: &mut Vec<T>, figures: impl Fn(&T) -> Option<(f64, u64)>) {
        let key = |row: &T| {
            figures(row).map_or(-1.0, |(gain, shared)| if self.sort == Key::Gain { gain } else { shared as f64 })
        };
        if self.sort != Key::Path {
            rows.sort_by(|a, b| key(b).total_cmp(&key(a)));
        }
        rows.truncate(self.top.unwrap_or(usize::MAX));
    }
}

pub fn run(args: Args, context: &Context) -> anyhow::Result<Outcome> {
    let visited = visit(&args.paths, &args.sources.loading(context)?, Profiler::default, |profiler, _, text| {
        profiler.profile(text)
    })?;
    let mut rows: Vec<Row> = visited.into_iter().map(Row::new).collect();
    let is_negative = args.strict && rows.iter().any(Row::is_faulty);
    describe(&rows, context);
    rows.retain(|row| args.selects(&row.profile));
    match args.by {
        Some(group) => print_groups(&rows, group, &args, context)?,
        None => {
            args.rank(&mut rows, |row| row.profile.combination.as_ref().map(|it| (it.gain, it.shared)));
            let table = |columns: &str| Table::of(&columns.split(' ').collect::<Vec<_>>(), rows.iter().map(Row::cells));
            context.emit_with(&rows, || table(FILE_CSV_COLUMNS), |out| table(FILE_COLUMNS).write_aligned(out))?;
        }
    }
    Ok(Outcome::of(false, is_negative))
}

/// Says what is wrong with each file, whichever rows are printed.
fn describe(rows: &[Row], context: &Context) {
    let mut all = Summary::default();
    for Row { path, profile, .. } in rows {
        all.add(profile);
        if let Some(error) = &profile.error {
            context.warn(format_args!("{path}:{error}"));
        }
        if let Some(logic) = profile.logic.as_ref().filter(|_| !profile.missing.is_empty()) {
            context.warn(format_args!("{path}: {logic} is too narrow; it lacks: {}", profile.missing.join(", ")));
        }
        if profile.combination.as_ref().is_some_and(|combination| !combination.complete) {
            context.warn(format_args!("{path}: definitions expand too far, so the combination profile is partial"));
        }
    }
    context.note(format_args!(
        "{}: {} with errors, {} with too narrow a logic, {} with a wider one than needed, {} with extensions",
        counted(all.files, "file"),
        all.errors,
        all.too_narrow,
        all.wider,
        rows.iter().filter(|row| !row.profile.extensions.is_empty()).count()
    ));
}

fn print_groups(rows: &[Row], group: Grouping, args: &Args, context: &Context) -> anyhow::Result<()> {
    let (column, name_of): (_, fn(&Row) -> Option<&str>) = match group {
        Grouping::Family => ("family", |row| Some(&row.family)),
        Grouping::Logic => ("logic", |row| row.profile.logic.as_deref()),
    };
    let mut sums: BTreeMap<Option<&str>, Summary> = BTreeMap::new();
    rows.iter().for_each(|row| sums.entry(name_of(row)).or_default().add(&row.profile));
    let mut sums: Vec<_> = sums.into_iter().collect();
    args.rank(&mut sums, |(_, sum)| (sum.combined > 0).then_some((sum.gain, sum.shared)));

    #[derive(Serialize)]
    struct Named<'a> {
        #[serde(flatten)]
        name: BTreeMap<&'a str, Option<&'a str>>,
        #[serde(flatten)]
        sum: Summary,
    }
    let groups: Vec<Named> = sums.into_iter().map(|(name, sum)| Named { name: [(column, name)].into(), sum }).collect();
    let columns: Vec<&str> = [column].into_iter().chain(GROUP_COLUMNS.split(' ')).collect();
    context.emit(&groups, || Table::of(&columns, &groups))
}
