//! Indexed identifiers. z3 ignores the indices of a name that the script declares, and prints recursive calls so.

use rustc_hash::FxHashMap;

use super::Reader;
use super::environment::{Binding, Class, Meaning};
use super::names::unquoted;
use super::terms::Doubt;
use crate::graph::{Id, Order};
use crate::syntax::{Fault, Parsed, literal};
use crate::term::{AtomId, Head, Kind, LiteralClass, generated_suffix, ops};

/// How deep an index with a signature may hold another.
const SIGNATURE_DEPTH: usize = 16;

/// The identifiers with numerals for indices that have been read, by their spelling. Each but a bit-vector literal
/// has its name beside it, since a later declaration can take the name over.
pub(super) type Spellings<'a> = FxHashMap<&'a [u8], (Id, Option<AtomId>)>;

impl<'a> Reader<'a> {
    /// Reads the rest of `(_ name index..)`, which starts at `offset`.
    #[inline]
    pub(super) fn indexed_identifier(&mut self, is_applied: bool, offset: usize) -> Parsed<(Id, Doubt)> {
        let rest = self.lexer.rest();
        if let Some(spelling) = memchr::memchr(b')', rest).map(|end| &rest[..=end])
            && let Some(&(node, name)) = self.spellings.get(spelling)
            && name.is_none_or(|name| self.names[name].binding == Binding::Free)
        {
            self.lexer.advance(spelling.len());
            return Ok((node, Doubt::None));
        }
        self.new_indexed_identifier(is_applied, 0, offset)
    }

    fn new_indexed_identifier(&mut self, is_applied: bool, depth: usize, offset: usize) -> Parsed<(Id, Doubt)> {
        let start = self.lexer.offset();
        let name = unquoted(self.lexer.next_word()?).text;
        let Some(indices) = self.numeric_indices()? else {
            let atom = self.atom_of_text(name, offset)?;
            let node = self.identifier_with_symbols(name, depth)?;
            return self.beside_declarations(atom, node, false, is_applied, offset);
        };
        if indices.is_empty() {
            return Err(Fault::new(offset, "an indexed identifier needs an index"));
        }
        if matches!(name, b"BitVec" | b"FloatingPoint") {
            return Err(Fault::new(offset, "this sort stands where a term should"));
        }
        let written = || [b"(_ ", name, b" ", &indices.join(&b' '), b")"].concat();
        let literal = match (name.strip_prefix(b"bv"), &indices[..]) {
            (Some(digits), [width]) if literal::is_numeral(digits) => {
                let value = literal::bit_vector(digits, 10, literal::small_number(width))
                    .map_err(|message| Fault::new(offset, message))?;
                Some((LiteralClass::BitVector, value))
            }
            (_, [code]) if name == b"char" => literal::character(code).map(|value| (LiteralClass::String, value)),
            _ => None,
        };
        let is_bit_vector = matches!(literal, Some((LiteralClass::BitVector, _)));
        let node = match literal {
            Some((class, value)) => self.literal_node(class, &if self.normalizes() { value } else { written() }),
            None => {
                let tag = ops::lookup(name, indices.len()).unwrap_or(0);
                let data = self.pool.atoms.intern_text(&written()).0;
                self.script.has_lookalikes |= generated_suffix(name).is_some();
                self.script.may_need_no_logic |= ops::needs_no_logic(name);
                self.pool.shared(Head { kind: Kind::Text, tag, data }, Order::Fixed, &[])
            }
        };
        let atom = if is_bit_vector { None } else { Some(self.atom_of_text(name, offset)?) };
        self.spellings.insert(self.lexer.since(start), (node, atom));
        atom.map_or(Ok((node, Doubt::None)), |atom| self.beside_declarations(atom, node, true, is_applied, offset))
    }

