//! Wherever z3 answers a script without error, it takes the script's forms and scrambles, and answers them alike.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use rayon::prelude::*;
use smtidx::{Method, Normalizer};

use crate::{folder, scripts};

/// A resource limit makes z3's answers repeatable. Some of its parts ignore that, and need a time limit too.
const QUICK: [&str; 2] = ["rlimit=30000", "-T:1"];
const PATIENT: [&str; 2] = ["rlimit=0", "-T:20"];

#[derive(Debug)]
struct Reply {
    answers: Vec<String>,
    error: Option<String>,
}

fn z3(script: &[u8], limits: [&str; 2]) -> Reply {
    let mut file = tempfile::Builder::new().suffix(".smt2").tempfile().unwrap();
    file.write_all(script).unwrap();
    // A script may open files for its output.
    let scratch = tempfile::tempdir().unwrap();
    // Huge pages save a third of its start.
    let output = Command::new("z3")
        .env("GLIBC_TUNABLES", "glibc.malloc.hugetlb=1")
        .args(limits)
        .arg(file.path())
        .current_dir(&scratch)
        .output();
    let text = String::from_utf8_lossy(&output.expect("z3 is on PATH").stdout).into_owned();
    // What follows an answer of `unknown` is no fault of the text.
    let follows_limit = |line: &str| ["not available", "canceled", "resource limit"].iter().any(|w| line.contains(w));
    Reply {
        answers: text.lines().filter(|line| ["sat", "unsat", "unknown"].contains(line)).map(str::to_owned).collect(),
        error: text.lines().find(|line| line.starts_with("(error") && !follows_limit(line)).map(str::to_owned),
    }
}

/// The script's forms and a scramble, each with its name, or `None` if smtidx refuses it.
fn rewritings(path: &Path) -> Option<[(&'static str, Vec<u8>); 3]> {
    let form = |method| Some(Normalizer::new(method).normalize(&fs::read(path).unwrap()).ok()?.text().to_vec());
    let (canonical, equisat) = (form(Method::Canonical)?, form(Method::Equisat)?);
    let scramble = Command::new(env!("CARGO_BIN_EXE_smtidx")).args(["scramble", "--seed", "1"]).arg(path).output();
    let scramble = scramble.ok().filter(|output| output.status.success())?;
    Some([("canonical", canonical), ("scramble", scramble.stdout), ("equisat", equisat)])
}

enum Verdict {
    /// z3 gives no answer, or an error.
    Skipped,
    Refused,
    Agreed,
    Failed(String),
}

fn compare(path: &Path) -> Verdict {
    let expected = z3(&fs::read(path).unwrap(), QUICK);
    if expected.error.is_some() || expected.answers.iter().all(|answer| answer == "unknown") {
        return Verdict::Skipped;
    }
    let Some(rewritings) = rewritings(path) else { return Verdict::Refused };
    let contradicts = |(a, b): (&String, &String)| a != b && a != "unknown" && b != "unknown";
    // One process for all three is enough where it gives just the same answers three times.
    let joined = rewritings.iter().flat_map(|(_, text)| [text.strip_suffix(b"(exit)\n").unwrap_or(text), b"(reset)\n"]);
    let together = z3(&joined.collect::<Vec<_>>().concat(), QUICK);
    if together.error.is_none() && together.answers == [&expected.answers[..]; 3].concat() {
        return Verdict::Agreed;
    }
    for (name, text) in rewritings {
        let reply = z3(&text, QUICK);
        // The equisat form is for comparing, and may lack a logic or an option that z3 needs.
        let is_wrong = match reply.error {
            Some(_) => name != "equisat",
            None => reply.answers.iter().zip(&expected.answers).any(contradicts),
        };
        if is_wrong {
            return Verdict::Failed(format!("{name} of {}: {reply:?} for {:?}", path.display(), expected.answers));
        }
    }
    Verdict::Agreed
}

/// Returns the scripts that were compared.
fn compare_all(paths: &[PathBuf]) -> Vec<&PathBuf> {
    let (mut agreed, mut refused, mut failures) = (Vec::new(), Vec::new(), Vec::new());
    for (path, verdict) in paths.par_iter().map(|path| (path, compare(path))).collect::<Vec<_>>() {
        match verdict {
            Verdict::Skipped => {}
            Verdict::Refused => refused.push(path),
            Verdict::Agreed => agreed.push(path),
            Verdict::Failed(failure) => failures.push(failure),
        }
    }
    println!("{} agree, and smtidx refuses {refused:#?}", agreed.len());
    assert!(failures.is_empty(), "{}", failures.join("\n"));
    assert!(agreed.len() * 3 > paths.len() && refused.len() * 100 < agreed.len());
    agreed
}

#[test]
#[ignore = "needs the corpus, z3 and its Python module"]
fn the_solvers_tests_keep_their_answers_as_they_stand_and_as_z3_prints_them() {
    let step = std::env::var("SMTIDX_SUITE_STEP").map_or(1, |step| step.parse().unwrap());
    let paths: Vec<PathBuf> = scripts(&folder("suites")).into_iter().step_by(step).collect();
    let list: String = compare_all(&paths).iter().map(|path| format!("{}\n", path.display())).collect();
    let reprints = tempfile::tempdir().unwrap();
    let mut python = Command::new("python3")
        .arg(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/corpus/reprint.py"))
        .arg(reprints.path())
        .stdin(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    python.stdin.take().unwrap().write_all(list.as_bytes()).unwrap();
    assert!(python.wait().unwrap().success(), "python3 has the module z3");
    compare_all(&scripts(reprints.path()));
}

#[test]
#[ignore = "needs z3"]
fn small_scripts_in_dialects_keep_their_answers() {
    let cases = [include_str!("../cases/dialects.txt"), include_str!("../cases/extensions.txt")];
    let cases = cases.iter().flat_map(|text| text.split("\n== ").skip(1)).filter_map(|case| {
        let (title, script) = case.split_once('\n')?;
        let answer = title.split(' ').next().filter(|word| ["sat", "unsat"].contains(word))?;
        Some((title, answer, script))
    });
    let mut count = 0;
    for (title, answer, script) in cases {
        let file = tempfile::NamedTempFile::new().unwrap();
        fs::write(&file, script).unwrap();
        for (name, text) in rewritings(file.path()).expect(title) {
            let reply = z3(&text, PATIENT);
            assert!(reply.error.is_none() && reply.answers == [answer], "{name} of {title}: {reply:?}");
        }
        count += 1;
    }
    assert!(count > 10);
}
