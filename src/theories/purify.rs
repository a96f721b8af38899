//! Purification: which side, datatypes or the rest, needs a name for each ground term.

use rustc_hash::FxHashSet;

use super::arithmetic::operands_of;
use crate::graph::Id;
use crate::term::{BuiltinSort, Kind, Pool, Sorts};

const DATATYPES: u8 = 1;
const REST: u8 = 2;

/// A variable of the purified datatype side, which stands for one term.
pub struct Variable {
    pub sort: Id,
    /// The other side has it too.
    pub is_shared: bool,
    /// A constructor application, or asserted to equal one: its arguments have names already.
    pub is_constructed: bool,
    /// A selector or tester is applied to it.
    pub is_inspected: bool,
    /// It is a field of a term that is not constructed, so the witness need not name that field.
    pub is_field: bool,
}

/// What the top symbol of a term is to the theory of datatypes.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Constant,
    Constructor,
    Selector,
    Tester,
    Foreign,
}

fn role(pool: &Pool, term: Id) -> Role {
    let is_applied = pool.kind(term) == Kind::Apply;
    let symbol = pool.unqualified(if is_applied { pool.child(term, 0) } else { term });
    match pool.kind(symbol) {
        Kind::Constructor => Role::Constructor,
        Kind::Selector if is_applied => Role::Selector,
        Kind::Identifier if is_applied && pool.is_tester(symbol) => Role::Tester,
        Kind::Function if !is_applied => Role::Constant,
        _ => Role::Foreign,
    }
}

fn operands(pool: &Pool, term: Id) -> &[Id] {
    match pool.kind(term) {
        Kind::Operator => pool.children(term),
        Kind::Apply => &pool.children(term)[1..],
        _ => &[],
    }
}

/// Whether `term` is an equation or disequation that the datatype side can take as it is.
fn is_datatype_equation(pool: &Pool, sorts: &Sorts, term: Id) -> bool {
    let Some(sides) = operands_of(pool, term, "=").or_else(|| operands_of(pool, term, "distinct")) else {
        return false;
    };
    let Some(sort) = sides.iter().find_map(|&side| sorts.get(side)) else { return false };
    let mut roles = sides.iter().map(|&side| role(pool, side));
    pool.is_datatype(sort)
        || !pool.is_builtin(sort, BuiltinSort::Bool)
            && roles.clone().all(|role| role != Role::Foreign)
            && roles.any(|role| role == Role::Selector)
}

/// The terms that a conjunct of the formulas equates with a constructor application.
fn equated_with_constructors(pool: &Pool, formulas: &[Id]) -> FxHashSet<Id> {
    let (mut equated, mut seen) = (FxHashSet::default(), FxHashSet::default());
    let mut pending = formulas.to_vec();
    while let Some(formula) = pending.pop() {
        pending.extend(operands_of(pool, formula, "and").unwrap_or(&[]).iter().filter(|&&part| seen.insert(part)));
        let sides = operands_of(pool, formula, "=").unwrap_or(&[]);
        if sides.iter().any(|&side| role(pool, side) == Role::Constructor) {
            equated.extend(sides);
        }
    }
    equated
}

/// The variables of the datatype side of expanded formulas. Terms of unknown sort are left out.
pub fn datatype_side(pool: &Pool, sorts: &Sorts, formulas: &[Id]) -> Vec<Variable> {
    let mut sides = vec![0u8; pool.len()];
    let mut inspected = FxHashSet::default();
    formulas.iter().for_each(|formula| sides[formula.index()] = REST);
    // Parents come after their operands, and only a term that is reached has a side.
    for term in (0..pool.len() as u32).rev().map(Id) {
        if sides[term.index()] == 0 {
            continue;
        }
        let (role, mut operands) = (role(pool, term), operands(pool, term));
        let is_choice =
            operands_of(pool, term, "ite").is_some() && sorts.get(term).is_some_and(|sort| pool.is_datatype(sort));
        // An atom is a literal of its side, and needs no name there.
        let (own, below) = match role {
            Role::Constant => (0, 0),
            Role::Constructor | Role::Selector => (DATATYPES, DATATYPES),
            Role::Tester => (0, DATATYPES),
            Role::Foreign if is_datatype_equation(pool, sorts, term) => (0, DATATYPES),
            Role::Foreign if is_choice => {
                sides[operands[0].index()] |= REST;
                operands = &operands[1..];
                (DATATYPES, DATATYPES)
            }
            Role::Foreign => (REST, REST),
        };
        sides[term.index()] |= own;
        operands.iter().for_each(|operand| sides[operand.index()] |= below);
        if matches!(role, Role::Selector | Role::Tester) {
            inspected.insert(operands[0]);
        }
    }
    let equated = equated_with_constructors(pool, formulas);
    let is_constructed = |term| role(pool, term) == Role::Constructor || equated.contains(&term);
    let variable = |term: Id| {
        Some(Variable {
            sort: sorts.get(term)?,
            is_shared: sides[term.index()] & REST != 0,
            is_constructed: is_constructed(term),
            is_inspected: inspected.contains(&term),
            is_field: role(pool, term) == Role::Selector && !is_constructed(pool.child(term, 1)),
        })
    };
    (0..pool.len() as u32).map(Id).filter(|term| sides[term.index()] & DATATYPES != 0).filter_map(variable).collect()
}
