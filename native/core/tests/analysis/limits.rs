//! Long runs, and what happens at each limit.

use heddle_core::Limits;
use heddle_core::action::{Action, Sink, SyncOp, Value};
use heddle_core::limits::Limit;
use heddle_core::outcome::Verdict;

use crate::properties::*;
use crate::run::{Run, object};

/// Asserts that three times the rounds take no more memory to speak of.
fn assert_flat(run: &mut Run, mut round: impl FnMut(&mut Run, u32)) {
    let mut peak = |rounds: std::ops::Range<u32>| {
        let sizes = rounds.map(|index| {
            round(run, index);
            run.0.bytes()
        });
        sizes.max().unwrap()
    };
    let (early, late) = (peak(0..8000), peak(8000..24_000));
    assert!(late <= early + early / 4, "grew from {early} to {late} bytes");
}

/// Frees come late, in batches of 1,000.
fn recycled(run: &mut Run, index: u32) -> u32 {
    if index.is_multiple_of(1000) {
        (10..1010).for_each(|id| run.free(id));
    }
    10 + index % 1000
}

#[test]
fn iterators_of_one_collection_come_and_go() {
    let mut run = Run::new(safe_iterator());
    assert_flat(&mut run, |run, index| {
        let iterator = recycled(run, index);
        run.event(0, CREATE, &[1, iterator]);
        run.event(0, NEXT, &[iterator]);
        run.event(0, UPDATE, &[1]);
    });
    assert_eq!((run.outcome().slices, run.outcome().verdict), (24_000, Some(Verdict::Holds)));
    recycled(&mut run, 0);
    run.0.sweep();
    run.event(1, UPDATE, &[1]);
    let outcome = run.finish();
    assert_eq!((outcome.unordered_events, outcome.verdict), (1, Some(Verdict::OrderDependent)));
}

#[test]
fn iterators_that_end_alike_are_each_counted() {
    // Any `update` while an iterator is open violates its slice.
    let events = vec![event(&[0, 1], true), event(&[1], false), event(&[0], false)];
    let mut run = Run::new(automaton(events, &[[1, 0, 0], [1, 2, 3], [2, 2, 2], [3, 3, 3]]));
    for index in 0..200_000 {
        run.event(0, 0, &[1, 2]);
        if index % 4 != 0 {
            run.event(0, 1, &[2]);
        }
        run.free(2);
    }
    run.event(0, 2, &[1]);
    let outcome = run.finish();
    let violated: u64 = outcome.violations.iter().map(|violation| violation.count).sum();
    assert_eq!((outcome.slices, violated), (200_000, 50_000));
    assert_eq!((outcome.ordered, outcome.verdict), (true, Some(Verdict::Violated)));
}

#[test]
fn an_ended_iterator_of_any_thread_is_compared_with_a_later_update() {
    let mut run = Run::new(safe_iterator());
    for index in 0..1000 {
        let thread = u32::from(index == 500);
        run.event(thread, CREATE, &[1, 2]);
        run.event(thread, NEXT, &[2]);
        run.free(2);
    }
    run.event(0, UPDATE, &[1]);
    let outcome = run.finish();
    assert_eq!((outcome.unordered_events, outcome.verdict), (1, Some(Verdict::OrderDependent)));
}

#[test]
fn views_and_iterators_of_one_map_come_and_go() {
    let events = [(&[0, 1][..], true), (&[1, 2], false), (&[2], false), (&[0], false)];
    let table = [[0, 1, 0, 0], [1, 1, 1, 2], [2, 2, 3, 2], [3, 3, 3, 3]];
    let mut run =
        Run::new(automaton(events.map(|(binds, creates)| event(binds, creates)).into(), &table));
    assert_flat(&mut run, |run, index| {
        let iterator = recycled(run, index);
        run.event(0, 0, &[1, 2]);
        run.event(0, 1, &[2, iterator]);
        run.event(0, 2, &[iterator]);
        run.event(0, 3, &[1]);
    });
    assert_eq!(run.outcome().verdict, Some(Verdict::Holds));
    run.event(0, 2, &[10]);
    assert_eq!(run.finish().verdict, Some(Verdict::Violated));
}

#[test]
fn named_threads_and_their_strings_come_and_go() {
    let mut property = has_next();
    property.events[HAS_NEXT as usize].captures.push("key".into());
    let mut run = Run::new(property);
    assert_flat(&mut run, |run, index| {
        let iterator = recycled(run, index);
        run.act(1, Action::Name { serial: index.into(), name: &format!("worker-{index:05}") });
        run.edge(0, 1);
        run.0.text(index.into(), "a string");
        run.event_at(1, HAS_NEXT, 0, &[object(iterator), Value::Text(index.into())]);
        run.act(1, Action::End);
    });
    assert_eq!(run.0.outcome().totals.threads, 24_001);
}

