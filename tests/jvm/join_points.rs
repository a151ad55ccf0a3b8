//! What specs can say, from the join point to the recorded event.

use std::collections::BTreeSet;
use std::fs;

use serde_json::{Value, json};

use crate::support::{Program, configurations, jdks};

const RECORD: &str = "record=run.trace";

#[test]
fn each_line_fires_exactly_the_events_that_it_lists() {
    let program = Program::folder("joinpoints");
    for jdk in jdks() {
        let java =
            program.java(jdk, "shop.Main").option(RECORD).option("exclude=shop.Scoped.ByOption");
        let specs = ["events.toml", "keys.toml", "jdk.toml"];
        let run = specs.iter().fold(java, |java, spec| java.spec(program.file(spec))).run();
        let events = run.recorded();
        let of =
            |property: &'static str| events.iter().filter(move |it| it["property"] == property);

        let (mut fired, mut listed) =
            (of("events").map(describe).collect::<Vec<_>>(), listed(&program));
        // Compilers differ on the line of the code that revives a serialized reference.
        let revived = fired.iter_mut().chain(&mut listed).filter(|it| it.1 == "opening \"Ed\"");
        revived.for_each(|((_, line), _)| *line = 0);
        fired.sort();
        listed.sort();
        let differences: Vec<_> =
            (fired.iter().filter(|it| !listed.contains(it)).map(|it| ("extra", it)))
                .chain(listed.iter().filter(|it| !fired.contains(it)).map(|it| ("missing", it)))
                .collect();
        assert!(fired == listed, "{jdk}: {differences:#?}");
        assert_eq!(run.property("events")["never_matched"], json!(["never", "pouring"]), "{run}");
        let skipped = run.report()["trace"]["skipped"].as_array().unwrap();
        assert_eq!(skipped.iter().map(|it| &it["what"]).collect::<Vec<_>>(), ["shop.Unread.run"]);

        // Only the two objects are used once, which the exit event reveals.
        let keys = run.property("keys");
        assert_eq!(
            (&keys["slices"], &json!(keys["violations"].as_array().map(Vec::len))),
            (&json!(4), &json!(2)),
            "{keys:#}"
        );

        let inside: Vec<_> = of("jdk").map(|it| (it["class"].clone(), describe(it).1)).collect();
        assert_eq!(inside, [(json!("java.util.Stack"), r#"push "by the JDK""#.to_owned())]);
    }
}

#[test]
fn an_unordered_add_is_reported_wherever_it_lands() {
    let moments = ["before", "during", "after"];
    let routes = |moment| [format!("{moment} by call"), format!("{moment} by reference")];
    for (jdk, mode) in configurations() {
        // Warnings are grouped by their sites, so each moment needs a run of its own.
        for moment in moments {
            let java = Program::folder("threaded").java(jdk, "Iterations").arg(moment);
            let run = java.spec("safe-iterator").mode(mode).run();
            let sides = run
                .succeeded()
                .warnings("safe-iterator")
                .iter()
                .flat_map(|it| [&it["first"], &it["second"]]);
            let adders: BTreeSet<_> = sides
                .filter(|side| side["event"] == "update" && side["file"] == "Iterations.java")
                .map(|side| side["thread"].as_str().unwrap().to_owned())
                .collect();
            assert_eq!(adders, routes(moment).into(), "{run}");
        }
    }
}

#[test]
fn atomic_events_are_totally_ordered() {
    let program = Program::folder("threaded");
    for (jdk, mode) in configurations() {
        let run = program.java(jdk, "Atomic").spec(program.file("atomic.toml")).mode(mode).run();
        assert_eq!(run.succeeded().stdout, "600\n");
        assert_eq!(run.property("atomic")["events"], json!({"call": 600, "body": 600}), "{run}");
        assert_eq!(run.property("atomic")["t_mon"], true, "{run}");
    }
}

#[test]
fn the_lock_of_atomic_events_gives_way_to_a_deadlock() {
    let program = Program::folder("threaded");
    let start =
        |jdk| program.java(jdk, "Atomic").arg("meet").spec(program.file("atomic.toml")).start();
    for running in jdks().iter().map(start).collect::<Vec<_>>() {
        let run = running.finish();
        assert_eq!(run.succeeded().report()["complete"], false, "{run}");
    }
}

#[test]
fn events_carry_the_name_of_their_test() {
    let spec =
        "dependent = [['in', 'in']]\n[events.in]\ncall = 'during(*)'\nbind = { test = 'arg0' }";
    for jdk in jdks() {
        let java = Program::folder("named").with_libraries().java(jdk, "Named");
        let events = java.spec_text("named", spec).option(RECORD).run().recorded();
        assert_eq!(events.len(), 9, "{events:#?}");
        for event in events {
            let name = event["test"].as_str().unwrap_or("");
            assert_eq!(event["operands"]["test"], format!("\"{name}\""), "{event:#}");
        }
    }
}

/// A file and a line.
type Place = (String, u64);

/// The event's name and its operands, objects by their class.
fn describe(event: &Value) -> (Place, String) {
    let operands = event["operands"].as_object().unwrap().values();
    let words = [&event["event"]].into_iter().chain(operands);
    let words: Vec<_> = words.map(|it| it.as_str().unwrap().split('#').next().unwrap()).collect();
    let place = (event["file"].as_str().unwrap().to_owned(), event["line"].as_u64().unwrap_or(0));
    (place, words.join(" "))
}

fn listed(program: &Program) -> Vec<(Place, String)> {
    let mut listed = Vec::new();
    for file in fs::read_dir(program.file("shop")).unwrap().map(Result::unwrap) {
        let (name, source) =
            (file.file_name().into_string().unwrap(), fs::read_to_string(file.path()).unwrap());
        for (number, line) in (1..).zip(source.lines()) {
            let events =
                line.split_once("// => ").into_iter().flat_map(|(_, list)| list.split("; "));
            listed.extend(events.map(|event| ((name.clone(), number), event.to_owned())));
        }
    }
    listed
}
