//! As much of the sorts of terms as it takes to tell what a name means. Nothing here checks a script's sorts.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Parser;
use crate::checker::Understood;
use crate::checker::operators::{self, Range};
use crate::checker::script::SymbolId;
use crate::checker::table::{Head, Node};

/// Steps spent on sorts with parameters; nested aliases can double them at each level.
const SORT_STEPS: usize = 20_000_000;

/// That of a sort is empty.
#[derive(Clone, Default, PartialEq, Eq)]
pub struct Signature {
    pub domain: Vec<Node>,
    pub range: Option<Node>,
    pub parameters: usize,
    /// The arguments leave a parameter open.
    pub needs_sort: bool,
}

impl Signature {
    pub fn plain(domain: Vec<Node>, range: Node) -> Signature {
        Signature { domain, range: Some(range), ..Signature::default() }
    }
}

#[derive(Default)]
pub struct Typing {
    /// By symbol.
    pub signatures: Vec<Signature>,
    /// By term, where it is known.
    sorts: Vec<Option<Node>>,
    steps: usize,
}

impl Typing {
    pub fn signature(&self, symbol: SymbolId) -> &Signature {
        &self.signatures[symbol.index()]
    }

    fn step(&mut self, count: usize) -> Understood<()> {
        self.steps += count;
        if self.steps > SORT_STEPS { Err("sorts this large".into()) } else { Ok(()) }
    }
}

