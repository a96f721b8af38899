//! Rows of text, written aligned for people or as CSV.

use std::borrow::Cow;
use std::io::{self, Write};

use serde::Serialize;
use serde_json::Value;

use super::layout::write_columns;
use super::terminal::terminal_width;

/// Cells hold users' text as it is; each writer escapes for its own medium.
pub struct Table {
    columns: Vec<String>,
    rows: Vec<Vec<String>>,
}

impl Table {
    pub fn new(columns: &[&str]) -> Table {
        Table { columns: columns.iter().map(|&name| name.to_owned()).collect(), rows: Vec::new() }
    }

    pub fn headless() -> Table {
        Table::new(&[])
    }

    /// One row for each record, from the JSON keys that `columns` names.
    pub fn of<T: Serialize>(columns: &[&str], records: impl IntoIterator<Item = T>) -> Table {
        let mut table = Table::new(columns);
        for record in records {
            let record = serde_json::to_value(record).unwrap_or_default();
            table.push(columns.iter().map(|&key| cell(&record[key])));
        }
        table
    }

    pub fn push<T: ToString>(&mut self, row: impl IntoIterator<Item = T>) {
        self.rows.push(row.into_iter().map(|cell| cell.to_string()).collect());
    }

    /// Writes aligned columns for standard output, with figures to the right. A table without rows writes nothing.
    pub fn write_aligned(&self, out: &mut dyn Write) -> io::Result<()> {
        if self.rows.is_empty() {
            return Ok(());
        }
        write_columns(out, &self.columns, &self.rows, terminal_width())
    }

    pub fn write_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        let mut writer = csv::Writer::from_writer(Vec::new());
        for row in std::iter::once(&self.columns).chain(&self.rows) {
            writer.write_record(row.iter().map(|cell| inert(cell).into_owned()))?;
        }
        out.write_all(&writer.into_inner().map_err(|error| error.into_error())?)
    }
}

/// The names and values of a record. Those of a record within it are named `outer.inner`.
pub fn fields(record: &impl Serialize) -> Vec<(String, String)> {
    let Ok(Value::Object(record)) = serde_json::to_value(record) else { return Vec::new() };
    let flatten = |(name, value): (String, Value)| match value {
        Value::Object(inner) => inner.iter().map(|(part, value)| (format!("{name}.{part}"), cell(value))).collect(),
        value => vec![(name, cell(&value))],
    };
    record.into_iter().flat_map(flatten).collect()
}

fn cell(value: &Value) -> String {
    match value {
        Value::Null => String::new(),
        Value::String(text) => text.clone(),
        Value::Array(items) => items.iter().map(cell).collect::<Vec<_>>().join(" "),
        other => other.to_string(),
    }
}

pub fn is_figure(cell: &str) -> bool {
    cell.bytes().all(|byte| byte.is_ascii_digit() || b"-.".contains(&byte)) && cell.parse::<f64>().is_ok()
}

/// Puts an apostrophe before text that a spreadsheet would run as a formula.
fn inert(cell: &str) -> Cow<'_, str> {
    let runs = cell.starts_with(['\t', '\r', '\n']) || cell.trim_start().starts_with(['=', '+', '-', '@']);
    if runs && cell != "-" && !is_figure(cell) { Cow::Owned(format!("'{cell}")) } else { Cow::Borrowed(cell) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn csv_cells_are_never_formulas() {
        let mut table = Table::new(&["cell"]);
        for cell in ["=1+1", " @SUM(A1)", "-2+3", "+x", "-2.5", "a,\"b\""] {
            table.push([cell]);
        }
        let mut out = Vec::new();
        table.write_csv(&mut out).unwrap();
        assert_eq!(out, b"cell\n'=1+1\n' @SUM(A1)\n'-2+3\n'+x\n-2.5\n\"a,\"\"b\"\"\"\n");
    }
}
