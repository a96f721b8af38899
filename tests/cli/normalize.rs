use crate::sandbox::{Sandbox, benchmark};

/// The example on Weber's slides, before and after the 2011 scrambler.
pub const WEBER_ORIGINAL: &str = "(set-logic UFNIA) (set-info :status unsat)
    (declare-fun f (Int Int) Int) (declare-fun x () Int)
    (assert (forall ((y Int)) (< (f y y) y))) (assert (> x 0)) (assert (> (f x x) (* 2 x)))
    (check-sat) (exit)";
const WEBER_SCRAMBLED: &str = "(set-logic UFNIA)
    (declare-fun x2 () Int) (declare-fun x1 (Int Int) Int)
    (assert (< (* x2 2) (x1 x2 x2))) (assert (> x2 0)) (assert (forall ((x3 Int)) (> x3 (x1 x3 x3))))
    (check-sat) (exit)";

pub fn printed(line: &str, script: &str) -> String {
    Sandbox::new().run_with_input(line, script).exits(0).stdout
}

#[test]
fn weber_traces_his_example_only_with_its_names_retained() {
    let form = printed("normalize --method weber -", WEBER_ORIGINAL);
    assert_eq!(form, printed("normalize --method weber --retain-names -", WEBER_SCRAMBLED));
    assert_ne!(form, printed("normalize --method weber -", WEBER_SCRAMBLED));
    for line in
        ["(assert (forall ((x3 Int)) (< (x1 x3 x3) x3)))", "(assert (< 0 x2))", "(assert (< (* 2 x2) (x1 x2 x2)))"]
    {
        assert!(form.lines().any(|own| own == line), "{line} is not in {form}");
    }
}

#[test]
fn weber_sorts_the_variables_of_a_binder() {
    let form = |script| printed("normalize --method weber --retain-names -", script);
    assert_eq!(
        form("(assert (forall ((a Int) (b Real)) (let ((c a) (d b)) (< c d))))"),
        form("(assert (forall ((b Real) (a Int)) (let ((d b) (c a)) (> d c))))")
    );
}

#[test]
fn a_retained_name_never_captures_a_flipped_operator() {
    let form = |assertion| {
        let script = format!("(declare-fun bvult ((_ BitVec 1) (_ BitVec 1)) Bool) (assert {assertion}) (check-sat)");
        printed("normalize --method weber --retain-names -", &script)
    };
    assert_ne!(form("(bvugt #b0 #b1)"), form("(bvult #b1 #b0)"));
}

#[test]
fn pattern_orders_equal_patterns_only_with_super_patterns() {
    let script = |assertions| format!("(declare-const a Int) (declare-const b Int) (declare-const c Int) {assertions}");
    let (one, other) = (script("(assert (< a b)) (assert (< b c))"), script("(assert (< b c)) (assert (< a b))"));
    assert_eq!(printed("normalize --method pattern -", &one), printed("normalize --method pattern -", &other));
    let without = "normalize --method pattern --no-super-patterns -";
    assert_ne!(printed(without, &one), printed(without, &other));
}

#[test]
fn the_name_map_leads_from_new_names_to_old() {
    let sandbox = Sandbox::new();
    sandbox.write("a.smt2", "(declare-const |the x| Int) (assert (! (< |the x| 3) :named goal)) (check-sat)");
    for method in ["canonical", "pattern", "weber"] {
        let form = sandbox.run(&format!("normalize a.smt2 --method {method} --names map.json")).exits(0).stdout;
        let map: serde_json::Value = serde_json::from_slice(&std::fs::read(sandbox.path("map.json")).unwrap()).unwrap();
        let new = |old| map.as_object().unwrap().iter().find(|entry| entry.1 == old).expect(method).0;
        assert!(form.contains(&format!("(assert (! (< {} 3) :named {}))", new("|the x|"), new("goal"))), "{form}");
    }
    sandbox.run("normalize a.smt2 --method weber --names map.csv").exits(0);
    assert_eq!(std::fs::read_to_string(sandbox.path("map.csv")).unwrap(), "new,old\nx1,|the x|\nx2,goal\n");
    sandbox.run("normalize a.smt2 --names ./a.smt2").exits(2).says("would overwrite");
}

