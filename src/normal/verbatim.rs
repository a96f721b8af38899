//! A script as it was written, and the places where it can be rearranged without changing its
//! meaning. Scramblers shuffle at these places, and Weber's normalizer sorts there.

use rustc_hash::{FxHashMap, FxHashSet};

use super::outline::logics;
use super::print::{Naming, Printer, name_suffix};
use crate::graph::{Id, Order};
use crate::syntax::Parsed;
use crate::term::ops::{self, Signature, Slot};
use crate::term::{Action, AtomId, Command, Head, Kind, Pool, Reading, Script, read};

/// What may change about one node.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Freedom {
    None,
    /// Its free children may be permuted: commutative operands, or the variables of one binder.
    Permute,
    /// It may be written as its converse.
    Flip,
}

/// Neighbouring commands of one such kind never depend on each other.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Run {
    Sorts,
    Functions,
    Assertions,
}

pub struct Verbatim<'a> {
    pub pool: &'a mut Pool,
    pub script: Script,
    /// The nodes that are printed, ascending.
    pub live: Vec<Id>,
    /// By node: it lies in a pinned command, where a label must be defined before its use.
    is_pinned: Vec<bool>,
    is_difference_logic: bool,
    script_bytes: usize,
    /// The new name for each old one that was replaced.
    renaming: FxHashMap<AtomId, AtomId>,
}

impl<'a> Verbatim<'a> {
    pub fn read(text: &[u8], pool: &'a mut Pool) -> Parsed<Verbatim<'a>> {
        let script = read(text, Reading::Verbatim, pool)?;
        let live = pool.reachable(script.commands.iter().filter_map(|command| command.action.node()));
        let mut is_pinned = vec![false; pool.len()];
        let pinned = script.commands.iter().filter(|command| command.pinned);
        for node in pool.reachable(pinned.filter_map(|command| command.action.node())) {
            is_pinned[node.index()] = true;
        }
        let is_difference_logic = logics(pool, &script).any(|logic| logic.difference);
        Ok(Verbatim {
            pool,
            script,
            live,
            is_pinned,
            is_difference_logic,
            script_bytes: text.len(),
            renaming: FxHashMap::default(),
        })
    }

    pub fn freedom(&self, node: Id) -> Freedom {
        let head = self.pool.head(node);
        let is_connective = || matches!(ops::by_tag(head.tag).signature, Signature::Variadic(_, Slot::Bool, _));
        match head.kind {
            _ if self.is_pinned[node.index()] => Freedom::None,
            Kind::Forall | Kind::Exists | Kind::Let => Freedom::Permute,
            // These logics prescribe the shape of an atom, with the constant on the right.
            Kind::Operator if self.is_difference_logic && !is_connective() => Freedom::None,
            Kind::Operator if self.pool.dag.order(node) != Order::Fixed => Freedom::Permute,
            Kind::Operator if ops::converse(head.tag).is_some() => Freedom::Flip,
            _ => Freedom::None,
        }
    }

    /// Writes a comparison as its converse.
    pub fn flip(&mut self, node: Id) {
        if let Some(tag) = ops::converse(self.pool.head(node).tag) {
            let name = self.pool.atoms.intern_text(ops::by_tag(tag).name.as_bytes());
            self.pool.set_head(node, Head { kind: Kind::Operator, tag, data: name.0 });
            self.pool.dag.children_mut(node).reverse();
        }
    }

    /// Calls `arrange` on each run of commands whose order is free.
    pub fn arrange_runs(&mut self, mut arrange: impl FnMut(Run, &mut [Command])) {
        let run_of = |command: &Command| match command.action {
            _ if command.pinned => None,
            Action::Assert(_) => Some(Run::Assertions),
            Action::Declare(symbol) if self.pool.kind(symbol) == Kind::Function => Some(Run::Functions),
            Action::Declare(symbol) if self.pool.kind(symbol) == Kind::SortSymbol => Some(Run::Sorts),
            _ => None,
        };
        for commands in self.script.commands.chunk_by_mut(|a, b| run_of(a) == run_of(b)) {
            if let Some(run) = run_of(&commands[0]) {
                arrange(run, commands);
            }
        }
    }

    /// The user's names, each once, in the order in which the script introduces them.
    pub fn names(&self) -> Vec<AtomId> {
        let mut is_listed = vec![false; self.pool.atoms.len()];
        let is_new = |name: &AtomId| !std::mem::replace(&mut is_listed[name.index()], true);
        self.script.names.iter().copied().filter(is_new).collect()
    }

    /// Replaces the first of `names` by `x1`, the second by `x2`, and so on.
    pub fn number(&mut self, names: &[AtomId]) {
        let suffix = "_".repeat(name_suffix(self.pool, &self.live, self.script.has_lookalikes));
        let numbered = |(&name, number)| (name, self.pool.atoms.intern_text(format!("x{number}{suffix}").as_bytes()));
        self.renaming = names.iter().zip(1u32..).map(numbered).collect();
        self.rename();
    }

    /// Replaces the names that the user shares with a theory. Moving a command or flipping an
    /// operator could otherwise make the theory's symbol read as the user's.
    pub fn rename_builtins(&mut self) {
        for name in self.names() {
            let mut text = self.pool.atoms.text(name).to_vec();
            if ops::lookup(&text, 0).is_some() {
                let known = self.pool.atoms.len();
                text.insert(0, b'u');
                while self.pool.atoms.intern_text(&text).index() < known {
                    text.push(b'_');
                }
                self.renaming.insert(name, self.pool.atoms.intern_text(&text));
            }
        }
        self.rename();
    }

    fn rename(&mut self) {
        for &node in &self.live {
            let head = self.pool.head(node);
            if head.kind.is_symbol()
                && let Some(name) = self.renaming.get(&head.atom())
            {
                self.pool.set_head(node, Head { data: name.0, ..head });
            }
        }
    }

    /// Each name that is declared now, with the name that it replaced.
    pub fn name_map(&self) -> Vec<(String, String)> {
        let is_declared =
            |kind: Kind| kind.is_symbol() && !matches!(kind, Kind::Variable | Kind::LetVariable | Kind::SortVariable);
        let heads = self.live.iter().map(|&node| self.pool.head(node));
        let declared: FxHashSet<AtomId> = heads.filter(|head| is_declared(head.kind)).map(Head::atom).collect();
        let text = |name| String::from_utf8_lossy(self.pool.atoms.text(name)).into_owned();
        let pairs = self.names().into_iter().map(|old| (self.renaming.get(&old).copied().unwrap_or(old), old));
        pairs.filter(|(new, _)| declared.contains(new)).map(|(new, old)| (text(new), text(old))).collect()
    }

    pub fn print(&self) -> Parsed<Vec<u8>> {
        let mut printer = Printer::new(self.pool, &self.script, &self.live, Naming::Verbatim, self.script_bytes);
        for command in &self.script.commands {
            printer.command(command.action)?;
        }
        Ok(printer.finish())
    }
}
