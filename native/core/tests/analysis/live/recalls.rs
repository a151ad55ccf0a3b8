//! Slices whose first events arrive late, against the same run with every event logged.

use std::collections::BTreeSet;

use fastrand::Rng;
use heddle_core::action::{Action, Event, Sink, SiteId, ThreadId};
use heddle_core::limits::Limit;
use heddle_core::outcome::{PropertyOutcome, Verdict};
use heddle_core::property::Property;
use heddle_core::thin::{Keeping, LapId, Moment, Role, Step};
use heddle_core::{Analysis, Limits};

use super::journals::Family;
use super::threads::Threads;
use crate::properties::{HAS_NEXT, NEXT, WRITE, has_next, race, safe_iterator};
use crate::random::{Family as Shape, OBJECT, OPENED, random_property, seeds};
use crate::run::{Run, object};

const CHILDREN: Shape = &[(&[0, 1], true), (&[1], false), (&[1], false), (&[0], false)];

/// How many runs there were of each sort.
#[derive(Debug, Default)]
struct Tally {
    whole: usize,
    gaps: usize,
    siblings: usize,
    warned: usize,
    verdicts: BTreeSet<Verdict>,
}

#[test]
fn a_whole_journal_gives_what_logging_gives() {
    let tally = check(&[OBJECT, OPENED, CHILDREN], 600, 14, 64);
    assert!(tally.whole > 200 && tally.warned > 50 && tally.verdicts.len() == 3, "{tally:?}");
}

#[test]
fn a_journal_with_gaps_gives_that_or_unknown() {
    let tally = check(&[OBJECT, OPENED, CHILDREN], 500, 40, 2);
    assert!(tally.gaps > 100 && tally.warned > 50 && tally.verdicts.len() == 4, "{tally:?}");
}

#[test]
fn children_that_gave_way_give_that_or_unknown() {
    for kept in [3, 64] {
        let tally = check(&[CHILDREN], 120, 120, kept);
        assert!(tally.siblings > 20 && tally.warned > 20, "{tally:?}");
    }
}

#[test]
fn what_was_recalled_before_a_loss_is_not_recalled_after_it() {
    let mut run = Run::new(race());
    run.0.thin(ThreadId(0), Step::Lap(LapId(1)));
    let recall = |run: &mut Run, id| {
        let event = Event { property: 0, event: WRITE, site: SiteId(0), operands: &[object(id)] };
        let at = Moment { lap: LapId(1), time: 1 };
        run.0.thin(ThreadId(1), Step::Recall { event, at, partial: false });
    };
    recall(&mut run, 1);
    // An edge from thread 0 to thread 1 may be among what is lost.
    run.act(1, Action::Epoch(1));
    recall(&mut run, 2);
    run.event(1, WRITE, &[2]);
    assert!(run.finish().ordered);
}

#[test]
fn an_event_from_before_a_loss_voids_those_that_were_recalled_before_it() {
    let mut run = Run::new(has_next());
    run.0.thin(ThreadId(0), Step::Lap(LapId(2)));
    run.act(1, Action::Epoch(1));
    // Lap 1 is forgotten, so nothing says that its event is from before the loss too.
    for (lap, event) in [(1, HAS_NEXT), (1, NEXT), (2, HAS_NEXT)] {
        let event = Event { property: 0, event, site: SiteId(0), operands: &[object(1)] };
        let at = Moment { lap: LapId(lap), time: 1 };
        run.0.thin(ThreadId(1), Step::Recall { event, at, partial: false });
    }
    run.event(1, NEXT, &[1]);
    assert_eq!(run.finish().violations, []);
}

#[test]
fn events_recalled_from_a_tiny_history_give_no_false_finding() {
    let (mut guessed, mut warned) = (0, 0);
    for seed in seeds(800) {
        let (family, unordered) = simulate(seed, &[OBJECT, OPENED, CHILDREN], 40, 64, 0);
        let mut live = Run(family.threads.sink);
        let (ours, logged) = (live.finish(), Run(family.threads.recorded.unwrap()).finish());
        assert!(pairs(&ours).is_subset(&unordered), "seed {seed}");
        assert_eq!(violations(&ours), violations(&logged), "seed {seed}");
        let is_guess = live.0.outcome().totals.assumed_edges > 0;
        assert!(ours.ordered == logged.ordered || is_guess, "seed {seed}");
        // With more edges there are fewer orders, and none of them is new.
        if matches!(logged.verdict, Some(Verdict::Holds | Verdict::Violated)) {
            let is_modest = ours.verdict == Some(Verdict::Unknown);
            assert!(ours.verdict == logged.verdict || is_modest, "seed {seed}: {:?}", ours.verdict);
        }
        guessed += usize::from(is_guess);
        warned += usize::from(is_guess && !ours.ordered);
    }
    assert!(guessed > 100 && warned > 20, "{guessed} guessed, {warned} of them warned");
}

