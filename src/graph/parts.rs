//! Cuts a residue into parts that share neither an arc nor a colour.
//!
//! Refinement and search never carry anything from one such part to another. So each can be ordered alone, in far less
//! memory, and its vertices still get the positions that they would get in the whole.

use std::cmp::Reverse;

use super::partition::Row;
use super::residue::{Vertex, for_each_edge};
use super::{Dag, Id, UnionFind};
use crate::parallel;

/// For each member, the number of its set. The numbers have no gaps.
pub struct Numbering {
    of: Vec<u32>,
    sizes: Vec<usize>,
}

impl Numbering {
    /// `size` gives the vertices that a member stands for.
    fn of(sets: UnionFind, size: impl Fn(usize) -> usize) -> Numbering {
        let (of, count) = sets.into_numbers();
        let mut sizes = vec![0; count];
        of.iter().enumerate().for_each(|(member, &set)| sizes[set as usize] += size(member));
        Numbering { of, sizes }
    }

    /// Whether cutting would leave most of the work in one piece.
    fn has_giant(&self) -> bool {
        self.sizes.iter().max().is_none_or(|largest| largest * 4 > self.sizes.iter().sum::<usize>() * 3)
    }
}

/// The connected components of the subgraph on `nodes`.
pub fn components(dag: &Dag, nodes: &[Id], vertex_of: &[Id]) -> Numbering {
    let mut sets = UnionFind::new(nodes.len());
    for_each_edge(dag, nodes, vertex_of, |parent, child, _| sets.union(parent as u32, child as u32));
    Numbering::of(sets, |_| 1)
}

pub struct Part {
    /// Ascending.
    pub nodes: Vec<Id>,
    /// Its positions in the row of all vertices, ascending.
    pub positions: Vec<u32>,
}

pub struct Parts {
    /// The component of each vertex, and of each position.
    component_of: Vec<u32>,
    component_at: Vec<u32>,
    of_components: Numbering,
}

impl Parts {
    /// Pieces are gathered until a part has `least` vertices. `None` if a cut would not pay.
    pub fn of(components: Numbering, row: &Row, least: usize) -> Option<Parts> {
        if components.has_giant() {
            return None;
        }
        let component_at = parallel::map(row.order.len(), &row.order, |vertex| components.of[vertex.index()]);
        let mut sets = UnionFind::new(components.sizes.len());
        for (pair, _) in component_at.windows(2).zip(&row.starts_cell[1..]).filter(|(_, starts)| !**starts) {
            sets.union(pair[0], pair[1]);
        }
        let pieces = Numbering::of(sets, |component| components.sizes[component]);
        let (mut part_of, mut sizes) = (Vec::with_capacity(pieces.sizes.len()), vec![0]);
        for &size in &pieces.sizes {
            match sizes.last_mut() {
                Some(last) if *last < least => *last += size,
                _ => sizes.push(size),
            }
            part_of.push(sizes.len() as u32 - 1);
        }
        let of_components = Numbering { of: pieces.of.iter().map(|&piece| part_of[piece as usize]).collect(), sizes };
        (!of_components.has_giant()).then_some(Parts { component_of: components.of, component_at, of_components })
    }

    /// The parts, largest first, and each vertex's place in its part. `vertex_of` gives those places too from now on.
    pub fn cut(self, nodes: Vec<Id>, vertex_of: &mut [Id]) -> (Vec<Part>, Vec<Vertex>) {
        let Parts { component_of, component_at, of_components: Numbering { of: part_of, sizes } } = self;
        let vertices = nodes.len();
        let deal_nodes = || {
            let mut lists: Vec<Vec<Id>> = sizes.iter().map(|&size| Vec::with_capacity(size)).collect();
            let deal = |(component, node): (u32, Id)| {
                let list = &mut lists[part_of[component as usize] as usize];
                vertex_of[node.index()] = Id(list.len() as u32);
                list.push(node);
                Vertex(list.len() as u32 - 1)
            };
            let places: Vec<Vertex> = component_of.into_iter().zip(nodes).map(deal).collect();
            (lists, places)
        };
        let deal_positions = || {
            let mut lists: Vec<Vec<u32>> = sizes.iter().map(|&size| Vec::with_capacity(size)).collect();
            for (position, component) in (0..).zip(component_at) {
                lists[part_of[component as usize] as usize].push(position);
            }
            lists
        };
        let ((nodes, places), positions) = parallel::join(vertices, deal_nodes, deal_positions);
        let mut parts: Vec<Part> =
            nodes.into_iter().zip(positions).map(|(nodes, positions)| Part { nodes, positions }).collect();
        parts.sort_by_key(|part| Reverse(part.nodes.len()));
        (parts, places)
    }
}
