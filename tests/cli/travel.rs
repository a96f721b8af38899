//! An index whose library is moved, copied, renamed or gone.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::process::Command;

use serde_json::{Value, json};

use crate::released::{FILES, write_index, write_library};
use crate::sandbox::{Run, Sandbox, benchmark, strings};

const TWIN: &str = "lib/QF_LIA/second/twin.smt2";

/// A folder `p1` with the roots `lib` and `lib.tar`, and their index.
struct Project {
    sandbox: Sandbox,
    /// Whether the index is of release 0.1.0.
    is_old: bool,
}

impl Project {
    fn new(is_old: bool) -> Project {
        let project = Project { sandbox: Sandbox::new(), is_old };
        write_library(&project.sandbox, "p1");
        match is_old {
            true => write_index(&project.sandbox, "p1"),
            false => _ = project.run("p1", "build lib lib.tar").exits(0),
        }
        project
    }

    fn both() -> [Project; 2] {
        [false, true].map(Project::new)
    }

    fn shell(&self, script: &str) {
        assert!(
            Command::new("sh").args(["-ec", script]).current_dir(self.sandbox.path("")).status().unwrap().success()
        );
    }

    fn run(&self, folder: &str, line: &str) -> Run {
        self.sandbox.command(line).current_dir(self.sandbox.path(folder)).output().unwrap().into()
    }

    #[track_caller]
    fn json(&self, folder: &str, line: &str) -> Value {
        self.run(folder, &format!("{line} --format json")).exits(0).json()
    }

    fn is_settled(&self, script: &str) -> bool {
        fs::read_to_string(self.sandbox.path(script)).unwrap().contains(":status sat")
    }

    /// Asserts that the index in `folder` has all its files once, below `roots`, and that a build finds them so.
    #[track_caller]
    fn has_its_files_at(&self, folder: &str, roots: [&str; 2]) {
        let listed = self.run(folder, "list --paths").exits(0);
        assert!(!listed.stderr.contains("missing"), "{listed:#?}");
        let counts =
            roots.map(|root| listed.stdout.lines().filter(|path| path.starts_with(&format!("{root}/"))).count());
        assert_eq!((counts, listed.stdout.lines().count()), ([FILES - 1; 2], 2 * FILES - 2), "{listed:#?}");
        let summary = self.json(folder, "build");
        // An old index has to read its files again wherever it is.
        let unchanged = if self.is_old { 0 } else { 2 * FILES };
        assert_eq!([&summary["files"], &summary["unchanged"], &summary["removed"]], [2 * FILES, unchanged, 0]);
    }
}

#[test]
fn an_index_follows_a_move_or_a_renaming_of_its_folder() {
    for (script, folder) in [("mv p1 p2", "p2"), ("mkdir -p a/b; cp -r p1 a/b; rm -r p1", "a/b/p1")] {
        for project in Project::both() {
            project.shell(script);
            project.has_its_files_at(folder, ["lib", "lib.tar"]);
        }
    }
}

#[test]
fn a_copy_writes_into_its_own_library() {
    for project in Project::both() {
        project.shell("cp -r p1 p2");
        let original = fs::read(project.sandbox.path("p1/smtidx.db")).unwrap();
        project.run("p2", "status --apply --family lib/QF_LIA").exits(0);
        assert_eq!(
            [project.is_settled(&format!("p1/{TWIN}")), project.is_settled(&format!("p2/{TWIN}"))],
            [false, true]
        );
        project.shell("cp -r p1 p3");
        project.has_its_files_at("p3", ["lib", "lib.tar"]);
        assert!(fs::read(project.sandbox.path("p1/smtidx.db")).unwrap() == original);
    }
}

