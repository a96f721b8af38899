//! Containment on real benchmarks, and against z3. With `--nocapture` the tests print their figures.

mod incremental;
mod pairs;
mod random;

use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;

fn smtidx(folder: &Path, arguments: &[&str]) -> Vec<u8> {
    let mut command = Command::new(env!("CARGO_BIN_EXE_smtidx"));
    let output = command.args(arguments).current_dir(folder).env_remove("SMTIDX_DB").output().unwrap();
    assert!(matches!(output.status.code(), Some(0 | 1)), "{arguments:?}: {}", String::from_utf8_lossy(&output.stderr));
    output.stdout
}

fn json(folder: &Path, arguments: &[&str]) -> Value {
    serde_json::from_slice(&smtidx(folder, &[arguments, &["--format", "json"]].concat())).unwrap()
}

/// The statuses that a script declares, in order.
fn statuses(script: &str) -> Vec<&str> {
    let values = script.split("(set-info :status ").skip(1);
    values.map(|rest| rest.split(')').next().unwrap().trim()).collect()
}

/// A temporary library.
struct Library(tempfile::TempDir);

impl Library {
    fn new() -> Library {
        Library(tempfile::tempdir().unwrap())
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join("lib").join(name)
    }

    fn write(&self, name: &str, script: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), script).unwrap();
    }

    /// The status of each file and query, from 0, that follows. There is no conflict, and each status gets
    /// past the checker and into its file.
    fn settle(&self) -> HashMap<(String, usize), String> {
        smtidx(self.0.path(), &["build", "lib"]);
        let report = json(self.0.path(), &["status", "--contained"]);
        assert_eq!(report["conflicts"], serde_json::json!([]));
        println!("{} queries are given up, and {} forms are refused", report["exhausted"], report["refused"]);
        let entry = |row: &Value| {
            let name = row["path"].as_str().unwrap().split_once("lib/").unwrap().1.to_owned();
            ((name, row["query"].as_u64().unwrap() as usize - 1), row["status"].as_str().unwrap().to_owned())
        };
        let settled: HashMap<_, _> = report["inferred"].as_array().unwrap().iter().map(entry).collect();
        smtidx(self.0.path(), &["status", "--contained", "--apply"]);
        let mut written = HashMap::new();
        for ((name, query), status) in &settled {
            let written = written.entry(name).or_insert_with(|| {
                let script = fs::read(self.path(name)).unwrap();
                Vec::from_iter(statuses(&String::from_utf8_lossy(&script)).into_iter().map(str::to_owned))
            });
            assert_eq!(&written[*query], status, "query {} of {name}", query + 1);
        }
        settled
    }
}
