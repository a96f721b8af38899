//! What a node is, apart from its children.

use super::atoms::AtomId;

/// What a node is. Each line gives the children, with `{..}` around those in free order.
/// [`Head::data`] is an atom unless the line says otherwise; for a symbol, its name in the source.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Kind {
    /// No children; the tag is a [`LiteralClass`].
    Literal,
    /// No children: a theory's or a solver's constant (the tag is its operator), or raw text.
    Text,
    /// `[operands]` of a theory's or a solver's operator, which the tag names.
    Operator,
    /// `[function, arguments..]`; no data.
    Apply,
    /// `[body, {variables}]`; no data.
    Forall,
    Exists,
    /// `[body, variables..]`; no data.
    Lambda,
    /// `[scrutinee, (constructor or "_", Case)..]`; no data.
    Match,
    /// `[term, Attribute..]`; no data.
    Annotated,
    /// `[body, {LetVariable}]`, only in verbatim reading; no data.
    Let,
    /// `[body, variables..]`; no data.
    Case,
    /// The body of a definition: `[body, variables..]`; no data.
    Body,
    /// A keyword and `[value]` or `[]`.
    Attribute,
    /// `[items]` in parentheses; no data.
    List,
    /// `(_ is C)` or `(as f S)`: the word `_` or `as`, and `[what follows]`.
    Identifier,
    /// A command other than a declaration or assertion: its name and `[arguments]`.
    Command,
    /// `[DatatypeDefinition or RecursiveDefinition..]`, or any bundle of roots; data is a number.
    Group,
    /// `[Datatype, {Constructor}]`; the tag is 1 for a codatatype; no data.
    DatatypeDefinition,
    /// `[Recursive, Body]`; no data.
    RecursiveDefinition,
    /// A theory's or a solver's sort with `[arguments]`; the tag is a [`BuiltinSort`].
    Sort,
    /// No children; data is the width.
    BitVecSort,
    /// `[SortSymbol or Datatype, arguments..]`; no data.
    SortApply,
    /// What `define-sort` names: `[sort, SortVariable..]`; no data.
    SortAlias,
    /// The functions that share a name: `[symbols]`; no data.
    Overloads,
    // The symbols. Each is a thing of its own, never merged with an equal-looking node.
    /// `[arity as Text]`.
    SortSymbol,
    /// From `declare-sort-parameter`; no children. The tag is 1 for `declare-type-var`, the only spelling that z3 takes.
    SortParameter,
    /// Bound by `par` or `define-sort`; no children.
    SortVariable,
    /// `[SortVariable..]`.
    Datatype,
    /// `[result sort, Selector..]`.
    Constructor,
    /// `[result sort, argument sort]`.
    Selector,
    /// `[result sort, argument sorts..]`; the tag is a [`Role`].
    Function,
    /// `[result sort, argument sorts..]`.
    Recursive,
    /// `[result sort, Body]`.
    Defined,
    /// From `:named`: `[term]`.
    Label,
    /// `[sort]`.
    Variable,
    /// `[value]`.
    LetVariable,
}

impl Kind {
    #[inline]
    pub fn is_symbol(self) -> bool {
        self >= Kind::SortSymbol
    }

    /// Whether this is a symbol with a signature: declared, defined, or part of a datatype.
    #[inline]
    pub fn is_function(self) -> bool {
        use Kind::*;
        matches!(self, Constructor | Selector | Function | Recursive | Defined)
    }

    /// Whether this is a term with parts, which cannot stand for a function as a name or a `lambda` does.
    #[inline]
    pub fn is_compound_term(self) -> bool {
        use Kind::*;
        matches!(self, Operator | Apply | Forall | Exists | Match | Annotated)
    }

    /// Whether the children are a body and then the variables bound in it.
    #[inline]
    pub fn is_binder(self) -> bool {
        matches!(self, Kind::Forall | Kind::Exists | Kind::Lambda | Kind::Case | Kind::Body)
    }

    #[inline]
    pub fn is_sort(self) -> bool {
        use Kind::*;
        matches!(self, Sort | BitVecSort | SortApply | SortSymbol | SortParameter | SortVariable | Datatype)
    }

    /// Whether data is an atom that is printed as it stands.
    #[inline]
    pub fn has_text(self) -> bool {
        use Kind::*;
        matches!(self, Literal | Text | Operator | Attribute | Identifier | Command | Sort)
    }
}

/// What a declared function is to z3's fixedpoint engine.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Plain,
    /// From `declare-rel`: it holds only where rules derive it.
    Relation,
    /// From `declare-var`: each rule quantifies over it.
    RuleVariable,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum LiteralClass {
    Integer,
    Real,
    BitVector,
    String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BuiltinSort {
    /// A solver's extension.
    Other,
    Bool,
    Int,
    Real,
    String,
    RegLan,
    RoundingMode,
    /// The text is `(_ FloatingPoint e s)`.
    Float,
    Array,
    Map,
}

impl BuiltinSort {
    pub const NAMED: [(BuiltinSort, &str); 8] = [
        (BuiltinSort::Bool, "Bool"),
        (BuiltinSort::Int, "Int"),
        (BuiltinSort::Real, "Real"),
        (BuiltinSort::String, "String"),
        (BuiltinSort::RegLan, "RegLan"),
        (BuiltinSort::RoundingMode, "RoundingMode"),
        (BuiltinSort::Array, "Array"),
        (BuiltinSort::Map, "->"),
    ];
}

/// A node without its children.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(align(8))]
pub struct Head {
    pub kind: Kind,
    pub tag: u8,
    pub data: u32,
}

impl Head {
    pub fn plain(kind: Kind) -> Head {
        Head { kind, tag: 0, data: 0 }
    }

    pub fn named(kind: Kind, atom: AtomId) -> Head {
        Head { kind, tag: 0, data: atom.0 }
    }

    #[inline]
    pub fn atom(self) -> AtomId {
        AtomId(self.data)
    }

    #[inline]
    pub fn bits(self) -> u64 {
        u64::from(self.data) << 16 | u64::from(self.tag) << 8 | self.kind as u64
    }
}
