//! The findings of every check in a recorded trace, in each format, and in a suppression file.

use std::collections::BTreeSet;
use std::fs;

use serde_json::Value;

use super::{Line, line_of, lines_of, list, marked, named_lines, scenarios, warnings};
use crate::support::{Java, Jdk, Run, heddle, jdks};

const CLASSES: [&str; 6] = ["RacyFields", "RacyArrays", "Cycles", "Acts", "Accidents", "Indirect"];
const GATE_FAILED: i32 = 66;

#[test]
fn a_recorded_trace_gives_the_findings_of_its_run() {
    for jdk in jdks() {
        let run = &recorded(jdk);
        let (code, report) = check(run, &[]);
        assert_eq!(code, GATE_FAILED);
        let live = list(&run.report()["properties"]);
        assert_eq!(list(&report["properties"]).len(), live.len());
        for (again, live) in list(&report["properties"]).iter().zip(live) {
            assert!(again == live, "recorded: {again:#}\nlive: {live:#}");
        }
    }
}

#[test]
fn a_recorded_trace_can_be_checked_without_prediction() {
    let run = &recorded(&jdks()[0]);
    let (_, report) = check(run, &["--predict=false"]);
    assert_eq!(named_lines(&report), &all_marked() - &marked("Accidents", "// found"));
}

#[test]
fn text_html_and_junit_show_every_line_of_every_finding() {
    let run = &recorded(&jdks()[0]);
    for format in ["txt", "html", "xml"] {
        let text = read(run, &format!("report.{format}"));
        for (file, line) in all_marked() {
            assert!(text.contains(&format!("({file}:{line})")), "{format} lacks {file}:{line}");
        }
        for words in ["5 threads can deadlock", "only an accident", "RacyFields$Box.count"] {
            assert!(text.contains(words), "{format} lacks {words:?}");
        }
    }
    let text = read(run, "report.txt");
    for property in list(&run.report()["properties"]) {
        let headline = format!("warning[{}]", property["name"].as_str().unwrap());
        let shown = text.lines().filter(|line| line.starts_with(&headline)).count();
        assert_eq!(shown, list(&property["warnings"]).len(), "{headline}\n{text}");
    }
}

#[test]
fn sarif_has_a_result_for_every_finding() {
    let run = &recorded(&jdks()[0]);
    let sarif: Value = serde_json::from_str(&read(run, "report.sarif")).unwrap();
    let results = list(&sarif["runs"][0]["results"]);
    assert_eq!(results.len(), warnings(run.report()).count());
    for property in list(&run.report()["properties"]) {
        for warning in list(&property["warnings"]) {
            let mut lines = BTreeSet::from_iter(lines_of(warning));
            let cycle = warning["cycle"].as_array().into_iter().flatten();
            lines.extend(cycle.map(|link| line_of(&link["holds"])));
            let mut ours = results.iter().filter(|result| result["ruleId"] == property["name"]);
            assert!(ours.any(|it| lines.is_subset(&locations(it))), "no result for {warning:#}");
        }
    }
}

#[test]
fn a_baseline_accepts_every_finding_of_a_later_run() {
    let first = &recorded(&jdks()[0]);
    let arguments = ["baseline", "report.json", "--suppress", "baseline.toml"];
    let output = heddle().args(arguments).current_dir(first.folder()).output().unwrap();
    assert!(output.status.success(), "{output:?}");
    let (code, report) = check(first, &["--suppress", "baseline.toml"]);
    assert_eq!((code, named_lines(&report)), (0, BTreeSet::new()));

    let baseline = format!("suppress={}", first.folder().join("baseline.toml").display());
    let later = everything(jdks().last().unwrap()).option(baseline).option("fail-on=warning").run();
    assert_eq!(named_lines(later.succeeded().report()), BTreeSet::new(), "{later}");
    for property in ["data-race", "deadlock", "check-then-act", "shared-map"] {
        assert!(later.property(property)["suppressed"].as_u64() > Some(0), "{property}\n{later}");
    }
}

#[test]
fn a_suppression_accepts_its_finding_and_no_other() {
    let run = &recorded(&jdks()[0]);
    let accepted = [
        ("data-race", "RacyFields.lambda$writeAndRead$"),
        ("data-race", "Accidents.lambda$println$"),
        ("deadlock", "Cycles.lambda$fivePhilosophers$"),
        ("check-then-act", "Acts.lambda$putIfMissing$"),
        ("shared-map", "Indirect.lambda$keySet$"),
    ];
    let entry = |(property, site)| {
        format!(
            "[[suppress]]\nproperty = '{property}'\nbetween = ['{site}N', '{site}N']\nreason = 'Known.'\n"
        )
    };
    let file = format!("format = 1\n{}", accepted.map(entry).concat());
    fs::write(run.folder().join("known.toml"), file).unwrap();
    let (code, report) = check(run, &["--suppress", "known.toml"]);

    let is_accepted = |warning: &&Value| {
        let [class, method] = ["class", "method"].map(|it| warning["first"][it].as_str().unwrap());
        accepted.iter().any(|(_, site)| format!("{class}.{method}").starts_with(site))
    };
    let (gone, left): (Vec<_>, Vec<_>) = warnings(run.report()).partition(is_accepted);
    assert_eq!((code, gone.len()), (GATE_FAILED, accepted.len()));
    assert_eq!(named_lines(&report), left.into_iter().flat_map(lines_of).collect());
}

/// A run of every scenario under every check, with a trace and a report in each format.
fn recorded(jdk: &Jdk) -> Run {
    let java = everything(jdk).option("record=run.trace");
    let formats = ["txt", "html", "sarif", "xml"].into_iter();
    let run = formats.fold(java, |java, it| java.option(format!("report=report.{it}"))).run();
    assert_eq!(named_lines(run.succeeded().report()), all_marked(), "{run}");
    run
}

fn everything(jdk: &Jdk) -> Java {
    scenarios(jdk, &CLASSES).spec("concurrency").option("predict=true")
}

fn all_marked() -> BTreeSet<Line> {
    CLASSES.iter().flat_map(|class| marked(class, "// found")).collect()
}

fn read(run: &Run, file: &str) -> String {
    fs::read_to_string(run.folder().join(file)).unwrap()
}

/// The exit code and the report of `heddle check`.
fn check(run: &Run, options: &[&str]) -> (i32, Value) {
    let report = "checked.json";
    let mut command = heddle();
    command.args(["check", "run.trace", "--report", report]).args(options);
    let output = command.current_dir(run.folder()).output().unwrap();
    assert!(run.folder().join(report).is_file(), "{output:?}");
    (output.status.code().unwrap(), serde_json::from_str(&read(run, report)).unwrap())
}

/// The lines that a part of a SARIF result points at, however deep in it.
fn locations(value: &Value) -> BTreeSet<Line> {
    let (file, line) = (&value["artifactLocation"]["uri"], &value["region"]["startLine"]);
    match (value, file.as_str().zip(line.as_u64())) {
        (_, Some((file, line))) => BTreeSet::from([(file.to_owned(), line)]),
        (Value::Array(items), _) => items.iter().flat_map(locations).collect(),
        (Value::Object(members), _) => members.values().flat_map(locations).collect(),
        _ => BTreeSet::new(),
    }
}
