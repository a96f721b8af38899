//! `status --patch`, `--apply` and `--import`.

use std::fs::{self, Permissions};
use std::os::unix::fs::{PermissionsExt, symlink};
use std::process::Command;

use serde_json::json;

use crate::sandbox::{Sandbox, benchmark};

/// Twins of `benchmark(_, 1, _)` as people save them, with `status` wherever they have or get one.
fn twins(status: Option<&str>) -> Vec<(&'static str, Vec<u8>)> {
    let twin = benchmark("y", 1, status.unwrap_or("unknown"));
    let without_line = twin.replace("(set-info :status unknown)\n", "");
    vec![
        ("lib/plain.smt2", twin.clone().into()),
        ("lib/no \"line\" é.smt2", without_line.into()),
        ("lib/dos/crlf.smt2", format!("\u{feff}; unknown\n\n{}", twin.trim_end()).replace('\n', "\r\n").into()),
        ("lib/latin1.smt2", [b"; \xe9\n", twin.as_bytes()].concat()),
        ("lib/utf16.smt2", format!("\u{feff}{twin}").encode_utf16().flat_map(u16::to_le_bytes).collect()),
    ]
}

fn library() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("lib/known.smt2", benchmark("x", 1, "sat"));
    twins(None).into_iter().for_each(|(name, content)| sandbox.write(name, content));
    fs::set_permissions(sandbox.path("lib/plain.smt2"), Permissions::from_mode(0o750)).unwrap();
    symlink("latin1.smt2", sandbox.path("lib/link.smt2")).unwrap();
    sandbox.run("build lib").exits(0);
    sandbox
}

#[track_caller]
fn assert_twins(sandbox: &Sandbox, status: Option<&str>) {
    for (name, content) in twins(status) {
        assert_eq!(fs::read(sandbox.path(name)).unwrap(), content, "{name}");
    }
    assert!(sandbox.path("lib/link.smt2").is_symlink());
}

fn text(sandbox: &Sandbox, name: &str) -> String {
    fs::read_to_string(sandbox.path(name)).unwrap()
}

#[test]
fn apply_changes_only_the_status_and_keeps_the_mode() {
    let sandbox = library();
    assert_eq!(sandbox.json("status --apply")["changed"].as_array().unwrap().len(), 5);
    assert_twins(&sandbox, Some("sat"));
    assert_eq!(fs::metadata(sandbox.path("lib/plain.smt2")).unwrap().permissions().mode() & 0o7777, 0o750);
    assert_eq!(fs::read_dir(sandbox.path("lib")).unwrap().count(), 7);
    sandbox.run("build lib").exits(0);
    assert_eq!(sandbox.json("status")["inferred"], json!([]));
}

#[test]
fn a_patch_changes_no_file_and_has_paths_from_the_top_of_the_work_tree() {
    let sandbox = library();
    assert!(sandbox.run("status --patch").exits(0).stdout.contains("--- a/lib/plain.smt2\n+++ b/lib/plain.smt2\n"));
    sandbox.write("lib/.git", "");
    let patch = sandbox.run("status --patch --family plain.smt2").exits(0).says("changes 1 file").stdout;
    assert!(
        patch.contains("duplicates known.smt2, which declares sat\ndiff --git a/plain.smt2 b/plain.smt2\n"),
        "{patch}"
    );
    assert!(patch.contains("\n-(set-info :status unknown)\n+(set-info :status sat)\n"), "{patch}");
    assert_twins(&sandbox, None);
}

#[test]
#[ignore = "needs git"]
fn git_applies_the_patch() {
    let sandbox = library();
    sandbox.write("patch", sandbox.command("status --patch").output().unwrap().stdout);
    let git = Command::new("git").args(["apply", "patch"]).current_dir(sandbox.path("")).output().unwrap();
    assert!(git.status.success(), "{git:?}");
    assert_twins(&sandbox, Some("sat"));
}

