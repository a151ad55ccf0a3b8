//! The records that name stamps, from simulated threads through the merge.

// The core's tests use the rest.
#[allow(dead_code)]
#[path = "../../core/tests/analysis/live/threads.rs"]
mod threads;

use std::collections::BTreeMap;

use fastrand::Rng;
use heddle_core::action::*;
use heddle_core::thin::{LapId, Moment, Step};
use heddle_wire::{Encoder, Merger, Stop, Wait};
use threads::{Access, Threads};

/// What a sink has been given.
#[derive(Default)]
struct Transcript {
    by_thread: BTreeMap<ThreadId, Vec<String>>,
    /// Each thread's lap and time.
    now: BTreeMap<ThreadId, Moment>,
    /// The time of each record of each lap.
    times: BTreeMap<LapId, Vec<u32>>,
    /// A lap and a time that a record had to wait for, and how many of the lap's records came first.
    named: Vec<(Moment, usize)>,
}

impl Transcript {
    fn note(&mut self, thread: ThreadId, record: String) {
        self.by_thread.entry(thread).or_default().push(record);
        if let Some(now) = self.now.get(&thread) {
            self.times.entry(now.lap).or_default().push(now.time);
        }
    }
}

impl Sink for Transcript {
    fn act(&mut self, thread: ThreadId, action: Action<'_>) {
        if action == Action::End {
            self.now.remove(&thread);
        }
        self.note(thread, format!("{action:?}"));
    }

    fn free(&mut self, _id: ObjectId) {}

    fn thin(&mut self, thread: ThreadId, step: Step<'_>) {
        let mut named = Vec::new();
        match step {
            Step::Lap(lap) => _ = self.now.insert(thread, Moment { lap, time: 0 }),
            Step::Time(time) => {
                // Nothing waits for it: a time may be told long after it was shown.
                self.now.get_mut(&thread).unwrap().time = time;
                return self.by_thread.entry(thread).or_default().push(format!("{step:?}"));
            }
            Step::Follow { release, .. } | Step::Seed { release, .. } => {
                named.push(Moment { time: release.time + 1, ..release });
            }
            Step::HandOver { rivals, .. } => named.extend(rivals.iter().map(|rival| rival.at)),
            Step::Recall { at, .. } => named.push(at),
            Step::Resume { .. } | Step::Siblings { .. } | Step::Violated { .. } => {}
        }
        let delivered = |it: Moment| (it, self.times.get(&it.lap).map_or(0, Vec::len));
        self.named.extend(named.into_iter().map(delivered));
        self.note(thread, format!("{step:?}"));
    }
}

/// The probes' side.
#[derive(Default)]
struct Capture {
    encoder: Encoder,
    written: Transcript,
    /// Where a chunk of each stream may end.
    ends: BTreeMap<ThreadId, Vec<usize>>,
    new_laps: Vec<(LapId, ThreadId)>,
}

impl Capture {
    fn publish(&mut self, thread: ThreadId) {
        self.ends.entry(thread).or_default().push(self.encoder.words(thread).len());
    }
}

impl Sink for Capture {
    fn act(&mut self, thread: ThreadId, action: Action<'_>) {
        self.encoder.act(thread, action);
        self.written.act(thread, action);
        self.publish(thread);
    }

    /// An id is used again only behind a barrier, so here its tickets just go on.
    fn free(&mut self, _id: ObjectId) {}

    fn thin(&mut self, thread: ThreadId, step: Step<'_>) {
        if let Step::Lap(lap) = step {
            self.new_laps.push((lap, thread));
        }
        self.encoder.thin(thread, step);
        self.written.thin(thread, step);
        self.publish(thread);
    }
}

/// The analysis thread's side.
#[derive(Default)]
struct Drain {
    merger: Merger,
    delivered: Transcript,
    positions: BTreeMap<ThreadId, usize>,
    waits: usize,
    settled: usize,
}

impl Drain {
    /// Reads up to so many records, and settles waits as the agent does. Returns whether it moved.
    fn feed(&mut self, capture: &mut Capture, thread: ThreadId, records: usize) -> bool {
        capture.new_laps.drain(..).for_each(|(lap, owner)| self.merger.expect_lap(lap, owner));
        let start = self.position(thread);
        let ends = capture.ends[&thread].iter().filter(|&&end| end > start);
        let Some(&end) = ends.take(records).last() else { return false };
        loop {
            let words = &capture.encoder.words(thread)[self.position(thread)..end];
            let fed = self.merger.feed(thread, words, &mut self.delivered).unwrap();
            *self.positions.entry(thread).or_default() += fed.consumed;
            let Stop::Waiting(Wait::Time { thread: other, lap, time }) = fed.stop else { break };
            self.waits += 1;
            if !(self.is_drained(capture, other) && self.merger.settle(other, lap, time)) {
                break;
            }
            self.settled += 1;
        }
        self.position(thread) > start
    }

