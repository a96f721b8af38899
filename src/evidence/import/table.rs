//! Tables of statuses or of solvers' results, as competitions, scripts and spreadsheets write them.

use std::ffi::OsStr;
use std::io::Read;
use std::os::unix::ffi::OsStrExt;
use std::path::PathBuf;

use csv::ByteRecord;

use super::paths::Name;
use super::{ImportError, Row, Sink, track_answers_the_file};
use crate::source::{decode, describe, is_script, read_bounded};
use crate::syntax::{Lines, ScriptError, excerpt};
use crate::term::{Logic, Status};

const WANTED: &str =
    "the columns wanted are `benchmark`, `solver` and `result`, or `path`, `status` and perhaps `source`";

/// Rows in which a header or the first result must come.
const SEARCHED_ROWS: usize = 100;

/// The start of a word for a run without an answer, in lower case and without punctuation.
const UNDECIDED: &str = "unknown starexec timeout timedout timelimit memout memory outof oom error crash abort fail \
    killed segfault unsupported incomplete none null modelunsat unsatcorenotvalidated";

pub fn read(input: impl Read, solver: Option<&str>, sink: &mut Sink) -> Result<(), ImportError> {
    let text = read_bounded(input, 0).map_err(|error| describe(sink.file, &error)).and_then(decode);
    let text = text.map_err(|error| {
        sink.unreadable(ScriptError { message: error.message.replace("a script", "a table"), ..error })
    })?;
    let lines = Lines::of(&text);
    let line = |record: &ByteRecord| {
        let start = record.position().map_or(0, |position| position.byte() as usize);
        lines.number(text.len() - text[start..].trim_ascii_start().len()) as u32
    };
    let Some((delimiter, skipped, columns)) = layout(&text, solver.is_some()) else {
        let mut rows = records(&text, b',').filter(|record| declared_delimiter(&record[0]).is_none());
        let Some(first) = rows.next() else { return Ok(()) };
        let message = format!("this is no header that smtidx understands; {WANTED}");
        return Err(sink.unreadable(ScriptError { line: line(&first), column: 1, message }));
    };
    for record in records(&text, delimiter).skip(skipped) {
        // Tables that were joined repeat their header.
        if Columns::named(&record, solver.is_some()).is_some() {
            continue;
        }
        let row = Row { line: line(&record), ..columns.row(&record, solver) };
        match columns.statuses(&record, solver.is_some()) {
            Ok(_) if row.solver.as_deref() == Some("") => sink.refuse(&row, 0, "the row names no solver".into()),
            Ok(statuses) => sink.take(Row { statuses, ..row })?,
            Err(message) => sink.refuse(&row, 1, message),
        }
    }
    Ok(())
}

/// The rows that are not blank.
fn records(text: &[u8], delimiter: u8) -> impl Iterator<Item = ByteRecord> {
    let mut builder = csv::ReaderBuilder::new();
    builder.delimiter(delimiter).has_headers(false).flexible(true).trim(csv::Trim::All);
    // Reading bytes from memory, with rows of any length, cannot fail.
    builder
        .from_reader(text)
        .into_byte_records()
        .flatten()
        .filter(|record| record.iter().any(|field| !field.is_empty()))
}

/// The character of Excel's line `sep=;`.
fn declared_delimiter(text: &[u8]) -> Option<u8> {
    match text.strip_prefix(b"\"").unwrap_or(text) {
        [s, e, p, b'=', rest @ ..] if [*s, *e, *p].eq_ignore_ascii_case(b"sep") => Some(*rest.first().unwrap_or(&b',')),
        _ => None,
    }
}

/// The delimiter, the number of rows before the first result, and the columns.
fn layout(text: &[u8], has_solver: bool) -> Option<(u8, usize, Columns)> {
    let delimiters = declared_delimiter(text).map_or_else(|| b";\t,|".to_vec(), |delimiter| vec![delimiter]);
    let start = |delimiter| records(text, delimiter).take(SEARCHED_ROWS);
    let with_header = |&delimiter: &u8| {
        let mut rows = start(delimiter).zip(1..).take_while(|(record, _)| !names_script(record));
        rows.find_map(|(record, skipped)| Some((delimiter, skipped, Columns::named(&record, has_solver)?)))
    };
    // Without a header, a title must not be what a header would be: columns of unknown meaning are not guessed.
    let without_header = |&delimiter: &u8| {
        let is_title = |record: &ByteRecord| record.iter().skip(1).all(<[u8]>::is_empty) && !names_script(record);
        let skipped = start(delimiter).take_while(is_title).count();
        let mut rows = start(delimiter).skip(skipped).peekable();
        rows.peek().filter(|first| names_script(first) || Columns::guessed(first).is_some())?;
        let fallback = (delimiter == b',').then(|| Columns { status: 1, ..Columns::default() });
        Some((delimiter, skipped, rows.find_map(|record| Columns::guessed(&record)).or(fallback)?))
    };
    delimiters.iter().find_map(with_header).or_else(|| delimiters.iter().find_map(without_header))
}

