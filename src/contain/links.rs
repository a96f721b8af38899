//! The edges of a DAG, from both ends, in bundles of those that a match may exchange.

use std::ops::Range;

use crate::graph::Id;
use crate::term::Pool;

/// What an edge is to one of its ends: its direction, the child's place, and the shape of the other end.
///
/// The place of a free child is how often it occurs. Only the shape is a hash.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Role(u64);

impl Role {
    const UP: u32 = 1 << 31;
    const FREE: u32 = 1 << 30;

    fn new(place: u32, other_shape: u64) -> Role {
        Role(u64::from(place) << 32 | u64::from(other_shape as u32))
    }

    /// The same edge as its other end sees it. `shape` is that of this end.
    pub fn reversed(self, shape: u64) -> Role {
        Role::new((self.0 >> 32) as u32 ^ Role::UP, shape)
    }

    pub fn is_up(self) -> bool {
        (self.0 >> 32) as u32 & Role::UP != 0
    }
}

pub struct Links {
    /// For each node, its first bundle. Those to its children come first.
    first_bundles: Vec<u32>,
    /// For each bundle, its role and its first place in `ends`.
    roles: Vec<Role>,
    first_ends: Vec<u32>,
    ends: Vec<Id>,
}

impl Links {
    pub fn of(pool: &Pool, live: &[Id], shapes: &[u64]) -> Links {
        let mut starts = vec![0usize; pool.len() + 1];
        for_each_edge(pool, live, |parent, child, _| {
            starts[parent.index()] += 1;
            starts[child.index()] += 1;
        });
        for node in 0..pool.len() {
            starts[node + 1] += starts[node];
        }
        let mut edges = vec![(Role::default(), Id::NONE); starts[pool.len()]];
        for_each_edge(pool, live, |parent, child, place| {
            for (node, other, place) in [(parent, child, place), (child, parent, place | Role::UP)] {
                starts[node.index()] -= 1;
                edges[starts[node.index()]] = (Role::new(place, shapes[other.index()]), other);
            }
        });
        let mut links = Links {
            first_bundles: Vec::with_capacity(starts.len()),
            roles: Vec::new(),
            first_ends: Vec::new(),
            ends: Vec::with_capacity(edges.len()),
        };
        for own in starts.windows(2) {
            links.first_bundles.push(links.roles.len() as u32);
            edges[own[0]..own[1]].sort_unstable();
            for bundle in edges[own[0]..own[1]].chunk_by(|a, b| a.0 == b.0) {
                links.roles.push(bundle[0].0);
                links.first_ends.push(links.ends.len() as u32);
                links.ends.extend(bundle.iter().map(|edge| edge.1));
            }
        }
        links.first_bundles.push(links.roles.len() as u32);
        links.first_ends.push(links.ends.len() as u32);
        links
    }

    pub fn bundle_count(&self) -> usize {
        self.roles.len()
    }

    pub fn end_count(&self) -> usize {
        self.ends.len()
    }

    pub fn bundles(&self, node: Id) -> Range<usize> {
        self.first_bundles[node.index()] as usize..self.first_bundles[node.index() + 1] as usize
    }

    pub fn role(&self, bundle: usize) -> Role {
        self.roles[bundle]
    }

    /// Where the ends of a bundle are among those of all bundles.
    pub fn places(&self, bundle: usize) -> Range<usize> {
        self.first_ends[bundle] as usize..self.first_ends[bundle + 1] as usize
    }

    /// Ascending.
    pub fn ends(&self, bundle: usize) -> &[Id] {
        &self.ends[self.places(bundle)]
    }

    pub fn bundle(&self, node: Id, role: Role) -> Option<usize> {
        let bundles = self.bundles(node);
        self.roles[bundles.clone()].binary_search(&role).ok().map(|place| bundles.start + place)
    }

    pub fn neighbours(&self, node: Id, role: Role) -> &[Id] {
        self.bundle(node, role).map_or(&[], |bundle| self.ends(bundle))
    }

    pub fn degree(&self, node: Id) -> u32 {
        let bundles = self.bundles(node);
        self.first_ends[bundles.end] - self.first_ends[bundles.start]
    }
}

/// Shows `visit` each parent, child and place.
fn for_each_edge(pool: &Pool, live: &[Id], mut visit: impl FnMut(Id, Id, u32)) {
    let mut sorted = Vec::new();
    for &parent in live {
        let (fixed, free) = pool.dag.split_children(parent);
        (0..).zip(fixed).for_each(|(place, &child)| visit(parent, child, place));
        sorted.clear();
        sorted.extend_from_slice(free);
        sorted.sort_unstable();
        sorted.chunk_by(Id::eq).for_each(|same| visit(parent, same[0], Role::FREE | same.len() as u32));
    }
}
