//! Finds the containments between two sets of an index's queries, under budgets that keep the time linear.

use std::collections::{BTreeMap, BTreeSet};

use rayon::prelude::*;

use super::candidates::{Candidates, Summary};
use super::infer::Query;
use super::library::Library;
use super::subject::Queries;
use super::sweep::{Goal, sweep};
use super::{Allowance, Steps};
use crate::index::{FormId, Index, IndexError};
use crate::normal::DEFAULT_BUDGET;
use crate::term::Pool;

/// Inner forms that are searched side by side. Those of later batches skip the outer queries found so far.
const BATCH: usize = 64;

/// What each form may spend at first on pairs that give nothing.
const FIRST_TRY: Allowance = Allowance(1_000_000, 16);

/// Whether incremental forms get more than a first try. Their queries are many for their size.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Effort {
    Brief,
    Thorough,
}

/// For each form, some of its queries, ascending.
pub type Selection = BTreeMap<FormId, Vec<u32>>;

pub struct Survey<'a> {
    library: Library<'a>,
    /// The admitted forms, ascending.
    forms: Vec<FormId>,
    candidates: Candidates,
    budget: u64,
    /// The steps that the forms share on a second try: about what it took to index them.
    reserve: u64,
    /// Forms with a query that are not admitted.
    pub refused: usize,
    /// The inner queries for which some search was given up.
    pub exhausted: BTreeSet<Query>,
}

#[derive(Default)]
struct Found {
    pairs: Vec<(Query, Query)>,
    exhausted: BTreeSet<u32>,
}

