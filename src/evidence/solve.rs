//! Running the user's solvers once on each class that lacks a status.

use std::collections::HashSet;
use std::path::Path;
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use rayon::prelude::*;
use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::votes::{Ballot, Fault};
use crate::curate::originals::{as_indexed, each_member, in_archive, read_original};
use crate::curate::{Obstacle, Problem};
use crate::index::evidence::{Attempt, Recorder, Run};
use crate::index::{Class, Filter, Index, IndexError, IndexedFile};
use crate::source::Shard;
use crate::study::{External, Failure};
use crate::term::Status;

/// How long a result waits for another writer, such as a build or another shard, before the work stops.
const PATIENCE: Duration = Duration::from_secs(600);

pub struct NamedSolver {
    pub name: String,
    pub external: External,
}

impl NamedSolver {
    fn attempt(&self) -> Attempt<'_> {
        let External { command, time_limit, memory_limit, .. } = &self.external;
        Attempt { solver: &self.name, command, seconds: time_limit.as_secs_f64(), memory: *memory_limit }
    }

    fn run(&self, problem: &Problem, ballot: &Ballot) -> Result<Run, SolveError> {
        // One stream keeps errors and answers in their order. The limit on processor time ends a solver that
        // outlives a killed smtidx.
        let cores = std::thread::available_parallelism().map_or(1, usize::from) as u64;
        let most = self.external.time_limit.as_secs().saturating_add(2).saturating_mul(cores).min(i32::MAX as u64);
        let command = format!("exec 2>&1; ulimit -t {most} 2>/dev/null\n{}", self.external.command);
        let unanswered = |outcome| Run { votes: Vec::new(), seconds: 0.0, outcome };
        let finished = match (External { command, ..self.external.clone() }).run_to_limit(&problem.text, 1) {
            Ok(finished) => finished,
            Err(Failure::TimedOut) => return Ok(unanswered(Run::TIMEOUT.into())),
            Err(Failure::Failed(cause)) => return Ok(unanswered(cause)),
            Err(Failure::NotStarted(cause)) => return Err(SolveError::NotStarted(self.name.clone(), cause)),
        };
        // The time limit may cut a line short.
        let whole_lines = finished.output.iter().rposition(|&byte| byte == b'\n').unwrap_or(0);
        let output = if finished.timed_out { &finished.output[..whole_lines] } else { &finished.output };
        let (votes, fault) = ballot.count(output, finished.timed_out || !finished.succeeded());
        let outcome = match fault {
            Some(Fault::Silent) if finished.timed_out => Run::TIMEOUT.into(),
            Some(_) if finished.was_terminated() => Run::TERMINATED.into(),
            Some(Fault::Said(cause)) => cause,
            Some(Fault::Silent) => finished.complaint(),
            None if votes.contains(&Status::Unknown) => Run::UNKNOWN.into(),
            None => Run::SOLVED.into(),
        };
        Ok(Run { votes, seconds: finished.elapsed.as_secs_f64(), outcome })
    }
}

#[derive(Debug, thiserror::Error)]
pub enum SolveError {
    #[error("the solver {0} cannot be run: {1}")]
    NotStarted(String, String),
    #[error(transparent)]
    Index(#[from] IndexError),
}

/// Which classes to solve.
pub struct Choice<'a> {
    pub filter: &'a Filter,
    pub agree: usize,
    pub shard: Option<Shard>,
    pub sample: Option<usize>,
    pub seed: u64,
    /// Whether to repeat the runs that gave no answer.
    pub retry: bool,
}

/// A class that lacks a status, with the solvers that it still needs.
pub struct Task<'s> {
    pub class: Class,
    pub solvers: Vec<&'s NamedSolver>,
}

/// The tasks come in a seeded order, so that a part of the work is a fair sample of it.
pub fn plan<'s>(index: &Index, solvers: &'s [NamedSolver], choice: &Choice) -> Result<Vec<Task<'s>>, IndexError> {
    let mut classes = index.classes_matching(choice.filter)?;
    // The sample goes by what the files declare, and so stays the same while answers come in.
    classes.retain(|class| {
        (0..class.queries()).any(|query| class.members.iter().all(|file| file.declared(query) == Status::Unknown))
    });
    classes.sort_by_cached_key(|class| xxh3_64_with_seed(class.hash.as_bytes(), choice.seed));
    classes.truncate(choice.sample.unwrap_or(usize::MAX));
    let attempted = |solver: &NamedSolver| index.attempted(&solver.attempt(), choice.retry);
    let attempted: Vec<HashSet<String>> = solvers.iter().map(attempted).collect::<Result<_, _>>()?;
    let mut tasks = Vec::new();
    for class in classes {
        let is_ours = |shard: Shard| {
            xxh3_64_with_seed(class.hash.as_bytes(), u64::MAX) % u64::from(shard.count) == u64::from(shard.number)
        };
        if !choice.shard.is_none_or(is_ours) {
            continue;
        }
        let has_run =
            |contents: &HashSet<String>| class.members.iter().any(|file| contents.contains(&file.content_hash));
        let left: Vec<_> = solvers.iter().zip(&attempted).filter(|pair| !has_run(pair.1)).map(|pair| pair.0).collect();
        if class.statuses_by(choice.agree).contains(&Status::Unknown) && index.has_query(&class.members[0])? {
            tasks.push(Task { class, solvers: left });
        }
    }
    Ok(tasks)
}

