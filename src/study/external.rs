//! Running the user's own command on a script, within a time limit.

use std::io::{self, Read, Write};
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::path::PathBuf;
use std::process::{Command, ExitStatus, Stdio};
use std::sync::{Mutex, MutexGuard, PoisonError, mpsc};
use std::time::{Duration, Instant};
use std::{fs, thread};

use rustix::process::{Pid, Signal, WaitId, WaitIdOptions, waitid};

use super::processes::{kill_group, kill_with_children, processor_time};
use crate::limits;
use crate::syntax::excerpt;

/// Holds the script's path for `{file}`, so that the shell never parses a file name.
const FILE_VARIABLE: &str = "SMTIDX_FILE";

/// How long output may still arrive after the command and its children have ended.
const GRACE: Duration = Duration::from_secs(2);

/// A command that is limited by processor time may take this many times as long, so that one that sleeps ends too.
const PATIENCE: u32 = 30;

/// The commands that run now, each with its temporary file.
static RUNNING: Mutex<Vec<(Pid, PathBuf)>> = Mutex::new(Vec::new());

/// A shell command that gets a script on standard input and as `{file}`, and a number as `{seed}`.
#[derive(Clone)]
pub struct External {
    pub command: String,
    pub time_limit: Duration,
    pub clock: Clock,
    /// Bytes of address space for each of its processes.
    pub memory_limit: Option<u64>,
}

/// What the time limit and the time taken count.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Clock {
    Wall,
    /// User and system time of the command and its children, which other work on the machine hardly changes.
    Processor,
}

/// Why a command gave no result.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Failure {
    #[error("it reached the time limit")]
    TimedOut,
    /// The shell did not start, found no such program, or may not run it.
    #[error("{0}")]
    NotStarted(String),
    #[error("{0}")]
    Failed(String),
}

/// A command that has ended.
pub struct Finished {
    pub output: Vec<u8>,
    pub elapsed: Duration,
    /// It did not end by itself.
    pub timed_out: bool,
    status: ExitStatus,
    errors: Vec<u8>,
}

impl Finished {
    pub fn succeeded(&self) -> bool {
        self.status.success()
    }

    /// Whether it was told to stop from outside, as all processes of a job are at a cluster's time limit.
    pub fn was_terminated(&self) -> bool {
        // A shell reports the signal that ended its child as 128 and the number.
        let signal = self.status.signal().or(self.status.code().map(|code| code - 128));
        [Signal::HUP, Signal::INT, Signal::TERM].iter().any(|polite| signal == Some(polite.as_raw()))
    }

    /// The exit status, and the first line that may tell why.
    pub fn complaint(&self) -> String {
        let mut lines = [&self.errors, &self.output].into_iter().flat_map(|text| text.split(|&byte| byte == b'\n'));
        match lines.find(|line| !line.trim_ascii().is_empty()) {
            Some(line) => format!("it ended with {} and said `{}`", self.status, excerpt(line.trim_ascii())),
            None => format!("it ended with {} and printed nothing", self.status),
        }
    }
}

impl External {
    /// A command that is limited by wall time only.
    pub fn new(command: String, time_limit: Duration) -> External {
        External { command, time_limit, clock: Clock::Wall, memory_limit: None }
    }

    /// Runs a command that must succeed and print a script.
    pub fn filter(&self, script: &[u8], seed: u64) -> Result<Finished, Failure> {
        let finished = self.run(script, seed)?;
        if finished.status.success() && !finished.output.is_empty() {
            Ok(finished)
        } else {
            Err(Failure::Failed(finished.complaint()))
        }
    }

    /// Runs the command. Whatever it started is ended before this returns.
    pub fn run(&self, script: &[u8], seed: u64) -> Result<Finished, Failure> {
        let finished = self.run_to_limit(script, seed)?;
        if finished.timed_out { Err(Failure::TimedOut) } else { Ok(finished) }
    }

    /// As [`External::run`], but a command that reaches the time limit gives what it has printed until then.
    pub fn run_to_limit(&self, script: &[u8], seed: u64) -> Result<Finished, Failure> {
        let finished = self.supervise(script, seed).map_err(|error| Failure::NotStarted(error.to_string()))??;
        match finished.status.code() {
            Some(126 | 127) => Err(Failure::NotStarted(finished.complaint())),
            _ => Ok(finished),
        }
    }

