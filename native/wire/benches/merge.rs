//! The merger alone, on eight streams that take turns at four locks.

use std::hint::black_box;

use criterion::{BenchmarkId, Criterion, Throughput, criterion_group, criterion_main};
use heddle_core::action::*;
use heddle_wire::{Encoder, Merger};

const THREADS: u32 = 8;
const SECTIONS: u32 = 100_000;

struct Discard;

impl Sink for Discard {
    fn act(&mut self, thread: ThreadId, action: Action<'_>) {
        black_box((thread, &action));
    }

    fn free(&mut self, _id: ObjectId) {}
}

/// Each thread runs `burst` critical sections, with one event each, before another takes over.
fn streams(burst: u32) -> Encoder {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut encoder = Encoder::new();
    for _ in 0..SECTIONS / burst {
        let thread = ThreadId(rng.u32(..THREADS));
        for _ in 0..burst {
            let (var, site) = (ObjectId(rng.u32(..4)), SiteId(1));
            let step = |op| Action::Sync { op, var, kind: Kind::Monitors, site };
            let operands = &[Value::Object { id: var, class: ClassId(1) }];
            encoder.act(thread, step(SyncOp::Acquire));
            encoder.act(thread, Action::Event(Event { property: 0, event: 0, site, operands }));
            encoder.act(thread, step(SyncOp::Release));
        }
    }
    encoder
}

fn drain(encoder: &Encoder) {
    let mut merger = Merger::new();
    let mut streams: Vec<_> = (0..THREADS).map(|id| encoder.words(ThreadId(id))).collect();
    while streams.iter().any(|words| !words.is_empty()) {
        for (id, words) in (0..).zip(&mut streams) {
            let fed = merger.feed(ThreadId(id), words, &mut Discard).expect("encoded records");
            *words = &words[fed.consumed..];
        }
    }
}

fn merge(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("merge");
    group.throughput(Throughput::Elements(u64::from(SECTIONS) * 3));
    for burst in [1, 100] {
        let encoder = streams(burst);
        group.bench_function(BenchmarkId::new("burst", burst), |b| b.iter(|| drain(&encoder)));
    }
    group.finish();
}

criterion_group!(benches, merge);
criterion_main!(benches);
