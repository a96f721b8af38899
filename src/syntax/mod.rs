//! Bytes to tokens, and the one spelling of each literal.

mod error;
mod lexer;
pub mod literal;

pub use error::{Fault, Lines, Parsed, ScriptError, excerpt, invisible_character};
pub use lexer::{Lexer, Word, is_simple_symbol, is_symbol_byte, is_tolerated_symbol};
