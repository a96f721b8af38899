//! Checks that a query of one script lies in a query of another. Two scripts are equal if their
//! queries lie in each other.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::image::{Image, Translator};
use super::script::{Script, SymbolId};
use super::table::{Head, Node};
use super::{Hint, NotVerified};

/// Succeeds only if each query of one script is, under the hint, that of the other.
pub fn verify_equal([first, second]: [&Script; 2], hint: &Hint) -> Result<(), NotVerified> {
    let count = first.history.queries.len();
    if (count, first.lacks_query) != (second.history.queries.len(), second.lacks_query) {
        return Err(NotVerified::QueryCount);
    }
    let mut forth = Inclusion::new([first, second], second.image(), &hint.symbols, &hint.variable_keys)?;
    (0..count).try_for_each(|query| forth.check(query, query))?;
    let inverse: Vec<_> = hint.symbols.iter().map(|&(a, b)| (b, a)).collect();
    let image = Image::of(first, &hint.variable_keys);
    let mut back = Inclusion::new([second, first], &image, &inverse, &second.variable_keys)?;
    (0..count).try_for_each(|query| back.check(query, query))
}

/// Succeeds only if, for each pair of queries, all that holds at the inner one holds at the outer one.
/// Queries count from 0.
pub fn verify_contained(scripts: [&Script; 2], hint: &Hint, queries: &[(usize, usize)]) -> Result<(), NotVerified> {
    if scripts.iter().any(|script| script.lacks_query) {
        return Err(NotVerified::QueryCount);
    }
    // Under cvc5's `:global-negate`, for one, another assertion can turn unsat into sat.
    if let Some(setting) = scripts.iter().find_map(|script| script.unknown_setting.clone()) {
        return Err(NotVerified::UnknownSetting(setting));
    }
    let mut inclusion = Inclusion::new(scripts, scripts[1].image(), &hint.symbols, &hint.variable_keys)?;
    queries.iter().try_for_each(|&(inner, outer)| inclusion.check(inner, outer))
}

/// A one-to-one renaming from an inner script to an outer one, which keeps signatures, definitions and datatypes.
struct Inclusion<'a> {
    inner: &'a Script,
    outer: &'a Script,
    image: &'a Image,
    partners: FxHashMap<SymbolId, SymbolId>,
    translator: Translator<'a>,
    /// For a fact of the inner script: outer queries at which it holds together with all below it.
    verified: FxHashMap<usize, Range<usize>>,
}

impl<'a> Inclusion<'a> {
    fn new(
        [inner, outer]: [&'a Script; 2],
        image: &'a Image,
        symbols: &[(SymbolId, SymbolId)],
        keys: &'a [u64],
    ) -> Result<Self, NotVerified> {
        let partners: FxHashMap<_, _> = symbols.iter().copied().collect();
        let taken: FxHashSet<_> = partners.values().collect();
        if taken.len() != symbols.len() {
            return Err(NotVerified::NotOneToOne);
        }
        let translator = Translator::new(inner, keys);
        let mut inclusion = Inclusion { inner, outer, image, partners, translator, verified: FxHashMap::default() };
        for &(a, b) in symbols {
            let (from, to) =
                inner.symbols.get(a.index()).zip(outer.symbols.get(b.index())).ok_or(NotVerified::NotOneToOne)?;
            if from.role != to.role || !inclusion.becomes(from.declaration, image.declarations[b.index()]) {
                let [from, to] = [from, to].map(|symbol| String::from_utf8_lossy(&symbol.name).into_owned());
                return Err(NotVerified::Declaration(from, to));
            }
        }
        Ok(inclusion)
    }

    /// Succeeds only if all facts of the inner query hold at the outer one, under the same options. Both count from 0.
    fn check(&mut self, inner_query: usize, outer_query: usize) -> Result<(), NotVerified> {
        let query = self.inner.history.queries.get(inner_query).ok_or(NotVerified::QueryCount)?;
        let choices = *self.image.choices.get(outer_query).ok_or(NotVerified::QueryCount)?;
        if !self.becomes(query.choices, choices) {
            return Err(NotVerified::Options(inner_query + 1));
        }
        for top in query.tops {
            self.check_stack(top, outer_query).ok_or(NotVerified::Assertions(inner_query + 1))?;
        }
        Ok(())
    }

    /// Visits only the facts above the part of the stack that an earlier check has covered.
    fn check_stack(&mut self, top: Option<usize>, outer_query: usize) -> Option<()> {
        let facts = &self.inner.history.facts;
        let (mut open, mut run) = (Vec::new(), 0..usize::MAX);
        for fact in std::iter::successors(top, |&fact| facts[fact].below) {
            if let Some(known) = self.verified.get(&fact).filter(|known| known.contains(&outer_query)) {
                run = known.clone();
                break;
            }
            open.push(fact);
        }
        for fact in open.into_iter().rev() {
            let own = self.image.run(self.counterpart(facts[fact].term)?, outer_query)?;
            run = run.start.max(own.start)..run.end.min(own.end);
            self.verified.insert(fact, run.clone());
        }
        Some(())
    }

    fn becomes(&mut self, node: Node, expected: Option<Node>) -> bool {
        expected.is_some() && self.counterpart(node) == expected
    }

    /// The renamed term in the outer script's image, if it is there.
    fn counterpart(&mut self, node: Node) -> Option<Node> {
        self.translator.image(node, |head, children| {
            let renamed = match head {
                Head::Word(word) => Head::Word(*self.outer.words.numbers.get(&self.inner.words.list[word as usize])?),
                Head::Symbol(symbol) => Head::Symbol(*self.partners.get(&symbol)?),
                other => other,
            };
            self.image.table.find(renamed, children).ok()
        })
    }
}
