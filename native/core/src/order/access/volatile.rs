//! The edges of a volatile variable that has writes in flight.
//!
//! A write joins the variable's `released` past as soon as it is certain to have happened. It
//! releases the past that its thread had as it began: what an update acquires on top of that comes
//! from earlier writes, which whoever follows the update follows too.

use smallvec::SmallVec;

use super::histories::{Conclusion, Effect, Fact, Histories, Placement};
use crate::action::ThreadId;
use crate::order::clock::{Clocks, Past};

#[derive(Default)]
pub struct Volatile {
    /// The writes in flight, by the numbers that `histories` knows them by.
    writes: Vec<Option<Write>>,
    begun: u64,
    histories: Histories,
}

struct Write {
    thread: ThreadId,
    /// Tells apart the writes that had one number.
    serial: u64,
    is_certain: bool,
    /// What it releases, until it is certain.
    past: Option<Past>,
    acquires: bool,
    /// Set while some history has taken this update in.
    sources: Option<Sources>,
}

/// The writes that precede an update in every history.
struct Sources {
    /// Those that were certain when the update first could have happened.
    certain: Past,
    others: SmallVec<[Source; 1]>,
    ambiguous: bool,
}

struct Source {
    write: usize,
    serial: u64,
    past: Past,
}

impl Volatile {
    pub fn begin(&mut self, thread: ThreadId, effect: Effect, acquires: bool, past: Option<Past>) {
        let number = self.writes.iter().position(Option::is_none).unwrap_or_else(|| {
            self.writes.push(None);
            self.writes.len() - 1
        });
        self.begun += 1;
        let serial = self.begun;
        self.writes[number] =
            Some(Write { thread, serial, is_certain: false, past, acquires, sources: None });
        self.histories.begin(number, effect);
    }

    /// Returns whether the read may have seen a write that it does not follow.
    pub fn read(&mut self, value: u64, released: &mut Past, clocks: &mut Clocks) -> bool {
        let is_explained = self.learn(Fact::Holds(value), released, clocks);
        let releases = |write: usize| self.writes[write].as_ref().is_some_and(|w| w.past.is_some());
        !is_explained || self.histories.suspects(value).any(releases)
    }

    /// Returns whether the write is an update that may have read a write that it does not follow.
    pub fn end(
        &mut self,
        thread: ThreadId,
        released: &mut Past,
        clocks: &mut Clocks,
        mut acquire: impl FnMut(&Past, &mut Clocks),
    ) -> bool {
        let is_ours = |write: &Option<Write>| write.as_ref().is_some_and(|w| w.thread == thread);
        let Some(number) = self.writes.iter().position(is_ours) else { return false };
        let is_certain = self.writes[number].as_ref().is_some_and(|write| write.is_certain);
        let is_explained = is_certain || self.learn(Fact::Stored(number), released, clocks);
        let Some(sources) = self.writes[number].take().and_then(|write| write.sources) else {
            return false;
        };
        acquire(&sources.certain, clocks);
        for source in &sources.others {
            acquire(&source.past, clocks);
        }
        let ambiguous = sources.ambiguous;
        sources.discard(clocks);
        ambiguous || !is_explained
    }

    /// Takes in a store of an unknown value, before it joins `released`.
    pub fn overwrite(&mut self, released: &mut Past, clocks: &mut Clocks) {
        if let Some(conclusion) = self.histories.learn(Fact::Overwritten) {
            self.apply(&conclusion, released, clocks);
        }
    }

    pub fn is_quiet(&self) -> bool {
        self.writes.iter().all(Option::is_none)
    }

    pub fn discard(self, clocks: &mut Clocks) {
        for Write { past, sources, .. } in self.writes.into_iter().flatten() {
            clocks.discard(past.unwrap_or_default());
            if let Some(sources) = sources {
                sources.discard(clocks);
            }
        }
    }

    /// Returns false if only a store that no probe saw, such as an opaque one, explains the fact.
    fn learn(&mut self, fact: Fact, released: &mut Past, clocks: &mut Clocks) -> bool {
        let mut conclusion = self.histories.learn(fact);
        let is_explained = conclusion.is_some();
        if !is_explained {
            self.overwrite(released, clocks);
            conclusion = self.histories.learn(fact);
        }
        if let Some(conclusion) = conclusion {
            self.apply(&conclusion, released, clocks);
        }
        is_explained
    }

    fn apply(&mut self, conclusion: &Conclusion, released: &mut Past, clocks: &mut Clocks) {
        for placement in &conclusion.placements {
            self.place(placement, released, clocks);
        }
        for (number, write) in self.writes.iter_mut().enumerate() {
            let Some(write) = write.as_mut().filter(|write| !write.is_certain) else { continue };
            if conclusion.certain.contains(number) {
                write.is_certain = true;
                if let Some(past) = write.past.take() {
                    clocks.absorb(released, &past);
                    clocks.discard(past);
                }
            } else if !conclusion.possible.contains(number)
                && let Some(sources) = write.sources.take()
            {
                // It is still to come after all, and will follow more.
                sources.discard(clocks);
            }
        }
        let latest = conclusion.latest.and_then(|write| self.writes[write].as_mut());
        if let Some(sources) = latest.and_then(|write| write.sources.as_mut()) {
            clocks.absorb(&mut sources.certain, released);
            sources.ambiguous = !conclusion.possible.is_subset(&conclusion.certain);
        }
    }

    /// Narrows an update's sources to those that also precede it at `placement`.
    fn place(&mut self, placement: &Placement, released: &Past, clocks: &mut Clocks) {
        let Placement { update, after, ambiguous } = placement;
        let Some(mut write) = self.writes[*update].take_if(|write| write.acquires) else { return };
        if let Some(sources) = &mut write.sources {
            let may_follow = |source: &Source| {
                let is_pending = |it: &Write| it.serial == source.serial && !it.is_certain;
                self.writes[source.write].as_ref().is_some_and(is_pending)
                    && !after.contains(source.write)
            };
            while let Some(index) = sources.others.iter().position(may_follow) {
                clocks.discard(sources.others.swap_remove(index).past);
            }
            sources.ambiguous = true;
        } else {
            let others = after.iter().filter_map(|write| {
                let Write { serial, past, .. } = self.writes[write].as_ref()?;
                Some(Source { write, serial: *serial, past: clocks.share(past.as_ref()?) })
            });
            let others = others.collect();
            let certain = clocks.share(released);
            write.sources = Some(Sources { certain, others, ambiguous: *ambiguous });
        }
        self.writes[*update] = Some(write);
    }
}

impl Sources {
    fn discard(self, clocks: &mut Clocks) {
        clocks.discard(self.certain);
        for source in self.others {
            clocks.discard(source.past);
        }
    }
}
