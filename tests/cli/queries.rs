//! What an index answers: duplicates, statuses, figures, lookups and lists.

use std::process::Stdio;

use serde_json::json;

use crate::sandbox::{Sandbox, benchmark, strings};

/// Three twins of which two have the same bytes, a contradicting pair, a single file and a failure.
fn library() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("lib/QF_LIA/old/a.smt2", benchmark("x", 1, "unknown"));
    sandbox.write("lib/QF_LIA/old/copy.smt2", benchmark("x", 1, "unknown"));
    sandbox.write("lib/QF_UFLIA/new/b.smt2", benchmark("y", 1, "sat").replace("QF_LIA", "QF_UFLIA"));
    sandbox.write("lib/QF_LIA/disputed/no.smt2", benchmark("x", 2, "unsat"));
    sandbox.write("lib/QF_LIA/disputed/yes.smt2", benchmark("y", 2, "sat"));
    sandbox.write("lib/QF_LIA/new/a.smt2", benchmark("x", 3, "unknown"));
    sandbox.write("lib/QF_LIA/new/broken.smt2", "(");
    sandbox.run("build lib").exits(0);
    sandbox
}

#[test]
fn a_query_without_an_index_says_how_to_make_one_and_creates_nothing() {
    let sandbox = Sandbox::new();
    for query in
        ["errors", "stats", "dups", "status", "list", "lookup -", "show a", "roots", "verify", "upgrade", "build"]
    {
        sandbox.run(query).exits(2).says("smtidx build");
    }
    sandbox.run("build nothing").exits(2).says("no such file or folder");
    assert_eq!(std::fs::read_dir(sandbox.path("")).unwrap().count(), 0);
}

#[test]
fn dups_lists_whole_classes_largest_first_and_marks_copies() {
    let sandbox = library();
    let classes = sandbox.json("dups");
    assert_eq!(strings(&classes[0]["members"], "family"), ["old", "old", "new"]);
    assert_eq!(strings(&classes[1]["members"], "status"), ["unsat", "sat"]);
    assert_eq!(strings(&classes[0]["members"], "identical_to"), ["", "lib/QF_LIA/old/a.smt2", ""]);
    for filter in ["--family QF_UFLIA", "--family new", "--family QF_LIA/old", "--logic QF_UFLIA", "--top 1"] {
        assert_eq!(sandbox.json(&format!("dups {filter}")), json!([classes[0]]), "{filter}");
    }
    assert_eq!(sandbox.json("dups --family QF_LIA/new"), json!([]));
    sandbox.run("dups --family LIA").exits(2).says("did you mean QF_LIA");
    sandbox.run("dups --family 'dispute_'").exits(2).says("did you mean disputed");
    sandbox.run("dups --logic qf_uflia").exits(2).says("did you mean QF_UFLIA");
}

#[test]
fn a_large_class_stays_readable_and_a_closed_pipe_is_no_error() {
    let sandbox = Sandbox::new();
    (0..1500)
        .for_each(|number| sandbox.write(format!("lib/{number}.smt2"), benchmark(&format!("x{number}"), 1, "sat")));
    sandbox.run("build lib").exits(0);
    let table = sandbox.run("dups").exits(0).stdout;
    assert!(table.lines().count() < 15 && table.contains("1490 more"), "{table}");
    assert_eq!(sandbox.run("dups --format csv").stdout.lines().count(), 1501);

    let mut child =
        sandbox.command("dups --format json").stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    drop(child.stdout.take());
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), Vec::new()));
}

#[test]
fn statuses_follow_from_twins_but_not_in_a_class_with_a_conflict() {
    let sandbox = library();
    sandbox.write("lib/QF_LIA/disputed/open.smt2", benchmark("z", 2, "unknown"));
    sandbox.run("build lib").exits(0);
    let findings = sandbox.run("status --format json").exits(1).json();
    assert_eq!(strings(&findings["inferred"], "path"), ["lib/QF_LIA/old/a.smt2", "lib/QF_LIA/old/copy.smt2"]);
    assert_eq!(strings(&findings["inferred"], "from"), ["lib/QF_UFLIA/new/b.smt2"; 2]);
    assert_eq!(strings(&findings["conflicts"][0]["members"], "status"), ["unsat", "unknown", "sat"]);
    assert_eq!(sandbox.json("status --logic QF_UFLIA"), json!({"inferred": [], "conflicts": []}));
    assert_eq!(sandbox.json("lookup lib/QF_LIA/disputed/yes.smt2")[0]["status"], "unknown");
}

#[test]
fn statuses_follow_query_by_query() {
    let script = |first: &str, second: &str| {
        format!("{}(set-info :status {second})(assert false)(check-sat)", benchmark("x", 1, first))
    };
    let sandbox = Sandbox::new();
    sandbox.write("a.smt2", script("sat", "unknown"));
    sandbox.write("b.smt2", script("unknown", "unsat"));
    sandbox.run("build .").exits(0);
    let inferred = sandbox.json("status")["inferred"].clone();
    assert_eq!(strings(&inferred, "query"), ["2", "1"]);
    assert_eq!(strings(&inferred, "status"), ["unsat", "sat"]);
    assert_eq!(strings(&sandbox.json("list"), "status"), ["sat,unknown", "unknown,unsat"]);
    assert_eq!(sandbox.run("lookup --status-only a.smt2").exits(0).stdout, "sat\nunsat\n");
}

