//! `list --redundant`: each way in which deleting its files could lose something.

use std::ffi::OsStr;
use std::fs;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::symlink;
use std::process::Command;

use serde_json::json;

use crate::sandbox::{Sandbox, benchmark, strings};

/// A library of duplicates with these paths below `lib` and these statuses. No two have the same bytes.
fn twins(files: &[(&str, &str)]) -> Sandbox {
    let sandbox = Sandbox::new();
    for (number, (path, status)) in files.iter().enumerate() {
        sandbox.write(format!("lib/{path}"), benchmark(&format!("v{number}"), 1, status));
    }
    sandbox
}

fn built(sandbox: Sandbox) -> Sandbox {
    sandbox.run("build lib").exits(0);
    sandbox
}

/// `PATH for KEEPER`, without `lib/` and `.smt2`.
#[track_caller]
fn redundant(sandbox: &Sandbox, flags: &str) -> Vec<String> {
    let rows = sandbox.json(&format!("list --redundant {flags}"));
    let pairs = strings(&rows, "path").into_iter().zip(strings(&rows, "keeper"));
    pairs.map(|(path, keeper)| format!("{path} for {keeper}").replace("lib/", "").replace(".smt2", "")).collect()
}

#[track_caller]
fn lists_nothing(sandbox: &Sandbox, because: &str) {
    assert_eq!(sandbox.run("list --redundant -0").exits(0).says(because).stdout, "");
}

fn shell(sandbox: &Sandbox, line: &str) {
    let mut shell = Command::new("sh");
    shell.args(["-ec", line, env!("CARGO_BIN_EXE_smtidx")]).current_dir(sandbox.path("")).env_remove("SMTIDX_DB");
    let output = shell.output().unwrap();
    assert!(output.status.success(), "{line}: {output:?}");
}

fn incremental(name: &str, statuses: [&str; 3]) -> String {
    let query = |(bound, status)| format!("(assert (< {name} {bound})) (set-info :status {status}) (check-sat)\n");
    format!("(declare-const {name} Int)\n{}", statuses.iter().enumerate().map(query).collect::<String>())
}

#[test]
fn list_and_dups_agree_on_the_keeper() {
    let sandbox = twins(&[("a.smt2", "unknown"), ("b.smt2", "sat"), ("c.smt2", "sat")]);
    sandbox.write("lib/single.smt2", benchmark("x", 2, "unknown"));
    let sandbox = built(sandbox);
    assert_eq!(redundant(&sandbox, ""), ["a for b", "c for b"]);
    assert_eq!(strings(&sandbox.json("list --unique"), "path"), ["lib/b.smt2", "lib/single.smt2"]);
    assert_eq!(sandbox.json("dups")[0]["keeper"], "lib/b.smt2");
    assert!(sandbox.run("dups").stdout.contains("lib/b.smt2  (keeper)"));
    assert_eq!(sandbox.run("list --redundant -0").stdout, "lib/a.smt2\0lib/c.smt2\0");
    let csv = sandbox.run("list --redundant --format csv").stdout;
    assert!(csv.starts_with("path,hash,logic,family,status,exact,size,known,keeper\nlib/a.smt2,"), "{csv}");
    sandbox.run("list --redundant").says("2 files can be deleted.");
    sandbox.run("list --redundant --unique").exits(2);
    sandbox.run("list --within logic").exits(2);
}

#[test]
fn within_keeps_one_in_each_logic_or_family() {
    let sandbox = twins(&[("f/a.smt2", "sat"), ("g/b.smt2", "sat")]);
    for name in ["c", "d"] {
        sandbox.write(format!("lib/g/{name}.smt2"), benchmark(name, 1, "unknown").replace("QF_LIA", "QF_NIA"));
    }
    let sandbox = built(sandbox);
    assert_eq!(redundant(&sandbox, "").len(), 3);
    assert_eq!(redundant(&sandbox, "--within logic"), ["g/b for f/a", "g/d for g/c"]);
    assert_eq!(redundant(&sandbox, "--within family"), ["g/d for g/c"]);
    assert_eq!(strings(&sandbox.json("list --unique --within logic"), "path"), ["lib/f/a.smt2", "lib/g/c.smt2"]);
}

