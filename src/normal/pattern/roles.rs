//! Super-patterns: the roles that a symbol plays in each class of formulas.

use super::Formula;
use crate::graph::Id;

/// The rank of each symbol's super-pattern, by node. Equal super-patterns have equal ranks.
///
/// A role here is the `k` of `@k`. The paper counts repeated symbols too, but roles are only
/// compared within a class, where both counts give the same order.
pub fn super_pattern_ranks(formulas: &[Formula], nodes: usize) -> Vec<u32> {
    // One pass indexes every occurrence, so no symbol is looked for where it is absent.
    let mut occurrences: Vec<(Id, u32, u32)> = Vec::new();
    for formula in formulas {
        occurrences.extend(formula.symbols.iter().zip(1..).map(|(&symbol, role)| (symbol, formula.class, role)));
    }
    occurrences.sort_unstable();
    let mut super_patterns: Vec<(Vec<u32>, Id)> =
        occurrences.chunk_by(|a, b| a.0 == b.0).map(|roles| (compressed(roles), roles[0].0)).collect();
    super_patterns.sort_unstable();
    let mut ranks = vec![0; nodes];
    for (rank, equals) in (0..).zip(super_patterns.chunk_by(|a, b| a.0 == b.0)) {
        for (_, symbol) in equals {
            ranks[symbol.index()] = rank;
        }
    }
    ranks
}

/// A super-pattern without its zeros, written so that it compares as the whole one does: more
/// zeros come first, and a symbol has more when it skips a class or occurs less often in it.
fn compressed(roles: &[(Id, u32, u32)]) -> Vec<u32> {
    let mut written = Vec::new();
    for in_class in roles.chunk_by(|a, b| a.1 == b.1) {
        written.extend([!in_class[0].1, in_class.len() as u32]);
        written.extend(in_class.iter().map(|occurrence| occurrence.2));
    }
    written
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Definitions IV.1 to IV.4 as they stand, zeros included.
    fn written_out(formulas: &[Formula], symbol: Id) -> Vec<Vec<usize>> {
        let role = |formula: &Formula| formula.symbols.iter().position(|&other| other == symbol).map_or(0, |k| k + 1);
        let multiset = |class: &[Formula]| {
            let mut roles: Vec<usize> = class.iter().map(role).collect();
            roles.sort_unstable();
            roles
        };
        formulas.chunk_by(|a, b| a.class == b.class).map(multiset).collect()
    }

    #[test]
    fn ranks_follow_the_order_of_uncompressed_super_patterns() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..200 {
            let mut symbols: Vec<Id> = (0..6).map(Id).collect();
            let mut formula = |place: u32| {
                random.shuffle(&mut symbols);
                Formula { root: Id::NONE, class: place / 3, symbols: symbols[..2].to_vec() }
            };
            let formulas: Vec<Formula> = (0..9).map(&mut formula).collect();
            let ranks = super_pattern_ranks(&formulas, 6);
            let used: Vec<Id> = formulas.iter().flat_map(|formula| formula.symbols.clone()).collect();
            for (&a, &b) in used.iter().zip(&used[1..]) {
                let expected = written_out(&formulas, a).cmp(&written_out(&formulas, b));
                assert_eq!(ranks[a.index()].cmp(&ranks[b.index()]), expected);
            }
        }
    }
}
