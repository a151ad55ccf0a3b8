use std::collections::{BTreeMap, BTreeSet, HashMap};

use heddle_core::action::{Kind, SyncOp, Value};
use heddle_core::property::Property;
use heddle_options::{Kinds, Options};
use heddle_trace::Filter;
use heddle_trace::stats::{Stats, faulty_pairs};

use crate::generate;
use crate::support::*;

/// Three parameters in a chain, and an event that is in every slice.
const CHAIN: &str = r#"
name = "chain"
dependent = [["put", "next"], ["view", "create"], ["pause", "next"], ["pause", "pause"]]
events.view = { bind = { m = "arg0", c = "arg1" }, creates = true }
events.create.bind = { c = "arg0", i = "arg1" }
events.put.bind = { m = "arg0" }
events.next.bind = { i = "arg0" }
events.pause = {}
"#;

type Binding = BTreeMap<usize, String>;

/// By the definition: every pair of events against every slice.
fn faulty_by_hand(log: &Log, index: u16, property: &Property) -> u64 {
    let (mut lives, mut events, mut position) = (HashMap::new(), Vec::new(), 0);
    for entry in &log.0 {
        match entry {
            Entry::Free(id) => *lives.entry(*id).or_insert(0) += 1,
            Entry::Event(_, of, event, _, operands) => {
                let name = |value: &Value| match value {
                    Value::Object { id, .. } => format!("{id:?} {:?}", lives.get(id)),
                    _ => format!("{value:?}"),
                };
                if *of == index {
                    let binds = property.events[usize::from(*event)].binds.iter().copied();
                    events.push((
                        position,
                        usize::from(*event),
                        Binding::from_iter(binds.zip(operands.iter().map(name))),
                    ));
                }
                position += 1;
            }
            _ => {}
        }
    }
    let created = events.iter().filter(|(_, event, _)| property.events[*event].creates);
    let mut slices: BTreeSet<Binding> = created.map(|(.., binding)| binding.clone()).collect();
    for _ in &property.parameters {
        for slice in slices.clone() {
            for (.., binding) in &events {
                let shared: Vec<_> = binding.keys().filter(|key| slice.contains_key(key)).collect();
                if !shared.is_empty() && shared.iter().all(|key| slice[key] == binding[key]) {
                    slices.insert(slice.clone().into_iter().chain(binding.clone()).collect());
                }
            }
        }
    }
    let before = generate::order(log);
    let within = |binding: &Binding, slice: &Binding| {
        binding.iter().all(|(key, value)| slice.get(key) == Some(value))
    };
    let start = |slice: &Binding| {
        let starts = |(_, event, binding): &&(_, usize, _)| {
            property.events[*event].creates && within(binding, slice)
        };
        events.iter().find(starts).map(|&(position, ..)| position)
    };
    let mut count = 0;
    for (index, &(later, b, ref second)) in events.iter().enumerate() {
        for &(earlier, a, ref first) in &events[..index] {
            if property.dependent[a] >> b & 1 == 0 || before[later][earlier] {
                continue;
            }
            let shared =
                slices.iter().filter(|slice| within(first, slice) && within(second, slice));
            let outside =
                |start: usize| later < start && before[start][later] && before[start][earlier];
            count += u64::from(shared.filter_map(start).any(|start| !outside(start)));
        }
    }
    count
}

#[test]
fn pairs_are_counted_as_by_hand() {
    let (specs, mut faulty) = (specs(&[RACE, ITERATION, CHAIN]), [0; 3]);
    for seed in 0..100 {
        let log = generate::run(seed, &specs, 200);
        let stats =
            Stats::of(&mut open(&log.record(&specs)).unwrap(), &specs, &Filter::default(), false)
                .unwrap();
        let pairs = generate::order(&log).concat();
        assert_eq!(stats.ordered_pairs, pairs.iter().filter(|&&ordered| ordered).count() as u64);
        assert_eq!(stats.ordered_pairs + stats.unordered_pairs, pairs.len() as u64);
        for (index, found) in stats.properties.iter().enumerate() {
            let expected = faulty_by_hand(&log, index as u16, &specs[index].property);
            assert_eq!(found.faulty_pairs, expected, "seed {seed}, {}", found.name);
            assert!(found.unordered_events <= expected, "seed {seed}, {found:?}");
            assert_eq!(found.unordered_events == 0, expected == 0, "seed {seed}, {found:?}");
            faulty[index] += expected;
        }
    }
    assert!(faulty.iter().all(|&count| count > 100), "{faulty:?}");
}

