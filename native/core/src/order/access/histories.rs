//! The orders of a variable's writes in flight that its values allow.
//!
//! This is linearizability checking of a register, run as the steps arrive. A history says which
//! writes have taken effect and which value that left. Histories grow as late as they can: only when
//! a read needs a value or a write ends. What all of them agree on is certain, and leaves them, so a
//! window costs nothing for being long.
//!
//! Updates that could undo each other allow exponentially many histories. Past a budget, those with
//! one value are merged, which forgets certainties and never makes one up.

use smallvec::SmallVec;

use super::set::Set;

/// How many histories are told apart, beyond a few for each write in flight.
const BUDGET: usize = 256;

/// What a write does to the value.
#[derive(Clone, Copy, Debug)]
pub struct Effect {
    /// The value that its probe saw as it began.
    pub before: u64,
    /// The value that an update replaces. A blind store replaces any.
    pub old: Option<u64>,
    pub new: u64,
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
pub struct Conclusion {
    /// The writes that are now certain to have taken effect.
    pub certain: Set,
    /// The writes that some history has taken in, with the certain ones.
    pub possible: Set,
    /// Where this fact made histories take updates in.
    pub placements: Placements,
}

/// Wherever `update` was put, it follows `after` and the writes that were already certain.
#[derive(Clone, Debug)]
pub struct Placement {
    pub update: usize,
    pub after: Set,
    /// Whether it was put in several places.
    pub ambiguous: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Placements(pub SmallVec<[Placement; 1]>);

#[derive(Default)]
pub struct Histories {
    /// The writes in flight that are not certain, with their numbers, as they began.
    pending: Vec<(usize, Effect)>,
    /// Empty until the first fact.
    histories: Vec<History>,
}

/// Stands for every history whose writes include `must` and lie within `may`.
#[derive(Clone, Debug, Default)]
struct History {
    /// `None` if it could be any.
    value: Option<u64>,
    must: Set,
    may: Set,
}

impl Histories {
    pub fn begin(&mut self, write: usize, effect: Effect) {
        self.pending.push((write, effect));
    }

    /// Keeps the histories that lead to `fact`. If none does, a store went unseen: nothing changes.
    pub fn learn(&mut self, fact: Fact) -> Option<Conclusion> {
        let search = |from: &[History]| Search::new(&self.pending, fact).run(from);
        let (histories, placements) = match self.histories.as_slice() {
            [] => self.first_values().find_map(|value| search(&[History::new(value)]))?,
            histories => search(histories)?,
        };
        self.histories = histories;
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
        self.pending.retain(|&(write, _)| !certain.contains(write));
        Some(Conclusion { certain, possible, placements })
    }

    /// The uncertain writes that could be the source of `value`, which the variable holds.
    pub fn suspects(&self, value: u64) -> impl Iterator<Item = usize> + '_ {
        let sources = self.pending.iter().filter(move |&&(write, Effect { old, new, .. })| {
            let taken = || self.histories.iter().any(|history| history.may.contains(write));
            new == value && (old.is_none_or(|old| old == value) || taken())
        });
        sources.map(|&(write, _)| write)
    }

    /// What the variable held before these writes, likeliest first. The earliest probe may have
    /// been slow to look, and seen the value of a later write.
    fn first_values(&self) -> impl Iterator<Item = Option<u64>> + '_ {
        let seen = move |written: bool| {
            self.pending.iter().filter_map(move |&(write, Effect { before, .. })| {
                let mut others = self.pending.iter().filter(|&&(other, _)| other != write);
                let by_another = others.any(|(_, it)| it.new == before && it.old != Some(before));
                (by_another == written).then_some(Some(before))
            })
        };
        seen(false).chain(seen(true)).chain([None])
    }
}

impl History {
    fn new(value: Option<u64>) -> Self {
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

    fn widen(&mut self, other: &History) {
        self.must.intersect(&other.must);
        self.may.unite(&other.may);
    }
}

impl Placements {
    /// Returns whether that changed what some update is sure to follow.
    fn add(&mut self, update: usize, after: &Set, ambiguous: bool) -> bool {
        let Some(known) = self.0.iter_mut().find(|known| known.update == update) else {
            self.0.push(Placement { update, after: after.clone(), ambiguous });
            return true;
        };
        let shrinks = !known.after.is_subset(after);
        known.ambiguous |= ambiguous || shrinks || !after.is_subset(&known.after);
        known.after.intersect(after);
        shrinks
    }

