use std::collections::{BTreeSet, HashMap};

use heddle_core::action::{Action, Sink, ThreadId};
use heddle_core::names::Definition;
use heddle_report::Report;
use heddle_spec::Spec;
use heddle_trace::{Consumer, Export};
use serde_json::Value;

use crate::generate;
use crate::support::*;

/// Each seed's specs, trace and order.
fn runs(count: u64) -> impl Iterator<Item = (u64, Vec<Spec>, Vec<u8>, Vec<Vec<bool>>)> {
    let specs = specs(&[RACE, ITERATION]);
    (0..count).map(move |seed| {
        let log = generate::run(seed, &specs, 150);
        (seed, specs.clone(), log.record(&specs), generate::order(&log))
    })
}

fn reduction(before: &[Vec<bool>]) -> BTreeSet<(usize, usize)> {
    let pairs = (0..before.len()).flat_map(|b| (0..b).map(move |a| (a, b)));
    pairs
        .filter(|&(a, b)| before[b][a] && !(a + 1..b).any(|m| before[m][a] && before[b][m]))
        .collect()
}

/// A report without the names, which STD spells in its own way.
fn result(report: &Report) -> String {
    let properties = report.properties.iter().map(|p| {
        let warnings: BTreeSet<_> =
            p.warnings.iter().map(|w| (&w.first.location, &w.second.location, w.count)).collect();
        let violations: BTreeSet<_> =
            p.violations.iter().map(|v| (&v.at.location, v.count)).collect();
        (p.t_mon, p.verdict, &p.events, p.slices, p.unordered_events, warnings, violations)
    });
    format!("{:?}", (report.complete, report.trace.threads, Vec::from_iter(properties)))
}

#[test]
fn timestamps_give_the_order() {
    for (seed, specs, trace, before) in runs(30) {
        let text = export(&trace, &specs, Export::JsonLines);
        let events: Vec<Value> =
            text.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
        let time = |event: &Value, of: &Value| event["clock"][of["slot"].to_string()].as_u64();
        let earlier =
            |(index, b)| events[..index].iter().map(|a| time(a, a) <= time(b, a)).collect();
        assert_eq!(
            events.iter().enumerate().map(earlier).collect::<Vec<Vec<_>>>(),
            before,
            "seed {seed}"
        );
    }
}

#[test]
fn std_keeps_the_order_and_the_result() {
    for (seed, specs, trace, before) in runs(300) {
        let text = export(&trace, &specs, Export::Std);
        assert!(
            generate::order(&replay(text.as_bytes(), &specs).unwrap().0) == before,
            "seed {seed}"
        );
        assert_eq!(result(&check(&text, &specs)), result(&check(&trace, &specs)), "seed {seed}");
    }
}

#[test]
fn std_keeps_guards_shared_names_and_losses() {
    let guarded = "name = 'odd (name)'\ndependent = [['w', 'join']]\n\
                   events.w = { bind = { x = 'arg2' }, if = 'arg0 > 1' }\nevents.join.bind = { x = 'arg0' }";
    let specs = specs(&[RACE, guarded]);
    let mut log = generate::run(5, &specs, 100);
    log.define(Definition::Dropped(3));
    log.act(ThreadId(0), Action::Epoch(1));
    log.event(0, find(&specs, 0, "w"), 0, &[object(0)]);
    let trace = log.record(&specs);
    let report = check(export(&trace, &specs, Export::Std), &specs);
    assert!(!report.complete);
    assert_eq!(result(&report), result(&check(&trace, &specs)));
}

#[test]
fn dot_is_the_transitive_reduction() {
    for (seed, specs, trace, before) in runs(60) {
        let edge = |line: &str| {
            let (from, to) = line.strip_prefix("  e")?.split_once(" -> e")?;
            Some((from.parse().ok()?, to.split([' ', ';']).next()?.parse().ok()?))
        };
        let mut edges: Vec<_> =
            export(&trace, &specs, Export::Dot).lines().filter_map(edge).collect();
        edges.sort_unstable();
        assert_eq!(edges, Vec::from_iter(reduction(&before)), "seed {seed}");
    }
}

#[test]
fn perfetto_has_an_arrow_for_each_direct_order_between_threads() {
    for (seed, specs, trace, before) in runs(10) {
        let json: Value = serde_json::from_str(&export(&trace, &specs, Export::Perfetto)).unwrap();
        let phase = |phase| {
            json["traceEvents"]
                .as_array()
                .unwrap()
                .iter()
                .filter(move |record| record["ph"] == phase)
        };
        let slices: Vec<_> = phase("X").collect();
        let enclosing = |end: &Value| {
            let at = end["ts"].as_u64().unwrap();
            let encloses = |slice: &&Value| {
                let start = slice["ts"].as_u64().unwrap();
                slice["tid"] == end["tid"]
                    && (start..start + slice["dur"].as_u64().unwrap()).contains(&at)
            };
            slices.iter().position(encloses).unwrap()
        };
        let starts: HashMap<_, _> =
            phase("s").map(|start| (&start["id"], enclosing(start))).collect();
        let arrows: BTreeSet<_> =
            phase("f").map(|end| (starts[&end["id"]], enclosing(end))).collect();
        let mut expected = reduction(&before);
        expected.retain(|&(a, b)| slices[a]["tid"] != slices[b]["tid"]);
        assert_eq!(arrows, expected, "seed {seed}");
    }
}
