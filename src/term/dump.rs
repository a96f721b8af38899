//! A pool as text, for `dbg!` and for the messages of tests.

use std::fmt;

use super::{Head, Pool};
use crate::graph::Id;

/// One node a line: its id, kind, tag, data and children.
impl fmt::Debug for Pool {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        for node in (0..self.len() as u32).map(Id) {
            let Head { kind, tag, data } = self.head(node);
            let is_named = kind.has_text() || kind.is_symbol();
            let data = if is_named { String::from_utf8_lossy(self.text(node)) } else { data.to_string().into() };
            let children: Vec<u32> = self.children(node).iter().map(|child| child.0).collect();
            writeln!(out, "{}: {kind:?}/{tag} {data} {children:?}", node.0)?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use crate::term::{Pool, Reading, read};

    #[test]
    fn shows_which_terms_a_reading_shares() {
        let script = b"(declare-const x Int) (assert (distinct (+ x 1) (+ x 1) (+ 1 x))) (check-sat)";
        for (reading, sums) in [(Reading::Verbatim, 3), (Reading::Shared, 2), (Reading::Equisat, 1)] {
            let mut pool = Pool::default();
            read(script, reading, &mut pool).unwrap();
            assert_eq!(format!("{pool:?}").matches(" + [").count(), sums, "{reading:?}:\n{pool:?}");
        }
    }
}
