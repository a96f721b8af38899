use super::profile;

const DECLARATIONS: &str = "(declare-sort U 0) (declare-const p Bool) (declare-const i Int) (declare-const r Real) \
    (declare-const u U) (declare-const a (Array Int Real)) (declare-const b (_ BitVec 8)) (declare-const x Float32) \
    (declare-const s String) (declare-fun f (Real U) Int) (declare-const m (-> Int Bool Int)) \
    (declare-datatype List (par (T) ((nil) (cons (head T) (tail (List T)))))) (declare-const l (List Int))";

fn with(command: &str) -> super::Profile {
    profile(&format!("{DECLARATIONS}\n{command}"))
}

#[test]
fn each_theory_accepts_its_own_terms() {
    for formula in [
        "(=> (xor p true) (distinct u u u) (ite p p false))",
        "(< (div i 2 3) (mod (abs i) 2) (to_int r) (f 1.5 u))",
        "(and (is_int (/ i 2)) (= r (+ i 0.5) (to_real i)) ((_ divisible 3) i))",
        "(= a (store a i (select a 0)))",
        "(= ((_ extract 11 4) (concat b b)) ((_ zero_extend 7) (bvcomp b #x0f)) ((_ repeat 2) (_ bv3 4)))",
        "(= (ubv_to_int ((_ int_to_bv 8) i)) (bv2nat ((_ rotate_left 3) b)))",
        "(fp.lt (fp.fma RNE x x x) ((_ to_fp 8 24) RTZ r) (fp #b0 b (_ bv0 23)) (_ +oo 8 24))",
        "(= ((_ fp.to_ubv 8) RNE ((_ to_fp 5 11) (concat b b))) b)",
        "(str.in_re (str.substr s 0 (str.len s)) ((_ re.loop 1 2) (re.union re.allchar (re.range \"a\" \"z\"))))",
        "(and ((_ is cons) l) (= (tail l) (cons (head l) (as nil (List Int)))))",
        "(= i (match l ((nil 0) ((cons h t) h))) (match l (((cons h t) h) (other (head other)))))",
        "(= (@ m i p) (@ (@ m 1) p) (@ (lambda ((y Int)) (+ y 1)) 2))",
        "(forall ((i Bool)) (exists ((p Int)) (! (and i (> p 0)) :pattern ((select a p)))))",
    ] {
        let profile = with(&format!("(assert {formula})"));
        assert_eq!((profile.error, profile.well_sorted), (None, Some(true)), "{formula}");
    }
}

/// `^` marks where the error must be placed.
#[test]
fn each_theory_rejects_ill_sorted_terms_at_their_position() {
    for (command, cause) in [
        ("^(assert i)", "has sort Int, but Bool is needed"),
        ("^(check-sat-assuming (p u))", "has sort U, but Bool"),
        ("(assert (or p ^(not i)))", "operand 1 of `not`"),
        ("(assert ^(= p i))", "operand 2 of `=`"),
        ("(assert ^(not p p))", "is 2, but it needs 1"),
        ("(assert ^(= p and))", "operands of `and` is 0"),
        ("(assert ^(forall ((y Int)) y))", "the body of a quantifier"),
        ("(assert (let ((unused ^(not i))) p))", "operand 1 of `not`"),
        ("(assert (< ^(+ i p) 0))", "Int or Real is needed"),
        ("(assert (< ^(+ i) 0))", "at least two operands"),
        ("(assert (< ^(mod r 2) 0))", "has sort Real, but Int"),
        ("(assert (< ^(/ r s) 0.0))", "has sort String, but Real"),
        ("(assert (< ^(ite p i r) 0.0))", "has sort Int, but Real"),
        ("(assert (< ^(f i u) 0))", "has sort Int, but Real"),
        ("(assert (< ^(f r r) 0))", "argument 2 of `f`"),
        ("(assert (< ^(as r Int) 0))", "has sort Real, but Int"),
        ("^(define-fun g () Real 1)", "the body of `g`"),
        ("^(define-fun-rec g ((y Int)) Bool y)", "the body of `g`"),
        ("(assert (= r ^(select a p)))", "the index"),
        ("(assert (= a ^(store a 0 p)))", "the stored element"),
        ("(assert (= r ^(select i 0)))", "an array is needed"),
        ("(assert (= b ^(bvadd b #x1)))", "(_ BitVec 4), but (_ BitVec 8)"),
        ("(assert (= b ^((_ extract 8 1) b)))", "not a range"),
        ("(assert ^(= b (concat b b)))", "(_ BitVec 16)"),
        ("(assert (= x ^(fp.add x x x)))", "RoundingMode is needed"),
        ("(assert ^(fp.lt x (_ NaN 11 53)))", "(_ FloatingPoint 11 53)"),
        ("(assert (= x ^((_ to_fp 8 24) b)))", "32 bits"),
        ("(assert (= s ^(str.++ s i)))", "String is needed"),
        ("(assert ^(str.in_re s s))", "RegLan is needed"),
        ("(assert (= l ^(cons p l)))", "argument 2 of `cons`"),
        ("(assert (= i ^(head i)))", "argument 1 of `head`"),
        ("(assert ^((_ is nil) i))", "a tester"),
        ("(assert (= i ^((as cons Int) i l)))", "this qualified application"),
        ("(declare-datatype D ((d))) (assert (= i ^(as d Int)))", "`d` has sort D"),
        ("(assert ^(match l ((nil p) ((cons h t) h))))", "differ in sort"),
        ("(assert ^(match l ((nil p))))", "no case for `cons`"),
        ("(assert (= i ^(@ m p p)))", "argument 1 of `m` has sort Bool"),
        ("(assert ^(@ i i))", "applied as a function"),
        ("(assert ^(= m (lambda ((y Int)) y)))", "operand 2 of `=`"),
    ] {
        let profile = with(&command.replace('^', ""));
        let error = profile.error.unwrap_or_else(|| panic!("{command} was accepted"));
        assert_eq!((error.line, Some(error.column as usize - 1)), (2, command.find('^')), "{command}: {error}");
        assert!(error.message.contains(cause), "{command}: {error}");
        assert_eq!(profile.well_sorted, Some(false));
    }
}

#[test]
fn extensions_are_unknown_and_hide_no_other_error() {
    let extended = with("(declare-const q (Seq Int)) (assert (= (+ 1 (seq.len q)) (str.len q) (sin r)))");
    assert_eq!((extended.error, extended.well_sorted), (None, None));
    assert_eq!(extended.extensions, ["Seq", "seq.len", "sin"]);
    assert_eq!(with("(assert (= a ((as const (Array Int Real)) 0.0)))").extensions, ["const"]);
    assert_eq!(with("(assert (and (< (sin r) 1.0) i))").well_sorted, Some(false));
}

#[test]
fn polymorphic_functions_are_instantiated() {
    let declarations = "(declare-sort-parameter A) (declare-fun first (A A) A)";
    assert_eq!(with(&format!("{declarations} (assert (first p (= i (first i 1))))")).well_sorted, Some(true));
    assert_eq!(with(&format!("{declarations} (assert (first p i))")).well_sorted, Some(false));
}

#[test]
fn depth_needs_no_stack() {
    let depth = 100_000;
    let deep = with(&format!("(assert (= l {}l{}))", "(cons i ".repeat(depth), ")".repeat(depth)));
    assert_eq!(deep.combination.unwrap().polite, 1);
}
