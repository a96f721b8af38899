//! Templates: what is left of a problem when its literals are blanked.
//!
//! The order of a form and the terms that it shares depend on its literals, so the blanked text is normalized again.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Result;
use crate::index::{FormId, Index};
use crate::normal::{FORM_VERSION, FormHash, Method, Normalizer};
use crate::syntax::{Lexer, Parsed, literal};

/// Changes whenever [`blank`] gives some form another text.
const BLANKING_VERSION: u32 = 1;

const VERSION: u32 = FORM_VERSION * 1000 + BLANKING_VERSION;

/// Stands for every integer and rational, whatever its sign.
const NUMBER: &[u8] = b"0";

/// The template of each of these forms.
pub fn hashes(index: &Index, forms: impl IntoIterator<Item = FormId>) -> Result<FxHashMap<FormId, FormHash>> {
    let method = index.method();
    let new_normalizer = || Normalizer::new(Method::Equisat);
    index.template_hashes(&forms.into_iter().collect(), VERSION, new_normalizer, |normalizer, form| {
        // A form that this release does not read is a template of its own.
        template(normalizer, form, method).unwrap_or_else(|| FormHash::of(form))
    })
}

/// How many forms of an index have no template yet.
pub fn missing_templates(index: &Index) -> Result<usize> {
    index.forms_without_template(VERSION)
}

fn template(normalizer: &mut Normalizer, form: &[u8], method: Method) -> Option<FormHash> {
    let blanked = match method {
        Method::Equisat => blank(form),
        _ => blank(normalizer.normalize(form).ok()?.text()),
    };
    Some(normalizer.normalize(&blanked.ok()?).ok()?.hash())
}

/// An equisat form with one literal of each sort in the place of all. It is a script only to be normalized.
///
/// Each run of assertions becomes the operands of one `or`. These have no order either, and unlike conjuncts they
/// stay apart when blanking makes them equal.
fn blank(form: &[u8]) -> Parsed<Vec<u8>> {
    let mut blanker = Blanker { lexer: Lexer::new(form), numbers: FxHashSet::default() };
    let (mut out, mut run) = (Vec::with_capacity(form.len()), Vec::new());
    while blanker.lexer.peek().is_some() {
        let (start, mut ahead) = (blanker.lexer.offset(), blanker.lexer);
        ahead.expect(b'(')?;
        match ahead.next_word()?.text {
            b"assert" => {
                blanker.lexer = ahead;
                let (has_lets, mut term) = (lets_end(blanker.lexer)? > blanker.lexer.offset(), Vec::new());
                blanker.expression(if has_lets { &mut term } else { &mut run })?;
                blanker.lexer.expect(b')')?;
                if has_lets {
                    end_run(&mut run, &mut out);
                    write_shared_run(&term, &mut out)?;
                }
            }
            b"define-fun" | b"define-fun-rec" | b"define-funs-rec" => blanker.expression(&mut out)?,
            b"check-sat-assuming" | b"minimize" | b"maximize" => {
                end_run(&mut run, &mut out);
                blanker.expression(&mut out)?;
            }
            _ => {
                end_run(&mut run, &mut out);
                blanker.lexer.walk_expression(|_| ())?;
                out.extend_from_slice(blanker.lexer.since(start));
            }
        }
    }
    end_run(&mut run, &mut out);
    Ok(out)
}

fn end_run(run: &mut Vec<u8>, out: &mut Vec<u8>) {
    if !run.is_empty() {
        out.extend_from_slice(b"(assert (or false");
        out.append(run);
        out.extend_from_slice(b"))");
    }
}

/// A run whose conjuncts share terms is one assertion in a form: some `let`s around an `and` or a lone conjunct.
fn write_shared_run(term: &[u8], out: &mut Vec<u8>) -> Parsed<()> {
    let (lets, body) = term.split_at(lets_end(Lexer::new(term))?);
    let (conjuncts, end) = body.strip_prefix(b" ( and ").map_or((body, &b"))"[..]), |conjuncts| (conjuncts, b")"));
    out.extend([b"(assert", lets, b" (or false ", conjuncts, end].concat());
    Ok(())
}

