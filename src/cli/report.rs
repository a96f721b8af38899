//! `smtidx report`

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context as _, bail};
use indicatif::DecimalBytes;

use super::{Context, Outcome};
use crate::report::html_page;
use crate::source::path_text;

/// Write the index's duplicates and statuses as one HTML page that works offline
#[derive(clap::Args)]
#[command(after_help = "Example:\n  smtidx report -o report.html")]
pub struct Args {
    /// The page to write, or - for standard output
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
}

pub fn run(Args { output }: Args, context: &Context) -> anyhow::Result<Outcome> {
    let page = html_page(&context.index()?.into_overview()?)?;
    if output == Path::new("-") {
        context.print(|out| out.write_all(page.as_bytes()))?;
        return Ok(Outcome::Done);
    }
    let name = path_text(&output);
    if output.canonicalize().is_ok_and(|output| context.db.canonicalize().is_ok_and(|db| db == output)) {
        bail!("{name} is the index itself; give the report another name");
    }
    fs::write(&output, &page).with_context(|| format!("cannot write {name}"))?;
    context.note(format_args!("Wrote {name} ({}).", DecimalBytes(page.len() as u64)));
    Ok(Outcome::Done)
}
