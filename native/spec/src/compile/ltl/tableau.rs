//! A formula's generalized Büchi automaton, with acceptance on its edges.
//!
//! A state is the set of subformulas that must hold from the next step on. A run is accepted if it
//! postpones no `until` for ever.

use super::{Formula, Node};
use crate::compile::machine::{Budget, Numbering, spread_backwards};
use crate::compile::{MAX_STATES, TooLarge};

/// A set of subformulas, each with a bit of its own.
type Obligations = u128;

pub(super) struct Tableau {
    events: usize,
    states: Vec<Obligations>,
    /// The edges that leave state `s` on event `e`, at `s * events + e`.
    edges: Vec<Vec<Edge>>,
    alive: Vec<bool>,
    /// The obligations that are met when no step is left.
    met_at_end: Obligations,
}

#[derive(Clone, Copy)]
struct Edge {
    target: usize,
    postponed: Obligations,
}

/// One way to satisfy a formula, given the present event.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
struct Choice {
    next: Obligations,
    postponed: Obligations,
}

impl Tableau {
    pub fn new(formula: &Formula, root: usize, budget: &mut Budget) -> Result<Tableau, TooLarge> {
        let closure = Closure::new(&formula.nodes[..=root])?;
        let events = formula.events;
        let choices: Vec<_> =
            (0..events).map(|event| closure.choices(event, budget)).collect::<Result<_, _>>()?;

        let mut states = Numbering::default();
        states.number(closure.bits[root]);
        let mut edges = Vec::new();
        while let Some(&state) = states.values.get(edges.len() / events) {
            for choices in &choices {
                let mut all = vec![Choice::default()];
                for bit in members(state) {
                    all = both(&all, &choices[bit], budget)?;
                }
                let edge = |Choice { next, postponed }| Edge {
                    target: states.number(next) as usize,
                    postponed,
                };
                edges.push(all.into_iter().map(edge).collect());
            }
            if states.values.len() > MAX_STATES {
                return Err(TooLarge::States);
            }
        }
        let alive = vec![true; states.values.len()];
        Ok(Tableau {
            events,
            states: states.values,
            edges,
            alive,
            met_at_end: closure.met_at_end(),
        })
    }

    /// Drops the states that accept no infinite word, by Emerson and Lei's fixed point: a state
    /// stays if, for each `until`, it can reach an edge between such states that does not postpone it.
    pub fn keep_satisfiable(&mut self, budget: &mut Budget) -> Result<(), TooLarge> {
        let mut links: Vec<_> = (self.edges.iter().enumerate())
            .flat_map(|(at, edges)| edges.iter().map(move |edge| (at, edge)))
            .map(|(at, edge)| (at / self.events, edge.target, edge.postponed))
            .collect();
        links.sort_unstable();
        links.dedup();
        let untils = links.iter().fold(0, |all, &(.., postponed)| all | postponed);
        loop {
            let mut sources = vec![Vec::new(); self.states.len()];
            links.iter().for_each(|&(source, target, _)| sources[target].push(source));
            // The empty set asks only that the run can go on.
            for until in members(untils).map(|bit| 1 << bit).chain([0]) {
                budget.spend(links.len() + self.states.len())?;
                let mut meets = vec![false; self.states.len()];
                links
                    .iter()
                    .for_each(|&(source, _, postponed)| meets[source] |= postponed & until == 0);
                let reaches = spread_backwards(meets, &sources);
                self.alive.iter_mut().zip(reaches).for_each(|(alive, reaches)| *alive &= reaches);
            }
            let before = links.len();
            links.retain(|&(source, target, _)| self.alive[source] && self.alive[target]);
            if links.len() == before {
                return Ok(());
            }
        }
    }

    pub fn start(&self) -> Vec<usize> {
        Vec::from_iter(self.alive[0].then_some(0))
    }

    /// A step of the subset construction. A state that owes more than another adds no word.
    pub fn step(
        &self,
        from: &[usize],
        event: usize,
        budget: &mut Budget,
    ) -> Result<Vec<usize>, TooLarge> {
        let edges = from.iter().flat_map(|state| &self.edges[state * self.events + event]);
        let mut all: Vec<_> = edges.map(|edge| edge.target).collect();
        budget.spend(all.len())?;
        all.retain(|&state| self.alive[state]);
        all.sort_unstable();
        all.dedup();
        budget.spend(all.len() * all.len())?;
        let is_easier = |a: usize, b: usize| a != b && self.states[a] & !self.states[b] == 0;
        Ok(all.iter().copied().filter(|&b| !all.iter().any(|&a| is_easier(a, b))).collect())
    }

    pub fn may_end(&self, states: &[usize]) -> bool {
        states.iter().any(|&state| self.states[state] & !self.met_at_end == 0)
    }
}

