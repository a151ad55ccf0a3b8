//! The order alone: tree clocks against vector clocks, and the mixture that Heddle uses.

use std::collections::VecDeque;
use std::sync::Once;

use criterion::{BenchmarkId, Criterion, Throughput, criterion_group, criterion_main};
use fastrand::Rng;
use heddle_core::action::SyncOp::{self, Acquire, AcquireRelease, Release};
use heddle_core::action::{ObjectId, ThreadId};
use heddle_core::order::Order;

const SECTIONS: u64 = 20_000;

/// Picks a thread and the lock that it takes, given the number of threads.
type Topology = fn(&mut Rng, u32) -> (u32, u32);

const TOPOLOGIES: [(&str, Topology); 4] = [
    ("one-lock", |rng, threads| (rng.u32(..threads), 0)),
    ("fifty-locks", |rng, threads| (rng.u32(..threads), rng.u32(..50))),
    ("star", |rng, threads| {
        let client = rng.u32(..threads);
        (if rng.bool() { client } else { 0 }, client)
    }),
    ("teams-of-four", |rng, threads| {
        let thread = rng.u32(..threads);
        (thread, if rng.u32(..1000) == 0 { 0 } else { thread / 4 })
    }),
];

fn critical_sections(order: &mut Order, sections: &[(u32, u32)]) {
    for &(thread, lock) in sections {
        order.sync(ThreadId(thread), Acquire, ObjectId(lock));
        order.event(ThreadId(thread));
        order.sync(ThreadId(thread), Release, ObjectId(lock));
    }
}

fn locks(criterion: &mut Criterion) {
    for (name, topology) in TOPOLOGIES {
        let mut group = criterion.benchmark_group(name);
        group.throughput(Throughput::Elements(SECTIONS * 3)).sample_size(10);
        for threads in [2, 8, 32, 128, 256, 1024] {
            let mut rng = Rng::with_seed(1);
            let sections: Vec<_> = (0..SECTIONS).map(|_| topology(&mut rng, threads)).collect();
            for (clocks, mut order) in [
                ("tree", Order::with_flat_slots(0, 0)),
                ("vector", Order::with_flat_slots(u32::MAX, 0)),
                ("heddle", Order::new()),
            ] {
                // Measures the steady state, in which busy threads have earned their slots.
                let warm_up = Once::new();
                group.bench_function(BenchmarkId::new(clocks, threads), |b| {
                    warm_up.call_once(|| {
                        (0..5).for_each(|_| critical_sections(&mut order, &sections))
                    });
                    b.iter(|| critical_sections(&mut order, &sections));
                });
            }
        }
        group.finish();
    }
}

/// Variables that are released once and acquired once, like the nodes of a queue.
fn hand_offs(criterion: &mut Criterion) {
    const NODES: u32 = 1_000_000;
    let mut group = criterion.benchmark_group("hand-offs");
    group.throughput(Throughput::Elements(u64::from(NODES) * 4)).sample_size(10);
    let mut order = Order::new();
    group.bench_function("million", |b| {
        b.iter(|| {
            for node in 0..NODES {
                order.event(ThreadId(node % 4));
                order.sync(ThreadId(node % 4), Release, ObjectId(node));
            }
            for node in 0..NODES {
                order.sync(ThreadId(4 + node % 3), Acquire, ObjectId(node));
                order.event(ThreadId(4 + node % 3));
                order.free(ObjectId(node));
            }
        });
    });
    group.finish();
}

/// Forks `total` threads, 20,000 of them alive at once, which each end with `last_step`.
fn fork_threads(total: u32, last_step: Option<SyncOp>) -> usize {
    const ALIVE: u32 = 20_000;
    let (main, done) = (ThreadId(0), ObjectId(0));
    let mut order = Order::new();
    let mut live = VecDeque::new();
    for serial in 0..total {
        let child = ThreadId(1 + serial % ALIVE);
        if serial >= ALIVE {
            if let Some(op) = last_step {
                order.sync(child, op, done);
            }
            order.end(child);
            live.pop_front();
            if order.wants_collection() {
                order.collect(live.iter().copied());
            }
        }
        order.event(main);
        order.sync(main, Release, ObjectId(child.0));
        order.sync(child, Acquire, ObjectId(child.0));
        order.free(ObjectId(child.0));
        live.push_back(order.event(child));
    }
    order.bytes()
}

fn short_threads(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("short-threads");
    group.sample_size(10);
    for (name, last_step) in
        [("unjoined", None), ("latch", Some(Release)), ("counter", Some(AcquireRelease))]
    {
        for total in [100_000, 1_000_000] {
            group.throughput(Throughput::Elements(total.into()));
            group.bench_function(BenchmarkId::new(name, total), |b| {
                b.iter(|| fork_threads(total, last_step));
            });
        }
    }
    group.finish();
}

/// The steps of 32 threads that add `deltas` in turn to one variable. Two run at a time, and each
/// loses its processor at any point of a probe.
fn contended_updates(deltas: &[i64]) -> Vec<(ThreadId, SyncOp)> {
    let mut rng = Rng::with_seed(1);
    let (mut value, mut steps, mut running) = (0u64, Vec::new(), [0, 1]);
    // For each thread: how far it has come, where its last window began, and the value there.
    let mut threads = [(0, 0, 0); 32];
    while steps.len() < 50_000 {
        if rng.u32(..1000) == 0 {
            running[rng.usize(..2)] = rng.usize(..threads.len());
        }
        let id = running[rng.usize(..2)];
        let (phase, begin, before) = &mut threads[id];
        if *phase % 3 == 1 {
            let new = value.wrapping_add_signed(deltas[*phase / 3 % deltas.len()]);
            let (before, old) = (*before, std::mem::replace(&mut value, new));
            let op = SyncOp::UpdateBegin { before, old, new, acquires: true, releases: true };
            steps[*begin] = (ThreadId(id as u32), op);
        } else {
            (*begin, *before) = (steps.len(), value);
            steps.push((ThreadId(id as u32), SyncOp::WriteEnd));
        }
        *phase += 1;
    }
    steps
}

fn overlapping_updates(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("overlapping-updates");
    for (name, deltas) in [("counter", &[1][..]), ("gauge", &[1, -1])] {
        let steps = contended_updates(deltas);
        group.throughput(Throughput::Elements(steps.len() as u64)).sample_size(10);
        group.bench_function(name, |b| {
            b.iter(|| {
                let mut order = Order::new();
                for &(thread, op) in &steps {
                    order.sync(thread, op, ObjectId(0));
                    if op == SyncOp::WriteEnd {
                        order.event(thread);
                    }
                }
            });
        });
    }
    group.finish();
}

criterion_group!(benches, locks, hand_offs, short_threads, overlapping_updates);
criterion_main!(benches);
