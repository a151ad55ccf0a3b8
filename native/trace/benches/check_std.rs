//! Checks STD text for races, from its bytes to its report.

use std::fmt::Write;
use std::io::Cursor;

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use heddle_core::Limits;
use heddle_session::Session;
use heddle_spec::Spec;
use heddle_trace::{Ending, Filter, Trace};

const RACE: &str = r#"
dependent = [["r", "w"], ["w", "w"]]
events.r.bind = { x = "arg0" }
events.w.bind = { x = "arg0" }
"#;

/// Eight threads take turns in critical sections on 64 locks, which guard 256 variables each.
/// One section in a thousand takes the wrong lock.
fn trace(sections: usize) -> String {
    let (mut rng, mut text) = (fastrand::Rng::with_seed(1), String::new());
    for _ in 0..sections {
        let (thread, guard) = (rng.u32(..8), rng.u32(..64));
        let lock = if rng.u32(..1000) == 0 { 64 } else { guard };
        writeln!(text, "T{thread}|acq(L{lock})|{guard}").unwrap();
        for _ in 0..8 {
            let access = if rng.u32(..4) == 0 { 'w' } else { 'r' };
            let (variable, line) = (guard * 256 + rng.u32(..256), 100 + rng.u32(..12));
            writeln!(text, "T{thread}|{access}(V{variable})|{line}").unwrap();
        }
        writeln!(text, "T{thread}|rel(L{lock})|{guard}").unwrap();
    }
    text
}

fn check_std(criterion: &mut Criterion) {
    let (specs, text) = ([Spec::parse("race", RACE).unwrap()], trace(200_000));
    let mut group = criterion.benchmark_group("std");
    group.throughput(Throughput::Elements(text.lines().count() as u64)).sample_size(10);
    group.bench_function("check", |bencher| {
        bencher.iter(|| {
            let mut session = Session::new(&specs, Limits::default());
            let mut trace = Trace::open(Cursor::new(&text)).unwrap();
            assert_eq!(
                trace.replay(&specs, &Filter::default(), &mut session).unwrap(),
                Ending::Whole
            );
            session.finish();
            session.report()
        });
    });
    group.finish();
}

criterion_group!(benches, check_std);
criterion_main!(benches);
