//! The functions and sorts of the theories, and of z3 and cvc5.
//!
//! A function that is understood binds nothing, and its value depends on its operands alone.

use std::sync::LazyLock;

use rustc_hash::{FxHashMap, FxHashSet};

use super::tokens::is_symbol;

/// The sort of an application, as far as the checker needs it to tell overloaded names apart.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Range {
    Named(&'static str),
    /// That of the first operand.
    First,
    /// That of the last operand.
    Last,
    /// That of the operands, if they agree.
    Common,
    Branches,
    /// The last argument of the first operand's sort.
    Element,
    Unknown,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Symmetry {
    None,
    Commutative,
    /// With two operands only.
    Pair,
    /// The two operands after the rounding mode.
    Rounded,
    /// It is this operator with the operands reversed.
    Converse(&'static str),
}

#[derive(Clone, Copy)]
pub struct Operator {
    pub name: &'static str,
    pub range: Range,
    pub symmetry: Symmetry,
}

const OPERATORS: [(Range, Symmetry, &str); 20] = {
    use Range::{Branches, Common, Element, First, Last, Named, Unknown};
    use Symmetry::{Commutative, None, Pair, Rounded};
    [
        (Named("Bool"), Commutative, "and or xor = distinct fp.eq"),
        (Named("Bool"), Pair, "bvuaddo bvsaddo bvumulo bvsmulo"),
        (
            Named("Bool"),
            None,
            "true false not => < <= is_int bvult bvule bvslt bvsle bvnego bvusubo bvssubo bvsdivo bvumul_noovfl \
             bvsmul_noovfl bvsmul_noudfl fp.lt fp.leq fp.isNormal fp.isSubnormal fp.isZero fp.isInfinite fp.isNaN \
             fp.isNegative fp.isPositive str.< str.<= str.prefixof str.suffixof str.contains str.is_digit str.in_re \
             str.in.re seq.contains seq.prefixof seq.suffixof seq.in.re eqrange subset set.member set.subset \
             set.is_empty set.is_singleton set.all set.some bag.member bag.subbag bag.all bag.some nullable.is_null \
             nullable.is_some",
        ),
        (Common, Commutative, "+ * bvand bvor bvxor bvadd bvmul"),
        (Common, Pair, "bvnand bvnor bvxnor"),
        (Unknown, Pair, "bvcomp"),
        (
            Common,
            None,
            "- abs bvnot bvneg bvsub bvudiv bvurem bvsdiv bvsrem bvsmod bvshl bvlshr bvashr bvudiv_i bvurem_i bvsdiv_i \
             bvsrem_i bvsmod_i ext_rotate_left ext_rotate_right fp.abs fp.neg fp.rem fp.min fp.max str.++ seq.++ \
             union intersection setminus complement set.union set.inter set.minus bag.union_max bag.union_disjoint \
             bag.inter_min bag.difference_subtract bag.difference_remove bag.setof bag.duplicate_removal ff.add \
             ff.mul ff.neg ff.bitsum",
        ),
        (Last, Rounded, "fp.add fp.mul"),
        (Last, None, "fp.sub fp.div fp.fma fp.sqrt fp.roundToIntegral set.insert set.filter bag.filter"),
        (
            First,
            None,
            "store str.at str.substr str.replace str.replace_all str.replace_re str.replace_re_all str.update str.rev \
             str.to_lower str.to_upper seq.at seq.extract seq.replace seq.replace_all seq.update seq.rev",
        ),
        (Branches, None, "ite if bvite"),
        (Element, None, "select seq.nth set.choose bag.choose nullable.val"),
        (
            Named("Int"),
            None,
            "div mod rem div_total mod_total to_int int.pow2 int.log2 piand bv2nat bv2int ubv_to_int sbv_to_int str.len \
             str.indexof str.indexof_re str.to_code str.to_int str.to.int seq.len seq.indexof seq.last_indexof \
             set.card bag.card bag.count",
        ),
        (
            Named("Real"),
            None,
            "/ /_total to_real fp.to_real real.pi pi euler exp sqrt sin cos tan csc sec cot arcsin arccos arctan arccsc \
             arcsec arccot asin acos atan sinh cosh tanh asinh acosh atanh",
        ),
        (Named("String"), None, "str.from_code str.from_int int.to.str"),
        (Named("RegLan"), None, "str.to_re str.to.re re.range re.none re.nostr re.all re.allchar"),
        (Common, Commutative, "re.union re.inter"),
        (First, None, "re.++ re.* re.+ re.opt re.comp re.diff re.loop"),
        (Named("RoundingMode"), None, "RNE RNA RTP RTN RTZ"),
        (
            Unknown,
            None,
            "@ ^ ** concat bvredor bvredand bvultbv bvsltbv const default fp fp.to_ieee_bv to_ieee_bv re.empty seq.empty \
             seq.unit seq.to.re seq.map seq.mapi seq.foldl seq.foldli seq.fold_left seq.fold_lefti set.empty \
             set.singleton set.map set.fold bag bag.empty bag.map bag.fold bag.partition bag.from_set bag.to_set tuple \
             tuple.unit tuple.project rel.join rel.product rel.transpose rel.tclosure rel.iden rel.group table.product \
             table.group nullable.null nullable.some nullable.lift",
        ),
    ]
};

const CONVERSES: [(&str, &str); 8] = [
    (">", "<"),
    (">=", "<="),
    ("bvugt", "bvult"),
    ("bvuge", "bvule"),
    ("bvsgt", "bvslt"),
    ("bvsge", "bvsle"),
    ("fp.gt", "fp.lt"),
    ("fp.geq", "fp.leq"),
];

const SYNONYMS: [(&str, &str); 7] = [
    ("implies", "=>"),
    ("iff", "="),
    ("roundNearestTiesToEven", "RNE"),
    ("roundNearestTiesToAway", "RNA"),
    ("roundTowardPositive", "RTP"),
    ("roundTowardNegative", "RTN"),
    ("roundTowardZero", "RTZ"),
];

/// Understood with numerals as indices.
const INDEXED: &str = "extract repeat zero_extend sign_extend rotate_left rotate_right int2bv nat2bv int_to_bv bit2bool \
    divisible iand +oo -oo +zero -zero NaN to_fp to_fp_unsigned fp.to_ubv fp.to_sbv re.^ re.loop at-most at-least pble \
    pbge pbeq tuple.select tuple.update tuple.project rel.project rel.group rel.aggr rel.table_join table.project \
    table.aggr table.join table.group";

/// Understood with a function as the index.
const INDEXED_BY_FUNCTION: &str = "is map as-array update update-field";

/// The operators that stand without operands.
const CONSTANTS: &str = "true false RNE RNA RTP RTN RTZ re.none re.nostr re.all re.allchar re.empty real.pi pi euler \
    seq.empty set.empty bag.empty tuple tuple.unit nullable.null";

/// A solver gives these a meaning that the checker does not know. A name that ends in a dot stands
/// for all that start with it and need no bars.
const FOREIGN: &str = "&& || ~ /0 ^0 div0 mod0 rem0 equals equiv if_then_else bit0 bit1 mkbv bvsdiv0 bvsmod0 bvsrem0 \
    bvudiv0 bvurem0 array-ext set-has-size card choice lambda root-obj sep pto wand partial-order linear-order \
    tree-order piecewise-linear-order transitive-closure char case-def recfun-num-rounds to_fp_bv to_fp_fp to_fp_real to_fp_signed \
    str. seq. re. char. fp. int. real. set. bag. rel. table. \
    tuple. nullable. ff. sep. fmf.";

/// Under `ALL` or no logic, z3 5 takes these for its own on numbers even where a script declares them.
const TRANSCENDENTAL: &str = "sin cos tan asin acos atan atan2 sinh cosh tanh asinh acosh atanh exp log ln";

const FOREIGN_SORTS: &str = "Char FiniteSet List Proof StringSequence Unicode bool bv";

/// Sorts, each with a family. Sorts of two families are different for every solver, and never converted.
const SORTS: [(&str, &str); 20] = [
    ("Bool", "number"),
    ("Int", "number"),
    ("Real", "number"),
    ("BitVec", "bits"),
    ("FloatingPoint", "float"),
    ("RoundingMode", "rounding"),
    ("FiniteField", "field"),
    ("String", "sequence"),
    ("Seq", "sequence"),
    ("RegLan", "language"),
    ("RegEx", "language"),
    ("Array", "map"),
    ("->", "map"),
    ("Set", "map"),
    ("Relation", "map"),
    ("Bag", "bag"),
    ("Table", "bag"),
    ("Tuple", "tuple"),
    ("UnitTuple", "tuple"),
    ("Nullable", "nullable"),
];

pub fn operator(name: &[u8]) -> Option<&'static Operator> {
    static BY_NAME: LazyLock<FxHashMap<&[u8], Operator>> = LazyLock::new(|| {
        let mut by_name = FxHashMap::default();
        for (range, symmetry, names) in OPERATORS {
            by_name.extend(names.split(' ').map(|name| (name.as_bytes(), Operator { name, range, symmetry })));
        }
        for (name, other) in CONVERSES {
            let operator = Operator { name, range: Range::Named("Bool"), symmetry: Symmetry::Converse(other) };
            by_name.insert(name.as_bytes(), operator);
        }
        for (synonym, name) in SYNONYMS {
            by_name.insert(synonym.as_bytes(), by_name[name.as_bytes()]);
        }
        by_name
    });
    BY_NAME.get(name)
}

/// The entry of a list with blanks that spells `name`.
pub fn listed(list: &'static str, name: &[u8]) -> Option<&'static str> {
    list.split(' ').find(|entry| entry.as_bytes() == name)
}

pub fn indexed(name: &[u8]) -> Option<&'static str> {
    listed(INDEXED, name)
}

pub fn indexed_by_function(name: &[u8]) -> Option<&'static str> {
    listed(INDEXED_BY_FUNCTION, name)
}

