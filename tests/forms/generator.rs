//! Random problems, and random ways to write one down.

use std::rc::Rc;

use fastrand::Rng;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
enum Sort {
    Bool,
    Int,
    Byte,
    Thing,
    List,
}

const SORTS: [Sort; 5] = [Sort::Bool, Sort::Int, Sort::Byte, Sort::Thing, Sort::List];

// The numbers of the names that every problem declares. Constants follow, then variables.
const THING: usize = 0;
const LIST: usize = 1;
const NIL: usize = 2;
const CONS: usize = 3;
const HEAD: usize = 4;
const TAIL: usize = 5;
const RELATION: usize = 6;
const SUCCESSOR: usize = 7;
const TWICE: usize = 8;
const CONSTANTS: usize = 9;
const NAMES: usize = 400;

enum Term {
    Name(usize),
    Integer(u8),
    Byte(u8),
    Ordered(&'static str, Vec<Rc<Term>>),
    Commutative(&'static str, Vec<Rc<Term>>),
    /// An operator and its converse.
    Comparison([&'static str; 2], Vec<Rc<Term>>),
    Call(usize, Vec<Rc<Term>>),
    Quantified(&'static str, Vec<(usize, Sort)>, Rc<Term>),
    /// The list, the empty case, the two variables and the other case.
    Match(Rc<Term>, Rc<Term>, [usize; 2], Rc<Term>),
}

/// A script without its notation: runs of assertions, each followed by a command.
pub struct Problem {
    constants: Vec<Sort>,
    runs: Vec<(Vec<Rc<Term>>, &'static str)>,
}

struct Inventor<'a> {
    random: &'a mut Rng,
    /// The terms that are in scope, for reuse.
    known: Vec<(Sort, Rc<Term>)>,
    next_name: usize,
}

impl Problem {
    pub fn random(random: &mut Rng) -> Problem {
        let copies = random.usize(1..4);
        let constants = SORTS.repeat(copies);
        let known = constants.iter().zip(CONSTANTS..).map(|(&sort, name)| (sort, Rc::new(Term::Name(name)))).collect();
        let commands: &[&str] = match random.u8(..3) {
            0 => &["(push 1)", "(check-sat)", "(check-sat) (pop 1)", "(check-sat)"],
            _ => &["(check-sat)"],
        };
        let mut inventor = Inventor { random, known, next_name: CONSTANTS + constants.len() };
        let mut run = |command| {
            let (count, depth) = (inventor.random.usize(1..5), inventor.random.usize(1..5));
            ((0..count).map(|_| inventor.term(Sort::Bool, depth)).collect(), command)
        };
        Problem { constants, runs: commands.iter().map(|&command| run(command)).collect() }
    }

    /// Writes the script with random names, order and notation. With `pads`, it also varies in
    /// what only the equisat form ignores.
    pub fn write(&self, random: &mut Rng, pads: bool) -> String {
        let mut names: Vec<usize> = (0..NAMES).collect();
        random.shuffle(&mut names);
        Writer { random, names, pads, bound: Vec::new(), fresh: 0 }.script(self)
    }
}

impl Inventor<'_> {
    fn terms(&mut self, sort: Sort, count: usize, depth: usize) -> Vec<Rc<Term>> {
        (0..count).map(|_| self.term(sort, depth)).collect()
    }

    fn term(&mut self, sort: Sort, depth: usize) -> Rc<Term> {
        if depth == 0 || self.random.u8(..5) == 0 {
            let fitting: Vec<_> = self.known.iter().filter(|known| known.0 == sort).collect();
            let recent = fitting.len().saturating_sub(if self.random.bool() { 3 } else { usize::MAX });
            return fitting[self.random.usize(recent..fitting.len())].1.clone();
        }
        let (depth, many, any) = (depth - 1, self.random.usize(2..4), SORTS[self.random.usize(..SORTS.len())]);
        let can_bind = self.next_name + 3 < NAMES;
        let term = Rc::new(match (sort, self.random.u8(..10)) {
            (_, 0) => Term::Ordered("ite", [self.terms(Sort::Bool, 1, depth), self.terms(sort, 2, depth)].concat()),
            (Sort::Bool, 1 | 2) if can_bind => {
                let variables = self.variables(&[any, Sort::Thing, any][..many]);
                let body = self.under(&variables, Sort::Bool, depth);
                Term::Quantified(if self.random.bool() { "forall" } else { "exists" }, variables, body)
            }
            (_, 1) if can_bind => {
                let (list, empty) = (self.term(Sort::List, depth), self.term(sort, depth));
                let variables = self.variables(&[Sort::Int, Sort::List]);
                Term::Match(list, empty, [variables[0].0, variables[1].0], self.under(&variables, sort, depth))
            }
            (Sort::Bool, 3) => Term::Ordered("=>", self.terms(sort, 2, depth)),
            (Sort::Bool, 4) => Term::Commutative(self.pick(["=", "distinct"]), self.terms(any, many, depth)),
            (Sort::Bool, 5) => {
                Term::Comparison(self.pick([["<", ">"], ["<=", ">="]]), self.terms(Sort::Int, many, depth))
            }
            (Sort::Bool, 6) => Term::Comparison(["bvult", "bvugt"], self.terms(Sort::Byte, 2, depth)),
            (Sort::Bool, 7) => Term::Call(RELATION, self.terms(Sort::Thing, 2, depth)),
            (Sort::Bool, _) => Term::Commutative(self.pick(["and", "or", "xor"]), self.terms(sort, many, depth)),
            (Sort::Int, ..=3) => Term::Integer(self.random.u8(..3)),
            (Sort::Int, 4) => Term::Call(HEAD, self.terms(Sort::List, 1, depth)),
            (Sort::Int, 5) => Term::Call(TWICE, self.terms(sort, 2, depth)),
            (Sort::Int, 6) => Term::Ordered("-", self.terms(sort, 2, depth)),
            (Sort::Int, _) => Term::Commutative("+", self.terms(sort, many, depth)),
            (Sort::Byte, ..=4) => Term::Byte(self.random.u8(..) & 0x81),
            (Sort::Byte, _) => Term::Commutative(self.pick(["bvadd", "bvxnor", "bvand"]), self.terms(sort, 2, depth)),
            (Sort::Thing, _) => Term::Call(SUCCESSOR, self.terms(sort, 1, depth)),
            (Sort::List, ..=3) => Term::Name(NIL),
            (Sort::List, ..=5) => Term::Call(TAIL, self.terms(sort, 1, depth)),
            (Sort::List, _) => Term::Call(CONS, vec![self.term(Sort::Int, depth), self.term(sort, depth)]),
        });
        self.known.push((sort, term.clone()));
        term
    }

    fn pick<T: Copy, const N: usize>(&mut self, choices: [T; N]) -> T {
        choices[self.random.usize(..N)]
    }

    fn variables(&mut self, sorts: &[Sort]) -> Vec<(usize, Sort)> {
        self.next_name += sorts.len();
        (self.next_name - sorts.len()..).zip(sorts.iter().copied()).collect()
    }

    fn under(&mut self, variables: &[(usize, Sort)], sort: Sort, depth: usize) -> Rc<Term> {
        let mark = self.known.len();
        self.known.extend(variables.iter().map(|&(name, sort)| (sort, Rc::new(Term::Name(name)))));
        let body = self.term(sort, depth + 1);
        self.known.truncate(mark);
        body
    }
}

struct Writer<'a> {
    random: &'a mut Rng,
    names: Vec<usize>,
    pads: bool,
    /// The terms that a `let` around this point has named.
    bound: Vec<(Rc<Term>, String)>,
    fresh: usize,
}

impl Writer<'_> {
    fn name(&mut self, name: usize) -> String {
        let bar = if self.random.u8(..4) == 0 { "|" } else { "" };
        format!("{bar}{}{}{bar}", ["x", "t", "v"][self.names[name] % 3], self.names[name] / 3)
    }

    fn sort(&mut self, sort: Sort) -> String {
        match sort {
            Sort::Bool | Sort::Int => format!("{sort:?}"),
            Sort::Byte => if self.random.bool() { "Octet" } else { "(_ BitVec 8)" }.into(),
            Sort::Thing => self.name(THING),
            Sort::List => self.name(LIST),
        }
    }

    fn shuffled(&mut self, mut parts: Vec<String>) -> String {
        self.random.shuffle(&mut parts);
        parts.join(if self.random.u8(..8) == 0 { " ; (comment\r\n\t" } else { " " })
    }

    fn script(&mut self, problem: &Problem) -> String {
        let [thing, list, nil, cons, head, tail, relation, successor, twice] =
            std::array::from_fn(|name| self.name(name));
        let constructors = self.shuffled(vec![format!("({nil})"), format!("({cons} ({head} Int) ({tail} {list}))")]);
        let sorts = self.shuffled(vec![
            format!("(declare-sort {thing} 0)"),
            format!("(declare-datatype {list} ({constructors}))"),
            "(define-sort Octet () (_ BitVec 8))".into(),
        ]);
        let mut functions = vec![
            format!("(declare-fun {relation} ({thing} {thing}) Bool)"),
            format!("(declare-fun {successor} ({thing}) {thing})"),
            format!(
                "(define-fun {twice} ((a Int) (b Int)) Int (- ({}) b))",
                if self.random.bool() { "* 2 a" } else { "* a 2" }
            ),
        ];
        for (&sort, name) in problem.constants.iter().zip(CONSTANTS..) {
            let (name, sort) = (self.name(name), self.sort(sort));
            functions.push(if self.random.bool() {
                format!("(declare-const {name} {sort})")
            } else {
                format!("(declare-fun {name} () {sort})")
            });
        }
        functions.extend((self.pads && self.random.bool()).then(|| "(declare-const idle Real)".into()));
        let mut script = format!("(set-logic ALL) {sorts} {}", self.shuffled(functions));
        for (terms, command) in &problem.runs {
            let mut assertions: Vec<String> = terms.iter().map(|term| self.term(term)).collect();
            if self.pads {
                let repeat = self.term(&terms[0]);
                assertions.extend([repeat, "true".into()].into_iter().filter(|_| self.random.bool()));
                let joined = assertions.split_off(self.random.usize(..assertions.len()));
                assertions.push(format!("(and true {})", self.shuffled(joined)));
            }
            let assertions = assertions.iter().map(|term| self.assertion(term)).collect();
            script += &format!("\n{} {command}", self.shuffled(assertions));
        }
        script
    }

    fn assertion(&mut self, term: &str) -> String {
        self.fresh += 1;
        match self.random.u8(..4) {
            0 if self.pads => format!("(define-fun fact{0} () Bool {term}) (assert fact{0})", self.fresh),
            1 if self.pads => format!("(assert (! {term} :named label{}))", self.fresh),
            _ => format!("(assert {term})"),
        }
    }

    fn terms(&mut self, terms: &[Rc<Term>]) -> Vec<String> {
        terms.iter().map(|term| self.term(term)).collect()
    }

    fn term(&mut self, term: &Rc<Term>) -> String {
        if let Some((_, name)) = self.bound.iter().find(|bound| Rc::ptr_eq(&bound.0, term))
            && self.random.u8(..4) > 0
        {
            return name.clone();
        }
        if let Term::Ordered(_, operands) | Term::Commutative(_, operands) = &**term
            && self.random.u8(..3) == 0
        {
            self.fresh += 1;
            let (name, value) = (format!("shared{}", self.fresh), self.term(&operands[0]));
            self.bound.push((operands[0].clone(), name.clone()));
            let body = self.plain(term);
            self.bound.pop();
            return format!("(let (({name} {value})) {body})");
        }
        self.plain(term)
    }

    fn plain(&mut self, term: &Term) -> String {
        match term {
            Term::Name(name) => self.name(*name),
            Term::Integer(value) => value.to_string(),
            Term::Byte(value) => match self.random.u8(..3) {
                0 => format!("#x{value:02X}"),
                1 => format!("#b{value:08b}"),
                _ => format!("(_ bv{value} 8)"),
            },
            Term::Ordered(operator, operands) => format!("({operator} {})", self.terms(operands).join(" ")),
            Term::Call(function, arguments) => {
                format!("({} {})", self.name(*function), self.terms(arguments).join(" "))
            }
            Term::Commutative(operator, operands) => {
                let operands = self.terms(operands);
                format!("({operator} {})", self.shuffled(operands))
            }
            Term::Comparison(operators, operands) => {
                let (mut operands, flips) = (self.terms(operands), self.random.bool());
                if flips {
                    operands.reverse();
                }
                format!("({} {})", operators[usize::from(flips)], operands.join(" "))
            }
            Term::Quantified(quantifier, variables, body) => {
                let variables = variables
                    .iter()
                    .map(|&(name, sort)| format!("({} {})", self.name(name), self.sort(sort)))
                    .collect();
                format!("({quantifier} ({}) {})", self.shuffled(variables), self.term(body))
            }
            Term::Match(list, empty, [head, tail], other) => {
                let [nil, cons, head, tail] = [NIL, CONS, *head, *tail].map(|name| self.name(name));
                let [list, empty, other] = [list, empty, other].map(|term| self.term(term));
                format!("(match {list} (({nil} {empty}) (({cons} {head} {tail}) {other})))")
            }
        }
    }
}
