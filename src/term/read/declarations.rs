//! Commands that introduce sorts, functions and datatypes.

use super::environment::{Binding, Class};
use super::{Reader, Reading};
use crate::graph::{Id, Order};
use crate::syntax::{Fault, Lexer, Parsed};
use crate::term::{Action, AtomId, BuiltinSort, Head, Kind, Role};

/// Parameters that one sort may have.
const MAX_ARITY: u32 = 1 << 16;

impl<'a> Reader<'a> {
    fn arity(&mut self) -> Parsed<u32> {
        let offset = self.here();
        Some(self.number()?)
            .filter(|&arity| arity <= MAX_ARITY)
            .ok_or_else(|| Fault::new(offset, format!("a sort has more than the limit of {MAX_ARITY} parameters")))
    }

    pub(super) fn declare_sort_symbol(&mut self) -> Parsed<Option<Action>> {
        let offset = self.here();
        let name = self.new_name()?;
        let arity = if self.lexer.peek() == Some(b')') { 0 } else { self.arity()? };
        let arity = self.raw(arity.to_string().as_bytes());
        let symbol = self.pool.fresh(Head::named(Kind::SortSymbol, name), Order::Fixed, &[arity]);
        self.declare_sort(name, symbol, offset)?;
        Ok(Some(Action::Declare(symbol)))
    }

    pub(super) fn declare_sort_parameter(&mut self, is_z3s: bool) -> Parsed<Option<Action>> {
        let offset = self.here();
        let name = self.new_name()?;
        let tag = u8::from(is_z3s && !self.reading.ignores_logic());
        let symbol = self.pool.fresh(Head { kind: Kind::SortParameter, tag, data: name.0 }, Order::Fixed, &[]);
        // The standard makes sort parameters global, whatever the option says.
        let was_global = std::mem::replace(&mut self.names.are_global, true);
        self.declare_sort(name, symbol, offset)?;
        self.names.are_global = was_global;
        self.script.has_sort_parameters = true;
        Ok(Some(Action::Declare(symbol)))
    }

    /// Reads `(name..)`.
    fn name_list(&mut self) -> Parsed<Vec<AtomId>> {
        self.lexer.expect(b'(')?;
        let mut names = Vec::new();
        while !self.lexer.eat(b')') {
            names.push(self.new_name()?);
        }
        Ok(names)
    }

    fn sort_variables(&mut self, count: usize, placeholder: AtomId) -> Vec<Id> {
        (0..count).map(|_| self.pool.fresh(Head::named(Kind::SortVariable, placeholder), Order::Fixed, &[])).collect()
    }

    fn bind_sort_variables(&mut self, names: &[AtomId], variables: &[Id]) {
        for (&name, &variable) in names.iter().zip(variables) {
            self.pool.set_head(variable, Head::named(Kind::SortVariable, name));
            // An expanded alias could bring the hidden sort into this scope.
            if self.names[name].sort_binding == Binding::Bound {
                self.rename_apart(variable);
            }
            self.names.bind_local_sort(name, variable);
        }
    }

    pub(super) fn define_sort(&mut self) -> Parsed<Option<Action>> {
        let offset = self.here();
        let name = self.new_name()?;
        let names = self.name_list()?;
        let variables = self.sort_variables(names.len(), name);
        self.bind_sort_variables(&names, &variables);
        let body = self.sort()?;
        self.names.unbind_locals(0);
        let alias = self.pool.fresh(Head::plain(Kind::SortAlias), Order::Fixed, &[&[body], &variables[..]].concat());
        if self.current.mentions_parameter {
            self.names.polymorphic.insert(alias);
        }
        self.declare_sort(name, alias, offset).map(|()| None)
    }

    pub(super) fn declare_fun(&mut self, has_domain: bool, role: Role) -> Parsed<Option<Action>> {
        let offset = self.here();
        let name = self.new_name()?;
        self.stack.push(Id::NONE);
        if has_domain {
            self.lexer.expect(b'(')?;
            while !self.lexer.eat(b')') {
                let sort = self.sort()?;
                self.stack.push(sort);
            }
        }
        self.stack[0] = match role {
            Role::Relation => self.pool.builtin_sort(BuiltinSort::Bool, &[]),
            _ => self.sort()?,
        };
        let symbol = self.build_fresh(Head { kind: Kind::Function, tag: role as u8, data: name.0 }, Order::Fixed, 0);
        // F* repeats a declaration; z3 complains and goes on with the first.
        let is_repeat =
            |&other: &Id| self.pool.head(other) == self.pool.head(symbol) && self.same_signature(other, symbol);
        if self.names.is_declared(name) && self.functions_named(name, self.names[name]).iter().any(is_repeat) {
            return Ok(None);
        }
        self.declare_function(name, symbol, offset)?;
        Ok(Some(Action::Declare(symbol)))
    }

