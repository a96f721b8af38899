//! What follows from the evidence in an index, and what in it is contradictory.

use std::collections::{BTreeMap, HashSet};

use rustc_hash::FxHashMap;
use serde::Serialize;

use crate::contain::{self, Query};
use crate::index::evidence::{AGREE, Known};
use crate::index::{Claim, Class, Filter, FormId, Index, IndexError, IndexedFile, grounds};
use crate::normal::DEFAULT_BUDGET;
use crate::term::Status;

/// How statuses may be inferred.
#[derive(Clone, Copy, Debug)]
pub struct Rules {
    /// The independent solvers that a status needs.
    pub agree: usize,
    /// Whether a status also passes between a query and one that contains it.
    pub contained: bool,
    /// The steps that one search gets.
    pub budget: u64,
}

impl Default for Rules {
    fn default() -> Rules {
        Rules { agree: AGREE, contained: false, budget: DEFAULT_BUDGET }
    }
}

/// The kind of evidence behind an inferred status.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum How {
    /// A duplicate declares it.
    Duplicate,
    /// It was imported for the file or a duplicate.
    Imported,
    /// Independent solvers agree on it, on the file or its duplicates, and none dissents.
    Solvers,
    /// The query contains an unsatisfiable one, or lies in a satisfiable one.
    Contained,
}

impl How {
    /// The word that JSON has for it.
    pub fn name(self) -> &'static str {
        match self {
            How::Duplicate => "duplicate",
            How::Imported => "imported",
            How::Solvers => "solvers",
            How::Contained => "contained",
        }
    }
}

/// A status that a file lacks, with all that it rests on. Queries count from 0.
pub struct Inference<'a> {
    pub file: &'a IndexedFile,
    pub query: usize,
    pub status: Status,
    /// The queries that it came through by containment, nearest first.
    pub via: Vec<(&'a IndexedFile, usize)>,
    /// What settles the last of those, or else the query itself. Never empty.
    pub grounds: Vec<Claim<'a>>,
}

impl Inference<'_> {
    pub fn how(&self) -> How {
        match self.grounds[0] {
            _ if !self.via.is_empty() => How::Contained,
            Claim { solver: Some(_), .. } => How::Solvers,
            Claim { source: Some(_), .. } => How::Imported,
            _ => How::Duplicate,
        }
    }
}

/// The statuses that follow in an index, and its conflicts.
#[derive(Default)]
pub struct Findings {
    classes: Vec<Class>,
    places: FxHashMap<FormId, usize>,
    /// The ids of the files that were asked about, unless all were.
    wanted: Option<HashSet<i64>>,
    pub(super) rules: Rules,
    known: Known,
    pub(super) contained: contain::Findings,
}

impl Findings {
    /// What follows for the files that match, from evidence anywhere in the index.
    pub fn of(index: &mut Index, filter: &Filter, rules: Rules) -> Result<Findings, IndexError> {
        let is_filtered = !filter.families.is_empty() || !filter.logics.is_empty();
        let wanted = is_filtered.then(|| index.matching_ids(filter)).transpose()?;
        let classes = match rules.contained {
            true => index.classes_matching(&Filter::default())?,
            false => index.classes_with_evidence(filter)?,
        };
        let places = classes.iter().map(Class::form).zip(0..).collect();
        let known = Known::among(&classes, rules.agree);
        let mut findings = Findings { classes, places, wanted, rules, known, ..Findings::default() };
        if rules.contained {
            findings.add_contained(contain::infer(index, &findings.known.undisputed(), rules.budget)?);
        }
        Ok(findings)
    }

    /// A single solver's answer settles nothing, so the search has not seen it. It can still dissent.
    fn add_contained(&mut self, mut contained: contain::Findings) {
        let mut dissents = Vec::new();
        for step in &contained.steps {
            if self.claims(step.query).any(|claim| claim.status != step.status) {
                let origin = contained.chain(step.query).last().map_or(step.from, |last| last.from);
                dissents.push(match step.status {
                    Status::Unsat => contain::Conflict { unsat: origin, sat: step.query },
                    _ => contain::Conflict { unsat: step.query, sat: origin },
                });
            }
        }
        contained.conflicts.extend(dissents);
        for conflict in &contained.conflicts {
            self.known.dispute(conflict.unsat.form);
            self.known.dispute(conflict.sat.form);
        }
        for step in &contained.steps {
            if !contained.chain(step.query).iter().any(|link| self.known.disputes(link.from.form)) {
                self.known.settle(step.query.form, step.query.number, step.status);
            }
        }
        self.contained = contained;
    }

    pub(crate) fn known(&self) -> &Known {
        &self.known
    }

    /// By path and query.
    pub(crate) fn inferences(&self) -> Vec<Inference<'_>> {
        let mut inferences = Vec::new();
        let mut settled = BTreeMap::new();
        for file in self.classes.iter().flat_map(|class| &class.members).filter(|file| self.is_wanted(file)) {
            for query in (0..file.statuses.len()).filter(|&query| file.declared(query) == Status::Unknown) {
                inferences.extend(self.inference(file, query, &mut settled));
            }
        }
        inferences.sort_by(|a, b| a.file.path.as_os_str().cmp(b.file.path.as_os_str()));
        inferences
    }

    /// `settled` keeps the grounds of each query, which all members of a class would find alike.
    fn inference<'a>(
        &'a self,
        file: &'a IndexedFile,
        query: usize,
        settled: &mut BTreeMap<Query, Vec<Claim<'a>>>,
    ) -> Option<Inference<'a>> {
        let status = Some(self.known.at(file.form, query)).filter(|&status| status != Status::Unknown)?;
        let own = Query { form: file.form, number: query };
        let chain = self.contained.chain(own);
        let origin = chain.last().map_or(own, |step| step.from);
        let shared = settled
            .entry(origin)
            .or_insert_with(|| grounds(&self.class(origin.form).members, origin.number, self.rules.agree));
        // A file's own evidence of the same kind needs no twin to be checked.
        let kind = |claims: &[Claim]| claims.first().map(|claim| (claim.source.is_some(), claim.solver.is_some()));
        let grounds = (origin.form == file.form)
            .then(|| grounds([file], origin.number, self.rules.agree))
            .filter(|own| kind(own) == kind(shared))
            .unwrap_or_else(|| shared.clone());
        let witness = grounds.first()?.file;
        let stand_in = |query: Query| match query.form {
            _ if query == origin => witness,
            form if form == file.form => file,
            form => &self.class(form).members[0],
        };
        let via = chain.iter().map(|step| (stand_in(step.from), step.from.number)).collect();
        Some(Inference { file, query, status, via, grounds })
    }

    /// The classes that contradict themselves and have a wanted member.
    pub(super) fn disputed_classes(&self) -> impl Iterator<Item = &Class> {
        self.classes.iter().filter(|class| class.has_conflict() && self.concerns(class))
    }

    pub(super) fn concerns(&self, class: &Class) -> bool {
        class.members.iter().any(|file| self.is_wanted(file))
    }

    pub(super) fn claims(&self, query: Query) -> impl Iterator<Item = Claim<'_>> {
        self.class(query.form).claims(query.number)
    }

    pub(super) fn class(&self, form: FormId) -> &Class {
        &self.classes[self.places[&form]]
    }

    fn is_wanted(&self, file: &IndexedFile) -> bool {
        self.wanted.as_ref().is_none_or(|wanted| wanted.contains(&file.id))
    }
}
