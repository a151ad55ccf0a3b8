//! The warnings of objects that keep stamps, and of logged events among them.

use std::collections::BTreeSet;

use heddle_core::action::{Action, ClassId, Event, ObjectId, Sink, SiteId, ThreadId};
use heddle_core::limits::Limit;
use heddle_core::outcome::{Finding, Warning};
use heddle_core::thin::{LapId, Moment, Rival, Step};
use heddle_core::{Analysis, Limits};

use super::threads::{Access, Threads};
use crate::properties::{READ, WRITE, race};
use crate::random::seeds;
use crate::run::{Run, object};

#[derive(Debug, Default)]
struct Tally {
    ordered: usize,
    warned: usize,
    missed: usize,
    /// Warnings that show an earlier name of the thread.
    misnamed: usize,
}

#[test]
fn with_ample_memory_exactly_the_unordered_warn() {
    let mut tally = Tally::default();
    for seed in seeds(18) {
        let (count, steps) = [(3, 400), (10, 400), (200, 2000)][seed as usize % 3];
        let analysis = check(analysis(1 << 40, 1 << 40), seed, count, steps, &mut tally);
        assert_eq!((analysis.outcome().totals.assumed_edges, tally.missed), (0, 0), "seed {seed}");
    }
    assert!(tally.ordered > 500 && tally.warned > 500 && tally.misnamed == 0, "{tally:?}");
}

#[test]
fn with_a_tiny_history_no_warning_is_false_and_no_miss_is_silent() {
    let mut tally = Tally::default();
    for seed in seeds(30) {
        let (count, steps) = [(3, 500), (10, 500), (200, 1500)][seed as usize % 3];
        check(analysis(3000, 1 << 40), seed, count, steps, &mut tally);
    }
    assert!(tally.missed > 0 && tally.warned > 100, "{tally:?}");
}

#[test]
fn an_order_that_starts_afresh_gives_no_false_warning() {
    let mut tally = Tally::default();
    for seed in seeds(40) {
        let analysis = check(analysis(1 << 20, 0), seed, 4, 900, &mut tally);
        assert!(!analysis.outcome().complete());
    }
    assert!(tally.warned > 100, "{tally:?}");
}

#[test]
fn the_history_stays_within_its_budget() {
    for (seed, count) in [(0, 4), (1, 4), (2, 30), (3, 30)] {
        let mut threads = Threads::new(analysis(1 << 16, 1 << 40), seed, count);
        let mut peak = |steps| {
            let sizes = (0..steps).map(|_| {
                let thread = threads.any_thread();
                threads.access(thread);
                threads.stir(thread);
                if threads.rng.u32(..500) == 0 {
                    threads.sink.sweep();
                }
                threads.sink.bytes()
            });
            sizes.max().unwrap()
        };
        let (early, late) = (peak(10_000), peak(20_000));
        assert!(late <= early + early / 4, "seed {seed}: grew from {early} to {late} bytes");
    }
}

#[test]
fn a_use_has_no_quarrel_with_a_use_and_forgotten_rivals_count_as_a_guess() {
    let mut run = Run::new(race());
    (0..2).for_each(|thread| run.0.thin(ThreadId(thread), Step::Lap(LapId(thread.into()))));
    let rival = |event| Rival { at: Moment { lap: LapId(0), time: 1 }, event, site: SiteId(1) };
    let event = Event { property: 0, event: READ, site: SiteId(2), operands: &[] };
    for (earlier, forgot, expected) in [(READ, false, (0, 0)), (WRITE, true, (1, 1))] {
        let rivals = &[rival(earlier)];
        run.0.thin(
            ThreadId(1),
            Step::HandOver { event, class: ClassId(0), index: None, rivals, forgot },
        );
        assert_eq!(
            (run.outcome().unordered_events, run.0.outcome().totals.assumed_edges),
            expected
        );
    }
}

/// The first limit on memory sets the budget of the history for good.
fn analysis(history: usize, memory: usize) -> Analysis {
    let limits = Limits { bytes: 8 * history, findings: usize::MAX, ..Limits::default() };
    let mut analysis = Analysis::new(vec![race(); 2], limits);
    analysis.set_memory(memory);
    analysis
}

