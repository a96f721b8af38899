//! The pattern of a formula: its symbols in prefix order, with the user's replaced by numbers.

use crate::graph::{Id, combine};
use crate::normal::exact::colour;
use crate::term::{Kind, Pool};

/// One place in a pattern. The order of the variants and of the ranks is that of the spellings,
/// where a user's symbol is spelled `@k`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Token {
    /// A theory's symbol that sorts before `@`: the rank of its text, and its operand count.
    Before(u32, u32),
    /// The formula's k-th user symbol. Its sorts follow the first occurrence.
    User(u32, Kind),
    /// What a defined function stands for.
    Definition(u64),
    /// An application, a binder or other syntax, with its size.
    Syntax(Kind, u32),
    /// The formula's k-th compound subterm again. This keeps a pattern as small as the DAG.
    Repeat(u32),
    After(u32, u32),
}

/// A pattern, and the user's symbols that fill its places, in order of first occurrence.
#[derive(Default)]
pub struct Pattern {
    pub tokens: Vec<Token>,
    pub symbols: Vec<Id>,
}

pub struct Patterns {
    /// By atom.
    ranks: Vec<u32>,
    first_rank_after: u32,
    /// For each node, a hash of its structure that no user's name enters.
    shapes: Vec<u64>,
    /// For each node, the last formula that had it, and its number there.
    seen: Vec<(u32, u32)>,
    formula: u32,
}

impl Patterns {
    pub fn new(pool: &Pool, live: &[Id]) -> Patterns {
        let mut is_used = vec![false; pool.atoms.len()];
        let mut words = Vec::new();
        let mut shapes = vec![0; pool.len()];
        for &node in live {
            let head = pool.head(node);
            if head.kind.has_text() && !std::mem::replace(&mut is_used[head.atom().index()], true) {
                words.push(head.atom());
            }
            shapes[node.index()] =
                pool.children(node).iter().fold(colour(pool, node), |hash, child| combine(hash, shapes[child.index()]));
        }
        words.sort_unstable_by_key(|&word| pool.atoms.text(word));
        let mut ranks = vec![0; pool.atoms.len()];
        for (rank, word) in (0..).zip(&words) {
            ranks[word.index()] = rank;
        }
        let first_rank_after = words.partition_point(|&word| pool.atoms.text(word) < &b"@"[..]) as u32;
        Patterns { ranks, first_rank_after, shapes, seen: vec![(0, 0); pool.len()], formula: 0 }
    }

    /// The pattern of an assertion or a declaration.
    pub fn of(&mut self, pool: &Pool, root: Id) -> Pattern {
        self.formula += 1;
        let mut pattern = Pattern::default();
        let mut compounds = 0;
        let mut pending = vec![root];
        while let Some(node) = pending.pop() {
            let (head, children) = (pool.head(node), pool.children(node));
            let (formula, number) = self.seen[node.index()];
            if formula == self.formula {
                pattern.tokens.push(if head.kind.is_symbol() {
                    Token::User(number, head.kind)
                } else {
                    Token::Repeat(number)
                });
                continue;
            }
            if head.kind.is_symbol() {
                pattern.symbols.push(node);
                let number = pattern.symbols.len() as u32;
                self.seen[node.index()] = (self.formula, number);
                pattern.tokens.push(Token::User(number, head.kind));
                // Walking a definition at each of its uses would take quadratic time.
                if matches!(head.kind, Kind::Defined | Kind::Label) && node != root {
                    pattern.tokens.push(Token::Definition(self.shapes[node.index()]));
                    continue;
                }
            } else {
                pattern.tokens.push(self.token(pool, node));
                if !children.is_empty() {
                    compounds += 1;
                    self.seen[node.index()] = (self.formula, compounds);
                }
            }
            pending.extend(children.iter().rev());
        }
        pattern
    }

    fn token(&self, pool: &Pool, node: Id) -> Token {
        let (head, count) = (pool.head(node), pool.children(node).len() as u32);
        match head.kind {
            kind if kind.has_text() => match self.ranks[head.atom().index()] {
                rank if rank < self.first_rank_after => Token::Before(rank, count),
                rank => Token::After(rank, count),
            },
            Kind::BitVecSort => Token::Syntax(head.kind, head.data),
            kind => Token::Syntax(kind, count),
        }
    }
}
