//! The published normalizers and the scramblers on real benchmarks, and before real solvers.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use rayon::prelude::*;
use serde_json::Value;

use crate::{folder, scripts};

/// What `smtidx` prints for `path`. The arguments are split as a shell would.
fn smtidx(arguments: &str, path: &Path) -> Vec<u8> {
    let mut command = Command::new(env!("CARGO_BIN_EXE_smtidx"));
    let output = command.args(shell_words::split(arguments).unwrap()).arg(path).output().unwrap();
    let is_expected = |line: &str| line.starts_with("Answers and solving times were not checked");
    let is_quiet = String::from_utf8_lossy(&output.stderr).lines().all(is_expected);
    assert!(output.status.success() && is_quiet, "{arguments} {}: {output:?}", path.display());
    output.stdout
}

fn json(arguments: &str, path: &Path) -> Value {
    serde_json::from_slice(&smtidx(&format!("{arguments} --format json"), path)).unwrap()
}

#[test]
#[ignore = "needs the corpus"]
fn each_canonical_order_has_one_output_for_ten_scrambles_in_every_family() {
    for (name, per_family) in [("non-incremental", 1), ("incremental", 1), ("mariposa", 3)] {
        let line = format!("stability --scheme 2016 --portfolio 0,1,2,3 --by family --per-family {per_family}");
        let result = json(&line, &folder(name));
        assert!(result["total"][0]["distinct"].as_f64() > Some(9.0), "{}", result["total"]);
        for family in result["groups"].as_array().unwrap() {
            assert_eq!(family["methods"][1]["distinct"], 1.0, "{family}");
        }
    }
}

#[test]
#[ignore = "needs the corpus"]
fn weber_traces_only_the_old_scheme_and_equisat_both() {
    let rates = |scheme| {
        let line = format!("audit --method equisat,weber --per-family 2 --scheme {scheme}");
        let result = json(&line, &folder("non-incremental"));
        [0, 1].map(|row| result[row]["identified"].as_f64().unwrap() / result[row]["tried"].as_f64().unwrap())
    };
    assert_eq!(rates(2011), [1.0, 1.0]);
    let [equisat, weber] = rates(2016);
    // A script with one or two names often keeps them under a permutation.
    assert!(equisat == 1.0 && weber < 0.2, "{equisat} and {weber}");
}

#[test]
#[ignore = "needs the corpus"]
fn audit_traces_the_output_of_the_official_scrambler() {
    let seed = folder("scrambled/seed1");
    scripts(&seed).par_iter().step_by(10).for_each(|scrambled| {
        let replay = format!("cat {}", shell_words::quote(scrambled.to_str().unwrap()));
        let original = folder("non-incremental").join(scrambled.strip_prefix(&seed).unwrap());
        let result = json(&format!("audit --method equisat --scrambler {}", shell_words::quote(&replay)), &original);
        assert_eq!(result[0]["identified"], 1, "{}", original.display());
    });
}

#[test]
#[ignore = "needs the corpus"]
fn strong_hides_from_equisat_and_not_from_nearest() {
    let line = "audit --method equisat,nearest --per-family 5 --scheme strong --quiet \
        --include *-TPTP --include QF_NIA --include QF_SLIA --include QF_FP";
    let result = json(line, &folder("non-incremental"));
    let rate = |row: usize| result[row]["identified"].as_f64().unwrap() / result[row]["tried"].as_f64().unwrap();
    assert!(rate(0) <= 0.05 && rate(1) >= 0.85, "{} and {}", rate(0), rate(1));
}

/// cvc5 1.0 has all string operators under a logic of strings, but under `ALL` only when asked.
const SOLVERS: [&[&str]; 2] = [
    &["z3", "-smt2", "-t:40", "-T:1"],
    &["cvc5", "--lang=smt2", "--incremental", "--strings-exp", "--tlimit-per=40", "--tlimit=1000"],
];

const REWRITINGS: [&str; 8] = [
    "normalize --method equisat",
    "normalize --method canonical",
    "normalize --method pattern",
    "normalize --method weber",
    "scramble --scheme 2011",
    "scramble --scheme 2016",
    "scramble --scheme mariposa",
    "scramble --scheme strong --quiet",
];

/// The solver's answers, or its complaint.
fn answers(solver: &[&str], path: &Path) -> Result<Vec<String>, String> {
    let output = Command::new(solver[0]).args(&solver[1..]).arg(path).output().expect("z3 and cvc5 are on PATH");
    let text = String::from_utf8_lossy(&output.stdout);
    // z3 also reports its time limit as an error, and so the terms that its simplifier had no time for.
    let follows_limit = |line: &str| line.contains("canceled") || line.contains("apply simplifier before");
    if text.lines().any(|line| line.starts_with("(error") && !follows_limit(line)) {
        return Err(text.into());
    }
    Ok(text.lines().filter(|line| ["sat", "unsat", "unknown"].contains(line)).map(str::to_owned).collect())
}

/// How often a solver decided a query both in the script and in a rewriting of it.
fn agreements(path: &Path) -> usize {
    let originals = SOLVERS.map(|solver| answers(solver, path));
    let mut count = 0;
    for rewriting in REWRITINGS {
        let file = tempfile::NamedTempFile::new().unwrap();
        fs::write(&file, smtidx(rewriting, path)).unwrap();
        for (solver, expected) in SOLVERS.iter().zip(&originals) {
            let Ok(expected) = expected else { continue };
            let case = format!("{} after {rewriting} {}", solver[0], path.display());
            let found = answers(solver, file.path()).unwrap_or_else(|complaint| panic!("{case}: {complaint}"));
            let decided = found.iter().zip(expected).filter(|(a, b)| *a != "unknown" && *b != "unknown");
            count += decided.inspect(|(found, expected)| assert_eq!(found, expected, "{case}")).count();
        }
    }
    count
}

#[test]
#[ignore = "needs the corpus, z3 and cvc5"]
fn solvers_accept_and_never_contradict_each_method_and_scheme_in_every_logic() {
    let logics = ["non-incremental", "incremental", "mariposa"].map(|name| fs::read_dir(folder(name)).unwrap());
    let smallest = |logic: PathBuf| scripts(&logic).into_iter().min_by_key(|path| fs::metadata(path).unwrap().len());
    let paths: Vec<PathBuf> =
        logics.into_iter().flatten().filter_map(|entry| smallest(entry.unwrap().path())).collect();
    let decided = paths.par_iter().filter(|path| agreements(path) > 0).count();
    assert!(decided * 3 > paths.len(), "a query was decided in only {decided} of {} logics", paths.len());
}
