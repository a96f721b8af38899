//! The commands that print, and those that solvers add to the standard. Any other might assert, and is refused.

use super::environment::{Binding, Class};
use super::{Reader, Reading};
use crate::graph::{Id, Order};
use crate::syntax::{Fault, Parsed, excerpt};
use crate::term::{Action, Head, Kind, Role};

/// These print, and no argument of theirs names anything of the user's.
const PLAIN_PRINTS: &str = "echo help labels apply get-model get-info get-option get-proof get-assertions \
    get-assignment get-unsat-core get-unsat-assumptions get-unsat-core-lemmas get-learned-literals get-difficulty \
    get-objectives get-timeout-core get-abduct-next get-interpolant-next get-unsat-model-interpolant get-proof-graph \
    get-user-tactics help-tactic show-stats reset-stats";

impl Reader<'_> {
    /// Reads the arguments of the command `name`, which starts at `offset`.
    pub(super) fn extension(&mut self, name: &[u8], offset: usize) -> Parsed<Option<Action>> {
        self.session.has_rules |= matches!(name, b"declare-rel" | b"declare-var" | b"rule");
        let action: fn(Id) -> Action = match name {
            b"declare-rel" => return self.declare_fun(true, Role::Relation),
            b"declare-var" => return self.declare_fun(false, Role::RuleVariable),
            b"declare-heap" => self.heap().map(|()| Action::Extension)?,
            b"rule" => self.rule().map(|()| Action::Extension)?,
            b"minimize" | b"maximize" | b"assert-soft" => self.objective().map(|()| Action::Extension)?,
            b"query"
            | b"check-sat-using"
            | b"check-sat-assuming-model"
            | b"get-consequences"
            | b"compute-interpolant" => {
                self.count_query(offset);
                self.own_query(name).map(|()| Action::Query)?
            }
            b"get-interpolant" | b"get-interpolants" | b"get-abduct" | b"get-model-domain-elements"
                if matches!(self.reading, Reading::Equisat | Reading::Located) =>
            {
                while self.lexer.peek() != Some(b')') {
                    self.skip_value()?;
                }
                return Ok(None);
            }
            _ => self.printing(name, offset).map(|()| Action::Print)?,
        };
        Ok(Some(action(self.command_node(name))))
    }

    fn push_term(&mut self) -> Parsed<()> {
        let term = self.term()?;
        self.stack.push(term);
        Ok(())
    }

    /// Reads terms up to `)` or a keyword.
    fn push_terms(&mut self) -> Parsed<()> {
        while !matches!(self.lexer.peek(), Some(b')' | b':')) {
            self.push_term()?;
        }
        Ok(())
    }

    fn push_term_list(&mut self) -> Parsed<()> {
        let terms = self.parenthesized_terms(Order::Fixed)?;
        self.stack.push(terms);
        Ok(())
    }

    /// cvc5's `(declare-heap (location data))`.
    fn heap(&mut self) -> Parsed<()> {
        self.lexer.expect(b'(')?;
        let sorts = [self.sort()?, self.sort()?];
        self.lexer.expect(b')')?;
        let list = self.pool.fresh(Head::plain(Kind::List), Order::Fixed, &sorts);
        self.stack.push(list);
        Ok(())
    }

    /// z3's `(rule formula name bound)`. The name is the rule's alone, and only holds a place for the bound.
    fn rule(&mut self) -> Parsed<()> {
        self.push_term()?;
        self.push_raw_arguments()?;
        match &mut self.stack[..] {
            [_, _] if self.reading.ignores_logic() => self.stack.truncate(1),
            [_, _, ..] if self.reading.ignores_logic() => self.stack[1] = self.raw(b"r"),
            _ => {}
        }
        Ok(())
    }

    /// A term and its attributes. OptiMathSAT takes terms for bounds, and lets terms name an `:id`.
    fn objective(&mut self) -> Parsed<()> {
        self.push_term()?;
        while self.lexer.peek() != Some(b')') {
            let before = self.lexer;
            let (keyword, meaning) = self.atom()?;
            if meaning.class != Class::Keyword {
                return Err(before.unexpected("an attribute"));
            }
            let keyword = self.raw_atom(keyword);
            self.stack.push(keyword);
            match self.lexer.peek() {
                Some(b':' | b')') => {}
                _ if self.pool.text(keyword) == b":id" => {
                    let name = self.lexer;
                    let id = self.raw_expression()?;
                    self.stack.push(id);
                    self.keep_apart(name)?;
                }
                Some(b'-' | b'0'..=b'9') if matches!(self.pool.text(keyword), b":weight" | b":dweight") => {
                    let weight = self.raw_expression()?;
                    self.stack.push(weight);
                }
                _ => self.push_term()?,
            }
        }
        Ok(())
    }

    /// Sees to it that the word at `name`, which stays as it is, is no name of the user's, now or later.
    fn keep_apart(&mut self, mut name: crate::syntax::Lexer) -> Parsed<()> {
        name.peek();
        let offset = name.offset();
        let atom = self.atom_of_text(super::names::unquoted(name.word()?).text, offset)?;
        if self.names[atom].binding != Binding::Free {
            return Err(self.ambiguous(atom, offset));
        }
        self.foreign(atom);
        Ok(())
    }

    /// The commands beside `check-sat` that a solver answers with `sat` or `unsat`.
    fn own_query(&mut self, name: &[u8]) -> Parsed<()> {
        match name {
            // Tactics and their parameters have names of their own.
            b"check-sat-using" => self.push_raw_arguments(),
            b"query" | b"compute-interpolant" => self.push_terms().and_then(|()| self.push_raw_arguments()),
            _ => self.push_term_list().and_then(|()| self.push_term_list()),
        }
    }

    fn printing(&mut self, name: &[u8], offset: usize) -> Parsed<()> {
        self.current.keeps_labels = true;
        match name {
            b"get-value" | b"get-timeout-core-assuming" => self.push_term_list(),
            b"eval" | b"simplify" | b"display" | b"get-qe" | b"get-qe-disjunct" => {
                self.push_term().and_then(|()| self.push_raw_arguments())
            }
            b"get-model-domain-elements" => self.sort().map(|sort| self.stack.push(sort)),
            b"get-interpolants" => self.push_resolved_arguments(),
            b"get-interpolant" | b"get-abduct" => self.synthesis(),
            _ if PLAIN_PRINTS.split(' ').any(|known| known.as_bytes() == name) => self.push_raw_arguments(),
            _ => Err(Fault::new(
                offset,
                format!("the command `{}` is not supported: it may change what the script asks", excerpt(name)),
            )),
        }
    }

    /// cvc5 takes a name for the result, a term and a grammar; z3 two terms; MathSAT a list of groups.
    fn synthesis(&mut self) -> Parsed<()> {
        let mut ahead = self.lexer;
        let is_word = ahead.peek() != Some(b'(');
        let mut first = &[][..];
        ahead.walk_expression(|token| first = token)?;
        if ahead.peek() == Some(b')') {
            return self.push_resolved_arguments();
        }
        let (_, meaning) = self.meaning_of_text(first);
        if !is_word || meaning.binding != Binding::Free || matches!(first, b"true" | b"false") {
            return self.push_terms();
        }
        let result = self.raw_expression()?;
        self.stack.push(result);
        self.push_term()?;
        self.push_resolved_arguments()
    }
}
