//! Views of a term that the scrambler and the attacker share.

use std::fmt::Write;

use crate::graph::Id;
use crate::syntax::literal;
use crate::term::{Kind, LiteralClass, Pool, ops};

/// The name of a theory's operator or constant; empty for any other node.
pub fn operator(pool: &Pool, node: Id) -> &'static str {
    let head = pool.head(node);
    if matches!(head.kind, Kind::Operator | Kind::Text) { ops::by_tag(head.tag).name } else { "" }
}

pub fn is_literal(pool: &Pool, node: Id, class: LiteralClass) -> bool {
    pool.kind(node) == Kind::Literal && pool.head(node).tag == class as u8
}

pub fn is_declared_constant(pool: &Pool, node: Id) -> bool {
    pool.kind(node) == Kind::Function && pool.children(node).len() == 1
}

/// The value of `3`, `3.0` or `(- 3)`, if it is whole and fits.
pub fn whole_number(pool: &Pool, node: Id) -> Option<i64> {
    let (sign, literal) = match *pool.children(node) {
        [operand] if operator(pool, node) == "-" => (-1, operand),
        _ => (1, node),
    };
    if !is_literal(pool, literal, LiteralClass::Integer) && !is_literal(pool, literal, LiteralClass::Real) {
        return None;
    }
    let text = str::from_utf8(pool.text(literal)).ok()?;
    let (whole, fraction) = text.split_once('.').unwrap_or((text, ""));
    fraction.bytes().all(|digit| digit == b'0').then(|| whole.parse::<i64>().ok()?.checked_mul(sign))?
}

/// The value and the width of a bit-vector literal of 1 to 128 bits.
pub fn bit_vector_value(pool: &Pool, node: Id) -> Option<(u128, u32)> {
    let text = is_literal(pool, node, LiteralClass::BitVector).then(|| pool.text(node))?;
    let width = literal::bit_vector_width(text).filter(|width| (1..=u128::BITS).contains(width))?;
    let (digits, radix) = match str::from_utf8(text).ok()?.split_at_checked(2)? {
        ("#x", digits) => (digits, 16),
        ("#b", digits) => (digits, 2),
        (_, rest) => (rest.strip_prefix(" bv")?.split(' ').next()?, 10),
    };
    Some((u128::from_str_radix(digits, radix).ok()? & u128::MAX >> (u128::BITS - width), width))
}

/// The characters of a string literal in quotes, unless solvers disagree on them.
pub fn string_value(pool: &Pool, node: Id) -> Option<Vec<u32>> {
    let quoted = is_literal(pool, node, LiteralClass::String).then(|| pool.text(node))?;
    // Older solvers take `\n` and its kin for escapes.
    if !quoted.starts_with(b"\"")
        || !quoted.is_ascii()
        || quoted.windows(2).any(|pair| pair[0] == b'\\' && pair[1] != b'u')
    {
        return None;
    }
    let spelled = literal::string(quoted);
    let mut rest = str::from_utf8(&spelled[1..spelled.len() - 1]).ok()?;
    let mut codes = Vec::new();
    while let Some(first) = rest.bytes().next() {
        let (code, after) = match first {
            b'\\' => {
                let (digits, after) = rest.strip_prefix("\\u{")?.split_once('}')?;
                (u32::from_str_radix(digits, 16).ok()?, after)
            }
            b'"' => (first.into(), rest.get(2..)?),
            _ => (first.into(), &rest[1..]),
        };
        codes.push(code);
        rest = after;
    }
    Some(codes)
}

/// The string literal with these characters.
pub fn quoted(codes: impl Iterator<Item = u32>) -> String {
    let mut text = String::from('"');
    for code in codes {
        match char::from_u32(code).filter(|character| (' '..='~').contains(character)) {
            Some('"' | '\\') | None => write!(text, "\\u{{{code:x}}}").unwrap_or_default(),
            Some(character) => text.push(character),
        }
    }
    text + "\""
}

/// What `roots` need, and they themselves, each after what it needs as far as cycles allow. Ids are below `count`.
pub fn post_order<'a>(count: usize, roots: Vec<Id>, needs: impl Fn(Id) -> &'a [Id]) -> Vec<Id> {
    let (mut order, mut is_seen) = (Vec::new(), vec![false; count]);
    let mut pending: Vec<(Id, bool)> = roots.into_iter().rev().map(|root| (root, false)).collect();
    while let Some((node, is_ready)) = pending.pop() {
        if is_ready {
            order.push(node);
        } else if !std::mem::replace(&mut is_seen[node.index()], true) {
            pending.push((node, true));
            pending.extend(needs(node).iter().rev().map(|&need| (need, false)));
        }
    }
    order
}
