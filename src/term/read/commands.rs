//! The command loop, queries and the assertion stack.

use super::Reader;
use crate::graph::{Id, Order};
use crate::limits;
use crate::syntax::{Fault, Parsed, literal};
use crate::term::{Action, Command, Head, Kind, Role, Status, StatusSite};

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
            let name = if self.lexer.rest().starts_with(b"assert ") {
                self.lexer.advance(b"assert".len());
                b"assert"
            } else {
                self.lexer.next_word()?.text
            };
            if name == b"exit" {
                self.lexer.expect(b')')?;
                self.script.after_exit = self.lexer.next_command();
                return Ok(());
            }
            if self.session.header_end.is_none() && !name.starts_with(b"set-") {
                self.session.header_end = Some(offset);
            }
            if self.session.declares_list {
                self.declare_list(name, offset)?;
            }
            // Most commands are assertions, and this way their result stays in registers.
            let action =
                if name == b"assert" { Some(Action::Assert(self.term()?)) } else { self.command(name, offset)? };
            self.lexer.expect(b')')?;
            self.locate(offset);
            if let Some(action) = action {
                self.script.is_schematic |= self.current.mentions_parameter
                    && matches!(action, Action::Assert(_) | Action::Recursive(_) | Action::Query(_));
                self.session.has_started =
                    action != Action::Reset && (self.session.has_started || !action.is_preliminary(self.pool));
                self.script.commands.push(Command { action, offset: offset as u32, pinned: self.current.is_pinned });
            }
            debug_assert!(self.stack.is_empty() && self.frames.is_empty());
            self.current.end();
        }
        Ok(())
    }

    /// Reads the arguments of the command `name`, which starts at `offset`.
    fn command(&mut self, name: &[u8], offset: usize) -> Parsed<Option<Action>> {
        match name {
            b"declare-fun" => self.declare_fun(true, Role::Plain),
            b"declare-const" => self.declare_fun(false, Role::Plain),
            b"define-fun" => self.define_fun(true),
            b"define-const" => self.define_fun(false),
            b"define-fun-rec" => self.define_recursive(false),
            b"define-funs-rec" => self.define_recursive(true),
            b"declare-sort" => self.declare_sort_symbol(),
            b"declare-sort-parameter" | b"declare-type-var" => self.declare_sort_parameter(name == b"declare-type-var"),
            b"define-sort" => self.define_sort(),
            b"declare-datatype" | b"declare-codatatype" => self.declare_datatype(name == b"declare-codatatype"),
            b"declare-datatypes" | b"declare-codatatypes" => self.declare_datatypes(name == b"declare-codatatypes"),
            b"set-info" => self.set_info(),
            b"set-logic" => self.set_logic(offset),
            b"set-option" => self.set_option(offset).map(Some),
            b"check-sat" | b"check-sat-assuming" => self.query(name, offset).map(Some),
            b"push" => self.push(offset),
            b"pop" => self.pop(offset),
            b"reset" | b"reset-assertions" => Ok(Some(self.reset(name == b"reset"))),
            _ => self.extension(name, offset),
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

    /// A command whose arguments are the whole stack.
    pub(super) fn command_node(&mut self, name: &[u8]) -> Id {
        let atom = self.pool.atoms.intern_text(name);
        self.build_fresh(Head::named(Kind::Command, atom), Order::Fixed, 0)
    }

    /// Reads terms up to `)`, without consuming it, as one list.
    fn term_list(&mut self, order: Order) -> Parsed<Id> {
        self.current.keeps_labels = true;
        let base = self.stack.len();
        while self.lexer.peek() != Some(b')') {
            let term = self.term()?;
            self.stack.push(term);
        }
        Ok(self.build_fresh(Head::plain(Kind::List), order, base))
    }

    pub(super) fn parenthesized_terms(&mut self, order: Order) -> Parsed<Id> {
        self.lexer.expect(b'(')?;
        let list = self.term_list(order)?;
        self.lexer.expect(b')').map(|()| list)
    }

    /// Notes the status of the query that starts at `offset`.
    pub(super) fn count_query(&mut self, offset: usize) {
        let before = self.session.header_end.filter(|_| self.script.statuses.is_empty()).unwrap_or(offset);
        let (status, site) = self.session.status.take().unwrap_or((Status::Unknown, StatusSite::Missing { before }));
        self.script.statuses.push(status);
        self.script.status_sites.push(site);
    }

    fn query(&mut self, name: &[u8], offset: usize) -> Parsed<Action> {
        self.count_query(offset);
        // z3 takes assumptions in `check-sat` too.
        let assumptions =
            if name == b"check-sat" { self.term_list(Order::Free)? } else { self.parenthesized_terms(Order::Free)? };
        if self.pool.children(assumptions).is_empty() && (name == b"check-sat" || self.reading.ignores_logic()) {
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
        self.session.depth = self.session.depth.saturating_add(count);
        if self.session.depth > limits::PUSH_LEVELS {
            return Err(Fault::new(
                offset,
                format!("`push` opens more than the limit of {} levels", limits::PUSH_LEVELS),
            ));
        }
        self.session.levels.extend((count > 0).then_some((self.names.declaration_mark(), count)));
        Ok((count > 0).then_some(Action::Push(count)))
    }

    fn pop(&mut self, offset: usize) -> Parsed<Option<Action>> {
        let count = self.level_count()?;
        self.session.depth = self.session.depth.checked_sub(count).ok_or_else(|| {
            Fault::new(offset, format!("`pop` closes more levels than the {} that are open", self.session.depth))
        })?;
        let mut left = count;
        while let Some((mark, run)) = self.session.levels.pop_if(|_| left > 0) {
            self.names.forget(mark, self.session.may_still_be_global, &self.pool.atoms);
            self.session.levels.extend((run > left).then(|| (mark, run - left)));
            left = left.saturating_sub(run);
        }
        Ok((count > 0).then_some(Action::Pop(count)))
    }

    fn reset(&mut self, everything: bool) -> Action {
        self.session.levels.clear();
        self.session.depth = 0;
        // z3 keeps declarations through `reset-assertions`.
        self.names.forget(0, !everything, &self.pool.atoms);
        self.session.keeps_expired |= !everything || self.names.are_global;
        self.session.has_list &= !everything && self.names.are_global;
        if !everything {
            return Action::ResetAssertions(self.names.are_global);
        }
        self.session.may_still_be_global |= self.names.are_global;
        self.names.forget_global(&self.pool.atoms);
        self.names.outlasting = Default::default();
        self.names.forget_numerals();
        (self.session.logic, self.session.status, self.session.header_end) = (None, None, None);
        Action::Reset
    }
}
