//! What each name stands for.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::checker::script::SymbolId;
use crate::checker::table::Node;
use crate::checker::{Understood, operators, quoted};

/// Each use of a name looks at all its declarations.
const OVERLOADS: usize = 256;

#[derive(Clone, Copy)]
pub enum Global {
    Symbol(SymbolId),
    /// A label, or a definition without parameters.
    Term(Node),
    /// A label whose term may have variables of a binder around it.
    InnerLabel,
}

impl Global {
    pub fn as_symbol(self) -> Option<SymbolId> {
        if let Global::Symbol(symbol) = self { Some(symbol) } else { None }
    }
}

#[derive(Clone, Copy)]
pub struct SortName {
    /// A symbol, or what an alias stands for.
    pub node: Node,
    pub arity: u32,
    pub is_alias: bool,
}

/// A value, and the depth of the block that binds it.
type Local = (Node, usize);

enum Declared<'a> {
    Function(&'a [u8]),
    Sort(&'a [u8]),
}

#[derive(Default)]
pub struct Scope<'a> {
    globals: FxHashMap<&'a [u8], Vec<Global>>,
    sorts: FxHashMap<&'a [u8], SortName>,
    declared: Vec<Declared<'a>>,
    locals: FxHashMap<&'a [u8], Local>,
    /// Each local name with what it hides.
    hidden: Vec<(&'a [u8], Option<Local>)>,
    /// For each open `let` or binder, the length of `hidden` before it.
    blocks: Vec<usize>,
    binders: usize,
    /// The parameters of the datatype or alias that is being read.
    pub parameters: FxHashMap<&'a [u8], Node>,
    /// In z3's old `declare-datatypes`, each datatype with the arguments that its bare name implies.
    pub implied: FxHashMap<Node, Rc<[Node]>>,
}

impl<'a> Scope<'a> {
    pub fn globals(&self, name: &[u8]) -> &[Global] {
        self.globals.get(name).map_or(&[], Vec::as_slice)
    }

    /// Each name of a function in scope, as often as it is declared, with all that it stands for.
    pub fn functions(&self) -> impl Iterator<Item = (&'a [u8], &[Global])> {
        self.declared.iter().filter_map(|declared| match *declared {
            Declared::Function(name) => Some((name, self.globals(name))),
            Declared::Sort(_) => None,
        })
    }

    pub fn local(&self, name: &[u8]) -> Option<Node> {
        self.locals.get(name).map(|local| local.0)
    }

    pub fn has(&self, name: &[u8]) -> bool {
        self.local(name).is_some() || !self.globals(name).is_empty()
    }

    pub fn sort(&self, name: &[u8]) -> Option<SortName> {
        self.sorts.get(name).copied()
    }

    pub fn is_in_binder(&self) -> bool {
        self.binders > 0
    }

    pub fn declare(&mut self, name: &'a [u8], meaning: Global) -> Understood<()> {
        let meanings = self.globals.entry(name).or_default();
        if operators::is_core(name) || meanings.len() == OVERLOADS {
            return Err(format!("another declaration of {}", quoted(name)));
        }
        meanings.push(meaning);
        self.declared.push(Declared::Function(name));
        Ok(())
    }

    pub fn declare_sort(&mut self, name: &'a [u8], meaning: SortName) -> Understood<()> {
        if matches!(name, b"Bool" | b"Int" | b"Real" | b"_") || self.sorts.insert(name, meaning).is_some() {
            return Err(format!("another declaration of the sort {}", quoted(name)));
        }
        self.declared.push(Declared::Sort(name));
        Ok(())
    }

    pub fn mark(&self) -> usize {
        self.declared.len()
    }

    pub fn return_to(&mut self, mark: usize) {
        for declared in self.declared.drain(mark..) {
            match declared {
                Declared::Function(name) => drop(self.globals.get_mut(name).and_then(Vec::pop)),
                Declared::Sort(name) => drop(self.sorts.remove(name)),
            }
        }
    }

    pub fn open_block(&mut self, bindings: impl IntoIterator<Item = (&'a [u8], Node)>) -> Understood<()> {
        self.blocks.push(self.hidden.len());
        for (name, node) in bindings {
            let hidden = self.locals.insert(name, (node, self.blocks.len()));
            if hidden.is_some_and(|(_, depth)| depth == self.blocks.len()) {
                return Err(format!("{} is bound twice in one place", quoted(name)));
            }
            self.hidden.push((name, hidden));
        }
        Ok(())
    }

    pub fn close_block(&mut self) {
        let start = self.blocks.pop().unwrap_or(0);
        for (name, hidden) in self.hidden.drain(start..) {
            match hidden {
                Some(hidden) => self.locals.insert(name, hidden),
                None => self.locals.remove(name),
            };
        }
    }

    pub fn open_binder(&mut self, variables: impl IntoIterator<Item = (&'a [u8], Node)>) -> Understood<()> {
        self.binders += 1;
        self.open_block(variables)
    }

    pub fn close_binder(&mut self) {
        self.binders -= 1;
        self.close_block();
    }
}
