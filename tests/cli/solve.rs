//! `solve`, with shell commands for solvers.

use std::fs;

use serde_json::Value;

use crate::sandbox::{Run, Sandbox, benchmark, strings};

const BOTH: &str = "solve --solver 'one=echo one >> log; echo sat' --solver 'two=echo two >> log; echo sat'";

/// So many open classes of two files each, and one that has a status.
fn library(classes: usize) -> Sandbox {
    let sandbox = Sandbox::new();
    for (bound, name) in (0..classes).flat_map(|bound| [(bound, "x"), (bound, "y")]) {
        sandbox.write(format!("lib/{name}{bound}.smt2"), benchmark(name, bound, "unknown"));
    }
    sandbox.write("lib/known.smt2", benchmark("x", 99, "sat"));
    sandbox.write("lib/twin.smt2", benchmark("y", 99, "unknown"));
    sandbox.run("build lib").exits(0);
    sandbox
}

fn counts(summary: &Value) -> [u64; 4] {
    ["classes", "runs", "settled", "disputed"].map(|key| summary[key].as_u64().unwrap())
}

fn logged(sandbox: &Sandbox) -> usize {
    fs::read_to_string(sandbox.path("log")).unwrap().lines().count()
}

#[test]
fn each_open_class_is_solved_once_on_an_original_file() {
    let sandbox = library(1);
    let summary =
        sandbox.json("solve --solver 'one=cat > input; echo sat' --solver 'two=cmp {file} input && echo sat'");
    assert_eq!(counts(&summary), [1, 2, 1, 0]);
    assert_eq!(fs::read_to_string(sandbox.path("input")).unwrap(), benchmark("x", 0, "unknown"));
    assert_eq!(strings(&sandbox.json("status --apply")["inferred"], "how"), ["duplicate", "solvers", "solvers"]);
    assert_eq!(fs::read_to_string(sandbox.path("lib/y0.smt2")).unwrap(), benchmark("y", 0, "sat"));
}

#[test]
fn a_killed_run_resumes_without_repeating_any() {
    let sandbox = library(3);
    // The fourth run kills the smtidx that started it, once.
    let second = "two=[ $(wc -l < log) = 3 ] && mkdir killed && kill -9 $PPID && exit; echo two >> log; echo sat";
    let line = format!("solve -j 1 --solver 'one=echo one >> log; echo sat' --solver '{second}'");
    assert_eq!(sandbox.run(&line).code, None);
    assert_eq!(counts(&sandbox.json(&line)), [2, 3, 2, 0]);
    assert_eq!((counts(&sandbox.json(&line)), logged(&sandbox)), ([0; 4], 6));
}

#[test]
fn a_run_without_an_answer_is_repeated_only_with_more_time_or_on_request() {
    let sandbox = library(1);
    let runs = |flags| sandbox.json(&format!("solve --solver 'slow=sleep 60' {flags}"))["timeouts"].clone();
    let flags = ["--timeout 0.02", "--timeout 0.02", "--timeout 0.01", "--timeout 0.03", "--timeout 0.01 --retry"];
    assert_eq!(flags.map(runs), [1, 0, 0, 1, 1]);
}

#[test]
fn the_answers_before_a_timeout_count() {
    let sandbox = Sandbox::new();
    sandbox.write("lib/a.smt2", "(check-sat) (assert false) (check-sat)");
    sandbox.run("build lib").exits(0);
    let summary =
        sandbox.json("solve --cpu-time --timeout 0.1 --solver 'one=echo sat; printf sat; while :; do :; done'");
    assert_eq!(summary["timeouts"], 1);
    assert_eq!(strings(&sandbox.json("status --agree 1")["inferred"], "query"), ["1"]);
}

#[test]
fn too_few_answers_count_only_after_a_crash() {
    let sandbox = Sandbox::new();
    sandbox.write("lib/a.smt2", "(check-sat) (assert false) (check-sat)");
    sandbox.run("build lib").exits(0);
    assert_eq!(sandbox.json("solve --solver 'last=echo unsat' --solver 'first=echo sat; exit 3'")["errors"], 2);
    assert_eq!(strings(&sandbox.json("status --agree 1")["inferred"], "status"), ["sat"]);
}

#[test]
fn solvers_that_disagree_settle_nothing() {
    let sandbox = library(1);
    let line = "solve --solver 'one=echo sat' --solver 'two=echo sat' --solver 'three=echo unsat' --format json";
    let run = sandbox.run(line).exits(1).says("unsat  lib/x0.smt2  (answered by three in solve)");
    assert_eq!(counts(&run.json()), [1, 3, 0, 1]);
    assert_eq!(counts(&sandbox.run(line).exits(1).json()), [1, 0, 0, 1]);
    sandbox.run("status --forget solve").exits(0);
    assert_eq!(counts(&sandbox.json(BOTH)), [1, 2, 1, 0]);
}

#[test]
fn an_answer_after_an_error_is_no_vote() {
    let sandbox = library(1);
    let solvers = r#"--solver 'one=echo "(error \"what\")"; echo sat' --solver 'two=echo "Error: what" >&2; echo sat'"#;
    let run = sandbox.run(&format!("solve {solvers} --agree 1 --format json")).exits(0);
    assert_eq!(counts(&run.says("lib/x0.smt2: one failed: it said `(error \"what\")`").json()), [1, 2, 0, 0]);
}

