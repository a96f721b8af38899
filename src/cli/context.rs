//! The flags that every command takes, and the output that they govern.

use std::fmt::Display;
use std::io::{self, BufWriter, IsTerminal, Write};
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use anyhow::Context as _;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use serde::Serialize;

use crate::index::{Index, IndexError};
use crate::normal::Form;
use crate::report::{Format, Table, fields, printable, terminal_width, wrapped, write_json};
use crate::source::{FileError, Selection, path_text};

pub const DEFAULT_DB: &str = "smtidx.db";

/// What the main thread usually has, so that no result depends on the thread that computes it.
const MAIN_STACK_BYTES: usize = 8 << 20;

#[derive(clap::Args, Clone)]
#[command(next_help_heading = "Common options")]
pub struct Context {
    /// The index
    #[arg(long, global = true, env = "SMTIDX_DB", default_value = DEFAULT_DB, value_name = "PATH")]
    pub db: PathBuf,
    /// How to print results
    #[arg(long, global = true, value_enum, default_value_t)]
    pub format: Format,
    /// Threads to use [default: one for each core]
    #[arg(short, long, global = true, value_name = "N")]
    jobs: Option<NonZeroUsize>,
    /// Print no progress, notes or warnings
    #[arg(short, long, global = true)]
    pub quiet: bool,
    #[arg(skip)]
    has_opened: Arc<AtomicBool>,
    #[arg(skip)]
    selection: OnceLock<Selection>,
}

impl Context {
    pub fn jobs(&self) -> usize {
        self.jobs.or_else(|| std::thread::available_parallelism().ok()).map_or(1, usize::from)
    }

    /// Sizes rayon's pool, of which the main thread is one.
    pub fn start_threads(&self) -> anyhow::Result<()> {
        let pool =
            rayon::ThreadPoolBuilder::new().num_threads(self.jobs()).stack_size(MAIN_STACK_BYTES).use_current_thread();
        pool.build_global().with_context(|| format!("cannot start {} threads; lower --jobs", self.jobs()))
    }

    /// Opens the index for queries, and warns of what makes its answers or its paths unreliable.
    pub fn index(&self) -> anyhow::Result<Index> {
        let index = self.open(&self.db)?;
        // A command may open it twice.
        if !self.has_opened.swap(true, Ordering::Relaxed) {
            self.warn_of_missing_roots(&index)?;
        }
        Ok(index)
    }

    /// Opens an index whose files are not needed.
    pub fn open(&self, db: &Path) -> Result<Index, IndexError> {
        let (index, name) = (Index::open(db)?, path_text(db));
        if self.has_opened.load(Ordering::Relaxed) {
            return Ok(index);
        }
        if index.is_unfinished()? {
            self.warn(format_args!("the last build of {name} has not finished, so files may be missing"));
        }
        if let Some(shard) = index.shard()? {
            self.warn(format_args!("{name} holds only shard {shard}; see `smtidx merge`"));
        }
        self.warn_if_suspect(&index, db)?;
        Ok(index)
    }

    pub fn warn_if_suspect(&self, index: &Index, db: &Path) -> Result<(), IndexError> {
        if index.is_suspect()? {
            self.warn(format_args!(
                "the classes of {} are suspect until `smtidx build` has read all its files again: \
                 an earlier release made them, and could take different problems for one",
                path_text(db)
            ));
        }
        Ok(())
    }

    pub fn warn_of_missing_roots(&self, index: &Index) -> Result<(), IndexError> {
        const NAMED: usize = 3;
        let missing = if self.quiet { Vec::new() } else { index.missing_roots()? };
        for root in missing.iter().take(NAMED).map(|root| path_text(root)) {
            let word = shell_words::quote(&root);
            self.warn(format_args!(
                "{root} is missing, but still indexed; use `smtidx roots --move {word} NEW` if it has moved, \
                 or `--remove` if it is gone"
            ));
        }
        if missing.len() > NAMED {
            self.warn(format_args!("{} roots are missing in all; see `smtidx roots`", missing.len()));
        }
        Ok(())
    }

