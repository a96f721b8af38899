//! A DAG in flat vectors.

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

/// Most nodes have their children right here, which saves each pass a load and a branch.
#[derive(Clone, Copy)]
struct Node {
    /// Up to two children, padded with the node itself. With more, the first is their place in `edges`.
    pair: [Id; 2],
    count_and_order: u32,
}

impl Node {
    #[inline(always)]
    fn count(&self) -> usize {
        (self.count_and_order >> 2) as usize
    }
}

/// Nodes and edges, without payload. A node has fewer than 2^30 children.
#[derive(Default)]
pub struct Dag {
    nodes: Vec<Node>,
    edges: Vec<Id>,
}

/// The weight of the child at a place that matters. Free children all weigh 1.
const fn place_weight(place: usize) -> u64 {
    mix(place as u64) | 1
}

/// For each `count_and_order` with at most two children, the weights of the pair. Padding weighs nothing.
const PAIR_WEIGHTS: [[u64; 2]; 12] = {
    let (first, second, none) = (place_weight(0), place_weight(1), [0, 0]);
    [none, none, none, none, [1, 0], [first, 0], [first, 0], none, [1, 1], [first, 1], [first, second], none]
};

impl Dag {
    pub fn clear(&mut self) {
        self.nodes.clear();
        self.edges.clear();
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    #[inline(always)]
    pub fn push(&mut self, order: Order, children: &[Id]) -> Id {
        let id = Id(self.nodes.len() as u32);
        let pair = match *children {
            [] => [id, id],
            [a] => [a, id],
            [a, b] => [a, b],
            _ => {
                let start = Id(self.edges.len() as u32);
                self.edges.extend_from_slice(children);
                [start, id]
            }
        };
        self.nodes.push(Node { pair, count_and_order: (children.len() as u32) << 2 | order as u32 });
        id
    }

    #[inline(always)]
    pub fn count(&self, node: Id) -> usize {
        self.nodes[node.index()].count()
    }

    #[inline(always)]
    pub fn children(&self, node: Id) -> &[Id] {
        let node = &self.nodes[node.index()];
        node.pair.get(..node.count()).unwrap_or_else(|| &self.edges[node.pair[0].index()..][..node.count()])
    }

    #[inline(always)]
    pub fn children_mut(&mut self, node: Id) -> &mut [Id] {
        let node = &mut self.nodes[node.index()];
        let (start, count) = (node.pair[0].index(), node.count());
        node.pair.get_mut(..count).unwrap_or_else(|| &mut self.edges[start..][..count])
    }

    #[inline(always)]
    pub fn order(&self, node: Id) -> Order {
        match self.nodes[node.index()].count_and_order & 3 {
            0 => Order::Free,
            1 => Order::FreeAfterFirst,
            _ => Order::Fixed,
        }
    }

    /// Shows `visit` each child with an odd weight that stands for its place, so that a weighted sum hashes the
    /// children. It may also show the node itself, with weight 0, and so needs no branch for the common counts.
    /// This is the inner loop of every pass.
    #[inline(always)]
    pub fn for_each_weighted(&self, node: Id, mut visit: impl FnMut(Id, u64)) {
        let entry @ &Node { pair: [a, b], count_and_order } = &self.nodes[node.index()];
        if let Some(&[first, second]) = PAIR_WEIGHTS.get(count_and_order as usize) {
            visit(a, first);
            return visit(b, second);
        }
        let [first, second] = PAIR_WEIGHTS[8 | count_and_order as usize & 3];
        let [a, b, c, rest @ ..] = &self.edges[a.index()..][..entry.count()] else { return };
        visit(*a, first);
        visit(*b, second);
        visit(*c, if second == 1 { 1 } else { place_weight(2) });
        if second == 1 {
            rest.iter().for_each(|&child| visit(child, 1));
        } else {
            (3..).zip(rest).for_each(|(place, &child)| visit(child, place_weight(place)));
        }
    }

    /// As [`Dag::for_each_weighted`], without the padding.
    #[inline]
    pub fn for_each_child(&self, node: Id, mut visit: impl FnMut(Id, u64)) {
        self.for_each_weighted(node, |child, weight| {
            if weight != 0 {
                visit(child, weight);
            }
        });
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
