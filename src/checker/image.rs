//! Terms without the names of their variables and the order of their free operands.
//!
//! A variable becomes the height of its binder and its place there. A binder is higher than all
//! that it contains, so this captures nothing.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::script::Script;
use super::table::{Head, Node, Table};

/// A key for each variable of `forall` and `exists`, in the order of the text. A quantifier's variables
/// are taken in the order of their keys, and otherwise as they are written. Any order is sound.
pub type VariableKeys = Vec<u64>;

/// Computes the images of one script's terms, each once.
pub(super) struct Translator<'a> {
    table: &'a Table,
    keys: &'a [u64],
    places: FxHashMap<Node, Head>,
    images: FxHashMap<Node, Node>,
}

impl<'a> Translator<'a> {
    pub fn new(script: &'a Script, keys: &'a [u64]) -> Self {
        Translator { table: &script.table, keys, places: FxHashMap::default(), images: FxHashMap::default() }
    }

    /// `enter` gives the node with a head and the images of its children, if there is one.
    pub fn image(&mut self, root: Node, mut enter: impl FnMut(Head, &[Node]) -> Option<Node>) -> Option<Node> {
        let (mut pending, mut done) = (vec![(root, false)], Vec::new());
        while let Some((node, is_open)) = pending.pop() {
            let (head, children) = (self.table.head(node), self.table.children(node));
            if is_open {
                let start = done.len() - children.len();
                if matches!(head, Head::Commuted | Head::Binder(_)) {
                    done[start + 1..].sort_unstable();
                }
                let is_variable = matches!(head, Head::Quantified(_) | Head::Variable(_));
                let image = enter(if is_variable { *self.places.get(&node)? } else { head }, &done[start..])?;
                self.images.insert(node, image);
                done.truncate(start);
                done.push(image);
            } else if let Some(&image) = self.images.get(&node) {
                done.push(image);
            } else {
                if matches!(head, Head::Binder(_)) {
                    self.place_variables(node);
                }
                pending.push((node, true));
                pending.extend(children.iter().rev().map(|&child| (child, false)));
            }
        }
        done.pop()
    }

    fn place_variables(&mut self, binder: Node) {
        let mut variables = self.table.children(binder)[1..].to_vec();
        variables.sort_by_key(|&variable| match self.table.head(variable) {
            Head::Quantified(number) => self.keys.get(number as usize).copied(),
            _ => None,
        });
        let height = self.table.height(binder);
        self.places.extend(variables.into_iter().zip((0..).map(|place| Head::Bound { height, place })));
    }
}

/// The images of all that a script declares and asks, for another script's terms to be looked up in.
pub(super) struct Image {
    pub table: Table,
    /// By symbol.
    pub declarations: Vec<Option<Node>>,
    /// By query.
    pub choices: Vec<Option<Node>>,
    /// The runs of queries at which a fact holds, ascending and apart.
    runs: FxHashMap<Node, Vec<Range<usize>>>,
}

impl Image {
    pub fn of(script: &Script, keys: &[u64]) -> Image {
        let (mut table, mut translator) = (Table::default(), Translator::new(script, keys));
        let mut image = |node| translator.image(node, |head, children| Some(table.add(head, children)));
        let declarations = script.symbols.iter().map(|symbol| image(symbol.declaration)).collect();
        let choices = script.history.queries.iter().map(|query| image(query.choices)).collect();
        let mut runs = FxHashMap::<Node, Vec<Range<usize>>>::default();
        for fact in script.history.facts.iter().filter(|fact| !fact.queries.is_empty()) {
            let Some(term) = image(fact.term) else { continue };
            let runs = runs.entry(term).or_default();
            match runs.last_mut() {
                Some(last) if fact.queries.start <= last.end => last.end = last.end.max(fact.queries.end),
                _ => runs.push(fact.queries.clone()),
            }
        }
        Image { table, declarations, choices, runs }
    }

    /// The run of queries around `query` at which `term` holds.
    pub fn run(&self, term: Node, query: usize) -> Option<&Range<usize>> {
        let runs = self.runs.get(&term)?;
        runs.get(runs.partition_point(|run| run.end <= query)).filter(|run| run.contains(&query))
    }
}
