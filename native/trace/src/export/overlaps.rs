//! Says with plain locks which writes an access follows, where values have to decide.
//!
//! Each such write releases a lock of its own. A thread acquires that lock when, in the real order,
//! it comes to follow every event that the write follows.

use std::collections::{BTreeMap, VecDeque};

use heddle_core::order::{Stamp, View};

/// The writes to one variable that an access may yet follow one by one.
#[derive(Default)]
pub struct Overlaps {
    /// By writer, so that each follows the one before.
    chains: BTreeMap<Writer, VecDeque<Write>>,
    /// Each with the time at which it began, oldest first.
    open: Vec<(Writer, u64)>,
    /// Counts the writes' ends.
    time: u64,
}

/// Tells a thread from all others, living or not.
pub type Writer = u64;

/// The events that a write follows: those of other threads, and its own thread's last.
pub struct Past(pub View, pub Option<Stamp>);

struct Write {
    past: Past,
    lock: u64,
    ended: Option<u64>,
    /// Whether the variable's own lock stands for the write once it has ended.
    accumulates: bool,
}

impl Overlaps {
    pub fn is_empty(&self) -> bool {
        self.chains.is_empty()
    }

    pub fn has_open_write(&self) -> bool {
        !self.open.is_empty()
    }

    /// For each writer, the lock of its last write whose whole past is `seen`.
    pub fn locks(&self, seen: impl Fn(Stamp) -> bool) -> Vec<Option<u64>> {
        let follows = |Write { past: Past(view, own), .. }: &Write| {
            own.iter().copied().chain(view.entries()).all(&seen)
        };
        let last = |chain: &VecDeque<Write>| {
            Some(chain[chain.partition_point(follows).checked_sub(1)?].lock)
        };
        self.chains.values().map(last).collect()
    }

    pub fn begin(&mut self, writer: Writer, past: Past, lock: u64, accumulates: bool) {
        let write = Write { past, lock, ended: None, accumulates };
        self.chains.entry(writer).or_default().push_back(write);
        self.open.push((writer, self.time));
    }

    /// Returns whether the write now joins the variable's own lock.
    pub fn end(&mut self, writer: Writer) -> bool {
        let index = self.open.iter().position(|&(other, _)| other == writer);
        let write = self.chains.get_mut(&writer).and_then(VecDeque::back_mut);
        let Some((index, write)) = index.zip(write) else { return false };
        let ((_, began), accumulates) = (self.open.remove(index), write.accumulates);
        write.ended = Some(self.time);
        self.time += 1;

        // An open update may follow an ended write alone, and a field holds one until a later ends.
        let horizon = self.open.first().map_or(self.time, |&(_, began)| began);
        let is_spent = |write: &Write| {
            let limit = if write.accumulates { horizon } else { began };
            write.ended.is_some_and(|ended| ended < limit)
        };
        self.chains.retain(|_, chain| {
            while chain.front().is_some_and(is_spent) {
                chain.pop_front();
            }
            !chain.is_empty()
        });
        accumulates
    }
}
