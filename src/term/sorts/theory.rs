//! The sorts of theory operators' applications.

use super::{Inferred, Sorts, apply_map, expect, fits, is_extension, join};
use crate::graph::Id;
use crate::syntax::literal;
use crate::term::ops::{self, Signature, Slot};
use crate::term::{BuiltinSort, Kind, Pool};

/// The numerals in a text such as `(_ extract 7 0)`; those too large to matter saturate.
fn indices(text: &[u8]) -> [u32; 2] {
    let mut numerals = text
        .split(|&byte| byte == b' ' || byte == b')')
        .skip(2)
        .map(|index| literal::small_number(index).unwrap_or(u32::MAX));
    [numerals.next().unwrap_or(0), numerals.next().unwrap_or(0)]
}

fn bit_vector(pool: &mut Pool, width: Option<u64>) -> Inferred {
    let checked = width.map(|width| literal::check_width(u32::try_from(width).ok())).transpose()?;
    Ok(checked.map(|width| pool.bit_vector_sort(width)))
}

fn float(pool: &mut Pool, [exponent, significand]: [u32; 2]) -> Inferred {
    if exponent < 2 || significand < 2 {
        return Err("a float needs at least two bits each of exponent and significand".into());
    }
    Ok(Some(pool.float_sort(exponent, significand)))
}

impl Sorts {
    pub(super) fn operator(&mut self, pool: &mut Pool, node: Id) -> Inferred {
        let op = ops::by_tag(pool.head(node).tag);
        let count = pool.children(node).len();
        let arity = |wanted: usize| match count {
            _ if count == wanted => Ok(()),
            _ => Err(format!("the number of operands of `{}` is {count}, but it needs {wanted}", op.name)),
        };
        let [first_index, second_index] = if op.indices > 0 { indices(pool.text(node)) } else { [0; 2] };
        match op.signature {
            Signature::Unknown => Ok(self.of_collection(pool, node)),
            Signature::Fixed(slots, result) => {
                arity(slots.len())?;
                self.fill(pool, node, slots, result)
            }
            Signature::Variadic(least, slot, result) => {
                arity(count.max(least))?;
                self.fill(pool, node, &[slot], result)
            }
            Signature::Select => self.array(pool, node, false),
            Signature::Store => self.array(pool, node, true),
            Signature::MapApply => {
                arity(count.max(2))?;
                let sorts: Vec<_> = pool.children(node).iter().map(|&child| self.get(child)).collect();
                match pool.child(node, 0) {
                    function if pool.kind(function).is_function() => self.apply(pool, function, &sorts[1..]),
                    _ => apply_map(pool, sorts[0], &sorts[1..]),
                }
            }
            Signature::Concat => {
                arity(count.max(2))?;
                let width =
                    (0..count).map(|place| self.width(pool, node, place)).sum::<Result<Option<u64>, String>>()?;
                bit_vector(pool, width)
            }
            Signature::Extract => {
                arity(1)?;
                let width = self.width(pool, node, 0)?;
                if first_index < second_index || width.is_some_and(|width| u64::from(first_index) >= width) {
                    return Err(format!(
                        "bits {first_index} down to {second_index} are not a range of this bit-vector"
                    ));
                }
                bit_vector(pool, Some(u64::from(first_index - second_index) + 1))
            }
            Signature::Repeat | Signature::Extend => {
                arity(1)?;
                let index = u64::from(first_index);
                let grow = |width| if op.signature == Signature::Repeat { width * index } else { width + index };
                let width = self.width(pool, node, 0)?.map(grow);
                bit_vector(pool, width)
            }
            Signature::BvComp => {
                arity(2)?;
                self.fill(pool, node, &[Slot::Bv], Slot::Bv)?;
                bit_vector(pool, Some(1))
            }
            Signature::ToBitVector(slots) => {
                arity(slots.len())?;
                self.fill(pool, node, slots, Slot::Bool)?;
                bit_vector(pool, Some(first_index.into()))
            }
            Signature::FloatOfBits => {
                arity(3)?;
                match (self.width(pool, node, 0)?, self.width(pool, node, 1)?, self.width(pool, node, 2)?) {
                    (Some(2..), ..) => Err("the sign of a float is one bit".into()),
                    (_, Some(exponent), Some(fraction)) => float(pool, [exponent as u32, fraction as u32 + 1]),
                    _ => Ok(None),
                }
            }
            Signature::FloatConstant => arity(0).and_then(|()| float(pool, [first_index, second_index])),
            Signature::ToFloat if count == 1 => {
                let total = u64::from(first_index) + u64::from(second_index);
                if self.width(pool, node, 0)?.is_some_and(|width| width != total) {
                    return Err(format!("this `to_fp` takes a bit-vector of {total} bits"));
                }
                float(pool, [first_index, second_index])
            }
            Signature::ToFloat | Signature::UnsignedToFloat => {
                arity(2)?;
                let sources: &[Slot] =
                    if op.signature == Signature::ToFloat { &[Slot::Fp, Slot::Real, Slot::Bv] } else { &[Slot::Bv] };
                let mut attempts = sources.iter().map(|&source| self.fill(pool, node, &[Slot::Rm, source], Slot::Bool));
                let first = attempts.next().unwrap_or(Ok(None));
                attempts.fold(first, Result::or)?;
                float(pool, [first_index, second_index])
            }
        }
    }