fn check(shapes: &[Shape], cases: u64, events: usize, kept: usize) -> Tally {
    let mut tally = Tally::default();
    for seed in seeds(cases) {
        let (family, unordered) = simulate(seed, shapes, events, kept, 1 << 30);
        let children = family.children();
        let mut live = Run(family.threads.sink);
        let (ours, logged) = (live.finish(), Run(family.threads.recorded.unwrap()).finish());
        assert_eq!(live.0.outcome().totals.assumed_edges, 0, "seed {seed}");
        assert!(pairs(&ours).is_subset(&unordered), "seed {seed}");
        assert_eq!(violations(&ours), violations(&logged), "seed {seed}");
        assert_eq!(ours.ordered, logged.ordered, "seed {seed}");
        if family.has_gaps || family.has_siblings {
            let verdicts = [ours.verdict, logged.verdict];
            // The worst slice may be the one that is unknown, and another then decides.
            let is_outranked = verdicts == [Verdict::OrderDependent, Verdict::Violated].map(Some);
            let modest = !ours.ordered
                && (verdicts.contains(&Some(Verdict::Unknown))
                    || (is_outranked && live.limits().contains(&Limit::History)));
            assert!(ours.verdict == logged.verdict || modest, "seed {seed}: {verdicts:?}");
        } else {
            // Under a hub, the logged order decides which child's event stands for the others.
            let shown = |(first, second)| ((children <= 8).then_some(first), second);
            let summary = |it: &PropertyOutcome| {
                (
                    it.verdict,
                    it.unordered_events,
                    BTreeSet::from_iter(pairs(it).into_iter().map(shown)),
                )
            };
            assert_eq!(summary(&ours), summary(&logged), "seed {seed}");
        }
        if family.recalled > 0 {
            tally.whole += usize::from(!family.has_gaps && !family.has_siblings);
            tally.gaps += usize::from(family.has_gaps);
            tally.siblings += usize::from(family.has_siblings);
            tally.warned += usize::from(!ours.ordered);
            tally.verdicts.extend(ours.verdict);
        }
    }
    tally
}

/// `kept` is the events that a journal keeps, and `history` the bytes for laps.
fn simulate(
    seed: u64,
    shapes: &[Shape],
    events: usize,
    kept: usize,
    history: usize,
) -> (Family, Pairs) {
    let (property, keeping) = kept_property(&mut Rng::with_seed(seed), shapes);
    let analysis = || {
        let limits = Limits { bytes: 8 * history, findings: usize::MAX, ..Limits::default() };
        let mut analysis = Analysis::new(vec![property.clone()], limits);
        analysis.set_memory(1 << 40);
        analysis
    };
    let mut threads = Threads::new(analysis(), seed, 2 + seed as usize % 2);
    threads.recorded = Some(analysis());
    let mut family = Family::new(threads, keeping.clone(), kept);
    // Only threads that synchronize a lot have laps worth thinning.
    let stirs = if history == 0 { 24 } else { 1 };
    let unordered = run(&mut family, &property, &keeping, events, stirs);
    (family, unordered)
}

fn kept_property(rng: &mut Rng, shapes: &[Shape]) -> (Property, Keeping) {
    let shape = shapes[rng.usize(..shapes.len())];
    loop {
        let is_known = shape == CHILDREN && rng.u32(..8) == 0;
        let property = if is_known { safe_iterator() } else { random_property(rng, shape, 0) };
        match Keeping::of(&property, false) {
            Keeping::InAnalysis => {}
            keeping => return (property, keeping),
        }
    }
}

/// A calm stretch that the objects can keep, then a few events of any sort. Returns the pairs of
/// sites that are unordered.
fn run(
    family: &mut Family,
    property: &Property,
    keeping: &Keeping,
    events: usize,
    stirs: usize,
) -> Pairs {
    let rng = &mut family.threads.rng.fork();
    let (calm, types) = (rng.usize(..events), property.events.iter().filter(|e| !e.exit).count());
    let (mut thread, mut accesses, mut unordered) = (ThreadId(0), Vec::new(), Pairs::new());
    for index in 0..calm + rng.usize(1..8) {
        let (event, children) = (rng.u16(..types as u16), family.children());
        let slice = match keeping.role(event.into()) {
            Some(Role::OnBoth) => children + 1,
            Some(Role::OnOwn) if property.parameters.len() == 2 => match children {
                0 => continue,
                _ if index < calm || rng.bool() => children,
                _ => rng.usize(1..=children),
            },
            _ => 0,
        };
        if index < calm && !family.is_harmless(event, slice) {
            continue;
        }
        if rng.u32(..if index < calm { 12 } else { 2 }) == 0 {
            let previous = std::mem::replace(&mut thread, family.threads.any_thread());
            if rng.u32(..10) < if index < calm { 9 } else { 3 } {
                family.threads.edge(previous, thread);
            }
        }
        match rng.u32(..20) {
            0 => family.threads.sink.sweep(),
            1..4 => (0..stirs).for_each(|_| family.threads.stir(thread)),
            _ => {}
        }
        let access = family.take(thread, event, slice);
        let rivals = accesses.iter().filter(|it| !family.threads.is_after(thread, it));
        unordered.extend(rivals.map(|it| (it.site, access.site)));
        accesses.push(access);
    }
    unordered
}

type Pairs = BTreeSet<(SiteId, SiteId)>;

fn pairs(outcome: &PropertyOutcome) -> Pairs {
    outcome.warnings.iter().map(|warning| (warning.first.site, warning.second.site)).collect()
}

fn violations(outcome: &PropertyOutcome) -> BTreeSet<(u16, SiteId, u64)> {
    outcome.violations.iter().map(|it| (it.at.event, it.at.site, it.count)).collect()
}
