//! Patterns over types.

use std::fmt;

use super::glob::Glob;
use crate::error::{Result, SyntaxError};

/// `java.util.Map.Entry`, `java.util.Collection+`, `shop..*`, `String`, `int[]` or `*`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TypePattern {
    text: String,
    element: Element,
    subtypes: bool,
    dimensions: usize,
}

#[derive(Clone, Debug, PartialEq, Eq)]
enum Element {
    Any,
    /// By its letter in descriptors.
    Primitive(u8),
    Class(Glob),
    /// A name without a package, which may be one of `java.lang`.
    Unqualified(Glob),
}

const PRIMITIVES: [(&str, u8); 8] = [
    ("boolean", b'Z'),
    ("byte", b'B'),
    ("char", b'C'),
    ("short", b'S'),
    ("int", b'I'),
    ("long", b'J'),
    ("float", b'F'),
    ("double", b'D'),
];

impl TypePattern {
    pub fn parse(text: &str) -> Result<TypePattern> {
        let indent = text.len() - text.trim_start().len();
        let text = text.trim();
        let mut name = text.strip_suffix("...").unwrap_or(text);
        let mut dimensions = usize::from(name.len() < text.len());
        while let Some(element) = name.trim_end().strip_suffix("[]") {
            name = element;
            dimensions += 1;
        }
        let subtypes = name.trim_end().ends_with('+');
        let name = name.trim_end().strip_suffix('+').unwrap_or(name).trim_end();

        let element = if name == "*" {
            Element::Any
        } else if let Some(&(_, letter)) = PRIMITIVES.iter().find(|(word, _)| *word == name) {
            Element::Primitive(letter)
        } else {
            let glob = Glob::parse(name).map_err(|fault| fault.shifted(indent))?;
            if glob.is_literal() && name.starts_with(char::is_uppercase) {
                Element::Unqualified(glob)
            } else {
                Element::Class(glob)
            }
        };
        Ok(TypePattern { text: text.to_owned(), element, subtypes, dimensions })
    }

    /// Whether the pattern names this very class, such as `java/util/Map$Entry` or `[I`. Its
    /// supertypes are the caller's to try, if the pattern [includes subtypes](Self::includes_subtypes).
    #[inline]
    pub fn matches(&self, internal_name: &str) -> bool {
        if internal_name.starts_with('[') {
            return self.matches_descriptor(internal_name, &mut |_, _| false);
        }
        self.dimensions == 0 && self.matches_element(internal_name)
    }

    /// As it was written, without a `+`.
    pub fn name(&self) -> &str {
        self.text.trim_end_matches('+')
    }

    /// Whether the pattern ends in `+`.
    pub fn includes_subtypes(&self) -> bool {
        self.subtypes
    }

    /// Whether the pattern names this class, a class around it or, without wildcards, a package
    /// above it. This is how `include` and `exclude` read a pattern.
    pub fn encloses(&self, internal_name: &str) -> bool {
        let is_package = matches!(&self.element, Element::Class(glob) if glob.is_literal());
        self.matches(internal_name)
            || internal_name
                .match_indices(|c| c == '$' || (c == '/' && is_package))
                .any(|(end, _)| self.matches(&internal_name[..end]))
    }

    /// Like [`parse`](Self::parse), where only a class makes sense.
    pub(crate) fn parse_class(text: &str) -> Result<TypePattern> {
        let pattern = TypePattern::parse(text)?;
        if pattern.dimensions > 0 || matches!(pattern.element, Element::Primitive(_)) {
            return Err(SyntaxError::new(0..text.len(), format!("`{pattern}` is not a class")));
        }
        Ok(pattern)
    }

    /// Whether the pattern begins with a name, not with a wildcard.
    pub fn is_anchored(&self) -> bool {
        matches!(&self.element, Element::Class(glob) | Element::Unqualified(glob) if glob.has_prefix())
    }

    /// False if the pattern plainly encloses no class whose internal name begins like this.
    pub(super) fn may_start_with(&self, start: &str) -> bool {
        !matches!(&self.element, Element::Class(glob) if !glob.may_start_with(start))
    }

    /// Matches one field descriptor, such as `I` or `[Ljava/lang/String;`.
    pub(super) fn matches_descriptor(
        &self,
        descriptor: &str,
        is_subtype: &mut impl FnMut(&str, &TypePattern) -> bool,
    ) -> bool {
        let element = descriptor.trim_start_matches('[');
        let dimensions = descriptor.len() - element.len();
        let takes_objects = || self.subtypes && self.matches_element("java/lang/Object");
        if dimensions != self.dimensions {
            return dimensions > self.dimensions
                && (self.element == Element::Any || takes_objects());
        }
        match (&self.element, element.strip_prefix('L').and_then(|rest| rest.strip_suffix(';'))) {
            (Element::Any, _) => true,
            (Element::Primitive(letter), _) => element.as_bytes() == [*letter],
            (_, None) => false,
            (_, Some(class)) => {
                self.matches_element(class)
                    || takes_objects()
                    || (self.subtypes && is_subtype(class, &self.element_pattern()))
            }
        }
    }

    /// The pattern without its array brackets. Only `T+[]` has to be copied for that.
    fn element_pattern(&self) -> std::borrow::Cow<'_, TypePattern> {
        match self.dimensions {
            0 => std::borrow::Cow::Borrowed(self),
            _ => std::borrow::Cow::Owned(TypePattern { dimensions: 0, ..self.clone() }),
        }
    }

    #[inline]
    fn matches_element(&self, class: &str) -> bool {
        match &self.element {
            Element::Any => true,
            Element::Primitive(_) => false,
            Element::Class(glob) => glob.matches(class),
            Element::Unqualified(glob) => {
                glob.matches(class.strip_prefix("java/lang/").unwrap_or(class))
            }
        }
    }
}

impl fmt::Display for TypePattern {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}