/// The subformulas of the last node.
struct Closure<'a> {
    nodes: &'a [Node],
    used: Vec<bool>,
    /// Each node's bit, ascending with the nodes; 0 if no state can owe it.
    bits: Vec<Obligations>,
}

impl<'a> Closure<'a> {
    fn new(nodes: &'a [Node]) -> Result<Closure<'a>, TooLarge> {
        let mut used = vec![false; nodes.len()];
        used[nodes.len() - 1] = true;
        let mut owed = used.clone();
        for (at, &node) in nodes.iter().enumerate().rev() {
            match node {
                _ if !used[at] => {}
                Node::Step { .. } => {}
                Node::Next(a) => (used[a], owed[a]) = (true, true),
                Node::And(a, b) | Node::Or(a, b) => (used[a], used[b]) = (true, true),
                Node::Until(a, b) | Node::Release(a, b) => {
                    (used[a], used[b], owed[at]) = (true, true, true)
                }
            }
        }
        let mut free = (0..Obligations::BITS).map(|bit| 1 << bit);
        let bits = owed.iter().map(|&owed| if owed { free.next() } else { Some(0) });
        Ok(Closure {
            nodes,
            used,
            bits: bits.collect::<Option<_>>().ok_or(TooLarge::TemporalOperators)?,
        })
    }

    /// For each obligation, the ways to meet it when this event comes.
    fn choices(&self, event: usize, budget: &mut Budget) -> Result<Vec<Vec<Choice>>, TooLarge> {
        budget.spend(self.nodes.len())?;
        let mut ways: Vec<Vec<Choice>> = Vec::with_capacity(self.nodes.len());
        for (at, &node) in self.nodes.iter().enumerate() {
            let later = |next, postponed| [Choice { next, postponed }];
            let own = self.bits[at];
            let choices = match node {
                _ if !self.used[at] => Vec::new(),
                Node::Step { events, .. } => {
                    Vec::from_iter((events >> event & 1 == 1).then(Choice::default))
                }
                Node::And(a, b) => both(&ways[a], &ways[b], budget)?,
                Node::Or(a, b) => either(&ways[a], &ways[b], budget)?,
                Node::Next(a) => later(self.bits[a], 0).into(),
                Node::Until(a, b) => {
                    either(&ways[b], &both(&ways[a], &later(own, own), budget)?, budget)?
                }
                Node::Release(a, b) => {
                    both(&ways[b], &either(&ways[a], &later(own, 0), budget)?, budget)?
                }
            };
            ways.push(choices);
        }
        Ok(ways
            .into_iter()
            .zip(&self.bits)
            .filter(|(_, bit)| **bit != 0)
            .map(|(ways, _)| ways)
            .collect())
    }

    fn met_at_end(&self) -> Obligations {
        let mut met: Vec<bool> = Vec::with_capacity(self.nodes.len());
        for &node in self.nodes {
            met.push(match node {
                Node::Step { at_end, .. } => at_end,
                Node::And(a, b) => met[a] && met[b],
                Node::Or(a, b) => met[a] || met[b],
                Node::Next(a) => met[a],
                Node::Until(..) => false,
                Node::Release(..) => true,
            });
        }
        self.bits.iter().zip(met).filter(|&(_, met)| met).map(|(bit, _)| bit).sum()
    }
}

fn both(left: &[Choice], right: &[Choice], budget: &mut Budget) -> Result<Vec<Choice>, TooLarge> {
    let join = |a: Choice, b: &Choice| Choice {
        next: a.next | b.next,
        postponed: a.postponed | b.postponed,
    };
    easiest(left.iter().flat_map(|&a| right.iter().map(move |b| join(a, b))), budget)
}

fn either(left: &[Choice], right: &[Choice], budget: &mut Budget) -> Result<Vec<Choice>, TooLarge> {
    easiest(left.iter().chain(right).copied(), budget)
}

/// Drops each choice that owes and postpones all that another does.
fn easiest(
    choices: impl Iterator<Item = Choice>,
    budget: &mut Budget,
) -> Result<Vec<Choice>, TooLarge> {
    let within = |a: &Choice, b: &Choice| a.next & !b.next == 0 && a.postponed & !b.postponed == 0;
    let mut kept: Vec<Choice> = Vec::new();
    for choice in choices {
        budget.spend(1 + kept.len())?;
        if !kept.iter().any(|easier| within(easier, &choice)) {
            kept.retain(|harder| !within(&choice, harder));
            kept.push(choice);
        }
    }
    Ok(kept)
}

fn members(set: Obligations) -> impl Iterator<Item = usize> {
    let nonempty = |set: Obligations| (set != 0).then_some(set);
    std::iter::successors(nonempty(set), move |set| nonempty(set & (set - 1)))
        .map(|set| set.trailing_zeros() as usize)
}
