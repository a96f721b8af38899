//! The nodes of one script: terms, sorts, symbols and commands in a single DAG.

use rustc_hash::FxHashMap;

use super::atoms::Atoms;
use super::node::{BuiltinSort, Head, Kind};
use super::slots::Slots;
use crate::graph::{Dag, Id, Order};
use crate::limits;

const SEGMENT: usize = 1 << 14;

/// The arena for one script at a time. Reading a script invalidates all earlier ids.
#[derive(Default)]
pub struct Pool {
    pub dag: Dag,
    pub atoms: Atoms,
    heads: Vec<Head>,
    /// For each node, the first shared node made with it as its newest child. Most nodes are
    /// found or ruled out here, next to what was just written, without a probe into `terms`.
    first_parents: Vec<Id>,
    /// The other shared nodes, in a table for each [`SEGMENT`] of newest children. Terms are mostly made
    /// of recent ones, so the tables in use stay in the cache.
    terms: Vec<Slots>,
    sorts: Slots,
    /// The definition of each datatype and recursive function, which the DAG cannot point to.
    pub definitions: FxHashMap<Id, Id>,
}

impl Pool {
    pub fn reset(&mut self, script_bytes: usize) {
        self.dag.clear();
        self.heads.clear();
        self.first_parents.clear();
        self.definitions.clear();
        self.atoms.reset((script_bytes / 256).min(1 << 14));
        self.terms.resize_with(1, Slots::default);
        self.terms[0].reset((script_bytes / 128).min(SEGMENT / 2));
        self.sorts.reset(0);
    }

    /// Frees the tables that only reading needs. Afterwards only sorts may be shared.
    pub fn release_tables(&mut self) {
        self.terms = Vec::new();
        self.first_parents = Vec::new();
        self.atoms.release_table();
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.heads.len()
    }

    #[inline]
    pub fn head(&self, node: Id) -> Head {
        self.heads[node.index()]
    }

    #[inline]
    pub fn kind(&self, node: Id) -> Kind {
        self.heads[node.index()].kind
    }

    #[inline]
    pub fn children(&self, node: Id) -> &[Id] {
        self.dag.children(node)
    }

    #[inline]
    pub fn child(&self, node: Id, position: usize) -> Id {
        self.dag.children(node)[position]
    }

    /// The text of a node that has one, or the source name of a symbol.
    pub fn text(&self, node: Id) -> &[u8] {
        self.atoms.text(self.head(node).atom())
    }

    /// Changes a node in place. Shared nodes can no longer be looked up afterwards.
    pub fn set_head(&mut self, node: Id, head: Head) {
        self.heads[node.index()] = head;
    }

    /// Adds a node that is distinct from all others.
    #[inline(always)]
    pub fn fresh(&mut self, head: Head, order: Order, children: &[Id]) -> Id {
        self.heads.push(head);
        self.first_parents.push(Id::NONE);
        self.dag.push(order, children)
    }

    /// The one node with this head and these children in this order.
    #[inline(always)]
    pub fn shared(&mut self, head: Head, order: Order, children: &[Id]) -> Id {
        debug_assert!(children.iter().all(|child| child.index() < self.len()), "a child is older than its parent");
        // With the count known, the loops below unroll.
        match *children {
            [a] => self.find_or_add(head, order, &[a]),
            [a, b] => self.find_or_add(head, order, &[a, b]),
            _ => self.find_or_add_any(head, order, children),
        }
    }

    fn find_or_add_any(&mut self, head: Head, order: Order, children: &[Id]) -> Id {
        self.find_or_add(head, order, children)
    }

    #[inline(always)]
    fn find_or_add(&mut self, head: Head, order: Order, children: &[Id]) -> Id {
        let next = Id(self.heads.len() as u32);
        let newest = children.iter().copied().max();
        if let Some(newest) = newest {
            let first = self.first_parents[newest.index()];
            if first == Id::NONE {
                self.first_parents[newest.index()] = next;
                return self.fresh(head, order, children);
            }
            if self.is(first, head, children) {
                return first;
            }
        }
        let hash = node_hash(head, children);
        // Leaves go by their atoms, which are numbered as they come too.
        let segment = newest.map_or(head.data as usize, Id::index) / SEGMENT;
        if segment >= self.terms.len() {
            self.add_tables(segment);
        }
        match self.terms[segment].find(hash, |handle| self.is(Id(handle), head, children)) {
            Ok(handle) => Id(handle),
            Err(slot) => {
                self.terms[segment].fill(slot, hash, next.0);
                self.fresh(head, order, children)
            }
        }
    }

    #[cold]
    fn add_tables(&mut self, last: usize) {
        self.terms.resize_with(last + 1, Slots::default);
        self.terms[last].reset(SEGMENT / 8);
    }

    #[inline(always)]
    fn is(&self, node: Id, head: Head, children: &[Id]) -> bool {
        self.dag.count(node) == children.len()
            && self.children(node).iter().zip(children).all(|(a, b)| a == b)
            && self.head(node) == head
    }

