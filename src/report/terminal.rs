//! Text that fits the terminal. What goes to a pipe or a file stays whole.

use std::borrow::Cow;
use std::io::{self, IsTerminal, Write};

use tabled::grid::util::string::get_char_width;

use super::printable;

/// Nothing sensible can be shown in fewer columns.
const NARROWEST: usize = 40;

/// A path is not cut to fewer columns than this.
pub const SHORTEST_PATH: usize = 24;

/// The columns of the terminal on standard output, if there is one.
pub fn terminal_width() -> Option<usize> {
    const USUAL: usize = 80;
    io::stdout().is_terminal().then(|| {
        let measured = terminal_size::terminal_size_of(io::stdout()).map(|(width, _)| width.0.into());
        let declared = || std::env::var("COLUMNS").ok()?.parse().ok();
        measured.or_else(declared).unwrap_or(USUAL).max(NARROWEST)
    })
}

/// The columns that printable text takes.
pub fn width_of(text: &str) -> usize {
    if text.is_ascii() { text.len() } else { text.chars().map(get_char_width).sum() }
}

/// The bytes of as many of `characters` as fit in `room` columns.
fn fitting(characters: impl Iterator<Item = char>, room: usize) -> usize {
    let (mut columns, mut bytes) = (0, 0);
    for character in characters {
        columns += get_char_width(character);
        if columns > room {
            break;
        }
        bytes += character.len_utf8();
    }
    bytes
}

/// Cuts the middle out of a name that is wider than `room`. Its start tells the family, and its end the file.
pub fn shortened(name: &str, room: usize) -> Cow<'_, str> {
    if width_of(name) <= room {
        return Cow::Borrowed(name);
    }
    let room = room.saturating_sub(1);
    let file = name.rfind('/').map_or(0, |slash| width_of(&name[slash..]));
    let end = file.clamp(room / 2, room - room / 4);
    let (start, end) = (fitting(name.chars(), room - end), fitting(name.chars().rev(), end));
    Cow::Owned(format!("{}…{}", &name[..start], &name[name.len() - end..]))
}

/// Lines of at most `room` columns, broken at a blank or after a slash where there is one.
pub fn wrapped(mut text: &str, room: usize) -> Vec<&str> {
    let mut lines = Vec::new();
    loop {
        let most = fitting(text.chars(), room.max(2));
        if most == text.len() {
            lines.push(text);
            return lines;
        }
        let blank = if text[most..].starts_with(' ') { Some(most) } else { text[..most].rfind(' ') };
        let slash = || text[..most].rfind('/').map(|slash| slash + 1);
        let (line, rest) = text.split_at(blank.filter(|&blank| blank > most / 4).or_else(slash).unwrap_or(most));
        lines.push(line.trim_end());
        text = rest.trim_start_matches(' ');
    }
}

/// Writes prose after `indent` blanks, on as many lines as the terminal needs.
pub fn write_wrapped(out: &mut dyn Write, indent: usize, text: &str) -> io::Result<()> {
    let room = terminal_width().map_or(usize::MAX, |width| width.saturating_sub(indent));
    wrapped(&printable(text), room).iter().try_for_each(|line| writeln!(out, "{:indent$}{line}", ""))
}

/// Writes paths so that they fit a terminal: their common folder once, and each without it.
pub struct Paths {
    width: Option<usize>,
    /// Empty, or with a slash at its end.
    folder: String,
}

impl Paths {
    /// `paths` are all that will be written.
    pub fn of(paths: impl IntoIterator<Item = impl AsRef<str>>) -> Paths {
        Paths::within(terminal_width(), paths)
    }

    /// For paths that keep their folders.
    pub fn unrelated() -> Paths {
        Paths { width: terminal_width(), folder: String::new() }
    }

    pub(super) fn within(width: Option<usize>, paths: impl IntoIterator<Item = impl AsRef<str>>) -> Paths {
        let mut paths = paths.into_iter().filter(|path| !path.as_ref().is_empty());
        let Some(first) = width.and_then(|_| paths.next()) else { return Paths { width, folder: String::new() } };
        let (mut folder, mut count) = (folder_of(first.as_ref()), 1);
        for path in paths {
            while !path.as_ref().starts_with(folder) {
                folder = folder_of(&folder[..folder.len() - 1]);
            }
            count += 1;
        }
        let is_worth_a_line = folder != "/" && (count > 1 || width_of(first.as_ref()) > SHORTEST_PATH);
        Paths { width, folder: if is_worth_a_line { folder.into() } else { String::new() } }
    }

    /// Names the common folder, if the paths will be written without it.
    pub fn write_folder(&self, out: &mut dyn Write) -> io::Result<()> {
        let Some(width) = self.width.filter(|_| !self.folder.is_empty()) else { return Ok(()) };
        let folder = printable(&self.folder);
        let mut labelled = ["In "].into_iter().chain(std::iter::repeat("   ")).zip(wrapped(&folder, width - 3));
        labelled.try_for_each(|(label, line)| writeln!(out, "{label}{line}"))
    }

    pub(super) fn below<'p>(&self, path: &'p str) -> &'p str {
        path.strip_prefix(&self.folder).unwrap_or(path)
    }

    /// Writes a path between two texts. If that is too wide, the second text goes on the next line.
    pub fn write_line(&self, out: &mut dyn Write, before: &str, path: &str, after: &str) -> io::Result<()> {
        let [before, path, after] = [before, self.below(path), after].map(printable);
        let room = self.width.map_or(usize::MAX, |width| width.saturating_sub(width_of(&before)));
        let beside = room.saturating_sub(width_of(&after));
        if width_of(&path) <= beside || (beside >= SHORTEST_PATH && width_of(&after) <= SHORTEST_PATH) {
            return writeln!(out, "{before}{}{after}", shortened(&path, beside));
        }
        let indent = width_of(&before).min(NARROWEST / 4) + 2;
        if room < SHORTEST_PATH {
            write_wrapped(out, 0, before.trim_end())?;
            self.write_line(out, &" ".repeat(indent), &path, "")?;
        } else {
            writeln!(out, "{before}{}", shortened(&path, room))?;
        }
        match after.trim_start_matches([' ', ',', ':']) {
            "" => Ok(()),
            rest => write_wrapped(out, indent, rest),
        }
    }
}

fn folder_of(path: &str) -> &str {
    &path[..path.rfind('/').map_or(0, |slash| slash + 1)]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_loses_its_middle_and_wide_letters_count_twice() {
        assert_eq!(shortened("QF_LIA/family/deep/below/file.smt2", 24), "QF_LIA/famil…w/file.smt2");
        assert_eq!(shortened("日本語日本語日本語", 9), "日本…本語");
    }

    #[test]
    fn lines_break_at_blanks_then_slashes_then_anywhere() {
        assert_eq!(wrapped("one two a/long/pathname", 7), ["one two", "a/long/", "pathnam", "e"]);
    }

    #[test]
    fn the_common_folder_is_made_of_whole_names() {
        let folder = |width| Paths::within(width, ["lib/ab/x.smt2", "", "lib/abc/y.smt2"]).folder;
        assert_eq!([folder(Some(80)), folder(None)], ["lib/", ""]);
    }
}
