use super::{Degree, Fit, Theory, profile};

const INTS: &str = "(declare-const x Int) (declare-const y Int)";
const REALS: &str = "(declare-const x Real) (declare-const y Real)";

#[test]
fn the_narrowest_logic_has_just_what_is_used() {
    for (declarations, rest, narrowest) in [
        ("(declare-const p Bool)", "(assert p)", "QF_UF"),
        (INTS, "(assert (and (< (- x y) (- 3)) (distinct x y)))", "QF_IDL"),
        (REALS, "(assert (< (- (+ x x) (+ y y)) (/ 1 3)))", "QF_RDL"),
        (INTS, "(assert (< (- (+ x x) (+ y y)) 1))", "QF_LIA"),
        (INTS, "(assert (< x 3))", "QF_LIA"),
        (INTS, "(define-const c Int (- 2)) (assert (< (* c (+ x y)) 3))", "QF_LIA"),
        (INTS, "(assert (< (* x y) 3))", "QF_NIA"),
        (INTS, "(assert (= (mod x 2) y))", "QF_NIA"),
        (INTS, "(assert (= (* (+ 1 2) x) y))", "QF_NIA"),
        (INTS, "(assert (= (** x 2) y))", "QF_EIA"),
        (INTS, "(declare-fun f (Int) Int) (assert (< (f (+ x 1)) y))", "QF_UFIDL"),
        (INTS, "(declare-fun f (Int) Int) (assert (< (f (+ x y)) y))", "QF_UFLIA"),
        (INTS, "(assert (forall ((z Int)) (< x z)))", "LIA"),
        ("(declare-datatype D ((d)))", "(define-fun-rec f ((z Int)) D (f z))", "UFDTLIA"),
        (INTS, "(assert (< (to_real x) 0.5))", "QF_LIRA"),
        (REALS, "(assert (< (* (/ 1 3) x) (/ y 2) 1))", "QF_LRA"),
        (REALS, "(assert (< (/ 1 x) y))", "QF_NRA"),
        (REALS, "(assert (< (/ x 0.0) y))", "QF_NRA"),
        ("", "(assert (distinct 1 2))", "QF_LIA"),
        ("", "(assert (= #b0 #b1))", "QF_BV"),
        ("(declare-sort U 0)", "(declare-const a (Array U U))", "QF_AX"),
        ("(declare-sort U 0)", "(declare-const a (Array U (_ BitVec 2)))", "QF_AUFBV"),
        ("(define-sort Unused () (Array Int Int))", "(assert (< 1 (* 2 2)))", "QF_ALIA"),
        ("(declare-const b (_ BitVec 2))", "(assert (= b ((_ int_to_bv 2) 1)))", "QF_BVLIA"),
        ("(declare-const f Float32)", "(assert (= f ((_ to_fp 8 24) RNE 0.5) ((_ to_fp 8 24) #x00000000)))", "QF_FP"),
        ("(declare-const f Float32)", "(assert (= f ((_ to_fp 8 24) RNE (- 0.5))))", "QF_FPLRA"),
        ("(declare-const s String)", "(assert (= (str.at s 1) s))", "QF_S"),
        ("(declare-const s String)", "(assert (< (str.len s) 2))", "QF_SLIA"),
        ("(declare-datatype D ((a) (b)))", "(assert (match a ((a true) (b false))))", "QF_DT"),
    ] {
        let script = format!("{declarations} {rest}");
        let wide = profile(&format!("(set-logic ALL) {script}"));
        assert_eq!((wide.narrowest_logic.as_deref(), wide.fit), (Some(narrowest), Fit::Wider), "{script}");
        let narrow = profile(&format!("(set-logic {narrowest}) {script}"));
        assert_eq!((narrow.narrowest_logic.as_deref(), narrow.fit), (Some(narrowest), Fit::Exact), "{script}");
        assert_eq!(narrow.error, None, "{script}");
    }
}

#[test]
fn too_narrow_a_logic_is_told_what_it_lacks() {
    for (logic, rest, missing) in [
        ("QF_LIA", "(assert (exists ((z Int)) (= (* x z) y)))", &["quantifiers", "nonlinear"][..]),
        ("QF_IDL", "(assert (< (+ x y) 1))", &["linear"]),
        ("QF_LIA", "(declare-sort U 0) (declare-fun f (U) Real)", &["free-functions", "free-sorts", "reals"]),
        ("QF_NRA", "(assert (= (div x 2) y))", &["integers"]),
    ] {
        let profile = profile(&format!("(set-logic {logic}) {INTS} {rest}"));
        assert_eq!((profile.fit, &profile.missing[..], profile.error), (Fit::TooNarrow, missing, None), "{rest}");
    }
}

#[test]
fn a_declared_name_stays_where_no_other_is_better() {
    let judged = |script: &str| {
        let profile = profile(script);
        (profile.narrowest_logic.unwrap(), profile.fit)
    };
    let spelled = "(set-logic QF_DTBV) (declare-datatype D ((d (bits (_ BitVec 2)))))";
    assert_eq!(judged(spelled), ("QF_DTBV".into(), Fit::Exact));
    assert_eq!(judged("(set-logic QF_NRAT) (assert (< (sin 1.0) 1.0))"), ("QF_NRAT".into(), Fit::Unknown));
    assert_eq!(judged("(assert (< (sin 1.0) 1.0))"), ("ALL".into(), Fit::Undeclared));
    let higher_order = "(declare-fun f (Bool) Bool) (declare-fun g (Bool) Bool) (assert (= f g))";
    assert_eq!(judged(&format!("(set-logic ALL) {higher_order}")), ("ALL".into(), Fit::Exact));
    assert_eq!(judged(&format!("(set-logic QF_UF) {higher_order}")), ("ALL".into(), Fit::TooNarrow));
    assert_eq!(judged(&format!("(set-logic HO_ALL) {higher_order}")), ("HO_ALL".into(), Fit::Exact));
    assert_eq!(judged("(set-logic ALL) (declare-fun f (String) Bool)"), ("ALL".into(), Fit::Exact));
    assert_eq!(judged("(set-logic ALL) (define-fun-rec f ((z Int)) Int (f z))"), ("ALL".into(), Fit::Exact));
    assert_eq!(judged("(set-logic UFLIA) (define-fun-rec f ((z Int)) Int (f z))"), ("UFLIA".into(), Fit::Exact));
    assert_eq!(judged("(set-logic QF_S) (assert (= (str.len \"a\") 1))"), ("QF_S".into(), Fit::Exact));
    assert_eq!(judged(&format!("(set-logic QF_RDL) {REALS} (reset) (set-logic QF_IDL) {INTS}")).1, Fit::Unknown);
    assert_eq!(judged("(set-logic HORN) (assert true)"), ("QF_UF".into(), Fit::Unknown));
}

#[test]
fn theories_are_listed_with_quantifiers_and_degree() {
    let profile = profile("(declare-fun f (String) (Array Int Real)) (assert (forall ((r Real)) (< (* r r) 1.0)))");
    assert_eq!(
        profile.theories,
        [Theory::Arrays, Theory::Uninterpreted, Theory::Strings, Theory::Integers, Theory::Reals]
    );
    assert_eq!((profile.quantifiers, profile.arithmetic), (true, Some(Degree::Nonlinear)));
}

#[test]
fn division_by_a_constant_is_linear_though_no_linear_logic_has_it() {
    let profile = profile(&format!("(set-logic QF_LIA) {INTS} (assert (= (div x 2) (* (+ 1 2) y)))"));
    assert_eq!((profile.arithmetic, profile.fit), (Some(Degree::Linear), Fit::TooNarrow));
}
