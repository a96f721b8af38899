//! `status --contained`, and containment in `explain`.

use std::fs;

use serde_json::{Value, json};

use crate::sandbox::Sandbox;

const INTEGERS: &str = "(declare-const x Int) (declare-const y Int) (declare-const z Int)\n";

fn single(status: &str, commands: &str) -> String {
    format!("(set-info :status {status})\n{commands}\n(check-sat)\n")
}

fn about_integers(status: &str, conjuncts: &str) -> String {
    single(status, &format!("{INTEGERS}(assert (and {conjuncts}))"))
}

fn library(files: &[(&str, String)]) -> Sandbox {
    let sandbox = Sandbox::new();
    files.iter().for_each(|(name, text)| sandbox.write(format!("lib/{name}.smt2"), text));
    sandbox.run("build lib").exits(0);
    sandbox
}

/// Each inferred status as `FILE QUERY STATUS`.
fn inferred(report: &Value) -> Vec<String> {
    let line = |row: &Value| {
        let name = row["path"].as_str().unwrap().rsplit('/').next().unwrap().trim_end_matches(".smt2");
        format!("{name} {} {}", row["query"], row["status"].as_str().unwrap())
    };
    report["inferred"].as_array().unwrap().iter().map(line).collect()
}

/// The statuses that a file declares after `--apply`.
fn written(sandbox: &Sandbox, name: &str) -> String {
    let text = fs::read_to_string(sandbox.path(format!("lib/{name}.smt2"))).unwrap();
    Vec::from_iter(text.split(":status ").skip(1).map(|rest| rest.split(')').next().unwrap())).join(" ")
}

#[test]
fn unsat_flows_outwards_and_sat_inwards() {
    let sandbox = library(&[
        ("core", about_integers("unsat", "(< x y) (< y x)")),
        ("around-core", about_integers("unknown", "(> z y) (= x 7) (< z y)")),
        ("in-core", about_integers("unknown", "(< x y)")),
        ("model", about_integers("sat", "(= x 1) (= y 2) (= z 3)")),
        ("in-model", about_integers("unknown", "(= z 1) (= x 3)")),
        ("around-model", about_integers("unknown", "(= x 1) (= y 2) (= z 3) (= x 4)")),
    ]);
    assert_eq!(sandbox.json("status")["inferred"], json!([]));
    let report = sandbox.json("status --contained");
    assert_eq!(inferred(&report), ["around-core 1 unsat", "in-model 1 sat"]);
    assert_eq!(report["inferred"][0]["how"], "contained");
    assert!(report["inferred"][0]["from"].as_str().unwrap().ends_with("/core.smt2"));
    sandbox.run("status --contained --apply").exits(0);
    let statuses = ["around-core", "in-core", "in-model", "around-model"].map(|name| written(&sandbox, name));
    assert_eq!(statuses, ["unsat", "unknown", "sat", "unknown"]);
}

#[test]
fn statuses_pass_between_queries_of_incremental_and_single_scripts() {
    let session = format!(
        "{INTEGERS}(declare-const p Bool)
         (assert (< x y)) (set-info :status unknown) (check-sat)
         (push 1) (assert (< y 3)) (set-info :status sat) (check-sat)
         (push 1) (assert (< y x)) (set-info :status unknown) (check-sat)
         (pop 2) (assert (=> p (= x y))) (set-info :status unknown) (check-sat)
         (set-info :status unsat) (check-sat-assuming (p))
         (assert p) (assert (= z 0)) (set-info :status unknown) (check-sat)"
    );
    let sandbox = library(&[
        ("session", session),
        ("core", about_integers("unsat", "(< z y) (< y z)")),
        ("cut", about_integers("unknown", "(< x 3) (< z x)")),
    ]);
    let expected = ["cut 1 sat", "session 1 sat", "session 3 unsat", "session 6 unsat"];
    assert_eq!(inferred(&sandbox.json("status --contained")), expected);
    sandbox.run("status --contained --apply").exits(0);
    assert_eq!(written(&sandbox, "session"), "sat sat unsat unknown unsat unsat");
}

