//! Checking that an index is whole.

use rayon::prelude::*;
use serde::Serialize;

use super::form::PackedForm;
use super::{Index, Result};

#[derive(Default, Serialize)]
pub struct Verification {
    /// The number of forms checked.
    pub forms: usize,
    pub problems: Vec<String>,
}

impl Index {
    /// Checks SQLite's own structures, the references between tables, and every form against its hash.
    pub(crate) fn verify(&self) -> Verification {
        let mut verification = Verification::default();
        for check in [Index::verify_tables, Index::verify_forms] {
            if let Err(error) = check(self, &mut verification) {
                verification.problems.push(error.to_string());
            }
        }
        verification.problems.sort();
        verification.problems.dedup();
        verification
    }

    fn verify_tables(&self, verification: &mut Verification) -> Result<()> {
        let sql = "SELECT integrity_check FROM pragma_integrity_check WHERE integrity_check <> 'ok'
                   UNION ALL
                   SELECT format('row %d of %s refers to a missing row of %s', rowid, \"table\", parent)
                   FROM pragma_foreign_key_check";
        verification.problems.extend(self.rows(sql, [], |row| row.get::<_, String>(0))?);
        Ok(())
    }

    fn verify_forms(&self, verification: &mut Verification) -> Result<()> {
        let problem = |form: &PackedForm| form.text().err().map(|error| format!("form {}: {error}", form.hash));
        self.for_each_batch(|batch| {
            verification.problems.par_extend(batch.par_iter().filter_map(|(_, form)| problem(form)));
            verification.forms += batch.len();
            Ok(())
        })
    }
}
