//! What importing and rematching both need to know about a spec's events.

use heddle_core::action::Value;
use heddle_core::property::EventType;
use heddle_spec::{EventSpec, Guard, Spec};
use rustc_hash::FxHashMap;

/// An event of one of several specs.
#[derive(Clone, Copy)]
pub struct Declared<'a> {
    pub property: u16,
    pub event: u16,
    pub spec: &'a Spec,
    pub kind: &'a EventType,
    pub source: &'a EventSpec,
}

/// Every event that a trace can hold, which leaves out the program's exit.
pub fn declared(specs: &[Spec]) -> impl Iterator<Item = Declared<'_>> {
    (0..=u16::MAX).zip(specs).flat_map(|(property, spec)| {
        let events = (0..).zip(spec.property.events.iter().zip(&spec.events));
        events.filter(|(_, (kind, _))| !kind.exit).map(move |(event, (kind, source))| Declared {
            property,
            event,
            spec,
            kind,
            source,
        })
    })
}

/// Whether the guard asks about locks or classes, which only the running JVM knows.
pub fn needs_jvm(guard: &Guard) -> bool {
    match guard {
        Guard::Not(guard) => needs_jvm(guard),
        Guard::And(guards) | Guard::Or(guards) => guards.iter().any(needs_jvm),
        Guard::Compare(..) => false,
        _ => true,
    }
}

/// The characters of the latest strings.
#[derive(Default)]
pub struct Texts(FxHashMap<u64, Box<str>>, FxHashMap<u64, Box<str>>);

impl Texts {
    /// More than one event can have.
    const GENERATION: usize = 1024;

    pub fn add(&mut self, hash: u64, text: &str) {
        if self.0.len() == Self::GENERATION {
            self.1 = std::mem::take(&mut self.0);
        }
        self.0.entry(hash).or_insert_with(|| text.into());
    }

    pub fn of(&self, value: Value) -> Option<&str> {
        let Value::Text(hash) = value else { return None };
        self.0.get(&hash).or_else(|| self.1.get(&hash)).map(|text| &**text)
    }
}
