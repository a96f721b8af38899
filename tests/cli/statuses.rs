//! Solvers' results as evidence: `status --import`, `solvers`, and what is written from them.

use std::fs;
use std::io::Write;
use std::process::Command;

use serde_json::{Value, json};

use crate::sandbox::{Sandbox, benchmark, strings};

const FAMILY: &str = "lib/non-incremental/QF_LIA/family";

/// `a` and `twin` are one open problem, `b` is another, and `known` declares `sat`.
fn library() -> Sandbox {
    let sandbox = Sandbox::new();
    for (name, bound, status) in [("a", 1, "unknown"), ("twin", 1, "unknown"), ("b", 2, "unknown"), ("known", 3, "sat")]
    {
        sandbox.write(format!("{FAMILY}/{name}.smt2"), benchmark(name, bound, status));
    }
    sandbox.run("build lib").exits(0);
    sandbox
}

fn file(name: &str) -> Value {
    json!({"incremental": false, "logic": "QF_LIA", "family": ["family"], "name": format!("{name}.smt2")})
}

/// SMT-COMP's JSON, from lines of track, solver, file and result.
fn results(lines: &[&str]) -> String {
    let result = |line: &&str| {
        let [track, solver, name, result] = line.split(' ').collect::<Vec<_>>()[..] else { panic!("{line}") };
        json!({"track": track, "solver": solver, "file": file(name), "result": result, "wallclock_time": 1.5})
    };
    json!({"results": lines.iter().map(result).collect::<Vec<_>>()}).to_string()
}

/// Each inferred status as name, status and how.
fn inferred(findings: &Value) -> Vec<String> {
    let line = |row: &Value| {
        let [path, status, how] = ["path", "status", "how"].map(|key| row[key].as_str().unwrap());
        format!("{} {status} {how}", path.rsplit('/').next().unwrap().trim_end_matches(".smt2"))
    };
    findings["inferred"].as_array().unwrap().iter().map(line).collect()
}

#[track_caller]
fn import(sandbox: &Sandbox, content: impl AsRef<[u8]>, code: i32) -> Value {
    sandbox.write("runs", content);
    sandbox.run("status --import runs --format json").exits(code).json()
}

