//! The whole core, in actions a second, on traces of eight threads.

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use fastrand::Rng;
use heddle_core::action::*;
use heddle_core::property::{Dfa, EventType, Outlook, Property};
use heddle_core::{Analysis, Limits};

const THREADS: u32 = 8;
const LOCKS: u32 = 4;
const ACTIONS: usize = 300_000;

const OPEN: u16 = 0;
const CLOSE: u16 = 1;

#[derive(Clone, Copy)]
enum Step {
    Sync(SyncOp),
    Event(u16),
    Free,
}

/// Each step with its thread and its object.
type Trace = Vec<(u32, Step, u32)>;

/// On each object, `open` and `close` alternate.
fn alternation() -> Property {
    let event = |name: &str| EventType {
        name: name.to_owned(),
        binds: vec![0],
        captures: Vec::new(),
        creates: true,
        exit: false,
    };
    let outlook = vec![Outlook::Open, Outlook::Open, Outlook::Violated];
    Property {
        name: "alternation".to_owned(),
        parameters: vec!["object".to_owned()],
        events: vec![event("open"), event("close")],
        dependent: vec![1 << CLOSE, 1 << OPEN],
        dfa: Some(Dfa { events: 2, next: vec![1, 2, 2, 0, 2, 2], outlook }),
        monitorable: true,
    }
}

/// Random threads take random locks, and use the object that each guards.
fn hot_locks(rng: &mut Rng, trace: &mut Trace) {
    let (thread, lock) = (rng.u32(..THREADS), rng.u32(..LOCKS));
    trace.extend([
        (thread, Step::Sync(SyncOp::Acquire), lock),
        (thread, Step::Event(OPEN), LOCKS + lock),
        (thread, Step::Event(CLOSE), LOCKS + lock),
        (thread, Step::Sync(SyncOp::Release), lock),
    ]);
}

/// One thread opens a fresh object and hands it to another, which closes it.
fn hand_offs(rng: &mut Rng, trace: &mut Trace) {
    let (producer, consumer) = (rng.u32(..THREADS / 2), rng.u32(THREADS / 2..THREADS));
    let (node, object) = (rng.u32(..1024), rng.u32(1024..2048));
    trace.extend([
        (producer, Step::Event(OPEN), object),
        (producer, Step::Sync(SyncOp::Release), node),
        (consumer, Step::Sync(SyncOp::Acquire), node),
        (consumer, Step::Event(CLOSE), object),
        (consumer, Step::Free, node),
        (consumer, Step::Free, object),
    ]);
}

/// Threads mostly use objects of their own, and now and then a lock.
fn mostly_local(rng: &mut Rng, trace: &mut Trace) {
    let thread = rng.u32(..THREADS);
    for _ in 0..8 {
        let object = 2 * LOCKS + thread * 16 + rng.u32(..16);
        trace.extend([OPEN, CLOSE].map(|event| (thread, Step::Event(event), object)));
    }
    hot_locks(rng, trace);
}

fn replay(trace: &Trace) -> Analysis {
    let mut analysis = Analysis::new(vec![alternation()], Limits::default());
    for id in 0..THREADS {
        analysis.act(ThreadId(id), Action::Name { serial: id.into(), name: "worker" });
    }
    for &(thread, step, id) in trace {
        let (thread, id, site) = (ThreadId(thread), ObjectId(id), SiteId(1));
        match step {
            Step::Sync(op) => {
                analysis.act(thread, Action::Sync { op, var: id, kind: Kind::Monitors, site });
            }
            Step::Event(event) => {
                let operands = &[Value::Object { id, class: ClassId(1) }];
                analysis.act(thread, Action::Event(Event { property: 0, event, site, operands }));
            }
            Step::Free => analysis.free(id),
        }
    }
    analysis
}

fn core(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("replay");
    let mut workload = |name: &str, round: fn(&mut Rng, &mut Trace)| {
        let (mut rng, mut trace) = (Rng::with_seed(1), Trace::new());
        while trace.len() < ACTIONS {
            round(&mut rng, &mut trace);
        }
        assert!(replay(&trace).take_findings().is_empty(), "{name} is a correct program");
        let actions = trace.iter().filter(|(_, step, _)| !matches!(step, Step::Free)).count();
        group.throughput(Throughput::Elements(actions as u64));
        group.bench_function(name, |b| b.iter(|| replay(&trace)));
    };
    workload("hot-locks", hot_locks);
    workload("hand-offs", hand_offs);
    workload("mostly-local", mostly_local);
    group.finish();
}

criterion_group!(benches, core);
criterion_main!(benches);
