//! Checks that a renaming turns one script into another.
//!
//! This is the second opinion on the normal form, so it shares nothing with it but the reader.
//! Both scripts go into one table of terms, with the renaming applied, and their queries are
//! compared there. A wrong [`Witness`] can make the check fail, but never pass.

use super::problem::Problem;
use crate::graph::{Id, Order};
use crate::term::{Action, Effect, Head, Kind, Pool, ops};

/// The claim that two scripts are the same problem. Ids are those of each script's own pool.
#[derive(Clone, Default)]
pub struct Witness {
    /// Declared symbols of the first script, each with its counterpart in the second.
    pub symbols: Vec<(Id, Id)>,
    /// For each script, by node: keys that sort the variables of corresponding quantifiers alike.
    pub variable_keys: [Vec<u64>; 2],
}

/// Why a witness does not hold. Queries count from 1.
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum Refutation {
    #[error("a script cannot be read")]
    Unreadable,
    #[error("the renaming is not one-to-one")]
    NotInjective,
    #[error("`{0}` and `{1}` are declared or defined differently")]
    Declaration(String, String),
    #[error("the scripts have different numbers of queries")]
    QueryCount,
    #[error("query {0} is asked of different assertions")]
    Assertions(usize),
    #[error("query {0} has different assumptions or options")]
    Query(usize),
}

/// Succeeds only if each query of one script is, under the witness, that of the other.
pub fn check(problems: [&Problem; 2], witness: &Witness) -> Result<(), Refutation> {
    let mut table = Pool::default();
    table.reset(problems[0].text.len());
    let mut terms = [Vec::new(), Vec::new()];
    for (side, names) in shared_names(problems, &witness.symbols)?.iter().enumerate() {
        terms[side] = translate(&problems[side].pool, names, &witness.variable_keys[side], &mut table);
    }
    for &(a, b) in &witness.symbols {
        let meaning = |side: usize, symbol: Id| {
            let definition = problems[side].pool.definitions.get(&symbol);
            (terms[side][symbol.index()], definition.map(|definition| terms[side][definition.index()]))
        };
        if meaning(0, a) != meaning(1, b) {
            return Err(Refutation::Declaration(problems[0].name(a), problems[1].name(b)));
        }
    }
    let mut balance = Balance { holders: vec![0; table.len()], one_sided: 0 };
    let [mut a, mut b] = [0, 1].map(|side| Replay::new(problems[side], &terms[side], 1 << side));
    for query in 1.. {
        match (a.next_query(&table, &mut balance), b.next_query(&table, &mut balance)) {
            // Without a query there is still the problem that a user would ask about.
            (None, None) if query > 1 || balance.one_sided == 0 => break,
            (None, None) => return Err(Refutation::Assertions(query)),
            (None, _) | (_, None) => return Err(Refutation::QueryCount),
            _ if balance.one_sided > 0 => return Err(Refutation::Assertions(query)),
            (first, second) if first != second => return Err(Refutation::Query(query)),
            _ => {}
        }
    }
    Ok(())
}

/// For each script, a number for each node. Only the two symbols of a pair share one.
fn shared_names(problems: [&Problem; 2], pairs: &[(Id, Id)]) -> Result<[Vec<u32>; 2], Refutation> {
    let [first, second] = problems.map(|problem| problem.pool.len() as u32);
    let mut names: [Vec<u32>; 2] = [(0..first).collect(), (first..first + second).collect()];
    let mut is_paired = vec![false; first as usize];
    for &(a, b) in pairs {
        match (is_paired.get_mut(a.index()), names[1].get_mut(b.index())) {
            (Some(is_paired @ false), Some(name)) if *name >= first => (*is_paired, *name) = (true, a.0),
            _ => return Err(Refutation::NotInjective),
        }
    }
    Ok(names)
}

/// For each bound variable: how deeply binders nest in its own binder, and its place there.
///
/// A binder is higher than all that it contains, so these pairs can serve as names: none captures.
pub fn variable_places(pool: &Pool, keys: &[u64]) -> Vec<(u32, u32)> {
    let mut heights = vec![0; pool.len()];
    let mut places = vec![(0, 0); pool.len()];
    for node in (0..pool.len() as u32).map(Id) {
        let (kind, children) = (pool.kind(node), pool.children(node));
        if !kind.is_symbol() {
            let below = children.iter().map(|child| heights[child.index()]).max().unwrap_or(0);
            heights[node.index()] = below + u32::from(kind.is_binder());
        }
        let mut variables = match kind {
            Kind::Datatype => children.to_vec(),
            _ if kind.is_binder() => children[1..].to_vec(),
            _ => continue,
        };
        if matches!(kind, Kind::Forall | Kind::Exists) {
            variables.sort_by_key(|variable| keys.get(variable.index()));
        }
        for (place, variable) in (0..).zip(variables) {
            places[variable.index()] = (heights[node.index()], place);
        }
    }
    places
}

