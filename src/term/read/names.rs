//! What words mean: reserved words, literals, and the user's names with their scopes.

use super::sort_syntax::is_standard_sort;
use super::{Reader, Reading};
use crate::graph::{Id, Order};
use crate::syntax::{Fault, Parsed, Word, excerpt, is_simple_symbol, is_symbol_byte, is_tolerated_symbol, literal};
use crate::term::{AtomId, Head, Kind, LiteralClass, ops};

/// What a word is by its spelling alone.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Class {
    /// Interned, but not yet met as a token.
    Unseen,
    Symbol,
    /// A name that a theory or a solver defines.
    Builtin,
    Literal,
    Keyword,
    Underscore,
    As,
    Let,
    Forall,
    Exists,
    Match,
    Bang,
    /// Reserved only since 2.7, so older scripts may declare it.
    Lambda,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Binding {
    /// `term`, if set, caches the literal or constant.
    Free,
    /// `term` is a symbol, or the term that the name abbreviates.
    Bound,
    /// `term` is an `Overloads` node.
    Overloaded,
    /// `term` is a label or polymorphic symbol, whose every use is noted.
    Watched,
    /// A label on a term with bound variables.
    OpenLabel,
    /// Its declaration was popped or reset.
    Expired,
}

#[derive(Clone, Copy)]
pub(super) struct Meaning {
    pub term: Id,
    /// A user's sort symbol or alias, or else a cached builtin sort.
    pub sort: Id,
    pub class: Class,
    pub binding: Binding,
    pub sort_binding: Binding,
    /// The operator of this name, if any.
    pub tag: u8,
}

const UNSEEN: Meaning = Meaning {
    term: Id::NONE,
    sort: Id::NONE,
    class: Class::Unseen,
    binding: Binding::Free,
    sort_binding: Binding::Free,
    tag: 0,
};

/// How to take a declaration back.
pub(super) enum Undo {
    Term(AtomId, Id, Binding),
    Sort(AtomId),
}

fn reserved(text: &[u8]) -> Option<Class> {
    Some(match text {
        b"_" => Class::Underscore,
        b"as" => Class::As,
        b"let" => Class::Let,
        b"forall" => Class::Forall,
        b"exists" => Class::Exists,
        b"match" => Class::Match,
        b"!" => Class::Bang,
        _ => return None,
    })
}

