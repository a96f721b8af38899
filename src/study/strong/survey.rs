//! What may be done to each term. A term whose shape matters is frozen, with every symbol in it.

use super::admission::admit;
use super::assertions::runs;
use crate::graph::{Id, combine};
use crate::normal::verbatim::Verbatim;
use crate::study::terms::{is_declared_constant, operator, whole_number};
use crate::term::{Action, BuiltinSort, Kind, Logic, Pool, Sorts};

#[derive(Clone, Copy, Default)]
pub struct Facts {
    pub sort: Option<Id>,
    /// Seeds the choices about the term. Equal terms have equal seeds, so a solver can still share them.
    pub seed: u64,
    /// The places where it stands, apart from its declaration or binding.
    pub uses: u32,
    /// It stays as it is written.
    pub is_frozen: bool,
    /// It stands somewhere other than in the sums of a comparison.
    pub is_rigid: bool,
    /// Its one parent has the same associative operator.
    pub is_nested: bool,
    /// It holds a `:named` term, which may not move below a binder.
    pub has_label: bool,
    /// The run of free assertions that it is part of, by the offset of the first.
    pub run: Option<u32>,
}

pub struct Survey {
    facts: Vec<Facts>,
    pub logic: Logic,
}

impl std::ops::Index<Id> for Survey {
    type Output = Facts;

    fn index(&self, node: Id) -> &Facts {
        &self.facts[node.index()]
    }
}

impl Survey {
    /// Fails with what is not understood, if nothing in the script may be rewritten.
    pub fn of(script: &mut Verbatim, seed: u64) -> Result<Survey, String> {
        let mut sorts = Sorts::default();
        let logic = admit(script, &mut sorts)?;
        let mut survey = Survey { facts: vec![Facts::default(); script.pool.len()], logic };
        for &node in &script.live {
            survey.look_up(script.pool, node, sorts.get(node), seed);
        }
        for run in runs(&script.script.commands) {
            for (command, node) in run.iter().filter_map(|command| Some((command, command.action.node()?))) {
                let facts = &mut survey.facts[node.index()];
                facts.is_frozen |= command.pinned;
                if let Action::Assert(_) = command.action {
                    (facts.uses, facts.is_rigid, facts.run) = (facts.uses + 1, true, Some(run[0].offset));
                }
            }
        }
        script.live.iter().rev().for_each(|&node| survey.hand_down(script.pool, node));
        Ok(survey)
    }

    fn look_up(&mut self, pool: &Pool, node: Id, sort: Option<Id>, seed: u64) {
        let (head, children) = (pool.head(node), pool.children(node));
        let seed = if head.kind.is_symbol() {
            combine(seed, node.0.into())
        } else {
            children.iter().fold(combine(seed, head.bits()), |seed, &child| combine(seed, self[child].seed))
        };
        let has_label = head.kind == Kind::Label || children.iter().any(|&child| self[child].has_label);
        self.facts[node.index()] = Facts { sort, seed, has_label, ..Facts::default() };
        for &child in used_children(pool, node) {
            self.facts[child.index()].uses += 1;
        }
    }

    /// Tells the children of `node` where they stand. All of its own parents have been seen.
    fn hand_down(&mut self, pool: &Pool, node: Id) {
        self.facts[node.index()].is_frozen |= !takes_values(pool, node);
        let (own, kind) = (self[node], pool.kind(node));
        let takes_sums = self.compares_sums(pool, node) || self.is_sum(pool, node);
        let is_associative = super::spelling::is_associative(operator(pool, node), &self.logic);
        let binds_freely = matches!(kind, Kind::Forall | Kind::Exists | Kind::Let);
        for (place, &child) in pool.children(node).iter().enumerate() {
            let is_parameter = kind.is_binder() && !binds_freely && place > 0;
            let is_function_value = pool.kind(child) == Kind::Function
                && !is_declared_constant(pool, child)
                && (kind != Kind::Apply || place > 0);
            let facts = &mut self.facts[child.index()];
            facts.is_frozen |= own.is_frozen || is_parameter || is_function_value;
            facts.is_rigid |= !(takes_sums || binds_freely && place > 0);
            facts.is_nested = is_associative
                && !takes_sums
                && facts.uses == 1
                && facts.sort == own.sort
                && pool.head(child) == pool.head(node);
            if !kind.is_symbol() || kind == Kind::LetVariable {
                facts.run = own.run;
            }
        }
    }

    /// Whether `node` is a comparison of two numbers that may be written anew.
    pub fn compares_sums(&self, pool: &Pool, node: Id) -> bool {
        let &[left, right] = pool.children(node) else { return false };
        let is_comparison = matches!(operator(pool, node), "<" | "<=" | ">" | ">=" | "=" | "distinct");
        let is_in_logic = |sort| {
            self.logic.integers && pool.is_builtin(sort, BuiltinSort::Int)
                || self.logic.reals && pool.is_builtin(sort, BuiltinSort::Real)
        };
        is_comparison
            && !self[node].is_frozen
            && self[left].sort == self[right].sort
            && self[left].sort.is_some_and(is_in_logic)
            && (!self.logic.difference || is_difference(pool, left, right))
    }

    /// Whether `node` is a linear combination of its children, and stands only in such comparisons.
    pub fn is_sum(&self, pool: &Pool, node: Id) -> bool {
        let (own, children) = (self[node], pool.children(node));
        let is_linear = match operator(pool, node) {
            "+" | "-" => true,
            "*" => multiple(pool, node).is_some(),
            _ => pool.kind(node) == Kind::LetVariable && own.uses > 0,
        };
        is_linear && !own.is_frozen && !own.is_rigid && children.iter().all(|&child| self[child].sort == own.sort)
    }
}

/// Whether the children of `node` count only by their values. Triggers, assumptions, the arguments of commands
/// that print, applications of terms, the bounds of a range, and the element of a constant array must keep their shapes.
fn takes_values(pool: &Pool, node: Id) -> bool {
    use Kind::*;
    match pool.kind(node) {
        Apply => pool.kind(pool.child(node, 0)).is_function() || pool.is_tester(pool.child(node, 0)),
        Attribute => pool.text(node) == b":named",
        Operator => operator(pool, node) != "re.range",
        Annotated | Forall | Exists | Lambda | Let | Match | Case | Body | Literal | Group | RecursiveDefinition => {
            true
        }
        kind => kind.is_symbol(),
    }
}

/// The factor and the variable of `(* 3 x)`.
pub fn multiple(pool: &Pool, product: Id) -> Option<(i64, Id)> {
    let &[a, b] = pool.children(product) else { return None };
    let split =
        |factor, variable| Some((whole_number(pool, factor)?, variable)).filter(|_| is_variable(pool, variable));
    split(a, b).or_else(|| split(b, a))
}

fn is_variable(pool: &Pool, node: Id) -> bool {
    is_declared_constant(pool, node) || pool.kind(node) == Kind::Variable
}

/// Whether these are the sides of `(< x y)` or of `(< (- x y) 3)`.
fn is_difference(pool: &Pool, left: Id, right: Id) -> bool {
    match *pool.children(left) {
        [x, y] if operator(pool, left) == "-" => {
            is_variable(pool, x) && is_variable(pool, y) && whole_number(pool, right).is_some()
        }
        _ => is_variable(pool, left) && is_variable(pool, right),
    }
}

/// The children of `node`, without the variables that it binds.
pub fn used_children(pool: &Pool, node: Id) -> &[Id] {
    let kind = pool.kind(node);
    if kind.is_binder() || kind == Kind::Let { &pool.children(node)[..1] } else { pool.children(node) }
}
