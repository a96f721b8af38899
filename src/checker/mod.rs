//! The second opinion: it checks claims about scripts with a front end of its own.
//!
//! Nothing here uses the rest of the crate, so a misreading there is not repeated here. What the
//! front end does not understand in full is [`NotVerified`], and a wrong [`Hint`] can make a check
//! fail, but never pass.

mod image;
mod inclusion;
mod literals;
mod operators;
mod parser;
mod script;
mod settings;
mod table;
#[cfg(test)]
mod tests;
mod tokens;

pub use image::VariableKeys;
pub use inclusion::{verify_contained, verify_equal};
pub use operators::knows;
pub use script::{Script, SymbolId};

/// The claim that goes with two scripts. None of it is trusted.
#[derive(Clone, Default)]
pub struct Hint {
    /// Declared symbols of the first script, each with its counterpart in the second.
    pub symbols: Vec<(SymbolId, SymbolId)>,
    /// Keys that sort the first script's variables as the second's own keys sort their counterparts.
    pub variable_keys: VariableKeys,
}

/// The first thing in a script that the checker does not understand in full.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("line {line}, column {column}: {cause}")]
pub struct NotUnderstood {
    line: usize,
    column: usize,
    cause: String,
}

/// Why a claim is not verified. Queries count from 1.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum NotVerified {
    /// The claim may well be true.
    #[error("the checker does not understand the {} script at {what}", if *.is_second { "second" } else { "first" })]
    NotUnderstood { is_second: bool, what: NotUnderstood },
    #[error("the {0} may keep a status from following by containment")]
    UnknownSetting(String),
    #[error("the renaming is not one-to-one")]
    NotOneToOne,
    #[error("`{0}` and `{1}` are declared or defined differently")]
    Declaration(String, String),
    #[error("the scripts do not have the queries that were claimed")]
    QueryCount,
    #[error("query {0} has an assertion, assumption or recursive definition that the other script lacks")]
    Assertions(usize),
    #[error("query {0} is asked under different options")]
    Options(usize),
}

/// The error is what the front end does not understand at the token that it read last.
type Understood<T> = Result<T, String>;

/// The start of a user's text, for a message.
fn quoted(text: &[u8]) -> String {
    const SHOWN: usize = 60;
    let start = String::from_utf8_lossy(&text[..text.len().min(SHOWN)]);
    format!("`{}{}`", start.escape_debug(), if text.len() > SHOWN { "..." } else { "" })
}
