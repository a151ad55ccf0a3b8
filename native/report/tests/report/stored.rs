use std::fs;
use std::path::Path;

use heddle_report::{Colour, Format, Report, Suppressions};
use serde_json::{Value, json};

use crate::support::*;

/// Only the fields that every report has.
fn minimal() -> Value {
    let site = json!({"event": "e", "thread": "main", "class": "A", "method": "f", "file": null, "line": null});
    json!({
        "format": 1, "complete": true,
        "trace": {"threads": 2, "sync_actions": 1, "dropped": 0, "conflicting_writes": 0, "skipped": []},
        "properties": [{
            "name": "p", "mon": true, "ordered": false, "t_mon": false, "verdict": null,
            "events": {"e": 2}, "slices": 1, "unordered_events": 1,
            "warnings": [{"count": 1, "first": site, "second": site}],
            "violations": [{"count": 1, "at": site}],
        }],
    })
}

#[test]
fn the_version_1_fixture_loses_nothing() {
    let mut stored: Value =
        serde_json::from_slice(&fs::read(fixture("report-v1.json")).unwrap()).unwrap();
    stored["trace"]["assumed_edges"] = 0.into();
    assert_eq!(serde_json::from_str::<Value>(&sample().to_json()).unwrap(), stored);
}

#[test]
fn optional_fields_may_be_absent_and_unknown_ones_present() {
    let mut stored = minimal();
    stored["host"] = "a".into();
    stored["properties"][0]["warnings"][0]["first"]["column"] = 7.into();
    let mut expected = minimal();
    expected["runs"] = 1.into();
    expected["trace"]["assumed_edges"] = 0.into();
    assert_eq!(
        serde_json::to_value(load(Report::load, stored.to_string()).unwrap()).unwrap(),
        expected
    );
}

#[test]
fn any_text_survives_json() {
    assert_eq!(load(Report::load, awkward_sample().to_json()), Ok(awkward_sample()));
}

#[test]
fn every_encoding_gives_the_same_report() {
    for bytes in encodings(&sample().to_json()) {
        assert_eq!(load(Report::load, bytes), Ok(sample()));
    }
}

#[test]
fn what_is_not_a_report_is_refused_with_the_cause() {
    let files = [
        r#"{"format": 2, "properties": "reshaped"}"#,
        r#"{"format": 0}"#,
        r#"{"format": 1, "complete": true}"#,
        r#"{"format": 1, "compl"#,
        r#"{"name": "a package"}"#,
        "",
        "heddle: no findings",
    ];
    let errors =
        files.map(|file| format!("{file}\n  => {}\n", load(Report::load, file).unwrap_err()));
    check("report-errors.txt", &errors.concat());
}

#[test]
fn damaged_files_cause_no_panic() {
    let mut random = fastrand::Rng::with_seed(5);
    let mut damage = |name| {
        let mut bytes = fs::read(fixture(name)).unwrap();
        let at = random.usize(..bytes.len());
        match random.u8(..3) {
            0 => bytes.truncate(at),
            1 => bytes[at] = random.u8(..),
            _ => bytes.swap(at, random.usize(..=at)),
        }
        bytes
    };
    let accepted = (0..300).filter(|_| {
        let _ = load(Report::load, damage("report-v1.json"));
        load(Suppressions::load, damage("suppressions-v1.toml")).is_ok()
    });
    assert!((1..300).contains(&accepted.count()));
}

#[test]
fn inconsistent_reports_still_merge_and_render() {
    fn scramble(value: &mut Value, random: &mut fastrand::Rng) {
        match value {
            Value::Number(_) if random.u8(..8) == 0 => {
                *value = [0, 1, 6, u32::MAX][random.usize(..4)].into()
            }
            Value::String(text) if random.u8(..40) == 0 => text.clear(),
            Value::Array(items) => {
                if items.first().is_some_and(Value::is_object) && random.u8(..4) == 0 {
                    items.truncate(random.usize(..items.len()));
                }
                items.iter_mut().for_each(|item| scramble(item, random));
            }
            Value::Object(fields) => fields.values_mut().for_each(|field| scramble(field, random)),
            _ => {}
        }
    }
    let (mut random, mut rendered) = (fastrand::Rng::with_seed(7), 0);
    let original = serde_json::to_value(sample()).unwrap();
    for _ in 0..100 {
        let mut json = original.clone();
        scramble(&mut json, &mut random);
        let Ok(report) = serde_json::from_value::<Report>(json) else { continue };
        let report = Report::merge([report.clone(), report]);
        assert!(report.summary(Colour::On).ends_with('\n'));
        assert!(
            Format::ALL
                .iter()
                .all(|&format| report.render(format, Path::new("tests/fixtures")).ends_with('\n'))
        );
        rendered += 1;
    }
    assert!(rendered > 50);
}
