//! A DAG in flat vectors.

use std::ops::Range;

use super::hash::mix;

/// A node of one [`Dag`]. Children have smaller ids than their parents, so ascending order is
/// bottom-up and no pass needs recursion.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Id(pub u32);

impl Id {
    /// Marks an empty slot in tables where `Option<Id>` would double the size.
    pub const NONE: Id = Id(u32::MAX);

    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }

    #[inline]
    pub fn some(self) -> Option<Id> {
        (self != Id::NONE).then_some(self)
    }
}

/// Which children of a node may be permuted without changing it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Order {
    Free,
    FreeAfterFirst,
    Fixed,
}

impl Order {
    /// How many of `count` children keep their place.
    #[inline]
    pub fn fixed(self, count: usize) -> usize {
        match self {
            Order::Free => 0,
            Order::FreeAfterFirst => count.min(1),
            Order::Fixed => count,
        }
    }
}

/// Where a node's children are. Their count and their order share a word.
#[derive(Clone, Copy)]
struct Span {
    start: u32,
    count_and_order: u32,
}

/// Nodes and edges, without payload. A node has fewer than 2^30 children.
#[derive(Default)]
pub struct Dag {
    spans: Vec<Span>,
    edges: Vec<Id>,
}

/// The weight of the child at a place that matters. Free children all weigh 1.
const fn place_weight(place: usize) -> u64 {
    mix(place as u64) | 1
}

impl Dag {
    pub fn clear(&mut self) {
        self.spans.clear();
        self.edges.clear();
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.spans.len()
    }

    #[inline(always)]
    pub fn push(&mut self, order: Order, children: &[Id]) -> Id {
        let id = Id(self.spans.len() as u32);
        self.spans.push(Span {
            start: self.edges.len() as u32,
            count_and_order: (children.len() as u32) << 2 | order as u32,
        });
        match *children {
            // A call to `memcpy` costs more than the common short copies.
            [] => {}
            [a] => self.edges.push(a),
            [a, b] => {
                self.edges.push(a);
                self.edges.push(b);
            }
            _ => self.edges.extend_from_slice(children),
        }
        id
    }

    #[inline(always)]
    fn range(&self, node: Id) -> Range<usize> {
        let Span { start, count_and_order } = self.spans[node.index()];
        start as usize..start as usize + (count_and_order >> 2) as usize
    }

    #[inline(always)]
    pub fn children(&self, node: Id) -> &[Id] {
        &self.edges[self.range(node)]
    }

    #[inline]
    pub fn children_mut(&mut self, node: Id) -> &mut [Id] {
        let range = self.range(node);
        &mut self.edges[range]
    }

    #[inline(always)]
    pub fn order(&self, node: Id) -> Order {
        match self.spans[node.index()].count_and_order & 3 {
            0 => Order::Free,
            1 => Order::FreeAfterFirst,
            _ => Order::Fixed,
        }
    }

    /// Shows `visit` each child with an odd weight that stands for its place, so that a weighted
    /// sum hashes the children. This is the inner loop of every pass; most nodes are small.
    #[inline(always)]
    pub fn for_each_child(&self, node: Id, mut visit: impl FnMut(Id, u64)) {
        const FIRST_TWO: [[u64; 2]; 4] = [[1, 1], [place_weight(0), 1], [place_weight(0), place_weight(1)], [0, 0]];
        let [first, second] = FIRST_TWO[self.spans[node.index()].count_and_order as usize & 3];
        let [a, rest @ ..] = self.children(node) else { return };
        visit(*a, first);
        let [b, rest @ ..] = rest else { return };
        visit(*b, second);
        if second == 1 {
            rest.iter().for_each(|&child| visit(child, 1));
        } else {
            (2..).zip(rest).for_each(|(place, &child)| visit(child, place_weight(place)));
        }
    }

    /// The children that keep their place, and those that may be permuted.
    #[inline]
    pub fn split_children(&self, node: Id) -> (&[Id], &[Id]) {
        let children = self.children(node);
        children.split_at(self.order(node).fixed(children.len()))
    }

    #[inline]
    pub fn free_children_mut(&mut self, node: Id) -> &mut [Id] {
        let order = self.order(node);
        let children = self.children_mut(node);
        let fixed = order.fixed(children.len());
        &mut children[fixed..]
    }
}
