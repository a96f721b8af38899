//! The values of bit-vector and string terms that consist of literals.

use rustc_hash::FxHashMap;

use crate::graph::Id;
use crate::study::terms::{bit_vector_value, operator, string_value};
use crate::term::Pool;

/// Shared terms could spell a word of exponential length.
const LONGEST_FOLDED_WORD: usize = 1 << 10;

pub enum Constant {
    /// The value and the width.
    Bits(u128, u32),
    Word(Vec<u32>),
}

pub fn constants(pool: &Pool) -> FxHashMap<Id, Constant> {
    let mut known = FxHashMap::default();
    for node in (0..pool.len() as u32).map(Id) {
        let bits = bit_vector_value(pool, node).map(|(value, width)| Constant::Bits(value, width));
        let literal = bits.or_else(|| string_value(pool, node).map(Constant::Word));
        if let Some(constant) = literal.or_else(|| folded(pool, node, &known)) {
            known.insert(node, constant);
        }
    }
    known
}

fn folded(pool: &Pool, node: Id, known: &FxHashMap<Id, Constant>) -> Option<Constant> {
    let [a, b] = pool.children(node) else { return None };
    match (operator(pool, node), known.get(a)?, known.get(b)?) {
        ("str.++", Constant::Word(a), Constant::Word(b)) if a.len() + b.len() <= LONGEST_FOLDED_WORD => {
            Some(Constant::Word([&a[..], b].concat()))
        }
        (name, &Constant::Bits(a, width), &Constant::Bits(b, _)) => {
            let value = match name {
                "bvxor" => a ^ b,
                "bvadd" => a.wrapping_add(b),
                "bvsub" => a.wrapping_sub(b),
                _ => return None,
            };
            Some(Constant::Bits(value & u128::MAX >> (u128::BITS - width), width))
        }
        _ => None,
    }
}