    fn finish(&mut self, capture: &mut Capture, rng: &mut Rng, seed: u64) {
        let mut all: Vec<ThreadId> = capture.ends.keys().copied().collect();
        while !all.iter().all(|&thread| self.is_drained(capture, thread)) {
            rng.shuffle(&mut all);
            let moved = all.iter().filter(|&&thread| self.feed(capture, thread, rng.usize(1..30)));
            assert!(moved.count() > 0, "seed {seed}: the merge is stuck");
        }
    }

    fn is_drained(&self, capture: &Capture, thread: ThreadId) -> bool {
        self.position(thread) == capture.encoder.words(thread).len()
    }

    fn position(&self, thread: ThreadId) -> usize {
        self.positions.get(&thread).copied().unwrap_or(0)
    }
}

#[test]
fn under_any_feeding_each_record_comes_after_what_it_names() {
    let (mut waits, mut settled) = (0, 0);
    for seed in 0..200 {
        let mut threads = Threads::new(Capture::default(), seed, [2, 3, 5, 20][seed as usize % 4]);
        let (mut drain, mut accesses) = (Drain::default(), Vec::new());
        let (rng, eagerness) = (&mut threads.rng.fork(), [0, 10, 90][seed as usize % 3]);
        for _ in 0..300 {
            random_step(&mut threads, &mut accesses);
            let thread = threads.any_thread();
            if rng.u32(..100) < eagerness && threads.sink.ends.contains_key(&thread) {
                drain.feed(&mut threads.sink, thread, rng.usize(1..10));
            }
            if rng.u32(..150) == 0 {
                drain.finish(&mut threads.sink, rng, seed);
            }
        }
        drain.finish(&mut threads.sink, rng, seed);
        let written = &threads.sink.written;
        assert_eq!(drain.delivered.by_thread, written.by_thread, "seed {seed}");
        for &(Moment { lap, time }, delivered) in &drain.delivered.named {
            let earlier = written.times[&lap].partition_point(|&it| it < time);
            assert!(delivered >= earlier, "seed {seed}: {lap:?} had not got to {time}");
        }
        assert_eq!(drain.merger.late(), 0, "seed {seed}");
        (waits, settled) = (waits + drain.waits, settled + drain.settled);
    }
    assert!(settled > 100 && waits > 2 * settled, "{waits} waits, {settled} settled");
}

#[test]
fn the_tickets_of_a_stream_are_found_among_these_records() {
    let (mut threads, mut accesses) = (Threads::new(Capture::default(), 1, 3), Vec::new());
    (0..1000).for_each(|_| random_step(&mut threads, &mut accesses));
    for (&thread, records) in &threads.sink.written.by_thread {
        let steps = records.iter().filter(|it| it.starts_with("Sync") || it.starts_with("Seed"));
        assert_eq!(heddle_wire::tickets(threads.sink.encoder.words(thread)).count(), steps.count());
    }
}

#[test]
fn a_seed_that_was_passed_over_is_late() {
    let (seeder, reader, var) = (ThreadId(0), ThreadId(1), ObjectId(0));
    let (mut encoder, mut merger) = (Encoder::new(), Merger::new());
    let (op, kind, site) = (SyncOp::Acquire, Kind::Locks, SiteId(0));
    encoder.thin(seeder, Step::Seed { var, release: Moment { lap: LapId(1), time: 1 } });
    encoder.act(reader, Action::Sync { op, var, kind, site });
    merger.force(reader, encoder.words(reader));
    for thread in [reader, seeder] {
        let fed = merger.feed(thread, encoder.words(thread), &mut Transcript::default());
        assert_eq!(fed.unwrap().stop, Stop::Drained);
    }
    assert_eq!(merger.late(), 1);
}

fn random_step(threads: &mut Threads<Capture>, accesses: &mut Vec<Access>) {
    let thread = threads.any_thread();
    if threads.rng.u32(..3) != 0 {
        return threads.stir(thread);
    }
    let access = threads.access(thread);
    accesses.push(access.clone());
    let (rng, class) = (&mut threads.rng, ClassId(5));
    let recent = &accesses[accesses.len().saturating_sub(6)..];
    let rivals = &[recent, accesses].map(|all| all[rng.usize(..all.len())].rival(rng.u16(..64)));
    let operands = &[1, 2].map(|id| Value::Object { id: ObjectId(id), class })[rng.usize(..2)..];
    let event = Event { property: 3, event: 2, site: access.site, operands };
    let (bare, flag) = (Event { operands: &[], ..event }, rng.bool());
    let step = match rng.u32(..10) {
        0..3 => {
            let index = rng.bool().then(|| rng.u32(..1 << 31));
            Step::HandOver { event: bare, class, index, rivals, forgot: flag }
        }
        3 => Step::Recall { event, at: rivals[0].at, partial: flag },
        4 if flag => Step::Resume { event, state: rng.u32(..), length: rng.u64(..) },
        4 => Step::Siblings { event },
        6 => Step::Violated { event: bare, taken_back: flag },
        5 => return threads.log(thread, Action::Event(event)),
        _ => return,
    };
    threads.log_thin(thread, step);
}
