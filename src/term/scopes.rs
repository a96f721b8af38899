//! For each term, the innermost binder whose variable it mentions.

use std::collections::BinaryHeap;

use super::Pool;
use crate::graph::Id;

/// Binders are numbered from 1 in the order in which they open; a closed term has scope 0.
#[derive(Default)]
pub struct Scopes(Vec<u32>);

impl Scopes {
    /// For a script without binders.
    pub const NONE: Scopes = Scopes(Vec::new());

    pub fn of(pool: &Pool, live: &[Id]) -> Scopes {
        let variables_of = |&node: &Id| {
            let (_, variables) = pool.as_binder(node)?;
            Some((*variables.iter().min()?, variables))
        };
        let mut binders: Vec<(Id, &[Id])> = live.iter().filter_map(variables_of).collect();
        binders.sort_unstable_by_key(|&(first, _)| first);
        let mut scopes = vec![0; pool.len()];
        for (scope, &(_, variables)) in (1..).zip(&binders) {
            for variable in variables {
                scopes[variable.index()] = scope;
            }
        }
        // For each binder, the outer scopes that terms in its own scope mention.
        let mut mentioned = vec![BinaryHeap::new(); binders.len() + 1];
        for &node in live {
            let (kind, children) = (pool.kind(node), pool.children(node));
            if kind.is_symbol() {
                continue;
            }
            let mut scope = children.iter().map(|child| scopes[child.index()]).max().unwrap_or(0);
            if kind.is_binder() && children.len() > 1 {
                let mut outer = std::mem::take(&mut mentioned[scope as usize]);
                outer.extend(Some(scopes[children[0].index()]).filter(|&body| body != scope));
                scope = outer.peek().copied().unwrap_or(0);
                while outer.peek() == Some(&scope) {
                    outer.pop();
                }
                if scope != 0 {
                    mentioned[scope as usize].append(&mut outer);
                }
            } else if scope != 0 {
                let heap = &mut mentioned[scope as usize];
                for other in children.iter().map(|child| scopes[child.index()]) {
                    if other != scope && other != 0 && heap.peek() != Some(&other) {
                        heap.push(other);
                    }
                }
            }
            scopes[node.index()] = scope;
        }
        Scopes(scopes)
    }

    #[inline]
    pub fn of_node(&self, node: Id) -> u32 {
        self.0.get(node.index()).copied().unwrap_or(0)
    }

    /// The scope that `binder` opens, if it binds anything.
    pub fn opened_by(&self, pool: &Pool, binder: Id) -> Option<u32> {
        let (_, variables) = pool.as_binder(binder)?;
        variables.first().map(|&variable| self.of_node(variable))
    }
}
