//! An index under kills, full disks, rival writers, damage and other releases.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::process::{Child, Stdio};
use std::time::Duration;

use rustix::process::{Pid, Signal, kill_process};
use serde_json::json;

use crate::sandbox::{Sandbox, benchmark};

/// A folder `lib` of pairs of twins, each with `assertions` more assertions.
fn library(files: usize, assertions: usize) -> Sandbox {
    let sandbox = Sandbox::new();
    for file in 0..files {
        let more: String =
            (0..assertions).map(|n| format!("(assert (< x (+ x {})))", (n + 1) * (file / 2 + 7919))).collect();
        let script = benchmark("x", file / 2, "sat").replace("(check-sat)", &(more + "(check-sat)"));
        sandbox.write(format!("lib/{file}.smt2"), script);
    }
    sandbox
}

/// Starts a build and returns once it has the index open for writing.
fn start_build(sandbox: &Sandbox) -> Child {
    let mut child = sandbox.command("build lib").stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
    while !sandbox.path("smtidx.db-wal").exists() && child.try_wait().unwrap().is_none() {
        std::thread::sleep(Duration::from_millis(1));
    }
    child
}

#[test]
fn after_signals_at_random_moments_the_index_is_whole_and_resumes() {
    let sandbox = library(600, 100);
    let mut random = fastrand::Rng::with_seed(6);
    for signal in [Signal::INT, Signal::KILL, Signal::TERM, Signal::KILL].repeat(2) {
        let mut child = start_build(&sandbox);
        std::thread::sleep(Duration::from_millis(random.u64(..40)));
        if child.try_wait().unwrap().is_none() {
            kill_process(Pid::from_child(&child), signal).unwrap();
        }
        child.wait().unwrap();
        assert_eq!(sandbox.json("verify")["problems"], json!([]));
    }
    let kept = sandbox.indexed().len();
    assert_eq!(sandbox.json("build lib")["unchanged"], kept);
    sandbox.run("build lib --db plain.db").exits(0);
    assert_eq!(sandbox.json("list"), sandbox.json("list --db plain.db"));
}

#[test]
fn a_full_disk_is_an_error_that_loses_nothing() {
    let sandbox = library(600, 200);
    sandbox.run("build lib/0.smt2").exits(0);
    sandbox.run_after("trap '' XFSZ; ulimit -f 400", "build lib").exits(2).says("disk");
    assert_eq!(sandbox.json("verify")["problems"], json!([]));
    sandbox.run("lookup lib/0.smt2").exits(0).says("has not finished");
    assert_eq!(sandbox.json("build lib")["classes"], 300);
}

#[test]
fn while_one_writes_queries_work_and_a_second_writer_is_told() {
    let sandbox = library(4, 0);
    sandbox.run("build lib").exits(0);
    let lock = fs::File::create(sandbox.path("smtidx.db-lock")).unwrap();
    lock.lock().unwrap();
    let writer = sandbox.database();
    writer.execute_batch("PRAGMA journal_mode = WAL; BEGIN IMMEDIATE; DELETE FROM files").unwrap();
    assert_eq!(sandbox.json("stats")["files"], 4);
    sandbox.run("build lib").exits(2).says("another smtidx is writing");
    drop((writer, lock));
    assert_eq!(sandbox.json("build lib")["unchanged"], 4);
}

#[test]
fn a_foreign_or_newer_file_is_refused_untouched() {
    let sandbox = library(2, 0);
    sandbox.write("text.db", "a thesis, in its only copy");
    for (name, sql) in [
        ("foreign.db", "PRAGMA journal_mode = WAL; CREATE TABLE files (name)"),
        ("schema.db", "PRAGMA user_version = 1000"),
        ("form.db", "UPDATE meta SET value = 1000 WHERE key = 'form_version'"),
    ] {
        if name != "foreign.db" {
            sandbox.run(&format!("build lib --db {name}")).exits(0);
        }
        rusqlite::Connection::open(sandbox.path(name)).unwrap().execute_batch(sql).unwrap();
    }
    for (name, cause) in
        [("text.db", "not an smtidx"), ("foreign.db", "not an smtidx"), ("schema.db", "newer"), ("form.db", "newer")]
    {
        let before = fs::read(sandbox.path(name)).unwrap();
        for command in ["build lib", "stats", "upgrade", "roots --remove lib"] {
            sandbox.run(&format!("{command} --db {name}")).exits(2).says(cause);
        }
        assert_eq!(fs::read(sandbox.path(name)).unwrap(), before);
    }
    assert_eq!(fs::read_dir(sandbox.path("")).unwrap().count(), 5, "no side file is left");
}

