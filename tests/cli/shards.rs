//! Building in shards and merging them.

use crate::sandbox::{Sandbox, benchmark};

const MERGE: &str = "merge 0.db 1.db 2.db";

fn sharded() -> Sandbox {
    let sandbox = Sandbox::new();
    let mut archive = tar::Builder::new(Vec::new());
    for number in 0..30 {
        let name = format!("lib/{number}.smt2");
        sandbox.write(&name, benchmark(&format!("x{number}"), number % 7, "sat"));
        archive.append_path_with_name(sandbox.path(&name), &name).unwrap();
    }
    sandbox.write("lib/all.tar", archive.into_inner().unwrap());
    sandbox.write("lib/broken.smt2", "(");
    build_shards(&sandbox);
    sandbox
}

fn build_shards(sandbox: &Sandbox) -> u64 {
    let build =
        |shard| sandbox.json(&format!("build lib --shard {shard}/3 --db {shard}.db"))["files"].as_u64().unwrap();
    (0..3).map(build).inspect(|&files| assert!(files > 5)).sum()
}

#[test]
fn merged_shards_equal_a_plain_build_and_stay_current() {
    let sandbox = sharded();
    assert_eq!(sandbox.json(MERGE)["files"], 61);
    assert_eq!(sandbox.json("build lib")["unchanged"], 61);

    std::fs::remove_file(sandbox.path("lib/3.smt2")).unwrap();
    assert_eq!(build_shards(&sandbox), 60);
    assert_eq!(sandbox.json(MERGE)["removed"], 1);
    sandbox.run("build lib --db plain.db").exits(0);
    for query in ["list", "errors", "stats", "roots", "verify"] {
        assert_eq!(sandbox.json(query), sandbox.json(&format!("{query} --db plain.db")), "{query}");
    }
}

#[test]
fn merge_refuses_gaps_and_mixed_methods_before_it_writes() {
    let sandbox = sharded();
    sandbox.run("merge 0.db 2.db").exits(2).says("shard 1/3 of");
    sandbox.run("merge 0.db 0.db 0.db").exits(2).says("shards 1/3, 2/3 of");
    sandbox.run("merge 0.db 1.db 9.db").exits(2).says("9.db is missing");
    sandbox.run("build lib --method canonical --shard 2/3 --db other.db").exits(0);
    sandbox.run("merge 0.db 1.db other.db").exits(2).says("has the method canonical");
    sandbox.run("build lib unmounted --shard 2/3 --db 2.db").exits(2);
    sandbox.run(MERGE).exits(2).says("2.db did not finish");
    assert!(!sandbox.path("smtidx.db").exists());

    sandbox.run("merge 0.db 1.db --partial").exits(0).says("shard 2/3 of");
    assert_eq!(sandbox.json("build lib")["files"], 61);
}

#[test]
fn a_shard_needs_its_own_file_and_can_take_in_the_others() {
    let sandbox = sharded();
    sandbox.run("build lib --shard 1/3 --db 0.db").exits(2).says("holds shard 0/3");
    sandbox.run("build lib --shard 3/3").exits(2).says("I/N");
    sandbox.run(&format!("{MERGE} --db 0.db")).exits(0);
    assert_eq!(sandbox.json("stats --db 0.db")["files"], 61);
    sandbox.run("build lib --shard 0/3 --db 0.db").exits(2).says("holds a whole library");
}

#[test]
fn a_shard_stays_one_when_it_is_updated_and_says_so_when_it_is_queried() {
    let sandbox = sharded();
    let summary = sandbox.json("build --db 0.db");
    assert_eq!(summary["files"], summary["unchanged"]);
    sandbox.run("stats --db 0.db").exits(0).says("0.db holds only shard 0/3");
    assert_eq!(sandbox.json(MERGE)["files"], 61);
}
