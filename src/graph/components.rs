//! The unsettled vertices of a partition, by the connected components that they form among themselves.

use std::ops::Range;

use super::partition::Partition;
use super::residue::{Residue, Vertex};

const UNSEEN: u32 = u32::MAX;
const SETTLED: u32 = u32::MAX - 1;

pub struct Components {
    pub members: Vec<Vertex>,
    /// Where in `members` each component is.
    pub ranges: Vec<Range<u32>>,
    pub places: Places,
}

/// Each unsettled vertex's place in its component.
pub struct Places(Vec<u32>);

impl Places {
    #[inline]
    pub fn of(&self, vertex: Vertex) -> Option<Vertex> {
        Some(self.0[vertex.index()]).filter(|&place| place != SETTLED).map(Vertex)
    }
}

impl Components {
    pub fn of(graph: &Residue, partition: &Partition) -> Components {
        let mut places: Vec<u32> =
            partition.cell_sizes().map(|size| if size == 1 { SETTLED } else { UNSEEN }).collect();
        let (mut members, mut ranges) = (Vec::with_capacity(graph.len()), Vec::new());
        for root in graph.vertices() {
            if places[root.index()] != UNSEEN {
                continue;
            }
            let start = members.len();
            places[root.index()] = 0;
            members.push(root);
            let mut next = start;
            while let Some(&vertex) = members.get(next) {
                next += 1;
                for arc in graph.arcs(vertex) {
                    if places[arc.to.index()] == UNSEEN {
                        places[arc.to.index()] = (members.len() - start) as u32;
                        members.push(arc.to);
                    }
                }
            }
            ranges.push(start as u32..members.len() as u32);
        }
        Components { members, ranges, places: Places(places) }
    }
}