    /// The common operators on sequences and sets, on which z3 and cvc5 agree.
    fn of_collection(&mut self, pool: &mut Pool, node: Id) -> Option<Id> {
        let collection = pool.children(node).first().and_then(|&first| self.get(first));
        let collection = collection.filter(|&sort| matches!(pool.text_of_sort(sort), Some(b"Seq" | b"Set")));
        match pool.text(node) {
            b"seq.len" | b"seq.indexof" | b"set.card" => Some(self.builtin(pool, BuiltinSort::Int)),
            b"seq.nth" | b"set.choose" => pool.children(collection?).first().copied(),
            b"seq.++" | b"seq.at" | b"seq.extract" | b"seq.replace" | b"seq.update" | b"seq.rev" => collection,
            _ => None,
        }
    }

    /// Checks the operands against `slots`, whose last one repeats, and gives the result's sort.
    fn fill(&mut self, pool: &mut Pool, node: Id, slots: &[Slot], result: Slot) -> Inferred {
        let mut common = None;
        let mut has_unknown = false;
        let mut previous = None;
        for place in 0..pool.children(node).len() {
            let slot = slots[place.min(slots.len() - 1)];
            let Some(given) = self.get(pool.child(node, place)) else {
                has_unknown = true;
                continue;
            };
            if previous.replace((slot, given)) == Some((slot, given)) {
                continue;
            }
            let fixed = self.sort_of_slot(pool, slot);
            let (admitted, wanted) = match slot {
                Slot::Bv => (pool.kind(given) == Kind::BitVecSort, "a bit-vector"),
                Slot::Fp => (pool.is_builtin(given, BuiltinSort::Float), "a float"),
                Slot::Num => (
                    pool.is_builtin(given, BuiltinSort::Int) || pool.is_builtin(given, BuiltinSort::Real),
                    "Int or Real",
                ),
                _ => (fixed.is_none_or(|fixed| fits(pool, fixed, given)), ""),
            };
            if !admitted && is_extension(pool, given) {
                return Ok(self.sort_of_slot(pool, result).filter(|_| result == Slot::Bool));
            }
            if !admitted {
                return Err(wrong_operand(
                    pool,
                    node,
                    place,
                    given,
                    &fixed.map_or(wanted.into(), |sort| pool.describe_sort(sort)),
                ));
            }
            if fixed.is_none() {
                let earlier = common.unwrap_or(given);
                common = join(pool, common, Some(given))
                    .ok_or_else(|| wrong_operand(pool, node, place, given, &pool.describe_sort(earlier)))?;
            }
            // A solver may overload a string operator on sequences.
            has_unknown |= is_extension(pool, given) && fixed.is_some();
        }
        match self.sort_of_slot(pool, result) {
            Some(sort) => Ok(Some(sort).filter(|_| !(has_unknown && matches!(result, Slot::Str | Slot::Re)))),
            // An operand of unknown sort might be a real.
            None => Ok(common.filter(|&sort| !(has_unknown && pool.is_builtin(sort, BuiltinSort::Int)))),
        }
    }

    fn sort_of_slot(&mut self, pool: &mut Pool, slot: Slot) -> Option<Id> {
        let builtin = match slot {
            Slot::Bool => BuiltinSort::Bool,
            Slot::Int => BuiltinSort::Int,
            Slot::Real => BuiltinSort::Real,
            Slot::Str => BuiltinSort::String,
            Slot::Re => BuiltinSort::RegLan,
            Slot::Rm => BuiltinSort::RoundingMode,
            Slot::Bv | Slot::Fp | Slot::Num | Slot::Any => return None,
        };
        Some(self.builtin(pool, builtin))
    }

    fn width(&self, pool: &Pool, node: Id, place: usize) -> Result<Option<u64>, String> {
        match self.get(pool.child(node, place)).filter(|&sort| !is_extension(pool, sort)) {
            Some(sort) if pool.kind(sort) != Kind::BitVecSort => {
                Err(wrong_operand(pool, node, place, sort, "a bit-vector"))
            }
            sort => Ok(sort.map(|sort| pool.head(sort).data.into())),
        }
    }

    /// `select` and `store`, with as many indices as the array has: z3 allows several.
    fn array(&self, pool: &Pool, node: Id, stores: bool) -> Inferred {
        let Some((&array, operands)) = pool.children(node).split_first() else {
            return Err("an array operator needs operands".into());
        };
        let is_known = |&sort: &Id| !is_extension(pool, sort) && !pool.is_builtin(sort, BuiltinSort::Map);
        let Some(array) = self.get(array).filter(is_known) else { return Ok(None) };
        let parts = pool.children(array);
        if !pool.is_builtin(array, BuiltinSort::Array) || parts.len() < 2 {
            return Err(wrong_operand(pool, node, 0, array, "an array"));
        }
        if operands.len() + usize::from(!stores) != parts.len() {
            return Err(format!("`{}` has the wrong number of operands", ops::by_tag(pool.head(node).tag).name));
        }
        for (place, (&wanted, &operand)) in (1..).zip(parts.iter().zip(operands)) {
            expect(
                pool,
                if place < parts.len() { "the index" } else { "the stored element" },
                wanted,
                self.get(operand),
            )?;
        }
        Ok(if stores { Some(array) } else { parts.last().copied() })
    }
}

#[cold]
fn wrong_operand(pool: &Pool, node: Id, place: usize, given: Id, wanted: &str) -> String {
    let name = ops::by_tag(pool.head(node).tag).name;
    format!("operand {} of `{name}` has sort {}, but {wanted} is needed", place + 1, pool.describe_sort(given))
}
