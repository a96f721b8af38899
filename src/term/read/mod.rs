//! The reader: one pass from bytes to the DAG, with explicit stacks in place of recursion.

mod annotations;
mod binders;
mod commands;
mod declarations;
mod dialects;
mod environment;
mod expressions;
mod extensions;
mod identifiers;
mod indexed;
mod instances;
mod literals;
mod names;
mod outlasting;
mod overloads;
mod settings;
mod sort_syntax;
mod state;
mod terms;

use self::environment::Environment;
use self::indexed::Spellings;
use self::instances::Instances;
use self::state::{Current, Labels, Session};
use self::terms::Frame;
use super::{AtomId, Head, Kind, Pool, Script, Sorts};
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
    /// What `Equisat` falls back to where definitions and annotations are the content, and so stay.
    Definitions,
}

impl Reading {
    /// Whether the form will lack the logic, and so must say what the logic implies.
    fn ignores_logic(self) -> bool {
        matches!(self, Reading::Equisat | Reading::Definitions)
    }

    #[inline(always)]
    fn node(self, pool: &mut Pool, head: Head, order: Order, children: &[Id]) -> Id {
        if self == Reading::Verbatim {
            return pool.fresh(head, order, children);
        }
        debug_assert!(
            matches!(self, Reading::Shared | Reading::Located) || children[order.fixed(children.len())..].is_sorted(),
            "equal terms would be two nodes"
        );
        pool.shared(head, order, children)
    }
}

/// Reads a script into `pool`, replacing what it held.
pub fn read(text: &[u8], reading: Reading, pool: &mut Pool) -> Parsed<Script> {
    if text.len() as u64 > limits::FILE_BYTES {
        return Err(Fault::new(0, format!("the script is larger than the limit of {} bytes", limits::FILE_BYTES)));
    }
    read_with(text, reading, false, pool).map_err(|fault| dialects::explain(text, fault))
}

/// Two things that change how a script is read show only on the way. Each starts the reading anew, once.
fn read_with(text: &[u8], reading: Reading, declares_list: bool, pool: &mut Pool) -> Parsed<Script> {
    pool.reset(text.len());
    let mut reader = Reader {
        lexer: Lexer::new(text),
        pool,
        reading,
        script: Script::default(),
        names: Environment::new((text.len() / 32).min(1 << 16)),
        session: Session { declares_list, ..Session::default() },
        current: Current::default(),
        labels: Labels::default(),
        spellings: Spellings::default(),
        instances: Instances::default(),
        sorts: Sorts::default(),
        frames: Vec::new(),
        stack: Vec::new(),
    };
    let outcome = reader.commands();
    if reader.session.misses_list && !declares_list {
        drop(reader);
        return read_with(text, reading, true, pool);
    }
    outcome?;
    reader.check_alphabet()?;
    if reading == Reading::Equisat && (reader.script.statuses.is_empty() || reader.session.describes_system) {
        drop(reader);
        return read_with(text, Reading::Definitions, declares_list, pool);
    }
    reader.script.keeps_definitions = reading == Reading::Definitions;
    reader.drop_idle_versions();
    Ok(reader.script)
}

struct Reader<'a> {
    lexer: Lexer<'a>,
    pool: &'a mut Pool,
    reading: Reading,
    script: Script,
    names: Environment,
    session: Session,
    current: Current,
    labels: Labels,
    spellings: Spellings<'a>,
    instances: Instances,
    sorts: Sorts,
    frames: Vec<Frame>,
    /// The operands, bindings and sort arguments of all open frames.
    stack: Vec<Id>,
}

impl Reader<'_> {
    #[inline]
    fn normalizes(&self) -> bool {
        matches!(self.reading, Reading::Canonical | Reading::Equisat | Reading::Definitions)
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
        let node = self.reading.node(self.pool, head, order, &self.stack[base..]);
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
