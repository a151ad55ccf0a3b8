//! The options and rules that choose what counts as synchronization.

use crate::support::{Family, Java, Results, configurations, jdks};

const KINDS: [&str; 8] =
    ["threads", "monitors", "volatile", "classinit", "locks", "collections", "tasks", "sockets"];

#[test]
fn sync_turns_on_the_kinds_that_it_names_and_no_others() {
    let choices = KINDS.into_iter().chain(["threads+locks+tasks"]);
    for (choice, jdk) in choices.zip(jdks().iter().cycle()) {
        let results =
            Family::litmus("kinds").run(jdk, |java| java.option(format!("sync={choice}")));
        results.assert_ordered_if(|case| choice.split('+').any(|kind| kind == case.name));
    }
}

#[test]
fn sync_sites_keeps_the_edges_of_the_methods_that_it_names_and_no_others() {
    let sites = "sync-sites=kinds.Kinds$Lazy.<clinit>+kinds.Kinds$Lazy.touch";
    let results = Family::litmus("kinds").run(&jdks()[0], |java| java.option(sites));
    results.assert_ordered_if(|case| case.name == "classinit");
}

#[test]
fn named_plain_fields_are_matched_by_value() {
    for (jdk, mode) in configurations() {
        Family::litmus("fields").run(jdk, |java| name_fields(java).mode(mode)).assert_as_declared();
    }
}

#[test]
fn plain_fields_order_nothing_by_default() {
    Family::litmus("fields").run(&jdks()[0], |java| java).assert_ordered_if(|_| false);
}

#[test]
fn a_read_that_its_value_cannot_match_is_counted() {
    let run = |only| Family::litmus("fields").only(only).run(&jdks()[0], name_fields);
    assert!(conflicting_writes(&run("conflict of two")) > 0);
    assert_eq!(conflicting_writes(&run("named reference")), 0);
}

#[test]
fn finished_volatile_writes_of_one_value_do_not_conflict() {
    let results = Family::litmus("volatiles").only("of one value").run(&jdks()[0], |java| java);
    results.assert_as_declared();
    assert_eq!(conflicting_writes(&results), 0);
}

#[test]
fn atomic_access_leaves_no_write_in_flight() {
    for (jdk, mode) in configurations() {
        let family = Family::litmus("contention");
        let results = family.run(jdk, |java| java.mode(mode).option("atomic-access=true"));
        results.assert_as_declared();
        assert_eq!(conflicting_writes(&results), 0);
    }
}

#[test]
fn atomic_access_adds_no_edge() {
    for jdk in jdks() {
        let family = Family::litmus("volatiles").only("field");
        family.run(jdk, |java| java.option("atomic-access=true")).assert_as_declared();
    }
}

#[test]
fn a_sync_rule_declares_an_edge() {
    for (jdk, mode) in configurations() {
        let family = Family::litmus("rules").with_rules("wire.toml");
        family.run(jdk, |java| java.mode(mode)).assert_as_declared();
    }
}

#[test]
fn without_its_rule_the_edge_is_missing() {
    Family::litmus("rules").run(&jdks()[0], |java| java).assert_ordered_if(|_| false);
}

fn name_fields(java: Java) -> Java {
    let fields = ["ready", "letter", "posted"];
    fields.iter().fold(java, |java, field| java.option(format!("fields=fields.Mailbox.{field}")))
}

fn conflicting_writes(results: &Results) -> u64 {
    results.run.report()["trace"]["conflicting_writes"].as_u64().unwrap()
}