    /// Reads the indices and `)`, unless one of them is no number.
    fn numeric_indices(&mut self) -> Parsed<Option<Vec<&'a [u8]>>> {
        let (mut ahead, mut indices) = (self.lexer, Vec::new());
        while !ahead.eat(b')') {
            if !matches!(ahead.peek(), Some(b'0'..=b'9' | b'#') | None) {
                return Ok(None);
            }
            let index = ahead.word()?.text;
            if !index[1..]
                .iter()
                .all(|&byte| byte.is_ascii_hexdigit() && index[0] == b'#' || matches!(byte, b'0'..=b'9' | b'x' | b'.'))
            {
                return Ok(None);
            }
            indices.push(if literal::is_numeral(index) { literal::without_leading_zeros(index) } else { index });
        }
        self.lexer = ahead;
        Ok(Some(indices))
    }

    /// Chooses between a solver's identifier `node` and whatever the script has declared under its name.
    fn beside_declarations(
        &mut self,
        name: AtomId,
        node: Id,
        is_numeric: bool,
        is_applied: bool,
        offset: usize,
    ) -> Parsed<(Id, Doubt)> {
        let meaning = self.names[name];
        let is_solvers = ops::takes_indices(self.pool.atoms.text(name));
        let functions = self.functions_named(name, meaning);
        let is_constant = |function: &Id| self.pool.domain(*function).len() == 0;
        match meaning.binding {
            Binding::Free if is_solvers => Ok((node, Doubt::None)),
            Binding::Free => match self.tester(name, offset)? {
                Some(_) => Err(self.ambiguous(name, offset)),
                None => {
                    self.foreign(name);
                    Ok((node, Doubt::None))
                }
            },
            Binding::Expired if is_solvers && !self.session.keeps_expired => Ok((node, Doubt::None)),
            Binding::Expired => Err(self.expired(name, offset)),
            _ if is_solvers && is_applied => Ok((node, Doubt::UnlessDeclared(name))),
            _ if is_solvers && !functions.is_empty() && !functions.iter().any(is_constant) => Ok((node, Doubt::None)),
            _ if is_solvers || !is_numeric || functions.is_empty() => Err(self.ambiguous(name, offset)),
            Binding::Overloaded if is_applied => Ok((functions[0], Doubt::WhichOverload(name))),
            _ => Ok((self.resolve_constant(name, meaning, offset)?, Doubt::None)),
        }
    }

    /// An indexed identifier such as `(_ is C)`, whose indices may be the user's names.
    fn identifier_with_symbols(&mut self, name: &[u8], depth: usize) -> Parsed<Id> {
        self.script.may_need_no_logic |= ops::needs_no_logic(name);
        let mut parts = vec![self.raw(name)];
        while !self.lexer.eat(b')') {
            let offset = self.here();
            let part = if self.lexer.eat(b'(') {
                self.index_with_signature(name, depth, offset)?
            } else {
                let (atom, meaning) = self.atom()?;
                self.symbolic_index(name, atom, meaning, offset)?
            };
            parts.push(part);
        }
        Ok(self.identifier(b"_", &parts))
    }

    fn symbolic_index(&mut self, name: &[u8], atom: AtomId, meaning: Meaning, offset: usize) -> Parsed<Id> {
        if meaning.sort_binding != Binding::Free && (name == b"fmf.card" || meaning.binding == Binding::Free) {
            return Some(self.sort_named(atom, meaning, 0, offset)?)
                .filter(|&sort| self.pool.kind(sort).is_symbol())
                .ok_or_else(|| {
                    Fault::new(offset, "an index that stands for a compound or theory sort is not supported")
                });
        }
        match (meaning.binding, &self.functions_named(atom, meaning)[..]) {
            (Binding::Free, _) => match self.tester(atom, offset)? {
                Some(tester) => {
                    let datatype = self.pool.range(self.pool.child(tester, 1));
                    if self.pool.kind(datatype) == Kind::SortApply {
                        return Err(self.ambiguous(atom, offset));
                    }
                    let boolean = self.pool.builtin_sort(crate::term::BuiltinSort::Bool, &[]);
                    Ok(self.signed(tester, &[datatype], boolean))
                }
                None => Ok(self.foreign(atom)),
            },
            _ if name == b"is" => self.constructor_among(atom, meaning).ok_or_else(|| self.ambiguous(atom, offset)),
            (_, &[function]) => Ok(self.use_watched(function)),
            _ => Err(self.ambiguous(atom, offset)),
        }
    }

    /// Reads the rest of z3's `(function (sort..) sort)`, an index of `name`. The signature stays unless the
    /// function is the user's and has no other.
    fn index_with_signature(&mut self, name: &[u8], depth: usize, offset: usize) -> Parsed<Id> {
        let start = self.here();
        let named = if self.lexer.eat(b'(') {
            if self.atom()?.1.class != Class::Underscore || depth >= SIGNATURE_DEPTH {
                return Err(Fault::new(start, "expected the name of a function in this index"));
            }
            Err(self.new_indexed_identifier(true, depth + 1, start)?)
        } else {
            Ok(self.atom()?)
        };
        self.lexer.expect(b'(')?;
        let mut domain = Vec::new();
        while !self.lexer.eat(b')') {
            domain.push(self.sort()?);
        }
        let range = self.sort()?;
        self.lexer.expect(b')')?;
        let function = match named {
            Ok((atom, Meaning { binding: Binding::Free, .. })) => {
                self.tester(atom, start)?.unwrap_or_else(|| self.foreign(atom))
            }
            Ok((atom, _)) | Err((_, Doubt::WhichOverload(atom))) => {
                self.with_signature(atom, &domain, range, offset)?
            }
            Err((_, Doubt::UnlessDeclared(atom) | Doubt::IfArgumentsFit(atom))) => {
                return Err(self.ambiguous(atom, start));
            }
            Err((function, Doubt::None)) => function,
        };
        let pool = &*self.pool;
        let is_plain = pool.kind(function).is_function()
            && (name == b"is" || pool.range(function) == range && pool.domain(function).eq(domain.iter().copied()));
        Ok(if is_plain { function } else { self.signed(function, &domain, range) })
    }

    fn signed(&mut self, function: Id, domain: &[Id], range: Id) -> Id {
        let domain = self.pool.shared(Head::plain(Kind::List), Order::Fixed, domain);
        self.pool.shared(Head::plain(Kind::List), Order::Fixed, &[function, domain, range])
    }
}
