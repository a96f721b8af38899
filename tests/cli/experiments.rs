use serde_json::{Value, json};

use crate::sandbox::{Sandbox, benchmark};
use crate::scramble::RICH;

/// Three benchmarks: one with many names, and twins with one name of which one has a status.
fn library() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("lib/ALL/rich/a.smt2", RICH);
    sandbox.write("lib/QF_LIA/twins/known.smt2", benchmark("x", 1, "sat"));
    sandbox.write("lib/QF_LIA/twins/$(touch owned); 'b.smt2", benchmark("y", 1, "unknown"));
    sandbox
}

fn column(rows: &Value, key: &str) -> Value {
    rows.as_array().unwrap().iter().map(|row| row[key].clone()).collect()
}

#[test]
fn audit_shows_weber_collapsing_and_equisat_holding() {
    let sandbox = library();
    let old = sandbox.json("audit lib --scheme 2011 --method equisat,weber");
    assert_eq!([column(&old, "identified"), column(&old, "leaked")], [json!([3, 3]), json!([3, 3])]);
    let new = sandbox.json("audit lib --scheme 2016 --method equisat,weber");
    assert_eq!([column(&new, "tried"), column(&new, "identified")], [json!([3, 3]), json!([3, 2])]);
    assert_eq!(column(&new[1]["logics"], "logic"), json!(["ALL", "QF_LIA"]));
    assert_eq!(column(&new[1]["logics"], "leaked"), json!([0, 2]));
}

#[test]
fn samples_are_bounded_and_unreadable_files_are_left_out() {
    let sandbox = library();
    assert_eq!(sandbox.json("audit lib --sample 2")[0]["tried"], 2);
    assert_eq!(column(&sandbox.json("audit lib --per-family 1")[0]["logics"], "tried"), json!([1, 1]));
    sandbox.write("lib/bad.smt2", "(assert");
    sandbox.run("audit lib").exits(0).says("bad.smt2:1:").says("left out 1 benchmark");
    sandbox.run("audit lib/bad.smt2").exits(2).says("no benchmark could be used");
}

#[test]
fn a_scrambler_gets_the_script_and_the_seed_but_no_file_name() {
    let sandbox = library();
    let line = r#"audit lib --seed 42 --scrambler 'echo {seed} > seed; echo "(set-option :print-success false) (get-info :name)"; cat'"#;
    assert_eq!(sandbox.json(line)[1]["identified"], 3);
    assert_eq!(std::fs::read_to_string(sandbox.path("seed")).unwrap(), "42\n");
    assert_eq!(sandbox.json("audit lib --scrambler 'cat {file}'")[0]["identified"], 3);
    assert!(!sandbox.path("owned").exists());
    sandbox.write("options.smt2", "(set-option :produce-models true)");
    assert_eq!(sandbox.json("audit options.smt2")[0]["identified"], 1);
}

#[test]
fn failures_of_a_scrambler_are_counted_apart() {
    let sandbox = library();
    let counts = |arguments| {
        let run = sandbox.run(&format!("audit lib/ALL --format json {arguments}"));
        let result = &run.exits(2).says("no scramble succeeded").json()[0];
        json!([result["tried"], result["failed"], result["timeouts"]])
    };
    assert_eq!(counts("--scrambler 'cat; exit 3'"), json!([0, 1, 0]));
    assert_eq!(counts("--scrambler 'echo nonsense'"), json!([0, 1, 0]));
    assert_eq!(counts("--scrambler yes"), json!([0, 1, 0]));
    assert_eq!(counts("--scrambler 'sleep 60' --timeout 0.1"), json!([0, 0, 1]));
    sandbox.run("audit lib --scrambler ./missing").exits(2).says("the scrambler cannot be run");
}

#[test]
fn stability_counts_outputs_before_and_after() {
    let result = library().json("stability lib/ALL --scheme 2016 --method canonical,pattern --normalizer 'head -n 1'");
    assert_eq!(
        column(&result["total"], "method"),
        json!(["none", "canonical", "pattern-no-super", "pattern", "command"])
    );
    let (distinct, similarity) = (column(&result["total"], "distinct"), column(&result["total"], "similarity"));
    assert_eq!([&distinct[0], &distinct[1], &distinct[4], &similarity[1]], [10.0, 1.0, 1.0, 100.0]);
    assert!(distinct[3].as_f64() > Some(1.0) && similarity[0].as_f64() < Some(50.0), "{result}");
}

