//! Languages that look like SMT-LIB 2, and that a refusal should name.

use crate::syntax::{Fault, Lexer};

/// Adds the dialect to a fault, if a command of the script gives one away.
#[cold]
pub(super) fn explain(text: &[u8], fault: Fault) -> Fault {
    let mut lexer = Lexer::new(text);
    while lexer.peek() == Some(b'(') {
        let mut start = Vec::new();
        let walked = lexer.walk_expression(|token| start.extend((start.len() < 5).then_some(token)));
        if let Some(dialect) = dialect_of(&start) {
            return fault.explained(&format!("this is {dialect}; only SMT-LIB 2 is supported"));
        }
        if walked.is_err() {
            break;
        }
    }
    fault
}

/// The language that has a command with these first tokens.
fn dialect_of(start: &[&[u8]]) -> Option<&'static str> {
    match start {
        [_, b"benchmark", ..] => Some("SMT-LIB 1"),
        [_, b"synth-fun" | b"synth-inv" | b"constraint" | b"inv-constraint" | b"check-synth", ..]
        | [_, b"declare-primed-var" | b"chc-constraint" | b"set-feature", ..] => Some("SyGuS"),
        [_, b"prove" | b"assert-not", ..] => Some("TIP"),
        [_, b"define-fun" | b"define-fun-rec" | b"declare-fun" | b"declare-const" | b"assert", b"(", b"par", ..]
        | [_, b"define-fun" | b"define-fun-rec" | b"declare-fun" | b"declare-const", _, b"(", b"par"] => Some("TIP"),
        _ => None,
    }
}
