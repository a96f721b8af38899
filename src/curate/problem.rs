//! A script together with its reading.

use std::sync::OnceLock;

use super::witness::Checked;
use crate::checker::NotUnderstood;
use crate::contain::{Refusal, Subject};
use crate::graph::Id;
use crate::syntax::ScriptError;
use crate::term::{Kind, Pool, Reading, Script, read};

/// A script as the reader gives it: nothing has been merged, labelled or reordered.
pub struct Problem {
    pub text: Vec<u8>,
    pub pool: Pool,
    pub script: Script,
    /// Made when the checker is first asked about it.
    pub(super) checked: OnceLock<Result<Checked, NotUnderstood>>,
    /// Made when a containment is first looked for.
    pub(super) subject: OnceLock<Result<Subject, Refusal>>,
}

impl Problem {
    pub fn read(text: Vec<u8>) -> Result<Problem, ScriptError> {
        let mut pool = Pool::default();
        let script = read(&text, Reading::Equisat, &mut pool).map_err(|fault| fault.locate(&text))?;
        Ok(Problem { text, pool, script, checked: OnceLock::new(), subject: OnceLock::new() })
    }

    /// Whether `node` is a sort or function that a command introduces, as opposed to a bound one.
    pub fn is_declared(&self, node: Id) -> bool {
        let kind = self.pool.kind(node);
        kind.is_symbol() && !matches!(kind, Kind::Variable | Kind::SortVariable | Kind::Label)
    }

    /// A symbol's name, without bars.
    pub fn name(&self, symbol: Id) -> String {
        String::from_utf8_lossy(self.bare_name(symbol)).into_owned()
    }

    pub(super) fn bare_name(&self, symbol: Id) -> &[u8] {
        match self.pool.text(symbol) {
            [b'|', name @ .., b'|'] | name => name,
        }
    }
}
