use std::fs;
use std::path::Path;
use std::process::Command;

use heddle_report::{Colour, Format, Report, Verdict::*};
use serde_json::Value;

use crate::support::*;

fn sarif(report: &Report) -> Value {
    serde_json::from_str(&render(report, Format::Sarif)).unwrap()
}

/// The OASIS schema, from the package that `Cargo.toml` names for it.
fn sarif_schema() -> Value {
    let output = Command::new(env!("CARGO"))
        .args(["metadata", "--format-version=1", "--locked"])
        .output()
        .unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let metadata: Value = serde_json::from_slice(&output.stdout).unwrap();
    let package = metadata["packages"]
        .as_array()
        .unwrap()
        .iter()
        .find(|package| package["name"] == "serde-sarif");
    let manifest = Path::new(package.unwrap()["manifest_path"].as_str().unwrap());
    serde_json::from_slice(&fs::read(manifest.with_file_name("src/schema.json")).unwrap()).unwrap()
}

#[test]
fn sarif_is_valid() {
    let (mut schemas, mut compiler) = (boon::Schemas::new(), boon::Compiler::new());
    compiler.enable_format_assertions();
    compiler.add_resource("urn:schema:sarif", sarif_schema()).unwrap();
    let schema = compiler.compile("urn:schema:sarif", &mut schemas).unwrap();

    let mut placeless =
        run(vec![warning("a . 0", "a . 0", Unknown)], vec![violation("a é ü.f x", Violated)]);
    placeless.properties[0].violations[0].count = 0;
    for report in [sample(), awkward_sample(), placeless, Report::default()] {
        if let Err(error) = schemas.validate(&sarif(&report), schema) {
            panic!("{error:#}");
        }
    }
    let mut broken = sarif(&sample());
    broken["runs"][0]["results"][0]["level"] = "fatal".into();
    assert!(schemas.validate(&broken, schema).is_err());
}

#[test]
fn sarif_results() {
    let log = sarif(&sample());
    let results = log["runs"][0]["results"].as_array().unwrap().iter().map(|result| {
        let place = &result["locations"][0]["physicalLocation"];
        let (uri, line) = (&place["artifactLocation"]["uri"], &place["region"]["startLine"]);
        let (text, fingerprints) =
            (result["message"]["text"].as_str().unwrap(), &result["partialFingerprints"]);
        format!(
            "{} {} {uri}:{line}\n  {fingerprints}\n  {text}\n",
            result["ruleId"], result["level"]
        )
    });
    check("sarif-results.txt", &results.collect::<String>());
    assert_eq!(sarif(&awkward_sample())["runs"][0]["invocations"][0]["executionSuccessful"], false);
}

#[test]
fn fingerprints_are_distinct_and_survive_edits_and_schedules() {
    let fingerprints = |pairs: [(&str, &str); 2]| {
        let log =
            sarif(&run(pairs.map(|(first, second)| warning(first, second, Holds)).into(), vec![]));
        [0, 1].map(|index| log["runs"][0]["results"][index]["partialFingerprints"].to_string())
    };
    let before = fingerprints([("a A.f 1", "b A.lambda$g$0 5"), ("a A.f 2", "b A.lambda$g$0 5")]);
    let after =
        fingerprints([("b A.lambda$g$1 15", "a A.f 12"), ("b A.lambda$g$1 15", "a A.f 11")]);
    assert_eq!(before, after);
    assert_ne!(before[0], before[1]);
}

#[test]
fn sources_are_found_in_the_usual_places() {
    // The report is made in `app`, a folder of the repository.
    let uri = |files: &[(&str, &str)], class: &str, file: &str| {
        let repository = tempfile::tempdir().unwrap();
        for (name, content) in [(".git", ""), ("app/pom.xml", "")].iter().chain(files) {
            write(repository.path(), name, content);
        }
        let mut found = violation(&format!("e {class}.f 1"), Violated);
        found.at.location.file = Some(file.into());
        let log = run(vec![], vec![found]).render(Format::Sarif, &repository.path().join("app"));
        let log: Value = serde_json::from_str(&log).unwrap();
        let place = &log["runs"][0]["results"][0]["locations"][0]["physicalLocation"];
        place["artifactLocation"]["uri"].as_str().unwrap().to_owned()
    };
    for path in [
        "app/src/test/java/a/b/C.java",
        "app/x/y/src/main/java/a/b/C.java",
        "app/src/a/b/C.java",
        "app/C.java",
    ] {
        assert_eq!(uri(&[(path, "/* c */\npackage a.b;")], "a.b.C$1", "C.java"), path);
    }
    assert_eq!(
        uri(&[("app/m n/src/main/kotlin/C.kt", "package a")], "a.CKt", "C.kt"),
        "app/m%20n/src/main/kotlin/C.kt"
    );
    assert_eq!(
        uri(&[("app/src/a/b/C.scala", "package a\npackage b")], "a.b.C", "C.scala"),
        "app/src/a/b/C.scala"
    );

    assert_eq!(uri(&[("app/C.java", "package other;")], "a.C", "C.java"), "a/C.java");
    assert_eq!(uri(&[("app/target/a/C.java", "package a;")], "a.C", "C.java"), "a/C.java");
    assert_eq!(
        uri(&[("app/x/Main.java", "one"), ("app/y/Main.java", "two")], "Main", "Main.java"),
        "Main.java"
    );
    assert_eq!(uri(&[("Outside.java", "")], "C", "../Outside.java"), "unknown-source");
    assert_eq!(uri(&[], "C", "pom.xml"), "unknown-source");
}

#[test]
fn junit() {
    check("junit.xml", &render(&sample(), Format::Junit));
}

#[test]
fn junit_is_well_formed_and_its_totals_are_right() {
    let mut undecided = run(vec![], vec![]);
    undecided.properties[0].verdict = Some(Unknown);
    for (report, expected) in
        [(awkward_sample(), [5, 3, 1]), (run(vec![], vec![]), [2, 0, 0]), (undecided, [2, 1, 0])]
    {
        let xml = render(&report, Format::Junit);
        let document = roxmltree::Document::parse(&xml).unwrap();
        let count = |tag| document.descendants().filter(|node| node.has_tag_name(tag)).count();
        let stated =
            |name| document.root_element().attribute(name).unwrap().parse::<usize>().unwrap();
        assert_eq!(["testcase", "failure", "error"].map(count), expected);
        assert_eq!(["tests", "failures", "errors"].map(stated), expected);
        assert_eq!(count("b"), 0);
    }
}

#[test]
fn no_format_lets_a_control_character_through() {
    let report = awkward_sample();
    let rendered = [Format::Text, Format::Html, Format::Sarif, Format::Junit]
        .map(|format| render(&report, format));
    for text in rendered.iter().chain([&report.summary(Colour::Off)]) {
        assert_eq!(
            text.find(|c: char| c != '\n' && c.is_control() || "\u{202e}\u{ffff}".contains(c)),
            None
        );
        assert!(text.contains("\\u202e") && text.contains("é𝄞"));
    }
}
