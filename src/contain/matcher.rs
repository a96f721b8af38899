//! A partial one-to-one map from the nodes on the inner script's stack to the outer script's nodes,
//! and all that follows from it without a choice.
//!
//! The map keeps each node's head, and each edge with its place. So a total one is a renaming.

use std::collections::VecDeque;

use super::Steps;
use super::subject::Subject;
use super::window::{Wanted, Window};
use crate::graph::Id;
use crate::term::Kind;

/// With more candidates than this, a node is not worth narrowing down before its turn comes.
const FEW: usize = 24;

/// Why there is no match from here.
#[derive(Clone, Copy, Debug)]
pub enum Halt {
    /// Some node has no candidate left.
    Stuck,
    Exhausted,
}

enum Change {
    Mapped(Id),
    Live(Id),
    Fact(Id),
    Bundle(u32),
}

/// A state to go back to.
#[derive(Clone)]
pub struct Mark {
    changes: usize,
    agenda: (usize, usize),
    window: Window,
}

pub struct Matcher<'a> {
    pub inner: &'a Subject,
    pub outer: &'a Subject,
    pub window: Window,
    images: Vec<Id>,
    is_taken: Vec<bool>,
    is_live: Vec<bool>,
    is_fact: Vec<bool>,
    /// The edges between live nodes: for each bundle a count, and that many ends from its first place on.
    live_counts: Vec<u32>,
    live_ends: Vec<Id>,
    changes: Vec<Change>,
    /// Nodes whose candidates may have become fewer.
    queue: VecDeque<Id>,
    is_queued: Vec<bool>,
    /// Nodes that were left with a choice since the agenda last grew, and about how wide it is.
    undecided: Vec<(usize, Id)>,
    /// A stack that `undo` can restore: each entry has the height of the stack under it.
    agenda: Vec<(Id, usize)>,
    agenda_top: usize,
}

