//! The first partition of a graph: by colour, and then equitable.

use std::hash::Hash;
use std::hint::select_unpredictable;
use std::ops::Range;

use rustc_hash::FxHashMap;

use super::{Cell, Extent, Member, Partition, Row, Splitters};
use crate::graph::hash::mix;
use crate::graph::prefetch;
use crate::graph::residue::{CACHED_VERTICES, Residue, Vertex};

/// The vertices, or the arcs of one, that are loaded together.
const BATCH: usize = 64;

/// What stood at a position before refinement began.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Start {
    NoCell,
    /// A cell that all members of each other cell see alike. It splits nothing while it is whole.
    Inert,
    Active,
}

impl Partition {
    /// Groups vertices by colour, in the colours' order.
    pub fn by_colour<C: Ord + Copy + Hash>(colours: impl ExactSizeIterator<Item = C>) -> Partition {
        // Colours are few, so number them as they come and sort only those.
        let mut numbers = FxHashMap::default();
        let mut classes: Vec<(C, u32)> = Vec::new();
        let mut members: Vec<Member> = Vec::with_capacity(colours.len());
        for colour in colours {
            let number = *numbers.entry(colour).or_insert_with(|| {
                classes.push((colour, 0));
                classes.len() as u32 - 1
            });
            let size = &mut classes[number as usize].1;
            members.push(Member { cell: Cell(number), position: *size, weight: 0 });
            *size += 1;
        }
        let mut by_colour: Vec<(C, u32)> = classes.iter().zip(0..).map(|(class, number)| (class.0, number)).collect();
        by_colour.sort_unstable();
        let mut extents = vec![Extent::default(); members.len()];
        let mut end = 0;
        for (_, number) in by_colour {
            let start = end;
            end += std::mem::replace(&mut classes[number as usize].1, start);
            extents[start as usize].end = end;
        }
        let mut order = vec![Vertex(0); members.len()];
        for (vertex, member) in (0..).map(Vertex).zip(&mut members) {
            member.cell = Cell(classes[member.cell.index()].1);
            member.position += member.cell.0;
            order[member.position as usize] = vertex;
        }
        Partition::new(order, members, extents)
    }

    pub fn of_row(Row { order, starts_cell }: Row) -> Partition {
        let mut extents = vec![Extent::default(); order.len()];
        let (mut members, mut cell) = (vec![Member::default(); order.len()], Cell(0));
        for ((position, vertex), starts) in (0..).zip(&order).zip(starts_cell) {
            cell = select_unpredictable(starts, Cell(position), cell);
            extents[cell.index()].end = position + 1;
            members[vertex.index()] = Member { cell, position, weight: 0 };
        }
        Partition::new(order, members, extents)
    }

    fn new(order: Vec<Vertex>, members: Vec<Member>, extents: Vec<Extent>) -> Partition {
        Partition {
            queue: Splitters::new(order.len()),
            order,
            members,
            extents,
            splits: Vec::new(),
            splitter: Vec::new(),
            touched_cells: Vec::new(),
            work: 0,
        }
    }

    /// Refines until the vertices of each cell see every cell alike. This cannot be undone, and counts as no work.
    pub fn make_equitable(&mut self, graph: &Residue) {
        let Some(starts) = self.classify_cells(graph) else { return };
        // An inert cell waits in the queue too, as its place there holds for what is left of it after a split.
        for position in (0..self.order.len()).filter(|&position| starts[position] != Start::NoCell) {
            self.enqueue(Cell(position as u32));
        }
        let (is_large, mut preloaded) = (graph.len() > CACHED_VERTICES, 0..0);
        while let Some(splitter) = self.queue.pop() {
            let is_whole = || starts.get(self.end(splitter) as usize) != Some(&Start::NoCell);
            if starts[splitter.index()] != Start::Inert || !is_whole() {
                if is_large {
                    // The first cells come off the queue from right to left.
                    if starts[splitter.index()] == Start::Active && is_whole() && !preloaded.contains(&splitter.index())
                    {
                        preloaded = self.preload_down_from(graph, splitter, &starts);
                    }
                    self.members(splitter)
                        .iter()
                        .take(BATCH)
                        .for_each(|&source| self.prefetch_cells_around(graph, source));
                }
                self.split_by(graph, splitter, |_| ());
                self.splits.clear();
            }
        }
        self.work = 0;
    }

