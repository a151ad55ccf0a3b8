//! Other specs and narrower options than the recorded run had.

use heddle_core::action::{Kind, Sink, SyncOp, Value};
use heddle_spec::{Scope, TypePattern};
use heddle_trace::Filter;

use crate::support::*;

const CHANGES: &str = r#"
name = "changes"
dependent = [["update", "update"]]
events.update = { call = ["java.util.List.add(..)", "java.util.List.clear()"], bind = { l = "target" } }
"#;

/// Three calls of `add`, which both properties log, and one of `clear`. A lock orders the threads.
/// The sites are defined last, as can happen in a live run.
fn trace() -> Vec<u8> {
    let (specs, mut log) = (specs(&[ITERATION, CHANGES]), Log::default());
    let add = |log: &mut Log, thread, site, item| {
        log.event(thread, find(&specs, 0, "update"), site, &[object(1), item]);
        log.event(thread, find(&specs, 1, "update"), site, &[object(1)]);
    };
    log.name(0, "main");
    log.name(1, "worker");
    add(&mut log, 0, 0, Value::Int(5));
    add(&mut log, 0, 0, Value::Int(50));
    log.sync(0, SyncOp::Release, 2, Kind::Monitors, 0);
    log.sync(1, SyncOp::Acquire, 2, Kind::Monitors, 1);
    log.event(1, find(&specs, 1, "update"), 2, &[object(1)]);
    log.text(7, "tea");
    add(&mut log, 1, 1, Value::Text(7));
    log.site(0, "shop.Cart", "fill");
    log.site(1, "bank.Till", "charge");
    log.site(2, "bank.Till", "reset");
    log.record(&specs)
}

fn updates(event: &str) -> Result<(u64, Vec<String>), String> {
    let specs = specs(&[&format!("dependent = [['update', 'update']]\n[events.update]\n{event}")]);
    let caveats = open(&trace()).unwrap().caveats(&specs).map_err(|error| error.to_string())?;
    Ok((check(trace(), &specs).properties[0].events["update"], caveats))
}

#[test]
fn a_recorded_spec_alone_gives_what_it_gave_with_others() {
    let both = check(trace(), &specs(&[ITERATION, CHANGES]));
    assert_eq!(check(trace(), &specs(&[CHANGES])).properties, both.properties[1..]);
}

#[test]
fn a_call_that_two_properties_logged_counts_once() {
    assert_eq!(updates("bind = { x = 'arg0' }"), Ok((4, vec![])));
    assert_eq!(
        updates("call = 'java.util.List.add(..)'\nbind = { x = 'target' }"),
        Ok((3, vec![]))
    );
}

#[test]
fn another_join_point_is_matched_by_name_with_a_caveat() {
    let (count, caveats) =
        updates("call = 'java.util.Set.add(..)'\nbind = { x = 'target' }").unwrap();
    assert_eq!(count, 4);
    assert!(caveats[0].contains("`update` is taken as recorded for iteration and changes"));
}

#[test]
fn a_new_guard_reads_the_recorded_operands() {
    assert_eq!(updates("call = 'java.util.List.add(..)'\nif = 'arg0 > 10'"), Ok((1, vec![])));
    assert_eq!(updates("if = 'arg1 == \"tea\"'"), Ok((1, vec![])));
    assert_eq!(updates("if = 'arg1 != \"coffee\"'"), Ok((3, vec![])));
}

#[test]
fn a_new_scope_narrows_the_events() {
    assert_eq!(updates("[scope]\ninclude = ['bank..*']"), Ok((2, vec![])));
}

#[test]
fn what_the_trace_lacks_is_an_error() {
    for (event, cause) in [
        ("call = 'java.util.List.add(..)'\nbind = { x = 'arg1' }", "it needs `arg1`"),
        ("call = 'java.util.List.add(..)'\nif = 'arg1 == 0'", "recorded are: target, arg0"),
        ("call = 'java.util.List.add(..)'\nif = 'holdsLock(target)'", "only a live run knows"),
        (
            "[events.close]",
            "`close` of `spec`: no event was recorded under that name; there are create, next, update",
        ),
    ] {
        let error = updates(event).unwrap_err();
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn filters_leave_out_what_the_agent_would() {
    let under = |filter: Filter| {
        let report = check_under(&trace(), &specs(&[ITERATION, CHANGES]), &filter).unwrap();
        let changes = &report.properties[1];
        (report.trace.sync_actions, changes.events["update"], changes.unordered_events)
    };
    let sites = |methods: &[&str]| Filter {
        sync_sites: methods.iter().map(|&method| method.into()).collect(),
        ..Filter::default()
    };
    let scope = Scope { include: vec![], exclude: vec![TypePattern::parse("bank.Till").unwrap()] };
    assert_eq!(under(Filter::default()), (2, 4, 0));
    assert_eq!(under(Filter { kinds: "locks".parse().unwrap(), ..Filter::default() }), (0, 4, 2));
    assert_eq!(under(sites(&["shop.Cart.fill"])), (1, 4, 2));
    assert_eq!(under(sites(&["shop.Cart.fill", "bank.Till.charge"])), (2, 4, 0));
    assert_eq!(under(Filter { scope, ..Filter::default() }), (2, 2, 0));
}
