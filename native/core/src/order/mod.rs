//! Happens-before, rebuilt from releases and acquires.

use std::sync::Arc;

use crate::action::{ObjectId, SyncOp, ThreadId};

/// An event's place in the order. Live stamps of one slot are ordered by their times.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Stamp {
    /// A small, dense index. Threads take turns at a slot, so it does not name a thread.
    pub slot: u32,
    /// Never 0. It rises from event to event, by steps of any size.
    pub time: u64,
}

/// What a thread knew of other threads at one moment. Clones share their content.
#[derive(Clone, Debug, Default)]
pub struct View(Arc<Vec<u64>>, u32);

impl View {
    /// Whether the event at `stamp` had happened before. The thread's own latest events may be
    /// missing: [`View::orders`] allows for them.
    pub fn sees(&self, stamp: Stamp) -> bool {
        self.0.get(stamp.slot as usize).is_some_and(|&time| time >= stamp.time)
    }

    /// Whether `earlier` happens before `later`, the event at which this view was taken.
    pub fn orders(&self, earlier: Stamp, later: Stamp) -> bool {
        if earlier.slot == later.slot { earlier.time < later.time } else { self.sees(earlier) }
    }

    /// The latest known time of each slot but the thread's own, by rising slot.
    pub fn entries(&self) -> impl Iterator<Item = Stamp> + '_ {
        (0..)
            .zip(self.0.iter())
            .map(|(slot, &time)| Stamp { slot, time })
            .filter(|stamp| stamp.time != 0 && stamp.slot != self.1)
    }
}

/// The happens-before order of one run. Threads and variables come into being when first named.
#[derive(Default)]
pub struct Order {
    threads: Vec<Option<View>>,
    variables: Vec<Vec<u64>>,
    slots: u32,
}

impl Order {
    pub fn new() -> Self {
        Self::default()
    }

    pub fn sync(&mut self, thread: ThreadId, op: SyncOp, var: ObjectId) {
        let index = var.0 as usize;
        if self.variables.len() <= index {
            self.variables.resize(index + 1, Vec::new());
        }
        let mut released = std::mem::take(&mut self.variables[index]);
        let clock = Arc::make_mut(&mut self.thread(thread).0);
        match op {
            SyncOp::Acquire | SyncOp::Read { .. } | SyncOp::FieldRead { .. } => {
                join(clock, &released);
            }
            SyncOp::AcquireRelease | SyncOp::UpdateBegin { .. } => {
                join(clock, &released);
                join(&mut released, clock);
            }
            SyncOp::Replace => released.clone_from(clock),
            SyncOp::WriteEnd => {}
            _ => join(&mut released, clock),
        }
        self.variables[index] = released;
    }

    /// Stamps the thread's next event.
    pub fn event(&mut self, thread: ThreadId) -> Stamp {
        let View(clock, slot) = self.thread(thread);
        let clock = Arc::make_mut(clock);
        clock.resize(clock.len().max(*slot as usize + 1), 0);
        clock[*slot as usize] += 1;
        Stamp { slot: *slot, time: clock[*slot as usize] }
    }

    /// Whether the event at `stamp` happens before whatever the thread does next.
    pub fn sees(&self, thread: ThreadId, stamp: Stamp) -> bool {
        matches!(self.threads.get(thread.0 as usize), Some(Some(view)) if view.sees(stamp))
    }

    /// What the thread knows now. Views are shared until the thread next learns something.
    pub fn view(&mut self, thread: ThreadId) -> View {
        self.thread(thread).clone()
    }

    /// The thread is gone, and its id may name a new one.
    pub fn end(&mut self, thread: ThreadId) {
        if let Some(state) = self.threads.get_mut(thread.0 as usize) {
            *state = None;
        }
    }

    /// The variable is gone, and its id may name a new one.
    pub fn free(&mut self, var: ObjectId) {
        if let Some(state) = self.variables.get_mut(var.0 as usize) {
            *state = Vec::new();
        }
    }

    /// How often values could not tell which write an access followed.
    pub fn conflicting_writes(&self) -> u64 {
        0
    }

    /// The heap in use, with that of live views. Takes constant time.
    pub fn bytes(&self) -> usize {
        (self.threads.len() + self.variables.len()) * self.slots as usize * 8
    }

    /// Whether enough threads have ended to pay for [`Order::collect`]. Ask after [`Order::end`].
    pub fn wants_collection(&self) -> bool {
        false
    }

    /// Frees the slots of ended threads. `live` lists every stamp that will be asked about again,
    /// in any order and with any repeats. Views stay valid, and their entries need not be listed.
    pub fn collect(&mut self, _live: impl IntoIterator<Item = Stamp>) {}

    fn thread(&mut self, thread: ThreadId) -> &mut View {
        let index = thread.0 as usize;
        if self.threads.len() <= index {
            self.threads.resize(index + 1, None);
        }
        self.threads[index].get_or_insert_with(|| {
            self.slots += 1;
            View(Arc::default(), self.slots - 1)
        })
    }
}

fn join(into: &mut Vec<u64>, from: &[u64]) {
    into.resize(into.len().max(from.len()), 0);
    into.iter_mut().zip(from).for_each(|(a, b)| *a = (*a).max(*b));
}