#[test]
fn a_contradiction_is_reported_and_changes_nothing() {
    let sandbox = library();
    sandbox.write("lib/contrary.smt2", benchmark("z", 1, "unsat"));
    sandbox.run("build lib").exits(0);
    assert_eq!(sandbox.run("status --patch").exits(1).says("unsat  lib/contrary.smt2").stdout, "");
    assert!(sandbox.run("status --apply").exits(1).stdout.contains("conflict"));
    assert_twins(&sandbox, None);
}

#[test]
fn nothing_is_written_to_or_from_a_file_that_has_changed() {
    let sandbox = library();
    sandbox.write("lib/plain.smt2", benchmark("y", 2, "unknown"));
    let run = sandbox.run("status --patch").exits(0).says("lib/plain.smt2 is left alone: it has changed");
    assert!(!run.stdout.contains("plain") && run.stdout.contains("crlf"));

    sandbox.write("lib/known.smt2", benchmark("x", 1, "unsat"));
    let run = sandbox.run("status --apply --format json").exits(0).says("lib/known.smt2, but it has changed");
    assert_eq!(run.json()["changed"], json!([]));
}

#[test]
fn packed_files_give_statuses_but_take_none() {
    let sandbox = Sandbox::new();
    let mut archive = tar::Builder::new(Vec::new());
    for (name, status) in [("known.smt2", "sat"), ("twin.smt2", "unknown")] {
        sandbox.write(name, benchmark("x", 1, status));
        archive.append_path_with_name(sandbox.path(name), name).unwrap();
    }
    sandbox.write("lib/all.tar", archive.into_inner().unwrap());
    sandbox.write("lib/small.smt2.zst", zstd::encode_all(benchmark("y", 1, "unknown").as_bytes(), 1).unwrap());
    sandbox.write("lib/loose.smt2", benchmark("z", 1, "unknown"));
    sandbox.run("build lib").exits(0);
    let outcome = sandbox.json("status --apply");
    let skipped = json!([
        {"path": "lib/all.tar/twin.smt2", "reason": "it lies in an archive"},
        {"path": "lib/small.smt2.zst", "reason": "it is compressed"},
    ]);
    assert_eq!((&outcome["changed"], &outcome["skipped"]), (&json!(["lib/loose.smt2"]), &skipped));
    assert_eq!(text(&sandbox, "lib/loose.smt2"), benchmark("z", 1, "sat"));
}

#[test]
fn the_checker_stops_a_status_that_a_wrong_class_would_pass_on() {
    let sandbox = Sandbox::new();
    sandbox.write("lib/known.smt2", benchmark("x", 1, "sat"));
    sandbox.write("lib/other.smt2", benchmark("x", 2, "unknown"));
    sandbox.run("build lib").exits(0);
    let index = rusqlite::Connection::open(sandbox.path("smtidx.db")).unwrap();
    index.execute("UPDATE files SET form = (SELECT min(form) FROM files)", []).unwrap();
    sandbox.run("status --apply").exits(2).says("the checker does not confirm");
    assert_eq!(text(&sandbox, "lib/other.smt2"), benchmark("x", 2, "unknown"));
}

#[test]
fn incremental_twins_complete_each_other() {
    let script = |first: &str, second: &str| {
        format!("(set-info :status {first})\n(check-sat)\n(assert false)\n(set-info :status {second})\n(check-sat)\n")
    };
    let sandbox = Sandbox::new();
    sandbox.write("lib/a.smt2", script("sat", "unknown"));
    sandbox.write("lib/b.smt2", script("unknown", "unsat"));
    sandbox.run("build lib").exits(0);
    sandbox.run("status --apply").exits(0);
    assert_eq!(["lib/a.smt2", "lib/b.smt2"].map(|name| text(&sandbox, name)), [0, 1].map(|_| script("sat", "unsat")));
}

fn unknowns() -> Sandbox {
    let sandbox = Sandbox::new();
    for (name, bound) in [("a/x", 1), ("b/x", 1), ("b/single", 2)] {
        sandbox.write(format!("lib/{name}.smt2"), benchmark(name, bound, "unknown"));
    }
    sandbox.run("build lib").exits(0);
    sandbox
}

