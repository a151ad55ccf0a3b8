//! The events that a property is written over.

use std::cell::Cell;

use heddle_core::property::EventType;

use crate::error::{Result, SyntaxError};
use crate::tokens::Tokens;

/// Bit `e` is set for event `e`.
pub(super) type EventSet = u64;

pub(crate) struct Alphabet<'a> {
    pub names: Vec<&'a str>,
    exit: Option<usize>,
    /// The events that the property has named so far.
    named: Cell<EventSet>,
}

/// How a run ends, in a spec that has an exit event.
#[derive(Clone, Copy)]
pub(super) struct Ending {
    pub exit: usize,
    /// Whether the property names the event, which makes it the last step of the word judged.
    pub is_step: bool,
}

impl<'a> Alphabet<'a> {
    pub fn new(events: &'a [EventType]) -> Alphabet<'a> {
        Alphabet {
            names: events.iter().map(|event| event.name.as_str()).collect(),
            exit: events.iter().position(|event| event.exit),
            named: Cell::new(0),
        }
    }

    pub fn len(&self) -> usize {
        self.names.len()
    }

    pub(super) fn has(&self, name: &str) -> bool {
        self.names.contains(&name)
    }

    /// To be asked once the property is parsed.
    pub(super) fn ending(&self) -> Option<Ending> {
        self.exit.map(|exit| Ending { exit, is_step: self.named.get() >> exit & 1 == 1 })
    }

    /// Parses an event's name, `[a b]` or `[^a b]`.
    pub(super) fn set(&self, tokens: &mut Tokens) -> Result<EventSet> {
        if !tokens.eat("[") {
            return self.event(tokens);
        }
        let negated = tokens.eat("^");
        let mut set = self.event(tokens)?;
        while !tokens.eat("]") {
            if !tokens.eat(",") && tokens.word().is_empty() {
                return Err(tokens.expected("an event or `]`"));
            }
            set |= self.event(tokens)?;
        }
        Ok(if negated { !set } else { set })
    }

    fn event(&self, tokens: &mut Tokens) -> Result<EventSet> {
        if tokens.word().is_empty() {
            return Err(tokens.expected("an event"));
        }
        let (name, span) = tokens.take(tokens.word().len());
        let index = self.names.iter().position(|&known| known == name);
        let set =
            1 << index.ok_or_else(|| SyntaxError::unknown(span, "event", name, &self.names))?;
        self.named.set(self.named.get() | set);
        Ok(set)
    }
}
