//! `smtidx status`

mod import;
pub mod show;
mod write;

use std::num::NonZeroUsize;
use std::path::PathBuf;

use serde::Serialize;

use super::options::Budget;
use super::{Context, Outcome};
use crate::evidence::{Findings, ImportOptions, Rules, StatusReport};
use crate::index::Filter;
use crate::index::evidence::AGREE;

/// List the statuses that follow from duplicates, imports, solvers and containment, and what contradicts itself
///
/// Exits with 1 if there is a contradiction. Nothing is inferred in a class that has one.
///
/// Before --patch or --apply touches a file, an independent checker confirms each step from the evidence to that file.
/// Only the status token changes, or a line is added. Changed, compressed and archived files are left alone.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  smtidx status --logic QF_LIA
  smtidx status --import results-sq-2025.json.gz
  smtidx status --contained --patch > statuses.diff")]
pub struct Args {
    #[command(flatten)]
    filter: Filter,
    #[command(flatten)]
    rules: RuleFlags,
    /// Print the inferred statuses as a diff for `git apply`
    #[arg(long, group = "action", conflicts_with = "format")]
    patch: bool,
    /// Write the inferred statuses into the files
    #[arg(long, group = "action")]
    apply: bool,
    /// Also write a status where a query inherits the opposite one from an earlier query
    #[arg(long, requires = "action")]
    overrule: bool,
    /// First store SMT-COMP's results or catalogue, SMT-LIB's catalogue database, or a table of either benchmark,
    /// solver and result, or path, status and source
    #[arg(long, value_name = "FILE", num_args = 1..)]
    import: Vec<PathBuf>,
    /// Who vouches for the imported rows that name no source [default: the file's name]
    #[arg(long, requires = "import", value_name = "NAME")]
    source: Option<String>,
    /// The solver whose results an imported table holds, if no column says so
    #[arg(long, requires = "import", value_name = "NAME")]
    solver: Option<String>,
    /// First drop all that came from this source; that of `smtidx solve` is `solve`
    #[arg(long, value_name = "NAME")]
    forget: Option<String>,
}

#[derive(clap::Args, Clone, Copy)]
pub struct Agree {
    /// The independent solvers that a status needs
    #[arg(long, value_name = "N", default_value_t = const { NonZeroUsize::new(AGREE).unwrap() })]
    agree: NonZeroUsize,
}

impl Agree {
    pub fn solvers(self) -> usize {
        self.agree.get()
    }
}

/// The flags of a command that infers statuses.
#[derive(clap::Args, Clone, Copy)]
pub struct RuleFlags {
    #[command(flatten)]
    agree: Agree,
    /// Also infer unsat for a query that contains an unsatisfiable one, and sat for one that lies in a satisfiable one
    #[arg(long)]
    contained: bool,
    #[command(flatten)]
    budget: Budget,
}

impl RuleFlags {
    pub fn rules(self) -> Rules {
        Rules { agree: self.agree.solvers(), contained: self.contained, budget: self.budget.steps }
    }
}

#[derive(Serialize)]
struct Results<'a> {
    #[serde(flatten)]
    report: &'a StatusReport,
    #[serde(flatten)]
    written: Option<&'a write::Written>,
}

pub fn run(args: Args, context: &Context) -> anyhow::Result<Outcome> {
    args.forget.map(|source| import::forget(&source, context)).transpose()?;
    let refused = import::import(&args.import, &ImportOptions { source: args.source, solver: args.solver }, context)?;
    let (mut index, rules) = (context.index()?, args.rules.rules());
    if args.patch || args.apply {
        anyhow::ensure!(
            !refused,
            "no file is changed, since what was refused may dissent; mend it, or leave out --import"
        );
        index.expect_own_files()?;
    }
    let (findings, roots) = (Findings::of(&mut index, &args.filter, rules)?, index.root_paths()?);
    drop(index);
    let inferences = findings.inferences();
    let report = findings.report_of(&inferences);
    let writing = write::Writing { inferences: &inferences, budget: rules.budget, overrule: args.overrule, context };
    let written =
        if args.patch { Some(writing.print_patch(&roots)?) } else { args.apply.then(|| writing.apply(&roots)) };
    if args.patch {
        show::note_conflicts(&report.conflicts, context);
    } else {
        let results = Results { report: &report, written: written.as_ref() };
        context.emit_with(&results, || show::csv(&report), |out| show::write(out, &report))?;
    }
    if written.is_none() || args.overrule {
        show::warn_of_inheritance(&report, context);
    }
    show::sum_up(&report, context);
    Ok(Outcome::of(refused || written.is_some_and(|written| written.failed), !report.conflicts.is_empty()))
}
