//! SMT-LIB's catalogue, an SQLite database with each query's status and the results of past competitions.

use std::collections::HashMap;
use std::io;

use rusqlite::{Connection, OpenFlags};

use super::{Content, ImportError, Row, Sink};
use crate::index::{IndexError, IndexedFile};
use crate::source::describe;
use crate::syntax::ScriptError;
use crate::term::Status;

const BENCHMARKS: &str = "
    SELECT Benchmarks.id, queryCount,
           iif(isIncremental, 'incremental/', 'non-incremental/') || logic || '/' || folderName || '/' || Benchmarks.name
    FROM Benchmarks JOIN Families ON Families.id = family";

/// The catalogue's own inference lets a solver and its derivatives vote twice. It is taken only in a copy that
/// lacks the results behind it.
const STATUSES: &str = "
    SELECT benchmark, idx, coalesce(nullif(status, 'unknown'), iif(EXISTS (SELECT 1 FROM Results), NULL, inferredStatus)),
           NULL, '', NULL
    FROM Queries WHERE benchmark IN wanted ORDER BY benchmark";

/// A variant's name need not tell its solver, so it goes into the setting.
const RESULTS: &str = "
    SELECT benchmark, idx, Results.status, coalesce(Solvers.name, fullName),
           concat_ws(': ', Evaluations.name, fullName), wallclockTime
    FROM Results JOIN Queries ON Queries.id = query JOIN SolverVariants ON SolverVariants.id = solverVariant
         LEFT JOIN Solvers ON Solvers.id = solver LEFT JOIN Evaluations ON Evaluations.id = Results.evaluation
    WHERE benchmark IN wanted AND coalesce(Solvers.name, fullName) NOT NULL
    ORDER BY benchmark, Results.evaluation, solverVariant";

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
        let mut copy = tempfile::NamedTempFile::new()?;
        io::copy(&mut content.reader(), &mut copy).map(|_| copy)
    };
    let copy = (!content.is_plain_file).then(|| spool(content)).transpose();
    let copy = copy.map_err(|error| sink.unreadable(describe(sink.file, &error)))?;
    // An absolute path cannot be taken for a URI.
    let path = std::path::absolute(copy.as_ref().map_or(sink.file, |copy| copy.path())).map_err(IndexError::from)?;
    let catalogue = Connection::open_with_flags(path, OpenFlags::SQLITE_OPEN_READ_ONLY);
    match catalogue.map_err(Failure::from).and_then(|catalogue| read_tables(&catalogue, sink)) {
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
    let mut files = HashMap::new();
    let mut statement = catalogue.prepare(BENCHMARKS)?;
    let mut benchmarks = statement.query([])?;
    while let Some(benchmark) = benchmarks.next()? {
        let (id, queries, path): (i64, i64, String) = (benchmark.get(0)?, benchmark.get(1)?, benchmark.get(2)?);
        match sink.find(&Row { path: path.into(), line: id as u32, ..Row::default() }) {
            Some((file, None)) if file.statuses.len() as i64 == queries => {
                catalogue.prepare_cached("INSERT INTO wanted VALUES (?)")?.execute([id])?;
                files.insert(id, file);
            }
            Some((_, None)) => sink.counts.unfit += 1,
            Some(_) => sink.counts.unmatched += 1,
            None => {}
        }
    }
    [STATUSES, RESULTS].into_iter().try_for_each(|sql| read_rows(catalogue, sql, &files, sink))
}

/// The catalogue has a row for each query, and the index one for all queries of a file.
fn read_rows(
    catalogue: &Connection,
    sql: &str,
    files: &HashMap<i64, &IndexedFile>,
    sink: &mut Sink,
) -> Result<(), Failure> {
    let mut statement = catalogue.prepare(sql)?;
    let mut rows = statement.query([])?;
    let mut pending: Option<(&IndexedFile, Row)> = None;
    while let Some(row) = rows.next()? {
        let Some(&file) = files.get(&row.get(0)?) else { continue };
        let status =
            row.get_ref(2)?.as_bytes().ok().and_then(Status::parse).filter(|&status| status != Status::Unknown);
        let query = row.get::<_, u32>(1).ok().and_then(|number| number.checked_sub(1)).map(|query| query as usize);
        let Some((status, query)) = status.zip(query.filter(|&query| query < file.statuses.len())) else {
            sink.counts.undecided += 1;
            continue;
        };
        let (solver, setting): (Option<String>, String) = (row.get(3)?, row.get(4)?);
        // A second answer to one query starts a row of its own, lest a dissent get lost.
        let is_over = |(other, run): &mut (&IndexedFile, Row)| {
            other.id != file.id
                || run.solver != solver
                || run.setting != setting
                || run.statuses[query] != Status::Unknown
        };
        if let Some((file, run)) = pending.take_if(is_over) {
            sink.store(file, &run).map_err(Failure::Index)?;
        }
        let new = || Row {
            statuses: vec![Status::Unknown; file.statuses.len()],
            solver,
            setting,
            seconds: row.get(5).ok(),
            ..Row::default()
        };
        pending.get_or_insert_with(|| (file, new())).1.statuses[query] = status;
    }
    pending.map_or(Ok(()), |(file, run)| sink.store(file, &run).map_err(Failure::Index))
}
