//! Aligned columns, within the width of a terminal if there is one.
//!
//! The *key* is the column that names a row. A table that is too wide gives way in steps: headings take two lines,
//! wide columns of text move below their rows, the key is shortened, and at last the columns are split over blocks.

use std::borrow::Cow;
use std::io::{self, Write};

use super::printable;
use super::table::is_figure;
use super::terminal::{Paths, SHORTEST_PATH, shortened, width_of, wrapped};
use crate::source::is_script;

const GAP: usize = 2;

/// Before what is written below a row.
const INDENT: usize = 4;

/// A column of text that is wider than this may move below its row.
const WIDE_TEXT: usize = 20;

/// Wide columns move below their rows until the key has this room.
const AMPLE_KEY: usize = 40;

struct Column<'t> {
    name: &'t str,
    /// The lines of the heading.
    heading: Vec<&'t str>,
    cells: Vec<Cow<'t, str>>,
    width: usize,
    is_path: bool,
    is_figures: bool,
}

impl<'t> Column<'t> {
    fn new(name: &'t str, cells: impl Iterator<Item = &'t str>, is_path: bool) -> Column<'t> {
        let cells: Vec<Cow<str>> = cells.map(printable).collect();
        let is_figures = cells.iter().all(|cell| cell.is_empty() || is_figure(cell.trim_end_matches('%')));
        let mut column = Column { name, heading: Vec::new(), cells, width: 0, is_path, is_figures };
        column.set_heading(Vec::from_iter((!name.is_empty()).then_some(name)));
        column
    }

    fn set_heading(&mut self, heading: Vec<&'t str>) {
        let texts = self.cells.iter().map(|cell| &**cell).chain(heading.iter().copied());
        self.width = texts.map(width_of).max().unwrap_or(0);
        self.heading = heading;
    }

    fn fold_heading(&mut self) {
        let is_widest = self.cells.iter().all(|cell| width_of(cell) < self.width);
        if let Some((first, rest)) = self.name.split_once(['_', ' ']).filter(|_| is_widest) {
            self.set_heading(vec![first, rest]);
        }
    }

    fn append(&self, text: &str, line: &mut String) {
        let text = shortened(text, self.width);
        let padding = self.width.saturating_sub(width_of(&text));
        let (left, right) = if self.is_figures { (padding, GAP) } else { (0, padding + GAP) };
        line.extend(std::iter::repeat_n(' ', left).chain(text.chars()).chain(std::iter::repeat_n(' ', right)));
    }

    fn write_below(&self, out: &mut dyn Write, row: usize, width: usize) -> io::Result<()> {
        let cell = &self.cells[row];
        if cell.is_empty() {
            return Ok(());
        }
        let label = if self.name.is_empty() { String::new() } else { format!("{}: ", self.name) };
        let room = width.saturating_sub(INDENT + width_of(&label));
        let cell = if self.is_path { shortened(cell, room) } else { Cow::Borrowed(&**cell) };
        for (number, line) in wrapped(&cell, room).into_iter().enumerate() {
            let label = if number == 0 { &label } else { &" ".repeat(width_of(&label)) };
            writeln!(out, "{:INDENT$}{label}{line}", "")?;
        }
        Ok(())
    }
}

fn total<'c, 't: 'c>(columns: impl IntoIterator<Item = &'c Column<'t>>) -> usize {
    columns.into_iter().map(|column| column.width + GAP).sum::<usize>().saturating_sub(GAP)
}

/// Writes `rows` under `names`, of which there may be none.
pub fn write_columns(
    out: &mut dyn Write,
    names: &[String],
    rows: &[Vec<String>],
    width: Option<usize>,
) -> io::Result<()> {
    let count = rows.iter().map(Vec::len).chain([names.len()]).max().unwrap_or(0);
    let name = |column: usize| names.get(column).map_or("", String::as_str);
    let cells = |column: usize| rows.iter().map(move |row| row.get(column).map_or("", String::as_str));
    let is_path: Vec<bool> = (0..count).map(|column| holds_paths(name(column), cells(column))).collect();
    let paths = Paths::within(width, (0..count).filter(|&column| is_path[column]).flat_map(cells));
    let column = |column: usize| {
        let cells = cells(column).map(|cell| if is_path[column] { paths.below(cell) } else { cell });
        Column::new(name(column), cells, is_path[column])
    };
    let mut columns: Vec<Column> = (0..count).map(column).collect();
    paths.write_folder(out)?;
    let Some(width) = width.filter(|&width| total(&columns) > width) else {
        return write_block(out, &Vec::from_iter(&columns), &[], usize::MAX);
    };
    columns.iter_mut().for_each(Column::fold_heading);
    let mut key = is_path.iter().position(|&is_path| is_path).unwrap_or(0);
    let below = take_wide_texts(&mut columns, &mut key, width);
    let room = (width + columns[key].width).saturating_sub(total(&columns));
    let room = if room >= SHORTEST_PATH { room } else { width / 2 };
    if !columns[key].is_figures {
        columns[key].width = columns[key].width.min(room);
    }
    for (number, block) in blocks(&columns, key, width).iter().enumerate() {
        if number > 0 {
            writeln!(out)?;
        }
        write_block(out, block, if number == 0 { &below } else { &[] }, width)?;
    }
    Ok(())
}

