//! Splits a script into parentheses and words.

use wide::u8x16;

use super::{Fault, Parsed};

/// A token other than a parenthesis: a symbol, keyword or literal, exactly as written.
#[derive(Clone, Copy)]
pub struct Word<'a> {
    pub text: &'a [u8],
    /// The first 16 bytes, padded with zeros. Most words are interned by this alone.
    pub prefix: u128,
}

impl<'a> Word<'a> {
    pub fn new(text: &'a [u8]) -> Word<'a> {
        let mut prefix = [0; 16];
        let length = text.len().min(16);
        prefix[..length].copy_from_slice(&text[..length]);
        Word { text, prefix: u128::from_le_bytes(prefix) }
    }
}

/// A cursor over a script. Copy it to look ahead.
#[derive(Clone, Copy)]
pub struct Lexer<'a> {
    text: &'a [u8],
    at: usize,
    /// Where the last line feed is that has text after it. Solvers end a comment only at a line feed.
    last_line_feed: usize,
}

/// The bytes that the standard allows in a symbol, and those that `extra` adds.
const fn symbol_bytes(extra: &[u8], beyond_ascii: bool) -> [bool; 256] {
    const MARKS: &[u8] = b"+-/*=%?!.$_~&^<>@";
    let mut table = [beyond_ascii; 256];
    let mut place = 0;
    while place < 128 {
        table[place] = (place as u8).is_ascii_alphanumeric();
        place += 1;
    }
    place = 0;
    while place < MARKS.len() + extra.len() {
        table[if place < MARKS.len() { MARKS[place] } else { extra[place - MARKS.len()] } as usize] = true;
        place += 1;
    }
    table
}

pub fn is_symbol_byte(byte: u8) -> bool {
    static TABLE: [bool; 256] = symbol_bytes(b"", false);
    TABLE[usize::from(byte)]
}

/// Bytes outside ASCII and a few more marks are not in the standard, but in real files.
pub fn is_tolerated_symbol(text: &[u8]) -> bool {
    static TABLE: [bool; 256] = symbol_bytes(b"',", true);
    text.iter().fold(true, |all, &byte| all & TABLE[usize::from(byte)])
}

/// Whether the standard lets `text` stand as a symbol without bars, reserved words aside.
pub fn is_simple_symbol(text: &[u8]) -> bool {
    text.first().is_some_and(|first| !first.is_ascii_digit()) && text.iter().all(|&byte| is_symbol_byte(byte))
}

#[inline]
fn is_space(byte: u8) -> bool {
    byte == b' ' || (b'\t'..=b'\r').contains(&byte)
}

#[inline(always)]
fn blanks_and_parentheses(bytes: u8x16) -> u8x16 {
    bytes.min(u8x16::splat(b' ')).simd_eq(bytes) | (bytes | u8x16::splat(1)).simd_eq(u8x16::splat(b')'))
}

/// A bit for each byte that ends a word.
#[inline]
fn delimiters(block: [u8; 16]) -> u32 {
    let bytes = u8x16::from_array(block);
    let is = |byte| bytes.simd_eq(u8x16::splat(byte));
    (blanks_and_parentheses(bytes) | is(b';') | is(b'"') | is(b'|')).to_bitmask()
}

const PREFIX_MASKS: [u128; 16] = {
    let mut masks = [0; 16];
    let mut length = 0;
    while length < 16 {
        masks[length] = (1 << (8 * length)) - 1;
        length += 1;
    }
    masks
};

impl<'a> Lexer<'a> {
    pub fn new(text: &'a [u8]) -> Lexer<'a> {
        Lexer { text, at: 0, last_line_feed: memchr::memrchr(b'\n', text.trim_ascii_end()).unwrap_or(0) }
    }

    #[inline]
    pub fn offset(&self) -> usize {
        self.at
    }

    /// The text from `start` up to the cursor.
    pub fn since(&self, start: usize) -> &'a [u8] {
        &self.text[start..self.at]
    }

