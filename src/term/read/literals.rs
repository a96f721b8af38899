//! Literals as nodes.

use super::environment::Binding;
use super::{Reader, Reading};
use crate::graph::{Id, Order};
use crate::syntax::{Fault, Parsed, excerpt, is_symbol_byte, literal};
use crate::term::{AtomId, Head, Kind, LiteralClass, ops};

impl Reader<'_> {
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
                self.names.numerals.push(atom);
                // With floats alone the standard's only numbers are reals, but solvers read integers.
                let is_real = self.session.logic.and_then(|(_, logic)| logic).is_some_and(|logic| {
                    logic.numerals_are_real() && (logic.reals || self.reading == Reading::Located)
                });
                let respelled = if is_real && self.reading.ignores_logic() {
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

    /// `-5` as `(- 5)`, which is how z3 and VNN-LIB read it. The token starts at `offset` and ends at the cursor.
    pub(super) fn negative_literal(&mut self, atom: AtomId, offset: usize) -> Parsed<Id> {
        self.check_other_spelling(atom, offset)?;
        let Some(digits) = self.lexer.since(offset).strip_prefix(b"-").filter(|rest| literal::decimal(rest).is_some())
        else {
            return Err(Fault::new(offset, format!("`{}` is neither declared nor a number", self.name_of(atom))));
        };
        let magnitude = self.atom_of_text(digits, offset)?;
        let magnitude = self.literal(magnitude, offset + 1)?;
        self.stack.push(magnitude);
        self.operator(ops::MINUS, atom, self.stack.len() - 1, offset)
    }

    /// `-1` and `|-1|` are one symbol by the standard, but for z3 the first is a number.
    #[cold]
    pub(super) fn check_other_spelling(&mut self, atom: AtomId, offset: usize) -> Parsed<()> {
        let other = match self.pool.atoms.text(atom) {
            [b'|', inner @ .., b'|'] => inner.to_vec(),
            bare => [b"|", bare, b"|"].concat(),
        };
        if self.meaning_of_text(&other).1.binding == Binding::Free {
            return Ok(());
        }
        let name = self.name_of(atom);
        Err(Fault::new(offset, format!("solvers disagree on whether `{name}` is the declared `{}`", excerpt(&other))))
    }
}

/// Whether z3 starts to read a number here, where the standard has a symbol.
#[inline]
pub(super) fn starts_negative(text: &[u8]) -> bool {
    matches!(text, [b'-', b'0'..=b'9', ..])
}
