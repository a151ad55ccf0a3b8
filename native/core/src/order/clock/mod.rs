//! Pasts, and the clocks that they share.
//!
//! A past is a shared clock with one entry raised, so an event changes no clock and a release copies
//! none. A clock keeps the lowest slots in a vector and all others in a tree clock.
//!
//! A thread with a slot ticks whenever it learns something. Its stamp therefore names its whole
//! past, and one look-up tells whether another past covers it.

mod flat;
mod nodes;
mod slots;
mod tree;
mod view;

pub use view::View;

use std::ops::Range;

use crate::store::vec_bytes;
use flat::Flat;
use slots::{Slots, implies};
use tree::{Joiner, Tree};

/// An event's place in the order. Live stamps of one slot are ordered by their times.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Stamp {
    /// A small index. It does not name a thread: threads take turns at a slot, and may move on.
    pub slot: u32,
    /// Never 0. It rises from event to event, by steps of any size.
    pub time: u64,
}

impl Stamp {
    /// Where a new owner of the slot starts, who may not know all that the last one did.
    pub(super) fn next_generation(self) -> Stamp {
        Stamp { time: slots::next_generation(self.time), ..self }
    }
}

/// A set of events that is closed under happens-before. The default is empty.
///
/// It holds a counted reference, which [`Clocks::share`] copies and [`Clocks::discard`] gives back.
#[derive(Debug, Default)]
pub struct Past {
    clock: u32,
    slot: u32,
    /// If not 0, this is exactly what the thread at `slot` knew at this time.
    time: u64,
}

impl Past {
    #[inline]
    pub fn stamp(&self) -> Stamp {
        Stamp { slot: self.slot, time: self.time }
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.clock == EMPTY && self.time == 0
    }

    /// Advances the past of a thread that has a slot.
    #[inline]
    pub fn tick(&mut self) -> Stamp {
        self.time += 1;
        self.stamp()
    }

    /// Ticks so many times.
    #[inline]
    pub fn skip(&mut self, ticks: u64) {
        self.time += ticks;
    }

    #[inline]
    pub fn shares_clock(&self, other: &Past) -> bool {
        self.clock == other.clock
    }

    /// Ticks up to the end of the generation.
    #[cfg(test)]
    pub fn skip_ticks(&mut self) {
        self.time |= (1 << slots::TICK_BITS) - 1;
    }
}

/// The pool of clocks. Once it is warm, sharing and joining vector clocks takes no allocation and
/// no atomic instruction.
pub struct Clocks {
    pub slots: Slots,
    pool: Vec<Clock>,
    unused: Vec<u32>,
    flat_slots: u32,
    flat_bytes: usize,
    joiner: Joiner,
    views: Tally,
}

/// The clock of the default past. It stays empty, and its references are not counted.
const EMPTY: u32 = 0;

#[derive(Default)]
struct Clock {
    references: usize,
    flat: Flat,
    tree: Tree,
}

/// Counts the live values that each hold a clone of it, wherever they are dropped.
#[derive(Clone, Debug, Default)]
struct Tally(std::sync::Arc<()>);

impl Tally {
    fn count(&self) -> usize {
        std::sync::Arc::strong_count(&self.0) - 1
    }
}

impl Clocks {
    /// The slots up to the end of `earned` are flat.
    pub fn new(earned: Range<u32>) -> Self {
        Self {
            flat_slots: earned.end,
            slots: Slots::new(earned),
            pool: vec![Clock::default()],
            unused: Vec::new(),
            flat_bytes: 0,
            joiner: Joiner::default(),
            views: Tally::default(),
        }
    }

    #[inline]
    pub fn share(&mut self, past: &Past) -> Past {
        self.pool[past.clock as usize].references += usize::from(past.clock != EMPTY);
        Past { ..*past }
    }

    #[inline]
    pub fn discard(&mut self, past: Past) {
        if past.clock != EMPTY {
            let clock = &mut self.pool[past.clock as usize];
            clock.references -= 1;
            if clock.references == 0 {
                if !clock.tree.is_empty() {
                    clock.tree = Tree::default();
                }
                self.unused.push(past.clock);
            }
        }
    }

    /// The latest time of `slot` in `past`, or 0.
    #[inline(always)]
    pub fn time(&self, past: &Past, slot: u32) -> u64 {
        self.pool[past.clock as usize].time(past.stamp(), slot)
    }