    pub fn rest(&self) -> &'a [u8] {
        &self.text[self.at..]
    }

    /// Steps over bytes that the caller has looked at.
    #[inline]
    pub fn advance(&mut self, bytes: usize) {
        self.at += bytes;
    }

    /// Gives back the end of the last word.
    pub fn retreat(&mut self, bytes: usize) {
        self.at -= bytes;
    }

    /// Skips layout and comments, and returns the first byte of the next token.
    #[inline(always)]
    pub fn peek(&mut self) -> Option<u8> {
        // One space or none is the rule, and which of them is hard to predict.
        let Some(&[first, second]) = self.text.get(self.at..self.at + 2) else { return self.skip_layout() };
        self.at += usize::from(first == b' ');
        let byte = std::hint::select_unpredictable(first == b' ', second, first);
        if byte <= b' ' {
            return self.skip_layout();
        }
        if byte == b';' { self.skip_layout() } else { Some(byte) }
    }

    fn skip_layout(&mut self) -> Option<u8> {
        loop {
            let byte = *self.text.get(self.at)?;
            if is_space(byte) {
                self.at += 1;
                while let Some(&block) = self.rest().first_chunk::<16>() {
                    let run = u8x16::from_array(block).simd_eq(u8x16::splat(b' ')).to_bitmask().trailing_ones();
                    self.at += run as usize;
                    if run < 16 {
                        break;
                    }
                }
            } else if byte == b';' {
                let end = self.at + memchr::memchr2(b'\n', b'\r', self.rest()).unwrap_or(self.rest().len());
                if self.is_disputed_comment_end(end) {
                    return Some(byte);
                }
                self.at = end;
            } else {
                return Some(byte);
            }
        }
    }

    /// Whether the standard ends a comment at `end`, with text to come that solvers take for more of it.
    fn is_disputed_comment_end(&self, end: usize) -> bool {
        end < self.last_line_feed
            && self.text[end] == b'\r'
            && !matches!(self.text[end..].iter().find(|&&byte| byte == b'\n' || !is_space(byte)), Some(b'\n' | b';'))
    }

    /// Where the next command starts, if one comes before the end.
    pub fn next_command(&mut self) -> Option<usize> {
        while self.peek()? != b'(' {
            self.at += 1;
        }
        Some(self.at)
    }

    /// Consumes `byte` if it is the next token.
    #[inline(always)]
    pub fn eat(&mut self, byte: u8) -> bool {
        let found = self.peek() == Some(byte);
        self.at += usize::from(found);
        found
    }

    #[inline(always)]
    pub fn expect(&mut self, byte: u8) -> Parsed<()> {
        if self.eat(byte) { Ok(()) } else { Err(self.unexpected(if byte == b'(' { "`(`" } else { "`)`" })) }
    }

    #[cold]
    pub fn unexpected(&self, wanted: &str) -> Fault {
        let mut ahead = *self;
        let next = ahead.peek();
        let offset = ahead.at;
        let found = match next {
            None => return Fault::new(offset, format!("the file is truncated: it ends where {wanted} should follow")),
            Some(byte @ (b'(' | b')')) => format!("`{}`", byte as char),
            Some(b';') => {
                let message = "a lone carriage return ends this comment by the standard, but not for solvers";
                return Fault::new(offset, message);
            }
            Some(byte) if byte < b' ' => format!("the control character 0x{byte:02x}"),
            Some(_) => match ahead.word() {
                Ok(word) => format!("`{}`", super::excerpt(word.text)),
                Err(fault) => return fault,
            },
        };
        Fault::new(offset, format!("expected {wanted}, found {found}"))
    }

    /// The text up to the next blank or parenthesis, if that is under 16 bytes. It is the word at the cursor if it
    /// is a whole word at all, which only a caller that has met it before can tell.
    #[inline(always)]
    pub fn short_run(&self) -> Option<Word<'a>> {
        let rest = self.text.get(self.at..self.at + 16)?;
        let block: [u8; 16] = rest.try_into().ok()?;
        let ends = std::num::NonZero::new(blanks_and_parentheses(u8x16::from_array(block)).to_bitmask() as u16)?;
        let length = ends.trailing_zeros() as usize;
        Some(Word { text: &rest[..length], prefix: u128::from_le_bytes(block) & PREFIX_MASKS[length] })
    }

    /// Reads the word at the cursor, which [`Lexer::peek`] has placed.
    #[inline(always)]
    pub fn word(&mut self) -> Parsed<Word<'a>> {
        let rest = self.rest();
        if let Some(&block) = rest.first_chunk::<16>() {
            let length = delimiters(block).trailing_zeros() as usize;
            if (1..16).contains(&length) {
                self.at += length;
                return Ok(Word { text: &rest[..length], prefix: u128::from_le_bytes(block) & PREFIX_MASKS[length] });
            }
        }
        self.long_or_quoted_word()
    }

    fn long_or_quoted_word(&mut self) -> Parsed<Word<'a>> {
        let rest = self.rest();
        let unclosed = |what| Fault::new(self.at, format!("the file is truncated: this {what} is never closed"));
        let mut length = 0;
        match rest.first() {
            Some(b'|') => {
                length = 2 + memchr::memchr(b'|', &rest[1..]).ok_or_else(|| unclosed("quoted symbol"))?;
                if rest[length - 2] == b'\\' {
                    return Err(Fault::new(
                        self.at + length - 2,
                        "solvers disagree on whether `\\|` ends a quoted symbol",
                    ));
                }
                if self.text[..self.at].ends_with(b"#") {
                    return Err(Fault::new(self.at - 1, "z3's `#| |#` comments are not supported"));
                }
            }
            Some(b'"') => {
                // A doubled quote stands for one, and the literal goes on.
                while rest.get(length) == Some(&b'"') {
                    length +=
                        2 + memchr::memchr(b'"', &rest[length + 1..]).ok_or_else(|| unclosed("string literal"))?;
                }
            }
            _ => loop {
                let tail = &rest[length..];
                let block = tail.first_chunk().copied().unwrap_or_else(|| Word::new(tail).prefix.to_le_bytes());
                let run = delimiters(block).trailing_zeros().min(16) as usize;
                length += run;
                if run < 16 {
                    break;
                }
            },
        }
        if length == 0 {
            return Err(self.unexpected("a symbol or literal"));
        }
        self.at += length;
        let text = &rest[..length];
        Ok(match rest.first_chunk::<16>() {
            Some(&block) => {
                Word { text, prefix: u128::from_le_bytes(block) & PREFIX_MASKS.get(length).unwrap_or(&u128::MAX) }
            }
            None => Word::new(text),
        })
    }

    #[inline]
    pub fn next_word(&mut self) -> Parsed<Word<'a>> {
        self.peek();
        self.word()
    }

    /// Steps over one s-expression, showing `visit` each of its tokens.
    pub fn walk_expression(&mut self, mut visit: impl FnMut(&'a [u8])) -> Parsed<()> {
        let mut depth = 0usize;
        loop {
            match self.peek() {
                Some(b'(') => {
                    depth += 1;
                    self.at += 1;
                    visit(b"(");
                }
                Some(b')') if depth > 0 => {
                    depth -= 1;
                    self.at += 1;
                    visit(b")");
                }
                None if depth > 0 => return Err(self.unexpected("`)`")),
                _ => visit(self.word()?.text),
            }
            if depth == 0 {
                return Ok(());
            }
        }
    }

    /// Appends one s-expression to `out`, with a single space between tokens.
    pub fn copy_expression(&mut self, out: &mut Vec<u8>) -> Parsed<()> {
        self.walk_expression(|token| {
            if token != b")" && out.last().is_some_and(|&last| last != b'(') {
                out.push(b' ');
            }
            out.extend_from_slice(token);
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn tokens(text: &str) -> Vec<String> {
        let mut found = Vec::new();
        Lexer::new(text.as_bytes()).walk_expression(|token| found.push(String::from_utf8_lossy(token).into())).unwrap();
        found
    }

    #[test]
    fn delimiters_inside_quotes_are_text() {
        assert_eq!(tokens("(a|b ;)|\"x\"\"(\"; c\rd)"), ["(", "a", "|b ;)|", "\"x\"\"(\"", "d", ")"]);
    }

    #[test]
    fn words_of_every_length_get_the_same_prefix_at_any_distance_from_the_end() {
        for length in 1..50 {
            for padding in 0..20 {
                let text = format!("{}{}", "w".repeat(length), " ".repeat(padding));
                let word = Lexer::new(text.as_bytes()).next_word().unwrap();
                assert_eq!(word.text.len(), length);
                assert_eq!(word.prefix, Word::new(word.text).prefix);
            }
        }
    }
}
