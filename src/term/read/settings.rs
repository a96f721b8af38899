//! `set-info`, `set-logic` and `set-option`.

use super::{Reader, Reading};
use crate::graph::Id;
use crate::syntax::{Fault, Parsed, excerpt, literal};
use crate::term::options::{self, Effect};
use crate::term::{Action, Kind, LiteralClass, Logic, Pool, Status, StatusSite};

impl Reader<'_> {
    fn keyword(&mut self) -> Parsed<Id> {
        if self.lexer.peek() == Some(b':') { self.raw_expression() } else { Err(self.lexer.unexpected("a keyword")) }
    }

    pub(super) fn set_info(&mut self) -> Parsed<Option<Action>> {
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
            self.session.status = Some((status, StatusSite::Token { start, end: self.lexer.offset() }));
        } else {
            // Headers that are not UTF-8 are mostly Latin-1, whose bytes are its code points.
            let text = std::str::from_utf8(value)
                .map_or_else(|_| value.iter().copied().map(char::from).collect(), str::to_owned);
            self.script.headers.push((String::from_utf8_lossy(&self.pool.text(keyword)[1..]).into(), text));
        }
        Ok(if self.pool.text(keyword) == b":smt-lib-version" { self.version(keyword, value) } else { None })
    }

    pub(super) fn set_logic(&mut self, offset: usize) -> Parsed<Option<Action>> {
        if matches!(self.lexer.peek(), Some(b'0'..=b'9' | b'#' | b'"' | b':')) {
            return Err(self.lexer.unexpected("the name of a logic"));
        }
        let (atom, _) = self.atom()?;
        match self.session.logic {
            Some((earlier, _)) if earlier == atom => return Ok(None),
            Some(_) => return Err(Fault::new(offset, "the logic is already set")),
            None => {}
        }
        let name = self.pool.atoms.text(atom).to_vec();
        let readable = String::from_utf8_lossy(&name);
        self.session.logic = Some((atom, Logic::parse(&readable)));
        self.script.logic.get_or_insert_with(|| readable.into());
        self.names.forget_numerals();
        let argument = self.raw(&name);
        self.stack.push(argument);
        Ok(Some(Action::SetLogic(self.command_node(b"set-logic"))))
    }

    pub(super) fn set_option(&mut self, offset: usize) -> Parsed<Action> {
        let keyword = self.keyword()?;
        self.stack.push(keyword);
        let values = self.lexer;
        self.push_raw_arguments()?;
        let value = self.stack.get(1).map_or(&[][..], |&value| self.pool.text(value));
        let effect = options::effect(self.pool.text(keyword), value);
        if options::narrows_alphabet(self.pool.text(keyword), value) {
            self.session.narrow_alphabet.get_or_insert(offset);
        }
        if effect == Effect::Meaning {
            self.refuse_users_names(values, "the value of an option")?;
        }
        if effect == Effect::Scoping {
            let is_global = match self.stack.get(1).map(|&value| self.pool.text(value)) {
                Some(b"true") => true,
                Some(b"false") => false,
                _ => return Err(Fault::new(offset, "`:global-declarations` takes `true` or `false`")),
            };
            if is_global != self.names.are_global && (self.session.has_started || self.names.has_declarations()) {
                return Err(Fault::new(
                    offset,
                    "`:global-declarations` must be set before any declaration, assertion, query or `push`",
                ));
            }
            (self.names.are_global, self.session.may_still_be_global) = (is_global, false);
        }
        Ok(Action::SetOption(self.command_node(b"set-option"), effect))
    }

    /// A version before 2.6 is a setting like any other, and so is whatever version follows one.
    fn version(&mut self, keyword: Id, value: &[u8]) -> Option<Action> {
        let number = str::from_utf8(value).ok().and_then(|text| text.parse::<f64>().ok());
        self.session.has_old_version |= !number.is_some_and(|number| number >= 2.6);
        if !self.session.has_old_version {
            return None;
        }
        let value = self.raw(number.map_or("2.0".into(), |number| format!("{:.1}", number.clamp(0.0, 9.0))).as_bytes());
        self.stack.extend([keyword, value]);
        Some(Action::SetOption(self.command_node(b"set-info"), Effect::Meaning))
    }

    /// z3 leaves an escape beyond its alphabet as it is written, so two spellings of it are two strings.
    pub(super) fn check_alphabet(&self) -> Parsed<()> {
        let Some(offset) = self.session.narrow_alphabet else { return Ok(()) };
        let is_wide =
            |node: Id| self.pool.kind(node) == Kind::Literal && literal::has_wide_character(self.pool.text(node));
        if (0..self.pool.len() as u32).map(Id).any(is_wide) {
            return Err(Fault::new(
                offset,
                "under this `:encoding`, z3 may not decode the script's escapes above `\\u{ff}`",
            ));
        }
        Ok(())
    }

    /// Takes the versions out of the script again, unless it has a term that means something else under them.
    pub(super) fn drop_idle_versions(&mut self) {
        if !self.session.has_old_version {
            return;
        }
        let (pool, commands) = (&*self.pool, &mut self.script.commands);
        let is_kept = |action: &Action| {
            self.reading != Reading::Equisat || !matches!(action, Action::Declare(_) | Action::Print(_))
        };
        let roots = commands.iter().map(|command| command.action).filter(is_kept).filter_map(Action::node);
        let depends = |node: Id| depends_on_version(pool, node);
        if !(0..pool.len() as u32).map(Id).any(depends) || !pool.reachable(roots).into_iter().any(depends) {
            commands.retain(
                |command| !matches!(command.action, Action::SetOption(node, _) if pool.text(node) == b"set-info"),
            );
        }
    }
}

/// Before 2.6, dividing a bit-vector by zero was unspecified, and a backslash in a string was another escape.
fn depends_on_version(pool: &Pool, node: Id) -> bool {
    let head = pool.head(node);
    match head.kind {
        Kind::Operator => matches!(pool.text(node), b"bvudiv" | b"bvurem" | b"bvsdiv" | b"bvsrem" | b"bvsmod"),
        Kind::Literal => head.tag == LiteralClass::String as u8 && pool.text(node).contains(&b'\\'),
        _ => false,
    }
}
