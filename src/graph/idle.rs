//! Finds the cells that cannot tell symmetric choices apart, so that the search can ignore them.
//!
//! A cell is idle if every permutation within the other cells extends to it. That holds if each
//! member hangs on one vertex, or if the members join all pairs, as pairwise `distinct` does.

use std::ops::Range;

use super::partition::Partition;
use super::residue::{Arc, Residue};

/// The positions of each idle cell. A cell may be idle only once the earlier ones are gone.
/// Cells of `is_needed` vertices are passed over.
pub fn idle_cells(graph: &Residue, partition: &Partition, is_needed: impl Fn(u32) -> bool) -> Vec<Range<u32>> {
    let mut found = Vec::new();
    let mut finder = Finder { graph, partition, is_idle: vec![false; graph.len()] };
    let may_idle = |cell: &u32| !is_needed(partition.members(*cell)[0]);
    let mut pending: Vec<u32> = partition.open_cells(0).filter(may_idle).collect();
    // The arcs from each cell to cells that are neither settled nor idle.
    let mut arcs = vec![0; graph.len()];
    for &cell in &pending {
        let members = partition.members(cell);
        arcs[cell as usize] = finder.links(members[0]).count() * members.len();
    }
    while let Some(cell) = pending.pop() {
        let members = partition.members(cell);
        if finder.is_idle[cell as usize] || arcs[cell as usize] > 2 * members.len() || !finder.is_redundant(cell) {
            continue;
        }
        for other in finder.links(members[0]).map(|arc| partition.cell_of(arc.to)).filter(may_idle) {
            arcs[other as usize] -= members.len();
            pending.push(other);
        }
        finder.is_idle[cell as usize] = true;
        found.push(cell..cell + members.len() as u32);
    }
    found
}

struct Finder<'a> {
    graph: &'a Residue,
    partition: &'a Partition,
    is_idle: Vec<bool>,
}

impl Finder<'_> {
    fn links(&self, vertex: u32) -> impl Iterator<Item = Arc> {
        let matters =
            |arc: &Arc| !self.partition.is_settled(arc.to) && !self.is_idle[self.partition.cell_of(arc.to) as usize];
        self.graph.arcs(vertex).iter().copied().filter(matters)
    }

    /// A vertex's two links, in an order that is the same throughout its cell.
    fn pair(&self, vertex: u32) -> Option<[Arc; 2]> {
        let mut links = self.links(vertex);
        let mut pair = [links.next()?, links.next()?];
        pair.sort_unstable_by_key(|arc| (self.partition.cell_of(arc.to), arc.label, arc.to));
        Some(pair)
    }

    /// Whether a cell with at most two links for each member is idle.
    fn is_redundant(&self, cell: u32) -> bool {
        let (partition, members) = (self.partition, self.partition.members(cell));
        let Some([first, second]) = self.pair(members[0]) else {
            return self.links(members[0]).all(|arc| partition.cell_of(arc.to) != cell);
        };
        let (left, right) = (partition.cell_of(first.to), partition.cell_of(second.to));
        let (rows, columns) = (partition.members(left).len(), partition.members(right).len());
        let mut pairs = members.iter().filter_map(|&member| self.pair(member));
        if left == cell || right == cell {
            return false;
        }
        if first.to == second.to {
            return pairs.all(|[a, b]| a.to == b.to);
        }
        let all_pairs = match (left == right, first.label == second.label) {
            (false, _) => rows * columns,
            (true, false) => rows * (rows - 1),
            (true, true) => rows * (rows - 1) / 2,
        };
        all_pairs == members.len() && {
            let mut is_joined = vec![false; rows * columns];
            pairs.all(|[a, b]| {
                let place = partition.place_in_cell(a.to) * columns + partition.place_in_cell(b.to);
                a.to != b.to && !std::mem::replace(&mut is_joined[place], true)
            })
        }
    }
}
