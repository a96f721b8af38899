//! Sorts.

use super::Reader;
use super::environment::{Binding, Class, Meaning};
use super::names::unquoted;
use super::terms::too_deep;
use crate::graph::Id;
use crate::limits;
use crate::syntax::{Fault, Parsed, excerpt, literal};
use crate::term::{AtomId, BuiltinSort, Head, Kind, generated_suffix};

impl Reader<'_> {
    #[inline]
    pub(super) fn sort(&mut self) -> Parsed<Id> {
        if matches!(self.lexer.peek(), Some(b'(' | b')')) { self.compound_sort() } else { self.named_sort() }
    }

    fn named_sort(&mut self) -> Parsed<Id> {
        let offset = self.lexer.offset();
        let name = self.next_atom()?;
        let meaning = &self.names[name];
        if meaning.sort_binding == Binding::Free && meaning.sort != Id::NONE {
            return Ok(meaning.sort);
        }
        self.sort_named(name, *meaning, 0, offset)
    }

    fn compound_sort(&mut self) -> Parsed<Id> {
        // Each open application: its name, where its arguments start on the stack, its offset.
        let mut open: Vec<(AtomId, usize, usize)> = Vec::new();
        loop {
            let offset = self.here();
            let sort = if self.lexer.eat(b'(') {
                let (name, meaning) = self.atom()?;
                if meaning.class != Class::Underscore {
                    if open.len() >= limits::NESTING {
                        return Err(too_deep(offset));
                    }
                    open.push((name, self.stack.len(), offset));
                    continue;
                }
                self.indexed_sort(offset)?
            } else if let Some((name, base, offset)) = open.pop_if(|_| self.lexer.eat(b')')) {
                self.sort_named(name, self.names[name], self.stack.len() - base, offset)?
            } else if self.lexer.peek() == Some(b')') {
                return Err(self.lexer.unexpected("a sort"));
            } else {
                self.named_sort()?
            };
            if open.is_empty() {
                return Ok(sort);
            }
            self.stack.push(sort);
        }
    }

    fn indexed_sort(&mut self, offset: usize) -> Parsed<Id> {
        let name = unquoted(self.lexer.next_word()?).text;
        if name == b"BitVec" {
            let width = self.lexer.next_word()?.text;
            if !literal::is_numeral(width) {
                return Err(Fault::new(offset, format!("the width `{}` is not a numeral", excerpt(width))));
            }
            self.lexer.expect(b')')?;
            let width =
                literal::check_width(literal::small_number(width)).map_err(|message| Fault::new(offset, message))?;
            return Ok(self.pool.bit_vector_sort(width));
        }
        let (atom, meaning) = self.meaning_of_text(name);
        if meaning.sort_binding != Binding::Free && name != b"FloatingPoint" {
            return Err(self.ambiguous(atom, offset));
        }
        self.script.has_lookalikes |= generated_suffix(name).is_some();
        let mut text = [b"(_ ", name].concat();
        let mut numbers = Vec::new();
        while !self.lexer.eat(b')') {
            let index = self.lexer.next_word()?.text;
            if !literal::is_numeral(index) {
                return Err(Fault::new(offset, format!("the index `{}` of a sort is not a numeral", excerpt(index))));
            }
            numbers.push(literal::small_number(index));
            text.extend([b" ", index].concat());
        }
        text.push(b')');
        Ok(match (name, &numbers[..]) {
            (b"FloatingPoint", &[Some(exponent), Some(significand)]) => self.pool.float_sort(exponent, significand),
            _ => {
                let atom = self.pool.atoms.intern_text(&text);
                self.pool.sort(Head::named(Kind::Sort, atom), &[])
            }
        })
    }

    /// The sort `name` applied to the top `count` entries of the stack, which it takes off.
    pub(super) fn sort_named(&mut self, name: AtomId, meaning: Meaning, count: usize, offset: usize) -> Parsed<Id> {
        let arguments = self.stack.split_off(self.stack.len() - count);
        if matches!(meaning.class, Class::Literal | Class::Keyword | Class::Underscore) {
            return Err(Fault::new(offset, format!("expected a sort, found `{}`", self.name_of(name))));
        }
        if meaning.sort_binding != Binding::Bound && self.session.logic.is_none() && count == 1 {
            self.session.misses_list |= self.pool.atoms.text(name) == b"List";
        }
        match meaning.sort_binding {
            Binding::Bound => self.users_sort(name, meaning.sort, arguments, offset),
            Binding::Expired => Err(self.expired(name, offset)),
            _ => {
                let sort = self.builtin_sort(name, &arguments);
                if count == 0 {
                    let meaning = &mut self.names[name];
                    (meaning.sort, meaning.sort_binding) = (sort, Binding::Free);
                }
                Ok(sort)
            }
        }
    }

    fn users_sort(&mut self, name: AtomId, symbol: Id, mut arguments: Vec<Id>, offset: usize) -> Parsed<Id> {
        let (kind, children) = (self.pool.kind(symbol), self.pool.children(symbol));
        self.current.mentions_parameter |= kind == Kind::SortParameter || self.names.polymorphic.contains(&symbol);
        let arity = match kind {
            Kind::SortSymbol => literal::small_number(self.pool.text(children[0])).unwrap_or(0) as usize,
            Kind::SortAlias => children.len() - 1,
            _ => children.len(),
        };
        if kind == Kind::Datatype && arguments.is_empty() {
            arguments.extend(self.current.self_instances.iter().take(arity));
        }
        if arguments.len() != arity {
            return Err(Fault::new(
                offset,
                format!("the sort `{}` takes {arity} arguments, not {}", self.name_of(name), arguments.len()),
            ));
        }
        match (kind, arity) {
            (Kind::SortAlias, 0) => Ok(children[0]),
            (Kind::SortAlias, _) => {
                let (body, replacements) =
                    (children[0], children[1..].iter().copied().zip(arguments).collect::<Vec<_>>());
                let instance = self.pool.substitute(body, &replacements, &mut self.session.sort_work);
                instance.ok_or_else(|| {
                    Fault::new(
                        offset,
                        format!("sort definitions expand past the limit of {} steps", limits::SORT_EXPANSION),
                    )
                })
            }
            _ => Ok(self.instance(symbol, &arguments)),
        }
    }

    /// A user's sort symbol applied to `arguments`.
    pub(super) fn instance(&mut self, symbol: Id, arguments: &[Id]) -> Id {
        if arguments.is_empty() {
            symbol
        } else {
            self.pool.sort(Head::plain(Kind::SortApply), &[&[symbol], arguments].concat())
        }
    }

    fn builtin_sort(&mut self, name: AtomId, arguments: &[Id]) -> Id {
        let text = self.pool.atoms.text(name);
        let named = BuiltinSort::NAMED.iter().find(|sort| sort.1.as_bytes() == text).map(|sort| sort.0);
        match (named, arguments, float_format(text)) {
            (_, [], Some((exponent, significand))) => self.pool.float_sort(exponent, significand),
            // `->` associates to the right.
            (Some(BuiltinSort::Map), [domain @ .., range], _) if !domain.is_empty() => domain
                .iter()
                .rev()
                .fold(*range, |range, &argument| self.pool.builtin_sort(BuiltinSort::Map, &[argument, range])),
            (Some(builtin), ..)
                if (builtin == BuiltinSort::Array) != arguments.is_empty() && builtin != BuiltinSort::Map =>
            {
                self.pool.builtin_sort(builtin, arguments)
            }
            _ => {
                self.script.has_lookalikes |= generated_suffix(text).is_some();
                self.pool.sort(Head::named(Kind::Sort, name), arguments)
            }
        }
    }
}

fn float_format(name: &[u8]) -> Option<(u32, u32)> {
    match name {
        b"Float16" => Some((5, 11)),
        b"Float32" => Some((8, 24)),
        b"Float64" => Some((11, 53)),
        b"Float128" => Some((15, 113)),
        _ => None,
    }
}

pub(super) fn is_standard_sort(name: &[u8]) -> bool {
    float_format(name).is_some() || BuiltinSort::NAMED.iter().any(|sort| sort.1.as_bytes() == name)
}
