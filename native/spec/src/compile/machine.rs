//! Complete deterministic machines, built by exploration within fixed limits.

use std::hash::Hash;
use std::ops::Range;

use rustc_hash::FxHashMap;

use super::alphabet::Ending;
use crate::error::SyntaxError;

/// The most states that an automaton may have at any stage before it is minimized.
pub const MAX_STATES: usize = 10_000;

/// State 0 is the start. The successor of `s` on event `e` is `next[s * events + e]`.
pub(crate) struct Machine<Label> {
    pub events: usize,
    pub next: Vec<u32>,
    pub labels: Vec<Label>,
}

/// A limit that a property has passed.
#[derive(Clone, Copy, Debug)]
pub(crate) enum TooLarge {
    States,
    Work,
    TemporalOperators,
}

/// Bounds the time spent on sets of states, which their number alone does not.
pub(super) struct Budget(usize);

/// Numbers distinct values from 0, in the order in which they are met.
pub(super) struct Numbering<T> {
    pub values: Vec<T>,
    numbers: FxHashMap<T, u32>,
}

impl<Label> Machine<Label> {
    /// Builds the machine of the states that `step` reaches from `start`.
    pub fn explore<State: Clone + Eq + Hash>(
        events: usize,
        start: State,
        mut step: impl FnMut(&State, usize) -> Result<State, TooLarge>,
        label: impl Fn(&State) -> Label,
    ) -> Result<Self, TooLarge> {
        let mut states = Numbering::default();
        states.number(start);
        let mut machine = Machine { events, next: Vec::new(), labels: Vec::new() };
        while let Some(state) = states.values.get(machine.labels.len()).cloned() {
            for event in 0..events {
                machine.next.push(states.number(step(&state, event)?));
            }
            machine.labels.push(label(&state));
            if states.values.len() > MAX_STATES {
                return Err(TooLarge::States);
            }
        }
        Ok(machine)
    }

    pub fn step(&self, state: usize, event: usize) -> usize {
        self.next[state * self.events + event] as usize
    }

    pub fn relabel<New>(&self, labels: Vec<New>) -> Machine<New> {
        Machine { events: self.events, next: self.next.clone(), labels }
    }

    /// For each state, whether some word, perhaps the empty one, leads to a label that is wanted.
    pub fn can_reach(&self, wanted: impl Fn(&Label) -> bool) -> Vec<bool> {
        let mut sources = vec![Vec::new(); self.labels.len()];
        for (edge, &target) in self.next.iter().enumerate() {
            sources[target as usize].push(edge / self.events);
        }
        spread_backwards(self.labels.iter().map(wanted).collect(), &sources)
    }
}

impl Machine<bool> {
    /// Makes the exit event decide for good whether the word so far is accepted.
    pub(super) fn ended_by(mut self, Ending { exit, is_step }: Ending) -> Self {
        let states = self.labels.len();
        let last = |state| if is_step { self.step(state, exit) } else { state };
        self.labels = (0..states).map(|state| self.labels[last(state)]).collect();
        let sink = |accepted: bool| (states + usize::from(accepted)) as u32;
        for (state, &accepted) in self.labels.iter().enumerate() {
            self.next[state * self.events + exit] = sink(accepted);
        }
        for accepted in [false, true] {
            self.labels.push(accepted);
            self.next.extend(std::iter::repeat_n(sink(accepted), self.events));
        }
        self
    }
}

impl TooLarge {
    pub fn at(self, span: Range<usize>) -> SyntaxError {
        let cause = match self {
            TooLarge::States => format!("its automaton has more than {MAX_STATES} states"),
            TooLarge::Work => {
                format!("its automaton takes more than {} steps to build", Budget::STEPS)
            }
            TooLarge::TemporalOperators => {
                format!("it has more than {} temporal operators", u128::BITS - 1)
            }
        };
        SyntaxError::new(span, format!("the property is too large: {cause}"))
            .help("split it into several specs")
    }
}

impl Budget {
    const STEPS: usize = 20_000_000;

    pub fn new() -> Budget {
        Budget(Budget::STEPS)
    }

    pub fn spend(&mut self, steps: usize) -> Result<(), TooLarge> {
        self.0 = self.0.checked_sub(steps).ok_or(TooLarge::Work)?;
        Ok(())
    }
}

impl<T: Clone + Eq + Hash> Numbering<T> {
    pub fn number(&mut self, value: T) -> u32 {
        *self.numbers.entry(value).or_insert_with_key(|value| {
            self.values.push(value.clone());
            self.values.len() as u32 - 1
        })
    }
}

impl<T> Default for Numbering<T> {
    fn default() -> Self {
        Numbering { values: Vec::new(), numbers: FxHashMap::default() }
    }
}

/// Marks every state from which a marked one can be reached. `sources` lists each state's predecessors.
pub(super) fn spread_backwards(mut marked: Vec<bool>, sources: &[Vec<usize>]) -> Vec<bool> {
    let mut pending: Vec<_> = (0..marked.len()).filter(|&state| marked[state]).collect();
    while let Some(state) = pending.pop() {
        for &source in &sources[state] {
            if !std::mem::replace(&mut marked[source], true) {
                pending.push(source);
            }
        }
    }
    marked
}
