//! One library, indexed in every way that it can be.

use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Duration;

use serde_json::Value;

use crate::folder;

/// A part of the library: the whole would take CI too long, four times over.
const LOGICS: [&str; 3] = ["ABV", "QF_NRA", "UFLIA"];

fn smtidx(db: &Path, arguments: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_smtidx"));
    command.args(arguments).args(["--format", "json", "--db"]).arg(db).current_dir(folder("non-incremental"));
    command
}

fn json(db: &Path, arguments: &[&str]) -> Value {
    let output = smtidx(db, arguments).output().unwrap();
    assert!(output.status.success(), "{arguments:?}: {}", String::from_utf8_lossy(&output.stderr));
    serde_json::from_slice(&output.stdout).unwrap()
}

/// Every file with all that is stored about it, and its path from the logic's folder on.
fn listing(db: &Path) -> Vec<Value> {
    assert_eq!(json(db, &["verify"])["problems"], serde_json::json!([]));
    let mut files: Vec<Value> = serde_json::from_value(json(db, &["list"])).unwrap();
    for file in &mut files {
        file["path"] = file["path"].as_str().unwrap().rsplit(".tar.zst/").next().into();
    }
    files.sort_by_cached_key(|file| file["path"].to_string());
    files
}

#[test]
#[ignore = "needs the corpus"]
fn archives_shards_and_kills_give_the_index_of_a_plain_build() {
    let scratch = tempfile::tempdir().unwrap();
    let named = |name: &str| scratch.path().join(name);
    let build = [&["build"], &LOGICS[..]].concat();
    json(&named("plain.db"), &build);
    let plain = listing(&named("plain.db"));
    assert!(plain.len() > 1000);

    for logic in LOGICS {
        let file = std::fs::File::create(named(&format!("{logic}.tar.zst"))).unwrap();
        let mut archive = tar::Builder::new(zstd::Encoder::new(file, 1).unwrap().auto_finish());
        archive.append_dir_all(logic, folder("non-incremental").join(logic)).unwrap();
    }
    json(&named("archives.db"), &["build", scratch.path().to_str().unwrap()]);
    assert!(listing(&named("archives.db")) == plain);

    let shards = [0, 1, 2].map(|shard| {
        let db = named(&format!("{shard}.db"));
        json(&db, &[&build[..], &["--shard", &format!("{shard}/3")]].concat());
        db.to_str().unwrap().to_owned()
    });
    json(&named("merged.db"), &["merge", &shards[0], &shards[1], &shards[2]]);
    assert!(listing(&named("merged.db")) == plain);

    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..20 {
        let mut child = smtidx(&named("killed.db"), &build).stdout(Stdio::null()).spawn().unwrap();
        std::thread::sleep(Duration::from_millis(random.u64(..400)));
        child.kill().unwrap();
        child.wait().unwrap();
    }
    json(&named("killed.db"), &build);
    assert!(listing(&named("killed.db")) == plain);
}
