//! Resolving plain and qualified identifiers.

use super::environment::{Binding, Class, Meaning};
use super::names::reserved;
use super::terms::Doubt;
use super::{Reader, Reading};
use crate::graph::{Id, Order};
use crate::syntax::{Fault, Parsed};
use crate::term::{AtomId, BuiltinSort, Head, Kind, generated_suffix};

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
                    Class::Symbol | Class::Lambda | Class::Foreign => return self.undeclared(atom, meaning, offset),
                    Class::Negative => return self.negative_literal(atom, offset),
                    _ => return Err(Fault::new(offset, format!("expected a term, found `{}`", self.name_of(atom)))),
                };
                self.names[atom].term = node;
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
        if let Some(tester) = self.tester(atom, offset)? {
            return Ok(tester);
        }
        let text = self.pool.atoms.text(atom);
        if meaning.sort_binding == Binding::Bound || BuiltinSort::NAMED.iter().any(|sort| sort.1.as_bytes() == text) {
            return Err(Fault::new(offset, format!("the sort `{}` stands where a term should", self.name_of(atom))));
        }
        if matches!(text, [b'|', inner @ .., b'|'] if reserved(inner).is_some()) {
            let name = self.name_of(atom);
            return Err(Fault::new(offset, format!("`{name}` is not declared, and z3 takes it for the reserved word")));
        }
        Ok(self.foreign(atom))
    }

    /// Keeps an undeclared word as it stands. From here on the script may not declare it.
    pub(super) fn foreign(&mut self, atom: AtomId) -> Id {
        if self.names[atom].class == Class::Symbol {
            self.names[atom].class = Class::Foreign;
        }
        self.script.has_lookalikes |= generated_suffix(self.pool.atoms.text(atom)).is_some();
        self.builtin_constant(atom, 0)
    }

    /// `(_ is C)` for `is-C`, if the script has a `C`.
    pub(super) fn tester(&mut self, atom: AtomId, offset: usize) -> Parsed<Option<Id>> {
        let Some((name, named)) = self.tested(atom).filter(|(_, named)| named.binding != Binding::Free) else {
            return Ok(None);
        };
        let constructor = self.constructor_among(name, named).ok_or_else(|| self.ambiguous(atom, offset))?;
        let is = self.raw(b"is");
        Ok(Some(self.identifier(b"_", &[is, constructor])))
    }

    /// The `C` of `is-C`, and what it means.
    pub(super) fn tested(&mut self, atom: AtomId) -> Option<(AtomId, Meaning)> {
        let text = self.pool.atoms.text(atom);
        let name = text.strip_prefix(b"is-").or_else(|| text.strip_prefix(b"|is-")?.strip_suffix(b"|"))?;
        let quoted = [b"|", name, b"|"].concat();
        Some(self.meaning_of_text(&quoted))
    }

    /// The one constructor that a name can mean. A `let` or a definition is no other name for it.
    pub(super) fn constructor_among(&self, name: AtomId, meaning: Meaning) -> Option<Id> {
        let candidates = self.functions_named(name, meaning);
        let mut constructors = candidates.iter().filter(|&&symbol| self.pool.kind(symbol) == Kind::Constructor);
        constructors.next().copied().filter(|_| constructors.next().is_none())
    }

    #[cold]
    pub(super) fn ambiguous(&self, atom: AtomId, offset: usize) -> Fault {
        Fault::new(offset, format!("cannot tell which declaration `{}` refers to here", self.name_of(atom)))
    }

    pub(super) fn identifier(&mut self, word: &[u8], parts: &[Id]) -> Id {
        let atom = self.pool.atoms.intern_text(word);
        self.pool.shared(Head::named(Kind::Identifier, atom), Order::Fixed, parts)
    }

    /// Whether `sort` is a solver's own and not that of `term`, so that its name may be the solver's constant.
    fn is_solvers_at(&mut self, term: Id, sort: Id) -> bool {
        self.pool.is_builtin(sort, BuiltinSort::Other)
            && self.pool.kind(term) != Kind::Text
            && !self.names.polymorphic.contains(&term)
            && self.sorts.of(self.pool, term).is_some_and(|own| own != sort)
    }

    /// Reads the rest of `(as identifier sort)`. The sort is kept only where it can matter.
    pub(super) fn qualified_identifier(&mut self, is_applied: bool, offset: usize) -> Parsed<(Id, Doubt)> {
        let start = self.here();
        let named = if self.lexer.eat(b'(') {
            if self.atom()?.1.class != Class::Underscore {
                return Err(Fault::new(start, "`as` must be followed by an identifier"));
            }
            Err(self.indexed_identifier(is_applied, start)?)
        } else {
            Ok(self.atom()?)
        };
        if let Ok((atom, meaning)) = named
            && (meaning.class == Class::Literal || meaning.class == Class::Negative && meaning.binding == Binding::Free)
        {
            return Err(Fault::new(
                start,
                format!("`as` must be followed by an identifier, not `{}`", self.name_of(atom)),
            ));
        }
        let sort = self.sort()?;
        self.lexer.expect(b')')?;
        let (subject, doubt) = match named {
            Ok((atom, Meaning { binding: Binding::Overloaded, .. })) | Err((_, Doubt::WhichOverload(atom))) => {
                self.qualified_overload(atom, sort, is_applied, offset)?
            }
            Ok((atom, meaning)) => (self.resolve_constant(atom, meaning, start)?, Doubt::None),
            Err(indexed) => indexed,
        };
        if let Ok((atom, meaning)) = named
            && meaning.binding != Binding::Free
            && !is_applied
            && self.is_solvers_at(subject, sort)
        {
            return Err(self.ambiguous(atom, offset));
        }
        let head = self.pool.head(subject);
        let needs_sort = match head.kind {
            Kind::Text => head.tag == 0 || self.pool.is_builtin(sort, BuiltinSort::Other),
            Kind::Identifier => self.pool.text(subject) == b"_",
            // The sort checker must see what was claimed.
            kind if kind.is_symbol() && self.reading == Reading::Located => true,
            Kind::Constructor => self.pool.kind(self.pool.range(subject)) == Kind::SortApply,
            _ => self.names.polymorphic.contains(&subject),
        };
        Ok((if needs_sort { self.identifier(b"as", &[subject, sort]) } else { subject }, doubt))
    }
}
