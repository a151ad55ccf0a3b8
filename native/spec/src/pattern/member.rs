//! Patterns over methods, constructors and fields.

use std::fmt;

use super::TypePattern;
use super::glob::Glob;
use crate::error::{Result, SyntaxError};

/// `java.util.Collection+.add*(..)` or `shop.Cart.new(String, int)`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct MethodPattern {
    text: String,
    owner: TypePattern,
    /// `None` for a constructor.
    name: Option<Glob>,
    parameters: Vec<Parameter>,
}

/// `shop.Cart.total` or `shop..*.count*`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FieldPattern {
    text: String,
    owner: TypePattern,
    name: Glob,
}

#[derive(Clone, Debug, PartialEq, Eq)]
enum Parameter {
    One(TypePattern),
    /// `..`
    AnyNumber,
}

impl MethodPattern {
    pub fn parse(text: &str) -> Result<MethodPattern> {
        let text = text.trim_end();
        let Some((member, list)) = text.split_once('(') else {
            return Err(SyntaxError::new(0..text.len(), "a method pattern needs its parameters")
                .help(format!("`{text}(..)` matches any parameters")));
        };
        let Some(list) = list.strip_suffix(')') else {
            return Err(SyntaxError::new(member.len()..text.len(), "a method pattern ends in `)`"));
        };
        let (owner, name) = parse_member(member)?;
        let name = (!name.is_literal() || !name.matches("new")).then_some(name);

        let mut parameters = Vec::new();
        let mut offset = member.len() + 1;
        for parameter in list.split(',').filter(|_| !list.trim().is_empty()) {
            parameters.push(match parameter.trim() {
                ".." => Parameter::AnyNumber,
                _ => Parameter::One(TypePattern::parse(parameter).map_err(|e| e.shifted(offset))?),
            });
            offset += parameter.len() + 1;
        }
        Ok(MethodPattern { text: text.trim().to_owned(), owner, name, parameters })
    }

    pub fn owner(&self) -> &TypePattern {
        &self.owner
    }

    pub fn is_constructor(&self) -> bool {
        self.name.is_none()
    }

    /// The one name that the pattern matches, unless it has a wildcard.
    pub fn only_name(&self) -> Option<&str> {
        self.name.as_ref().map_or(Some("<init>"), Glob::literal)
    }

    /// The type of a parameter, unless `..` leaves it open.
    pub fn parameter(&self, index: usize) -> Option<&TypePattern> {
        let leading = self.parameters.iter().map_while(|parameter| match parameter {
            Parameter::One(pattern) => Some(pattern),
            Parameter::AnyNumber => None,
        });
        leading.into_iter().nth(index)
    }

    /// Only `new` matches `<init>`, and nothing matches `<clinit>`.
    #[inline]
    pub fn matches_name(&self, name: &str) -> bool {
        match &self.name {
            Some(glob) => glob.matches(name) && !name.starts_with('<'),
            None => name == "<init>",
        }
    }

    /// Matches a method descriptor, such as `(ILjava/lang/String;)V`. For a parameter written `T+`,
    /// `is_subtype(class, pattern)` is asked whether the pattern matches a supertype of the class.
    pub fn matches_parameters(
        &self,
        descriptor: &str,
        mut is_subtype: impl FnMut(&str, &TypePattern) -> bool,
    ) -> bool {
        let Some(mut actual) = descriptor.strip_prefix('(') else { return false };
        let mut wanted = &self.parameters[..];
        // Where to go on if the latest `..` has to take one more parameter.
        let mut retry = None;
        loop {
            match (wanted, split_parameter(actual)) {
                ([], None) | ([Parameter::AnyNumber], _) => return true,
                ([Parameter::AnyNumber, rest @ ..], _) => {
                    wanted = rest;
                    retry = Some((rest, actual));
                }
                ([Parameter::One(pattern), rest @ ..], Some((first, others)))
                    if pattern.matches_descriptor(first, &mut is_subtype) =>
                {
                    (wanted, actual) = (rest, others);
                }
                _ => {
                    retry = retry.and_then(|(rest, from)| Some((rest, split_parameter(from)?.1)));
                    let Some(resumed) = retry else { return false };
                    (wanted, actual) = resumed;
                }
            }
        }
    }

    /// The number of parameters, unless `..` leaves it open.
    pub fn arity(&self) -> Option<usize> {
        (!self.parameters.contains(&Parameter::AnyNumber)).then_some(self.parameters.len())
    }
}

impl FieldPattern {
    pub fn parse(text: &str) -> Result<FieldPattern> {
        if let Some(open) = text.find('(') {
            return Err(SyntaxError::new(open..text.len(), "a field has no parameters")
                .help("methods are matched by `call` and `execution`"));
        }
        let (owner, name) = parse_member(text)?;
        Ok(FieldPattern { text: text.trim().to_owned(), owner, name })
    }

    pub fn owner(&self) -> &TypePattern {
        &self.owner
    }

    #[inline]
    pub fn matches_name(&self, name: &str) -> bool {
        self.name.matches(name)
    }
}

impl fmt::Display for MethodPattern {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

impl fmt::Display for FieldPattern {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

/// Parses `Owner.name`. As in AspectJ, `name` alone is `*.name`, and `shop..name` is `shop..*.name`.
fn parse_member(text: &str) -> Result<(TypePattern, Glob)> {
    let text = text.trim_end();
    if let Some((front, member)) = text.trim_start().rsplit_once(' ') {
        let indent = text.len() - text.trim_start().len();
        let cause = "a pattern has no modifiers and no return type";
        return Err(SyntaxError::new(indent..indent + front.len(), cause)
            .help(format!("begin it at `{member}`")));
    }
    let (owner, name) = text.rsplit_once('.').unwrap_or(("*", text.trim_start()));
    let owner = match owner.ends_with('.') {
        true => TypePattern::parse_class(&format!("{owner}.*"))?,
        false => TypePattern::parse_class(owner)?,
    };
    Ok((owner, Glob::parse(name).map_err(|fault| fault.shifted(text.len() - name.len()))?))
}

/// Splits the first field descriptor off what is left of a parameter list.
fn split_parameter(list: &str) -> Option<(&str, &str)> {
    let element = list.bytes().position(|byte| byte != b'[')?;
    match list.as_bytes()[element] {
        b')' => None,
        b'L' => list.split_at_checked(list.find(';')? + 1),
        _ => list.split_at_checked(element + 1),
    }
}
