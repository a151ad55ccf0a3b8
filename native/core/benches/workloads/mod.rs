//! Traces of correct programs, for the benchmarks of the core and of the merge.

#[allow(dead_code, reason = "the tests use the rest")]
#[path = "../../tests/analysis/properties.rs"]
mod properties;

use fastrand::Rng;
use heddle_core::action::*;
use heddle_core::property::Property;
use heddle_core::{Analysis, Limits};
use properties::*;

pub const THREADS: u32 = 8;
const LOCKS: u32 = 4;
const ACTIONS: usize = 300_000;

/// How many properties the default checks have.
const CHECKS: u16 = 7;

type Writer = fn(&mut Rng) -> Workload;

pub const ALL: [(&str, Writer); 9] = [
    ("mixed", mixed),
    ("default-checks", default_checks),
    ("iterators", |rng| iterators(rng, 100)),
    ("iterators-of-fresh-lists", |rng| iterators(rng, 0)),
    ("hot-locks", |rng| repeat(rng, hot_locks)),
    ("hand-offs", |rng| repeat(rng, hand_offs)),
    ("mostly-local", |rng| repeat(rng, mostly_local)),
    ("bakery", |rng| repeat(rng, bakery)),
    ("late-slices", late_slices),
];

pub struct Workload {
    properties: Vec<Property>,
    pub steps: Vec<Step>,
}

#[derive(Clone, Copy)]
pub enum Step {
    Sync { thread: u32, op: Op, var: u32 },
    Event { thread: u32, property: u16, event: u16, object: u32 },
    Create { thread: u32, property: u16, objects: [u32; 2] },
    Free(u32),
}

/// A [`SyncOp`] in few bytes, so that reading the trace costs little.
#[derive(Clone, Copy)]
pub enum Op {
    Acquire,
    Release,
    Write(u8, u8),
    Read(u8),
    WriteEnd,
}

impl Workload {
    /// Frees do not count.
    pub fn actions(&self) -> u64 {
        self.steps.iter().filter(|step| !matches!(step, Step::Free(_))).count() as u64
    }

    pub fn analysis(&self) -> Analysis {
        Analysis::new(self.properties.clone(), Limits::default())
    }

    fn new(properties: Vec<Property>) -> Self {
        Workload { properties, steps: Vec::new() }
    }

    fn sync(&mut self, thread: u32, op: Op, var: u32) {
        self.steps.push(Step::Sync { thread, op, var });
    }

    fn event(&mut self, thread: u32, property: u16, event: u16, object: u32) {
        self.steps.push(Step::Event { thread, property, event, object });
    }

    /// A loop over `list`, as `has-next` at `first` and `safe-iterator` after it see it.
    fn iterate(&mut self, thread: u32, first: u16, [list, iterator]: [u32; 2], elements: u32) {
        self.steps.push(Step::Create { thread, property: first + 1, objects: [list, iterator] });
        for _ in 0..elements {
            self.event(thread, first, HAS_NEXT, iterator);
            self.event(thread, first, NEXT, iterator);
            self.event(thread, first + 1, NEXT, iterator);
        }
    }
}

pub fn replay(steps: &[Step], sink: &mut impl Sink) {
    let value = |id| Value::Object { id: ObjectId(id), class: ClassId(1) };
    for &step in steps {
        match step {
            Step::Sync { thread, op, var } => {
                let op = match op {
                    Op::Acquire => SyncOp::Acquire,
                    Op::Release => SyncOp::Release,
                    Op::Write(before, value) => {
                        SyncOp::WriteBegin { before: before.into(), value: value.into() }
                    }
                    Op::Read(value) => SyncOp::Read { value: value.into() },
                    Op::WriteEnd => SyncOp::WriteEnd,
                };
                let (var, kind, site) = (ObjectId(var), Kind::Monitors, SiteId(1));
                sink.act(ThreadId(thread), Action::Sync { op, var, kind, site });
            }
            Step::Event { thread, property, event, object } => {
                let (site, operands) = (SiteId(2 + u32::from(event)), &[value(object)]);
                sink.act(
                    ThreadId(thread),
                    Action::Event(Event { property, event, site, operands }),
                );
            }
            Step::Create { thread, property, objects } => {
                let (event, site, operands) = (CREATE, SiteId(2), &objects.map(value));
                sink.act(
                    ThreadId(thread),
                    Action::Event(Event { property, event, site, operands }),
                );
            }
            Step::Free(id) => sink.free(ObjectId(id)),
        }
    }
}