    /// The command's one selection, so that its globs can be judged at the end, however often it read.
    pub fn selection(&self, include: &[String], exclude: &[String]) -> anyhow::Result<Selection> {
        let selection = Selection::new(include, exclude)?;
        Ok(self.selection.get_or_init(|| selection).clone())
    }

    pub fn warn_of_unmatched_globs(&self) {
        for (flag, glob) in self.selection.get().into_iter().flat_map(Selection::unmatched_globs) {
            self.warn(format_args!("--{flag} '{glob}' matches nothing; a glob is matched with the path below PATH"));
        }
    }

    /// Writes to standard output, buffered.
    pub fn print(&self, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> anyhow::Result<()> {
        let mut out = BufWriter::with_capacity(1 << 16, io::stdout().lock());
        match write(&mut out).and_then(|()| out.flush()) {
            // The reader has seen enough; the command's answer still decides the exit status.
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
            result => result.context("cannot write to standard output"),
        }
    }

    /// Prints a result: `value` as JSON, or `table` aligned or as CSV.
    pub fn emit(&self, value: &impl Serialize, table: impl Fn() -> Table) -> anyhow::Result<()> {
        self.emit_with(value, &table, |out| table().write_aligned(out))
    }

    /// Prints a result that people get as `text` and not as the rows of its CSV.
    pub fn emit_with(
        &self,
        value: &impl Serialize,
        csv: impl FnOnce() -> Table,
        text: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> anyhow::Result<()> {
        self.print(|out| match self.format {
            Format::Table => text(out),
            Format::Json => write_json(out, value),
            Format::Csv => csv().write_csv(out),
        })
    }

    /// Prints a result that is one record of named figures.
    pub fn emit_record(&self, record: &impl Serialize) -> anyhow::Result<()> {
        let fields = fields(record);
        let csv = || {
            let mut table = Table::new(&fields.iter().map(|(name, _)| name.as_str()).collect::<Vec<_>>());
            table.push(fields.iter().map(|(_, value)| value));
            table
        };
        self.emit_with(record, csv, |out| {
            let mut table = Table::headless();
            fields.iter().for_each(|(name, value)| table.push([name, value]));
            table.write_aligned(out)
        })
    }

    /// Reports each error and returns the other values.
    pub fn successes<T>(&self, results: Vec<Result<T, impl Display>>) -> Vec<T> {
        results.into_iter().filter_map(|result| result.map_err(|error| self.error(error)).ok()).collect()
    }

    /// A note that goes with a table, and not with JSON or CSV.
    pub fn remark(&self, message: impl Display) {
        if self.format == Format::Table {
            self.note(message);
        }
    }

    /// One line on standard error, unless `--quiet`. Beside a table on a terminal it breaks between words.
    pub fn note(&self, message: impl Display) {
        let room = terminal_width().filter(|_| io::stderr().is_terminal()).unwrap_or(usize::MAX);
        if !self.quiet {
            wrapped(&printable(&message.to_string()), room).iter().for_each(|line| say("", line));
        }
    }

    pub fn warn(&self, message: impl Display) {
        if !self.quiet {
            say("warning: ", message);
        }
    }

    /// Says so if part of the script at `path` is not in its form.
    pub fn warn_of_ignored_commands(&self, path: &Path, form: &Form) {
        if let Some(warning) = &form.after_exit {
            self.warn(FileError::new(path, warning.clone()));
        }
    }

    pub fn error(&self, message: impl Display) {
        say("error: ", message);
    }

    /// A bar that counts bytes on a terminal, and vanishes when dropped.
    pub fn progress(&self) -> ProgressBar {
        let bar = if self.quiet { ProgressBar::hidden() } else { ProgressBar::no_length() };
        if let Ok(style) = ProgressStyle::with_template("{wide_bar} {bytes}/{total_bytes}, {bytes_per_sec}, ETA {eta}")
        {
            bar.set_style(style);
        }
        if !bar.is_hidden() {
            bar.enable_steady_tick(Duration::from_millis(200));
        }
        bar.with_finish(ProgressFinish::AndClear)
    }
}

fn say(label: &str, message: impl Display) {
    // With standard error closed there is nobody left to tell.
    let _ = io::stderr().write_all(format!("{label}{}\n", printable(&message.to_string())).as_bytes());
}
