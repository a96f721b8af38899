//! A DAG in flat vectors.

use std::ops::Range;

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

/// Nodes and edges, without payload.
pub struct Dag {
    starts: Vec<u32>,
    edges: Vec<Id>,
    orders: Vec<Order>,
}

impl Default for Dag {
    fn default() -> Self {
        Dag { starts: vec![0], edges: Vec::new(), orders: Vec::new() }
    }
}

impl Dag {
    pub fn clear(&mut self) {
        self.starts.truncate(1);
        self.edges.clear();
        self.orders.clear();
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.orders.len()
    }

    #[inline(always)]
    pub fn push(&mut self, order: Order, children: &[Id]) -> Id {
        let id = Id(self.orders.len() as u32);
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
        self.starts.push(self.edges.len() as u32);
        self.orders.push(order);
        id
    }

    #[inline]
    fn span(&self, node: Id) -> Range<usize> {
        let bounds = &self.starts[node.index()..node.index() + 2];
        bounds[0] as usize..bounds[1] as usize
    }

    #[inline]
    pub fn children(&self, node: Id) -> &[Id] {
        &self.edges[self.span(node)]
    }

    #[inline]
    pub fn children_mut(&mut self, node: Id) -> &mut [Id] {
        let span = self.span(node);
        &mut self.edges[span]
    }

    #[inline]
    pub fn order(&self, node: Id) -> Order {
        self.orders[node.index()]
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