#[test]
fn a_copy_without_the_library_writes_nothing_until_it_is_told_where() {
    for project in Project::both() {
        project.shell("mkdir p2; cp p1/smtidx.db p2");
        for command in ["stats", "build"] {
            project.run("p2", command).exits(0);
            project.run("p2", "status --apply").exits(2).says("is a copy");
        }
        project.shell("cp -r p1/lib p2/mine");
        project.run("p2", "roots --move ../p1/lib mine").exits(0);
        project.run("p2", "roots --move ../p1/lib.tar ../p1/lib.tar").exits(0);
        project.run("p2", "status --apply --family mine/QF_LIA").exits(0);
        assert!(project.is_settled("p2/mine/QF_LIA/second/twin.smt2") && !project.is_settled(&format!("p1/{TWIN}")));
    }
}

#[test]
fn an_old_index_between_two_copies_of_its_library_writes_nothing_until_it_is_told_where() {
    let project = Project::new(true);
    project.shell("cp -r p1 p2; rm p1/smtidx.db");
    project.run("p2", "build").exits(0);
    for command in ["status --apply", "list --redundant"] {
        project.run("p2", command).exits(2).says("is a copy");
    }
    project.run("p2", "roots --move ../p1 .").exits(0);
    project.run("p2", "status --apply").exits(0);
    assert!(project.is_settled(&format!("p2/{TWIN}")) && !project.is_settled(&format!("p1/{TWIN}")));
}

#[test]
fn a_copy_does_not_write_through_links_into_its_original() {
    for (moved, store) in [(TWIN, "twin.smt2"), ("lib/QF_LIA/second", "second")] {
        let project = Project::new(false);
        project.shell(&format!("cd p1; mv {moved} {store}; ln -s \"$PWD/{store}\" {moved}"));
        project.run("p1", "build").exits(0);
        project.shell("cp -r p1 p2");
        for command in ["status --apply", "status --patch"] {
            project.run("p2", command).exits(2).says("its link was copied from");
        }
        assert!(!project.is_settled(&format!("p1/{TWIN}")));
        project.run("p1", "status --apply").exits(0);
        assert!(project.is_settled(&format!("p1/{TWIN}")));
    }
}

#[test]
fn a_root_behind_a_link_is_indexed_once_and_follows_a_copy_that_resolves_the_link() {
    let project = Project::new(false);
    project.shell("cp -r p1/lib disk; rm -r p1/lib; ln -s ../disk p1/lib");
    assert_eq!(project.json("p1", "build")["unchanged"], 2 * FILES);
    assert_eq!(project.json("p1", "stats")["files"], 2 * FILES);
    project.shell("cp -rL p1 p2");
    project.has_its_files_at("p2", ["lib", "lib.tar"]);
    project.run("p2", "status --apply").exits(0);
    assert!(project.is_settled(&format!("p2/{TWIN}")) && !project.is_settled(&format!("p1/{TWIN}")));
}

#[test]
fn an_index_that_moves_alone_keeps_its_library_though_another_has_that_name() {
    for project in Project::both() {
        project.sandbox.write("p2/lib/QF_LIA/first/known.smt2", benchmark("other", 77, "sat"));
        project.shell("mv p1/smtidx.db p2");
        let roots = strings(&project.json("p2", "roots"), "path");
        assert!(roots[0].ends_with("/p1/lib") && roots[1].ends_with("/p1/lib.tar"), "{roots:?}");
    }
}

#[test]
fn missing_roots_are_warned_of_until_roots_move_finds_them() {
    for project in Project::both() {
        project.shell("cd p1; mkdir far; cp -r lib far/scripts; cp lib.tar far/all.tar; rm -r lib lib.tar");
        let script = "far/scripts/QF_LIA/first/known.smt2";
        let with_script = ["lookup", "similar", "check"].map(|command| format!("{command} {script}"));
        let plain =
            ["list", "list --unique -0", "dups", "dups --near", "status", "errors", "roots", "report -o r.html"];
        for command in plain.into_iter().chain(with_script.iter().map(String::as_str)) {
            project.run("p1", command).says("/p1/lib is missing").says("/p1/lib.tar is missing");
        }
        project.run("p1", "roots --move lib nowhere").exits(2).says("nowhere does not exist");
        project.run("p1", "roots --move lib far").exits(2).says("does not hold the files");
        project.run("p1", "roots --move other far").exits(2).says("other is not in the index");
        assert_eq!(project.json("p1", "roots --move lib far/scripts"), json!({"moved": FILES}));
        assert_eq!(project.json("p1", "roots --move lib.tar far/all.tar"), json!({"moved": FILES}));
        project.has_its_files_at("p1", ["far/scripts", "far/all.tar"]);
    }
}