    /// Whether `past` is known to include `other`. A wrong no costs only a needless join.
    #[inline(always)]
    pub fn covers(&self, past: &Past, other: &Past) -> bool {
        if other.time == 0 {
            return other.clock == EMPTY || self.covers_clock(past, other.clock);
        }
        let known = self.time(past, other.slot);
        known >= other.time && (implies(known, other.time) || self.covers_clock(past, other.clock))
    }

    /// Like [`covers`](Self::covers), and for the events whose slots have been collected too. A
    /// stranger's times in such a slot are later than theirs, but do not follow them.
    pub fn covers_collected(&self, past: &Past, other: &Past) -> bool {
        !self.slots.passed_to_stranger && self.covers(past, other)
    }

    /// Whether `past` includes all that a thread knew at `stamp`.
    pub fn follows_owner(&self, past: &Past, stamp: Stamp) -> bool {
        implies(self.time(past, stamp.slot), stamp.time)
    }

    /// Adds `other` to a past that owns no slot: that of a variable, or of a thread without events.
    #[inline]
    pub fn absorb(&mut self, past: &mut Past, other: &Past) {
        if self.covers(other, past) {
            // The monotone copy. Sharing puts off its work until one of the two changes.
            let copy = self.share(other);
            self.discard(std::mem::replace(past, copy));
        } else {
            self.accumulate(past, other);
        }
    }

    /// Adds `other` to the past of a thread that has a slot.
    #[inline]
    pub fn learn(&mut self, past: &mut Past, other: &Past) {
        self.unshare(past);
        let root = Stamp { slot: past.slot, time: past.time + 1 };
        self.join(past, other, self.is_in_tree(past).then_some(root));
        past.tick();
    }

    /// Gives a slot to the thread whose past this is. Its first event must follow at once.
    #[cold]
    pub fn take_slot(&mut self, past: &mut Past) {
        if past.time != 0 {
            self.flatten(past);
        }
        let clock = &self.pool[past.clock as usize];
        let stamp = self.slots.take(|slot| clock.time(past.stamp(), slot));
        (past.slot, past.time) = (stamp.slot, stamp.time);
    }

    /// Has `past` go on from a stamp in the slot that another thread gives up. Its first event must
    /// follow at once.
    #[cold]
    pub fn take_over(&mut self, past: &mut Past, stamp: Stamp) {
        if past.stamp() != stamp && past.time != 0 {
            self.flatten(past);
        }
        (past.slot, past.time) = (stamp.slot, stamp.time);
    }

    /// About how many bytes it costs to keep the clock of `past` while its thread moves on.
    #[inline]
    pub fn weight(&self, past: &Past) -> usize {
        let Clock { flat, tree, .. } = &self.pool[past.clock as usize];
        size_of::<Clock>() + size_of_val(flat.times()) + tree.path_bytes()
    }

    /// Whether the raised entry of `past` belongs in a tree clock.
    #[inline]
    pub fn is_in_tree(&self, past: &Past) -> bool {
        past.slot >= self.flat_slots && past.time != 0
    }

    /// Moves a thread to a flat slot, if there is one to earn. It must tick at once.
    #[cold]
    pub fn promote(&mut self, past: &mut Past, last_event: u64) -> bool {
        let clock = &self.pool[past.clock as usize];
        let Some(stamp) = self.slots.earn(|slot| clock.time(past.stamp(), slot)) else {
            return false;
        };
        self.slots.finish(past.stamp(), last_event);
        self.flatten(past);
        (past.slot, past.time) = (stamp.slot, stamp.time);
        true
    }

    /// Makes `view` show `past`, which may be that of a thread that `owns` its slot.
    #[inline]
    pub fn refresh(&self, view: &mut View, past: &Past, owns: bool) {
        view.show(&self.pool[past.clock as usize], past.stamp(), owns, &self.views);
    }

    pub fn bytes(&self) -> usize {
        let clocks =
            vec_bytes(&self.pool) + vec_bytes(&self.unused) + self.flat_bytes + self.joiner.bytes();
        clocks + self.slots.bytes() + self.views.count() * View::bytes(self.slots.flat_width())
    }

    /// The clocks and pages that something still refers to.
    #[cfg(test)]
    pub fn in_use(&self) -> usize {
        self.pool.len() - 1 - self.unused.len() + self.joiner.pages.count()
    }