impl<'a> Matcher<'a> {
    pub fn new(inner: &'a Subject, outer: &'a Subject, window: Window) -> Matcher<'a> {
        let nodes = inner.pool.len();
        Matcher {
            inner,
            outer,
            window,
            images: vec![Id::NONE; nodes],
            is_taken: vec![false; outer.pool.len()],
            is_live: vec![false; nodes],
            is_fact: vec![false; nodes],
            live_counts: vec![0; inner.links.bundle_count()],
            live_ends: vec![Id(0); inner.links.end_count()],
            changes: Vec::new(),
            queue: VecDeque::new(),
            is_queued: vec![false; nodes],
            undecided: Vec::new(),
            agenda: Vec::new(),
            agenda_top: 0,
        }
    }

    pub fn image(&self, node: Id) -> Option<Id> {
        self.images[node.index()].some()
    }

    pub fn mark(&self) -> Mark {
        Mark { changes: self.changes.len(), agenda: (self.agenda.len(), self.agenda_top), window: self.window.clone() }
    }

    pub fn undo(&mut self, mark: &Mark) {
        for change in self.changes.drain(mark.changes..) {
            match change {
                Change::Mapped(node) => {
                    let image = std::mem::replace(&mut self.images[node.index()], Id::NONE);
                    self.is_taken[image.index()] = false;
                }
                Change::Live(node) => self.is_live[node.index()] = false,
                Change::Fact(node) => self.is_fact[node.index()] = false,
                Change::Bundle(bundle) => self.live_counts[bundle as usize] -= 1,
            }
        }
        for node in self.queue.drain(..) {
            self.is_queued[node.index()] = false;
        }
        self.undecided.clear();
        self.agenda.truncate(mark.agenda.0);
        self.agenda_top = mark.agenda.1;
        self.window = mark.window.clone();
    }

    /// Puts facts on the inner stack.
    pub fn assert(&mut self, facts: &[Id], wanted: &Wanted, steps: &mut Steps) -> Result<(), Halt> {
        for &fact in facts {
            self.is_fact[fact.index()] = true;
            self.changes.push(Change::Fact(fact));
            match self.image(fact) {
                Some(image) => self.narrow(image, wanted, steps)?,
                None => self.wake(fact),
            }
        }
        self.enliven(facts, steps);
        self.propagate(wanted, steps)
    }

    /// Maps `node` to an image that [fits](Self::fits).
    pub fn decide(&mut self, node: Id, image: Id, wanted: &Wanted, steps: &mut Steps) -> Result<(), Halt> {
        self.map(node, image, wanted, steps)?;
        self.propagate(wanted, steps)
    }

    /// The node to decide next: one near the latest decision. With none, the map is total.
    pub fn next_undecided(&mut self, steps: &mut Steps) -> Option<Id> {
        while let Some(&(node, below)) = self.agenda[..self.agenda_top].last() {
            steps.spend(1);
            self.agenda_top = below;
            if self.image(node).is_none() {
                return Some(node);
            }
        }
        None
    }

    pub fn put_first(&mut self, node: Id) {
        self.agenda.push((node, self.agenda_top));
        self.agenda_top = self.agenda.len();
    }

    /// The shortest list at hand that has every possible image of `node`.
    pub fn candidates(&self, node: Id, steps: &mut Steps) -> &'a [Id] {
        let (links, shape) = (&self.inner.links, self.inner.shapes[node.index()]);
        let mut shortest: Option<&[Id]> = None;
        for bundle in links.bundles(node) {
            let ends = self.live(bundle);
            steps.spend(1 + ends.len());
            for image in ends.iter().filter_map(|&end| self.image(end)) {
                let list = self.outer.links.neighbours(image, links.role(bundle).reversed(shape));
                if list.len() <= 1 {
                    return list;
                }
                shortest = Some(shortest.filter(|known| known.len() <= list.len()).unwrap_or(list));
            }
        }
        if let Some(list) = shortest.filter(|list| list.len() <= FEW) {
            return list;
        }
        steps.spend(8);
        let alike = self.outer.with_shape(shape, self.is_fact[node.index()]);
        shortest.filter(|list| list.len() <= alike.len()).unwrap_or(alike)
    }

    /// Whether `image` is free, is like `node`, and has room for its edges, those to mapped nodes in their places.
    pub fn fits(&self, node: Id, image: Id, wanted: &Wanted, steps: &mut Steps) -> bool {
        steps.spend(1);
        if self.is_taken[image.index()] || self.inner.shapes[node.index()] != self.outer.shapes[image.index()] {
            return false;
        }
        for bundle in self.inner.links.bundles(node) {
            let ends = self.live(bundle);
            steps.spend(1 + ends.len());
            if ends.is_empty() {
                continue;
            }
            let room = self.outer.links.neighbours(image, self.inner.links.role(bundle));
            let mut mapped = ends.iter().filter_map(|&end| self.image(end));
            if room.len() < ends.len() || mapped.any(|end| room.binary_search(&end).is_err()) {
                return false;
            }
        }
        self.inner.is_like(node, self.outer, image)
            && (!self.is_fact[node.index()] || self.window.meets(self.outer.terms.runs(image.0), wanted, steps))
    }

    fn live(&self, bundle: usize) -> &[Id] {
        &self.live_ends[self.inner.links.places(bundle)][..self.live_counts[bundle] as usize]
    }

    fn enliven(&mut self, roots: &[Id], steps: &mut Steps) {
        let Subject { pool, links, shapes, .. } = self.inner;
        let mut pending = roots.to_vec();
        while let Some(node) = pending.pop() {
            if std::mem::replace(&mut self.is_live[node.index()], true) {
                continue;
            }
            self.changes.push(Change::Live(node));
            // A recursive function's definition is a fact of its own.
            if pool.kind(node) == Kind::Datatype {
                pending.extend(pool.definitions.get(&node));
            }
            for bundle in links.bundles(node).take_while(|&bundle| !links.role(bundle).is_up()) {
                steps.spend(2 * links.ends(bundle).len());
                for &child in links.ends(bundle) {
                    self.link(bundle, child);
                    if let Some(back) = links.bundle(child, links.role(bundle).reversed(shapes[node.index()])) {
                        self.link(back, node);
                    }
                    if self.image(child).is_some() {
                        self.wake(node);
                    } else if self.is_live[child.index()] {
                        self.wake(child);
                    } else {
                        pending.push(child);
                    }
                }
            }
        }
    }

    fn link(&mut self, bundle: usize, end: Id) {
        self.live_ends[self.inner.links.places(bundle).start + self.live_counts[bundle] as usize] = end;
        self.live_counts[bundle] += 1;
        self.changes.push(Change::Bundle(bundle as u32));
    }

    fn wake(&mut self, node: Id) {
        if self.image(node).is_none() && !std::mem::replace(&mut self.is_queued[node.index()], true) {
            self.queue.push_back(node);
        }
    }

    fn map(&mut self, node: Id, image: Id, wanted: &Wanted, steps: &mut Steps) -> Result<(), Halt> {
        self.images[node.index()] = image;
        self.is_taken[image.index()] = true;
        self.changes.push(Change::Mapped(node));
        for bundle in self.inner.links.bundles(node) {
            let (first, count) = (self.inner.links.places(bundle).start, self.live_counts[bundle] as usize);
            steps.spend(1 + count);
            (first..first + count).for_each(|place| self.wake(self.live_ends[place]));
        }
        if self.is_fact[node.index()] { self.narrow(image, wanted, steps) } else { Ok(()) }
    }

    fn narrow(&mut self, image: Id, wanted: &Wanted, steps: &mut Steps) -> Result<(), Halt> {
        self.window = self.window.narrowed(self.outer.terms.runs(image.0), wanted, steps);
        if self.window.is_empty() { Err(Halt::Stuck) } else { Ok(()) }
    }

    /// Maps each node that has one candidate left, and puts the others on the agenda, the narrowest choice on top.
    fn propagate(&mut self, wanted: &Wanted, steps: &mut Steps) -> Result<(), Halt> {
        while let Some(node) = self.queue.pop_front() {
            self.is_queued[node.index()] = false;
            if steps.are_spent() {
                return Err(Halt::Exhausted);
            }
            let candidates = self.candidates(node, steps);
            if candidates.len() > FEW {
                self.undecided.push((candidates.len(), node));
                continue;
            }
            let mut fitting = candidates.iter().copied().filter(|&image| self.fits(node, image, wanted, steps));
            match (fitting.next(), fitting.next()) {
                (None, _) => return Err(Halt::Stuck),
                (Some(image), None) => self.map(node, image, wanted, steps)?,
                _ => self.undecided.push((candidates.len(), node)),
            }
        }
        let mut undecided = std::mem::take(&mut self.undecided);
        undecided.retain(|&(_, node)| self.image(node).is_none());
        undecided.sort_unstable_by(|a, b| b.cmp(a));
        undecided.dedup();
        undecided.drain(..).for_each(|(_, node)| self.put_first(node));
        self.undecided = undecided;
        Ok(())
    }
}
