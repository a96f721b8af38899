//! SMT-LIB's catalogue, an SQLite database with each query's status and the results of past competitions.

use std::collections::{HashMap, HashSet};
use std::io;
use std::path::PathBuf;

use rusqlite::Connection;

use super::{Content, ImportError, Row, Sink};
use crate::index::{IndexError, IndexedFile, connect_to_read};
use crate::source::describe;
use crate::syntax::ScriptError;
use crate::term::Status;

const BENCHMARKS: &str = "
    SELECT iif(isIncremental, 'incremental/', 'non-incremental/') || logic || '/' || folderName || '/' || Benchmarks.name,
           Benchmarks.*
    FROM Benchmarks JOIN Families ON Families.id = family";

const STATUSES: &str =
    "SELECT benchmark, idx, status, inferredStatus FROM Queries WHERE benchmark IN wanted ORDER BY benchmark, idx";

/// A variant's name need not tell its solver, so it goes into the setting.
const RESULTS: &str = "
    SELECT benchmark, idx, Results.status, coalesce(Solvers.name, fullName),
           concat_ws(': ', Evaluations.name, fullName), wallclockTime
    FROM Results JOIN Queries ON Queries.id = query JOIN SolverVariants ON SolverVariants.id = solverVariant
         LEFT JOIN Solvers ON Solvers.id = solver LEFT JOIN Evaluations ON Evaluations.id = Results.evaluation
    WHERE benchmark IN wanted AND coalesce(Solvers.name, fullName) NOT NULL
    ORDER BY benchmark, Results.evaluation, solverVariant, idx";

/// In the incremental logs of this year, the catalogue takes a separator line for the first answer, `unknown`. So
/// each real answer stands at a later query.
const SHIFTED: &str = "SMT-COMP 2024:";

/// By the catalogue's id.
type Files<'a> = HashMap<i64, &'a IndexedFile>;

enum Failure {
    Catalogue(rusqlite::Error),
    Index(IndexError),
}

impl From<rusqlite::Error> for Failure {
    fn from(error: rusqlite::Error) -> Failure {
        Failure::Catalogue(error)
    }
}

pub fn read(content: Content, sink: &mut Sink) -> Result<(), ImportError> {
    // SQLite reads only files.
    let spool = |content: Content| {
        let folder = tempfile::tempdir()?;
        let path = folder.path().join("catalogue");
        io::copy(&mut content.reader(), &mut std::fs::File::create(&path)?).map(|_| (path, folder))
    };
    let copy = (!content.is_plain_file).then(|| spool(content)).transpose();
    let copy = copy.map_err(|error| sink.unreadable(describe(sink.file, &error)))?;
    let catalogue = connect_to_read(copy.as_ref().map_or(sink.file, |copy| &copy.0))
        .map_err(|error| sink.unreadable(ScriptError::at_start(error.to_string())))?;
    match read_tables(&catalogue, sink) {
        Ok(()) => Ok(()),
        Err(Failure::Index(error)) => Err(error.into()),
        Err(Failure::Catalogue(error)) => {
            let cause = error.to_string();
            let cause = cause.split(" in ").next().unwrap_or_default();
            Err(sink.unreadable(ScriptError::at_start(format!("this database is not SMT-LIB's catalogue: {cause}"))))
        }
    }
}

fn read_tables(catalogue: &Connection, sink: &mut Sink) -> Result<(), Failure> {
    catalogue.execute_batch("CREATE TEMP TABLE wanted (id INTEGER PRIMARY KEY); BEGIN")?;
    let files = find_files(catalogue, sink)?;
    let mut insert = catalogue.prepare("INSERT INTO wanted VALUES (?)")?;
    files.keys().try_for_each(|id| insert.execute([id]).map(drop))?;
    let evaluated = read_results(catalogue, &files, sink)?;
    read_statuses(catalogue, &files, &evaluated, sink)
}

fn find_files<'a>(catalogue: &Connection, sink: &mut Sink<'a>) -> Result<Files<'a>, Failure> {
    let (mut files, mut resized) = (Files::new(), Files::new());
    let mut statement = catalogue.prepare(BENCHMARKS)?;
    let mut benchmarks = statement.query([])?;
    while let Some(benchmark) = benchmarks.next()? {
        let (path, id): (String, i64) = (benchmark.get(0)?, benchmark.get("id")?);
        let (queries, size): (i64, Option<i64>) = (benchmark.get("queryCount")?, benchmark.get("size").ok());
        match sink.find(&Row { name: PathBuf::from(path).into(), line: id as u32, ..Row::default() }) {
            Some((file, None)) if file.statuses.len() as i64 != queries => sink.counts.unfit += 1,
            Some((file, None)) if size.is_some_and(|size| size as u64 != file.size) => _ = resized.insert(id, file),
            Some((file, None)) => _ = files.insert(id, file),
            Some(_) => sink.counts.unmatched += 1,
            None => {}
        }
    }
    sink.counts.resized = resized.len();
    // If no size agrees, the library was saved in another way, such as with other line ends, and only names can tell.
    if files.is_empty() {
        return Ok(resized);
    }
    sink.counts.unmatched += resized.len();
    Ok(files)
}

