//! The order's answers about moments, with so few flat slots that yields and trees are the rule.

use std::collections::{BTreeMap, BTreeSet};

use heddle_core::action::{Action, ObjectId, Sink, ThreadId};
use heddle_core::order::{Order, Stamp};
use heddle_core::thin::Step;

use super::threads::{Access, Threads};
use crate::random::seeds;

/// Drives an order as the timeline does.
struct Driver {
    order: Order,
    /// Some of the events so far, each with its stamp if it was logged.
    events: Vec<(Access, Option<Stamp>)>,
}

impl Sink for Driver {
    fn act(&mut self, thread: ThreadId, action: Action<'_>) {
        match action {
            Action::Sync { op, var, .. } => self.order.sync(thread, op, var),
            Action::End => {
                self.order.end(thread);
                self.order.collect(self.events.iter().filter_map(|event| event.1));
            }
            _ => {}
        }
    }

    fn free(&mut self, id: ObjectId) {
        self.order.free(id);
    }

    fn thin(&mut self, thread: ThreadId, step: Step<'_>) {
        if let Step::Follow { release, .. } | Step::Seed { release, .. } = step {
            self.order.reach(release);
        }
        match step {
            Step::Lap(lap) => self.order.begin_lap(thread, lap),
            Step::Time(time) => _ = self.order.advance(thread, time),
            Step::Follow { release, .. } => _ = self.order.follow(thread, release),
            Step::Seed { var, release } => self.order.seed(var, release),
            _ => {}
        }
    }
}

#[derive(Debug, Default)]
struct Tally {
    ordered: usize,
    unordered: usize,
    missed: usize,
    assumed: u64,
    /// How often a thread's event was in the slot of another that had not ended.
    yields: usize,
    slots: BTreeSet<u32>,
}

#[test]
fn with_room_for_all_laps_every_answer_is_exact() {
    let tally = check(300, 400, usize::MAX);
    assert_eq!((tally.missed, tally.assumed), (0, 0));
    assert!(tally.ordered > 1000 && tally.unordered > 1000 && tally.yields > 30, "{tally:?}");
    assert!(tally.slots.len() > 16, "{tally:?}");
}

#[test]
fn without_room_edges_are_only_added_and_that_is_counted() {
    for (cases, steps, budget) in [(600, 60, 0), (80, 600, 2000), (20, 2000, 20_000)] {
        let tally = check(cases, steps, budget);
        assert!(tally.missed > 0 && tally.unordered > 1000, "{tally:?}");
    }
}

fn check(cases: u64, steps: usize, budget: usize) -> Tally {
    let mut tally = Tally::default();
    for seed in seeds(cases) {
        let (given, earned) = [(0, 0), (2, 0), (1, 3), (64, 0)][seed as usize % 4];
        let order = Order::with_flat_slots(given, earned).with_history(budget);
        let count = [2, 3, 6, 12, 40][seed as usize % 5];
        let mut threads = Threads::new(Driver { order, events: Vec::new() }, seed, count);
        let mut holders = BTreeMap::new();
        for step in 0..steps {
            let thread = threads.any_thread();
            if threads.rng.u32(..3) != 0 {
                threads.stir(thread);
                continue;
            }
            let (access, mut stamp) = (threads.access(thread), None);
            // Half of the events leave no trace in the stream.
            if threads.rng.bool() {
                threads.log(thread, Action::Test(None));
                ask(&mut threads, thread, &mut tally, &format!("seed {seed}, step {step}"));
                stamp = threads.rng.bool().then(|| threads.sink.order.event(thread));
            }
            if let Some(stamp) = stamp {
                // A slot that is handed on at a thread's end jumps to a new generation instead.
                let goes_on = |(last, time)| last != thread && stamp.time - time < 100;
                let last = holders.insert(stamp.slot, (thread, stamp.time));
                tally.yields += usize::from(last.is_some_and(goes_on));
                tally.slots.insert(stamp.slot);
            }
            let events = &mut threads.sink.events;
            if events.len() == 16 {
                events.swap_remove(threads.rng.usize(..16));
            }
            events.push((access, stamp));
        }
        tally.assumed += threads.sink.order.assumed_edges();
    }
    tally
}

fn ask(threads: &mut Threads<Driver>, thread: ThreadId, tally: &mut Tally, place: &str) {
    for (earlier, stamp) in threads.sink.events.clone() {
        let (truth, order) = (threads.is_after(thread, &earlier), &mut threads.sink.order);
        order.reach(earlier.at);
        let answer = match stamp {
            Some(stamp) => order.sees(thread, stamp),
            None => order.follows(thread, earlier.at),
        };
        assert!(answer || !truth, "{place}: an edge from {earlier:?} is lost");
        assert!(answer == truth || order.assumed_edges() > 0, "{place}: a guess is not counted");
        match (answer, truth) {
            (true, true) => tally.ordered += 1,
            (true, false) => tally.missed += 1,
            _ => tally.unordered += 1,
        }
    }
}
