//! Why two scripts are the same problem, or how they differ.

use serde::Serialize;
use serde_json::{Map, Value};

use super::containment;
use super::difference::{Extra, Pairing, extras};
use super::near;
use super::problem::Problem;
use super::witness::{namesakes, verified_renaming, verify_containment};
use crate::checker::NotVerified;
use crate::contain::Absent;
use crate::graph::Id;
use crate::normal::{Form, Method, Normalizer};
use crate::syntax::ScriptError;
use crate::term::Status;

const QUOTED_BYTES: usize = 160;

/// One of the two scripts that [`explain`] compares.
pub struct Subject {
    name: String,
    /// Its `equisat` form.
    pub form: Form,
    problem: Problem,
    /// How much of each of its commands is quoted.
    quoted_bytes: usize,
}

impl Subject {
    /// Reads a script. `name` only labels it, and `budget` bounds the search for its form.
    pub fn read(name: String, text: Vec<u8>, budget: u64) -> Result<Subject, ScriptError> {
        let form = Normalizer::new(Method::Equisat).with_budget(budget).with_sketch().normalize(&text)?;
        Ok(Subject { name, form, problem: Problem::read(text)?, quoted_bytes: QUOTED_BYTES })
    }

    /// Keeps an explanation from cutting this script's long commands short.
    pub fn quoted_in_full(self) -> Subject {
        Subject { quoted_bytes: usize::MAX, ..self }
    }
}

/// Which script lies in the other.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Direction {
    /// The first lies in the second.
    AInB,
    /// The second lies in the first.
    BInA,
}

impl Direction {
    /// From A and B to the inner and the outer, or back.
    pub(crate) fn turn<T>(self, [first, second]: [T; 2]) -> [T; 2] {
        if self == Direction::AInB { [first, second] } else { [second, first] }
    }
}

/// The largest query of one script that lies in a query of the other. The checker has accepted it.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct ContainedQuery {
    /// Which script has the inner query.
    pub direction: Direction,
    /// The query of A, from 1.
    pub query_a: usize,
    /// The query of B, from 1.
    pub query_b: usize,
    /// How many conjuncts, assumptions and recursive definitions the query of A has.
    pub conjuncts_a: usize,
    /// How many the query of B has.
    pub conjuncts_b: usize,
    /// How many queries of the inner script the checker has verified to lie in the outer one.
    pub found: usize,
    /// How many queries the inner script has.
    pub queries: usize,
}

/// How two scripts, A and B, relate.
#[derive(Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Explanation {
    /// The name of A.
    pub a: String,
    /// The name of B.
    pub b: String,
    /// They have one `equisat` form.
    pub same: bool,
    /// The checker has accepted that they are the same.
    pub verified: bool,
    /// Why a sameness or containment could not be established.
    pub not_verified: Option<String>,
    /// Every query of one script lies in a query of the other, as the checker has verified.
    pub contained: Option<Direction>,
    /// The query that `renaming` is for, if the scripts differ.
    pub containment: Option<ContainedQuery>,
    /// From 0 to 1.
    pub similarity: f64,
    /// The declared statuses of A's queries, joined by commas.
    pub status_a: String,
    /// Those of B's.
    pub status_b: String,
    /// Declared names of A, each with its name in B.
    pub renaming: Map<String, Value>,
    /// Later symbols with a name that `renaming` already has: after `pop`, overloaded, or a sort's.
    pub redeclared: Vec<(String, String)>,
    /// How the symbols were matched to find the differences.
    pub paired_by: Option<Pairing>,
    /// The commands of A with conjuncts that B lacks.
    pub only_in_a: Vec<Extra>,
    /// The commands of B with conjuncts that A lacks.
    pub only_in_b: Vec<Extra>,
}

