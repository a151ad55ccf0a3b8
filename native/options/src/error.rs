//! What can be wrong with options.

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    #[error("unknown option `{}`: {hint}", name.escape_debug())]
    Unknown { name: String, hint: String },
    #[error("option `{name}` needs a value, as in `{name}={example}`")]
    NoValue { name: &'static str, example: &'static str },
    #[error("bad value `{}` for `{name}`: {cause}", value.escape_debug())]
    BadValue { name: &'static str, value: String, cause: String },
    #[error("option `{name}` is given twice, with different values")]
    Repeated { name: &'static str },
    #[error("the agent is given twice; the second copy and its options are ignored")]
    AgentGivenTwice,
}

/// Suggests the word that `given` nearly is, or else lists them all.
pub(crate) fn hint(given: &str, words: &[&str]) -> String {
    match heddle_text::nearest(given.trim_start_matches('-'), words) {
        Some(word) => format!("did you mean `{word}`?"),
        None => format!("expected one of {}", words.join(", ")),
    }
}
