//! One spelling for each literal value.

use num_bigint::BigUint;

use crate::limits;

pub fn is_numeral(text: &[u8]) -> bool {
    !text.is_empty() && text.iter().all(u8::is_ascii_digit)
}

pub fn small_number(text: &[u8]) -> Option<u32> {
    let append = |value: u32, digit: &u8| value.checked_mul(10)?.checked_add(u32::from(digit - b'0'));
    if is_numeral(text) { text.iter().try_fold(0, append) } else { None }
}

pub fn without_leading_zeros(digits: &[u8]) -> &[u8] {
    &digits[digits.iter().position(|&digit| digit != b'0').unwrap_or(digits.len().saturating_sub(1))..]
}

/// Spells a numeral or decimal as a decimal, or returns `None` if it is neither.
pub fn decimal(text: &[u8]) -> Option<Vec<u8>> {
    let (whole, fraction) = memchr::memchr(b'.', text).map_or((text, &[][..]), |dot| (&text[..dot], &text[dot + 1..]));
    if !is_numeral(whole) || !fraction.iter().all(u8::is_ascii_digit) {
        return None;
    }
    let fraction = fraction.iter().rposition(|&digit| digit != b'0').map_or(&b"0"[..], |last| &fraction[..=last]);
    Some([without_leading_zeros(whole), b".", fraction].concat())
}

pub fn check_width(width: Option<u32>) -> Result<u32, String> {
    match width {
        Some(0) => Err("a bit-vector has at least one bit".into()),
        Some(width) if width <= limits::BIT_WIDTH => Ok(width),
        _ => Err(format!("a bit-vector is wider than the limit of {} bits", limits::BIT_WIDTH)),
    }
}

/// Spells a bit-vector value. The text is never much longer than `digits`, whatever the width.
pub fn bit_vector(digits: &[u8], radix: u32, width: Option<u32>) -> Result<Vec<u8>, String> {
    let width = check_width(width)?;
    if digits.is_empty() || !digits.iter().all(|&digit| char::from(digit).is_digit(radix)) {
        return Err("this bit-vector literal has a wrong digit".into());
    }
    let digits = without_leading_zeros(digits);
    // 10^n < 2^(10n/3): a decimal this short fits as it stands.
    if radix == 10 && width > 8 && digits.len() * 10 <= width as usize * 3 {
        return Ok([b"(_ bv", digits, b" ", itoa::Buffer::new().format(width).as_bytes(), b")"].concat());
    }
    if digits.len() > limits::CONVERTED_DIGITS {
        return Err(format!("a bit-vector literal has more than the limit of {} digits", limits::CONVERTED_DIGITS));
    }
    let mut value = BigUint::parse_bytes(digits, radix).unwrap_or_default();
    if value.bits() > u64::from(width) {
        value &= (BigUint::from(1u8) << width) - 1u8;
    }
    Ok(match width {
        4 | 8 => format!("#x{value:0digits$x}", digits = width as usize / 4),
        ..8 => format!("#b{value:0digits$b}", digits = width as usize),
        _ => format!("(_ bv{value} {width})"),
    }
    .into_bytes())
}

/// The width of a bit-vector literal in any of its spellings.
pub fn bit_vector_width(text: &[u8]) -> Option<u32> {
    match text {
        [b'#', b'x', digits @ ..] => u32::try_from(digits.len() * 4).ok(),
        [b'#', b'b', digits @ ..] => u32::try_from(digits.len()).ok(),
        [inner @ .., b')'] => small_number(inner.rsplit(|&byte| byte == b' ').next()?),
        _ => None,
    }
}

const LAST_CHARACTER: u32 = 0x2_ffff;

fn code_point(digits: &[u8]) -> Option<u32> {
    let append = |value: u32, &digit: &u8| Some(value * 16 + char::from(digit).to_digit(16)?);
    if (1..=5).contains(&digits.len()) {
        digits.iter().try_fold(0, append).filter(|&code| code <= LAST_CHARACTER)
    } else {
        None
    }
}

