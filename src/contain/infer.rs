//! The statuses that follow by containment, across a whole index.

use std::collections::{BTreeMap, BTreeSet};

use super::survey::{Effort, Selection, Survey};
use super::sweep::Goal;
use crate::index::{FormId, Index, IndexError};
use crate::term::Status;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Query {
    pub form: FormId,
    /// From 0.
    pub number: usize,
}

impl Query {
    pub(super) fn new(form: FormId, number: u32) -> Query {
        Query { form, number: number as usize }
    }
}

/// `query` has `status` because `from` has.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Step {
    pub query: Query,
    pub status: Status,
    pub from: Query,
}

/// A query that is known to be `unsat` lies in one that is known to be `sat`. Nothing is inferred from either.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Conflict {
    pub unsat: Query,
    pub sat: Query,
}

#[derive(Debug, Default)]
pub struct Findings {
    /// Sorted by query; at most one for each.
    pub steps: Vec<Step>,
    /// Each query that is found to contradict another is in at least one.
    pub conflicts: Vec<Conflict>,
    /// Queries for which some search was given up.
    pub exhausted: usize,
    /// Forms that take no part, since they are more than plain logic or have no query.
    pub refused: usize,
}

impl Findings {
    /// The steps from `query` back to a known status.
    pub fn chain(&self, query: Query) -> Vec<Step> {
        let step = |query| Some(self.steps[self.steps.binary_search_by_key(&query, |step| step.query).ok()?]);
        std::iter::successors(step(query), |last| step(last.from)).collect()
    }
}

/// Infers the statuses that `known` leaves unknown. Forms that it lacks take no part.
pub fn infer(index: &mut Index, known: &BTreeMap<FormId, Vec<Status>>, budget: u64) -> Result<Findings, IndexError> {
    let forms: Vec<_> = known.iter().map(|(&form, statuses)| (form, statuses.len())).collect();
    let mut survey = Survey::new(index, &forms, budget)?;
    let having = |status| -> BTreeSet<Query> {
        let queries = known
            .iter()
            .flat_map(|(&form, statuses)| (0..).zip(statuses).map(move |(number, own)| (Query { form, number }, *own)));
        queries.filter(|query| query.1 == status).map(|query| query.0).collect()
    };
    let [mut sat, mut unsat, mut open] = [Status::Sat, Status::Unsat, Status::Unknown].map(having);
    let mut conflicts = conflicts(&mut survey, &unsat, &sat)?;
    for conflict in &conflicts {
        unsat.remove(&conflict.unsat);
        sat.remove(&conflict.sat);
    }
    let unchecked = std::mem::take(&mut survey.exhausted);
    let mut steps = BTreeMap::<Query, Step>::new();
    for (query, from) in survey.find(&selection(&open), &selection(&(&sat | &unsat)), Goal::Equal, Effort::Thorough)? {
        let (status, sources) = if sat.contains(&from) { (Status::Sat, &mut sat) } else { (Status::Unsat, &mut unsat) };
        steps.insert(query, Step { query, status, from });
        sources.insert(query);
        open.remove(&query);
    }
    let mut effort = Effort::Thorough;
    while !(open.is_empty() || sat.is_empty() && unsat.is_empty()) {
        let targets = selection(&open);
        let within = survey.find(&targets, &selection(&sat), Goal::EachInner, effort)?;
        let around = survey.find(&selection(&unsat), &targets, Goal::EachOuter, effort)?;
        (sat, unsat) = (BTreeSet::new(), BTreeSet::new());
        for (query, from) in within {
            steps.insert(query, Step { query, status: Status::Sat, from });
            sat.insert(query);
        }
        for (from, query) in around {
            if sat.contains(&query) {
                conflicts.insert(Conflict { unsat: origin(&steps, from), sat: origin(&steps, query) });
            } else {
                steps.insert(query, Step { query, status: Status::Unsat, from });
                unsat.insert(query);
            }
        }
        open.retain(|query| !steps.contains_key(query));
        // Containment is transitive, so a chain gives only what a search that was given up has missed.
        if survey.exhausted.is_empty() {
            break;
        }
        effort = Effort::Brief;
    }
    let doubted: BTreeSet<Query> = conflicts.iter().flat_map(|conflict| [conflict.unsat, conflict.sat]).collect();
    Ok(Findings {
        steps: steps.values().copied().filter(|step| !doubted.contains(&origin(&steps, step.from))).collect(),
        conflicts: conflicts.into_iter().collect(),
        exhausted: survey.exhausted.union(&unchecked).filter(|query| !steps.contains_key(query)).count(),
        refused: survey.refused,
    })
}

fn conflicts(
    survey: &mut Survey,
    unsat: &BTreeSet<Query>,
    sat: &BTreeSet<Query>,
) -> Result<BTreeSet<Conflict>, IndexError> {
    let [unsat, sat] = [unsat, sat].map(selection);
    // Pairs that could give a status are few, but any two known queries could contradict each other.
    let mut pairs = survey.find(&unsat, &sat, Goal::EachOuter, Effort::Brief)?;
    pairs.extend(survey.find(&unsat, &sat, Goal::Equal, Effort::Brief)?);
    let contradicted: BTreeSet<Query> = pairs.iter().map(|pair| pair.1).collect();
    if !contradicted.is_empty() {
        let named: BTreeSet<Query> = pairs.iter().map(|pair| pair.0).collect();
        let others = survey.find(&unsat, &selection(&contradicted), Goal::EachInner, Effort::Thorough)?;
        pairs.extend(others.into_iter().filter(|pair| !named.contains(&pair.0)));
    }
    Ok(pairs.into_iter().map(|(unsat, sat)| Conflict { unsat, sat }).collect())
}

/// The known query at the start of the chain that leads to `query`.
fn origin(steps: &BTreeMap<Query, Step>, mut query: Query) -> Query {
    while let Some(step) = steps.get(&query) {
        query = step.from;
    }
    query
}

fn selection(queries: &BTreeSet<Query>) -> Selection {
    let mut selection = Selection::new();
    for query in queries {
        selection.entry(query.form).or_default().push(query.number as u32);
    }
    selection
}