#[test]
fn lists_for_different_filters_can_be_deleted_together() {
    let sandbox = built(twins(&[("f/a.smt2", "unknown"), ("f/b.smt2", "unknown"), ("g/c.smt2", "sat")]));
    assert_eq!(redundant(&sandbox, "--family f"), ["f/a for g/c", "f/b for g/c"]);
    assert!(redundant(&sandbox, "--family g").is_empty() && redundant(&sandbox, "--status sat").is_empty());
}

#[test]
fn a_link_goes_and_its_target_stays() {
    let sandbox = twins(&[("z.smt2", "sat")]);
    symlink("z.smt2", sandbox.path("lib/b.smt2")).unwrap();
    symlink("b.smt2", sandbox.path("lib/a.smt2")).unwrap();
    fs::hard_link(sandbox.path("lib/z.smt2"), sandbox.path("lib/zz.smt2")).unwrap();
    assert_eq!(redundant(&built(sandbox), ""), ["a for z", "b for z", "zz for z"]);
}

#[test]
fn what_a_staying_link_leads_through_stays() {
    let sandbox = twins(&[("f/a.smt2", "sat"), ("f/b.smt2", "sat")]);
    fs::create_dir(sandbox.path("lib/g")).unwrap();
    symlink("b.smt2", sandbox.path("lib/f/c.smt2")).unwrap();
    symlink("../f/c.smt2", sandbox.path("lib/g/keeper.smt2")).unwrap();
    let sandbox = built(sandbox);
    assert!(redundant(&sandbox, "--within family").is_empty() && redundant(&sandbox, "--family f").is_empty());
    assert_eq!(redundant(&sandbox, "").len(), 3);
}

#[test]
fn a_keeper_that_is_a_link_keeps_the_link_that_it_needs() {
    let sandbox = Sandbox::new();
    sandbox.write("elsewhere/real.smt2", benchmark("x", 1, "sat"));
    fs::create_dir(sandbox.path("lib")).unwrap();
    symlink("../elsewhere/real.smt2", sandbox.path("lib/b.smt2")).unwrap();
    symlink("b.smt2", sandbox.path("lib/a.smt2")).unwrap();
    lists_nothing(&built(sandbox), "a path that stays leads to this very file");
}

#[test]
fn a_file_does_not_make_way_for_a_link_out_of_the_library() {
    for (target, link) in [("../elsewhere/a.smt2", "lib/a.smt2"), ("../elsewhere", "lib/folder")] {
        let sandbox = twins(&[("b.smt2", "unknown")]);
        sandbox.write("elsewhere/a.smt2", benchmark("x", 1, "sat"));
        symlink(target, sandbox.path(link)).unwrap();
        lists_nothing(&built(sandbox), "its keeper is only a link");
    }
}

#[test]
fn a_keeper_in_another_root_is_pointed_out() {
    let sandbox = built(twins(&[("a.smt2", "sat"), ("b.smt2", "sat")]));
    assert!(!sandbox.run("list --redundant").exits(0).stderr.contains("another root"));
    shell(&sandbox, "cp -r lib backup");
    sandbox.run("build backup").exits(0);
    sandbox.run("list --redundant -0").exits(0).says("another root has the keeper of 2 listed files");
}

#[test]
fn one_file_under_two_paths_is_not_its_own_duplicate() {
    let sandbox = twins(&[("a.smt2", "sat")]);
    fs::create_dir(sandbox.path("also")).unwrap();
    symlink("../lib", sandbox.path("also/linked")).unwrap();
    symlink("lib", sandbox.path("alias")).unwrap();
    sandbox.run("build lib ./lib/a.smt2 alias also").exits(0);
    assert_eq!(sandbox.indexed(), ["also/linked/a.smt2", "lib/a.smt2"]);
    lists_nothing(&sandbox, "a link to a folder leads to it");
}

#[test]
fn a_folder_that_became_a_link_after_the_build_loses_nothing() {
    for (gone, stays) in [("f", "g"), ("g", "f")] {
        let sandbox = twins(&[("f/a.smt2", "sat")]);
        shell(&sandbox, "cp -r lib/f lib/g");
        let sandbox = built(sandbox);
        shell(&sandbox, &format!("rm -r lib/{gone}; ln -s {stays} lib/{gone}"));
        lists_nothing(&sandbox, "is not listed");
    }
}

