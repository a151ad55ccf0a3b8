//! A property's automaton, with the states that a slice needs besides.

use rustc_hash::FxHashMap;

use crate::property::{Dfa, Outlook, Property};

/// The most states that are built for slices whose beginning was lost.
const MAX_RESUMED_STATES: usize = 1024;

/// A state of a [`Monitor`]. Those of the property's automaton keep their numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct State(pub u32);

impl State {
    pub const START: State = State(0);
}

pub struct Monitor {
    events: usize,
    next: Vec<State>,
    violated: Vec<bool>,
    /// The state before a slice's first creation event.
    pub waiting: State,
    /// The state of a slice that can no longer be followed.
    pub adrift: State,
    /// The `exit` events, in the order in which they happen.
    pub exits: Vec<usize>,
}

impl Monitor {
    /// A relation gets an automaton that never moves.
    pub fn new(property: &Property) -> Self {
        match &property.dfa {
            Some(dfa) => {
                let violated = dfa.outlook.iter().map(|&o| o == Outlook::Violated).collect();
                Monitor::complete(property, dfa.next.clone(), violated)
            }
            None => Monitor::complete(property, vec![0; property.events.len()], vec![false]),
        }
    }

    /// The monitor for slices that may have begun unseen: the subset construction, started from
    /// every state. It is violated only if the slice is, whatever came before.
    pub fn resumed(property: &Property, dfa: &Dfa) -> Self {
        let mut sets = vec![(0..dfa.outlook.len() as u32).collect::<Vec<_>>()];
        let mut numbers = FxHashMap::from_iter([(sets[0].clone(), 0)]);
        let mut next = Vec::new();
        let mut done = 0;
        while done < sets.len() {
            for event in 0..dfa.events {
                let mut set: Vec<u32> = sets[done].iter().map(|&s| dfa.step(s, event)).collect();
                set.sort_unstable();
                set.dedup();
                // Falling back on the first set, which holds every state, can only hide violations.
                let mut number = numbers.get(&set).copied();
                if number.is_none() && sets.len() < MAX_RESUMED_STATES {
                    number = Some(sets.len() as u32);
                    numbers.insert(set.clone(), sets.len() as u32);
                    sets.push(set);
                }
                next.push(number.unwrap_or(0));
            }
            done += 1;
        }
        let bad = |&state: &u32| dfa.outlook[state as usize] == Outlook::Violated;
        Monitor::complete(property, next, sets.iter().map(|set| set.iter().all(bad)).collect())
    }

    #[inline(always)]
    pub fn step(&self, state: State, event: usize) -> State {
        self.next[state.0 as usize * self.events + event]
    }

    #[inline(always)]
    pub fn is_violated(&self, state: State) -> bool {
        self.violated[state.0 as usize]
    }

    /// The `exit` event, if any, at which a slice that ends in `state` becomes violated.
    pub fn fatal_exit(&self, mut state: State) -> Option<usize> {
        let open = !self.is_violated(state);
        self.exits.iter().copied().find(|&exit| {
            state = self.step(state, exit);
            open && self.is_violated(state)
        })
    }

    /// All but `adrift`.
    pub fn states(&self) -> impl Iterator<Item = State> {
        (0..=self.waiting.0).map(State)
    }

    /// For each event, those that lead to another state if swapped with it in some state.
    pub fn clashes(&self) -> Vec<u64> {
        let after = |state, a, b| self.step(self.step(state, a), b);
        let clash = |a, b| self.states().any(|state| after(state, a, b) != after(state, b, a));
        let row = |a| (0..self.events).filter(|&b| clash(a, b)).fold(0, |row, b| row | 1 << b);
        (0..self.events).map(row).collect()
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.next[..]) + self.violated.len()
    }

    fn complete(property: &Property, mut next: Vec<u32>, mut violated: Vec<bool>) -> Self {
        let events = property.events.len();
        let (waiting, adrift) = (violated.len() as u32, violated.len() as u32 + 1);
        for (index, event) in property.events.iter().enumerate() {
            next.push(if event.creates { next[index] } else { waiting });
        }
        next.extend(std::iter::repeat_n(adrift, events));
        violated.extend([false, false]);
        let exits = (0..events).filter(|&event| property.events[event].exit).collect();
        let next = next.into_iter().map(State).collect();
        Monitor { events, next, violated, waiting: State(waiting), adrift: State(adrift), exits }
    }
}