/// Tells whether two scripts are the same problem, whether one lies in the other, and how they differ.
/// `budget` bounds each search for a renaming.
pub fn explain([a, b]: [&Subject; 2], budget: u64) -> Explanation {
    let problems = [&a.problem, &b.problem];
    let mut explanation = Explanation {
        a: a.name.clone(),
        b: b.name.clone(),
        same: a.form.text() == b.form.text(),
        status_a: Status::join(a.form.statuses()),
        status_b: Status::join(b.form.statuses()),
        ..Explanation::default()
    };
    if explanation.same {
        explanation.similarity = 1.0;
        match verified_renaming(problems, budget) {
            Ok(symbols) => explanation.rename(problems, &symbols),
            Err(cause) => explanation.not_verified = Some(cause.to_string()),
        }
        explanation.verified = explanation.not_verified.is_none();
        return explanation;
    }
    let renaming = explanation.look_for_containment(problems, budget);
    let (pairing, [only_in_a, only_in_b]) = extras(problems, renaming.as_deref(), [a.quoted_bytes, b.quoted_bytes]);
    let similarity = near::similarity(&a.form.sketch, &b.form.sketch);
    Explanation { similarity, paired_by: Some(pairing), only_in_a, only_in_b, ..explanation }
}

type Renaming = Vec<(Id, Id)>;

/// The renaming goes from A to B in either direction. The error says why the answer is unknown.
fn contained_query(
    problems: [&Problem; 2],
    direction: Direction,
    budget: u64,
) -> Result<Option<(ContainedQuery, Renaming)>, String> {
    let [inner, outer] = direction.turn(problems);
    let found = match containment::find([inner, outer], budget) {
        Err(Absent::No) => return Ok(None),
        found => found.map_err(|absent| absent.to_string())?,
    };
    let verify =
        |symbols: &Renaming| verify_containment([inner, outer], symbols, &[(found.inner_query, found.outer_query)]);
    let symbols = match namesakes([inner, outer], &found.symbols) {
        Some(plain) if verify(&plain).is_ok() => plain,
        _ => match verify(&found.symbols) {
            Ok(()) => found.symbols,
            Err(NotVerified::NotUnderstood { is_second, what }) if direction == Direction::BInA => {
                return Err(NotVerified::NotUnderstood { is_second: !is_second, what }.to_string());
            }
            Err(cause) => return Err(cause.to_string()),
        },
    };
    let [query_a, query_b] = direction.turn([found.inner_query + 1, found.outer_query + 1]);
    let [conjuncts_a, conjuncts_b] = direction.turn(found.conjuncts);
    let queries = inner.script.statuses.len();
    let others: Vec<_> = found.pairs.into_iter().filter(|pair| pair.0 != found.inner_query).collect();
    let found = 1 + containment::confirm([inner, outer], &others, budget).into_iter().flatten().count();
    let containment = ContainedQuery { direction, query_a, query_b, conjuncts_a, conjuncts_b, found, queries };
    let mut symbols: Renaming = symbols.into_iter().map(|pair| direction.turn(pair.into()).into()).collect();
    symbols.sort_unstable();
    Ok(Some((containment, symbols)))
}

impl Explanation {
    /// Each name in A with its name in B.
    pub fn pairs(&self) -> impl Iterator<Item = [&str; 2]> {
        let first = self.renaming.iter().map(|(from, to)| [from, to.as_str().unwrap_or_default()]);
        first.chain(self.redeclared.iter().map(|(from, to)| [from.as_str(), to]))
    }

    /// Returns the renaming, if it covers all of one script.
    fn look_for_containment(&mut self, problems: [&Problem; 2], budget: u64) -> Option<Renaming> {
        let mut best = None;
        let first = if containment::overflows(problems) { Direction::BInA } else { Direction::AInB };
        for direction in first.turn([Direction::AInB, Direction::BInA]) {
            match contained_query(problems, direction, budget) {
                Ok(Some(found)) if found.0.found == found.0.queries => {
                    (self.contained, best) = (Some(direction), Some(found));
                    break;
                }
                Ok(found) => best = best.or(found),
                Err(cause) => drop(self.not_verified.get_or_insert(cause)),
            }
        }
        let (containment, symbols) = best?;
        let is_whole = containment.queries == 1;
        self.rename(problems, &symbols);
        (self.containment, self.not_verified) = (Some(containment), None);
        is_whole.then_some(symbols)
    }

    fn rename(&mut self, [a, b]: [&Problem; 2], symbols: &[(Id, Id)]) {
        for (from, to) in symbols.iter().map(|&(from, to)| (a.name(from), b.name(to))) {
            if self.renaming.contains_key(&from) {
                self.redeclared.push((from, to));
            } else {
                self.renaming.insert(from, to.into());
            }
        }
    }
}
