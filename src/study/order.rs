//! Further canonical orders. Each is a function of the canonical form's text, and so as canonical as that.

use rustc_hash::FxHashMap;

use super::terms::{operator, post_order};
use crate::graph::{Id, combine};
use crate::normal::Form;
use crate::normal::exact::colour;
use crate::normal::pattern::Patterns;
use crate::normal::verbatim::{Freedom, Run, Verbatim};
use crate::syntax::ScriptError;
use crate::term::{Action, Kind, Pool};

/// What assertions or operands are sorted by. Ties stay in the canonical order.
#[derive(Clone, Copy)]
enum Key {
    SmallFirst,
    LargeFirst,
    /// By the rarest symbol: axioms of what everything uses come first, and the goal last.
    CommonFirst,
    /// An equation before the assertions that use what it defines, and negations last, as a goal is one.
    DefinitionsFirst,
    /// Assertions by their patterns, as the method `pattern` has them. Operands stay.
    Pattern,
    /// By a hash of the term, so that equal terms stay equal.
    Random,
}

/// The keys for the assertions and for the operands of orders 1, 2 and so on. Later orders are random.
/// The first is the one that z3 liked best, and a retry gains most from an order that has nothing in common with it.
const NAMED: [(Key, Key); 6] = [
    (Key::DefinitionsFirst, Key::SmallFirst),
    (Key::Random, Key::Random),
    (Key::Pattern, Key::Pattern),
    (Key::CommonFirst, Key::SmallFirst),
    (Key::SmallFirst, Key::SmallFirst),
    (Key::LargeFirst, Key::LargeFirst),
];

/// `form` in its `order`th order, with the same names. Order 0 is the form itself.
pub fn in_order(form: Form, order: u32) -> Result<Form, ScriptError> {
    if order == 0 {
        return Ok(form);
    }
    let (assertions, operands) = NAMED.get(order as usize - 1).copied().unwrap_or((Key::Random, Key::Random));
    let mut pool = Pool::default();
    let mut script = Verbatim::read(&form.text, &mut pool).map_err(|fault| fault.locate(&form.text))?;
    let ranks = operands.ranks(&script, order);
    for place in 0..script.live.len() {
        let node = script.live[place];
        if script.pool.kind(node) == Kind::Operator && script.freedom(node) == Freedom::Permute {
            script.pool.dag.free_children_mut(node).sort_by_key(|operand| ranks[operand.index()]);
        }
    }
    let ranks = assertions.ranks(&script, order);
    script.arrange_runs(|run, commands| {
        if run == Run::Assertions {
            commands.sort_by_key(|command| command.action.node().map(|term| ranks[term.index()]));
        }
    });
    let text = script.print().map_err(|fault| fault.locate(&form.text))?;
    Ok(Form { text, ..form })
}

impl Key {
    /// By node.
    fn ranks(self, script: &Verbatim, seed: u32) -> Vec<u64> {
        let reversed = |ranks: Vec<u64>| ranks.into_iter().map(|rank| !rank).collect();
        match self {
            Key::SmallFirst => sizes(script),
            Key::LargeFirst => reversed(sizes(script)),
            Key::CommonFirst => reversed(fewest_uses(script)),
            Key::DefinitionsFirst => dependency_order(script),
            Key::Pattern => pattern_order(script),
            Key::Random => hashes(script, seed.into()),
        }
    }
}

/// The children that a term consists of. A name bound by `let` stands for its value.
fn parts(pool: &Pool, node: Id) -> &[Id] {
    match pool.kind(node) {
        Kind::Let | Kind::LetVariable | Kind::Annotated => &pool.children(node)[..1],
        kind if kind.is_symbol() => &[],
        _ => pool.children(node),
    }
}

