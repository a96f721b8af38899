//! `similar`, `dups --near` and `check`.

use serde_json::{Value, json};

use crate::sandbox::{Sandbox, benchmark};

/// A script that bounds the sum of two neighbouring variables by each constant.
pub fn chain(name: &str, constants: impl IntoIterator<Item = usize>, status: &str) -> String {
    let mut script = format!("(set-info :status {status})\n(declare-const {name}0 Int)\n");
    for (last, constant) in constants.into_iter().enumerate() {
        let next = last + 1;
        script += &format!("(declare-const {name}{next} Int)\n(assert (< (+ {name}{last} {name}{next}) {constant}))\n");
    }
    script + "(check-sat)\n"
}

fn library() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("lib/a/original.smt2", chain("x", 0..60, "sat"));
    sandbox.write("lib/a/twin.smt2", chain("y", 0..60, "sat"));
    sandbox.write("lib/b/edited.smt2", chain("z", (0..59).chain([99]), "unknown"));
    sandbox.write("lib/c/distant.smt2", chain("x", 100..160, "sat"));
    sandbox.write("lib/c/unrelated.smt2", "(declare-const p Bool) (assert p) (check-sat)");
    sandbox.run("build lib").exits(0);
    sandbox
}

fn paths(rows: &Value) -> Vec<&str> {
    rows.as_array().unwrap().iter().map(|row| row["path"].as_str().unwrap()).collect()
}

#[test]
fn similar_ranks_duplicates_then_edits_and_leaves_out_the_file_itself() {
    let sandbox = library();
    let nearest = sandbox.json("similar lib/a/original.smt2 --top 3");
    assert_eq!(paths(&nearest), ["lib/a/twin.smt2", "lib/b/edited.smt2", "lib/c/distant.smt2"]);
    let [twin, edited, distant] = [0, 1, 2].map(|row| nearest[row]["similarity"].as_f64().unwrap());
    assert!(twin == 1.0 && (0.95..1.0).contains(&edited) && distant < 0.6, "{nearest}");

    std::fs::remove_file(sandbox.path("lib/a/original.smt2")).unwrap();
    assert_eq!(sandbox.json("similar a/original.smt2 --top 3"), nearest);
    let new = sandbox.run_with_input("similar - --top 1 --format json", chain("v", 103..160, "sat")).exits(0).json();
    assert_eq!(paths(&new), ["lib/c/distant.smt2"]);
    sandbox.run("similar nowhere.smt2").exits(2).says("nowhere.smt2");
}

#[test]
fn sketches_are_the_same_under_every_method_and_survive_a_merge() {
    let sandbox = library();
    let score = |db: &str| sandbox.json(&format!("similar lib/b/edited.smt2 --db {db}"))[0]["similarity"].clone();
    sandbox.run("build lib --method weber --db weber.db").exits(0);
    sandbox.run("merge smtidx.db --db merged.db").exits(0);
    assert_eq!([score("weber.db"), score("merged.db")], [score("smtidx.db"), score("smtidx.db")]);
}

#[test]
fn near_duplicates_cluster_but_pass_on_no_status() {
    let sandbox = library();
    let clusters = sandbox.json("dups --near 0.9");
    assert_eq!(clusters.as_array().unwrap().len(), 1);
    assert_eq!(paths(&clusters[0]["members"]), ["lib/a/original.smt2", "lib/a/twin.smt2", "lib/b/edited.smt2"]);
    assert_eq!(sandbox.json("dups --near 0.9 --family b"), clusters);
    assert_eq!(sandbox.json("dups --near 0.9 --family c"), json!([]));
    assert_eq!(paths(&sandbox.json("dups --near 1")[0]["members"]), ["lib/a/original.smt2", "lib/a/twin.smt2"]);
    assert_eq!(sandbox.json("status")["inferred"], json!([]));
    sandbox.run("dups --near 90").exits(2).says("at most 1");
}

#[test]
fn check_finds_duplicates_and_conflicts_in_the_library_and_within_the_submission() {
    let sandbox = library();
    let before = std::fs::read(sandbox.path("smtidx.db")).unwrap();
    sandbox.write("new/1-contrary.smt2", chain("v", 100..160, "unsat"));
    sandbox.write("new/2-pair.smt2", benchmark("a", 1, "sat"));
    sandbox.write("new/3-pair.smt2", benchmark("b", 1, "unknown"));
    sandbox.write("new/4-fresh.smt2", benchmark("a", 2, "sat"));
    let verdicts = sandbox.run("check new --format json").exits(1).json();
    let column = |key: &str| Value::from_iter(verdicts.as_array().unwrap().iter().map(|row| row[key].clone()));
    assert_eq!(column("duplicates"), json!([["lib/c/distant.smt2"], ["new/3-pair.smt2"], ["new/2-pair.smt2"], []]));
    assert_eq!(column("conflicts"), json!([["lib/c/distant.smt2"], [], [], []]));
    assert!(sandbox.run("check new").stdout.contains("conflict: a duplicate of lib/c/distant.smt2"));
    sandbox.run("check new/4-fresh.smt2 ./new/4-fresh.smt2 lib/c").exits(0);
    sandbox.run("check new --no-index --db absent.db").exits(1).says("2 with a duplicate");
    assert_eq!(std::fs::read(sandbox.path("smtidx.db")).unwrap(), before);

    sandbox.write("new/5-broken.smt2", "(assert");
    let run = sandbox.run("check new --format json").exits(2).says("5-broken.smt2:1:8");
    assert_eq!(run.json(), verdicts);
}

#[test]
fn near_duplicates_of_a_submission_fail_only_a_strict_check() {
    let sandbox = library();
    sandbox.write("new/one.smt2", chain("v", 101..160, "unsat"));
    sandbox.write("new/two.smt2", chain("v", 101..159, "unsat"));
    assert_eq!(sandbox.json("check new")[0]["near"], json!([]));
    for line in ["check new --near", "check --near new", "check --near 0.9 new"] {
        let verdicts = sandbox.json(line);
        let mut near = paths(&verdicts[0]["near"]);
        near.sort_unstable();
        assert_eq!(near, ["lib/c/distant.smt2", "new/two.smt2"], "{line}");
    }
    assert_eq!(paths(&sandbox.json("check new --near --only-index")[0]["near"]), ["lib/c/distant.smt2"]);
    sandbox.run("check new --near --strict").exits(1);
    sandbox.run("check new --near 1 --strict").exits(0);
}
