//! What the sweeps leave over, as an undirected graph with labelled arcs.

use super::hash::{combine, mix};
use super::{Dag, Id, prefetch};

/// The vertices that fit the cache.
pub const CACHED_VERTICES: usize = 1 << 17;

/// A vertex of one [`Residue`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Vertex(pub u32);

impl Vertex {
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// One direction of an edge. The label tells the direction and the operand position.
#[derive(Clone, Copy)]
pub struct Arc {
    pub to: Vertex,
    pub label: u32,
}

/// Identifies a numbered graph: a 128-bit hash of its arcs.
pub type Certificate = (u64, u64);

/// Adjacency lists over the vertices `0..len`.
pub struct Residue {
    starts: Vec<u32>,
    /// Each arc's target, with its label in the low `label_bits`.
    arcs: Vec<u32>,
    /// Zero if the labels do not fit there, and are in `wide_labels`.
    label_bits: u32,
    wide_labels: Vec<u32>,
}

impl Residue {
    /// The subgraph on `nodes`, where `vertex_of` gives each one's place in `nodes`.
    pub fn of_dag(dag: &Dag, nodes: &[Id], vertex_of: &[Id]) -> Residue {
        let (mut starts, mut last_position) = (vec![0u32; nodes.len() + 1], 0);
        for_each_edge(dag, nodes, vertex_of, |parent, child, position| {
            starts[parent] += 1;
            starts[child] += 1;
            last_position = last_position.max(position);
        });
        let mut total = 0;
        for start in &mut starts {
            total += *start;
            *start = total;
        }
        let needed = (2 * last_position + 2).ilog2() + 1;
        let label_bits = if needed <= (nodes.len() as u32 | 1).leading_zeros() { needed } else { 0 };
        let mut arcs = vec![0; total as usize];
        let mut wide_labels = vec![0; if label_bits == 0 { arcs.len() } else { 0 }];
        for_each_edge(dag, nodes, vertex_of, |parent, child, position| {
            for (from, to, label) in [(parent, child, 2 * position + 1), (child, parent, 2 * position + 2)] {
                starts[from] -= 1;
                let place = starts[from] as usize;
                match wide_labels.get_mut(place) {
                    Some(wide) => (arcs[place], *wide) = (to as u32, label),
                    None => arcs[place] = (to as u32) << label_bits | label,
                }
            }
        });
        Residue { starts, arcs, label_bits, wide_labels }
    }

    /// An empty graph that can take this one's arcs.
    fn blank(&self, vertices: usize, arcs: usize) -> Residue {
        let mut starts = Vec::with_capacity(vertices + 1);
        starts.push(0);
        Residue { starts, arcs: Vec::with_capacity(arcs), label_bits: self.label_bits, wide_labels: Vec::new() }
    }

    /// Adds the next vertex.
    #[inline]
    fn push(&mut self, arcs: impl Iterator<Item = Arc>) {
        for Arc { to, label } in arcs {
            if self.label_bits == 0 {
                self.arcs.push(to.0);
                self.wide_labels.push(label);
            } else {
                self.arcs.push(to.0 << self.label_bits | label);
            }
        }
        self.starts.push(self.arcs.len() as u32);
    }

    /// The subgraph on `members`, renumbered by `place`, which is `None` for outsiders.
    pub fn restricted(&self, members: &[Vertex], place: impl Fn(Vertex) -> Option<Vertex>) -> Residue {
        let mut part = self.blank(members.len(), members.len() * 2);
        for &member in members {
            part.push(self.arcs(member).filter_map(|arc| Some(Arc { to: place(arc.to)?, ..arc })));
        }
        part
    }

    /// Whether many arcs join vertices whose numbers are far apart, by a sample.
    pub fn is_scattered(&self) -> bool {
        let (mut far, mut all) = (0, 0);
        for vertex in self.vertices().step_by(self.len() / 1024 + 1) {
            for arc in self.arcs(vertex).take(8) {
                far += usize::from(arc.to.index().abs_diff(vertex.index()) > self.len() / 16);
                all += 1;
            }
        }
        far * 4 > all
    }

