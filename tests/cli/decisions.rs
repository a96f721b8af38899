//! Templates, chains, `select` and `split`.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::json;

use crate::sandbox::{Sandbox, benchmark, strings};
use crate::similar::chain;

/// A script of its own template for each `shape`, and near no other.
fn equation(logic: &str, shape: usize, constant: usize) -> String {
    let bits = format!("(_ BitVec {})", shape + 16);
    let assertion = format!("(assert (= (bvmul x x) (_ bv{constant} {})))", shape + 16);
    format!("(set-logic {logic}) (declare-const x {bits}) {assertion} (check-sat)")
}

/// Names that start alike are tied together. QF_BV has 100 files and QF_LIA 10.
fn library() -> Sandbox {
    let sandbox = Sandbox::new();
    for number in 0..40 {
        sandbox.write(format!("lib/QF_BV/large/s{number}-.smt2"), equation("QF_BV", number, number));
        sandbox.write(format!("lib/QF_BV/stamped/t-{number}.smt2"), equation("QF_BV", 100, 100 + number));
    }
    for number in 0..10 {
        sandbox.write(format!("lib/QF_BV/large/s{number}-twin.smt2"), equation("QF_BV", number, number));
        sandbox.write(format!("lib/QF_BV/small/u{number}-.smt2"), equation("QF_BV", 200 + number, 200 + number));
    }
    for number in 0..5 {
        for (name, length) in [("long", 101), ("short", 100)] {
            let script = chain("x", (0..length + 10 * number).map(|bound| 1000 * number + bound), "sat");
            sandbox.write(format!("lib/QF_LIA/near/n{number}-{name}.smt2"), format!("(set-logic QF_LIA) {script}"));
        }
    }
    sandbox.run("build lib").exits(0);
    sandbox
}

fn tie(path: &str) -> &str {
    &path[..path.rfind('-').unwrap()]
}

fn templates_stored(sandbox: &Sandbox) -> i64 {
    sandbox.database().query_row("SELECT count(*) FROM templates", [], |row| row.get(0)).unwrap()
}

#[test]
fn templates_come_from_stored_forms_when_first_needed() {
    let sandbox = Sandbox::new();
    for (name, bound) in [("a", 1), ("b", 2), ("c", 2)] {
        sandbox.write(format!("lib/{name}.smt2"), benchmark(name, bound, "sat"));
    }
    sandbox.write("lib/other.smt2", equation("QF_BV", 1, 1));
    sandbox.run("build lib").exits(0);
    assert_eq!(templates_stored(&sandbox), 0);
    std::fs::remove_file(sandbox.path("lib/a.smt2")).unwrap();
    let groups = sandbox.json("dups --templates");
    assert_eq!(strings(&groups, "classes"), ["2"]);
    assert_eq!(strings(&groups[0]["members"], "path"), ["lib/a.smt2", "lib/b.smt2", "lib/c.smt2"]);
    assert_eq!(templates_stored(&sandbox), 3);
    assert_eq!(sandbox.json("dups --templates --logic QF_BV"), json!([]));

    // A new form may get the row of one that is gone, and must not get its template.
    for script in [benchmark("x", 7, "sat"), equation("QF_BV", 2, 2), benchmark("x", 8, "sat")] {
        sandbox.write("lib/other.smt2", &script);
        sandbox.run("build").exits(0);
        let members = strings(&sandbox.json("dups --templates")[0]["members"], "path");
        assert_eq!(members.len() == 3, script.contains("QF_LIA"));
    }
    sandbox.run("verify").exits(0);
}

#[test]
fn a_read_only_index_gives_templates_too() {
    use std::os::unix::fs::PermissionsExt;
    let sandbox = Sandbox::new();
    (1..3).for_each(|bound| sandbox.write(format!("lib/{bound}.smt2"), benchmark("x", bound, "sat")));
    sandbox.run("build lib").exits(0);
    std::fs::set_permissions(sandbox.path("smtidx.db"), std::fs::Permissions::from_mode(0o444)).unwrap();
    let groups = sandbox.run_unprivileged("dups --templates --format json").exits(0).json();
    assert_eq!((strings(&groups, "classes"), templates_stored(&sandbox)), (vec!["2".into()], 0));
}

#[test]
fn a_long_chain_is_told_from_a_tight_group() {
    let sandbox = Sandbox::new();
    for step in 0..30 {
        sandbox.write(format!("lib/chain/{step}.smt2"), chain("x", 2 * step..2 * step + 100, "sat"));
    }
    for step in 0..5 {
        sandbox.write(format!("lib/tight/{step}.smt2"), chain("x", (1000..1100).chain([step]), "sat"));
    }
    sandbox.run("build lib").exits(0);
    let clusters = sandbox.json("dups --near");
    assert_eq!(strings(&clusters, "classes"), ["30", "5"]);
    assert_eq!(strings(&clusters, "chain"), ["true", "false"]);
    assert_eq!(sandbox.run("dups --near").says("1 long chain").stdout.matches("a long chain").count(), 1);
}

