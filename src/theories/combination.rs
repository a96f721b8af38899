//! How many arrangements three ways of combining datatypes with the other theories consider.
//!
//! The methods are those compared in "Politeness and Stable Infiniteness: Stronger Together".

use rustc_hash::{FxHashMap, FxHashSet};
use serde::Serialize;

use super::bell::log10_bell;
use super::check::formulas;
use super::ground::Expander;
use super::purify::{Variable, datatype_side};
use super::shapes::Shapes;
use crate::graph::Id;
use crate::term::{Pool, Script, Sorts};

/// The variables of one element sort that each method arranges.
#[derive(Clone, Debug, Serialize)]
pub struct ElementSort {
    pub sort: String,
    pub stably_infinite: bool,
    /// Those of both sides, which are all that Nelson-Oppen takes.
    pub shared: u64,
    pub polite: u64,
    pub refined: u64,
}

#[derive(Clone, Debug, Serialize)]
pub struct Combination {
    /// The counts of `sorts`, summed.
    pub shared: u64,
    pub polite: u64,
    pub refined: u64,
    /// The other side is stably infinite for every element sort.
    pub nelson_oppen_valid: bool,
    pub log10_nelson_oppen: f64,
    pub log10_polite: f64,
    pub log10_refined: f64,
    /// The orders of magnitude that the refinement saves over polite combination.
    pub gain: f64,
    /// Shared terms whose sort is a datatype. No method's count includes them.
    pub shared_datatype_terms: usize,
    /// No limit cut the expansion of definitions or sorts short.
    pub complete: bool,
    pub sorts: Vec<ElementSort>,
}

/// Three decimals: the same on every machine, and more than an estimate deserves.
pub fn rounded(logarithm: f64) -> f64 {
    (logarithm * 1000.0).round() / 1000.0 + 0.0
}

impl Combination {
    /// The profile of a well-sorted script, if its datatype side is not empty.
    pub(super) fn of(pool: &mut Pool, sorts: &mut Sorts, script: &Script) -> Option<Combination> {
        let written = formulas(pool, script);
        let mut expander = Expander::new(pool, sorts);
        let expanded: Vec<Id> = written.into_iter().map(|(formula, _)| expander.expand(formula)).collect();
        let is_expanded = expander.is_complete;
        let variables = datatype_side(pool, sorts, &expanded);
        variables.first()?;
        let mut shapes = Shapes::default();
        variables.iter().for_each(|variable| shapes.add(pool, variable.sort));

        let mut polite = witness_variables(pool, &shapes, &variables);
        let mut shared = Counts::default();
        for variable in &variables {
            polite.add(variable.sort, 1);
            shared.add(variable.sort, variable.is_shared.into());
        }
        let row = |sort| {
            let (stably_infinite, shared, polite) = (shapes.get(sort).is_infinite, shared.get(sort), polite.get(sort));
            let refined = if stably_infinite { shared } else { polite };
            ElementSort { sort: pool.describe_sort(sort), stably_infinite, shared, polite, refined }
        };
        let mut rows: Vec<ElementSort> = element_sorts(pool, &shapes, &variables).into_iter().map(row).collect();
        rows.sort_by(|a, b| (b.polite, &a.sort, a.shared).cmp(&(a.polite, &b.sort, b.shared)));

        let total = |count: fn(&ElementSort) -> u64| rows.iter().map(count).fold(0, u64::saturating_add);
        let log10 = |count: fn(&ElementSort) -> u64| rows.iter().map(count).map(log10_bell).sum::<f64>();
        Some(Combination {
            shared: total(|row| row.shared),
            polite: total(|row| row.polite),
            refined: total(|row| row.refined),
            nelson_oppen_valid: rows.iter().all(|row| row.stably_infinite),
            log10_nelson_oppen: rounded(log10(|row| row.shared)),
            log10_polite: rounded(log10(|row| row.polite)),
            log10_refined: rounded(log10(|row| row.refined)),
            gain: rounded(rows.iter().map(|row| log10_bell(row.polite) - log10_bell(row.refined)).sum()),
            shared_datatype_terms: variables.iter().filter(|it| it.is_shared && pool.is_datatype(it.sort)).count(),
            complete: is_expanded && shapes.is_complete(),
            sorts: rows,
        })
    }
}

/// Variables by sort. Records of records can have exponentially many fields, so counts saturate.
#[derive(Default)]
struct Counts(FxHashMap<Id, u64>);

impl Counts {
    fn get(&self, sort: Id) -> u64 {
        self.0.get(&sort).copied().unwrap_or(0)
    }

    fn add(&mut self, sort: Id, count: u64) {
        self.0.insert(sort, self.get(sort).saturating_add(count));
    }
}

/// The fresh variables with which the witness names constructor arguments.
fn witness_variables(pool: &Pool, shapes: &Shapes, variables: &[Variable]) -> Counts {
    let is_bounded = |sort| pool.is_datatype(sort) && !shapes.get(sort).is_recursive;
    let (mut opened, mut named, mut fresh) = (Counts::default(), Counts::default(), Counts::default());
    for variable in variables {
        let is_opened = !variable.is_constructed && (variable.is_inspected || is_bounded(variable.sort));
        opened.add(variable.sort, is_opened.into());
        named.add(variable.sort, variable.is_field.into());
    }
    for (&sort, &count) in &opened.0 {
        shapes.get(sort).parts.iter().for_each(|&field| fresh.add(field, count));
    }
    for (&sort, count) in &mut fresh.0 {
        *count = count.saturating_sub(named.get(sort));
    }
    // A fresh variable of a datatype without recursion is opened in its turn.
    for &sort in shapes.order.iter().rev().filter(|&&sort| is_bounded(sort)) {
        let count = fresh.get(sort);
        shapes.get(sort).parts.iter().for_each(|&field| fresh.add(field, count));
    }
    fresh
}

/// The sorts other than datatypes that the variables have, or hold in their fields.
fn element_sorts(pool: &Pool, shapes: &Shapes, variables: &[Variable]) -> Vec<Id> {
    let mut seen: FxHashSet<Id> = variables.iter().map(|variable| variable.sort).collect();
    let mut pending: Vec<Id> = seen.iter().copied().collect();
    while let Some(sort) = pending.pop() {
        if pool.is_datatype(sort) {
            pending.extend(shapes.get(sort).parts.iter().filter(|&&field| seen.insert(field)));
        }
    }
    seen.into_iter().filter(|&sort| !pool.is_datatype(sort)).collect()
}
