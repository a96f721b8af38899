//! What each named node is printed as.

use crate::graph::Id;
use crate::term::{Kind, Pool, generated_suffix};

/// Where the printer takes names from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Naming {
    /// Every name is a letter and a number, counted in order of first use.
    Generated,
    /// Declared symbols have their names from the pool; bound variables and `let` get new ones.
    Declared,
    /// Every symbol has its name from the pool, and no term is shared.
    Verbatim,
}

/// For each node 0 (no name), up to eight bytes of text, or one of the two codes below.
pub struct Names {
    spellings: Vec<u64>,
    counts: [u32; 128],
    /// Underscores that keep generated names apart from the script's undeclared symbols.
    suffix: usize,
}

const FROM_POOL: u64 = 1;
/// The letter and the number follow in the higher bytes.
const LONG: u64 = 2;

/// How many underscores keep generated names apart from the undeclared symbols among `live`.
pub fn name_suffix(pool: &Pool, live: &[Id], has_lookalikes: bool) -> usize {
    if !has_lookalikes {
        return 0;
    }
    let texts = live.iter().filter(|&&node| pool.kind(node).has_text()).map(|&node| pool.text(node));
    let mut taken: Vec<usize> = texts.filter_map(generated_suffix).collect();
    taken.sort_unstable();
    taken.into_iter().fold(0, |free, used| free + usize::from(free == used))
}

impl Names {
    pub fn new(pool: &Pool, live: &[Id], has_lookalikes: bool) -> Names {
        Names { spellings: vec![0; pool.len()], counts: [0; 128], suffix: name_suffix(pool, live, has_lookalikes) }
    }

    #[inline]
    pub fn has(&self, node: Id) -> bool {
        self.spellings[node.index()] != 0
    }

    pub fn forget(&mut self, node: Id) {
        self.spellings[node.index()] = 0;
    }

    /// Hides the node's name, so that its own definition can be printed.
    pub fn take(&mut self, node: Id) -> u64 {
        std::mem::take(&mut self.spellings[node.index()])
    }

    pub fn restore(&mut self, node: Id, name: u64) {
        self.spellings[node.index()] = name;
    }

    /// Spells `node` as its text in the pool.
    #[inline]
    pub fn adopt(&mut self, pool: &Pool, node: Id) {
        self.spellings[node.index()] = pool.atoms.packed(pool.head(node).atom()).unwrap_or(FROM_POOL);
    }

    /// Gives `node` the next name that starts with `letter`.
    #[inline]
    pub fn generate(&mut self, node: Id, letter: u8) {
        self.spellings[node.index()] = self.upcoming(letter, 0);
        self.counts[usize::from(letter)] += 1;
    }

    /// Frees the last `count` names that start with `letter`, as their scope has closed.
    pub fn release(&mut self, letter: u8, count: usize) {
        self.counts[usize::from(letter)] -= count as u32;
    }

    /// The name that `letter` will give after `skipped` others.
    #[inline]
    fn upcoming(&self, letter: u8, skipped: usize) -> u64 {
        let mut number = self.counts[usize::from(letter)] + skipped as u32 + 1;
        if number >= 10_000_000 || self.suffix > 0 {
            return u64::from(number) << 16 | u64::from(letter) << 8 | LONG;
        }
        let mut digits = 0;
        while number > 0 {
            digits = digits << 8 | u64::from(b'0' + (number % 10) as u8);
            number /= 10;
        }
        digits << 8 | u64::from(letter)
    }

    pub fn write_upcoming(&self, letter: u8, skipped: usize, out: &mut Vec<u8>) {
        self.write_generated(self.upcoming(letter, skipped), out);
    }

    /// Appends the node's name, if it has one.
    #[inline(always)]
    pub fn write(&self, pool: &Pool, node: Id, out: &mut Vec<u8>) -> bool {
        match self.spellings[node.index()] {
            0 => return false,
            FROM_POOL => pool.atoms.write(pool.head(node).atom(), out),
            spelling => self.write_generated(spelling, out),
        }
        true
    }

    #[inline(always)]
    fn write_generated(&self, spelling: u64, out: &mut Vec<u8>) {
        if spelling & 0xff == LONG {
            return self.write_long(spelling, out);
        }
        let end = out.len() + 8 - spelling.leading_zeros() as usize / 8;
        out.extend_from_slice(&spelling.to_le_bytes());
        out.truncate(end);
    }

    #[cold]
    fn write_long(&self, spelling: u64, out: &mut Vec<u8>) {
        out.push((spelling >> 8) as u8);
        out.extend_from_slice(itoa::Buffer::new().format(spelling >> 16).as_bytes());
        out.resize(out.len() + self.suffix, b'_');
    }
}

pub const VARIABLE: u8 = b'v';
pub const SORT_VARIABLE: u8 = b'P';
pub const BINDING: u8 = b't';

/// The letter for a node that is declared or defined by a command.
pub fn letter(pool: &Pool, node: Id) -> u8 {
    match pool.kind(node) {
        Kind::Function if pool.children(node).len() == 1 => b'x',
        Kind::Function | Kind::Defined | Kind::Recursive => b'f',
        Kind::Constructor => b'c',
        Kind::Selector => b's',
        Kind::Label => b'n',
        kind if kind.is_sort() => b'S',
        _ => b'd',
    }
}
