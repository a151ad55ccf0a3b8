//! Random properties and runs against the oracle. `HEDDLE_ROUND=n` gives each test other seeds.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use fastrand::Rng;
use heddle_core::action::{Action, Event, SiteId, SyncOp, Value};
use heddle_core::limits::Limit;
use heddle_core::outcome::{Occurrence, PropertyOutcome, Verdict};
use heddle_core::property::Property;
use heddle_core::{Analysis, Limits};

use crate::oracle::{Binding, Expected, Logged, Oracle};
use crate::properties::{automaton, event, exit, relation};
use crate::run::{Run, object};

/// The parameters that each event binds. Those marked true can start a slice.
pub type Family = &'static [(&'static [usize], bool)];

const GLOBAL: Family = &[(&[], true), (&[], true), (&[], false)];
pub const OBJECT: Family = &[(&[0], true), (&[0], true)];
pub const OPENED: Family = &[(&[0], true), (&[0], false), (&[0], false)];
const WITH_GLOBAL: Family = &[(&[0], true), (&[0], false), (&[], false)];
const ITERATOR: Family = &[(&[0, 1], true), (&[1], false), (&[0], false), (&[0], false)];
const MAP: Family = &[(&[0, 1], true), (&[1, 2], false), (&[2], false), (&[0], false)];
const ANY: Family = &[(&[0, 1], true), (&[1], true), (&[0], true)];
const LATE: Family = &[(&[0], true), (&[0, 1], false), (&[1], false), (&[], false)];
const STARTED: Family = &[(&[], true), (&[0], false), (&[0, 1], false)];
const TRIANGLE: Family = &[(&[0, 1], true), (&[1, 2], true), (&[0, 2], false)];
const THREE_WAYS: Family = &[(&[0], true), (&[0], true), (&[0], true)];
const PAIRED: Family = &[(&[0, 1], true), (&[0, 1], false), (&[1], false), (&[1], false)];
const ALL: &[Family] =
    &[GLOBAL, OBJECT, OPENED, WITH_GLOBAL, ITERATOR, MAP, ANY, LATE, STARTED, TRIANGLE];

#[derive(Clone)]
struct Setting {
    families: &'static [Family],
    events: Range<usize>,
    threads: u32,
    /// How many objects each parameter ranges over at a time.
    objects: [u32; 3],
    /// Out of 100 events, before how many everything so far gets ordered.
    barriers: u32,
    /// Out of 100 events, after how many an object is freed.
    frees: u32,
    history: usize,
    /// Whether events of a type share one site. Otherwise an event's site is its position.
    shared_sites: bool,
    /// Out of 100 events, after how many a new epoch begins.
    losses: u32,
    /// Out of 100 events, how many follow the one before on its thread and its objects.
    streaks: u32,
}

const SMALL: Setting = Setting {
    families: ALL,
    events: 1..13,
    threads: 3,
    objects: [2; 3],
    barriers: 10,
    frees: 0,
    history: 64,
    shared_sites: false,
    losses: 0,
    streaks: 0,
};

#[test]
fn small_runs_are_exact() {
    assert_eq!(check(&SMALL, 1000).get(&Verdict::Unknown), None);
}

#[test]
fn frees_change_nothing() {
    let families = &[OBJECT, OPENED, WITH_GLOBAL, ITERATOR, ANY];
    assert_eq!(check(&Setting { families, frees: 30, ..SMALL }, 500).get(&Verdict::Unknown), None);
}

#[test]
fn many_concurrent_threads() {
    check(
        &Setting {
            families: &[OBJECT, ITERATOR],
            events: 8..11,
            threads: 12,
            objects: [1; 3],
            barriers: 3,
            ..SMALL
        },
        40,
    );
}

#[test]
fn slices_under_hubs() {
    let families = &[WITH_GLOBAL, ITERATOR, MAP, ANY, LATE, STARTED];
    check(&Setting { families, events: 50..70, objects: [1, 14, 3], barriers: 75, ..SMALL }, 80);
    check(&Setting { families, events: 50..70, objects: [2, 1, 14], barriers: 95, ..SMALL }, 40);
}

#[test]
fn slices_retire_under_hubs() {
    let families = &[WITH_GLOBAL, ITERATOR, ANY];
    for barriers in [70, 97] {
        check(
            &Setting {
                families,
                events: 120..160,
                objects: [1, 3, 1],
                barriers,
                frees: 40,
                ..SMALL
            },
            40,
        );
    }
}

