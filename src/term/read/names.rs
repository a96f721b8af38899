//! From words to meanings: reserved words, operators, and the names that a script introduces.

use super::environment::{Binding, Class, Meaning};
use super::literals::starts_negative;
use super::{Reader, Reading};
use crate::graph::{Id, Order};
use crate::syntax::{
    Fault, Parsed, Word, excerpt, invisible_character, is_simple_symbol, is_symbol_byte, is_tolerated_symbol,
};
use crate::term::{AtomId, BuiltinSort, Head, Kind, ops};

pub(super) fn reserved(text: &[u8]) -> Option<Class> {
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
        // Only whole words are ever classified.
        if let Some(run) = self.lexer.short_run()
            && let Some(atom) = self.pool.atoms.find(run)
            && self.names.is_classified(atom)
        {
            self.lexer.advance(run.text.len());
            return Ok(atom);
        }
        self.new_or_long_atom()
    }

    #[inline(never)]
    fn new_or_long_atom(&mut self) -> Parsed<AtomId> {
        let start = self.lexer.offset();
        let mut word = self.lexer.word()?;
        if word.prefix as u8 == b'|' {
            word = unquoted(word);
        }
        let atom = self.pool.atoms.intern(word);
        if !self.names.is_classified(atom) {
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
        Ok((atom, self.names[atom]))
    }

    /// Gives a new word its meaning, and returns the atom that stands for it.
    fn classify(&mut self, atom: AtomId, text: &[u8], offset: usize) -> Parsed<AtomId> {
        // `#` and `:` start a token even without a space. That is too rare for the lexer to look for.
        let is_plain = text.iter().all(|&byte| is_symbol_byte(byte));
        if !is_plain
            && !matches!(text[0], b'|' | b'"')
            && let Some(inner) = text[1..].iter().position(|&byte| byte == b'#' || byte == b':')
        {
            self.lexer.retreat(text.len() - 1 - inner);
            return self.atom_of_text(&text[..=inner], offset);
        }
        if matches!(text[0], b'|' | b'"')
            && let Some(place) = memchr::memchr(0, text)
        {
            return Err(Fault::new(offset + place, "z3 ends a name or a string at the character U+0000 here"));
        }
        let mut tag = 0;
        let class = match text[0] {
            b'0'..=b'9' | b'#' | b'"' => Class::Literal,
            b':' => Class::Keyword,
            b'|' if starts_negative(&text[1..]) && is_simple_symbol(&text[1..text.len() - 1]) => Class::Negative,
            b'|' => Class::Symbol,
            _ if !is_plain => return self.with_missing_bars(text, offset),
            _ if starts_negative(text) => Class::Negative,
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
        self.names.classify(atom, class, tag);
        Ok(atom)
    }

    /// The atom of `|text|`, for a word that needs the bars by the standard but not for z3.
    #[cold]
    fn with_missing_bars(&mut self, text: &[u8], offset: usize) -> Parsed<AtomId> {
        if let Some((place, character)) = invisible_character(text) {
            let code = u32::from(character);
            return Err(Fault::new(offset + place, format!("the invisible character U+{code:04X} stands here")));
        }
        if !is_tolerated_symbol(text) || starts_negative(text) {
            return Err(Fault::new(offset, format!("`{}` has a character that no symbol may have", excerpt(text))));
        }
        self.atom_of_text(&[b"|", text, b"|"].concat(), offset)
    }

    pub(super) fn atom_of_text(&mut self, text: &[u8], offset: usize) -> Parsed<AtomId> {
        match self.meaning_of_text(text) {
            (atom, Meaning { class: Class::Unseen, .. }) => self.classify(atom, text, offset),
            (atom, _) => Ok(atom),
        }
    }

    /// What the symbol with this spelling means, though it is not the token at the cursor.
    pub(super) fn meaning_of_text(&mut self, text: &[u8]) -> (AtomId, Meaning) {
        let atom = self.pool.atoms.intern(unquoted(Word::new(text)));
        (atom, self.names.meaning(atom))
    }

    /// Reads a name that the script introduces.
    #[inline]
    pub(super) fn new_name(&mut self) -> Parsed<AtomId> {
        let before = self.lexer;
        let atom = self.next_atom()?;
        match self.names[atom].class {
            Class::Symbol | Class::Builtin | Class::Lambda | Class::Foreign => {}
            Class::Negative => self.check_other_spelling(atom, before.offset())?,
            _ => return Err(before.unexpected("a name")),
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
                let is_function = head.kind.is_function() && head.atom() == atom;
                is_function.then_some(meaning.term).into_iter().collect()
            }
            _ => Vec::new(),
        }
    }

    /// Declares a function. Solvers let one name have several signatures, a theory's among them.
    pub(super) fn declare_function(&mut self, atom: AtomId, symbol: Id, offset: usize) -> Parsed<()> {
        let meaning = self.names[atom];
        if self.current.mentions_parameter {
            self.names.polymorphic.insert(symbol);
        }
        if meaning.class == Class::Foreign {
            return Err(self.declared_too_late(atom, offset));
        }
        if self.pool.atoms.text(atom) == b"|!|" && self.pool.domain(symbol).len() > 0 {
            return Err(Fault::new(offset, "z3 takes an application of `|!|` for an annotation"));
        }
        if meaning.binding == Binding::Expired && self.session.has_rules {
            let name = self.name_of(atom);
            return Err(Fault::new(
                offset,
                format!("z3's rules may take this `{name}` for the one that was taken back"),
            ));
        }
        if meaning.binding != Binding::Free && self.names.outlasting.has_rival(self.pool, atom, symbol) {
            let name = self.name_of(atom);
            return Err(Fault::new(offset, format!("z3 keeps an earlier `{name}` that takes the same arguments")));
        }
        if !self.names.is_declared(atom) && !self.may_be_solvers(atom) {
            let is_watched = self.current.mentions_parameter
                || self.pool.kind(symbol) == Kind::Constructor
                    && self.pool.kind(self.pool.range(symbol)) == Kind::SortApply;
            self.names.bind(atom, symbol, if is_watched { Binding::Watched } else { Binding::Bound });
            return Ok(());
        }
        let mut overloads = self.functions_named(atom, meaning);
        if self.names.is_declared(atom) {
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
        self.names.bind(atom, set, Binding::Overloaded);
        Ok(())
    }

    /// Whether a theory or a solver has this name too, or would have it for a tester.
    #[inline]
    pub(super) fn may_be_solvers(&self, atom: AtomId) -> bool {
        self.names[atom].class == Class::Builtin
            || matches!(self.pool.atoms.text(atom), [b'i', b's', b'-', ..] | [b'|', b'i', b's', b'-', ..])
    }

    /// The earlier use is kept as it stands, and would no longer spell the renamed declaration.
    #[cold]
    pub(super) fn declared_too_late(&self, atom: AtomId, offset: usize) -> Fault {
        Fault::new(offset, format!("`{}` is declared after its first use", self.name_of(atom)))
    }

    pub(super) fn same_signature(&self, a: Id, b: Id) -> bool {
        self.pool.range(a) == self.pool.range(b) && self.pool.domain(a).eq(self.pool.domain(b))
    }

    pub(super) fn declare_sort(&mut self, atom: AtomId, sort: Id, offset: usize) -> Parsed<()> {
        match self.names[atom] {
            Meaning { sort_binding: Binding::Bound, .. } => return Err(self.redeclared(atom, offset)),
            Meaning { sort: used, .. } if used != Id::NONE && self.pool.is_builtin(used, BuiltinSort::Other) => {
                return Err(self.declared_too_late(atom, offset));
            }
            _ => self.names.bind_sort(atom, sort),
        }
        Ok(())
    }

    #[cold]
    pub(super) fn expired(&self, atom: AtomId, offset: usize) -> Fault {
        Fault::new(offset, format!("`{}` is used after `pop` or a reset took its declaration back", self.name_of(atom)))
    }

    #[inline(always)]
    pub(super) fn operator_atom(&mut self, tag: u8) -> AtomId {
        self.names.operator_atoms[tag as usize].unwrap_or_else(|| self.first_operator_atom(tag))
    }

    #[cold]
    fn first_operator_atom(&mut self, tag: u8) -> AtomId {
        *self.names.operator_atoms[tag as usize].insert(self.pool.atoms.intern_text(ops::by_tag(tag).name.as_bytes()))
    }
}

/// Drops the bars from a symbol that means the same without them.
pub(super) fn unquoted(word: Word) -> Word {
    match word.text {
        [b'|', inner @ .., b'|'] if is_simple_symbol(inner) && reserved(inner).is_none() && !starts_negative(inner) => {
            Word::new(inner)
        }
        _ => word,
    }
}
