//! Random stories of events on a few objects. Slices that their objects keep must give the report
//! that a recorded run gives, in which the analysis has every event from the start.

use std::fmt::Write;
use std::fs;

use fastrand::Rng;
use serde_json::{Value, json};

use crate::support::{Java, Program, Run, jdks, setting};

const SPECS: [&str; 4] = ["family", "lone", "late", "relation"];
const STORIES: u64 = 40;

#[test]
fn short_stories_with_races_give_the_same_findings_and_verdicts() {
    let report = compare(|rng| {
        let mut thread = 0;
        let step = |_| {
            thread = if rng.u8(..3) == 0 { rng.usize(..3) } else { thread };
            let sync = format!("sync({});", rng.usize(..2));
            (thread, if rng.u8(..5) < 2 { sync } else { event(rng) })
        };
        (0..18).map(step).collect()
    });
    for property in report.as_array().unwrap() {
        assert!(property["warnings"].as_array().unwrap().len() > 5, "{property:#}");
    }
}

/// Journals overflow, and children give way to their siblings.
#[test]
fn long_stories_in_one_order_give_the_same_counts_and_violations() {
    let report = compare(|rng| {
        let (mut steps, mut thread) = (Vec::new(), 0);
        for _ in 0..14 {
            let (parent, child, times) = (rng.usize(..2), rng.usize(..6), rng.usize(10..150));
            let body = match rng.u8(..8) {
                0 => format!("parents[{parent}].update();"),
                1 => format!("children[{child}].check(); sync(1); children[{child}].step();"),
                2 => {
                    format!("Node n = new Node(); parents[{parent}].make(n); n.check(); n.step();")
                }
                _ => String::new(),
            };
            let code = match body.is_empty() {
                true => event(rng),
                false => format!("for (int i = 0; i < {times}; i++) {{ {body} }}"),
            };
            thread = if rng.u8(..4) == 0 { rng.usize(..3) } else { thread };
            steps.push((thread, format!("sync(0); {code} sync(0);")));
        }
        steps
    });
    for property in &report.as_array().unwrap()[..3] {
        assert!(property["violations"].as_array().unwrap().len() > 3, "{property:#}");
        assert_eq!(property["unordered_events"], 0, "{property:#}");
    }
}

/// A child has one parent, as an iterator has.
fn event(rng: &mut Rng) -> String {
    let child = if rng.bool() { 0 } else { rng.usize(..4) };
    let parent = child / 3;
    match rng.u8(..7) {
        0 | 1 => format!("parents[{parent}].make(children[{child}]);"),
        2 => format!("parents[{parent}].update();"),
        3 | 4 => format!("children[{child}].check();"),
        _ => format!("children[{child}].step();"),
    }
}

/// `story` gives each step with its thread. Returns what all the ways agree on.
fn compare(story: impl Fn(&mut Rng) -> Vec<(usize, String)>) -> Value {
    let first: u64 = setting("HEDDLE_TEST_SEED").unwrap_or(0);
    let mut source = "public final class Stories {\n".to_owned();
    source += "public static void main(String[] args) throws Exception {\n";
    for seed in first..first + STORIES {
        source += "new Story() { @Override void play(int thread) {\n";
        for (turn, (thread, code)) in story(&mut Rng::with_seed(seed)).iter().enumerate() {
            writeln!(source, "if (thread == {thread}) {{ await({turn}); {code} pass({turn}); }}")
                .unwrap();
        }
        source += "}}.perform();\n";
    }
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("Stories.java"), source.clone() + "}}\n").unwrap();
    let program = Program::at(folder.path()).including("stories");
    let spec =
        |java: Java, name| java.spec(Program::folder("stories").file(&format!("{name}.toml")));
    let java = |jdk| SPECS.into_iter().fold(program.java(jdk, "Stories"), spec);
    let logged = essence(&java(&jdks()[0]).option("record=t").run());
    let thin = jdks().iter().map(java);
    for run in thin.chain([java(&jdks()[0]).without_fields()]).map(Java::run) {
        let found = essence(&run);
        for (expected, found) in logged.as_array().unwrap().iter().zip(found.as_array().unwrap()) {
            for key in ["warnings", "violations"] {
                let [found, expected] = [found, expected].map(|it| it[key].as_array().unwrap());
                let extra = found.iter().find(|it| !expected.contains(it));
                let missing = expected.iter().find(|it| !found.contains(it));
                if let Some(finding) = extra.or(missing) {
                    let story = story_at(&source, finding[0][1].as_u64().unwrap() as usize);
                    panic!("extra {}, missing {}\n{story}", json!(extra), json!(missing));
                }
            }
            assert_eq!(found, expected);
        }
    }
    logged
}

fn essence(run: &Run) -> Value {
    let report = run.succeeded().report();
    assert!(report["complete"] == true && report["trace"]["assumed_edges"] == 0, "{run}");
    let site = |site: &Value| json!([site["event"], site["line"], site["thread"]]);
    let sorted = |list: &Value, each: &dyn Fn(&Value) -> Value| {
        let mut all: Vec<_> = list.as_array().unwrap().iter().map(each).collect();
        all.sort_by_key(Value::to_string);
        all
    };
    let property = |name| {
        let it = run.property(name);
        json!({
            "name": name,
            "events": it["events"],
            "slices": it["slices"],
            "unordered_events": it["unordered_events"],
            "verdict": it["verdict"],
            "warnings": sorted(&it["warnings"], &|it| {
                json!([site(&it["first"]), site(&it["second"]), it["count"], it["verdict"]])
            }),
            "violations": sorted(&it["violations"], &|it| json!([site(&it["at"]), it["count"], it["verdict"]])),
        })
    };
    SPECS.map(property).into()
}

/// The story around a line, with its line numbers.
fn story_at(source: &str, line: usize) -> String {
    let lines: Vec<_> = (1..).zip(source.lines()).collect();
    let story = lines
        .split(|(_, text)| !text.starts_with("if"))
        .find(|it| it.iter().any(|it| it.0 == line));
    story.into_iter().flatten().map(|(number, text)| format!("{number} {text}\n")).collect()
}