#[test]
fn slips_are_named_and_store_nothing() {
    let sandbox = library(1);
    sandbox.run("solve --solver one=./no-such-solver").exits(2).says("the solver one cannot be run");
    sandbox.run("solve --solver one=true --solver one=false").exits(2).says("two solvers have the name");
    sandbox.run("solve --solver one=").exits(2).says("NAME=CMD");
    assert_eq!(sandbox.database().query_row("SELECT count(*) FROM solver_runs", [], |row| row.get(0)), Ok(0));
    let run = sandbox.run("solve --solver 'z3=echo sat' --solver 'Z3-new=echo sat' --format json").exits(0);
    assert_eq!(counts(&run.says("count as one solver").json()), [1, 2, 0, 0]);
}

#[test]
fn a_solver_gets_the_memory_limit() {
    let line = "solve --memory 1G --agree 1 --solver 'one=[ $(ulimit -v) = 1048576 ] && echo sat'";
    assert_eq!(counts(&library(1).json(line)), [1, 1, 1, 0]);
}

#[test]
fn shards_split_the_work_and_a_merge_carries_it() {
    let sandbox = library(12);
    for shard in 0..2 {
        fs::copy(sandbox.path("smtidx.db"), sandbox.path(format!("{shard}.db"))).unwrap();
        assert_ne!(sandbox.json(&format!("{BOTH} --db {shard}.db --shard {shard}/2"))["runs"], 0);
    }
    sandbox.run("merge 0.db 1.db").exits(0);
    assert_eq!((counts(&sandbox.json(BOTH)), logged(&sandbox)), ([0; 4], 24));
    assert_eq!(sandbox.json("stats")["inferable"], 25);
}

#[test]
fn a_changed_file_gives_way_to_a_twin_even_in_an_archive() {
    let sandbox = Sandbox::new();
    let mut archive = tar::Builder::new(Vec::new());
    sandbox.write("packed.smt2", benchmark("y", 1, "unknown"));
    archive.append_path_with_name(sandbox.path("packed.smt2"), "packed.smt2").unwrap();
    sandbox.write("lib/z.tar", archive.into_inner().unwrap());
    let write = |name, bound| sandbox.write(format!("lib/{name}.smt2"), benchmark("x", bound, "unknown"));
    write("a", 1);
    write("b", 2);
    sandbox.run("build lib").exits(0);
    write("a", 30);
    write("b", 40);
    let run = sandbox.run("solve --agree 1 --solver 'one=grep -q \"< y 1\" && echo sat' --format json").exits(0);
    assert_eq!(counts(&run.says("lib/b.smt2 is left out: it has changed").json()), [2, 1, 1, 0]);
}

#[test]
fn a_run_that_is_stopped_from_outside_is_repeated() {
    let sandbox = library(1);
    let line = "solve --agree 1 --solver 'one=mkdir stopped && kill -TERM $$; echo sat'";
    assert_eq!([counts(&sandbox.json(line)), counts(&sandbox.json(line))], [[1, 1, 0, 0], [1, 1, 1, 0]]);
}

#[test]
fn merging_only_evidence_brings_no_file_back() {
    let sandbox = library(1);
    fs::copy(sandbox.path("smtidx.db"), sandbox.path("copy.db")).unwrap();
    sandbox.json(&format!("{BOTH} --db copy.db"));
    fs::remove_file(sandbox.path("lib/twin.smt2")).unwrap();
    sandbox.run("build lib").exits(0);
    sandbox.run("merge --evidence-only copy.db").exits(0);
    assert_eq!(strings(&sandbox.json("status")["inferred"], "path"), ["lib/x0.smt2", "lib/y0.smt2"]);
}

/// Runs the tasks of a job at once, one after the other.
const SBATCH: &str = r#"sbatch() {
    local last=0
    while [[ $1 == --* ]]; do
        if [[ $1 == --array=* ]]; then last=${1##*-}; fi
        shift
    done
    for ((task = 0; task <= last; task++)); do SLURM_ARRAY_TASK_ID=$task bash "$@" >&2 || exit; done
    echo 1
}
export -f sbatch"#;

#[test]
#[ignore = "needs bash"]
fn the_slurm_example_builds_solves_and_resumes() {
    let sandbox = library(6);
    let solve = format!("\"$0/solve.sh\" 3 index {}", BOTH.strip_prefix("solve ").unwrap());
    let mut shell = std::process::Command::new("bash");
    shell.arg("-ec").arg(format!("{SBATCH}\n\"$0/submit.sh\" 2 index lib\n{solve}\n{solve}"));
    shell.arg(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/slurm")).env("SMTIDX", env!("CARGO_BIN_EXE_smtidx"));
    Run::from(shell.current_dir(sandbox.path("")).output().unwrap()).exits(0);
    assert_eq!((&sandbox.json("stats --db index/smtidx.db")["inferable"], logged(&sandbox)), (&13.into(), 12));
}
