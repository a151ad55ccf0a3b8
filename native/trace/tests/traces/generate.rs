//! Seeded runs with every step of synchronization, and their order, pair by pair.

use fastrand::Rng;
use heddle_core::action::{Action, ClassId, Kind, ObjectId, Sink, SyncOp, ThreadId, Value};
use heddle_core::names::Definition;
use heddle_core::order::Order;
use heddle_spec::Spec;
use heddle_trace::Consumer;

use crate::support::{Entry, Log, object};

const THREADS: u32 = 4;
const SITES: u32 = 6;
/// The ids of variables follow those of objects.
const OBJECTS: u32 = 4;
const LOCK: u32 = OBJECTS;
const SLOT: u32 = OBJECTS + 2;
const VOLATILE: u32 = OBJECTS + 3;
const FIELD: u32 = OBJECTS + 4;

pub fn run(seed: u64, specs: &[Spec], steps: usize) -> Log {
    let (mut rng, mut log) = (Rng::with_seed(seed), Log::default());
    log.define(Definition::Class(ClassId(0), "shop.Item".into()));
    (0..SITES).for_each(|site| log.site(site, "shop.Cart", &format!("m{site}")));
    (0..THREADS).for_each(|thread| log.name(thread, "worker"));
    let events_in_ten = rng.u8(1..6);
    // For each thread, the write that it has begun.
    let mut writing = [None; THREADS as usize];
    for _ in 0..steps {
        let (thread, site) = (rng.u32(..THREADS), rng.u32(..SITES));
        if let Some((var, kind)) = writing[thread as usize].take() {
            log.sync(thread, SyncOp::WriteEnd, var, kind, site);
        } else if rng.u8(..10) < events_in_ten {
            event(&mut rng, &mut log, specs, thread, site);
        } else if rng.u8(..30) == 0 {
            log.act(ThreadId(thread), Action::End);
            log.name(thread, "worker");
        } else if rng.u8(..20) == 0 {
            log.free(ObjectId(rng.u32(..VOLATILE)));
        } else {
            let (op, var, kind, begins) = step(&mut rng);
            log.sync(thread, op, var, kind, site);
            writing[thread as usize] = begins.then_some((var, kind));
        }
    }
    log
}

/// For each event, whether each earlier event happens before it.
pub fn order(log: &Log) -> Vec<Vec<bool>> {
    let (mut order, mut stamps, mut before) = (Order::new(), Vec::new(), Vec::new());
    for entry in &log.0 {
        match *entry {
            Entry::Event(thread, ..) => {
                before.push(stamps.iter().map(|&stamp| order.sees(thread, stamp)).collect());
                stamps.push(order.event(thread));
            }
            Entry::Other(thread, Action::Sync { op, var, .. }) => order.sync(thread, op, var),
            Entry::Other(thread, Action::End) => order.end(thread),
            Entry::Free(id) => _ = order.free(id),
            _ => {}
        }
    }
    before
}

fn event(rng: &mut Rng, log: &mut Log, specs: &[Spec], thread: u32, site: u32) {
    let property = rng.usize(..specs.len());
    let events = &specs[property].property.events;
    let event = rng.usize(..events.len());
    let mut operands = Vec::new();
    for _ in 0..events[event].binds.len() + events[event].captures.len() {
        operands.push(match rng.u8(..12) {
            0 => Value::Int(-7),
            1 => Value::Null,
            2 => {
                log.text(99, "a|b");
                Value::Text(99)
            }
            _ => object(rng.u32(..OBJECTS)),
        });
    }
    log.event(thread, (property as u16, event as u16), site, &operands);
}

fn step(rng: &mut Rng) -> (SyncOp, u32, Kind, bool) {
    let [before, old, value] = [(); 3].map(|()| rng.u64(..3));
    let (acquires, releases) = (rng.bool(), rng.bool());
    let (lock, kind) = if rng.bool() { (LOCK, Kind::Monitors) } else { (LOCK + 1, Kind::Locks) };
    let update = SyncOp::UpdateBegin { before, old, new: value, acquires, releases };
    match rng.u8(..16) {
        0..3 => (SyncOp::Acquire, lock, kind, false),
        3..6 => (SyncOp::Release, lock, kind, false),
        6 => (SyncOp::AcquireRelease, lock, kind, false),
        7 => (SyncOp::Replace, SLOT, Kind::Collections, false),
        8 => (SyncOp::Acquire, SLOT, Kind::Collections, false),
        9 => (SyncOp::WriteBegin { before, value }, VOLATILE, Kind::Volatile, true),
        10 => (update, VOLATILE, Kind::Volatile, true),
        11 | 12 => (SyncOp::Read { value }, VOLATILE, Kind::Volatile, false),
        13 => (SyncOp::FieldWriteBegin { before, value }, FIELD, Kind::Fields, true),
        _ => (SyncOp::FieldRead { value }, FIELD, Kind::Fields, false),
    }
}