    fn merge(&mut self, other: &Placements) -> bool {
        let add = |changed, it: &Placement| self.add(it.update, &it.after, it.ambiguous) | changed;
        other.0.iter().fold(false, add)
    }
}

/// Extends histories by pending writes, each only until it leads to the fact.
struct Search<'a> {
    pending: &'a [(usize, Effect)],
    fact: Fact,
    /// The values that pending updates replace.
    needed: SmallVec<[u64; 8]>,
    /// The pending blind stores, but for the one that the fact is about.
    blind: Set,
    any_blind: bool,
    reached: SmallVec<[(History, Placements); 2]>,
    /// The entries of `reached` that are new or have changed.
    queue: SmallVec<[usize; 8]>,
    found: Vec<History>,
    placements: Placements,
}

impl<'a> Search<'a> {
    fn new(pending: &'a [(usize, Effect)], fact: Fact) -> Self {
        let (mut needed, mut blind) = (SmallVec::new(), Set::default());
        for &(write, effect) in pending {
            match effect.old {
                Some(old) => needed.push(old),
                None if fact != Fact::Stored(write) => blind.insert(write),
                None => {}
            }
        }
        Self {
            pending,
            fact,
            any_blind: needed.len() < pending.len() || fact == Fact::Overwritten,
            needed,
            blind,
            reached: SmallVec::new(),
            queue: SmallVec::new(),
            found: Vec::new(),
            placements: Placements::default(),
        }
    }

    fn run(&mut self, from: &[History]) -> Option<(Vec<History>, Placements)> {
        for history in from {
            let mut fitting = history.clone();
            let (fits, is_sure) = match self.fact {
                Fact::Holds(value) => {
                    fitting.value = Some(value);
                    (history.value.is_none_or(|held| held == value), history.value == Some(value))
                }
                Fact::Stored(write) => {
                    fitting.store(write);
                    (history.may.contains(write), history.must.contains(write))
                }
                Fact::Overwritten => (false, false),
            };
            if fits {
                self.accept(fitting, &Placements::default());
            }
            if !is_sure {
                self.reach(history.clone(), Placements::default());
            }
        }
        let mut done = 0;
        while let Some(&index) = self.queue.get(done) {
            done += 1;
            let (history, placements) = self.reached[index].clone();
            self.extend(history, placements);
        }
        let found = std::mem::take(&mut self.found);
        (!found.is_empty()).then(|| (found, std::mem::take(&mut self.placements)))
    }

    /// Tries each write as the next of `history`.
    fn extend(&mut self, mut history: History, mut placements: Placements) {
        // An update that keeps the value leaves no trace, so it needs no history of its own.
        let (value, fact) = (history.value, self.fact);
        let is_silent = |write, Effect { old, new, .. }| {
            old == Some(new) && old == value && fact != Fact::Stored(write)
        };
        for &(write, effect) in self.pending {
            if is_silent(write, effect) && !history.must.contains(write) {
                history.may.insert(write);
                placements.add(write, &history.must, false);
            }
        }
        if fact == Fact::Overwritten {
            let mut next = History { value: None, ..history.clone() };
            next.may.unite(&self.blind);
            self.accept(next, &placements);
        }
        for &(write, effect @ Effect { old, new, .. }) in self.pending {
            let is_possible = old.is_none() || value.is_none() || old == value;
            if !is_possible || history.must.contains(write) || is_silent(write, effect) {
                continue;
            }
            let is_last = fact == Fact::Stored(write) || fact == Fact::Holds(new);
            if !(is_last || (old.is_some() && self.any_blind) || self.needed.contains(&new)) {
                continue;
            }
            let mut next = History { value: Some(new), ..history.clone() };
            let mut placements = placements.clone();
            if old.is_some() {
                placements.add(write, &history.must, false);
            } else {
                // Nor does a store that this one overwrites at once.
                next.may.unite(&self.blind);
            }
            next.store(write);
            if is_last { self.accept(next, &placements) } else { self.reach(next, placements) }
        }
    }

    fn reach(&mut self, history: History, placements: Placements) {
        let known = self.reached.iter().map(|(known, _)| known);
        let Some(index) = self.home(known, &history) else {
            self.queue.push(self.reached.len());
            return self.reached.push((history, placements));
        };
        let (known, known_placements) = &mut self.reached[index];
        if known_placements.merge(&placements) | !known.includes(&history) {
            known.widen(&history);
            self.queue.push(index);
        }
    }

    fn accept(&mut self, history: History, placements: &Placements) {
        self.placements.merge(placements);
        self.found.retain(|known| !history.includes(known));
        match self.home(self.found.iter(), &history) {
            Some(index) => self.found[index].widen(&history),
            None => self.found.push(history),
        }
    }

    /// The known history that stands for `history`, or that must since the budget is spent.
    fn home<'h>(
        &self,
        mut known: impl ExactSizeIterator<Item = &'h History>,
        history: &History,
    ) -> Option<usize> {
        if known.len() < BUDGET + 4 * self.pending.len() {
            known.position(|known| known.includes(history))
        } else {
            known.position(|known| known.value == history.value)
        }
    }
}
