//! The values of literals.

use num_bigint::BigUint;

use super::tokens::is_numeral;

/// Digits of a decimal bit-vector literal; changing their base takes more than linear time.
const DECIMAL_DIGITS: usize = 1 << 20;

const LAST_CHARACTER: u32 = 0x2_ffff;

/// A leaf that means the same in every script.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Word {
    /// A theory's function or sort.
    Name(&'static str),
    /// Digits without leading zeros.
    Integer(Box<[u8]>),
    /// The digits before and after the point, without zeros at either end.
    Real(Box<[u8]>, Box<[u8]>),
    Bits {
        width: u64,
        value: BigUint,
    },
    String(Vec<u32>),
    /// A string whose characters solvers disagree on, as it is written.
    Disputed(Box<[u8]>),
    /// Equal only to the same spelling.
    Spelled(Box<[u8]>),
}

fn without_leading_zeros(mut digits: &[u8]) -> Box<[u8]> {
    while let [b'0', rest @ ..] = digits {
        digits = rest;
    }
    digits.into()
}

pub fn integer(word: &[u8]) -> Option<Word> {
    is_numeral(word).then(|| Word::Integer(without_leading_zeros(word)))
}

/// A numeral or a decimal, as a real.
pub fn real(word: &[u8]) -> Option<Word> {
    let mut parts = word.splitn(2, |&byte| byte == b'.');
    let (whole, mut fraction) = (parts.next()?, parts.next().unwrap_or_default());
    while let [rest @ .., b'0'] = fraction {
        fraction = rest;
    }
    (is_numeral(whole) && fraction.iter().all(u8::is_ascii_digit))
        .then(|| Word::Real(without_leading_zeros(whole), fraction.into()))
}

fn value(digits: &[u8], radix: u32) -> Option<BigUint> {
    let digits: Option<Vec<u8>> = digits.iter().map(|&digit| Some(char::from(digit).to_digit(radix)? as u8)).collect();
    BigUint::from_radix_be(&digits.filter(|digits| !digits.is_empty())?, radix)
}

/// `#b01`, `#x0f`, or cvc5's finite field element `#f3m7`.
pub fn hashed(word: &[u8]) -> Option<Word> {
    match word {
        [b'#', b'b', digits @ ..] => Some(Word::Bits { width: digits.len() as u64, value: value(digits, 2)? }),
        [b'#', b'x', digits @ ..] => Some(Word::Bits { width: 4 * digits.len() as u64, value: value(digits, 16)? }),
        [b'#', b'f', rest @ ..] if rest.split(|&byte| byte == b'm').map(is_numeral).eq([true, true]) => {
            Some(Word::Spelled(word.into()))
        }
        _ => None,
    }
}

/// `(_ bvN width)`, which is N modulo 2 to the width.
pub fn decimal_bits(digits: &[u8], width: u32) -> Option<Word> {
    if width == 0 || digits.len() > DECIMAL_DIGITS {
        return None;
    }
    let whole = value(digits, 10)?;
    let excess = (&whole >> width) << width;
    Some(Word::Bits { width: width.into(), value: whole - excess })
}

fn code(digits: &[u8]) -> Option<u32> {
    let code = u32::try_from(value(digits, 16).filter(|_| digits.len() <= 5)?).ok()?;
    (code <= LAST_CHARACTER).then_some(code)
}

/// `(_ char #xH)`.
pub fn character(index: &[u8]) -> Option<u32> {
    code(index.strip_prefix(b"#x")?)
}

/// The character of the escape that goes on with `rest` after its `\u`, and what follows it.
fn escape(rest: &[u8]) -> Option<(u32, &[u8])> {
    let (digits, after) = match rest {
        [b'{', inner @ ..] => {
            let end = inner.iter().take(6).position(|&byte| byte == b'}')?;
            (&inner[..end], &inner[end + 1..])
        }
        _ => rest.split_at_checked(4)?,
    };
    Some((code(digits)?, after))
}

/// The characters of a string literal, given without its quotes. Solvers disagree on zero bytes, on bytes
/// outside ASCII, and on a `\u` that starts no escape of the standard's.
pub fn string(mut rest: &[u8]) -> Option<Vec<u32>> {
    let mut characters = Vec::with_capacity(rest.len());
    loop {
        let (character, after) = match rest {
            [] => return Some(characters),
            [b'"', b'"', after @ ..] => (b'"'.into(), after),
            [b'\\', b'u', after @ ..] => escape(after)?,
            [byte @ 1..128, after @ ..] => ((*byte).into(), after),
            _ => return None,
        };
        characters.push(character);
        rest = after;
    }
}