#[test]
fn each_query_may_need_a_renaming_of_its_own() {
    let query = |status, [a, b]: [&str; 2], bound| {
        format!("(push 1) (assert (< {a} {b} {bound})) (set-info :status {status}) (check-sat) (pop 1)\n")
    };
    let script = |status, names: [[&str; 2]; 3]| {
        INTEGERS.to_owned() + &(0..3).map(|place| query(status, names[place], place)).collect::<String>()
    };
    let sandbox = library(&[
        ("known", script("sat", [["x", "y"]; 3])),
        ("open", script("unknown", [["x", "y"], ["y", "x"], ["z", "x"]])),
    ]);
    sandbox.run("status --contained --apply").exits(0);
    assert_eq!(written(&sandbox, "open"), "sat sat sat");
}

#[test]
fn unsat_inside_sat_is_a_conflict_and_settles_nothing() {
    let sandbox = library(&[
        ("wrong", about_integers("unsat", "(< x y)")),
        ("right", about_integers("sat", "(< x y) (< y z) (= z 5)")),
        ("between", about_integers("unknown", "(< x y) (< y z)")),
        ("around", about_integers("unknown", "(< x y) (= x 9)")),
        ("within", about_integers("unknown", "(= z 5)")),
    ]);
    sandbox.run("status").exits(0);
    let report = sandbox.run("status --contained --format json").exits(1).json();
    assert_eq!(report["inferred"], json!([]));
    assert_eq!(report["conflicts"].as_array().unwrap().len(), 1);
    assert_eq!(report["conflicts"][0]["contained"], true);
}

/// The first of each pair is unsat, and looks like a part of the second, which is sat.
const LOOKALIKES: [[&str; 2]; 11] = [
    [
        "(declare-const a Int) (assert (< a 0)) (assert (< 0 a))",
        "(declare-const a Int) (declare-const b Int) (assert (< a 0)) (assert (< 0 b))",
    ],
    [
        "(declare-const a Int) (assert (< 0 (* 2 a) 2))",
        "(declare-const a Real) (assert (< 0 (* 2 a) 2)) (assert (< a 9))",
    ],
    [
        "(define-fun f ((a Int)) Bool (< a a)) (assert (f 1))",
        "(define-fun f ((a Int)) Bool (<= a a)) (assert (f 1)) (assert (f 2))",
    ],
    [
        "(define-fun f ((a Int) (b Int)) Bool (< a b)) (assert (f 2 1))",
        "(define-fun f ((b Int) (a Int)) Bool (< a b)) (assert (f 2 1))",
    ],
    [
        "(define-fun-rec f ((a Int)) Int 1) (assert (= (f 0) 2))",
        "(define-fun-rec f ((a Int)) Int 2) (define-fun-rec g ((a Int)) Int 1) (assert (= (f 0) 2))",
    ],
    ["(define-fun-rec f ((a Int)) Int (+ 1 (f a))) (assert (< 0 1))", "(assert (< 0 1)) (assert (< 0 2))"],
    [
        "(declare-datatype T ((u))) (declare-const a T) (assert (distinct a u))",
        "(declare-datatype T ((u) (v))) (declare-const a T) (assert (distinct a u))",
    ],
    [
        "(declare-datatype T ((u) (v))) (assert (= u v))",
        "(declare-sort T 0) (declare-const u T) (declare-const v T) (assert (= u v))",
    ],
    [
        "(assert (forall ((a Int)) (exists ((b Int)) (and (< 0 b) (< b a)))))",
        "(assert (forall ((a Int)) (exists ((b Int)) (and (< 0 b) (< a b))))) (assert (< 0 1))",
    ],
    ["(assert (< 1 0))", "(push 1) (assert (< 1 0)) (pop 1) (assert (or (< 1 0) (< 0 1)))"],
    [
        "(set-option :strings-alpha-card 2) (declare-const s String) (assert (= (str.to_code s) 99))",
        "(declare-const s String) (assert (= (str.to_code s) 99)) (assert (< 0 1))",
    ],
];

