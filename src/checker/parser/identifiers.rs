//! Literals and identifiers, and what they mean on given arguments. Any doubt about that is an error.

use super::Parser;
use super::scope::Global;
use crate::checker::literals::{self, Word};
use crate::checker::operators::{self, Operator, Symmetry};
use crate::checker::script::{Role, SymbolId};
use crate::checker::table::{Head, Node};
use crate::checker::tokens::{Token, barred_name, is_numeral, is_symbol};
use crate::checker::{Understood, quoted};

#[derive(Clone, Copy)]
pub struct Identifier<'a> {
    name: &'a [u8],
    /// All of `(_ name index..)`.
    indexed: Option<Node>,
    /// What `as` says.
    sort: Option<Node>,
}

impl<'a> Identifier<'a> {
    pub fn plain(name: &'a [u8]) -> Self {
        Identifier { name, indexed: None, sort: None }
    }
}

fn in_doubt(name: &[u8]) -> String {
    format!("what {} means here", quoted(name))
}

impl<'a> Parser<'a> {
    /// A term without parentheses.
    pub(super) fn leaf(&mut self) -> Understood<Node> {
        match self.tokens.next()? {
            Token::Barred(name) => self.apply(Identifier::plain(barred_name(name)?), &mut []),
            Token::Word(name) if is_symbol(name) => self.apply(Identifier::plain(name), &mut []),
            Token::Word(word @ [b'-', magnitude @ ..]) if !self.scope.has(word) => {
                let mut operands = [self.number(magnitude)?];
                self.builtin(b"-", &mut operands)
            }
            Token::Word(word) => self.number(word),
            Token::Text(text) if self.settings.is_before_2_6 && text.contains(&b'\\') => {
                Err("a backslash in a string, before version 2.6 of the standard".into())
            }
            Token::Text(text) => {
                let characters = literals::string(text).filter(|characters| self.is_in_alphabet(characters));
                Ok(self.literal(characters.map_or_else(|| Word::Disputed(text.into()), Word::String)))
            }
            other => Err(other.unexpected("a term")),
        }
    }

    /// An option may shrink the alphabet, and z3 takes an escape beyond it for several characters.
    fn is_in_alphabet(&self, characters: &[u32]) -> bool {
        self.settings.choices.is_none() || characters.iter().all(|&code| code < 128)
    }

    fn number(&mut self, word: &'a [u8]) -> Understood<Node> {
        if let Some(&node) = self.settings.literals.get(word) {
            return Ok(node);
        }
        let is_real = self.settings.logic.is_some_and(|(_, logic)| logic.numerals_are_real);
        let value = literals::integer(word).filter(|_| !is_real).or_else(|| literals::real(word));
        let node = self.literal(value.or_else(|| literals::hashed(word)).ok_or_else(|| in_doubt(word))?);
        self.settings.literals.insert(word, node);
        Ok(node)
    }

    fn literal(&mut self, value: Word) -> Node {
        let sort = match value {
            Word::Integer(_) => Some(self.script.name("Int")),
            Word::Real(..) => Some(self.script.name("Real")),
            Word::String(_) | Word::Disputed(_) => Some(self.script.name("String")),
            Word::Bits { width, .. } => {
                let width = self.numeral(width);
                Some(self.indexed("BitVec", &[width]))
            }
            Word::Name(_) | Word::Spelled(_) => None,
        };
        let node = self.script.word(value);
        self.typed(node, sort)
    }

