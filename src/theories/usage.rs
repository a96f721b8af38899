//! The theories and features that a script uses anywhere, in an assertion or not.

use std::collections::BTreeSet;

use serde::Serialize;

use super::arithmetic::{Fragments, is_numeral};
use super::check::{formulas, written_nodes};
use crate::graph::Id;
use crate::syntax::excerpt;
use crate::term::ops::{self, Signature};
use crate::term::{Action, BuiltinSort, Kind, Logic, Pool, Script, Sorts};

/// A theory beyond the Boolean core.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Theory {
    Arrays,
    Uninterpreted,
    BitVectors,
    FloatingPoint,
    Datatypes,
    Strings,
    Integers,
    Reals,
    HigherOrder,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Degree {
    Linear,
    Nonlinear,
}

pub struct Usage {
    /// Here `functions` means free functions with arguments, and `difference` is never set.
    pub needs: Logic,
    pub free_sorts: bool,
    pub recursion: bool,
    /// Some operator of that theory occurs, and not just its sorts and literals.
    pub bit_vector_operators: bool,
    pub arithmetic_operators: bool,
    pub fragments: Fragments,
    pub extensions: BTreeSet<String>,
}

impl Usage {
    pub fn of(pool: &Pool, sorts: &Sorts, script: &Script) -> Usage {
        let nodes = script.positions.len();
        let usage = Usage {
            needs: Logic::default(),
            free_sorts: false,
            recursion: false,
            bit_vector_operators: false,
            arithmetic_operators: false,
            fragments: Fragments::new(nodes),
            extensions: BTreeSet::new(),
        };
        let mut survey =
            Survey { pool, sorts, usage, is_noted: vec![false; pool.len()], integer_terms: false, bit_patterns: false };
        written_nodes(script).for_each(|node| survey.visit(node));
        formulas(pool, script).into_iter().for_each(|(formula, _)| survey.term(formula));
        for command in &script.commands {
            if let Action::Extension(command) = command.action {
                survey.extension(command);
            }
        }
        let Survey { mut usage, integer_terms, bit_patterns, .. } = survey;
        let needs = &mut usage.needs;
        // Terms made of numerals alone can be read as reals, and floats bring the bit-vector sorts.
        needs.integers |= integer_terms && (!needs.reals || needs.strings);
        needs.bit_vectors |= bit_patterns && !needs.floats;
        needs.functions |= needs.higher_order;
        needs.nonlinear = !usage.fragments.coefficients_only;
        usage
    }

    pub fn theories(&self) -> Vec<Theory> {
        let needs = self.needs;
        let all = [
            (needs.arrays, Theory::Arrays),
            (needs.functions || self.free_sorts, Theory::Uninterpreted),
            (needs.bit_vectors, Theory::BitVectors),
            (needs.floats, Theory::FloatingPoint),
            (needs.datatypes, Theory::Datatypes),
            (needs.strings, Theory::Strings),
            (needs.integers, Theory::Integers),
            (needs.reals, Theory::Reals),
            (needs.higher_order, Theory::HigherOrder),
        ];
        all.into_iter().filter_map(|(is_used, theory)| is_used.then_some(theory)).collect()
    }

    pub fn degree(&self) -> Option<Degree> {
        let degree = if self.fragments.linear { Degree::Linear } else { Degree::Nonlinear };
        (self.needs.integers || self.needs.reals).then_some(degree)
    }
}

struct Survey<'a> {
    pool: &'a Pool,
    sorts: &'a Sorts,
    usage: Usage,
    /// The sorts and extensions that have been taken in.
    is_noted: Vec<bool>,
    integer_terms: bool,
    bit_patterns: bool,
}

