//! Single cases of matching by value.

use super::assert_no_leak;
use crate::action::SyncOp::{self, *};
use crate::action::{ObjectId, ThreadId};
use crate::order::{Order, Stamp};

const X: ObjectId = ObjectId(0);
const READER: u32 = 9;

/// Steps on one variable.
#[derive(Default)]
struct Run(Order);

impl Run {
    fn step(&mut self, thread: u32, op: SyncOp) {
        self.0.sync(ThreadId(thread), op, X);
    }

    /// Opens a write, and returns an event just before it.
    fn begin(&mut self, thread: u32, op: SyncOp) -> Stamp {
        let stamp = self.0.event(ThreadId(thread));
        self.step(thread, op);
        stamp
    }

    fn write(&mut self, thread: u32, op: SyncOp) -> Stamp {
        let stamp = self.begin(thread, op);
        self.step(thread, WriteEnd);
        stamp
    }

    /// Which of the events a new thread follows after one read.
    fn read<const N: usize>(&mut self, op: SyncOp, events: [Stamp; N]) -> [bool; N] {
        self.0.end(ThreadId(READER));
        self.step(READER, op);
        self.sees(READER, events)
    }

    fn sees<const N: usize>(&self, thread: u32, events: [Stamp; N]) -> [bool; N] {
        events.map(|stamp| self.0.sees(ThreadId(thread), stamp))
    }

    fn finish(self, conflicts: u64) {
        assert_eq!(self.0.conflicting_writes(), conflicts);
        assert_no_leak(self.0);
    }
}

fn store(before: u64, value: u64) -> SyncOp {
    WriteBegin { before, value }
}

fn field(before: u64, value: u64) -> SyncOp {
    FieldWriteBegin { before, value }
}

fn update(before: u64, old: u64, new: u64) -> SyncOp {
    UpdateBegin { before, old, new, acquires: true, releases: true }
}

#[test]
fn a_reader_does_not_follow_a_repeated_write_that_is_in_flight() {
    let volatile = (store(0, 1), store(1, 1), Read { value: 1 });
    for (first, second, read) in [volatile, (field(0, 1), field(1, 1), FieldRead { value: 1 })] {
        let mut run = Run::default();
        let events = [run.write(0, first), run.begin(0, second)];
        assert_eq!(run.read(read, events), [true, false]);
        run.step(0, WriteEnd);
        assert_eq!(run.read(read, events), [true, true]);
        run.finish(1);
    }
}

#[test]
fn a_third_write_in_flight_does_not_settle_a_conflict() {
    let mut run = Run::default();
    let events = [0, 1, 2].map(|thread| run.begin(thread, store(0, 1)));
    assert_eq!(run.read(Read { value: 1 }, events), [false; 3]);
    run.finish(1);
}

#[test]
fn a_third_write_of_a_field_settles_a_conflict_only_if_it_follows_both() {
    let mut run = Run::default();
    let events = [run.write(0, field(0, 1)), run.write(1, field(1, 1)), run.write(2, field(1, 1))];
    assert_eq!(run.read(FieldRead { value: 1 }, events), [false; 3]);
    for thread in 0..3 {
        run.0.sync(ThreadId(thread), AcquireRelease, ObjectId(1));
    }
    run.write(2, field(1, 1));
    assert_eq!(run.read(FieldRead { value: 1 }, events), [true; 3]);
    run.finish(1);
}

#[test]
fn a_field_reader_follows_only_the_write_that_it_sees() {
    let mut run = Run::default();
    let events = [run.write(0, field(0, 1)), run.write(1, field(1, 2)), run.begin(2, field(2, 1))];
    assert_eq!(run.read(FieldRead { value: 2 }, events), [false, true, false]);
    assert_eq!(run.read(FieldRead { value: 1 }, events), [false, false, true]);
    run.finish(0);
}