    /// Reads a definition's term, with its parameters on the stack and bound.
    fn body(&mut self) -> Parsed<Id> {
        self.current.open_binders += self.stack.len().min(1);
        let term = self.term()?;
        self.current.open_binders = 0;
        self.names.unbind_locals(0);
        Ok(self.bind_body(Kind::Body, Order::Fixed, 0, term))
    }

    pub(super) fn define_fun(&mut self, has_parameters: bool) -> Parsed<Option<Action>> {
        let offset = self.here();
        let name = self.new_name()?;
        if has_parameters {
            self.sorted_variables()?;
        }
        let range = self.sort()?;
        let body = self.body()?;
        if self.reading == Reading::Equisat
            && let &[term] = self.pool.children(body)
            && !self.current.mentions_parameter
            && !self.names.is_declared(name)
            && self.names[name].class != Class::Foreign
            && !self.may_be_solvers(name)
        {
            self.names.bind(name, term, Binding::Bound);
            return Ok(None);
        }
        let symbol = self.pool.fresh(Head::named(Kind::Defined, name), Order::Fixed, &[range, body]);
        self.declare_function(name, symbol, offset)?;
        Ok(Some(Action::Declare(symbol)))
    }

    /// Declares a recursive function. Returns it, and its parameters with their names.
    fn recursive_signature(&mut self) -> Parsed<(Id, Vec<Id>)> {
        let offset = self.here();
        let name = self.new_name()?;
        self.sorted_variables()?;
        self.names.unbind_locals(0);
        let variables = std::mem::take(&mut self.stack);
        let mut signature = vec![self.sort()?];
        signature.extend(variables.iter().map(|&variable| self.pool.child(variable, 0)));
        let symbol = self.pool.fresh(Head::named(Kind::Recursive, name), Order::Fixed, &signature);
        self.declare_function(name, symbol, offset)?;
        Ok((symbol, variables))
    }

    pub(super) fn define_recursive(&mut self, is_list: bool) -> Parsed<Option<Action>> {
        let mut signatures = Vec::new();
        if is_list {
            self.lexer.expect(b'(')?;
            while signatures.is_empty() || !self.lexer.eat(b')') {
                self.lexer.expect(b'(')?;
                signatures.push(self.recursive_signature()?);
                self.lexer.expect(b')')?;
            }
            self.lexer.expect(b'(')?;
        } else {
            signatures.push(self.recursive_signature()?);
        }
        let mut definitions = Vec::new();
        for (symbol, variables) in signatures {
            for &variable in &variables {
                self.names.bind_local(self.pool.head(variable).atom(), variable);
            }
            self.stack = variables;
            let body = self.body()?;
            let definition = self.pool.fresh(Head::plain(Kind::RecursiveDefinition), Order::Fixed, &[symbol, body]);
            self.pool.definitions.insert(symbol, definition);
            definitions.push(definition);
        }
        if is_list {
            self.lexer.expect(b')')?;
        }
        Ok(Some(Action::Recursive(self.pool.fresh(Head::plain(Kind::Group), Order::Fixed, &definitions))))
    }

    fn declare_datatype_symbol(&mut self, name: AtomId, arity: usize, offset: usize) -> Parsed<Id> {
        let variables = self.sort_variables(arity, name);
        let symbol = self.pool.fresh(Head::named(Kind::Datatype, name), Order::Fixed, &variables);
        self.declare_sort(name, symbol, offset)?;
        Ok(symbol)
    }