#[test]
fn check_counts_a_new_problem_once() {
    let sandbox = Sandbox::new();
    for (path, bound) in [("lib/a", 1), ("new/b", 1), ("new/c", 2), ("new/d", 2), ("new/e", 3)] {
        sandbox.write(format!("{path}.smt2"), benchmark("x", bound, "sat"));
    }
    sandbox.run("build lib").exits(0);
    assert_eq!(strings(&sandbox.run("check new --format json").json(), "new"), ["false", "true", "false", "true"]);
    sandbox.run("check new").exits(1).says("4 files checked: 2 new, 3 with a duplicate");
    sandbox.run("check new --only-index").exits(1).says("2 new, 1 with a duplicate");
}

#[test]
fn select_spreads_over_families_templates_and_clusters() {
    let sandbox = library();
    let select = |flags: &str| strings(&sandbox.json(&format!("select {flags}")), "path");
    let families = |flags: &str| {
        let mut counts = BTreeMap::<String, usize>::new();
        strings(&sandbox.json(flags), "family").into_iter().for_each(|name| *counts.entry(name).or_default() += 1);
        json!(counts)
    };
    assert_eq!(families("select --count 13"), json!({"large": 4, "near": 4, "small": 4, "stamped": 1}));
    assert_eq!(families("select --per-logic 7"), json!({"large": 3, "near": 7, "small": 3, "stamped": 1}));
    assert_eq!(select("--count 56").iter().map(|path| tie(path)).collect::<BTreeSet<_>>().len(), 56);
    assert_eq!(select("--count 999"), strings(&sandbox.json("list --unique"), "path"));
    sandbox.run("select --count 999").says("only 100 different problems");
    assert_eq!(families("select --count 2 --family small"), json!({"small": 2}));

    sandbox.run("build lib/QF_LIA --db other.db -j 1").exits(0);
    sandbox.run("build lib --db other.db").exits(0);
    assert_eq!(select("--count 20 --seed 1"), select("--count 20 --seed 1 --db other.db -j 1"));
    assert_ne!(select("--count 20 --seed 1"), select("--count 20 --seed 2"));
    for line in ["select", "select --count 0", "select --count 1 --per-logic 1"] {
        sandbox.run(line).exits(2);
    }
}

#[test]
fn select_draws_a_problem_of_two_logics_once() {
    let sandbox = Sandbox::new();
    for (path, logic, shape) in [("a", "QF_BV", 1), ("b", "QF_BV", 2), ("c", "QF_ABV", 1)] {
        sandbox.write(format!("lib/{path}.smt2"), equation(logic, shape, 1));
    }
    sandbox.run("build lib").exits(0);
    assert_eq!(strings(&sandbox.json("select --per-logic 5"), "path"), ["lib/b.smt2", "lib/c.smt2"]);
}

#[test]
fn split_keeps_what_is_alike_together_and_meets_the_shares_in_each_logic() {
    let sandbox = library();
    let mut splits = BTreeSet::new();
    for seed in 0..4 {
        let rows = sandbox.json(&format!("split --test 0.2 --validation 20% --seed {seed}"));
        let (paths, parts) = (strings(&rows, "path"), strings(&rows, "part"));
        assert_eq!(paths, sandbox.indexed());
        let (mut sides, mut counts) = (BTreeMap::new(), BTreeMap::<String, usize>::new());
        for ((path, part), logic) in paths.iter().zip(&parts).zip(strings(&rows, "logic")) {
            assert_eq!(*sides.entry(tie(path)).or_insert(part), part, "{path}");
            *counts.entry(format!("{logic} {part}")).or_default() += 1;
        }
        assert_eq!(Vec::from_iter(counts.into_values()), [20, 60, 20, 2, 6, 2]);
        splits.insert(parts);
    }
    assert_eq!(splits.len(), 4);
    assert_eq!(sandbox.json("split --seed 1 -j 1"), sandbox.json("split --seed 1 -j 3"));
    assert_eq!(sandbox.run("split --part test --paths").exits(0).stdout.lines().count(), 22);
    assert_eq!(sandbox.json("split --unique").as_array().unwrap().len(), 100);
    sandbox.run("split --family stamped").exits(0).says("no closer split than 40 train (100.0%), 0 test");
    for line in ["split --paths", "split --test 20", "split --test nan", "split --test 0.5 --validation 0.5"] {
        sandbox.run(line).exits(2);
    }
}
