//! Canonical ordering by decomposition, individualization and refinement.
//!
//! Every decision that shapes the result depends only on the isomorphism class. Chance (which
//! member of a cell a greedy descent picks) only decides how soon an automorphism is found.

use std::cmp::{Ordering, Reverse};
use std::ops::Range;

use super::components::{Components, Places};
use super::hash::{combine, mix};
use super::idle::idle_cells;
use super::partition::{Cell, Partition, Trace};
use super::residue::{Certificate, Residue, Vertex};
use super::union_find::UnionFind;

/// Nested searches before the rest is settled greedily; this bounds the stack.
const MAX_DEPTH: usize = 400;

/// Greedy descents spent on guessing one automorphism before searching for it in full.
const GUESSES: usize = 6;

/// Other vertices that a descent tries when one step leaves the trace that it follows.
const RETRIES: usize = 4;

/// The first steps of a descent take the largest cell, whose members are in general position.
/// Later ones take the first, which needs no scan.
const WIDE_STEPS: usize = 6;

/// Steps left for the search. A step is the visit of one vertex or arc.
#[derive(Clone, Copy, Debug)]
pub struct Budget {
    pub(super) steps: u64,
    exact: bool,
}

impl Budget {
    pub fn new(steps: u64) -> Budget {
        Budget { steps, exact: true }
    }

    /// Whether every choice so far was proven canonical.
    pub fn is_exact(&self) -> bool {
        self.exact
    }

    pub fn give_up(&mut self) {
        *self = Budget { steps: 0, exact: false };
    }

    /// One of so many equal shares. It is spent only by [`Budget::settle`].
    pub(super) fn share(&self, shares: usize) -> Budget {
        Budget::new(self.steps / shares as u64)
    }

    /// Spends what was used of `share`.
    pub(super) fn settle(&mut self, share: Budget, left: Budget) {
        self.spend(share.steps - left.steps);
    }

    fn spend(&mut self, steps: u64) {
        self.steps = self.steps.saturating_sub(steps);
    }
}

/// Lists the vertices in an order that depends only on the graph and its partition, up to automorphism.
///
/// Only the places of the `is_needed` vertices are canonical. Vertices of one cell agree on it.
/// If the graph is a part of a larger one, `positions` are its own in that; otherwise they are empty.
pub fn canonical_order(
    graph: &Residue,
    mut partition: Partition,
    positions: &[u32],
    is_needed: impl Fn(Vertex) -> bool,
    budget: &mut Budget,
) -> Vec<Vertex> {
    partition.make_equitable(graph);
    partition.end_refinement();
    let idle = idle_cells(graph, &partition, is_needed);
    // Even a single component is copied out: its new numbering follows the arcs, which keeps
    // the search in the cache.
    Search { graph, partition, positions, budget, depth: 0, chance: 0 }.order_without(&idle)
}

/// A total order of the vertices, with the certificate of the graph in that order.
struct Leaf {
    order: Vec<Vertex>,
    certificate: Certificate,
}

/// A vertex of the target cell that no known automorphism maps to an earlier one.
struct Branch {
    vertex: Vertex,
    /// A leaf below it with the trace that led there, to guess automorphisms against.
    sample: Option<(Leaf, Trace)>,
}

enum Step {
    Descended,
    Solved(Vec<Vertex>),
    OutOfBudget,
}

struct Search<'a> {
    graph: &'a Residue,
    partition: Partition,
    positions: &'a [u32],
    budget: &'a mut Budget,
    depth: usize,
    chance: u64,
}

