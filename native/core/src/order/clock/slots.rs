//! Who has which entry of the clocks.
//!
//! A slot's times only ever rise, across all its owners, so handing it on needs no change to any
//! clock: what old clocks say of it is too early to matter. A time's high bits are its generation,
//! which changes with the owner. Only within one generation does a later time know all that an
//! earlier one did.
//!
//! A hub is a slot without events. It stands at the root of a tree clock that no one thread knows
//! the whole of, such as that of a latch: it is the pseudo-thread that lets releases accumulate.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use super::Stamp;
use crate::store::vec_bytes;

/// A tick that carries into the generation is harmless: it only makes one join prune less.
pub const TICK_BITS: u32 = 20;
/// Set in the times of hubs.
const HUB: u64 = 1 << 63;
/// A slot whose time has this bit is not handed out again, which leaves its last owner 2^62 ticks.
const WORN_OUT: u64 = 1 << 62;

/// How many of the latest finished threads a new one is compared with.
const CANDIDATES: usize = 8;
const MIN_COLLECTION: usize = 32;
/// How many live stamps a collection may visit for each thread that ended since the last one.
const STAMPS_PER_THREAD: usize = 64;
const MIN_HUBS: usize = 16;
/// With more slots in use than this, wider vector clocks would cost too much memory.
const CROWD: usize = 4096;

/// Whether knowing a slot at `known` implies knowing all that its owner knew at `time`.
#[inline]
pub fn implies(known: u64, time: u64) -> bool {
    known >= time && same_generation(known, time)
}

#[inline]
pub fn same_generation(a: u64, b: u64) -> bool {
    (a ^ b) >> TICK_BITS == 0
}

pub fn is_hub(time: u64) -> bool {
    time & HUB != 0
}

#[derive(Default)]
pub struct Slots {
    /// The latest time of each slot that no live thread has.
    times: Vec<u64>,
    /// The last event of each ended thread that still has its slot.
    finished: Vec<Stamp>,
    /// Lowest first, since the low slots are the cheap ones.
    free: BinaryHeap<Reverse<u32>>,
    /// The flat slots that only busy threads get.
    earned: Range<u32>,
    /// Those that were never used, and those that are free again.
    unearned: Range<u32>,
    free_earned: Vec<u32>,
    /// By how much the size of `finished` must pass `MIN_COLLECTION` to pay for a collection.
    collection_debt: usize,
    hubs: Vec<u32>,
    next_hub: usize,
    /// Whether a slot has gone to a thread that may not follow its last owner.
    pub passed_to_stranger: bool,
}

impl Slots {
    pub fn new(earned: Range<u32>) -> Self {
        Self { unearned: earned.clone(), earned, ..Self::default() }
    }

    /// A slot for a thread that knows each slot up to `known`, and the time before its first event.
    pub fn take(&mut self, known: impl Fn(u32) -> u64) -> Stamp {
        let mut candidates = (0..self.finished.len()).rev().take(CANDIDATES);
        let ordered =
            candidates.find(|&at| known(self.finished[at].slot) >= self.finished[at].time);
        let inherited = ordered.map(|at| self.finished.remove(at).slot);
        let freed = || {
            let Reverse(slot) = self.free.pop()?;
            self.passed_to_stranger |= known(slot) < self.times[slot as usize];
            Some(slot)
        };
        match inherited.or_else(freed) {
            Some(slot) => Stamp { slot, time: next_generation(self.times[slot as usize]) },
            None => Stamp { slot: self.add(0), time: 0 },
        }
    }

    /// Whether a new thread would widen the tree clocks, unless it can inherit a slot.
    pub fn is_crowded(&self) -> bool {
        self.free.is_empty() && self.times.len() >= self.earned.start as usize
    }

    pub fn is_earned(&self, slot: u32) -> bool {
        self.earned.contains(&slot)
    }

