//! Names with several declarations, or with a declaration and a theory's or a solver's meaning.
//!
//! A wrong choice drops or renames what the script depends on, so a doubt refuses the script.

use super::environment::{Binding, Class, Meaning};
use super::terms::{Awaiting, Doubt, Frame};
use super::{Reader, Reading};
use crate::graph::Id;
use crate::syntax::{Fault, Parsed};
use crate::term::ops::{self, Signature};
use crate::term::sorts::{mentions, unify};
use crate::term::{AtomId, BuiltinSort, Head, Kind, Pool};

/// The tag of a frame whose overloaded name came with indices, and so is no plain operator.
pub(super) const INDEXED: u8 = 1;

impl Reader<'_> {
    /// What the name means without arguments.
    pub(super) fn overloaded_constant(&mut self, atom: AtomId, meaning: Meaning, offset: usize) -> Parsed<Id> {
        let all = self.functions_named(atom, meaning);
        let constants: Vec<Id> = all.iter().copied().filter(|&symbol| self.pool.domain(symbol).len() == 0).collect();
        match (&constants[..], &all[..]) {
            ([], _)
                if matches!(ops::by_tag(meaning.tag).signature, Signature::Fixed([], _)) && self.is_builtin(atom) =>
            {
                Ok(self.builtin_constant(atom, meaning.tag))
            }
            (&[only], _) => Ok(self.use_overload(only)),
            ([], &[only]) if self.declares_higher_order() || all.len() == 1 && meaning.class != Class::Builtin => {
                Ok(self.use_overload(only))
            }
            _ => Err(self.ambiguous(atom, offset)),
        }
    }

    /// What the name means in `(as name sort)`.
    pub(super) fn qualified_overload(
        &mut self,
        atom: AtomId,
        sort: Id,
        is_applied: bool,
        offset: usize,
    ) -> Parsed<(Id, Doubt)> {
        let (pool, meaning) = (&*self.pool, self.names[atom]);
        let mut candidates = self.functions_named(atom, meaning);
        // z3 expands a definition whatever the sort, and cvc5 keeps `const` for arrays.
        let is_taken = |&symbol: &Id| {
            pool.kind(symbol) == Kind::Defined && !unify(pool, pool.range(symbol), sort, &mut Vec::new())
                || pool.atoms.text(atom) == b"const" && pool.is_builtin(pool.range(symbol), BuiltinSort::Array)
        };
        if is_applied && candidates.iter().filter(|&&symbol| pool.domain(symbol).len() > 0).any(is_taken) {
            return Err(self.ambiguous(atom, offset));
        }
        candidates.retain(|&symbol| unify(pool, pool.range(symbol), sort, &mut Vec::new()));
        if pool.is_builtin(sort, BuiltinSort::Int) && candidates.iter().any(|&symbol| pool.range(symbol) == sort) {
            candidates.retain(|&symbol| !pool.is_builtin(pool.range(symbol), BuiltinSort::Real));
        }
        // Only a sort of the user's rules a solver's operator out before the arguments are read.
        let is_sure = |function: Id| match (is_applied, pool.domain(function).len()) {
            (false, 0) => true,
            (true, 1..) => meaning.tag == 0 && pool.kind(pool.sort_head(sort)).is_symbol(),
            _ => false,
        };
        match candidates[..] {
            [only] if !self.may_be_solvers(atom) || is_sure(only) => Ok((self.use_overload(only), Doubt::None)),
            [only] if is_applied && pool.domain(only).len() > 0 => {
                Ok((self.use_overload(only), Doubt::IfArgumentsFit(atom)))
            }
            [] if self.is_builtin(atom) && !pool.is_builtin(sort, BuiltinSort::Map) => {
                Ok((self.builtin_constant(atom, meaning.tag), Doubt::None))
            }
            _ => Err(self.ambiguous(atom, offset)),
        }
    }

    /// The one declaration of the name that has this signature.
    pub(super) fn with_signature(&mut self, atom: AtomId, domain: &[Id], range: Id, offset: usize) -> Parsed<Id> {
        let pool = &*self.pool;
        let mut candidates = self.functions_named(atom, self.names[atom]);
        candidates.retain(|&symbol| {
            let mut parameters = Vec::new();
            let mut is_instance = |(own, given): (Id, Id)| {
                own == given
                    || mentions(pool, own, |part| is_parameter(pool, part)) && unify(pool, own, given, &mut parameters)
            };
            pool.domain(symbol).len() == domain.len()
                && pool
                    .domain(symbol)
                    .zip(domain.iter().copied())
                    .chain([(pool.range(symbol), range)])
                    .all(&mut is_instance)
        });
        match candidates[..] {
            [only] => Ok(self.use_watched(only)),
            _ => Err(self.ambiguous(atom, offset)),
        }
    }

    /// Closes an application whose function depends on the sorts of the arguments.
    #[inline(never)]
    pub(super) fn doubtful_application(&mut self, frame: Frame) -> Parsed<Id> {
        let (atom, base, offset) = (AtomId(frame.data), frame.base as usize, frame.offset as usize);
        let first = base + usize::from(frame.awaiting != Awaiting::OverloadedArguments);
        let arguments: Vec<Option<Id>> =
            (first..self.stack.len()).map(|place| self.sorts.of(self.pool, self.stack[place])).collect();
        let all = self.functions_named(atom, self.names[atom]);
        match frame.awaiting {
            Awaiting::OverloadedArguments => match self.choose(atom, &all, &arguments, offset)? {
                Some(function) => {
                    let function = self.use_overload(function);
                    self.stack.insert(base, function);
                }
                None if frame.tag == INDEXED => return Err(self.ambiguous(atom, offset)),
                None => return self.operator(self.names[atom].tag, atom, base, offset),
            },
            Awaiting::FittingArguments => {
                let function = self.pool.unqualified(self.stack[base]);
                if self.choose(atom, &[function], &arguments, offset)?.is_none() {
                    return Err(self.ambiguous(atom, offset));
                }
            }
            _ => {
                if all.iter().any(|&function| self.may_take(function, &arguments))
                    || all.is_empty() && self.may_be_applied(atom)
                {
                    return Err(self.ambiguous(atom, offset));
                }
                if let Head { kind: Kind::Text, tag, data } = self.pool.head(self.stack[base]) {
                    self.stack.remove(base);
                    return self.operator(tag, AtomId(data), base, offset);
                }
            }
        }
        self.application(base, offset)
    }

    /// Whether z3 might apply the variable, label or constant that has this name, as it does an array.
    fn may_be_applied(&mut self, atom: AtomId) -> bool {
        let sort = self.sorts.of(self.pool, self.names[atom].term);
        sort.is_none_or(|sort| is_applicable(self.pool, sort))
    }

    /// The one of `all` that fits the arguments, or `None` for the theory's operator.
    fn choose(&mut self, atom: AtomId, all: &[Id], arguments: &[Option<Id>], offset: usize) -> Parsed<Option<Id>> {
        let meaning = self.names[atom];
        let is_contested = meaning.class == Class::Builtin
            || self.tested(atom).is_some_and(|(_, named)| named.binding != Binding::Free);
        let possible: Vec<Id> = all.iter().copied().filter(|&symbol| self.may_take(symbol, arguments)).collect();
        let mut fitting = possible.clone();
        fitting.retain(|&symbol| self.sorts.apply(self.pool, symbol, arguments).is_ok());
        let has_arity = |symbol: &Id| self.pool.domain(*symbol).len() == arguments.len();
        if fitting.iter().any(has_arity) {
            fitting.retain(has_arity);
        }
        // A fit may rest on a sort that is unknown or a solver's, or take an integer for a real.
        let pool = &*self.pool;
        let is_known = |symbol: Id| {
            let is_solvers = |sort| pool.is_builtin(sort, BuiltinSort::Other);
            let is_known = |(wanted, &given): (Id, &Id)| {
                given == wanted || is_parameter(pool, wanted) || !is_solvers(given) && !is_solvers(wanted)
            };
            !arguments.contains(&None) && pool.domain(symbol).zip(arguments.iter().flatten()).all(is_known)
        };
        let is_certain = |symbol: &Id| {
            let converts =
                |(wanted, &given): (Id, _)| given != Some(wanted) && pool.is_builtin(wanted, BuiltinSort::Real);
            has_arity(symbol) && is_known(*symbol) && !pool.domain(*symbol).zip(arguments).any(converts)
        };
        let certain: Vec<Id> = fitting.iter().copied().filter(is_certain).collect();
        let function = match (&certain[..], &fitting[..], all) {
            (&[function], ..) => function,
            ([], &[function], _) if !is_contested || meaning.tag == 0 && is_known(function) => function,
            // By the standard a name such as `default` is the user's alone, so the sort checker gets this use.
            (.., &[only]) if self.reading == Reading::Located && meaning.tag == 0 => only,
            _ if !possible.is_empty() => return Err(self.ambiguous(atom, offset)),
            _ if self.is_builtin(atom) => return Ok(None),
            _ => {
                let name = self.name_of(atom);
                return Err(Fault::new(offset, format!("no declaration of `{name}` takes these arguments")));
            }
        };
        if self.reading != Reading::Located && self.z3_takes_another(atom, function, all, arguments) {
            return Err(self.ambiguous(atom, offset));
        }
        Ok(Some(function))
    }

    /// Before a declared function, z3 tries the tester of that name, and definitions with converted arguments.
    fn z3_takes_another(&mut self, atom: AtomId, function: Id, all: &[Id], arguments: &[Option<Id>]) -> bool {
        let tested = self.tested(atom).map_or(Vec::new(), |(name, named)| self.functions_named(name, named));
        let pool = &*self.pool;
        let tests = |&symbol: &Id| {
            let is_own = |sort| pool.sort_head(sort) == pool.sort_head(pool.range(symbol));
            pool.kind(symbol) == Kind::Constructor && matches!(arguments, [only] if only.is_none_or(is_own))
        };
        let converts = |(wanted, given): (Id, &Option<Id>)| {
            let widens = |given| {
                [(BuiltinSort::Bool, BuiltinSort::Int), (BuiltinSort::Int, BuiltinSort::Real)]
                    .iter()
                    .any(|&(from, to)| pool.is_builtin(given, from) && pool.is_builtin(wanted, to))
            };
            given.is_none_or(|given| given == wanted || widens(given))
        };
        let expands = |&other: &Id| {
            pool.kind(other) == Kind::Defined
                && pool.domain(other).len() == arguments.len()
                && pool.domain(other).zip(arguments).all(converts)
        };
        tested.iter().any(tests) || pool.kind(function) != Kind::Defined && all.iter().any(expands)
    }

    /// Whether some solver might apply `function` to such arguments.
    fn may_take(&self, function: Id, arguments: &[Option<Id>]) -> bool {
        let pool = &*self.pool;
        let (arity, range) = (pool.domain(function).len(), pool.range(function));
        // One argument more may go to the function or array that it returns.
        let is_applicable = is_applicable(pool, range);
        let further = pool.children(range).first().copied().filter(|_| is_applicable);
        let has_places = if arguments.len() < arity {
            self.declares_higher_order()
        } else {
            arguments.len() == arity || is_applicable
        };
        let may_pass = |(wanted, given): (Id, &Option<Id>)| given.is_none_or(|given| may_convert(pool, given, wanted));
        has_places && pool.domain(function).chain(further).zip(arguments).all(may_pass)
    }

    /// Refuses to apply a variable or label with an operator's name, unless it is a function: solvers take the operator.
    pub(super) fn check_hiding_function(&mut self, atom: AtomId, term: Id, offset: usize) -> Parsed<()> {
        let sort = self.sorts.of(self.pool, term);
        let is_function = sort.is_some_and(|sort| self.pool.is_builtin(sort, BuiltinSort::Map));
        if is_function && self.names[atom].tag == 0 { Ok(()) } else { Err(self.ambiguous(atom, offset)) }
    }

    /// Whether the name is a theory's or a solver's wherever no declaration in scope fits.
    fn is_builtin(&self, atom: AtomId) -> bool {
        self.names[atom].class == Class::Builtin && !self.names.disputed.contains(&atom)
    }

    fn declares_higher_order(&self) -> bool {
        self.session.logic.is_some_and(|(name, _)| self.pool.atoms.text(name).starts_with(b"HO_"))
    }

    /// A definition without parameters is inlined here, as others are when their name is bound.
    fn use_overload(&mut self, symbol: Id) -> Id {
        if self.reading == Reading::Equisat
            && self.pool.kind(symbol) == Kind::Defined
            && !self.names.polymorphic.contains(&symbol)
            && let &[term] = self.pool.children(self.pool.body(symbol))
        {
            return term;
        }
        self.use_watched(symbol)
    }
}

