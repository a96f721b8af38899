//! Named views of nodes, so that no caller counts children.

use super::{Head, Kind, Pool, Role};
use crate::graph::Id;

impl Pool {
    /// Whether `node` is `(_ is C)`.
    pub fn is_tester(&self, node: Id) -> bool {
        self.kind(node) == Kind::Identifier
            && matches!(*self.children(node), [word, constructor] if self.kind(word) == Kind::Text
                && self.text(word) == b"is"
                && self.kind(constructor) == Kind::Constructor)
    }

    /// The `f` of `(as f S)`, or else `node` itself.
    pub fn unqualified(&self, node: Id) -> Id {
        if self.kind(node) == Kind::Identifier && self.text(node) == b"as" { self.child(node, 0) } else { node }
    }

    pub fn is_datatype(&self, sort: Id) -> bool {
        self.kind(self.sort_head(sort)) == Kind::Datatype
    }

    /// The constructors of a datatype; none for any other sort.
    pub fn constructors(&self, sort: Id) -> &[Id] {
        self.definitions.get(&self.sort_head(sort)).map_or(&[], |&definition| &self.children(definition)[1..])
    }

    pub(super) fn text_of_sort(&self, sort: Id) -> Option<&[u8]> {
        (self.kind(sort) == Kind::Sort).then(|| self.text(sort))
    }

    /// The argument sorts of a declared or defined function.
    pub fn domain(&self, function: Id) -> impl ExactSizeIterator<Item = Id> {
        let kind = self.kind(function);
        let holders = if kind == Kind::Defined { self.children(self.body(function)) } else { self.children(function) };
        let indirect = matches!(kind, Kind::Defined | Kind::Constructor);
        holders[1..].iter().map(move |&holder| if indirect { self.child(holder, 0) } else { holder })
    }

    /// The result sort of a function, or the sort of a variable.
    #[inline]
    pub fn range(&self, symbol: Id) -> Id {
        debug_assert!(self.kind(symbol).is_function() || self.kind(symbol) == Kind::Variable);
        self.child(symbol, 0)
    }

    /// The `Body` of a defined function or of a recursive definition.
    #[inline]
    pub fn body(&self, definition: Id) -> Id {
        debug_assert!(matches!(self.kind(definition), Kind::Defined | Kind::RecursiveDefinition));
        self.child(definition, 1)
    }

    /// The function and the arguments of an application.
    #[inline]
    pub fn as_application(&self, node: Id) -> Option<(Id, &[Id])> {
        self.split(node, |kind| kind == Kind::Apply)
    }

    /// The term and the variables of a binder.
    #[inline]
    pub fn as_binder(&self, node: Id) -> Option<(Id, &[Id])> {
        self.split(node, Kind::is_binder)
    }

    /// The assumptions of a `check-sat-assuming`.
    pub fn as_assumptions(&self, command: Id) -> Option<&[Id]> {
        (self.kind(command) == Kind::Command && self.text(command) == b"check-sat-assuming")
            .then(|| self.children(self.child(command, 0)))
    }

    pub fn role(&self, symbol: Id) -> Role {
        match self.head(symbol) {
            Head { kind: Kind::Function, tag, .. } if tag == Role::Relation as u8 => Role::Relation,
            Head { kind: Kind::Function, tag, .. } if tag == Role::RuleVariable as u8 => Role::RuleVariable,
            _ => Role::Plain,
        }
    }

    #[inline]
    fn split(&self, node: Id, is_wanted: impl Fn(Kind) -> bool) -> Option<(Id, &[Id])> {
        let (&first, rest) = self.children(node).split_first().filter(|_| is_wanted(self.kind(node)))?;
        Some((first, rest))
    }
}
