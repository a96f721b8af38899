//! The command loop, settings, queries and the assertion stack.

use super::{Reader, Reading};
use crate::graph::{Id, Order};
use crate::limits;
use crate::syntax::{Fault, Parsed, excerpt, literal};
use crate::term::options::{self, Effect};
use crate::term::{Action, Command, Head, Kind, Logic, Status, StatusSite};

impl Reader<'_> {
    pub(super) fn commands(&mut self) -> Parsed<()> {
        if self.lexer.peek().is_none() {
            return Err(Fault::new(0, "the file is empty: it has no commands"));
        }
        while self.lexer.peek().is_some() {
            let offset = self.lexer.offset();
            if !self.lexer.eat(b'(') {
                return Err(self.lexer.unexpected("a command"));
            }
            let name = self.lexer.next_word()?.text;
            if name == b"exit" {
                return self.lexer.expect(b')');
            }
            if self.header_end.is_none() && !name.starts_with(b"set-") {
                self.header_end = Some(offset);
            }
            // Most commands are assertions, and this way their result stays in registers.
            let action =
                if name == b"assert" { Some(Action::Assert(self.term()?)) } else { self.command(name, offset)? };
            self.lexer.expect(b')')?;
            self.locate(offset);
            if let Some(action) = action {
                self.script.is_schematic |= self.mentions_parameter
                    && matches!(action, Action::Assert(_) | Action::Recursive(_) | Action::Query(_));
                self.has_started = action != Action::Reset && (self.has_started || !action.is_preliminary(self.pool));
                self.script.commands.push(Command { action, offset: offset as u32, pinned: self.is_pinned });
            }
            (self.is_pinned, self.keeps_labels, self.mentions_parameter) = (false, false, false);
        }
        Ok(())
    }

    /// Reads the arguments of the command `name`, which starts at `offset`.
    fn command(&mut self, name: &[u8], offset: usize) -> Parsed<Option<Action>> {
        match name {
            b"declare-fun" => self.declare_fun(true),
            b"declare-const" => self.declare_fun(false),
            b"define-fun" => self.define_fun(true),
            b"define-const" => self.define_fun(false),
            b"define-fun-rec" => self.define_recursive(false),
            b"define-funs-rec" => self.define_recursive(true),
            b"declare-sort" => self.declare_sort_symbol(),
            b"declare-sort-parameter" => self.declare_sort_parameter(),
            b"define-sort" => self.define_sort(),
            b"declare-datatype" | b"declare-codatatype" => self.declare_datatype(name == b"declare-codatatype"),
            b"declare-datatypes" | b"declare-codatatypes" => self.declare_datatypes(name == b"declare-codatatypes"),
            b"set-info" => self.set_info().map(|()| None),
            b"set-logic" => self.set_logic(offset),
            b"set-option" => self.set_option(offset).map(Some),
            b"check-sat" | b"check-sat-assuming" | b"check-sat-using" => self.query(name, offset).map(Some),
            b"push" => self.push(offset),
            b"pop" => self.pop(offset),
            b"reset" | b"reset-assertions" => Ok(Some(self.reset(name == b"reset"))),
            b"declare-heap" => self.declare_heap().map(Some),
            b"benchmark" => Err(Fault::new(offset, "this is SMT-LIB 1; only SMT-LIB 2 is supported")),
            _ => self.printing_command(name, offset).map(|command| command.map(Action::Print)),
        }
    }

    pub(super) fn number(&mut self) -> Parsed<u32> {
        let before = self.lexer;
        let digits = self.lexer.next_word()?.text;
        if literal::is_numeral(digits) {
            Ok(literal::small_number(digits).unwrap_or(u32::MAX))
        } else {
            Err(before.unexpected("a numeral"))
        }
    }

    fn keyword(&mut self) -> Parsed<Id> {
        if self.lexer.peek() == Some(b':') { self.raw_expression() } else { Err(self.lexer.unexpected("a keyword")) }
    }

    /// A command whose arguments are the whole stack.
    fn command_node(&mut self, name: &[u8]) -> Id {
        let atom = self.pool.atoms.intern_text(name);
        self.build_fresh(Head::named(Kind::Command, atom), Order::Fixed, 0)
    }

    fn push_raw_arguments(&mut self) -> Parsed<()> {
        while self.lexer.peek() != Some(b')') {
            let argument = self.raw_expression()?;
            self.stack.push(argument);
        }
        Ok(())
    }

    fn set_info(&mut self) -> Parsed<()> {
        let keyword = self.keyword()?;
        let start = self.here();
        if self.lexer.peek() != Some(b')') {
            self.lexer.walk_expression(|_| {})?;
        }
        let value = match self.lexer.since(start) {
            [b'|', inner @ .., b'|'] | [b'"', inner @ .., b'"'] => inner,
            plain => plain,
        };
        if self.pool.text(keyword) == b":status" {
            let status = Status::parse(value).ok_or_else(|| {
                Fault::new(start, format!("the status `{}` is not sat, unsat or unknown", excerpt(value)))
            })?;
            self.status = Some((status, StatusSite::Token { start, end: self.lexer.offset() }));
        } else {
            // Headers that are not UTF-8 are mostly Latin-1, whose bytes are its code points.
            let text = std::str::from_utf8(value)
                .map_or_else(|_| value.iter().copied().map(char::from).collect(), str::to_owned);
            self.script.headers.push((String::from_utf8_lossy(&self.pool.text(keyword)[1..]).into(), text));
        }
        Ok(())
    }

    fn set_logic(&mut self, offset: usize) -> Parsed<Option<Action>> {
        if matches!(self.lexer.peek(), Some(b'0'..=b'9' | b'#' | b'"' | b':')) {
            return Err(self.lexer.unexpected("the name of a logic"));
        }
        let (atom, _) = self.atom()?;
        match self.logic {
            Some((earlier, _)) if earlier == atom => return Ok(None),
            Some(_) => return Err(Fault::new(offset, "the logic is already set")),
            None => {}
        }
        let name = self.pool.atoms.text(atom).to_vec();
        let readable = String::from_utf8_lossy(&name);
        self.logic = Some((atom, Logic::parse(&readable)));
        self.script.logic.get_or_insert_with(|| readable.into());
        self.forget_numerals();
        let argument = self.raw(&name);
        self.stack.push(argument);
        Ok(Some(Action::SetLogic(self.command_node(b"set-logic"))))
    }

    fn forget_numerals(&mut self) {
        for numeral in self.numerals.drain(..) {
            self.meanings[numeral.index()].term = Id::NONE;
        }
    }

    fn set_option(&mut self, offset: usize) -> Parsed<Action> {
        let keyword = self.keyword()?;
        self.stack.push(keyword);
        self.push_raw_arguments()?;
        let effect = options::effect(self.pool.text(keyword));
        if effect == Effect::Scoping {
            let is_global = match self.stack.get(1).map(|&value| self.pool.text(value)) {
                Some(b"true") => true,
                Some(b"false") => false,
                _ => return Err(Fault::new(offset, "`:global-declarations` takes `true` or `false`")),
            };
            if is_global != self.declarations_are_global
                && (self.has_started || !self.declared.is_empty() || !self.global.is_empty())
            {
                return Err(Fault::new(
                    offset,
                    "`:global-declarations` must be set before any declaration, assertion, query or `push`",
                ));
            }
            (self.declarations_are_global, self.may_still_be_global) = (is_global, false);
        }
        Ok(Action::SetOption(self.command_node(b"set-option"), effect))
    }

    /// Reads terms up to `)`, without consuming it, as one list.
    fn term_list(&mut self, order: Order) -> Parsed<Id> {
        self.keeps_labels = true;
        let base = self.stack.len();
        while self.lexer.peek() != Some(b')') {
            let term = self.term()?;
            self.stack.push(term);
        }
        Ok(self.build_fresh(Head::plain(Kind::List), order, base))
    }

    fn parenthesized_terms(&mut self, order: Order) -> Parsed<Id> {
        self.lexer.expect(b'(')?;
        let list = self.term_list(order)?;
        self.lexer.expect(b')').map(|()| list)
    }

    fn query(&mut self, name: &[u8], offset: usize) -> Parsed<Action> {
        let before = self.header_end.filter(|_| self.script.statuses.is_empty()).unwrap_or(offset);
        let (status, site) = self.status.take().unwrap_or((Status::Unknown, StatusSite::Missing { before }));
        self.script.statuses.push(status);
        self.script.status_sites.push(site);
        let assumptions = match name {
            b"check-sat-using" => return self.push_raw_arguments().map(|()| Action::Query(self.command_node(name))),
            b"check-sat-assuming" => self.parenthesized_terms(Order::Free)?,
            // z3 takes assumptions here too.
            _ => self.term_list(Order::Free)?,
        };
        if self.pool.children(assumptions).is_empty() && (name == b"check-sat" || self.reading == Reading::Equisat) {
            return Ok(Action::Query(self.command_node(b"check-sat")));
        }
        self.stack.push(assumptions);
        Ok(Action::Query(self.command_node(b"check-sat-assuming")))
    }

    fn level_count(&mut self) -> Parsed<u32> {
        if self.lexer.peek() == Some(b')') { Ok(1) } else { self.number() }
    }

    fn push(&mut self, offset: usize) -> Parsed<Option<Action>> {
        let count = self.level_count()?;
        self.depth = self.depth.saturating_add(count);
        if self.depth > limits::PUSH_LEVELS {
            return Err(Fault::new(
                offset,
                format!("`push` opens more than the limit of {} levels", limits::PUSH_LEVELS),
            ));
        }
        self.levels.extend((count > 0).then_some((self.declared.len(), count)));
        Ok((count > 0).then_some(Action::Push(count)))
    }

    fn pop(&mut self, offset: usize) -> Parsed<Option<Action>> {
        let count = self.level_count()?;
        self.depth = self.depth.checked_sub(count).ok_or_else(|| {
            Fault::new(offset, format!("`pop` closes more levels than the {} that are open", self.depth))
        })?;
        let mut left = count;
        while let Some((mark, run)) = self.levels.pop_if(|_| left > 0) {
            self.forget(mark, self.may_still_be_global);
            self.levels.extend((run > left).then(|| (mark, run - left)));
            left = left.saturating_sub(run);
        }
        Ok((count > 0).then_some(Action::Pop(count)))
    }

    fn reset(&mut self, everything: bool) -> Action {
        self.levels.clear();
        self.depth = 0;
        // z3 keeps declarations through `reset-assertions`.
        self.forget(0, !everything);
        if !everything {
            return Action::ResetAssertions(self.declarations_are_global);
        }
        std::mem::swap(&mut self.declared, &mut self.global);
        self.forget(0, false);
        self.may_still_be_global |= self.declarations_are_global;
        self.forget_numerals();
        (self.logic, self.declarations_are_global, self.status) = (None, false, None);
        self.header_end = None;
        Action::Reset
    }

    /// cvc5's `(declare-heap (location data))`.
    fn declare_heap(&mut self) -> Parsed<Action> {
        self.lexer.expect(b'(')?;
        let sorts = [self.sort()?, self.sort()?];
        self.lexer.expect(b')')?;
        let list = self.pool.fresh(Head::plain(Kind::List), Order::Fixed, &sorts);
        self.stack.push(list);
        Ok(Action::Extension(self.command_node(b"declare-heap")))
    }

    /// A command that only prints. Any other that we do not know might assert, and is refused.
    fn printing_command(&mut self, name: &[u8], offset: usize) -> Parsed<Option<Id>> {
        match name {
            b"get-value" | b"get-timeout-core-assuming" => {
                let terms = self.parenthesized_terms(Order::Fixed)?;
                self.stack.push(terms);
            }
            b"eval" | b"simplify" | b"display" | b"get-qe" | b"get-qe-disjunct" => {
                self.keeps_labels = true;
                let term = self.term()?;
                self.stack.push(term);
                self.push_raw_arguments()?;
            }
            b"echo"
            | b"help"
            | b"labels"
            | b"get-model"
            | b"get-info"
            | b"get-option"
            | b"get-proof"
            | b"get-learned-literals" => {
                self.push_raw_arguments()?;
            }
            _ if !name.starts_with(b"get-") => {
                return Err(Fault::new(
                    offset,
                    format!("the command `{}` is not supported: it may change what the script asks", excerpt(name)),
                ));
            }
            _ if self.lexer.peek() == Some(b')') => {}
            _ if matches!(self.reading, Reading::Equisat | Reading::Located) => {
                while self.lexer.peek() != Some(b')') {
                    self.skip_value()?;
                }
                return Ok(None);
            }
            b"get-model-domain-elements" => {
                let sort = self.sort()?;
                self.stack.push(sort);
            }
            _ => {
                let result = self.raw_expression()?;
                self.stack.push(result);
                if matches!(name, b"get-abduct" | b"get-interpolant") {
                    let conjecture = self.term()?;
                    self.stack.push(conjecture);
                }
                if self.stack.len() == 1 || self.lexer.peek() != Some(b')') {
                    return Err(Fault::new(
                        offset,
                        format!(
                            "names cannot be replaced in the arguments of `{}`; only the equisat method, which drops it, takes this script",
                            excerpt(name)
                        ),
                    ));
                }
            }
        }
        Ok(Some(self.command_node(name)))
    }
}
