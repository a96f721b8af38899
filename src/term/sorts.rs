//! Sort inference and checking, driven by the operator table.

mod strict;
mod theory;

use super::{BuiltinSort, Kind, LiteralClass, Pool};
use crate::graph::Id;
use crate::syntax::{excerpt, literal};

/// The sort of a term, `None` if it rests on a solver's extension, or why it has none.
pub type Inferred = Result<Option<Id>, String>;

/// Remembers the sorts of one pool's terms. Inference lets an integer stand for a real, as z3
/// does; [`Sorts::verify`] holds a term to the standard.
#[derive(Default)]
pub struct Sorts {
    known: Vec<Id>,
    builtins: [Option<Id>; 10],
}

const UNKNOWN: Id = Id(u32::MAX - 1);

impl Sorts {
    /// The sort of `term`; `None` if it is unknown or the term is ill-sorted.
    pub fn of(&mut self, pool: &mut Pool, term: Id) -> Option<Id> {
        self.known.resize(self.known.len().max(pool.len()), Id::NONE);
        let mut pending = vec![term];
        while let Some(&node) = pending.last() {
            let waiting = pending.len();
            if self.known[node.index()] == Id::NONE {
                if !pool.kind(node).is_symbol() || matches!(pool.kind(node), Kind::Label | Kind::LetVariable) {
                    pending.extend(pool.children(node).iter().filter(|child| self.known[child.index()] == Id::NONE));
                }
                if pending.len() > waiting {
                    continue;
                }
                self.check(pool, node).ok();
            }
            pending.pop();
        }
        self.get(term)
    }

    /// The sort that was found for `term`.
    #[inline]
    pub fn get(&self, term: Id) -> Option<Id> {
        self.known.get(term.index()).copied().filter(|&sort| sort < UNKNOWN)
    }

    /// Checks one node whose children have been checked, and records its sort.
    pub fn check(&mut self, pool: &mut Pool, node: Id) -> Result<(), String> {
        let inferred = self.infer(pool, node);
        if self.known.len() <= node.index() {
            self.known.resize(pool.len(), Id::NONE);
        }
        self.known[node.index()] = inferred.as_ref().ok().copied().flatten().unwrap_or(UNKNOWN);
        inferred.map(drop)
    }

    pub fn builtin(&mut self, pool: &mut Pool, builtin: BuiltinSort) -> Id {
        *self.builtins[builtin as usize].get_or_insert_with(|| pool.builtin_sort(builtin, &[]))
    }

    fn infer(&mut self, pool: &mut Pool, node: Id) -> Inferred {
        let head = pool.head(node);
        Ok(match head.kind {
            Kind::Literal if head.tag == LiteralClass::Integer as u8 => Some(self.builtin(pool, BuiltinSort::Int)),
            Kind::Literal if head.tag == LiteralClass::Real as u8 => Some(self.builtin(pool, BuiltinSort::Real)),
            Kind::Literal if head.tag == LiteralClass::String as u8 => Some(self.builtin(pool, BuiltinSort::String)),
            Kind::Literal => literal::bit_vector_width(pool.text(node)).map(|width| pool.bit_vector_sort(width)),
            Kind::Text | Kind::Operator => self.operator(pool, node)?,
            Kind::Apply if self.is_plain_application(pool, node) => Some(pool.child(pool.child(node, 0), 0)),
            Kind::Apply => {
                let arguments: Vec<_> = pool.children(node)[1..].iter().map(|&argument| self.get(argument)).collect();
                self.apply(pool, pool.child(node, 0), &arguments)?
            }
            Kind::Forall | Kind::Exists => {
                let boolean = self.builtin(pool, BuiltinSort::Bool);
                expect(pool, "the body of a quantifier", boolean, self.get(pool.child(node, 0)))?;
                Some(boolean)
            }
            Kind::Lambda => {
                let domain: Vec<Id> =
                    pool.children(node)[1..].iter().map(|&variable| pool.child(variable, 0)).collect();
                self.get(pool.child(node, 0)).map(|range| map_sort(pool, &domain, range))
            }
            Kind::Match => {
                let mut cases = pool.children(node).iter().step_by(2).skip(1).map(|&case| self.get(case));
                let common = cases.try_fold(None, |common, case| join(pool, common, case));
                common.ok_or("the cases of this `match` differ in sort")?
            }
            Kind::Annotated | Kind::Let | Kind::Case | Kind::Body | Kind::Label | Kind::LetVariable => {
                self.get(pool.child(node, 0))
            }
            Kind::Identifier if pool.text(node) == b"as" => Some(pool.child(node, 1)),
            Kind::Variable => Some(pool.child(node, 0)).filter(|&sort| pool.text_of_sort(sort) != Some(b"?")),
            Kind::Constructor | Kind::Selector | Kind::Function | Kind::Recursive | Kind::Defined => {
                let (domain, range) = signature(pool, node);
                (!is_parametric(pool, node)).then(|| map_sort(pool, &domain, range))
            }
            _ => None,
        })
    }

