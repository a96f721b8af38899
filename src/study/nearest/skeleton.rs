//! A graph of terms without names, and the features that it has.

use rustc_hash::FxHashSet;

use super::padding::{Padding, Signed};
use crate::graph::{Id, combine, mix};
use crate::normal::exact::colour;
use crate::term::Pool;

#[derive(Clone, Copy)]
pub struct Edge {
    pub to: usize,
    /// Stands for the child's place, sign or factor.
    pub weight: u64,
    /// The child has its parent's associative operator, so its own children count as the parent's.
    pub is_merged: bool,
}

#[derive(Default)]
pub struct Node {
    pub label: u64,
    /// Of a literal.
    pub value: Option<u64>,
    pub is_symbol: bool,
    pub edges: Vec<Edge>,
}

/// Children come before their parents.
#[derive(Default)]
pub struct Skeleton {
    pub nodes: Vec<Node>,
    pub conjuncts: Vec<Edge>,
}

/// Multisets of hashes. Equal terms count once.
pub struct Features {
    pub operators: Vec<u64>,
    /// Each literal with the operator above it.
    pub literals: Vec<u64>,
    /// Each term, cut off one and two levels below its top.
    pub fragments: Vec<u64>,
    /// Each symbol with the operators above it.
    pub symbols: Vec<u64>,
    /// Each symbol with the whole terms above it.
    pub roles: Vec<u64>,
    pub conjuncts: Vec<u64>,
}

impl Skeleton {
    pub fn as_written(pool: &Pool, padding: &Padding, assertions: &[Id]) -> Skeleton {
        let edge = |Signed { term, is_negated }, weight: u64| Edge {
            to: term.index(),
            weight: if is_negated { mix(weight) } else { weight },
            is_merged: false,
        };
        let node = |node| {
            let mut edges = Vec::new();
            pool.dag.for_each_child(node, |child, weight| {
                edges.extend(padding.core(Signed::plain(child)).map(|core| edge(core, weight)));
            });
            Node { label: colour(pool, node), value: None, is_symbol: pool.kind(node).is_symbol(), edges }
        };
        Skeleton {
            nodes: (0..pool.len() as u32).map(Id).map(node).collect(),
            conjuncts: padding.conjuncts(pool, assertions, |_| None).into_iter().map(|core| edge(core, 1)).collect(),
        }
    }

    pub fn features(&self) -> Features {
        let terms = self.distinct_terms();
        let of_terms = |hashes: &[u64]| Vec::from_iter(terms.iter().map(|&term| hashes[term]));
        let labels: Vec<u64> = self.nodes.iter().map(|node| node.label).collect();
        let tops: Vec<u64> = self.nodes.iter().map(|node| combine(node.label, node.value.unwrap_or(0))).collect();
        let shallow = self.hashes(&labels, Some(&labels));
        let deep = self.hashes(&tops, Some(&self.hashes(&tops, Some(&tops))));
        let wholes = self.hashes(&tops, None);
        let (uses, roles) = (self.contexts(&terms, &labels), self.contexts(&terms, &wholes));
        let of_symbols = |contexts: &[u64]| {
            let symbols = terms.iter().filter(|&&term| self.nodes[term].is_symbol);
            symbols.map(|&symbol| combine(shallow[symbol], contexts[symbol])).collect()
        };
        let literals = terms.iter().filter(|&&term| self.nodes[term].value.is_some());
        Features {
            operators: of_terms(&labels),
            literals: literals.flat_map(|&literal| [tops[literal], combine(tops[literal], uses[literal])]).collect(),
            fragments: [of_terms(&shallow), of_terms(&deep)].concat(),
            symbols: of_symbols(&uses),
            roles: of_symbols(&roles),
            conjuncts: self.conjuncts.iter().map(|edge| combine(wholes[edge.to], edge.weight)).collect(),
        }
    }

    /// For each node, a hash of its entry in `own` and of its children's in `below`, or else of all that is below it.
    fn hashes(&self, own: &[u64], below: Option<&[u64]>) -> Vec<u64> {
        let (mut sums, mut hashes) = (Vec::with_capacity(own.len()), Vec::with_capacity(own.len()));
        for (node, &own) in self.nodes.iter().zip(own) {
            let part = |edge: &Edge| if edge.is_merged { sums[edge.to] } else { below.unwrap_or(&hashes)[edge.to] };
            let sum = node.edges.iter().fold(0u64, |sum, edge| sum.wrapping_add(part(edge).wrapping_mul(edge.weight)));
            sums.push(sum);
            hashes.push(combine(own, sum));
        }
        hashes
    }

    /// For each node, a hash of the `marks` of the `terms` that it is a child of.
    fn contexts(&self, terms: &[usize], marks: &[u64]) -> Vec<u64> {
        let (mut handed, mut contexts) = (vec![0u64; marks.len()], vec![0u64; marks.len()]);
        terms.iter().for_each(|&term| handed[term] = mix(marks[term]));
        for (place, node) in self.nodes.iter().enumerate().rev() {
            for edge in &node.edges {
                let mark = handed[place].wrapping_mul(edge.weight);
                let sum = if edge.is_merged { &mut handed[edge.to] } else { &mut contexts[edge.to] };
                *sum = sum.wrapping_add(mark);
            }
        }
        contexts
    }

    /// One node for each term that stands on its own in some conjunct.
    fn distinct_terms(&self) -> Vec<usize> {
        let (mut is_reached, mut is_term) = (vec![false; self.nodes.len()], vec![false; self.nodes.len()]);
        for edge in &self.conjuncts {
            (is_reached[edge.to], is_term[edge.to]) = (true, true);
        }
        for (place, node) in self.nodes.iter().enumerate().rev() {
            for edge in if is_reached[place] { &node.edges[..] } else { &[] } {
                is_reached[edge.to] = true;
                is_term[edge.to] |= !edge.is_merged;
            }
        }
        let name = |(place, node): (u64, &Node)| {
            combine(node.label, if node.is_symbol { place } else { node.value.unwrap_or(0) })
        };
        let identities = self.hashes(&Vec::from_iter((0..).zip(&self.nodes).map(name)), None);
        let mut terms: Vec<usize> = (0..self.nodes.len()).filter(|&node| is_term[node]).collect();
        let mut seen = FxHashSet::default();
        terms.retain(|&term| seen.insert(identities[term]));
        terms
    }
}