impl Survey<'_> {
    fn visit(&mut self, node: Id) {
        let (pool, needs) = (self.pool, &mut self.usage.needs);
        let (kind, children) = (pool.kind(node), pool.children(node));
        self.usage.fragments.visit(pool, self.sorts, node);
        match kind {
            Kind::Forall | Kind::Exists => needs.quantifiers = true,
            Kind::Lambda => needs.higher_order = true,
            Kind::Function => needs.functions |= children.len() > 1,
            // The standard defines recursion by a quantified axiom about a free function.
            Kind::Recursive => (needs.functions, needs.quantifiers, self.usage.recursion) = (true, true, true),
            Kind::SortSymbol => self.usage.free_sorts = true,
            Kind::Datatype => needs.datatypes = true,
            Kind::DatatypeDefinition if pool.head(node).tag != 0 => {
                self.usage.extensions.insert("declare-codatatypes".into());
            }
            _ => {}
        }
        match kind {
            Kind::Operator => self.operator(node),
            Kind::Apply => self.application(pool.unqualified(children[0]), &children[1..]),
            Kind::Identifier if pool.text(node) == b"as" => self.sort(children[1]),
            Kind::Match | Kind::Annotated => self.term(children[0]),
            Kind::SortAlias => self.sort(children[0]),
            _ if kind.is_binder() => self.term(children[0]),
            // Only sorts that a declaration points to were written: inference makes others.
            _ if kind.is_symbol() => {
                children.iter().filter(|&&child| pool.kind(child).is_sort()).for_each(|&sort| self.sort(sort))
            }
            _ => {}
        }
    }

    fn application(&mut self, function: Id, arguments: &[Id]) {
        let pool = self.pool;
        match pool.kind(function) {
            Kind::Text | Kind::Identifier if !pool.is_tester(function) => self.extension(function),
            Kind::Identifier => {}
            kind => {
                self.usage.needs.higher_order |= !kind.is_function() || pool.domain(function).len() != arguments.len()
            }
        }
        arguments.iter().for_each(|&argument| self.term(argument));
    }

    /// Takes in a node that stands where a term should. Compound terms get a visit of their own.
    #[inline]
    fn term(&mut self, node: Id) {
        let pool = self.pool;
        let node = pool.unqualified(node);
        match pool.kind(node) {
            Kind::Text => self.operator(node),
            Kind::Identifier => self.extension(node),
            kind if kind.is_function() => self.usage.needs.higher_order |= pool.domain(node).len() > 0,
            _ => {}
        }
    }

    fn operator(&mut self, node: Id) {
        let pool = self.pool;
        let (op, operands) = (ops::by_tag(pool.head(node).tag), pool.children(node));
        operands.iter().for_each(|&operand| self.term(operand));
        self.usage.bit_vector_operators |= op.theory == ops::Theory::BitVectors;
        self.usage.arithmetic_operators |= op.theory == ops::Theory::Arithmetic;
        let needs = &mut self.usage.needs;
        match op.theory {
            ops::Theory::Core => operands.last().into_iter().for_each(|&last| self.value(last)),
            ops::Theory::Arithmetic => {
                let is_conversion = matches!(op.name, "to_real" | "to_int" | "is_int");
                needs.reals |= is_conversion || op.name == "/";
                needs.integers |= is_conversion || matches!(op.name, "div" | "mod" | "abs" | "**" | "divisible");
                needs.exponentials |= op.name == "**";
                operands.iter().for_each(|&operand| self.value(operand));
            }
            ops::Theory::Arrays => needs.arrays = true,
            ops::Theory::BitVectors => {
                needs.bit_vectors = true;
                needs.integers |=
                    matches!(op.signature, Signature::ToBitVector(_) | Signature::Fixed(_, ops::Slot::Int));
            }
            ops::Theory::FloatingPoint => {
                needs.floats = true;
                // The theory has decimals of its own, but a numeral is a real only by the logic.
                needs.reals |= op.name == "fp.to_real" || operands.iter().any(|&operand| is_numeral(pool, operand));
            }
            ops::Theory::Strings => needs.strings = true,
            ops::Theory::HigherOrder => needs.higher_order = true,
            ops::Theory::Unknown => self.extension(node),
        }
    }

    /// Takes in a term that is compared or computed with, which may be all literals.
    #[inline]
    fn value(&mut self, term: Id) {
        match self.sorts.get(term) {
            Some(sort) if self.pool.is_builtin(sort, BuiltinSort::Int) => self.integer_terms = true,
            Some(sort) if self.pool.kind(sort) == Kind::BitVecSort => self.bit_patterns = true,
            Some(sort) => self.sort(sort),
            None => {}
        }
    }

    #[inline]
    fn sort(&mut self, sort: Id) {
        if self.is_noted[sort.index()] {
            return;
        }
        let pool = self.pool;
        let mut pending = vec![sort];
        while let Some(sort) = pending.pop() {
            if pool.kind(sort).is_symbol() || self.is_noted[sort.index()] {
                self.is_noted[sort.index()] = true;
                continue;
            }
            let is = |builtin| pool.is_builtin(sort, builtin);
            let needs = &mut self.usage.needs;
            needs.bit_vectors |= pool.kind(sort) == Kind::BitVecSort;
            needs.integers |= is(BuiltinSort::Int);
            needs.reals |= is(BuiltinSort::Real);
            needs.strings |= is(BuiltinSort::String) || is(BuiltinSort::RegLan);
            needs.floats |= is(BuiltinSort::Float) || is(BuiltinSort::RoundingMode);
            needs.arrays |= is(BuiltinSort::Array);
            needs.higher_order |= is(BuiltinSort::Map);
            if is(BuiltinSort::Other) && pool.text(sort) != b"?" {
                self.extension(sort);
            }
            self.is_noted[sort.index()] = true;
            pending.extend(pool.children(sort));
        }
    }

    fn extension(&mut self, node: Id) {
        if !std::mem::replace(&mut self.is_noted[node.index()], true) {
            let named = if self.pool.kind(node) == Kind::Identifier { self.pool.child(node, 0) } else { node };
            self.usage.extensions.insert(excerpt(self.pool.text(named)));
        }
    }
}
