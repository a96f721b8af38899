//! Other groupings and spellings of one operation.

use super::Rewrite;
use super::rewriter::Rewriter;
use crate::graph::{Id, Order};
use crate::study::terms::operator;
use crate::term::{BuiltinSort, LiteralClass, Logic};

pub fn is_associative(name: &str, logic: &Logic) -> bool {
    match name {
        "and" | "or" | "str.++" | "re.++" | "re.union" | "re.inter" => true,
        "bvand" | "bvor" | "bvxor" | "bvadd" | "bvmul" => true,
        "+" => !logic.difference,
        "*" => logic.nonlinear,
        _ => false,
    }
}

/// The comparison that holds of the swapped operands exactly when `name` does not hold. The order must be total.
pub fn complement(name: &str) -> Option<&'static str> {
    const PAIRS: [[&str; 2]; 6] =
        [["<", "<="], [">", ">="], ["bvult", "bvule"], ["bvugt", "bvuge"], ["bvslt", "bvsle"], ["bvsgt", "bvsge"]];
    PAIRS.iter().find_map(|pair| Some(pair[1 - pair.iter().position(|&member| member == name)?]))
}

impl Rewriter<'_> {
    /// The replacement of an application of a theory's operator.
    pub fn operation(&mut self, node: Id) -> Id {
        let name = operator(self.pool, node);
        let regroups = self.uses(Rewrite::Regroup) && is_associative(name, &self.survey.logic);
        let originals = if regroups { self.flattened(node) } else { self.pool.children(node).to_vec() };
        let mut operands: Vec<Id> = originals.iter().map(|&operand| self.replacement(operand)).collect();
        // Solvers convert integers to reals in different places, and only compare languages with `=`.
        let is_uniform = originals.windows(2).all(|pair| self.survey[pair[0]].sort == self.survey[pair[1]].sort);
        let is_of = |sort| originals.iter().any(|&operand| self.has_sort(operand, sort));
        let is_number = is_of(BuiltinSort::Int) || is_of(BuiltinSort::Real);
        let is_comparison = matches!(name, "=" | "distinct" | "<" | "<=" | ">" | ">=");
        if regroups && is_uniform {
            if self.pool.dag.order(node) == Order::Free {
                self.random.shuffle(&mut operands);
            }
            return self.regrouped(name, operands);
        }
        if is_comparison && (!is_uniform || is_of(BuiltinSort::RegLan) || is_number && self.survey.logic.difference) {
            return self.apply(name, &operands);
        }
        self.respelled(name, &operands)
            .unwrap_or_else(|| self.pool.fresh(self.pool.head(node), Order::Fixed, &operands))
    }

    /// The operands of a nest of one associative operator, in order.
    fn flattened(&self, node: Id) -> Vec<Id> {
        let (mut operands, mut pending) = (Vec::new(), vec![node]);
        while let Some(next) = pending.pop() {
            if next == node || self.survey[next].is_nested && !self.survey[next].is_frozen {
                pending.extend(self.pool.children(next).iter().rev());
            } else {
                operands.push(next);
            }
        }
        operands
    }

    /// A random tree over `operands`, of logarithmic depth.
    pub fn regrouped(&mut self, name: &str, mut operands: Vec<Id>) -> Id {
        // Not every solver takes more than two bit-vectors.
        let widest = if name.starts_with("bv") { 2 } else { 6 };
        while operands.len() > 1 {
            let (mut rest, mut groups) = (&operands[..], Vec::new());
            while !rest.is_empty() {
                let (group, after) = rest.split_at(self.random.usize(1..=widest).min(rest.len()));
                groups.push(if let [only] = *group { only } else { self.spelled(name, group) });
                rest = after;
            }
            operands = groups;
        }
        operands[0]
    }

    pub fn spelled(&mut self, name: &str, operands: &[Id]) -> Id {
        self.respelled(name, operands).unwrap_or_else(|| self.apply(name, operands))
    }

    /// In every second place, another term with the value of this operation.
    fn respelled(&mut self, name: &str, operands: &[Id]) -> Option<Id> {
        if let ("not", &[operand]) = (name, operands) {
            return Some(self.negation(operand));
        }
        if !self.tosses(Rewrite::Spelling) {
            return None;
        }
        Some(match (name, operands) {
            ("or", &[premise, conclusion]) if self.random.bool() => {
                let premise = self.negation(premise);
                self.apply("=>", &[premise, conclusion])
            }
            ("and" | "or", _) => {
                let negated = self.negations(operands);
                self.negated(if name == "and" { "or" } else { "and" }, &negated)
            }
            ("=>", &[ref premises @ .., conclusion]) => {
                let disjuncts = [self.negations(premises), vec![conclusion]].concat();
                self.apply("or", &disjuncts)
            }
            ("=", [_, _]) => self.negated("distinct", operands),
            ("distinct" | "xor", [_, _]) => self.negated("=", operands),
            ("ite", &[condition, then, otherwise]) => {
                let condition = self.negation(condition);
                self.apply("ite", &[condition, otherwise, then])
            }
            ("bvand" | "bvor", &[a, b]) => {
                let inverted = [a, b].map(|operand| self.apply("bvnot", &[operand]));
                let dual = self.apply(if name == "bvand" { "bvor" } else { "bvand" }, &inverted);
                self.apply("bvnot", &[dual])
            }
            ("bvsub", &[a, b]) => {
                let b = self.apply("bvneg", &[b]);
                self.apply("bvadd", &[a, b])
            }
            ("re.opt", &[language]) => {
                let empty = self.literal(LiteralClass::String, "\"\"");
                let empty = self.apply("str.to_re", &[empty]);
                self.apply("re.union", &[language, empty])
            }
            (_, &[a, b]) => self.negated(complement(name)?, &[b, a]),
            _ => return None,
        })
    }

    fn negations(&mut self, terms: &[Id]) -> Vec<Id> {
        terms.iter().map(|&term| self.negation(term)).collect()
    }

    pub fn negated(&mut self, name: &str, operands: &[Id]) -> Id {
        let term = self.apply(name, operands);
        self.negation(term)
    }
}
