//! Happens-before, rebuilt from releases and acquires.
//!
//! Each thread and each variable has a past: the events that happen before it. `clock` stores and
//! joins pasts. `access` decides which writes an access follows when their probes overlap.
//! `laps` keeps the threads' earlier pasts, for the variables that a live run does not log.
//! `lesser` keeps the parts of a past that other runs would have too.

mod access;
mod clock;
mod laps;
mod lesser;
#[cfg(test)]
mod tests;

pub use clock::{Stamp, View};
pub use laps::{Label, Recalled};

use crate::action::{ObjectId, SyncOp, ThreadId};
use crate::store::{entry, vec_bytes};
use crate::thin::LapId;
use access::Accesses;
use clock::{Clocks, Past};
use laps::Laps;

/// Vector clocks are faster than trees for busy threads, but each thread that learns something
/// copies one whole. So the first threads get a place in them, and the rest have to earn it.
const GIVEN_SLOTS: u32 = 64;
const EARNED_SLOTS: u32 = 960;
/// How often a thread learns something before it counts as busy.
const BUSY: u32 = 32;
/// How often a thread gives up its slot to one that goes on where it stopped. A hundred thousand
/// threads that take one lock in turn then share one slot.
const YIELDS: u8 = 2;

/// The happens-before order of one run. Threads and variables come into being when first named.
pub struct Order {
    clocks: Clocks,
    threads: Vec<Thread>,
    /// What each variable's finished releases add up to.
    variables: Vec<Past>,
    accesses: Accesses,
    laps: Laps,
    /// The thread that took each slot last.
    holders: Vec<Option<ThreadId>>,
}

#[derive(Default)]
struct Thread {
    past: Past,
    /// The time of the latest event. Until its first, a thread has no slot and widens no clock.
    last_event: u64,
    /// How often it has learned something since, modulo `BUSY`.
    joins: u32,
    view: View,
    /// Whether `view` holds all that the thread has learned.
    view_is_current: bool,
    /// The variable of the write that the thread has begun and not ended.
    writing: Option<ObjectId>,
    /// While it has no slot: the stamp of the last past that it acquired.
    source: Option<Stamp>,
    yields: u8,
    lap: Option<LapId>,
    label: Label,
    lesser: Option<Box<lesser::Lesser>>,
}

impl Default for Order {
    fn default() -> Self {
        Self::with_flat_slots(GIVEN_SLOTS, EARNED_SLOTS)
    }
}

impl Order {
    pub fn new() -> Self {
        Self::default()
    }

    /// Has a new order keep about this many bytes of its threads' earlier pasts.
    pub fn with_history(self, bytes: usize) -> Self {
        Self { laps: Laps::new(bytes), ..self }
    }

    /// Sets how many slots lie in vector clocks: `given` to the first threads, and `earned` by busy
    /// ones. The rest lie in tree clocks. The order is the same for any numbers: `(0, 0)` gives pure
    /// tree clocks, and `(u32::MAX, 0)` pure vector clocks.
    pub fn with_flat_slots(given: u32, earned: u32) -> Self {
        Self {
            clocks: Clocks::new(given..given.saturating_add(earned)),
            threads: Vec::new(),
            variables: Vec::new(),
            accesses: Accesses::default(),
            laps: Laps::new(usize::MAX),
            holders: Vec::new(),
        }
    }

    #[inline]
    pub fn sync(&mut self, thread: ThreadId, op: SyncOp, var: ObjectId) {
        self.step(thread, op, var);
    }

    /// Like [`Order::sync`]. Returns false if the step was an acquire that taught nothing new.
    #[inline(always)]
    pub(crate) fn step(&mut self, thread: ThreadId, op: SyncOp, var: ObjectId) -> bool {
        let clocks = &mut self.clocks;
        let actor = entry(&mut self.threads, thread.0);
        let released = entry(&mut self.variables, var.0);
        match op {
            SyncOp::Acquire => return actor.acquire(released, clocks),
            SyncOp::AcquireRelease => _ = actor.acquire(released, clocks),
            SyncOp::Release => {}
            SyncOp::Replace => clocks.discard(std::mem::take(released)),
            _ => {
                self.access(thread, op, var);
                return true;
            }
        }
        self.accesses.overwrite(var, released, clocks);
        clocks.absorb(released, &actor.past);
        true
    }

    /// Stamps the thread's next event.
    #[inline]
    pub fn event(&mut self, thread: ThreadId) -> Stamp {
        if !entry(&mut self.threads, thread.0).has_slot() {
            self.give_slot(thread);
        }
        let thread = &mut self.threads[thread.0 as usize];
        let stamp = thread.past.tick();
        thread.last_event = stamp.time;
        stamp
    }

    /// Whether the event at `stamp` happens before whatever the thread does next. Takes one load,
    /// or for the slots in tree clocks at most a handful.
    #[inline(always)]
    pub fn sees(&self, thread: ThreadId, stamp: Stamp) -> bool {
        let thread = self.threads.get(thread.0 as usize);
        thread.is_some_and(|thread| self.clocks.time(&thread.past, stamp.slot) >= stamp.time)
    }

    /// What the thread knows now. Views are shared until the thread next learns something.
    #[inline]
    pub fn view(&mut self, thread: ThreadId) -> View {
        let thread = entry(&mut self.threads, thread.0);
        if !thread.view_is_current {
            let owns = thread.has_slot();
            self.clocks.refresh(&mut thread.view, &thread.past, owns);
            thread.view_is_current = true;
        }
        thread.view.clone()
    }

