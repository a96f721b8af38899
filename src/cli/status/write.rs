//! `smtidx status --patch` and `--apply`

use std::collections::{BTreeMap, BTreeSet};
use std::io;
use std::path::PathBuf;

use serde::Serialize;

use crate::cli::Context;
use crate::curate::{Obstacle, patch, replace_file, rewrite_all};
use crate::index::{IndexedFile, Inference};
use crate::report::counted;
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
    /// Notes the outcome for one file, and says why if it is left alone.
    fn record<T>(
        &mut self,
        file: &IndexedFile,
        result: Result<io::Result<T>, Obstacle>,
        context: &Context,
    ) -> Option<T> {
        let path = path_text(&file.path);
        let (is_error, reason) = match result {
            Ok(Ok(value)) => {
                self.changed.push(path);
                return Some(value);
            }
            Ok(Err(error)) => (true, error.to_string()),
            Err(obstacle) => (matches!(obstacle, Obstacle::Unconfirmed { .. }), obstacle.to_string()),
        };
        let message = format!("{path} is left alone: {reason}");
        if is_error {
            context.error(message)
        } else {
            context.warn(message)
        }
        self.failed |= is_error;
        self.skipped.push(Skipped { path, reason });
        None
    }
}

pub fn apply(inferences: &[Inference], budget: u64, context: &Context) -> Written {
    let mut written = Written::default();
    for (file, result) in rewrite_all(inferences, budget, |file, rewrite| replace_file(&file.path, &rewrite.new)) {
        written.record(file, result, context);
    }
    if !written.changed.is_empty() {
        let changed = counted(written.changed.len(), "file");
        context.note(format_args!("Changed {changed}; run `smtidx build` to bring the index up to date."));
    }
    written
}

pub fn print_patch(
    inferences: &[Inference],
    roots: &[PathBuf],
    budget: u64,
    context: &Context,
) -> anyhow::Result<Written> {
    let current = std::env::current_dir()?;
    let results = rewrite_all(inferences, budget, |file, rewrite| {
        // Git would take a patch of a symbolic link for one of the link's text.
        let real = file.path.canonicalize()?;
        let base = patch::base(&real, &current, roots).to_owned();
        let mut diff = Vec::new();
        patch::write_diff(&mut diff, real.strip_prefix(&base).unwrap_or(&real), &rewrite.old, &rewrite.new)?;
        Ok((real, (base, diff)))
    });
    let mut written = Written::default();
    let diffs: BTreeMap<_, _> =
        results.into_iter().filter_map(|(file, result)| written.record(file, result, context)).collect();
    context.print(|out| diffs.values().try_for_each(|(_, diff)| out.write_all(diff)))?;
    let bases: BTreeSet<String> = diffs.values().map(|(base, _)| path_text(base)).collect();
    match &Vec::from_iter(bases)[..] {
        [] => {}
        // Git silently passes over the paths outside the folder that it runs in.
        [base] if diffs.keys().any(|file| !file.starts_with(&current)) => {
            context.warn(format_args!("the patch changes files outside this folder; `git apply` it in {base}"))
        }
        [base] => {
            context.note(format_args!("The patch changes {}; `git apply` it in {base}", counted(diffs.len(), "file")))
        }
        bases => context
            .warn(format_args!("the patch mixes paths below {}; make one for each with --family", bases.join(" and "))),
    }
    Ok(written)
}