#[test]
fn endless_races_on_one_object() {
    let mut run = Run::new(has_next());
    assert_flat(&mut run, |run, index| run.event(index % 3, (index / 3 % 2) as u16, &[1]));
    assert_eq!(run.finish().unordered_events, 23_997);
}

#[test]
fn a_crowd_of_readers_is_exact_up_to_the_limit() {
    for (readers, joined, limits) in
        [(50, 50, vec![]), (50, 49, vec![]), (500, 500, vec![Limit::Concurrent])]
    {
        let mut run = Run::limited(race(), Limits { concurrent: 64, ..Limits::default() });
        for reader in 0..readers {
            run.event(1, READ, &[1]);
            if reader < joined {
                run.sync(1, SyncOp::Release, 0);
            }
            run.act(1, Action::End);
        }
        assert_eq!(run.limits(), []);
        run.sync(0, SyncOp::Acquire, 0);
        run.event(0, WRITE, &[1]);
        run.event(0, WRITE, &[1]);
        assert_eq!(run.outcome().unordered_events, 2 * (readers - joined));
        assert_eq!((run.0.outcome().complete(), run.limits()), (limits.is_empty(), limits));
    }
}

#[test]
fn unordered_threads_without_end() {
    let mut run = Run::limited(race(), Limits { concurrent: 64, ..Limits::default() });
    assert_flat(&mut run, |run, _| {
        run.event(1, WRITE, &[1]);
        run.act(1, Action::End);
    });
    assert_eq!((run.finish().unordered_events, run.limits()), (23_999, vec![]));
}

#[test]
fn further_values_are_refused_whole() {
    let mut run = Run::limited(has_next(), Limits { value_slices: 10, ..Limits::default() });
    for event in [HAS_NEXT, NEXT] {
        (0..20).for_each(|value| run.event_at(0, event, 0, &[Value::Int(value)]));
        run.0.sweep();
    }
    let outcome = run.finish();
    assert_eq!(
        (outcome.slices, outcome.violations.len(), outcome.verdict),
        (10, 0, Some(Verdict::Unknown))
    );
    assert_eq!(run.limits(), [Limit::ValueSlices]);
}

#[test]
fn unlisted_findings_still_count() {
    let mut run = Run::limited(has_next(), Limits { findings: 3, ..Limits::default() });
    (1..10).for_each(|site| run.event_at(0, NEXT, site, &[object(site)]));
    let outcome = run.finish();
    assert_eq!((outcome.violations.len(), outcome.residual_verdict), (3, Some(Verdict::Violated)));
    assert_eq!(run.limits(), [Limit::Findings]);
}

#[test]
fn past_the_history_or_the_budget_the_verdict_is_unknown() {
    let harmless = || automaton(vec![event(&[], true); 2], &[[0, 1], [0, 1], [2, 2]]);
    let mut run = Run::new(harmless());
    (0..1000).for_each(|_| run.event(0, 0, &[]));
    run.event(1, 1, &[]);
    assert_eq!(
        (run.finish().verdict, run.limits()),
        (Some(Verdict::Unknown), vec![Limit::History])
    );

    let mut run = Run::new(harmless());
    (0..30).for_each(|thread| run.event(thread, thread as u16 % 2, &[]));
    assert_eq!((run.finish().verdict, run.limits()), (Some(Verdict::Unknown), vec![Limit::Search]));
}

#[test]
fn shedding_keeps_to_the_budget_and_raises_no_false_alarm() {
    const BUDGET: usize = 1 << 19;
    for variables in [false, true] {
        let mut run = Run::limited(has_next(), Limits { bytes: BUDGET, ..Limits::default() });
        for id in 1..30_000 {
            run.event(0, HAS_NEXT, &[id]);
            if variables {
                run.sync(0, SyncOp::Release, id % 3000);
            }
            run.edge(0, 1);
            run.event(1, NEXT, &[id]);
            run.edge(1, 0);
            assert!(run.0.bytes() < BUDGET + BUDGET / 2, "{} bytes", run.0.bytes());
        }
        let outcome = run.finish();
        assert_eq!((outcome.ordered, outcome.violations.len()), (true, 0));
        assert_eq!((run.0.outcome().complete(), run.limits()), (false, vec![Limit::Bytes]));
    }
}

#[test]
fn the_lives_of_ids_count_towards_the_memory() {
    let mut run = Run::new(race());
    run.0.keep_checked(true);
    let before = run.0.bytes();
    run.free(100_000);
    assert!(run.0.bytes() >= before + 400_000);
}