/// Property 0 gets hand-overs with rivals of any age, and property 1 logged events.
fn check(analysis: Analysis, seed: u64, count: usize, steps: usize, tally: &mut Tally) -> Analysis {
    let mut threads = Threads::new(analysis, seed, count);
    let (mut unlogged, mut logged) = (Vec::<Access>::new(), Vec::<Access>::new());
    let mut has_missed = false;
    for step in 0..steps {
        let (thread, roll) = (threads.any_thread(), threads.rng.u32(..100));
        let (site, earlier) = match roll {
            0 => {
                threads.sink.sweep();
                continue;
            }
            1..20 => {
                unlogged.push(threads.access(thread));
                continue;
            }
            20..35 if !unlogged.is_empty() => hand_over(&mut threads, thread, &mut unlogged),
            35..42 => log_write(&mut threads, thread, &mut logged),
            _ => {
                threads.stir(thread);
                continue;
            }
        };
        let unordered: Vec<_> = earlier.iter().filter(|it| !threads.is_after(thread, it)).collect();
        let warnings = new_warnings(&mut threads.sink);
        for Warning { first, second, .. } in &warnings {
            let rival = unordered.iter().find(|it| (it.site, site) == (first.site, second.site));
            let rival = rival.unwrap_or_else(|| panic!("seed {seed}, step {step}: false warning"));
            assert_eq!(first.thread.serial, rival.serial as u64, "seed {seed}");
            tally.misnamed += usize::from(*first.thread.name != rival.name);
        }
        let missed = unordered.len() - warnings.len();
        if missed > 0 && !std::mem::replace(&mut has_missed, true) {
            assert!(has_excuse(&threads.sink), "seed {seed}, step {step}: silent miss");
        }
        tally.ordered += earlier.len() - unordered.len();
        tally.warned += warnings.len();
        tally.missed += missed;
    }
    threads.sink
}

/// Returns the event's site and its rivals.
fn hand_over(
    threads: &mut Threads<Analysis>,
    thread: ThreadId,
    unlogged: &mut Vec<Access>,
) -> (SiteId, Vec<Access>) {
    let (access, all) = (threads.access(thread), unlogged.len());
    let picks = [0, all.saturating_sub(8)].map(|oldest| threads.rng.usize(oldest..all));
    let earlier: Vec<_> = BTreeSet::from(picks).into_iter().map(|i| unlogged[i].clone()).collect();
    let unknown = earlier.iter().filter(|it| !threads.follows(thread, Some(it.at)));
    let rivals = &unknown.map(|it| it.rival(WRITE)).collect::<Vec<_>>();
    let event = Event { property: 0, event: WRITE, site: access.site, operands: &[] };
    threads.log_thin(
        thread,
        Step::HandOver { event, class: ClassId(0), index: None, rivals, forgot: false },
    );
    unlogged.push(access);
    (event.site, earlier)
}

/// Each object gets two writes, so that every unordered pair is listed.
fn log_write(
    threads: &mut Threads<Analysis>,
    thread: ThreadId,
    logged: &mut Vec<Access>,
) -> (SiteId, Vec<Access>) {
    let access = threads.access(thread);
    let event = Event { property: 1, event: WRITE, site: access.site, operands: &[object(1)] };
    threads.log(thread, Action::Event(event));
    let earlier = std::mem::take(logged);
    if earlier.is_empty() {
        logged.push(access);
    } else {
        threads.sink.free(ObjectId(1));
    }
    (event.site, earlier)
}

fn new_warnings(analysis: &mut Analysis) -> Vec<Warning> {
    let warning = |finding| match finding {
        Finding::Warning { warning, .. } => *warning,
        Finding::Violation { .. } => panic!("a relation has no violations"),
    };
    analysis.take_findings().into_iter().map(warning).collect()
}

fn has_excuse(analysis: &Analysis) -> bool {
    let totals = analysis.outcome().totals;
    totals.assumed_edges > 0 || totals.limits.iter().any(|hit| hit.limit == Limit::Bytes)
}