    /// The one sort with this head and these arguments.
    pub fn sort(&mut self, head: Head, children: &[Id]) -> Id {
        // Keyed by text, as atoms made after `release_tables` may repeat earlier ones.
        let has_text = head.kind == Kind::Sort;
        let key = if has_text { self.atoms.hash(head.atom()) as u32 } else { head.data };
        let hash = node_hash(Head { data: key, ..head }, children);
        let matches = |handle| {
            let data = self.head(Id(handle)).data;
            self.is(Id(handle), Head { data, ..head }, children)
                && (data == head.data || has_text && self.text(Id(handle)) == self.atoms.text(head.atom()))
        };
        match self.sorts.find(hash, matches) {
            Ok(handle) => Id(handle),
            Err(slot) => {
                self.sorts.fill(slot, hash, self.heads.len() as u32);
                self.fresh(head, Order::Fixed, children)
            }
        }
    }

    pub fn named_sort(&mut self, builtin: BuiltinSort, name: &str, arguments: &[Id]) -> Id {
        let atom = self.atoms.intern_text(name.as_bytes());
        self.sort(Head { kind: Kind::Sort, tag: builtin as u8, data: atom.0 }, arguments)
    }

    pub fn builtin_sort(&mut self, builtin: BuiltinSort, arguments: &[Id]) -> Id {
        let name = BuiltinSort::NAMED.iter().find(|entry| entry.0 == builtin).map_or("?", |entry| entry.1);
        self.named_sort(builtin, name, arguments)
    }

    pub fn bit_vector_sort(&mut self, width: u32) -> Id {
        self.sort(Head { kind: Kind::BitVecSort, tag: 0, data: width }, &[])
    }

    pub fn float_sort(&mut self, exponent: u32, significand: u32) -> Id {
        self.named_sort(BuiltinSort::Float, &format!("(_ FloatingPoint {exponent} {significand})"), &[])
    }

    #[inline]
    pub fn is_builtin(&self, sort: Id, builtin: BuiltinSort) -> bool {
        let head = self.head(sort);
        head.kind == Kind::Sort && head.tag == builtin as u8
    }

    /// The user's sort symbol at the head of `sort`, or else `sort` itself.
    pub fn sort_head(&self, sort: Id) -> Id {
        if self.kind(sort) == Kind::SortApply { self.child(sort, 0) } else { sort }
    }

    /// `sort` with parameters replaced, or `None` once `work` passes the limit.
    pub fn substitute(&mut self, sort: Id, replacements: &[(Id, Id)], work: &mut usize) -> Option<Id> {
        let mut done: FxHashMap<Id, Id> = replacements.iter().copied().collect();
        let mut pending = vec![sort];
        while let Some(&node) = pending.last() {
            *work += 1;
            if *work > limits::SORT_EXPANSION {
                return None;
            }
            let waiting = pending.len();
            if self.kind(node).is_symbol() {
                done.entry(node).or_insert(node);
            } else if !done.contains_key(&node) {
                pending.extend(self.children(node).iter().filter(|child| !done.contains_key(child)));
                if pending.len() > waiting {
                    continue;
                }
                let arguments: Vec<Id> = self.children(node).iter().map(|child| done[child]).collect();
                done.insert(node, self.sort(self.head(node), &arguments));
            }
            pending.pop();
        }
        done.get(&sort).copied()
    }

    /// The nodes below `roots`, ascending, with the definitions of what they mention.
    pub fn reachable(&self, roots: impl IntoIterator<Item = Id>) -> Vec<Id> {
        let mut is_live = vec![false; self.len()];
        for root in roots {
            is_live[root.index()] = true;
        }
        let (mut late, has_definitions) = (Vec::new(), !self.definitions.is_empty());
        for node in (0..self.len() as u32).rev().map(Id) {
            if is_live[node.index()] {
                self.dag.for_each_weighted(node, |child, _| is_live[child.index()] = true);
                if has_definitions && matches!(self.kind(node), Kind::Datatype | Kind::Recursive) {
                    late.extend(self.definitions.get(&node));
                }
            }
        }
        // A definition is newer than its symbol, so the downward pass has gone by it.
        while let Some(node) = late.pop() {
            if !std::mem::replace(&mut is_live[Id::index(node)], true) {
                late.extend(self.children(node).iter().chain(self.definitions.get(&node)));
            }
        }
        let (mut live, mut count) = (vec![Id(0); self.len()], 0);
        for (node, is_live) in (0..).zip(is_live) {
            live[count] = Id(node);
            count += usize::from(is_live);
        }
        live.truncate(count);
        live
    }
}

#[inline(always)]
fn node_hash(head: Head, children: &[Id]) -> u32 {
    const ODD: u64 = 0x9e37_79b9_7f4a_7c15;
    let start = head.bits().wrapping_mul(ODD);
    (children.iter().fold(start, |hash, child| (hash.rotate_left(26) ^ u64::from(child.0)).wrapping_mul(ODD)) >> 32)
        as u32
}
