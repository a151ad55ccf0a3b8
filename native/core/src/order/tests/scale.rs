//! What large runs cost in memory.

use std::collections::VecDeque;

use crate::action::SyncOp::{self, Acquire, AcquireRelease, Release};
use crate::action::{ObjectId, ThreadId};
use crate::order::{Order, Stamp};

const MAIN: ThreadId = ThreadId(0);
const DONE: ObjectId = ObjectId(0);

fn fork(order: &mut Order, child: ThreadId) {
    let start = ObjectId(child.0);
    order.sync(MAIN, Release, start);
    order.sync(child, Acquire, start);
    order.free(start);
}

/// The peak memory of `total` short threads, of which 200 are alive at once.
fn short_threads(total: u32, last_step: Option<SyncOp>) -> usize {
    const ALIVE: u32 = 200;
    let mut order = Order::new();
    let mut live: VecDeque<Stamp> = VecDeque::new();
    let mut peak = 0;
    for serial in 0..total {
        let child = ThreadId(1 + serial % ALIVE);
        if serial >= ALIVE {
            if let Some(op) = last_step {
                order.sync(child, op, DONE);
            }
            order.end(child);
            live.pop_front();
            if order.wants_collection() {
                order.collect(live.iter().copied());
            }
        }
        order.event(MAIN);
        fork(&mut order, child);
        live.push_back(order.event(child));
        peak = peak.max(order.bytes());
    }
    peak
}

#[test]
fn ten_times_the_short_threads_take_little_more_memory() {
    for last_step in [None, Some(Release), Some(AcquireRelease)] {
        let (few, many) = (short_threads(1500, last_step), short_threads(15_000, last_step));
        assert!(many <= few * 3 / 2, "{last_step:?}: {few} bytes, then {many}");
    }
}

#[test]
fn a_thread_takes_the_slot_of_one_that_it_follows() {
    let mut order = Order::new();
    let child = ThreadId(1);
    let first = order.event(child);
    for _ in 0..100 {
        order.sync(child, Release, DONE);
        order.end(child);
        order.sync(MAIN, Acquire, DONE);
        fork(&mut order, child);
        assert_eq!(order.event(child).slot, first.slot);
        assert!(order.sees(child, first));
    }
}

#[test]
fn live_threads_that_take_a_lock_in_turn_share_a_slot_whatever_they_learn_next() {
    const NEWS: ObjectId = ObjectId(1);
    let mut order = Order::with_flat_slots(2, 0);
    let mut last = None;
    for thread in (1..1000).map(ThreadId) {
        let news = order.event(MAIN);
        order.sync(MAIN, Release, NEWS);
        order.sync(thread, Acquire, DONE);
        let event = order.event(thread);
        assert!(last.is_none_or(|(event, news)| {
            order.sees(thread, event) && !order.sees(thread, news)
        }));
        order.sync(thread, Release, DONE);
        order.sync(thread, Acquire, NEWS);
        assert_eq!(event.slot, 1);
        last = Some((event, news));
    }
}

#[test]
fn threads_without_events_take_no_slots() {
    let mut order = Order::new();
    let event = order.event(MAIN);
    order.sync(MAIN, Release, DONE);
    for id in 1..1000 {
        order.sync(ThreadId(id), AcquireRelease, DONE);
    }
    assert!(order.sees(ThreadId(999), event));
    assert_eq!((order.clocks.slots.flat_width(), order.clocks.in_use()), (1, 0));
}

#[test]
fn busy_threads_leave_the_trees_which_then_come_to_rest() {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut order = Order::new();
    for _ in 0..30_000 {
        let thread = ThreadId(rng.u32(..100));
        order.event(thread);
        order.sync(thread, AcquireRelease, ObjectId(rng.u32(..10)));
    }
    assert_eq!(order.clocks.slots.flat_width(), 100);
    // A clock for each thread and variable, and the pages of one tree.
    assert!(order.clocks.in_use() < 110 + 50, "{}", order.clocks.in_use());
}

#[test]
fn variables_share_their_releasers_clock() {
    for flat_slots in [0, 64] {
        let mut order = Order::with_flat_slots(flat_slots, 0);
        for thread in (0..20).rev().map(ThreadId) {
            order.event(thread);
            order.sync(thread, AcquireRelease, DONE);
        }
        let before = order.bytes();
        for id in 1..16_384 {
            order.event(MAIN);
            order.sync(MAIN, Release, ObjectId(id));
        }
        assert!(order.bytes() - before <= 16_384 * 2 * size_of::<u64>());
    }
}

#[test]
fn a_view_is_shared_until_its_thread_learns_something() {
    let mut order = Order::new();
    let other = order.event(ThreadId(1));
    order.sync(ThreadId(1), Release, DONE);
    order.event(MAIN);
    let mut views = vec![order.view(MAIN)];
    let before = order.bytes();
    for _ in 0..100 {
        order.event(MAIN);
        views.push(order.view(MAIN));
    }
    assert_eq!(order.bytes(), before);
    order.sync(MAIN, Acquire, DONE);
    assert!(order.view(MAIN).sees(other) && !views[100].sees(other));
    assert!(order.bytes() > before);
}