    /// The same graph with neighbours numbered close together, and each old vertex's new one.
    pub fn breadth_first(self) -> (Residue, Vec<Vertex>) {
        const UNSEEN: Vertex = Vertex(u32::MAX);
        let mut places = vec![UNSEEN; self.len()];
        let mut members = Vec::with_capacity(self.len());
        let mut renumbered = self.blank(self.len(), self.arcs.len());
        for root in self.vertices() {
            let mut place = |vertex: Vertex, members: &mut Vec<Vertex>| {
                if places[vertex.index()] == UNSEEN {
                    places[vertex.index()] = Vertex(members.len() as u32);
                    members.push(vertex);
                }
                places[vertex.index()]
            };
            place(root, &mut members);
            while let Some(&vertex) = members.get(renumbered.len()) {
                renumbered.push(self.arcs(vertex).map(|arc| Arc { to: place(arc.to, &mut members), ..arc }));
            }
        }
        (renumbered, places)
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    /// Vertices and arcs: the cost of one pass.
    pub fn size(&self) -> usize {
        self.len() + self.arcs.len()
    }

    #[inline]
    pub fn vertices(&self) -> impl Iterator<Item = Vertex> + use<> {
        (0..self.len() as u32).map(Vertex)
    }

    #[inline]
    pub fn prefetch_vertex(&self, vertex: Vertex) {
        prefetch(&self.starts, vertex.index());
    }

    #[inline]
    pub fn prefetch_arcs(&self, vertex: Vertex) {
        prefetch(&self.arcs, self.starts[vertex.index()] as usize);
    }

    #[inline(always)]
    pub fn arcs(&self, vertex: Vertex) -> impl ExactSizeIterator<Item = Arc> {
        let (start, end) = (self.starts[vertex.index()] as usize, self.starts[vertex.index() + 1] as usize);
        let (bits, wide) = (self.label_bits, &self.wide_labels[..]);
        self.arcs[start..end].iter().enumerate().map(move |(place, &word)| Arc {
            to: Vertex(word >> bits),
            label: wide.get(start + place).copied().unwrap_or(word & ((1 << bits) - 1)),
        })
    }

    /// The certificate of this graph with each vertex renamed to its entry in `positions`.
    pub fn certificate(&self, positions: &[u32]) -> Certificate {
        let (mut low, mut high) = (0u64, 0u64);
        for (vertex, &from) in self.vertices().zip(positions) {
            for arc in self.arcs(vertex).filter(|arc| arc.label & 1 == 1) {
                let ends = u64::from(from) << 32 | u64::from(positions[arc.to.index()]);
                low = low.wrapping_add(combine(ends, arc.label.into()));
                high = high.wrapping_add(combine(mix(!ends), arc.label.into()));
            }
        }
        (low, high)
    }
}

/// Shows `visit` the ends of each edge among `nodes`, and its position from 1, or 0 if it is free.
#[inline(always)]
pub fn for_each_edge(dag: &Dag, nodes: &[Id], vertex_of: &[Id], mut visit: impl FnMut(usize, usize, u32)) {
    for (parent, &node) in nodes.iter().enumerate() {
        let children = dag.children(node);
        let fixed = dag.order(node).fixed(children.len());
        for (position, child) in children.iter().enumerate() {
            if let Some(child) = vertex_of[child.index()].some() {
                visit(parent, child.index(), if position < fixed { position as u32 + 1 } else { 0 });
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::graph::Order;

    #[test]
    fn labels_are_the_same_whether_or_not_they_fit_beside_their_target() {
        for (width, fits) in [(100, true), (70_000, false)] {
            let mut dag = Dag::default();
            let mut nodes: Vec<Id> = (0..width).map(|_| dag.push(Order::Fixed, &[])).collect();
            nodes.push(dag.push(Order::Fixed, &nodes));
            let (graph, places) = Residue::of_dag(&dag, &nodes, &nodes).breadth_first();
            assert_eq!(graph.wide_labels.is_empty(), fits);
            for leaf in 0..width {
                let arcs: Vec<_> = graph.arcs(places[leaf as usize]).map(|arc| (arc.to, arc.label)).collect();
                assert_eq!(arcs, [(places[width as usize], 2 * leaf + 4)]);
            }
        }
    }
}
