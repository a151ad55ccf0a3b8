//! Each built-in spec against its programs in `tests/programs/properties`.
//!
//! `safe-iterator` has the class `SafeIterator`, with a method `passing` and a method `failing`.
//! A line on which a finding is due ends in `// unordered` or `// violation`.

use std::collections::BTreeSet;
use std::fs;

use heddle_spec::{BUILT_INS, BuiltIn, Folder};
use serde_json::Value;

use crate::support::{Jdk, Mode, Program, Run, all_paths};

#[test]
fn no_built_in_objects_to_any_passing_program() {
    for (jdk, mode) in all_paths() {
        let run = run_all(jdk, mode, "passing");
        for built_in in specs() {
            let property = run.property(built_in.name);
            let seen = property["events"].as_object().unwrap().values().any(|count| count != 0);
            // This one has no event but its violation.
            assert!(seen || built_in.name == "monitor-held", "{property:#}\n{run}");
            assert!(findings(property, "violations").is_empty(), "{property:#}\n{run}");
            assert_eq!(property["t_mon"], true, "{property:#}\n{run}");
        }
    }
}

#[test]
fn each_built_in_finds_the_marked_lines_of_its_failing_program() {
    for (jdk, mode) in all_paths() {
        let run = run_all(jdk, mode, "failing");
        for built_in in specs() {
            let (class, property) = (class_of(built_in.name), run.property(built_in.name));
            let file = format!("{class}.java");
            let source = fs::read_to_string(Program::folder("properties").file(&file)).unwrap();
            let marked = |mark: &str| -> BTreeSet<u64> {
                (1..)
                    .zip(source.lines())
                    .filter(|(_, line)| line.ends_with(mark))
                    .map(|(n, _)| n)
                    .collect()
            };
            let reported = |kind, side: &str| -> BTreeSet<u64> {
                let sites = findings(property, kind).iter().map(|finding| &finding[side]);
                sites
                    .filter(|site| site["file"] == *file)
                    .filter_map(|site| site["line"].as_u64())
                    .collect()
            };
            let (unordered, violated) = (marked("// unordered"), marked("// violation"));
            assert!(unordered.len() + violated.len() > 0, "{file} marks no line");

            assert_eq!(reported("warnings", "second"), unordered, "{property:#}\n{run}");
            // Whether a race also shows as a violation depends on which side was logged first.
            assert_eq!(&reported("violations", "at") - &unordered, violated, "{property:#}\n{run}");
        }
    }
}

/// The checks with a method of their own have programs of their own.
fn specs() -> impl Iterator<Item = &'static BuiltIn> {
    BUILT_INS.iter().filter(|it| it.folder != Folder::Checks)
}

/// One JVM runs the method of every class, under every built-in.
fn run_all(jdk: &Jdk, mode: Mode, method: &str) -> Run {
    let java = Program::folder("properties").java(jdk, "Main").arg(method).mode(mode);
    let run = specs().fold(java, |java, it| java.spec(it.name).arg(class_of(it.name))).run();
    run.succeeded();
    run
}

fn class_of(name: &str) -> String {
    name.split('-').map(|word| word[..1].to_uppercase() + &word[1..]).collect()
}

fn findings<'a>(property: &'a Value, kind: &str) -> &'a [Value] {
    property[kind].as_array().unwrap()
}

#[test]
fn the_default_checks_pass_over_only_objects_that_never_leave_their_method() {
    let run = Program::folder("confinement").java(&crate::support::jdks()[0], "Confinement").run();
    let events = |property| &run.succeeded().property(property)["events"];
    assert!(events("shared-collection")["change"] == 13 && events("shared-collection")["use"] == 0);
    let builder = events("shared-string-builder");
    assert!(builder["change"] == 2 && builder["use"] == 0, "{builder}");
}
