//! SMT-COMP's results and its catalogue of benchmarks, in JSON. They are read record by record.

use std::fmt;
use std::io::Read;
use std::path::PathBuf;

use serde::Deserialize;
use serde::de::{self, DeserializeSeed, Deserializer, IgnoredAny, MapAccess, SeqAccess, Visitor};

use super::paths::Name;
use super::{ImportError, Row, Sink, track_answers_the_file};
use crate::index::IndexError;
use crate::syntax::ScriptError;
use crate::term::Status;

const WANTED: &str = "SMT-COMP's JSON: an object with a list `results`, `non_incremental` or `incremental`";

#[derive(Deserialize)]
struct Benchmark {
    incremental: bool,
    logic: String,
    family: Vec<String>,
    name: String,
}

impl Benchmark {
    fn name(&self) -> Name {
        let part = if self.incremental { "incremental" } else { "non-incremental" };
        let folders = [part, &self.logic].into_iter().chain(self.family.iter().map(String::as_str));
        PathBuf::from_iter(folders.chain([&*self.name])).into()
    }
}

#[derive(Deserialize)]
struct SolverResult {
    #[serde(default)]
    track: String,
    solver: String,
    file: Benchmark,
    result: String,
    wallclock_time: Option<f64>,
}

/// An incremental benchmark has no status in the catalogue.
#[derive(Deserialize)]
struct Entry {
    file: Benchmark,
    #[serde(default)]
    status: String,
}

impl From<SolverResult> for Row {
    fn from(SolverResult { track, solver, file, result, wallclock_time }: SolverResult) -> Row {
        // A model or a core that failed its validation has a word of its own, and is no vote.
        let answer = Status::parse(result.to_ascii_lowercase().as_bytes()).filter(|_| track_answers_the_file(&track));
        let (name, statuses) = (file.name(), Vec::from_iter(answer));
        Row { name, statuses, solver: Some(solver), setting: track, seconds: wallclock_time, ..Row::default() }
    }
}

impl From<Entry> for Row {
    fn from(Entry { file, status }: Entry) -> Row {
        Row { name: file.name(), statuses: Vec::from_iter(Status::parse(status.as_bytes())), ..Row::default() }
    }
}

pub fn read(input: impl Read, sink: &mut Sink) -> Result<(), ImportError> {
    let mut json = serde_json::Deserializer::from_reader(input);
    let mut document = Document { sink, records: 0, failure: None };
    let result = json.deserialize_map(&mut document).and_then(|()| json.end());
    if let Some(failure) = document.failure {
        return Err(failure.into());
    }
    result.map_err(|error| {
        let (line, column) = (error.line().max(1) as u32, error.column().max(1) as u32);
        let text = error.to_string();
        let cause = text.rsplit_once(" at line ").map_or(&*text, |(cause, _)| cause);
        let message = if error.is_eof() { format!("the file is truncated: {cause}") } else { cause.into() };
        sink.unreadable(ScriptError { line, column, message })
    })
}

struct Document<'s, 'a> {
    sink: &'s mut Sink<'a>,
    records: u32,
    /// A parser's error has no room for it.
    failure: Option<IndexError>,
}

impl<'de> Visitor<'de> for &mut Document<'_, '_> {
    type Value = ();

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(WANTED)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<(), A::Error> {
        let mut has_list = false;
        while let Some(key) = map.next_key::<String>()? {
            if matches!(&*key, "results" | "incremental" | "non_incremental") {
                map.next_value_seed(List { document: self, has_results: key == "results" })?;
                has_list = true;
            } else {
                map.next_value::<IgnoredAny>()?;
            }
        }
        if has_list { Ok(()) } else { Err(de::Error::custom(format_args!("expected {WANTED}"))) }
    }
}

struct List<'d, 's, 'a> {
    document: &'d mut Document<'s, 'a>,
    has_results: bool,
}

impl<'de> DeserializeSeed<'de> for List<'_, '_, '_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        deserializer.deserialize_seq(self)
    }
}

impl<'de> Visitor<'de> for List<'_, '_, '_> {
    type Value = ();

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("a list")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<(), A::Error> {
        let List { document, has_results } = self;
        loop {
            let row = match has_results {
                true => list.next_element::<SolverResult>()?.map(Row::from),
                false => list.next_element::<Entry>()?.map(Row::from),
            };
            let Some(row) = row else { return Ok(()) };
            document.records = document.records.saturating_add(1);
            if let Err(failure) = document.sink.take(Row { line: document.records, ..row }) {
                document.failure = Some(failure);
                return Err(de::Error::custom("the index failed"));
            }
        }
    }
}
