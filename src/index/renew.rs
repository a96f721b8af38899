//! Re-normalizing an index from its stored forms, after a release has changed the form.

use std::path::Path;

use rayon::prelude::*;

use super::Result;
use super::form::{FormId, PackedForm, Packer, normalizer};
use super::open::Writer;
use crate::normal::FORM_VERSION;

#[derive(Default, serde::Serialize)]
pub struct Renewal {
    pub renewed: usize,
    /// Forms that this release does not accept as scripts. They stay until their files are built again.
    pub kept: usize,
}

/// Brings the schema and the forms of an index up to this release, without reading its files.
pub fn upgrade(db: &Path, budget: u64) -> Result<Renewal> {
    Writer::open(db)?.renew_forms(budget)
}

impl Writer {
    /// Does nothing if the forms are current. It is one transaction, so forms of two versions never mix.
    pub(super) fn renew_forms(&mut self, budget: u64) -> Result<Renewal> {
        let mut renewal = Renewal::default();
        if self.form_version == FORM_VERSION {
            return Ok(renewal);
        }
        self.begin()?;
        // Files move to their new forms only at the end, since one form's successor may be another's old text.
        self.connection.execute_batch("CREATE TEMP TABLE successors (old INTEGER PRIMARY KEY, new, budget)")?;
        self.for_each_batch(|batch| self.renew_batch(batch, budget, &mut renewal))?;
        // An old form may have lost something that the new one keeps, so the next build reads the files again.
        self.connection.execute_batch(
            "UPDATE files SET form = new, budget = successors.budget FROM successors WHERE form = old;
             UPDATE files SET stamp = NULL;
             DELETE FROM archives;
             DROP TABLE successors",
        )?;
        self.collect_garbage()?;
        self.set_meta("form_version", Some(&FORM_VERSION.to_string()))?;
        self.commit()?;
        self.index.form_version = FORM_VERSION;
        Ok(renewal)
    }

    fn renew_batch(&self, batch: &[(FormId, PackedForm)], budget: u64, renewal: &mut Renewal) -> Result<()> {
        let method = self.method;
        let renewed = batch.par_iter().map_init(
            || (normalizer(method, budget), Packer::default()),
            |(normalizer, packer), (_, old)| match normalizer.normalize(&old.checked_text()?) {
                Ok(form) => Ok(Some((packer.pack(&form)?, form.exact))),
                Err(_) => Ok(None),
            },
        );
        for ((old, _), renewed) in batch.iter().zip(renewed.collect::<Result<Vec<_>>>()?) {
            let Some((form, exact)) = renewed else {
                renewal.kept += 1;
                continue;
            };
            let new = self.intern_form(&form)?;
            // The text may be the old one while the sketch has changed.
            self.connection.prepare_cached("DELETE FROM sketches WHERE form = ?")?.execute([new])?;
            self.put_sketch(new, &form)?;
            let spent = (!exact).then(|| i64::try_from(budget).unwrap_or(i64::MAX));
            self.connection.prepare_cached("INSERT INTO successors VALUES (?, ?, ?)")?.execute((old, new, spent))?;
            renewal.renewed += 1;
        }
        Ok(())
    }
}
