//! Objects that keep their own state: what that costs the program, and where it has limits.

use std::fs;

use serde_json::Value;

use crate::support::{Java, Jdk, Program, Run, jdks};

const CHECK: &str = "shared-collection";

fn thin(jdk: &Jdk, kind: &str, size: u64) -> Java {
    Program::folder("thin").java(jdk, "Thin").args([kind, &size.to_string()])
}

fn printed(run: &Run, name: &str) -> u64 {
    let line = run.succeeded().stdout.lines().find_map(|line| line.strip_prefix(name));
    line.and_then(|number| number.trim().parse().ok()).unwrap_or_else(|| panic!("{run}"))
}

fn trace(run: &Run, field: &str) -> u64 {
    run.report()["trace"][field].as_u64().unwrap()
}

#[track_caller]
fn assert_silent(run: &Run) {
    assert_eq!(run.succeeded().report()["complete"], true, "{run}");
    assert!(run.warnings(CHECK).is_empty(), "{:#}\n{run}", run.report());
}

/// The one warning is at a line that says so.
#[track_caller]
fn assert_warns_once(run: &Run) {
    let source = fs::read_to_string(Program::folder("thin").file("Thin.java")).unwrap();
    let line = |warning: &Value| warning["second"]["line"].as_u64().unwrap() as usize;
    let [warning] = run.succeeded().warnings(CHECK) else { panic!("{:#}\n{run}", run.report()) };
    assert!(
        source.lines().nth(line(warning) - 1).unwrap().ends_with("// unordered"),
        "{warning:#}"
    );
}

#[test]
fn a_thread_with_its_own_objects_allocates_nothing_and_logs_nothing() {
    for jdk in jdks() {
        let run = thin(jdk, "alone", 20_000).run();
        assert_silent(&run);
        assert_eq!(run.property(CHECK)["events"]["change"], 40_000, "{run}");
        assert!(printed(&run, "allocated") < 20_000 && trace(&run, "sync_actions") < 100, "{run}");
    }
}

#[test]
fn a_million_live_objects_need_no_native_memory_and_no_collection() {
    for jdk in jdks() {
        let java = thin(jdk, "alive", 1_000_000).option("memory=8m");
        let run = java.jvm_arg("-XX:+UseSerialGC").jvm_arg("-Xms1g").jvm_arg("-Xmn800m").run();
        assert_silent(&run);
        assert_eq!((printed(&run, "collections"), trace(&run, "assumed_edges")), (0, 0), "{run}");
    }
}

#[test]
fn parked_threads_fit_into_the_default_memory() {
    for jdk in crate::support::jdks_from(21) {
        let run = thin(jdk, "parked", 100_000).run();
        assert_silent(&run);
        assert_eq!(run.property(CHECK)["events"]["change"], 200_001, "{run}");
    }
}

#[test]
fn shadows_give_way_before_the_heap_runs_out() {
    for jdk in jdks() {
        let run = thin(jdk, "full", 250_000).jvm_arg("-Xmx64m").jvm_arg("-XX:+UseG1GC").run();
        assert_eq!(run.succeeded().report()["complete"], false, "{run}");
        assert!(
            run.stderr.contains("gave up its shadows") && run.warnings(CHECK).is_empty(),
            "{run}"
        );
    }
}

#[test]
fn a_thread_outlives_its_lap() {
    assert_warns_once(&thin(&jdks()[0], "laps", 70_000_000).run());
}

#[test]
fn a_change_is_compared_with_each_reader_or_says_that_it_was_not() {
    for jdk in jdks() {
        for java in [thin(jdk, "readers", 16), thin(jdk, "readers", 16).without_fields()] {
            let run = java.run();
            assert_warns_once(&run);
            assert_eq!(trace(&run, "assumed_edges"), 0, "{run}");
        }
        assert_eq!(trace(&thin(jdk, "readers", 40).run(), "assumed_edges"), 1);
    }
}

#[test]
fn a_past_that_is_too_old_to_keep_is_assumed_and_causes_no_warning() {
    let ample = thin(&jdks()[0], "long ago", 3000).run();
    assert_silent(&ample);
    assert_eq!(trace(&ample, "assumed_edges"), 0, "{ample}");

    let tight = thin(&jdks()[0], "long ago", 8000).option("memory=8m").option("report=r.txt").run();
    assert_silent(&tight);
    assert!(trace(&tight, "assumed_edges") > 0, "{tight}");
    assert_eq!(tight.property(CHECK)["assumed_edges"], trace(&tight, "assumed_edges"));
    let text = fs::read_to_string(tight.folder().join("r.txt")).unwrap();
    assert!(text.contains("had to be assumed"), "{text}");
}

#[test]
fn a_finalizer_can_use_what_was_fat() {
    for jdk in jdks() {
        assert_silent(&thin(jdk, "revived", 0).run());
    }
}
