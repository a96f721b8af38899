//! Users' text and figures, made fit for a terminal.

use std::borrow::Cow;

use crate::term::Status;

/// Escapes what would move the cursor, recolour the terminal or reverse the direction of text.
pub fn printable(text: &str) -> Cow<'_, str> {
    let is_unsafe = |c: char| c.is_control() || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    if !text.contains(is_unsafe) {
        return Cow::Borrowed(text);
    }
    let mut escaped = String::with_capacity(text.len() + 8);
    for character in text.chars() {
        if is_unsafe(character) {
            escaped.extend(character.escape_default());
        } else {
            escaped.push(character);
        }
    }
    Cow::Owned(escaped)
}

/// `1 file`, `2 files`, `3 classes`.
pub fn counted(count: usize, noun: &str) -> String {
    match (count, noun.strip_suffix('y')) {
        (1, _) => format!("1 {noun}"),
        (_, Some(stem)) => format!("{count} {stem}ies"),
        _ if noun.ends_with(['s', 'h']) => format!("{count} {noun}es"),
        _ => format!("{count} {noun}s"),
    }
}

/// A script's statuses, summed up if they are too many for a line.
pub fn brief(statuses: &[Status]) -> String {
    const LISTED: usize = 4;
    if statuses.len() <= LISTED {
        return Status::join(statuses);
    }
    let sums = [Status::Sat, Status::Unsat, Status::Unknown].into_iter().filter_map(|status| {
        let count = statuses.iter().filter(|&&other| other == status).count();
        (count > 0).then(|| format!("{count} {status}"))
    });
    sums.collect::<Vec<_>>().join(", ")
}

pub fn percent(part: usize, whole: usize) -> String {
    format!("{:.1}%", 100.0 * part as f64 / whole.max(1) as f64)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn control_characters_are_escaped_and_letters_are_not() {
        assert_eq!(printable("a\n\x1b[2Jü\u{202e}"), "a\\n\\u{1b}[2Jü\\u{202e}");
    }

    #[test]
    fn nouns_agree_with_their_count() {
        assert_eq!(
            [counted(1, "class"), counted(2, "class"), counted(0, "query")],
            ["1 class", "2 classes", "0 queries"]
        );
    }
}
