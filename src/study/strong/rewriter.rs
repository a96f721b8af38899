//! The pass that replaces terms, and the changes of variables and names in it.

use fastrand::Rng;
use rustc_hash::FxHashMap;

use super::Rewrite;
use super::linear::Sum;
use super::survey::{Survey, used_children};
use crate::graph::{Id, Order};
use crate::study::terms::{is_declared_constant, operator};
use crate::term::{AtomId, BuiltinSort, Head, Kind, LiteralClass, Pool, ops};

/// One in so many terms gets a name.
const NAMING_ODDS: u32 = 8;

/// What a term is made of; each includes those before it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Content {
    /// A solver may need it as a value, as in a product or a range.
    Fixed,
    Declared,
    /// It cannot leave its place.
    Local,
}

/// A new constant, and the formula that defines it.
pub struct Definition {
    pub name: Id,
    pub formula: Id,
}

pub struct Rewriter<'a> {
    pub pool: &'a mut Pool,
    pub survey: &'a Survey,
    without: &'a [Rewrite],
    /// Decides about the term in work.
    pub random: Rng,
    /// By node of the original: the term that takes its place.
    replacements: Vec<Id>,
    contents: Vec<Content>,
    /// Takes the place of a replacement for numbers that stand only in comparisons.
    pub sums: FxHashMap<Id, Sum>,
    /// By the run of assertions that needs them.
    pub definitions: FxHashMap<u32, Vec<Definition>>,
    /// By run: a formula that it asserts.
    pub guards: FxHashMap<u32, Id>,
    /// By run and sort: a small term that may stand anywhere in the run.
    pub decoys: FxHashMap<(u32, Id), Id>,
    names_made: usize,
}

