//! Ordered partitions with refinement in O(m log n) and cheap undo.

mod row;
mod splitters;
mod start;

use std::cmp::Ordering;

pub use self::row::Row;
use self::splitters::Splitters;
use super::hash::{combine, mix};
use super::residue::{Residue, Vertex};

/// One hash for each split of a refinement. Isomorphic situations leave equal traces.
pub type Trace = Vec<u64>;

/// A cell of one [`Partition`], named by the position where it starts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Cell(pub u32);

impl Cell {
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// Where a vertex is.
#[derive(Clone, Copy, Default)]
struct Member {
    cell: Cell,
    position: u32,
    /// During one refinement step, a hash of the arcs from the splitter; otherwise zero.
    weight: u64,
}

/// Valid only at the position where a cell starts.
#[derive(Clone, Copy, Default)]
struct Extent {
    end: u32,
    touched: u32,
}

/// The positions `first_new..end` were split off the cell `parent`.
struct Split {
    parent: Cell,
    first_new: u32,
    end: u32,
}

/// Vertices in a row, cut into cells. Where cells lie is canonical; the order within one is not.
pub struct Partition {
    order: Vec<Vertex>,
    members: Vec<Member>,
    extents: Vec<Extent>,
    splits: Vec<Split>,
    queue: Splitters,
    splitter: Vec<Vertex>,
    touched_cells: Vec<Cell>,
    /// Arcs scanned since the search last collected them.
    pub work: u64,
}

impl Partition {
    pub fn order(&self) -> &[Vertex] {
        &self.order
    }

    #[inline]
    pub fn cell_of(&self, vertex: Vertex) -> Cell {
        self.members[vertex.index()].cell
    }

    #[inline]
    fn end(&self, cell: Cell) -> u32 {
        self.extents[cell.index()].end
    }

    #[inline]
    pub fn place_in_cell(&self, vertex: Vertex) -> usize {
        let Member { cell, position, .. } = self.members[vertex.index()];
        (position - cell.0) as usize
    }

    /// The size of each vertex's cell. Taken in one go, the loads overlap.
    pub fn cell_sizes(&self) -> impl Iterator<Item = u32> {
        self.members.iter().map(|member| self.end(member.cell) - member.cell.0)
    }

    /// Gives each member of `cell` a cell of its own, without refining.
    pub fn dissolve(&mut self, cell: Cell) {
        let end = self.end(cell);
        self.splits.push(Split { parent: cell, first_new: cell.0 + 1, end });
        for position in cell.0..end {
            self.members[self.order[position as usize].index()].cell = Cell(position);
            self.extents[position as usize].end = position + 1;
        }
    }

    #[inline]
    pub fn members(&self, cell: Cell) -> &[Vertex] {
        &self.order[cell.index()..self.end(cell) as usize]
    }

    #[inline]
    pub fn is_settled(&self, vertex: Vertex) -> bool {
        let cell = self.cell_of(vertex);
        self.end(cell) == cell.0 + 1
    }

    /// The cells of two or more vertices, from the cell `from` on.
    pub fn open_cells(&self, from: Cell) -> impl Iterator<Item = Cell> {
        let exists = |cell: &Cell| cell.index() < self.order.len();
        std::iter::successors(Some(from).filter(exists), move |&cell| Some(Cell(self.end(cell))).filter(exists))
            .filter(|&cell| self.end(cell) > cell.0 + 1)
    }

    /// Frees the memory that only refinement needs.
    pub fn end_refinement(&mut self) {
        self.queue = Splitters::new(0);
    }

    /// A point that [`Partition::undo`] returns to.
    pub fn mark(&self) -> usize {
        self.splits.len()
    }

    pub fn undo(&mut self, mark: usize) {
        for split in self.splits.drain(mark..).rev() {
            for &vertex in &self.order[split.first_new as usize..split.end as usize] {
                self.members[vertex.index()].cell = split.parent;
            }
            self.extents[split.parent.index()].end = split.end;
        }
    }

    /// Gives `vertex` a cell of its own and refines, appending to `trace`.
    ///
    /// With a `bound`, says how the trace compares to it. On `Greater` it stops early, and the
    /// caller must undo.
    pub fn individualize(
        &mut self,
        graph: &Residue,
        vertex: Vertex,
        trace: &mut Trace,
        bound: Option<&[u64]>,
    ) -> Ordering {
        let parent = self.cell_of(vertex);
        let end = self.end(parent);
        if end > parent.0 + 1 {
            let last = end - 1;
            self.move_to(vertex, last);
            self.members[vertex.index()].cell = Cell(last);
            self.extents[parent.index()].end = last;
            self.extents[last as usize].end = end;
            self.splits.push(Split { parent, first_new: last, end });
            self.enqueue(Cell(last));
        }
        self.refine(graph, trace, bound)
    }

    #[inline]
    fn move_to(&mut self, vertex: Vertex, position: u32) {
        let from = std::mem::replace(&mut self.members[vertex.index()].position, position);
        let displaced = std::mem::replace(&mut self.order[position as usize], vertex);
        if displaced != vertex {
            self.order[from as usize] = displaced;
            self.members[displaced.index()].position = from;
        }
    }

