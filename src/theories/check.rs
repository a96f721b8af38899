//! Sort-checking a whole script.

use crate::graph::Id;
use crate::syntax::Fault;
use crate::term::{Action, BuiltinSort, Head, Kind, LiteralClass, Logic, Pool, Script, Sorts};

/// The nodes that reading made, children first. Checking adds sorts after them.
pub fn written_nodes(script: &Script) -> impl Iterator<Item = Id> + use<> {
    (0..script.positions.len() as u32).map(Id)
}

/// Each assertion and assumption, with the offset of its command.
pub fn formulas(pool: &Pool, script: &Script) -> Vec<(Id, u32)> {
    let mut formulas = Vec::new();
    for command in &script.commands {
        match command.action {
            Action::Assert(term) => formulas.push((term, command.offset)),
            Action::Query(query) => {
                let lists = pool.children(query).iter().filter(|&&list| pool.kind(list) == Kind::List);
                formulas.extend(lists.flat_map(|&list| pool.children(list)).map(|&term| (term, command.offset)));
            }
            _ => {}
        }
    }
    formulas
}

/// The name in each `set-logic`: there may be one after every `reset`.
pub fn logics(pool: &Pool, script: &Script) -> Vec<String> {
    let name = |action| match action {
        Action::SetLogic(command) => Some(String::from_utf8_lossy(pool.text(pool.child(command, 0))).into_owned()),
        _ => None,
    };
    script.commands.iter().filter_map(|command| name(command.action)).collect()
}

/// Gives every term its sort, used or not, and returns the error that comes first in the text.
pub fn first_error(pool: &mut Pool, sorts: &mut Sorts, script: &Script) -> Option<Fault> {
    restore_integers(pool, script);
    let mut first: Option<(u32, String)> = None;
    let mut note = |offset: u32, outcome: Result<(), String>| {
        if let Err(message) = outcome
            && first.as_ref().is_none_or(|first| offset < first.0)
        {
            first = Some((offset, message));
        }
    };
    for node in written_nodes(script) {
        note(script.positions[node.index()], sorts.verify(pool, node));
    }
    for (formula, offset) in formulas(pool, script) {
        note(offset, sorts.require_formula(pool, "this command's formula", formula));
    }
    first.map(|(offset, message)| Fault::new(offset as usize, message))
}

/// A script that declares integers under a logic of reals has the wrong logic, not wrong sorts.
fn restore_integers(pool: &mut Pool, script: &Script) {
    let has_real_numerals = matches!(&logics(pool, script)[..], [only] if Logic::parse(only).is_some_and(|logic| logic.numerals_are_real()));
    if has_real_numerals && written_nodes(script).any(|node| pool.is_builtin(node, BuiltinSort::Int)) {
        for node in written_nodes(script) {
            if super::arithmetic::is_numeral(pool, node) {
                pool.set_head(node, Head { tag: LiteralClass::Integer as u8, ..pool.head(node) });
            }
        }
    }
}
