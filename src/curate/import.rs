//! Reading a CSV file of paths and statuses.

use std::collections::HashMap;
use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use crate::index::{Import, IndexedFile, resolve};
use crate::source::path_text;
use crate::syntax::{Lines, ScriptError, excerpt};
use crate::term::Status;

/// The rows of a CSV file. An error's column is the number of its field.
#[derive(Default)]
pub struct Rows<'a> {
    pub imports: Vec<(&'a IndexedFile, Import)>,
    /// Rows about files that the index lacks.
    pub unmatched: Vec<ScriptError>,
    pub invalid: Vec<ScriptError>,
}

/// The columns are path, status and perhaps source, unless a header line names them.
pub fn read_rows<'a>(text: &[u8], default_source: &str, files: &'a [IndexedFile]) -> Rows<'a> {
    let mut by_name = HashMap::<_, Vec<&IndexedFile>>::new();
    files.iter().for_each(|file| by_name.entry(file.path.file_name()).or_default().push(file));
    let mut reader = reader(text, delimiter(text));
    let (lines, mut rows) = (Lines::of(text), Rows::default());
    let (mut path_column, mut status_column, mut source_column) = (0, 1, Some(2));
    // Reading bytes from memory, with rows of any length, cannot fail.
    for (number, record) in reader.byte_records().flatten().enumerate() {
        let column = |name: &str| record.iter().position(|field| field.eq_ignore_ascii_case(name.as_bytes()));
        if let (0, Some(path), Some(status)) = (number, column("path"), column("status")) {
            (path_column, status_column, source_column) = (path, status, column("source"));
            continue;
        }
        let start = record.position().map_or(0, |position| position.byte() as usize);
        let line = lines.number(text.len() - text[start..].trim_ascii_start().len()) as u32;
        let error = |column: usize, message| ScriptError { line, column: column as u32 + 1, message };
        let [path, status] = [path_column, status_column].map(|column| record.get(column).unwrap_or_default());
        let path = Path::new(OsStr::from_bytes(path));
        let Some(statuses) = parse_statuses(status) else {
            let message = format!("the status `{}` is not sat, unsat or unknown", excerpt(status));
            rows.invalid.push(error(status_column, message));
            continue;
        };
        if statuses.iter().all(|&status| status == Status::Unknown) {
            continue;
        }
        match files_meant(path, by_name.get(&path.file_name()).map_or(&[], Vec::as_slice))[..] {
            [] => rows.unmatched.push(error(path_column, format!("{} is not indexed", path_text(path)))),
            [file] if file.statuses.len() != statuses.len() => {
                let (given, wanted) = (statuses.len(), file.statuses.len());
                rows.invalid
                    .push(error(status_column, format!("expected a status for each query: {wanted}, not {given}")));
            }
            [file] => {
                let source = source_column.and_then(|column| record.get(column)).filter(|source| !source.is_empty());
                let source = source.map_or(default_source.into(), |source| String::from_utf8_lossy(source).into());
                rows.imports.push((file, Import { statuses, source }));
            }
            [first, second, ..] => {
                let [path, first, second] = [path, &first.path, &second.path].map(path_text);
                rows.invalid.push(error(path_column, format!("{path} is ambiguous: it fits {first} and {second}")));
            }
        }
    }
    rows
}

fn reader(text: &[u8], delimiter: u8) -> csv::Reader<&[u8]> {
    csv::ReaderBuilder::new()
        .delimiter(delimiter)
        .has_headers(false)
        .flexible(true)
        .trim(csv::Trim::All)
        .from_reader(text)
}

/// Spreadsheets also write semicolons or tabs. The right one makes a field of the first row's status, or of its heading.
fn delimiter(text: &[u8]) -> u8 {
    let is_status = |field: &[u8]| field.eq_ignore_ascii_case(b"status") || parse_statuses(field).is_some();
    let fits = |&delimiter: &u8| {
        reader(text, delimiter).byte_records().flatten().next().is_some_and(|row| row.iter().any(is_status))
    };
    [b';', b'\t'].into_iter().find(fits).unwrap_or(b',')
}

fn parse_statuses(field: &[u8]) -> Option<Vec<Status>> {
    field.split(|&byte| byte == b',').map(|one| Status::parse(&one.trim_ascii().to_ascii_lowercase())).collect()
}

/// The file at `path`, or else those whose path ends with it.
fn files_meant<'a>(path: &Path, namesakes: &[&'a IndexedFile]) -> Vec<&'a IndexedFile> {
    let current = std::env::current_dir().unwrap_or_default();
    let (resolved, ending) = (resolve(path).unwrap_or_default(), path.strip_prefix(".").unwrap_or(path));
    let absolute = || namesakes.iter().map(|&file| (file, current.join(&file.path)));
    match absolute().find(|(_, path)| *path == resolved) {
        Some((file, _)) => vec![file],
        None => absolute().filter(|(_, path)| path.ends_with(ending)).map(|(file, _)| file).collect(),
    }
}
