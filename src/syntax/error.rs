//! Errors in a script, and where they are.

/// Why a script was refused, and where.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize, thiserror::Error)]
#[error("{line}:{column}: {message}")]
#[non_exhaustive]
pub struct ScriptError {
    /// The line, from 1.
    pub line: u32,
    /// The column in characters, from 1.
    pub column: u32,
    /// The cause.
    pub message: String,
}

impl ScriptError {
    /// An error about the file as a whole.
    pub(crate) fn at_start(message: impl Into<String>) -> ScriptError {
        ScriptError { line: 1, column: 1, message: message.into() }
    }
}

/// An error at a byte offset. It is boxed so that the reader's results stay in registers.
#[derive(Debug)]
pub struct Fault(Box<(usize, String)>);

pub type Parsed<T> = Result<T, Fault>;

impl Fault {
    #[cold]
    pub fn new(offset: usize, message: impl Into<String>) -> Fault {
        Fault(Box::new((offset, message.into())))
    }

    /// The same fault, with its likely reason in front.
    pub fn explained(self, reason: &str) -> Fault {
        let (offset, message) = *self.0;
        Fault::new(offset, format!("{reason} ({message})"))
    }

    pub fn locate(self, text: &[u8]) -> ScriptError {
        let (offset, message) = *self.0;
        let before = &text[..offset.min(text.len())];
        let line_start = memchr::memrchr2(b'\n', b'\r', before).map_or(0, |end| end + 1);
        let column =
            before[line_start..].utf8_chunks().map(|chunk| chunk.valid().chars().count() + chunk.invalid().len());
        ScriptError { line: line_ends(before).count() as u32 + 1, column: column.sum::<usize>() as u32 + 1, message }
    }
}

/// Where each line ends, whether by LF, CRLF or CR.
fn line_ends(text: &[u8]) -> impl Iterator<Item = usize> {
    memchr::memchr2_iter(b'\n', b'\r', text).filter(|&at| text[at] == b'\n' || text.get(at + 1) != Some(&b'\n'))
}

/// Line numbers for many offsets into one text.
pub struct Lines(Vec<usize>);

impl Lines {
    pub fn of(text: &[u8]) -> Lines {
        Lines(line_ends(text).collect())
    }

    pub fn number(&self, offset: usize) -> usize {
        self.0.partition_point(|&end| end < offset) + 1
    }
}

/// The start of a user's text, short enough for a message, and with what cannot be seen spelled out.
pub fn excerpt(text: &[u8]) -> String {
    const LENGTH: usize = 60;
    let mut shown = String::new();
    for character in String::from_utf8_lossy(&text[..text.len().min(LENGTH)]).chars() {
        if is_invisible(character) {
            shown += &format!("<U+{:04X}>", u32::from(character));
        } else {
            shown.push(character);
        }
    }
    if text.len() > LENGTH { shown + "..." } else { shown }
}

/// The first character beyond ASCII that shows as a space or not at all, and its offset.
pub fn invisible_character(text: &[u8]) -> Option<(usize, char)> {
    text.utf8_chunks().next()?.valid().char_indices().find(|&(_, character)| is_invisible(character))
}

fn is_invisible(character: char) -> bool {
    !character.is_ascii()
        && (character.is_whitespace()
            || character.is_control()
            || matches!(
                character,
                '\u{ad}' | '\u{34f}' | '\u{61c}' | '\u{115f}' | '\u{1160}' | '\u{180e}' | '\u{3164}'
            )
            || matches!(character, '\u{200b}'..='\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2060}'..='\u{206f}')
            || matches!(character, '\u{fe00}'..='\u{fe0f}' | '\u{feff}' | '\u{e0000}'..='\u{e0fff}'))
}
