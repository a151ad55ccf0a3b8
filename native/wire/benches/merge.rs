//! The core's workloads as streams of words: through the merger alone, and on into the core.

mod streams;
#[path = "../../core/benches/workloads/mod.rs"]
mod workloads;

use std::hint::black_box;

use criterion::{BenchmarkId, Criterion, Throughput, criterion_group, criterion_main};
use heddle_core::action::*;
use streams::Streams;

struct Discard;

impl Sink for Discard {
    fn act(&mut self, thread: ThreadId, action: Action<'_>) {
        black_box((thread, &action));
    }

    fn free(&mut self, _id: ObjectId) {}
}

fn merge(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("merge");
    group.sample_size(20);
    for (name, write) in workloads::ALL {
        let workload = write(&mut fastrand::Rng::with_seed(1));
        let streams = Streams::new(&workload.steps);
        let check = || {
            let mut analysis = workload.analysis();
            streams.drain(&mut analysis);
            assert!(analysis.take_findings().is_empty(), "{name} is a correct program");
        };
        group.throughput(Throughput::Elements(workload.actions()));
        group.bench_function(BenchmarkId::new("alone", name), |b| {
            b.iter(|| streams.drain(&mut Discard));
        });
        group.bench_function(BenchmarkId::new("checked", name), |b| b.iter(check));
    }
    group.finish();
}

criterion_group!(benches, merge);
criterion_main!(benches);