#[test]
fn histories_longer_than_the_limit() {
    let families = &[GLOBAL, OBJECT, OPENED, ITERATOR];
    for barriers in [60, 97] {
        let setting =
            Setting { families, events: 100..160, objects: [1; 3], barriers, history: 12, ..SMALL };
        let verdicts = check(&setting, 30);
        assert!(verdicts.get(&Verdict::Unknown).is_none_or(|&unknown| unknown < 6), "{verdicts:?}");
    }
}

#[test]
fn events_that_share_sites() {
    let shared = Setting { shared_sites: true, objects: [1; 3], ..SMALL };
    check(&shared, 200);
    let families = &[WITH_GLOBAL, ITERATOR];
    check(&Setting { families, events: 80..110, barriers: 97, frees: 30, ..shared }, 40);
}

#[test]
fn objects_that_begin_life_on_one_thread() {
    let families = &[OBJECT, THREE_WAYS, OPENED, ITERATOR, ITERATOR, PAIRED];
    let calm = Setting { families, streaks: 60, ..SMALL };
    for frees in [0, 30] {
        assert_eq!(check(&Setting { frees, ..calm.clone() }, 400).get(&Verdict::Unknown), None);
    }
    let families = &[ITERATOR, PAIRED];
    let many = Setting { families, events: 60..90, objects: [2, 19, 1], barriers: 95, ..calm };
    check(&Setting { frees: 30, ..many.clone() }, 40);
    check(&Setting { shared_sites: true, ..many }, 40);
}

#[test]
fn relations_that_share_objects_find_what_each_finds_alone() {
    let mut warnings = 0;
    for seed in seeds(200) {
        let rng = &mut Rng::with_seed(seed);
        let property = relation(vec![event(&[0], true); 3], vec![0b010, 0b111, 0b010]);
        let mut together = Run(Analysis::new(vec![property.clone(); 3], Limits::default()));
        let mut alone = [(); 3].map(|()| Run::new(property.clone()));
        for site in 0..60 {
            let (thread, id, roll) = (rng.u32(..2), rng.u32(1..4), rng.u32(..10));
            for run in alone.iter_mut().chain([&mut together]) {
                match roll {
                    0 => run.free(id),
                    1 => run.0.sweep(),
                    2..7 => run.edge(1 - thread, thread),
                    _ => {}
                }
            }
            let (property, event, operands) = (rng.u16(..3), rng.u16(..3), &[object(id)]);
            alone[property as usize].event_at(thread, event, site, operands);
            let site = SiteId(site);
            together.act(thread, Action::Event(Event { property, event, site, operands }));
        }
        let found = |outcome: &PropertyOutcome| {
            let pairs = outcome.warnings.iter().map(|w| (position(&w.first), position(&w.second)));
            (outcome.slices, outcome.unordered_events, pairs.collect::<BTreeSet<_>>())
        };
        for (outcome, alone) in together.0.outcome().properties.iter().zip(&alone) {
            assert_eq!(found(outcome), found(&alone.outcome()), "seed {seed}");
            warnings += outcome.warnings.len();
        }
    }
    assert!(warnings > 0);
}

#[test]
fn a_loss_causes_no_finding() {
    let mut findings = 0;
    for seed in seeds(1000) {
        let rng = &mut Rng::with_seed(seed);
        let family = ALL[rng.usize(..ALL.len())];
        let property = random_property(rng, family, 0);
        let mut run = Run::new(property.clone());
        let trace = random_run(rng, &property, &Setting { losses: 15, ..SMALL }, &mut run);
        let expected = Oracle { property: &property, trace: &trace }.expected();
        let outcome = run.finish();
        for warning in &outcome.warnings {
            let pair = (position(&warning.first), position(&warning.second));
            assert!(expected.unordered.contains(&pair), "seed {seed}");
        }
        assert!(outcome.violations.is_empty() || !expected.violations.is_empty(), "seed {seed}");
        findings += outcome.warnings.len().min(outcome.violations.len());
    }
    assert!(findings > 0);
}

pub fn seeds(cases: u64) -> Range<u64> {
    let round = std::env::var("HEDDLE_ROUND").map_or(0, |n| n.parse().expect("a number"));
    round * cases..(round + 1) * cases
}

