//! Tree clocks, vector clocks and mixtures of them against textbook vector clocks.

use fastrand::Rng;

use super::assert_no_leak;
use crate::action::{ObjectId, SyncOp, ThreadId};
use crate::order::{Order, Stamp, View};

/// How many events of each thread that ever lived are known. No entry is used twice.
#[derive(Clone, Default)]
struct Vector(Vec<u32>);

impl Vector {
    fn get(&self, serial: usize) -> u32 {
        self.0.get(serial).copied().unwrap_or(0)
    }

    fn join(&mut self, other: &Vector) {
        self.0.resize(self.0.len().max(other.0.len()), 0);
        self.0.iter_mut().zip(&other.0).for_each(|(ours, theirs)| *ours = *theirs.max(ours));
    }

    fn tick(&mut self, serial: usize) -> u32 {
        self.0.resize(self.0.len().max(serial + 1), 0);
        self.0[serial] += 1;
        self.0[serial]
    }
}

struct Event {
    stamp: Stamp,
    view: View,
    serial: usize,
    count: u32,
    knows: Vector,
}

fn run(seed: u64, (given, earned): (u32, u32), most_threads: usize, steps: usize) {
    let mut rng = Rng::with_seed(seed);
    let mut order = Order::with_flat_slots(given, earned);
    let mut threads: Vec<_> =
        (0..rng.usize(2..=most_threads)).map(|serial| (serial, Vector::default())).collect();
    let mut variables = vec![Vector::default(); rng.usize(1..12)];
    let mut serials = threads.len()..;
    let (eventful, mortal) = (rng.u32(2..40), rng.u32(0..8));
    let mut events: Vec<Event> = Vec::new();
    for step in 0..steps {
        let (t, v) = (rng.usize(..threads.len()), rng.usize(..variables.len()));
        let (thread, var) = (ThreadId(t as u32), ObjectId(v as u32));
        let (serial, knows) = &mut threads[t];
        match rng.u32(..100) {
            n if n < eventful => {
                let (stamp, count) = (order.event(thread), knows.tick(*serial));
                let view = order.view(thread);
                if events.len() == 24 {
                    events.remove(rng.usize(..24));
                }
                events.push(Event { stamp, view, serial: *serial, count, knows: knows.clone() });
            }
            n if n < eventful + mortal => {
                order.end(thread);
                threads[t] = (serials.next().unwrap(), Vector::default());
                if rng.bool() {
                    order.collect(events.iter().map(|event| event.stamp));
                }
            }
            98 => {
                // Brings the next carry into the generation close.
                let thread = crate::order::entry(&mut order.threads, thread.0);
                if thread.last_event != 0 {
                    thread.past.skip_ticks();
                }
            }
            99 => {
                order.free(var);
                variables[v] = Vector::default();
            }
            _ => {
                use SyncOp::{Acquire, AcquireRelease, Release, Replace};
                let ops = [Acquire, Acquire, Acquire, Release, Release, AcquireRelease, Replace];
                let op = ops[rng.usize(..ops.len())];
                order.sync(thread, op, var);
                if matches!(op, Acquire | AcquireRelease) {
                    knows.join(&variables[v]);
                }
                match op {
                    Acquire => {}
                    Replace => variables[v] = knows.clone(),
                    _ => variables[v].join(knows),
                }
            }
        }
        for event in &events {
            let expected = threads[t].1.get(event.serial) >= event.count;
            assert_eq!(order.sees(thread, event.stamp), expected, "seed {seed}, step {step}");
        }
    }
    for later in &events {
        let entries: Vec<Stamp> = later.view.entries().collect();
        assert!(entries.is_sorted_by(|a, b| a.slot < b.slot));
        assert!(entries.iter().all(|entry| entry.slot != later.stamp.slot));
        for event in &events {
            let expected = later.knows.get(event.serial) >= event.count;
            assert_eq!(later.view.orders(event.stamp, later.stamp), expected, "seed {seed}");
            let Stamp { slot, time } = event.stamp;
            let listed = entries.iter().any(|entry| entry.slot == slot && entry.time >= time);
            assert_eq!(listed, expected && slot != later.stamp.slot, "seed {seed}");
        }
    }
    drop(events);
    assert_no_leak(order);
}

#[test]
fn tree_clocks_equal_the_textbook() {
    (0..250).for_each(|seed| run(seed, (0, 0), 12, 600));
}

#[test]
fn wide_tree_clocks_equal_the_textbook() {
    (0..8).for_each(|seed| run(seed, (0, 0), 200, 4000));
}

#[test]
fn mixed_clocks_equal_the_textbook() {
    (0..150).for_each(|seed| run(seed, (3, 0), 16, 600));
}

#[test]
fn clocks_whose_busy_threads_move_equal_the_textbook() {
    (0..60).for_each(|seed| run(seed, (1, 5), 10, 2500));
}

#[test]
fn vector_clocks_equal_the_textbook() {
    (0..80).for_each(|seed| run(seed, (u32::MAX, 0), 12, 600));
}
