//! Permutes the printable characters among those that the script's operators cannot tell apart.

use std::collections::BTreeSet;
use std::ops::Range;

use fastrand::Rng;

use crate::graph::{Id, Order};
use crate::study::terms::{is_literal, operator, quoted, string_value};
use crate::term::ops::{self, Theory};
use crate::term::{Head, LiteralClass, Pool};

const PRINTABLE: Range<u32> = 0x20..0x7f;

/// The operators on strings that commute with every permutation of the characters.
const BLIND: &str = "str.++ str.len str.at str.substr str.prefixof str.suffixof str.contains str.indexof str.replace \
    str.replace_all str.replace_re str.replace_re_all str.to_re str.in_re re.none re.all re.allchar re.++ re.union \
    re.inter re.diff re.* re.+ re.opt re.comp re.^ re.loop";

/// The image of each ASCII character.
pub struct Alphabet(Vec<u32>);

impl Alphabet {
    /// A permutation that no term among `live` can notice, if there are any.
    pub fn of(pool: &Pool, live: &[Id], random: &mut Rng) -> Option<Alphabet> {
        let mut strings = live.iter().filter(|&&node| is_literal(pool, node, LiteralClass::String));
        strings.try_for_each(|&node| string_value(pool, node).map(drop))?;
        let mut images: Vec<u32> = (0..PRINTABLE.end).collect();
        for cell in borders(pool, live)?.windows(2) {
            random.shuffle(&mut images[cell[0] as usize..cell[1] as usize]);
        }
        Some(Alphabet(images))
    }

    /// Respells the string literals among `live`.
    pub fn apply(&self, pool: &mut Pool, live: &[Id]) {
        // A range is mapped onto itself, so its bounds get literals of their own, which stay.
        for &node in live {
            for place in 0..if operator(pool, node) == "re.range" { 2 } else { 0 } {
                let kept = pool.fresh(pool.head(pool.child(node, place)), Order::Fixed, &[]);
                pool.dag.children_mut(node)[place] = kept;
            }
        }
        for &node in live {
            let Some(codes) = string_value(pool, node) else { continue };
            let text = quoted(codes.into_iter().map(|code| self.0.get(code as usize).copied().unwrap_or(code)));
            let data = pool.atoms.intern_text(text.as_bytes()).0;
            pool.set_head(node, Head { data, ..pool.head(node) });
        }
    }
}

/// The codes, ascending, between which characters may be exchanged. `None` if an operator may see their order.
fn borders(pool: &Pool, live: &[Id]) -> Option<Vec<u32>> {
    let mut borders = BTreeSet::from([PRINTABLE.start, PRINTABLE.end]);
    for &node in live {
        match (operator(pool, node), pool.children(node)) {
            ("str.is_digit" | "str.to_int" | "str.from_int", _) => {
                borders.extend(u32::from(b'0')..=u32::from(b'9') + 1)
            }
            ("re.range", &[first, last]) => {
                borders.extend(string_value(pool, first)?.first());
                borders.extend(string_value(pool, last)?.first().map(|code| code + 1));
            }
            ("", _) => {}
            (name, _) => {
                let is_on_strings = ops::by_tag(pool.head(node).tag).theory == Theory::Strings;
                if is_on_strings && !BLIND.split(' ').any(|blind| blind == name) {
                    return None;
                }
            }
        }
    }
    Some(borders.range(PRINTABLE.start..=PRINTABLE.end).copied().collect())
}
