//! What a user sees for particular runs.

use heddle_core::action::{Action, Event, Sink, SiteId, SyncOp, ThreadId, Value};
use heddle_core::outcome::{Finding, Occurrence, StepKind, Verdict};
use heddle_core::{Analysis, Limits};

use crate::properties::*;
use crate::run::{Run, object};

const LIST: u32 = 1;
const ITERATOR: u32 = 2;

fn events(order: &[Occurrence]) -> Vec<u16> {
    order.iter().map(|occurrence| occurrence.event).collect()
}

#[test]
fn an_analysis_can_move_between_threads() {
    let run = Run::new(race());
    assert!(std::thread::spawn(move || run.outcome().ordered).join().unwrap());
}

#[test]
fn an_unordered_update_warns_wherever_it_is_logged() {
    for moment in 0..5 {
        let mut run = Run::new(safe_iterator());
        for step in 0..5 {
            if step == moment {
                run.event(1, UPDATE, &[LIST]);
            }
            match step {
                0 => run.event(0, CREATE, &[LIST, ITERATOR]),
                1 | 2 => run.event(0, NEXT, &[ITERATOR]),
                3 => run.free(ITERATOR),
                _ => {}
            }
            run.0.sweep();
        }
        let outcome = run.finish();
        assert_eq!((outcome.slices, outcome.ordered), (1, false));
        assert_eq!(outcome.verdict, Some(Verdict::OrderDependent));
        assert_eq!(outcome.residual_verdict, Some(Verdict::Holds));
        assert!(
            outcome.warnings.iter().all(|w| w.verdict == outcome.verdict && w.bindings.len() == 2)
        );
        assert_eq!(outcome.violations.len(), usize::from(moment == 1 || moment == 2));
        let witness = &outcome.order_dependent[0];
        assert_eq!((witness.passing.len(), witness.omitted), (4, 0));
        assert!(events(&witness.failing).ends_with(&[UPDATE, NEXT]));
    }
}

#[test]
fn a_violation_shows_what_led_to_it_and_counts_once_per_slice() {
    let mut run = Run::new(safe_iterator());
    run.event(0, UPDATE, &[LIST]);
    for iterator in 2..30 {
        run.event(0, CREATE, &[LIST, iterator]);
        run.event(0, UPDATE, &[LIST]);
        run.event(0, NEXT, &[iterator]);
        run.event(0, NEXT, &[iterator]);
    }
    assert!(matches!(run.0.take_findings()[..], [Finding::Violation { property: 0, .. }]));
    assert_eq!(run.0.take_findings(), []);
    let outcome = run.outcome();
    let [violation] = &outcome.violations[..] else { panic!("{outcome:?}") };
    assert_eq!((violation.count, violation.verdict, violation.omitted), (28, Verdict::Violated, 0));
    assert_eq!(events(&violation.history), [CREATE, UPDATE, NEXT]);
    assert_eq!(violation.at.operands[0].value, object(2));
    assert_eq!(run.finish(), outcome);
}

#[test]
fn the_exit_judges_freed_slices_too_but_not_before_it_comes() {
    let mut run = Run::new(closed_at_exit());
    (1..4).for_each(|file| run.event(0, OPEN, &[file]));
    run.event(0, CLOSE, &[1]);
    run.free(1);
    run.free(2);
    assert_eq!(run.outcome().verdict, Some(Verdict::Holds));
    let outcome = run.finish();
    assert_eq!((outcome.verdict, &outcome.events[..]), (Some(Verdict::Violated), &[3, 1, 1][..]));
    assert_eq!((outcome.violations[0].count, outcome.violations[0].at.site), (2, SiteId(0)));
    assert_eq!(events(&outcome.violations[0].history), [OPEN, 2]);
}

#[test]
fn an_exit_alone_is_a_slice_if_there_are_no_parameters() {
    let mut events = vec![event(&[], true), exit()];
    events[1].creates = true;
    let outcome = Run::new(automaton(events, &[[1, 2], [1, 1], [2, 2]])).finish();
    assert_eq!((outcome.slices, outcome.violations[0].at.site), (1, Occurrence::NO_SITE));
}

#[test]
fn an_event_that_may_fall_on_either_side_of_the_start_warns() {
    // Both events flip a switch, so they commute; but the first starts the slice.
    let events = vec![event(&[], true), event(&[], false), exit()];
    let property = automaton(events, &[[1, 1, 0], [0, 0, 2], [2, 2, 2]]);
    assert_eq!(property.dependent[0] & 0b10, 0);
    let mut run = Run::new(property);
    run.event(0, 0, &[]);
    run.event(1, 1, &[]);
    let outcome = run.finish();
    assert_eq!((outcome.ordered, outcome.verdict), (false, Some(Verdict::OrderDependent)));
}

#[test]
fn many_separate_episodes_stay_exact() {
    // Holds only if every episode leaves the same states, whichever way it goes.
    let mut run = Run::new(has_next());
    for _ in 0..2000 {
        run.event(0, HAS_NEXT, &[1]);
        run.edge(0, 1);
        run.event(0, HAS_NEXT, &[1]);
        run.event(1, NEXT, &[1]);
        run.edge(1, 0);
    }
    assert_eq!(
        (run.outcome().unordered_events, run.outcome().verdict),
        (2000, Some(Verdict::Holds))
    );
    run.event(0, NEXT, &[1]);
    (0..5000).for_each(|_| run.event(0, HAS_NEXT, &[1]));
    assert_eq!((run.finish().verdict, run.limits()), (Some(Verdict::OrderDependent), vec![]));
}

