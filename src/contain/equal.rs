//! Equal queries. A canonical labelling finds their renaming at once, where a search is lost among symmetries.

use rustc_hash::FxHashMap;

use super::Steps;
use super::pair::Pair;
use super::subject::Subject;
use super::window::Wanted;
use crate::graph::{Budget, Dag, Id, Order, label};
use crate::normal::exact::colour;
use crate::term::Kind;

/// Steps that a labelling may spend on choices, and more for each node.
const LABELLING_STEPS: (u64, u64) = (1_000_000, 1024);

/// What a labelling is charged for each node and edge of its script.
const CHARGE: u64 = 4;

/// A query, whatever its names and orders.
struct Labelled {
    hash: u64,
    /// In canonical order.
    symbols: Vec<Id>,
}

impl Labelled {
    fn of(Subject { pool, stacks, .. }: &Subject, query: u32) -> Labelled {
        let mut roots = stacks.facts_at(query);
        let live = pool.reachable(roots.iter().copied());
        roots.extend(live.iter().filter(|&&node| pool.kind(node) == Kind::DatatypeDefinition));
        let (mut dag, mut copies, mut children) = (Dag::default(), vec![Id::NONE; pool.len()], Vec::new());
        for &node in &live {
            children.clear();
            children.extend(pool.children(node).iter().map(|child| copies[child.index()]));
            copies[node.index()] = dag.push(pool.dag.order(node), &children);
        }
        let copy = |node: &Id| copies[node.index()];
        let root = dag.push(Order::Free, &Vec::from_iter(roots.iter().map(copy)));
        let mut symbols: Vec<Id> = live.iter().copied().filter(|&node| pool.kind(node).is_symbol()).collect();
        let keys = label(
            &dag,
            &Vec::from_iter((0..=root.0).map(Id)),
            symbols.iter().map(copy).collect(),
            |copy| live.get(copy.index()).map_or(0, |&node| colour(pool, node)),
            &mut Budget::new(LABELLING_STEPS.0 + LABELLING_STEPS.1 * live.len() as u64),
        )
        .keys;
        symbols.sort_unstable_by_key(|symbol| keys[copy(symbol).index()]);
        Labelled { hash: keys[root.index()], symbols }
    }
}

/// Whether the two queries are equal. If so, `pair` holds the renaming, and has compared every node.
pub fn are_equal(pair: &mut Pair, query: u32, partner: u32, steps: &mut Steps) -> bool {
    let [inner, outer] = pair.subjects();
    if inner.stacks.height(query) != outer.stacks.height(partner) {
        return false;
    }
    steps.spend((CHARGE * (inner.size() + outer.size())) as usize);
    let [own, other] = [Labelled::of(inner, query), Labelled::of(outer, partner)];
    let guide: Vec<(Id, Id)> = own.symbols.into_iter().zip(other.symbols).collect();
    own.hash == other.hash && pair.follow(query, partner, &guide, steps)
}

/// Those of the inner `queries` that equal a wanted outer one, each with that one, as far as the steps go.
pub fn equal_pairs(subjects: [&Subject; 2], queries: &[u32], wanted: Wanted, steps: &mut Steps) -> Vec<(u32, u32)> {
    let [own, others] = subjects.map(|subject| subject.stacks.fingerprints(&subject.shapes));
    // The outer queries with each fingerprint that are not labelled yet, and those that are by their hashes.
    let (mut lookalikes, mut labelled) = (FxHashMap::<u64, Vec<u32>>::default(), FxHashMap::default());
    wanted.iter().for_each(|&partner| lookalikes.entry(others[partner as usize]).or_default().push(partner));
    // A hash is charged even if it is at hand, so that no result depends on what another thread has done.
    let hash = |subject: &Subject, query: u32, steps: &mut Steps| {
        steps.spend((CHARGE * subject.size()) as usize);
        *subject.hashes[query as usize].get_or_init(|| Labelled::of(subject, query).hash)
    };
    let (mut pair, mut pairs) = (Pair::new(subjects, wanted), Vec::new());
    // Backwards, as a later query tends to settle more of the others.
    for &query in queries.iter().rev() {
        let Some(lookalikes) = lookalikes.get_mut(&own[query as usize]).filter(|_| !steps.are_spent()) else {
            continue;
        };
        let sought = hash(subjects[0], query, steps);
        while let Some(partner) = lookalikes.pop_if(|_| !labelled.contains_key(&sought) && !steps.are_spent()) {
            labelled.insert(hash(subjects[1], partner, steps), partner);
        }
        if let Some(&partner) = labelled.get(&sought)
            && are_equal(&mut pair, query, partner, steps)
        {
            pairs.push((query, partner));
        }
    }
    pairs
}
