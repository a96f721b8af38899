//! A script as the checker sees it: symbols, and what is asserted at each query.

use std::ops::Range;
use std::sync::OnceLock;

use rustc_hash::{FxHashMap, FxHashSet};

use super::NotUnderstood;
use super::image::{Image, VariableKeys};
use super::literals::Word;
use super::parser::parse;
use super::table::{Head, Node, Table};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct SymbolId(pub(super) u32);

impl SymbolId {
    pub(super) fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    Sort,
    Datatype,
    Codatatype,
    Constructor,
    Selector,
    Function,
    Defined,
    Recursive,
}

/// What a command declares. Aliases of sorts, labels and definitions without parameters are expanded instead.
pub struct Symbol {
    /// Without bars.
    pub name: Box<[u8]>,
    pub(super) role: Role,
    /// All that the command says about it.
    pub(super) declaration: Node,
}

impl Symbol {
    pub fn is_sort(&self) -> bool {
        matches!(self.role, Role::Sort | Role::Datatype | Role::Codatatype)
    }
}

/// A conjunct, assumption or recursive definition.
pub(super) struct Fact {
    pub term: Node,
    /// The fact under it on its stack.
    pub below: Option<usize>,
    /// The queries at which it holds.
    pub queries: Range<usize>,
}

pub(super) struct Query {
    /// The top of the assertion stack, and that of the global definitions.
    pub tops: [Option<usize>; 2],
    /// The options that choose what a theory means.
    pub choices: Node,
}

#[derive(Default)]
pub struct Script {
    pub(super) table: Table,
    pub(super) words: Words,
    pub(super) symbols: Vec<Symbol>,
    pub(super) history: History,
    /// Its one query is made up, and holds its definitions too.
    pub(super) lacks_query: bool,
    /// The first option or logic before a query whose effect is unknown.
    pub(super) unknown_setting: Option<String>,
    pub(super) variable_keys: VariableKeys,
    /// The image under those keys.
    pub(super) image: OnceLock<Image>,
}

impl Script {
    /// `variable_keys` is an untrusted order of its variables, which hints about it refer to.
    pub fn read(text: &[u8], variable_keys: VariableKeys) -> Result<Script, NotUnderstood> {
        Ok(Script { variable_keys, ..parse(text)? })
    }

    pub(super) fn image(&self) -> &Image {
        self.image.get_or_init(|| Image::of(self, &self.variable_keys))
    }

    /// In the order of the text, but each constructor after its selectors.
    pub fn symbols(&self) -> impl Iterator<Item = (SymbolId, &Symbol)> {
        (0..).map(SymbolId).zip(&self.symbols)
    }

    pub(super) fn word(&mut self, word: Word) -> Node {
        let number = self.words.number(word);
        self.table.add(Head::Word(number), &[])
    }

    pub(super) fn name(&mut self, name: &'static str) -> Node {
        self.word(Word::Name(name))
    }

    pub(super) fn as_word(&self, node: Node) -> Option<&Word> {
        match self.table.head(node) {
            Head::Word(number) => Some(&self.words.list[number as usize]),
            _ => None,
        }
    }

    /// The name of a theory's function or sort, whatever its indices.
    pub(super) fn as_name(&self, node: Node) -> Option<&'static str> {
        let word = if self.table.head(node) == Head::Indexed { self.table.children(node)[0] } else { node };
        match self.as_word(word)? {
            Word::Name(name) => Some(name),
            _ => None,
        }
    }

    /// Puts the conjuncts of `term` on the assertion stack.
    pub(super) fn assert(&mut self, term: Node) {
        let mut pending = vec![term];
        while let Some(term) = pending.pop() {
            if !self.history.is_asserted.insert(term) {
                continue;
            }
            self.history.asserted.push(term);
            let (function, operands) = self.table.as_application(term);
            match (self.as_name(function), operands) {
                (Some("true"), []) | (Some("and"), [_, ..]) => pending.extend(operands),
                _ => self.history.hold(term, Stack::Scoped),
            }
        }
    }
}

#[derive(Default)]
pub(super) struct Words {
    pub list: Vec<Word>,
    pub numbers: FxHashMap<Word, u32>,
}

impl Words {
    fn number(&mut self, word: Word) -> u32 {
        *self.numbers.entry(word).or_insert_with_key(|word| {
            self.list.push(word.clone());
            self.list.len() as u32 - 1
        })
    }
}

#[derive(Clone, Copy)]
pub(super) enum Stack {
    Scoped,
    /// What `pop` does not take back.
    Global,
}

/// A state of the assertion stack to return to. The default is the empty one.
#[derive(Clone, Copy, Default)]
pub(super) struct Mark {
    top: Option<usize>,
    asserted: usize,
}

/// Every state of the stacks at once. Queries share their facts, so this is as large as the script.
#[derive(Default)]
pub(super) struct History {
    pub facts: Vec<Fact>,
    pub queries: Vec<Query>,
    tops: [Option<usize>; 2],
    /// The conjuncts and conjunctions on the assertion stack, so that none is split twice.
    asserted: Vec<Node>,
    is_asserted: FxHashSet<Node>,
}

impl History {
    pub fn hold(&mut self, term: Node, stack: Stack) {
        let below = self.tops[stack as usize].replace(self.facts.len());
        self.facts.push(Fact { term, below, queries: self.queries.len()..usize::MAX });
    }

    pub fn ask(&mut self, choices: Node) {
        self.queries.push(Query { tops: self.tops, choices });
    }

    pub fn mark(&self) -> Mark {
        Mark { top: self.tops[Stack::Scoped as usize], asserted: self.asserted.len() }
    }

    pub fn return_to(&mut self, mark: Mark) {
        self.release(Stack::Scoped, mark.top);
        for term in self.asserted.drain(mark.asserted..) {
            self.is_asserted.remove(&term);
        }
    }

    /// Takes back the facts above `top`.
    pub fn release(&mut self, stack: Stack, top: Option<usize>) {
        while let Some(fact) = self.tops[stack as usize].filter(|&fact| Some(fact) != top) {
            self.facts[fact].queries.end = self.queries.len();
            self.tops[stack as usize] = self.facts[fact].below;
        }
    }
}