fn names_script(record: &ByteRecord) -> bool {
    record.len() > 1 && is_script(OsStr::from_bytes(&record[0]).as_ref())
}

#[derive(Default)]
struct Columns {
    path: usize,
    status: usize,
    logic: Option<usize>,
    family: Option<usize>,
    source: Option<usize>,
    solver: Option<usize>,
    configuration: Option<usize>,
    track: Option<usize>,
    seconds: Option<usize>,
}

impl Columns {
    fn named(header: &ByteRecord, has_solver: bool) -> Option<Columns> {
        let is_named = |field: &[u8], name: &str| letters(field).eq(name.bytes());
        let column =
            |names: &str| names.split(' ').find_map(|name| header.iter().position(|field| is_named(field, name)));
        let path = column("path benchmark benchmarkpath file filename filepath instance problem benchmarkname")?;
        let solver = column("solver solvername solverid smtsolver prover tool engine backend");
        // Beside a result, `status` is the job's or the expected one. One solver's word must not pass for a status.
        let results = "result answer solverresult solveranswer solverstatus verdict response output outcome status";
        let status = column(if has_solver || solver.is_some() { results } else { "status" })?;
        Some(Columns {
            path,
            status,
            logic: column("logic"),
            family: column("family"),
            source: column("source"),
            solver,
            configuration: column("configuration"),
            track: column("track"),
            seconds: column("wallclocktime walltime seconds time times cputime"),
        })
    }

    /// Path, status and source, or benchmark, solver and result.
    fn guessed(row: &ByteRecord) -> Option<Columns> {
        let is_status = |column| row.get(column).and_then(parse_statuses).is_some();
        match (is_status(1), is_status(2)) {
            (true, _) => Some(Columns { status: 1, source: Some(2), ..Columns::default() }),
            (false, true) => Some(Columns { status: 2, solver: Some(1), ..Columns::default() }),
            (false, false) => None,
        }
    }

    fn row(&self, record: &ByteRecord, solver: Option<&str>) -> Row {
        let text =
            |column: Option<usize>| Some(String::from_utf8_lossy(record.get(column?).unwrap_or_default()).into_owned());
        let path = PathBuf::from(OsStr::from_bytes(record.get(self.path).unwrap_or_default()));
        let logic = text(self.logic).filter(|logic| Logic::parse(logic).is_some());
        let family = text(self.family).filter(|_| path.iter().count() == 1);
        Row {
            name: Name { path, folders: logic.into_iter().chain(family).collect() },
            source: text(self.source).filter(|source| !source.is_empty()),
            solver: text(self.solver).or(solver.map(Into::into)),
            setting: [self.track, self.configuration].into_iter().filter_map(text).collect::<Vec<_>>().join(" "),
            seconds: text(self.seconds).and_then(|seconds| parse_seconds(&seconds)),
            fields: Some([self.path, self.status].map(|column| column as u32 + 1)),
            ..Row::default()
        }
    }

    /// Empty if the row says nothing.
    fn statuses(&self, record: &ByteRecord, has_solver: bool) -> Result<Vec<Status>, String> {
        let field = record.get(self.status).ok_or("the row ends before its status")?;
        let track = String::from_utf8_lossy(self.track.and_then(|column| record.get(column)).unwrap_or_default());
        match parse_statuses(field) {
            Some(statuses) if statuses.len() > 1 || track_answers_the_file(&track) => Ok(statuses),
            None if !is_undecided(field, has_solver || self.solver.is_some()) => {
                Err(format!("the status `{}` is not sat, unsat or unknown", excerpt(field)))
            }
            _ => Ok(Vec::new()),
        }
    }
}

/// Solvers fail in too many words to list. But what may be a garbled answer is not passed over, as it may dissent.
fn is_undecided(field: &[u8], is_result: bool) -> bool {
    let word = String::from_iter(letters(field).map(char::from));
    let is_listed = UNDECIDED.split_whitespace().any(|start| word.starts_with(start));
    is_listed || field.is_ascii() && (word.is_empty() || is_result && !word.contains("sat"))
}

fn letters(field: &[u8]) -> impl Iterator<Item = u8> {
    field.iter().filter(|byte| byte.is_ascii_alphabetic()).map(u8::to_ascii_lowercase)
}

/// The time is only shown, so one that is not understood is left out.
fn parse_seconds(text: &str) -> Option<f64> {
    let number = text.trim_end_matches(['s', ' ']).replace(',', if text.contains('.') { "" } else { "." });
    let is_plain = text.rfind(',') < text.find('.') || !text.contains('.');
    number.parse().ok().filter(|seconds: &f64| is_plain && seconds.is_finite())
}

fn parse_statuses(field: &[u8]) -> Option<Vec<Status>> {
    let parse = |word: &[u8]| {
        let word = word.trim_ascii().to_ascii_lowercase();
        let word = word.strip_suffix(b".").unwrap_or(&word);
        Status::parse(word.strip_suffix(b"isfiable").unwrap_or(word))
    };
    field.split(|&byte| byte == b',').map(parse).collect()
}
