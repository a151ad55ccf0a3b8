//! TOML values that know where they are, so that every fault can point at its place.

use std::ops::Range;

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use crate::error::{Result, SyntaxError};

/// A value, with the key that it stands under.
#[derive(Clone, Copy)]
pub(crate) struct Node<'a> {
    source: &'a str,
    pub key: &'a str,
    key_span: (usize, usize),
    value: &'a Spanned<DeValue<'a>>,
}

/// A table's entries, in the order in which they were written.
pub(crate) struct Table<'a>(pub Vec<Node<'a>>);

impl<'a> Table<'a> {
    pub fn new(source: &'a str, table: &'a DeTable<'a>) -> Table<'a> {
        let node = |(key, value): (&'a Spanned<std::borrow::Cow<'a, str>>, _)| {
            let key_span = (key.span().start, key.span().end);
            Node { source, key: key.get_ref(), key_span, value }
        };
        let mut entries: Vec<_> = table.iter().map(node).collect();
        entries.sort_by_key(|entry| entry.key_span);
        Table(entries)
    }

    pub fn get(&self, key: &str) -> Option<Node<'a>> {
        self.0.iter().find(|entry| entry.key == key).copied()
    }

    /// A boolean that is false when left out.
    pub fn flag(&self, key: &str) -> Result<bool> {
        self.get(key).map_or(Ok(false), Node::bool)
    }

    /// The items of a list that is empty when left out.
    pub fn items(&self, key: &str) -> Vec<Node<'a>> {
        self.get(key).map(Node::items).unwrap_or_default()
    }

    pub fn allow_only(&self, keys: &[&str]) -> Result<()> {
        let Some(entry) = self.0.iter().find(|entry| !keys.contains(&entry.key)) else {
            return Ok(());
        };
        let fault = SyntaxError::unknown(entry.key_span(), "key", entry.key, keys);
        Err(match super::KEYS.contains(&entry.key) {
            true => {
                fault.help(format!("`{}` belongs above the first `[table]` of the file", entry.key))
            }
            false => fault,
        })
    }
}

impl<'a> Node<'a> {
    pub fn span(self) -> Range<usize> {
        self.value.span()
    }

    pub fn key_span(self) -> Range<usize> {
        self.key_span.0..self.key_span.1
    }

    pub fn fault(self, cause: impl Into<String>) -> SyntaxError {
        SyntaxError::new(self.span(), cause)
    }

    pub fn key_fault(self, cause: impl Into<String>) -> SyntaxError {
        SyntaxError::new(self.key_span(), cause)
    }

    pub fn is_table(self) -> bool {
        matches!(self.value.get_ref(), DeValue::Table(_))
    }

    pub fn is_list(self) -> bool {
        matches!(self.value.get_ref(), DeValue::Array(_))
    }

    pub fn str(self) -> Result<&'a str> {
        match self.value.get_ref() {
            DeValue::String(text) => Ok(text),
            _ => Err(self.mistyped("a string")),
        }
    }

    pub fn bool(self) -> Result<bool> {
        match self.value.get_ref() {
            DeValue::Boolean(value) => Ok(*value),
            _ => Err(self.mistyped("`true` or `false`")),
        }
    }

    pub fn integer(self) -> Result<i64> {
        match self.value.get_ref() {
            DeValue::Integer(value) => i64::from_str_radix(value.as_str(), value.radix())
                .map_err(|_| self.fault("this number is too large")),
            _ => Err(self.mistyped("a whole number")),
        }
    }

    pub fn table(self) -> Result<Table<'a>> {
        match self.value.get_ref() {
            DeValue::Table(table) => Ok(Table::new(self.source, table)),
            _ => Err(self.mistyped("a table")),
        }
    }

    /// A list's items. Any other value counts as a list of one.
    pub fn items(self) -> Vec<Node<'a>> {
        match self.value.get_ref() {
            DeValue::Array(items) => items.iter().map(|value| Node { value, ..self }).collect(),
            _ => vec![self],
        }
    }

    /// Parses a string's content, and moves a fault's span from the content into the file.
    pub fn parse<T>(self, parse: impl FnOnce(&'a str) -> Result<T>) -> Result<T> {
        let content = self.str()?;
        parse(content).map_err(|fault| {
            let written = self.source.get(self.span()).unwrap_or_default();
            let quotes =
                if written.starts_with("\"\"\"") || written.starts_with("'''") { 3 } else { 1 };
            let inside = written.get(..written.len().saturating_sub(quotes));
            match inside.and_then(|inside| inside.strip_suffix(content)) {
                Some(opening) => fault.shifted(self.span().start + opening.len()),
                // Escapes make the offsets differ.
                None => SyntaxError { span: self.span(), ..fault },
            }
        })
    }

    /// The index of this string among the `known` names.
    pub fn one_of<S: AsRef<str>>(self, what: &str, known: &[S]) -> Result<usize> {
        let name = self.str()?;
        let index = known.iter().position(|known| known.as_ref() == name);
        index.ok_or_else(|| SyntaxError::unknown(self.span(), what, name, known))
    }

    fn mistyped(self, wanted: &str) -> SyntaxError {
        let found = match self.value.get_ref() {
            DeValue::String(_) => "a string",
            DeValue::Integer(_) | DeValue::Float(_) => "a number",
            DeValue::Boolean(_) => "a boolean",
            DeValue::Datetime(_) => "a date",
            DeValue::Array(_) => "a list",
            DeValue::Table(_) => "a table",
        };
        self.fault(format!("`{}` takes {wanted}, not {found}", self.key))
    }
}