    /// Like [`Slots::take`], for a busy thread whose slot is not flat.
    pub fn earn(&mut self, known: impl Fn(u32) -> u64) -> Option<Stamp> {
        if self.times.len() - self.free.len() > CROWD {
            return None;
        }
        let slot = self.free_earned.pop().or_else(|| self.unearned.next())?;
        self.passed_to_stranger |= known(slot) < self.times[slot as usize];
        Some(Stamp { slot, time: next_generation(self.times[slot as usize]) })
    }

    /// The thread that had come to `last` has ended or moved on.
    pub fn finish(&mut self, last: Stamp, last_event: u64) {
        self.times[last.slot as usize] = last.time;
        if last.time & WORN_OUT == 0 {
            self.finished.push(Stamp { slot: last.slot, time: last_event });
        }
    }

    pub fn wants_collection(&self) -> bool {
        self.finished.len() >= MIN_COLLECTION + self.collection_debt
    }

    pub fn collect(&mut self, live: impl IntoIterator<Item = Stamp>) {
        let mut referred = vec![false; self.times.len()];
        let mut work = referred.len();
        for stamp in live {
            work += 1;
            if let Some(referred) = referred.get_mut(stamp.slot as usize) {
                *referred = true;
            }
        }
        for Stamp { slot, .. } in self.finished.extract_if(.., |last| !referred[last.slot as usize])
        {
            if self.earned.contains(&slot) {
                self.free_earned.push(slot);
            } else {
                self.free.push(Reverse(slot));
            }
        }
        self.collection_debt = self.finished.len() * 3 / 2 + work / STAMPS_PER_THREAD;
    }

    /// A new root for a tree clock that is about to grow past `root`.
    ///
    /// Hubs form a ring and have no owner. Taking one from a clock that still has it at its root
    /// costs that clock some pruning and no edge.
    pub fn hub_after(&mut self, root: Stamp) -> Stamp {
        if is_hub(root.time) && self.times[root.slot as usize] == root.time {
            self.times[root.slot as usize] += 1;
            return Stamp { slot: root.slot, time: root.time + 1 };
        }
        if self.next_hub == self.hubs.len() {
            if self.hubs.len() < MIN_HUBS.max(self.times.len() / 4) {
                let slot = self.add(HUB);
                self.hubs.push(slot);
            } else {
                self.next_hub = 0;
            }
        }
        if self.times[self.hubs[self.next_hub] as usize] & WORN_OUT != 0 {
            self.hubs[self.next_hub] = self.add(HUB);
        }
        let slot = self.hubs[self.next_hub];
        self.next_hub += 1;
        let time = &mut self.times[slot as usize];
        *time = next_generation(*time);
        Stamp { slot, time: *time }
    }

    /// How many flat slots have been used.
    pub fn flat_width(&self) -> usize {
        self.times.len().min(self.unearned.start as usize)
    }

    pub fn bytes(&self) -> usize {
        let free = self.free.capacity() * size_of::<u32>() + vec_bytes(&self.free_earned);
        vec_bytes(&self.times) + vec_bytes(&self.finished) + vec_bytes(&self.hubs) + free
    }

    fn add(&mut self, time: u64) -> u32 {
        if self.times.len() == self.earned.start as usize {
            self.times.resize(self.earned.end as usize, 0);
        }
        self.times.push(time);
        self.times.len() as u32 - 1
    }
}

pub fn next_generation(time: u64) -> u64 {
    ((time >> TICK_BITS) + 1) << TICK_BITS
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_worn_out_slot_is_retired() {
        let mut slots = Slots::default();
        let slot = slots.take(|_| 0).slot;
        slots.finish(Stamp { slot, time: WORN_OUT }, WORN_OUT);
        slots.collect([]);
        assert_ne!(slots.take(|_| u64::MAX).slot, slot);
    }

    #[test]
    fn a_worn_out_hub_is_retired() {
        let mut slots = Slots::default();
        let thread = slots.take(|_| 0);
        let first = slots.hub_after(thread);
        slots.times[first.slot as usize] |= WORN_OUT;
        assert!((0..2 * MIN_HUBS).all(|_| slots.hub_after(thread).slot != first.slot));
    }
}
