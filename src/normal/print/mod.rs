//! The one printer of scripts. It writes children in the order that they have in the pool.

mod declarations;
mod lets;
mod names;
mod outline;
mod placement;
mod preload;
mod sharing;
mod terms;

use std::ops::Range;

pub use names::{Naming, name_suffix};
pub use outline::{Printed, print_outline};
use rustc_hash::{FxHashMap, FxHashSet};
pub use sharing::Sharing;

use self::lets::{Binding, Tally};
use self::names::Names;
use self::sharing::Weights;
use self::terms::Task;
use crate::graph::Id;
use crate::limits;
use crate::syntax::{Fault, Parsed};
use crate::term::{Action, Kind, Pool, Scopes, Script};

/// Prints commands one by one, each where it is asked for and without sharing: that suits a
/// script from verbatim reading. For any other, use [`print_outline`].
pub struct Printer<'a> {
    pool: &'a Pool,
    naming: Naming,
    out: Vec<u8>,
    limit: usize,
    names: Names,
    /// The nodes that need a declaration, in order of first use.
    introduced: Vec<Id>,
    defined_labels: FxHashSet<Id>,
    tasks: Vec<Task<'a>>,
    live: &'a [Id],
    /// For each datatype with parameters, its instances and itself; counted when first needed.
    instances: Option<FxHashMap<Id, usize>>,

    weights: Weights,
    scopes: &'a Scopes,
    /// The terms that get a definition of their own, with their sorts.
    hoisted: FxHashMap<Id, Id>,
    aliases_sorts: bool,
    /// The bindings of all open regions, and those of the innermost.
    bindings: Vec<Binding>,
    region: Range<u32>,
    tally: Tally<'a>,
}

impl<'a> Printer<'a> {
    /// `live` has the nodes whose text generated names must avoid; `script_bytes` sets the limit.
    pub fn new(pool: &'a Pool, script: &Script, live: &'a [Id], naming: Naming, script_bytes: usize) -> Printer<'a> {
        static NO_SCOPES: Scopes = Scopes::NONE;
        Printer {
            pool,
            naming,
            out: Vec::with_capacity(script_bytes.min(pool.len() * 32) + 64),
            limit: limits::form_bytes(script_bytes),
            names: Names::new(pool, live, script.has_lookalikes),
            introduced: Vec::new(),
            defined_labels: FxHashSet::default(),
            tasks: Vec::new(),
            live,
            instances: None,
            weights: Weights::default(),
            scopes: &NO_SCOPES,
            hoisted: FxHashMap::default(),
            aliases_sorts: false,
            bindings: Vec::new(),
            region: 0..0,
            tally: Tally::default(),
        }
    }

    /// Prints one command on a line of its own.
    pub fn command(&mut self, action: Action) -> Parsed<()> {
        match action {
            Action::Declare(symbol) => self.declaration(symbol),
            Action::Datatypes(group) | Action::Recursive(group) => {
                let (pool, start) = (self.pool, self.out.len());
                let pieces: Vec<_> =
                    pool.children(group).iter().map(|&member| self.piece(pool.child(member, 0))).collect();
                let mut text = Vec::new();
                self.join_pieces(&pieces.iter().collect::<Vec<_>>(), &mut text);
                self.out.splice(start.., text);
            }
            Action::Assert(term) => {
                self.text("(assert ");
                self.run(Task::Region(term));
                self.text(")\n");
            }
            Action::Push(count) | Action::Pop(count) => {
                self.text(if matches!(action, Action::Push(_)) { "(push " } else { "(pop " });
                self.number(count as usize);
                self.text(")\n");
            }
            Action::Reset => self.text("(reset)\n"),
            Action::ResetAssertions(_) => self.text("(reset-assertions)\n"),
            Action::Query(node)
            | Action::SetLogic(node)
            | Action::SetOption(node, _)
            | Action::Print(node)
            | Action::Extension(node) => {
                self.run(Task::Node(node));
                self.text("\n");
            }
        }
        self.check_limit()
    }

    /// The text. It has at least one command, as an empty file is no script.
    pub fn finish(self) -> Vec<u8> {
        if self.out.is_empty() { b"(exit)\n".into() } else { self.out }
    }

    #[inline]
    pub fn text(&mut self, text: &str) {
        self.out.extend_from_slice(text.as_bytes());
    }

    fn number(&mut self, number: usize) {
        self.text(itoa::Buffer::new().format(number));
    }

    #[inline]
    fn is_over_limit(&self) -> bool {
        self.out.len() > self.limit
    }

    fn check_limit(&self) -> Parsed<()> {
        if self.is_over_limit() {
            return Err(Fault::new(
                0,
                format!("the normal form would be larger than the limit of {} bytes", self.limit),
            ));
        }
        Ok(())
    }

    #[inline]
    fn is_hoisted(&self, term: Id) -> bool {
        !self.hoisted.is_empty() && self.hoisted.contains_key(&term)
    }

    /// Whether z3 would find `(_ is C)` ambiguous. It takes `is-C` there, and so does cvc5.
    fn has_many_instances(&mut self, constructor: Id) -> bool {
        let (pool, live) = (self.pool, self.live);
        let count = || {
            let mut instances = FxHashMap::default();
            for &sort in live.iter().filter(|&&node| pool.kind(node) == Kind::SortApply) {
                *instances.entry(pool.sort_head(sort)).or_default() += 1;
            }
            instances
        };
        let own = pool.range(constructor);
        pool.kind(own) == Kind::SortApply
            && self.instances.get_or_insert_with(count).get(&pool.sort_head(own)) > Some(&2)
    }

    fn is_aliased(&self, sort: Id) -> bool {
        self.aliases_sorts && self.weights.is_bulky(sort) && !self.pool.children(sort).is_empty()
    }
}
