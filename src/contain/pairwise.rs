//! Whether a query of one script lies in a query of another.

use super::Steps;
use super::admission::Refusal;
use super::pair::{Exhausted, Pair};
use super::subject::Subject;
use super::sweep::{Goal, sweep};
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
    let limit = Steps(budget / if queries.len() > 1 { 16 } else { 1 });
    let queries: Vec<u32> = queries.collect();
    let swept = sweep([inner, outer], &queries, wanted.clone().collect(), Goal::EachInner, &mut Steps(budget), limit);
    let Some(&(query, _)) = swept.pairs.iter().max_by_key(|pair| inner.stacks.height(pair.0)) else {
        return Err(if swept.exhausted.is_empty() { Absent::No } else { Absent::Exhausted });
    };
    let mut pair = Pair::new([inner, outer], wanted.collect());
    let window = pair.search(query, None, &mut Steps(budget), Steps(budget)).map_err(|Exhausted| Absent::Exhausted)?;
    let partner = window.queries(&pair.wanted).next().ok_or(Absent::No)?;
    Ok(Containment {
        inner_query: query as usize,
        outer_query: partner as usize,
        pairs: swept.pairs.iter().map(|&(query, partner)| (query as usize, partner as usize)).collect(),
        conjuncts: [inner.stacks.height(query), outer.stacks.height(partner)],
        symbols: pair.symbols(),
    })
}
