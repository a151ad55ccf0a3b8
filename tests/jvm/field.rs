//! The default checks over real multi-threaded work in public libraries; see `docs/field.md`.

use serde_json::Value;

use crate::support::{Program, Run, jdks};

/// Two methods, in alphabetical order, that share an object without synchronization.
type Race = [&'static str; 2];

const H2_RACES: &[Race] = &[
    // `unlock` asks `waitingSessions.isEmpty()` before it takes the table's monitor.
    ["org.h2.mvstore.db.MVTable.lock", "org.h2.mvstore.db.MVTable.unlock"],
    // The serialization thread changes `versions` without the `storeLock` that the others hold.
    ["org.h2.mvstore.MVStore.dropUnusedVersions", "org.h2.mvstore.MVStore.dropUnusedVersions"],
    ["org.h2.mvstore.MVStore.dropUnusedVersions", "org.h2.mvstore.MVStore.onVersionChange"],
];

#[test]
fn h2() {
    trial("field.H2", 30, H2_RACES);
}

#[test]
fn lucene() {
    trial("field.Lucene", 50, &[]);
}

#[test]
fn tomcat() {
    trial("field.Tomcat", 40, &[]);
}

#[test]
fn netty() {
    trial("field.Netty", 5, &[]);
}

#[test]
fn caffeine() {
    trial("field.Caches", 500, &[]);
}

/// The driver checks its own results. Whether a real race shows depends on the schedule.
fn trial(driver: &str, steps: u32, real: &[Race]) {
    let program = Program::folder("field").with_libraries();
    for jdk in jdks() {
        let run = program.java(jdk, driver).arg(steps.to_string()).run();
        assert_eq!(run.succeeded().stdout, "done\n", "{run}");
        let report = run.report();
        assert_eq!(report["complete"], true, "{run}");
        assert_eq!(report["trace"]["skipped"], Value::Array(vec![]), "{run}");
        // A run that saw nothing would pass too.
        let changes = &run.property("shared-collection")["events"]["change"];
        assert!(changes.as_u64() > Some(500), "only {changes} changes: {run}");
        for warning in warnings(&run) {
            let mut methods = ["first", "second"].map(|side| method(&warning[side]));
            methods.sort();
            assert_eq!(warning["first"]["library"], true, "{warning:#}");
            assert!(real.iter().any(|race| methods == *race), "a new warning: {warning:#}\n{run}");
        }
    }
}

fn warnings(run: &Run) -> impl Iterator<Item = &Value> {
    let properties = run.report()["properties"].as_array().unwrap();
    properties.iter().flat_map(|property| property["warnings"].as_array().unwrap())
}

fn method(site: &Value) -> String {
    ["class", "method"].map(|part| site[part].as_str().unwrap()).join(".")
}