/// Listing these pairs, or each update's iterators, would take billions of steps.
#[test]
fn many_pairs_are_counted_without_listing_them() {
    let (specs, mut log, count) = (specs(&[ITERATION]), Log::default(), 40_000);
    log.name(0, "reader");
    log.name(1, "writer");
    for iterator in 1..=count {
        log.event(0, find(&specs, 0, "create"), 0, &[object(0), object(iterator)]);
        log.event(0, find(&specs, 0, "next"), 0, &[object(iterator)]);
        log.event(1, find(&specs, 0, "update"), 0, &[object(0), Value::Null]);
    }
    let pairs = faulty_pairs(&mut open(&log.record(&specs)).unwrap(), &specs, &Filter::default());
    assert_eq!(pairs.unwrap(), [2 * u64::from(count).pow(2)]);
}

#[test]
fn a_lock_that_the_property_does_not_need_is_saved() {
    let (specs, mut log) = (specs(&[RACE]), Log::default());
    for (site, method) in (0..).zip(["count", "put", "take", "peek"]) {
        log.site(site, "shop.Shelf", method);
    }
    log.name(0, "producer");
    log.name(1, "consumer");
    log.event(0, find(&specs, 0, "w"), 1, &[object(0)]);
    log.sync(0, SyncOp::Release, 1, Kind::Locks, 1);
    log.event(0, find(&specs, 0, "w"), 0, &[object(3)]);
    (0..6).for_each(|n| log.sync(n % 2, SyncOp::AcquireRelease, 2, Kind::Monitors, 0));
    log.sync(1, SyncOp::Acquire, 1, Kind::Locks, 2);
    log.event(1, find(&specs, 0, "r"), 2, &[object(0)]);
    log.sync(1, SyncOp::Acquire, 1, Kind::Locks, 3);
    log.sync(1, SyncOp::Release, 4, Kind::Declared, 3);

    let none = Filter { kinds: Kinds::NONE, ..Filter::default() };
    let stats = Stats::of(&mut open(&log.record(&specs)).unwrap(), &specs, &none, true).unwrap();
    let (chosen, kinds, sites) =
        (stats.chosen.unwrap(), stats.minimal_kinds.unwrap(), stats.minimal_sites.unwrap());
    assert_eq!(
        (chosen.faithfulness, chosen.unordered_events, chosen.saved_actions),
        (1.0 / 3.0, 1, 9)
    );
    assert_eq!((&*kinds.options, kinds.saved_actions), ("sync=locks", 6));
    assert_eq!(sites.options, "sync=locks,sync-sites=shop.Shelf.put+shop.Shelf.take");
    assert_eq!(
        (sites.faithfulness, sites.unordered_events, sites.saved_actions),
        (2.0 / 3.0, 0, 7)
    );
}

#[test]
fn the_printed_options_suffice_and_none_can_go() {
    let (specs, mut narrowed) = (specs(&[RACE]), 0);
    for seed in 0..40 {
        let trace = generate::run(seed, &specs, 120).record(&specs);
        let unordered = |kinds, sync_sites| {
            let filter = Filter { kinds, sync_sites, ..Filter::default() };
            check_under(&trace, &specs, &filter).unwrap().properties[0].unordered_events
        };
        let stats =
            Stats::of(&mut open(&trace).unwrap(), &specs, &Filter::default(), true).unwrap();
        let baseline = stats.properties[0].unordered_events;
        let best = stats.minimal_sites.or(stats.minimal_kinds).unwrap();
        let options = Options::parse(&best.options).unwrap();
        let (kinds, sites) = (options.kinds(), options.sync_sites);
        assert!(unordered(kinds, sites.clone()) <= baseline, "seed {seed}");
        for spare in
            Kind::ALL.into_iter().filter(|&kind| kind != Kind::Declared && kinds.contains(kind))
        {
            let fewer = Kind::ALL.into_iter().filter(|&kind| kind != spare && kinds.contains(kind));
            assert!(unordered(fewer.collect(), vec![]) > baseline, "seed {seed}, {spare:?}");
        }
        for spare in 0..sites.len() {
            let mut fewer = sites.clone();
            fewer[spare] = "no.such.method".into();
            assert!(unordered(kinds, fewer) > baseline, "seed {seed}, {}", sites[spare]);
            narrowed += 1;
        }
    }
    assert!(narrowed > 40);
}
