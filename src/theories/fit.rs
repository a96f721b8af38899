//! The narrowest logic for a script, and how the declared one compares.

use serde::Serialize;

use super::usage::Usage;
use crate::term::Logic;

/// How the declared logic compares with what the script uses.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, clap::ValueEnum)]
#[serde(rename_all = "kebab-case")]
pub enum Fit {
    /// It is the narrowest that fits
    Exact,
    /// A narrower one fits too
    Wider,
    /// The script uses something that it lacks
    TooNarrow,
    /// The script sets no logic
    Undeclared,
    /// The logic's name, or something that the script uses, is a solver's own
    #[default]
    Unknown,
}

/// The narrowest logic's name, the declared one's fit, and what the declared one lacks.
pub fn judge(usage: &Usage, declared: Option<&str>) -> (String, Fit, Vec<&'static str>) {
    let narrowest = narrowest(usage);
    let is_standard = usage.extensions.is_empty();
    // No standard logic has a solver's extensions; `ALL` is whatever the solver has.
    let name = match (is_standard, narrowest.higher_order) {
        (true, _) => narrowest.name(),
        (false, true) => "HO_ALL".into(),
        (false, false) => "ALL".into(),
    };
    let Some(declared) = declared else { return (name, Fit::Undeclared, Vec::new()) };
    let Some(mut logic) = Logic::parse(declared) else { return (name, Fit::Unknown, Vec::new()) };
    logic.higher_order |= declared == "ALL";
    let missing = missing(usage, logic);
    if !missing.is_empty() {
        return (name, Fit::TooNarrow, missing);
    }
    if !is_standard {
        return (declared.into(), Fit::Unknown, missing);
    }
    // A declared difference logic that fits is narrower than any linear one.
    let is_difference = logic.difference && !narrowest.difference && usage.degree().is_some();
    let is_exact = is_difference || logic.name() == name && !declared.ends_with("ALL");
    if is_exact { (declared.into(), Fit::Exact, missing) } else { (name, Fit::Wider, missing) }
}

fn narrowest(usage: &Usage) -> Logic {
    let mut logic = usage.needs;
    logic.functions |= usage.free_sorts && logic.name() != "QF_AX";
    let fragments = &usage.fragments;
    logic.difference = match logic.name().as_str() {
        "QF_LIA" | "QF_LRA" => fragments.differences,
        "QF_UFLIA" => fragments.offsets,
        _ => false,
    };
    logic
}

fn missing(usage: &Usage, logic: Logic) -> Vec<&'static str> {
    let (needs, fragments) = (usage.needs, &usage.fragments);
    let is_difference = fragments.differences || logic.functions && fragments.offsets;
    let features = [
        ("higher-order", needs.higher_order, logic.higher_order),
        ("quantifiers", needs.quantifiers, logic.quantifiers),
        ("arrays", needs.arrays, logic.arrays),
        ("free-functions", needs.functions, logic.functions),
        ("free-sorts", usage.free_sorts, logic.functions || logic.name() == "QF_AX"),
        ("bit-vectors", needs.bit_vectors, logic.bit_vectors),
        ("floating-point", needs.floats, logic.floats),
        ("datatypes", needs.datatypes, logic.datatypes),
        ("strings", needs.strings, logic.strings),
        ("integers", needs.integers, logic.integers),
        ("reals", needs.reals, logic.reals),
        ("linear", !is_difference && !needs.nonlinear, !logic.difference),
        ("nonlinear", needs.nonlinear, logic.nonlinear),
        ("exponentials", needs.exponentials, logic.exponentials),
    ];
    features.into_iter().filter(|&(_, is_used, is_admitted)| is_used && !is_admitted).map(|feature| feature.0).collect()
}