pub fn is_constant(name: &str) -> bool {
    listed(CONSTANTS, name.as_bytes()).is_some()
}

/// Whether every logic has the name.
pub fn is_core(name: &[u8]) -> bool {
    matches!(name, b"true" | b"false" | b"not" | b"=>" | b"and" | b"or" | b"xor" | b"=" | b"distinct" | b"ite")
}

/// Whether the checker understands a function or sort of this name where no script declares it.
pub fn knows(name: &[u8]) -> bool {
    operator(name).is_some() || indexed(name).or(indexed_by_function(name)).is_some() || sort(name).is_some()
}

/// Whether a solver may have a sort of this name.
pub fn is_sort(name: &[u8]) -> bool {
    sort(name).is_some() || float_format(name).is_some() || listed(FOREIGN_SORTS, name).is_some()
}

/// Whether a solver may take the name for its own where no declaration fits.
pub fn is_builtin(name: &[u8]) -> bool {
    static OTHERS: LazyLock<FxHashSet<&[u8]>> = LazyLock::new(|| {
        [FOREIGN, INDEXED, INDEXED_BY_FUNCTION].iter().flat_map(|list| list.split(' ')).map(str::as_bytes).collect()
    });
    let family = name.split_inclusive(|&byte| byte == b'.').next().unwrap_or(name);
    operator(name).is_some() || OTHERS.contains(name) || OTHERS.contains(family) && is_symbol(name)
}

pub fn is_transcendental(name: &[u8]) -> bool {
    static NAMES: LazyLock<FxHashSet<&[u8]>> = LazyLock::new(|| TRANSCENDENTAL.split(' ').map(str::as_bytes).collect());
    NAMES.contains(name)
}

/// Before version 2.6 of the standard, these were unspecified for a divisor of zero.
pub fn divides_bits(name: &str) -> bool {
    matches!(name, "bvudiv" | "bvurem" | "bvsdiv" | "bvsrem" | "bvsmod")
}

/// The name and family of a theory's sort.
pub fn sort(name: &[u8]) -> Option<(&'static str, &'static str)> {
    SORTS.into_iter().find(|sort| sort.0.as_bytes() == name)
}

/// The bits of the exponent and of the significand.
pub fn float_format(name: &[u8]) -> Option<[u32; 2]> {
    match name {
        b"Float16" => Some([5, 11]),
        b"Float32" => Some([8, 24]),
        b"Float64" => Some([11, 53]),
        b"Float128" => Some([15, 113]),
        _ => None,
    }
}
