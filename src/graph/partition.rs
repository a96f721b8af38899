//! Ordered partitions with refinement in O(m log n) and cheap undo.

use std::cmp::Ordering;
use std::hash::Hash;

use rustc_hash::FxHashMap;

use super::hash::{combine, mix};
use super::residue::Residue;
use super::splitters::Splitters;

/// One hash for each split of a refinement. Isomorphic situations leave equal traces.
pub type Trace = Vec<u64>;

#[derive(Clone, Copy, Default)]
struct Vertex {
    /// The position where this vertex's cell starts, which names the cell.
    cell: u32,
    position: u32,
    /// During one refinement step, a hash of the arcs from the splitter; otherwise zero.
    weight: u64,
}

/// Valid only at the position where a cell starts.
#[derive(Clone, Copy, Default)]
struct Cell {
    end: u32,
    touched: u32,
}

/// The positions `first_new..end` were split off the cell `parent`.
struct Split {
    parent: u32,
    first_new: u32,
    end: u32,
}

/// Vertices in a row, cut into cells. Where cells lie is canonical; the order within one is not.
pub struct Partition {
    order: Vec<u32>,
    vertices: Vec<Vertex>,
    cells: Vec<Cell>,
    splits: Vec<Split>,
    queue: Splitters,
    splitter: Vec<u32>,
    touched_cells: Vec<u32>,
    /// Arcs scanned since the search last collected them.
    pub work: u64,
}

impl Partition {
    /// Groups vertices by colour, in the colours' order.
    pub fn by_colour<C: Ord + Copy + Hash>(colours: impl ExactSizeIterator<Item = C>) -> Partition {
        // Colours are few, so number them as they come and sort only those.
        let mut numbers = FxHashMap::default();
        let mut classes: Vec<(C, u32)> = Vec::new();
        let mut vertices: Vec<Vertex> = Vec::with_capacity(colours.len());
        for colour in colours {
            let number = *numbers.entry(colour).or_insert_with(|| {
                classes.push((colour, 0));
                classes.len() as u32 - 1
            });
            let size = &mut classes[number as usize].1;
            vertices.push(Vertex { cell: number, position: *size, weight: 0 });
            *size += 1;
        }
        let mut by_colour: Vec<(C, u32)> = classes.iter().zip(0..).map(|(class, number)| (class.0, number)).collect();
        by_colour.sort_unstable();
        let mut cells = vec![Cell::default(); vertices.len()];
        let mut end = 0;
        for (_, number) in by_colour {
            let start = end;
            end += std::mem::replace(&mut classes[number as usize].1, start);
            cells[start as usize].end = end;
        }
        let mut order = vec![0; vertices.len()];
        for (member, vertex) in (0..).zip(&mut vertices) {
            vertex.cell = classes[vertex.cell as usize].1;
            vertex.position += vertex.cell;
            order[vertex.position as usize] = member;
        }
        Partition {
            queue: Splitters::new(order.len()),
            order,
            vertices,
            cells,
            splits: Vec::new(),
            splitter: Vec::new(),
            touched_cells: Vec::new(),
            work: 0,
        }
    }

    pub fn order(&self) -> &[u32] {
        &self.order
    }

    #[inline]
    pub fn cell_of(&self, vertex: u32) -> u32 {
        self.vertices[vertex as usize].cell
    }

    pub fn place_in_cell(&self, vertex: u32) -> usize {
        let Vertex { cell, position, .. } = self.vertices[vertex as usize];
        (position - cell) as usize
    }

    /// Gives each member of `cell` a cell of its own, without refining.
    pub fn dissolve(&mut self, cell: u32) {
        let end = self.cells[cell as usize].end;
        self.splits.push(Split { parent: cell, first_new: cell + 1, end });
        for position in cell..end {
            self.vertices[self.order[position as usize] as usize].cell = position;
            self.cells[position as usize].end = position + 1;
        }
    }

    #[inline]
    pub fn members(&self, cell: u32) -> &[u32] {
        &self.order[cell as usize..self.cells[cell as usize].end as usize]
    }

    #[inline]
    pub fn is_settled(&self, vertex: u32) -> bool {
        let cell = self.cell_of(vertex);
        self.cells[cell as usize].end == cell + 1
    }

    /// The cells of two or more vertices, from the cell `from` on.
    pub fn open_cells(&self, from: u32) -> impl Iterator<Item = u32> {
        let exists = |cell: &u32| (*cell as usize) < self.order.len();
        std::iter::successors(Some(from).filter(exists), move |&cell| {
            Some(self.cells[cell as usize].end).filter(exists)
        })
        .filter(|&cell| self.cells[cell as usize].end > cell + 1)
    }

    /// A point that [`Partition::undo`] returns to.
    pub fn mark(&self) -> usize {
        self.splits.len()
    }

    pub fn undo(&mut self, mark: usize) {
        for split in self.splits.drain(mark..).rev() {
            for &vertex in &self.order[split.first_new as usize..split.end as usize] {
                self.vertices[vertex as usize].cell = split.parent;
            }
            self.cells[split.parent as usize].end = split.end;
        }
    }

    /// Refines until the vertices of each cell see every cell alike.
    pub fn make_equitable(&mut self, graph: &Residue) {
        let mut cell = 0;
        while (cell as usize) < self.order.len() {
            self.enqueue(cell);
            cell = self.cells[cell as usize].end;
        }
        self.refine(graph, &mut Trace::new(), None);
    }

