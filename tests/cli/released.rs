//! An index as release 0.1.0 wrote it, with forms of version 1.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use serde_json::json;

use crate::sandbox::{Sandbox, strings};

/// The files in `tests/released/library`.
pub const FILES: usize = 6;

/// Lays out the library as the folder `home/lib` and as the archive `home/lib.tar`.
pub fn write_library(sandbox: &Sandbox, home: &str) {
    let library = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/released/library");
    for file in walkdir::WalkDir::new(&library).into_iter().map(Result::unwrap).filter(|file| file.path().is_file()) {
        let name = Path::new(home).join("lib").join(file.path().strip_prefix(&library).unwrap());
        sandbox.write(name, fs::read(file.path()).unwrap());
    }
    let mut archive = tar::Builder::new(Vec::new());
    archive.append_dir_all("", &library).unwrap();
    sandbox.write(format!("{home}/lib.tar"), archive.into_inner().unwrap());
}

/// Writes `home/smtidx.db` as that release built it from `home/lib` and `home/lib.tar`, with one import.
pub fn write_index(sandbox: &Sandbox, home: &str) {
    let home = sandbox.path(home).canonicalize().unwrap();
    let rows = include_str!("../released/index.sql").replace("'/HOME/", &format!("'{}/", home.display()));
    let schema = [include_str!("../../schema/001-index.sql"), include_str!("../../schema/002-imports.sql")];
    rusqlite::Connection::open(home.join("smtidx.db")).unwrap().execute_batch(&(schema.concat() + &rows)).unwrap();
}

fn released() -> Sandbox {
    let sandbox = Sandbox::new();
    write_library(&sandbox, ".");
    write_index(&sandbox, ".");
    sandbox
}

fn rows(sandbox: &Sandbox, sql: &str) -> Vec<String> {
    sandbox.database().prepare(sql).unwrap().query_map([], |row| row.get(0)).unwrap().map(Result::unwrap).collect()
}

/// All that an upgrade has no reason to change.
fn facts(sandbox: &Sandbox) -> [Vec<String>; 3] {
    [
        "SELECT json_array(path, size, logic, family, status, content_hash, headers) FROM benchmarks ORDER BY path",
        "SELECT json_array(path, declared, imported, source) FROM imported_statuses ORDER BY path",
        "SELECT path FROM errors ORDER BY path",
    ]
    .map(|sql| rows(sandbox, sql))
}

#[test]
fn it_upgrades_whole_and_is_suspect_until_every_file_is_read_again() {
    let sandbox = released();
    let before = facts(&sandbox);
    assert_eq!(before.each_ref().map(Vec::len), [10, 2, 2]);
    for command in ["stats", "dups", "list", "status", "upgrade", "dups", "build lib", "build --include QF_LIA"] {
        sandbox.run(command).exits(0).says("are suspect until `smtidx build`");
        assert_eq!(facts(&sandbox), before, "after {command}");
    }
    sandbox.run("merge smtidx.db --db merged.db").exits(0).says("are suspect");

    assert!(!sandbox.run("build").exits(0).stderr.contains("suspect"));
    assert_eq!(sandbox.run("list").exits(0).stderr, "");
    assert_eq!(facts(&sandbox), before);
    assert_eq!(sandbox.json("verify")["problems"], json!([]));
    assert_eq!(sandbox.json("lookup lib/QF_LIA/first/imported.smt2")[0]["status"], "sat");
    sandbox.run("build lib lib.tar --db new.db").exits(0);
    assert_eq!(strings(&sandbox.json("list"), "hash"), strings(&sandbox.json("list --db new.db"), "hash"));
}

#[test]
fn a_class_that_it_joined_wrongly_changes_no_file_and_the_others_still_do() {
    const WRONG: &str = "lib/UFLIA/recursion/fails.smt2";
    for command in ["stats", "upgrade", "merge smtidx.db --db merged.db"] {
        let sandbox = released();
        sandbox.run(command).exits(0);
        if command.starts_with("merge") {
            fs::rename(sandbox.path("merged.db"), sandbox.path("smtidx.db")).unwrap();
        }
        assert!(strings(&sandbox.json("status")["inferred"], "path").contains(&WRONG.into()));
        let redundant = sandbox.run("list --redundant --paths --all").exits(0).says("read it differently");
        assert_eq!(redundant.stdout, "lib/QF_LIA/second/twin.smt2\n");
        let applied = sandbox.run("status --apply --format json").exits(0).says("read it differently").json();
        assert_eq!(applied["changed"], json!(["lib/QF_LIA/first/imported.smt2", "lib/QF_LIA/second/twin.smt2"]));
        assert!(fs::read_to_string(sandbox.path(WRONG)).unwrap().contains("unknown"));
    }
}

#[test]
fn a_form_that_is_no_longer_a_script_is_kept() {
    let sandbox = released();
    let text = b"(assert (no longer read";
    let hash = format!("{:032x}", xxhash_rust::xxh3::xxh3_128(text));
    let sql = "UPDATE forms SET hash = ?, size = ?, zstd = ?
               WHERE id IN (SELECT form FROM files WHERE path LIKE '%/imported.smt2')";
    sandbox.database().execute(sql, (&hash, text.len() as i64, zstd::encode_all(&text[..], 1).unwrap())).unwrap();
    let before = facts(&sandbox);
    sandbox.run("upgrade").exits(0).says("are suspect");
    assert_eq!(sandbox.run(&format!("show {hash}")).exits(0).stdout.as_bytes(), text);
    assert_eq!(facts(&sandbox), before);
    sandbox.run("build").exits(0);
    sandbox.run(&format!("show {hash}")).exits(2);
}

#[test]
fn it_answers_from_a_read_only_place() {
    let sandbox = Sandbox::new();
    write_library(&sandbox, "shared");
    write_index(&sandbox, "shared");
    let before = fs::read(sandbox.path("shared/smtidx.db")).unwrap();
    fs::set_permissions(sandbox.path("shared/smtidx.db"), PermissionsExt::from_mode(0o444)).unwrap();
    fs::set_permissions(sandbox.path("shared"), PermissionsExt::from_mode(0o555)).unwrap();
    let run = |command: &str| sandbox.run_unprivileged(&format!("{command} --db shared/smtidx.db")).says("are suspect");
    assert_eq!(run("lookup shared/lib/QF_LIA/first/imported.smt2 --status-only").exits(0).stdout, "sat\n");
    assert!(run("similar shared/lib/QF_LIA/first/known.smt2").exits(0).stdout.contains("twin.smt2"));
    assert!(run("check shared/lib/QF_LIA/first").exits(1).stdout.contains("twin.smt2"));
    fs::set_permissions(sandbox.path("shared"), PermissionsExt::from_mode(0o755)).unwrap();
    assert!(fs::read(sandbox.path("shared/smtidx.db")).unwrap() == before);
}