/// The size of each term, written out.
fn sizes(script: &Verbatim) -> Vec<u64> {
    let mut sizes = vec![0u64; script.pool.len()];
    for &node in &script.live {
        let own = !matches!(script.pool.kind(node), Kind::Let | Kind::LetVariable | Kind::Annotated);
        let parts = parts(script.pool, node).iter();
        sizes[node.index()] = parts.fold(u64::from(own), |size, part| size.saturating_add(sizes[part.index()]));
    }
    sizes
}

/// For each term, how often the script uses the rarest function in it.
fn fewest_uses(script: &Verbatim) -> Vec<u64> {
    let pool = &*script.pool;
    let mut uses = vec![0u64; pool.len()];
    for child in script.live.iter().flat_map(|&node| pool.children(node)) {
        uses[child.index()] += 1;
    }
    assertions(script).for_each(|term| uses[term.index()] += 1);
    for &node in script.live.iter().filter(|&&node| !pool.kind(node).is_function()) {
        uses[node.index()] = parts(pool, node).iter().map(|part| uses[part.index()]).min().unwrap_or(u64::MAX);
    }
    uses
}

fn assertions<'a>(script: &'a Verbatim) -> impl Iterator<Item = Id> + 'a {
    let actions = script.script.commands.iter().map(|command| command.action);
    actions.filter(|action| matches!(action, Action::Assert(_))).filter_map(Action::node)
}

/// For each assertion, the place of its pattern.
fn pattern_order(script: &Verbatim) -> Vec<u64> {
    let mut patterns = Patterns::new(script.pool, &script.live);
    let mut roots: Vec<Id> = assertions(script).collect();
    roots.sort_by_cached_key(|&root| patterns.of(script.pool, root).tokens);
    places(script.pool, roots)
}

/// By node: its place among `nodes`.
fn places(pool: &Pool, nodes: Vec<Id>) -> Vec<u64> {
    let mut places = vec![0; pool.len()];
    (0..).zip(nodes).for_each(|(place, node)| places[node.index()] = place);
    places
}

fn hashes(script: &Verbatim, seed: u64) -> Vec<u64> {
    let pool = &*script.pool;
    let mut hashes = vec![0; pool.len()];
    for &node in &script.live {
        let own = if pool.kind(node).is_function() { node.0.into() } else { colour(pool, node) };
        let parts = parts(pool, node).iter();
        hashes[node.index()] = parts.fold(combine(seed, own), |hash, part| combine(hash, hashes[part.index()]));
    }
    hashes
}

/// The place of each term in a walk that goes from a function to the first assertion that defines it.
fn dependency_order(script: &Verbatim) -> Vec<u64> {
    let pool = &*script.pool;
    let mut roots: Vec<Id> = assertions(script).collect();
    let definitions: FxHashMap<Id, Id> =
        roots.iter().rev().filter_map(|&root| Some((defined_by(pool, root)?, root))).collect();
    roots.sort_by_cached_key(|&root| (defined_by(pool, root).is_none(), operator(pool, core(pool, root)) == "not"));
    let needs = |node| definitions.get(&node).map_or(parts(pool, node), std::slice::from_ref);
    places(pool, post_order(pool.len(), roots, needs))
}

/// A formula without the `let`s, annotations and universal quantifiers around it.
fn core(pool: &Pool, mut formula: Id) -> Id {
    while matches!(pool.kind(formula), Kind::Let | Kind::Annotated | Kind::Forall) {
        formula = pool.child(formula, 0);
    }
    formula
}

/// The declared function that is one side of an equation, alone or applied to variables.
fn defined_by(pool: &Pool, assertion: Id) -> Option<Id> {
    let equation = Some(core(pool, assertion)).filter(|&core| operator(pool, core) == "=")?;
    let is_variable = |&argument: &Id| pool.kind(argument) == Kind::Variable;
    let function = |&side: &Id| match pool.children(side) {
        [function, arguments @ ..] if pool.kind(side) == Kind::Apply && arguments.iter().all(is_variable) => *function,
        _ => side,
    };
    pool.children(equation).iter().map(function).find(|&function| pool.kind(function) == Kind::Function)
}
