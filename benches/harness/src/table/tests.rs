//! From samples to the tables and the bounds.

use serde_json::json;

use super::*;
use crate::figures::MIB;
use crate::gc::Gc;

fn sample(seconds: f64, peak_mib: f64) -> Sample {
    Sample {
        warm: seconds,
        whole: seconds + 1.0,
        exit: 0.0,
        peak_bytes: peak_mib * MIB,
        gc: Gc { heap_bytes: peak_mib * MIB / 2.0, ..Gc::default() },
        analysis: None,
        report: json!({"complete": true}),
        warned: false,
    }
}

/// The plain run takes a second and 400 MiB.
fn row(workload: &str, column: Column, watched: Sample) -> Row {
    let cell = |column, sample| Cell { column, samples: vec![sample], failure: None };
    Row {
        program: crate::workloads::named(workload).unwrap().program(false, 1.0),
        cells: vec![cell(Column::Plain, sample(1.0, 400.0)), cell(column, watched)],
        census: None,
    }
}

fn shown(rows: &[Row]) -> String {
    text::render(rows, &[Column::Plain, rows[0].cells[1].column])
}

fn breach(row: Row) -> Option<String> {
    breaches(&[row]).enforce(&[]).err().map(|it| it.to_string())
}

#[test]
fn a_missed_target_is_shown_and_fails_nothing() {
    let slow = row("fop", Column::Async, sample(9.0, 400.0));
    assert!(shown(std::slice::from_ref(&slow)).contains("1.2, missed"));
    assert_eq!(breach(slow), None);
    assert!(shown(&[row("fop", Column::Async, sample(1.1, 400.0))]).contains("1.2, met"));
}

#[test]
fn an_incomplete_run_meets_no_target() {
    let lossy = Sample { report: json!({"complete": false}), ..sample(1.0, 400.0) };
    assert!(shown(&[row("fop", Column::Async, lossy)]).contains("1.2, missed"));
}

#[test]
fn a_target_for_properties_is_not_one_for_the_default_checks() {
    let text = |workload| shown(&[row(workload, Column::Default, sample(1.0, 400.0))]);
    assert!(!text("fop").contains("1.2, "));
    assert!(text("short-pipelines").contains("2, met"));
}

#[test]
fn a_start_is_judged_by_the_whole_process() {
    // The round takes 1.7 times plain, and the process 1.35.
    let text = shown(&[row("spring-boot", Column::Default, sample(1.7, 400.0))]);
    assert!(text.contains("1.4, met"), "{text}");
}

#[test]
fn the_mean_is_geometric_and_needs_every_row() {
    let mut rows = [1.0, 4.0].map(|time| row("h2", Column::Default, sample(time, 400.0)));
    let mean = |rows: &[Row]| shown(rows).lines().find(|it| it.contains("mean")).map(String::from);
    assert!(mean(&rows).unwrap().contains("2.00"));
    rows[1].cells[1].failure = Some(Failure::TimedOut);
    assert_eq!(mean(&rows), None);
}

#[test]
fn the_bounds_hold_for_heddle_and_not_for_the_baselines() {
    let heavy = |column| breach(row("h2", column, sample(1.0, 600.0)));
    let expected = "h2 default: peak memory is 1.500 times plain, over the bound of 1.3";
    assert_eq!(heavy(Column::Default).unwrap(), expected);
    assert!(heavy(Column::Async).is_some() && heavy(Column::Sync).is_some());
    assert_eq!(heavy(Column::AlgorithmA), None);
}

#[test]
fn a_forced_collection_is_a_breach() {
    let mut forcing = sample(1.0, 400.0);
    forcing.gc.forced = 9;
    let expected = "h2 async: full collections that the agent caused in one run: 9";
    assert_eq!(breach(row("h2", Column::Async, forcing)).unwrap(), expected);
}
