//! Prints the commands that introduce symbols.

use std::ops::Range;

use super::Printer;
use super::names::{Naming, SORT_VARIABLE, letter};
use super::terms::Task;
use crate::graph::Id;
use crate::term::{Kind, Role};

/// The text that introduces one symbol, in the printer's output. A datatype or a recursive
/// function has two parts, because a command for several lists all signatures first.
#[derive(Clone)]
pub struct Piece {
    pub symbol: Id,
    pub signature: Range<usize>,
    pub body: Range<usize>,
}

impl Printer<'_> {
    /// Names a symbol or a hoisted node at its first use, and prints the name.
    pub(super) fn introduce(&mut self, node: Id) {
        self.mention(node);
        self.names.write(self.pool, node, &mut self.out);
    }

    /// Sees to it that the node has a name, and will be declared.
    pub(super) fn mention(&mut self, node: Id) {
        let (pool, kind) = (self.pool, self.pool.kind(node));
        if self.names.has(node) {
            return;
        }
        if self.naming == Naming::Generated || !kind.is_symbol() {
            self.names.generate(node, letter(pool, node));
        } else {
            self.names.adopt(pool, node);
        }
        self.introduced.push(node);
        if matches!(kind, Kind::Constructor | Kind::Selector) {
            self.mention(self.datatype_of(node));
        }
    }

    pub(super) fn datatype_of(&self, member: Id) -> Id {
        self.pool.sort_head(self.pool.child(member, usize::from(self.pool.kind(member) == Kind::Selector)))
    }

    /// Prints the whole command for anything but a datatype or a recursive function.
    pub(super) fn declaration(&mut self, node: Id) {
        let (kind, children, role) = (self.pool.kind(node), self.pool.children(node), self.pool.role(node));
        self.text(match kind {
            Kind::Function if role == Role::Relation => "(declare-rel ",
            Kind::Function if role == Role::RuleVariable => "(declare-var ",
            Kind::Function => "(declare-fun ",
            Kind::SortSymbol => "(declare-sort ",
            Kind::SortParameter if self.pool.head(node).tag != 0 => "(declare-type-var ",
            Kind::SortParameter => "(declare-sort-parameter ",
            Kind::Sort | Kind::SortApply => "(define-sort ",
            _ => "(define-fun ",
        });
        self.introduce(node);
        match kind {
            Kind::Function if role != Role::RuleVariable => {
                self.text(" (");
                match children[1..].split_first() {
                    Some((&first, rest)) => {
                        self.run(Task::Node(first));
                        self.run(Task::Operands(rest));
                    }
                    None => self.text(")"),
                }
                if role == Role::Plain {
                    self.text(" ");
                    self.run(Task::Node(children[0]));
                }
            }
            Kind::SortSymbol | Kind::Function => {
                self.text(" ");
                self.run(Task::Node(children[0]));
            }
            Kind::SortParameter => {}
            Kind::Defined => {
                self.signature(node, children[1]);
                self.text(" ");
                self.definition_body(children[1]);
            }
            _ => self.abbreviation(node),
        }
        self.text(")\n");
    }

    /// The rest of the definition of a hoisted term or a bulky sort.
    fn abbreviation(&mut self, node: Id) {
        self.text(" () ");
        let (name, sort) = (self.names.take(node), self.hoisted.remove(&node));
        let base = self.tasks.len();
        if let Some(sort) = sort {
            self.run(Task::Node(sort));
            self.text(" ");
            self.tasks.push(Task::Region(node));
        } else {
            self.expand(node);
        }
        self.finish_tasks(base);
        self.names.restore(node, name);
        self.hoisted.extend(sort.map(|sort| (node, sort)));
    }

    /// A defined function's parameters and result sort.
    fn signature(&mut self, symbol: Id, body: Id) {
        self.text(" ");
        self.sorted_variables(body);
        self.text(" ");
        self.run(Task::Node(self.pool.range(symbol)));
    }

    fn definition_body(&mut self, body: Id) {
        let base = self.tasks.len();
        self.open_region(body);
        // The closed terms go inside the parameters' scope too: there is no room outside it.
        let scope = self.scopes.opened_by(self.pool, body).unwrap_or(0);
        let own = &mut self.bindings[self.region.start as usize..];
        if scope != 0 && own.first().is_some_and(|binding| binding.scope == 0) {
            own.iter_mut().filter(|binding| binding.scope == scope).for_each(|binding| binding.scope = 0);
            own.sort_by_key(|binding| (binding.scope, binding.level));
        }
        let outermost = if self.bindings_of(0).is_empty() { scope } else { 0 };
        let children = self.pool.children(body);
        self.tasks.extend([Task::EndVariables(children.len() - 1), Task::Scope(children[0], outermost)]);
        self.finish_tasks(base);
    }

    /// Prints what introduces `symbol`, to be moved into its command later.
    pub(super) fn piece(&mut self, symbol: Id) -> Piece {
        let start = self.out.len();
        let mut middle = start;
        match self.pool.definitions.get(&symbol) {
            Some(&definition) if self.pool.kind(symbol) == Kind::Datatype => {
                self.introduce(symbol);
                self.text(" ");
                self.number(self.pool.children(symbol).len());
                middle = self.out.len();
                self.constructors(symbol, definition);
            }
            Some(&definition) => {
                self.introduce(symbol);
                self.signature(symbol, self.pool.body(definition));
                middle = self.out.len();
                self.definition_body(self.pool.body(definition));
            }
            None => self.declaration(symbol),
        }
        Piece { symbol, signature: start..middle, body: middle..self.out.len() }
    }

    fn constructors(&mut self, datatype: Id, definition: Id) {
        let parameters = self.pool.children(datatype);
        for (place, &parameter) in parameters.iter().enumerate() {
            self.text(if place == 0 { "(par (" } else { " " });
            self.bind_variable(parameter, SORT_VARIABLE);
        }
        self.text(if parameters.is_empty() { "(" } else { ") (" });
        // A sort in here may mention the datatype or its parameters, so it cannot be defined first.
        self.aliases_sorts = false;
        for (place, &constructor) in self.pool.children(definition)[1..].iter().enumerate() {
            self.text(if place == 0 { "(" } else { " (" });
            self.introduce(constructor);
            for &selector in &self.pool.children(constructor)[1..] {
                self.text(" (");
                self.introduce(selector);
                self.run(Task::Operands(&self.pool.children(selector)[..1]));
            }
            self.text(")");
        }
        self.aliases_sorts = self.naming != Naming::Verbatim;
        self.text(if parameters.is_empty() { ")" } else { "))" });
        if self.naming != Naming::Verbatim {
            self.names.release(SORT_VARIABLE, parameters.len());
        }
    }

    /// Appends the command for `pieces`, which are one declaration or mutually recursive.
    pub(super) fn join_pieces(&self, pieces: &[&Piece], into: &mut Vec<u8>) {
        let Some(first) = pieces.first() else { return };
        let (signature, body) = (&self.out[first.signature.clone()], &self.out[first.body.clone()]);
        let opening = match self.pool.definitions.get(&first.symbol).map(|&definition| self.pool.head(definition)) {
            None => return into.extend_from_slice(body),
            Some(head) if head.kind == Kind::DatatypeDefinition && head.tag == 0 => "(declare-datatypes ",
            Some(head) if head.kind == Kind::DatatypeDefinition => "(declare-codatatypes ",
            Some(_) if pieces.len() > 1 => "(define-funs-rec ",
            Some(_) => return into.extend([b"(define-fun-rec ", signature, b" ", body, b")\n"].concat()),
        };
        into.extend(opening.as_bytes());
        for (place, piece) in pieces.iter().enumerate() {
            into.extend(if place == 0 { &b"(("[..] } else { b") (" });
            into.extend(&self.out[piece.signature.clone()]);
        }
        for (place, piece) in pieces.iter().enumerate() {
            into.extend(if place == 0 { &b")) ("[..] } else { b" " });
            into.extend(&self.out[piece.body.clone()]);
        }
        into.extend(b"))\n");
    }
}
