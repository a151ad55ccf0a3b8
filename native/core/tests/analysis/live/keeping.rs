//! Which properties objects can keep.

use heddle_core::property::Property;
use heddle_core::thin::Role::{Change, OnBoth, OnOwn, OnParent, Use};
use heddle_core::thin::{Keeping, Next};

use crate::properties::*;

#[test]
fn only_a_built_in_relation_of_uses_and_changes_is_kept_in_stamps() {
    let three = |dependent: [u64; 3]| relation(vec![event(&[0], true); 3], dependent.into());
    assert_eq!(Keeping::of(&race(), true), Keeping::InStamps(vec![Use, Change]));
    assert_eq!(Keeping::of(&three([6, 7, 7]), true), Keeping::InStamps(vec![Use, Change, Change]));

    let (mut captures, mut starts_late) = (race(), race());
    captures.events[0].captures.push("value".into());
    starts_late.events[0].creates = false;
    let pairs = relation(vec![event(&[0, 1], true); 2], race().dependent);
    let monitored = Property { dependent: race().dependent, ..has_next() };
    // Two uses that depend on each other; a change that does not depend on every use.
    let (uses, partial) = (three([6, 5, 7]), three([2, 3, 0]));
    for property in [captures, starts_late, pairs, monitored, uses, partial] {
        assert!(!matches!(Keeping::of(&property, true), Keeping::InStamps(_)), "{property:?}");
    }
    assert!(matches!(Keeping::of(&race(), false), Keeping::InSlices { .. }));
}

#[test]
fn an_object_knows_the_steps_to_a_violation() {
    let (checked, bad) = (Next::State(1), Next::Violated(2));
    let next = [[checked, bad], [checked, Next::State(0)], [bad, bad], [checked, bad]].concat();
    let expected = Keeping::InSlices { roles: vec![OnOwn; 2], waiting: 3, next };
    assert_eq!(Keeping::of(&has_next(), false), expected);
}

#[test]
fn an_object_takes_no_step_to_a_state_that_the_exit_would_violate() {
    let Keeping::InSlices { waiting, next, .. } = Keeping::of(&closed_at_exit(), false) else {
        panic!("it is kept in slices");
    };
    let from_waiting = |event: u16| next[3 * waiting as usize + event as usize];
    assert_eq!([OPEN, CLOSE].map(from_waiting), [Next::Analysis, Next::State(waiting)]);
}

#[test]
fn a_parent_is_kept_if_one_of_its_events_stands_for_any() {
    let keeping = Keeping::of(&safe_iterator(), false);
    assert_eq!([0, 1, 2].map(|event| keeping.role(event)), [OnBoth, OnOwn, OnParent].map(Some));

    let family = |parents| {
        [vec![event(&[0, 1], true), event(&[1], false)], vec![event(&[0], false); parents]].concat()
    };
    let alike = automaton(family(2), &[[0, 0, 1, 1], [1, 2, 1, 1], [2; 4]]);
    assert_ne!(Keeping::of(&alike, false), Keeping::InAnalysis);
    let differ = automaton(family(2), &[[0, 0, 1, 0], [1, 2, 1, 1], [2; 4]]);
    let toggles = automaton(family(1), &[[0, 0, 1], [1, 2, 0], [2; 3]]);
    let violates = automaton(family(1), &[[0, 1, 0], [1, 1, 2], [2; 3]]);
    for property in [differ, toggles, violates] {
        assert_eq!(Keeping::of(&property, false), Keeping::InAnalysis, "{property:?}");
    }
}

#[test]
fn other_shapes_stay_in_the_analysis() {
    let keeping = |events: &[(&[usize], bool)]| {
        let events: Vec<_> = events.iter().map(|&(binds, creates)| event(binds, creates)).collect();
        let dependent = vec![0; events.len()];
        Keeping::of(&relation(events, dependent), false)
    };
    let refused: [&[(&[usize], bool)]; 7] = [
        &[(&[], true)],
        &[(&[0], true), (&[], false)],
        &[(&[0, 1], true), (&[0, 1], false)],
        &[(&[0, 1], true), (&[0], true)],
        &[(&[0, 1], true), (&[1], true)],
        &[(&[0, 1], true), (&[1, 2], false)],
        &[(&[0][..], true); 17],
    ];
    for events in refused {
        assert_eq!(keeping(events), Keeping::InAnalysis, "{events:?}");
    }
    assert_ne!(keeping(&[(&[0][..], true); 16]), Keeping::InAnalysis);
}
