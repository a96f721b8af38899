//! Results as aligned tables, JSON and CSV.

mod html;
mod table;
mod text;

use std::io::{self, Write};

pub use html::html_page;
pub use table::{Table, fields};
pub use text::{brief, counted, percent, printable};

/// How results are printed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    #[default]
    Table,
    Json,
    Csv,
}

pub fn write_json(out: &mut dyn Write, value: &impl serde::Serialize) -> io::Result<()> {
    serde_json::to_writer_pretty(&mut *out, value)?;
    writeln!(out)
}
