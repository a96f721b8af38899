//! Additions that a solver's preprocessing takes out again: literals in two parts, and dead branches.

use super::Rewrite;
use super::rewriter::{Content, Definition, Rewriter};
use crate::graph::Id;
use crate::study::terms::{bit_vector_value, quoted, string_value};
use crate::term::{BuiltinSort, LiteralClass};

/// One in so many terms gets a guard.
const GUARD_ODDS: u32 = 4;

/// The most nodes of a term that is copied into a dead branch.
const LARGEST_DECOY: usize = 8;

impl Rewriter<'_> {
    /// An operation on two other literals that has the value of `literal`, or else `literal`.
    pub fn split(&mut self, literal: Id) -> Id {
        let Some(sort) = self.survey[literal].sort.filter(|_| self.uses(Rewrite::Splitting)) else { return literal };
        if let Some((value, width)) = bit_vector_value(self.pool, literal).filter(|_| self.is_bit_vector(sort)) {
            let mask = self.random_bits(width);
            let parts = [mask, value ^ mask].map(|part| self.bit_vector(part, width));
            return self.apply("bvxor", &parts);
        }
        let Some(word) = string_value(self.pool, literal).filter(|word| word.len() > 1) else { return literal };
        let parts: [&[u32]; 2] = word.split_at(self.random.usize(1..word.len())).into();
        let parts = parts.map(|part| self.literal(LiteralClass::String, &quoted(part.iter().copied())));
        self.apply("str.++", &parts)
    }

    /// Now and then `term`, which replaces `node`, beside a branch that an asserted constant rules out.
    pub fn perhaps_guarded(&mut self, node: Id, term: Id) -> Id {
        let facts = self.survey[node];
        let (Some(sort), Some(run)) = (facts.sort, facts.run) else { return term };
        let content = self.content_of(node);
        if !self.uses(Rewrite::Guards) || !self.is_plain_sort(sort) || content == Content::Fixed {
            return term;
        }
        let decoy = self.decoys.get(&(run, sort)).copied();
        if content == Content::Declared && self.is_small(term) {
            self.decoys.insert((run, sort), term);
        }
        if self.random.u32(..GUARD_ODDS) > 0 {
            return term;
        }
        match (decoy, self.pool.is_builtin(sort, BuiltinSort::Bool)) {
            (None, false) => term,
            (None, true) => {
                let guard = self.guard(run);
                self.spelled("and", &[guard, term])
            }
            (Some(decoy), false) => {
                let guard = self.guard(run);
                self.spelled("ite", &[guard, term, decoy])
            }
            (Some(decoy), true) => {
                let guard = self.guard(run);
                let truth = self.spelled("or", &[guard, decoy]);
                self.spelled("and", &[truth, term])
            }
        }
    }

    /// A new constant or its negation, which `run` asserts.
    fn guard(&mut self, run: u32) -> Id {
        if let Some(&guard) = self.guards.get(&run) {
            return guard;
        }
        let boolean = self.pool.builtin_sort(BuiltinSort::Bool, &[]);
        let name = self.fresh_constant(boolean);
        let formula = if self.random.bool() { name } else { self.negation(name) };
        self.definitions.entry(run).or_default().push(Definition { name, formula });
        self.guards.insert(run, formula);
        formula
    }

    fn is_small(&self, term: Id) -> bool {
        let mut pending = vec![term];
        for _ in 0..=LARGEST_DECOY {
            let Some(node) = pending.pop() else { return true };
            if !self.pool.kind(node).is_symbol() {
                pending.extend(self.pool.children(node).iter().take(LARGEST_DECOY));
            }
        }
        false
    }
}
