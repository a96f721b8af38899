//! Taking statuses and solvers' results from files, whose format is told by their content.

mod catalogue;
mod competition;
mod paths;
mod table;

use std::collections::{HashMap, HashSet};
use std::fs::File;
use std::io::{self, BufReader, Cursor, Read};
use std::path::{Path, PathBuf};

use serde::Serialize;

use crate::curate::originals;
use crate::index::evidence::{Recorder, SOLVE, Statement};
use crate::index::{Filter, IndexError, IndexedFile};
use crate::source::{Compression, describe, is_stdin, path_text, read_unpacked};
use crate::syntax::ScriptError;
use crate::term::Status;
use paths::{Match, Name, Paths};

const MARK: &[u8] = "\u{feff}".as_bytes();

/// What a file's rows do not say themselves.
#[derive(Clone, Debug, Default)]
pub struct ImportOptions {
    /// Who vouches for the rows that name no source; by default the file's name.
    pub source: Option<String>,
    /// The solver whose results a table without a column of solvers holds.
    pub solver: Option<String>,
}

/// What became of the rows of one file.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Imported {
    /// Stored as statuses that their source vouches for.
    pub statuses: usize,
    /// Stored as solvers' answers.
    pub answers: usize,
    /// Timeouts, unknowns and whatever else says nothing about a status.
    pub undecided: usize,
    /// About files that the index lacks.
    pub unmatched: usize,
    /// Solvers' results and catalogue entries that do not have one answer for each query of their file.
    pub unfit: usize,
    /// About files that have changed since they were indexed, so that either version may be meant.
    pub stale: usize,
    /// Benchmarks of SMT-LIB's catalogue that differ in size from the indexed file of their name.
    pub resized: usize,
    /// Of `statuses`, those that replace the opposite one from the same source.
    pub reversed: usize,
    /// Faulty rows. In a table the column is the number of the field; elsewhere the line is the number of the record.
    pub refused: Vec<ScriptError>,
}

/// Why nothing of a file was imported.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ImportError {
    /// The file cannot be read, or is of no known format.
    #[error("{}:{error}", path_text(path))]
    Unreadable {
        /// The file.
        path: PathBuf,
        /// The place and the cause.
        error: ScriptError,
    },
    /// The index cannot take it.
    #[error(transparent)]
    Index(#[from] IndexError),
}

/// Stores what `file`, or standard input for `-`, says about the indexed files, in one transaction.
///
/// It may be SMT-COMP's results or catalogue in JSON, SMT-LIB's catalogue database, or a table, and may be compressed.
pub fn import(db: &Path, file: &Path, options: &ImportOptions) -> Result<Imported, ImportError> {
    let source = match (&options.source, file.file_name()) {
        (Some(source), _) => source.clone(),
        (None, Some(name)) if !is_stdin(file) => path_text(name.as_ref()),
        (None, _) => "standard input".into(),
    };
    if source == SOLVE {
        return Err(IndexError::Refused(format!("'{SOLVE}' is the source of `smtidx solve`; choose another")).into());
    }
    let recorder = Recorder::open(db)?;
    let (files, failures) = (recorder.files()?, recorder.index().failures(&Filter::default())?);
    let paths = Paths::of(&files, &failures, &recorder.index().root_paths()?);
    let changed = originals::changed(&files, &recorder.stamps()?);
    let mut sink =
        Sink { file, source: &source, recorder, paths, changed, doubtful: Vec::new(), counts: Imported::default() };
    let mut content = Content::open(file).map_err(|error| sink.unreadable(describe(file, &error)))?;
    match content.start.strip_prefix(MARK).unwrap_or(&content.start).trim_ascii_start() {
        start if start.starts_with(b"SQLite format 3\0") => catalogue::read(content, &mut sink)?,
        _ if content.start.get(257..262) == Some(b"ustar") => {
            let cause = "this is an archive; name a file in it, as in ARCHIVE.tar.xz/results.csv, or unpack it";
            return Err(sink.unreadable(ScriptError::at_start(cause)));
        }
        [b'{', ..] => {
            if content.start.starts_with(MARK) {
                content.start.drain(..MARK.len());
            }
            competition::read(content.reader(), &mut sink)?
        }
        _ => table::read(content.reader(), options.solver.as_deref(), &mut sink)?,
    }
    sink.finish()
}

/// A decompressed stream whose first bytes can be looked at.
struct Content {
    start: Vec<u8>,
    rest: Box<dyn Read>,
    /// Whether the file on disk has these very bytes.
    is_plain_file: bool,
}

impl Content {
    fn open(path: &Path) -> io::Result<Content> {
        let content = match File::open(path) {
            _ if is_stdin(path) => Content::of(Box::new(io::stdin()), false),
            Err(error) if error.kind() == io::ErrorKind::NotADirectory => {
                Content::of(Box::new(Cursor::new(read_unpacked(path)?)), false)
            }
            Ok(_) if path.is_dir() => Err(io::Error::other("this is a folder; name the files in it")),
            file => Content::of(Box::new(file?), path.is_file()),
        }?;
        match Compression::of(&content.start) {
            Some(compression) => Content::of(compression.decoder(content.reader())?, false),
            None => Ok(content),
        }
    }

    fn of(mut rest: Box<dyn Read>, is_plain_file: bool) -> io::Result<Content> {
        let mut start = Vec::new();
        rest.by_ref().take(4096).read_to_end(&mut start)?;
        Ok(Content { start, rest, is_plain_file })
    }

