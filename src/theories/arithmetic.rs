//! Which fragment of arithmetic a script stays within.

use crate::graph::Id;
use crate::term::ops::{self, Theory};
use crate::term::{BuiltinSort, Kind, LiteralClass, Pool, Sorts};

/// How a term is a constant number, if it is one.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Coefficient {
    No,
    Zero,
    Number,
    Ratio,
    /// Such as `(+ 1 2)`. The linear logics take only the kinds above, and z3 holds scripts to that.
    Computed,
}

impl Coefficient {
    fn is_literal(self) -> bool {
        !matches!(self, Coefficient::No | Coefficient::Computed)
    }
}

/// The fragments that the terms seen so far stay within.
pub struct Fragments {
    /// Terms are multiplied and divided only by constants.
    pub linear: bool,
    /// As in `QF_LIA` and `QF_LRA`: these constants are literal, and there is no `div`, `mod` or `abs`.
    pub coefficients_only: bool,
    /// As in `QF_IDL` and `QF_RDL`: every atom compares two constants, or their difference with a number.
    pub differences: bool,
    /// As in `QF_UFIDL`: only numerals are added and subtracted.
    pub offsets: bool,
    coefficients: Vec<Coefficient>,
}

/// Whether `node` is a number written without a point.
pub fn is_numeral(pool: &Pool, node: Id) -> bool {
    is_number(pool, node) && !pool.text(node).contains(&b'.')
}

fn is_number(pool: &Pool, node: Id) -> bool {
    let head = pool.head(node);
    head.kind == Kind::Literal && (head.tag == LiteralClass::Integer as u8 || head.tag == LiteralClass::Real as u8)
}

/// The operands of `node`, if it applies the operator `name`.
pub fn operands_of<'a>(pool: &'a Pool, node: Id, name: &str) -> Option<&'a [Id]> {
    let head = pool.head(node);
    (head.kind == Kind::Operator && ops::by_tag(head.tag).name == name).then(|| pool.children(node))
}

impl Fragments {
    pub fn new(nodes: usize) -> Fragments {
        Fragments {
            linear: true,
            coefficients_only: true,
            differences: true,
            offsets: true,
            coefficients: vec![Coefficient::No; nodes],
        }
    }

    /// Takes in a node, after its children.
    pub fn visit(&mut self, pool: &Pool, sorts: &Sorts, node: Id) {
        let (head, operands) = (pool.head(node), pool.children(node));
        let is_numeric = |term| {
            sorts
                .get(term)
                .is_some_and(|sort| pool.is_builtin(sort, BuiltinSort::Int) || pool.is_builtin(sort, BuiltinSort::Real))
        };
        self.coefficients[node.index()] = match head.kind {
            Kind::Literal if is_number(pool, node) => {
                if pool.text(node).iter().all(|byte| b"0.".contains(byte)) {
                    Coefficient::Zero
                } else {
                    Coefficient::Number
                }
            }
            Kind::Annotated | Kind::Body => self.coefficient(operands[0]),
            Kind::Defined => self.coefficient(operands[1]),
            Kind::Operator => {
                let op = ops::by_tag(head.tag);
                if self.differences
                    && (op.theory == Theory::Arithmetic || operands.last().is_some_and(|&last| is_numeric(last)))
                {
                    self.differences =
                        matches!(op.name, "-" | "+" | "/") || self.is_difference_atom(pool, op.name, operands);
                }
                if op.theory != Theory::Arithmetic {
                    return;
                }
                self.operator(op.name, operands)
            }
            // An argument can be any term, which the function's body might then compare.
            Kind::Apply => {
                self.differences &= !operands[1..].iter().any(|&argument| is_numeric(argument));
                Coefficient::No
            }
            _ => Coefficient::No,
        };
    }

    fn coefficient(&self, node: Id) -> Coefficient {
        self.coefficients[node.index()]
    }

    fn operator(&mut self, name: &str, operands: &[Id]) -> Coefficient {
        use Coefficient::{Computed, No, Number, Ratio, Zero};
        let kinds = operands.iter().map(|&operand| self.coefficients[operand.index()]);
        let count = |test: fn(Coefficient) -> bool| kinds.clone().filter(|&kind| test(kind)).count();
        let mut divisors = kinds.clone().skip(1);
        let (is_linear, is_admitted) = match name {
            "*" => (count(|kind| kind == No) <= 1, count(|kind| !kind.is_literal()) <= 1),
            "/" | "div" | "mod" => (
                divisors.clone().all(|kind| !matches!(kind, No | Zero)),
                name == "/" && divisors.all(|kind| matches!(kind, Number | Ratio)),
            ),
            "**" => (count(|kind| kind == No) == 0, false),
            _ => (true, name != "abs"),
        };
        self.linear &= is_linear;
        self.coefficients_only &= is_admitted;
        let kind = |place: usize| self.coefficients[operands[place].index()];
        self.offsets &= match (name, operands.len()) {
            ("+", 2) => kind(0).is_literal() || kind(1).is_literal(),
            ("-", count @ (1 | 2)) => kind(count - 1).is_literal(),
            _ => matches!(name, "<" | "<=" | ">" | ">="),
        };
        match (name, operands.len()) {
            ("-" | "to_real", 1) => kind(0),
            ("/", 2) if (kind(0), kind(1)) == (Zero, Number) => Zero,
            ("/", 2) if (kind(0), kind(1)) == (Number, Number) => Ratio,
            _ if count(|kind| kind == No) == 0 => Computed,
            _ => No,
        }
    }

    fn is_difference_atom(&self, pool: &Pool, name: &str, operands: &[Id]) -> bool {
        let is_constant = |term: Id| matches!(pool.kind(term), Kind::Function | Kind::Variable);
        // `QF_RDL` scales a difference by repeating both constants equally often.
        let repeats = |term: Id| match operands_of(pool, term, "+") {
            Some(all @ &[first, ..])
                if is_constant(first) && pool.is_builtin(pool.child(first, 0), BuiltinSort::Real) =>
            {
                all.iter().all(|&other| other == first).then_some(all.len())
            }
            _ => is_constant(term).then_some(1),
        };
        let &[left, right] = operands else { return false };
        matches!(name, "<" | "<=" | ">" | ">=" | "=" | "distinct")
            && match operands_of(pool, left, "-") {
                Some(&[x, y]) => {
                    self.coefficient(right).is_literal() && repeats(x).is_some() && repeats(x) == repeats(y)
                }
                _ => is_constant(left) && is_constant(right),
            }
    }
}
