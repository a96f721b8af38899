//! Resolving identifiers: plain, indexed and qualified.

use super::names::{Binding, Class, Meaning, unquoted};
use super::{Reader, Reading};
use crate::graph::{Id, Order};
use crate::syntax::{Fault, Parsed, literal};
use crate::term::ops;
use crate::term::{AtomId, BuiltinSort, Head, Kind, LiteralClass, generated_suffix};

impl Reader<'_> {
    /// What a word means on its own, where that is not cached.
    pub(super) fn resolve_constant(&mut self, atom: AtomId, meaning: Meaning, offset: usize) -> Parsed<Id> {
        match meaning.binding {
            Binding::Bound => Ok(meaning.term),
            Binding::Watched => Ok(self.use_watched(meaning.term)),
            Binding::Expired => Err(self.expired(atom, offset)),
            Binding::OpenLabel => {
                Err(Fault::new(offset, format!("`{}` names a term with bound variables", self.name_of(atom))))
            }
            Binding::Overloaded => self.overloaded_constant(atom, meaning, offset),
            Binding::Free => {
                let node = match meaning.class {
                    Class::Literal => self.literal(atom, offset)?,
                    Class::Builtin => self.builtin_constant(atom, meaning.tag),
                    Class::Symbol | Class::Lambda => return self.undeclared(atom, meaning, offset),
                    _ => return Err(Fault::new(offset, format!("expected a term, found `{}`", self.name_of(atom)))),
                };
                self.meanings[atom.index()].term = node;
                Ok(node)
            }
        }
    }

    pub(super) fn builtin_constant(&mut self, atom: AtomId, tag: u8) -> Id {
        let atom = if tag == 0 { atom } else { self.operator_atom(tag) };
        self.pool.shared(Head { kind: Kind::Text, tag, data: atom.0 }, Order::Fixed, &[])
    }

    /// z3's tester `is-C`, or else a solver's extension, which is kept as it stands.
    fn undeclared(&mut self, atom: AtomId, meaning: Meaning, offset: usize) -> Parsed<Id> {
        let text = self.pool.atoms.text(atom).to_vec();
        let bare = text.strip_prefix(b"is-").or_else(|| text.strip_prefix(b"|is-")?.strip_suffix(b"|"));
        if let Some(name) = bare.filter(|name| !name.is_empty()) {
            let name = [b"|", name, b"|"].concat();
            let (name, named) = self.meaning_of_text(&name);
            if named.binding != Binding::Free {
                let constructor = self.constructor_among(name, named).ok_or_else(|| self.ambiguous(atom, offset))?;
                let is = self.raw(b"is");
                return Ok(self.identifier(b"_", &[is, constructor]));
            }
        }
        if meaning.sort_binding == Binding::Bound || BuiltinSort::NAMED.iter().any(|sort| sort.1.as_bytes() == text) {
            return Err(Fault::new(offset, format!("the sort `{}` stands where a term should", self.name_of(atom))));
        }
        self.script.has_lookalikes |= generated_suffix(&text).is_some();
        Ok(self.builtin_constant(atom, 0))
    }

    /// The one constructor that a name can mean. A `let` or a definition is no other name for it.
    fn constructor_among(&self, name: AtomId, meaning: Meaning) -> Option<Id> {
        let candidates = self.functions_named(name, meaning);
        let mut constructors = candidates.iter().filter(|&&symbol| self.pool.kind(symbol) == Kind::Constructor);
        constructors.next().copied().filter(|_| constructors.next().is_none())
    }

    #[cold]
    pub(super) fn ambiguous(&self, atom: AtomId, offset: usize) -> Fault {
        Fault::new(offset, format!("cannot tell which declaration `{}` refers to here", self.name_of(atom)))
    }

    fn identifier(&mut self, word: &[u8], parts: &[Id]) -> Id {
        let atom = self.pool.atoms.intern_text(word);
        self.pool.shared(Head::named(Kind::Identifier, atom), Order::Fixed, parts)
    }

    /// Reads the rest of `(_ name index..)`, which starts at `offset`.
    pub(super) fn indexed_identifier(&mut self, offset: usize) -> Parsed<Id> {
        let rest = self.lexer.rest();
        let spelling = memchr::memchr(b')', rest).map(|end| &rest[..=end]);
        if let Some((spelling, &node)) = spelling.and_then(|spelling| Some((spelling, self.indexed.get(spelling)?))) {
            self.lexer.advance(spelling.len());
            return Ok(node);
        }
        let start = self.lexer.offset();
        let name = unquoted(self.lexer.next_word()?).text;
        let mut indices = Vec::new();
        let mut ahead = self.lexer;
        while !ahead.eat(b')') {
            let index = ahead.next_word()?.text;
            if !(index[0].is_ascii_digit() || index[0] == b'#') {
                return self.identifier_with_symbols(name);
            }
            indices.push(if literal::is_numeral(index) { literal::without_leading_zeros(index) } else { index });
        }
        self.lexer = ahead;
        if indices.is_empty() {
            return Err(Fault::new(offset, "an indexed identifier needs an index"));
        }
        if matches!(name, b"BitVec" | b"FloatingPoint") {
            return Err(Fault::new(offset, "this sort stands where a term should"));
        }
        let written = [b"(_ ", name, b" ", &indices.join(&b' '), b")"].concat();
        let literal = match (name.strip_prefix(b"bv"), &indices[..]) {
            (Some(digits), [width]) if literal::is_numeral(digits) => {
                let value = literal::bit_vector(digits, 10, literal::small_number(width))
                    .map_err(|message| Fault::new(offset, message))?;
                Some((LiteralClass::BitVector, value))
            }
            (_, [code]) if name == b"char" => literal::character(code).map(|value| (LiteralClass::String, value)),
            _ => None,
        };
        let node = match literal {
            Some((class, value)) => self.literal_node(class, if self.normalizes() { &value } else { &written }),
            None => {
                let tag = ops::lookup(name, indices.len()).unwrap_or(0);
                let data = self.pool.atoms.intern_text(&written).0;
                self.pool.shared(Head { kind: Kind::Text, tag, data }, Order::Fixed, &[])
            }
        };
        self.indexed.insert(self.lexer.since(start), node);
        Ok(node)
    }

    /// An indexed identifier such as `(_ is C)`, whose indices may be the user's names.
    fn identifier_with_symbols(&mut self, name: &[u8]) -> Parsed<Id> {
        let mut parts = vec![self.raw(name)];
        while !self.lexer.eat(b')') {
            let offset = self.here();
            let (atom, meaning) = self.atom()?;
            let names_sort =
                meaning.sort_binding == Binding::Bound && (name == b"fmf.card" || meaning.binding == Binding::Free);
            let part = match meaning.binding {
                _ if names_sort => Some(self.sort_named(atom, meaning, 0, offset)?)
                    .filter(|&sort| self.pool.kind(sort).is_symbol())
                    .ok_or_else(|| {
                        Fault::new(offset, "an index that stands for a compound or theory sort is not supported")
                    })?,
                Binding::Free => self.raw_atom(atom),
                _ if name == b"is" => {
                    self.constructor_among(atom, meaning).ok_or_else(|| self.ambiguous(atom, offset))?
                }
                _ => match self.functions_named(atom, meaning)[..] {
                    [function] => function,
                    _ => return Err(self.ambiguous(atom, offset)),
                },
            };
            parts.push(part);
        }
        Ok(self.identifier(b"_", &parts))
    }

    /// Reads the rest of `(as identifier sort)`. The sort is kept only where it can matter.
    pub(super) fn qualified_identifier(&mut self, is_applied: bool, offset: usize) -> Parsed<Id> {
        let start = self.here();
        let named = if self.lexer.eat(b'(') {
            if self.atom()?.1.class != Class::Underscore {
                return Err(Fault::new(start, "`as` must be followed by an identifier"));
            }
            Err(self.indexed_identifier(start)?)
        } else {
            Ok(self.atom()?)
        };
        if let Ok((atom, Meaning { class: Class::Literal, .. })) = named {
            return Err(Fault::new(
                start,
                format!("`as` must be followed by an identifier, not `{}`", self.name_of(atom)),
            ));
        }
        let sort = self.sort()?;
        self.lexer.expect(b')')?;
        let subject = match named {
            Ok((atom, meaning)) if meaning.binding == Binding::Overloaded => {
                self.qualified_overload(atom, sort, is_applied, offset)?
            }
            Ok((atom, meaning)) => self.resolve_constant(atom, meaning, start)?,
            Err(indexed) => indexed,
        };
        let head = self.pool.head(subject);
        let needs_sort = match head.kind {
            Kind::Text => head.tag == 0 || self.pool.is_builtin(sort, BuiltinSort::Other),
            Kind::Identifier => self.pool.text(subject) == b"_",
            // The sort checker must see what was claimed.
            kind if kind.is_symbol() && self.reading == Reading::Located => true,
            Kind::Constructor => self.pool.kind(self.pool.child(subject, 0)) == Kind::SortApply,
            _ => self.polymorphic.contains(&subject),
        };
        Ok(if needs_sort { self.identifier(b"as", &[subject, sort]) } else { subject })
    }
}