/// Short-lived objects. They are freed all at once, and in the order of their ids, as by the agent.
struct Heap {
    free: Vec<u32>,
    used: Vec<u32>,
}

impl Heap {
    fn new() -> Self {
        Heap { free: (1000..51_000).rev().collect(), used: Vec::new() }
    }

    fn allocate(&mut self, out: &mut Workload) -> u32 {
        if self.free.is_empty() {
            out.steps.extend(self.used.iter().copied().map(Step::Free));
            self.free.extend(self.used.drain(..).rev());
        }
        self.used.extend(self.free.pop());
        self.used[self.used.len() - 1]
    }
}

/// Requests under the default checks: a few builders, lists and maps, then a shared map.
fn default_checks(rng: &mut Rng) -> Workload {
    let (mut out, mut heap) = (Workload::new(vec![race(); CHECKS.into()]), Heap::new());
    while out.steps.len() < 4 * ACTIONS {
        let thread = rng.u32(..THREADS);
        request(rng, &mut out, &mut heap, thread);
    }
    out
}

fn request(rng: &mut Rng, out: &mut Workload, heap: &mut Heap, thread: u32) {
    for _ in 0..rng.u32(1..12) {
        let (property, object) =
            ([1, 1, 4, 6, 6, rng.u16(..CHECKS)][rng.usize(..6)], heap.allocate(out));
        (0..rng.u32(1..5)).for_each(|_| out.event(thread, property, WRITE, object));
        (0..rng.u32(..3)).for_each(|_| out.event(thread, property, READ, object));
    }
    let lock = rng.u32(..64);
    out.sync(thread, Op::Acquire, lock);
    out.event(thread, 4, READ, 64 + lock);
    if rng.u32(..4) == 0 {
        out.event(thread, 4, WRITE, 64 + lock);
    }
    out.sync(thread, Op::Release, lock);
}

/// A server under the default checks and three automata: requests, loops over lists of their own,
/// volatile reads and hot locks.
fn mixed(rng: &mut Rng) -> Workload {
    let mut properties = vec![race(); CHECKS.into()];
    properties.extend([has_next(), safe_iterator(), alternation()]);
    let (mut out, mut heap) = (Workload::new(properties), Heap::new());
    while out.steps.len() < 4 * ACTIONS {
        let (thread, lock) = (rng.u32(..THREADS), 200 + rng.u32(..LOCKS));
        (0..rng.u32(..8)).for_each(|_| out.sync(thread, Op::Acquire, 300 + rng.u32(..16)));
        request(rng, &mut out, &mut heap, thread);
        let objects = [(); 2].map(|()| heap.allocate(&mut out));
        let elements = rng.u32(..8);
        (0..elements).for_each(|_| out.event(thread, CHECKS + 1, UPDATE, objects[0]));
        out.iterate(thread, CHECKS, objects, elements);
        out.sync(thread, Op::Acquire, lock);
        out.event(thread, CHECKS + 2, OPEN, lock);
        out.event(thread, CHECKS + 2, CLOSE, lock);
        out.sync(thread, Op::Release, lock);
        if rng.u32(..16) == 0 {
            out.sync(thread, Op::Release, 300 + rng.u32(..16));
        }
    }
    out
}

/// 5 million calls on 500,000 iterators, none of which is freed. With no `lists`, each has its own.
fn iterators(rng: &mut Rng, lists: u32) -> Workload {
    let mut out = Workload::new(vec![has_next(), safe_iterator()]);
    let mut ids = lists..;
    for _ in 0..500_000 {
        let mut fresh = || ids.next().unwrap_or(0);
        let list = if lists == 0 { fresh() } else { rng.u32(..lists) };
        out.iterate(0, 0, [list, fresh()], 5);
    }
    out
}