    /// Loads what the active cells of the size class of `last` will need, stage by stage. Returns their positions.
    fn preload_down_from(&self, graph: &Residue, last: Cell, starts: &[Start]) -> Range<usize> {
        let class = |cell: Cell| (self.members(cell).len() | 1).ilog2();
        let (mut sources, mut first) = (Vec::with_capacity(2 * BATCH), last.index() + 1);
        while sources.len() < BATCH && first > last.index().saturating_sub(8 * BATCH) {
            first -= 1;
            if starts[first] == Start::Active && class(Cell(first as u32)) == class(last) {
                sources.extend(self.members(Cell(first as u32)).iter().take(BATCH));
            }
        }
        sources.iter().for_each(|&source| graph.prefetch_vertex(source));
        sources.iter().for_each(|&source| graph.prefetch_arcs(source));
        for &source in &sources {
            graph.arcs(source).take(BATCH).for_each(|arc| prefetch(&self.members, arc.to.index()));
        }
        sources.iter().for_each(|&source| self.prefetch_cells_around(graph, source));
        first..last.index() + 1
    }

    #[inline]
    fn prefetch_cells_around(&self, graph: &Residue, source: Vertex) {
        for arc in graph.arcs(source).take(BATCH) {
            let Member { cell, position, .. } = self.members[arc.to.index()];
            prefetch(&self.extents, cell.index());
            prefetch(&self.order, position as usize);
            self.queue.prefetch(cell);
        }
    }

    /// Finds the inert cells, or `None` if all are. Unlike refinement, it meets the arcs in their order in memory.
    fn classify_cells(&mut self, graph: &Residue) -> Option<Vec<Start>> {
        for vertex in graph.vertices() {
            let seen =
                graph.arcs(vertex).map(|arc| mix(u64::from(self.cell_of(arc.to).0) << 32 | u64::from(arc.label)));
            self.members[vertex.index()].weight = seen.fold(0, u64::wrapping_add);
        }
        let mut starts = vec![Start::NoCell; self.order.len()];
        let (mut cell, mut previous) = (0, 0);
        // For now a cell is marked active if its members differ.
        for (position, (vertex, extent)) in self.order.iter().zip(&self.extents).enumerate() {
            let weight = std::mem::take(&mut self.members[vertex.index()].weight);
            cell = if extent.end == 0 { cell } else { position };
            let differs = (cell != position) & ((weight != previous) | (starts[cell] == Start::Active));
            starts[cell] = if differs { Start::Active } else { Start::Inert };
            previous = weight;
        }
        if !starts.contains(&Start::Active) {
            return None;
        }
        let will_split: Vec<bool> =
            self.members.iter().map(|member| starts[member.cell.index()] == Start::Active).collect();
        starts.iter_mut().filter(|start| **start == Start::Active).for_each(|start| *start = Start::Inert);
        for vertex in graph.vertices().filter(|vertex| will_split[vertex.index()]) {
            graph.arcs(vertex).for_each(|arc| starts[self.cell_of(arc.to).index()] = Start::Active);
        }
        Some(starts)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sorting_and_numbering_give_one_partition_even_if_colours_differ_only_in_low_bits() {
        let mut random = fastrand::Rng::with_seed(1);
        for length in [0, 1, 2, 64, 300] {
            let colours: Vec<u64> = (0..length).map(|_| random.u64(..9) << 60 | random.u64(..4)).collect();
            let numbered = Partition::by_colour(colours.iter().copied());
            let sorted = Partition::of_row(Row::by_colour(colours));
            assert_eq!(sorted.order(), numbered.order());
            assert!(sorted.cell_sizes().eq(numbered.cell_sizes()));
        }
    }
}
