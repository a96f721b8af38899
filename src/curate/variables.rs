//! Proposes to the checker an order of each quantifier's variables.
//!
//! Once the declared symbols are paired, a closed term has a canonical order of its own, whatever
//! else its script says. So the same hint serves duplicates and containment.

use rustc_hash::{FxHashMap, FxHashSet};

use super::problem::Problem;
use crate::checker::VariableKeys;
use crate::graph::{Budget, Dag, Id, combine, hash_node, label};
use crate::normal::DEFAULT_BUDGET;
use crate::normal::exact::{colour, merge_equal_binders};
use crate::normal::outline::Keep;
use crate::term::{Kind, Pool, Reading, Scopes, read};

/// A script in which equal binders are one node.
pub struct Quantifiers {
    pool: Pool,
    live: Vec<Id>,
    scopes: Scopes,
    declared: FxHashSet<Id>,
    /// The variables of all quantifiers, in the order of the text.
    variables: Vec<Id>,
    /// Each variable that was merged away with the one that took its place, oldest first.
    merged: Vec<(Id, Id)>,
}

impl Quantifiers {
    /// Nothing if no quantifier has a choice of orders.
    pub fn of(problem: &Problem) -> Option<Quantifiers> {
        let nodes = (0..problem.pool.len() as u32).map(Id);
        let quantifiers = nodes.clone().filter(|&node| matches!(problem.pool.kind(node), Kind::Forall | Kind::Exists));
        let lists = quantifiers.map(|node| &problem.pool.children(node)[1..]);
        lists.clone().find(|variables| variables.len() > 1)?;
        let mut variables: Vec<Id> = lists.flatten().copied().collect();
        variables.sort_unstable();

        // Reading is deterministic, so the ids are those of `problem`.
        let mut pool = Pool::default();
        let mut script = read(&problem.text, Reading::Equisat, &mut pool).ok()?;
        let (scopes, merged) =
            merge_equal_binders(&mut pool, &mut script, Keep::Everything, &mut Budget::new(DEFAULT_BUDGET));
        let live = pool.reachable(script.commands.iter().filter_map(|command| command.action.node()));
        let declared = nodes.filter(|&node| problem.is_declared(node)).collect();
        Some(Quantifiers { pool, live, scopes, declared, variables, merged })
    }

    /// `identity` tells the declared symbols apart. Terms with a symbol that has none are passed over.
    pub fn keys(&self, identity: impl Fn(Id) -> Option<Id>) -> VariableKeys {
        let pool = &self.pool;
        let (mut hashes, mut budget) = (vec![None; pool.len()], Budget::new(DEFAULT_BUDGET));
        for &node in &self.live {
            if self.declared.contains(&node) {
                hashes[node.index()] = identity(node).map(|identity| combine(0, identity.0.into()));
            } else if pool.children(node).iter().all(|child| hashes[child.index()].is_some()) {
                self.hash(node, &mut hashes);
                if pool.kind(node).is_binder() && self.is_closed(node) {
                    self.tell_variables_apart(node, &mut hashes, &mut budget);
                }
            }
        }
        for (merged, survivor) in self.merged.iter().rev() {
            hashes[merged.index()] = hashes[survivor.index()];
        }
        self.variables.iter().map(|variable| hashes[variable.index()].unwrap_or(0)).collect()
    }

    fn is_closed(&self, node: Id) -> bool {
        self.scopes.of_node(node) == 0
    }

    fn hash(&self, node: Id, hashes: &mut [Option<u64>]) {
        let hash =
            hash_node(&self.pool.dag, node, colour(&self.pool, node), |child| hashes[child.index()].unwrap_or(0));
        hashes[node.index()] = Some(hash);
    }

    /// Gives each variable in a closed binder its canonical label as its hash, and hashes the binder anew.
    fn tell_variables_apart(&self, binder: Id, hashes: &mut [Option<u64>], budget: &mut Budget) {
        let (mut members, mut seen, mut pending) = (Vec::new(), FxHashSet::default(), vec![binder]);
        while let Some(node) = pending.pop() {
            members.push(node);
            if node == binder || !self.is_closed(node) {
                pending.extend(self.pool.children(node).iter().filter(|&&child| seen.insert(child)));
            }
        }
        members.sort_unstable();
        // Closed terms are leaves of the copy.
        let is_own = |node: Id| node == binder || !self.is_closed(node);
        let (mut dag, mut copies) = (Dag::default(), FxHashMap::<Id, Id>::default());
        for &node in &members {
            let children = if is_own(node) { self.pool.children(node) } else { &[] };
            let children: Vec<Id> = children.iter().map(|child| copies[child]).collect();
            copies.insert(node, dag.push(self.pool.dag.order(node), &children));
        }
        let is_variable = |node: Id| self.pool.kind(node) == Kind::Variable;
        let nodes: Vec<Id> = (0..members.len() as u32).map(Id).collect();
        let variables = nodes.iter().copied().filter(|copy| is_variable(members[copy.index()])).collect();
        let labels =
            label(&dag, &nodes, variables, |copy| hashes[members[copy.index()].index()].unwrap_or(0), budget).keys;
        for (&node, label) in members.iter().zip(labels).filter(|member| is_own(*member.0)) {
            if is_variable(node) {
                hashes[node.index()] = Some(label);
            } else {
                self.hash(node, hashes);
            }
        }
    }
}
