//! Terms, read with an explicit stack.

use super::Parser;
use super::identifiers::Identifier;
use super::scope::Global;
use crate::checker::literals::Word;
use crate::checker::table::{Binder, Head, Node};
use crate::checker::tokens::{Token, is_reserved};
use crate::checker::{Understood, quoted, settings};

/// What an open parenthesis waits for. A number is where its values start.
enum Frame<'a> {
    /// Without an identifier, the first value is the function.
    Argument(Option<Identifier<'a>>, usize),
    LetValue(usize),
    LetBody,
    /// The values are the variables.
    Body(Binder, usize),
    Annotated,
    Matched,
    /// The values are the matched term and the cases so far.
    Case(usize),
}

#[derive(Default)]
struct Stacks<'a> {
    frames: Vec<Frame<'a>>,
    values: Vec<Node>,
    /// The names of the `let` values that are being read.
    names: Vec<&'a [u8]>,
}

impl<'a> Parser<'a> {
    pub(super) fn term(&mut self) -> Understood<Node> {
        let mut stacks = Stacks::default();
        loop {
            let mut finished = self.start_term(&mut stacks)?;
            while let Some(term) = finished {
                let Some(frame) = stacks.frames.pop() else { return Ok(term) };
                finished = self.resume(frame, term, &mut stacks)?;
            }
        }
    }

    /// Returns the term if it has no other term in it.
    fn start_term(&mut self, stacks: &mut Stacks<'a>) -> Understood<Option<Node>> {
        if self.tokens.peek()? != Some(b'(') {
            return self.leaf().map(Some);
        }
        let (before, start) = (self.tokens, stacks.values.len());
        self.tokens.open()?;
        if self.tokens.peek()? == Some(b'(') {
            stacks.frames.push(Frame::Argument(self.compound_identifier()?, start));
            return Ok(None);
        }
        let after_opening = self.tokens;
        let frame = match self.tokens.next()? {
            Token::Word(b"_" | b"as") => {
                self.tokens = before;
                return self.compound_identifier()?.map(|identifier| self.apply(identifier, &mut [])).transpose();
            }
            Token::Word(b"let") => {
                self.tokens.open()?;
                self.let_name(start, stacks)?
            }
            Token::Word(b"forall") => self.binder(Binder::Forall, stacks)?,
            Token::Word(b"exists") => self.binder(Binder::Exists, stacks)?,
            Token::Word(b"lambda") if !self.scope.has(b"lambda") => self.binder(Binder::Lambda, stacks)?,
            Token::Word(b"match") => Frame::Matched,
            Token::Word(b"!") => Frame::Annotated,
            _ => {
                self.tokens = after_opening;
                Frame::Argument(Some(self.function_name()?), start)
            }
        };
        stacks.frames.push(frame);
        Ok(None)
    }

