//! A seeded choice among files.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

use crate::syntax::Lexer;

/// Of `files`, each with its group: at most `per_group` of each group, and at most `total` in all.
///
/// The choice depends on the order of `files`, and not on where the collection lies.
pub fn sample(mut files: Vec<(PathBuf, String)>, per_group: usize, total: usize, seed: u64) -> BTreeSet<PathBuf> {
    fastrand::Rng::with_seed(seed).shuffle(&mut files);
    let mut counts: BTreeMap<String, usize> = BTreeMap::new();
    let if_room = |(path, group)| {
        let count = counts.entry(group).or_default();
        *count += 1;
        (*count <= per_group).then_some(path)
    };
    files.into_iter().filter_map(if_room).take(total).collect()
}

/// The logic among the settings that a script starts with. The rest is not read, as most files of
/// a collection are not chosen.
pub fn leading_logic(text: &[u8]) -> Option<String> {
    let mut lexer = Lexer::new(text);
    loop {
        let mut inside = lexer;
        inside.expect(b'(').ok()?;
        match inside.next_word().ok()?.text {
            b"set-logic" => return Some(String::from_utf8_lossy(inside.next_word().ok()?.text).into()),
            b"set-info" | b"set-option" => lexer.walk_expression(|_| {}).ok()?,
            _ => return None,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::leading_logic;

    #[test]
    fn the_logic_is_found_behind_headers_and_not_in_them() {
        assert_eq!(leading_logic(b"; c\n(set-info :source |(set-logic LIA)|) ( set-logic UF)").as_deref(), Some("UF"));
        assert_eq!(leading_logic(b"(set-option :a b) (assert true)"), None);
    }
}
