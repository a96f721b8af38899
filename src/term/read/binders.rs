//! `let`, quantifiers, `lambda` and `match`.

use rustc_hash::FxHashSet;

use super::environment::{Binding, Class};
use super::names::reserved;
use super::terms::{Awaiting, Frame};
use super::{Reader, Reading};
use crate::graph::{Id, Order};
use crate::syntax::{Fault, Parsed};
use crate::term::sorts::unify;
use crate::term::{AtomId, BuiltinSort, Head, Kind, ops};

impl Reader<'_> {
    pub(super) fn open_let(&mut self, offset: usize) -> Parsed<()> {
        self.lexer.expect(b'(')?;
        self.push_frame(Awaiting::LetValue, 0, 0, offset)?;
        self.open_let_binding()
    }

    /// Until all values are read, each name waits on the stack below its value.
    fn open_let_binding(&mut self) -> Parsed<()> {
        self.lexer.expect(b'(')?;
        let name = self.new_name()?;
        self.stack.push(Id(name.0));
        Ok(())
    }

    pub(super) fn after_let_value(&mut self, frame: Frame, value: Id) -> Parsed<()> {
        self.stack.push(value);
        self.lexer.expect(b')')?;
        if !self.lexer.eat(b')') {
            self.frames.push(frame);
            return self.open_let_binding();
        }
        let (base, mark) = (frame.base as usize, self.names.local_mark());
        let count = (self.stack.len() - base) / 2;
        for binding in 0..count {
            let (name, mut value) = (AtomId(self.stack[base + 2 * binding].0), self.stack[base + 2 * binding + 1]);
            if self.reading == Reading::Verbatim {
                value = self.pool.fresh(Head::named(Kind::LetVariable, name), Order::Fixed, &[value]);
                self.stack[base + binding] = value;
            }
            self.names.bind_local(name, value);
        }
        self.stack.truncate(if self.reading == Reading::Verbatim { base + count } else { base });
        self.frames.push(Frame { awaiting: Awaiting::LetBody, data: mark as u32, ..frame });
        Ok(())
    }

    /// Reads `((name sort)..)`, binds the variables and leaves them on the stack.
    pub(super) fn sorted_variables(&mut self) -> Parsed<()> {
        self.lexer.expect(b'(')?;
        while !self.lexer.eat(b')') {
            self.lexer.expect(b'(')?;
            let name = self.new_name()?;
            let sort = self.sort()?;
            self.lexer.expect(b')')?;
            self.push_variable(name, sort);
        }
        Ok(())
    }

    fn push_variable(&mut self, name: AtomId, sort: Id) {
        self.script.has_binders = true;
        let variable = self.pool.fresh(Head::named(Kind::Variable, name), Order::Fixed, &[sort]);
        self.stack.push(variable);
        self.names.bind_local(name, variable);
    }

    pub(super) fn open_binder(&mut self, awaiting: Awaiting, offset: usize) -> Parsed<()> {
        self.push_frame(awaiting, 0, self.names.local_mark() as u32, offset)?;
        let base = self.stack.len();
        self.sorted_variables()?;
        self.current.open_binders += 1;
        if self.stack.len() == base { Err(Fault::new(offset, "a binder needs at least one variable")) } else { Ok(()) }
    }

    /// Refuses the undeclared `name` if a list of variables follows. Reading that as a term could capture a name.
    pub(super) fn refuse_binder(&mut self, name: AtomId, offset: usize) -> Parsed<()> {
        let mut ahead = self.lexer;
        if !(ahead.eat(b'(') && ahead.eat(b'(')) || ahead.peek() == Some(b'(') {
            return Ok(());
        }
        let Ok(first) = ahead.next_word() else { return Ok(()) };
        let is_known = matches!(self.pool.atoms.text(name), b"choice" | b"witness" | b"set.comprehension");
        ahead.eat(b'(');
        // `((f x) y)` and `((_ f 0) x)` are terms, and `((x Sort))` is not.
        let has_sort = reserved(first.text).is_none()
            && first.text != b"lambda"
            && ahead.next_word().is_ok_and(|second| {
                let (_, meaning) = self.meaning_of_text(second.text);
                let is_term = meaning.binding != Binding::Free
                    || matches!(second.text[0], b'0'..=b'9' | b'#' | b'"')
                    || ops::lookup(second.text, 0).is_some();
                meaning.sort_binding != Binding::Free || !is_term
            });
        if is_known || has_sort {
            return Err(Fault::new(offset, format!("the binder `{}` is not supported", self.name_of(name))));
        }
        Ok(())
    }

    /// The rest of z3's `(root-obj polynomial index)`, as text: the polynomial's `x` is its own, and it has no other names.
    pub(super) fn algebraic_number(&mut self, name: AtomId, offset: usize) -> Parsed<Id> {
        if self.names[name].binding != Binding::Free {
            return Err(self.ambiguous(name, offset));
        }
        let mut text = b"(root-obj".to_vec();
        while !self.lexer.eat(b')') {
            self.lexer.copy_expression(&mut text)?;
        }
        text.push(b')');
        if !text[b"(root-obj".len()..].iter().all(|byte| b"() x+-*^0123456789".contains(byte)) {
            return Err(Fault::new(offset, "`root-obj` takes a polynomial in `x` and an index"));
        }
        let node = self.raw(&text);
        self.locate(offset);
        Ok(node)
    }

    /// Makes a binder from `body` and the variables on the stack from `base` on.
    pub(super) fn bind_body(&mut self, kind: Kind, order: Order, base: usize, body: Id) -> Id {
        if self.reading == Reading::Verbatim && self.stack.len() > base + 1 {
            // Of two variables with one name the later wins, which shuffling must not change.
            let mut names = FxHashSet::default();
            for place in (base..self.stack.len()).rev() {
                if !names.insert(self.pool.head(self.stack[place]).data) {
                    self.rename_apart(self.stack[place]);
                }
            }
        }
        self.stack.insert(base, body);
        self.build_fresh(Head::plain(kind), order, base)
    }

    pub(super) fn after_body(&mut self, frame: Frame, body: Id) -> Parsed<Id> {
        self.lexer.expect(b')')?;
        self.names.unbind_locals(frame.data as usize);
        let (kind, order) = match frame.awaiting {
            Awaiting::ForallBody => (Kind::Forall, Order::FreeAfterFirst),
            Awaiting::ExistsBody => (Kind::Exists, Order::FreeAfterFirst),
            Awaiting::LambdaBody => (Kind::Lambda, Order::Fixed),
            _ if self.reading == Reading::Verbatim => (Kind::Let, Order::FreeAfterFirst),
            _ => return Ok(body),
        };
        self.current.open_binders -= usize::from(kind != Kind::Let);
        Ok(self.bind_body(kind, order, frame.base as usize, body))
    }

    pub(super) fn after_scrutinee(&mut self, frame: Frame, scrutinee: Id) -> Parsed<()> {
        self.script.has_binders = true;
        self.stack.push(scrutinee);
        self.lexer.expect(b'(')?;
        self.open_case(frame)
    }

    /// Reads a pattern. Two frames wait for the body: the `match`, and above it the case.
    fn open_case(&mut self, frame: Frame) -> Parsed<()> {
        self.lexer.expect(b'(')?;
        let matched = self.sorts.of(self.pool, self.stack[frame.base as usize]);
        let has_fields = self.lexer.eat(b'(');
        let before = self.lexer;
        let offset = self.here();
        let (name, meaning) = self.atom()?;
        let constructors: Vec<Id> = (self.functions_named(name, meaning).into_iter())
            .filter(|&symbol| {
                self.pool.kind(symbol) == Kind::Constructor && (has_fields || self.pool.children(symbol).len() == 1)
            })
            .filter(|&symbol| {
                matched.is_none_or(|sort| self.pool.sort_head(sort) == self.pool.sort_head(self.pool.range(symbol)))
            })
            .collect();
        let is_known_datatype = matched.is_some_and(|sort| self.pool.kind(self.pool.sort_head(sort)) == Kind::Datatype);
        let follows_a_case = self.stack.len() > frame.base as usize + 1;
        let constructor = match constructors[..] {
            [only] => Some(only),
            // Solvers disagree on whether this is the constructor or a new variable.
            [] if self.is_hidden_constructor(name, matched, frame) => return Err(self.ambiguous(name, offset)),
            [] if !has_fields && (is_known_datatype || follows_a_case) => None,
            _ => {
                return Err(Fault::new(
                    offset,
                    format!(
                        "`{}` is not a constructor of a declared datatype that this `match` takes",
                        self.name_of(name)
                    ),
                ));
            }
        };
        let pattern = constructor.unwrap_or_else(|| self.raw(b"_"));
        self.stack.push(pattern);
        self.frames.push(frame);
        self.push_frame(Awaiting::CaseBody, 0, self.names.local_mark() as u32, frame.offset as usize)?;
        self.current.open_binders += 1;
        match constructor {
            None => {
                self.lexer = before;
                self.pattern_variable(matched)?;
            }
            Some(constructor) => self.pattern_fields(constructor, matched)?,
        }
        if has_fields { self.lexer.expect(b')') } else { Ok(()) }
    }

    /// Whether the datatype of this `match` has a constructor `name`, which the name no longer means.
    fn is_hidden_constructor(&self, name: AtomId, matched: Option<Id>, frame: Frame) -> bool {
        let first_pattern = self.stack.get(frame.base as usize + 1);
        let sort = matched.or_else(|| self.pool.children(*first_pattern?).first().copied());
        let definition = sort.and_then(|sort| self.pool.definitions.get(&self.pool.sort_head(sort)));
        let members = definition.map_or(&[][..], |&definition| &self.pool.children(definition)[1..]);
        members.iter().any(|&constructor| self.pool.head(constructor).atom() == name)
    }

    fn pattern_fields(&mut self, constructor: Id, matched: Option<Id>) -> Parsed<()> {
        let datatype = self.pool.range(constructor);
        let mut instances = Vec::new();
        let is_instantiated = unify(self.pool, datatype, matched.unwrap_or(datatype), &mut instances)
            && (matched.is_some() || instances.is_empty());
        for field in self.pool.domain(constructor).collect::<Vec<_>>() {
            let sort = self.pool.substitute(field, &instances, &mut self.session.sort_work).filter(|_| is_instantiated);
            self.pattern_variable(sort)?;
        }
        Ok(())
    }

    fn pattern_variable(&mut self, sort: Option<Id>) -> Parsed<()> {
        let sort = sort.unwrap_or_else(|| self.pool.builtin_sort(BuiltinSort::Other, &[]));
        let before = self.lexer;
        let (name, meaning) = self.atom()?;
        if meaning.class == Class::Underscore {
            let wildcard = self.pool.fresh(Head::named(Kind::Variable, name), Order::Fixed, &[sort]);
            self.rename_apart(wildcard);
            self.stack.push(wildcard);
        } else {
            if self.pool.atoms.text(name) == b"|_|" {
                return Err(Fault::new(before.offset(), "z3 takes `|_|` in a pattern for the wildcard"));
            }
            self.lexer = before;
            let name = self.new_name()?;
            self.push_variable(name, sort);
        }
        Ok(())
    }

    pub(super) fn after_case_body(&mut self, case: Frame, body: Id) -> Parsed<Option<Id>> {
        self.lexer.expect(b')')?;
        self.names.unbind_locals(case.data as usize);
        self.current.open_binders -= 1;
        let node = self.bind_body(Kind::Case, Order::Fixed, case.base as usize, body);
        self.stack.push(node);
        let frame = self.frames.pop().unwrap_or(case);
        if !self.lexer.eat(b')') {
            return self.open_case(frame).map(|()| None);
        }
        self.lexer.expect(b')')?;
        Ok(Some(self.build_fresh(Head::plain(Kind::Match), Order::Fixed, frame.base as usize)))
    }
}
