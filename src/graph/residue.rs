//! What the sweeps leave over, as an undirected graph with labelled arcs.

use super::hash::{combine, mix};
use super::{Dag, Id};

/// One direction of an edge. The label tells the direction and the operand position.
#[derive(Clone, Copy, Default)]
pub struct Arc {
    pub to: u32,
    pub label: u32,
}

/// Identifies a numbered graph: a 128-bit hash of its arcs.
pub type Certificate = (u64, u64);

/// Adjacency lists over the vertices `0..len`.
pub struct Residue {
    starts: Vec<u32>,
    arcs: Vec<Arc>,
}

impl Residue {
    /// The subgraph on `nodes`, where `vertex_of` gives each one's place in `nodes`.
    pub fn of_dag(dag: &Dag, nodes: &[Id], vertex_of: &[Id]) -> Residue {
        let mut starts = vec![0u32; nodes.len() + 1];
        for_each_edge(dag, nodes, vertex_of, |parent, child, _| {
            starts[parent] += 1;
            starts[child] += 1;
        });
        let mut total = 0;
        for start in &mut starts {
            total += *start;
            *start = total;
        }
        let mut arcs = vec![Arc::default(); total as usize];
        for_each_edge(dag, nodes, vertex_of, |parent, child, position| {
            for (from, to, label) in [(parent, child, 2 * position + 1), (child, parent, 2 * position + 2)] {
                starts[from] -= 1;
                arcs[starts[from] as usize] = Arc { to: to as u32, label };
            }
        });
        Residue { starts, arcs }
    }

    /// The subgraph on `members`, renumbered by `place`, which is `None` for outsiders.
    pub fn restricted(&self, members: &[u32], place: impl Fn(u32) -> Option<u32>) -> Residue {
        let mut starts = Vec::with_capacity(members.len() + 1);
        let mut arcs = Vec::with_capacity(members.len() * 2);
        starts.push(0);
        for &member in members {
            let inside = |arc: &Arc| place(arc.to).map(|to| Arc { to, label: arc.label });
            arcs.extend(self.arcs(member).iter().filter_map(inside));
            starts.push(arcs.len() as u32);
        }
        Residue { starts, arcs }
    }

    /// The same graph with neighbours numbered close together, and each new number's old one.
    pub fn breadth_first(self) -> (Residue, Vec<u32>) {
        const UNSEEN: u32 = u32::MAX;
        let mut places = vec![UNSEEN; self.len()];
        let mut members = Vec::with_capacity(self.len());
        let mut starts = Vec::with_capacity(self.len() + 1);
        let mut arcs = Vec::with_capacity(self.arcs.len());
        for root in 0..self.len() as u32 {
            let mut place = |vertex: u32, members: &mut Vec<u32>| {
                if places[vertex as usize] == UNSEEN {
                    places[vertex as usize] = members.len() as u32;
                    members.push(vertex);
                }
                places[vertex as usize]
            };
            place(root, &mut members);
            while let Some(&vertex) = members.get(starts.len()) {
                starts.push(arcs.len() as u32);
                arcs.extend(self.arcs(vertex).iter().map(|arc| Arc { to: place(arc.to, &mut members), ..*arc }));
            }
        }
        starts.push(arcs.len() as u32);
        (Residue { starts, arcs }, members)
    }

    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    /// Vertices and arcs: the cost of one pass.
    pub fn size(&self) -> usize {
        self.len() + self.arcs.len()
    }

    #[inline]
    pub fn arcs(&self, vertex: u32) -> &[Arc] {
        &self.arcs[self.starts[vertex as usize] as usize..self.starts[vertex as usize + 1] as usize]
    }

    /// The certificate of this graph with each vertex renamed to its entry in `positions`.
    pub fn certificate(&self, positions: &[u32]) -> Certificate {
        let (mut low, mut high) = (0u64, 0u64);
        for (vertex, &from) in positions.iter().enumerate() {
            for arc in self.arcs(vertex as u32).iter().filter(|arc| arc.label & 1 == 1) {
                let ends = u64::from(from) << 32 | u64::from(positions[arc.to as usize]);
                low = low.wrapping_add(combine(ends, arc.label.into()));
                high = high.wrapping_add(combine(mix(!ends), arc.label.into()));
            }
        }
        (low, high)
    }
}

/// Shows `visit` the ends of each edge among `nodes`, and its position from 1, or 0 if it is free.
fn for_each_edge(dag: &Dag, nodes: &[Id], vertex_of: &[Id], mut visit: impl FnMut(usize, usize, u32)) {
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