fn holds_paths<'t>(name: &str, cells: impl Iterator<Item = &'t str>) -> bool {
    let mut cells = cells.filter(|cell| !cell.is_empty()).peekable();
    ["path", "file", "from", "keeper"].contains(&name)
        || cells.peek().is_some() && cells.all(|cell| is_script(cell.as_ref()))
}

/// Takes out wide columns of text, the widest first, until the key has room. They keep their order.
fn take_wide_texts<'t>(columns: &mut Vec<Column<'t>>, key: &mut usize, width: usize) -> Vec<Column<'t>> {
    let mut wide: Vec<usize> = (0..columns.len())
        .filter(|&at| at != *key && !columns[at].is_figures && columns[at].width > WIDE_TEXT)
        .collect();
    wide.sort_by_key(|&at| columns[at].width);
    let mut needed = total(&*columns) - columns[*key].width.saturating_sub(AMPLE_KEY);
    let mut taken = Vec::new();
    while needed > width
        && let Some(widest) = wide.pop()
    {
        needed -= columns[widest].width + GAP;
        taken.push(widest);
    }
    taken.sort_unstable();
    *key -= taken.iter().filter(|&at| at < key).count();
    taken.iter().enumerate().map(|(gone, at)| columns.remove(at - gone)).collect()
}

/// All columns if they fit, or else runs of them that do, each after the key.
fn blocks<'c, 't>(columns: &'c [Column<'t>], key: usize, width: usize) -> Vec<Vec<&'c Column<'t>>> {
    if total(columns) <= width {
        return vec![columns.iter().collect()];
    }
    let (mut blocks, mut block) = (Vec::new(), vec![&columns[key]]);
    for column in columns[..key].iter().chain(&columns[key + 1..]) {
        if block.len() > 1 && total(block.iter().copied().chain([column])) > width {
            blocks.push(std::mem::replace(&mut block, vec![&columns[key]]));
        }
        block.push(column);
    }
    blocks.push(block);
    blocks
}

fn write_block(out: &mut dyn Write, columns: &[&Column], below: &[Column], width: usize) -> io::Result<()> {
    let mut line = String::new();
    for from_last in (0..columns.iter().map(|column| column.heading.len()).max().unwrap_or(0)).rev() {
        line.clear();
        for column in columns {
            column.append(column.heading.iter().nth_back(from_last).unwrap_or(&""), &mut line);
        }
        writeln!(out, "{}", printable(line.trim_end()))?;
    }
    for row in 0..columns.first().map_or(0, |column| column.cells.len()) {
        line.clear();
        columns.iter().for_each(|column| column.append(&column.cells[row], &mut line));
        writeln!(out, "{}", line.trim_end())?;
        below.iter().try_for_each(|column| column.write_below(out, row, width))?;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn written(names: &str, rows: &[&str], width: Option<usize>) -> String {
        let split = |line: &str| line.split('|').map(String::from).collect::<Vec<_>>();
        let mut out = Vec::new();
        write_columns(&mut out, &split(names), &Vec::from_iter(rows.iter().map(|row| split(row))), width).unwrap();
        String::from_utf8(out).unwrap()
    }

    #[test]
    fn figures_align_right_and_text_left() {
        assert_eq!(
            written("name|count", &["a\nb|7", "longer|12"], None),
            "name    count\na\\nb        7\nlonger     12\n"
        );
    }

    #[test]
    fn a_second_path_moves_below_its_row() {
        let row = "lib/2023-depot/dock-tight.smt2|sat|lib/2025-resubmitted/schedule.smt2";
        assert_eq!(
            written("path|status|from", &[row], Some(50)),
            "In lib/\npath                        status\n2023-depot/dock-tight.smt2  sat\n    \
             from: 2025-resubmitted/schedule.smt2\n"
        );
        assert!(
            written("path|status|from", &[row], None)
                .ends_with(&(row.replace('|', "  ").replace("sat", "sat   ") + "\n"))
        );
    }

    #[test]
    fn every_figure_is_shown_whole_at_any_width() {
        let names = "family|files|largest_class|duplicates|inferable|conflicts|remark|path";
        let row = format!(
            "{}|1000001|1000002|1000003|1000004|1000005|{}|a/{}.smt2",
            "f".repeat(70),
            "word ".repeat(30),
            "語".repeat(60)
        );
        for width in 40..250 {
            let text = written(names, &[&row, &row], Some(width));
            assert!(text.lines().all(|line| width_of(line) <= width), "{width}:\n{text}");
            assert!((1..=5).all(|last| text.matches(&format!("100000{last}")).count() == 2), "{width}:\n{text}");
            assert_eq!(text.matches("word").count(), 60);
        }
    }
}