    fn reader(self) -> BufReader<impl Read + 'static> {
        BufReader::with_capacity(1 << 16, Cursor::new(self.start).chain(self.rest))
    }
}

/// One row of any format.
#[derive(Clone, Default)]
struct Row {
    name: Name,
    /// One for each query.
    statuses: Vec<Status>,
    source: Option<String>,
    solver: Option<String>,
    setting: String,
    seconds: Option<f64>,
    line: u32,
    /// The fields of the path and of the statuses, if a person wrote the row and wants to hear of a slip.
    fields: Option<[u32; 2]>,
}

/// Matches rows with files, and stores them.
struct Sink<'a> {
    file: &'a Path,
    source: &'a str,
    recorder: Recorder,
    paths: Paths<'a>,
    /// The ids of the files that are no longer as they were indexed.
    changed: HashSet<i64>,
    /// Rows from another layout of folders, with the number of components that they share with their file.
    doubtful: Vec<(&'a IndexedFile, usize, Row)>,
    counts: Imported,
}

impl<'a> Sink<'a> {
    fn take(&mut self, row: Row) -> Result<(), IndexError> {
        if row.statuses.iter().all(|&status| status == Status::Unknown) {
            self.counts.undecided += 1;
            return Ok(());
        }
        match self.find(&row) {
            Some((file, None)) => self.store(file, &row)?,
            Some((file, Some(shared))) => self.doubtful.push((file, shared, row)),
            None => {}
        }
        Ok(())
    }

    /// The row's file, with the length of their common ending if that is all that speaks for it.
    fn find(&mut self, row: &Row) -> Option<(&'a IndexedFile, Option<usize>)> {
        match self.paths.find(&row.name) {
            Match::Sure(file) => return Some((file, None)),
            Match::Likely(file, shared) => return Some((file, Some(shared))),
            Match::None => self.counts.unmatched += 1,
            Match::Ambiguous(first, second) => {
                let [path, first, second] = [&row.name.path, first, second].map(path_text);
                self.refuse(row, 0, format!("{path} is ambiguous: it fits {first} and {second}"));
            }
        }
        None
    }

    fn store(&mut self, file: &IndexedFile, row: &Row) -> Result<(), IndexError> {
        let (given, wanted) = (row.statuses.len(), file.statuses.len());
        let statement = Statement {
            statuses: &row.statuses,
            source: row.source.as_deref().unwrap_or(self.source),
            solver: row.solver.as_deref(),
            setting: &row.setting,
            seconds: row.seconds,
        };
        if self.changed.contains(&file.id) {
            self.counts.stale += 1;
        } else if given == wanted && self.recorder.put(file, &statement)? {
            *(if row.solver.is_some() { &mut self.counts.answers } else { &mut self.counts.statuses }) += 1;
        } else if row.solver.is_some() || row.fields.is_none() {
            self.counts.unfit += 1;
        } else if given == wanted {
            self.refuse(row, 0, format!("{} has no query", path_text(&file.path)));
        } else {
            self.refuse(row, 1, format!("expected a status for each query: {wanted}, not {given}"));
        }
        Ok(())
    }

    fn refuse(&mut self, row: &Row, field: usize, message: String) {
        let column = row.fields.map_or(1, |fields| fields[field]);
        self.counts.refused.push(ScriptError { line: row.line, column, message });
    }

    fn unreadable(&self, error: ScriptError) -> ImportError {
        ImportError::Unreadable { path: self.file.into(), error }
    }

    /// Of several foreign paths that end like one file, only one can be that file: the one that shares most with it.
    fn finish(mut self) -> Result<Imported, ImportError> {
        let doubtful = std::mem::take(&mut self.doubtful);
        let mut best: HashMap<i64, (usize, &Path, Option<&Path>)> = HashMap::new();
        for (file, shared, row) in &doubtful {
            let entry = best.entry(file.id).or_insert((*shared, &row.name.path, None));
            if *shared > entry.0 {
                *entry = (*shared, &row.name.path, None);
            } else if *shared == entry.0 && row.name.path != entry.1 {
                entry.2 = Some(&row.name.path);
            }
        }
        for (file, shared, row) in &doubtful {
            match best[&file.id] {
                (most, ..) if *shared < most || self.paths.is_named(file) => self.counts.unmatched += 1,
                (_, _, None) => self.store(file, row)?,
                (_, first, Some(second)) => {
                    let [path, first, second] = [&*file.path, first, second].map(path_text);
                    self.refuse(row, 0, format!("{first} and {second} cannot both be {path}"));
                }
            }
        }
        self.counts.refused.sort_by_key(|error| error.line);
        self.counts.reversed = self.recorder.reversed;
        self.recorder.commit()?;
        Ok(self.counts)
    }
}

/// Whether `sat` or `unsat` in this track of SMT-COMP is a solver's answer to the benchmark's one query.
///
/// The incremental track does not say which query was answered, and a validation of unsat cores runs on the cores.
fn track_answers_the_file(track: &str) -> bool {
    let name: String = track.chars().filter(char::is_ascii_alphabetic).collect::<String>().to_ascii_lowercase();
    let tracks =
        ["", "main", "singlequery", "sq", "parallel", "cloud", "unsatcore", "modelvalidation", "proofexhibition"];
    tracks.contains(&name.trim_start_matches("track").trim_end_matches("track"))
}
