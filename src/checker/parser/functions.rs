//! The commands that declare and define functions.

use super::Parser;
use super::scope::{Global, SortName};
use super::sorts::SortedVariables;
use super::typing::Signature;
use crate::checker::script::{Role, Stack, Symbol, SymbolId};
use crate::checker::table::{Binder, Head, Node};
use crate::checker::{Understood, operators, quoted};

impl<'a> Parser<'a> {
    /// Its declaration is its signature until the caller says more.
    pub(super) fn new_symbol(&mut self, name: &[u8], role: Role, signature: Signature) -> (SymbolId, Node) {
        let symbol = SymbolId(self.script.symbols.len() as u32);
        let declaration =
            self.script.table.add(Head::List, &[&signature.domain[..], signature.range.as_slice()].concat());
        self.script.symbols.push(Symbol { name: name.into(), role, declaration });
        let node = self.script.table.add(Head::Symbol(symbol), &[]);
        self.typing.signatures.push(signature);
        (symbol, node)
    }

    pub(super) fn extend_declaration(&mut self, symbol: SymbolId, head: Head, parts: &[Node]) {
        let declaration = &mut self.script.symbols[symbol.index()].declaration;
        *declaration = self.script.table.apply(head, *declaration, parts);
    }

    pub(super) fn declare(&mut self, name: &'a [u8], meaning: Global) -> Understood<()> {
        // With the same signature, z3 reports an error instead of overloading the name.
        if self.lingering.get(name).is_some_and(|old| old.is_none() || *old != self.signature_of_global(meaning)) {
            return Err(format!("solvers disagree on whether {} outlasts `reset-assertions`", quoted(name)));
        }
        self.settings.has_lasting_declaration |= operators::is_builtin(name);
        self.scope.declare(name, meaning)
    }

    pub(super) fn signature_of_global(&self, global: Global) -> Option<Signature> {
        match global {
            Global::Symbol(symbol) => Some(self.typing.signature(symbol).clone()),
            Global::Term(term) => Some(Signature::plain(Vec::new(), self.sort_of(term)?)),
            Global::InnerLabel => None,
        }
    }

    pub(super) fn new_function(
        &mut self,
        name: &'a [u8],
        role: Role,
        signature: Signature,
    ) -> Understood<(SymbolId, Node)> {
        let (symbol, node) = self.new_symbol(name, role, signature);
        self.declare(name, Global::Symbol(symbol)).map(|()| (symbol, node))
    }

    pub(super) fn declare_sort_name(&mut self, name: &'a [u8], meaning: SortName) -> Understood<()> {
        self.settings.has_lasting_declaration |= operators::is_sort(name);
        self.scope.declare_sort(name, meaning)
    }

    pub(super) fn declare_fun(&mut self, has_domain: bool) -> Understood<()> {
        let name = self.tokens.symbol()?;
        let domain = if has_domain { self.list(Self::sort)? } else { Vec::new() };
        let signature = Signature::plain(domain, self.sort()?);
        // F* repeats a declaration, and z3 goes on with the first.
        let is_repeat = self.scope.globals(name).iter().filter_map(|global| global.as_symbol()).any(|symbol| {
            self.script.symbols[symbol.index()].role == Role::Function && self.typing.signature(symbol) == &signature
        });
        if is_repeat { Ok(()) } else { self.new_function(name, Role::Function, signature).map(drop) }
    }

    fn signature_of(&mut self, parameters: &[(&[u8], Node)]) -> Understood<Signature> {
        Ok(Signature::plain(parameters.iter().map(|parameter| parameter.1).collect(), self.sort()?))
    }

    fn definition(&mut self, parameters: &[(&'a [u8], Node)]) -> Understood<Node> {
        let variables =
            self.bind_variables(Binder::Definition, parameters.iter().map(|&(name, sort)| (name, Some(sort))))?;
        let body = self.term()?;
        self.scope.close_binder();
        Ok(self.script.table.apply(Head::Binder(Binder::Definition), body, &variables))
    }

    pub(super) fn define_fun(&mut self, has_parameters: bool) -> Understood<()> {
        let name = self.tokens.symbol()?;
        let parameters = if has_parameters { self.sorted_variables()? } else { Vec::new() };
        let signature = self.signature_of(&parameters)?;
        if let ([], Some(sort)) = (&parameters[..], signature.range) {
            let mut term = self.term()?;
            // Solvers reject such a definition, or convert its value.
            if self.sort_of(term).is_some_and(|found| found != sort) {
                term = self.qualified(term, sort);
            }
            self.definitions.push(term);
            return self.declare(name, Global::Term(term));
        }
        let definition = self.definition(&parameters)?;
        let (symbol, _) = self.new_function(name, Role::Defined, signature)?;
        self.extend_declaration(symbol, Head::List, &[definition]);
        Ok(())
    }

    fn recursive_signature(&mut self) -> Understood<(Node, SortedVariables<'a>)> {
        let (name, parameters) = (self.tokens.symbol()?, self.sorted_variables()?);
        let signature = self.signature_of(&parameters)?;
        Ok((self.new_function(name, Role::Recursive, signature)?.1, parameters))
    }

    /// A recursive definition is an axiom, and can be false.
    pub(super) fn define_recursive(&mut self, is_list: bool) -> Understood<()> {
        self.settings.has_lasting_declaration = true;
        let stack = if self.settings.declarations_are_global { Stack::Global } else { Stack::Scoped };
        let define = |parser: &mut Self, (function, parameters): (Node, Vec<_>)| {
            let definition = parser.definition(&parameters)?;
            let axiom = parser.script.table.add(Head::Axiom, &[function, definition]);
            parser.script.history.hold(axiom, stack);
            Ok(())
        };
        if is_list {
            let signatures = self.list(|parser| parser.parenthesized(Self::recursive_signature))?;
            self.parenthesized(|parser| signatures.into_iter().try_for_each(|signature| define(parser, signature)))
        } else {
            let signature = self.recursive_signature()?;
            define(self, signature)
        }
    }
}