/// Copies every node into `table`, where equal terms of either script become one.
fn translate(pool: &Pool, names: &[u32], variable_keys: &[u64], table: &mut Pool) -> Vec<Id> {
    let places = variable_places(pool, variable_keys);
    let mut terms: Vec<Id> = Vec::with_capacity(pool.len());
    let mut children = Vec::new();
    for node in (0..pool.len() as u32).map(Id) {
        let (mut head, order) = (pool.head(node), pool.dag.order(node));
        children.clear();
        children.extend(pool.children(node).iter().map(|child| terms[child.index()]));
        let fixed = order.fixed(children.len());
        children[fixed..].sort_unstable();
        if matches!(head.kind, Kind::Variable | Kind::SortVariable) {
            let (height, place) = places[node.index()];
            head.data = height;
            children.push(table.shared(Head { kind: Kind::Group, tag: 0, data: place }, Order::Fixed, &[]));
        } else if head.kind.is_symbol() {
            head.data = names[node.index()];
        } else if head.kind.has_text() {
            head.data = table.atoms.intern_text(pool.text(node)).0;
        }
        terms.push(table.shared(head, order, &children));
    }
    terms
}

/// Which script holds which term at present.
struct Balance {
    /// By term, a bit for each script.
    holders: Vec<u8>,
    /// How many conjuncts one script holds and the other does not.
    one_sided: usize,
}

impl Balance {
    fn toggle(&mut self, table: &Pool, term: Id, side: u8) {
        self.holders[term.index()] ^= side;
        if !is_conjunction(table, term) {
            match self.holders[term.index()] {
                0b01 | 0b10 => self.one_sided += 1,
                _ => self.one_sided -= 1,
            }
        }
    }
}

/// Whether `term` says just what its children say together: it is an `and`, or `true`.
pub fn is_conjunction(pool: &Pool, term: Id) -> bool {
    let head = pool.head(term);
    matches!((head.kind, head.tag), (Kind::Operator, ops::AND) | (Kind::Text, ops::TRUE))
}

/// Runs a script's commands as a solver would, but for the solving.
struct Replay<'a> {
    problem: &'a Problem,
    terms: &'a [Id],
    side: u8,
    next: usize,
    /// What `pop` takes back, each with the level at which it came, and what only `reset` does.
    scoped: Vec<(u32, Id)>,
    global: Vec<Id>,
    level: u32,
    declarations_are_global: bool,
    has_settings: bool,
}

impl<'a> Replay<'a> {
    fn new(problem: &'a Problem, terms: &'a [Id], side: u8) -> Self {
        let (scoped, global) = (Vec::new(), Vec::new());
        let (declarations_are_global, has_settings) = (false, false);
        Replay { problem, terms, side, next: 0, scoped, global, level: 0, declarations_are_global, has_settings }
    }

    /// Advances past the next query. Returns it, after the settings made since the one before.
    fn next_query(&mut self, table: &Pool, balance: &mut Balance) -> Option<Vec<Id>> {
        let Problem { pool, script, .. } = self.problem;
        let mut settings = Vec::new();
        loop {
            let action = script.commands.get(self.next)?.action;
            self.next += 1;
            match action {
                Action::Assert(term) => self.hold(&[term], false, table, balance),
                // A recursive definition is an axiom, and can be false.
                Action::Recursive(group) => {
                    self.hold(pool.children(group), self.declarations_are_global, table, balance)
                }
                // An assertion with a sort parameter speaks of every sort in scope.
                Action::Datatypes(group) if script.is_schematic => {
                    self.hold(pool.children(group), self.declarations_are_global, table, balance)
                }
                Action::Declare(sort) if script.is_schematic && pool.kind(sort) == Kind::SortSymbol => {
                    self.hold(&[sort], self.declarations_are_global, table, balance)
                }
                Action::Push(count) => self.level += count,
                Action::Pop(count) => {
                    self.level -= count;
                    self.release(self.level + 1, table, balance);
                }
                Action::ResetAssertions(_) | Action::Reset => {
                    self.level = 0;
                    self.release(0, table, balance);
                    if action == Action::Reset {
                        self.global.drain(..).for_each(|term| balance.toggle(table, term, self.side));
                        self.declarations_are_global = false;
                        // Solvers disagree on whether options outlast a reset, so its place counts.
                        settings.extend(self.has_settings.then_some(Id::NONE));
                    }
                }
                Action::SetOption(option, Effect::Scoping) => {
                    let value = pool.children(option).get(1);
                    self.declarations_are_global = value.is_some_and(|&value| pool.text(value) == b"true");
                }
                Action::SetOption(command, Effect::Meaning) | Action::Extension(command) => {
                    self.has_settings = true;
                    settings.push(self.terms[command.index()]);
                }
                Action::Query(query) => {
                    settings.push(self.terms[query.index()]);
                    return Some(settings);
                }
                Action::Declare(_) | Action::Datatypes(_) => {}
                Action::SetLogic(_) | Action::SetOption(_, Effect::None) | Action::Print(_) => {}
            }
        }
    }