/// The offset after the bindings of the `let`s that the next term starts with.
fn lets_end(mut lexer: Lexer) -> Parsed<usize> {
    let mut end = lexer.offset();
    while lexer.eat(b'(') && lexer.next_word().is_ok_and(|word| word.text == b"let") {
        lexer.walk_expression(|_| ())?;
        end = lexer.offset();
    }
    Ok(end)
}

struct Blanker<'a> {
    lexer: Lexer<'a>,
    /// The names that `let` or a definition gives to a number, which a form does if that is long and repeated.
    numbers: FxHashSet<&'a [u8]>,
}

/// A list that is being copied.
struct Open<'a> {
    /// Where it starts in the output.
    start: usize,
    /// Its first two items, if they are words.
    words: [&'a [u8]; 2],
    items: usize,
    /// How many of its items are numbers, and whether the last one is.
    numbers: usize,
    ends_in_number: bool,
}

impl<'a> Blanker<'a> {
    /// Copies the next expression, with a space before each item.
    fn expression(&mut self, out: &mut Vec<u8>) -> Parsed<()> {
        let mut open: Vec<Open> = Vec::new();
        loop {
            let (word, is_number) = if self.lexer.eat(b'(') {
                open.push(Open { start: out.len(), words: [b""; 2], items: 0, numbers: 0, ends_in_number: false });
                out.extend_from_slice(b" (");
                continue;
            } else if let Some(list) = open.pop_if(|_| self.lexer.peek() == Some(b')')) {
                self.lexer.expect(b')')?;
                (&b""[..], self.close(&list, &open, out))
            } else {
                let word = self.lexer.next_word()?.text;
                (word, self.word(word, &open, out))
            };
            let Some(list) = open.last_mut() else { return Ok(()) };
            if let Some(slot) = list.words.get_mut(list.items) {
                *slot = word;
            }
            (list.items, list.numbers, list.ends_in_number) =
                (list.items + 1, list.numbers + usize::from(is_number), is_number);
        }
    }

    /// Copies a word, and tells whether it is a number. Indices, as in `(_ extract 7 0)`, are no literals.
    fn word(&self, word: &[u8], open: &[Open], out: &mut Vec<u8>) -> bool {
        let (head, position) = open.last().map_or((&b""[..], 1), |list| (list.words[0], list.items));
        out.push(b' ');
        match word {
            [b'b', b'v', digits @ ..] if head == b"_" && position == 1 && literal::is_numeral(digits) => {
                out.extend_from_slice(b"bv0");
            }
            _ if head == b"_" || position == 0 => out.extend_from_slice(word),
            [b'"', ..] => out.extend_from_slice(b"\"\""),
            [b'#', base @ (b'x' | b'b'), digits @ ..] => {
                out.extend([b'#', *base]);
                out.extend(digits.iter().map(|_| b'0'));
            }
            [b'0'..=b'9', ..] | [b'-', b'0'..=b'9', ..] => {
                out.extend_from_slice(NUMBER);
                return true;
            }
            _ => {
                out.extend_from_slice(word);
                return !self.numbers.is_empty() && self.numbers.contains(word);
            }
        }
        false
    }