impl Reader<'_> {
    /// Interns the word at the cursor, and sees to it that it has a meaning. `|x|` and `x` are
    /// one atom. The meaning is not returned: passing it through a `Result` stalls the processor.
    #[inline(always)]
    pub(super) fn atom_here(&mut self) -> Parsed<AtomId> {
        let start = self.lexer.offset();
        let mut word = self.lexer.word()?;
        if word.prefix as u8 == b'|' {
            word = unquoted(word);
        }
        let atom = self.pool.atoms.intern(word);
        if self.meanings.get(atom.index()).is_none_or(|meaning| meaning.class == Class::Unseen) {
            return self.classify(atom, word.text, start);
        }
        Ok(atom)
    }

    #[inline(never)]
    pub(super) fn next_atom(&mut self) -> Parsed<AtomId> {
        self.lexer.peek();
        self.atom_here()
    }

    #[inline(always)]
    pub(super) fn atom(&mut self) -> Parsed<(AtomId, Meaning)> {
        let atom = self.next_atom()?;
        Ok((atom, self.meanings[atom.index()]))
    }

    /// Gives a new word its meaning, and returns the atom that stands for it.
    fn classify(&mut self, atom: AtomId, text: &[u8], offset: usize) -> Parsed<AtomId> {
        // `#` and `:` start a token even without a space. That is too rare for the lexer to look for.
        if !matches!(text[0], b'|' | b'"')
            && let Some(inner) = text[1..].iter().position(|&byte| byte == b'#' || byte == b':')
        {
            self.lexer.retreat(text.len() - 1 - inner);
            return self.atom_of_text(&text[..=inner], offset);
        }
        let mut tag = 0;
        let class = match text[0] {
            b'0'..=b'9' | b'#' | b'"' => Class::Literal,
            b':' => Class::Keyword,
            b'|' => Class::Symbol,
            _ if !is_simple_symbol(text) => return self.with_missing_bars(text, offset),
            _ => match (reserved(text), ops::lookup(text, 0)) {
                (Some(class), _) => class,
                (_, Some(operator)) => {
                    tag = operator;
                    Class::Builtin
                }
                _ if text == b"lambda" => Class::Lambda,
                _ => Class::Symbol,
            },
        };
        while self.meanings.len() <= atom.index() {
            self.meanings.push(UNSEEN);
        }
        self.meanings[atom.index()] = Meaning { class, tag, ..UNSEEN };
        Ok(atom)
    }

    /// The atom of `|text|`, for a word that needs the bars by the standard but not for z3.
    #[cold]
    fn with_missing_bars(&mut self, text: &[u8], offset: usize) -> Parsed<AtomId> {
        if !is_tolerated_symbol(text) {
            return Err(Fault::new(offset, format!("`{}` has a character that no symbol may have", excerpt(text))));
        }
        self.atom_of_text(&[b"|", text, b"|"].concat(), offset)
    }

    fn atom_of_text(&mut self, text: &[u8], offset: usize) -> Parsed<AtomId> {
        match self.meaning_of_text(text) {
            (atom, Meaning { class: Class::Unseen, .. }) => self.classify(atom, text, offset),
            (atom, _) => Ok(atom),
        }
    }

    /// What the symbol with this spelling means, though it is not the token at the cursor.
    pub(super) fn meaning_of_text(&mut self, text: &[u8]) -> (AtomId, Meaning) {
        let atom = self.pool.atoms.intern(unquoted(Word::new(text)));
        (atom, self.meanings.get(atom.index()).copied().unwrap_or(UNSEEN))
    }

    /// Reads a name that the script introduces.
    #[inline]
    pub(super) fn new_name(&mut self) -> Parsed<AtomId> {
        let before = self.lexer;
        let atom = self.next_atom()?;
        if !matches!(self.meanings[atom.index()].class, Class::Symbol | Class::Builtin | Class::Lambda) {
            return Err(before.unexpected("a name"));
        }
        if self.reading == Reading::Verbatim {
            self.script.names.push(atom);
        }
        Ok(atom)
    }

    /// Gives a symbol a name of its own in verbatim reading, where names are all that tells
    /// symbols apart and this one's is taken.
    pub(super) fn rename_apart(&mut self, symbol: Id) {
        if self.reading != Reading::Verbatim {
            return;
        }
        let head = self.pool.head(symbol);
        let stem = self.pool.text(symbol).iter().copied().filter(|&byte| byte != b'|');
        let mut name: Vec<u8> = [b'|'].into_iter().chain(stem).chain(format!(" {}", symbol.0).bytes()).collect();
        // The node number keeps the name apart from the others made here.
        name.extend(b"'|");
        let atom = self.pool.atoms.intern_text(&name);
        self.script.names.push(atom);
        self.pool.set_head(symbol, Head { data: atom.0, ..head });
    }

    #[inline]
    pub(super) fn bind_local(&mut self, atom: AtomId, term: Id) {
        let meaning = &mut self.meanings[atom.index()];
        self.locals.push((atom, *meaning));
        (meaning.term, meaning.binding) = (term, Binding::Bound);
    }

    pub(super) fn bind_local_sort(&mut self, atom: AtomId, sort: Id) {
        let meaning = &mut self.meanings[atom.index()];
        self.locals.push((atom, *meaning));
        (meaning.sort, meaning.sort_binding) = (sort, Binding::Bound);
    }

    #[inline]
    pub(super) fn unbind_locals(&mut self, mark: usize) {
        for (atom, meaning) in self.locals.drain(mark..).rev() {
            self.meanings[atom.index()] = meaning;
        }
    }

    fn remember(&mut self, undo: Undo) {
        if self.declarations_are_global { &mut self.global } else { &mut self.declared }.push(undo);
    }

    /// Binds a name until its level is popped, whatever it meant before.
    pub(super) fn bind(&mut self, atom: AtomId, term: Id, binding: Binding) {
        let meaning = &mut self.meanings[atom.index()];
        let undo = Undo::Term(atom, meaning.term, meaning.binding);
        (meaning.term, meaning.binding) = (term, binding);
        self.remember(undo);
    }

    /// Whether the script has a declaration of this name in scope.
    pub(super) fn is_declared(&self, atom: AtomId) -> bool {
        !matches!(self.meanings[atom.index()].binding, Binding::Free | Binding::Expired)
    }

    #[cold]
    pub(super) fn redeclared(&self, atom: AtomId, offset: usize) -> Fault {
        Fault::new(offset, format!("`{}` is already declared", self.name_of(atom)))
    }

    /// The functions in scope that have this name.
    pub(super) fn functions_named(&self, atom: AtomId, meaning: Meaning) -> Vec<Id> {
        match meaning.binding {
            Binding::Overloaded => self.pool.children(meaning.term).to_vec(),
            Binding::Bound | Binding::Watched => {
                let head = self.pool.head(meaning.term);
                let is_function = (Kind::Constructor..=Kind::Defined).contains(&head.kind) && head.atom() == atom;
                is_function.then_some(meaning.term).into_iter().collect()
            }
            _ => Vec::new(),
        }
    }

    /// Declares a function. Solvers let one name have several signatures, a theory's among them.
    pub(super) fn declare_function(&mut self, atom: AtomId, symbol: Id, offset: usize) -> Parsed<()> {
        let meaning = self.meanings[atom.index()];
        if self.mentions_parameter {
            self.polymorphic.insert(symbol);
        }
        if !self.is_declared(atom) && meaning.class != Class::Builtin {
            self.bind(atom, symbol, if self.mentions_parameter { Binding::Watched } else { Binding::Bound });
            return Ok(());
        }
        let mut overloads = self.functions_named(atom, meaning);
        if self.is_declared(atom) {
            if overloads.is_empty()
                || overloads.len() >= 64
                || overloads.iter().any(|&other| self.same_signature(other, symbol))
            {
                return Err(self.redeclared(atom, offset));
            }
            self.rename_apart(symbol);
        }
        overloads.push(symbol);
        let set = self.pool.fresh(Head::plain(Kind::Overloads), Order::Fixed, &overloads);
        self.bind(atom, set, Binding::Overloaded);
        Ok(())
    }

    pub(super) fn same_signature(&self, a: Id, b: Id) -> bool {
        self.pool.child(a, 0) == self.pool.child(b, 0) && self.pool.domain(a).eq(self.pool.domain(b))
    }

    pub(super) fn declare_sort(&mut self, atom: AtomId, sort: Id, offset: usize) -> Parsed<()> {
        let meaning = &mut self.meanings[atom.index()];
        if meaning.sort_binding == Binding::Bound {
            return Err(self.redeclared(atom, offset));
        }
        (meaning.sort, meaning.sort_binding) = (sort, Binding::Bound);
        self.remember(Undo::Sort(atom));
        Ok(())
    }

    /// Takes back the declarations from `mark` on. If solvers may keep them, `is_disputed`, and a name
    /// that a theory or a solver has too does not get that meaning back.
    pub(super) fn forget(&mut self, mark: usize, is_disputed: bool) {
        for undo in self.declared.drain(mark..).rev() {
            match undo {
                Undo::Term(atom, term, binding) => {
                    let meaning = &mut self.meanings[atom.index()];
                    let is_builtin = meaning.class == Class::Builtin;
                    self.disputed.extend((is_builtin && is_disputed).then_some(atom));
                    (meaning.term, meaning.binding) = match binding {
                        Binding::Free if is_builtin && !is_disputed => (Id::NONE, Binding::Free),
                        Binding::Free => (Id::NONE, Binding::Expired),
                        _ => (term, binding),
                    };
                }
                Undo::Sort(atom) => {
                    let is_builtin = is_standard_sort(self.pool.atoms.text(atom));
                    self.disputed.extend((is_builtin && is_disputed).then_some(atom));
                    let returns = is_builtin && !self.disputed.contains(&atom);
                    let meaning = &mut self.meanings[atom.index()];
                    (meaning.sort, meaning.sort_binding) =
                        (Id::NONE, if returns { Binding::Free } else { Binding::Expired });
                }
            }
        }
    }

    #[cold]
    pub(super) fn expired(&self, atom: AtomId, offset: usize) -> Fault {
        Fault::new(offset, format!("`{}` is used after `pop` or a reset took its declaration back", self.name_of(atom)))
    }

    pub(super) fn operator_atom(&mut self, tag: u8) -> AtomId {
        *self.operator_atoms[tag as usize]
            .get_or_insert_with(|| self.pool.atoms.intern_text(ops::by_tag(tag).name.as_bytes()))
    }

    pub(super) fn literal_node(&mut self, class: LiteralClass, spelling: &[u8]) -> Id {
        let atom = self.pool.atoms.intern_text(spelling);
        self.literal_atom(class, atom)
    }

    fn literal_atom(&mut self, class: LiteralClass, atom: AtomId) -> Id {
        self.pool.shared(Head { kind: Kind::Literal, tag: class as u8, data: atom.0 }, Order::Fixed, &[])
    }

    /// The node for the literal token that starts at `offset` and ends at the cursor.
    pub(super) fn literal(&mut self, atom: AtomId, offset: usize) -> Parsed<Id> {
        let text = self.lexer.since(offset);
        let fault = |message| Fault::new(offset, message);
        let bits = |digits: &[u8], radix: u32| {
            literal::bit_vector(digits, radix, literal::bit_vector_width(text)).map_err(fault)
        };
        let (class, respelled) = match text {
            [b'"', inner @ ..] if inner.iter().all(|&byte| byte >= b' ' && byte != b'\\' && byte != 127) => {
                (LiteralClass::String, None)
            }
            [b'"', ..] => (LiteralClass::String, Some(literal::string(text))),
            [b'#', b'x', digits @ ..] => (LiteralClass::BitVector, Some(bits(digits, 16)?)),
            [b'#', b'b', digits @ ..] => (LiteralClass::BitVector, Some(bits(digits, 2)?)),
            // cvc5's finite field elements.
            [b'#', b'f', rest @ ..] if rest.iter().all(|&byte| is_symbol_byte(byte)) => return Ok(self.raw(text)),
            _ if literal::is_numeral(text) => {
                self.numerals.push(atom);
                // With floats alone the standard's only numbers are reals, but solvers read integers.
                let is_real = self.logic.and_then(|(_, logic)| logic).is_some_and(|logic| {
                    logic.numerals_are_real() && (logic.reals || self.reading == Reading::Located)
                });
                let respelled = if is_real && self.reading == Reading::Equisat {
                    literal::decimal(text)
                } else {
                    (text[0] == b'0').then(|| literal::without_leading_zeros(text).to_vec())
                };
                (if is_real { LiteralClass::Real } else { LiteralClass::Integer }, respelled)
            }
            _ => (
                LiteralClass::Real,
                Some(literal::decimal(text).ok_or_else(|| fault(format!("`{}` is not a literal", excerpt(text))))?),
            ),
        };
        // A line break in a string is escaped in every reading, so that a command fits one line.
        let must_respell = self.normalizes() || text.iter().any(|&byte| byte == b'\n' || byte == b'\r');
        Ok(match respelled.filter(|_| must_respell) {
            Some(spelling) => self.literal_node(class, &spelling),
            None => self.literal_atom(class, atom),
        })
    }
}

/// Drops the bars from a symbol that means the same without them.
pub(super) fn unquoted(word: Word) -> Word {
    match word.text {
        [b'|', inner @ .., b'|'] if is_simple_symbol(inner) && reserved(inner).is_none() => Word::new(inner),
        _ => word,
    }
}
