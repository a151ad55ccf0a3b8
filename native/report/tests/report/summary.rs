use heddle_report::{Colour, Finding, Format, Location, Report, Skipped, Suppressions, Verdict::*};

use crate::support::*;

#[test]
fn findings() {
    check("summary.txt", &sample().summary(Colour::Off));
}

#[test]
fn a_clean_run() {
    check("summary-clean.txt", &run(vec![], vec![]).summary(Colour::Off));
}

#[test]
fn an_incomplete_run_says_why() {
    let mut report = run(vec![], vec![]);
    report.trace.dropped = 12_000;
    report.trace.conflicting_writes = 2;
    report.trace.skipped.push(Skipped {
        what: "a.Big.f".into(),
        reason: "too large".into(),
        loses_actions: true,
    });
    report.mark_incomplete("the trace is damaged at byte 4096");
    check("summary-incomplete.txt", &report.summary(Colour::Off));
}

#[test]
fn suppressed_findings() {
    let mut report = sample();
    Suppressions::load("tests/fixtures/suppressions-v1.toml").unwrap().apply(&mut report);
    check("summary-suppressed.txt", &report.summary(Colour::Off));
}

#[test]
fn notices() {
    let report = sample();
    let warning =
        Finding::Warning(&report.properties[0].warnings[0]).notice("safe-iterator", Colour::Off);
    let violation =
        Finding::Violation(&report.properties[1].violations[0]).notice("has-next", Colour::Off);
    check("notices.txt", &(warning + &violation));
}

#[test]
fn colour_adds_only_colour() {
    let coloured = sample().summary(Colour::On);
    let pieces: Vec<_> = coloured.split("\u{1b}[").collect();
    let stripped: String =
        pieces[1..].iter().map(|piece| piece.split_once('m').unwrap().1).collect();
    assert_eq!(pieces[0].to_owned() + &stripped, sample().summary(Colour::Off));
    assert_ne!(coloured, stripped);
}

#[test]
fn threads_that_share_a_name_are_told_apart() {
    let mut found = warning("a A.f 1", "b A.g 2", Holds);
    (found.first.thread_id, found.second.thread_id) = (Some(4), Some(9));
    let notice = Finding::Warning(&found).notice("p", Colour::Off);
    assert!(notice.contains("\"main\" #4") && notice.contains("\"main\" #9"), "{notice}");
}

#[test]
fn the_users_frame_shows_however_deep_it_is() {
    let mut found = warning("a Lib.f 1", "b Lib.g 2", Holds);
    found.first.stack_sample =
        vec![Location { library: true, ..site("a Lib.deep 1").location }; 40];
    found.first.stack_sample.push(site("a Mine.call 7").location);
    let summary = run(vec![found], vec![]).summary(Colour::Off);
    assert_eq!(
        (summary.matches("Lib.deep").count(), summary.matches("... Mine.call").count()),
        (3, 1)
    );
}

#[test]
fn the_summary_is_bounded_and_the_text_report_is_whole() {
    let warnings = (0..500).map(|index| {
        let mut found = warning(&format!("a A.f{index} 1"), "b A.g 2", Holds);
        found.first.thread = "x".repeat(2_000);
        (found.first.location.library, found.second.location.library) = (index != 499, true);
        found
    });
    let report = Report {
        notes: (0..500).map(|index| index.to_string()).collect(),
        ..run(warnings.collect(), vec![])
    };
    let summary = report.summary(Colour::Off);
    assert!(summary.lines().count() < 80 && summary.len() < 6_000, "{summary}");
    assert!(summary.contains("... and 490 more findings."));
    assert!(summary.lines().nth(3).unwrap().contains("A.f499"), "the user's own code is first");
    assert_eq!(render(&report, Format::Text).matches("warning[p]").count(), 500);
}
