//! The cursor that the parsers of guards, regular expressions, formulas and patterns share.

use std::ops::Range;

use crate::error::{Result, SyntaxError};

/// The deepest nesting in a guard or a property.
pub const MAX_DEPTH: usize = 128;

#[derive(Clone)]
pub(crate) struct Tokens<'a> {
    text: &'a str,
    /// Always at a token or at the end, never at white space.
    at: usize,
    depth: usize,
}

impl<'a> Tokens<'a> {
    pub fn new(text: &'a str) -> Tokens<'a> {
        Tokens { text, at: text.len() - text.trim_start().len(), depth: 0 }
    }

    pub fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    /// Consumes `length` bytes, and returns them with their span.
    pub fn take(&mut self, length: usize) -> (&'a str, Range<usize>) {
        let span = self.at..self.at + length;
        self.at = self.text.len() - self.text[span.end..].trim_start().len();
        (&self.text[span.clone()], span)
    }

    /// The name that comes next, or nothing. It may hold hyphens, but not that of `->`.
    pub fn word(&self) -> &'a str {
        let rest = self.rest();
        let ends = |&(at, c): &(usize, char)| match c {
            '-' => at == 0 || rest[at..].starts_with("->"),
            _ => !c.is_alphanumeric() && c != '_' && c != '$',
        };
        &rest[..rest.char_indices().find(ends).map_or(rest.len(), |(at, _)| at)]
    }

    /// Consumes a symbol or a whole word, if it comes next.
    pub fn eat(&mut self, token: &str) -> bool {
        let found = match token.starts_with(char::is_alphabetic) {
            true => self.word() == token,
            false => self.rest().starts_with(token),
        };
        if found {
            self.take(token.len());
        }
        found
    }

    pub fn eat_any(&mut self, tokens: &[&str]) -> bool {
        tokens.iter().any(|token| self.eat(token))
    }

    pub fn expect(&mut self, token: &str) -> Result<()> {
        if self.eat(token) { Ok(()) } else { Err(self.expected(&format!("`{token}`"))) }
    }

    /// Requires the end of the text; `otherwise` is what else could have come.
    pub fn finish(&self, otherwise: &str) -> Result<()> {
        if self.rest().is_empty() { Ok(()) } else { Err(self.expected(otherwise)) }
    }

    pub fn expected(&self, what: &str) -> SyntaxError {
        let found = match &self.text[self.next_span()] {
            "" => "the end".to_owned(),
            token => format!("`{token}`"),
        };
        SyntaxError::new(self.next_span(), format!("expected {what}, found {found}"))
    }

    /// Runs a parser one level deeper, so that no text can overflow the stack.
    pub fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.depth == MAX_DEPTH {
            let cause = format!("this is nested more than {MAX_DEPTH} levels deep");
            return Err(SyntaxError::new(self.next_span(), cause));
        }
        self.depth += 1;
        let parsed = parse(self);
        self.depth -= 1;
        parsed
    }

    fn next_span(&self) -> Range<usize> {
        let symbol = self.rest().chars().next().map_or(0, char::len_utf8);
        self.at..self.at + self.word().len().max(symbol)
    }
}
