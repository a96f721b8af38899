//! `smtidx status --import` and `--forget`

use std::path::Path;

use anyhow::bail;

use crate::cli::Context;
use crate::curate::import::read_rows;
use crate::index::{Filter, forget_source, import_statuses};
use crate::report::counted;
use crate::source::{FileError, is_stdin, path_text, read_script};

/// Rows about files outside the index that get a warning each.
const UNMATCHED_SHOWN: usize = 5;

/// Stores the good rows, and tells whether any was refused.
pub fn import(csv: &Path, source: Option<String>, context: &Context) -> anyhow::Result<bool> {
    let source = match (source, csv.file_name()) {
        (Some(source), _) => source,
        (None, Some(name)) if !is_stdin(csv) => path_text(name.as_ref()),
        (None, _) => "standard input".into(),
    };
    let files = context.index()?.files(&Filter::default())?;
    let rows = read_rows(&read_script(csv)?, &source, &files);
    import_statuses(&context.db, &rows.imports)?;
    let (refused, unmatched) = (rows.invalid.len(), rows.unmatched.len());
    rows.invalid.into_iter().for_each(|error| context.error(FileError::new(csv, error)));
    rows.unmatched.into_iter().take(UNMATCHED_SHOWN).for_each(|error| context.warn(FileError::new(csv, error)));
    if rows.imports.is_empty() && unmatched > 0 {
        bail!("no row of {} names an indexed file", path_text(csv));
    }
    let imported = counted(rows.imports.len(), "row");
    context.note(format_args!("Imported {imported}; {unmatched} not in the index, {refused} refused."));
    Ok(refused > 0)
}

pub fn forget(source: &str, context: &Context) -> anyhow::Result<()> {
    match forget_source(&context.db, source)? {
        0 => bail!("nothing was imported from the source '{source}'"),
        rows => context.note(format_args!("Forgot {}.", counted(rows, "row"))),
    }
    Ok(())
}