#[test]
fn an_archive_neither_loses_a_member_nor_replaces_a_file() {
    let sandbox = twins(&[("a.smt2", "sat"), ("b.smt2", "sat")]);
    shell(&sandbox, "tar -cf lib/0.tar -C lib a.smt2");
    let sandbox = built(sandbox);
    assert_eq!(redundant(&sandbox, ""), ["b for a"]);
    sandbox.run("list --redundant").says("0.tar/a.smt2 is not listed: it lies in an archive");
    shell(&sandbox, "rm lib/b.smt2");
    sandbox.write("lib/a.smt2", benchmark("x", 1, "unknown"));
    lists_nothing(&built(sandbox), "its keeper is lib/0.tar/a.smt2, but it lies in an archive");
}

#[test]
fn both_files_must_be_as_they_were_indexed() {
    for name in ["a", "b"] {
        let sandbox = built(twins(&[("a.smt2", "sat"), ("b.smt2", "sat")]));
        let path = sandbox.path(format!("lib/{name}.smt2"));
        fs::write(&path, fs::read_to_string(&path).unwrap() + "; a remark worth keeping\n").unwrap();
        lists_nothing(&sandbox, "it has changed");
        fs::remove_file(&path).unwrap();
        lists_nothing(&sandbox, "no longer there");
        symlink(if name == "a" { "b.smt2" } else { "a.smt2" }, &path).unwrap();
        lists_nothing(&sandbox, "it has changed");
    }
}

#[test]
fn a_file_that_is_gone_is_no_keeper() {
    let sandbox = built(twins(&[("a.smt2", "sat"), ("b.smt2", "unknown"), ("c.smt2", "sat")]));
    fs::remove_file(sandbox.path("lib/a.smt2")).unwrap();
    assert_eq!(redundant(&sandbox, ""), ["b for c"]);
    assert_eq!(strings(&sandbox.json("list --unique"), "path"), ["lib/c.smt2"]);
}

#[test]
fn each_query_keeps_a_file_that_declares_its_status() {
    let sandbox = Sandbox::new();
    sandbox.write("lib/a.smt2", incremental("a", ["unknown", "unknown", "sat"]));
    sandbox.write("lib/b.smt2", incremental("b", ["sat", "sat", "unknown"]));
    sandbox.write("lib/c.smt2", incremental("c", ["unknown", "unknown", "sat"]));
    let sandbox = built(sandbox);
    assert_eq!(redundant(&sandbox, ""), ["c for b"]);
    sandbox.run("list --redundant").says("a.smt2 is not listed: it declares a status");
    sandbox.write("lib/a.smt2", "");
    assert!(redundant(&sandbox, "").is_empty());
}

#[test]
fn an_imported_status_keeps_one_file_that_has_it() {
    let sandbox = built(twins(&[("a.smt2", "unknown"), ("b.smt2", "unknown")]));
    sandbox.write("known.csv", "b.smt2,sat\n");
    sandbox.run("status --import known.csv").exits(0);
    assert_eq!(redundant(&sandbox, ""), ["a for b"]);

    let sandbox = Sandbox::new();
    sandbox.write("lib/a.smt2", incremental("a", ["sat", "unknown", "unknown"]));
    for name in ["b", "c", "d", "e"] {
        sandbox.write(format!("lib/{name}.smt2"), incremental(name, ["unknown"; 3]));
    }
    let sandbox = built(sandbox);
    let rows = "b.smt2;sat,unknown,unknown\nc.smt2;unknown,sat,unknown\nd.smt2;unknown,sat,unknown\n";
    sandbox.write("known.csv", format!("path;status\n{rows}e.smt2;unknown,unknown,sat\n"));
    sandbox.run("status --import known.csv").exits(0);
    assert_eq!(redundant(&sandbox, ""), ["b for a", "d for a"]);
    sandbox.run("list --redundant").says("c.smt2 is not listed: a status is known only through evidence");
}

#[test]
fn no_member_of_a_conflict_is_listed() {
    let sandbox = built(twins(&[("f/a.smt2", "sat"), ("f/b.smt2", "sat"), ("g/c.smt2", "unsat")]));
    lists_nothing(&sandbox, "contradict each other");
    assert!(redundant(&sandbox, "--within family --family f").is_empty());

    let sandbox = built(twins(&[("a.smt2", "sat"), ("b.smt2", "unknown")]));
    sandbox.write("known.csv", "b.smt2,unsat\n");
    sandbox.run("status --import known.csv");
    lists_nothing(&sandbox, "contradict each other");
}

