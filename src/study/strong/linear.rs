//! Comparisons of sums. A shifted variable leaves no trace in them but another constant.

use super::Rewrite;
use super::rewriter::Rewriter;
use super::spelling::complement;
use super::survey::multiple;
use crate::graph::Id;
use crate::study::terms::{operator, whole_number};
use crate::term::{BuiltinSort, LiteralClass};

/// Shifts are small, as large numbers slow a solver's arithmetic.
const LARGEST_SHIFT: i128 = 20;

/// The added terms, less the subtracted ones, plus the constant. That cannot overflow: it has fewer than 2^31
/// summands, each below 2^63 times [`LARGEST_SHIFT`].
#[derive(Clone, Default)]
pub struct Sum {
    added: Vec<Id>,
    subtracted: Vec<Id>,
    constant: i128,
}

impl Sum {
    fn of(term: Id) -> Sum {
        Sum { added: vec![term], ..Sum::default() }
    }

    fn negated(self) -> Sum {
        Sum { added: self.subtracted, subtracted: self.added, constant: -self.constant }
    }

    fn len(&self) -> usize {
        self.added.len() + self.subtracted.len()
    }

    /// Appends the shorter to the longer, so that a deep nest is not quadratic.
    fn plus(self, other: Sum) -> Sum {
        let (mut long, short) = if self.len() < other.len() { (other, self) } else { (self, other) };
        long.added.extend(short.added);
        long.subtracted.extend(short.subtracted);
        long.constant += short.constant;
        long
    }
}

impl Rewriter<'_> {
    /// Lets `x + c` or `c - x` stand for a variable `x` that occurs only in sums.
    pub fn shift(&mut self, variable: Id) {
        let facts = self.survey[variable];
        if facts.uses > 0 && !facts.is_rigid && self.uses(Rewrite::Shift) {
            let sum = Sum { constant: self.random.i128(-LARGEST_SHIFT..=LARGEST_SHIFT), ..Sum::of(variable) };
            let is_mirrored = self.random.bool() && !self.survey.logic.difference;
            self.sums.insert(variable, if is_mirrored { sum.negated() } else { sum });
        }
    }

    /// The sum that replaces `node`.
    fn sum(&mut self, node: Id) -> Sum {
        if let Some(value) = whole_number(self.pool, node) {
            return Sum { constant: value.into(), ..Sum::default() };
        }
        let known = if self.survey[node].uses == 1 { self.sums.remove(&node) } else { self.sums.get(&node).cloned() };
        known.unwrap_or_else(|| Sum::of(self.replacement(node)))
    }

    /// Finds the sum that replaces an application of `+`, `-` or `*`.
    pub fn add_up(&mut self, node: Id) {
        let (name, operands) = (operator(self.pool, node), self.pool.children(node).to_vec());
        let mut total = Sum::default();
        if let Some((factor, variable)) = multiple(self.pool, node).filter(|_| name == "*") {
            let (factor, sum) = (i128::from(factor), self.sum(variable));
            let magnitude = self.number(factor.abs(), node);
            total = Sum::of(self.apply("*", &[magnitude, variable]));
            if (factor < 0) != sum.added.is_empty() {
                total = total.negated();
            }
            total.constant = factor * sum.constant;
        } else {
            for (place, &operand) in operands.iter().enumerate() {
                let sum = self.sum(operand);
                total = total.plus(if name == "-" && (place > 0 || operands.len() == 1) { sum.negated() } else { sum });
            }
        }
        self.sums.insert(node, total);
    }

    pub fn written_sum(&mut self, node: Id) -> Id {
        let sum = self.sum(node);
        self.written(sum, node)
    }

    /// The replacement of a comparison of two sums.
    pub fn comparison(&mut self, node: Id) -> Id {
        let (mut name, model) = (operator(self.pool, node), self.pool.child(node, 0));
        let mut difference = self.sum(model).plus(self.sum(self.pool.child(node, 1)).negated());
        if let Some(other) = complement(name)
            && self.has_sort(model, BuiltinSort::Int)
            && self.tosses(Rewrite::Spelling)
        {
            // Between integers, `d < 0` is `d + 1 <= 0`, and so on.
            difference.constant += if matches!(name, "<" | ">=") { 1 } else { -1 };
            name = other;
        }
        let sides = self.sides(difference).map(|side| self.written(side, model));
        if !self.survey.logic.difference {
            return self.spelled(name, &sides);
        }
        // The constant has to stay on the right.
        let opposites = [("<", ">="), ("<=", ">"), (">", "<="), (">=", "<"), ("=", "distinct"), ("distinct", "=")];
        match opposites.into_iter().find(|pair| pair.0 == name) {
            Some((_, opposite)) if self.tosses(Rewrite::Spelling) => self.negated(opposite, &sides),
            _ => self.apply(name, &sides),
        }
    }

    /// Two sums with this difference.
    fn sides(&mut self, difference: Sum) -> [Sum; 2] {
        let Sum { added, subtracted, constant } = difference;
        // Congruence closure sees `a = b`, and may not see `a - b = 0`.
        let is_plain = constant == 0 && added.len() <= 1 && subtracted.len() <= 1;
        if !is_plain && (self.survey.logic.difference || self.tosses(Rewrite::Spelling)) {
            return [Sum { added, subtracted, constant: 0 }, Sum { constant: -constant, ..Sum::default() }];
        }
        let on_left = if added.is_empty() || constant > 0 && !subtracted.is_empty() { constant } else { 0 };
        let side = |added, constant| Sum { added, constant, ..Sum::default() };
        [side(added, on_left), side(subtracted, on_left - constant)]
    }

    /// `sum` as a term of the sort of `model`.
    fn written(&mut self, sum: Sum, model: Id) -> Id {
        let Sum { mut added, mut subtracted, constant } = sum;
        if constant != 0 || added.is_empty() && subtracted.is_empty() {
            let magnitude = self.number(constant.abs(), model);
            if constant < 0 { &mut subtracted } else { &mut added }.push(magnitude);
        }
        let subtracts = !subtracted.is_empty();
        let operands: Vec<Id> =
            [added, subtracted].into_iter().filter(|terms| !terms.is_empty()).map(|terms| self.total(terms)).collect();
        if subtracts { self.apply("-", &operands) } else { operands[0] }
    }

    fn total(&mut self, mut terms: Vec<Id>) -> Id {
        if terms.len() > 1 && !self.uses(Rewrite::Regroup) {
            return self.apply("+", &terms);
        }
        self.random.shuffle(&mut terms);
        self.regrouped("+", terms)
    }

    fn number(&mut self, magnitude: i128, model: Id) -> Id {
        // The difference logic of the reals has only numerals.
        if self.has_sort(model, BuiltinSort::Int) || self.survey.logic.difference {
            self.literal(LiteralClass::Integer, &magnitude.to_string())
        } else {
            self.literal(LiteralClass::Real, &format!("{magnitude}.0"))
        }
    }
}
