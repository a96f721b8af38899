//! Choosing files by family and logic.

use std::collections::BTreeSet;

use super::paths::{AT_OR_BELOW, SqlPath, path_at};
use super::{Index, IndexError, Result};
use crate::source::path_text;

/// A file matches if it is in one of the families and has one of the logics. An empty list asks for nothing.
#[derive(Clone, Debug, Default)]
pub struct Filter {
    /// Whole components of a path, such as `QF_LIA` or `QF_LIA/20220307-SMPT`. Folders above a root do not count.
    pub families: Vec<String>,
    /// Logics, as `set-logic` declares them.
    pub logics: Vec<String>,
}

/// A condition on the table `files`, with the values of its parameters.
pub struct Condition {
    pub sql: String,
    pub values: Vec<String>,
}

/// The components in the parameter must end with the name of the file's root or below it, unless they are its family.
const IN_FAMILY: &str = "EXISTS (
    SELECT 1 FROM (SELECT ? AS wanted) WHERE instr(files.path || '/', wanted) AND (
        '/' || files.family || '/' = wanted OR instr(
            substr(CAST(files.path || '/' AS BLOB), max(1, 2 - octet_length(wanted) + (
                SELECT octet_length(roots.path) FROM roots
                WHERE roots.path <= files.path AND instr(files.path || '/', rtrim(roots.path, '/') || '/') = 1
                ORDER BY roots.path DESC LIMIT 1))),
            CAST(wanted AS BLOB))))";
const HAS_LOGIC: &str = "logic = ?";

fn components(family: &str) -> String {
    format!("/{}/", family.trim_start_matches("./").trim_matches('/'))
}

impl Index {
    /// Fails, with suggestions, on a name that matches no file.
    pub(super) fn condition(&self, filter: &Filter) -> Result<Condition> {
        for family in &filter.families {
            if !self.any_file(IN_FAMILY, &components(family))? {
                return Err(no_match("family", family, self.folder_names()?));
            }
        }
        for logic in &filter.logics {
            if !self.any_file(HAS_LOGIC, logic)? {
                let logics =
                    self.rows("SELECT DISTINCT logic FROM files WHERE logic NOT NULL", [], |row| row.get(0))?;
                return Err(no_match("logic", logic, logics));
            }
        }
        let any_of = |test, count| if count == 0 { "1".into() } else { vec![test; count].join(" OR ") };
        let (families, logics) = (any_of(IN_FAMILY, filter.families.len()), any_of(HAS_LOGIC, filter.logics.len()));
        let values = filter.families.iter().map(|family| components(family)).chain(filter.logics.iter().cloned());
        Ok(Condition { sql: format!("(({families}) AND ({logics}))"), values: values.collect() })
    }

    fn any_file(&self, test: &str, value: &str) -> Result<bool> {
        Ok(self.connection.prepare(&format!("SELECT 1 FROM files WHERE {test}"))?.exists([value])?)
    }

    /// The name of every root and of every folder below one, alone and after its parent's.
    fn folder_names(&self) -> Result<BTreeSet<String>> {
        let sql = format!("SELECT path FROM files WHERE {AT_OR_BELOW} ORDER BY path");
        let mut names = BTreeSet::new();
        let mut last = std::path::PathBuf::new();
        for root in self.root_paths()? {
            let above = root.iter().count() - 1;
            self.rows(&sql, [SqlPath(&root)], |row| {
                if let Some(folder) = path_at(row, 0)?.parent().filter(|folder| folder.as_os_str() != last) {
                    let parts: Vec<String> = folder.iter().skip(above).map(|part| path_text(part.as_ref())).collect();
                    names.extend(parts.windows(2).map(|pair| pair.join("/")).chain(parts.iter().cloned()));
                    last = folder.into();
                }
                Ok(())
            })?;
        }
        Ok(names)
    }
}

fn no_match(what: &str, name: &str, candidates: impl IntoIterator<Item = String>) -> IndexError {
    const SUGGESTIONS: usize = 4;
    let wanted = name.to_lowercase();
    let closeness = |candidate: &str| {
        let candidate = candidate.to_lowercase();
        strsim::normalized_damerau_levenshtein(&wanted, &candidate)
            + if candidate.contains(&wanted) { 0.5 } else { 0.0 }
    };
    let candidates = candidates.into_iter().filter(|candidate| candidate.contains('/') == name.contains('/'));
    let mut ranked: Vec<(f64, String)> = candidates.map(|candidate| (closeness(&candidate), candidate)).collect();
    ranked.sort_by(|a, b| b.0.total_cmp(&a.0).then_with(|| a.1.cmp(&b.1)));
    let close: Vec<String> =
        ranked.into_iter().take(SUGGESTIONS).filter(|(score, _)| *score >= 0.5).map(|(_, name)| name).collect();
    let advice = match close.as_slice() {
        [] => format!("`smtidx stats --by {what}` lists the names"),
        _ => format!("did you mean {}?", close.join(", ")),
    };
    IndexError::Refused(format!("no indexed file has the {what} '{name}'; {advice}"))
}
