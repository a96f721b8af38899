//! Colour refinement by hash sweeps: up the DAG for what a node is, down for where it is used.

use super::hash::{chain, combine, mix};
use super::residue::Residue;
use super::search::{self, Budget};
use super::{Dag, Id};

/// A canonical key for every live node.
pub struct Labelling {
    /// Isomorphic inputs get equal keys on corresponding nodes, and the symbols' keys differ.
    pub keys: Vec<u64>,
    /// What each node looks like when all symbols of one colour count as the same.
    pub shapes: Vec<u32>,
}

/// Hashes a colour with the keys of the node's children, in order where order matters.
#[inline(always)]
pub fn hash_node(dag: &Dag, node: Id, colour: u64, mut key: impl FnMut(Id) -> u64) -> u64 {
    let (fixed, free) = dag.split_children(node);
    let sequence = fixed.iter().fold(colour, |state, &child| chain(state, key(child)));
    let bag = free.iter().fold(0u64, |sum, &child| sum.wrapping_add(key(child)));
    mix(chain(sequence, bag))
}

/// Labels the `live` nodes (ascending, closed under children) canonically.
///
/// `symbols` (ascending) are the nodes with an identity of their own: any two of them are
/// different things even if colour and children agree. Other nodes are their colour and children.
/// If the search exhausts `budget`, the keys still differ but depend on the input's numbering.
pub fn label(dag: &Dag, live: &[Id], symbols: Vec<Id>, colour: impl Fn(Id) -> u64, budget: &mut Budget) -> Labelling {
    let mut keys = vec![0u64; dag.len()];
    let mut shapes = vec![0u32; dag.len()];
    for &node in live {
        let key = hash_node(dag, node, colour(node), |child| keys[child.index()]);
        keys[node.index()] = key;
        shapes[node.index()] = key as u32;
    }
    let mut tied = symbols;
    let classes = retain_tied(&mut tied, &keys);
    if !tied.is_empty() {
        let mut sweeper = Sweeper {
            dag,
            keys: &mut keys,
            contexts: vec![0; dag.len()],
            is_active: vec![false; dag.len()],
            active: live.to_vec(),
            tied,
        };
        sweeper.refine(classes);
        if !sweeper.tied.is_empty() {
            sweeper.break_ties(budget);
        }
    }
    Labelling { keys, shapes }
}

/// Keeps the nodes whose key is shared, and returns how many keys they have.
fn retain_tied(nodes: &mut Vec<Id>, keys: &[u64]) -> usize {
    const EMPTY: u32 = u32::MAX;
    let mask = (nodes.len() * 2).next_power_of_two() - 1;
    let mut first_holder = vec![EMPTY; mask + 1];
    let mut is_tied = vec![false; nodes.len()];
    let mut classes = 0;
    for (place, node) in nodes.iter().enumerate() {
        let key = keys[node.index()];
        let mut slot = key as usize & mask;
        loop {
            let holder = first_holder[slot];
            if holder == EMPTY {
                first_holder[slot] = place as u32;
                break;
            }
            if keys[nodes[holder as usize].index()] == key {
                classes += usize::from(!is_tied[holder as usize]);
                is_tied[holder as usize] = true;
                is_tied[place] = true;
                break;
            }
            slot = (slot + 1) & mask;
        }
    }
    let mut flags = is_tied.into_iter();
    nodes.retain(|_| flags.next() == Some(true));
    classes
}

struct Sweeper<'a> {
    dag: &'a Dag,
    keys: &'a mut [u64],
    /// After a down sweep: each active node's key, mixed with all the paths that lead to it.
    contexts: Vec<u64>,
    is_active: Vec<bool>,
    /// The tied symbols and everything above them, ascending. No other key can change.
    active: Vec<Id>,
    tied: Vec<Id>,
}

impl Sweeper<'_> {
    /// Sweeps while each round achieves a fixed share of what is left. That bounds the rounds
    /// by a logarithm; long chains are left to partition refinement.
    fn refine(&mut self, mut classes: usize) {
        loop {
            self.sweep_down();
            for &symbol in &self.tied {
                self.keys[symbol.index()] = self.contexts[symbol.index()];
            }
            let (tied_before, classes_before) = (self.tied.len(), classes);
            classes = retain_tied(&mut self.tied, self.keys);
            self.sweep_up();
            let settled_many = self.tied.len() * 16 <= tied_before * 15;
            let split_many = classes * 4 > classes_before * 5;
            if self.tied.is_empty() || !(settled_many || split_many) {
                return;
            }
        }
    }

    fn sweep_down(&mut self) {
        let contexts = &mut self.contexts[..];
        for &node in &self.active {
            contexts[node.index()] = 0;
        }
        for &node in self.active.iter().rev() {
            let context = mix(contexts[node.index()].wrapping_add(self.keys[node.index()]));
            contexts[node.index()] = context;
            let (fixed, free) = self.dag.split_children(node);
            // Each position gets its own share; the child mixes the sum once.
            let mut share = context;
            for &child in free {
                contexts[child.index()] = contexts[child.index()].wrapping_add(share);
            }
            for &child in fixed {
                share = chain(share, 1);
                contexts[child.index()] = contexts[child.index()].wrapping_add(share);
            }
        }
    }

    /// Recomputes the active keys, and retires the nodes that no longer hold a tied symbol.
    fn sweep_up(&mut self) {
        let (dag, keys, is_active) = (self.dag, &mut *self.keys, &mut self.is_active[..]);
        let mut tied = self.tied.iter().peekable();
        self.active.retain(|&node| {
            let mut stays = tied.next_if_eq(&&node).is_some();
            keys[node.index()] = hash_node(dag, node, keys[node.index()], |child| {
                stays |= is_active[child.index()];
                keys[child.index()]
            });
            is_active[node.index()] = stays;
            stays
        });
    }

    /// Ranks the nodes that are still tied, and carries the ranks up.
    fn break_ties(&mut self, budget: &mut Budget) {
        self.sweep_down();
        let mut nodes = self.active.clone();
        retain_tied(&mut nodes, &self.contexts);
        let mut vertex_of = vec![Id::NONE; self.dag.len()];
        for (vertex, node) in nodes.iter().enumerate() {
            vertex_of[node.index()] = Id(vertex as u32);
        }
        // The key covers settled children, the context settled parents. A settled node's name
        // is its context, though, which its parents' keys do not cover.
        let colours: Vec<u64> = nodes
            .iter()
            .map(|&node| {
                hash_node(self.dag, node, self.contexts[node.index()], |child| {
                    if self.is_active[child.index()] { self.contexts[child.index()] } else { 0 }
                })
            })
            .collect();
        let graph = Residue::of_dag(self.dag, &nodes, &vertex_of);
        let mut is_symbol = vec![false; nodes.len()];
        for vertex in self.tied.iter().filter_map(|symbol| vertex_of[symbol.index()].some()) {
            is_symbol[vertex.index()] = true;
        }
        drop(vertex_of);
        let mut ranks = vec![0; nodes.len()];
        for (rank, vertex) in search::canonical_order(&graph, &colours, &is_symbol, budget).into_iter().enumerate() {
            ranks[vertex as usize] = rank as u64;
        }
        for (node, rank) in nodes.into_iter().zip(ranks) {
            self.contexts[node.index()] = combine(self.contexts[node.index()], rank);
        }
        for symbol in self.tied.drain(..) {
            self.keys[symbol.index()] = self.contexts[symbol.index()];
        }
        self.sweep_up();
    }
}
