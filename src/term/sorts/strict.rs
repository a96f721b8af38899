//! What the standard asks of a term beyond having a sort. The reader does without these checks.

use super::{Sorts, is_extension, mismatch, qualifies};
use crate::graph::Id;
use crate::syntax::excerpt;
use crate::term::ops::{self, Signature, Slot};
use crate::term::{BuiltinSort, Kind, Pool};

impl Sorts {
    /// Checks one node, of any kind, whose children have been verified.
    pub fn verify(&mut self, pool: &mut Pool, node: Id) -> Result<(), String> {
        let (kind, outcome) = (pool.kind(node), self.check(pool, node));
        // An operator's bare name is no term, but it is wrong only where it is used as one.
        if kind == Kind::Text {
            return Ok(());
        }
        outcome?;
        if matches!(kind, Kind::Operator | Kind::Apply | Kind::Match | Kind::Annotated) || kind.is_binder() {
            for place in 0..pool.children(node).len() {
                self.require_term(pool, pool.child(node, place))?;
            }
        }
        let children = pool.children(node);
        match kind {
            Kind::Defined => self.require_body(pool, node, children[1]),
            Kind::RecursiveDefinition => self.require_body(pool, children[0], children[1]),
            Kind::Apply => self.require_real_arguments(pool, pool.unqualified(children[0]), &children[1..]),
            Kind::Operator if children.len() == 1 && matches!(pool.text(node), b"+" | b"*") => {
                Err(format!("`{}` needs at least two operands", excerpt(pool.text(node))))
            }
            Kind::Operator => self.require_real_operands(pool, node),
            Kind::Match => self.require_every_case(pool, node),
            Kind::Identifier if pool.text(node) == b"as" => self.require_qualified(pool, children[0], children[1]),
            Kind::Sort if pool.is_builtin(node, BuiltinSort::Array) && children.len() < 2 => {
                Err("an array sort needs an index sort and an element sort".into())
            }
            _ => Ok(()),
        }
    }

    /// Checks that `term`, described by `what`, is a formula.
    pub fn require_formula(&mut self, pool: &mut Pool, what: &str, term: Id) -> Result<(), String> {
        self.require_term(pool, term)?;
        let boolean = self.builtin(pool, BuiltinSort::Bool);
        super::expect(pool, what, boolean, self.get(term))
    }

    #[inline]
    fn require_term(&mut self, pool: &mut Pool, node: Id) -> Result<(), String> {
        if self.get(node).is_none() && pool.kind(node) == Kind::Text { self.check(pool, node) } else { Ok(()) }
    }

    fn require_body(&self, pool: &Pool, function: Id, body: Id) -> Result<(), String> {
        let (wanted, given) = (pool.child(function, 0), self.get(body));
        if given.is_some_and(|given| !super::fits(pool, wanted, given)) || self.is_coerced(pool, wanted, body) {
            return Err(mismatch(pool, &format!("the body of `{}`", excerpt(pool.text(function))), wanted, given));
        }
        Ok(())
    }

    /// A constant must have the sort that `as` gives it. A function is checked when it is applied.
    fn require_qualified(&self, pool: &Pool, subject: Id, sort: Id) -> Result<(), String> {
        let own = match pool.kind(subject) {
            kind if kind.is_function() => Some(pool.child(subject, 0)).filter(|_| pool.domain(subject).len() == 0),
            _ => self.get(subject).filter(|&own| !pool.is_builtin(own, BuiltinSort::Map)),
        };
        match own {
            Some(own) if !qualifies(pool, own, sort) => {
                Err(mismatch(pool, &format!("`{}`", excerpt(pool.text(subject))), sort, Some(own)))
            }
            _ => Ok(()),
        }
    }

    /// Whether `term` is an integer where a real is `wanted`.
    fn is_coerced(&self, pool: &Pool, wanted: Id, term: Id) -> bool {
        pool.is_builtin(wanted, BuiltinSort::Real)
            && self.get(term).is_some_and(|given| pool.is_builtin(given, BuiltinSort::Int))
    }

    fn require_uncoerced(
        &self,
        pool: &Pool,
        name: &[u8],
        wanted: impl Iterator<Item = Id>,
        terms: &[Id],
    ) -> Result<(), String> {
        match wanted.zip(terms).find(|&(wanted, &term)| self.is_coerced(pool, wanted, term)) {
            Some((wanted, &term)) => {
                Err(mismatch(pool, &format!("an argument of `{}`", excerpt(name)), wanted, self.get(term)))
            }
            None => Ok(()),
        }
    }

    fn require_real_arguments(&self, pool: &Pool, function: Id, arguments: &[Id]) -> Result<(), String> {
        if !pool.kind(function).is_function() {
            return Ok(());
        }
        self.require_uncoerced(pool, pool.text(function), pool.domain(function), arguments)
    }

    /// The mixed logics convert integers in arithmetic and comparisons, but not in `ite` or arrays.
    fn require_real_operands(&self, pool: &Pool, node: Id) -> Result<(), String> {
        let (op, operands) = (ops::by_tag(pool.head(node).tag), pool.children(node));
        let wanted = match op.signature {
            Signature::Select | Signature::Store => match self.get(operands[0]) {
                Some(array) if !is_extension(pool, array) => pool.children(array),
                _ => &[],
            },
            Signature::Fixed(_, Slot::Any) => &[self.get(node).unwrap_or(node); 2],
            _ => &[],
        };
        self.require_uncoerced(pool, op.name.as_bytes(), wanted.iter().copied(), &operands[1..])
    }

    fn require_every_case(&self, pool: &Pool, node: Id) -> Result<(), String> {
        let patterns: rustc_hash::FxHashSet<Id> = pool.children(node)[1..].iter().step_by(2).copied().collect();
        let is_total = patterns.iter().any(|&pattern| pool.kind(pattern) != Kind::Constructor);
        let constructors = self.get(pool.child(node, 0)).map_or(&[][..], |sort| pool.constructors(sort));
        match constructors.iter().find(|constructor| !is_total && !patterns.contains(constructor)) {
            Some(&missing) => Err(format!("this `match` has no case for `{}`", excerpt(pool.text(missing)))),
            None => Ok(()),
        }
    }
}
