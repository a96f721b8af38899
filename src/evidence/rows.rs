//! Findings as plain rows, for JSON, tables and reports.

use std::collections::BTreeSet;
use std::fmt;
use std::path::PathBuf;

use serde::Serialize;

use super::{Findings, How, Inference};
use crate::index::{Claim, IndexedFile, serialize_path};
use crate::source::path_text;
use crate::term::Status;

/// What `smtidx status` prints.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct StatusReport {
    /// By path and query.
    pub inferred: Vec<Inferred>,
    /// Nothing is inferred for or from their members.
    pub conflicts: Vec<Conflict>,
    /// With containment: the queries for which a search ran out of budget, and so proved nothing.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub exhausted: Option<usize>,
    /// With containment: the forms that it left out, since they have no query or more than plain logic.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub refused: Option<usize>,
}

/// A status that a file lacks.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Inferred {
    /// The file that lacks it.
    #[serde(serialize_with = "serialize_path")]
    pub path: PathBuf,
    /// From 1.
    pub query: usize,
    /// `sat` or `unsat`.
    pub status: Status,
    /// The file that the evidence is about. It may be the file itself.
    #[serde(serialize_with = "serialize_path")]
    pub from: PathBuf,
    /// Where the evidence came from, unless `from` declares the status.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub source: Option<String>,
    /// The kind of evidence.
    pub how: How,
    /// By containment: the query of `from`, from 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub from_query: Option<usize>,
    /// The solvers whose votes were counted.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub solvers: Vec<String>,
    /// The opposite status, which the query inherits from an earlier one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub inherited: Option<Status>,
}

/// Claims that cannot all be right.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Conflict {
    /// The hash of the class, or of that with the unsatisfiable query.
    pub hash: String,
    /// The files of that class, and of the other if there is one.
    pub members: Vec<IndexedFile>,
    /// Whether an unsatisfiable query lies in a satisfiable one, as opposed to twins that disagree.
    pub contained: bool,
    /// All that is said of the disputed queries.
    pub claims: Vec<Said>,
}

/// What a file, an import or a solver says of one query.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Said {
    /// The file that it is said of.
    #[serde(serialize_with = "serialize_path")]
    pub path: PathBuf,
    /// From 1.
    pub query: usize,
    /// `sat` or `unsat`.
    pub status: Status,
    /// Where it came from, unless the file declares it.
    pub source: Option<String>,
    /// The solver that answered so.
    pub solver: Option<String>,
}

impl Said {
    fn of(Claim { file, query, status, source, solver }: Claim) -> Said {
        let (source, solver) = (source.map(Into::into), solver.map(|solver| solver.name.clone()));
        Said { path: file.path.clone(), query: query + 1, status, source, solver }
    }

    pub(crate) fn speaker(&self) -> String {
        match (&self.solver, &self.source) {
            (Some(solver), Some(source)) => format!("{solver} in {source}"),
            (None, Some(source)) => format!("imported from {source}"),
            _ => "declared".into(),
        }
    }
}

impl Inferred {
    pub(crate) fn of(inference: &Inference) -> Inferred {
        let Inference { file, query, status, via, grounds } = inference;
        let sources: BTreeSet<&str> = grounds.iter().filter_map(|claim| claim.source).collect();
        Inferred {
            path: file.path.clone(),
            query: query + 1,
            status: *status,
            from: grounds[0].file.path.clone(),
            source: (!sources.is_empty()).then(|| Vec::from_iter(sources).join(", ")),
            how: inference.how(),
            from_query: via.last().map(|origin| origin.1 + 1),
            solvers: grounds.iter().filter_map(|claim| Some(claim.solver?.name.clone())).collect(),
            inherited: None,
        }
    }

    /// Who vouches for the status of `from`, unless that file does.
    pub(crate) fn vouchers(&self) -> Option<String> {
        let source = self.source.as_ref()?;
        Some(if self.solvers.is_empty() { source.clone() } else { format!("{} in {source}", self.solvers.join(", ")) })
    }
}

/// How it follows, and from what.
impl fmt::Display for Inferred {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let from = path_text(&self.from);
        write!(out, "{}: ", self.how.name())?;
        match (self.from_query, self.status) {
            (Some(query), Status::Unsat) => write!(out, "it contains query {query} of {from}, ")?,
            (Some(query), _) => write!(out, "it lies in query {query} of {from}, ")?,
            (None, _) if self.from != self.path => write!(out, "it duplicates {from}, ")?,
            (None, _) => {}
        }
        match self.vouchers() {
            None => write!(out, "which declares {}", self.status),
            Some(source) if self.solvers.is_empty() => write!(out, "{} according to {source}", self.status),
            Some(solvers) => write!(out, "answered {} by {solvers}", self.status),
        }
    }
}

impl Findings {
    /// The findings as rows.
    pub fn report(&self) -> StatusReport {
        self.report_of(&self.inferences())
    }

    pub(crate) fn report_of(&self, inferences: &[Inference]) -> StatusReport {
        let mut inferred = Vec::with_capacity(inferences.len());
        for of_file in inferences.chunk_by(|a, b| a.file.id == b.file.id) {
            let rows = of_file.iter().zip(crate::curate::contrary_inheritance(of_file));
            inferred.extend(rows.map(|(inference, inherited)| Inferred { inherited, ..Inferred::of(inference) }));
        }
        let (exhausted, refused) =
            self.rules.contained.then_some((self.contained.exhausted, self.contained.refused)).unzip();
        StatusReport { inferred, conflicts: self.conflicts(), exhausted, refused }
    }

    pub(crate) fn conflicts(&self) -> Vec<Conflict> {
        let among_twins = self.disputed_classes().map(|class| Conflict {
            hash: class.hash.clone(),
            members: class.members.clone(),
            contained: false,
            claims: rows(class.conflicting_queries().flat_map(|query| class.claims(query))),
        });
        let by_containment = self.contained.conflicts.iter().filter_map(|conflict| {
            let (inner, outer) = (self.class(conflict.unsat.form), self.class(conflict.sat.form));
            let others = outer.members.iter().filter(|_| inner.form() != outer.form());
            (self.concerns(inner) || self.concerns(outer)).then(|| Conflict {
                hash: inner.hash.clone(),
                members: inner.members.iter().chain(others).cloned().collect(),
                contained: true,
                claims: rows(self.claims(conflict.unsat).chain(self.claims(conflict.sat))),
            })
        });
        among_twins.chain(by_containment).collect()
    }
}

/// A solver may have given one answer in several tracks.
fn rows<'a>(claims: impl Iterator<Item = Claim<'a>>) -> Vec<Said> {
    let mut rows: Vec<Said> = claims.map(Said::of).collect();
    rows.dedup();
    rows
}
