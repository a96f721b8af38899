//! `smtidx status --patch` and `--apply`

use std::collections::{BTreeMap, BTreeSet};
use std::io;
use std::path::{Path, PathBuf};

use serde::Serialize;

use crate::cli::Context;
use crate::curate::{Obstacle, Rewritten, is_in_lfs, patch, replace_file, rewrite_all};
use crate::evidence::{Inference, Inferred};
use crate::index::own_target;
use crate::report::{counted, printable};
use crate::source::path_text;

/// What became of the files that lack a status.
#[derive(Default, Serialize)]
pub struct Written {
    changed: Vec<String>,
    skipped: Vec<Skipped>,
    /// Something went wrong that no state of the files excuses.
    #[serde(skip)]
    pub failed: bool,
}

#[derive(Serialize)]
struct Skipped {
    path: String,
    reason: String,
}

impl Written {
    /// Notes the outcome for one file, and says why if a status is not written.
    fn record<T>(&mut self, rewritten: Rewritten<io::Result<T>>, context: &Context) -> Option<T> {
        let path = path_text(&rewritten.file.path);
        let is_unconfirmed = |it: &Obstacle| matches!(it, Obstacle::Unconfirmed { .. } | Obstacle::NotContained { .. });
        let (value, trouble) = match rewritten.finished.transpose() {
            Ok(value) => (value, rewritten.obstacle.map(|obstacle| (is_unconfirmed(&obstacle), obstacle.to_string()))),
            Err(error) => (None, Some((true, error.to_string()))),
        };
        if value.is_some() {
            self.changed.push(path.clone());
        }
        if let Some((is_error, reason)) = trouble {
            let fate = if value.is_some() { "gets only some statuses" } else { "is left alone" };
            let message = format!("{path} {fate}: {reason}");
            if is_error {
                context.error(message)
            } else {
                context.warn(message)
            }
            self.failed |= is_error;
            self.skipped.push(Skipped { path, reason });
        }
        value
    }
}

pub struct Writing<'a> {
    pub inferences: &'a [Inference<'a>],
    pub budget: u64,
    pub overrule: bool,
    pub context: &'a Context,
}

/// One file's part of a patch.
struct Part {
    /// The folder that its path starts from.
    base: PathBuf,
    preamble: String,
    diff: Vec<u8>,
}

impl Writing<'_> {
    pub fn apply(&self, roots: &[PathBuf]) -> Written {
        let mut written = Written::default();
        for result in rewrite_all(self.inferences, self.budget, self.overrule, |file, it| {
            replace_file(&own_target(&file.path, roots)?, &it.new)
        }) {
            written.record(result, self.context);
        }
        if !written.changed.is_empty() {
            let changed = counted(written.changed.len(), "file");
            self.context.note(format_args!("Changed {changed}; run `smtidx build` to bring the index up to date."));
        }
        written
    }

    pub fn print_patch(&self, roots: &[PathBuf]) -> anyhow::Result<Written> {
        let current = std::env::current_dir()?;
        let results = rewrite_all(self.inferences, self.budget, self.overrule, |file, rewrite| {
            // Git would take a patch of a symbolic link for one of the link's text.
            let real = own_target(&file.path, roots)?;
            let base = patch::base(&real, &current, roots).to_owned();
            let mut diff = Vec::new();
            patch::write_diff(&mut diff, real.strip_prefix(&base).unwrap_or(&real), &rewrite.old, &rewrite.new)?;
            let preamble = rewrite.written.iter().map(|inference| preamble_line(inference, &base, &current)).collect();
            Ok((real, Part { base, preamble, diff }))
        });
        let mut written = Written::default();
        let parts: BTreeMap<_, _> = results.into_iter().filter_map(|it| written.record(it, self.context)).collect();
        let in_lfs: Vec<&Path> =
            parts.iter().filter(|(file, part)| is_in_lfs(file, &part.base)).map(|it| &**it.0).collect();
        self.context.print(|out| {
            if !in_lfs.is_empty() {
                writeln!(
                    out,
                    "# Git LFS keeps some of these files: apply this with `patch -p1`, not with `git apply`."
                )?;
            }
            parts.values().try_for_each(|part| out.write_all(part.preamble.as_bytes()))?;
            parts.values().try_for_each(|part| out.write_all(&part.diff))
        })?;
        self.advise(&parts, &in_lfs, &current);
        Ok(written)
    }

    fn advise(&self, parts: &BTreeMap<PathBuf, Part>, in_lfs: &[&Path], current: &Path) {
        let context = self.context;
        if let Some(first) = in_lfs.first() {
            context.warn(format_args!(
                "Git LFS keeps {} of the patch, such as {}, so `git apply` would reject all of it; \
                 use `patch -p1 < FILE` or `smtidx status --apply`, then `git add`",
                counted(in_lfs.len(), "file"),
                path_text(first.strip_prefix(current).unwrap_or(first))
            ));
        }
        let apply = if in_lfs.is_empty() { "`git apply` it" } else { "apply it" };
        let bases: BTreeSet<String> = parts.values().map(|part| path_text(&part.base)).collect();
        match &Vec::from_iter(bases)[..] {
            [] => {}
            // Git silently passes over the paths outside the folder that it runs in.
            [base] if parts.keys().any(|file| !file.starts_with(current)) => {
                context.warn(format_args!("the patch changes files outside this folder; {apply} in {base}"))
            }
            [base] => {
                context.note(format_args!("The patch changes {}; {apply} in {base}", counted(parts.len(), "file")))
            }
            bases => context.warn(format_args!(
                "the patch mixes paths below {}; make one for each with --family",
                bases.join(" and ")
            )),
        }
    }
}

/// Git and `patch` pass over what precedes the first diff. No name may start a line of its own there.
fn preamble_line(inference: &Inference, base: &Path, current: &Path) -> String {
    // A patch goes to other machines, so its reasons have the paths of its diffs.
    let mut inferred = Inferred::of(inference);
    for path in [&mut inferred.path, &mut inferred.from] {
        if let Ok(below) = current.join(&path).strip_prefix(base) {
            *path = below.into();
        }
    }
    let Inferred { path, query, status, .. } = &inferred;
    let path = path_text(path);
    format!("# {}\n", printable(&format!("{path}, query {query}, is {status}; {inferred}")))
}
