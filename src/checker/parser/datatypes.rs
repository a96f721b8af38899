//! Datatypes and their patterns.

use std::rc::Rc;

use super::Parser;
use super::typing::Signature;
use crate::checker::script::{Role, SymbolId};
use crate::checker::table::{Head, Node};
use crate::checker::tokens::Token;
use crate::checker::{Understood, quoted};

/// The variables of a pattern, each with its sort if that is known. `_` stands for a name too.
pub type Fields<'a> = Vec<(&'a [u8], Option<Node>)>;

impl<'a> Parser<'a> {
    pub(super) fn declare_datatype(&mut self, role: Role) -> Understood<()> {
        let name = self.tokens.symbol()?;
        let start = self.tokens;
        let arity = if self.tokens.eat_opening(b"par")? { self.names()?.len() as u32 } else { 0 };
        self.tokens = start;
        let datatype = self.new_sort(name, role, arity)?;
        self.datatype_body(datatype, arity)
    }

    pub(super) fn declare_datatypes(&mut self, role: Role) -> Understood<()> {
        let mut ahead = self.tokens;
        ahead.open()?;
        if ahead.peek()? != Some(b'(') {
            return self.old_datatypes(role);
        }
        let heads = self.list(|parser| {
            let (name, arity) =
                parser.parenthesized(|parser| Ok((parser.tokens.symbol()?, parser.tokens.number()?)))?;
            Ok((parser.new_sort(name, role, arity)?, arity))
        })?;
        self.parenthesized(|parser| heads.into_iter().try_for_each(|(head, arity)| parser.datatype_body(head, arity)))
    }

    fn datatype_body(&mut self, datatype: (SymbolId, Node), arity: u32) -> Understood<()> {
        let has_parameters = self.tokens.eat_opening(b"par")?;
        let names = if has_parameters { self.names()? } else { Vec::new() };
        if names.len() != arity as usize {
            return Err("a datatype with another number of parameters than it declares".into());
        }
        let parameters = self.bind_parameters(&names)?;
        self.parenthesized(|parser| parser.constructors(datatype, &parameters))?;
        self.bind_parameters(&[])?;
        if has_parameters { self.tokens.close() } else { Ok(()) }
    }

    /// z3's `(T..) ((Name constructor..)..)`, where all datatypes share the parameters.
    fn old_datatypes(&mut self, role: Role) -> Understood<()> {
        let names = self.names()?;
        let start = self.tokens;
        let heads = self.list(|parser| {
            let name = parser.parenthesized(|parser| Ok((parser.tokens.symbol()?, parser.tokens.skip_rest()?).0))?;
            parser.new_sort(name, role, names.len() as u32)
        })?;
        self.tokens = start;
        let parameters = Rc::<[Node]>::from(self.bind_parameters(&names)?);
        self.scope.implied = heads.iter().map(|head| (head.1, parameters.clone())).collect();
        self.tokens.open()?;
        for head in heads {
            self.parenthesized(|parser| parser.tokens.symbol().and_then(|_| parser.constructors(head, &parameters)))?;
        }
        self.scope.implied = Default::default();
        self.bind_parameters(&[])?;
        self.tokens.close()
    }

    fn constructors(&mut self, (datatype, node): (SymbolId, Node), parameters: &[Node]) -> Understood<()> {
        let sort = self.instance(node, parameters);
        let constructors = self.items(|parser| parser.constructor(sort, parameters.len()))?;
        self.extend_declaration(datatype, Head::Commuted, &constructors);
        Ok(())
    }

    fn constructor(&mut self, datatype: Node, parameters: usize) -> Understood<Node> {
        let is_list = self.tokens.eat(b'(')?;
        let name = self.tokens.symbol()?;
        if name == b"par" {
            return Err("a constructor named `par`".into());
        }
        let (mut domain, mut selectors) = (Vec::new(), Vec::new());
        while is_list && !self.tokens.eat(b')')? {
            let (name, field) = self.parenthesized(|parser| Ok((parser.tokens.symbol()?, parser.sort()?)))?;
            let signature = Signature { domain: vec![datatype], range: Some(field), parameters, needs_sort: false };
            selectors.push(self.new_function(name, Role::Selector, signature)?.1);
            domain.push(field);
        }
        let needs_sort = parameters > 0 && self.count_parameters(&domain)? < parameters;
        let signature = Signature { domain, range: Some(datatype), parameters, needs_sort };
        let (symbol, node) = self.new_function(name, Role::Constructor, signature)?;
        self.extend_declaration(symbol, Head::List, &selectors);
        Ok(node)
    }

    /// The constructors that have this name.
    pub(super) fn constructors_named(&self, name: &[u8]) -> Vec<SymbolId> {
        let symbols = self.scope.globals(name).iter().filter_map(|global| global.as_symbol());
        symbols.filter(|symbol| self.script.symbols[symbol.index()].role == Role::Constructor).collect()
    }

    /// Reads a pattern for a term of the sort `matched`. Returns its constructor, if it has one, and its variables.
    pub(super) fn pattern(&mut self, matched: Option<Node>) -> Understood<(Option<Node>, Fields<'a>)> {
        let is_list = self.tokens.eat(b'(')?;
        let name = self.pattern_name()?;
        let names = if is_list { self.items(Self::pattern_name)? } else { Vec::new() };
        if is_list {
            self.tokens.close()?;
        }
        let doubt = || format!("the pattern {}", quoted(name));
        let constructor = match self.constructors_named(name)[..] {
            [] if !is_list => return Ok((None, vec![(name, matched)])),
            [only] if self.scope.local(name).is_none() && name != b"_" => only,
            _ => return Err(doubt()),
        };
        let Signature { domain, range, parameters, .. } = self.typing.signature(constructor).clone();
        let arguments = self.unify(range.as_slice(), &[matched], parameters)?;
        // The constructor of another datatype would be a variable.
        if names.len() != domain.len() || names.is_empty() && arguments.is_none() {
            return Err(doubt());
        }
        let mut fields = Vec::new();
        for (name, sort) in names.into_iter().zip(domain) {
            fields.push((name, arguments.as_ref().map(|arguments| self.substitute(sort, arguments)).transpose()?));
        }
        Ok((Some(self.script.table.add(Head::Symbol(constructor), &[])), fields))
    }

    fn pattern_name(&mut self) -> Understood<&'a [u8]> {
        match self.tokens.clone().next()? {
            Token::Word(b"_") => self.tokens.word(),
            Token::Barred(b"_") => Err("solvers disagree on whether `|_|` is a wildcard".into()),
            _ => self.tokens.symbol(),
        }
    }
}
