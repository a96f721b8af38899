//! The one table of theory operators: signatures, commutativity and converses.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use crate::graph::Order;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Theory {
    Core,
    /// Integers or reals, as the operands are.
    Arithmetic,
    Arrays,
    BitVectors,
    FloatingPoint,
    Strings,
    HigherOrder,
    /// Not in the table: a solver's extension.
    Unknown,
}

/// What may stand in one place of a signature. `Bv`, `Fp`, `Num` and `Any` each mean one and the
/// same sort throughout a signature.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Slot {
    Bool,
    Int,
    Real,
    Str,
    Re,
    Rm,
    Bv,
    Fp,
    Num,
    Any,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Signature {
    Fixed(&'static [Slot], Slot),
    /// At least so many operands, all of one slot.
    Variadic(usize, Slot, Slot),
    Select,
    Store,
    Concat,
    Extract,
    Repeat,
    Extend,
    BvComp,
    /// From the given operands to a bit-vector as wide as the index.
    ToBitVector(&'static [Slot]),
    FloatOfBits,
    FloatConstant,
    ToFloat,
    UnsignedToFloat,
    MapApply,
    Unknown,
}

/// Which operands may be permuted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Symmetry {
    None,
    All,
    /// Only with two operands: a solver that takes more folds them from the left.
    Pair,
    AfterRoundingMode,
    /// Reversing the operands gives this other operator, which forms prefer.
    Converse(&'static str),
}

#[derive(Clone, Copy, Debug)]
pub struct Operator {
    pub name: &'static str,
    pub theory: Theory,
    pub signature: Signature,
    /// How many numerals index the name.
    pub indices: usize,
    symmetry: Symmetry,
}

impl Operator {
    pub const fn order(&self, operands: usize) -> Order {
        match self.symmetry {
            Symmetry::All => Order::Free,
            Symmetry::Pair if operands == 2 => Order::Free,
            Symmetry::AfterRoundingMode if operands == 3 => Order::FreeAfterFirst,
            _ => Order::Fixed,
        }
    }

    /// Whether forms write this operator as its converse.
    pub fn is_reversed(&self) -> bool {
        matches!(self.symmetry, Symmetry::Converse(_))
    }

    const fn with(self, symmetry: Symmetry) -> Operator {
        Operator { symmetry, ..self }
    }

    const fn commutative(self) -> Operator {
        self.with(Symmetry::All)
    }

    const fn reverses(self, preferred: &'static str) -> Operator {
        self.with(Symmetry::Converse(preferred))
    }

    const fn indexed(self, indices: usize) -> Operator {
        Operator { indices, ..self }
    }
}

const fn op(theory: Theory, name: &'static str, signature: Signature) -> Operator {
    Operator { name, theory, signature, indices: 0, symmetry: Symmetry::None }
}

/// A node's tag is a place in this table; 0 is an operator that is not in it.
#[rustfmt::skip]
const TABLE: &[Operator] = {
    use Signature::{Fixed, Variadic};
    use Slot::*;
    use Symmetry::{AfterRoundingMode, Pair};
    use Theory::{Arithmetic as ARITH, Arrays, BitVectors as BV, Core, FloatingPoint as FP, HigherOrder, Strings as STR};
    const COMPARE: Signature = Variadic(2, Num, Bool);
    const BV_UNARY: Signature = Fixed(&[Bv], Bv);
    const BV_BINARY: Signature = Fixed(&[Bv, Bv], Bv);
    const BV_MANY: Signature = Variadic(2, Bv, Bv);
    const BV_TEST: Signature = Fixed(&[Bv, Bv], Bool);
    const FP_ROUNDED: Signature = Fixed(&[Rm, Fp, Fp], Fp);
    const FP_COMPARE: Signature = Variadic(2, Fp, Bool);
    const FP_TEST: Signature = Fixed(&[Fp], Bool);
    const STR_TEST: Signature = Fixed(&[Str, Str], Bool);
    const RE_MANY: Signature = Variadic(2, Re, Re);
    const RE_UNARY: Signature = Fixed(&[Re], Re);
    &[
        op(Theory::Unknown, "", Signature::Unknown),
        op(Core, "true", Fixed(&[], Bool)),
        op(Core, "and", Variadic(1, Bool, Bool)).commutative(),
        op(Core, "false", Fixed(&[], Bool)),
        op(Core, "not", Fixed(&[Bool], Bool)),
        op(Core, "or", Variadic(1, Bool, Bool)).commutative(),
        op(Core, "xor", Variadic(2, Bool, Bool)).commutative(),
        op(Core, "=>", Variadic(2, Bool, Bool)),
        op(Core, "=", Variadic(2, Any, Bool)).commutative(),
        op(Core, "distinct", Variadic(2, Any, Bool)).commutative(),
        op(Core, "ite", Fixed(&[Bool, Any, Any], Any)),

        op(ARITH, "+", Variadic(1, Num, Num)).commutative(),
        op(ARITH, "*", Variadic(1, Num, Num)).commutative(),
        op(ARITH, "-", Variadic(1, Num, Num)),
        op(ARITH, "/", Variadic(2, Real, Real)),
        op(ARITH, "div", Variadic(2, Int, Int)),
        op(ARITH, "mod", Fixed(&[Int, Int], Int)),
        op(ARITH, "abs", Fixed(&[Num], Num)),
        op(ARITH, "**", Fixed(&[Int, Int], Int)),
        op(ARITH, "<", COMPARE),
        op(ARITH, "<=", COMPARE),
        op(ARITH, ">", COMPARE).reverses("<"),
        op(ARITH, ">=", COMPARE).reverses("<="),
        op(ARITH, "to_real", Fixed(&[Real], Real)),
        op(ARITH, "to_int", Fixed(&[Real], Int)),
        op(ARITH, "is_int", Fixed(&[Real], Bool)),
        op(ARITH, "divisible", Fixed(&[Int], Bool)).indexed(1),

        op(Arrays, "select", Signature::Select),
        op(Arrays, "store", Signature::Store),

        op(BV, "concat", Signature::Concat),
        op(BV, "extract", Signature::Extract).indexed(2),
        op(BV, "repeat", Signature::Repeat).indexed(1),
        op(BV, "zero_extend", Signature::Extend).indexed(1),
        op(BV, "sign_extend", Signature::Extend).indexed(1),
        op(BV, "rotate_left", BV_UNARY).indexed(1),
        op(BV, "rotate_right", BV_UNARY).indexed(1),
        op(BV, "bvnot", BV_UNARY),
        op(BV, "bvneg", BV_UNARY),
        op(BV, "bvand", BV_MANY).commutative(),
        op(BV, "bvor", BV_MANY).commutative(),
        op(BV, "bvxor", BV_MANY).commutative(),
        op(BV, "bvadd", BV_MANY).commutative(),
        op(BV, "bvmul", BV_MANY).commutative(),
        op(BV, "bvnand", BV_BINARY).with(Pair),
        op(BV, "bvnor", BV_BINARY).with(Pair),
        op(BV, "bvxnor", BV_MANY).with(Pair),
        op(BV, "bvcomp", Signature::BvComp).with(Pair),
        op(BV, "bvsub", BV_MANY),
        op(BV, "bvudiv", BV_BINARY),
        op(BV, "bvurem", BV_BINARY),
        op(BV, "bvsdiv", BV_BINARY),
        op(BV, "bvsrem", BV_BINARY),
        op(BV, "bvsmod", BV_BINARY),
        op(BV, "bvshl", BV_BINARY),
        op(BV, "bvlshr", BV_BINARY),
        op(BV, "bvashr", BV_BINARY),
        op(BV, "bvult", BV_TEST),
        op(BV, "bvule", BV_TEST),
        op(BV, "bvslt", BV_TEST),
        op(BV, "bvsle", BV_TEST),
        op(BV, "bvugt", BV_TEST).reverses("bvult"),
        op(BV, "bvuge", BV_TEST).reverses("bvule"),
        op(BV, "bvsgt", BV_TEST).reverses("bvslt"),
        op(BV, "bvsge", BV_TEST).reverses("bvsle"),
        op(BV, "bvnego", Fixed(&[Bv], Bool)),
        op(BV, "bvuaddo", BV_TEST).with(Pair),
        op(BV, "bvsaddo", BV_TEST).with(Pair),
        op(BV, "bvumulo", BV_TEST).with(Pair),
        op(BV, "bvsmulo", BV_TEST).with(Pair),
        op(BV, "bvusubo", BV_TEST),
        op(BV, "bvssubo", BV_TEST),
        op(BV, "bvsdivo", BV_TEST),
        op(BV, "ubv_to_int", Fixed(&[Bv], Int)),
        op(BV, "sbv_to_int", Fixed(&[Bv], Int)),
        op(BV, "bv2nat", Fixed(&[Bv], Int)),
        op(BV, "bv2int", Fixed(&[Bv], Int)),
        op(BV, "nat2bv", Signature::ToBitVector(&[Int])).indexed(1),
        op(BV, "int_to_bv", Signature::ToBitVector(&[Int])).indexed(1),
        op(BV, "int2bv", Signature::ToBitVector(&[Int])).indexed(1),

        op(FP, "RNE", Fixed(&[], Rm)),
        op(FP, "RNA", Fixed(&[], Rm)),
        op(FP, "RTP", Fixed(&[], Rm)),
        op(FP, "RTN", Fixed(&[], Rm)),
        op(FP, "RTZ", Fixed(&[], Rm)),
        op(FP, "fp", Signature::FloatOfBits),
        op(FP, "+oo", Signature::FloatConstant).indexed(2),
        op(FP, "-oo", Signature::FloatConstant).indexed(2),
        op(FP, "+zero", Signature::FloatConstant).indexed(2),
        op(FP, "-zero", Signature::FloatConstant).indexed(2),
        op(FP, "NaN", Signature::FloatConstant).indexed(2),
        op(FP, "fp.abs", Fixed(&[Fp], Fp)),
        op(FP, "fp.neg", Fixed(&[Fp], Fp)),
        op(FP, "fp.add", FP_ROUNDED).with(AfterRoundingMode),
        op(FP, "fp.mul", FP_ROUNDED).with(AfterRoundingMode),
        op(FP, "fp.sub", FP_ROUNDED),
        op(FP, "fp.div", FP_ROUNDED),
        op(FP, "fp.fma", Fixed(&[Rm, Fp, Fp, Fp], Fp)),
        op(FP, "fp.sqrt", Fixed(&[Rm, Fp], Fp)),
        op(FP, "fp.roundToIntegral", Fixed(&[Rm, Fp], Fp)),
        op(FP, "fp.rem", Fixed(&[Fp, Fp], Fp)),
        // Not commutative: on zeros of opposite sign the result is unspecified for each order.
        op(FP, "fp.min", Fixed(&[Fp, Fp], Fp)),
        op(FP, "fp.max", Fixed(&[Fp, Fp], Fp)),
        op(FP, "fp.eq", FP_COMPARE).commutative(),
        op(FP, "fp.lt", FP_COMPARE),
        op(FP, "fp.leq", FP_COMPARE),
        op(FP, "fp.gt", FP_COMPARE).reverses("fp.lt"),
        op(FP, "fp.geq", FP_COMPARE).reverses("fp.leq"),
        op(FP, "fp.isNormal", FP_TEST),
        op(FP, "fp.isSubnormal", FP_TEST),
        op(FP, "fp.isZero", FP_TEST),
        op(FP, "fp.isInfinite", FP_TEST),
        op(FP, "fp.isNaN", FP_TEST),
        op(FP, "fp.isNegative", FP_TEST),
        op(FP, "fp.isPositive", FP_TEST),
        op(FP, "to_fp", Signature::ToFloat).indexed(2),
        op(FP, "to_fp_unsigned", Signature::UnsignedToFloat).indexed(2),
        op(FP, "fp.to_ubv", Signature::ToBitVector(&[Rm, Fp])).indexed(1),
        op(FP, "fp.to_sbv", Signature::ToBitVector(&[Rm, Fp])).indexed(1),
        op(FP, "fp.to_real", Fixed(&[Fp], Real)),

        op(STR, "str.++", Variadic(2, Str, Str)),
        op(STR, "str.len", Fixed(&[Str], Int)),
        op(STR, "str.<", Variadic(2, Str, Bool)),
        op(STR, "str.<=", Variadic(2, Str, Bool)),
        op(STR, "str.at", Fixed(&[Str, Int], Str)),
        op(STR, "str.substr", Fixed(&[Str, Int, Int], Str)),
        op(STR, "str.prefixof", STR_TEST),
        op(STR, "str.suffixof", STR_TEST),
        op(STR, "str.contains", STR_TEST),
        op(STR, "str.indexof", Fixed(&[Str, Str, Int], Int)),
        op(STR, "str.replace", Fixed(&[Str, Str, Str], Str)),
        op(STR, "str.replace_all", Fixed(&[Str, Str, Str], Str)),
        op(STR, "str.replace_re", Fixed(&[Str, Re, Str], Str)),
        op(STR, "str.replace_re_all", Fixed(&[Str, Re, Str], Str)),
        op(STR, "str.is_digit", Fixed(&[Str], Bool)),
        op(STR, "str.to_code", Fixed(&[Str], Int)),
        op(STR, "str.from_code", Fixed(&[Int], Str)),
        op(STR, "str.to_int", Fixed(&[Str], Int)),
        op(STR, "str.from_int", Fixed(&[Int], Str)),
        op(STR, "str.to_re", Fixed(&[Str], Re)),
        op(STR, "str.in_re", Fixed(&[Str, Re], Bool)),
        op(STR, "re.none", Fixed(&[], Re)),
        op(STR, "re.all", Fixed(&[], Re)),
        op(STR, "re.allchar", Fixed(&[], Re)),
        op(STR, "re.++", RE_MANY),
        op(STR, "re.union", RE_MANY).commutative(),
        op(STR, "re.inter", RE_MANY).commutative(),
        op(STR, "re.diff", RE_MANY),
        op(STR, "re.*", RE_UNARY),
        op(STR, "re.+", RE_UNARY),
        op(STR, "re.opt", RE_UNARY),
        op(STR, "re.comp", RE_UNARY),
        op(STR, "re.range", Fixed(&[Str, Str], Re)),
        op(STR, "re.^", RE_UNARY).indexed(1),
        op(STR, "re.loop", RE_UNARY).indexed(2),

        op(HigherOrder, "@", Signature::MapApply),
    ]
};

pub const TRUE: u8 = 1;
pub const AND: u8 = 2;
pub const MINUS: u8 = 13;
pub const MAP_APPLY: u8 = TABLE.len() as u8 - 1;

/// Other names of operators in the table: the standard's long ones, and z3's.
const ALIASES: [(&str, &str); 7] = [
    ("roundNearestTiesToEven", "RNE"),
    ("roundNearestTiesToAway", "RNA"),
    ("roundTowardPositive", "RTP"),
    ("roundTowardNegative", "RTN"),
    ("roundTowardZero", "RTZ"),
    ("implies", "=>"),
    ("iff", "="),
];

/// Names that z3 or cvc5 define beyond the standard, and let a user overload. A name that ends
/// in a dot stands for all that start with it.
const SOLVER_NAMES: &str = "seq. set. bag. rel. table. tuple. ff. sep. str. re. int. char. fp. real. nullable. \
    ^ rem exp sin cos tan csc sec cot asin acos atan arcsin arccos arctan sinh cosh tanh sqrt pi euler if equiv \
    bvredor bvredand bvite bvultbv bvsltbv ext_rotate_left ext_rotate_right mkbv default const eqrange \
    bvumul_noovfl bvsmul_noovfl bvsmul_noudfl bvudiv_i bvsdiv_i bvurem_i bvsrem_i bvsmod_i to_ieee_bv \
    union intersection setminus complement subset pto wand sep tuple bag card choice witness root-obj \
    && ~ /0 ^0 div0 mod0 rem0 acosh asinh atanh arccsc arcsec arccot div_total mod_total /_total piand equals \
    if_then_else array-ext set-has-size bit0 bit1 bvudiv0 bvsdiv0 bvurem0 bvsrem0 bvsmod0";

/// Names that z3 or cvc5 define with indices, beside those in the table and the families above.
const INDEXED_NAMES: &str = "is update update-field map as-array array-ext at-most at-least pble pbge pbeq iand char \
    Char bit2bool to_fp_bv to_fp_fp to_fp_real to_fp_signed fmf.card fmf.combined_card bv2int int2bv case-def \
    recfun-num-rounds const";

/// z3's special relations, which it has only in a script without a logic.
const RELATIONS: &str = "partial-order linear-order piecewise-linear-order tree-order transitive-closure";

fn is_among(names: &str, name: &[u8]) -> bool {
    names.as_bytes().split(|&byte| byte == b' ').any(|known| known == name)
}

/// Whether a theory or a solver has an indexed identifier of this name.
pub fn takes_indices(name: &[u8]) -> bool {
    TAGS.get(name).is_some_and(|&tag| by_tag(tag).indices > 0)
        || name.contains(&b'.') && lookup(name, 1).is_some()
        || is_among(INDEXED_NAMES, name)
        || needs_no_logic(name)
        || matches!(name, [b'b', b'v', b'b', b'i', b'n', ..] | [b'b', b'v', b'h', b'e', b'x', ..])
        || matches!(name, [b'f', b'f', b'-' | b'0'..=b'9', ..])
}

pub fn needs_no_logic(name: &[u8]) -> bool {
    (name.ends_with(b"-order") || name.ends_with(b"-closure")) && is_among(RELATIONS, name)
}

static OPERATORS: &[Operator] = TABLE;

static TAGS: LazyLock<FxHashMap<&[u8], u8>> = LazyLock::new(|| {
    let mut tags: FxHashMap<&[u8], u8> = (0..).zip(TABLE).map(|(tag, op)| (op.name.as_bytes(), tag)).collect();
    for (alias, name) in ALIASES {
        tags.insert(alias.as_bytes(), tags[name.as_bytes()]);
    }
    for name in SOLVER_NAMES.split(' ') {
        tags.insert(name.as_bytes(), 0);
    }
    tags
});

#[inline]
pub fn by_tag(tag: u8) -> &'static Operator {
    &OPERATORS[tag as usize]
}

/// The tag of a name with so many indices: 0 for a known extension, `None` for any other name.
pub fn lookup(name: &[u8], indices: usize) -> Option<u8> {
    match TAGS.get(name) {
        Some(&tag) => Some(if by_tag(tag).indices == indices { tag } else { 0 }),
        None => TAGS.get(&name[..=name.iter().take(9).position(|&byte| byte == b'.')?]).copied(),
    }
}

/// What the reader needs of an operator at every use, worked out ahead.
#[derive(Clone, Copy)]
pub struct Notation {
    /// For two operands, for three, and for any other count.
    orders: [Order; 3],
    /// The tag that forms write: the converse's, with the operands reversed, or else this operator's own.
    pub preferred: u8,
    converse: Option<u8>,
    /// It is in the table and has no indices, so the table spells it.
    pub has_one_name: bool,
}

impl Notation {
    #[inline(always)]
    pub fn order(&self, operands: usize) -> Order {
        self.orders[operands.wrapping_sub(2).min(2)]
    }
}

static NOTATIONS: [Notation; 256] = {
    let mut notations =
        [Notation { orders: [Order::Fixed; 3], preferred: 0, converse: None, has_one_name: false }; 256];
    let mut tag = 1;
    while tag < TABLE.len() {
        let op = &TABLE[tag];
        notations[tag].orders = [op.order(2), op.order(3), op.order(4)];
        (notations[tag].preferred, notations[tag].has_one_name) = (tag as u8, op.indices == 0);
        if let Symmetry::Converse(name) = op.symmetry {
            let mut other = 1;
            while !TABLE[other].name.eq_ignore_ascii_case(name) {
                other += 1;
            }
            (notations[tag].preferred, notations[tag].converse) = (other as u8, Some(other as u8));
            notations[other].converse = Some(tag as u8);
        }
        tag += 1;
    }
    notations
};

#[inline(always)]
pub fn notation(tag: u8) -> &'static Notation {
    &NOTATIONS[tag as usize]
}

/// The operator that says the same of the reversed operands.
pub fn converse(tag: u8) -> Option<u8> {
    notation(tag).converse
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_find_their_rows() {
        assert_eq!([TRUE, AND, MINUS, MAP_APPLY].map(|tag| by_tag(tag).name), ["true", "and", "-", "@"]);
        for (tag, op) in (0..).zip(TABLE).skip(1) {
            assert_eq!(lookup(op.name.as_bytes(), op.indices), Some(tag), "{}", op.name);
        }
        assert_eq!(lookup(b"seq.len", 0), Some(0));
        assert_eq!(lookup(b"my.len", 0), None);
        assert_eq!(converse(lookup(b"bvult", 0).unwrap()), lookup(b"bvugt", 0));
    }
}
