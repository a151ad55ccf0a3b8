//! The programs of `examples/` give the same answer on every run.
//!
//! `HEDDLE_TEST_RUNS` is how often each runs, per JDK and mode.

use serde_json::{Value, json};

use crate::support::{Java, Jdk, Mode, Program, configurations, repository, setting};

#[test]
fn bakery() {
    mutual_exclusion("bakery", "Bakery", ["4", "50"], 200, "served: 200\n");
}

#[test]
fn producer_consumer() {
    mutual_exclusion("producer-consumer", "ProducerConsumer", ["3", "50"], 300, "consumed: 150\n");
}

#[test]
fn the_readers_are_unordered_and_each_is_ordered_with_the_writer() {
    let reads = "dependent = [['read', 'read']]\nevents.read.call = 'ReadersWriter.read()'";
    for (jdk, mode) in runs() {
        let java = with_spec("readers-writer", "ReadersWriter", jdk);
        let run = java.spec_text("reads", reads).mode(mode).run();
        let property = run.succeeded().property("readers-writer");
        assert_eq!(property["events"], json!({"bw": 2, "aw": 2, "br": 2, "ar": 2}), "{run}");
        assert!(property["t_mon"] == true && property["verdict"] == "holds", "{property:#}");

        let [warning] = run.warnings("reads") else { panic!("{:#}", run.property("reads")) };
        let mut threads = ["first", "second"].map(|side| warning[side]["thread"].as_str().unwrap());
        threads.sort_unstable();
        assert_eq!(threads, ["reader-1", "reader-2"]);
    }
}

#[test]
fn the_default_checks_find_the_race_in_the_cart() {
    let program = Program::at(repository("examples/cart"));
    for (jdk, mode) in runs() {
        let racy = program.java(jdk, "Cart").mode(mode).run();
        let found = all_warnings(racy.succeeded().report()).find(|warning| {
            let methods = ["first", "second"].map(|side| warning[side]["method"].as_str().unwrap());
            methods.contains(&"add") && methods.contains(&"total")
        });
        let found = found.unwrap_or_else(|| panic!("{:#}", racy.report()));
        let sides = ["first", "second"].map(|side| &found[side]);
        let total = sides.iter().find(|side| side["method"] == "total").unwrap();
        let callers = total["stack_sample"].as_array().unwrap();
        assert!(callers.iter().any(|frame| frame["method"] == "main"), "{found:#}");
        assert!(sides.iter().all(|side| side["library"] != true), "{found:#}");

        let fixed = program.java(jdk, "Cart").arg("fixed").mode(mode).run();
        assert_eq!(fixed.succeeded().stdout, "total: 35\n");
        assert_eq!(all_warnings(fixed.report()).count(), 0, "{:#}", fixed.report());
    }
}

fn mutual_exclusion(name: &str, class: &str, size: [&str; 2], sections: u64, output: &str) {
    for (jdk, mode) in runs() {
        for (variant, correct) in [("correct", true), ("faulty", false)] {
            let run = with_spec(name, class, jdk).arg(variant).args(size).mode(mode).run();
            let property = run.succeeded().property(name);
            assert_eq!(property["events"], json!({"enter": sections, "leave": sections}), "{run}");
            assert_eq!(property["t_mon"], correct, "{property:#}\n{run}");
            assert_eq!(run.warnings(name).is_empty(), correct, "{property:#}\n{run}");
            assert_eq!(property["verdict"] == "holds", correct, "{property:#}\n{run}");
            assert!(!correct || run.stdout == output, "{run}");
        }
    }
}

fn with_spec(name: &str, class: &str, jdk: &Jdk) -> Java {
    let program = Program::at(repository("examples").join(name));
    program.java(jdk, class).spec(program.file(&format!("{name}.toml")))
}

fn runs() -> impl Iterator<Item = (&'static Jdk, Mode)> {
    (0..setting("HEDDLE_TEST_RUNS").unwrap_or(1)).flat_map(|_| configurations())
}

fn all_warnings(report: &Value) -> impl Iterator<Item = &Value> {
    let properties = report["properties"].as_array().unwrap();
    properties.iter().flat_map(|property| property["warnings"].as_array().unwrap())
}
