//! The built-in checks against the scenarios in `tests/programs/checks`.
//!
//! A line that a finding must name ends in `// found`. Of a cycle, those are the lines that ask for a
//! lock. Scenarios with no mark are harmless.

mod reports;

use std::collections::BTreeSet;
use std::time::{Duration, Instant};
use std::{fs, thread};

use serde_json::Value;

use crate::support::{Java, Jdk, Program, Run, all_paths, jdks};

/// A file and a line in it.
type Line = (String, u64);

#[test]
fn data_race_finds_the_marked_accesses_and_names_their_variables() {
    for run in marked_runs(&["RacyFields", "RacyArrays"], |java| java.spec("data-race")) {
        for (scenario, events, variable) in [
            ("writeAndRead", ["write", "read"], &["RacyFields$Box.count"][..]),
            ("readAndWrite", ["read", "write"], &["RacyFields$Box.wide"]),
            ("inheritedField", ["write", "write"], &["RacyFields$Box.item"]),
            ("staticField", ["write", "read"], &["RacyFields.total"]),
            ("oneElement", ["write", "read"], &["int[]", "5"]),
            ("halvesThatShareAnElement", ["write", "write"], &["int[]", "99"]),
            ("fillsThatOverlap", ["write", "write"], &["int[]", "4"]),
            ("cloneAndWrite", ["read", "write"], &["long[]", "3"]),
        ] {
            let warning = finding_of(&run, scenario);
            assert_eq!(["first", "second"].map(|it| &warning[it]["event"]), events, "{warning:#}");
            let named: Vec<_> = list(&warning["objects"]).iter().map(|it| &it["value"]).collect();
            assert_eq!(named, variable, "{warning:#}");
        }
    }
}

#[test]
fn data_race_watches_only_the_included_classes() {
    let java = scenarios(&jdks()[0], &["RacyFields", "RacyArrays"]);
    let run = java.spec("data-race").option("include=RacyArrays").run();
    assert_eq!(named_lines(run.succeeded().report()), marked("RacyArrays", "// found"), "{run}");
}

#[test]
fn deadlock_finds_the_marked_cycles_and_shows_what_each_thread_holds() {
    for run in marked_runs(&["Cycles"], |java| java.spec("deadlock")) {
        assert!(run.warnings("deadlock").iter().all(|it| it["deadlocked"] != true), "{run}");
        for (scenario, length) in
            [("twoMonitors", 2), ("monitorAndLock", 2), ("fivePhilosophers", 5)]
        {
            let warning = finding_of(&run, scenario);
            let cycle = list(&warning["cycle"]);
            let threads: BTreeSet<_> =
                cycle.iter().map(|it| it["wants"]["thread"].as_str()).collect();
            assert_eq!([cycle.len(), threads.len()], [length; 2], "{warning:#}");
            for (link, next) in cycle.iter().zip(cycle.iter().cycle().skip(1)) {
                assert_eq!(link["wants"]["lock"], next["holds"]["lock"], "{warning:#}");
                assert_ne!(link["wants"]["lock"], link["holds"]["lock"], "{warning:#}");
                assert_eq!(line_of(&link["holds"]).1 + 1, line_of(&link["wants"]).1, "{warning:#}");
            }
        }
        let cycle = list(&finding_of(&run, "readLockBlocksAWriter")["cycle"]);
        let shared = cycle.iter().filter(|link| link["holds"]["event"] == "hold_shared");
        assert_eq!(shared.count(), 1, "{cycle:#?}");
    }
}

#[test]
fn a_jvm_that_deadlocks_and_is_killed_leaves_a_report_that_says_so() {
    let is_deadlocked = |report: &Value| warnings(report).any(|it| it["deadlocked"] == true);
    for jdk in jdks() {
        for way in ["monitors", "locks", "initializers", "initializer"] {
            let running = program().java(jdk, "Stuck").arg(way).spec("deadlock").start();
            let read = || {
                serde_json::from_slice(&fs::read(running.folder().join("report.json")).ok()?).ok()
            };
            let deadline = Instant::now() + Duration::from_secs(60);
            while !read().is_some_and(|report| is_deadlocked(&report)) && Instant::now() < deadline
            {
                thread::sleep(Duration::from_millis(20));
            }
            running.signal("KILL");
            let run = running.finish();
            assert_eq!(run.code, 128 + 9, "{run}");
            assert!(is_deadlocked(run.report()), "{:#}\n{run}", run.report());
            assert_eq!(named_lines(run.report()), marked("Stuck", &format!("// {way}")), "{run}");
        }
    }
}

#[test]
fn check_then_act_finds_the_marked_calls_and_names_their_object() {
    for run in marked_runs(&["Acts"], |java| java.spec("check-then-act")) {
        for (scenario, class) in [
            ("putIfMissing", "java.util.concurrent.ConcurrentHashMap"),
            ("getThenSet", "java.util.concurrent.atomic.AtomicInteger"),
        ] {
            let object = &finding_of(&run, scenario)["objects"][0]["value"];
            assert!(object.as_str().unwrap().starts_with(class), "{scenario}: {object}");
        }
    }
}

