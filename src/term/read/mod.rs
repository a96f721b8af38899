//! The reader: one pass from bytes to the DAG, with explicit stacks in place of recursion.

mod annotations;
mod binders;
mod commands;
mod declarations;
mod identifiers;
mod names;
mod overloads;
mod sort_syntax;
mod terms;

use rustc_hash::FxHashMap;

use self::names::{Meaning, Undo};
use self::terms::Frame;
use super::{AtomId, Head, Kind, Logic, Pool, Script, Sorts, Status, StatusSite};
use crate::graph::{Id, Order};
use crate::limits;
use crate::syntax::{Fault, Lexer, Parsed};

/// How much of a script's notation survives reading. `define-sort` is always expanded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reading {
    /// A tree: `let`, operand order and the spelling of literals stay.
    Verbatim,
    /// A DAG without `let`; operand order stays.
    Shared,
    /// As `Shared`, with the position of every node, for messages about terms.
    Located,
    /// Free operand order, preferred converses and one spelling for each literal.
    Canonical,
    /// As `Canonical`, without annotations, and with constant definitions inlined.
    Equisat,
}

/// Reads a script into `pool`, replacing what it held.
pub fn read(text: &[u8], reading: Reading, pool: &mut Pool) -> Parsed<Script> {
    if text.len() as u64 > limits::FILE_BYTES {
        return Err(Fault::new(0, format!("the script is larger than the limit of {} bytes", limits::FILE_BYTES)));
    }
    pool.reset(text.len());
    let mut reader = Reader {
        lexer: Lexer::new(text),
        pool,
        reading,
        script: Script::default(),
        meanings: Vec::with_capacity((text.len() / 32).min(1 << 16)),
        operator_atoms: [None; 256],
        numerals: Vec::new(),
        locals: Vec::new(),
        declared: Vec::new(),
        global: Vec::new(),
        levels: Vec::new(),
        depth: 0,
        declarations_are_global: false,
        may_still_be_global: false,
        disputed: Default::default(),
        has_started: false,
        logic: None,
        open_binders: 0,
        label_commands: FxHashMap::default(),
        label_values: FxHashMap::default(),
        keeps_labels: false,
        is_pinned: false,
        mentions_parameter: false,
        polymorphic: Default::default(),
        self_instances: Vec::new(),
        sort_work: 0,
        status: None,
        header_end: None,
        indexed: FxHashMap::default(),
        sorts: Sorts::default(),
        frames: Vec::new(),
        stack: Vec::new(),
    };
    reader.commands()?;
    Ok(reader.script)
}

struct Reader<'a> {
    lexer: Lexer<'a>,
    pool: &'a mut Pool,
    reading: Reading,
    script: Script,

    /// What each atom stands for at this point, by atom.
    meanings: Vec<Meaning>,
    operator_atoms: [Option<AtomId>; 256],
    /// The numerals whose node is cached; a new logic can change their sort.
    numerals: Vec<AtomId>,
    /// The meanings that `let` and binders hide.
    locals: Vec<(AtomId, Meaning)>,
    /// Declarations that `pop` takes back, and those that only `reset` does.
    declared: Vec<Undo>,
    global: Vec<Undo>,
    /// For each run of open levels: the length of `declared` before it, and its count.
    levels: Vec<(usize, u32)>,
    depth: u32,
    declarations_are_global: bool,
    /// `:global-declarations` was on before a `reset`, and z3 and cvc5 leave it on.
    may_still_be_global: bool,
    /// The names of theories and solvers whose declarations were taken back, but not for every solver.
    disputed: rustc_hash::FxHashSet<AtomId>,
    /// Since the last `reset`, a command has come that ends a solver's start mode.
    has_started: bool,
    logic: Option<(AtomId, Option<Logic>)>,

    open_binders: usize,
    /// The command that defines each label.
    label_commands: FxHashMap<Id, usize>,
    /// Terms without the labels inside them.
    label_values: FxHashMap<Id, Id>,
    /// The current command may refer to a label by name, because it never moves.
    keeps_labels: bool,
    is_pinned: bool,
    /// The current command mentions a global sort parameter.
    mentions_parameter: bool,
    /// Functions and aliases declared with a global sort parameter.
    polymorphic: rustc_hash::FxHashSet<Id>,
    /// In z3's old `declare-datatypes`, the parameters that a datatype's bare name implies.
    self_instances: Vec<Id>,
    sort_work: usize,

    status: Option<(Status, StatusSite)>,
    /// Where the first command other than a setting starts.
    header_end: Option<usize>,
    /// Indexed identifiers without symbols in them, by their spelling.
    indexed: FxHashMap<&'a [u8], Id>,
    sorts: Sorts,
    frames: Vec<Frame>,
    /// The operands, bindings and sort arguments of all open frames.
    stack: Vec<Id>,
}

impl Reader<'_> {
    #[inline]
    fn normalizes(&self) -> bool {
        matches!(self.reading, Reading::Canonical | Reading::Equisat)
    }

    /// The offset of the next token.
    #[inline]
    fn here(&mut self) -> usize {
        self.lexer.peek();
        self.lexer.offset()
    }

    /// Makes a node from the top of the stack, from `base` on.
    #[inline(always)]
    fn build(&mut self, head: Head, order: Order, base: usize) -> Id {
        let children = &self.stack[base..];
        let node = match self.reading {
            Reading::Verbatim => self.pool.fresh(head, order, children),
            _ => self.pool.shared(head, order, children),
        };
        self.stack.truncate(base);
        node
    }

    /// As [`Reader::build`], for a node with an identity of its own.
    fn build_fresh(&mut self, head: Head, order: Order, base: usize) -> Id {
        let node = self.pool.fresh(head, order, &self.stack[base..]);
        self.stack.truncate(base);
        node
    }

    /// A node that is printed as `text` and means nothing to us.
    fn raw(&mut self, text: &[u8]) -> Id {
        let atom = self.pool.atoms.intern_text(text);
        self.raw_atom(atom)
    }

    fn raw_atom(&mut self, atom: AtomId) -> Id {
        self.script.has_lookalikes |= super::generated_suffix(self.pool.atoms.text(atom)).is_some();
        self.pool.shared(Head::named(Kind::Text, atom), Order::Fixed, &[])
    }

    /// The next s-expression as raw text.
    fn raw_expression(&mut self) -> Parsed<Id> {
        if self.lexer.peek() != Some(b'(') {
            let atom = self.pool.atoms.intern(self.lexer.word()?);
            return Ok(self.raw_atom(atom));
        }
        let mut text = Vec::new();
        self.lexer.copy_expression(&mut text)?;
        Ok(self.raw(&text))
    }

    /// Gives the nodes made since the last call this position, if positions are wanted.
    #[inline]
    fn locate(&mut self, offset: usize) {
        if self.reading == Reading::Located {
            self.script.positions.resize(self.pool.len(), offset as u32);
        }
    }

    #[cold]
    fn name_of(&self, atom: AtomId) -> String {
        crate::syntax::excerpt(self.pool.atoms.text(atom))
    }
}
