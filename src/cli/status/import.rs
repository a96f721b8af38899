//! `smtidx status --import` and `--forget`

use std::path::PathBuf;

use anyhow::bail;

use crate::cli::Context;
use crate::evidence::{self, ImportError, ImportOptions, Imported};
use crate::index::forget_source;
use crate::report::counted;
use crate::source::{FileError, path_text};

/// Faulty rows of one file that get a line each.
const REFUSED_SHOWN: usize = 20;

/// Stores the good rows of each file, and tells whether anything was refused.
pub fn import(files: &[PathBuf], options: &ImportOptions, context: &Context) -> anyhow::Result<bool> {
    let mut failed = false;
    for file in files {
        let name = path_text(file);
        let Imported { statuses, answers, undecided, unmatched, unfit, stale, resized, reversed, refused } =
            match evidence::import(&context.db, file, options) {
                Ok(imported) => imported,
                Err(ImportError::Index(error)) => return Err(error.into()),
                Err(error) => {
                    context.error(error);
                    failed = true;
                    continue;
                }
            };
        refused.iter().take(REFUSED_SHOWN).for_each(|error| context.error(FileError::new(file, error.clone())));
        failed |= !refused.is_empty();
        let others = [
            (unmatched, "not in the index"),
            (undecided, "without an answer"),
            (unfit, "without an answer for each query"),
            (stale, "about changed files"),
            (refused.len(), "refused"),
        ];
        let others: String =
            others.iter().filter(|(count, _)| *count > 0).map(|(count, what)| format!("; {count} {what}")).collect();
        let stored = [counted(answers, "answer"), counted(statuses, "status")].join(" and ");
        context.note(format_args!("Imported {stored} from {name}{others}."));
        if stale > 0 {
            context.warn(format_args!(
                "files of {name} have changed since the build; run `smtidx build`, then import it again"
            ));
        }
        if resized > 0 {
            let files = counted(resized, "file");
            context.warn(format_args!("{name} gives another size for {files}; it may describe another release"));
        }
        if reversed > 0 {
            let files = counted(reversed, "file");
            context.warn(format_args!(
                "{name} reverses what its source said of {files}; use --source to keep two sources apart"
            ));
        }
        if statuses + answers + unfit + stale == 0 && unmatched > 0 {
            context.warn(format_args!("no answer in {name} is about an indexed file"));
        } else if statuses + answers == 0 && others.is_empty() {
            context.warn(format_args!("{name} has no rows"));
        }
    }
    Ok(failed)
}

pub fn forget(source: &str, context: &Context) -> anyhow::Result<()> {
    match forget_source(&context.db, source)? {
        0 => bail!("nothing was imported from the source '{source}'"),
        rows => context.note(format_args!("Forgot {}.", counted(rows, "row"))),
    }
    Ok(())
}