impl<'a> Rewriter<'a> {
    pub fn new(pool: &'a mut Pool, survey: &'a Survey, without: &'a [Rewrite], random: Rng) -> Rewriter<'a> {
        Rewriter {
            replacements: (0..pool.len() as u32).map(Id).collect(),
            contents: vec![Content::Local; pool.len()],
            pool,
            survey,
            without,
            random,
            sums: FxHashMap::default(),
            definitions: FxHashMap::default(),
            guards: FxHashMap::default(),
            decoys: FxHashMap::default(),
            names_made: 0,
        }
    }

    pub fn uses(&self, rewrite: Rewrite) -> bool {
        !self.without.contains(&rewrite)
    }

    /// Whether to apply `rewrite` here, as it is in every second place.
    pub fn tosses(&mut self, rewrite: Rewrite) -> bool {
        self.random.bool() && self.uses(rewrite)
    }

    pub fn replacement(&self, node: Id) -> Id {
        self.replacements[node.index()]
    }

    pub fn has_sort(&self, node: Id, builtin: BuiltinSort) -> bool {
        self.survey[node].sort.is_some_and(|sort| self.pool.is_builtin(sort, builtin))
    }

    /// Finds the replacement of `node`, after those of its children.
    pub fn visit(&mut self, node: Id) {
        let (facts, head) = (self.survey[node], self.pool.head(node));
        if matches!(head.kind, Kind::Variable | Kind::LetVariable) {
            // With a name for each binding, no term is captured where it is inlined.
            let data = self.fresh_name().0;
            self.pool.set_head(node, Head { data, ..head });
        }
        self.contents[node.index()] = self.content(node);
        if facts.is_frozen || facts.is_nested && self.uses(Rewrite::Regroup) {
            return;
        }
        self.random.seed(facts.seed);
        self.replacements[node.index()] = match head.kind {
            Kind::Function | Kind::Variable => self.change_variable(node),
            Kind::Literal => self.split(node),
            Kind::LetVariable => self.binding(node),
            Kind::Operator if self.survey.is_sum(self.pool, node) => return self.add_up(node),
            Kind::Operator if self.survey.compares_sums(self.pool, node) => {
                let comparison = self.comparison(node);
                self.disguised(node, comparison)
            }
            Kind::Operator => {
                let term = self.operation(node);
                self.disguised(node, term)
            }
            Kind::Apply => {
                self.replace_children(node);
                let term = if self.is_flipped(self.pool.child(node, 0)) { self.negation(node) } else { node };
                self.disguised(node, term)
            }
            Kind::Let | Kind::Annotated => self.thinned(node),
            _ => self.replace_children(node),
        };
    }

    fn disguised(&mut self, node: Id, term: Id) -> Id {
        let term = self.perhaps_named(node, term);
        self.perhaps_guarded(node, term)
    }

    pub fn content_of(&self, node: Id) -> Content {
        self.contents[node.index()]
    }

    fn content(&self, node: Id) -> Content {
        let children = self.pool.children(node).iter().map(|child| self.contents[child.index()]);
        match self.pool.kind(node) {
            Kind::Function => Content::Declared,
            Kind::Literal | Kind::Defined | Kind::Constructor | Kind::Selector => Content::Fixed,
            Kind::Identifier if self.pool.is_tester(node) => Content::Fixed,
            Kind::Text | Kind::Operator if operator(self.pool, node).is_empty() => Content::Local,
            Kind::Text | Kind::Operator | Kind::Apply => children.max().unwrap_or(Content::Fixed),
            _ => Content::Local,
        }
    }

    fn replace_children(&mut self, node: Id) -> Id {
        for place in 0..used_children(self.pool, node).len() {
            self.pool.dag.children_mut(node)[place] = self.replacement(self.pool.child(node, place));
        }
        node
    }

    /// Whether a declared predicate or a Boolean variable now means its opposite.
    fn is_flipped(&self, symbol: Id) -> bool {
        matches!(self.pool.kind(symbol), Kind::Function | Kind::Variable)
            && self.uses(Rewrite::Polarity)
            && !self.survey[symbol].is_frozen
            && self.pool.is_builtin(self.pool.child(symbol, 0), BuiltinSort::Bool)
            && Rng::with_seed(self.survey[symbol].seed).bool()
    }

    /// Puts a one-to-one function of a variable in its place.
    fn change_variable(&mut self, symbol: Id) -> Id {
        let (is_declared, sort) = (is_declared_constant(self.pool, symbol), self.pool.child(symbol, 0));
        if !is_declared && self.pool.kind(symbol) == Kind::Function {
            return symbol;
        }
        if self.is_flipped(symbol) {
            return self.negation(symbol);
        }
        if is_declared && self.is_bit_vector(sort) && self.tosses(Rewrite::Mask) {
            let width = self.pool.head(sort).data;
            let mask = self.random_bits(width);
            let mask = self.bit_vector(mask, width);
            return self.apply("bvxor", &[symbol, mask]);
        }
        self.shift(symbol);
        symbol
    }

    /// Floating-point logics have the sort without its operators.
    pub fn is_bit_vector(&self, sort: Id) -> bool {
        self.survey.logic.bit_vectors && self.pool.kind(sort) == Kind::BitVecSort
    }

    /// Whether the logic takes constants and `ite` of this sort, wherever it takes a term.
    pub fn is_plain_sort(&self, sort: Id) -> bool {
        self.is_bit_vector(sort)
            || [BuiltinSort::Bool, BuiltinSort::String].into_iter().any(|plain| self.pool.is_builtin(sort, plain))
    }

    pub fn random_bits(&mut self, width: u32) -> u128 {
        self.random.u128(..) >> u128::BITS.saturating_sub(width.max(1))
    }

    pub fn bit_vector(&mut self, value: u128, width: u32) -> Id {
        self.literal(LiteralClass::BitVector, &format!("(_ bv{value} {width})"))
    }

    /// Inlines or names the value of a `let` variable, or else keeps the variable.
    fn binding(&mut self, variable: Id) -> Id {
        let value = self.pool.child(variable, 0);
        let is_sum = self.survey.is_sum(self.pool, variable);
        let term = if is_sum { self.written_sum(value) } else { self.replacement(value) };
        self.pool.dag.children_mut(variable)[0] = term;
        self.contents[variable.index()] = self.contents[value.index()];
        if self.survey[variable].uses == 1 && !self.survey[variable].has_label && self.tosses(Rewrite::Naming) {
            return term;
        }
        let named = self.perhaps_named(variable, term);
        if named != term {
            return named;
        }
        self.contents[variable.index()] = Content::Local;
        variable
    }

    /// A `let` without the bindings that are gone, or an annotation without the attributes that only identify it.
    fn thinned(&mut self, node: Id) -> Id {
        let stays = |&part: &Id| match self.pool.kind(part) {
            Kind::Attribute => !(self.uses(Rewrite::Pruning) && matches!(self.pool.text(part), b":qid" | b":skolemid")),
            _ => self.replacement(part) == part,
        };
        let mut children = vec![self.replacement(self.pool.child(node, 0))];
        children.extend(self.pool.children(node)[1..].iter().copied().filter(stays));
        if children.len() == 1 { children[0] } else { self.pool.fresh(self.pool.head(node), Order::Fixed, &children) }
    }

    /// Now and then a new constant that is defined as `term`, which replaces `node`; otherwise `term`.
    fn perhaps_named(&mut self, node: Id, term: Id) -> Id {
        let facts = self.survey[node];
        let (Some(sort), Some(run)) = (facts.sort, facts.run) else { return term };
        // A number that is not rigid is of a sort that the logic has, and is no factor.
        let may_be_declared = !facts.is_rigid && facts.uses > 0 || self.is_plain_sort(sort);
        let is_chosen = self.random.u32(..NAMING_ODDS) == 0 && self.uses(Rewrite::Naming);
        if !(is_chosen && may_be_declared && self.contents[node.index()] == Content::Declared) {
            return term;
        }
        let name = self.fresh_constant(sort);
        let formula = self.spelled("=", &[name, term]);
        self.definitions.entry(run).or_default().push(Definition { name, formula });
        name
    }

    pub fn fresh_constant(&mut self, sort: Id) -> Id {
        let name = self.fresh_name();
        self.pool.fresh(Head::named(Kind::Function, name), Order::Fixed, &[sort])
    }

    /// A word that the script does not have.
    fn fresh_name(&mut self) -> AtomId {
        loop {
            self.names_made += 1;
            let known = self.pool.atoms.len();
            let name = self.pool.atoms.intern_text(format!("n{}", self.names_made).as_bytes());
            if name.index() >= known {
                return name;
            }
        }
    }

    pub fn literal(&mut self, class: LiteralClass, text: &str) -> Id {
        let data = self.pool.atoms.intern_text(text.as_bytes()).0;
        self.pool.fresh(Head { kind: Kind::Literal, tag: class as u8, data }, Order::Fixed, &[])
    }

    pub fn apply(&mut self, name: &str, operands: &[Id]) -> Id {
        let (tag, data) =
            (ops::lookup(name.as_bytes(), 0).unwrap_or(0), self.pool.atoms.intern_text(name.as_bytes()).0);
        self.pool.fresh(Head { kind: Kind::Operator, tag, data }, Order::Fixed, operands)
    }

    pub fn negation(&mut self, term: Id) -> Id {
        match *self.pool.children(term) {
            [inner] if operator(self.pool, term) == "not" => inner,
            _ => self.apply("not", &[term]),
        }
    }
}
