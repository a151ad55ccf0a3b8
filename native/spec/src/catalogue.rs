//! The 55 specification patterns, each with its plainest wording.

/// One of the 11 patterns in one of the 5 scopes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CataloguePattern {
    pub pattern: &'static str,
    pub scope: &'static str,
    /// The value of a spec's `pattern` key.
    pub text: String,
    /// The events that the text names.
    pub events: Vec<&'static str>,
}

const PATTERNS: [(&str, &str); 11] = [
    ("absence", "never p"),
    ("existence", "eventually p"),
    ("bounded existence", "p occurs at most 2 times"),
    ("universality", "always p"),
    ("precedence", "s precedes p"),
    ("response", "s responds to p"),
    ("precedence chain 2-1", "s, t precede p"),
    ("precedence chain 1-2", "p precedes s, t"),
    ("response chain 2-1", "p responds to s, t"),
    ("response chain 1-2", "s, t respond to p"),
    ("constrained chain", "s, t without z respond to p"),
];

const SCOPES: [(&str, &str); 5] = [
    ("globally", "globally"),
    ("before", "before r"),
    ("after", "after q"),
    ("between", "between q and r"),
    ("after-until", "after q until r"),
];

pub fn catalogue() -> impl Iterator<Item = CataloguePattern> {
    PATTERNS.into_iter().flat_map(|(pattern, demand)| {
        SCOPES.into_iter().map(move |(scope, limits)| {
            let text = format!("{demand} {limits}");
            let named = |event: &&str| text.split([' ', ',']).any(|word| word == *event);
            let events = ["p", "q", "r", "s", "t", "z"].into_iter().filter(named).collect();
            CataloguePattern { pattern, scope, text, events }
        })
    })
}
