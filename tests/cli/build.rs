//! Building and rebuilding from folders, and the roots of an index.

use std::ffi::OsStr;
use std::fs;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{PermissionsExt, symlink};

use serde_json::json;

use crate::sandbox::{Sandbox, benchmark, strings};

#[test]
fn a_rebuild_follows_changed_added_and_deleted_files() {
    let sandbox = Sandbox::new();
    for (name, bound) in [("a", 1), ("b", 1), ("c", 2), ("d", 3)] {
        sandbox.write(format!("lib/{name}.smt2"), benchmark(name, bound, "sat"));
    }
    sandbox.write("lib/README.md", "not a script");
    assert_eq!(
        sandbox.json("build lib"),
        json!({"files": 4, "unchanged": 0, "removed": 0, "failed": 0, "classes": 3, "duplicates": 1, "inexact": 0})
    );

    // Neither its size nor its modification time gives this change away.
    let modified = fs::metadata(sandbox.path("lib/c.smt2")).unwrap().modified().unwrap();
    sandbox.write("lib/c.smt2", benchmark("c", 1, "sat"));
    fs::File::open(sandbox.path("lib/c.smt2")).unwrap().set_modified(modified).unwrap();
    sandbox.write("lib/b.smt2", benchmark("b", 1, "sat"));
    sandbox.write("lib/e.smt2", benchmark("e", 5, "sat"));
    fs::remove_file(sandbox.path("lib/d.smt2")).unwrap();
    assert_eq!(
        sandbox.json("build lib"),
        json!({"files": 4, "unchanged": 2, "removed": 1, "failed": 0, "classes": 2, "duplicates": 2, "inexact": 0})
    );
    assert_eq!(sandbox.json("verify"), json!({"forms": 2, "problems": []}));
    assert_eq!(sandbox.json("build")["unchanged"], 4);
    assert_eq!(fs::read_dir(sandbox.path("")).unwrap().count(), 2, "the index is one file");
}