    fn hold(&mut self, nodes: &[Id], is_global: bool, table: &Pool, balance: &mut Balance) {
        let mut pending: Vec<Id> = nodes.iter().map(|node| self.terms[node.index()]).collect();
        while let Some(term) = pending.pop() {
            if balance.holders[term.index()] & self.side != 0 {
                continue;
            }
            balance.toggle(table, term, self.side);
            if is_global {
                self.global.push(term);
            } else {
                self.scoped.push((self.level, term));
            }
            if is_conjunction(table, term) {
                pending.extend(table.children(term));
            }
        }
    }

    /// Takes back what came at `level` or above.
    fn release(&mut self, level: u32, table: &Pool, balance: &mut Balance) {
        while let Some((_, term)) = self.scoped.pop_if(|held| held.0 >= level) {
            balance.toggle(table, term, self.side);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Checks under a renaming given as `a=b c=d`, with the variables in their written order.
    fn verdict(first: &str, second: &str, renaming: &str) -> Result<(), Refutation> {
        let [a, b] = [first, second].map(|text| Problem::read(text.into()).unwrap());
        let find = |problem: &Problem, name: &str| {
            (0..).map(Id).find(|&node| problem.is_declared(node) && problem.name(node) == name).unwrap()
        };
        let pairs = renaming.split_whitespace().map(|pair| pair.split_once('=').unwrap());
        let symbols = pairs.map(|(from, to)| (find(&a, from), find(&b, to))).collect();
        check([&a, &b], &Witness { symbols, ..Witness::default() })
    }

    #[test]
    fn the_right_renaming_passes_and_wrong_ones_do_not() {
        let a = "(declare-const x Int) (declare-const y Int) (assert (and (< x y) (> x 0) true)) (check-sat)";
        let b = "(declare-const q Int) (declare-const p Int) (assert (< 0 p)) (assert (> q p)) (check-sat)";
        assert_eq!(verdict(a, b, "x=p y=q"), Ok(()));
        assert_eq!(verdict(a, b, "x=q y=p"), Err(Refutation::Assertions(1)));
        assert_eq!(verdict(a, b, "x=p"), Err(Refutation::Assertions(1)));
        assert_eq!(verdict(a, b, "x=p y=p"), Err(Refutation::NotInjective));
        assert_eq!(verdict(a, b, "x=p x=q"), Err(Refutation::NotInjective));
    }

    #[test]
    fn paired_symbols_must_be_declared_alike() {
        for (a, b, renaming) in [
            ("(declare-const x Int)", "(declare-const x Real)", "x=x"),
            ("(declare-sort U 0)", "(declare-datatype U ((u)))", "U=U"),
            ("(declare-datatype C ((r) (g)))", "(declare-datatype C ((r) (g) (b)))", "C=C r=r g=g"),
            ("(define-fun f ((a Int) (b Int)) Int a)", "(define-fun f ((a Int) (b Int)) Int b)", "f=f"),
            (
                "(declare-datatype P (par (A B) ((p (s A)))))",
                "(declare-datatype P (par (A B) ((p (s B)))))",
                "P=P p=p s=s",
            ),
        ] {
            assert_eq!(verdict(a, a, renaming), Ok(()));
            assert!(matches!(verdict(a, b, renaming), Err(Refutation::Declaration(..))), "{b}");
        }
    }

    #[test]
    fn bound_variables_are_never_confused() {
        let script = |body: &str| format!("(assert (forall ((x Int) (y Int)) (exists ((z Int)) {body}))) (check-sat)");
        let renamed = "(assert (forall ((z Int) (a Int)) (exists ((x Int)) (< z x)))) (check-sat)";
        assert_eq!(verdict(&script("(< x z)"), renamed, ""), Ok(()));
        for body in ["(< z x)", "(< x x)", "(< z z)", "(< x y)"] {
            assert_eq!(verdict(&script(body), renamed, ""), Err(Refutation::Assertions(1)), "{body}");
        }
    }

    #[test]
    fn each_query_sees_its_own_stack() {
        let recursive = "(push) (define-fun-rec f () Int (+ f 1)) (pop) (check-sat)";
        let global = format!("(set-option :global-declarations true) {recursive}");
        for (a, b, expected) in [
            ("(assert false) (push) (assert false) (pop) (check-sat)", "(assert false) (check-sat)", Ok(())),
            ("(push 2) (assert false) (pop 1) (check-sat)", "(check-sat) (assert false)", Ok(())),
            (
                "(push) (assert false) (check-sat) (pop) (check-sat)",
                "(assert false) (check-sat) (check-sat)",
                Err(Refutation::Assertions(2)),
            ),
            ("(assert false)", "(assert true)", Err(Refutation::Assertions(1))),
            ("(check-sat) (check-sat)", "(check-sat)", Err(Refutation::QueryCount)),
            ("(check-sat-assuming (false))", "(check-sat)", Err(Refutation::Query(1))),
            ("(set-option :encoding ascii) (check-sat)", "(check-sat)", Err(Refutation::Query(1))),
            (recursive, "(check-sat)", Ok(())),
            (&global, "(check-sat)", Err(Refutation::Assertions(1))),
        ] {
            assert_eq!(verdict(a, b, ""), expected, "{a}");
        }
    }
}