    /// Whether a function gets exactly the sorts that it declares, as nearly all do.
    fn is_plain_application(&self, pool: &Pool, node: Id) -> bool {
        let (function, arguments) = (pool.child(node, 0), &pool.children(node)[1..]);
        pool.kind(function).is_function()
            && !is_parametric(pool, function)
            && pool.domain(function).map(Some).eq(arguments.iter().map(|&argument| self.get(argument)))
    }

    /// The sort of `function` applied to arguments of the given sorts.
    pub fn apply(&mut self, pool: &mut Pool, function: Id, arguments: &[Option<Id>]) -> Inferred {
        if pool.kind(function) == Kind::Identifier {
            return self.apply_identifier(pool, function, arguments);
        }
        if !pool.kind(function).is_function() {
            let sort = self.of(pool, function);
            return apply_map(pool, sort, arguments);
        }
        let (mut domain, mut range) = signature(pool, function);
        // Further arguments go to the function that it returns, and may fix its parameters too.
        while domain.len() < arguments.len()
            && pool.is_builtin(range, BuiltinSort::Map)
            && let &[argument, result] = pool.children(range)
        {
            domain.push(argument);
            range = result;
        }
        let mut instances = Vec::new();
        for (place, (&wanted, &given)) in (1..).zip(domain.iter().zip(arguments)) {
            if given.is_some_and(|given| !unify(pool, wanted, given, &mut instances)) {
                return Err(mismatch(
                    pool,
                    &format!("argument {place} of `{}`", excerpt(pool.text(function))),
                    wanted,
                    given,
                ));
            }
        }
        let mut result = map_sort(pool, &domain[arguments.len().min(domain.len())..], range);
        if !instances.is_empty() {
            let Some(instance) = pool.substitute(result, &instances, &mut 0) else { return Ok(None) };
            result = instance;
        }
        // A parameter stays open if no argument fixes it.
        if mentions(pool, result, |part| pool.kind(part) == Kind::SortVariable)
            || arguments.contains(&None) && mentions(pool, result, |part| pool.kind(part) == Kind::SortParameter)
        {
            return Ok(None);
        }
        apply_map(pool, Some(result), &arguments[domain.len().min(arguments.len())..])
    }

    fn apply_identifier(&mut self, pool: &mut Pool, identifier: Id, arguments: &[Option<Id>]) -> Inferred {
        let &[first, second, ..] = pool.children(identifier) else { return Ok(None) };
        if pool.text(identifier) == b"as" {
            if pool.kind(first).is_symbol() {
                let result = self.apply(pool, first, arguments)?;
                if result.is_some_and(|result| !qualifies(pool, result, second)) {
                    return Err(mismatch(pool, "this qualified application", second, result));
                }
            }
            return Ok(Some(second));
        }
        if !pool.is_tester(identifier) {
            return Ok(None);
        }
        let datatype = pool.child(second, 0);
        match *arguments {
            [Some(given)] if !unify(pool, datatype, given, &mut Vec::new()) => {
                Err(mismatch(pool, "the argument of a tester", datatype, Some(given)))
            }
            [_] => Ok(Some(self.builtin(pool, BuiltinSort::Bool))),
            _ => Err("a tester takes one argument".into()),
        }
    }
}

impl Pool {
    /// A sort as the user would write it, cut short below a few levels.
    pub fn describe_sort(&self, sort: Id) -> String {
        self.describe_sort_to(sort, 4)
    }

    fn describe_sort_to(&self, sort: Id, depth: usize) -> String {
        let (name, arguments) = match self.kind(sort) {
            Kind::BitVecSort => return format!("(_ BitVec {})", self.head(sort).data),
            Kind::SortApply => (self.text(self.child(sort, 0)), &self.children(sort)[1..]),
            Kind::Sort => (self.text(sort), self.children(sort)),
            _ => (self.text(sort), &[][..]),
        };
        let describe =
            |&argument: &Id| if depth == 0 { "...".into() } else { self.describe_sort_to(argument, depth - 1) };
        let arguments: Vec<String> = arguments.iter().take(8).map(describe).collect();
        if arguments.is_empty() { excerpt(name) } else { format!("({} {})", excerpt(name), arguments.join(" ")) }
    }
}

fn signature(pool: &Pool, function: Id) -> (Vec<Id>, Id) {
    (pool.domain(function).collect(), pool.range(function))
}

/// Whether `function` belongs to a datatype with parameters.
fn is_parametric(pool: &Pool, function: Id) -> bool {
    match pool.kind(function) {
        Kind::Constructor => pool.kind(pool.child(function, 0)) == Kind::SortApply,
        Kind::Selector => pool.kind(pool.child(function, 1)) == Kind::SortApply,
        _ => false,
    }
}

