//! Puts claims to the checker, with hints that it does not trust.

use rustc_hash::FxHashMap;

use super::problem::Problem;
use super::variables::Quantifiers;
use crate::checker::{self, Hint, NotUnderstood, NotVerified, SymbolId};
use crate::graph::{Budget, Id};
use crate::normal::exact::{Arranged, arrange};
use crate::normal::outline::Keep;
use crate::term::{Kind, Pool, Reading, read};

/// The declared symbols that the first script uses, in the order of their declaration, each with
/// its counterpart in the second. The checker has accepted them.
pub fn verified_renaming(problems: [&Problem; 2], budget: u64) -> Result<Vec<(Id, Id)>, NotVerified> {
    let [first, second] = checked(problems)?;
    let verify =
        |symbols: &[(Id, Id)]| checker::verify_equal([&first.script, &second.script], &first.hint(second, symbols));
    let [a, b] = problems.map(|problem| arranged(problem, budget));
    let mut symbols = a.zip(b).map_or(Vec::new(), |(a, b)| symbols_in_step([&a, &b], problems[0]));
    symbols.retain(|(a, b)| first.symbols.contains_key(a) && second.symbols.contains_key(b));
    if let Some(plain) = namesakes(problems, &symbols).filter(|plain| verify(plain).is_ok()) {
        return Ok(plain);
    }
    verify(&symbols).map(|()| symbols)
}

/// Succeeds only if, for each pair of queries, `symbols` turns all that holds at the first script's into
/// something that holds at the second's. Queries count from 0.
pub fn verify_containment(
    problems: [&Problem; 2],
    symbols: &[(Id, Id)],
    queries: &[(usize, usize)],
) -> Result<(), NotVerified> {
    let [inner, outer] = checked(problems)?;
    checker::verify_contained([&inner.script, &outer.script], &inner.hint(outer, symbols), queries)
}

/// The checker's reading of a script, and the way there from the reader's.
pub(super) struct Checked {
    script: checker::Script,
    symbols: FxHashMap<Id, SymbolId>,
    quantifiers: Option<Quantifiers>,
}

fn checked(problems: [&Problem; 2]) -> Result<[&Checked; 2], NotVerified> {
    let [first, second] = [0, 1].map(|side| {
        let checked = problems[side].checked.get_or_init(|| Checked::of(problems[side]));
        checked.as_ref().map_err(|what| NotVerified::NotUnderstood { is_second: side == 1, what: what.clone() })
    });
    Ok([first?, second?])
}

impl Checked {
    fn of(problem: &Problem) -> Result<Checked, NotUnderstood> {
        let quantifiers = Quantifiers::of(problem);
        let keys = quantifiers.as_ref().map_or(Vec::new(), |quantifiers| quantifiers.keys(Some));
        let script = checker::Script::read(&problem.text, keys)?;
        // Both number their symbols in the order of the text, so those of one name correspond in turn.
        let mut namesakes = FxHashMap::<(bool, &[u8]), Vec<SymbolId>>::default();
        for (id, symbol) in script.symbols().collect::<Vec<_>>().into_iter().rev() {
            namesakes.entry((symbol.is_sort(), &symbol.name)).or_default().push(id);
        }
        let (pool, mut symbols) = (&problem.pool, FxHashMap::default());
        let is_expanded = |node: Id| pool.kind(node) == Kind::Defined && pool.domain(node).len() == 0;
        for node in (0..pool.len() as u32).map(Id).filter(|&node| problem.is_declared(node) && !is_expanded(node)) {
            let namesakes = namesakes.get_mut(&(pool.kind(node).is_sort(), problem.bare_name(node)));
            symbols.extend(namesakes.and_then(Vec::pop).map(|symbol| (node, symbol)));
        }
        Ok(Checked { script, symbols, quantifiers })
    }

    fn hint(&self, other: &Checked, symbols: &[(Id, Id)]) -> Hint {
        let partners: FxHashMap<Id, Id> = symbols.iter().copied().collect();
        let keys = |quantifiers: &Quantifiers| quantifiers.keys(|symbol| partners.get(&symbol).copied());
        Hint {
            symbols: symbols
                .iter()
                .filter_map(|(a, b)| Some((*self.symbols.get(a)?, *other.symbols.get(b)?)))
                .collect(),
            variable_keys: self.quantifiers.as_ref().map_or(Vec::new(), keys),
        }
    }
}

/// The script in canonical order. Reading is deterministic, so the ids are those of `problem`.
fn arranged(problem: &Problem, budget: u64) -> Option<(Pool, Arranged)> {
    let mut pool = Pool::default();
    let mut script = read(&problem.text, Reading::Equisat, &mut pool).ok()?;
    let arranged = arrange(&mut pool, &mut script, Keep::Problem, &mut Budget::new(budget));
    Some((pool, arranged))
}

/// Walks both DAGs together, and pairs the symbols that stand in the same places.
fn symbols_in_step([(a, first), (b, second)]: [&(Pool, Arranged); 2], problem: &Problem) -> Vec<(Id, Id)> {
    let mut partners = vec![Id::NONE; a.len()];
    let mut pending = vec![(first.outline.root, second.outline.root)];
    while let Some((node, partner)) = pending.pop() {
        if partners[node.index()] == Id::NONE && a.kind(node) == b.kind(partner) {
            partners[node.index()] = partner;
            pending.extend(a.children(node).iter().copied().zip(b.children(partner).iter().copied()));
            pending.extend(a.definitions.get(&node).copied().zip(b.definitions.get(&partner).copied()));
        }
    }
    let symbols = (0..problem.pool.len() as u32).map(Id).filter(|&node| problem.is_declared(node));
    symbols.filter_map(|symbol| Some((symbol, partners[symbol.index()].some()?))).collect()
}

/// The same symbols of the first script paired by name, if each has a namesake and that is another pairing.
/// Where a problem is symmetric, the renaming that keeps the names is the one that people expect.
pub(super) fn namesakes([first, second]: [&Problem; 2], pairs: &[(Id, Id)]) -> Option<Vec<(Id, Id)>> {
    let declared = (0..second.pool.len() as u32).map(Id).filter(|&node| second.is_declared(node));
    let named: FxHashMap<_, Id> = declared.map(|b| ((second.pool.kind(b), second.bare_name(b)), b)).collect();
    let namesake = |&(a, _): &(Id, Id)| Some((a, *named.get(&(first.pool.kind(a), first.bare_name(a)))?));
    pairs.iter().map(namesake).collect::<Option<Vec<_>>>().filter(|plain| plain != pairs)
}
