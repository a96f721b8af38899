//! Files that share a form, and what follows from their statuses.

use std::path::{Path, PathBuf};

use serde::{Serialize, Serializer};

use super::{FormId, Import};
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
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) imported: Vec<Import>,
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

pub fn parse_statuses(joined: &[u8]) -> Vec<Status> {
    joined.split(|&byte| byte == b',').map(|name| Status::parse(name).unwrap_or(Status::Unknown)).collect()
}

pub fn serialize_statuses<S: Serializer>(statuses: &[Status], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_str(&Status::join(statuses))
}

impl IndexedFile {
    pub(crate) fn declared(&self, query: usize) -> Status {
        self.statuses.get(query).copied().unwrap_or(Status::Unknown)
    }

    /// The known statuses of a query: the declared one, then the imported ones.
    pub(crate) fn claims(&self, query: usize) -> impl Iterator<Item = Claim<'_>> {
        let imported = self.imported.iter().map(|import| (&import.statuses, Some(import.source.as_str())));
        [(&self.statuses, None)].into_iter().chain(imported).filter_map(move |(statuses, source)| {
            let status = *statuses.get(query).filter(|&&status| status != Status::Unknown)?;
            Some(Claim { file: self, status, source })
        })
    }

    pub(crate) fn says(&self, query: usize, status: Status) -> bool {
        self.claims(query).any(|claim| claim.status == status)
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

/// A known status of one query of one file.
#[derive(Clone, Copy)]
pub struct Claim<'a> {
    pub file: &'a IndexedFile,
    pub status: Status,
    /// Where it was imported from, unless the file declares it.
    pub source: Option<&'a str>,
}

/// A status that a file lacks, and that a duplicate of it declares or an import gives.
pub struct Inference<'a> {
    pub file: &'a IndexedFile,
    /// From 0.
    pub query: usize,
    pub status: Status,
    pub from: &'a IndexedFile,
    pub source: Option<&'a str>,
}

impl Class {
    /// The status of each query as far as any member knows it. All are unknown if the class has a conflict.
    pub fn statuses(&self) -> Vec<Status> {
        self.sources().iter().map(|claim| claim.map_or(Status::Unknown, |claim| claim.status)).collect()
    }

    /// Whether one member says `sat` where another says `unsat`.
    pub fn has_conflict(&self) -> bool {
        self.conflicting_queries().next().is_some()
    }

    /// The queries, from 0, that members disagree about.
    pub(crate) fn conflicting_queries(&self) -> impl Iterator<Item = usize> {
        let someone_says = |query, status| self.members.iter().any(|file| file.says(query, status));
        (0..self.queries()).filter(move |&query| someone_says(query, Status::Sat) && someone_says(query, Status::Unsat))
    }

    pub(crate) fn inferences(&self) -> Vec<Inference<'_>> {
        let sources = self.sources();
        let mut inferences = Vec::new();
        for file in &self.members {
            for (query, source) in sources.iter().enumerate() {
                if let (&Some(Claim { file: from, status, source }), Status::Unknown) = (source, file.declared(query)) {
                    inferences.push(Inference { file, query, status, from, source });
                }
            }
        }
        inferences
    }

    fn queries(&self) -> usize {
        self.members.iter().map(|file| file.statuses.len()).max().unwrap_or(0)
    }

    /// For each query, the first claim, a declared one if possible. A class with a conflict is not trusted at all.
    fn sources(&self) -> Vec<Option<Claim<'_>>> {
        let trusted = if self.has_conflict() { &[] } else { self.members.as_slice() };
        let claims = |query| trusted.iter().flat_map(move |file| file.claims(query));
        (0..self.queries()).map(|query| claims(query).min_by_key(|claim| claim.source.is_some())).collect()
    }
}