impl<'a> Survey<'a> {
    /// `forms` is ascending, and has the number of queries that each is said to have.
    pub fn new(index: &'a mut Index, forms: &[(FormId, usize)], budget: u64) -> Result<Survey<'a>, IndexError> {
        let library = Library::new(index);
        let summarize = |pool: &mut Pool, &(form, count): &(FormId, usize)| {
            let text = library.text(form)?;
            let queries = Queries::read(&text, pool).ok().filter(|queries| queries.stacks.tops.len() == count);
            Ok(queries.map(|queries| (form, Summary::of(&queries), text.len() as u64)))
        };
        let summaries: Vec<_> =
            forms.par_iter().map_init(Pool::default, summarize).collect::<Result<_, IndexError>>()?;
        let (admitted, summaries, sizes): (Vec<_>, Vec<_>, Vec<u64>) = summaries.into_iter().flatten().collect();
        let (refused, candidates) = (forms.len() - admitted.len(), Candidates::new(summaries));
        let reserve = Allowance::SCRIPT.0 + sizes.iter().sum::<u64>();
        Ok(Survey { library, forms: admitted, candidates, budget, reserve, refused, exhausted: BTreeSet::new() })
    }

    /// Pairs of an inner and an outer query that it lies in; at most one for each query on the goal's side.
    pub fn find(
        &mut self,
        inner: &Selection,
        outer: &Selection,
        goal: Goal,
        effort: Effort,
    ) -> Result<Vec<(Query, Query)>, IndexError> {
        let mut outer: Vec<BTreeSet<u32>> =
            self.forms.iter().map(|form| outer.get(form).into_iter().flatten().copied().collect()).collect();
        if goal == Goal::Equal {
            // An equality that is missed here is still looked for as a containment.
            let allowance = if effort == Effort::Thorough { Allowance::SCRIPT } else { FIRST_TRY };
            return Ok(self.pass(inner, &mut outer, goal, allowance)?.0);
        }
        let (mut pairs, exhausted) = self.pass(inner, &mut outer, goal, FIRST_TRY)?;
        let is_single = |form| self.forms.binary_search(&form).is_ok_and(|form| self.candidates.has_one_query(form));
        let (mut retried, exhausted): (Selection, Selection) =
            exhausted.into_iter().partition(|entry| effort == Effort::Thorough || is_single(entry.0));
        let share = (self.reserve / retried.len().max(1) as u64).min(Allowance::SCRIPT.0);
        if share > 2 * FIRST_TRY.0 {
            let each = (FIRST_TRY.1 * share / FIRST_TRY.0).min(Allowance::SCRIPT.1);
            let (more, left) = self.pass(&retried, &mut outer, goal, Allowance(share, each))?;
            pairs.extend(more);
            retried = left;
        }
        for (form, queries) in exhausted.into_iter().chain(retried) {
            self.exhausted.extend(queries.into_iter().map(|query| Query::new(form, query)));
        }
        Ok(pairs)
    }

    /// The pairs, and the inner queries for which some search was given up.
    fn pass(
        &self,
        inner: &Selection,
        outer: &mut [BTreeSet<u32>],
        goal: Goal,
        allowance: Allowance,
    ) -> Result<(Vec<(Query, Query)>, Selection), IndexError> {
        let inner = inner.iter().filter_map(|(form, queries)| Some((self.forms.binary_search(form).ok()?, queries)));
        let (mut pairs, mut exhausted) = (Vec::new(), Selection::new());
        for batch in inner.collect::<Vec<_>>().chunks(BATCH) {
            let found = batch
                .par_iter()
                .with_max_len(1)
                .map(|&(form, queries)| self.find_from(form, queries, outer, goal, allowance));
            for (&(form, _), found) in batch.iter().zip(found.collect::<Result<Vec<_>, _>>()?) {
                if !found.exhausted.is_empty() {
                    exhausted.insert(self.forms[form], found.exhausted.into_iter().collect());
                }
                for (query, partner) in found.pairs {
                    let place = self.forms.partition_point(|&form| form < partner.form);
                    if goal != Goal::EachOuter || outer[place].remove(&(partner.number as u32)) {
                        pairs.push((query, partner));
                    }
                }
            }
        }
        Ok((pairs, exhausted))
    }

    /// The forms that may have a wanted query with one of `queries` in it, each with those; the form itself comes first.
    fn outer_forms(
        &self,
        form: usize,
        queries: &[u32],
        wanted: &[BTreeSet<u32>],
        found: &mut Found,
    ) -> Vec<(usize, Vec<u32>)> {
        const FILTER_STEPS: u64 = 200_000_000;
        let mut steps = Steps::scaled(FILTER_STEPS, self.budget.max(DEFAULT_BUDGET));
        let mut forms = BTreeMap::<(bool, usize), Vec<u32>>::new();
        for group in self.candidates.groups(form, queries) {
            if steps.are_spent() {
                found.exhausted.extend(group.queries);
                continue;
            }
            steps.spend(group.forms.len());
            for other in group.forms.iter().map(|&other| other as usize).filter(|&other| !wanted[other].is_empty()) {
                if self.candidates.admits(&group, other, &mut steps) {
                    steps.spend(8 * group.queries.len());
                    forms.entry((other != form, other)).or_default().extend(group.queries);
                }
            }
        }
        forms.into_iter().map(|((_, other), queries)| (other, queries)).collect()
    }

    fn find_from(
        &self,
        form: usize,
        queries: &[u32],
        wanted: &[BTreeSet<u32>],
        goal: Goal,
        allowance: Allowance,
    ) -> Result<Found, IndexError> {
        let mut found = Found::default();
        let mut others = self.outer_forms(form, queries, wanted, &mut found);
        if goal == Goal::Equal {
            // Within one script, lookalikes are too many to label, and equal queries mostly have the same names.
            others.retain_mut(|(other, queries)| {
                queries.retain(|&query| self.candidates.may_equal(form, query, *other));
                *other != form && !queries.is_empty()
            });
        }
        if others.is_empty() {
            return Ok(found);
        }
        let Some(inner) = self.library.subject(self.forms[form])? else { return Ok(found) };
        let [mut plain, mut ample] = [allowance, Allowance::LOOKALIKES].map(|it| it.of(&inner, self.budget));
        let mut settled = BTreeSet::new();
        for (other, mut queries) in others {
            queries.retain(|query| !settled.contains(query));
            queries.sort_unstable();
            let has_single = [form, other].into_iter().any(|form| self.candidates.has_one_query(form));
            let left = if goal == Goal::Equal && has_single { &mut ample } else { &mut plain };
            if queries.is_empty() || left.are_spent() && other != form {
                found.exhausted.extend(queries);
                continue;
            }
            let outer = if other == form { Some(inner.clone()) } else { self.library.subject(self.forms[other])? };
            let Some(outer) = outer else { continue };
            let (mut steps, limit) = (*left, Allowance::SEARCH.of(&inner, self.budget));
            let swept = sweep([&inner, &outer], &queries, wanted[other].clone(), goal, &mut steps, limit);
            if swept.pairs.is_empty() {
                *left = steps;
            }
            found.exhausted.extend(swept.exhausted);
            for (query, partner) in swept.pairs {
                settled.extend((goal != Goal::EachOuter).then_some(query));
                found.pairs.push((Query::new(self.forms[form], query), Query::new(self.forms[other], partner)));
            }
        }
        found.exhausted.retain(|query| !settled.contains(query));
        Ok(found)
    }
}
