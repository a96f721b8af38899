use std::collections::BTreeSet;

use crate::normalize::{WEBER_ORIGINAL, printed};
use crate::sandbox::Sandbox;

const SCHEMES: [&str; 3] = ["2011", "2016", "mariposa"];

/// Datatypes, definitions, binders, overloading, a label and two queries.
pub const RICH: &str = "(set-logic ALL) (set-info :status sat)
    (declare-sort U 0) (declare-sort V 0) (declare-datatype L ((nil) (cons (hd U) (tl L))))
    (declare-fun f (U) V) (declare-fun f (V) Int) (declare-const l L) (declare-const n Int) (declare-const idle V)
    (assert (> n 0)) (define-fun g ((u U) (k Int)) Bool (>= (f (f u)) (+ k n 1)))
    (assert (forall ((a U) (b Int)) (! (or (g a b) (< b n)) :pattern ((g a b)))))
    (assert (! (match l ((nil false) ((cons h t) (g h 2)))) :named goal))
    (push 1) (declare-const m Int) (assert (let ((p (* 2 m)) (q n)) (= p q))) (assert (<= m 7)) (check-sat)
    (pop 1) (assert (distinct l nil)) (check-sat)";

fn scrambles(scheme: &str, script: &str) -> Vec<String> {
    (1..=8).map(|seed| printed(&format!("scramble --scheme {scheme} --seed {seed} -"), script)).collect()
}

fn forms(line: &str, scripts: &[String]) -> BTreeSet<String> {
    scripts.iter().map(|script| printed(line, script)).collect()
}

#[test]
fn scrambles_follow_the_seed_and_keep_the_problem() {
    for scheme in SCHEMES {
        let scrambled = scrambles(scheme, RICH);
        assert_eq!(scrambled, scrambles(scheme, RICH));
        assert_eq!(scrambled.iter().collect::<BTreeSet<_>>().len(), 8, "{scheme}");
        assert_eq!(forms("normalize -", &scrambled), [printed("normalize -", RICH)].into(), "{scheme}");
        for script in scrambled {
            assert!(!script.contains("status") && !script.contains("goal"), "{script}");
            assert_eq!(script.lines().count(), 21, "{script}");
        }
    }
}

#[test]
fn weber_undoes_2011_and_not_2016() {
    let retained = "normalize --method weber --retain-names -";
    for script in [WEBER_ORIGINAL, RICH] {
        let form = printed("normalize --method weber -", script);
        assert_eq!(forms(retained, &scrambles("2011", script)), [form].into());
        assert!(forms(retained, &scrambles("2016", script)).len() > 1);
    }
}

#[test]
fn pattern_undoes_mariposa_with_datatypes_too() {
    let line = "normalize --method pattern -";
    assert_eq!(forms(line, &scrambles("mariposa", RICH)), [printed(line, RICH)].into());
}

#[test]
fn mariposa_leaves_terms_alone_and_shuffles_across_declarations() {
    let script = "(declare-const a Int) (assert (> (+ a 1) 2)) (declare-const b Int) (assert (> (+ b 3) 4))";
    let scrambled = scrambles("mariposa", script);
    assert!(scrambled.iter().all(|script| script.contains(" 1) 2))") && script.contains(" 3) 4))")));
    assert!(scrambled.iter().any(|script| script.find(" 1) 2))") > script.find(" 3) 4))")));
}

#[test]
fn difference_logic_keeps_the_constant_on_the_right() {
    let script = "(set-logic QF_IDL) (declare-const a Int) (declare-const b Int)
        (assert (or (> (- a b) 3) (= (- b a) 4))) (check-sat)";
    let mut outputs = scrambles("2011", script);
    outputs.push(printed("normalize --method weber -", script));
    assert!(outputs.iter().all(|output| output.contains("(> (- x1 x2) 3)") && output.contains("(= (- x2 x1) 4)")));
    assert!(outputs.iter().any(|output| output.contains("(or (= ")));
}

#[test]
fn a_label_stays_before_its_use() {
    let script = "(declare-const p Bool) (assert (and (! p :named n) (not n))) (assert (or n p)) (assert p)";
    for script in scrambles("2011", script) {
        assert!(script.contains("(assert (and (! x1 :named x2) (not x2)))\n(assert (or x2 x1))\n"), "{script}");
    }
}

#[test]
fn new_names_avoid_undeclared_symbols() {
    let script = "(declare-const a Int) (assert (< a x1 X1))";
    for line in ["scramble -", "normalize --method weber -", "normalize --method pattern -"] {
        let output = printed(line, script).to_lowercase();
        assert!(output.contains("(declare-fun x1_ () int)"), "{output}");
    }
}

#[test]
fn json_holds_the_script_that_is_printed_otherwise() {
    let sandbox = Sandbox::new();
    sandbox.write("a.smt2", "(declare-const p Bool) (assert p) (check-sat)");
    let script = sandbox.run("scramble a.smt2 --seed 3").exits(0).stdout;
    let expected = serde_json::json!({"file": "a.smt2", "scheme": "2016", "seed": 3, "script": script});
    assert_eq!(sandbox.json("scramble a.smt2 --seed 3"), expected);
}
