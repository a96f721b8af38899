//! Interned words.

use xxhash_rust::xxh3::xxh3_64;

use super::slots::Slots;
use crate::syntax::Word;

/// A piece of text in one [`Atoms`]. Ids follow the input's order, so no form may depend on them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct AtomId(pub u32);

impl AtomId {
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy)]
struct Atom {
    prefix: [u8; 16],
    length: u32,
    /// Where the whole text is, if the prefix is not all of it.
    start: usize,
}

/// The words of one script, each once.
#[derive(Default)]
pub struct Atoms {
    atoms: Vec<Atom>,
    hashes: Vec<u64>,
    long_texts: Vec<u8>,
    table: Slots,
}

impl Atoms {
    pub fn reset(&mut self, expected: usize) {
        self.atoms.clear();
        self.hashes.clear();
        self.long_texts.clear();
        self.table.reset(expected);
    }

    pub fn release_table(&mut self) {
        self.table = Slots::default();
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.atoms.len()
    }

    /// The word's atom, if it has one.
    #[inline(always)]
    pub fn find(&self, word: Word) -> Option<AtomId> {
        self.table.find(narrow(hash_of(word)), |handle| self.is(AtomId(handle), word)).ok().map(AtomId)
    }

    #[inline(always)]
    pub fn intern(&mut self, word: Word) -> AtomId {
        let hash = hash_of(word);
        match self.table.find(narrow(hash), |handle| self.is(AtomId(handle), word)) {
            Ok(handle) => AtomId(handle),
            Err(slot) => {
                self.table.fill(slot, narrow(hash), self.atoms.len() as u32);
                self.append(word, hash)
            }
        }
    }

    #[inline(always)]
    fn is(&self, id: AtomId, word: Word) -> bool {
        let atom = &self.atoms[id.index()];
        u128::from_le_bytes(atom.prefix) == word.prefix
            && atom.length as usize == word.text.len()
            && (word.text.len() <= 16 || self.text(id)[16..] == word.text[16..])
    }

    pub fn intern_text(&mut self, text: &[u8]) -> AtomId {
        self.intern(Word::new(text))
    }

    fn append(&mut self, word: Word, hash: u64) -> AtomId {
        self.hashes.push(hash);
        let start = self.long_texts.len();
        if word.text.len() > 16 {
            self.long_texts.extend_from_slice(word.text);
        }
        self.atoms.push(Atom { prefix: word.prefix.to_le_bytes(), length: word.text.len() as u32, start });
        AtomId(self.atoms.len() as u32 - 1)
    }

    #[inline]
    pub fn text(&self, id: AtomId) -> &[u8] {
        let atom = &self.atoms[id.index()];
        let length = atom.length as usize;
        if length <= 16 { &atom.prefix[..length] } else { &self.long_texts[atom.start..atom.start + length] }
    }

    #[inline]
    pub fn length(&self, id: AtomId) -> u32 {
        self.atoms[id.index()].length
    }

    /// The text in the low bytes of a word, if it fits.
    #[inline]
    pub fn packed(&self, id: AtomId) -> Option<u64> {
        let atom = &self.atoms[id.index()];
        (atom.length <= 8).then_some(u128::from_le_bytes(atom.prefix) as u64)
    }

    /// A hash of the text alone. Forms depend on it.
    #[inline]
    pub fn hash(&self, id: AtomId) -> u64 {
        self.hashes[id.index()]
    }

    /// Appends the text. A short one is copied as a fixed block, which needs no call.
    #[inline(always)]
    pub fn write(&self, id: AtomId, out: &mut Vec<u8>) {
        let atom = &self.atoms[id.index()];
        if atom.length <= 16 {
            let end = out.len() + atom.length as usize;
            out.extend_from_slice(&atom.prefix);
            out.truncate(end);
        } else {
            out.extend_from_slice(self.text(id));
        }
    }
}

#[inline(always)]
fn hash_of(word: Word) -> u64 {
    let rest = if word.text.len() > 16 { xxh3_64(&word.text[16..]) } else { word.text.len() as u64 };
    let low = word.prefix as u64 ^ 0x9e37_79b9_7f4a_7c15;
    let high = (word.prefix >> 64) as u64 ^ rest.rotate_left(40) ^ 0xd6e8_feb8_6659_fd93;
    let product = u128::from(low) * u128::from(high);
    product as u64 ^ (product >> 64) as u64
}

#[inline(always)]
fn narrow(hash: u64) -> u32 {
    (hash ^ hash >> 32) as u32
}

/// If `text` could be a generated name (a letter, digits, underscores), alone, with indices or in a tester: its
/// count of underscores.
pub fn generated_suffix(text: &[u8]) -> Option<usize> {
    let name = text.strip_prefix(b"(_ ").and_then(|rest| rest.split(|&byte| byte == b' ').next()).unwrap_or(text);
    let (first, rest) = name.strip_prefix(b"is-").unwrap_or(name).split_first()?;
    let digits = rest.iter().take_while(|byte| byte.is_ascii_digit()).count();
    let suffix = &rest[digits..];
    (first.is_ascii_alphabetic() && digits > 0 && suffix.iter().all(|&byte| byte == b'_')).then_some(suffix.len())
}