#[test]
fn nothing_flows_between_lookalikes() {
    for [inner, outer] in LOOKALIKES {
        let sandbox = library(&[("a", single("unsat", inner)), ("b", single("unknown", outer))]);
        assert_eq!(sandbox.json("status --contained")["inferred"], json!([]), "{inner}");
        let explanation = sandbox.run("explain lib/a.smt2 lib/b.smt2 --format json").exits(1).json();
        assert_ne!(explanation["contained"], "a_in_b", "{inner}");
    }
}

#[test]
fn a_script_with_more_than_plain_logic_takes_no_part() {
    let preambles = [
        "(set-option :global-negate true)",
        "(set-logic HORN)",
        "(declare-const s (Set Int)) (assert (= s (as set.universe (Set Int))))",
        "(declare-rel r (Int)) (assert (r 0))",
        "(declare-const m Int) (minimize m)",
        "(declare-sort-parameter P) (assert (forall ((a P) (b P)) (= a b)))",
        "(set-option :global-declarations true) (push 1) (define-fun-rec f ((a Int)) Int (+ 1 (f a))) (pop 1)",
    ];
    for preamble in preambles {
        let script = |status, conjuncts| format!("{preamble}\n{}", about_integers(status, conjuncts));
        let sandbox = library(&[("a", script("unknown", "(< x y)")), ("b", script("sat", "(< x y) (< y z)"))]);
        let report = sandbox.json("status --contained");
        assert_eq!((&report["inferred"], &report["refused"]), (&json!([]), &json!(2)), "{preamble}");
    }
}

#[test]
fn an_exhausted_budget_infers_nothing_and_is_counted() {
    let path = |status, length: usize| {
        let declarations: String = (0..=length).map(|vertex| format!("(declare-const v{vertex} Int)\n")).collect();
        let edges: String = (0..length).map(|vertex| format!("(assert (< v{vertex} v{}))\n", vertex + 1)).collect();
        single(status, &(declarations + &edges))
    };
    let sandbox = library(&[("short", path("unknown", 30)), ("long", path("sat", 40))]);
    let report = sandbox.json("status --contained --budget 1");
    assert_eq!((&report["inferred"], &report["exhausted"]), (&json!([]), &json!(1)));
    let report = sandbox.json("status --contained");
    assert_eq!((inferred(&report), &report["exhausted"]), (vec!["short 1 sat".to_owned()], &json!(0)));
}

/// Cycles of the given lengths, one after another. A search cannot tell them apart until it has gone round.
fn cycles(lengths: impl Iterator<Item = usize>) -> String {
    let mut script = String::new();
    for (cycle, length) in lengths.enumerate() {
        script.extend((0..length).map(|place| format!("(declare-const v{cycle}_{place} Int)\n")));
        script.extend(
            (0..length).map(|at| format!("(assert (distinct v{cycle}_{at} v{cycle}_{}))\n", (at + 1) % length)),
        );
    }
    script
}

#[test]
fn a_symmetric_query_is_found_among_its_lookalikes_in_an_incremental_script() {
    let lengths = || (3..9).flat_map(|length| [length; 4]);
    let query = |status, last| format!("(push 1) {} (pop 1)", single(status, &cycles(lengths().chain(last))));
    let session = [("unknown", [5, 7]), ("sat", [3, 9]), ("unknown", [6, 6])].map(|(status, last)| query(status, last));
    let cut = |last: [usize; 2]| single("unknown", &cycles(lengths().chain(last).rev()));
    let sandbox = library(&[("session", session.concat()), ("cut", cut([9, 3])), ("other", cut([4, 8]))]);
    let report = sandbox.json("status --contained --apply --budget 50000000");
    assert_eq!((inferred(&report), written(&sandbox, "cut")), (vec!["cut 1 sat".to_owned()], "sat".to_owned()));
}