#[test]
fn predict_finds_the_marked_accesses_and_names_the_edge_that_hid_them() {
    for run in marked_runs(&["Accidents"], |java| java.spec("concurrency").option("predict=true")) {
        assert!(warnings(run.report()).all(|it| it["predicted"] == true), "{run}");
        for property in ["data-race", "shared-collection"] {
            assert_eq!(run.property(property)["t_mon"], true, "{property}\n{run}");
        }
        // How a JDK prints and logs depends on its version.
        for (scenario, edges, class) in [
            ("println", &["monitors", "locks"][..], "java.io.PrintStream"),
            ("printlnBetweenCalls", &["monitors", "locks"], "java.io.PrintStream"),
            (
                "logging",
                &["monitors", "locks", "volatile", "collections"],
                "java.util.logging.Logger",
            ),
            ("discardedUpdate", &["volatile"], "Accidents"),
            ("noCommonData", &["monitors"], "Accidents"),
            ("reusedWorker", &["worker"], "java.util.concurrent.ThreadPoolExecutor"),
        ] {
            let accident = &finding_of(&run, scenario)["hidden_by"];
            assert!(edges.iter().any(|edge| accident["edge"] == *edge), "{scenario}: {accident:#}");
            assert_eq!(accident["class"], class, "{scenario}: {accident:#}");
        }
    }
}

#[test]
fn without_predict_the_accidents_hide_every_race() {
    for jdk in jdks() {
        let run = scenarios(jdk, &["Accidents"]).spec("concurrency").run();
        assert_eq!(named_lines(run.succeeded().report()), BTreeSet::new(), "{run}");
        assert!(run.property("data-race")["events"]["write"].as_u64() > Some(0), "{run}");
    }
}

#[test]
fn thread_safety_finds_the_marked_calls_that_reach_an_object_indirectly() {
    for run in marked_runs(&["Indirect"], |java| java.spec("thread-safety")) {
        for (scenario, class) in [
            ("keySet", "java.util.HashMap"),
            ("unmodifiableWrapper", "java.util.ArrayList"),
            ("iterator", "java.util.ArrayList"),
        ] {
            let object = &finding_of(&run, scenario)["objects"][0]["value"];
            assert!(
                object.as_str().unwrap().starts_with(&format!("{class}#")),
                "{scenario}: {object}"
            );
        }
    }
}

#[test]
fn the_default_is_thread_safety_alone() {
    let run = scenarios(&jdks()[0], &["RacyFields", "Cycles", "Acts", "Indirect"]).run();
    assert_eq!(named_lines(run.succeeded().report()), marked("Indirect", "// found"), "{run}");
}

fn program() -> Program {
    Program::folder("checks").including("kit")
}

fn scenarios(jdk: &Jdk, classes: &[&str]) -> Java {
    program().java(jdk, "Scenarios").args(classes)
}

/// A run on each path, all of whose scenarios ran, and whose findings name exactly the marked lines.
fn marked_runs(classes: &[&str], configure: impl Fn(Java) -> Java) -> Vec<Run> {
    let due: BTreeSet<_> = classes.iter().flat_map(|class| marked(class, "// found")).collect();
    let declared = |class: &&str| source(class).matches("public static void").count();
    let checked = |(jdk, mode)| {
        let run = configure(scenarios(jdk, classes)).mode(mode).run();
        assert_eq!(run.succeeded().report()["complete"], true, "{run}");
        let ran = run.stdout.lines().filter(|line| line.starts_with("ran ")).count();
        assert_eq!(ran, classes.iter().map(declared).sum::<usize>(), "{run}");
        let named = named_lines(run.report());
        let (missed, false_alarms) = (&due - &named, &named - &due);
        assert!(
            named == due,
            "{jdk}, {mode}: missed {missed:?}, false alarms {false_alarms:?}\n{run}"
        );
        run
    };
    all_paths().map(checked).collect()
}

fn source(class: &str) -> String {
    fs::read_to_string(program().file(&format!("{class}.java"))).unwrap()
}

fn marked(class: &str, mark: &str) -> BTreeSet<Line> {
    let source = source(class);
    let lines = (1..).zip(source.lines()).filter(|(_, line)| line.ends_with(mark));
    let lines: BTreeSet<_> = lines.map(|(number, _)| (format!("{class}.java"), number)).collect();
    assert!(!lines.is_empty(), "no line of {class} ends in {mark}");
    lines
}

fn list(value: &Value) -> &[Value] {
    value.as_array().unwrap_or_else(|| panic!("not a list: {value:#}"))
}

fn warnings(report: &Value) -> impl Iterator<Item = &Value> {
    list(&report["properties"]).iter().flat_map(|property| list(&property["warnings"]))
}

fn line_of(site: &Value) -> Line {
    (site["file"].as_str().unwrap_or_default().to_owned(), site["line"].as_u64().unwrap_or(0))
}

fn lines_of(warning: &Value) -> Vec<Line> {
    match warning["cycle"].as_array() {
        Some(cycle) => cycle.iter().map(|link| line_of(&link["wants"])).collect(),
        None => vec![line_of(&warning["first"]), line_of(&warning["second"])],
    }
}

fn named_lines(report: &Value) -> BTreeSet<Line> {
    warnings(report).flat_map(lines_of).collect()
}

/// The one finding that begins in a lambda of the scenario.
#[track_caller]
fn finding_of<'a>(run: &'a Run, scenario: &str) -> &'a Value {
    let lambda = format!("lambda${scenario}$");
    let begins = |it: &&Value| it["first"]["method"].as_str().unwrap().starts_with(&lambda);
    let found: Vec<_> = warnings(run.report()).filter(begins).collect();
    assert_eq!(found.len(), 1, "{scenario}: {found:#?}\n{run}");
    found[0]
}