#[test]
fn a_read_only_index_answers_queries() {
    for mode in ["DELETE", "WAL"] {
        let sandbox = library(4, 0);
        sandbox.run("build lib --db 'shared/a b?%.db'").exits(0);
        let path = sandbox.path("shared/a b?%.db");
        rusqlite::Connection::open(&path).unwrap().execute_batch(&format!("PRAGMA journal_mode = {mode}")).unwrap();
        fs::set_permissions(path, PermissionsExt::from_mode(0o444)).unwrap();
        fs::set_permissions(sandbox.path("shared"), PermissionsExt::from_mode(0o555)).unwrap();
        assert_eq!(
            sandbox.run_unprivileged("lookup lib/0.smt2 --status-only --db 'shared/a b?%.db'").exits(0).stdout,
            "sat\n"
        );
        sandbox.run_unprivileged("build lib --db 'shared/a b?%.db'").exits(2).says("cannot write");
        fs::set_permissions(sandbox.path("shared"), PermissionsExt::from_mode(0o755)).unwrap();
    }
}

#[test]
fn equal_hashes_do_not_make_a_class_and_verify_finds_the_damage() {
    let sandbox = library(1, 0);
    sandbox.write("other.smt2", benchmark("x", 5, "unsat"));
    sandbox.run("build lib").exits(0);
    let hash = sandbox.json("hash other.smt2")[0]["hash"].as_str().unwrap().to_owned();
    sandbox.database().execute("UPDATE forms SET hash = ?", [&hash]).unwrap();
    assert_eq!(sandbox.json("build other.smt2")["classes"], 2);
    assert_eq!(sandbox.json("lookup other.smt2")[0]["matches"], json!(["other.smt2"]));
    assert!(sandbox.run("verify").exits(1).stdout.contains(&format!("form {hash}: its text does not match")));
    sandbox.run("show lib/0.smt2").exits(2).says("damaged");
}

#[test]
fn forms_of_an_older_version_are_renewed_without_the_files() {
    let sandbox = library(4, 0);
    sandbox.run("build lib").exits(0);
    let current = sandbox.json("list");
    // An imagined older version, whose form of a script was the script itself.
    let database = sandbox.database();
    for file in 0..4 {
        let text = benchmark(&format!("old{file}"), file / 2, "unknown");
        let hash = format!("{:032x}", xxhash_rust::xxh3::xxh3_128(text.as_bytes()));
        let packed = zstd::encode_all(text.as_bytes(), 1).unwrap();
        database
            .execute("INSERT INTO forms (hash, size, zstd) VALUES (?, ?, ?)", (hash, text.len() as i64, packed))
            .unwrap();
        let sql = "UPDATE files SET form = last_insert_rowid() WHERE path LIKE ?";
        database.execute(sql, [format!("%/{file}.smt2")]).unwrap();
    }
    database.execute_batch("DELETE FROM forms WHERE id NOT IN (SELECT form FROM files); UPDATE meta SET value = 0 WHERE key = 'form_version'").unwrap();
    fs::rename(sandbox.path("lib"), sandbox.path("away")).unwrap();

    assert_eq!(sandbox.json("stats")["classes"], 4);
    sandbox.run("lookup away/0.smt2").exits(2).says("smtidx upgrade");
    assert_eq!(sandbox.json("upgrade"), json!({"renewed": 4, "kept": 0}));
    assert_eq!(sandbox.json("list"), current);
    assert_eq!(sandbox.json("verify"), json!({"forms": 2, "problems": []}));
    sandbox.run("lookup away/0.smt2").exits(0);
}