#[test]
fn the_default_is_canonical_and_a_switch_needs_its_method() {
    let sandbox = Sandbox::new();
    sandbox.write("a.smt2", benchmark("x", 1, "sat"));
    assert_eq!(sandbox.json("normalize a.smt2")["hash"], sandbox.json("hash a.smt2 --method canonical")[0]["hash"]);
    sandbox.run("normalize a.smt2 --retain-names").exits(2).says("--method weber");
    sandbox.run("normalize a.smt2 --no-super-patterns").exits(2).says("--method pattern");
    sandbox.run_with_input("normalize -", "(assert\n  )").exits(2).says(":2:3: ");
}

#[test]
fn deep_and_shared_terms_are_neither_recursed_into_nor_expanded() {
    let deep = format!("(declare-const p Bool) (assert {}p{})", "(and p ".repeat(200_000), ")".repeat(200_000));
    let doubling = "(let ((x (+ x x))) ".repeat(200);
    let shared = format!("(declare-const x Int) (assert {doubling}(< x 0){})", ")".repeat(200));
    for line in ["normalize --method weber -", "normalize --method pattern -", "scramble -"] {
        for script in [&deep, &shared] {
            assert!((script.len() / 2..script.len() * 3).contains(&printed(line, script).len()), "{line}");
        }
    }
}

#[test]
fn no_output_file_replaces_a_benchmark_or_an_index() {
    let sandbox = Sandbox::new();
    sandbox.write("a.smt2", "(check-sat)");
    sandbox.run("build a.smt2").exits(0);
    sandbox.run("build a.smt2 --db other").exits(0);
    sandbox.write("b.smt2", "(exit)");
    sandbox.write("c.tar.zst", "packed");
    for victim in ["b.smt2", "c.tar.zst", "other"] {
        let before = std::fs::read(sandbox.path(victim)).unwrap();
        sandbox.run(&format!("normalize a.smt2 --names {victim}")).exits(2).says("would overwrite");
        sandbox.run(&format!("report -o {victim}")).exits(2).says("would overwrite");
        assert_eq!(std::fs::read(sandbox.path(victim)).unwrap(), before);
    }
    for _ in 0..2 {
        sandbox.run("normalize a.smt2 --names names.json").exits(0);
    }
}

#[test]
fn each_order_is_one_text_for_all_scrambles_and_the_same_problem() {
    let script = "(declare-const x Int) (declare-const y Int) (declare-const z Int) (declare-fun f (Int) Int)
        (assert (not (= (f z) 7))) (assert (= y (+ x (f x) 1))) (assert (or (< x 3) (< (f (f x)) (+ y z))))
        (assert (forall ((i Int)) (= (f i) (* 2 i)))) (assert (< 0 x)) (check-sat)";
    for script in [script, crate::scramble::RICH] {
        let scrambles = [1, 2, 3].map(|seed| printed(&format!("scramble --seed {seed} -"), script));
        for order in [0, 1, 2, 3, 4, 5, 6, 7, u32::MAX] {
            let line = format!("normalize --order {order} -");
            let form = printed(&line, script);
            assert!(scrambles.iter().all(|scramble| printed(&line, scramble) == form), "{line}");
            assert_eq!(printed("normalize -", &form), printed("normalize --order 0 -", script), "{line}");
        }
    }
    let forms = [0, 1, 2, 3].map(|order| printed(&format!("normalize --order {order} -"), script));
    assert_eq!(std::collections::BTreeSet::from(forms).len(), 4);
    Sandbox::new().run_with_input("normalize --order 1 --method weber -", script).exits(2).says("--order needs");
}

#[test]
fn the_first_order_has_definitions_before_their_uses_and_the_goal_last() {
    let script = "(declare-const x Int) (declare-const y Int) (declare-const z Int)
        (assert (not (< z 7))) (assert (< 5 (+ z x y))) (assert (= z (* 4 y))) (assert (= y (+ x 6))) (check-sat)";
    let form = printed("normalize --order 1 -", script);
    assert!([" 6", " 4", "(< 5", "(not"].map(|part| form.find(part).unwrap()).is_sorted(), "{form}");
}
