use serde_json::{Value, json};

use crate::sandbox::Sandbox;

fn explained(a: &str, b: &str, code: i32) -> Value {
    let sandbox = Sandbox::new();
    sandbox.write("a.smt2", a);
    sandbox.write("b.smt2", b);
    sandbox.run("explain a.smt2 b.smt2 --format json").exits(code).json()
}

fn lines(extras: &Value) -> Vec<u64> {
    extras.as_array().unwrap().iter().map(|extra| extra["line"].as_u64().unwrap()).collect()
}

#[test]
fn duplicates_get_a_renaming_in_their_own_names() {
    let a = "(declare-sort U 0) (declare-fun f (U U) Int) (declare-const x Int) (declare-const idle Int)
             (assert (forall ((u U) (v U)) (> (f u v) x))) (check-sat)";
    let b = "(declare-const |the bound| Int) (declare-sort V 0) (declare-fun g (V V) Int)
             (assert (forall ((q V) (p V)) (< |the bound| (g p q)))) (check-sat)";
    let explanation = explained(a, b, 0);
    assert_eq!((&explanation["same"], &explanation["verified"]), (&json!(true), &json!(true)));
    assert_eq!(explanation["renaming"], json!({"U": "V", "f": "g", "x": "the bound"}));
}

#[test]
fn a_quantifier_named_once_matches_one_written_twice_with_its_variables_swapped() {
    let head = "(declare-fun p (Int Int Int) Bool) (declare-const c Bool)";
    let inner = |order: &str| format!("(exists ({order}) (p x y z))");
    let [one, other] = ["(x Int) (y Int)", "(y Int) (x Int)"].map(inner);
    let a = format!("{head} (assert (forall ((z Int)) (let ((q {one})) (ite c q (not q))))) (check-sat)");
    let twice = |first: &str, second: &str| format!("(assert (forall ((z Int)) (ite c {first} (not {second}))))");
    let b = format!("{head} {} {} (check-sat)", twice(&other, &one), twice(&one, &other));
    assert_eq!(explained(&a, &b, 0)["verified"], true);
}

#[test]
fn a_name_that_returns_after_pop_is_listed_again() {
    let script = |first: &str, second: &str| {
        format!(
            "(push) (declare-const {first} Bool) (assert {first}) (check-sat) (pop)
             (declare-const {second} Int) (assert (< {second} 0)) (check-sat)"
        )
    };
    let explanation = explained(&script("x", "x"), &script("p", "n"), 0);
    assert_eq!((&explanation["renaming"], &explanation["redeclared"]), (&json!({"x": "p"}), &json!([["x", "n"]])));
}

#[test]
fn symmetric_symbols_keep_their_names() {
    let script = |order: &str| {
        let declarations: String = order.chars().map(|name| format!("(declare-const {name} Int)")).collect();
        format!("{declarations} (assert (distinct a b c)) (check-sat)")
    };
    assert_eq!(explained(&script("abc"), &script("bca"), 0)["renaming"], json!({"a": "a", "b": "b", "c": "c"}));
}

/// The declarations on line 1, then an edge of a directed graph on each line.
fn graph(prefix: &str, edges: &[(usize, usize)]) -> String {
    let declarations: String = (0..8).map(|node| format!("(declare-const {prefix}{node} Int)")).collect();
    let assertions: String = edges.iter().map(|(a, b)| format!("(assert (< {prefix}{a} {prefix}{b}))\n")).collect();
    format!("{declarations} (assert (= {prefix}0 0))\n{assertions}(check-sat)")
}

#[test]
fn a_dropped_assertion_is_told_from_its_lookalikes_even_under_other_names() {
    let all = [(0, 1), (1, 2), (2, 3), (1, 3), (3, 4), (4, 5), (5, 6), (6, 7)];
    let fewer = [(6, 7), (5, 6), (4, 5), (3, 4), (2, 3), (1, 2), (0, 1)];
    let same_names = explained(&graph("x", &all), &graph("x", &fewer), 1);
    assert_eq!(same_names["only_in_a"], json!([{"line": 5, "text": "(assert (< x1 x3))", "conjuncts": 1}]));
    assert_eq!((&same_names["only_in_b"], &same_names["paired_by"]), (&json!([]), &json!("name")));
    assert!((0.7..1.0).contains(&same_names["similarity"].as_f64().unwrap()));

    let renamed = explained(&graph("x", &all), &graph("y", &fewer), 1);
    assert_eq!((lines(&renamed["only_in_a"]), lines(&renamed["only_in_b"])), (vec![5], vec![]));
    assert_eq!((&renamed["same"], &renamed["paired_by"]), (&json!(false), &json!("use")));
}

#[test]
fn a_changed_constant_is_shown_on_both_sides() {
    let sandbox = Sandbox::new();
    sandbox.write("a.smt2", "(declare-const x Int)\n(assert (> x 0))\n(assert (< x 7))\n(check-sat)");
    let other = "(declare-const y Int)\n(assert (and (< y 8)\n (< 0 y)))\n(check-sat)";
    let run = sandbox.run_with_input("explain a.smt2 -", other).exits(1);
    assert!(run.stdout.contains("Only in a.smt2:\n  line 3: (assert (< x 7))\n"), "{run:?}");
    assert!(run.stdout.contains("Only in -:\n  line 2: (assert (and (< y 8) (< 0 y)))\n"), "{run:?}");
    sandbox.write("broken.smt2", "(assert");
    sandbox.run("explain a.smt2 broken.smt2").exits(2).says("broken.smt2:1:8");
}

#[test]
fn deep_and_shared_terms_are_neither_recursed_into_nor_expanded() {
    let script = |name: &str, leaf: u8| {
        let lets = "(let ((t (- t t))) ".repeat(100_000);
        let close = ")".repeat(100_000);
        format!("(declare-const {name} Int) (assert (let ((t {name})) {lets}(< t {leaf}){close})) (check-sat)")
    };
    assert_eq!(explained(&script("x", 0), &script("y", 0), 0)["renaming"], json!({"x": "y"}));
    assert_eq!(lines(&explained(&script("x", 0), &script("y", 1), 1)["only_in_b"]), [1]);
}