/// Whether a solver might take a term of sort `given` for one of sort `wanted`.
fn may_convert(pool: &Pool, given: Id, wanted: Id) -> bool {
    use BuiltinSort::{Array, Int, Map, Other, Real, RegLan, String};
    let is_among = |sort, builtins: &[BuiltinSort]| builtins.iter().any(|&builtin| pool.is_builtin(sort, builtin));
    // A solver's sort with arguments can be another name for these, as `(Set Int)` is in z3.
    let may_be_alias = |sort, of| {
        is_among(sort, &[Other])
            && (pool.children(sort).is_empty() || is_among(of, &[Other, Array, Map, String, RegLan]))
    };
    if is_among(given, &[Other]) || is_among(wanted, &[Other]) {
        return is_parameter(pool, wanted) || may_be_alias(given, wanted) || may_be_alias(wanted, given);
    }
    let are_both = |builtins| is_among(given, builtins) && is_among(wanted, builtins);
    // Arguments of sorts can hide such other names, so they are not compared.
    are_both(&[Int, Real])
        || are_both(&[Array, Map])
        || pool.sort_head(given) == pool.sort_head(wanted)
        || is_parameter(pool, wanted)
}

fn is_parameter(pool: &Pool, sort: Id) -> bool {
    matches!(pool.kind(sort), Kind::SortVariable | Kind::SortParameter)
}

fn is_applicable(pool: &Pool, sort: Id) -> bool {
    [BuiltinSort::Map, BuiltinSort::Array, BuiltinSort::Other].iter().any(|&builtin| pool.is_builtin(sort, builtin))
}
