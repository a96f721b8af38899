//! Which terms get a name, so that a form stays linear in the size of the DAG.

use rustc_hash::FxHashMap;

use crate::graph::Id;
use crate::normal::exact::Arranged;
use crate::normal::outline::{Keep, Outline, Step};
use crate::term::{Action, BuiltinSort, Kind, Pool, Scopes, Script, Sorts};

/// A term of about so many bytes is cheaper to repeat than to bind with `let`.
const LIGHT: u16 = 40;

/// Past this many bytes, a term that several commands share, or a sort, is defined once.
const BULKY: u16 = 512;

/// What the printer must know of an arranged script before it starts.
pub struct Sharing {
    pub(super) weights: Weights,
    pub(super) hoisted: FxHashMap<Id, Id>,
}

impl Sharing {
    /// It may add sorts to the pool.
    pub fn of(pool: &mut Pool, script: &Script, Arranged { outline, live, scopes }: &Arranged) -> Sharing {
        let weights = Weights::of(pool, live);
        let is_polymorphic =
            script.has_sort_parameters && live.iter().any(|&node| pool.kind(node) == Kind::SortParameter);
        let hoists = outline.keep == Keep::Problem && !is_polymorphic;
        let hoisted = if hoists { hoisted_terms(pool, outline, live, scopes, &weights) } else { Default::default() };
        Sharing { weights, hoisted }
    }
}

/// About how many bytes each node takes when it is written out in full.
#[derive(Default)]
pub struct Weights(Vec<u16>);

impl Weights {
    pub fn of(pool: &Pool, live: &[Id]) -> Weights {
        let mut weights = Weights(vec![0; pool.len()]);
        // A term that is raised for one parent may have older ones, and the result may not depend on age.
        if weights.add_up(pool, live) {
            weights.add_up(pool, live);
        }
        weights
    }

    /// Returns whether it raised a term's weight so that it gets a name.
    fn add_up(&mut self, pool: &Pool, live: &[Id]) -> bool {
        const NAME: u32 = 4;
        let (weights, mut has_raised) = (&mut self.0[..], false);
        for &node in live {
            let head = pool.head(node);
            let own = match head.kind {
                // A label may be defined only once, so whatever holds it is never repeated.
                Kind::Label => u32::from(LIGHT),
                kind if kind.is_symbol() => {
                    weights[node.index()] = NAME as u16;
                    continue;
                }
                kind if kind.has_text() => pool.atoms.length(head.atom()).saturating_add(1),
                _ => NAME,
            };
            if let Some(function) = compound_function(pool, node) {
                weights[function.index()] = weights[function.index()].max(LIGHT + 1);
                has_raised = true;
            }
            let mut sum = u64::from(own);
            pool.dag.for_each_weighted(node, |child, place| sum += u64::from(weights[child.index()]) * (place & 1));
            weights[node.index()] = weights[node.index()].max(sum.min(u16::MAX.into()) as u16);
        }
        has_raised
    }

    #[inline]
    pub fn is_heavy(&self, node: Id) -> bool {
        self.0.get(node.index()).is_some_and(|&weight| weight > LIGHT)
    }

    pub fn is_bulky(&self, node: Id) -> bool {
        self.0.get(node.index()).is_some_and(|&weight| weight > BULKY)
    }
}

/// The `(f x)` of `((f x) y)`. It is always bound by `let`, the one spelling that both z3 and cvc5 take.
#[inline]
pub fn compound_function(pool: &Pool, node: Id) -> Option<Id> {
    pool.as_application(node).map(|(function, _)| function).filter(|&function| pool.kind(function).is_compound_term())
}

/// Whether a node of this kind is a term that a name can stand for.
#[inline]
pub fn can_be_named(kind: Kind) -> bool {
    use Kind::*;
    matches!(kind, Literal | Operator | Apply | Forall | Exists | Lambda | Match | Annotated | Label)
}

/// The terms to write as `define-fun`, with their sorts: bulky ones that several commands share,
/// and assumptions that are not literals. Only `equisat` may, as it reads them back inlined.
fn hoisted_terms(
    pool: &mut Pool,
    outline: &Outline,
    live: &[Id],
    scopes: &Scopes,
    weights: &Weights,
) -> FxHashMap<Id, Id> {
    const NOBODY: Id = Id::NONE;
    const SEVERAL: Id = Id(u32::MAX - 1);
    let mut sorts = Sorts::default();
    let mut hoisted = FxHashMap::default();
    for step in &outline.steps {
        if let Step::Command(Action::Query(query)) = *step
            && let Some(assumptions) = pool.as_assumptions(query).map(<[Id]>::to_vec)
        {
            for assumption in assumptions {
                if !is_literal(pool, assumption) && can_be_named(pool.kind(assumption)) {
                    hoisted.insert(assumption, sorts.builtin(pool, BuiltinSort::Bool));
                }
            }
        }
    }
    let is_command =
        |pool: &Pool, node: Id| matches!(pool.kind(node), Kind::Group | Kind::Body) && node != outline.root;
    let commands = live.iter().filter(|&&node| weights.0[node.index()] > BULKY && is_command(pool, node));
    if commands.rev().take(2).count() + hoisted.len() < 2 {
        return hoisted;
    }
    // The command that will hold each bulky node's text.
    let mut owners = vec![NOBODY; pool.len()];
    for &node in live.iter().rev().filter(|&&node| weights.is_bulky(node)) {
        if owners[node.index()] == SEVERAL
            && can_be_named(pool.kind(node))
            && scopes.of_node(node) == 0
            && let Some(sort) = sorts.of(pool, node)
        {
            hoisted.insert(node, sort);
        }
        let starts_command = is_command(pool, node) || hoisted.contains_key(&node);
        let owner = if starts_command { node } else { owners[node.index()] };
        for child in pool.children(node).iter().filter(|_| owner != NOBODY) {
            let known = &mut owners[child.index()];
            *known = if *known == NOBODY || *known == owner { owner } else { SEVERAL };
        }
    }
    hoisted
}

fn is_literal(pool: &Pool, term: Id) -> bool {
    match *pool.children(term) {
        [atom] if pool.kind(term) == Kind::Operator && pool.text(term) == b"not" => pool.kind(atom).is_symbol(),
        _ => pool.kind(term).is_symbol(),
    }
}
