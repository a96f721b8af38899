//! The audit's four requirements, against scramblers that cheat.

use serde_json::{Value, json};

use crate::sandbox::Sandbox;

/// Twelve benchmarks of one family, which differ in shape. Two in three are sat.
fn library() -> Sandbox {
    let sandbox = Sandbox::new();
    for size in 1..=12 {
        let status = if size % 3 == 0 { "unsat" } else { "sat" };
        let mut script = format!("(set-logic QF_LIA)\n(set-info :status {status})\n");
        script.extend((0..=size).map(|place| format!("(declare-const v{place} Int)\n(declare-const p{place} Bool)\n")));
        for next in 1..=size {
            let (last, factor) = (next - 1, next + 1);
            script += &format!("(assert (or p{last} (not p{next}) (< (+ v{last} (* {factor} v{next})) {size})))\n");
        }
        sandbox.write(format!("lib/QF_LIA/chains/{size}.smt2"), script + "(check-sat)\n");
    }
    sandbox
}

fn row(rows: &Value, method: &str) -> Value {
    rows.as_array().unwrap().iter().find(|row| row["method"] == method).unwrap().clone()
}

#[test]
fn padding_fools_the_exact_forms_and_not_nearest() {
    let sandbox = library();
    let paddings = [
        "(assert (= 1 1))",
        "(declare-const pad Bool) (assert (or pad (not pad)))",
        "(declare-const pad Int) (assert (< pad (+ pad 1)))",
        "(assert (or (< v0 7) (> v0 5)))",
    ];
    for padding in paddings {
        let rows = sandbox.json(&format!(r#"audit lib --scrambler 'sed "s/(check-sat)/{padding} &/"'"#));
        assert_eq!([&row(&rows, "equisat")["identified"], &row(&rows, "nearest")["identified"]], [0, 12], "{padding}");
        let answers = ["right", "wrong", "guess_right", "guess_wrong"].map(|key| row(&rows, "nearest")[key].clone());
        assert_eq!(answers, [12, 0, 8, 4]);
    }
}

#[test]
fn nearest_sees_through_strong() {
    let rows = library().json("audit lib --scheme strong");
    assert_eq!([&row(&rows, "equisat")["identified"], &row(&rows, "nearest")["identified"]], [0, 12]);
}

#[test]
fn nearest_chooses_among_all_benchmarks_or_those_of_an_index() {
    let sandbox = library();
    // It prints one and the same benchmark, which is then found, though it is not the original.
    let swapping = "--method nearest --scrambler 'cat lib/QF_LIA/chains/3.smt2'";
    sandbox.run("audit lib --sample 2").exits(0).says("among 12 distinct benchmarks under PATH");
    let verdict = |options: &str| {
        let rows = sandbox.json(&format!("audit lib/QF_LIA/chains/4.smt2 {swapping} {options}"));
        json!([rows[0]["identified"], rows[0]["wrong"]])
    };
    assert_eq!(verdict(""), json!([1, 0]));
    sandbox.run("audit lib --index").exits(2);
    sandbox.run("build lib").exits(0);
    sandbox.run("build lib --db named.db").exits(0);
    assert_eq!([verdict("--index"), verdict("--db named.db")], [json!([0, 1]), json!([0, 1])]);
}

#[test]
fn deleting_assertions_is_suspect_and_a_solver_proves_it() {
    let sandbox = library();
    let deleting = "audit lib --scrambler 'grep -v assert'";
    let run = sandbox.run(deleting).exits(0).says("the scrambler may have damaged 12 benchmarks");
    assert!(run.stdout.contains("12 of 12 look damaged, not checked"), "{run:?}");
    assert_eq!(sandbox.json(deleting)[0]["changed"], Value::Null);

    let solver = "--solver 'grep -q assert && echo unsat || echo sat' --format json";
    let run = sandbox.run(&format!("{deleting} {solver}")).exits(1).says("query 1 went from unsat to sat");
    assert_eq!(run.json()[0]["changed"], 12);
    let honest = &sandbox.run(&format!("audit lib {solver}")).exits(0).json()[0];
    assert_eq!(
        [&honest["changed"], &honest["solver"]["compared"], &honest["solver"]["reordered"]["solved"]],
        [0, 12, 12]
    );
}

#[test]
fn a_lost_query_and_a_rejected_scramble_are_changes() {
    let sandbox = library();
    sandbox.run("audit lib --scrambler 'grep -v check-sat' --solver 'echo sat'").exits(1);
    let picky = r#"--solver 'grep -q "^; odd" && echo "(error odd)" || echo sat'"#;
    let run = sandbox.run(&format!("audit lib --scrambler 'cat; echo \"; odd\"' {picky}")).exits(1);
    assert!(run.stdout.contains("12 changed") && run.stdout.contains("12 rejected"), "{run:?}");
    sandbox.run("audit lib --scrambler 'head -n 1'").exits(2).says("its output has no assertion and no query");
    sandbox.run("audit lib --solver false").exits(2).says("the solver failed on every benchmark");
}

#[test]
fn damage_that_keeps_the_answer_and_a_status_left_in_are_shown() {
    let sandbox = library();
    let run = sandbox.run("audit lib --scrambler 'grep -v assert' --solver 'echo sat'").exits(0).says("damaged 12");
    assert!(run.stdout.contains("12 of 12 look damaged, 0 changed"), "{run:?}");
    assert!(run.stdout.contains("12 of 12 still declare their status"), "{run:?}");
    assert_eq!(sandbox.json("audit lib")[0]["with_status"], 0);
}

#[test]
fn answers_before_the_time_limit_are_compared() {
    let sandbox = Sandbox::new();
    sandbox.write("a.smt2", "(declare-const p Bool) (assert p) (check-sat) (assert (not p)) (check-sat)");
    let solver = "--solver 'if grep -q odd; then echo unsat; sleep 60; else echo sat; echo unsat; fi' --timeout 2";
    let run = sandbox.run(&format!("audit a.smt2 --scrambler 'cat; echo \"; odd\"' {solver}")).exits(1);
    assert!(run.stdout.contains("query 1 went from sat to unsat"), "{run:?}");
}