#[test]
fn files_as_people_save_them_share_one_form() {
    let sandbox = Sandbox::new();
    let text = format!("; café\n(set-info :source |Zürich|)\n{}", benchmark("x", 1, "sat"));
    let marked = format!("\u{feff}{text}");
    sandbox.write("lib/plain.smt2", &text);
    sandbox.write("lib/MARKED.SMT2", &marked);
    sandbox.write("lib/crlf.smt2", text.replace('\n', "\r\n"));
    sandbox.write("lib/cr.smt2", text.replace('\n', "\r"));
    sandbox.write("lib/utf16le.smt2", marked.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    sandbox.write("lib/utf16be.smt2", text.encode_utf16().flat_map(u16::to_be_bytes).collect::<Vec<_>>());
    sandbox.write("lib/latin1.smt2", text.chars().map(|character| character as u8).collect::<Vec<_>>());
    let summary = sandbox.json("build lib");
    assert_eq!([&summary["files"], &summary["failed"], &summary["classes"]], [7, 0, 1]);
    let sql = "SELECT count(*) FROM benchmarks WHERE headers ->> 'source' = 'Zürich'";
    assert_eq!(sandbox.database().query_row(sql, [], |row| row.get(0)), Ok(7));
}

#[test]
fn odd_file_names_stay_text_in_every_format() {
    let sandbox = Sandbox::new();
    for name in [&b"=1+1.smt2"[..], b"a\n\x1b[31m'\".smt2", b"\xfe.smt2", b"\xff.smt2"] {
        sandbox.write(OsStr::from_bytes(name), benchmark("x", 1, "sat"));
    }
    assert_eq!(sandbox.json("build .")["duplicates"], 3);
    assert_eq!(sandbox.json("build .")["unchanged"], 4);
    assert_eq!(sandbox.indexed(), ["=1+1.smt2", "a\n\x1b[31m'\".smt2", "\\xfe.smt2", "\\xff.smt2"]);
    assert!(sandbox.run("list --format csv").stdout.contains("\n'=1+1.smt2,"));
    assert!(!sandbox.run("dups").exits(0).stdout.contains('\x1b'));
    assert!(sandbox.command("list -0").output().unwrap().stdout.ends_with(b"\0\xfe.smt2\0\xff.smt2\0"));
    sandbox.run("list --paths").exits(2).says("--null");
}

#[test]
fn what_cannot_be_read_is_named_and_the_build_goes_on() {
    let sandbox = Sandbox::new();
    sandbox.write("lib/good.smt2", benchmark("x", 1, "sat"));
    sandbox.write("lib/1.smt2", "version https://git-lfs.github.com/spec/v1\noid sha256:00\nsize 12\n");
    sandbox.write("lib/2.smt", "(benchmark old :logic QF_LIA :formula true)");
    sandbox.write("lib/3.smt2", "");
    sandbox.write("lib/4.smt2", "(set-logic QF_LIA)\n(assert (and true");
    symlink("nowhere", sandbox.path("lib/5.smt2")).unwrap();
    sandbox.write("lib/6.smt2", "<!DOCTYPE html><title>Not found</title>");
    let _socket = std::os::unix::net::UnixListener::bind(sandbox.path("lib/7.smt2")).unwrap();

    assert_eq!(sandbox.run("build lib --format json").exits(0).says("7 files could not").json()["failed"], 7);
    let errors = sandbox.json("errors");
    let causes = ["Git LFS", "SMT-LIB 1", "empty", "truncated", "dangling", "HTML", "not a regular file"];
    for (message, cause) in strings(&errors, "message").iter().zip(causes) {
        assert!(message.contains(cause), "{message:?} should say {cause:?}");
    }
    assert_eq!((&errors[3]["path"], &errors[3]["line"]), (&json!("lib/4.smt2"), &json!(2)));
    assert_eq!(sandbox.run("build lib --strict --quiet").exits(1).stderr, "");

    sandbox.write("lib/3.smt2", benchmark("y", 1, "sat"));
    assert_eq!(sandbox.json("build lib")["failed"], 6);
}

#[test]
fn a_folder_without_permission_keeps_its_rows() {
    let sandbox = Sandbox::new();
    sandbox.write("lib/closed/a.smt2", benchmark("x", 1, "sat"));
    sandbox.write("lib/secret.smt2", benchmark("x", 2, "sat"));
    sandbox.run_unprivileged("build lib").exits(0);
    let set_mode = |name, mode| fs::set_permissions(sandbox.path(name), PermissionsExt::from_mode(mode)).unwrap();
    set_mode("lib/closed", 0o000);
    set_mode("lib/secret.smt2", 0o000);
    sandbox.run_unprivileged("build lib").exits(0);
    set_mode("lib/closed", 0o755);
    assert_eq!(strings(&sandbox.json("errors"), "message"), ["permission denied"; 2]);
    assert_eq!(sandbox.indexed(), ["lib/closed/a.smt2"]);
}

#[test]
fn links_are_followed_and_loops_end() {
    let sandbox = Sandbox::new();
    sandbox.write("lib/sub/a.smt2", benchmark("x", 1, "sat"));
    sandbox.write("outside/b.smt2", benchmark("x", 2, "sat"));
    for (target, link) in [
        ("..", "lib/up"),
        ("..", "lib/sub/up"),
        ("self", "lib/self"),
        ("../outside", "lib/out"),
        ("../lib", "outside/back"),
    ] {
        symlink(target, sandbox.path(link)).unwrap();
    }
    assert_eq!(sandbox.json("build lib")["failed"], 0);
    assert_eq!(sandbox.indexed(), ["lib/out/b.smt2", "lib/sub/a.smt2"]);

    fs::rename(sandbox.path("outside"), sandbox.path("unmounted")).unwrap();
    assert_eq!(sandbox.json("build lib")["removed"], 0);
}

#[test]
fn globs_choose_what_the_index_holds() {
    let sandbox = Sandbox::new();
    for name in ["LIA/a.smt2", "LIA/big-b.smt2", "QF_LIA/c.smt2"] {
        sandbox.write(format!("lib/{name}"), benchmark("x", 1, "sat"));
    }
    sandbox.run("build lib --include LIA --exclude 'big-*'").exits(0);
    assert_eq!(sandbox.indexed(), ["lib/LIA/a.smt2"]);
    assert_eq!(sandbox.json("build lib --include QF_LIA")["files"], 1);
    assert_eq!(sandbox.indexed(), ["lib/LIA/a.smt2", "lib/QF_LIA/c.smt2"]);
    assert_eq!(sandbox.json("build lib --include mistyped --exclude a.smt2")["removed"], 1);
    sandbox.run("build lib --exclude '[a'").exits(2).says("'[a'");
}

#[test]
fn a_root_is_the_same_however_it_is_spelled() {
    let sandbox = Sandbox::new();
    sandbox.write("lib/one/a.smt2", benchmark("x", 1, "sat"));
    sandbox.write("lib/two/b.smt2", benchmark("x", 2, "sat"));
    sandbox.write("lib2/c.smt2", benchmark("x", 3, "sat"));
    symlink("lib", sandbox.path("alias")).unwrap();
    sandbox.run("build lib/one lib2").exits(0);
    assert_eq!(sandbox.json("build lib lib/two ./lib/")["files"], 2);
    for spelling in ["alias", "lib/one/..", "lib/two", "lib/two/b.smt2"] {
        let summary = sandbox.json(&format!("build {spelling}"));
        assert_eq!((&summary["files"], &summary["classes"]), (&summary["unchanged"], &json!(3)));
    }
    assert_eq!(sandbox.json("roots").as_array().unwrap().len(), 2);

    let from_inside =
        sandbox.command("list --paths --db ../../smtidx.db").current_dir(sandbox.path("lib/one")).output();
    assert!(String::from_utf8(from_inside.unwrap().stdout).unwrap().contains("/lib/one/a.smt2\n"));
}

#[test]
fn a_missing_root_keeps_its_rows_until_it_is_removed() {
    let sandbox = Sandbox::new();
    sandbox.write("disk/a.smt2", benchmark("x", 1, "sat"));
    sandbox.write("home/b.smt2", benchmark("x", 2, "sat"));
    sandbox.run("build disk home").exits(0);
    fs::rename(sandbox.path("disk"), sandbox.path("unmounted")).unwrap();
    sandbox.run("build disk home").exits(2).says("disk: no such file or folder");
    sandbox.run("build home").exits(0).says("disk is missing, but still indexed");
    fs::create_dir(sandbox.path("disk")).unwrap();
    sandbox.run("build disk").exits(2).says("mount its disk");
    assert_eq!(sandbox.indexed(), ["disk/a.smt2", "home/b.smt2"]);

    sandbox.run("roots --remove disk elsewhere").exits(2).says("elsewhere is not in the index");
    assert_eq!(sandbox.json("roots --remove disk"), json!({"removed": 1}));
    assert_eq!(sandbox.json("verify")["forms"], 1);
    fs::remove_file(sandbox.path("home/b.smt2")).unwrap();
    assert_eq!(sandbox.json("build")["removed"], 1);
}

#[test]
fn an_index_has_one_method() {
    let sandbox = Sandbox::new();
    sandbox.write("a.smt2", benchmark("x", 1, "sat"));
    sandbox.run("build a.smt2 --method canonical").exits(0);
    sandbox.run("build a.smt2 --method equisat").exits(2).says("has the method canonical");
    sandbox.run("lookup a.smt2 --method equisat").exits(2).says("has the method canonical");
    sandbox.run("build a.smt2").exits(0);
    assert_eq!(sandbox.json("lookup a.smt2")[0]["hash"], sandbox.json("hash --method canonical a.smt2")[0]["hash"]);
}

#[test]
fn an_inexact_form_is_reported_and_retried_with_a_larger_budget() {
    // Refinement cannot tell the vertices of a connected regular graph apart, so this needs the search.
    let declarations = (0..12).map(|vertex| format!("(declare-const v{vertex} Int)"));
    let edges = (0..24).map(|edge| format!("(assert (distinct v{} v{}))", edge % 12, (edge + 1 + edge / 12 * 2) % 12));
    let sandbox = Sandbox::new();
    sandbox.write("ring.smt2", declarations.chain(edges).collect::<String>() + "(check-sat)");
    assert_eq!(sandbox.run("hash ring.smt2 --budget 1 --format json").says("inexact").json()[0]["exact"], false);
    assert_eq!(sandbox.run("build ring.smt2 --budget 1 --format json").says("--budget").json()["inexact"], 1);
    assert_eq!(sandbox.json("stats")["inexact"], 1);
    assert_eq!(sandbox.run("list --inexact --paths").stdout, "ring.smt2\n");
    assert_eq!(sandbox.json("build ring.smt2 --budget 1")["unchanged"], 1);
    assert_eq!(sandbox.json("build ring.smt2")["inexact"], 0);
}

#[test]
fn timings_name_each_stage() {
    let sandbox = Sandbox::new();
    sandbox.write("a.smt2", benchmark("x", 1, "sat"));
    let summary = sandbox.json("build a.smt2 --timings");
    assert!(summary["timings"].as_object().unwrap().keys().eq(["walk", "read", "normalize", "compress", "store"]));
}

#[test]
fn a_file_with_another_extension_is_followed_once_it_is_indexed() {
    let sandbox = Sandbox::new();
    for name in ["a.smt2", "b.txt", "c.out", "d.md"] {
        sandbox.write(format!("lib/{name}"), benchmark("x", 1, "sat"));
    }
    for line in ["build lib", "build lib --include *.txt", "build lib/c.out"] {
        sandbox.run(line).exits(0);
    }
    sandbox.write("lib/b.txt", benchmark("x", 22, "sat"));
    let summary = sandbox.json("build");
    assert_eq!([&summary["files"], &summary["unchanged"], &summary["classes"]], [3, 2, 2]);
    std::fs::remove_file(sandbox.path("lib/c.out")).unwrap();
    assert_eq!(sandbox.json("build lib --exclude b.txt")["removed"], 2);
}