/// Returns how often each verdict came up.
fn check(setting: &Setting, cases: u64) -> BTreeMap<Verdict, usize> {
    let mut verdicts = BTreeMap::new();
    for seed in seeds(cases) {
        let rng = &mut Rng::with_seed(seed);
        let family = setting.families[rng.usize(..setting.families.len())];
        let property = random_property(rng, family, setting.events.end);
        let limits = Limits { history: setting.history, findings: usize::MAX, ..Limits::default() };
        let mut run = Run::limited(property.clone(), limits);
        let trace = random_run(rng, &property, setting, &mut run);
        let outcome = run.finish();
        let oracle = Oracle { property: &property, trace: &trace };
        let expected = oracle.expected();
        let limits = run.limits();
        assert!(
            limits.iter().all(|limit| matches!(limit, Limit::History | Limit::Search)),
            "seed {seed}"
        );
        assert_eq!(outcome.slices, expected.slices.len() as u64, "seed {seed}");
        let later: BTreeSet<usize> = expected.unordered.iter().map(|pair| pair.1).collect();
        assert_eq!(outcome.unordered_events, later.len() as u64, "seed {seed}");
        assert_eq!(outcome.ordered, later.is_empty(), "seed {seed}");
        if !setting.shared_sites {
            check_warnings(seed, &outcome, &expected, &later);
            check_orders(seed, &outcome, &oracle, &expected);
        }
        if let Some(verdict) = outcome.verdict {
            check_verdict(seed, &outcome, &oracle, &expected, limits.is_empty());
            *verdicts.entry(verdict).or_default() += 1;
        }
    }
    assert!(verdicts.len() >= 2, "the cases are all alike: {verdicts:?}");
    verdicts
}

fn check_warnings(
    seed: u64,
    outcome: &PropertyOutcome,
    expected: &Expected,
    later: &BTreeSet<usize>,
) {
    for warning in &outcome.warnings {
        let pair = (position(&warning.first), position(&warning.second));
        assert!(expected.unordered.contains(&pair), "seed {seed}: {pair:?}");
        assert_eq!(warning.count, 1, "seed {seed}");
        let (first, second) = warning.excerpt.missing;
        let sites = [first, second].map(|step| warning.excerpt.steps[step].site);
        assert_eq!(sites, [warning.first.site, warning.second.site], "seed {seed}");
    }
    let warned: BTreeSet<usize> = outcome.warnings.iter().map(|w| position(&w.second)).collect();
    assert_eq!(&warned, later, "seed {seed}");
}

fn check_verdict(
    seed: u64,
    outcome: &PropertyOutcome,
    oracle: &Oracle,
    expected: &Expected,
    exact: bool,
) {
    let violations: u64 = outcome.violations.iter().map(|violation| violation.count).sum();
    assert_eq!(violations, expected.violations.values().sum(), "seed {seed}");
    let verdicts = expected.slices.values().map(|slice| oracle.verdict(slice));
    let truth = verdicts.max().unwrap_or(Verdict::Holds);
    assert!(
        !outcome.ordered || truth != Verdict::OrderDependent,
        "seed {seed}: t-Mon is not enough"
    );
    let verdict = outcome.verdict.unwrap();
    let modest = verdict == Verdict::Unknown
        || (verdict, truth) == (Verdict::OrderDependent, Verdict::Violated);
    assert!(verdict == truth || (modest && !exact), "seed {seed}: {verdict:?}, not {truth:?}");
    assert!(
        verdict != Verdict::OrderDependent || !outcome.order_dependent.is_empty(),
        "seed {seed}"
    );
    assert!(!exact || outcome.residual_verdict == Some(Verdict::Holds), "seed {seed}");
}

fn check_orders(seed: u64, outcome: &PropertyOutcome, oracle: &Oracle, expected: &Expected) {
    let is_exit = |at: &Occurrence| oracle.property.events[at.event as usize].exit;
    let mut violations = BTreeMap::new();
    for violation in &outcome.violations {
        let at = (!is_exit(&violation.at)).then(|| position(&violation.at));
        *violations.entry(at).or_default() += violation.count;
    }
    assert_eq!(violations, expected.violations, "seed {seed}");

    for witness in outcome.order_dependent.iter().filter(|witness| witness.omitted == 0) {
        for (order, fails) in [(&witness.passing, false), (&witness.failing, true)] {
            let exits = order.last().is_some_and(is_exit);
            let order: Vec<usize> = order.iter().filter(|at| !is_exit(at)).map(position).collect();
            let offender = oracle.offender(&order);
            // A slice that was freed early was also judged as it stood then, without the exit.
            assert_eq!(offender.is_some_and(|at| at.is_some() || exits), fails, "seed {seed}");
            for (index, &at) in order.iter().enumerate() {
                assert!(
                    order[index..].iter().all(|e| !oracle.trace[at].after.contains(e)),
                    "seed {seed}"
                );
            }
        }
    }
}