    #[inline]
    fn enqueue(&mut self, cell: Cell) {
        self.queue.push(cell, self.end(cell) - cell.0);
    }

    fn refine(&mut self, graph: &Residue, trace: &mut Trace, mut bound: Option<&[u64]>) -> Ordering {
        let mut verdict = Ordering::Equal;
        while let Some(splitter) = self.queue.pop() {
            if verdict == Ordering::Greater {
                continue;
            }
            let compared = trace.len();
            self.split_by(graph, splitter, |record| trace.push(record));
            if let Some(reference) = bound {
                let reference = &reference[compared.min(reference.len())..trace.len().min(reference.len())];
                verdict = trace[compared..].cmp(reference);
                if verdict != Ordering::Equal {
                    bound = None;
                }
            }
        }
        bound.map_or(verdict, |reference| trace.len().cmp(&reference.len()))
    }

    /// Cuts every cell by its arcs to `splitter`, and gives `record` a hash for each cell that has some.
    #[inline(always)]
    fn split_by(&mut self, graph: &Residue, splitter: Cell, mut record: impl FnMut(u64)) {
        self.weigh_neighbours(graph, splitter);
        let mut touched = std::mem::take(&mut self.touched_cells);
        touched.sort_unstable();
        for cell in touched.drain(..) {
            record(self.split(cell));
        }
        self.touched_cells = touched;
    }

    /// Sums up the arcs from `splitter`, and moves their targets to the ends of their cells.
    #[inline(never)]
    fn weigh_neighbours(&mut self, graph: &Residue, splitter: Cell) {
        let (order, members, extents) = (&mut self.order[..], &mut self.members[..], &mut self.extents[..]);
        self.splitter.clear();
        match order[splitter.index()..extents[splitter.index()].end as usize] {
            [only] => self.splitter.push(only),
            ref sources => self.splitter.extend_from_slice(sources),
        }
        for &source in &self.splitter {
            let arcs = graph.arcs(source);
            self.work += 1 + arcs.len() as u64;
            for arc in arcs {
                let member = &mut members[arc.to.index()];
                let Member { cell, position, weight } = *member;
                let target = &mut extents[cell.index()];
                if target.end == cell.0 + 1 {
                    continue;
                }
                // The low bit keeps a touched vertex's weight from ever being zero.
                member.weight = weight.wrapping_add(mix(arc.label.into()) << 1) | 1;
                if weight == 0 {
                    if target.touched == 0 {
                        self.touched_cells.push(cell);
                    }
                    target.touched += 1;
                    let last_untouched = target.end - target.touched;
                    member.position = last_untouched;
                    let displaced = std::mem::replace(&mut order[last_untouched as usize], arc.to);
                    order[position as usize] = displaced;
                    members[displaced.index()].position = position;
                }
            }
        }
    }

    /// Cuts a touched cell by weight, in time that depends only on its touched part.
    #[inline(always)]
    fn split(&mut self, parent: Cell) -> u64 {
        let Extent { end, touched } = self.extents[parent.index()];
        self.extents[parent.index()].touched = 0;
        let first_touched = end - touched;
        let (members, extents) = (&mut self.members[..], &mut self.extents[..]);
        let vertices = &mut self.order[first_touched as usize..end as usize];
        let first_weight = members[vertices[0].index()].weight;
        if vertices.iter().any(|vertex| members[vertex.index()].weight != first_weight) {
            vertices.sort_unstable_by_key(|vertex| members[vertex.index()].weight);
        }

        let mut record = u64::from(parent.0);
        let (mut cell, mut cell_weight) = (parent, 0);
        for (position, vertex) in (first_touched..).zip(&*vertices) {
            let member = &mut members[vertex.index()];
            if member.weight != cell_weight {
                record = combine(record, member.weight ^ u64::from(position));
                extents[cell.index()].end = position;
                (cell, cell_weight) = (Cell(position), member.weight);
            }
            *member = Member { cell, position, weight: 0 };
        }
        extents[cell.index()].end = end;
        let first_new = self.end(parent);
        if first_new < end {
            self.splits.push(Split { parent, first_new, end });
            self.enqueue_fragments(parent, end);
        }
        record
    }

    /// Hopcroft's rule: once the whole has served as a splitter, its largest part need not.
    fn enqueue_fragments(&mut self, parent: Cell, end: u32) {
        let parent_is_queued = self.queue.contains(parent);
        let mut skipped = parent;
        let mut fragment = parent;
        while !parent_is_queued && fragment.0 < end {
            if self.members(fragment).len() > self.members(skipped).len() {
                skipped = fragment;
            }
            fragment = Cell(self.end(fragment));
        }
        fragment = parent;
        while fragment.0 < end {
            if fragment != skipped {
                self.enqueue(fragment);
            }
            fragment = Cell(self.end(fragment));
        }
    }
}