/// The benchmark's id and file, and the query from 0, of a row that starts with the id and the query from 1.
fn subject<'a>(row: &rusqlite::Row, files: &Files<'a>) -> Option<(i64, &'a IndexedFile, usize)> {
    let (id, number): (i64, u32) = row.get(0).ok().zip(row.get(1).ok())?;
    let file = *files.get(&id)?;
    Some((id, file, (number as usize).checked_sub(1).filter(|&query| query < file.statuses.len())?))
}

fn answer(row: &rusqlite::Row, column: usize) -> Option<Status> {
    Status::parse(row.get_ref(column).ok()?.as_bytes().ok()?).filter(|&status| status != Status::Unknown)
}

/// Returns the benchmarks that have results.
fn read_results(catalogue: &Connection, files: &Files, sink: &mut Sink) -> Result<HashSet<i64>, Failure> {
    let (mut evaluated, mut gathered, mut shifted) = (HashSet::new(), Gathered::default(), None);
    let mut statement = catalogue.prepare(RESULTS)?;
    let mut rows = statement.query([])?;
    while let Some(row) = rows.next()? {
        let Some((id, file, query)) = subject(row, files) else { continue };
        evaluated.insert(id);
        let run = Row { solver: row.get(3)?, setting: row.get(4)?, seconds: row.get(5).ok(), ..Row::default() };
        match answer(row, 2) {
            Some(_) if shifted.as_ref().is_some_and(|(other, setting)| *other == id && *setting == run.setting) => {
                sink.counts.unfit += 1
            }
            Some(status) => gathered.add(file, run, query, status, sink)?,
            None => {
                sink.counts.undecided += 1;
                if query == 0 && file.statuses.len() > 1 && run.setting.starts_with(SHIFTED) {
                    shifted = Some((id, run.setting));
                }
            }
        }
    }
    gathered.store(sink).map(|()| evaluated)
}

fn read_statuses(
    catalogue: &Connection,
    files: &Files,
    evaluated: &HashSet<i64>,
    sink: &mut Sink,
) -> Result<(), Failure> {
    let (mut gathered, mut earlier) = (Gathered::default(), HashSet::new());
    let mut statement = catalogue.prepare(STATUSES)?;
    let mut rows = statement.query([])?;
    while let Some(row) = rows.next()? {
        let Some((id, file, query)) = subject(row, files) else { continue };
        // The catalogue gives a query without a status that of an earlier one, which is no evidence.
        let declared = answer(row, 2).filter(|&status| earlier.insert((id, status)));
        // Its own inference lets a solver and its derivatives vote twice, so the results go before it.
        match declared.or(answer(row, 3).filter(|_| !evaluated.contains(&id))) {
            Some(status) => gathered.add(file, Row::default(), query, status, sink)?,
            None => sink.counts.undecided += 1,
        }
    }
    gathered.store(sink)
}

/// The catalogue has a row for each query, and the index one for all queries of a file.
#[derive(Default)]
struct Gathered<'a>(Option<(&'a IndexedFile, Row)>);

impl<'a> Gathered<'a> {
    fn add(
        &mut self,
        file: &'a IndexedFile,
        run: Row,
        query: usize,
        status: Status,
        sink: &mut Sink,
    ) -> Result<(), Failure> {
        // A second answer to one query starts a row of its own, lest a dissent get lost.
        let goes_on = self.0.as_ref().is_some_and(|(other, row)| {
            (other.id, &row.solver, &row.setting) == (file.id, &run.solver, &run.setting)
                && row.statuses[query] == Status::Unknown
        });
        if !goes_on {
            self.store(sink)?;
        }
        let new = || (file, Row { statuses: vec![Status::Unknown; file.statuses.len()], ..run });
        self.0.get_or_insert_with(new).1.statuses[query] = status;
        Ok(())
    }

    fn store(&mut self, sink: &mut Sink) -> Result<(), Failure> {
        self.0.take().map_or(Ok(()), |(file, row)| sink.store(file, &row).map_err(Failure::Index))
    }
}