    /// Ends a list, and tells whether it is a number: `(- 1)` and `(/ 1 3)` are how such literals are written.
    fn close(&mut self, list: &Open<'a>, around: &[Open], out: &mut Vec<u8>) -> bool {
        if let (b"-", 2, 1) | (b"/", 3, 2) = (list.words[0], list.items, list.numbers) {
            out.truncate(list.start + 1);
            out.extend_from_slice(NUMBER);
            return true;
        }
        out.push(b')');
        let name = match around {
            [] if list.words[0] == b"define-fun" => list.words[1],
            [.., outer, _] if outer.words[0] == b"let" && outer.items == 1 => list.words[0],
            _ => return false,
        };
        if list.ends_in_number {
            self.numbers.insert(name);
        } else {
            self.numbers.remove(name);
        }
        false
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn template_of(assertions: &str, method: Method) -> FormHash {
        let script = format!(
            "(declare-const x Int) (declare-const y Int) (declare-const r Real) (declare-const s String)
             (declare-const b (_ BitVec 8)) (declare-const w (_ BitVec 32)) (declare-fun f (Int) Int)
             {assertions} (check-sat)"
        );
        let form = Normalizer::new(method).normalize(script.as_bytes()).unwrap();
        template(&mut Normalizer::new(Method::Equisat), form.text(), method).unwrap()
    }

    #[test]
    fn no_choice_of_literals_changes_a_template() {
        let patterns = [
            "(assert (< (+ (* # x) (* # y y) (f #)) #)) (assert (or (= x #) (= y #) (= (f x) #) (= (f y) #)))",
            "(assert (or (forall ((v Int)) (< (f v) #)) (forall ((v Int)) (< (f v) #)) (= x #)))",
            "(assert (< (+ (f (f (f (f (+ x y #))))) (f (f (f (f (+ x y #)))))) x)) (assert (< y (f (f (f (f (+ x y #)))))))",
            "(assert (< (f (f (f (f (+ x y #))))) (f (f (f (f (+ x y #)))))))",
            "(assert (< (f (f (f (f (+ x y #))))) 6)) (assert (< (f (f (f (f (+ x y #))))) 7)) (assert (< x #))",
            "(define-fun g ((v Int)) Int (+ v #)) (push 1) (assert (< (g #) x)) (check-sat) (pop 1) (assert (< x #))",
            "(assert (< (* r %) (* r r %) (- %))) (assert (< % (* r r r)))",
            "(assert (= (str.++ s $ s) (str.++ $ s))) (assert (= (bvadd b @ @) ((_ extract 7 0) (bvmul w & &))))",
        ];
        let long = format!("(/ 1{0}.0 3{0}.0)", "7".repeat(200));
        let literals: [(char, &[&str]); 5] = [
            ('#', &["0", "1", "(- 1)", "12345678901234567890"]),
            ('%', &["0.5", "(/ 1.0 3.0)", "(- (/ 1.0 3.0))", &long, &long]),
            ('$', &["\"\"", "\"a) \"\" (\""]),
            ('@', &["#x00", "#b00000001", "(_ bv200 8)"]),
            ('&', &["#x00000000", "(_ bv7 32)", "#xffffffff"]),
        ];
        let mut random = fastrand::Rng::with_seed(1);
        let mut fill = |mark: char| match literals.iter().find(|choices| choices.0 == mark) {
            Some((_, choices)) => choices[random.usize(..choices.len())].to_owned(),
            None => mark.to_string(),
        };
        for pattern in patterns {
            let instances = (0..40).map(|round| {
                template_of(&pattern.chars().map(&mut fill).collect::<String>(), Method::ALL[round % Method::ALL.len()])
            });
            assert_eq!(instances.collect::<FxHashSet<_>>().len(), 1, "{pattern}");
        }
    }

    #[test]
    fn all_else_tells_templates_apart() {
        let scripts = [
            "(assert (< x 1))",
            "(assert (< 1 x))",
            "(assert (< x y))",
            "(assert (< x (- y)))",
            "(assert (< x (- 2 1)))",
            "(assert (< x 1)) (assert (< x 2))",
            "(assert (< x 1)) (assert (< y 2))",
            "(assert (or (< x 1) (< x 2)))",
            "(assert (< x 1)) (check-sat) (assert (< x 2))",
            "(assert (= b ((_ extract 7 0) w)))",
            "(assert (= b ((_ extract 8 1) w)))",
            "(assert (= b #x01))",
            "(assert (= w #x00000001))",
        ];
        let templates: FxHashSet<_> = scripts.iter().map(|script| template_of(script, Method::Equisat)).collect();
        assert_eq!(templates.len(), scripts.len());
    }
}
