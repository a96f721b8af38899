//! Finds the cells that cannot tell symmetric choices apart, so that the search can ignore them.
//!
//! A cell is idle if every permutation within the other cells extends to it. That holds if each
//! member hangs on one vertex, or if the members join all pairs, as pairwise `distinct` does.

use std::ops::Range;

use super::partition::{Cell, Partition};
use super::residue::{Arc, Residue, Vertex};

/// The positions of each idle cell. A cell may be idle only once the earlier ones are gone.
/// Cells of `is_needed` vertices are passed over.
pub fn idle_cells(graph: &Residue, partition: &Partition, is_needed: impl Fn(Vertex) -> bool) -> Vec<Range<u32>> {
    let mut finder = Finder { graph, partition, sizes: partition.cell_sizes().collect() };
    // At a cell's first member, the arcs from the cell to those that are neither settled nor idle.
    let mut arcs = vec![0u32; graph.len()];
    let mut pending: Vec<Cell> = Vec::new();
    // A cell that is ruled out here comes up again when a neighbour turns idle.
    for first in graph.vertices() {
        if finder.is_open(first) && partition.place_in_cell(first) == 0 && !is_needed(first) {
            let links = finder.links(first).count() as u32;
            arcs[first.index()] = links * finder.sizes[first.index()];
            if links <= 2 && finder.pattern(first).is_some() {
                pending.push(partition.cell_of(first));
            }
        }
    }
    pending.sort_unstable();
    let mut found = Vec::new();
    while let Some(cell) = pending.pop() {
        let members = partition.members(cell);
        let (first, size) = (members[0], members.len() as u32);
        if !finder.is_open(first) || arcs[first.index()] > 2 * size || !finder.is_redundant(members) {
            continue;
        }
        for other in finder.links(first).filter(|arc| !is_needed(arc.to)).map(|arc| partition.cell_of(arc.to)) {
            arcs[partition.members(other)[0].index()] -= size;
            pending.push(other);
        }
        for member in members {
            finder.sizes[member.index()] = 1;
        }
        found.push(cell.0..cell.0 + size);
    }
    found
}

/// How the members of a cell must all be linked for it to be idle.
enum Pattern {
    OneLink,
    TwoLinksToOneVertex,
    EachPairOnce { rows: usize, columns: usize },
}

struct Finder<'a> {
    graph: &'a Residue,
    partition: &'a Partition,
    /// The size of each vertex's cell, or 1 once that is idle.
    sizes: Vec<u32>,
}

impl Finder<'_> {
    #[inline]
    fn is_open(&self, vertex: Vertex) -> bool {
        self.sizes[vertex.index()] > 1
    }

    #[inline]
    fn links(&self, vertex: Vertex) -> impl Iterator<Item = Arc> {
        self.graph.arcs(vertex).filter(|arc| self.is_open(arc.to))
    }

    /// A vertex's two links, in an order that is the same throughout its cell.
    #[inline]
    fn pair(&self, vertex: Vertex) -> Option<[Arc; 2]> {
        let mut links = self.links(vertex);
        let (a, b) = (links.next()?, links.next()?);
        let key = |arc: Arc| (self.partition.cell_of(arc.to), arc.label, arc.to);
        Some(if key(a) <= key(b) { [a, b] } else { [b, a] })
    }

    /// The pattern that a cell may have, going by one member with at most two links.
    fn pattern(&self, member: Vertex) -> Option<Pattern> {
        let cell = self.partition.cell_of(member);
        let Some([first, second]) = self.pair(member) else {
            return self.links(member).all(|arc| self.partition.cell_of(arc.to) != cell).then_some(Pattern::OneLink);
        };
        let (left, right) = (self.partition.cell_of(first.to), self.partition.cell_of(second.to));
        let [rows, columns, size] = [first.to, second.to, member].map(|vertex| self.sizes[vertex.index()] as usize);
        if left == cell || right == cell {
            return None;
        }
        if first.to == second.to {
            return Some(Pattern::TwoLinksToOneVertex);
        }
        let all_pairs = match (left == right, first.label == second.label) {
            (false, _) => rows * columns,
            (true, false) => rows * (rows - 1),
            (true, true) => rows * (rows - 1) / 2,
        };
        (all_pairs == size).then_some(Pattern::EachPairOnce { rows, columns })
    }

    /// Whether a cell with at most two links for each of these members is idle.
    fn is_redundant(&self, members: &[Vertex]) -> bool {
        let mut pairs = members.iter().filter_map(|&member| self.pair(member));
        match self.pattern(members[0]) {
            None => false,
            Some(Pattern::OneLink) => true,
            Some(Pattern::TwoLinksToOneVertex) => pairs.all(|[a, b]| a.to == b.to),
            Some(Pattern::EachPairOnce { rows, columns }) => {
                let mut is_joined = vec![false; rows * columns];
                for [a, b] in pairs {
                    let place = self.partition.place_in_cell(a.to) * columns + self.partition.place_in_cell(b.to);
                    if a.to == b.to || std::mem::replace(&mut is_joined[place], true) {
                        return false;
                    }
                }
                true
            }
        }
    }
}
