//! The built-in checks over real multi-threaded work in public libraries; see `docs/field.md`.

use serde_json::Value;

use crate::support::{Java, Jdk, Program, Run, jdks};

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

#[test]
fn guava() {
    strict_trial("field.Guava", 50, "com.google");
}

#[test]
fn hikari() {
    strict_trial("field.Hikari", 50, "com.zaxxer");
}

#[test]
fn commons_pool() {
    strict_trial("field.Pool", 100, "org.apache.commons");
}

#[test]
fn jackson() {
    strict_trial("field.Jackson", 10, "com.fasterxml");
}

#[test]
fn reactor() {
    strict_trial("field.Reactor", 3, "reactor");
}

#[test]
fn rxjava() {
    strict_trial("field.RxJava", 3, "io.reactivex");
}

#[test]
fn disruptor() {
    strict_trial("field.Rings", 500, "com.lmax");
}

#[test]
fn pekko() {
    strict_trial("field.Pekko", 10, "org.apache.pekko");
}

/// The default checks. Whether a real race shows depends on the schedule.
fn trial(driver: &str, steps: u32, real: &[Race]) {
    for jdk in jdks() {
        let run = complete_run(java(jdk, driver, steps));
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

/// Every check, with prediction. A library has races of its own, but orders the driver's objects.
fn strict_trial(driver: &str, steps: u32, package: &str) {
    for jdk in jdks() {
        let java = java(jdk, driver, steps).option("spec=concurrency").option("predict=true");
        let run = complete_run(java.option(format!("include={package}..*+field..*")));
        let writes = &run.property("data-race")["events"]["write"];
        assert!(writes.as_u64() > Some(500), "only {writes} writes: {run}");
        for warning in warnings(&run) {
            let sides = ["first", "second"].map(|side| &warning[side]["library"]);
            assert_eq!(sides, [true; 2], "a warning in the driver: {warning:#}\n{run}");
        }
    }
}

fn java(jdk: &Jdk, driver: &str, steps: u32) -> Java {
    Program::folder("field").with_libraries().java(jdk, driver).arg(steps.to_string())
}

/// The driver checks its own results.
fn complete_run(java: Java) -> Run {
    let run = java.run();
    assert_eq!(run.succeeded().stdout, "done\n", "{run}");
    assert_eq!(run.report()["complete"], true, "{run}");
    assert_eq!(run.report()["trace"]["skipped"], Value::Array(vec![]), "{run}");
    run
}

fn warnings(run: &Run) -> impl Iterator<Item = &Value> {
    let properties = run.report()["properties"].as_array().unwrap();
    properties.iter().flat_map(|property| property["warnings"].as_array().unwrap())
}

fn method(site: &Value) -> String {
    ["class", "method"].map(|part| site[part].as_str().unwrap()).join(".")
}
