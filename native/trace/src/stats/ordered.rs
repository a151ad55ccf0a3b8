//! Counts the ordered pairs of events: for each event, how many its clock has seen.

use heddle_core::action::{Action, ObjectId, Sink, ThreadId};
use heddle_core::names::Definition;
use heddle_core::order::{Order, Stamp};

use crate::Consumer;

#[derive(Default)]
pub struct OrderedPairs {
    order: Order,
    slots: Vec<Slot>,
    /// For each thread, its slot and how many events of others it follows, until it synchronizes.
    seen: Vec<Option<(u32, u64)>>,
    pub pairs: u64,
}

/// The times of a slot's events, as runs of consecutive ones.
#[derive(Default)]
struct Slot {
    runs: Vec<Run>,
    events: u64,
}

struct Run {
    time: u64,
    /// How many events come before it.
    before: u64,
}

impl OrderedPairs {
    fn event(&mut self, thread: ThreadId) {
        let Stamp { slot, time } = self.order.event(thread);
        let others = match *heddle_core::entry(&mut self.seen, thread.0) {
            Some((known, others)) if known == slot => others,
            _ => {
                let count =
                    |seen: Stamp| Some(self.slots.get(seen.slot as usize)?.up_to(seen.time));
                self.order.view(thread).entries().filter_map(count).sum()
            }
        };
        self.seen[thread.0 as usize] = Some((slot, others));
        let slot = heddle_core::entry(&mut self.slots, slot);
        self.pairs = self.pairs.saturating_add(others + slot.events);
        slot.push(time);
    }
}

impl Slot {
    fn push(&mut self, time: u64) {
        if self.runs.last().is_none_or(|run| run.time + (self.events - run.before) != time) {
            self.runs.push(Run { time, before: self.events });
        }
        self.events += 1;
    }

    fn up_to(&self, time: u64) -> u64 {
        let (begun, later) = self.runs.split_at(self.runs.partition_point(|run| run.time <= time));
        let end = later.first().map_or(self.events, |run| run.before);
        begun.last().map_or(0, |run| end.min(run.before + (time - run.time + 1)))
    }
}

impl Sink for OrderedPairs {
    fn act(&mut self, thread: ThreadId, action: Action<'_>) {
        match action {
            Action::Event(_) => return self.event(thread),
            Action::Sync { op, var, .. } => self.order.sync(thread, op, var),
            Action::End => self.order.end(thread),
            _ => return,
        }
        *heddle_core::entry(&mut self.seen, thread.0) = None;
    }

    fn free(&mut self, id: ObjectId) {
        self.order.free(id);
    }
}

impl Consumer for OrderedPairs {
    fn define(&mut self, _: Definition) {}

    fn incomplete(&mut self, _: &str) {}
}
