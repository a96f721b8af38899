//! Files that share a form, and what follows from their statuses.

use std::path::{Path, PathBuf};

use serde::{Serialize, Serializer};

use super::evidence::{AGREE, Answer, Solver, independent};
use super::{FormId, Import};
use crate::normal::{Form, Method, Normalizer};
use crate::source::{ContentHash, path_text};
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
    /// The declared status of each query, or else the one that follows for its class, as in [`Class::statuses`].
    #[serde(serialize_with = "serialize_statuses")]
    pub known: Vec<Status>,
    /// Whether its form is exact.
    pub exact: bool,
    /// Its bytes, after decompression.
    pub size: u64,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) imported: Vec<Import>,
    #[serde(skip)]
    pub(crate) answers: Vec<Answer>,
    #[serde(skip)]
    pub(crate) id: i64,
    #[serde(skip)]
    pub(crate) form: FormId,
    /// The XXH3-128 hash of its bytes after decompression, in hexadecimal.
    #[serde(skip)]
    pub(crate) content_hash: String,
    /// The method of its form, if an earlier release made that and no build has read the file since.
    #[serde(skip)]
    pub(super) suspect: Option<Method>,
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

    /// What is said of a query: the declared status, then the imported ones, then solvers' answers.
    pub(crate) fn claims(&self, query: usize) -> impl Iterator<Item = Claim<'_>> {
        let imported = self.imported.iter().map(|import| (&import.statuses, Some(&*import.source), None));
        let answered =
            self.answers.iter().map(|answer| (&answer.statuses, Some(&*answer.source), Some(&*answer.solver)));
        let all = [(&self.statuses, None, None)].into_iter().chain(imported).chain(answered);
        all.filter_map(move |(statuses, source, solver)| {
            let status = *statuses.get(query).filter(|&&status| status != Status::Unknown)?;
            Some(Claim { file: self, query, status, source, solver })
        })
    }

    pub(crate) fn has_bytes(&self, bytes: &[u8]) -> bool {
        ContentHash::parse(&self.content_hash) == Some(ContentHash::of(bytes))
    }

    /// Whether this release gives `text`, which must be the file's, the form that the index has for it.
    pub(crate) fn keeps_form(&self, text: &[u8]) -> bool {
        let is_same = |form: Form| form.hash().to_string() == self.hash;
        self.suspect.is_none_or(|method| Normalizer::new(method).normalize(text).is_ok_and(is_same))
    }

    /// Whether imports or answers belong to its bytes.
    pub(crate) fn has_evidence(&self) -> bool {
        !self.imported.is_empty() || !self.answers.is_empty()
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

/// What a file, an import or a solver says of one query of one file.
#[derive(Clone, Copy)]
pub struct Claim<'a> {
    pub file: &'a IndexedFile,
    /// From 0.
    pub query: usize,
    pub status: Status,
    /// Where it came from, unless the file declares it.
    pub source: Option<&'a str>,
    pub solver: Option<&'a Solver>,
}

impl Class {
    /// The status of each query as far as it is known: a member declares it, it was imported, or two independent
    /// solvers agree on it. All are unknown if the class has a conflict.
    pub fn statuses(&self) -> Vec<Status> {
        self.statuses_by(AGREE)
    }

    /// The status of each query as far as the members declare it, and none declares the opposite.
    pub fn declared(&self) -> Vec<Status> {
        let is_declared = |query, status| self.members.iter().any(|file| file.declared(query) == status);
        let status = |query| match (is_declared(query, Status::Sat), is_declared(query, Status::Unsat)) {
            (true, false) => Status::Sat,
            (false, true) => Status::Unsat,
            _ => Status::Unknown,
        };
        (0..self.queries()).map(status).collect()
    }

    /// Whether a member, an import or a solver says `sat` where another says `unsat`.
    pub fn has_conflict(&self) -> bool {
        self.conflicting_queries().next().is_some()
    }

    /// As [`Class::statuses`], where a status needs `agree` solvers.
    pub(crate) fn statuses_by(&self, agree: usize) -> Vec<Status> {
        settled(&self.members, agree)
    }

    /// The queries, from 0, that there is a conflict about.
    pub(crate) fn conflicting_queries(&self) -> impl Iterator<Item = usize> {
        conflicting_queries(&self.members)
    }

    pub(crate) fn claims(&self, query: usize) -> impl Iterator<Item = Claim<'_>> {
        self.members.iter().flat_map(move |file| file.claims(query))
    }

    pub(crate) fn form(&self) -> FormId {
        self.members[0].form
    }

    pub(crate) fn queries(&self) -> usize {
        queries(&self.members)
    }
}

/// Files of one form.
pub trait Twins<'a>: IntoIterator<Item = &'a IndexedFile> + Clone {}

impl<'a, T: IntoIterator<Item = &'a IndexedFile> + Clone> Twins<'a> for T {}

fn queries<'a>(twins: impl Twins<'a>) -> usize {
    twins.into_iter().map(|file| file.statuses.len()).max().unwrap_or(0)
}

fn conflicting_queries<'a>(twins: impl Twins<'a>) -> impl Iterator<Item = usize> {
    let queries = 0..queries(twins.clone());
    let someone_says = move |query, status| twins.clone().into_iter().any(|file| file.says(query, status));
    queries.filter(move |&query| someone_says(query, Status::Sat) && someone_says(query, Status::Unsat))
}

/// The status that follows for each query. Twins with a conflict are not trusted at all.
pub fn settled<'a>(twins: impl Twins<'a>, agree: usize) -> Vec<Status> {
    let queries = queries(twins.clone());
    if conflicting_queries(twins.clone()).next().is_some() {
        return vec![Status::Unknown; queries];
    }
    let status = |query| grounds(twins.clone(), query, agree).first().map_or(Status::Unknown, |claim| claim.status);
    (0..queries).map(status).collect()
}

/// The claims that settle a query of `twins`, which must not be in conflict: one declared status, or else one
/// import, or else the votes of at least `agree` solvers. Empty if it stays open.
pub fn grounds<'a>(twins: impl Twins<'a>, query: usize, agree: usize) -> Vec<Claim<'a>> {
    let claims = || twins.clone().into_iter().flat_map(move |file| file.claims(query));
    if let Some(claim) = claims().filter(|claim| claim.solver.is_none()).min_by_key(|claim| claim.source.is_some()) {
        return vec![claim];
    }
    let votes = independent(claims().filter_map(|claim| Some((claim.solver?, claim))).collect(), |vote| vote.0);
    if votes.len() < agree { Vec::new() } else { votes.into_iter().map(|vote| vote.1).collect() }
}
