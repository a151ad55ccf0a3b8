//! Slices, warnings and verdicts by their definitions.

use std::collections::{BTreeMap, BTreeSet};

use heddle_core::outcome::Verdict;
use heddle_core::property::{Outlook, Property};

pub type Binding = BTreeMap<usize, u32>;

/// An event of a trace. Its site is its position.
pub struct Logged {
    pub event: usize,
    pub binding: Binding,
    /// The positions of the events that happen before it.
    pub after: BTreeSet<usize>,
}

#[derive(Default)]
pub struct Expected {
    /// The events of each slice.
    pub slices: BTreeMap<Binding, Vec<usize>>,
    pub unordered: BTreeSet<(usize, usize)>,
    /// How many slices the logged order violates at each position; `None` is the exit.
    pub violations: BTreeMap<Option<usize>, u64>,
}

pub struct Oracle<'a> {
    pub property: &'a Property,
    pub trace: &'a [Logged],
}

impl Oracle<'_> {
    pub fn expected(&self) -> Expected {
        let mut expected = Expected::default();
        let exit_starts = self.property.events.iter().any(|event| event.exit && event.creates);
        for binding in self.connected() {
            let includes =
                |&at: &usize| self.trace[at].binding.iter().all(|(p, v)| binding.get(p) == Some(v));
            let slice: Vec<usize> = (0..self.trace.len()).filter(includes).collect();
            let start = slice.iter().find(|&&at| self.creates(self.trace[at].event));
            let Some(&start) = start else {
                assert!(!exit_starts);
                continue;
            };
            let outside = |at: usize| self.trace[start].after.contains(&at);
            for (index, &b) in slice.iter().enumerate() {
                let unordered = slice[..index].iter().filter(|&&a| {
                    !self.trace[b].after.contains(&a)
                        && self.dependent(a, b)
                        && !(outside(a) && outside(b))
                });
                expected.unordered.extend(unordered.map(|&a| (a, b)));
            }
            if let Some(at) = self.offender(&slice) {
                *expected.violations.entry(at).or_default() += 1;
            }
            expected.slices.insert(binding, slice);
        }
        expected
    }

    /// Walks all linearizations, merging those that have placed the same events and agree so far.
    pub fn verdict(&self, slice: &[usize]) -> Verdict {
        let mut level = BTreeSet::from([(BTreeSet::new(), None)]);
        for _ in slice {
            let mut next = BTreeSet::new();
            for (placed, state) in &level {
                let ready = |&&at: &&usize| {
                    !placed.contains(&at)
                        && slice
                            .iter()
                            .all(|e| placed.contains(e) || !self.trace[at].after.contains(e))
                };
                for &at in slice.iter().filter(ready) {
                    let placed = placed.iter().copied().chain([at]).collect();
                    next.insert((placed, self.step(*state, self.trace[at].event)));
                }
            }
            level = next;
        }
        match level.iter().filter(|(_, state)| self.is_bad(self.exit(*state))).count() {
            0 => Verdict::Holds,
            failing if failing == level.len() => Verdict::Violated,
            _ => Verdict::OrderDependent,
        }
    }

    /// Where this order of events violates the property, if it does.
    pub fn offender(&self, order: &[usize]) -> Option<Option<usize>> {
        self.property.dfa.as_ref()?;
        let mut state = None;
        for &at in order {
            state = self.step(state, self.trace[at].event);
            if self.is_bad(state) {
                return Some(Some(at));
            }
        }
        self.is_bad(self.exit(state)).then_some(None)
    }

    /// The events' bindings, closed under joins of those that overlap and agree.
    fn connected(&self) -> BTreeSet<Binding> {
        let mut all: BTreeSet<Binding> = self.trace.iter().map(|e| e.binding.clone()).collect();
        loop {
            let mut more = all.clone();
            for (a, b) in all.iter().flat_map(|a| all.iter().map(move |b| (a, b))) {
                let mut shared = a.keys().filter(|p| b.contains_key(p)).peekable();
                if shared.peek().is_some() && shared.all(|p| a[p] == b[p]) {
                    more.insert(a.iter().chain(b).map(|(&p, &v)| (p, v)).collect());
                }
            }
            if more == std::mem::replace(&mut all, more.clone()) {
                return all;
            }
        }
    }

    fn dependent(&self, a: usize, b: usize) -> bool {
        let (a, b) = (self.trace[a].event, self.trace[b].event);
        let from_scratch = |a, b| self.step(self.step(None, a), b);
        self.property.dependent[a] >> b & 1 != 0
            || (self.property.dfa.is_some() && from_scratch(a, b) != from_scratch(b, a))
    }

    fn creates(&self, event: usize) -> bool {
        self.property.events[event].creates
    }

    /// `None` is the state before the slice starts.
    fn step(&self, state: Option<u32>, event: usize) -> Option<u32> {
        let state = state.or(self.creates(event).then_some(0))?;
        Some(self.property.dfa.as_ref()?.step(state, event))
    }

    fn exit(&self, state: Option<u32>) -> Option<u32> {
        let exits = self.property.events.iter().enumerate().filter(|(_, event)| event.exit);
        exits.fold(state, |state, (exit, _)| self.step(state, exit))
    }

    fn is_bad(&self, state: Option<u32>) -> bool {
        let outlook = state.zip(self.property.dfa.as_ref()).map(|(s, dfa)| dfa.outlook[s as usize]);
        outlook == Some(Outlook::Violated)
    }
}
