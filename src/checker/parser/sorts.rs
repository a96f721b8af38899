//! Sorts, and the commands that name them.

use super::Parser;
use super::scope::SortName;
use super::typing::Signature;
use crate::checker::literals::{Word, integer};
use crate::checker::script::{Role, SymbolId};
use crate::checker::table::{Head, Node};
use crate::checker::{Understood, operators, quoted, settings};

pub type SortedVariables<'a> = Vec<(&'a [u8], Node)>;

impl<'a> Parser<'a> {
    pub(super) fn sort(&mut self) -> Understood<Node> {
        let (mut open, mut arguments) = (Vec::new(), Vec::new());
        loop {
            let sort = if self.tokens.eat_opening(b"_")? {
                self.indexed_sort()?
            } else if self.tokens.eat(b'(')? {
                open.push((self.tokens.symbol()?, arguments.len()));
                continue;
            } else if self.tokens.is_at_close()?
                && let Some((name, start)) = open.pop()
            {
                self.tokens.close()?;
                self.named_sort(name, &arguments.split_off(start))?
            } else {
                let name = self.tokens.symbol()?;
                self.named_sort(name, &[])?
            };
            if open.is_empty() {
                return Ok(sort);
            }
            arguments.push(sort);
        }
    }

    /// Reads the rest of `(_ name numeral..)`.
    fn indexed_sort(&mut self) -> Understood<Node> {
        let name = self.tokens.symbol()?;
        let indices = self.numerals()?;
        self.tokens.close()?;
        let known = match (name, indices.len()) {
            (b"BitVec" | b"FiniteField", 1) | (b"FloatingPoint", 2) => operators::sort(name),
            _ => None,
        };
        let (known, _) = known.filter(|_| self.scope.sort(name).is_none()).ok_or_else(|| unknown_sort(name))?;
        Ok(self.indexed(known, &indices))
    }

    pub(super) fn numerals(&mut self) -> Understood<Vec<Node>> {
        self.items(|parser| {
            let word = parser.tokens.word()?;
            Ok(parser.script.word(integer(word).ok_or_else(|| format!("the index {}", quoted(word)))?))
        })
    }

    pub(super) fn indexed(&mut self, name: &'static str, indices: &[Node]) -> Node {
        let name = self.script.name(name);
        self.script.table.apply(Head::Indexed, name, indices)
    }

    pub(super) fn numeral(&mut self, number: u64) -> Node {
        self.script.word(Word::Integer(number.to_string().trim_start_matches('0').as_bytes().into()))
    }

    fn named_sort(&mut self, name: &[u8], arguments: &[Node]) -> Understood<Node> {
        if let Some(&parameter) = self.scope.parameters.get(name) {
            return if arguments.is_empty() { Ok(parameter) } else { Err(unknown_sort(name)) };
        }
        if let Some(declared) = self.scope.sort(name) {
            if !arguments.is_empty() && settings::overrules_sort(self.settings.logic.map(|logic| logic.0), name) {
                return Err(format!("solvers disagree on whether {} is the script's own sort", quoted(name)));
            }
            let implied = self.scope.implied.get(&declared.node).filter(|_| arguments.is_empty()).cloned();
            let arguments = implied.as_deref().unwrap_or(arguments);
            return match declared {
                _ if declared.arity as usize != arguments.len() => Err(unknown_sort(name)),
                SortName { node, is_alias: true, arity: 1.. } => self.substitute(node, arguments),
                SortName { node, .. } => Ok(self.instance(node, arguments)),
            };
        }
        if let (Some(format), []) = (operators::float_format(name), arguments) {
            let indices = format.map(|bits| self.numeral(bits.into()));
            return Ok(self.indexed("FloatingPoint", &indices));
        }
        let head = self.script.name(operators::sort(name).ok_or_else(|| unknown_sort(name))?.0);
        Ok(self.instance(head, arguments))
    }

    pub(super) fn instance(&mut self, head: Node, arguments: &[Node]) -> Node {
        if arguments.is_empty() { head } else { self.script.table.apply(Head::Apply, head, arguments) }
    }

    /// Reads `((name sort)..)`.
    pub(super) fn sorted_variables(&mut self) -> Understood<SortedVariables<'a>> {
        self.list(|parser| parser.parenthesized(|parser| Ok((parser.tokens.symbol()?, parser.sort()?))))
    }

    pub(super) fn new_sort(&mut self, name: &'a [u8], role: Role, arity: u32) -> Understood<(SymbolId, Node)> {
        let (symbol, node) = self.new_symbol(name, role, Signature::default());
        let written = self.numeral(arity.into());
        self.extend_declaration(symbol, Head::List, &[written]);
        self.declare_sort_name(name, SortName { node, arity, is_alias: false }).map(|()| (symbol, node))
    }

    pub(super) fn declare_sort(&mut self) -> Understood<()> {
        let name = self.tokens.symbol()?;
        let arity = if self.tokens.is_at_close()? { 0 } else { self.tokens.number()? };
        self.new_sort(name, Role::Sort, arity).map(drop)
    }

    pub(super) fn define_sort(&mut self) -> Understood<()> {
        let (name, parameters) = (self.tokens.symbol()?, self.names()?);
        self.bind_parameters(&parameters)?;
        let node = self.sort()?;
        self.bind_parameters(&[])?;
        self.declare_sort_name(name, SortName { node, arity: parameters.len() as u32, is_alias: true })
    }

    pub(super) fn names(&mut self) -> Understood<Vec<&'a [u8]>> {
        self.list(|parser| parser.tokens.symbol())
    }

    /// Makes these the sort parameters in scope.
    pub(super) fn bind_parameters(&mut self, names: &[&'a [u8]]) -> Understood<Vec<Node>> {
        self.scope.parameters = Default::default();
        let mut parameters = Vec::new();
        for (place, &name) in (0..).zip(names) {
            let parameter = self.script.table.add(Head::Parameter(place), &[]);
            // z3 lets the sort win.
            let is_taken = self.scope.sort(name).is_some() || operators::is_sort(name);
            if is_taken || self.scope.parameters.insert(name, parameter).is_some() {
                return Err(format!("the parameter {} has the name of another sort", quoted(name)));
            }
            parameters.push(parameter);
        }
        Ok(parameters)
    }
}

fn unknown_sort(name: &[u8]) -> String {
    format!("the sort {}", quoted(name))
}