#[test]
fn a_fields_initial_value_rivals_a_write_in_flight() {
    let mut run = Run::default();
    let events = [run.begin(0, field(0, 0))];
    assert_eq!(run.read(FieldRead { value: 0 }, events), [false]);
    run.finish(1);
}

#[test]
fn a_field_keeps_no_overwritten_values() {
    let mut run = Run::default();
    let slow = run.begin(0, field(0, u64::MAX));
    for value in 0..5000 {
        run.write(1, field(value, value + 1));
        run.0.sync(ThreadId(1), AcquireRelease, ObjectId(1));
        run.0.event(ThreadId(2));
        run.0.sync(ThreadId(2), AcquireRelease, ObjectId(1));
    }
    assert!(run.0.clocks.in_use() < 8);
    assert_eq!(run.read(FieldRead { value: u64::MAX }, [slow]), [true]);
    run.finish(0);
}

#[test]
fn an_update_keeps_its_place_in_a_long_window() {
    let mut run = Run::default();
    let slow = run.begin(0, update(0, 5000, 5001));
    let mut count = |values: std::ops::Range<u64>| -> Vec<Stamp> {
        values.map(|value| run.write(1, update(value, value, value + 1))).collect()
    };
    let (earlier, later) = (count(0..5000), count(5001..10_000));
    assert!(run.0.clocks.in_use() < 8);
    run.step(0, WriteEnd);
    assert_eq!(run.sees(0, [earlier[4999], later[0]]), [true, false]);
    assert_eq!(run.sees(1, [slow]), [true]);
    run.finish(0);
}

#[test]
fn a_first_probe_that_looked_late_does_not_mislead() {
    let mut run = Run::default();
    let events = [run.begin(0, update(2, 2, 1)), run.begin(1, update(3, 3, 2))];
    run.step(0, WriteEnd);
    assert_eq!(run.sees(0, events), [true, true]);
    run.finish(0);
}

#[test]
fn an_update_acquires_and_releases_only_as_its_mode_says() {
    let mode = |old, acquires, releases| UpdateBegin {
        before: old,
        old,
        new: old + 1,
        acquires,
        releases,
    };
    let mut run = Run::default();
    let events = [run.begin(0, mode(0, true, false)), run.write(1, mode(1, false, true))];
    let last = run.write(2, mode(2, false, true));
    assert_eq!(run.sees(2, events), [false, false]);
    assert_eq!(run.read(Read { value: 3 }, [events[0], events[1], last]), [false, true, true]);
    run.finish(0);
}

#[test]
fn a_store_that_no_probe_saw_is_a_conflict() {
    let mut run = Run::default();
    let events = [run.begin(0, store(0, 1))];
    assert_eq!(run.read(Read { value: 0 }, events), [false]);
    assert_eq!(run.read(Read { value: 7 }, events), [false]);
    run.finish(1);
}

#[test]
fn a_release_inside_a_window_may_have_stored_any_value() {
    let mut run = Run::default();
    let events = [run.begin(0, store(0, 1)), run.begin(1, Release)];
    assert_eq!(run.read(Read { value: 1 }, events), [false, true]);
    run.finish(1);
}

#[test]
fn an_update_need_not_follow_a_release_inside_its_window() {
    let mut run = Run::default();
    run.begin(0, update(0, 0, 1));
    let events = [run.begin(1, Release)];
    run.step(0, WriteEnd);
    assert_eq!(run.sees(0, events), [false]);
    run.finish(1);
}

#[test]
fn unmatched_steps_do_no_harm() {
    let mut run = Run::default();
    run.step(0, WriteEnd);
    let events = [run.begin(0, store(0, 1)), run.begin(0, store(1, 2))];
    run.0.end(ThreadId(0));
    assert_eq!(run.read(Acquire, events), [true, true]);
    run.begin(1, update(2, 2, 3));
    run.0.free(X);
    run.step(1, WriteEnd);
    assert_eq!(run.read(Acquire, events), [false, false]);
    run.finish(0);
}
