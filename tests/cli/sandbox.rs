//! A temporary folder to write files and run `smtidx` in.

use std::fs;
use std::io::Write;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

use serde_json::Value;

pub struct Sandbox(tempfile::TempDir);

impl Sandbox {
    pub fn new() -> Sandbox {
        Sandbox(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    /// Writes a file, and makes the folders above it.
    pub fn write(&self, name: impl AsRef<Path>, content: impl AsRef<[u8]>) {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, content).unwrap();
    }

    /// `smtidx` in this folder, with `line` split into arguments as a shell would.
    pub fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_smtidx"));
        command.args(shell_words::split(line).unwrap()).current_dir(self.0.path()).env_remove("SMTIDX_DB");
        command
    }

    pub fn run(&self, line: &str) -> Run {
        self.command(line).output().unwrap().into()
    }

    pub fn run_with_input(&self, line: &str, input: impl AsRef<[u8]>) -> Run {
        let mut command = self.command(line);
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        child.stdin.take().unwrap().write_all(input.as_ref()).unwrap();
        child.wait_with_output().unwrap().into()
    }

    /// Runs after a shell command such as `ulimit`.
    pub fn run_after(&self, setup: &str, line: &str) -> Run {
        let mut shell = Command::new("sh");
        shell.arg("-c").arg(format!("{setup}; exec \"$0\" {line}")).arg(env!("CARGO_BIN_EXE_smtidx"));
        shell.current_dir(self.0.path()).env_remove("SMTIDX_DB").output().unwrap().into()
    }

    /// Runs as a user whom permissions bind, even if the tests run as root.
    pub fn run_unprivileged(&self, line: &str) -> Run {
        const NOBODY: u32 = 65534;
        if !rustix::process::geteuid().is_root() {
            return self.run(line);
        }
        // The build folder may be closed to that user. A child copies, lest other tests' forks hold the copy open.
        let program = self.path("smtidx");
        assert!(Command::new("cp").arg(env!("CARGO_BIN_EXE_smtidx")).arg(&program).status().unwrap().success());
        std::os::unix::fs::chown(self.0.path(), Some(NOBODY), None).unwrap();
        let mut command = Command::new(program);
        command.args(shell_words::split(line).unwrap()).current_dir(self.0.path()).env_remove("SMTIDX_DB");
        command.uid(NOBODY).gid(NOBODY).output().unwrap().into()
    }

    /// The default index, opened as any SQLite client would.
    pub fn database(&self) -> rusqlite::Connection {
        rusqlite::Connection::open(self.path("smtidx.db")).unwrap()
    }

    /// The paths that `list` prints.
    #[track_caller]
    pub fn indexed(&self) -> Vec<String> {
        strings(&self.json("list"), "path")
    }

    /// The JSON that a command prints; it must succeed.
    #[track_caller]
    pub fn json(&self, line: &str) -> Value {
        self.run(&format!("{line} --format json")).exits(0).json()
    }
}

#[derive(Debug)]
pub struct Run {
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl From<Output> for Run {
    fn from(output: Output) -> Run {
        let text = |bytes| String::from_utf8_lossy(bytes).into_owned();
        Run { code: output.status.code(), stdout: text(&output.stdout), stderr: text(&output.stderr) }
    }
}

impl Run {
    #[track_caller]
    pub fn exits(self, code: i32) -> Run {
        assert_eq!(self.code, Some(code), "{self:#?}");
        self
    }

    /// Asserts that standard error contains `text`.
    #[track_caller]
    pub fn says(self, text: &str) -> Run {
        assert!(self.stderr.contains(text), "expected {text:?} in {self:#?}");
        self
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|error| panic!("{error}: {self:#?}"))
    }
}

/// The value of `key` in each object of a JSON array, as text.
#[track_caller]
pub fn strings(objects: &Value, key: &str) -> Vec<String> {
    let text = |object: &Value| match &object[key] {
        Value::String(text) => text.clone(),
        Value::Null => String::new(),
        other => other.to_string(),
    };
    objects.as_array().unwrap().iter().map(text).collect()
}

/// A small benchmark about the variable `name`. Two of them are duplicates if their bounds are equal.
pub fn benchmark(name: &str, bound: usize, status: &str) -> String {
    format!(
        "(set-logic QF_LIA)\n(set-info :status {status})\n(declare-fun {name} () Int)\n\
         (assert (< {name} {bound}))\n(check-sat)\n"
    )
}
