//! The normalizer of Amrollahi et al. ("Towards SMT Solver Stability via Input Normalization",
//! section IV): sort the assertions by pattern and super-pattern, rename, and sort again.
//!
//! Declarations and definitions are sorted like assertions, in classes that come after theirs. So
//! a symbol's roles in definitions and datatypes count too, and unused symbols get an order.

mod roles;
mod sequence;
#[cfg(test)]
mod tests;

use rustc_hash::FxHashMap;

pub use self::sequence::Patterns;
use super::exact::Arranged;
use super::outline::{Keep, Outline, Step};
use super::print::{Naming, Printed, Sharing, name_suffix, print_outline};
use crate::graph::Id;
use crate::limits;
use crate::syntax::{Fault, Parsed};
use crate::term::{AtomId, Head, Kind, Pool, Scopes, Script};

/// An assertion or a declaration.
struct Formula {
    root: Id,
    /// The place of its pattern among all patterns. Each group has classes of its own.
    class: u32,
    /// The user's symbols, in order of first occurrence.
    symbols: Vec<Id>,
}

/// The formulas of all groups whose order is free, group after group.
struct Formulas {
    groups: Vec<Id>,
    formulas: Vec<Formula>,
}

/// The form of a script from shared reading, which took `script_bytes`.
pub fn normalize(
    pool: &mut Pool,
    script: &Script,
    script_bytes: usize,
    uses_super_patterns: bool,
    wants_names: bool,
) -> Parsed<Printed> {
    let outline = Outline::of(pool, script, Keep::Everything);
    let live = pool.reachable([outline.root]);
    let mut formulas = Formulas::by_pattern(pool, &outline, &live, script_bytes)?;
    if uses_super_patterns {
        formulas.sort_classes(pool, &roles::super_pattern_ranks(&formulas.formulas, pool.len()));
    }
    let symbols = symbols_in_order(pool, &outline);
    let suffix = "_".repeat(name_suffix(pool, &live, script.has_lookalikes));
    let mut numbers = vec![0; pool.len()];
    let mut old_names: FxHashMap<String, AtomId> = FxHashMap::default();
    for (number, &symbol) in (1..).zip(&symbols) {
        numbers[symbol.index()] = number;
        let (head, name) = (pool.head(symbol), format!("X{number}{suffix}"));
        let data = pool.atoms.intern_text(name.as_bytes()).0;
        pool.set_head(symbol, Head { data, ..head });
        old_names.extend(wants_names.then_some((name, head.atom())));
    }
    formulas.sort_classes(pool, &numbers);

    let scopes = if script.has_binders { Scopes::of(pool, &live) } else { Scopes::default() };
    let arranged = Arranged { outline, live, scopes };
    let sharing = Sharing::of(pool, script, &arranged);
    let mut printed = print_outline(pool, script, &arranged, sharing, Naming::Declared, script_bytes, wants_names)?;
    for (new, old) in &mut printed.names {
        if let Some(&name) = old_names.get(new) {
            *old = String::from_utf8_lossy(pool.atoms.text(name)).into();
        }
    }
    Ok(printed)
}

impl Formulas {
    /// Sorts each group by pattern. Formulas of one class keep their order.
    fn by_pattern(pool: &mut Pool, outline: &Outline, live: &[Id], script_bytes: usize) -> Parsed<Formulas> {
        let steps = outline.steps.iter();
        let mut groups: Vec<Step> = steps.filter(|step| !matches!(step, Step::Command(_))).copied().collect();
        groups.sort_by_key(|step| !matches!(step, Step::Assertions(_) | Step::Rules(_)));
        let mut sorted = Formulas { groups: groups.into_iter().filter_map(Step::node).collect(), formulas: Vec::new() };
        let mut patterns = Patterns::new(pool, live);
        // Labels and sort aliases let many short assertions share one large term.
        let mut room = limits::form_bytes(script_bytes) / size_of::<sequence::Token>();
        let mut class = 0;
        for &group in &sorted.groups {
            let mut classes: FxHashMap<_, Vec<Formula>> = FxHashMap::default();
            for &root in pool.children(group) {
                let pattern = patterns.of(pool, pool.definitions.get(&root).copied().unwrap_or(root));
                room = room
                    .checked_sub(pattern.tokens.len())
                    .ok_or_else(|| Fault::new(0, "the assertions share too much for the pattern method"))?;
                classes.entry(pattern.tokens).or_default().push(Formula { root, class, symbols: pattern.symbols });
            }
            let mut classes = Vec::from_iter(classes);
            classes.sort_unstable_by(|a, b| a.0.cmp(&b.0));
            for (_, members) in classes {
                sorted.formulas.extend(members.into_iter().map(|member| Formula { class, ..member }));
                class += 1;
            }
        }
        sorted.store(pool);
        Ok(sorted)
    }

    /// Sorts each class by the `ranks` of its formulas' symbols, and leaves ties as they are.
    fn sort_classes(&mut self, pool: &mut Pool, ranks: &[u32]) {
        let rank = |symbol: &Id| ranks[symbol.index()];
        for class in self.formulas.chunk_by_mut(|a, b| a.class == b.class) {
            class.sort_by(|a, b| a.symbols.iter().map(rank).cmp(b.symbols.iter().map(rank)));
        }
        self.store(pool);
    }

    fn store(&self, pool: &mut Pool) {
        let mut formulas = self.formulas.iter();
        for &group in &self.groups {
            for (member, formula) in pool.dag.children_mut(group).iter_mut().zip(&mut formulas) {
                *member = formula.root;
            }
        }
    }
}

/// The declared symbols by first occurrence. A definition is read where its symbol first occurs.
fn symbols_in_order(pool: &Pool, outline: &Outline) -> Vec<Id> {
    let mut steps = outline.steps.clone();
    steps.sort_by_key(|step| matches!(step, Step::Declarations(_) | Step::Anchored(_)));
    let mut pending: Vec<Id> = steps.into_iter().rev().filter_map(Step::node).collect();
    let mut is_seen = vec![false; pool.len()];
    let mut symbols = Vec::new();
    while let Some(node) = pending.pop() {
        if std::mem::replace(&mut is_seen[node.index()], true) {
            continue;
        }
        let kind = pool.kind(node);
        if kind.is_symbol() && !matches!(kind, Kind::Variable | Kind::SortVariable) {
            symbols.push(node);
            pending.extend(pool.definitions.get(&node));
        }
        pending.extend(pool.children(node).iter().rev());
    }
    symbols
}