#[test]
fn imported_statuses_propagate_with_their_source_until_it_is_forgotten() {
    let sandbox = unknowns();
    sandbox
        .write("runs.csv", "\u{feff}Status,path,source\r\nSAT,a/x.smt2,z3\r\nsat,single.smt2,\r\nsat,gone.smt2,\r\n");
    let run = sandbox.run("status --import runs.csv --format json").exits(0).says("1 not in the index");
    let row = |path, from, source| json!({"path": path, "query": 1, "status": "sat", "from": from, "source": source, "how": "imported"});
    let expected = json!([
        row("lib/a/x.smt2", "lib/a/x.smt2", "z3"),
        row("lib/b/single.smt2", "lib/b/single.smt2", "runs.csv"),
        row("lib/b/x.smt2", "lib/a/x.smt2", "z3"),
    ]);
    assert_eq!(run.json()["inferred"], expected);
    assert_eq!(sandbox.json("lookup lib/b/x.smt2")[0]["status"], "sat");
    assert_eq!(sandbox.json("stats")["inferable"], 3);
    sandbox.run("merge smtidx.db --db merged.db").exits(0);
    assert_eq!(sandbox.json("status --db merged.db")["inferred"], expected);

    assert_eq!(sandbox.json("status --forget runs.csv")["inferred"].as_array().unwrap().len(), 2);
    sandbox.run("status --forget runs.csv").exits(2);
    assert_eq!(sandbox.json("status --apply")["changed"], json!(["lib/a/x.smt2", "lib/b/x.smt2"]));
}

#[test]
fn an_import_can_conflict_be_corrected_and_lapse() {
    let sandbox = unknowns();
    sandbox.run_with_input("status --import - --source one", "a/x.smt2,sat").exits(0);
    let run = sandbox.run_with_input("status --import - --source two", "b/x.smt2,unsat").exits(1);
    assert!(run.stdout.contains("unsat  lib/b/x.smt2  (imported from two)"), "{run:?}");
    sandbox.run_with_input("status --import - --source two", "b/x.smt2,sat").exits(0);

    sandbox.write("lib/a/x.smt2", benchmark("a", 3, "unknown"));
    sandbox.run("build lib").exits(0);
    let inferred = &sandbox.json("status")["inferred"];
    assert_eq!((inferred.as_array().unwrap().len(), &inferred[0]["path"]), (1, &json!("lib/b/x.smt2")));
}

#[test]
fn bad_rows_are_named_and_the_others_imported() {
    let sandbox = unknowns();
    sandbox.write("bad.csv", "x.smt2,sat\n\na/x.smt2,maybe\nb/x.smt2,\"sat,sat\"\nsingle.smt2,sat\n");
    let run = sandbox.run("status --import bad.csv --format json").exits(2);
    let run = run.says("bad.csv:1:1: x.smt2 is ambiguous").says("bad.csv:3:2: the status `maybe`").says("bad.csv:4:2");
    assert_eq!(run.json()["inferred"].as_array().unwrap().len(), 1);
}

#[test]
fn an_import_may_have_semicolons_or_tabs() {
    for rows in
        ["status;path\nsat;single.smt2\n", "single.smt2;sat;z3, cvc5\n", "single.smt2\tsat\n", "single.smt2,sat,a;b\n"]
    {
        let run = unknowns().run_with_input("status --import - --source runs --format json", rows).exits(0);
        assert_eq!(run.json()["inferred"][0]["path"], "lib/b/single.smt2", "{rows}");
    }
}

#[test]
fn a_patch_for_files_outside_the_current_folder_comes_with_a_warning() {
    let sandbox = Sandbox::new();
    sandbox.write("lib/known.smt2", benchmark("x", 1, "sat"));
    sandbox.write("lib/twin.smt2", benchmark("y", 1, "unknown"));
    sandbox.run("build lib").exits(0);
    assert!(!sandbox.run("status --patch").exits(0).stderr.contains("warning"));
    sandbox.run_after("mkdir work; cd work", "status --patch --db ../smtidx.db").exits(0).says("outside this folder");
}
