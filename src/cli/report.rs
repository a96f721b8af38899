//! `smtidx report`

use std::path::{Path, PathBuf};

use indicatif::DecimalBytes;

use super::output::write_file;
use super::status::RuleFlags;
use super::{Context, Outcome};
use crate::evidence::Findings;
use crate::index::Filter;
use crate::report::html_page;
use crate::source::path_text;

/// Write the index's duplicates and statuses as one HTML page that works offline
#[derive(clap::Args)]
#[command(after_help = "Example:\n  smtidx report -o report.html")]
pub struct Args {
    /// The page to write, or - for standard output
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    #[command(flatten)]
    rules: RuleFlags,
}

pub fn run(Args { output, rules }: Args, context: &Context) -> anyhow::Result<Outcome> {
    let mut index = context.index()?;
    let base = index.shorten_paths()?;
    let findings = Findings::of(&mut index, &Filter::default(), rules.rules())?;
    let page = html_page(&index.overview(base, findings.known())?, &findings)?;
    drop(index);
    if output == Path::new("-") {
        context.print(|out| out.write_all(page.as_bytes()))?;
        return Ok(Outcome::Done);
    }
    let name = path_text(&output);
    write_file(&output, page.as_bytes())?;
    context.note(format_args!("Wrote {name} ({}).", DecimalBytes(page.len() as u64)));
    Ok(Outcome::Done)
}
