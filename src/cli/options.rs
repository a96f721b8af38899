//! Groups of flags that several commands share.

use super::Context;
use crate::index::Filter;
use crate::normal::{DEFAULT_BUDGET, Method, Normalizer};
use crate::source::{Loading, Progress};

#[derive(clap::Args, Clone, Copy)]
pub struct Budget {
    /// Search steps that one script gets before its form is marked inexact
    #[arg(long = "budget", value_name = "STEPS", default_value_t = DEFAULT_BUDGET)]
    pub steps: u64,
}

impl Budget {
    pub fn normalizer(self, method: Method) -> Normalizer {
        Normalizer::new(method).with_budget(self.steps)
    }

    /// Says that the search ran out on `file`. The heuristic methods promise nothing, so they get no warning.
    pub fn warn_inexact(self, file: &str, method: Method, context: &Context) {
        if matches!(method, Method::Equisat | Method::Canonical) {
            let steps = self.steps;
            context
                .warn(format_args!("{file}: inexact form, which may miss a duplicate; raise --budget above {steps}"));
        }
    }
}

#[derive(clap::Args, Clone, Copy)]
pub struct RetainNames {
    /// With the method weber: keep the names, as for a script that is scrambled already
    #[arg(long)]
    retain_names: bool,
}

impl RetainNames {
    /// A maker of normalizers that obey this flag.
    pub fn normalizers(self, method: Method, budget: Budget) -> anyhow::Result<impl Fn() -> Normalizer> {
        anyhow::ensure!(!self.retain_names || method == Method::Weber, "--retain-names needs --method weber");
        Ok(move || {
            let normalizer = budget.normalizer(method);
            if self.retain_names { normalizer.with_retained_names() } else { normalizer }
        })
    }
}

#[derive(clap::Args)]
struct FilterFlags {
    /// Only files below these folders, such as QF_LIA or QF_LIA/20220307-SMPT; may be repeated
    #[arg(long = "family", value_name = "NAME")]
    families: Vec<String>,
    /// Only files that declare this logic; may be repeated
    #[arg(long = "logic", value_name = "LOGIC")]
    logics: Vec<String>,
}

/// A command flattens a `Filter` into its arguments, and the index knows nothing of flags.
impl clap::Args for Filter {
    fn augment_args(command: clap::Command) -> clap::Command {
        FilterFlags::augment_args(command)
    }

    fn augment_args_for_update(command: clap::Command) -> clap::Command {
        FilterFlags::augment_args_for_update(command)
    }
}

impl clap::FromArgMatches for Filter {
    fn from_arg_matches(matches: &clap::ArgMatches) -> Result<Filter, clap::Error> {
        FilterFlags::from_arg_matches(matches).map(|FilterFlags { families, logics }| Filter { families, logics })
    }

    fn update_from_arg_matches(&mut self, matches: &clap::ArgMatches) -> Result<(), clap::Error> {
        *self = Filter::from_arg_matches(matches)?;
        Ok(())
    }
}

/// The flags of a command that reads folders and archives.
#[derive(clap::Args)]
pub struct Sources {
    /// Look only at the files, or the folders, that match; may be repeated
    #[arg(long, value_name = "GLOB")]
    include: Vec<String>,
    /// Leave out the files, or the folders, that match; may be repeated
    #[arg(long, value_name = "GLOB")]
    exclude: Vec<String>,
    /// Memory for the scripts in work, such as 500M or 4G [default: half of what there is]
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    memory: Option<u64>,
}

impl Sources {
    /// It holds a progress bar: drop it before printing.
    pub fn loading(&self, context: &Context) -> anyhow::Result<Loading> {
        let defaults = Loading::default();
        Ok(Loading {
            selection: context.selection(&self.include, &self.exclude)?,
            memory: self.memory.unwrap_or(defaults.memory),
            progress: Progress::shown_by(context.progress()),
            ..defaults
        })
    }
}

pub fn parse_similarity(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|&value| value > 0.0 && value <= 1.0).ok_or("expected a number above 0 and at most 1")
}

/// A number without a unit counts megabytes, as in Slurm's `--mem`.
pub fn parse_size(text: &str) -> Result<u64, &'static str> {
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let shift = match unit.to_ascii_uppercase().as_str() {
        "B" => Some(0),
        "K" | "KB" | "KIB" => Some(10),
        "" | "M" | "MB" | "MIB" => Some(20),
        "G" | "GB" | "GIB" => Some(30),
        "T" | "TB" | "TIB" => Some(40),
        _ => None,
    };
    let bytes = number.trim().parse::<f64>().ok().zip(shift).map(|(number, shift)| number * (1u64 << shift) as f64);
    bytes.filter(|&bytes| bytes >= 1.0).map(|bytes| bytes as u64).ok_or("expected a size such as 500M or 4G")
}

#[cfg(test)]
mod tests {
    use super::parse_size;

    #[test]
    fn sizes_take_units() {
        assert_eq!(["64", "1.5G", "2 KiB", "7b"].map(parse_size), [Ok(64 << 20), Ok(3 << 29), Ok(2048), Ok(7)]);
        assert!(["", "0", "-1G", "4X", "inf"].into_iter().all(|text| parse_size(text).is_err()));
    }
}
