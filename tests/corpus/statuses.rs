//! Statuses from SMT-COMP's results and from real solvers.

use std::collections::{HashMap, HashSet};
use std::fs::{self, File};
use std::io::BufReader;
use std::path::Path;
use std::process::Command;

use serde::Deserialize;
use serde_json::Value;

use crate::folder;

fn json(folder: &Path, arguments: &[&str]) -> Value {
    let mut command = Command::new(env!("CARGO_BIN_EXE_smtidx"));
    let output = command.args(arguments).args(["--format", "json"]).current_dir(folder).env_remove("SMTIDX_DB");
    let output = output.output().unwrap();
    assert!(matches!(output.status.code(), Some(0 | 1)), "{arguments:?}: {}", String::from_utf8_lossy(&output.stderr));
    serde_json::from_slice(&output.stdout).unwrap()
}

fn text<'a>(row: &'a Value, key: &str) -> &'a str {
    row[key].as_str().unwrap()
}

#[derive(Deserialize)]
struct Published {
    #[serde(default)]
    results: Vec<Answer>,
}

#[derive(Deserialize)]
struct Answer {
    track: String,
    solver: String,
    file: Benchmark,
    result: String,
}

#[derive(Deserialize)]
struct Benchmark {
    incremental: bool,
    logic: String,
    family: Vec<String>,
    name: String,
}

#[test]
#[ignore = "needs the corpus"]
fn the_competitions_results_settle_files_on_which_no_solver_dissents() {
    let (scratch, library) = (tempfile::tempdir().unwrap(), folder("non-incremental").canonicalize().unwrap());
    json(scratch.path(), &["build", library.to_str().unwrap()]);
    let results = fs::read_dir(folder("results").canonicalize().unwrap()).unwrap().map(|entry| entry.unwrap().path());
    let results: Vec<String> = results.map(|path| path.to_str().unwrap().into()).collect();
    let arguments: Vec<&str> = ["status", "--import"].into_iter().chain(results.iter().map(String::as_str)).collect();
    let findings = json(scratch.path(), &arguments);

    let files = json(scratch.path(), &["list"]);
    let hashes: HashMap<&Path, &str> =
        files.as_array().unwrap().iter().map(|file| (Path::new(text(file, "path")), text(file, "hash"))).collect();
    let mut solvers = HashMap::<(&str, String), HashSet<String>>::new();
    for path in &results {
        let reader = BufReader::new(flate2::read::GzDecoder::new(File::open(path).unwrap()));
        for Answer { track, solver, file, result } in serde_json::from_reader::<_, Published>(reader).unwrap().results {
            let path = library.join(file.logic).join(file.family.join("/")).join(file.name);
            if let Some(&hash) = hashes.get(&*path).filter(|_| !file.incremental && track != "UnsatCoreValidation") {
                solvers.entry((hash, result)).or_default().insert(solver);
            }
        }
    }
    let inferred = findings["inferred"].as_array().unwrap();
    for row in inferred {
        let saying = |status: &str| solvers.get(&(hashes[Path::new(text(row, "path"))], status.into()));
        assert_eq!(saying(if row["status"] == "sat" { "unsat" } else { "sat" }), None, "{row}");
        assert!(row["how"] != "solvers" || saying(text(row, "status")).unwrap().len() >= 2, "{row}");
    }
    // Thirteen more have only the votes of a solver and one that runs it inside.
    assert_eq!(inferred.len(), 1664);

    let mut patch = Command::new(env!("CARGO_BIN_EXE_smtidx"));
    let patch = patch.args(["status", "--patch"]).current_dir(&scratch).env_remove("SMTIDX_DB").output().unwrap();
    let diffs = String::from_utf8_lossy(&patch.stdout).matches("\ndiff --git ").count();
    assert_eq!(diffs, inferred.len(), "the checker must confirm each");
}

#[test]
#[ignore = "needs the corpus, z3 and cvc5"]
fn real_solvers_give_hidden_statuses_back() {
    let (scratch, mut hidden) = (tempfile::tempdir().unwrap(), HashMap::new());
    let mut scripts = crate::scripts(&folder("non-incremental").join("QF_SLIA"));
    scripts.retain(|path| path.metadata().unwrap().len() < 3000);
    scripts.retain(|path| !fs::read_to_string(path).unwrap().contains(":status unknown"));
    for (number, path) in scripts.iter().step_by(scripts.len().div_ceil(40)).enumerate() {
        let script = fs::read_to_string(path).unwrap();
        for status in ["sat", "unsat"].into_iter().filter(|status| script.contains(&format!(":status {status})"))) {
            let name = format!("{number}.smt2");
            let open = script.replace(&format!(":status {status})"), ":status unknown)");
            fs::write(scratch.path().join(&name), open).unwrap();
            hidden.insert(name, status);
        }
    }
    json(scratch.path(), &["build", "."]);
    let solvers = ["--solver", "z3=z3 -in", "--solver", "cvc5=cvc5 --strings-exp {file}"];
    let solve = [&["solve", "--sample", "10", "--timeout", "1", "--cpu-time", "--memory", "4G"][..], &solvers].concat();
    let summary = json(scratch.path(), &solve);
    assert!(summary["runs"] == 20 && summary["settled"] != 0 && summary["disputed"] == 0, "{summary}");
    assert_eq!(json(scratch.path(), &solve)["runs"], 0);
    for row in json(scratch.path(), &["status"])["inferred"].as_array().unwrap() {
        assert_eq!([text(row, "status"), text(row, "how")], [hidden[text(row, "path")], "solvers"]);
    }
}
