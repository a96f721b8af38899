//! Files that share a form, and what follows from their statuses.

use std::path::{Path, PathBuf};

use serde::{Serialize, Serializer};

use super::form::FormId;
use crate::source::path_text;
use crate::term::Status;

/// A file that has a form in the index.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct IndexedFile {
    /// Absolute, or relative if its root lies in the working directory. An archive counts as a folder.
    #[serde(serialize_with = "serialize_path")]
    pub path: PathBuf,
    /// The hash of its form.
    pub hash: String,
    /// The logic that it declares.
    pub logic: Option<String>,
    /// The folder after its logic's folder, or else the folder that holds it.
    pub family: String,
    /// The status that it declares for each query.
    #[serde(rename = "status", serialize_with = "serialize_statuses")]
    pub statuses: Vec<Status>,
    /// Whether its form is exact.
    pub exact: bool,
    /// Its bytes, after decompression.
    pub size: u64,
    #[serde(skip)]
    pub(crate) id: i64,
    #[serde(skip)]
    pub(crate) form: FormId,
    /// The XXH3-128 hash of its bytes after decompression, in hexadecimal.
    #[serde(skip)]
    pub(crate) content_hash: String,
}

pub fn serialize_path<S: Serializer>(path: &Path, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_str(&path_text(path))
}

fn serialize_statuses<S: Serializer>(statuses: &[Status], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_str(&Status::join(statuses))
}

impl IndexedFile {
    pub(crate) fn declared(&self, query: usize) -> Status {
        self.statuses.get(query).copied().unwrap_or(Status::Unknown)
    }

    pub(crate) fn known_statuses(&self) -> usize {
        self.statuses.iter().filter(|&&status| status != Status::Unknown).count()
    }
}

/// The files that share one form, and so are the same problem.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Class {
    /// The hash of the form.
    pub hash: String,
    /// At least one file, in the order of their absolute paths.
    pub members: Vec<IndexedFile>,
}

/// A status that a file lacks and a duplicate of it has.
pub struct Inference<'a> {
    pub file: &'a IndexedFile,
    /// From 0.
    pub query: usize,
    pub status: Status,
    pub from: &'a IndexedFile,
}

impl Class {
    /// The status of each query as far as any member knows it. All are unknown if the class has a conflict.
    pub fn statuses(&self) -> Vec<Status> {
        let status = |(query, source): (usize, Option<&IndexedFile>)| {
            source.map_or(Status::Unknown, |file| file.declared(query))
        };
        self.sources().into_iter().enumerate().map(status).collect()
    }

    /// Whether one member says `sat` where another says `unsat`.
    pub fn has_conflict(&self) -> bool {
        self.conflicting_queries().next().is_some()
    }

    /// The queries, from 0, that members disagree about.
    pub(crate) fn conflicting_queries(&self) -> impl Iterator<Item = usize> {
        let someone_says = |query, status| self.members.iter().any(|file| file.declared(query) == status);
        (0..self.queries()).filter(move |&query| someone_says(query, Status::Sat) && someone_says(query, Status::Unsat))
    }

    pub(crate) fn inferences(&self) -> Vec<Inference<'_>> {
        let sources = self.sources();
        let mut inferences = Vec::new();
        for file in &self.members {
            for (query, source) in sources.iter().enumerate() {
                if let (Some(from), Status::Unknown) = (source, file.declared(query)) {
                    inferences.push(Inference { file, query, status: from.declared(query), from });
                }
            }
        }
        inferences
    }

    fn queries(&self) -> usize {
        self.members.iter().map(|file| file.statuses.len()).max().unwrap_or(0)
    }

    /// For each query, the first member that knows its status. A class with a conflict is not trusted at all.
    fn sources(&self) -> Vec<Option<&IndexedFile>> {
        let trusted = if self.has_conflict() { &[] } else { self.members.as_slice() };
        (0..self.queries()).map(|query| trusted.iter().find(|file| file.declared(query) != Status::Unknown)).collect()
    }
}