/// The curried sort of functions from `domain` to `range`.
fn map_sort(pool: &mut Pool, domain: &[Id], range: Id) -> Id {
    domain.iter().rev().fold(range, |range, &argument| pool.builtin_sort(BuiltinSort::Map, &[argument, range]))
}

fn apply_map(pool: &Pool, mut sort: Option<Id>, arguments: &[Option<Id>]) -> Inferred {
    for &argument in arguments {
        let Some(map) = sort.filter(|&sort| !is_extension(pool, sort)) else { return Ok(None) };
        let &[domain, range] = pool.children(map) else { return Err(not_a_function(pool, map)) };
        if !pool.is_builtin(map, BuiltinSort::Map) && !pool.is_builtin(map, BuiltinSort::Array) {
            return Err(not_a_function(pool, map));
        }
        expect(pool, "the argument of a function", domain, argument)?;
        sort = Some(range);
    }
    Ok(sort)
}

fn not_a_function(pool: &Pool, sort: Id) -> String {
    format!("a term of sort {} is applied as a function", pool.describe_sort(sort))
}

fn is_extension(pool: &Pool, sort: Id) -> bool {
    pool.is_builtin(sort, BuiltinSort::Other)
}

pub(super) fn mentions(pool: &Pool, sort: Id, is_wanted: impl Fn(Id) -> bool) -> bool {
    let mut seen = rustc_hash::FxHashSet::default();
    let mut pending = vec![sort];
    while let Some(node) = pending.pop() {
        if is_wanted(node) {
            return true;
        }
        if !pool.kind(node).is_symbol() {
            pending.extend(pool.children(node).iter().filter(|&&child| seen.insert(child)));
        }
    }
    false
}

/// Whether a term of sort `given` may stand where `wanted` is asked for.
fn fits(pool: &Pool, wanted: Id, given: Id) -> bool {
    wanted == given
        || pool.is_builtin(wanted, BuiltinSort::Real) && pool.is_builtin(given, BuiltinSort::Int)
        || is_extension(pool, wanted)
        || is_extension(pool, given)
        // z3 takes a lambda for an array.
        || pool.is_builtin(wanted, BuiltinSort::Array) && pool.is_builtin(given, BuiltinSort::Map)
}

/// The sort that two terms have in common, or `None` if they clash.
fn join(pool: &Pool, a: Option<Id>, b: Option<Id>) -> Option<Option<Id>> {
    match (a, b) {
        (Some(a), Some(b)) if a != b && (is_extension(pool, a) || is_extension(pool, b)) => Some(None),
        (Some(a), Some(b)) => {
            [(a, b), (b, a)].into_iter().find(|&(wide, narrow)| fits(pool, wide, narrow)).map(|pair| Some(pair.0))
        }
        _ => Some(a.or(b)),
    }
}

/// Matches a sort with parameters against `given`, extending their `instances`.
pub(super) fn unify(pool: &Pool, wanted: Id, given: Id, instances: &mut Vec<(Id, Id)>) -> bool {
    let is_parameter = |sort| matches!(pool.kind(sort), Kind::SortVariable | Kind::SortParameter);
    if !is_parameter(wanted) && (pool.kind(wanted).is_symbol() || pool.children(wanted).is_empty()) {
        return fits(pool, wanted, given);
    }
    let mut seen = rustc_hash::FxHashSet::default();
    let mut pending = vec![(wanted, given)];
    while let Some((part, actual)) = pending.pop() {
        if is_parameter(part) {
            match instances.iter().find(|instance| instance.0 == part) {
                Some(&(_, earlier)) if earlier != actual && !(part == wanted && fits(pool, earlier, actual)) => {
                    return false;
                }
                Some(_) => {}
                None => instances.push((part, actual)),
            }
        } else if !pool.kind(part).is_symbol()
            && pool.head(part) == pool.head(actual)
            && pool.children(part).len() == pool.children(actual).len()
        {
            let pairs = pool.children(part).iter().copied().zip(pool.children(actual).iter().copied());
            pending.extend(pairs.filter(|&pair| seen.insert(pair)));
        } else if part != actual && !(part == wanted && fits(pool, part, actual)) {
            return false;
        }
    }
    true
}

/// Whether `as` may give the sort `claimed` to a term of sort `own`. It converts nothing.
fn qualifies(pool: &Pool, own: Id, claimed: Id) -> bool {
    unify(pool, own, claimed, &mut Vec::new()) && (own == claimed || !pool.is_builtin(own, BuiltinSort::Real))
}

fn expect(pool: &Pool, what: &str, wanted: Id, given: Option<Id>) -> Result<(), String> {
    if given.is_none_or(|given| fits(pool, wanted, given)) { Ok(()) } else { Err(mismatch(pool, what, wanted, given)) }
}

#[cold]
fn mismatch(pool: &Pool, what: &str, wanted: Id, given: Option<Id>) -> String {
    let given = given.map_or("unknown".into(), |sort| pool.describe_sort(sort));
    format!("{what} has sort {given}, but {} is needed", pool.describe_sort(wanted))
}
