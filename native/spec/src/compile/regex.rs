//! Regular expressions over events: Thompson's construction, then the subset construction.

use super::machine::Budget;
use super::{Alphabet, EventSet, Machine, TooLarge};
use crate::error::Result;
use crate::tokens::Tokens;

pub(super) struct Nfa {
    states: Vec<State>,
    whole: Fragment,
}

#[derive(Default)]
struct State {
    /// The events that lead to the state numbered one higher.
    events: EventSet,
    epsilon: Vec<usize>,
}

/// A part of the expression. Nothing within it leads to its entry or away from its exit.
#[derive(Clone, Copy, Default)]
struct Fragment {
    entry: usize,
    exit: usize,
}

pub(super) fn parse(tokens: &mut Tokens, alphabet: &Alphabet) -> Result<Nfa> {
    let mut nfa = Nfa { states: Vec::new(), whole: Fragment::default() };
    nfa.whole = nfa.alternatives(tokens, alphabet)?;
    tokens.finish("an event, an operator or the end of the expression")?;
    Ok(nfa)
}

impl Nfa {
    /// Marks the words that match.
    pub fn words(&self, events: usize) -> Result<Machine<bool>, TooLarge> {
        self.determinize(events, false)
    }

    /// Marks the words of which some prefix matches.
    pub fn first_match(&self, events: usize) -> Result<Machine<bool>, TooLarge> {
        self.determinize(events, true)
    }

    fn determinize(&self, events: usize, match_is_final: bool) -> Result<Machine<bool>, TooLarge> {
        let matched = |set: &Vec<usize>| set.binary_search(&self.whole.exit).is_ok();
        let mut budget = Budget::new();
        let mut seen = vec![false; self.states.len()];
        let start = self.closure(vec![self.whole.entry], &mut seen, &mut budget)?;
        let step = |set: &Vec<usize>, event: usize| {
            if match_is_final && matched(set) {
                return Ok(vec![self.whole.exit]);
            }
            budget.spend(set.len())?;
            let moving = set.iter().filter(|&&state| self.states[state].events >> event & 1 == 1);
            self.closure(moving.map(|state| state + 1).collect(), &mut seen, &mut budget)
        };
        Machine::explore(events, start, step, matched)
    }

    /// The states, among those reached without an event, that take one or match.
    fn closure(
        &self,
        mut pending: Vec<usize>,
        seen: &mut [bool],
        budget: &mut Budget,
    ) -> Result<Vec<usize>, TooLarge> {
        let mut set = Vec::new();
        while let Some(state) = pending.pop() {
            if !std::mem::replace(&mut seen[state], true) {
                set.push(state);
                pending.extend(&self.states[state].epsilon);
            }
        }
        budget.spend(set.len())?;
        set.iter().for_each(|&state| seen[state] = false);
        set.retain(|&state| self.states[state].events != 0 || state == self.whole.exit);
        set.sort_unstable();
        Ok(set)
    }

    fn alternatives(&mut self, tokens: &mut Tokens, alphabet: &Alphabet) -> Result<Fragment> {
        let whole = self.fragment(0);
        loop {
            let mut end = whole.entry;
            loop {
                let item = self.repetition(tokens, alphabet)?;
                self.link(end, item.entry);
                end = item.exit;
                if tokens.word().is_empty() && !tokens.rest().starts_with(['(', '[', '.']) {
                    break;
                }
            }
            self.link(end, whole.exit);
            if !tokens.eat("|") {
                return Ok(whole);
            }
        }
    }

    fn repetition(&mut self, tokens: &mut Tokens, alphabet: &Alphabet) -> Result<Fragment> {
        let mut item = self.atom(tokens, alphabet)?;
        while let Some(operator @ ('*' | '+' | '?')) = tokens.rest().chars().next() {
            tokens.take(1);
            let repeated = self.fragment(0);
            self.link(repeated.entry, item.entry);
            self.link(item.exit, repeated.exit);
            if operator != '+' {
                self.link(repeated.entry, repeated.exit);
            }
            if operator != '?' {
                self.link(item.exit, item.entry);
            }
            item = repeated;
        }
        Ok(item)
    }

    fn atom(&mut self, tokens: &mut Tokens, alphabet: &Alphabet) -> Result<Fragment> {
        if tokens.eat(".") {
            return Ok(self.fragment(EventSet::MAX));
        }
        if !tokens.eat("(") {
            return Ok(self.fragment(alphabet.set(tokens)?));
        }
        if tokens.eat(")") {
            let empty = self.fragment(0);
            self.link(empty.entry, empty.exit);
            return Ok(empty);
        }
        let group = tokens.nested(|tokens| self.alternatives(tokens, alphabet))?;
        tokens.expect(")")?;
        Ok(group)
    }

    fn fragment(&mut self, events: EventSet) -> Fragment {
        let entry = self.states.len();
        self.states.extend([State { events, epsilon: Vec::new() }, State::default()]);
        Fragment { entry, exit: entry + 1 }
    }

    fn link(&mut self, from: usize, to: usize) {
        self.states[from].epsilon.push(to);
    }
}
