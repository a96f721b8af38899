//! Colour refinement by hash sweeps: up the DAG for what a node is, down for where it is used.

use std::hint::select_unpredictable;

use super::hash::{combine, mix};
use super::prefetch::prefetch;
use super::residue::CACHED_VERTICES;
use super::search::Budget;
use super::ties::{Ties, Vertices};
use super::{Dag, Id};

/// Another round of sweeps follows if the last left at most this percentage of the doubt.
const PROGRESS: u64 = 83;

/// A canonical key for every live node.
pub struct Labelling {
    /// Isomorphic inputs get equal keys on corresponding nodes, and the symbols' keys differ.
    pub keys: Vec<u64>,
    /// What each node looks like when all symbols of one colour count as the same.
    pub shapes: Vec<u32>,
}

/// Hashes a colour with the keys of the node's children, in order where order matters.
#[inline(always)]
pub fn hash_node(dag: &Dag, node: Id, colour: u64, key: impl Fn(Id) -> u64) -> u64 {
    hash_visiting(dag, node, colour, |child, _| key(child))
}

/// As [`hash_node`]. `key` also learns whether it is given a child, or only the node itself as padding.
#[inline(always)]
fn hash_visiting(dag: &Dag, node: Id, colour: u64, mut key: impl FnMut(Id, bool) -> u64) -> u64 {
    // The rotation keeps a colour from passing for a free child's key.
    let mut sum = colour.rotate_left(23);
    dag.for_each_weighted(node, |child, weight| {
        sum = sum.wrapping_add(key(child, weight & 1 == 1).wrapping_mul(weight))
    });
    mix(sum)
}

/// Labels the `live` nodes (ascending, closed under children) canonically.
///
/// `symbols` (ascending) are the nodes with an identity of their own: any two of them are
/// different things even if colour and children agree. Other nodes are their colour and children.
/// If the search exhausts `budget`, the keys still differ but depend on the input's numbering.
pub fn label(dag: &Dag, live: &[Id], symbols: Vec<Id>, colour: impl Fn(Id) -> u64, budget: &mut Budget) -> Labelling {
    let mut keys = vec![0u64; dag.len()];
    for &node in live {
        keys[node.index()] = hash_node(dag, node, colour(node), |child| keys[child.index()]) & !ACTIVE;
    }
    let shapes = keys.iter().map(|&key| key as u32).collect();
    let mut tied = symbols;
    let doubt = retain_tied(&mut tied, &keys);
    if !tied.is_empty() {
        let mut sweeper = Sweeper {
            dag,
            keys: &mut keys,
            contexts: vec![0; dag.len()],
            is_tied: vec![false; dag.len()],
            active: live.to_vec(),
            tied,
        };
        sweeper.refine(doubt);
        if !sweeper.tied.is_empty() {
            sweeper.break_ties(live, budget);
        }
    }
    Labelling { keys, shapes }
}

/// Keeps the nodes whose key is shared. Returns about how many bits it takes to tell them apart.
fn retain_tied(nodes: &mut Vec<Id>, keys: &[u64]) -> u64 {
    let (mut doubt, mut others) = (0, vec![0u32; nodes.len()]);
    // Each slot has the place of a key's first holder, counted from 1.
    let mut first_holders = vec![0u32; nodes.len() * 2];
    let slots = first_holders.len() as u64;
    let home = |node: Id| ((u64::from(keys[node.index()] as u32) * slots) >> 32) as usize;
    for (place, &node) in nodes.iter().enumerate() {
        if let Some(&later) = nodes.get(place + 16) {
            prefetch(&first_holders, home(later));
        }
        let mut slot = home(node);
        loop {
            let Some(holder) = (first_holders[slot] as usize).checked_sub(1) else {
                first_holders[slot] = place as u32 + 1;
                break;
            };
            if keys[nodes[holder].index()] == keys[node.index()] {
                // The first holder counts the others, which get 1.
                others[holder] += 1;
                others[place] = 1;
                doubt += u64::from(others[holder].ilog2() + 1);
                break;
            }
            slot = if slot + 1 == first_holders.len() { 0 } else { slot + 1 };
        }
    }
    retain(nodes, |place, _| others[place] > 0);
    doubt
}

/// As `Vec::retain`, without a branch to mispredict.
#[inline]
fn retain(nodes: &mut Vec<Id>, stays: impl Fn(usize, Id) -> bool) {
    let mut kept = 0;
    for place in 0..nodes.len() {
        nodes[kept] = nodes[place];
        kept += usize::from(stays(place, nodes[place]));
    }
    nodes.truncate(kept);
}

/// The bit of a key that is set while a tied symbol is at or below the node. Once it is clear,
/// the key is final. Keeping it there saves the sweeps a lookup for each child.
const ACTIVE: u64 = 1 << 63;

struct Sweeper<'a> {
    dag: &'a Dag,
    keys: &'a mut [u64],
    /// After a down sweep: each active node's key, mixed with all the paths that lead to it.
    /// An up sweep clears it.
    contexts: Vec<u64>,
    is_tied: Vec<bool>,
    /// The nodes whose key may still change, ascending.
    active: Vec<Id>,
    tied: Vec<Id>,
}

