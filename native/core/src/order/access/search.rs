//! Extends histories by pending writes, each only until it leads to a fact.

use smallvec::SmallVec;

use super::histories::{Effect, Fact, Pending, Placement};
use super::set::Set;

/// Stands for the orders of writes that include `must`, lie within `may` and leave `value`. The
/// writes between the two sets leave no trace in any value.
#[derive(Clone, Debug, Default)]
pub struct History {
    /// `None` if it could be any.
    pub value: Option<u64>,
    pub must: Set,
    pub may: Set,
}

#[derive(Default)]
pub struct Found {
    pub histories: Vec<History>,
    pub placements: Placements,
    /// If this is over the budget, the search was cut short.
    pub visits: usize,
}

type Placements = SmallVec<[Placement; 1]>;

pub struct Search<'a> {
    pending: &'a [Pending],
    fact: Fact,
    budget: usize,
    /// The pending blind stores, but for the one that the fact is about.
    blind: Set,
    ends_blind: bool,
    /// The pending updates, with the values that they replace.
    updates: SmallVec<[(usize, u64); 4]>,
    reached: SmallVec<[(History, Placements); 2]>,
    /// The entries of `reached` that are new or have changed.
    queue: SmallVec<[usize; 8]>,
    found: Found,
}

impl History {
    pub fn new(value: Option<u64>) -> Self {
        Self { value, ..Self::default() }
    }

    fn store(&mut self, write: usize) {
        self.must.insert(write);
        self.may.insert(write);
    }

    fn includes(&self, other: &History) -> bool {
        self.value == other.value
            && self.must.is_subset(&other.must)
            && other.may.is_subset(&self.may)
    }
}

impl<'a> Search<'a> {
    pub fn new(pending: &'a [Pending], fact: Fact, budget: usize) -> Self {
        let (mut blind, mut ends_blind) = (Set::default(), fact == Fact::Overwritten);
        for store in pending.iter().filter(|pending| pending.effect.old.is_none()) {
            if fact == Fact::Stored(store.write) {
                ends_blind = true;
            } else {
                blind.insert(store.write);
            }
        }
        let updates = pending.iter().filter_map(|it| Some((it.write, it.effect.old?))).collect();
        let (reached, queue, found) = Default::default();
        Self { pending, fact, budget, blind, ends_blind, updates, reached, queue, found }
    }

    /// `None` if no history leads to the fact.
    pub fn run(&mut self, from: &[History]) -> Option<Found> {
        for history in from {
            let (fits, is_sure) = match self.fact {
                Fact::Holds(value) => {
                    (history.value.is_none_or(|held| held == value), history.value == Some(value))
                }
                Fact::Stored(write) => (history.may.contains(write), history.must.contains(write)),
                Fact::Overwritten => (false, false),
            };
            if fits {
                let mut fitting = history.clone();
                match self.fact {
                    Fact::Holds(value) => fitting.value = Some(value),
                    Fact::Stored(write) => fitting.store(write),
                    Fact::Overwritten => {}
                }
                self.accept(fitting, &[]);
            }
            if !is_sure {
                self.reach(history.clone(), Placements::new());
            }
        }
        let mut done = 0;
        while let Some(&index) = self.queue.get(done).filter(|_| !self.is_spent()) {
            done += 1;
            let (history, placements) = &self.reached[index];
            self.extend(history.clone(), placements.iter().cloned().collect());
        }
        let is_news = self.is_spent() || !self.found.histories.is_empty();
        is_news.then(|| std::mem::take(&mut self.found))
    }

    fn is_spent(&self) -> bool {
        self.found.visits > self.budget
    }

    /// Tries each write as the next of `history`.
    fn extend(&mut self, mut history: History, mut placements: Placements) {
        // An update that keeps the value leaves no trace, so it needs no history of its own.
        let (value, fact) = (history.value, self.fact);
        let is_silent = |&Pending { write, effect: Effect { old, new, .. }, .. }: &Pending| {
            old == Some(new) && old == value && fact != Fact::Stored(write)
        };
        for &Pending { write, .. } in self.pending.iter().filter(|pending| is_silent(pending)) {
            if !history.must.contains(write) {
                history.may.insert(write);
                place(&mut placements, write, &history.must, false);
            }
        }
        if fact == Fact::Overwritten {
            let mut next = History { value: None, ..history.clone() };
            next.may.unite(&self.blind);
            self.accept(next, &placements);
        }
        let blind_remains = self.ends_blind || !self.blind.is_subset(&history.must);
        for pending @ &Pending { write, effect: Effect { old, new, .. }, .. } in self.pending {
            let is_possible = old.is_none() || value.is_none() || old == value;
            if !is_possible || history.must.contains(write) || is_silent(pending) {
                continue;
            }
            let is_last = fact == Fact::Stored(write) || fact == Fact::Holds(new);
            if !(is_last || (old.is_some() && blind_remains) || self.is_replaced(new, &history)) {
                continue;
            }
            let mut next = History { value: Some(new), ..history.clone() };
            let mut placements = placements.clone();
            if old.is_some() {
                place(&mut placements, write, &history.must, false);
            } else {
                // Nor does a store that this one overwrites at once.
                next.may.unite(&self.blind);
            }
            next.store(write);
            if is_last { self.accept(next, &placements) } else { self.reach(next, placements) }
        }
    }

    /// Whether an update that `history` has yet to take in could follow `value`.
    fn is_replaced(&self, value: u64, history: &History) -> bool {
        self.updates.iter().any(|&(update, old)| old == value && !history.must.contains(update))
    }

    fn reach(&mut self, history: History, placements: Placements) {
        self.found.visits += 1;
        match self.reached.iter().position(|(known, _)| known.includes(&history)) {
            Some(index) if merge(&mut self.reached[index].1, &placements) => self.queue.push(index),
            Some(_) => {}
            None => {
                self.queue.push(self.reached.len());
                self.reached.push((history, placements));
            }
        }
    }

    fn accept(&mut self, history: History, placements: &[Placement]) {
        self.found.visits += 1;
        merge(&mut self.found.placements, placements);
        let histories = &mut self.found.histories;
        if !histories.iter().any(|known| known.includes(&history)) {
            histories.retain(|known| !history.includes(known));
            histories.push(history);
        }
    }
}

/// Returns whether that changed what the update is sure to follow.
fn place(placements: &mut Placements, update: usize, after: &Set, ambiguous: bool) -> bool {
    let Some(known) = placements.iter_mut().find(|known| known.update == update) else {
        placements.push(Placement { update, after: after.clone(), ambiguous });
        return true;
    };
    let shrinks = !known.after.is_subset(after);
    known.ambiguous |= ambiguous || shrinks || !after.is_subset(&known.after);
    known.after.intersect(after);
    shrinks
}

fn merge(placements: &mut Placements, others: &[Placement]) -> bool {
    let changes = others.iter().map(|it| place(placements, it.update, &it.after, it.ambiguous));
    changes.fold(false, |any, changed| any | changed)
}