impl Parser<'_> {
    pub(super) fn sort_of(&self, term: Node) -> Option<Node> {
        *self.typing.sorts.get(term.index())?
    }

    pub(super) fn typed(&mut self, term: Node, sort: Option<Node>) -> Node {
        let sorts = &mut self.typing.sorts;
        sorts.resize(sorts.len().max(term.index() + 1), None);
        sorts[term.index()] = sort;
        term
    }

    /// `(as term sort)`, which says nothing if the term has that sort anyway.
    pub(super) fn qualified(&mut self, term: Node, sort: Node) -> Node {
        if self.sort_of(term) == Some(sort) {
            return term;
        }
        let qualified = self.script.table.add(Head::Qualified, &[term, sort]);
        self.typed(qualified, Some(sort))
    }

    pub(super) fn common_sort(&self, mut terms: impl Iterator<Item = Node>) -> Option<Node> {
        let sort = self.sort_of(terms.next()?)?;
        terms.all(|term| self.sort_of(term) == Some(sort)).then_some(sort)
    }

    pub(super) fn range(&mut self, range: Range, operands: &[Node]) -> Option<Node> {
        match range {
            Range::Named(name) => Some(self.script.name(name)),
            Range::First => self.sort_of(*operands.first()?),
            Range::Last => self.sort_of(*operands.last()?),
            Range::Common => self.common_sort(operands.iter().copied()),
            Range::Branches => self.common_sort(operands.iter().skip(1).copied()),
            Range::Element => {
                let (head, arguments) = self.script.table.as_application(self.sort_of(*operands.first()?)?);
                // z3 selects truth values from a set.
                arguments.last().copied().filter(|_| matches!(self.script.as_name(head), Some("Array" | "Seq")))
            }
            Range::Unknown => None,
        }
    }

    /// The sort of a symbol's application, if the arguments are known to have the very sorts that it takes.
    pub(super) fn exact_range(&mut self, symbol: SymbolId, arguments: &[Node]) -> Understood<Option<Node>> {
        let Signature { domain, range, parameters, .. } = self.typing.signature(symbol).clone();
        let given: Vec<_> = arguments.iter().map(|&argument| self.sort_of(argument)).collect();
        match (range, self.unify(&domain, &given, parameters)?) {
            (Some(range), Some(arguments)) => self.substitute(range, &arguments).map(Some),
            _ => Ok(None),
        }
    }

    /// Whether some solver might apply the symbol to these arguments.
    pub(super) fn may_take(&self, symbol: SymbolId, mut arguments: &[Node], is_higher_order: bool) -> bool {
        let signature = self.typing.signature(symbol);
        let (mut domain, mut range) = (&signature.domain[..], signature.range);
        loop {
            let clashes = |(&wanted, &given)| self.sort_of(given).is_some_and(|given| self.are_apart(wanted, given));
            if domain.iter().zip(arguments).any(clashes) {
                return false;
            }
            if arguments.len() <= domain.len() {
                return arguments.len() == domain.len() || is_higher_order;
            }
            // The other arguments go to the function or array that it returns.
            arguments = &arguments[domain.len()..];
            let Some(map) = range.filter(|&range| self.may_be_applied(range)) else { return false };
            match self.script.table.as_application(map).1 {
                [places @ .., last] if !places.is_empty() => (domain, range) = (places, Some(*last)),
                _ => return true,
            }
        }
    }

    pub(super) fn may_be_applied(&self, sort: Node) -> bool {
        matches!(self.family(sort), None | Some(Family::Theory("map")))
    }

    pub(super) fn may_be_number(&self, term: Node) -> bool {
        matches!(self.sort_of(term).and_then(|sort| self.family(sort)), None | Some(Family::Theory("number")))
    }

    /// Whether no solver takes a term of one sort for one of the other.
    pub(super) fn are_apart(&self, a: Node, b: Node) -> bool {
        let is_indexed = |sort| self.script.table.head(sort) == Head::Indexed;
        a != b && (is_indexed(a) && is_indexed(b) || self.family(a).zip(self.family(b)).is_some_and(|(a, b)| a != b))
    }

    /// A parameter has none.
    fn family(&self, sort: Node) -> Option<Family> {
        let head = self.script.table.as_application(sort).0;
        match self.script.table.head(head) {
            Head::Symbol(symbol) => Some(Family::Declared(symbol)),
            _ => Some(Family::Theory(operators::sort(self.script.as_name(head)?.as_bytes())?.1)),
        }
    }

    /// The sorts to put for all `count` parameters so that `wanted` becomes `given`.
    pub(super) fn unify(
        &mut self,
        wanted: &[Node],
        given: &[Option<Node>],
        count: usize,
    ) -> Understood<Option<Vec<Node>>> {
        let pairs: Option<Vec<_>> = wanted.iter().zip(given).map(|(&wanted, &given)| Some((wanted, given?))).collect();
        let Some(mut pending) = pairs.filter(|_| wanted.len() == given.len()) else { return Ok(None) };
        self.typing.step(count)?;
        let (table, mut arguments) = (&self.script.table, vec![None; count]);
        while let Some((wanted, given)) = pending.pop() {
            let [wanted_parts, given_parts] = [wanted, given].map(|sort| table.children(sort));
            match (table.head(wanted), table.head(given)) {
                _ if wanted == given => {}
                (Head::Parameter(place), _) if *arguments[place as usize].get_or_insert(given) == given => {}
                (Head::Apply, Head::Apply) if wanted_parts.len() == given_parts.len() => {
                    self.typing.step(wanted_parts.len())?;
                    pending.extend(wanted_parts.iter().copied().zip(given_parts.iter().copied()));
                }
                _ => return Ok(None),
            }
        }
        Ok(arguments.into_iter().collect())
    }

    /// These sorts and their parts, each part before its whole.
    fn parts(&mut self, sorts: &[Node]) -> Understood<Vec<Node>> {
        let (mut seen, mut pending) = (FxHashSet::default(), sorts.to_vec());
        while let Some(sort) = pending.pop() {
            self.typing.step(1)?;
            if seen.insert(sort) {
                pending.extend(self.script.table.children(sort));
            }
        }
        let mut parts = Vec::from_iter(seen);
        parts.sort_unstable();
        Ok(parts)
    }

    pub(super) fn count_parameters(&mut self, sorts: &[Node]) -> Understood<usize> {
        Ok(self
            .parts(sorts)?
            .into_iter()
            .filter(|&part| matches!(self.script.table.head(part), Head::Parameter(_)))
            .count())
    }

    /// Puts `arguments` for the parameters in `sort`.
    pub(super) fn substitute(&mut self, sort: Node, arguments: &[Node]) -> Understood<Node> {
        if arguments.is_empty() {
            return Ok(sort);
        }
        let mut images = FxHashMap::<Node, Node>::default();
        for part in self.parts(&[sort])? {
            let table = &mut self.script.table;
            let children: Vec<Node> = table.children(part).iter().map(|child| images[child]).collect();
            let image = match table.head(part) {
                Head::Parameter(place) => arguments[place as usize],
                head => table.add(head, &children),
            };
            images.insert(part, image);
        }
        Ok(images[&sort])
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Family {
    Declared(SymbolId),
    Theory(&'static str),
}
