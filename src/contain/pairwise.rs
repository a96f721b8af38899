//! Whether a query of one script lies in a query of another.

use super::admission::Refusal;
use super::equal::equal_pairs;
use super::pair::Pair;
use super::renamings::rediscover;
use super::subject::Subject;
use super::sweep::{Goal, sweep};
use super::window::Wanted;
use super::{Allowance, Steps};
use crate::graph::Id;

/// The largest query of one script that lies in a query of another. Queries count from 0.
#[derive(Debug)]
pub struct Containment {
    pub inner_query: usize,
    pub outer_query: usize,
    /// Each query of the inner script that is found to lie in one of the outer, with that one.
    pub pairs: Vec<(usize, usize)>,
    /// Of the two queries, assumptions and recursive definitions included.
    pub conjuncts: [usize; 2],
    /// The declared symbols that the inner query reaches, in the order of their declaration, with their images.
    pub symbols: Vec<(Id, Id)>,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Absent {
    #[error("no renaming turns the conjuncts of one query into some of the other's")]
    No,
    #[error("the search for a renaming ran out of its budget")]
    Exhausted,
    #[error("containment leaves out a script if {0}")]
    Refused(Refusal),
}

/// The checker has not seen the result.
pub fn find([inner, outer]: [&Subject; 2], budget: u64) -> Result<Containment, Absent> {
    let [queries, wanted] = [inner, outer].map(|subject| 0..subject.stacks.tops.len() as u32);
    let (queries, wanted): (Vec<u32>, Wanted) = (queries.collect(), wanted.collect());
    let mut steps = Allowance::SCRIPT.of(inner, budget);
    let limit = Steps(steps.0 / if queries.len() > 1 { 16 } else { 1 });
    let allowance = if queries.len().min(wanted.len()) == 1 { Allowance::LOOKALIKES } else { Allowance::SCRIPT };
    let equal = equal_pairs([inner, outer], &queries, wanted.clone(), &mut allowance.of(inner, budget));
    let settled: Wanted = equal.iter().map(|pair| pair.0).collect();
    let others: Vec<u32> = queries.into_iter().filter(|query| !settled.contains(query)).collect();
    let mut swept = sweep([inner, outer], &others, wanted.clone(), Goal::EachInner, &mut steps, limit);
    swept.pairs.extend(equal);
    let Some(&(query, partner)) = swept.pairs.iter().max_by_key(|pair| inner.stacks.height(pair.0)) else {
        return Err(if swept.exhausted.is_empty() { Absent::No } else { Absent::Exhausted });
    };
    let mut pair = Pair::new([inner, outer], wanted);
    rediscover(&mut pair, query, partner, budget)?;
    Ok(Containment {
        inner_query: query as usize,
        outer_query: partner as usize,
        pairs: swept.pairs.iter().map(|&(query, partner)| (query as usize, partner as usize)).collect(),
        conjuncts: [inner.stacks.height(query), outer.stacks.height(partner)],
        symbols: pair.symbols(),
    })
}