#[test]
fn a_warning_names_threads_tests_and_strings_long_after_they_are_gone() {
    let mut property = race();
    property.events[WRITE as usize].captures.push("key".into());
    let mut run = Run::new(property);
    run.act(1, Action::Name { serial: 41, name: "writer" });
    run.act(1, Action::Test(Some(SiteId(8))));
    run.0.text(5, "apple");
    run.event_at(1, WRITE, 10, &[object(LIST), Value::Text(5)]);
    run.act(1, Action::End);
    for serial in 100..10_000 {
        run.act(1, Action::Name { serial, name: "other" });
        run.0.text(serial, "pear");
        run.event_at(1, WRITE, 11, &[object(2), Value::Text(serial)]);
    }
    run.event(0, READ, &[LIST]);
    let first = run.finish().warnings.remove(0).first;
    assert_eq!(
        (first.thread.serial, &*first.thread.name, first.test),
        (41, "writer", Some(SiteId(8)))
    );
    assert_eq!(
        (&*first.operands[1].label, first.operands[1].text.as_deref()),
        ("key", Some("apple"))
    );
}

#[test]
fn an_excerpt_has_the_edges_that_exist_and_the_one_that_does_not() {
    let mut run = Run::new(race());
    run.edge(0, 1);
    run.event(0, WRITE, &[LIST]);
    run.event(1, READ, &[LIST]);
    let excerpt = run.finish().warnings.remove(0).excerpt;
    let lanes: Vec<usize> = excerpt.steps.iter().map(|step| step.lane).collect();
    assert_eq!((lanes, excerpt.edges, excerpt.missing), (vec![0, 1, 0, 1], vec![(0, 1)], (2, 3)));
    assert!(matches!(excerpt.steps[0].what, StepKind::Sync { op: SyncOp::Release, .. }));
}

#[test]
fn warnings_are_grouped_by_sites_in_either_order() {
    let mut run = Run::new(race());
    for (thread, event, site) in [(0, READ, 1), (1, READ, 2), (2, WRITE, 3), (0, READ, 1)] {
        run.event_at(thread, event, site, &[object(LIST)]);
    }
    let outcome = run.finish();
    let pairs: Vec<_> =
        outcome.warnings.iter().map(|w| (w.first.site.0, w.second.site.0, w.count)).collect();
    assert_eq!((outcome.unordered_events, pairs), (2, vec![(1, 3, 2), (2, 3, 1)]));
}

#[test]
fn listeners_get_timestamps_that_give_the_order() {
    let mut run = Run::new(race());
    run.event(0, READ, &[2]);
    run.0.keep_checked(true);
    run.event(0, WRITE, &[LIST]);
    run.edge(0, 1);
    run.event(1, READ, &[LIST]);
    run.event(0, WRITE, &[LIST]);
    let checked = run.0.take_checked();
    let before = |a: usize, b: usize| {
        let slot = checked[a].slot as usize;
        checked[b].clock.get(slot).is_some_and(|&time| checked[a].clock[slot] <= time)
    };
    assert_eq!([before(0, 1), before(0, 2), before(1, 2)], [true, true, false]);
    let warned: Vec<_> = checked.iter().map(|event| events(&event.unordered_with)).collect();
    assert_eq!(warned, [vec![], vec![], vec![READ]]);
}

#[test]
fn a_loss_causes_no_finding_and_hides_no_later_one() {
    let mut run = Run::new(has_next());
    run.event(0, HAS_NEXT, &[1]);
    run.act(1, Action::Epoch(1));
    run.event(0, NEXT, &[1]);
    run.event(1, NEXT, &[1]);
    let all = run.0.outcome();
    assert_eq!((all.totals.stale_events, all.complete()), (1, false));
    let outcome = run.outcome();
    assert_eq!(
        (outcome.ordered, outcome.violations.len(), outcome.verdict),
        (true, 0, Some(Verdict::Unknown))
    );
    run.event(1, NEXT, &[1]);
    run.act(0, Action::Epoch(1));
    run.event(0, HAS_NEXT, &[1]);
    let outcome = run.finish();
    assert_eq!((outcome.unordered_events, outcome.violations.len()), (1, 1));
}

#[test]
fn a_loss_excuses_what_was_left_open() {
    let mut run = Run::new(closed_at_exit());
    run.event(0, OPEN, &[1]);
    run.event(0, OPEN, &[2]);
    run.free(1);
    run.act(0, Action::Epoch(1));
    assert_eq!(run.finish().violations, []);
}

#[test]
fn events_that_no_property_has_are_ignored() {
    let mut analysis = Analysis::new(vec![closed_at_exit()], Limits::default());
    for (property, event, operands) in
        [(1, 0, &[object(1)][..]), (0, 9, &[]), (0, 2, &[]), (0, 0, &[])]
    {
        analysis
            .act(ThreadId(0), Action::Event(Event { property, event, site: SiteId(0), operands }));
    }
    assert_eq!(analysis.outcome().properties[0].events, [0, 0, 0]);
}
