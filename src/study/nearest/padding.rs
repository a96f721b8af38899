//! Finds what is true or false on its face, and the conjuncts that remain.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::graph::Id;
use crate::study::terms::{is_declared_constant, operator};
use crate::term::{Kind, Pool};

/// A conjunct without the user's symbols is padding, unless it is larger than this and so may be the problem.
const LARGEST_IDLE_TERM: u32 = 16;

/// How often the constants that are asserted on their own are put in their places, which may bare further ones.
const PROPAGATION_ROUNDS: usize = 4;

/// A term, or its negation.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Signed {
    pub term: Id,
    pub is_negated: bool,
}

impl Signed {
    pub fn plain(term: Id) -> Signed {
        Signed { term, is_negated: false }
    }

    pub fn negated_if(self, condition: bool) -> Signed {
        Signed { is_negated: self.is_negated != condition, ..self }
    }
}

/// An `and`, `or` or `=>` as a conjunction: whether it is negated, and its parts.
pub fn junction(pool: &Pool, node: Id) -> Option<(bool, impl Iterator<Item = Signed>)> {
    let (name, operands) = (operator(pool, node), pool.children(node));
    let first_negated = match name {
        "and" => operands.len(),
        "or" => 0,
        "=>" => operands.len().checked_sub(1)?,
        _ => return None,
    };
    let part = move |(place, &term)| Signed { term, is_negated: place >= first_negated };
    Some((name != "and", operands.iter().enumerate().map(part)))
}

#[derive(Clone, Copy)]
enum Value {
    Truth(bool),
    /// The term itself, or a part of it that says the same.
    Term(Signed),
}

pub struct Padding {
    values: Vec<Value>,
    /// By node: its size if it has none of the user's symbols, and otherwise the largest number.
    ground_sizes: Vec<u32>,
}

impl Padding {
    pub fn of(pool: &Pool) -> Padding {
        Padding::assuming(pool, &FxHashMap::default())
    }

    /// As [`Padding::of`], where the Boolean constants that `assertions` fix have their values.
    pub fn propagated(pool: &Pool, assertions: &[Id]) -> Padding {
        let (mut padding, mut units) = (Padding::of(pool), FxHashMap::default());
        for _ in 0..PROPAGATION_ROUNDS {
            let (conjuncts, known) = (padding.conjuncts(pool, assertions, |_| None), units.len());
            let constants = conjuncts.into_iter().filter(|conjunct| is_declared_constant(pool, conjunct.term));
            units.extend(constants.map(|unit| (unit.term, !unit.is_negated)));
            if units.len() == known {
                break;
            }
            padding = Padding::assuming(pool, &units);
        }
        padding
    }

    fn assuming(pool: &Pool, units: &FxHashMap<Id, bool>) -> Padding {
        let mut padding = Padding { values: Vec::new(), ground_sizes: Vec::new() };
        for node in (0..pool.len() as u32).map(Id) {
            let own = if pool.kind(node).is_symbol() { u32::MAX } else { 1 };
            let sizes = pool.children(node).iter().map(|child| padding.ground_sizes[child.index()]);
            padding.ground_sizes.push(sizes.fold(own, u32::saturating_add));
            let value = units.get(&node).map(|&truth| Value::Truth(truth)).or_else(|| padding.simplified(pool, node));
            padding.values.push(value.unwrap_or(Value::Term(Signed::plain(node))));
        }
        padding
    }

    fn value(&self, signed: Signed) -> Value {
        match self.values[signed.term.index()] {
            Value::Truth(truth) => Value::Truth(truth != signed.is_negated),
            Value::Term(inner) => Value::Term(inner.negated_if(signed.is_negated)),
        }
    }

    /// What `signed` comes to without negations and padding around it; `None` if it is true or false.
    pub fn core(&self, signed: Signed) -> Option<Signed> {
        match self.value(signed) {
            Value::Truth(_) => None,
            Value::Term(core) => Some(core),
        }
    }

    fn simplified(&self, pool: &Pool, node: Id) -> Option<Value> {
        if let Some((is_negated, parts)) = junction(pool, node) {
            return self.conjunction(parts, is_negated);
        }
        Some(match (operator(pool, node), pool.children(node)) {
            (name @ ("true" | "false"), _) => Value::Truth(name == "true"),
            ("not", &[term]) => self.value(Signed { term, is_negated: true }),
            ("=" | "<=" | "bvule" | "bvsle", [a, b]) if a == b => Value::Truth(true),
            ("distinct" | "xor" | "<" | "bvult" | "bvslt", [a, b]) if a == b => Value::Truth(false),
            (name @ ("=" | "distinct" | "xor"), &[a, b]) => match (self.values[a.index()], self.values[b.index()]) {
                (Value::Truth(truth), _) => self.value(Signed { term: b, is_negated: truth != (name == "=") }),
                (_, Value::Truth(truth)) => self.value(Signed { term: a, is_negated: truth != (name == "=") }),
                _ => return None,
            },
            ("ite", &[condition, then, otherwise]) => match self.values[condition.index()] {
                Value::Truth(false) => self.values[otherwise.index()],
                Value::Term(_) if then != otherwise => return None,
                _ => self.values[then.index()],
            },
            (_, &[body, ..]) if matches!(pool.kind(node), Kind::Forall | Kind::Exists) => {
                Some(self.values[body.index()]).filter(|value| matches!(value, Value::Truth(_)))?
            }
            _ => return None,
        })
    }

    fn conjunction(&self, parts: impl Iterator<Item = Signed>, is_negated: bool) -> Option<Value> {
        let mut open = FxHashSet::default();
        for part in parts {
            match self.value(part) {
                Value::Truth(true) => {}
                Value::Term(part) if !open.contains(&part.negated_if(true)) => drop(open.insert(part)),
                _ => return Some(Value::Truth(is_negated)),
            }
        }
        match (open.len(), open.iter().next()) {
            (_, None) => Some(Value::Truth(!is_negated)),
            (1, Some(only)) => Some(Value::Term(only.negated_if(is_negated))),
            _ => None,
        }
    }

    /// The distinct conjuncts of `formulas` that are not padding. `meaning` may put a term in place of a name.
    pub fn conjuncts(&self, pool: &Pool, formulas: &[Id], meaning: impl Fn(Id) -> Option<Signed>) -> Vec<Signed> {
        let (mut conjuncts, mut seen) = (Vec::new(), FxHashSet::default());
        let mut pending: Vec<Signed> = formulas.iter().copied().map(Signed::plain).collect();
        while let Some(next) = pending.pop() {
            let Some(formula) = self.core(next).filter(|&formula| seen.insert(formula)) else { continue };
            match (junction(pool, formula.term), meaning(formula.term)) {
                (Some((is_negated, parts)), _) if is_negated == formula.is_negated => pending.extend(parts),
                (_, Some(meaning)) => pending.push(meaning.negated_if(formula.is_negated)),
                _ => conjuncts.push(formula),
            }
        }
        conjuncts
    }

    /// Whether `term` is small and has none of the user's symbols.
    pub fn is_idle(&self, term: Id) -> bool {
        self.ground_sizes[term.index()] <= LARGEST_IDLE_TERM
    }
}
