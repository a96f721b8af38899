//! Reading the sketches of forms.

use super::{FormId, Index, IndexError, IndexedFile, Result};
use crate::normal::Sketch;

impl Index {
    /// Shows `visit` the sketch of every form, in no particular order.
    pub(crate) fn for_each_sketch(&self, mut visit: impl FnMut(FormId, Sketch)) -> Result<()> {
        let mut statement = self.connection.prepare_cached("SELECT form, sketch FROM sketches")?;
        let mut rows = statement.query([])?;
        while let Some(row) = rows.next()? {
            visit(row.get(0)?, Sketch(row.get(1).map_err(IndexError::damaged)?));
        }
        Ok(())
    }

    pub(crate) fn sketch(&self, form: FormId) -> Result<Sketch> {
        let mut statement = self.connection.prepare_cached("SELECT sketch FROM sketches WHERE form = ?")?;
        statement.query_row([form], |row| row.get(0)).map(Sketch).map_err(IndexError::damaged)
    }

    /// The files that have one of these forms, in the order of their absolute paths.
    pub(crate) fn files_of(&self, forms: impl IntoIterator<Item = FormId>) -> Result<Vec<IndexedFile>> {
        let forms = serde_json::Value::from_iter(forms).to_string();
        self.files_where("form IN (SELECT value FROM json_each(?))", [forms])
    }
}
