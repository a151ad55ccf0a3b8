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
    let given = given.trim_start_matches('-').to_lowercase();
    let nearest = words.iter().map(|word| (strsim::osa_distance(&given, word), word)).min();
    match nearest {
        Some((distance, word)) if distance <= word.len().div_ceil(3) => {
            format!("did you mean `{word}`?")
        }
        _ => format!("expected one of {}", words.join(", ")),
    }
}