    /// Gives `vertex` a cell of its own and refines, appending to `trace`.
    ///
    /// With a `bound`, says how the trace compares to it. On `Greater` it stops early, and the
    /// caller must undo.
    pub fn individualize(
        &mut self,
        graph: &Residue,
        vertex: u32,
        trace: &mut Trace,
        bound: Option<&[u64]>,
    ) -> Ordering {
        let parent = self.cell_of(vertex);
        let end = self.cells[parent as usize].end;
        if end > parent + 1 {
            let last = end - 1;
            self.move_to(vertex, last);
            self.vertices[vertex as usize].cell = last;
            self.cells[parent as usize].end = last;
            self.cells[last as usize].end = end;
            self.splits.push(Split { parent, first_new: last, end });
            self.enqueue(last);
        }
        self.refine(graph, trace, bound)
    }

    #[inline]
    fn move_to(&mut self, vertex: u32, position: u32) {
        let from = std::mem::replace(&mut self.vertices[vertex as usize].position, position);
        let displaced = std::mem::replace(&mut self.order[position as usize], vertex);
        if displaced != vertex {
            self.order[from as usize] = displaced;
            self.vertices[displaced as usize].position = from;
        }
    }

    fn enqueue(&mut self, cell: u32) {
        self.queue.push(cell, self.cells[cell as usize].end - cell);
    }

    fn refine(&mut self, graph: &Residue, trace: &mut Trace, mut bound: Option<&[u64]>) -> Ordering {
        let mut verdict = Ordering::Equal;
        while let Some(splitter) = self.queue.pop() {
            if verdict == Ordering::Greater {
                continue;
            }
            let compared = trace.len();
            self.weigh_neighbours(graph, splitter);
            let mut touched = std::mem::take(&mut self.touched_cells);
            touched.sort_unstable();
            for cell in touched.drain(..) {
                trace.push(self.split(cell));
            }
            self.touched_cells = touched;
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

    /// Sums up the arcs from `splitter`, and moves their targets to the ends of their cells.
    #[inline(never)]
    fn weigh_neighbours(&mut self, graph: &Residue, splitter: u32) {
        let (order, vertices, cells) = (&mut self.order[..], &mut self.vertices[..], &mut self.cells[..]);
        let members = &order[splitter as usize..cells[splitter as usize].end as usize];
        self.splitter.clear();
        match *members {
            [only] => self.splitter.push(only),
            _ => self.splitter.extend_from_slice(members),
        }
        for &source in &self.splitter {
            let arcs = graph.arcs(source);
            self.work += 1 + arcs.len() as u64;
            for arc in arcs {
                let vertex = &mut vertices[arc.to as usize];
                let Vertex { cell, position, weight } = *vertex;
                let target = &mut cells[cell as usize];
                if target.end == cell + 1 {
                    continue;
                }
                // The low bit keeps a touched vertex's weight from ever being zero.
                vertex.weight = weight.wrapping_add(mix(arc.label.into()) << 1) | 1;
                if weight == 0 {
                    if target.touched == 0 {
                        self.touched_cells.push(cell);
                    }
                    target.touched += 1;
                    let last_untouched = target.end - target.touched;
                    vertex.position = last_untouched;
                    let displaced = std::mem::replace(&mut order[last_untouched as usize], arc.to);
                    order[position as usize] = displaced;
                    vertices[displaced as usize].position = position;
                }
            }
        }
    }

    /// Cuts a touched cell by weight, in time that depends only on its touched part.
    fn split(&mut self, parent: u32) -> u64 {
        let Cell { end, touched } = self.cells[parent as usize];
        self.cells[parent as usize].touched = 0;
        let first_touched = end - touched;
        let (vertices, cells) = (&mut self.vertices[..], &mut self.cells[..]);
        let members = &mut self.order[first_touched as usize..end as usize];
        let first_weight = vertices[members[0] as usize].weight;
        if members.iter().any(|&vertex| vertices[vertex as usize].weight != first_weight) {
            members.sort_unstable_by_key(|&vertex| vertices[vertex as usize].weight);
        }

        let mut record = u64::from(parent);
        let (mut cell, mut cell_weight) = (parent, 0);
        for (position, &member) in (first_touched..).zip(&*members) {
            let vertex = &mut vertices[member as usize];
            if vertex.weight != cell_weight {
                record = combine(record, vertex.weight ^ u64::from(position));
                cells[cell as usize].end = position;
                (cell, cell_weight) = (position, vertex.weight);
            }
            *vertex = Vertex { cell, position, weight: 0 };
        }
        cells[cell as usize].end = end;
        let first_new = self.cells[parent as usize].end;
        if first_new < end {
            self.splits.push(Split { parent, first_new, end });
            self.enqueue_fragments(parent, end);
        }
        record
    }

    /// Hopcroft's rule: once the whole has served as a splitter, its largest part need not.
    fn enqueue_fragments(&mut self, parent: u32, end: u32) {
        let parent_is_queued = self.queue.contains(parent);
        let mut skipped = parent;
        let mut fragment = parent;
        while !parent_is_queued && fragment < end {
            if self.members(fragment).len() > self.members(skipped).len() {
                skipped = fragment;
            }
            fragment = self.cells[fragment as usize].end;
        }
        fragment = parent;
        while fragment < end {
            if fragment != skipped {
                self.enqueue(fragment);
            }
            fragment = self.cells[fragment as usize].end;
        }
    }
}
