//! Proposes a renaming for the checker, which trusts none of this.

use rustc_hash::FxHashMap;

use super::checker::{Refutation, Witness, check};
use super::problem::Problem;
use crate::graph::{Budget, Id};
use crate::normal::exact::{Arranged, arrange};
use crate::normal::outline::Keep;
use crate::term::{Kind, Pool, Reading, read};

/// The declared symbols that the first script uses, in the order of their declaration, each with
/// its counterpart in the second. The checker has accepted them.
pub fn verified_renaming(problems: [&Problem; 2], budget: u64) -> Result<Vec<(Id, Id)>, Refutation> {
    let [Some(first), Some(second)] = problems.map(|problem| arranged(problem, budget)) else {
        return Err(Refutation::Unreadable);
    };
    let witness = Witness {
        symbols: symbols_in_step([&first, &second], problems[0]),
        variable_keys: [first, second].map(|(pool, arranged)| variable_keys(&pool, &arranged)),
    };
    // Where a problem is symmetric, a renaming that keeps the names is the one that people expect.
    if let Some(symbols) = namesakes(problems, &witness.symbols).filter(|symbols| *symbols != witness.symbols) {
        let plain = Witness { symbols, ..Witness::default() };
        if check(problems, &plain).is_ok() {
            return Ok(plain.symbols);
        }
    }
    check(problems, &witness).map(|()| witness.symbols)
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

/// Each variable's place in its quantifier's canonical order.
fn variable_keys(pool: &Pool, arranged: &Arranged) -> Vec<u64> {
    let mut keys = vec![0; pool.len()];
    for &node in arranged.live.iter().filter(|&&node| matches!(pool.kind(node), Kind::Forall | Kind::Exists)) {
        for (place, variable) in (0..).zip(&pool.children(node)[1..]) {
            keys[variable.index()] = place;
        }
    }
    for (merged, survivor) in arranged.merged_variables.iter().rev() {
        keys[merged.index()] = keys[survivor.index()];
    }
    keys
}

/// The same symbols paired by name, if each has a namesake.
fn namesakes([first, second]: [&Problem; 2], pairs: &[(Id, Id)]) -> Option<Vec<(Id, Id)>> {
    let named: FxHashMap<_, Id> = pairs.iter().map(|&(_, b)| ((second.pool.kind(b), second.pool.text(b)), b)).collect();
    pairs.iter().map(|&(a, _)| Some((a, *named.get(&(first.pool.kind(a), first.pool.text(a)))?))).collect()
}
