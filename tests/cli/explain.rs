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

#[test]
fn a_script_that_lies_in_another_gets_its_direction_and_renaming() {
    let part = "(declare-const x Int) (declare-const y Int) (assert (< x y)) (assert (> x 0)) (check-sat)";
    let whole = "(declare-const p Int) (declare-const q Int) (declare-const r Int)
                 (assert (< p r))\n(assert (and (< 0 q) (> r q))) (check-sat)";
    let inside = explained(part, whole, 1);
    assert_eq!((&inside["contained"], &inside["renaming"]), (&json!("a_in_b"), &json!({"x": "q", "y": "r"})));
    assert_eq!((lines(&inside["only_in_a"]), lines(&inside["only_in_b"])), (vec![], vec![2]));
    let around = explained(whole, part, 1);
    assert_eq!((&around["contained"], &around["renaming"]), (&json!("b_in_a"), &json!({"q": "x", "r": "y"})));
    assert_eq!(explained(part, part, 0)["contained"], Value::Null);
}

#[test]
fn conjuncts_that_match_only_one_by_one_are_not_contained() {
    let cycle = "(declare-const x Int) (declare-const y Int) (assert (< x y)) (assert (< y x)) (check-sat)";
    let chain = graph("n", &[(0, 1), (1, 2), (2, 3)]);
    let explanation = explained(cycle, &chain, 1);
    assert_eq!((&explanation["contained"], &explanation["not_verified"]), (&Value::Null, &Value::Null));
}

#[test]
fn a_quantifier_is_found_in_another_script_with_its_variables_in_another_order() {
    let part = "(declare-fun p (Int Int Int) Bool) (assert (forall ((x Int) (y Int) (z Int)) (p x y z))) (check-sat)";
    let whole = "(declare-fun q (Int Int Int) Bool) (assert (not (q 1 2 3)))
                 (assert (forall ((a Int) (b Int) (c Int)) (q c a b))) (check-sat)";
    assert_eq!(explained(part, whole, 1)["contained"], "a_in_b");
}

#[test]
fn an_incremental_script_is_contained_only_if_all_its_queries_are() {
    let whole = "(declare-const y Int) (assert (< y 0)) (assert (< y 1)) (assert (< y 2)) (check-sat)";
    let queries = |bound: u8| {
        format!("(declare-const x Int) (assert (< x 0)) (check-sat) (assert (< x {bound})) (check-sat) (check-sat)")
    };
    let summary = |explanation: Value| {
        json!([explanation["contained"], explanation["containment"]["found"], explanation["containment"]["queries"]])
    };
    assert_eq!(summary(explained(&queries(1), whole, 1)), json!(["a_in_b", 3, 3]));
    assert_eq!(summary(explained(&queries(7), whole, 1)), json!([null, 1, 3]));
}

#[test]
fn a_limit_of_zero_cuts_neither_lists_nor_commands() {
    let sandbox = Sandbox::new();
    let long = |bound: usize| format!("(assert (< {}{bound}))", "x ".repeat(200));
    let assertions: Vec<String> = (0..50).map(long).collect();
    sandbox.write("a.smt2", format!("(declare-const x Int)\n{}\n(check-sat)", assertions.join("\n")));
    sandbox.write("b.smt2", "(assert false) (check-sat)");
    let cut = sandbox.run("explain a.smt2 b.smt2").exits(1).stdout;
    assert!(cut.contains("and 10 more") && !cut.contains(&assertions[0]), "{cut}");
    for format in ["table", "json", "csv"] {
        let whole = sandbox.run(&format!("explain a.smt2 b.smt2 --limit 0 --format {format}")).exits(1).stdout;
        assert!(assertions.iter().all(|assertion| whole.contains(assertion)), "{whole}");
    }
}
