//! Containment between two scripts as they are written.

use super::Steps;
use super::admission::Refusal;
use super::pair::{Exhausted, Pair};
use super::subject::Subject;
use super::sweep::{Goal, sweep};
use super::window::Wanted;
use crate::curate::Problem;
use crate::graph::Id;

/// The largest query of one script that lies in a query of another. Queries count from 0.
#[derive(Debug)]
pub struct Containment {
    pub inner_query: usize,
    pub outer_query: usize,
    /// How many queries of the inner script are found to lie in one of the outer.
    pub queries: usize,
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
    #[error("{0}")]
    Refused(String),
}

fn subjects(problems: [&Problem; 2], budget: u64) -> Result<[Subject; 2], Absent> {
    let refused = |refusal: Refusal| Absent::Refused(format!("containment leaves out a script if {refusal}"));
    let [inner, outer] = problems.map(|problem| Subject::read(&problem.text, budget).map_err(refused));
    Ok([inner?, outer?])
}

/// Whether a query of the first script lies in one of the second. The checker has not seen the result.
pub fn find(problems: [&Problem; 2], budget: u64) -> Result<Containment, Absent> {
    let [inner, outer] = &subjects(problems, budget)?;
    let [queries, wanted] = [inner, outer].map(|subject| 0..subject.stacks.tops.len() as u32);
    let limit = Steps(budget / if queries.len() > 1 { 16 } else { 1 });
    let queries: Vec<u32> = queries.collect();
    let swept = sweep([inner, outer], &queries, wanted.clone().collect(), Goal::EachInner, &mut Steps(budget), limit);
    let Some(&(query, _)) = swept.pairs.iter().max_by_key(|pair| inner.stacks.height(pair.0)) else {
        return Err(if swept.exhausted.is_empty() { Absent::No } else { Absent::Exhausted });
    };
    let (partner, symbols) = renaming(&mut Pair::new([inner, outer], wanted.collect()), query, budget)?;
    Ok(Containment {
        inner_query: query as usize,
        outer_query: partner as usize,
        queries: swept.pairs.len(),
        conjuncts: [inner.stacks.height(query), outer.stacks.height(partner)],
        symbols,
    })
}

/// A wanted query that `query` lies in, and the renaming.
fn renaming(pair: &mut Pair, query: u32, budget: u64) -> Result<(u32, Vec<(Id, Id)>), Absent> {
    let window = pair.search(query, &mut Steps(budget), Steps(budget)).map_err(|Exhausted| Absent::Exhausted)?;
    let partner = window.queries(&pair.wanted).next().ok_or(Absent::No)?;
    Ok((partner, pair.symbols()))
}

/// For each inner query and outer query, from 0, whether the independent checker finds the one in the other.
pub fn confirm(problems: [&Problem; 2], pairs: &[(usize, usize)], budget: u64) -> Vec<Result<(), String>> {
    let subjects = subjects(problems, budget);
    let confirm = |&(query, partner): &(usize, usize)| {
        let [inner, outer] = subjects.as_ref().map_err(Absent::to_string)?;
        let mut pair = Pair::new([inner, outer], Wanted::from([partner as u32]));
        renaming(&mut pair, query as u32, budget).map_err(|absent| absent.to_string())?;
        Err("the checker cannot verify containment yet".to_owned())
    };
    pairs.iter().map(confirm).collect()
}
