//! The term loop, and applications.

use super::Reader;
use super::environment::{Binding, Class, Meaning};
use super::overloads::INDEXED;
use crate::graph::{Id, Order};
use crate::limits;
use crate::syntax::{Fault, Parsed};
use crate::term::{AtomId, BuiltinSort, Head, Kind, ops};

/// What an open parenthesis is waiting for.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Awaiting {
    // These collect terms up to `)`.
    /// Data is the operator's atom.
    Operands,
    /// The function is first on the stack.
    Arguments,
    /// Data is the atom of an overloaded name.
    OverloadedArguments,
    /// As `Arguments`; data is the atom of a [`Doubt::UnlessDeclared`] or a [`Doubt::IfArgumentsFit`].
    ContestedArguments,
    FittingArguments,
    Triggers,
    // These resume after one term.
    Function,
    LetValue,
    /// Data is the mark of the local bindings, as for the other bodies.
    LetBody,
    ForallBody,
    ExistsBody,
    LambdaBody,
    Scrutinee,
    CaseBody,
    Annotated,
    /// Data is the keyword's atom.
    AttributeValue,
}

/// What only its arguments can settle about an indexed or qualified function.
#[derive(Clone, Copy)]
pub(super) enum Doubt {
    None,
    /// It is one of the declarations of this name.
    WhichOverload(AtomId),
    /// It is the solver's, unless a declaration of this name could take the arguments.
    UnlessDeclared(AtomId),
    /// It is the user's function of this name, if the arguments surely fit.
    IfArgumentsFit(AtomId),
}

#[derive(Clone, Copy)]
pub(super) struct Frame {
    pub awaiting: Awaiting,
    pub tag: u8,
    pub data: u32,
    /// Where this frame's part of the stack starts.
    pub base: u32,
    pub offset: u32,
}

