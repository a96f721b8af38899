//! The narrowest logic for a script, and how the declared one compares.

use serde::Serialize;

use super::usage::Usage;
use crate::term::Logic;

/// How the declared logic compares with what the script uses.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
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
    /// The standard does not say: a solver's own logic or symbols, or several logics
    #[default]
    Unknown,
}

/// The narrowest logic's name, the declared one's fit, and what the declared one lacks.
pub fn judge(usage: &Usage, logics: &[String]) -> (String, Fit, Vec<&'static str>) {
    let declared = logics.first().map_or("", String::as_str);
    let mut needs = usage.needs;
    let logic = Logic::parse(declared).filter(|_| logics.iter().all(|other| other == declared));
    // Floats declare the bit-vector sorts, and strings the integers, so a logic need not name those.
    if let Some(logic) = logic {
        needs.bit_vectors &= logic.bit_vectors || usage.bit_vector_operators || !(logic.floats && needs.floats);
        needs.integers &= logic.integers || usage.arithmetic_operators || !(logic.strings && needs.strings);
    }
    let narrowest = narrowest(usage, needs);
    let is_named = usage.extensions.is_empty() && has_own_logic(usage, narrowest);
    let name = match is_named {
        true => narrowest.name(),
        false if needs.higher_order && declared.starts_with("HO_") => "HO_ALL".into(),
        false => "ALL".into(),
    };
    let Some(mut logic) = logic else {
        return (name, if logics.is_empty() { Fit::Undeclared } else { Fit::Unknown }, Vec::new());
    };
    logic.higher_order |= declared == "ALL";
    let missing = missing(usage, needs, logic);
    if !missing.is_empty() {
        return (name, Fit::TooNarrow, missing);
    }
    if !is_named {
        let is_exact = usage.extensions.is_empty() && (declared == name || logic.name() == narrowest.name());
        return (declared.into(), if is_exact { Fit::Exact } else { Fit::Unknown }, missing);
    }
    // A declared difference logic that fits is narrower than any linear one.
    let is_difference = logic.difference && !narrowest.difference && usage.degree().is_some();
    let is_exact = is_difference || logic.name() == name && !declared.ends_with("ALL");
    if is_exact { (declared.into(), Fit::Exact, missing) } else { (name, Fit::Wider, missing) }
}

/// Whether the library has logics for such scripts. Otherwise solvers agree only on `ALL`.
fn has_own_logic(usage: &Usage, narrowest: Logic) -> bool {
    !narrowest.higher_order
        && (!narrowest.strings || ["QF_S", "QF_SLIA", "QF_SNIA"].contains(&narrowest.name().as_str()))
        && (!usage.recursion || narrowest.datatypes)
}

fn narrowest(usage: &Usage, mut logic: Logic) -> Logic {
    logic.functions |= usage.free_sorts && logic.name() != "QF_AX";
    let fragments = &usage.fragments;
    logic.difference = match logic.name().as_str() {
        "QF_LIA" | "QF_LRA" => fragments.differences,
        "QF_UFLIA" => fragments.offsets,
        _ => false,
    };
    logic
}

fn missing(usage: &Usage, needs: Logic, logic: Logic) -> Vec<&'static str> {
    let fragments = &usage.fragments;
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