    fn supervise(&self, script: &[u8], seed: u64) -> io::Result<Result<Finished, Failure>> {
        let mut file = tempfile::Builder::new().prefix("smtidx-").suffix(".smt2").tempfile()?;
        file.write_all(script)?;
        let mut command = Command::new("sh");
        command.arg("-c").arg(self.line(seed)).env(FILE_VARIABLE, file.path()).process_group(0);
        command.stdin(file.reopen()?).stdout(Stdio::piped()).stderr(Stdio::piped());

        let mut registry = running();
        let start = Instant::now();
        let mut child = command.spawn()?;
        let leader = Pid::from_child(&child);
        registry.push((leader, file.path().to_owned()));
        drop(registry);

        let output_limit = limits::form_bytes(script.len()) as u64;
        let (stdout, stderr) = (child.stdout.take(), child.stderr.take());
        // Past the limit the pipe is closed, which ends a command that prints for ever.
        let output = in_background(move || stdout.map(|mut pipe| read_at_most(&mut pipe, output_limit)));
        let errors = in_background(move || {
            let mut pipe = stderr?;
            let first = read_at_most(&mut pipe, 4096);
            io::copy(&mut pipe, &mut io::sink()).ok().map(|_| first)
        });
        // The leader is not reaped yet, so its number cannot pass to another process before the kill.
        let ended = in_background(move || {
            let wait = || waitid(WaitId::Pid(leader), WaitIdOptions::EXITED | WaitIdOptions::NOWAIT);
            rustix::io::retry_on_intr(wait).ok().map(|_| start.elapsed())
        });
        let elapsed = self.time_taken(leader, &ended);
        match elapsed {
            Some(_) => kill_group(leader),
            None => kill_with_children(leader),
        }
        running().retain(|entry| entry.0 != leader);
        let status = child.wait()?;

        let (timed_out, elapsed) = (elapsed.is_none(), elapsed.unwrap_or(self.time_limit));
        Ok(match output.recv_timeout(GRACE) {
            Ok(output) if (output.len() as u64) < output_limit => {
                let errors = errors.recv_timeout(GRACE).unwrap_or_default();
                Ok(Finished { output, elapsed, timed_out, status, errors })
            }
            _ if timed_out => Err(Failure::TimedOut),
            Ok(_) => Err(Failure::Failed(format!("it printed more than {output_limit} bytes"))),
            Err(_) => Err(Failure::Failed("it left a process behind that holds its output open".into())),
        })
    }

    fn line(&self, seed: u64) -> String {
        let limit = self.memory_limit.map(|bytes| format!("ulimit -v {} || exit 126\n", bytes.div_ceil(1024)));
        let line = self.command.replace("{seed}", &seed.to_string());
        limit.unwrap_or_default() + &line.replace("{file}", &format!("\"${FILE_VARIABLE}\""))
    }

    /// Waits until the command has `ended`, or gives `None` at the time limit.
    fn time_taken(&self, leader: Pid, ended: &mpsc::Receiver<Duration>) -> Option<Duration> {
        const SHORTEST_WAIT: Duration = Duration::from_millis(20);
        if self.clock == Clock::Wall {
            return ended.recv_timeout(self.time_limit).ok();
        }
        let (start, mut used) = (Instant::now(), Duration::ZERO);
        while used < self.time_limit && start.elapsed() < self.time_limit.saturating_mul(PATIENCE) {
            let has_ended = match ended.recv_timeout((self.time_limit - used).max(SHORTEST_WAIT)) {
                Err(mpsc::RecvTimeoutError::Disconnected) => return None,
                result => result.is_ok(),
            };
            used = processor_time(leader).unwrap_or_else(|| start.elapsed());
            if has_ended {
                return Some(used).filter(|&used| used <= self.time_limit);
            }
        }
        None
    }
}

/// Ends all running commands, then calls `exit` while no other can start. They have process groups
/// of their own, which a terminal's Ctrl-C does not reach.
pub fn abort_commands(exit: impl FnOnce()) {
    let registry = running();
    for (leader, file) in registry.iter() {
        kill_with_children(*leader);
        let _ = fs::remove_file(file);
    }
    exit();
}

fn running() -> MutexGuard<'static, Vec<(Pid, PathBuf)>> {
    RUNNING.lock().unwrap_or_else(PoisonError::into_inner)
}

fn in_background<T: Send + 'static>(work: impl FnOnce() -> Option<T> + Send + 'static) -> mpsc::Receiver<T> {
    let (sender, receiver) = mpsc::channel();
    // If no thread can start, the sender is dropped and the run counts as failed.
    let _ = thread::Builder::new().spawn(move || work().map(|result| sender.send(result).is_ok()));
    receiver
}

fn read_at_most(pipe: &mut impl Read, limit: u64) -> Vec<u8> {
    let mut bytes = Vec::new();
    let _ = pipe.take(limit).read_to_end(&mut bytes);
    bytes
}
