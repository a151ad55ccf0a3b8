//! The whole core, in actions a second.

mod workloads;

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use fastrand::Rng;

fn core(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("replay");
    group.sample_size(20);
    for (name, write) in workloads::ALL {
        let workload = write(&mut Rng::with_seed(1));
        let replay = || {
            let mut analysis = workload.analysis();
            workloads::replay(&workload.steps, &mut analysis);
            assert!(analysis.take_findings().is_empty(), "{name} is a correct program");
        };
        group.throughput(Throughput::Elements(workload.actions()));
        group.bench_function(name, |b| b.iter(replay));
    }
    group.finish();
}

criterion_group!(benches, core);
criterion_main!(benches);