/// What has just happened, on any thread.
pub enum Event<'a> {
    Ran {
        file: &'a IndexedFile,
        solver: &'a str,
        outcome: &'a str,
    },
    /// No member of a class could be read; this is the first.
    Skipped {
        file: &'a IndexedFile,
        runs: usize,
        obstacle: Obstacle,
    },
}

/// Does the tasks on all threads. Each result is in the index before its thread starts another run.
pub fn solve(db: &Path, tasks: &[Task], notify: impl Fn(Event) + Sync) -> Result<(), SolveError> {
    let work =
        Work { db, notify: &notify, unsaved: Mutex::default(), saving: Mutex::default(), failure: OnceLock::new() };
    let archived = Mutex::new(Vec::new());
    let tasks = tasks.iter().filter(|task| !task.solvers.is_empty());
    tasks.take_while(|_| work.failure.get().is_none()).par_bridge().for_each(|task| {
        let (packed, loose): (Vec<_>, Vec<_>) = task.class.members.iter().partition(|file| in_archive(file));
        let mut readings = loose.into_iter().map(|file| (file, read_original(file)));
        let first = readings.next();
        match (first, packed.first()) {
            (Some((file, Ok(problem))), _) => work.run(task, file, Ok(problem)),
            (first, packed) => match (readings.find(|reading| reading.1.is_ok()), packed) {
                (None, Some(&file)) => locked(&archived).push((file, task)),
                (found, _) => found.or(first).into_iter().for_each(|(file, problem)| work.run(task, file, problem)),
            },
        }
    });
    let archived = archived.into_inner().unwrap_or_else(PoisonError::into_inner);
    let files: Vec<&IndexedFile> = archived.iter().map(|pair| pair.0).collect();
    each_member(&files, |place, bytes| {
        let (file, task) = archived[place];
        work.run(task, file, bytes.and_then(|bytes| as_indexed(file, bytes)));
    });
    work.failure.into_inner().map_or(Ok(()), Err)
}

struct Work<'a> {
    db: &'a Path,
    notify: &'a (dyn Fn(Event) + Sync),
    unsaved: Mutex<Vec<(&'a IndexedFile, &'a NamedSolver, Run)>>,
    saving: Mutex<()>,
    failure: OnceLock<SolveError>,
}

impl<'a> Work<'a> {
    fn run(&self, task: &'a Task, file: &'a IndexedFile, problem: Result<Problem, Obstacle>) {
        let problem = match problem {
            Ok(problem) => problem,
            Err(obstacle) => return (self.notify)(Event::Skipped { file, runs: task.solvers.len(), obstacle }),
        };
        let ballot = Ballot::of(&problem);
        for &solver in task.solvers.iter().take_while(|_| self.failure.get().is_none()) {
            let result = solver.run(&problem, &ballot).and_then(|run| {
                (self.notify)(Event::Ran { file, solver: &solver.name, outcome: &run.outcome });
                locked(&self.unsaved).push((file, solver, run));
                Ok(self.save()?)
            });
            if let Err(error) = result {
                self.failure.get_or_init(|| error);
            }
        }
    }

    /// The index is locked only for the moment, and one transaction takes the results of all threads that wait.
    fn save(&self) -> Result<(), IndexError> {
        let _turn = locked(&self.saving);
        if locked(&self.unsaved).is_empty() {
            return Ok(());
        }
        let start = Instant::now();
        let mut recorder = loop {
            match Recorder::open(self.db) {
                Err(IndexError::Busy(_)) if start.elapsed() < PATIENCE => {}
                result => break result?,
            }
        };
        let runs = std::mem::take(&mut *locked(&self.unsaved));
        runs.iter().try_for_each(|(file, solver, run)| recorder.put_run(file, &solver.attempt(), run))?;
        recorder.commit()
    }
}

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
