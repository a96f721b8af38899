//! `smtidx diff`

use serde_json::json;

use crate::sandbox::{Sandbox, benchmark, strings};

/// Indexes `old.db` and `new.db` of files that are each given by a path, a variable, a bound and a status.
fn releases(old: &[(&str, &str, usize, &str)], new: &[(&str, &str, usize, &str)]) -> Sandbox {
    let sandbox = Sandbox::new();
    for (release, files) in [("old", old), ("new", new)] {
        for &(path, name, bound, status) in files {
            sandbox.write(format!("{release}/{path}.smt2"), benchmark(name, bound, status));
        }
        sandbox.run(&format!("build {release} --db {release}.db")).exits(0);
    }
    sandbox
}

#[test]
fn each_kind_of_change_is_told_from_the_indexes_alone() {
    let sandbox = releases(
        &[
            ("a/same", "x", 1, "sat"),
            ("a/reworded", "x", 2, "sat"),
            ("a/gone", "x", 3, "sat"),
            ("a/leaves", "x", 4, "unknown"),
            ("a/edited", "x", 5, "sat"),
            ("a/settled", "x", 6, "unknown"),
        ],
        &[
            ("a/same", "x", 1, "sat"),
            ("a/reworded", "y", 2, "sat"),
            ("b/arrives", "y", 4, "sat"),
            ("a/edited", "x", 50, "unknown"),
            ("a/settled", "x", 6, "sat"),
            ("b/copy", "x", 1, "sat"),
        ],
    );
    ["old", "new"].into_iter().for_each(|release| std::fs::remove_dir_all(sandbox.path(release)).unwrap());
    let diff = sandbox.run("diff old.db new.db --format json").exits(1).json();
    let paths =
        ["added", "removed", "moved", "changed", "status_changed"].map(|kind| strings(&diff[kind], "path").join(" "));
    assert_eq!(
        paths,
        ["b/copy.smt2", "a/gone.smt2", "b/arrives.smt2", "a/edited.smt2", "a/settled.smt2 b/arrives.smt2"]
    );
    assert_eq!(diff["moved"][0]["from"], "a/leaves.smt2");
    assert!(sandbox.run("diff old.db new.db").exits(1).stdout.contains("a/settled.smt2  unknown -> sat\n"));
    assert_eq!(sandbox.run("diff old.db new.db --format csv").exits(1).stdout.lines().count(), 7);
    assert_eq!(
        sandbox.json("diff new.db new.db"),
        json!({"added": [], "removed": [], "moved": [], "changed": [], "status_changed": []})
    );
}

#[test]
fn twins_move_to_their_namesakes() {
    let sandbox = releases(
        &[("a/1", "x", 1, "sat"), ("a/2", "x", 1, "sat"), ("a/3", "x", 1, "sat")],
        &[("b/3", "x", 1, "sat"), ("c/2", "x", 1, "sat")],
    );
    let diff = sandbox.run("diff old.db new.db --format json").exits(1).json();
    assert_eq!(strings(&diff["moved"], "from"), ["a/3.smt2", "a/2.smt2"]);
    assert_eq!(strings(&diff["removed"], "path"), ["a/1.smt2"]);
}

#[test]
fn files_of_one_name_in_two_roots_stay_apart() {
    let sandbox = releases(&[("a/1", "x", 1, "sat"), ("b/1", "x", 2, "sat")], &[("b/1", "x", 3, "sat")]);
    sandbox.run("build old/a old/b --db parts.db").exits(0);
    sandbox.run("build new/b --db part.db").exits(0);
    let diff = sandbox.run("diff parts.db part.db --format json").exits(1).json();
    assert_eq!([strings(&diff["removed"], "path"), strings(&diff["changed"], "path")], [["a/1.smt2"], ["b/1.smt2"]]);
}

#[test]
fn an_archive_equals_its_unpacked_folder_and_a_broken_file_has_changed() {
    let sandbox = releases(&[("a/1", "x", 1, "sat")], &[("a/1", "x", 1, "sat")]);
    let mut archive = tar::Builder::new(Vec::new());
    archive.append_dir_all("", sandbox.path("new")).unwrap();
    sandbox.write("new.tar", archive.into_inner().unwrap());
    sandbox.run("build new.tar --db packed.db").exits(0);
    sandbox.run("diff old.db packed.db").exits(0).says("No difference");

    sandbox.write("new/a/1.smt2", "(assert");
    sandbox.run("build --db new.db").exits(0);
    let diff = sandbox.run("diff old.db new.db --format json").exits(1).json();
    assert_eq!(strings(&diff["changed"], "hash"), [""]);
}

#[test]
fn what_cannot_be_compared_is_refused() {
    let sandbox = releases(&[("1", "x", 1, "sat")], &[("1", "x", 1, "sat")]);
    sandbox.run("build new --method canonical --db other.db").exits(0);
    sandbox.run("diff old.db other.db").exits(2).says("one method");
    sandbox.run("diff old.db absent.db").exits(2).says("no index at absent.db");
    sandbox.run("diff old new").exits(2).says("old is not an smtidx index");
}