impl Search<'_> {
    /// The canonical order below the current equitable partition, which it leaves refined.
    fn solve(&mut self) -> Vec<Vertex> {
        loop {
            let components = self.components();
            if components.ranges.len() != 1 || components.members.len() * 2 <= self.graph.len() {
                return self.order_by_components(components);
            }
            drop(components);
            let idle = idle_cells(self.graph, &self.partition, |_| false);
            // Going around them copies the graph, which a few vertices do not repay.
            if idle.iter().map(Range::len).sum::<usize>() * 8 > self.graph.len() && self.depth < MAX_DEPTH {
                return self.solve_around(&idle);
            }
            let smallest = self.partition.open_cells(Cell(0)).min_by_key(|&cell| self.partition.members(cell).len());
            let smallest = smallest.map_or(Vec::new(), |cell| self.partition.members(cell).to_vec());
            let step = if self.depth >= MAX_DEPTH || !self.charge() {
                Step::OutOfBudget
            } else if let Some(step) = self.take_interchangeable(&smallest) {
                step
            } else {
                self.branch(&self.most_joined_cell())
            };
            match step {
                Step::Descended => {}
                Step::Solved(order) => return order,
                Step::OutOfBudget => {
                    self.budget.give_up();
                    self.descend(&mut Trace::new(), None);
                    return self.partition.order().to_vec();
                }
            }
        }
    }

    /// An order that is canonical outside the `idle` cells, which it leaves in pieces.
    fn order_without(&mut self, idle: &[Range<u32>]) -> Vec<Vertex> {
        for cell in idle {
            self.partition.dissolve(Cell(cell.start));
        }
        let components = self.components();
        self.order_by_components(components)
    }

    /// Orders all but the idle cells, then those. With the rest fixed, and taken last to first,
    /// their members are told apart by refinement or else interchangeable.
    fn solve_around(&mut self, idle: &[Range<u32>]) -> Vec<Vertex> {
        let mark = self.partition.mark();
        let mut order: Vec<Option<Vertex>> = self.order_without(idle).into_iter().map(Some).collect();
        self.partition.undo(mark);
        for cell in idle {
            order[cell.start as usize..cell.end as usize].fill(None);
        }
        let mut trace = Trace::new();
        for vertex in order.into_iter().flatten() {
            self.partition.individualize(self.graph, vertex, &mut trace, None);
        }
        for position in idle.iter().rev().cloned().flatten() {
            while let vertex = self.partition.order()[position as usize]
                && !self.partition.is_settled(vertex)
            {
                self.partition.individualize(self.graph, vertex, &mut trace, None);
            }
        }
        self.partition.order().to_vec()
    }

    /// Charges the work done so far, and returns whether steps are left.
    fn charge(&mut self) -> bool {
        self.budget.spend(std::mem::take(&mut self.partition.work));
        self.budget.steps > 0
    }

    fn components(&mut self) -> Components {
        if self.depth > 0 {
            self.partition.work += self.graph.size() as u64;
        }
        Components::of(self.graph, &self.partition)
    }

    /// Orders each component by itself, then the components by their certificates. Settled
    /// vertices see all of a cell alike, so nothing else ties one component to another.
    fn order_by_components(&mut self, Components { mut members, ranges, places }: Components) -> Vec<Vertex> {
        let mut last_seen_in = vec![0u32; self.graph.len()];
        let mut keyed = Vec::with_capacity(ranges.len());
        for Range { start, end } in ranges {
            let component = &mut members[start as usize..end as usize];
            let mut repeats_a_cell = false;
            let mut first_cell = Cell(u32::MAX);
            for &vertex in component.iter() {
                let cell = self.partition.cell_of(vertex);
                repeats_a_cell |= std::mem::replace(&mut last_seen_in[cell.index()], end) == end;
                first_cell = first_cell.min(cell);
            }
            // Components that meet each cell once and share a cell are copies of each other.
            let certificate = if repeats_a_cell { Some(self.solve_component(component, &places)) } else { None };
            keyed.push(((first_cell, certificate), start as usize, end as usize));
        }
        drop((places, last_seen_in));
        keyed.sort_unstable();
        let mut order = self.partition.order().to_vec();
        let mut filled = vec![0u32; order.len()];
        for (_, start, end) in keyed {
            for &vertex in &members[start..end] {
                let cell = self.partition.cell_of(vertex).index();
                order[cell + filled[cell] as usize] = vertex;
                filled[cell] += 1;
            }
        }
        order
    }

    /// Puts `component` in canonical order, and returns the certificate of that order.
    fn solve_component(&mut self, component: &mut [Vertex], places: &Places) -> Certificate {
        let outer = &self.partition;
        let graph = self.graph.restricted(component, |vertex| places.of(vertex));
        let partition = Partition::by_colour(component.iter().map(|&vertex| outer.cell_of(vertex)));
        let mut inner = Search {
            graph: &graph,
            partition,
            positions: &[],
            budget: self.budget,
            depth: self.depth + 1,
            chance: self.chance,
        };
        let order = inner.solve();
        let Leaf { order, certificate } = inner.leaf(order);
        inner.charge();
        let ordered: Vec<Vertex> = order.iter().map(|&place| component[place.index()]).collect();
        component.copy_from_slice(&ordered);
        let in_whole = |cell: Cell| self.positions.get(cell.index()).copied().unwrap_or(cell.0);
        let cells = ordered.iter().fold(0, |hash, &vertex| combine(hash, in_whole(outer.cell_of(vertex)).into()));
        (certificate.0 ^ cells, certificate.1)
    }

    fn leaf(&mut self, order: Vec<Vertex>) -> Leaf {
        let mut positions = vec![0; order.len()];
        for (position, &vertex) in order.iter().enumerate() {
            positions[vertex.index()] = position as u32;
        }
        self.partition.work += self.graph.size() as u64;
        Leaf { certificate: self.graph.certificate(&positions), order }
    }

    /// Individualizes by chance until every vertex is settled or the trace leaves `bound`.
    fn descend(&mut self, trace: &mut Trace, bound: Option<&[u64]>) -> bool {
        let (mut from, mut retries) = (Cell(0), RETRIES);
        let mut step = Trace::new();
        loop {
            let Some(first) = self.partition.open_cells(from).next() else { return true };
            from = first;
            let size = |&cell: &Cell| self.partition.members(cell).len();
            let largest = (trace.len() < WIDE_STEPS).then(|| self.partition.open_cells(from).max_by_key(size));
            self.chance = mix(self.chance.wrapping_add(1));
            let members = self.partition.members(largest.flatten().unwrap_or(first));
            let vertex = members[(self.chance % members.len() as u64) as usize];
            let mark = self.partition.mark();
            step.clear();
            self.partition.individualize(self.graph, vertex, &mut step, None);
            let record = step.iter().fold(0, |hash, &record| combine(hash, record));
            if bound.is_none_or(|bound| bound.get(trace.len()) == Some(&record)) {
                trace.push(record);
                retries = RETRIES;
            } else if retries > 0 {
                self.partition.undo(mark);
                retries -= 1;
            } else {
                return false;
            }
        }
    }

    /// Some leaf below the current partition, or `None` if it cannot match the trace `bound`.
    fn sample(&mut self, bound: Option<&[u64]>) -> Option<(Leaf, Trace)> {
        let mark = self.partition.mark();
        let mut trace = Trace::new();
        let leaf = self.descend(&mut trace, bound).then(|| self.leaf(self.partition.order().to_vec()));
        self.partition.undo(mark);
        Some((leaf?, trace))
    }

    /// A leaf below the current partition that an automorphism maps to the given one.
    fn guess_twin(&mut self, (leaf, trace): &(Leaf, Trace)) -> Option<Leaf> {
        for _ in 0..GUESSES {
            if let Some((twin, _)) = self.sample(Some(trace))
                && twin.certificate == leaf.certificate
            {
                return Some(twin);
            }
        }
        None
    }

    /// The canonical leaf below the current partition, which it leaves as it was.
    fn solve_below(&mut self) -> Leaf {
        let mark = self.partition.mark();
        self.depth += 1;
        let order = self.solve();
        self.depth -= 1;
        self.partition.undo(mark);
        self.leaf(order)
    }

    /// Individualizes `row` in turn, unless that splits the rest of it or leaves `bound`.
    fn individualize_row(&mut self, row: &[Vertex], bound: Option<&Trace>) -> Option<Trace> {
        let mut trace = Trace::new();
        for (done, &vertex) in row.iter().enumerate() {
            if self.partition.members(self.partition.cell_of(vertex)).len() != row.len() - done {
                return None;
            }
            self.partition.individualize(self.graph, vertex, &mut trace, None);
        }
        bound.is_none_or(|bound| *bound == trace).then_some(trace)
    }

    /// Settles the whole cell at once if automorphisms permute it freely. One swap and one
    /// rotation generate all permutations, so those two are all that needs proof.
    fn take_interchangeable(&mut self, cell: &[Vertex]) -> Option<Step> {
        if cell.len() < 3 {
            return None;
        }
        let mark = self.partition.mark();
        let step = self.prove_interchangeable(cell, mark);
        if step.is_none() {
            self.partition.undo(mark);
        }
        step
    }

    fn prove_interchangeable(&mut self, cell: &[Vertex], mark: usize) -> Option<Step> {
        let trace = self.individualize_row(cell, None)?;
        let sample = self.sample(None)?;
        let (mut swapped, mut rotated) = (cell.to_vec(), cell.to_vec());
        swapped.swap(0, 1);
        rotated.rotate_left(1);
        let mut solved: Option<Leaf> = None;
        for row in [swapped, rotated] {
            self.partition.undo(mark);
            self.individualize_row(&row, Some(&trace))?;
            if self.guess_twin(&sample).is_none() {
                let other = self.solve_below();
                if solved.is_none() {
                    self.partition.undo(mark);
                    self.individualize_row(cell, None)?;
                    solved = Some(self.solve_below());
                }
                solved.as_ref().filter(|leaf| leaf.certificate == other.certificate)?;
            }
        }
        Some(solved.map_or(Step::Descended, |leaf| Step::Solved(leaf.order)))
    }

    /// The smallest of the cells that touch the most other open cells. Individualizing there
    /// splits the most, where the smallest of all may split nothing but itself.
    fn most_joined_cell(&self) -> Vec<Vertex> {
        let partition = &self.partition;
        let mut last_joined = vec![None; self.graph.len()];
        let mut best = None;
        for cell in partition.open_cells(Cell(0)) {
            let (members, mut joined) = (partition.members(cell), 0);
            for arc in self.graph.arcs(members[0]).filter(|arc| !partition.is_settled(arc.to)) {
                joined += usize::from(last_joined[partition.cell_of(arc.to).index()].replace(cell) != Some(cell));
            }
            let key = (Reverse(joined), members.len(), cell);
            best = Some(best.map_or(key, |best| key.min(best)));
        }
        best.map_or(Vec::new(), |(.., cell)| partition.members(cell).to_vec())
    }

    /// Individualizes the member of `cell` with the least trace, then the least certificate.
    fn branch(&mut self, cell: &[Vertex]) -> Step {
        let Some(branches) = self.least_branches(cell) else { return Step::OutOfBudget };
        let mark = self.partition.mark();
        let mut best: Option<Leaf> = None;
        for branch in &branches {
            if best.is_some() && !self.charge() {
                self.budget.give_up();
                break;
            }
            self.partition.individualize(self.graph, branch.vertex, &mut Trace::new(), None);
            if branches.len() == 1 {
                return Step::Descended;
            }
            let leaf = self.solve_below();
            self.partition.undo(mark);
            if best.as_ref().is_none_or(|best| leaf.certificate < best.certificate) {
                best = Some(leaf);
            }
        }
        best.map_or(Step::OutOfBudget, |leaf| Step::Solved(leaf.order))
    }

    /// The members of `cell` whose refinement has the least trace, less known images of others.
    fn least_branches(&mut self, cell: &[Vertex]) -> Option<Vec<Branch>> {
        let mark = self.partition.mark();
        let first_position = self.partition.cell_of(*cell.first()?).index();
        let mut places = vec![0; self.graph.len()];
        for (place, &vertex) in cell.iter().enumerate() {
            places[vertex.index()] = place as u32;
        }
        let mut orbits = UnionFind::new(cell.len());
        let mut branches: Vec<Branch> = Vec::new();
        let (mut least, mut trace) = (Trace::new(), Trace::new());
        for (place, &vertex) in (0..).zip(cell) {
            if orbits.find(place) < place {
                continue;
            }
            if !self.charge() {
                return None;
            }
            trace.clear();
            let bound = (!branches.is_empty()).then_some(&least[..]);
            let verdict = self.partition.individualize(self.graph, vertex, &mut trace, bound);
            self.partition.undo(mark);
            if branches.is_empty() || verdict == Ordering::Less {
                std::mem::swap(&mut least, &mut trace);
                branches = vec![Branch { vertex, sample: None }];
            } else if verdict == Ordering::Equal {
                match self.find_automorphism(vertex, &mut branches) {
                    Some((from, to)) => {
                        for position in first_position..first_position + cell.len() {
                            orbits.union(places[from[position].index()], places[to[position].index()]);
                        }
                    }
                    None => branches.push(Branch { vertex, sample: None }),
                }
            }
        }
        Some(branches)
    }

    /// Two orders that differ by an automorphism taking one of the first branches to `vertex`.
    fn find_automorphism<'b>(
        &mut self,
        vertex: Vertex,
        branches: &'b mut [Branch],
    ) -> Option<(&'b [Vertex], Vec<Vertex>)> {
        let mark = self.partition.mark();
        for branch in branches.iter_mut().take(GUESSES) {
            if branch.sample.is_none() {
                self.partition.individualize(self.graph, branch.vertex, &mut Trace::new(), None);
                branch.sample = self.sample(None);
                self.partition.undo(mark);
            }
            let sample = branch.sample.as_ref()?;
            self.partition.individualize(self.graph, vertex, &mut Trace::new(), None);
            let twin = self.guess_twin(sample);
            self.partition.undo(mark);
            if let Some(twin) = twin {
                return Some((&sample.0.order, twin.order));
            }
        }
        None
    }
}
