//! The instances of datatypes and functions with sort parameters, where a script leaves them unsaid.

use rustc_hash::FxHashMap;

use super::Reader;
use crate::graph::Id;
use crate::syntax::{Fault, Lexer, Parsed};
use crate::term::sorts::{mentions, unify};
use crate::term::{Action, Command, Kind, Pool};

/// The arguments of `declare-datatype` for the sort that z3 has in a script without a logic.
const LIST: &[u8] = b"List (par (T) ((nil) (insert (head T) (tail (List T)))))";

/// The instances of each datatype that the script has mentioned.
#[derive(Default)]
pub(super) struct Instances {
    by_datatype: FxHashMap<Id, Vec<Id>>,
    /// How many nodes have been looked at.
    scanned: usize,
}

impl Instances {
    fn of(&mut self, pool: &Pool, datatype: Id) -> &[Id] {
        for node in (self.scanned as u32..pool.len() as u32).map(Id) {
            if pool.kind(node) == Kind::SortApply && !mentions(pool, node, |part| pool.kind(part) == Kind::SortVariable)
            {
                self.by_datatype.entry(pool.sort_head(node)).or_default().push(node);
            }
        }
        self.scanned = pool.len();
        self.by_datatype.get(&datatype).map_or(&[], Vec::as_slice)
    }
}

impl Reader<'_> {
    /// Declares z3's `List` ahead of the command `name`, so that the form needs no such built-in.
    #[cold]
    pub(super) fn declare_list(&mut self, name: &[u8], offset: usize) -> Parsed<()> {
        let is_preliminary =
            name.starts_with(b"set-") || matches!(name, b"echo" | b"get-info" | b"get-option" | b"help");
        if self.session.has_list || self.session.logic.is_some() || is_preliminary {
            return Ok(());
        }
        let script = std::mem::replace(&mut self.lexer, Lexer::new(LIST));
        let declared = self.declare_datatype(false);
        self.lexer = script;
        let Ok(Some(action @ Action::Datatypes(group))) = declared else {
            return Err(Fault::new(offset, "the script uses z3's sort `List`, and declares its names too"));
        };
        // z3 would refuse a declaration under the name that it has built in.
        self.rename_apart(self.pool.child(self.pool.child(group, 0), 0));
        self.script.commands.push(Command { action, offset: offset as u32, pinned: false });
        self.session.has_list = true;
        Ok(())
    }

    /// Whether `function` is declared with sort parameters that all occur in its domain. Applying it then speaks of
    /// no sorts but those of its arguments.
    pub(super) fn is_fixed_by_arguments(&self, function: Id) -> bool {
        let pool = &*self.pool;
        let is_open = |sort: Id| {
            pool.kind(sort) == Kind::SortParameter
                && !pool.domain(function).any(|argument| mentions(pool, argument, |part| part == sort))
        };
        pool.kind(function) == Kind::Function
            && pool.domain(function).len() > 0
            && !mentions(pool, pool.range(function), is_open)
    }

    /// Qualifies a constructor whose arguments, from `base` on, leave its sort open. z3 takes the one instance that
    /// the script has mentioned so far, even in a declaration that a form drops or moves.
    pub(super) fn instantiate(&mut self, constructor: Id, base: usize, offset: usize) -> Parsed<Id> {
        let pool = &*self.pool;
        let (own, domain) = (pool.range(constructor), pool.domain(constructor).collect::<Vec<_>>());
        let is_fixed = |&parameter: &Id| domain.iter().any(|&field| mentions(pool, field, |part| part == parameter));
        if pool.kind(own) != Kind::SortApply || pool.children(own)[1..].iter().all(is_fixed) {
            return Ok(constructor);
        }
        let given: Vec<_> = (base..self.stack.len()).map(|place| self.sorts.of(self.pool, self.stack[place])).collect();
        let pool = &*self.pool;
        let fits = |&instance: &Id| {
            let mut parameters = Vec::new();
            unify(pool, own, instance, &mut parameters)
                && domain
                    .iter()
                    .zip(&given)
                    .all(|(&field, given)| given.is_none_or(|given| unify(pool, field, given, &mut parameters)))
        };
        let mut fitting = self.instances.of(pool, pool.sort_head(own)).iter().copied().filter(fits);
        match (fitting.next(), fitting.next()) {
            (Some(instance), None) => Ok(self.identifier(b"as", &[constructor, instance])),
            _ => {
                let name = self.name_of(pool.head(constructor).atom());
                Err(Fault::new(offset, format!("cannot tell the sort of `{name}` here; write `(as {name} SORT)`")))
            }
        }
    }
}