#[test]
fn the_checker_decides_and_not_the_index() {
    for flags in ["--method equisat", "--method canonical", "--method weber", "--method pattern", "--budget 0"] {
        let sandbox = twins(&[("a.smt2", "sat"), ("b.smt2", "sat")]);
        sandbox.write("lib/other.smt2", benchmark("x", 2, "sat"));
        sandbox.run(&format!("build lib {flags}")).exits(0);
        sandbox.database().execute("UPDATE files SET form = (SELECT min(form) FROM files)", []).unwrap();
        assert_eq!(redundant(&sandbox, ""), ["b for a"], "{flags}");
        sandbox.run("list --redundant").says("other.smt2 is not listed: the checker does not confirm");
    }
}

#[test]
fn a_copy_of_a_library_lists_its_own_files() {
    let (original, copy) = (built(twins(&[("a.smt2", "sat"), ("b.smt2", "sat")])), Sandbox::new());
    assert!(Command::new("cp").arg("-r").arg(original.path(".")).arg(copy.path("")).status().unwrap().success());
    assert_eq!(copy.run("list --redundant --paths").exits(0).stdout, "lib/b.smt2\n");
}

#[test]
fn files_without_a_query_stay() {
    let sandbox = Sandbox::new();
    for name in ["a", "b"] {
        sandbox.write(format!("lib/{name}.smt2"), format!("(declare-const {name} Int) (assert (< {name} 1))"));
    }
    let sandbox = built(sandbox);
    assert_eq!(sandbox.json("list --redundant"), json!([]));
}

#[test]
fn a_file_with_commands_after_exit_stays() {
    let sandbox = twins(&[("a.smt2", "sat")]);
    sandbox.write("lib/b.smt2", benchmark("x", 1, "sat") + "(exit)\n" + &benchmark("y", 2, "sat"));
    sandbox.write("lib/c.smt2", benchmark("x", 1, "sat") + "(exit) ; the (end)\n");
    let sandbox = built(sandbox);
    assert_eq!(redundant(&sandbox, ""), ["c for a"]);
    sandbox.run("list --redundant").says("b.smt2 is not listed: it has commands after `exit`");
}

#[test]
fn files_stay_whose_answers_settle_a_status_together() {
    let sandbox = built(twins(&[("a.smt2", "unknown"), ("b.smt2", "unknown"), ("c.smt2", "unknown")]));
    let import = |file: &str, solver: &str| {
        sandbox.write(format!("{solver}.csv"), format!("path,status,solver\n{file}.smt2,sat,{solver}\n"));
        sandbox.run(&format!("status --import {solver}.csv")).exits(0);
    };
    import("b", "z3");
    assert_eq!(redundant(&sandbox, ""), ["a for b", "c for b"]);
    import("c", "cvc5");
    assert_eq!(redundant(&sandbox, ""), ["a for b"]);
    sandbox.run("status --apply").exits(0);
    assert_eq!(redundant(&built(sandbox), ""), ["b for a", "c for a"]);
}

#[test]
fn git_deletes_the_listed_files_and_no_others_whatever_their_names() {
    let going: [&[u8]; 9] =
        [b"-f", b":!x", b":(top)only", b"two words", b"line\nend", b"\xff'\"", b"$(x)", b"z[1]", b"z[2]"];
    let staying: [&[u8]; 5] = [b"!", b"on*", b"onl[y]", b"note?", b"o\\nly"];
    let sandbox = Sandbox::new();
    let file = |name: &[u8]| OsStr::from_bytes(&[name, b".smt2"].concat()).to_owned();
    going.iter().chain(&staying).for_each(|name| sandbox.write(file(name), benchmark("x", 1, "sat")));
    sandbox.write("only.smt2", benchmark("x", 2, "sat"));
    sandbox.write("notes.smt2", "not indexed");
    sandbox.run("build . --exclude notes.smt2").exits(0);
    sandbox.run("list --redundant --paths").exits(2).says("use --null");
    shell(
        &sandbox,
        "git init -q; git add '*.smt2'; git -c user.name=n -c user.email=n@example.org commit -qm all
         \"$0\" list --redundant -0 | xargs -0 git rm -q",
    );
    assert!(going.iter().all(|name| !sandbox.path(file(name)).exists()));
    assert!(staying.iter().chain(&[&b"only"[..], b"notes"]).all(|name| sandbox.path(file(name)).exists()));
}