impl Sweeper<'_> {
    /// Sweeps while each round removes a fixed share of the doubt. That bounds the rounds by a
    /// logarithm; long chains are left to partition refinement. It ends on a down sweep if any
    /// symbol is still tied.
    fn refine(&mut self, mut doubt: u64) {
        for round in 0.. {
            self.sweep_down();
            let before = std::mem::replace(&mut doubt, self.adopt_contexts());
            if round > 0 && doubt * 100 > before * PROGRESS {
                return;
            }
            self.sweep_up();
            if self.tied.is_empty() {
                return;
            }
        }
    }

    /// Makes each tied symbol's context its key, and returns the doubt that remains.
    fn adopt_contexts(&mut self) -> u64 {
        for &symbol in &self.tied {
            self.keys[symbol.index()] = self.contexts[symbol.index()] | ACTIVE;
            self.is_tied[symbol.index()] = false;
        }
        let doubt = retain_tied(&mut self.tied, self.keys);
        for &symbol in &self.tied {
            self.is_tied[symbol.index()] = true;
        }
        doubt
    }

    fn sweep_down(&mut self) {
        let (contexts, keys) = (&mut self.contexts[..self.dag.len()], &self.keys[..self.dag.len()]);
        for &node in self.active.iter().rev() {
            let context = mix(contexts[node.index()].wrapping_add(keys[node.index()]));
            contexts[node.index()] = context;
            self.dag.for_each_weighted(node, |child, weight| {
                contexts[child.index()] = contexts[child.index()].wrapping_add(context.wrapping_mul(weight));
            });
        }
    }

    /// Recomputes the active keys, and retires the nodes that no longer hold a tied symbol.
    fn sweep_up(&mut self) {
        // Slices of one length share their bounds checks.
        let size = self.dag.len();
        let (keys, is_tied, contexts) = (&mut self.keys[..size], &self.is_tied[..size], &mut self.contexts[..size]);
        let active = &mut self.active[..];
        let mut kept = 0;
        for place in 0..active.len() {
            let node = active[place];
            let mut below = u64::from(is_tied[node.index()]) * ACTIVE;
            let hash = hash_visiting(self.dag, node, keys[node.index()], |child, is_child| {
                below |= keys[child.index()] & (u64::from(is_child) * ACTIVE);
                keys[child.index()]
            });
            keys[node.index()] = hash >> 1 | below & ACTIVE;
            contexts[node.index()] = 0;
            active[kept] = node;
            kept += usize::from(below >= ACTIVE);
        }
        self.active.truncate(kept);
    }

    /// Ranks the symbols that are still tied, and carries the ranks up.
    fn break_ties(&mut self, live: &[Id], budget: &mut Budget) {
        // The search is where memory peaks, so the sweeps give up what they can make again.
        let mut nodes = std::mem::take(&mut self.active);
        retain_tied(&mut nodes, &self.contexts);
        let mut vertex_of = vec![Id::NONE; self.dag.len()];
        for (vertex, node) in (0..).zip(&nodes) {
            vertex_of[node.index()] = Id(vertex);
        }
        let colours = self.fold_pendants(&mut nodes, &mut vertex_of);
        let contexts = Some(std::mem::take(&mut self.contexts)).filter(|_| nodes.len() <= CACHED_VERTICES);
        let ties = Ties { dag: self.dag, is_needed: &self.is_tied };
        let ranks = ties.rank(Vertices { nodes, colours, vertex_of }, budget);
        self.active = live.to_vec();
        retain(&mut self.active, |_, node| self.keys[node.index()] >= ACTIVE);
        for (symbol, rank) in ranks {
            self.keys[symbol.index()] = combine(self.keys[symbol.index()], rank.into());
        }
        self.contexts = contexts.unwrap_or_else(|| vec![0; self.dag.len()]);
        self.sweep_up();
    }

    /// Colours the tied nodes. One that hangs on a single other, as a bound like `(< 0 x)` does,
    /// is removed and becomes part of that one's colour.
    fn fold_pendants(&self, nodes: &mut Vec<Id>, vertex_of: &mut [Id]) -> Vec<u64> {
        let mut colours = vec![0u64; nodes.len()];
        let mut stays = vec![false; nodes.len() + 1];
        for (vertex, &node) in nodes.iter().enumerate().rev() {
            // The key covers the children that are final, and the context the settled parents.
            // A settled child's name is its context, though, which its parents' keys do not cover.
            let (mut tied_children, mut last) = (0, Id::NONE);
            let own = self.contexts[node.index()] ^ mix(colours[vertex]);
            let colour = hash_visiting(self.dag, node, own, |child, is_child| {
                let below = vertex_of[child.index()];
                let is_tied = is_child & (below != Id::NONE);
                (tied_children, last) =
                    (tied_children + u32::from(is_tied), select_unpredictable(is_tied, below, last));
                self.contexts[child.index()] * u64::from(self.keys[child.index()] >= ACTIVE)
            });
            colours[vertex] = colour;
            stays[vertex] |= (tied_children > 1) | self.is_tied[node.index()];
            if stays[vertex] {
                // What is no vertex lands on the spare entry.
                self.dag.for_each_weighted(node, |child, _| {
                    stays[vertex_of[child.index()].index().min(nodes.len())] = true
                });
            } else if tied_children == 1 {
                // The colour tells the position too: only there does it have a tied context.
                colours[last.index()] = colours[last.index()].wrapping_add(colour);
            }
        }
        stays.pop();
        let mut kept = 0;
        for (vertex, stays) in stays.into_iter().enumerate() {
            vertex_of[nodes[vertex].index()] = if stays { Id(kept as u32) } else { Id::NONE };
            (nodes[kept], colours[kept]) = (nodes[vertex], colours[vertex]);
            kept += usize::from(stays);
        }
        nodes.truncate(kept);
        colours.truncate(kept);
        colours
    }
}