    /// The thread is gone, and its id may name a new one.
    pub fn end(&mut self, thread: ThreadId) {
        self.end_write(thread);
        self.end_lap(thread);
        let Thread { past, last_event, lesser, .. } =
            std::mem::take(entry(&mut self.threads, thread.0));
        if last_event != 0 {
            self.clocks.slots.finish(past.stamp(), last_event);
        }
        self.clocks.discard(past);
        lesser.into_iter().for_each(|lesser| lesser.discard(&mut self.clocks));
    }

    /// The variable is gone, and its id may name a new one. Returns whether it held any event.
    #[inline]
    pub fn free(&mut self, var: ObjectId) -> bool {
        let Some(released) = self.variables.get_mut(var.0 as usize) else { return false };
        let held = !released.is_empty();
        self.clocks.discard(std::mem::take(released));
        self.accesses.free(var, &mut self.clocks);
        held
    }

    /// How often values could not tell which write an access followed.
    pub fn conflicting_writes(&self) -> u64 {
        self.accesses.conflicts()
    }

    /// The heap in use, with that of live views. Takes constant time.
    pub fn bytes(&self) -> usize {
        vec_bytes(&self.threads)
            + vec_bytes(&self.variables)
            + self.clocks.bytes()
            + self.accesses.bytes()
            + self.laps.bytes()
            + vec_bytes(&self.holders)
    }

    /// Whether enough threads have ended to pay for [`Order::collect`]. Ask after [`Order::end`].
    pub fn wants_collection(&self) -> bool {
        self.clocks.slots.wants_collection()
    }

    /// Frees the slots of ended threads. `live` lists every stamp that will be asked about again,
    /// in any order and with any repeats. Views stay valid, and their entries need not be listed.
    pub fn collect(&mut self, live: impl IntoIterator<Item = Stamp>) {
        self.clocks.slots.collect(live.into_iter().chain(self.laps.stamps()));
    }

    #[cold]
    fn give_slot(&mut self, thread: ThreadId) {
        let source = self.threads[thread.0 as usize].source.take();
        let source = source.filter(|_| self.clocks.slots.is_crowded());
        let yielded = source.and_then(|known| self.vacate(known));
        let actor = &mut self.threads[thread.0 as usize];
        match yielded {
            Some(stamp) => self.clocks.take_over(&mut actor.past, stamp),
            None => self.clocks.take_slot(&mut actor.past),
        }
        actor.view_is_current = false;
        *entry(&mut self.holders, actor.past.stamp().slot) = Some(thread);
    }

    /// Takes its slot from the thread whose events all lie up to `known`, if there is one. Returns
    /// where one who knows that much goes on.
    fn vacate(&mut self, known: Stamp) -> Option<Stamp> {
        let holder = (*self.holders.get(known.slot as usize)?)?;
        let holder = &mut self.threads[holder.0 as usize];
        let last = holder.past.stamp();
        let is_idle = holder.has_slot()
            && last.slot == known.slot
            && holder.last_event <= known.time
            && holder.writing.is_none();
        let yields = is_idle && holder.yields < YIELDS && !self.clocks.slots.is_earned(known.slot);
        yields.then(|| {
            (holder.last_event, holder.view_is_current) = (0, false);
            holder.yields += 1;
            // What it has learned since is not its heir's to know.
            if last == known { last } else { last.next_generation() }
        })
    }

    /// A step that carries values.
    fn access(&mut self, thread: ThreadId, op: SyncOp, var: ObjectId) {
        // A window that is still open at the thread's next access has lost its end.
        self.end_write(thread);
        let Self { clocks, accesses, .. } = self;
        let actor = entry(&mut self.threads, thread.0);
        let released = entry(&mut self.variables, var.0);
        match op {
            SyncOp::Read { value } => {
                accesses.read(var, value, released, clocks);
                actor.acquire(released, clocks);
            }
            SyncOp::FieldRead { value } => {
                if let Some(write) = accesses.read_field(var, value, clocks) {
                    actor.acquire(write, clocks);
                }
            }
            _ => {
                actor.writing = accesses.begin(thread, op, var, &actor.past, clocks).then_some(var)
            }
        }
    }

    fn end_write(&mut self, thread: ThreadId) {
        let actor = entry(&mut self.threads, thread.0);
        if let Some(var) = actor.writing.take() {
            let released = entry(&mut self.variables, var.0);
            let acquire = |past: &Past, clocks: &mut Clocks| _ = actor.acquire(past, clocks);
            self.accesses.end(thread, var, released, &mut self.clocks, acquire);
        }
    }
}

impl Thread {
    #[inline(always)]
    fn has_slot(&self) -> bool {
        self.last_event != 0
    }

    /// Returns whether the thread may have learned something.
    #[inline(always)]
    fn acquire(&mut self, released: &Past, clocks: &mut Clocks) -> bool {
        if let Some(lesser) = &mut self.lesser {
            lesser.acquire(released, clocks);
        }
        let news = !clocks.covers(&self.past, released);
        if news {
            self.learn(released, clocks);
        }
        news
    }

    #[inline(never)]
    fn learn(&mut self, released: &Past, clocks: &mut Clocks) {
        self.view_is_current = false;
        if !self.has_slot() {
            self.source = Some(released.stamp());
            return clocks.absorb(&mut self.past, released);
        }
        clocks.learn(&mut self.past, released);
        if clocks.is_in_tree(&self.past) {
            self.joins = (self.joins + 1) % BUSY;
            if self.joins == 0 && clocks.promote(&mut self.past, self.last_event) {
                self.last_event = self.past.tick().time;
            }
        }
    }
}