    /// Reads `(_ ..)` or `(as ..)`, if one comes next.
    pub(super) fn compound_identifier(&mut self) -> Understood<Option<Identifier<'a>>> {
        if self.tokens.eat_opening(b"_")? {
            return self.indexed_identifier().map(Some);
        }
        if !self.tokens.eat_opening(b"as")? {
            return Ok(None);
        }
        let identifier = if self.tokens.eat_opening(b"_")? {
            self.indexed_identifier()?
        } else {
            Identifier::plain(self.tokens.symbol()?)
        };
        let sort = Some(self.sort()?);
        self.tokens.close().map(|()| Some(Identifier { sort, ..identifier }))
    }

    /// Reads the rest of `(_ name index..)`.
    fn indexed_identifier(&mut self) -> Understood<Identifier<'a>> {
        let name = self.tokens.symbol()?;
        let indexed = match name {
            _ if let Some(known) = operators::indexed_by_function(name) => {
                let function = self.function_index()?;
                Some(self.indexed(known, &[function]))
            }
            b"char" => {
                let character = literals::character(self.tokens.word()?).filter(|&code| self.is_in_alphabet(&[code]));
                Some(self.literal(Word::String(vec![character.ok_or("this character")?])))
            }
            [b'b', b'v', digits @ ..] if is_numeral(digits) => {
                let value = literals::decimal_bits(digits, self.tokens.number()?).ok_or("this bit-vector")?;
                Some(self.literal(value))
            }
            _ if let Some(known) = operators::indexed(name) => {
                let indices = self.numerals()?;
                Some(self.indexed(known, &indices))
            }
            // z3 prints a recursive call as `(_ f 0)`.
            _ if self.is_only(name, Role::Recursive) && self.tokens.word()? == b"0" => None,
            _ => return Err(format!("indices on {}", quoted(name))),
        };
        self.tokens.close().map(|()| Identifier { name, indexed, sort: None })
    }

    fn is_only(&self, name: &[u8], role: Role) -> bool {
        matches!(self.scope.globals(name), [Global::Symbol(symbol)] if self.script.symbols[symbol.index()].role == role)
            && self.scope.local(name).is_none()
            && !operators::is_builtin(name)
    }

    /// An index that names a function: `f`, or z3's `(f (sort..) sort)`.
    fn function_index(&mut self) -> Understood<Node> {
        let has_signature = self.tokens.eat(b'(')?;
        let name = self.tokens.symbol()?;
        let mut signature = None;
        if has_signature {
            signature = Some((self.list(Self::sort)?, Some(self.sort()?)));
            self.tokens.close()?;
        }
        let fits = |symbol: SymbolId| {
            let declared = self.typing.signature(symbol);
            match &signature {
                Some((domain, range)) => (domain, range) == (&declared.domain, &declared.range),
                None => !operators::is_builtin(name) || self.script.symbols[symbol.index()].role == Role::Constructor,
            }
        };
        match (self.scope.globals(name), operators::operator(name)) {
            _ if self.scope.local(name).is_some() => Err(in_doubt(name)),
            (&[Global::Symbol(symbol)], _) if fits(symbol) => Ok(self.script.table.add(Head::Symbol(symbol), &[])),
            ([], Some(operator)) => {
                let sorts = signature.map_or(Vec::new(), |(domain, range)| [&domain, range.as_slice()].concat());
                let operator = self.operator_name(operator.name);
                Ok(self.script.table.apply(Head::List, operator, &sorts))
            }
            _ => Err(in_doubt(name)),
        }
    }

    /// What the identifier means on these arguments, which may be none.
    pub(super) fn apply(&mut self, identifier: Identifier, arguments: &mut [Node]) -> Understood<Node> {
        let Identifier { name, indexed, sort } = identifier;
        let term = if let Some(local) = self.scope.local(name) {
            let is_function = || {
                operators::is_builtin(name)
                    || !self.scope.globals(name).is_empty()
                    || self.tested_constructors(name).is_some()
            };
            if indexed.is_some() || !arguments.is_empty() && is_function() {
                return Err(in_doubt(name));
            }
            self.instance(local, arguments)
        } else {
            match (self.declaration_for(identifier, arguments)?, indexed) {
                (Some(Global::Symbol(symbol)), None) => self.apply_symbol(symbol, identifier, arguments)?,
                (Some(Global::Term(term)), None) => self.instance(term, arguments),
                // z3 drops the indices of a declared name.
                (Some(_), _) => return Err(in_doubt(name)),
                (None, Some(indexed)) => self.apply_indexed(indexed, arguments),
                (None, None) => self.builtin(name, arguments)?,
            }
        };
        Ok(sort.map_or(term, |sort| self.qualified(term, sort)))
    }

    /// The declaration that the name surely means, or none if it surely means none.
    fn declaration_for(&mut self, identifier: Identifier, arguments: &[Node]) -> Understood<Option<Global>> {
        let name = identifier.name;
        let globals = self.scope.globals(name);
        if globals.is_empty() {
            return Ok(None);
        }
        let is_builtin = operators::is_builtin(name);
        let is_higher_order = self.settings.logic.is_some_and(|(_, logic)| logic.is_higher_order);
        let is_value = arguments.is_empty() && globals.len() == 1;
        let range = |global: &Global| match *global {
            Global::Symbol(symbol) => self.typing.signature(symbol).range,
            Global::Term(term) => self.sort_of(term),
            Global::InnerLabel => None,
        };
        let is_possible = |global: &&Global| match **global {
            Global::Symbol(symbol) => is_value || self.may_take(symbol, arguments, is_higher_order),
            _ => arguments.is_empty() || range(global).is_none_or(|sort| self.may_be_applied(sort)),
        };
        let mut possible = globals.iter().filter(is_possible);
        let only = match (possible.next(), possible.clone().next(), identifier.sort) {
            (None, ..) => return Ok(None),
            (Some(&only), None, _) => only,
            (Some(first), _, Some(sort)) => {
                // `as` converts nothing, so only a sort with parameters can differ from it and still fit.
                let ruled_out = |global: &Global| match (range(global), global.as_symbol()) {
                    (Some(range), Some(symbol)) if self.typing.signature(symbol).parameters == 0 => range != sort,
                    (range, _) => range.is_some_and(|range| self.are_apart(range, sort)),
                };
                let left: Vec<_> = std::iter::once(first).chain(possible).filter(|global| !ruled_out(global)).collect();
                let [&only] = left[..] else { return Err(in_doubt(name)) };
                only
            }
            _ => return Err(in_doubt(name)),
        };
        let is_sure = match only {
            _ if self.tested_constructors(name).is_some() || self.may_be_overruled(name, arguments) => false,
            // cvc5 reads its own syntax in `(as const ..)`.
            _ if name == b"const" && identifier.sort.is_some() => false,
            _ if !is_builtin => true,
            Global::Symbol(symbol) if arguments.is_empty() => self.typing.signature(symbol).domain.is_empty(),
            Global::Symbol(symbol) => self.exact_range(symbol, arguments)?.is_some(),
            _ => arguments.is_empty(),
        };
        if is_sure { Ok(Some(only)) } else { Err(in_doubt(name)) }
    }

    /// Whether a solver may pass over the declarations of this name, even one that fits.
    fn may_be_overruled(&self, name: &[u8], arguments: &[Node]) -> bool {
        arguments.first().is_some_and(|&first| self.may_be_number(first))
            && self.settings.logic.is_none_or(|(logic, _)| logic == b"ALL")
            && operators::is_transcendental(name)
    }

    /// Refuses a function that nobody has declared before its arguments are read, since it may bind variables in them.
    pub(super) fn expect_known(&self, name: &[u8]) -> Understood<()> {
        let is_known =
            operators::operator(name).is_some() || self.scope.has(name) || self.tested_constructors(name).is_some();
        if is_known { Ok(()) } else { Err(format!("the symbol {}", quoted(name))) }
    }

    /// The constructors that z3's `is-C` could test for.
    fn tested_constructors(&self, name: &[u8]) -> Option<Vec<SymbolId>> {
        Some(self.constructors_named(name.strip_prefix(b"is-")?)).filter(|constructors| !constructors.is_empty())
    }

    fn apply_symbol(&mut self, symbol: SymbolId, identifier: Identifier, arguments: &[Node]) -> Understood<Node> {
        let signature = self.typing.signature(symbol);
        // z3 would pick among the instances that the script happens to have made.
        if signature.needs_sort && identifier.sort.is_none() {
            return Err(format!("the sort of {} without `as`", quoted(identifier.name)));
        }
        let sort = match signature.parameters {
            0 => signature.range.filter(|_| signature.domain.len() == arguments.len()),
            _ => self.exact_range(symbol, arguments)?,
        };
        let function = self.script.table.add(Head::Symbol(symbol), &[]);
        let term = self.instance(function, arguments);
        Ok(self.typed(term, sort))
    }

    fn apply_indexed(&mut self, indexed: Node, arguments: &[Node]) -> Node {
        let term = self.instance(indexed, arguments);
        if self.script.as_name(indexed) != Some("is") {
            return term;
        }
        let sort = self.script.name("Bool");
        self.typed(term, Some(sort))
    }

    fn builtin(&mut self, name: &[u8], operands: &mut [Node]) -> Understood<Node> {
        if let Some(&[constructor]) = self.tested_constructors(name).as_deref() {
            let constructor = self.script.table.add(Head::Symbol(constructor), &[]);
            let tester = self.indexed("is", &[constructor]);
            return Ok(self.apply_indexed(tester, operands));
        }
        let Some(&Operator { name: mut known, range, symmetry }) = operators::operator(name) else {
            return self.expect_known(name).and(Err(in_doubt(name)));
        };
        let sort = self.range(range, operands);
        let head = match (symmetry, &mut *operands) {
            (_, []) if !operators::is_constant(known) => return Err(in_doubt(name)),
            (_, []) => {
                let constant = self.script.name(known);
                return Ok(self.typed(constant, sort));
            }
            (_, [function, arguments @ ..]) if known == "@" => return Ok(self.instance(*function, arguments)),
            (Symmetry::Commutative, _) | (Symmetry::Pair, [_, _]) => Head::Commuted,
            (Symmetry::Rounded, [mode, a, b]) => {
                let operator = self.indexed(known, &[*mode]);
                let term = self.script.table.add(Head::Commuted, &[operator, *a, *b]);
                return Ok(self.typed(term, sort));
            }
            (Symmetry::Converse(converse), operands) => {
                operands.reverse();
                known = converse;
                Head::Apply
            }
            _ => Head::Apply,
        };
        let operator = self.operator_name(known);
        let term = self.script.table.apply(head, operator, operands);
        Ok(self.typed(term, sort))
    }

    fn operator_name(&mut self, name: &'static str) -> Node {
        if self.settings.is_before_2_6 && operators::divides_bits(name) {
            let version = self.script.name("before 2.6");
            return self.indexed(name, &[version]);
        }
        self.script.name(name)
    }
}
