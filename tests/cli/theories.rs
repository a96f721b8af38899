use serde_json::{Value, json};

use crate::sandbox::{Sandbox, benchmark};

/// A list of `length` integers, of which the arithmetic sees only the first.
fn list(length: usize) -> String {
    let constants: String = (0..length).map(|n| format!("(declare-const x{n} Int)")).collect();
    let term = (0..length).fold("nil".into(), |rest, n| format!("(cons x{n} {rest})"));
    format!(
        "(set-logic ALL) (declare-datatype L ((nil) (cons (hd Int) (tl L)))) (declare-const l L) {constants}\n\
         (assert (= l {term})) (assert (> x0 0)) (check-sat)"
    )
}

fn library() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("lib/ALL/lists/a.smt2", list(3));
    sandbox.write("lib/ALL/lists/deeper/b.smt2", list(5));
    sandbox.write("lib/ALL/short/c.smt2", list(4));
    sandbox.write("lib/QF_LIA/plain/d.smt2", benchmark("x", 1, "sat"));
    sandbox
}

fn column(rows: &Value, key: &str) -> Value {
    rows.as_array().unwrap().iter().map(|row| row[key].clone()).collect()
}

#[test]
fn each_file_gets_its_logic_theories_and_counts() {
    let rows = library().json("theories lib --strict");
    assert_eq!(column(&rows, "narrowest_logic"), json!(["QF_DTLIA", "QF_DTLIA", "QF_DTLIA", "QF_LIA"]));
    assert_eq!(column(&rows, "fit"), json!(["wider", "wider", "wider", "exact"]));
    assert_eq!((&rows[0]["path"], &rows[0]["logic"]), (&json!("lib/ALL/lists/a.smt2"), &json!("ALL")));
    assert_eq!(rows[0]["theories"], json!(["datatypes", "integers"]));
    let integers = json!([{"sort": "Int", "stably_infinite": true, "shared": 1, "polite": 3, "refined": 1}]);
    assert_eq!((&rows[0]["combination"]["sorts"], &rows[3]["combination"]), (&integers, &Value::Null));
}

#[test]
fn rows_are_ranked_filtered_and_summed() {
    let sandbox = library();
    let best = sandbox.json("theories lib --sort gain --top 2");
    assert_eq!(column(&best, "path"), json!(["lib/ALL/lists/deeper/b.smt2", "lib/ALL/short/c.smt2"]));
    assert_eq!(column(&sandbox.json("theories lib --fit exact"), "family"), json!(["plain"]));
    let families = sandbox.json("theories lib --theory datatypes,integers --by family");
    assert_eq!(column(&families, "family"), json!(["lists", "short"]));
    // Bell numbers: 5 and 52 arrangements in the one family, 15 in the other.
    assert_eq!((column(&families, "polite"), column(&families, "gain")), (json!([8, 4]), json!([2.415, 1.176])));
    let csv = sandbox.run("theories lib/ALL/short --format csv").exits(0).stdout;
    assert!(csv.contains("linear,,true,,1,4,1,true,0.0,1.176,0.0,1.176,"), "{csv}");
}

#[test]
fn faulty_files_are_named_and_the_rest_go_on() {
    let sandbox = library();
    sandbox.write("lib/cut.smt2", "(assert (and true");
    sandbox.write("lib/ill.smt2", "(declare-const x Int)\n(assert (not x))");
    let run = sandbox.run("theories lib --errors --format json").exits(0).says("lib/ill.smt2:2:9: operand 1 of `not`");
    assert_eq!(column(&run.json(), "path"), json!(["lib/cut.smt2", "lib/ill.smt2"]));
    assert_eq!(run.json()[1]["error"]["line"], 2);
    sandbox.run("theories lib --strict").exits(1).says("6 files: 2 with errors");
    sandbox.run("theories nowhere").exits(2).says("nowhere");
    let narrow = "(set-logic QF_LIA) (declare-const x Int) (assert (> (* x x) 0))";
    sandbox.run_with_input("theories - --strict", narrow).exits(1).says("QF_LIA is too narrow; it lacks: nonlinear");
}
