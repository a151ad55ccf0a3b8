use std::fs;

use heddle_report::{Baseline, Report, Suppressions, Verdict::*};

use crate::support::*;

/// The file after `report` has been accepted into `before`.
fn accept(before: Option<&str>, report: &Report) -> String {
    let folder = tempfile::tempdir().unwrap();
    let path = before.map_or(folder.path().join("f"), |text| write(folder.path(), "f", text));
    let mut baseline = Baseline::open(&path).unwrap();
    baseline.accept(report, "Known \"for\" long.").unwrap();
    baseline.save().unwrap();
    fs::read_to_string(path).unwrap()
}

fn fails_under(file: &str, mut report: Report) -> [bool; 2] {
    load(Suppressions::load, file).unwrap().apply(&mut report);
    fails(&report)
}

#[test]
fn a_new_baseline_accepts_every_finding_once() {
    let file = accept(None, &sample());
    check("baseline.toml", &file);
    assert_eq!(fails_under(&file, sample()), [false, false]);
    assert_eq!(accept(Some(&file), &sample()), file);
}

#[test]
fn it_survives_edits_and_schedules_but_not_a_new_fault() {
    let found = |first, second| warning(first, second, OrderDependent);
    let unlucky = || vec![violation("a A.f 1", OrderDependent)];
    let today = run(
        vec![found("a A.f 1", "b A.lambda$g$0 2"), found("a A.f 5", "b A.lambda$g$0 2")],
        unlucky(),
    );
    let file = accept(None, &today);
    assert_eq!(file.matches("[[suppress]]").count(), 1);
    assert_eq!(
        fails_under(&file, run(vec![found("b A.lambda$g$4 20", "c A.f 10")], unlucky())),
        [false, false]
    );
    assert_eq!(fails_under(&file, run(vec![found("a A.f 1", "b A.h 2")], vec![])), [true, true]);
}

#[test]
fn what_the_user_wrote_stays() {
    let before = "# Ours.\r\nformat = 1\r\n\r\n[[suppress]] # why\r\nproperty = 'unsafe-*'\r\nreason = 'r' # no newline";
    let after = accept(Some(before), &sample());
    assert!(after.starts_with(before) && !after.contains("org.acme"), "{after}");
    assert_eq!(after.matches('\n').count(), after.matches("\r\n").count());
    assert_eq!(fails_under(&after, sample()), [false, false]);
}

#[test]
fn any_name_can_be_accepted() {
    let mut report = awkward_sample();
    report.complete = true;
    report.properties[0].warnings[0].first.location = Default::default();
    report.properties[0].warnings[0].second.location.method = "Cart.java:18".into();
    report.properties[1].name = " * ".into();
    let file = accept(None, &report);
    assert_eq!(fails_under(&file, report), [false, false]);
}

#[test]
fn a_broken_file_is_not_overwritten() {
    assert!(load(Baseline::open, "format = 1\n[[suppress]]").unwrap_err().starts_with("f:2: "));
}

#[test]
fn sites_that_are_only_numbers_stay_apart() {
    let found = |second| run(vec![warning("a . 1", second, Holds)], vec![]);
    let file = accept(None, &found("b . 2"));
    assert_eq!(fails_under(&file, found("b . 2")), [false, false]);
    assert_eq!(fails_under(&file, found("b . 3")), [true, false]);
}
