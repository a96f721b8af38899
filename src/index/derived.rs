//! What is computed from stored forms when first needed, and then kept in the index if that can be written.

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::form::PackedForm;
use super::open::Writer;
use super::{FormId, Index, IndexError, Result};
use crate::normal::FormHash;

/// Text that is worked on between two writes, and so the most that an interruption loses.
const BATCH_BYTES: i64 = 64 << 20;

impl Index {
    /// The template of each of `forms`. `template_of` computes, from a form's text, those not stored under `version`.
    pub(crate) fn template_hashes<S>(
        &self,
        forms: &FxHashSet<FormId>,
        version: u32,
        new_state: impl Fn() -> S + Sync + Send,
        template_of: impl Fn(&mut S, &[u8]) -> FormHash + Sync + Send,
    ) -> Result<FxHashMap<FormId, FormHash>> {
        let mut templates = self.stored_templates(version)?;
        templates.retain(|form, _| forms.contains(form));
        let mut missing: Vec<FormId> = forms.iter().copied().filter(|form| !templates.contains_key(form)).collect();
        missing.sort_unstable();
        let mut can_store = true;
        for batch in self.batches(&missing)? {
            let packed = self.packed_forms(batch)?;
            let hashes =
                packed.par_iter().map_init(&new_state, |state, form| Ok(template_of(state, &form.checked_text()?)));
            let hashes = hashes.collect::<Result<Vec<FormHash>>>()?;
            // An index that is read-only, or that a build holds, answers all the same.
            can_store = can_store && self.store_templates(batch, &packed, &hashes, version).is_ok();
            templates.extend(batch.iter().copied().zip(hashes));
        }
        Ok(templates)
    }

    pub(crate) fn forms_without_template(&self, version: u32) -> Result<usize> {
        let sql = "SELECT (SELECT count(*) FROM forms) - count(*) FROM templates WHERE version = ?";
        Ok(self.connection.query_row(sql, [version], |row| row.get::<_, i64>(0))?.max(0) as usize)
    }

    fn stored_templates(&self, version: u32) -> Result<FxHashMap<FormId, FormHash>> {
        let rows = self.rows("SELECT form, hash FROM templates WHERE version = ?", [version], |row| {
            Ok((row.get(0)?, u128::from_str_radix(row.get_ref(1)?.as_str()?, 16)))
        })?;
        Ok(rows.into_iter().filter_map(|(form, hash)| Some((form, FormHash(hash.ok()?)))).collect())
    }

    fn batches<'f>(&self, forms: &'f [FormId]) -> Result<Vec<&'f [FormId]>> {
        let _snapshot = self.snapshot()?;
        let mut size_of = self.connection.prepare_cached("SELECT size FROM forms WHERE id = ?")?;
        let (mut batches, mut start, mut bytes) = (Vec::new(), 0, 0i64);
        for (place, form) in forms.iter().enumerate() {
            bytes = bytes.saturating_add(size_of.query_row([form], |row| row.get(0)).map_err(vanished)?);
            if bytes > BATCH_BYTES || place + 1 == forms.len() {
                batches.push(&forms[start..=place]);
                (start, bytes) = (place + 1, 0);
            }
        }
        Ok(batches)
    }

    fn packed_forms(&self, forms: &[FormId]) -> Result<Vec<PackedForm>> {
        let _snapshot = self.snapshot()?;
        forms.iter().map(|&form| self.packed_form(form)).collect()
    }

    fn store_templates(&self, ids: &[FormId], forms: &[PackedForm], hashes: &[FormHash], version: u32) -> Result<()> {
        // A build may have given the row to another form since it was read.
        const INSERT: &str = "INSERT OR REPLACE INTO templates SELECT id, ?, ? FROM forms WHERE id = ? AND hash = ?";
        let writer = Writer::open(&self.path)?;
        writer.begin()?;
        for ((id, form), hash) in ids.iter().zip(forms).zip(hashes) {
            writer.connection.prepare_cached(INSERT)?.execute((version, hash.to_string(), id, &form.hash))?;
        }
        writer.commit()
    }
}

fn vanished(error: rusqlite::Error) -> IndexError {
    match error {
        rusqlite::Error::QueryReturnedNoRows => {
            IndexError::Refused("a build changed the index meanwhile; try again when it has finished".into())
        }
        error => error.into(),
    }
}
