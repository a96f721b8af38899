//! Makes one node of binders that differ only in the names and order of their variables.
//!
//! The reader gives each binder variables of its own, so hash-consing stops there. A hash that
//! sees only a variable's sort finds the binders that might be equal; an exact listing of each
//! one's canonically ordered subgraph decides.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use crate::graph::{Budget, Dag, Id, combine, hash_node, label, mix};
use crate::term::{Action, Head, Kind, Pool, Scopes, Script};

/// Merges equal binders below the `live` nodes, and everything above them that becomes equal.
/// Returns each variable that was merged away with the one that took its place, oldest first.
pub fn merge_binders(
    pool: &mut Pool,
    script: &mut Script,
    live: &[Id],
    scopes: &Scopes,
    budget: &mut Budget,
) -> Vec<(Id, Id)> {
    let mut merger = Merger {
        scopes,
        budget,
        lookalikes: FxHashMap::default(),
        listings: FxHashMap::default(),
        places: FxHashMap::default(),
        merged: Vec::new(),
    };
    let mut hashes = vec![0u64; pool.len()];
    // `Id::NONE` marks a node with no binder in it, which the reader has already made unique.
    let mut replacements = vec![Id::NONE; pool.len()];
    let mut holders: FxHashMap<(Head, Vec<Id>), Id> = FxHashMap::default();
    for &node in live {
        let head = pool.head(node);
        let mut holds_binder = false;
        for child in pool.dag.children_mut(node) {
            if let Some(replacement) = replacements[child.index()].some() {
                (*child, holds_binder) = (replacement, true);
            }
        }
        if head.kind.is_symbol() && head.kind != Kind::Variable {
            hashes[node.index()] = mix(node.0.into());
            continue;
        }
        let hash = hash_node(&pool.dag, node, mix(nameless(head)), |child| hashes[child.index()]);
        hashes[node.index()] = hash;
        replacements[node.index()] = match head.kind {
            Kind::Forall | Kind::Exists | Kind::Lambda | Kind::Match => merger.representative(pool, node, hash),
            Kind::Operator | Kind::Apply | Kind::Annotated | Kind::Attribute | Kind::List if holds_binder => {
                pool.dag.free_children_mut(node).sort_unstable();
                *holders.entry((head, pool.children(node).to_vec())).or_insert(node)
            }
            _ => Id::NONE,
        };
    }
    for command in &mut script.commands {
        if let Action::Assert(term) = &mut command.action {
            *term = replacements[term.index()].some().unwrap_or(*term);
        }
    }
    merger.merged
}

fn nameless(head: Head) -> u64 {
    if head.kind == Kind::Variable { Head::plain(Kind::Variable) } else { head }.bits()
}

struct Merger<'a> {
    scopes: &'a Scopes,
    budget: &'a mut Budget,
    /// The first binder with each hash, until a second one makes its listing necessary.
    lookalikes: FxHashMap<u64, Option<Id>>,
    listings: FxHashMap<Vec<u64>, (Id, Vec<Id>)>,
    places: FxHashMap<Id, Id>,
    merged: Vec<(Id, Id)>,
}

impl Merger<'_> {
    fn representative(&mut self, pool: &Pool, binder: Id, hash: u64) -> Id {
        let first = match self.lookalikes.entry(combine(hash, self.scopes.of_node(binder).into())) {
            Entry::Vacant(entry) => {
                entry.insert(Some(binder));
                return binder;
            }
            Entry::Occupied(mut entry) => entry.insert(None),
        };
        if let Some(first) = first {
            let (listing, variables) = self.listing(pool, first);
            self.listings.insert(listing, (first, variables));
        }
        let (listing, variables) = self.listing(pool, binder);
        match self.listings.entry(listing) {
            Entry::Vacant(entry) => entry.insert((binder, variables)).0,
            Entry::Occupied(entry) => {
                self.merged.extend(variables.into_iter().zip(entry.get().1.iter().copied()));
                entry.get().0
            }
        }
    }

    /// The part of the DAG that depends on the binder's variables, written out so that two
    /// binders have the same listing only if they are the same term; and the variables in that order.
    fn listing(&mut self, pool: &Pool, binder: Id) -> (Vec<u64>, Vec<Id>) {
        let (mut dag, colours, variables, members) = self.own_subgraph(pool, binder);
        let nodes: Vec<Id> = (0..dag.len() as u32).map(Id).collect();
        let keys = label(&dag, &nodes, variables.clone(), |node| mix(colours[node.index()]), self.budget).keys;
        let mut numbers = vec![None; dag.len()];
        let mut queue = vec![Id(dag.len() as u32 - 1)];
        let mut listing = Vec::with_capacity(dag.len() * 4);
        let mut next = 0;
        while let Some(&node) = queue.get(next) {
            next += 1;
            dag.free_children_mut(node).sort_unstable_by_key(|child| keys[child.index()]);
            listing.extend([colours[node.index()], dag.children(node).len() as u64]);
            for &child in dag.children(node) {
                listing.push(*numbers[child.index()].get_or_insert_with(|| {
                    queue.push(child);
                    queue.len() as u64
                }));
            }
        }
        let listed = queue.iter().filter(|node| variables.binary_search(node).is_ok());
        (listing, listed.map(|node| members[node.index()]).collect())
    }

    /// Copies the subgraph out, with its colours, variables and originals. Each term from outside
    /// becomes a leaf with a colour of its own.
    fn own_subgraph(&mut self, pool: &Pool, binder: Id) -> (Dag, Vec<u64>, Vec<Id>, Vec<Id>) {
        const OUTSIDER: u64 = 1 << 63;
        let scopes = self.scopes;
        let opened = match pool.kind(binder) {
            Kind::Match => (pool.children(binder).iter().filter(|&&child| pool.kind(child) == Kind::Case))
                .find_map(|&case| scopes.opened_by(pool, case)),
            _ => scopes.opened_by(pool, binder),
        };
        let is_own = |node: Id| {
            node == binder || pool.kind(node) == Kind::Case || opened.is_some_and(|scope| scopes.of_node(node) >= scope)
        };
        self.places.clear();
        self.places.shrink_to(1 << 8);
        let mut members = vec![binder];
        let mut next = 0;
        while let Some(&node) = members.get(next) {
            next += 1;
            if is_own(node) {
                members.extend(pool.children(node).iter().filter(|&&child| self.places.insert(child, child).is_none()));
            }
        }
        members.sort_unstable();
        let (mut dag, mut colours, mut variables) = (Dag::default(), Vec::with_capacity(members.len()), Vec::new());
        let mut children = Vec::new();
        for &node in &members {
            children.clear();
            if is_own(node) {
                children.extend(pool.children(node).iter().map(|child| self.places[child]));
                variables.extend((pool.kind(node) == Kind::Variable).then_some(Id(dag.len() as u32)));
            }
            colours.push(if is_own(node) { nameless(pool.head(node)) } else { OUTSIDER | u64::from(node.0) });
            self.places.insert(node, dag.push(pool.dag.order(node), &children));
        }
        (dag, colours, variables, members)
    }
}
