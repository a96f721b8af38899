//! Statuses that files lack.

use std::path::Path;

use crate::evidence::{self, Findings, ImportError, ImportOptions, Imported, Rules, StatusReport};
use crate::index::{Filter, Index, IndexError};

impl Index {
    /// The statuses that follow for the matching files, from evidence anywhere in the index, and their conflicts.
    ///
    /// ```
    /// use smtidx::{Filter, How, Index, Rules};
    ///
    /// let folder = tempfile::tempdir()?;
    /// let db = folder.path().join("smtidx.db");
    /// Index::build(&db, &["examples/library"])?;
    /// let report = Index::open(&db)?.statuses(&Filter::default(), Rules::default())?;
    /// assert!(report.conflicts.is_empty());
    /// assert_eq!(report.inferred[0].how, How::Duplicate);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn statuses(&mut self, filter: &Filter, rules: Rules) -> Result<StatusReport, IndexError> {
        if rules.agree == 0 {
            return Err(IndexError::Refused("a status needs at least 1 solver".into()));
        }
        Ok(Findings::of(self, filter, rules)?.report())
    }

    /// Stores in the index `db` what `file` says about its files, in one transaction.
    ///
    /// It may be SMT-COMP's results or catalogue, SMT-LIB's catalogue database, or a table, and may be compressed.
    pub fn import(
        db: impl AsRef<Path>,
        file: impl AsRef<Path>,
        options: &ImportOptions,
    ) -> Result<Imported, ImportError> {
        evidence::import(db.as_ref(), super::script::not_stdin(file.as_ref()), options)
    }
}