#[test]
fn two_solvers_settle_a_class_even_on_different_twins() {
    let sandbox = library();
    let mut packed = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    let lines = [
        "SingleQuery z3 a sat",
        "Parallel cvc5 twin sat",
        "SingleQuery z3 b sat",
        "SingleQuery cvc5 b Timeout",
        "SingleQuery z3 gone sat",
    ];
    packed.write_all(results(&lines).as_bytes()).unwrap();
    sandbox.write("runs.json.gz", packed.finish().unwrap());
    let run = sandbox.run("status --import runs.json.gz --format json").exits(0);
    let run = run.says("3 answers and 0 statuses from runs.json.gz; 1 not in the index; 1 without an answer");
    assert!(!run.stderr.contains("gone"));
    assert_eq!(inferred(&run.json()), ["a sat solvers", "twin sat solvers"]);
    assert_eq!(run.json()["inferred"][0]["solvers"], json!(["z3", "cvc5"]));
    assert_eq!(inferred(&sandbox.json("status --agree 1")).len(), 3);
    assert_eq!(inferred(&sandbox.json("status --agree 3")).len(), 0);

    let sql = "SELECT concat_ws(' ', answer, source, setting, seconds) FROM solver_answers WHERE solver = 'cvc5'";
    assert_eq!(sandbox.database().query_row(sql, [], |row| row.get(0)), Ok("sat runs.json.gz Parallel 1.5".to_owned()));
    let (found, stats) = (sandbox.json(&format!("lookup {FAMILY}/twin.smt2")), sandbox.json("stats"));
    assert_eq!([&found[0]["status"], &found[0]["declared"]], ["sat", "unknown"]);
    assert_eq!([&stats["declared"], &stats["inferable"], &stats["known"]], [1, 2, 3]);
    assert_eq!(strings(&sandbox.json("list"), "known"), ["sat", "unknown", "sat", "sat"]);
    assert_eq!(strings(&sandbox.json("list --known unknown"), "path"), [format!("{FAMILY}/b.smt2")]);
    assert_eq!(strings(&sandbox.json("list --family twin.smt2"), "known"), ["sat"]);
    assert!(
        sandbox.run("report -o -").exits(0).stdout.contains(r#""solvers",[0,"a.smt2"],"z3, cvc5 in runs.json.gz""#)
    );

    let patch = sandbox.run("status --patch").exits(0).stdout;
    let reason = format!(
        "# {FAMILY}/twin.smt2, query 1, is sat; solvers: it duplicates {FAMILY}/a.smt2, answered sat by z3, cvc5"
    );
    assert!(patch.split("diff --git").next().unwrap().contains(&reason), "{patch}");
}

#[test]
fn one_dissent_on_any_twin_stops_the_inference_and_is_shown() {
    let sandbox = library();
    let lines = [
        "SingleQuery z3 a sat",
        "SingleQuery cvc5 a sat",
        "UnsatCore Yices2 twin unsat",
        "SingleQuery STP known unsat",
    ];
    let findings = import(&sandbox, results(&lines), 1);
    assert_eq!((inferred(&findings).len(), findings["conflicts"].as_array().unwrap().len()), (0, 2));
    assert_eq!(strings(&findings["conflicts"][0]["claims"], "solver"), ["cvc5", "z3", "Yices2"]);
    let run = sandbox.run("status --apply").exits(1).says("contradicts a declared status: STP 1");
    assert!(run.stdout.contains(&format!("unsat  {FAMILY}/twin.smt2  (answered by Yices2 in runs)")), "{run:?}");
    assert_eq!(fs::read_to_string(sandbox.path(format!("{FAMILY}/a.smt2"))).unwrap(), benchmark("a", 1, "unknown"));

    sandbox.run("solvers --forget Yices2 --forget STP").exits(0);
    assert_eq!(inferred(&sandbox.json("status")).len(), 2);
}

#[test]
fn a_result_that_is_no_answer_to_the_file_is_no_vote() {
    let lines = [
        "UnsatCoreValidation z3 a sat",
        "Incremental z3 a sat",
        "Incremental z3 a incremental",
        "UnsatCore z3 a UnsatCoreNotValidated",
        "ModelValidation z3 a ModelUnsat",
        "NewTrack z3 a sat",
        "ModelValidation z3 b sat",
    ];
    let sandbox = library();
    import(&sandbox, results(&lines), 0);
    assert_eq!(inferred(&sandbox.json("status --agree 1")), ["b sat solvers"]);
}

#[test]
fn related_solvers_vote_once_and_users_can_add_relations() {
    let sandbox = library();
    let rows = "a.smt2,Bitwuzla,sat\na.smt2,2022-Bitwuzla Fixed,sat\nb.smt2,Mine,sat\nb.smt2,z3,sat\n";
    assert_eq!(inferred(&import(&sandbox, rows, 0)), ["b sat solvers"]);
    let table = sandbox.json("solvers --same mine=Z3");
    let row = json!({"solver": "Mine", "counts_as": ["mine", "z3"], "origin": "answers", "answers": 1});
    assert!(table.as_array().unwrap().contains(&row), "{table}");
    sandbox.run("merge smtidx.db --db merged.db").exits(0);
    assert_eq!(inferred(&sandbox.json("status --db merged.db")).len(), 0);
    sandbox.run("solvers --remove mine").exits(0);
    assert_eq!(inferred(&sandbox.json("status")).len(), 1);
}

#[test]
fn answers_follow_a_move_and_lapse_with_a_change() {
    let sandbox = library();
    import(&sandbox, "a.smt2,z3,sat\na.smt2,cvc5,sat\nb.smt2,z3,sat\nb.smt2,cvc5,sat\n", 0);
    sandbox.write(format!("{FAMILY}/a.smt2"), benchmark("a", 9, "unknown"));
    sandbox.run("status --patch --family twin.smt2").exits(0).says("a.smt2, but it has changed");
    fs::rename(sandbox.path(format!("{FAMILY}/b.smt2")), sandbox.path("lib/moved.smt2")).unwrap();
    sandbox.run("build lib").exits(0);
    assert_eq!(inferred(&sandbox.json("status")), ["moved sat solvers"]);
}

#[test]
fn tables_come_as_competitions_and_spreadsheets_write_them() {
    let starexec = "pair id,benchmark,solver,configuration,status,wallclock time,result,expected\n\
        1,track_single_query/QF_LIA/family/b.smt2,z3,default,complete,0.1,sat,unsat\n\
        2,track_single_query/QF_LIA/family/b.smt2,STP,default,timeout (wallclock),9,starexec-unknown,unsat\n\
        3,Other Divisions/QF_LIA/family/b.smt2,cvc5,default,complete,0.1,sat,unsat\n";
    let excel = "sep=;\r\nOur runs, in May;;\r\n;;\r\nSolver;File;Answer\r\nz3;family\\b.smt2;SAT\r\ncvc5;b.smt2;satisfiable\r\n";
    let wide: Vec<u8> =
        format!("\u{feff}{}", excel.replace(';', "\t")).encode_utf16().flat_map(u16::to_le_bytes).collect();
    let bare = "Our runs\nb.smt2\tSTP\ttimeout\nb.smt2\tz3\tsat\nb.smt2\tcvc5\tsat\n";
    let sandbox = library();
    for table in [starexec.into(), excel.into(), wide, bare.into(), zstd::encode_all(bare.as_bytes(), 1).unwrap()] {
        assert_eq!(inferred(&import(&sandbox, table, 0)), ["b sat solvers"]);
        sandbox.run("status --forget runs").exits(0);
    }
}

#[test]
fn what_is_not_understood_is_named_and_nothing_of_it_is_stored() {
    let sandbox = library();
    let whole = results(&["SingleQuery z3 a sat", "SingleQuery cvc5 a sat"]);
    for (content, cause) in [
        ("name,expected\nb.smt2,sat\n", "runs:1:1: this is no header that smtidx understands; the columns wanted"),
        ("benchmark,result\nb.smt2,sat\n", "`solver`"),
        (&whole[..whole.len() - 1], "truncated"),
        ("{\"runs\": []}", "expected SMT-COMP's JSON"),
        ("{\"results\": [{\"solver\": \"z3\"}]}", "missing field `file`"),
    ] {
        sandbox.write("runs", content);
        assert_eq!(sandbox.run("status --import runs --agree 1").exits(2).says(cause).stdout, "");
    }
    sandbox.run("status --import smtidx.db").exits(2).says("not SMT-LIB's catalogue");
    let run =
        sandbox.run_with_input("status --import - --solver z3 --agree 1 --format json", "benchmark,result\nb.smt2,sat");
    assert_eq!(inferred(&run.exits(0).json()), ["b sat solvers"]);
}

#[test]
fn nothing_is_written_after_an_import_that_may_have_lost_a_dissent() {
    let rows = "b.smt2,z3,sat\nb.smt2,cvc5,sat\nb.smt2,STP,unsat?\n";
    let run = library().run_with_input("status --import - --patch", rows).exits(2);
    assert_eq!(run.says("what was refused may dissent").stdout, "");
}

#[test]
fn a_garbled_answer_is_refused_and_not_taken_for_a_timeout() {
    let rows = "file,solver,result\nb.smt2,z3,sat.\nb.smt2,STP,TO\nb.smt2,cvc5,unsat (3 s)\nb.smt2,Q3B,ModelUnsat\n";
    let run = library().run_with_input("status --import -", rows).exits(2);
    run.says(":4:3: the status `unsat (3 s)` is not").says("1 answer and").says("2 without an answer; 1 refused");
}

#[test]
fn a_path_matches_by_its_ending_but_never_another_benchmark() {
    for (root, file, row, matches) in [
        ("lib", "lib/QF_LIA/family/a.smt2", "/cluster/non-incremental/QF_LIA/family/a.smt2", true),
        ("lib", "lib/family/a.smt2", "non-incremental/QF_LIA/family/a.smt2", true),
        ("lib", "lib/x/a.smt2", "/cluster/copy/x/a.smt2", true),
        ("lib", "lib/a.smt2", "/cluster/lib/a.smt2", true),
        ("lib", "lib/a.smt2", "non-incremental/QF_LIA/family/a.smt2", false),
        ("lib", "lib/family/a.smt2", "non-incremental/QF_NIA/family/a.smt2", false),
        ("lib", "lib/x/y/a.smt2", "/cluster/z/y/a.smt2", false),
        ("lib", "lib/non-incremental/QF_LIA/family/a.smt2", "incremental/QF_LIA/family/a.smt2", false),
        ("QF_LIA", "QF_LIA/family/a.smt2", "QF_NIA/family/a.smt2", false),
        ("QF_LIA/family", "QF_LIA/family/x/a.smt2", "QF_LIA/other/x/a.smt2", false),
    ] {
        let sandbox = Sandbox::new();
        sandbox.write(file, benchmark("a", 1, "unknown"));
        sandbox.run(&format!("build {root}")).exits(0);
        let run = sandbox.run_with_input("status --import - --agree 1 --format json", format!("{row},z3,sat"));
        assert_eq!(inferred(&run.exits(0).json()).len(), usize::from(matches), "{file} and {row}");
    }
    let sandbox = Sandbox::new();
    sandbox.write("lib/x/a.smt2", benchmark("a", 1, "unknown"));
    sandbox.run("build lib").exits(0);
    let run = sandbox.run_with_input("status --import -", "/one/x/a.smt2,z3,sat\n/two/x/a.smt2,cvc5,sat");
    assert_eq!(run.exits(2).says("cannot both be lib/x/a.smt2").stdout, "");
}

#[test]
fn a_row_about_a_file_that_failed_goes_to_no_namesake() {
    let sandbox = Sandbox::new();
    sandbox.write("lib/x/a.smt2", benchmark("a", 1, "unknown"));
    sandbox.write("lib/y/x/a.smt2", "(assert");
    sandbox.run("build lib").exits(0);
    assert_eq!(inferred(&import(&sandbox, "/cluster/y/x/a.smt2,sat\nx/../a/b/../../y/x/a.smt2,sat", 0)).len(), 0);
    assert_eq!(sandbox.run_with_input("status --import -", "a.smt2,sat").exits(2).says("is ambiguous").stdout, "");
}

#[test]
fn columns_of_logic_and_family_tell_namesakes_apart() {
    let sandbox = library();
    sandbox.write("lib/non-incremental/QF_LIA/other/b.smt2", benchmark("b", 8, "unknown"));
    sandbox.run("build lib").exits(0);
    let rows = "logic,family,file,status\nQF_NIA,family,family/a.smt2,unsat\nQF_LIA,gone,a.smt2,unsat\nQF_LIA,other,b.smt2,sat";
    assert_eq!(strings(&import(&sandbox, rows, 0)["inferred"], "path"), ["lib/non-incremental/QF_LIA/other/b.smt2"]);
}

#[test]
fn neither_an_expected_status_nor_one_solvers_word_passes_for_more() {
    let sandbox = library();
    let expected = "file,solver,status,verdict\nb.smt2,z3,sat,timeout\nb.smt2,cvc5,sat,timeout";
    for rows in [expected, "file,prover,status\nb.smt2,z3,sat"] {
        assert_eq!(inferred(&import(&sandbox, rows, 0)).len(), 0, "{rows}");
    }
}

#[test]
fn results_for_a_file_that_has_changed_do_not_go_to_its_old_bytes() {
    let sandbox = Sandbox::new();
    let write = |bound| {
        sandbox.write("lib/a.smt2", benchmark("a", bound, "unknown"));
        let mut archive = tar::Builder::new(Vec::new());
        archive.append_path_with_name(sandbox.path("lib/a.smt2"), "b.smt2").unwrap();
        sandbox.write("lib/all.tar", archive.into_inner().unwrap());
    };
    write(1);
    sandbox.write("lib/copy.smt2", benchmark("a", 1, "unknown"));
    sandbox.run("build lib").exits(0);
    write(2);
    let run = sandbox.run_with_input("status --import -", "a.smt2,sat\nb.smt2,sat").exits(0);
    assert_eq!(run.says("2 about changed files").says("run `smtidx build`, then import").stdout, "");
    write(1);
    assert_eq!(inferred(&import(&sandbox, "a.smt2,sat", 0)).len(), 3);
}

#[test]
fn a_source_that_reverses_a_status_gets_a_warning() {
    let sandbox = library();
    sandbox.write("may/runs.csv", "b.smt2,sat");
    sandbox.write("june/runs.csv", "b.smt2,unsat");
    sandbox.run("status --import may/runs.csv june/runs.csv").exits(0).says("june/runs.csv reverses what its source");
}

#[test]
fn the_competitions_catalogue_gives_statuses() {
    let entry = |name, status| json!({"file": file(name), "status": status, "asserts": 1});
    let catalogue = json!({
        "incremental": [{"file": file("a"), "check_sats": 3}],
        "non_incremental": [entry("a", "unknown"), entry("b", "sat")],
    });
    assert_eq!(inferred(&import(&library(), catalogue.to_string(), 0)), ["b sat imported"]);
}

/// SMT-LIB's catalogue of `a`, `b`, a script `c` of three queries and a file that is gone, with further `rows`.
fn catalogue(rows: &str) -> Sandbox {
    let (sandbox, incremental) = (library(), "(check-sat)(assert false)(check-sat)(check-sat)");
    sandbox.write("lib/incremental/QF_LIA/family/deep/c.smt2", incremental);
    sandbox.run("build lib").exits(0);
    let (single, incremental) = (benchmark("a", 1, "unknown").len(), incremental.len());
    let tables = format!(
        "PRAGMA journal_mode = wal;
        CREATE TABLE Families(id, name, folderName);
        CREATE TABLE Benchmarks(id, name, family, logic, isIncremental, size, queryCount);
        CREATE TABLE Queries(id, benchmark, idx, status, inferredStatus);
        CREATE TABLE Solvers(id, name);
        CREATE TABLE SolverVariants(id, fullName, solver, evaluation);
        CREATE TABLE Evaluations(id, name);
        CREATE TABLE Results(evaluation, query, solverVariant, status, wallclockTime);
        INSERT INTO Families VALUES (1, 'family', 'family');
        INSERT INTO Benchmarks VALUES (1, 'a.smt2', 1, 'QF_LIA', 0, {single}, 1), (2, 'b.smt2', 1, 'QF_LIA', 0, {single}, 1),
            (3, 'deep/c.smt2', 1, 'QF_LIA', 1, {incremental}, 3), (4, 'gone.smt2', 1, 'QF_LIA', 0, 9, 1);
        INSERT INTO Queries(id, benchmark, idx) VALUES (1, 1, 1), (2, 2, 1), (3, 3, 1), (4, 3, 2), (5, 3, 3);
        INSERT INTO Solvers VALUES (1, 'CVC4'), (2, 'cvc5'), (3, 'Z3');
        INSERT INTO SolverVariants VALUES (1, 'master-2018', 1, 1), (2, 'cvc5', 2, 1), (3, 'z3-4.8', 3, 1);
        INSERT INTO Evaluations VALUES (1, 'SMT-COMP 2021'), (2, 'SMT-COMP 2024');"
    );
    let database = rusqlite::Connection::open(sandbox.path("catalogue.sqlite")).unwrap();
    database.execute_batch(&(tables + rows)).unwrap();
    sandbox
}

#[test]
fn the_librarys_database_gives_statuses_and_answers_query_by_query() {
    let sandbox = catalogue(
        "UPDATE Queries SET inferredStatus = 'sat' WHERE id IN (1, 2);
         INSERT INTO Results VALUES (1, 1, 1, 'sat', 1), (1, 1, 2, 'sat', 1), (1, 3, 1, 'sat', NULL),
            (1, 4, 1, 'unsat', NULL), (1, 3, 3, 'unknown', NULL), (1, 4, 3, 'unsat', NULL);",
    );
    let findings = sandbox.json("status --import catalogue.sqlite");
    assert_eq!(inferred(&findings), ["c unsat solvers", "b sat imported"]);
    assert_eq!(findings["inferred"][0]["query"], 2);
    sandbox.run("status --forget catalogue.sqlite").exits(0);
    let packed = zstd::encode_all(fs::File::open(sandbox.path("catalogue.sqlite")).unwrap(), 1).unwrap();
    assert_eq!(inferred(&import(&sandbox, packed, 0)), inferred(&findings));
}

#[test]
fn the_database_gives_no_inherited_status_no_shifted_answer_and_nothing_of_another_version() {
    let sandbox = catalogue(
        "UPDATE Queries SET status = 'sat';
         UPDATE Benchmarks SET size = size + 1 WHERE name = 'a.smt2';
         INSERT INTO Results VALUES (2, 3, 2, 'unknown', NULL), (2, 4, 2, 'sat', NULL), (2, 5, 2, 'unsat', NULL);",
    );
    let run = sandbox.run("status --import catalogue.sqlite --agree 1 --format json").exits(0);
    assert_eq!(inferred(&run.says("another size for 1 file").json()), ["c sat imported", "b sat imported"]);
}

#[test]
fn a_script_without_a_query_gets_no_status() {
    let sandbox = Sandbox::new();
    sandbox.write("lib/model.smt2", "(set-info :status sat)(declare-const x Int)(assert (> x 0))");
    sandbox.write("lib/twin.smt2", "(declare-const x Int)(assert (> x 0))");
    sandbox.run("build lib").exits(0);
    assert_eq!(inferred(&import(&sandbox, "twin.smt2,z3,sat\ntwin.smt2,cvc5,sat", 0)).len(), 0);
    assert_eq!(sandbox.run_with_input("status --import -", "twin.smt2,sat").exits(2).says("has no query").stdout, "");
    assert_eq!(sandbox.json("solve --solver 'one=echo sat'")["classes"], 0);
}

#[test]
fn no_status_passes_between_scripts_that_only_look_alike() {
    let cases = include_str!("../cases/dialects.txt").split("\n== ").filter(|case| case.starts_with("apart "));
    let pairs: Vec<_> = cases.map(|case| case.split_once('\n').unwrap().1.split_once("\n--\n").unwrap()).collect();
    assert!(pairs.len() >= 6);
    for (first, second) in pairs {
        for (declaring, open) in [(first, second), (second, first)] {
            let sandbox = Sandbox::new();
            sandbox.write("lib/declaring.smt2", format!("(set-info :status unsat)\n{declaring}"));
            sandbox.write("lib/open.smt2", open);
            sandbox.run("build lib").exits(0);
            let findings = sandbox.json("status --contained --apply");
            assert_eq!([&findings["inferred"], &findings["changed"]], [&json!([]); 2], "{open}");
        }
    }
}

#[test]
fn containment_carries_solvers_statuses_and_stops_at_a_dissent() {
    let sandbox = Sandbox::new();
    let script = |more| format!("(declare-const x Int)\n(assert (< x 0))\n(assert (> x 1))\n{more}(check-sat)\n");
    sandbox.write("lib/core.smt2", script(""));
    sandbox.write("lib/large.smt2", script("(assert (distinct x 7))\n"));
    sandbox.run("build lib").exits(0);
    assert_eq!(inferred(&import(&sandbox, "core.smt2,z3,unsat\ncore.smt2,cvc5,unsat", 0)), ["core unsat solvers"]);
    assert_eq!(inferred(&sandbox.json("status --contained")), ["core unsat solvers", "large unsat contained"]);
    assert_eq!(sandbox.json("stats --contained")["inferable"], 2);
    let reason =
        "# lib/large.smt2, query 1, is unsat; contained: it contains query 1 of lib/core.smt2, answered unsat by";
    assert!(sandbox.run("status --contained --patch").exits(0).stdout.contains(reason));

    import(&sandbox, "large.smt2,STP,sat", 0);
    let findings = sandbox.run("status --contained --format json").exits(1).json();
    assert_eq!(inferred(&findings).len(), 0);
    assert_eq!(strings(&findings["conflicts"][0]["claims"], "solver"), ["cvc5", "z3", "STP"]);
}

#[test]
fn an_inherited_status_is_no_evidence_and_is_not_overruled_silently() {
    let script = |first: &str, second: &str| format!("{first}(check-sat)\n(assert false)\n{second}(check-sat)\n");
    let [sat, unsat] = ["sat", "unsat"].map(|status| format!("(set-info :status {status})\n"));
    let sandbox = Sandbox::new();
    let text = |name| fs::read_to_string(sandbox.path(name)).unwrap();
    sandbox.write("lib/heir.smt2", script(&sat, ""));
    sandbox.write("lib/bare.smt2", script("", ""));
    sandbox.run("build lib").exits(0);
    assert_eq!(inferred(&sandbox.json("status --apply")), ["bare sat duplicate"]);
    assert_eq!(text("lib/bare.smt2"), script(&sat, "(set-info :status unknown)\n"));

    sandbox.write("lib/full.smt2", script(&sat, &unsat));
    sandbox.run("build lib").exits(0);
    let run = sandbox.run("status --format json").exits(0).says("heir.smt2: query 2 is unsat, but inherits sat");
    assert_eq!(strings(&run.json()["inferred"], "inherited"), ["", "sat"]);
    sandbox.run("status --apply").exits(0).says("heir.smt2 is left alone: query 2 inherits the opposite status");
    assert_eq!(text("lib/heir.smt2"), script(&sat, ""));
    sandbox.run("status --apply --overrule").exits(0).says("but inherits sat");
    assert_eq!(text("lib/heir.smt2"), script(&sat, &unsat));
}

#[test]
#[ignore = "needs git, git-lfs and patch"]
fn a_patch_of_a_file_in_git_lfs_comes_with_advice_that_works() {
    let sandbox = library();
    let shell =
        |line| Command::new("sh").args(["-c", line]).current_dir(sandbox.path("")).output().unwrap().status.success();
    assert!(shell("git init -q . && git lfs install --local && git lfs track b.smt2 && git add .gitattributes lib"));
    import(&sandbox, "a.smt2,sat\nb.smt2,sat\n", 0);
    assert!(!sandbox.run("status --patch --family a.smt2").exits(0).stderr.contains("LFS"));
    sandbox.write("diff", sandbox.run("status --patch").exits(0).says("Git LFS keeps 1 file").says("patch -p1").stdout);
    assert!(!shell("git apply diff") && shell("patch -p1 < diff"));
    sandbox.run("build lib").exits(0);
    assert_eq!(sandbox.json("stats")["unknown"], 0);
}