    fn covers_clock(&self, past: &Past, clock: u32) -> bool {
        if past.clock == clock {
            return true;
        }
        let (ours, Clock { flat, tree, .. }) =
            (&self.pool[past.clock as usize], &self.pool[clock as usize]);
        let known = |slot| ours.time(past.stamp(), slot);
        (0..).zip(flat.times()).all(|(slot, &time)| known(slot) >= time)
            && (tree.is_empty() || implies(known(tree.root().slot), tree.root().time))
    }

    #[inline(never)]
    fn accumulate(&mut self, past: &mut Past, other: &Past) {
        if !self.covers(past, other) {
            self.flatten(past);
            self.join(past, other, None);
        }
    }

    /// Gives `past` a clock of its own.
    #[inline]
    fn unshare(&mut self, past: &mut Past) {
        if self.pool[past.clock as usize].references == 1 {
            return;
        }
        let id = self.unused.pop().unwrap_or_else(|| {
            self.pool.push(Clock::default());
            self.pool.len() as u32 - 1
        });
        let (copy, shared) = pair(&mut self.pool, id, past.clock);
        shared.references -= usize::from(past.clock != EMPTY);
        copy.references = 1;
        copy.flat.copy(&shared.flat, &mut self.flat_bytes);
        if !shared.tree.is_empty() {
            copy.tree = shared.tree.clone();
        }
        past.clock = id;
    }

    /// Moves the raised entry of `past` into a clock of its own.
    fn flatten(&mut self, past: &mut Past) {
        self.unshare(past);
        let clock = &mut self.pool[past.clock as usize];
        match past.stamp() {
            Stamp { time: 0, .. } => {}
            stamp if stamp.slot < self.flat_slots => clock.flat.raise(stamp, &mut self.flat_bytes),
            stamp => clock.tree.raise(stamp, &self.joiner.pages),
        }
        past.time = 0;
    }

    /// Joins `other` into the unshared clock of `past`. `root` is the next stamp of the thread whose
    /// past it is, if its slot lies in the tree.
    #[inline(always)]
    fn join(&mut self, past: &Past, other: &Past, root: Option<Stamp>) {
        let in_tree = self.is_in_tree(other);
        let (ours, theirs) = pair(&mut self.pool, past.clock, other.clock);
        ours.flat.join(&theirs.flat, &mut self.flat_bytes);
        if other.time != 0 && !in_tree {
            ours.flat.raise(other.stamp(), &mut self.flat_bytes);
        }
        if in_tree || !theirs.tree.is_empty() {
            self.join_trees(past, other, root);
        }
    }

    #[inline(never)]
    fn join_trees(&mut self, past: &Past, other: &Past, root: Option<Stamp>) {
        let mut theirs = self.pool[other.clock as usize].tree.clone();
        if self.is_in_tree(other) {
            theirs.raise(other.stamp(), &self.joiner.pages);
        }
        let ours = &mut self.pool[past.clock as usize].tree;
        if ours.covers(&theirs) {
            return;
        }
        if let Some(root) = root {
            ours.raise(past.stamp(), &self.joiner.pages);
            self.joiner.join(ours, theirs, root);
        } else if theirs.covers(ours) {
            *ours = theirs;
        } else {
            self.joiner.merge(ours, theirs, |root| self.slots.hub_after(root));
        }
    }
}

impl Clock {
    /// The time of `slot`, with one entry `raised`.
    #[inline(always)]
    fn time(&self, raised: Stamp, slot: u32) -> u64 {
        time_of(self.flat.times(), &self.tree, raised, slot)
    }
}

#[inline(always)]
fn time_of(flat: &[u64], tree: &Tree, raised: Stamp, slot: u32) -> u64 {
    let stored = match flat.get(slot as usize) {
        Some(&time @ 1..) => time,
        _ if tree.is_empty() => 0,
        _ => tree.time(slot),
    };
    stored.max(if slot == raised.slot { raised.time } else { 0 })
}

/// An unshared clock and another.
#[inline]
fn pair(pool: &mut [Clock], unshared: u32, other: u32) -> (&mut Clock, &mut Clock) {
    let clocks = pool.get_disjoint_mut([unshared as usize, other as usize]);
    clocks.expect("no other past refers to an unshared clock").into()
}
