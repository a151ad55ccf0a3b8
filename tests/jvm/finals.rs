//! Safe publication through final fields, beside its near misses.

use std::collections::BTreeSet;
use std::fs;

use crate::support::{Java, Jdk, Program, Run, all_paths, heddle, jdks};

#[test]
fn a_final_field_orders_what_it_held_as_the_constructor_ended() {
    for (jdk, mode) in all_paths() {
        let run = java(jdk).mode(mode).run();
        assert_eq!(warned(&run), marked(&["// races"]), "{jdk}, {mode}");
    }
}

#[test]
fn without_the_kind_each_case_races() {
    let run = java(&jdks()[0]).option("sync=threads+classinit+monitors+volatile").run();
    assert_eq!(warned(&run), marked(&["// races", "// frozen"]));
}

#[test]
fn the_least_synchronization_for_a_trace_keeps_the_kind() {
    let run = java(&jdks()[0]).option("record=run.trace").run();
    let mut stats = heddle();
    let output = stats.args(["stats", "run.trace"]).current_dir(run.succeeded().folder()).output();
    let text = String::from_utf8(output.unwrap().stdout).unwrap();
    assert!(text.lines().any(|line| line.contains("sync=") && line.contains("finals")), "{text}");
}

fn java(jdk: &Jdk) -> Java {
    let program = Program::folder("finals");
    let java = program.clone().including("kit").java(jdk, "Finals");
    java.spec("thread-safety").spec(program.file("meter.toml"))
}

fn warned(run: &Run) -> BTreeSet<u64> {
    assert_eq!(run.succeeded().report()["complete"], true, "{run}");
    let properties = run.report()["properties"].as_array().unwrap();
    let warnings = properties.iter().flat_map(|it| it["warnings"].as_array().unwrap());
    warnings.map(|warning| warning["second"]["line"].as_u64().unwrap()).collect()
}

fn marked(marks: &[&str]) -> BTreeSet<u64> {
    let source = fs::read_to_string(Program::folder("finals").file("Finals.java")).unwrap();
    let lines = (1..).zip(source.lines());
    lines.filter(|(_, line)| marks.iter().any(|it| line.ends_with(it))).map(|it| it.0).collect()
}