#[test]
fn a_build_knows_a_renamed_or_carried_root_again() {
    for script in ["mv lib scripts; mv lib.tar all.tar", "cp -r lib scripts; cp lib.tar all.tar; rm -r lib lib.tar"] {
        for project in Project::both() {
            project.shell(&format!("cd p1; {script}"));
            let unchanged = if project.is_old { 0 } else { 2 * FILES };
            assert_eq!(project.json("p1", "build scripts all.tar")["unchanged"], unchanged);
            Project { is_old: false, ..project }.has_its_files_at("p1", ["scripts", "all.tar"]);
        }
    }
}

#[test]
fn a_folder_that_differs_does_not_take_the_place_of_a_missing_root_unasked() {
    let project = Project::new(false);
    project.shell("cd p1; cp -r lib next; rm -r lib; echo >> next/QF_LIA/first/known.smt2");
    project.run("p1", "build next").exits(0).says("roots --move");
    assert_eq!(project.json("p1", "stats")["files"], 3 * FILES);
    project.run("p1", "roots --move lib next").exits(0);
    project.has_its_files_at("p1", ["next", "lib.tar"]);
}

#[test]
fn roots_move_takes_a_folder_above_the_roots_or_a_part_of_one() {
    let project = Project::new(false);
    project.shell("mv p1/smtidx.db .; mv p1 p2");
    assert_eq!(project.json(".", "roots --move p1 p2"), json!({"moved": 2 * FILES}));
    project.shell("mv p2/lib/QF_LIA/first p2/lib/QF_LIA/renamed");
    assert_eq!(project.json(".", "roots --move p2/lib/QF_LIA/first p2/lib/QF_LIA/renamed"), json!({"moved": 2}));
    assert_eq!(strings(&project.json(".", "list --family renamed"), "family"), ["renamed"; 2]);
    project.has_its_files_at(".", ["p2/lib", "p2/lib.tar"]);
}

#[test]
fn an_index_answers_without_its_files() {
    for project in Project::both() {
        project.shell("mkdir p2; mv p1/smtidx.db p2; rm -r p1");
        project.sandbox.write("p2/new.smt2", benchmark("z", 1, "unknown"));
        assert_eq!(project.run("p2", "lookup new.smt2 --status-only").exits(0).says("is missing").stdout, "sat\n");
        assert_eq!(project.json("p2", "similar new.smt2")[0]["similarity"], 1.0);
        assert!(project.run("p2", "check new.smt2 --near").exits(1).stdout.contains("known.smt2"));
        project.run("p2", "build").exits(2).says("no such file");
        assert_eq!(project.json("p2", "stats")["files"], 2 * FILES);
    }
}

#[test]
fn a_read_only_copy_follows_its_library_too() {
    for project in Project::both() {
        project.shell("cp -r p1 p2; chmod a-w p2/smtidx.db p2");
        let listed = project.sandbox.run_unprivileged("list --paths --db p2/smtidx.db").exits(0).stdout;
        fs::set_permissions(project.sandbox.path("p2"), PermissionsExt::from_mode(0o755)).unwrap();
        assert_eq!(listed.lines().filter(|path| path.starts_with("p2/")).count(), 2 * FILES - 2, "{listed}");
    }
}
