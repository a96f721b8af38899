//! A table of terms and sorts, in which equal ones are one node. Children are older than their parents.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::script::SymbolId;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Node(u32);

impl Node {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// What a node is. Each line gives the children.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Head {
    /// None: a literal or a theory's name, by its place among the script's words.
    Word(u32),
    Symbol(SymbolId),
    /// None: the parameter at this place of a datatype or sort definition.
    Parameter(u32),
    /// Its sort: a variable of `forall` or `exists`, numbered through the script.
    Quantified(u32),
    /// Its sort, unless a pattern binds it: any other variable.
    Variable(u32),
    /// What a variable becomes in an image.
    Bound {
        height: u32,
        place: u32,
    },
    /// The body, then the variables.
    Binder(Binder),
    /// A function or sort, then its arguments.
    Apply,
    /// A function, then arguments whose order is free.
    Commuted,
    /// A name, then its indices.
    Indexed,
    /// A term and the sort that `as` gives it.
    Qualified,
    /// The matched term, then a pattern and a binder for each case.
    Match,
    /// A recursive function and its definition.
    Axiom,
    List,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Binder {
    Forall,
    Exists,
    Lambda,
    Case,
    Definition,
}

struct Row {
    head: Head,
    /// Where the children end; they start where those of the row before end.
    end: u32,
    height: u32,
}

#[derive(Default)]
pub struct Table {
    rows: Vec<Row>,
    children: Vec<Node>,
    /// By hash. A node whose hash is taken has the next free one.
    index: FxHashMap<u64, Node>,
}

impl Table {
    pub fn head(&self, node: Node) -> Head {
        self.rows[node.index()].head
    }

    pub fn children(&self, node: Node) -> &[Node] {
        let start = node.index().checked_sub(1).map_or(0, |before| self.rows[before].end);
        &self.children[start as usize..self.rows[node.index()].end as usize]
    }

    /// How deeply binders nest in the node, its own included.
    pub fn height(&self, node: Node) -> u32 {
        self.rows[node.index()].height
    }

    /// The node, or else the hash that it would have.
    pub fn find(&self, head: Head, children: &[Node]) -> Result<Node, u64> {
        let mut hash = FxBuildHasher.hash_one((head, children));
        while let Some(&node) = self.index.get(&hash) {
            if self.head(node) == head && self.children(node) == children {
                return Ok(node);
            }
            hash = hash.wrapping_add(1);
        }
        Err(hash)
    }

    pub fn add(&mut self, head: Head, children: &[Node]) -> Node {
        self.find(head, children).unwrap_or_else(|hash| {
            let node = Node(self.rows.len() as u32);
            let below = children.iter().map(|&child| self.height(child)).max().unwrap_or(0);
            self.children.extend(children);
            let height = below + u32::from(matches!(head, Head::Binder(_)));
            self.rows.push(Row { head, end: self.children.len() as u32, height });
            self.index.insert(hash, node);
            node
        })
    }

    pub fn apply(&mut self, head: Head, first: Node, rest: &[Node]) -> Node {
        match *rest {
            [a] => self.add(head, &[first, a]),
            [a, b] => self.add(head, &[first, a, b]),
            _ => self.add(head, &[&[first], rest].concat()),
        }
    }

    /// What is applied and its arguments; anything but an application has none.
    pub fn as_application(&self, node: Node) -> (Node, &[Node]) {
        match (self.head(node), self.children(node)) {
            (Head::Apply | Head::Commuted, [function, arguments @ ..]) => (*function, arguments),
            _ => (node, &[]),
        }
    }

    /// Frees what only adding and finding need.
    pub fn seal(&mut self) {
        self.index = FxHashMap::default();
    }
}