#[test]
fn stats_counts_in_all_and_by_group() {
    let sandbox = library();
    let stats = sandbox.json("stats --by logic");
    let keys = ["files", "failed", "classes", "duplicates", "largest_class", "unknown", "inferable", "conflicts"];
    assert_eq!(keys.map(|key| &stats[key]), [7, 1, 3, 3, 3, 3, 2, 1]);
    assert_eq!(keys.map(|key| &stats["groups"][0][key]), [5, 0, 3, 2, 2, 3, 2, 1]);
    assert_eq!(strings(&sandbox.json("stats --by family")["groups"], "family"), ["disputed", "new", "old"]);
    assert_eq!(keys.map(|key| sandbox.json("stats --family old")[key].clone()), [2, 0, 1, 1, 2, 2, 2, 0]);
}

#[test]
fn lookup_finds_twins_and_says_no_with_its_exit_status() {
    let sandbox = library();
    sandbox.write("new.smt2", benchmark("q", 77, "sat"));
    let found = sandbox.run_with_input("lookup - new.smt2 --format json", benchmark("q", 1, "unsat")).exits(1).json();
    assert_eq!(strings(&found, "status"), ["sat", "unknown"]);
    assert_eq!((found[0]["matches"].as_array().unwrap().len(), &found[1]["matches"]), (3, &json!([])));
    sandbox.run("lookup new.smt2 lib/QF_LIA/new/broken.smt2").exits(2).says("broken.smt2:1:");
}

#[test]
fn show_takes_a_path_its_end_or_a_hash() {
    let sandbox = library();
    let form = sandbox.run("show lib/QF_LIA/old/a.smt2").exits(0).stdout;
    let hash = sandbox.run_with_input("hash -", &form).exits(0).stdout;
    for name in ["old/a.smt2", "b.smt2", &hash[..32], &hash[..6]] {
        assert_eq!(sandbox.run(&format!("show {name}")).exits(0).stdout, form);
    }
    sandbox.run("show a.smt2").exits(2).says("ambiguous");
    sandbox.run("show opy.smt2").exits(2).says("neither");
    sandbox.run("show broken.smt2").exits(2).says("could not be indexed");
}

#[test]
fn list_unique_prefers_a_known_status() {
    let sandbox = library();
    let unique = sandbox.run("list --unique --paths").exits(0).stdout;
    assert_eq!(unique, "lib/QF_LIA/disputed/no.smt2\nlib/QF_LIA/new/a.smt2\nlib/QF_UFLIA/new/b.smt2\n");
    assert_eq!(sandbox.run("list --unique --family old -0").stdout, "lib/QF_LIA/old/a.smt2\0");
    assert_eq!(sandbox.run("list --status unsat --paths").stdout, "lib/QF_LIA/disputed/no.smt2\n");
}

#[test]
fn the_example_library_has_twins_an_inferable_status_and_a_near_miss() {
    let sandbox = Sandbox::new();
    let library = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/library");
    sandbox.run(&format!("build {} --strict", shell_words::quote(library))).exits(0);
    let stats = sandbox.json("stats");
    assert_eq!(["files", "classes", "inferable", "conflicts"].map(|key| &stats[key]), [7, 4, 1, 0]);
}

#[test]
fn the_documented_sql_runs() {
    let sandbox = library();
    let database = sandbox.database();
    let examples: Vec<&str> = include_str!("../../docs/database.md").split("```sql").skip(1).collect();
    assert!(!examples.is_empty());
    for example in examples {
        database.prepare(example.split("```").next().unwrap()).unwrap().exists([]).unwrap();
    }
    let count = |view: &str| database.query_row(&format!("SELECT count(*) FROM {view}"), [], |row| row.get(0)).unwrap();
    assert_eq!(["benchmarks", "classes", "duplicates", "errors"].map::<_, u32>(count), [6, 3, 5, 1]);
}

#[test]
fn completions_and_manual_pages_cover_the_commands() {
    let sandbox = Sandbox::new();
    assert!(sandbox.run("completions bash").exits(0).stdout.contains("--status-only"));
    assert!(sandbox.run("man").exits(0).stdout.contains(".TH smtidx 1"));
    sandbox.run("man --dir pages").exits(0);
    assert!(std::fs::read_to_string(sandbox.path("pages/smtidx-build.1")).unwrap().contains("shard"));
}

#[test]
fn webers_solver_answers_a_script_scrambled_the_old_way() {
    let sandbox = library();
    sandbox.run("build lib --method weber --db weber.db").exits(0);
    let scrambled = sandbox.run("scramble lib/QF_UFLIA/new/b.smt2 --scheme 2011 --seed 3").exits(0).stdout;
    let answer = sandbox.run_with_input("lookup - --retain-names --status-only --db weber.db", scrambled).exits(0);
    assert_eq!(answer.stdout, "sat\n");
    sandbox.run("lookup - --retain-names").exits(2).says("needs --method weber");
}

#[test]
fn a_family_is_never_a_folder_above_a_root() {
    let sandbox = Sandbox::new();
    sandbox.write("QF_LIA/work/lib/QF_LIA/a/1.smt2", benchmark("x", 1, "sat"));
    sandbox.write("QF_LIA/work/lib/QF_IDL/b/2.smt2", benchmark("x", 2, "sat"));
    sandbox.write("QF_LIA/work/lib-2/3.smt2", benchmark("x", 3, "sat"));
    sandbox.run("build QF_LIA/work/lib QF_LIA/work/lib-2").exits(0);
    let count = |family| strings(&sandbox.json(&format!("list --family {family}")), "path").len();
    assert_eq!(["QF_LIA", "QF_LIA/a", "lib", "lib-2", "QF_LIA/work/lib/QF_IDL"].map(count), [1, 1, 2, 1, 1]);
    sandbox.run("list --family QF_LIA/work").exits(2).says("no indexed file has the family");
}
