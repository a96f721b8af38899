//! S-expressions that are no terms: the values of attributes, and the arguments of solvers' commands.
//!
//! A word that spells a user's name must be renamed with it. It stays as it is only where the
//! solver is known to look it up elsewhere.

use super::Reader;
use super::environment::{Binding, Class, Meaning};
use super::terms::too_deep;
use crate::graph::{Id, Order};
use crate::limits;
use crate::syntax::{Fault, Lexer, Parsed, excerpt};
use crate::term::{AtomId, Head, Kind};

impl<'a> Reader<'a> {
    /// The next s-expression as raw text. Its words must be known to name nothing of the user's.
    pub(super) fn raw_expression(&mut self) -> Parsed<Id> {
        if self.lexer.peek() != Some(b'(') {
            let atom = self.pool.atoms.intern(self.lexer.word()?);
            return Ok(self.raw_atom(atom));
        }
        let mut text = Vec::new();
        self.lexer.copy_expression(&mut text)?;
        Ok(self.raw(&text))
    }

    pub(super) fn push_raw_arguments(&mut self) -> Parsed<()> {
        while self.lexer.peek() != Some(b')') {
            let argument = self.raw_expression()?;
            self.stack.push(argument);
        }
        Ok(())
    }

    /// Refuses the arguments from `arguments` up to `)` if a word in them spells a name of the user's.
    pub(super) fn refuse_users_names(&mut self, mut arguments: Lexer<'a>, place: &str) -> Parsed<()> {
        while arguments.peek() != Some(b')') {
            let (offset, mut words) = (arguments.offset(), Vec::new());
            arguments.walk_expression(|token| words.push(token))?;
            for word in words {
                let (_, meaning) = self.meaning_of_text(word);
                if meaning.binding != Binding::Free || meaning.sort_binding != Binding::Free {
                    return Err(Fault::new(
                        offset,
                        format!("cannot tell whether `{}` in {place} is the script's own", excerpt(word)),
                    ));
                }
            }
        }
        Ok(())
    }

    /// The next s-expression as nested lists, with each of the user's names in it resolved.
    pub(super) fn resolved_expression(&mut self) -> Parsed<Id> {
        let (start, mut open) = (self.here(), Vec::new());
        let mut has_binder = false;
        loop {
            let offset = self.here();
            let node = if self.lexer.eat(b'(') {
                if open.len() >= limits::NESTING {
                    return Err(too_deep(offset));
                }
                open.push(self.stack.len());
                continue;
            } else if let Some(base) = open.pop_if(|_| self.lexer.eat(b')')) {
                self.build(Head::plain(Kind::List), Order::Fixed, base)
            } else {
                let (atom, meaning) = self.atom()?;
                use Class::*;
                has_binder |= matches!(meaning.class, Let | Forall | Exists | Match | Bang | Lambda);
                self.resolved_word(atom, meaning, offset)?
            };
            if !open.is_empty() {
                self.stack.push(node);
            } else if has_binder {
                return Err(Fault::new(
                    start,
                    "a binder is not supported inside an attribute or a solver's own command",
                ));
            } else {
                return Ok(node);
            }
        }
    }

    pub(super) fn push_resolved_arguments(&mut self) -> Parsed<()> {
        while self.lexer.peek() != Some(b')') {
            let argument = self.resolved_expression()?;
            self.stack.push(argument);
        }
        Ok(())
    }

    fn resolved_word(&mut self, atom: AtomId, meaning: Meaning, offset: usize) -> Parsed<Id> {
        let node = match (meaning.binding, meaning.sort_binding) {
            (Binding::Free, Binding::Free) if matches!(meaning.class, Class::Symbol | Class::Foreign) => {
                return Ok(self.tester(atom, offset)?.unwrap_or_else(|| self.foreign(atom)));
            }
            (Binding::Free, Binding::Free) => return Ok(self.raw_atom(atom)),
            (Binding::Free, _) => self.sort_named(atom, meaning, 0, offset)?,
            (Binding::Overloaded, Binding::Free) => match self.functions_named(atom, meaning)[..] {
                [only] => only,
                _ => return Err(self.ambiguous(atom, offset)),
            },
            (_, Binding::Free) => self.resolve_constant(atom, meaning, offset)?,
            _ => return Err(self.ambiguous(atom, offset)),
        };
        // Written out in a list, a term would read back as words.
        if self.pool.kind(node).is_symbol() || self.pool.kind(node).is_sort() {
            return Ok(node);
        }
        let name = self.name_of(atom);
        Err(Fault::new(
            offset,
            format!("`{name}` abbreviates a term, which is not supported in an attribute or a solver's own command"),
        ))
    }

    /// Steps over an s-expression that has no bearing on the form.
    pub(super) fn skip_value(&mut self) -> Parsed<()> {
        let offset = self.here();
        let mut defines = false;
        self.lexer.walk_expression(|token| defines |= token == b":named")?;
        if defines {
            Err(Fault::new(offset, "`:named` is not supported inside an attribute or a solver's own command"))
        } else {
            Ok(())
        }
    }
}