    fn function_name(&mut self) -> Understood<Identifier<'a>> {
        let name = self.tokens.symbol()?;
        let mut ahead = self.tokens;
        // z3 reads its own syntax after these, with or without bars or a declaration.
        let may_bind = matches!(name, b"lambda" | b"choice") && ahead.eat(b'(')? && ahead.eat(b'(')?;
        if may_bind || is_reserved(name) || name == b"root-obj" {
            return Err(format!("the construct {}", quoted(name)));
        }
        self.expect_known(name).map(|()| Identifier::plain(name))
    }

    /// Hands a term to its frame. Returns the frame's own term if that is now complete.
    fn resume(&mut self, frame: Frame<'a>, term: Node, stacks: &mut Stacks<'a>) -> Understood<Option<Node>> {
        let next = match frame {
            Frame::Argument(identifier, start) => {
                stacks.values.push(term);
                if self.tokens.eat(b')')? {
                    let application = match (identifier, &mut stacks.values[start..]) {
                        (Some(identifier), arguments) => self.apply(identifier, arguments)?,
                        (None, [function, arguments @ ..]) if !arguments.is_empty() => {
                            self.instance(*function, arguments)
                        }
                        (None, _) => return Err("an application without arguments".into()),
                    };
                    stacks.values.truncate(start);
                    return Ok(Some(application));
                }
                frame
            }
            Frame::LetValue(start) => {
                stacks.values.push(term);
                self.tokens.close()?;
                if self.tokens.eat(b')')? {
                    let names = stacks.names.drain(stacks.names.len() - (stacks.values.len() - start)..);
                    self.scope.open_block(names.zip(stacks.values.drain(start..)))?;
                    Frame::LetBody
                } else {
                    self.let_name(start, stacks)?
                }
            }
            Frame::LetBody => {
                self.scope.close_block();
                return self.tokens.close().map(|()| Some(term));
            }
            Frame::Body(binder, start) => {
                self.scope.close_binder();
                let node = self.script.table.apply(Head::Binder(binder), term, &stacks.values.split_off(start));
                let sort = match binder {
                    Binder::Forall | Binder::Exists => Some(self.script.name("Bool")),
                    Binder::Case => self.sort_of(term),
                    Binder::Lambda | Binder::Definition => None,
                };
                return self.tokens.close().map(|()| Some(self.typed(node, sort)));
            }
            Frame::Annotated => return self.attributes(term).map(Some),
            Frame::Matched => {
                stacks.values.push(term);
                self.tokens.open()?;
                self.case(stacks.values.len() - 1, stacks)?
            }
            Frame::Case(start) => {
                stacks.values.push(term);
                if self.tokens.eat(b')')? {
                    let parts = stacks.values.split_off(start);
                    let sort = self.common_sort(parts.iter().copied().skip(2).step_by(2));
                    let node = self.script.table.add(Head::Match, &parts);
                    return self.tokens.close().map(|()| Some(self.typed(node, sort)));
                }
                self.case(start, stacks)?
            }
        };
        stacks.frames.push(next);
        Ok(None)
    }

    fn let_name(&mut self, start: usize, stacks: &mut Stacks<'a>) -> Understood<Frame<'a>> {
        self.tokens.open()?;
        stacks.names.push(self.tokens.symbol()?);
        Ok(Frame::LetValue(start))
    }

    fn binder(&mut self, binder: Binder, stacks: &mut Stacks<'a>) -> Understood<Frame<'a>> {
        let (start, variables) = (stacks.values.len(), self.sorted_variables()?);
        stacks
            .values
            .extend(self.bind_variables(binder, variables.into_iter().map(|(name, sort)| (name, Some(sort))))?);
        Ok(Frame::Body(binder, start))
    }

    /// Reads up to the body of a case of the `match` whose values begin at `start`.
    fn case(&mut self, start: usize, stacks: &mut Stacks<'a>) -> Understood<Frame<'a>> {
        self.tokens.open()?;
        let (constructor, fields) = self.pattern(self.sort_of(stacks.values[start]))?;
        stacks.values.push(constructor.unwrap_or_else(|| self.script.name("_")));
        stacks.frames.push(Frame::Case(start));
        let frame = Frame::Body(Binder::Case, stacks.values.len());
        stacks.values.extend(self.bind_variables(Binder::Case, fields.into_iter())?);
        Ok(frame)
    }

    /// Makes a variable for each name, and opens their scope.
    pub(super) fn bind_variables(
        &mut self,
        binder: Binder,
        names: impl Iterator<Item = (&'a [u8], Option<Node>)>,
    ) -> Understood<Vec<Node>> {
        let is_quantifier = matches!(binder, Binder::Forall | Binder::Exists);
        let mut bindings = Vec::new();
        for (name, sort) in names {
            let count = &mut self.variables[usize::from(!is_quantifier)];
            let head = if is_quantifier { Head::Quantified(*count) } else { Head::Variable(*count) };
            *count += 1;
            // A pattern fixes the sorts of its variables, whether they are known here or not.
            let variable = self.script.table.add(head, sort.filter(|_| binder != Binder::Case).as_slice());
            bindings.push((name, self.typed(variable, sort)));
        }
        self.scope
            .open_binder(bindings.iter().copied().filter(|binding| binder != Binder::Case || binding.0 != b"_"))?;
        Ok(bindings.into_iter().map(|binding| binding.1).collect())
    }

    /// Reads the rest of `(! term attribute..)`.
    fn attributes(&mut self, mut term: Node) -> Understood<Node> {
        while !self.tokens.eat(b')')? {
            match self.tokens.word()? {
                b":named" => {
                    let name = self.tokens.symbol()?;
                    if self.scope.local(name).is_some() {
                        return Err(format!("the label {} has the name of a variable", quoted(name)));
                    }
                    self.declare(
                        name,
                        if self.scope.is_in_binder() { Global::InnerLabel } else { Global::Term(term) },
                    )?;
                }
                // z3 can take a term with such a label for an unknown function of it, so the label stays.
                keyword @ (b":lblpos" | b":lblneg") => {
                    let label =
                        [keyword, self.tokens.symbol()?].map(|text| self.script.word(Word::Spelled(text.into())));
                    let labelled = self.script.table.apply(Head::List, term, &label);
                    term = self.typed(labelled, self.sort_of(term));
                }
                keyword if !settings::is_harmless_attribute(keyword) => {
                    return Err(format!("the attribute {}", quoted(keyword)));
                }
                _ if matches!(self.tokens.peek()?, Some(b':' | b')')) => {}
                _ => drop(self.tokens.skip()?),
            }
        }
        Ok(term)
    }
}
