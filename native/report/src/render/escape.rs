//! Keeps the watched program's strings from acting on a terminal, a browser or a parser.

pub(super) use heddle_text::visible;

/// Fit for the text of an element or a double-quoted attribute, in HTML and XML.
pub(super) fn markup(text: &str) -> String {
    visible(text)
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
}

/// Like [`markup`], for text whose line breaks are Heddle's own.
pub(super) fn markup_lines(text: &str) -> String {
    text.lines().map(markup).collect::<Vec<_>>().join("\n")
}

/// At most `limit` characters, with the middle left out: names differ at either end.
pub(super) fn clip(text: &str, limit: usize) -> String {
    let length = text.chars().count();
    if length <= limit {
        return text.into();
    }
    let kept = limit.saturating_sub(3);
    let (head, tail) = (kept / 2, kept - kept / 2);
    text.chars().take(head).chain("...".chars()).chain(text.chars().skip(length - tail)).collect()
}