impl Reader<'_> {
    pub(super) fn term(&mut self) -> Parsed<Id> {
        loop {
            let mut value = match self.lexer.peek() {
                Some(b'(') => match self.open()? {
                    Some(value) => value,
                    None => continue,
                },
                Some(b')') => self.close()?,
                _ => self.leaf()?,
            };
            loop {
                let Some(frame) = self.frames.last() else { return Ok(value) };
                if frame.awaiting <= Awaiting::Triggers {
                    self.stack.push(value);
                    break;
                }
                match self.resume(value)? {
                    Some(finished) => value = finished,
                    None => break,
                }
            }
        }
    }

    #[inline(always)]
    pub(super) fn push_frame(&mut self, awaiting: Awaiting, tag: u8, data: u32, offset: usize) -> Parsed<()> {
        if self.frames.len() >= limits::NESTING {
            return Err(too_deep(offset));
        }
        self.frames.push(Frame { awaiting, tag, data, base: self.stack.len() as u32, offset: offset as u32 });
        Ok(())
    }

    #[inline(always)]
    fn leaf(&mut self) -> Parsed<Id> {
        let offset = self.lexer.offset();
        let atom = self.atom_here()?;
        let meaning = &self.names[atom];
        if meaning.binding <= Binding::Bound && meaning.term != Id::NONE {
            return Ok(meaning.term);
        }
        let mut node = self.resolve_constant(atom, *meaning, offset)?;
        if self.pool.kind(node) == Kind::Constructor && self.pool.domain(node).len() == 0 {
            node = self.instantiate(node, self.stack.len(), offset)?;
        }
        self.locate(offset);
        Ok(node)
    }

    /// Reads `(` and the head after it. Returns the term if that was all of it.
    #[inline(always)]
    fn open(&mut self) -> Parsed<Option<Id>> {
        let offset = self.lexer.offset();
        self.lexer.advance(1);
        if self.lexer.peek() == Some(b'(') {
            return self.open_compound_head(offset).map(|()| None);
        }
        let atom = self.atom_here()?;
        let meaning = &self.names[atom];
        match meaning.binding {
            Binding::Free if meaning.tag != 0 => self.push_frame(Awaiting::Operands, meaning.tag, atom.0, offset)?,
            Binding::Bound if meaning.class != Class::Builtin => self.open_application(meaning.term, offset)?,
            _ => return self.open_special(atom, *meaning, offset),
        }
        Ok(None)
    }

    #[inline]
    pub(super) fn open_application(&mut self, function: Id, offset: usize) -> Parsed<()> {
        self.push_frame(Awaiting::Arguments, 0, 0, offset)?;
        self.stack.push(function);
        Ok(())
    }

    #[inline(never)]
    fn open_special(&mut self, atom: AtomId, meaning: Meaning, offset: usize) -> Parsed<Option<Id>> {
        match meaning.class {
            Class::Underscore => {
                let (node, _) = self.indexed_identifier(false, offset)?;
                self.locate(offset);
                return Ok(Some(node));
            }
            Class::As => {
                let (node, _) = self.qualified_identifier(false, offset)?;
                self.locate(offset);
                return Ok(Some(node));
            }
            Class::Let => self.open_let(offset)?,
            Class::Forall => self.open_binder(Awaiting::ForallBody, offset)?,
            Class::Exists => self.open_binder(Awaiting::ExistsBody, offset)?,
            Class::Lambda if !self.names.is_declared(atom) => self.open_binder(Awaiting::LambdaBody, offset)?,
            Class::Match => self.push_frame(Awaiting::Scrutinee, 0, 0, offset)?,
            Class::Bang => self.push_frame(Awaiting::Annotated, 0, 0, offset)?,
            _ if meaning.binding <= Binding::Overloaded && self.pool.atoms.text(atom) == b"root-obj" => {
                return self.algebraic_number(atom, offset).map(Some);
            }
            _ if meaning.binding == Binding::Overloaded => {
                self.push_frame(Awaiting::OverloadedArguments, 0, atom.0, offset)?
            }
            Class::Literal | Class::Keyword | Class::Negative if meaning.binding == Binding::Free => {
                return Err(Fault::new(offset + 1, format!("`{}` is not a function", self.name_of(atom))));
            }
            _ if meaning.binding == Binding::Watched && self.is_fixed_by_arguments(meaning.term) => {
                self.open_application(meaning.term, offset)?
            }
            _ => {
                if meaning.binding == Binding::Free {
                    self.refuse_binder(atom, offset)?;
                }
                let function = self.resolve_constant(atom, meaning, offset + 1)?;
                if meaning.class == Class::Builtin && meaning.binding != Binding::Free {
                    self.check_hiding_function(atom, function, offset)?;
                }
                self.open_resolved(function, offset)?;
            }
        }
        Ok(None)
    }

    /// Opens the application of whatever an identifier resolved to.
    fn open_resolved(&mut self, function: Id, offset: usize) -> Parsed<()> {
        match self.pool.head(function) {
            Head { kind: Kind::Text, tag, data } => self.push_frame(Awaiting::Operands, tag, data, offset),
            _ => self.open_application(function, offset),
        }
    }

    #[inline(never)]
    fn open_compound_head(&mut self, offset: usize) -> Parsed<()> {
        let before = self.lexer;
        self.lexer.advance(1);
        let class = if self.lexer.peek() == Some(b'(') { Class::Symbol } else { self.atom()?.1.class };
        let (function, doubt) = match class {
            Class::Underscore => self.indexed_identifier(true, before.offset())?,
            Class::As => self.qualified_identifier(true, before.offset())?,
            _ => {
                // Only higher-order scripts apply terms. Elsewhere this is the variable list of a
                // binder that we do not know, and reading it as a term would be unsound.
                if class != Class::Lambda
                    && self.session.logic.is_some_and(|(_, logic)| logic.is_some_and(|logic| !logic.higher_order))
                {
                    return Err(Fault::new(
                        offset,
                        "expected a function after `(`; if this lists the variables of a solver's own binder, that is not supported",
                    ));
                }
                self.lexer = before;
                return self.push_frame(Awaiting::Function, 0, 0, offset);
            }
        };
        let (awaiting, atom) = match doubt {
            Doubt::None => return self.open_resolved(function, offset),
            Doubt::WhichOverload(atom) => {
                return self.push_frame(Awaiting::OverloadedArguments, INDEXED, atom.0, offset);
            }
            Doubt::UnlessDeclared(atom) => (Awaiting::ContestedArguments, atom),
            Doubt::IfArgumentsFit(atom) => (Awaiting::FittingArguments, atom),
        };
        self.push_frame(awaiting, 0, atom.0, offset)?;
        self.stack.push(function);
        Ok(())
    }

    #[inline(always)]
    fn close(&mut self) -> Parsed<Id> {
        let Some(frame) = self.frames.pop_if(|frame| frame.awaiting <= Awaiting::Triggers) else {
            return Err(self.lexer.unexpected("a term"));
        };
        self.lexer.advance(1);
        let base = frame.base as usize;
        let node = match frame.awaiting {
            Awaiting::Operands => self.operator(frame.tag, AtomId(frame.data), base, frame.offset as usize)?,
            Awaiting::Arguments => self.application(base, frame.offset as usize)?,
            Awaiting::Triggers => self.build(Head::plain(Kind::List), Order::Fixed, base),
            _ => self.doubtful_application(frame)?,
        };
        self.locate(frame.offset as usize);
        Ok(node)
    }

    /// Applies an operator to the stack from `base` on.
    #[inline(always)]
    pub(super) fn operator(&mut self, tag: u8, atom: AtomId, base: usize, offset: usize) -> Parsed<Id> {
        // With their count known, the operands stay in registers.
        let node = match self.stack[base..] {
            [a, b] if tag != ops::MAP_APPLY => self.operator_of(tag, atom, &mut [a, b]),
            [a] => self.operator_of(tag, atom, &mut [a]),
            _ => return self.any_operator(tag, atom, base, offset),
        };
        self.stack.truncate(base);
        Ok(node)
    }

    #[inline(never)]
    fn any_operator(&mut self, tag: u8, atom: AtomId, base: usize, offset: usize) -> Parsed<Id> {
        match self.stack[base..] {
            [] => return Err(self.without_arguments(atom, offset)),
            [first, _, ..]
                if tag == ops::MAP_APPLY && self.normalizes() && self.pool.kind(first).is_compound_term() =>
            {
                return self.application(base, offset);
            }
            _ => {}
        }
        let mut stack = std::mem::take(&mut self.stack);
        let node = self.operator_of(tag, atom, &mut stack[base..]);
        stack.truncate(base);
        self.stack = stack;
        Ok(node)
    }

    #[inline(always)]
    fn operator_of(&mut self, mut tag: u8, mut atom: AtomId, operands: &mut [Id]) -> Id {
        let notation = ops::notation(tag);
        let order = notation.order(operands.len());
        if self.normalizes() {
            let is_reversed = notation.preferred != tag;
            tag = notation.preferred;
            match (order, &mut *operands) {
                (_, [a, b]) => {
                    let swaps = is_reversed | (order == Order::Free) & (a > b);
                    (*a, *b) = std::hint::select_unpredictable(swaps, (*b, *a), (*a, *b));
                }
                (_, [_]) => {}
                (Order::Free, operands) => operands.sort_unstable(),
                (Order::FreeAfterFirst, operands) => operands[1..].sort_unstable(),
                (Order::Fixed, operands) if is_reversed => operands.reverse(),
                _ => {}
            }
        }
        if notation.has_one_name {
            atom = self.operator_atom(tag);
        }
        let head = Head { kind: Kind::Operator, tag, data: atom.0 };
        self.reading.node(self.pool, head, order, operands)
    }

    #[cold]
    fn without_arguments(&self, atom: AtomId, offset: usize) -> Fault {
        Fault::new(offset, format!("`{}` is applied to no arguments", self.name_of(atom)))
    }

    /// Applies the function at `base` to the rest of the stack.
    #[inline]
    pub(super) fn application(&mut self, base: usize, offset: usize) -> Parsed<Id> {
        let function = self.stack[base];
        let given = self.stack.len() - base - 1;
        let kind = self.pool.kind(function);
        if given == 0 {
            return Err(Fault::new(offset, "this application has no arguments"));
        }
        if kind.is_function() {
            if self.pool.domain(function).len() != given {
                self.check_higher_order_arity(function, given, offset)?;
                self.check_select(offset)?;
            } else if kind == Kind::Constructor && self.pool.kind(self.pool.range(function)) == Kind::SortApply {
                self.stack[base] = self.instantiate(function, base + 1, offset)?;
            }
        } else if kind != Kind::Identifier {
            self.check_select(offset)?;
        }
        if matches!(kind, Kind::Text | Kind::Literal) {
            // In front of its arguments, such a word would read back as an operator.
            let atom = self.operator_atom(ops::MAP_APPLY);
            return Ok(self.build(
                Head { kind: Kind::Operator, tag: ops::MAP_APPLY, data: atom.0 },
                Order::Fixed,
                base,
            ));
        }
        Ok(self.build(Head::plain(Kind::Apply), Order::Fixed, base))
    }

    /// z3 applies a term by calling whatever has the name `select`.
    #[cold]
    fn check_select(&mut self, offset: usize) -> Parsed<()> {
        if self.meaning_of_text(b"select").1.binding == Binding::Free {
            return Ok(());
        }
        Err(Fault::new(offset, "z3 takes this application for a call of the script's own `select`"))
    }

    #[cold]
    fn check_higher_order_arity(&mut self, function: Id, given: usize, offset: usize) -> Parsed<()> {
        let wanted = self.pool.domain(function).len();
        let range = self.pool.range(function);
        let is_higher_order = self.session.logic.is_none_or(|(_, logic)| logic.is_none_or(|logic| logic.higher_order));
        let returns_function =
            self.pool.is_builtin(range, BuiltinSort::Map) || self.pool.is_builtin(range, BuiltinSort::Array);
        if if given < wanted { is_higher_order } else { returns_function } {
            self.script.has_partial_applications |= given < wanted;
            self.current.mentions_parameter |= self.names.polymorphic.contains(&function);
            return Ok(());
        }
        let name = self.name_of(self.pool.head(function).atom());
        Err(Fault::new(offset, format!("`{name}` takes {wanted} arguments, not {given}")))
    }

    /// Hands a term to the innermost frame. Returns that frame's own term if it is now complete.
    #[inline(never)]
    fn resume(&mut self, value: Id) -> Parsed<Option<Id>> {
        let Some(frame) = self.frames.pop() else { return Ok(Some(value)) };
        let finished = match frame.awaiting {
            Awaiting::Function => self.open_application(value, frame.offset as usize).map(|()| None),
            Awaiting::LetValue => self.after_let_value(frame, value).map(|()| None),
            Awaiting::Scrutinee => self.after_scrutinee(frame, value).map(|()| None),
            Awaiting::CaseBody => self.after_case_body(frame, value),
            Awaiting::Annotated | Awaiting::AttributeValue => self.continue_annotation(frame, value),
            _ => self.after_body(frame, value).map(Some),
        }?;
        self.locate(frame.offset as usize);
        Ok(finished)
    }
}

#[cold]
pub(super) fn too_deep(offset: usize) -> Fault {
    Fault::new(offset, format!("nesting is deeper than the limit of {}", limits::NESTING))
}