#[test]
fn unsolved_runs_cost_twice_the_limit() {
    let line = "stability lib/QF_LIA --mutations 3 --timeout 50 --solver 'test {seed} = 1 && echo unknown'";
    let row = &library().json(line)["total"][1];
    assert_eq!([&row["pr2"], &row["mad"]], [200.0, 0.0]);
    assert_eq!([&row["solved"], &row["unknown"], &row["failed"]], [0, 2, 4]);
}

#[test]
fn a_portfolio_tries_its_orders_in_turn_until_one_is_solved() {
    let sandbox = library();
    let solver = "--solver 'echo >> runs; test $(wc -l < runs) = 3 && echo sat || echo unknown'";
    let result = sandbox.json(&format!("stability lib/QF_LIA/twins/known.smt2 --mutations 2 {solver} --portfolio"));
    assert_eq!(column(&result["total"], "method"), json!(["none", "portfolio"]));
    assert_eq!(
        [column(&result["total"], "solved"), column(&result["total"], "unknown")],
        [json!([0, 1]), json!([2, 1])]
    );
    // Each mutation runs once; then the first is solved in its second order, and the other in none of three.
    assert_eq!(std::fs::read(sandbox.path("runs")).unwrap().len(), 1 + 2 + 1 + 3);
}

#[test]
fn contradicting_answers_are_shown() {
    let sandbox = library();
    let line =
        "stability lib/QF_LIA/twins/known.smt2 --mutations 2 --solver 'test {seed} = 1 && echo sat || echo unsat'";
    let found = &sandbox.json(line)["contradictions"][0];
    assert_eq!(found["sat"], json!(["declared", "none:1", "canonical:1"]));
    assert_eq!(found["unsat"], json!(["none:2", "canonical:2"]));
    assert!(sandbox.run(line).exits(0).stdout.contains("known.smt2, query 1: sat by declared"));
}

#[cfg(target_os = "linux")]
mod children {
    use std::time::{Duration, Instant};

    use rustix::process::{Pid, Signal, kill_process};

    use super::*;

    /// Leaves one child in its process group and one outside, notes their numbers, and hangs.
    const HANGING: &str = "'sleep 60 & echo $! >> pids; setsid sleep 60 & echo $! >> pids; wait'";

    fn eventually(holds: impl Fn() -> bool) {
        let start = Instant::now();
        while !holds() {
            assert!(start.elapsed() < Duration::from_secs(30));
            std::thread::sleep(Duration::from_millis(10));
        }
    }

    fn children(sandbox: &Sandbox) -> Vec<String> {
        std::fs::read_to_string(sandbox.path("pids")).unwrap_or_default().lines().map(str::to_owned).collect()
    }

    fn assert_all_end(sandbox: &Sandbox) {
        assert!(!children(sandbox).is_empty());
        for pid in children(sandbox) {
            eventually(|| {
                std::fs::read_to_string(format!("/proc/{pid}/stat")).ok().is_none_or(|stat| stat.contains(") Z"))
            });
        }
    }

    #[test]
    fn die_at_the_time_limit() {
        let sandbox = library();
        let result = sandbox.json(&format!("stability lib/ALL --mutations 2 --timeout 0.25 --solver {HANGING}"));
        assert_eq!(column(&result["total"], "timeouts"), json!([2, 2]));
        assert_all_end(&sandbox);
    }

    #[test]
    fn die_on_an_interrupt() {
        let sandbox = library();
        let mut running = sandbox.command(&format!("stability lib/ALL --solver {HANGING}")).spawn().unwrap();
        eventually(|| children(&sandbox).len() == 2);
        kill_process(Pid::from_child(&running), Signal::INT).unwrap();
        assert_eq!(running.wait().unwrap().code(), Some(130));
        assert_all_end(&sandbox);
    }
}
