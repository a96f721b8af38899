use super::{Combination, profile};

const LISTS: &str = "(declare-datatype List ((nil) (cons (number Int) (bits (_ BitVec 4)) (rest List)))) \
    (declare-const x Int) (declare-const v (_ BitVec 4)) (declare-const w (_ BitVec 4)) \
    (declare-const l List) (declare-const k List)";

fn combination(script: &str) -> Combination {
    let profile = profile(script);
    assert_eq!(profile.error, None);
    profile.combination.unwrap()
}

/// The shared, polite and refined counts of one sort.
fn counts(combination: &Combination, sort: &str) -> [u64; 3] {
    let row = combination.sorts.iter().find(|row| row.sort == sort).unwrap();
    [row.shared, row.polite, row.refined]
}

/// The paper's Example 7, with `n` integers that only the lists mention.
fn example_7(n: usize) -> Combination {
    let mut script = format!("{LISTS} (declare-const a0 List) (declare-const a1 List)");
    script += "(assert (and (= x 5) (= v #b0000) (= w (bvand w v)))) (assert (= a0 (cons x v a1)))";
    for i in 1..=n {
        let next = i + 1;
        script +=
            &format!("(declare-const y{i} Int) (declare-const a{next} List) (assert (= a{i} (cons y{i} w a{next})))");
    }
    combination(&script)
}

/// Lists the arrangements of variables, given by their sorts, as the class of each variable.
fn arrangements(sorts: &[&str]) -> Vec<Vec<usize>> {
    let Some((sort, earlier)) = sorts.split_last() else { return vec![Vec::new()] };
    let mut all = Vec::new();
    for classes in arrangements(earlier) {
        // A class is named by its first variable; the last choice opens a new one.
        let joinable = (0..earlier.len()).filter(|&first| classes[first] == first && earlier[first] == *sort);
        all.extend(joinable.chain([earlier.len()]).map(|class| [&classes[..], &[class]].concat()));
    }
    all
}

#[test]
fn in_example_7_more_integers_cost_only_polite_combination() {
    let mut last_gain = 0.0;
    for n in [1, 2, 5, 50] {
        let example = example_7(n);
        assert_eq!(counts(&example, "Int"), [1, 1 + n as u64, 1]);
        assert_eq!(counts(&example, "(_ BitVec 4)"), [2, 2, 2]);
        assert_eq!((example.log10_refined, example.nelson_oppen_valid), (0.301, false));
        assert!(example.gain > last_gain);
        last_gain = example.gain;
    }
}

#[test]
fn small_counts_agree_with_enumeration() {
    for n in 1..=7 {
        let example = example_7(n);
        for (logarithm, integers) in
            [(example.log10_polite, n + 1), (example.log10_refined, 1), (example.log10_nelson_oppen, 1)]
        {
            let listed = arrangements(&[vec!["Int"; integers], vec!["BitVec"; 2]].concat()).len();
            assert!((logarithm - (listed as f64).log10()).abs() < 0.001, "{n}: 10^{logarithm} is not {listed}");
        }
    }
}

#[test]
fn purification_names_each_term_that_crosses_sides() {
    for (assertions, integers, bits) in [
        // The witness names the other field of `l`.
        ("(assert (> (number l) 0))", [1, 1, 1], [0, 1, 1]),
        ("(assert (= (number l) (number k) x))", [0, 3, 0], [0, 2, 2]),
        ("(assert ((_ is cons) l))", [0, 1, 0], [0, 1, 1]),
        ("(assert (distinct l k))", [0, 0, 0], [0, 0, 0]),
        ("(assert (= l (cons (+ x 1) v (cons (+ 1 x) #x0 k))))", [1, 1, 1], [1, 2, 2]),
        ("(assert (= l (cons x v k))) (assert ((_ is cons) l))", [0, 1, 0], [0, 1, 1]),
        ("(assert (= l (cons x v k))) (assert (forall ((y Int)) (> (+ x y) (number k))))", [0, 1, 0], [0, 1, 1]),
        (
            "(define-fun one ((y Int)) List (cons y v nil)) (assert (distinct (one x) (one 2) (one 2)))",
            [1, 2, 1],
            [0, 1, 1],
        ),
        (
            "(define-fun two ((y Int)) List (cons y v (cons (- y) w k))) (define-fun pick ((m List) (y Int)) List (match m ((nil (two y)) (other (two 1))))) (assert (= (pick l x) (pick k 2)))",
            [6, 8, 6],
            [0, 4, 4],
        ),
        ("(assert (match l ((nil false) ((cons y u t) (> y 0)))))", [1, 1, 1], [0, 1, 1]),
    ] {
        let found = combination(&format!("{LISTS} {assertions}"));
        assert_eq!([counts(&found, "Int"), counts(&found, "(_ BitVec 4)")], [integers, bits], "{assertions}");
    }
}

#[test]
fn the_witness_opens_records_to_their_leaves() {
    let found = combination(
        "(declare-sort U 0) (declare-datatype Pair (par (A B) ((pair (left A) (right B))))) \
         (declare-const p (Pair (Pair U U) (Pair U Real))) (declare-fun f ((Pair (Pair U U) (Pair U Real))) Bool) \
         (assert (< (right (right p)) 0.0)) (assert (f p))",
    );
    assert_eq!([counts(&found, "U"), counts(&found, "Real")], [[0, 3, 0], [1, 1, 1]]);
    assert_eq!((found.nelson_oppen_valid, found.shared_datatype_terms, found.gain), (true, 1, 0.699));
}

#[test]
fn only_finite_element_sorts_rule_out_nelson_oppen() {
    for (sort, is_valid) in [
        ("String", true),
        ("(Array Int Bool)", true),
        ("Bool", false),
        ("Float16", false),
        ("(Array Bool Bool)", false),
    ] {
        let found = combination(&format!(
            "(declare-datatype Box ((box (content {sort})))) (declare-const b Box) (assert (= b b))"
        ));
        assert_eq!((found.nelson_oppen_valid, found.refined), (is_valid, u64::from(!is_valid)), "{sort}");
    }
}

#[test]
fn scripts_without_ground_datatype_terms_have_no_profile() {
    assert!(profile(&format!("{LISTS} (assert (> x 0)) (assert (forall ((m List)) (= m l)))")).combination.is_none());
}

#[test]
fn exponential_definitions_and_records_end() {
    let mut records = "(declare-datatype R0 ((r0 (f0 Int))))".to_owned();
    let mut calls = format!("{LISTS} (define-fun g0 ((m List)) List (ite (= {}) (rest m) m))", "m ".repeat(500));
    for (below, level) in (0..70).zip(1..) {
        records += &format!("(declare-datatype R{level} ((r{level} (f{level} R{below}) (h{level} R{below}))))");
        calls += &format!("(define-fun g{level} ((m List)) List (g{below} (g{below} m)))");
    }
    assert_eq!(combination(&format!("{records} (declare-const r R70) (assert (= r r))")).polite, u64::MAX);
    assert!(!combination(&format!("{calls} (assert (= l (g70 l)))")).complete);
}
