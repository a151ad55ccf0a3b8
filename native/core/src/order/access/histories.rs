//! The orders of a variable's writes in flight that its values allow.
//!
//! This is linearizability checking of a register, run as the steps arrive. A history says which
//! writes have taken effect and which value that left. Histories grow as late as they can: only when
//! a read needs a value or a write ends. What all of them agree on is certain, and leaves them, so a
//! window costs nothing for being long.
//!
//! Updates that could undo each other allow exponentially many histories. When the credit for
//! searching runs out, `flow` takes over until no write is uncertain.

use smallvec::SmallVec;

use super::flow::Flow;
use super::search::{History, Search};
use super::set::Set;

/// The most histories that searches may visit beyond their income.
const CREDIT: usize = 4096;
/// The most that one search may visit beyond its income.
const BURST: usize = 256;

/// What a write does to the value.
#[derive(Clone, Copy, Debug)]
pub struct Effect {
    /// The value that its probe saw as it began.
    pub before: u64,
    /// The value that an update replaces. A blind store replaces any.
    pub old: Option<u64>,
    pub new: u64,
}

/// A write in flight that is not certain to have taken effect.
#[derive(Clone, Copy, Debug)]
pub struct Pending {
    pub write: usize,
    pub effect: Effect,
    /// Whether any write so far could have come right after it.
    pub has_successor: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fact {
    /// The variable holds this value.
    Holds(u64),
    /// This write has taken effect.
    Stored(usize),
    /// Something has stored an unknown value.
    Overwritten,
}

/// What follows from a fact.
#[derive(Default)]
pub struct Conclusion {
    /// The writes that are now certain to have taken effect.
    pub certain: Set,
    /// The writes that may have, with the certain ones.
    pub possible: Set,
    /// Where this fact made histories take updates in.
    pub placements: SmallVec<[Placement; 1]>,
    /// One of the certain writes that follows all others, wherever it was placed.
    pub latest: Option<usize>,
}

/// Wherever `update` was put, it follows `after` and the writes that were already certain.
#[derive(Clone, Debug)]
pub struct Placement {
    pub update: usize,
    pub after: Set,
    /// Whether it was put in several places.
    pub ambiguous: bool,
}

#[derive(Default)]
pub struct Histories {
    /// In the order in which they began.
    pending: Vec<Pending>,
    /// Empty until the first fact.
    histories: Vec<History>,
    debt: usize,
    /// Stands in for `histories` once they are too many.
    flow: Option<Flow>,
}

impl Histories {
    pub fn begin(&mut self, write: usize, effect: Effect) {
        let fits = |first: Effect, next: Effect| next.old.is_none_or(|old| old == first.new);
        let mut has_successor = false;
        for other in &mut self.pending {
            other.has_successor |= fits(other.effect, effect);
            has_successor |= fits(effect, other.effect);
        }
        self.pending.push(Pending { write, effect, has_successor });
    }

    /// Keeps the histories that lead to `fact`. If none does, a store went unseen: nothing changes.
    pub fn learn(&mut self, fact: Fact) -> Option<Conclusion> {
        if fact == Fact::Overwritten {
            self.pending.iter_mut().for_each(|pending| pending.has_successor = true);
        }
        let conclusion = match &mut self.flow {
            Some(flow) => flow.learn(&self.pending, fact),
            None => self.search(fact)?,
        };
        self.pending.retain(|pending| !conclusion.certain.contains(pending.write));
        if self.pending.is_empty() {
            self.flow = None;
        }
        Some(conclusion)
    }

    /// The uncertain writes that could be the source of `value`, which the variable holds.
    pub fn suspects(&self, value: u64) -> impl Iterator<Item = usize> + '_ {
        let sources = self.pending.iter().filter(move |&&Pending { write, effect, .. }| {
            let taken = || self.histories.iter().any(|history| history.may.contains(write));
            let fits = effect.old.is_none_or(|old| old == value);
            effect.new == value && (fits || self.flow.is_some() || taken())
        });
        sources.map(|pending| pending.write)
    }

    fn search(&mut self, fact: Fact) -> Option<Conclusion> {
        // Enough for any protocol whose writes in flight only compete for the next place.
        let income = 8 + 4 * self.pending.len();
        let budget = income + BURST.min(CREDIT - self.debt);
        let run = |from: &[History]| Search::new(&self.pending, fact, budget).run(from);
        let found = match self.histories.as_slice() {
            [] => self.first_values().find_map(|value| run(&[History::new(value)]))?,
            histories => run(histories)?,
        };
        if found.visits > budget {
            return Some(self.give_up(fact));
        }
        self.debt = (self.debt + found.visits).saturating_sub(income);
        self.histories = found.histories;
        let mut certain = self.histories[0].must.clone();
        let mut possible = Set::default();
        for history in &self.histories {
            certain.intersect(&history.must);
            possible.unite(&history.may);
        }
        for history in &mut self.histories {
            history.must.subtract(&certain);
            history.may.subtract(&certain);
        }
        Some(Conclusion { certain, possible, placements: found.placements, latest: None })
    }

    #[cold]
    fn give_up(&mut self, fact: Fact) -> Conclusion {
        let mut histories = std::mem::take(&mut self.histories);
        if histories.is_empty() {
            histories.push(History::new(self.first_values().next().flatten()));
        }
        self.flow.insert(Flow::new(&self.pending, &histories)).learn(&self.pending, fact)
    }

    /// What the variable held before these writes, likeliest first. The earliest probe may have
    /// been slow to look, and seen the value of a later write.
    fn first_values(&self) -> impl Iterator<Item = Option<u64>> + '_ {
        let seen = move |written: bool| {
            self.pending.iter().filter_map(move |&Pending { write, effect, .. }| {
                let others = self.pending.iter().filter(|other| other.write != write);
                let before = effect.before;
                let by_another = (others.map(|other| other.effect))
                    .any(|other| other.new == before && other.old != Some(before));
                (by_another == written).then_some(Some(before))
            })
        };
        seen(false).chain(seen(true)).chain([None])
    }
}
