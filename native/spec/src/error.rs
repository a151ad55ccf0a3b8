//! Errors that point into a spec.

use std::fmt;
use std::ops::Range;

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};
use heddle_text::nearest;

/// Why a spec cannot be used. Displays as `file:line:column: cause`, an excerpt and a suggestion.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    file: String,
    cause: String,
    help: Option<String>,
    excerpt: Option<Box<Excerpt>>,
}

/// A fault in a piece of text: a pattern, a guard, a formula or a whole spec.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SyntaxError {
    /// Byte offsets into that text.
    pub span: Range<usize>,
    pub cause: String,
    pub help: Option<String>,
}

/// The line on which a fault begins.
#[derive(Clone, Debug, PartialEq, Eq)]
struct Excerpt {
    line: usize,
    column: usize,
    text: String,
    span: Range<usize>,
}

pub(crate) type Result<T, E = SyntaxError> = std::result::Result<T, E>;

impl Error {
    /// The line of the fault, from 1, if it has one.
    pub fn line(&self) -> Option<usize> {
        self.excerpt.as_ref().map(|excerpt| excerpt.line)
    }

    pub(crate) fn about(file: impl fmt::Display, cause: impl Into<String>) -> Error {
        Error { file: file.to_string(), cause: cause.into(), help: None, excerpt: None }
    }

    pub(crate) fn within(file: &str, source: &str, fault: SyntaxError) -> Error {
        let excerpt = Some(Box::new(Excerpt::new(source, fault.span)));
        Error { file: file.to_owned(), cause: fault.cause, help: fault.help, excerpt }
    }

    pub(crate) fn help(self, help: impl Into<String>) -> Error {
        Error { help: Some(help.into()), ..self }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let place = self.excerpt.as_ref().map(|at| format!(":{}:{}", at.line, at.column));
        let title = format!("{}{}: {}", self.file, place.unwrap_or_default(), self.cause);
        let snippet = self.excerpt.as_ref().map(|excerpt| {
            let mark = AnnotationKind::Primary.span(excerpt.span.clone());
            Snippet::source(&excerpt.text).line_start(excerpt.line).annotation(mark)
        });
        let help = self.help.as_deref().map(|help| Level::HELP.message(printable(help)));
        let title = Level::ERROR.no_name().primary_title(printable(&title));
        f.write_str(&Renderer::plain().render(&[title.elements(snippet).elements(help)]))
    }
}

impl std::error::Error for Error {}

impl SyntaxError {
    pub(crate) fn new(span: Range<usize>, cause: impl Into<String>) -> SyntaxError {
        SyntaxError { span, cause: cause.into(), help: None }
    }

    /// A name that is not among the `known` ones, with the nearest of those as the suggestion.
    pub(crate) fn unknown<S: AsRef<str>>(
        span: Range<usize>,
        what: &str,
        name: &str,
        known: &[S],
    ) -> SyntaxError {
        let help = match nearest(name, known) {
            Some(near) => format!("did you mean `{near}`?"),
            None if known.is_empty() => format!("the spec defines no {what}"),
            None => {
                let known: Vec<_> = known.iter().map(|k| format!("`{}`", k.as_ref())).collect();
                format!("expected one of {}", known.join(", "))
            }
        };
        SyntaxError::new(span, format!("unknown {what} `{name}`")).help(help)
    }

    pub(crate) fn help(self, help: impl Into<String>) -> SyntaxError {
        SyntaxError { help: Some(help.into()), ..self }
    }

    /// The same fault, in a text that has `offset` more bytes in front.
    pub(crate) fn shifted(self, offset: usize) -> SyntaxError {
        SyntaxError { span: self.span.start + offset..self.span.end + offset, ..self }
    }
}

impl fmt::Display for SyntaxError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&printable(&self.cause))?;
        self.help.iter().try_for_each(|help| write!(f, " ({})", printable(help)))
    }
}

impl std::error::Error for SyntaxError {}

impl Excerpt {
    /// The characters kept on either side of the start of a fault.
    const CONTEXT: usize = 60;

    fn new(source: &str, span: Range<usize>) -> Excerpt {
        let start = (0..=span.start.min(source.len())).rfind(|&at| source.is_char_boundary(at));
        let (before, after) = source.split_at(start.unwrap_or(0));
        let line = before.matches('\n').count() + 1;
        let before = before.rsplit('\n').next().unwrap_or_default();
        let column = before.chars().count() + 1;

        let hidden = column.saturating_sub(Self::CONTEXT + 1);
        let mut text = String::from(if hidden > 0 { "..." } else { "" });
        text.extend(before.chars().skip(hidden).map(visible));
        let mut marked = text.len()..text.len();
        let mut rest = after.char_indices().take_while(|&(_, c)| c != '\n');
        for (at, c) in rest.by_ref().take(Self::CONTEXT) {
            text.push(visible(c));
            if at < span.len() {
                marked.end = text.len();
            }
        }
        text.push_str(if rest.next().is_some() { "..." } else { " " });
        Excerpt { line, column, text, span: marked }
    }
}

/// Keeps a spec's text from steering the terminal.
fn printable(text: &str) -> String {
    text.chars().map(visible).collect()
}

fn visible(c: char) -> char {
    match c {
        '\t' | '\n' => ' ',
        _ if heddle_text::is_hidden(c) => char::REPLACEMENT_CHARACTER,
        _ => c,
    }
}