/// The character that an escape sequence at the start of `text` stands for, and its length.
fn escape(text: &[u8]) -> Option<(u32, usize)> {
    let body = text.strip_prefix(b"\\u")?;
    match body.strip_prefix(b"{") {
        Some(braced) => {
            let digits = braced.iter().take(6).position(|&byte| byte == b'}')?;
            Some((code_point(&braced[..digits])?, digits + 4))
        }
        None => Some((code_point(body.get(..4)?)?, 6)),
    }
}

fn push_character(out: &mut Vec<u8>, code: u32) {
    match u8::try_from(code) {
        Ok(b'"') => out.extend(b"\"\""),
        Ok(byte @ b' '..=b'~') if byte != b'\\' => out.push(byte),
        _ => {
            out.extend(b"\\u{");
            let digits = (0..=code.max(1).ilog2() / 4).rev().map(|place| code >> (4 * place) & 15);
            out.extend(digits.map(|digit| b"0123456789abcdef"[digit as usize]));
            out.push(b'}');
        }
    }
}

/// Spells a string literal, given with its quotes.
///
/// Bytes outside ASCII stay as they are: the standard gives them no meaning, and solvers disagree.
pub fn string(quoted: &[u8]) -> Vec<u8> {
    let mut rest = &quoted[1..quoted.len() - 1];
    let mut out = Vec::with_capacity(quoted.len() + 16);
    out.push(b'"');
    while let Some(&byte) = rest.first() {
        let (code, length) = escape(rest).unwrap_or((byte.into(), if byte == b'"' { 2 } else { 1 }));
        if byte.is_ascii() {
            push_character(&mut out, code);
        } else {
            out.push(byte);
        }
        rest = &rest[length..];
    }
    out.push(b'"');
    out
}

/// Whether a literal has an escape for a character that does not fit a byte.
pub fn has_wide_character(text: &[u8]) -> bool {
    memchr::memchr_iter(b'\\', text).any(|place| escape(&text[place..]).is_some_and(|(code, _)| code > 0xff))
}

/// The string literal for the index of `(_ char #xH)`.
pub fn character(index: &[u8]) -> Option<Vec<u8>> {
    let mut out = vec![b'"'];
    push_character(&mut out, code_point(index.strip_prefix(b"#x")?)?);
    out.push(b'"');
    Some(out)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bit_vectors_have_one_spelling() {
        for width in 1..70u32 {
            for value in [0u128, 1, 9, 99, 255, 999, 1023, 1 << 63, u128::from(u64::MAX)] {
                let reduced = value % (1 << width);
                let from_binary = bit_vector(format!("{reduced:b}").as_bytes(), 2, Some(width)).unwrap();
                assert_eq!(bit_vector(format!("0{value}").as_bytes(), 10, Some(width)).unwrap(), from_binary);
                assert_eq!(bit_vector_width(&from_binary), Some(width));
            }
        }
        assert!(bit_vector(b"0", 10, small_number(b"4000000000")).unwrap_err().contains("limit"));
    }

    #[test]
    fn only_the_standard_escapes_are_decoded() {
        assert_eq!(string(br#""\u{61}\u0062""\u{22}""#), br#""ab""""""#);
        assert_eq!(string(br#""\u{5c}u{61}""#), br#""\u{5c}u{61}""#);
        assert_eq!(string(br#""\u{30000}\u{}\n""#), br#""\u{5c}u{30000}\u{5c}u{}\u{5c}n""#);
        assert_ne!(string(b"\"\xe9\""), string(br#""\u{e9}""#));
    }

    #[test]
    fn decimals_lose_idle_zeros() {
        assert_eq!(decimal(b"002.500").unwrap(), b"2.5");
        assert_eq!(decimal(b"20").unwrap(), b"20.0");
        assert_eq!(decimal(b"0.00").unwrap(), b"0.0");
        assert_eq!(decimal(b"1.2.3"), None);
    }
}
