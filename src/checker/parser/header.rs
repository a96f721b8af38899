//! The commands that set a version, a logic or an option.

use rustc_hash::FxHashMap;

use super::Parser;
use crate::checker::literals::Word;
use crate::checker::settings::{self, Effect, Logic};
use crate::checker::table::{Head, Node};
use crate::checker::tokens::Token;
use crate::checker::{Understood, quoted};

#[derive(Default)]
pub struct Settings<'a> {
    pub logic: Option<(&'a [u8], Logic)>,
    /// The literals read under this logic.
    pub literals: FxHashMap<&'a [u8], Node>,
    /// The settings that are not harmless: the last one, with those before it.
    pub choices: Option<Node>,
    pub unknown: Option<String>,
    /// Since the last `reset`, something was declared, asserted, pushed or asked.
    pub has_started: bool,
    pub declarations_are_global: bool,
    pub is_before_2_6: bool,
    /// A name in scope was declared that matters even where it is not used as declared.
    pub has_lasting_declaration: bool,
}

impl Parser<'_> {
    pub(super) fn set_info(&mut self) -> Understood<()> {
        if self.tokens.word()? != b":smt-lib-version" {
            return self.tokens.skip_rest();
        }
        let is_before_2_6 = match self.tokens.next()? {
            Token::Word(version) | Token::Barred(version) | Token::Text(version) => settings::is_before_2_6(version),
            _ => None,
        };
        let is_before_2_6 = is_before_2_6.ok_or("this version of the standard")?;
        if self.settings.has_started && is_before_2_6 != self.settings.is_before_2_6 {
            return Err("a change of version in the middle of the script".into());
        }
        self.settings.is_before_2_6 = is_before_2_6;
        Ok(())
    }

    pub(super) fn set_logic(&mut self) -> Understood<()> {
        let name = self.tokens.symbol()?;
        match self.settings.logic {
            Some((earlier, _)) if earlier == name => return Ok(()),
            Some(_) => return Err("a second logic".into()),
            None if self.settings.has_started => return Err("a logic that is set this late".into()),
            None => {}
        }
        let logic = settings::logic(name);
        self.settings.logic = Some((name, logic.unwrap_or_default()));
        self.settings.literals.clear();
        if logic.is_none() {
            self.settings.unknown.get_or_insert_with(|| format!("logic {}", quoted(name)));
            self.choose(b"logic", name);
        }
        Ok(())
    }

    pub(super) fn set_option(&mut self) -> Understood<()> {
        let keyword = self.tokens.word()?;
        let value = if self.tokens.is_at_close()? { &[] } else { self.tokens.skip()? };
        let is_global = self.settings.declarations_are_global;
        match (settings::option(keyword, value), value) {
            (Effect::Harmless, _) => {}
            (Effect::Reading, _) | (_, [b'(', ..]) => return Err(format!("the option {}", quoted(keyword))),
            (Effect::GlobalDeclarations, b"true") if is_global => {}
            (Effect::GlobalDeclarations, b"false") if !is_global => {}
            _ if self.settings.has_started => {
                return Err(format!("the option {} in the middle of the script", quoted(keyword)));
            }
            (Effect::GlobalDeclarations, b"true" | b"false") => self.settings.declarations_are_global = !is_global,
            (Effect::GlobalDeclarations, _) => return Err(format!("the value {}", quoted(value))),
            (Effect::Chooses, _) => self.choose(keyword, value),
            _ => {
                self.settings.unknown.get_or_insert_with(|| format!("option {}", quoted(keyword)));
                self.choose(keyword, value);
            }
        }
        Ok(())
    }

    pub(super) fn choose(&mut self, setting: &[u8], value: &[u8]) {
        let mut parts = [setting, value].map(|text| self.script.word(Word::Spelled(text.into()))).to_vec();
        parts.extend(self.settings.choices);
        self.settings.choices = Some(self.script.table.add(Head::List, &parts));
    }
}
