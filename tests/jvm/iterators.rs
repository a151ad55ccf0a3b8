//! The iterators of loops, of which a program makes the most.

use std::collections::HashSet;

use crate::support::{Program, configurations, jdks};

#[test]
fn each_iterator_is_one_slice_however_it_is_used() {
    let program = Program::folder("iterators");
    for (jdk, mode) in configurations() {
        let java = program.java(jdk, "Iterators").arg("shapes").mode(mode);
        let run = java.spec(program.file("iterators.toml")).run();
        let slices = &run.succeeded().property("iterators")["slices"];
        assert_eq!(slices.to_string(), run.stdout.trim(), "{run}");
    }
}

#[test]
fn an_export_tells_the_iterators_apart() {
    let program = Program::folder("iterators");
    let java = program.java(&jdks()[0], "Iterators").arg("shapes").option("record=run.trace");
    let run = java.spec(program.file("iterators.toml")).run();
    let labels: HashSet<_> = run.recorded().iter().map(|it| it["operands"].to_string()).collect();
    assert_eq!(labels.len().to_string(), run.stdout.trim(), "{labels:?}");
}

#[test]
fn loops_need_no_native_memory_for_their_iterators() {
    let program = Program::folder("iterators");
    for jdk in jdks() {
        let java = program.java(jdk, "Iterators").arg("many").arg("300000").option("memory=16m");
        let java = java.jvm_arg("-XX:+UnlockExperimentalVMOptions").jvm_arg("-XX:+UseEpsilonGC");
        let run = java.spec("safe-iterator").spec("has-next").run();
        for property in ["safe-iterator", "has-next"] {
            let property = run.succeeded().property(property);
            assert!(property["slices"] == 300_000 && property["t_mon"] == true, "{run}");
        }
    }
}

#[test]
fn violated_iterators_are_counted_once_and_need_no_native_memory() {
    let program = Program::folder("iterators");
    for jdk in jdks() {
        let java = program.java(jdk, "Unchecked").arg("300000").option("memory=16m");
        let java = java.jvm_arg("-XX:+UnlockExperimentalVMOptions").jvm_arg("-XX:+UseEpsilonGC");
        let run = java.spec("has-next").run();
        let property = run.succeeded().property("has-next");
        assert_eq!(run.report()["complete"], true, "{run}");
        assert_eq!(property["violations"][0]["count"], 300_000, "{run}");
        assert!(property["verdict"] == "violated" && property["unordered_events"] == 1, "{run}");
    }
}

#[test]
fn a_list_that_threads_share_under_a_lock_needs_no_native_memory() {
    let program = Program::folder("iterators");
    for jdk in jdks() {
        let java = program.java(jdk, "Locked").arg("400000").option("memory=16m");
        let java = java.jvm_arg("-XX:+UnlockExperimentalVMOptions").jvm_arg("-XX:+UseEpsilonGC");
        let run = java.spec("safe-iterator").run();
        let property = run.succeeded().property("safe-iterator");
        assert!(property["slices"] == 400_000 && property["t_mon"] == true, "{run}");
    }
}