/// Fresh objects are used, and only then tied to one that has been busy all along.
fn late_slices(_: &mut Rng) -> Workload {
    let events = vec![event(&[0, 1], false), event(&[1], false), event(&[0], true)];
    let mut out = Workload::new(vec![automaton(events, &[[0, 0, 1], [1, 1, 0], [2, 2, 2]])]);
    for object in 1..20_000 {
        out.event(0, 0, UPDATE, 0);
        out.event(0, 0, NEXT, object);
        out.steps.push(Step::Create { thread: 0, property: 0, objects: [0, object] });
    }
    out
}

/// On each object, `open` and `close` alternate.
fn alternation() -> Property {
    automaton(vec![event(&[0], true); 2], &[[1, 2], [2, 0], [2, 2]])
}

fn repeat(rng: &mut Rng, round: fn(&mut Rng, &mut Workload)) -> Workload {
    let mut out = Workload::new(vec![alternation()]);
    while out.steps.len() < ACTIONS {
        round(rng, &mut out);
    }
    out
}

/// Random threads take random locks, and use the object that each guards.
fn hot_locks(rng: &mut Rng, out: &mut Workload) {
    let (thread, lock) = (rng.u32(..THREADS), rng.u32(..LOCKS));
    out.sync(thread, Op::Acquire, lock);
    out.event(thread, 0, OPEN, LOCKS + lock);
    out.event(thread, 0, CLOSE, LOCKS + lock);
    out.sync(thread, Op::Release, lock);
}

/// One thread opens a fresh object and hands it to another, which closes it.
fn hand_offs(rng: &mut Rng, out: &mut Workload) {
    let (producer, consumer) = (rng.u32(..THREADS / 2), rng.u32(THREADS / 2..THREADS));
    let (node, object) = (rng.u32(..1024), rng.u32(1024..2048));
    out.event(producer, 0, OPEN, object);
    out.sync(producer, Op::Release, node);
    out.sync(consumer, Op::Acquire, node);
    out.event(consumer, 0, CLOSE, object);
    out.steps.extend([Step::Free(node), Step::Free(object)]);
}

/// Threads mostly use objects of their own, and now and then a lock.
fn mostly_local(rng: &mut Rng, out: &mut Workload) {
    let thread = rng.u32(..THREADS);
    for _ in 0..8 {
        let object = 2 * LOCKS + thread * 16 + rng.u32(..16);
        out.event(thread, 0, OPEN, object);
        out.event(thread, 0, CLOSE, object);
    }
    hot_locks(rng, out);
}

/// One turn at Lamport's bakery, while others spin. One in eight of the last writes overlaps a read.
fn bakery(rng: &mut Rng, out: &mut Workload) {
    let thread = rng.u32(..THREADS);
    let (choosing, number) = (|thread| thread, |thread| THREADS + thread);
    out.sync(thread, Op::Release, choosing(thread));
    (0..THREADS).for_each(|other| out.sync(thread, Op::Acquire, number(other)));
    out.sync(thread, Op::Release, number(thread));
    out.sync(thread, Op::Release, choosing(thread));
    for other in 0..THREADS {
        out.sync(thread, Op::Acquire, choosing(other));
        out.sync(thread, Op::Acquire, number(other));
    }
    out.event(thread, 0, OPEN, 2 * THREADS);
    out.event(thread, 0, CLOSE, 2 * THREADS);
    let waiter = (thread + rng.u32(1..THREADS)) % THREADS;
    (0..rng.u32(..16)).for_each(|_| out.sync(waiter, Op::Acquire, number(thread)));
    if rng.u32(..8) == 0 {
        out.sync(thread, Op::Write(1, 0), number(thread));
        out.sync(waiter, Op::Read(rng.u8(..2)), number(thread));
        out.sync(thread, Op::WriteEnd, number(thread));
    } else {
        out.sync(thread, Op::Release, number(thread));
    }
}