fn position(occurrence: &Occurrence) -> usize {
    occurrence.site.0 as usize
}

pub fn random_property(rng: &mut Rng, family: Family, length: usize) -> Property {
    let mut events: Vec<_> = family.iter().map(|&(binds, creates)| event(binds, creates)).collect();
    if rng.u32(..5) == 0 {
        let mut dependent = vec![0; events.len()];
        for _ in 0..3 {
            let (a, b) = (rng.usize(..events.len()), rng.usize(..events.len()));
            dependent[a] |= 1 << b;
            dependent[b] |= 1 << a;
        }
        return relation(events, dependent);
    }
    let width = events.len();
    let exits = rng.bool();
    events.extend(exits.then(exit));
    let bad = rng.u32(2..5);
    // Long runs violate almost any automaton that can be violated before the exit.
    let deadly = !exits || length < 20;
    let mut cell = |state, event| match rng.u32(..10) {
        _ if state == bad => bad,
        _ if event == width => [state, bad][rng.usize(..2)],
        0 if deadly => bad,
        1..5 => state,
        _ => rng.u32(..bad),
    };
    let table: Vec<Vec<u32>> =
        (0..=bad).map(|s| (0..events.len()).map(|e| cell(s, e)).collect()).collect();
    automaton(events, &table)
}

/// Feeds `run`, using ids of threads and objects again, and returns the events with their order.
fn random_run(rng: &mut Rng, property: &Property, setting: &Setting, run: &mut Run) -> Vec<Logged> {
    let mut known = vec![BTreeSet::new(); setting.threads as usize];
    let mut generations = BTreeMap::<u32, u32>::new();
    let mut trace = Vec::new();
    let kinds = property.events.iter().filter(|event| !event.exit).count();
    let by_value = setting.frees == 0 && rng.u32(..8) == 0;
    let (mut thread, mut latest) = (0, [1, 21, 41]);
    for position in 0..rng.usize(setting.events.clone()) {
        let streak = setting.streaks > 0 && rng.u32(..100) < setting.streaks;
        if !streak && rng.bool() {
            thread = rng.u32(..setting.threads);
        }
        let sources = match rng.u32(..100) {
            _ if streak => 0..0,
            roll if roll < setting.barriers => 0..setting.threads,
            _ if rng.u32(..3) == 0 => rng.u32(..setting.threads)..setting.threads,
            _ => 0..0,
        };
        for source in sources.filter(|&source| source != thread) {
            run.sync(source, SyncOp::Replace, 0);
            run.sync(thread, SyncOp::Acquire, 0);
            let news = known[source as usize].clone();
            known[thread as usize].extend(news);
        }

        let event = rng.usize(..kinds);
        let mut pick = |parameter: usize| {
            if !streak {
                latest[parameter] =
                    1 + 20 * parameter as u32 + rng.u32(..setting.objects[parameter]);
            }
            latest[parameter]
        };
        let ids: Vec<u32> = property.events[event].binds.iter().map(|&p| pick(p)).collect();
        let value = |&id: &u32| if by_value { Value::Int(id.into()) } else { object(id) };
        let site = if setting.shared_sites { event } else { position };
        run.event_at(thread, event as u16, site as u32, &ids.iter().map(value).collect::<Vec<_>>());
        let identities = ids.iter().map(|id| id + 100 * generations.get(id).unwrap_or(&0));
        let binding: Binding =
            property.events[event].binds.iter().copied().zip(identities).collect();
        trace.push(Logged { event, binding, after: known[thread as usize].clone() });
        known[thread as usize].insert(position);

        // The first parameter's objects mostly live on, so that they become hubs.
        let mortal = |&&id: &&u32| id > 20 || property.parameters.len() == 1 || position % 16 == 5;
        if let Some(&id) = ids.iter().rfind(mortal).filter(|_| rng.u32(..100) < setting.frees) {
            run.free(id);
            *generations.entry(id).or_default() += 1;
        }
        if rng.u32(..100) < setting.losses {
            (0..setting.threads).for_each(|thread| run.act(thread, Action::Epoch(position as u32)));
        }
        match rng.u32(..40) {
            0..6 => run.0.sweep(),
            6 => drop(run.outcome()),
            7 if setting.events.end < 20 => {
                run.act(thread, Action::End);
                known[thread as usize].clear();
            }
            _ => {}
        }
    }
    trace
}
