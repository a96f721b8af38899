//! Results as aligned tables, JSON and CSV.

mod html;
mod layout;
mod table;
mod terminal;
mod text;

use std::io::{self, Write};

pub use html::html_page;
pub use table::{Table, fields};
pub use terminal::{Paths, terminal_width, wrapped, write_wrapped};
pub use text::{brief, counted, percent, printable};

/// How results are printed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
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
