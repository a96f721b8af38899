//! Text as editors save it, turned into bytes that extend ASCII.

use crate::syntax::{Fault, ScriptError};

pub const LFS_POINTER: &[u8] = b"version https://git-lfs.github.com/spec/";
pub const LFS_ADVICE: &str = "this is a Git LFS pointer, not the file itself; run `git lfs pull`";

const UTF8_MARK: &[u8] = b"\xef\xbb\xbf";

/// How a file spells its characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    /// UTF-8, Latin-1 or anything else that extends ASCII.
    Bytes,
    /// UTF-16 or UTF-32.
    Wide { unit_bytes: usize, big_endian: bool },
}

impl Encoding {
    /// Goes by the byte-order mark, or else by the zero bytes of the first character, which is ASCII in any script.
    pub fn of(raw: &[u8]) -> Encoding {
        let (unit_bytes, big_endian) = match raw {
            [0xff, 0xfe, 0, 0, ..] | [b'\t'..=b';', 0, 0, 0, ..] => (4, false),
            [0, 0, 0xfe, 0xff, ..] | [0, 0, 0, b'\t'..=b';', ..] => (4, true),
            [0xff, 0xfe, ..] | [b'\t'..=b';', 0, ..] => (2, false),
            [0xfe, 0xff, ..] | [0, b'\t'..=b';', ..] => (2, true),
            _ => return Encoding::Bytes,
        };
        Encoding::Wide { unit_bytes, big_endian }
    }
}

/// The script in `raw`, without byte-order marks, and with UTF-16 and UTF-32 turned into UTF-8.
pub fn decode(raw: Vec<u8>) -> Result<Vec<u8>, ScriptError> {
    let mut text = match Encoding::of(&raw) {
        Encoding::Bytes => raw,
        Encoding::Wide { unit_bytes, big_endian } => narrow(&raw, unit_bytes, big_endian)?,
    };
    let marks = text.chunks(UTF8_MARK.len()).take_while(|&chunk| chunk == UTF8_MARK).count();
    text.drain(..marks * UTF8_MARK.len());
    // DOS editors end a file with Ctrl-Z.
    text.pop_if(|&mut last| last == 0x1a);
    match impostor(&text) {
        Some(what) => Err(ScriptError::at_start(what)),
        None => Ok(text),
    }
}

/// Names the files that get mistaken for scripts.
fn impostor(text: &[u8]) -> Option<&'static str> {
    let start = text.trim_ascii_start();
    let starts_with = |tag: &[u8]| start.get(..tag.len()).is_some_and(|start| start.eq_ignore_ascii_case(tag));
    if text.starts_with(LFS_POINTER) {
        Some(LFS_ADVICE)
    } else if text.starts_with(b"PK\x03\x04") || text.get(257..263).is_some_and(|tag| tag == b"ustar\0") {
        Some("this is an archive, not a script")
    } else if starts_with(b"<!doctype html") || starts_with(b"<html") {
        Some("this is an HTML page, not a script; a download may have failed")
    } else if !matches!(start.first(), Some(b'(' | b';')) && text[..text.len().min(512)].contains(&0) {
        Some("this is a binary file, not a script")
    } else {
        None
    }
}

fn narrow(raw: &[u8], unit_bytes: usize, big_endian: bool) -> Result<Vec<u8>, ScriptError> {
    let append = |unit: u32, &byte: &u8| unit << 8 | u32::from(byte);
    let units = raw
        .chunks_exact(unit_bytes)
        .map(|bytes| if big_endian { bytes.iter().fold(0, append) } else { bytes.iter().rfold(0, append) });
    let mut text = String::with_capacity(raw.len() / unit_bytes);
    let mut push = |character: Option<char>| character.map(|character| text.push(character)).is_some();
    let is_valid = match unit_bytes {
        2 => char::decode_utf16(units.map(|unit| unit as u16)).map(Result::ok).all(&mut push),
        _ => units.map(char::from_u32).all(&mut push),
    };
    let problem = match (is_valid, raw.len() % unit_bytes) {
        (true, 0) => return Ok(text.into_bytes()),
        (true, _) => "the file is truncated inside a character of",
        (false, _) => "invalid character in",
    };
    Err(Fault::new(text.len(), format!("{problem} UTF-{}", unit_bytes * 8)).locate(text.as_bytes()))
}

#[cfg(test)]
mod tests {
    use super::*;

    const SCRIPT: &str = "; é 𝔹\n(check-sat)";

    #[test]
    fn every_unicode_encoding_gives_utf8_with_or_without_its_mark() {
        for text in [SCRIPT.to_owned(), format!("\u{feff}{SCRIPT}")] {
            let saved: [Vec<u8>; 5] = [
                text.clone().into_bytes(),
                text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
                text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
                text.chars().map(u32::from).flat_map(u32::to_le_bytes).collect(),
                text.chars().map(u32::from).flat_map(u32::to_be_bytes).collect(),
            ];
            for raw in saved {
                assert_eq!(decode(raw).unwrap(), SCRIPT.as_bytes());
            }
        }
    }

    #[test]
    fn broken_utf16_is_refused_where_it_breaks() {
        let lone_surrogate = decode(b"\xff\xfe;\0\n\0;\0\x00\xd8x\0".to_vec()).unwrap_err();
        assert_eq!(lone_surrogate.to_string(), "2:2: invalid character in UTF-16");
        assert!(decode(b"(\0a".to_vec()).unwrap_err().message.contains("truncated"));
    }
}
