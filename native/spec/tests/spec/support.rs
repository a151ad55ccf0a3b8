//! Specs over one-letter events, and words written as strings. The event `e` is the exit.

use heddle_core::property::{Dfa, Outlook};
use heddle_spec::Spec;

#[track_caller]
pub fn parse(text: &str) -> Spec {
    Spec::parse("test.toml", text).unwrap_or_else(|error| panic!("{error}\n\n{text}"))
}

#[track_caller]
pub fn error(text: &str) -> String {
    Spec::parse("test.toml", text).expect_err(text).to_string()
}

pub fn over(events: &str, property: &str) -> String {
    let table = |event| format!("[events.{event}]\nexit = {}\n", event == 'e');
    format!("{property}\n{}", events.chars().map(table).collect::<String>())
}

pub struct Monitor {
    pub spec: Spec,
    events: String,
}

impl Monitor {
    #[track_caller]
    pub fn new(events: &str, form: &str, property: &str) -> Monitor {
        Monitor::from_toml(events, &format!("{form} = '{property}'"))
    }

    #[track_caller]
    pub fn from_toml(events: &str, property: &str) -> Monitor {
        let monitor = Monitor { spec: parse(&over(events, property)), events: events.to_owned() };
        assert_minimal(monitor.dfa());
        monitor
    }

    pub fn dfa(&self) -> &Dfa {
        self.spec.property.dfa.as_ref().unwrap()
    }

    pub fn after(&self, word: &str) -> Outlook {
        let step = |state, event| self.dfa().step(state, self.events.find(event).unwrap());
        self.dfa().outlook[word.chars().fold(0, step) as usize]
    }

    pub fn independent(&self) -> Vec<String> {
        let events: Vec<_> = self.events.chars().collect();
        let pairs = (0..events.len()).flat_map(|a| (a + 1..events.len()).map(move |b| (a, b)));
        let independent = pairs.filter(|&(a, b)| self.spec.property.dependent[a] >> b & 1 == 0);
        independent.map(|(a, b)| format!("{}{}", events[a], events[b])).collect()
    }
}

pub fn verdict(holds: bool) -> Outlook {
    if holds { Outlook::Satisfied } else { Outlook::Violated }
}

/// Every word of at most `length` events, the shorter first.
pub fn words(events: &str, length: usize) -> Vec<String> {
    let mut words = vec![String::new()];
    let mut at = 0;
    while words[at].len() < length {
        let longer: Vec<_> = events.chars().map(|event| format!("{}{event}", words[at])).collect();
        words.extend(longer);
        at += 1;
    }
    words
}

pub fn random_word(rng: &mut fastrand::Rng, events: &str, longest: usize) -> String {
    (0..rng.usize(..=longest))
        .map(|_| events.as_bytes()[rng.usize(..events.len())] as char)
        .collect()
}

/// By Moore's refinement. Also checks that verdicts are final.
fn assert_minimal(dfa: &Dfa) {
    let states = 0..dfa.outlook.len();
    let row = |state: usize| &dfa.next[state * dfa.events..][..dfa.events];
    for state in states.clone().filter(|&state| dfa.outlook[state] != Outlook::Open) {
        assert!(row(state).iter().all(|&next| next as usize == state), "{dfa:?}");
    }
    let mut class: Vec<_> = dfa.outlook.iter().map(|&outlook| outlook as usize).collect();
    loop {
        let signature =
            |state| (class[state], row(state).iter().map(|&next| class[next as usize]).collect());
        let signatures: Vec<(usize, Vec<usize>)> = states.clone().map(signature).collect();
        let first_alike = |own| signatures.iter().position(|other| other == own).unwrap();
        let refined: Vec<_> = signatures.iter().map(first_alike).collect();
        if refined == class {
            return assert!(class.into_iter().eq(states), "not minimal: {dfa:?}");
        }
        class = refined;
    }
}
