//! The sorts that datatypes are built from: their fields, recursion and size.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use crate::graph::Id;
use crate::term::{BuiltinSort, Kind, Pool};

/// Fields that may be followed. A datatype such as `(T X)` over `(T (List X))` has endless instances.
const FIELDS: usize = 1_000_000;

#[derive(Default)]
pub struct Shape {
    /// The fields of all constructors of a datatype, or the arguments of an array or function sort.
    pub parts: Vec<Id>,
    /// Its values nest to any depth.
    pub is_recursive: bool,
    /// The sort is infinite, or may be taken to be.
    pub is_infinite: bool,
}

/// The shapes of some sorts, and of all that they are built from.
#[derive(Default)]
pub struct Shapes {
    shapes: FxHashMap<Id, Shape>,
    /// The sorts, each after its parts unless it is recursive.
    pub order: Vec<Id>,
    fields: usize,
}

impl Shapes {
    pub fn get(&self, sort: Id) -> &Shape {
        &self.shapes[&sort]
    }

    pub fn is_complete(&self) -> bool {
        self.fields <= FIELDS
    }

    pub fn add(&mut self, pool: &mut Pool, sort: Id) {
        // Each sort comes up twice: first alone, then with its parts once they are done.
        let mut pending = vec![(sort, None::<Vec<Id>>)];
        while let Some((sort, parts)) = pending.pop() {
            if let Some(parts) = parts {
                let shape = self.finish(pool, sort, parts);
                self.shapes.insert(sort, shape);
                self.order.push(sort);
            } else if let Entry::Vacant(entry) = self.shapes.entry(sort) {
                // Whatever meets this placeholder lies on a cycle.
                entry.insert(Shape { is_recursive: true, is_infinite: true, ..Shape::default() });
                let parts = self.parts(pool, sort);
                pending.push((sort, Some(parts.clone())));
                pending.extend(parts.into_iter().map(|part| (part, None)));
            }
        }
    }

    fn parts(&mut self, pool: &mut Pool, sort: Id) -> Vec<Id> {
        if pool.kind(sort) == Kind::Sort {
            return pool.children(sort).to_vec();
        }
        if !self.is_complete() {
            return Vec::new();
        }
        let fields: Vec<Id> =
            pool.constructors(sort).iter().flat_map(|&constructor| pool.domain(constructor)).collect();
        self.fields += fields.len();
        if pool.kind(sort) != Kind::SortApply {
            return fields;
        }
        let parameters = pool.children(pool.sort_head(sort)).iter().copied();
        let arguments: Vec<(Id, Id)> = parameters.zip(pool.children(sort)[1..].iter().copied()).collect();
        fields.into_iter().filter_map(|field| pool.substitute(field, &arguments, &mut self.fields)).collect()
    }

    fn finish(&self, pool: &Pool, sort: Id, parts: Vec<Id>) -> Shape {
        let is = |builtin| pool.is_builtin(sort, builtin);
        let is_recursive = parts.iter().any(|&part| self.get(part).is_recursive);
        let is_infinite = match pool.kind(sort) {
            Kind::BitVecSort => false,
            _ if pool.is_datatype(sort) || is(BuiltinSort::Array) || is(BuiltinSort::Map) => {
                parts.iter().any(|&part| self.get(part).is_infinite)
            }
            // A solver's own sort may be finite, and counting all its variables is always right.
            Kind::Sort => {
                [BuiltinSort::Int, BuiltinSort::Real, BuiltinSort::String, BuiltinSort::RegLan].into_iter().any(is)
            }
            _ => true,
        };
        Shape { parts, is_recursive, is_infinite }
    }
}
