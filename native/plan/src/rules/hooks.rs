//! What the rules expect to find in the JDK, name by name.

use super::glob::Names;
use super::{Effect, Row, Rules, Word};

/// A class that a heading names, a member that a row names, or the probes of a row.
#[derive(Clone, Copy)]
pub struct Hook<'a> {
    /// The file and the line.
    pub origin: &'a str,
    /// `None` for the probes.
    pub name: Option<&'static str>,
    /// Whether its own mark, and those of its row and heading, take in this JDK.
    pub is_expected: bool,
    pub is_found: bool,
    /// Whether it may be there although it is not expected.
    pub varies: bool,
    /// False if it only keeps housekeeping from giving any.
    pub gives_edges: bool,
    pub is_class: bool,
    classes: &'a Names,
}

impl Hook<'_> {
    pub fn is_in(&self, class: &str) -> bool {
        self.classes.contains(class)
    }

    /// Whether it names a class that is none of these.
    pub fn is_class_missing_from(&self, all: &[String]) -> bool {
        let is_it = |class: &String| self.classes.find(class).map(|word| word.text) == self.name;
        self.is_class && !all.iter().any(is_it)
    }

    pub(crate) fn vital_if(self, needed: bool) -> Self {
        Hook { gives_edges: self.gives_edges && needed, ..self }
    }

    /// Whether one of its classes has been planned.
    pub fn is_reached(&self) -> bool {
        self.classes.words().any(Word::is_used)
    }

    pub fn classes(&self) -> String {
        self.classes.words().map(|word| word.text).collect::<Vec<_>>().join(", ")
    }
}

impl Rules {
    /// In the same order for all rules that have the same kinds.
    pub fn hooks(&self, jdk: u32, is_jdk: impl Fn(&str) -> bool) -> Vec<Hook<'_>> {
        let mut hooks = Vec::new();
        for group in &self.groups {
            let Some(classes) = group.names() else { continue };
            let named: Vec<_> = classes.words().filter(|word| is_jdk(word.text)).collect();
            let class = |word: &Word| Hook {
                origin: &group.origin,
                name: Some(word.text),
                is_expected: word.is_for(jdk),
                is_found: word.is_used(),
                varies: word.varies,
                gives_edges: group.rows.iter().any(Row::gives_edges),
                is_class: true,
                classes,
            };
            hooks.extend(named.iter().copied().map(class));
            for row in group.rows.iter().filter(|_| !named.is_empty()) {
                let probes = Hook {
                    origin: &row.origin,
                    name: None,
                    is_expected: named.iter().any(|word| word.is_for(jdk)) && row.is_for(jdk),
                    is_found: row.is_used(),
                    varies: row.words().any(|word| word.varies),
                    gives_edges: row.gives_edges(),
                    is_class: false,
                    classes,
                };
                hooks.push(probes);
                hooks.extend(row.words().map(|word| Hook {
                    name: Some(word.text),
                    is_expected: probes.is_expected && word.is_for(jdk),
                    is_found: word.is_used(),
                    ..probes
                }));
            }
        }
        hooks
    }
}

impl Row {
    fn gives_edges(&self) -> bool {
        self.kind.is_some() && !matches!(self.effect, Effect::Mute)
    }

    fn words(&self) -> impl Iterator<Item = &Word> {
        self.methods.words().chain(self.place.members().into_iter().flat_map(|it| it.words()))
    }

    fn is_for(&self, jdk: u32) -> bool {
        let lists = [Some(&self.methods), self.place.members()];
        lists.into_iter().flatten().all(|list| list.words().any(|word| word.is_for(jdk)))
    }
}