    /// The lexer past `(par`, if that comes next.
    fn after_par(&self) -> Option<Lexer<'a>> {
        let mut ahead = self.lexer;
        (ahead.eat(b'(') && ahead.peek() != Some(b'(') && ahead.next_word().ok()?.text == b"par").then_some(ahead)
    }

    pub(super) fn declare_datatype(&mut self, is_codatatype: bool) -> Parsed<Option<Action>> {
        let offset = self.here();
        let name = self.new_name()?;
        let mut arity = 0;
        if let Some(mut ahead) = self.after_par() {
            ahead.walk_expression(|token| arity += usize::from(token != b"(" && token != b")"))?;
        }
        let symbol = self.declare_datatype_symbol(name, arity, offset)?;
        let definition = self.datatype_body(symbol, is_codatatype)?;
        Ok(Some(Action::Datatypes(self.pool.fresh(Head::plain(Kind::Group), Order::Fixed, &[definition]))))
    }

    pub(super) fn declare_datatypes(&mut self, is_codatatype: bool) -> Parsed<Option<Action>> {
        let mut ahead = self.lexer;
        ahead.expect(b'(')?;
        let mut definitions = Vec::new();
        if ahead.peek() == Some(b'(') {
            self.lexer = ahead;
            let mut symbols = Vec::new();
            while !self.lexer.eat(b')') {
                self.lexer.expect(b'(')?;
                let offset = self.here();
                let (name, arity) = (self.new_name()?, self.arity()?);
                symbols.push(self.declare_datatype_symbol(name, arity as usize, offset)?);
                self.lexer.expect(b')')?;
            }
            self.lexer.expect(b'(')?;
            for symbol in symbols {
                definitions.push(self.datatype_body(symbol, is_codatatype)?);
            }
        } else {
            definitions = self.old_datatypes(is_codatatype)?;
        }
        self.lexer.expect(b')')?;
        let group = self.pool.fresh(Head::plain(Kind::Group), Order::Fixed, &definitions);
        Ok((!definitions.is_empty()).then_some(Action::Datatypes(group)))
    }

    /// z3's `(T..) ((Name constructor..)..`, where all datatypes share the parameters.
    fn old_datatypes(&mut self, is_codatatype: bool) -> Parsed<Vec<Id>> {
        let names = self.name_list()?;
        self.lexer.expect(b'(')?;
        let start = self.lexer;
        let mut symbols = Vec::new();
        while self.lexer.eat(b'(') {
            let offset = self.here();
            let name = self.new_name()?;
            symbols.push(self.declare_datatype_symbol(name, names.len(), offset)?);
            while !self.lexer.eat(b')') {
                self.skip_value()?;
            }
        }
        self.lexer = start;
        let mut definitions = Vec::new();
        for symbol in symbols {
            self.lexer.expect(b'(')?;
            self.atom()?;
            self.current.self_instances = self.pool.children(symbol).to_vec();
            definitions.push(self.constructors(symbol, &names, is_codatatype)?);
        }
        self.current.self_instances.clear();
        Ok(definitions)
    }

    fn datatype_body(&mut self, datatype: Id, is_codatatype: bool) -> Parsed<Id> {
        let offset = self.here();
        let par = self.after_par();
        self.lexer = par.unwrap_or(self.lexer);
        let names = if par.is_some() { self.name_list()? } else { Vec::new() };
        if names.len() != self.pool.children(datatype).len() {
            return Err(Fault::new(offset, "the parameters of this datatype do not match its declared arity"));
        }
        self.lexer.expect(b'(')?;
        let definition = self.constructors(datatype, &names, is_codatatype)?;
        if par.is_some() {
            self.lexer.expect(b')')?;
        }
        Ok(definition)
    }

    /// Reads constructors up to and including `)`.
    fn constructors(&mut self, datatype: Id, parameters: &[AtomId], is_codatatype: bool) -> Parsed<Id> {
        let variables = self.pool.children(datatype).to_vec();
        self.bind_sort_variables(parameters, &variables);
        let sort = self.instance(datatype, &variables);
        let mut members = vec![datatype];
        let mut functions = Vec::new();
        while members.len() == 1 || !self.lexer.eat(b')') {
            let is_list = self.lexer.eat(b'(');
            let offset = self.here();
            let name = self.new_name()?;
            let mut parts = vec![sort];
            while is_list && !self.lexer.eat(b')') {
                self.lexer.expect(b'(')?;
                let offset = self.here();
                let (name, field) = (self.new_name()?, self.sort()?);
                self.lexer.expect(b')')?;
                parts.push(self.pool.fresh(Head::named(Kind::Selector, name), Order::Fixed, &[field, sort]));
                functions.push((name, parts[parts.len() - 1], offset));
            }
            members.push(self.pool.fresh(Head::named(Kind::Constructor, name), Order::Fixed, &parts));
            functions.push((name, members[members.len() - 1], offset));
        }
        self.names.unbind_locals(0);
        for (name, symbol, offset) in functions {
            self.declare_function(name, symbol, offset)?;
        }
        let head = Head { kind: Kind::DatatypeDefinition, tag: is_codatatype.into(), data: 0 };
        let definition = self.pool.fresh(head, Order::FreeAfterFirst, &members);
        self.pool.definitions.insert(datatype, definition);
        Ok(definition)
    }
}
