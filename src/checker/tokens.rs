//! Tokens. Where solvers would cut a text differently, it is not cut at all.

use super::{Understood, quoted};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Token<'a> {
    Open,
    Close,
    /// A symbol, number or keyword; its user checks the spelling.
    Word(&'a [u8]),
    /// What stands between bars.
    Barred(&'a [u8]),
    /// What stands between quotes.
    Text(&'a [u8]),
    End,
}

impl Token<'_> {
    pub fn unexpected(self, wanted: &str) -> String {
        let found = match self {
            Token::Open => quoted(b"("),
            Token::Close => quoted(b")"),
            Token::Word(text) | Token::Barred(text) | Token::Text(text) => quoted(text),
            Token::End => "the end".into(),
        };
        format!("expected {wanted}, found {found}")
    }
}

/// A copy serves to look ahead.
#[derive(Clone, Copy, Default)]
pub struct Tokens<'a> {
    text: &'a [u8],
    position: usize,
    /// Where the last token starts.
    pub start: usize,
}

impl<'a> Tokens<'a> {
    pub fn new(text: &'a [u8]) -> Self {
        Tokens { text, position: 0, start: 0 }
    }

    /// The first byte of the next token.
    pub fn peek(&mut self) -> Understood<Option<u8>> {
        loop {
            match &self.text[self.position..] {
                [byte, ..] if is_blank(*byte) => self.position += 1,
                rest @ [b';', ..] => {
                    let comment = &rest[..memchr::memchr(b'\n', rest).unwrap_or(rest.len())];
                    if comment.trim_ascii_end().contains(&b'\r') {
                        self.start = self.position;
                        return Err("solvers disagree on whether a lone carriage return ends this comment".into());
                    }
                    self.position += comment.len();
                }
                rest => return Ok(rest.first().copied()),
            }
        }
    }

    pub fn next(&mut self) -> Understood<Token<'a>> {
        let first = self.peek()?;
        self.start = self.position;
        let rest = &self.text[self.position..];
        let (token, length) = match first {
            None => (Token::End, 0),
            Some(b'(') => (Token::Open, 1),
            Some(b')') => (Token::Close, 1),
            Some(b'|') => barred(&rest[1..]).map(|inner| (Token::Barred(inner), inner.len() + 2))?,
            Some(b'"') => string(&rest[1..]).map(|inner| (Token::Text(inner), inner.len() + 2))?,
            Some(_) => word(rest).map(|word| (Token::Word(word), word.len()))?,
        };
        self.position += length;
        Ok(token)
    }

    /// Takes the parenthesis `byte` if it comes next.
    pub fn eat(&mut self, byte: u8) -> Understood<bool> {
        let is_next = self.peek()? == Some(byte);
        self.position += usize::from(is_next);
        Ok(is_next)
    }

    /// Takes `(` and `word` if they come next.
    pub fn eat_opening(&mut self, word: &[u8]) -> Understood<bool> {
        let mut ahead = *self;
        let is_next = ahead.eat(b'(')? && ahead.next()? == Token::Word(word);
        if is_next {
            *self = ahead;
        }
        Ok(is_next)
    }

    pub fn open(&mut self) -> Understood<()> {
        if self.eat(b'(')? { Ok(()) } else { Err(self.next()?.unexpected("`(`")) }
    }

    pub fn close(&mut self) -> Understood<()> {
        if self.eat(b')')? { Ok(()) } else { Err(self.next()?.unexpected("`)`")) }
    }

    pub fn is_at_close(&mut self) -> Understood<bool> {
        Ok(self.peek()? == Some(b')'))
    }

    pub fn word(&mut self) -> Understood<&'a [u8]> {
        match self.next()? {
            Token::Word(word) => Ok(word),
            other => Err(other.unexpected("a word")),
        }
    }

    /// A symbol, without bars.
    pub fn symbol(&mut self) -> Understood<&'a [u8]> {
        match self.next()? {
            Token::Word(word) if is_symbol(word) => Ok(word),
            Token::Barred(name) => barred_name(name),
            other => Err(other.unexpected("a symbol")),
        }
    }

    pub fn number(&mut self) -> Understood<u32> {
        let word = self.word()?;
        let number = str::from_utf8(word).ok().filter(|_| is_numeral(word)).and_then(|digits| digits.parse().ok());
        number.ok_or_else(|| Token::Word(word).unexpected("a numeral below 2^32"))
    }

    /// Steps over one s-expression, which must not define a label. Returns its text.
    pub fn skip(&mut self) -> Understood<&'a [u8]> {
        self.peek()?;
        let (start, mut depth) = (self.position, 0usize);
        loop {
            match self.next()? {
                Token::Open => depth += 1,
                Token::Close if depth > 0 => depth -= 1,
                token @ (Token::Close | Token::End) => return Err(token.unexpected("a value")),
                Token::Word(b":named") => return Err("a label in this place".into()),
                _ => {}
            }
            if depth == 0 {
                return Ok(&self.text[start..self.position]);
            }
        }
    }

    /// Steps over everything before the `)` of the list that is open.
    pub fn skip_rest(&mut self) -> Understood<()> {
        while !self.is_at_close()? {
            self.skip()?;
        }
        Ok(())
    }
}

fn is_blank(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t' | b'\n' | b'\r')
}

fn word(rest: &[u8]) -> Understood<&[u8]> {
    let ends = |&byte: &u8| is_blank(byte) || matches!(byte, b'(' | b')' | b';' | b'"' | b'|');
    // A keyword or a literal may follow without a blank.
    let length = rest[1..].iter().position(|byte| ends(byte) || matches!(byte, b':' | b'#'));
    match rest.split_at(length.map_or(rest.len(), |length| length + 1)) {
        (b"#", [b'|', ..]) => Err("`#|` opens a comment for z3 alone".into()),
        (word, _) => Ok(word),
    }
}

fn barred(rest: &[u8]) -> Understood<&[u8]> {
    match &rest[..memchr::memchr(b'|', rest).ok_or("this symbol has no end")?] {
        [.., b'\\'] => Err("solvers disagree on whether `\\|` ends a symbol".into()),
        inner => Ok(inner),
    }
}

/// z3 ends a name at a zero byte, and some of its versions read `\\` as one backslash.
pub fn barred_name(name: &[u8]) -> Understood<&[u8]> {
    if name.contains(&0) || name.windows(2).any(|pair| pair == br"\\") {
        return Err(format!("solvers disagree on which name {} is", quoted(name)));
    }
    Ok(name)
}

fn string(rest: &[u8]) -> Understood<&[u8]> {
    let mut end = 0;
    loop {
        end += memchr::memchr(b'"', &rest[end..]).ok_or("this string has no end")?;
        if rest.get(end + 1) != Some(&b'"') {
            return Ok(&rest[..end]);
        }
        end += 2;
    }
}

pub fn is_numeral(word: &[u8]) -> bool {
    !word.is_empty() && word.iter().all(u8::is_ascii_digit)
}

pub fn is_reserved(word: &[u8]) -> bool {
    matches!(word, b"_" | b"!" | b"as" | b"let" | b"forall" | b"exists" | b"match")
}

/// The standard's simple symbols, and z3's with a comma. z3 reads `-1x` as a number and a symbol.
pub fn is_symbol(word: &[u8]) -> bool {
    let is_allowed = |byte: &u8| byte.is_ascii_alphanumeric() || b"_.!$?@-~%^&*+=<>/,".contains(byte);
    !matches!(word, [] | [b'0'..=b'9', ..] | [b'-', b'0'..=b'9', ..])
        && word.iter().all(is_allowed)
        && !is_reserved(word)
}
