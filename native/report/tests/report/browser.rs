//! The HTML report as headless Chromium lays it out.

use std::os::unix::fs::MetadataExt;
use std::process::Command;

use heddle_report::{Format, Report};
use serde_json::{Value, json};

use crate::support::*;

const FLAGS: &str = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking \
    --disable-component-update --disable-sync --allow-file-access-from-files --dump-dom";

/// What `inspect.html` finds, or `None` if there is no browser.
fn inspect(report: &Report, dark: bool) -> Option<Value> {
    let browser = crate::tools::find(&["chromium", "chromium-browser", "google-chrome"])?;
    let folder = tempfile::tempdir().unwrap();
    write(folder.path(), "report.html", render(report, Format::Html));
    let page = write(folder.path(), "inspect.html", include_str!("inspect.html"));
    let is_root = page.metadata().unwrap().uid() == 0;
    let output = Command::new(browser)
        .args(FLAGS.split_whitespace())
        .args(is_root.then_some("--no-sandbox"))
        .arg(format!("--blink-settings=preferredColorScheme={}", if dark { 0 } else { 1 }))
        .arg(format!("--user-data-dir={}", folder.path().join("profile").display()))
        .arg(page)
        .output()
        .unwrap();
    let dom = String::from_utf8_lossy(&output.stdout);
    let facts =
        dom.split_once("<pre id=\"facts\">").and_then(|(_, rest)| rest.split_once("</pre>"));
    let facts: Option<Value> = facts.and_then(|(facts, _)| serde_json::from_str(facts).ok());
    let facts = facts.unwrap_or_else(|| {
        panic!("the page gave no facts:\n{}", String::from_utf8_lossy(&output.stderr))
    });

    for fault in ["foreign", "requests", "unlabelled", "crossings", "spills"] {
        assert_eq!(facts[fault], 0, "{fault}");
    }
    assert_eq!((&facts["dark"], &facts["scrolls_sideways"]), (&json!(dark), &json!(false)));
    assert!(facts["least_contrast"].as_f64().unwrap() >= 4.5, "WCAG AA asks for 4.5: {facts}");
    Some(facts)
}

#[test]
fn a_warning_shows_lanes_edges_source_and_orders() {
    let Some(facts) = inspect(&sample(), false) else { return };
    assert_eq!(facts["lanes"], json!(["\"main\"", "\"worker-1\""]));
    assert_eq!((&facts["edges"], &facts["missing"]), (&json!(2), &json!(1)));
    assert_eq!(facts["marked"], json!(["next", "update"]));
    assert_eq!(
        facts["source"],
        json!(["18  for (int price : prices) {", "12    prices.add(price);"])
    );
    assert_eq!(
        facts["orders"],
        json!([["create", "next", "update"], ["create", "update", "next"]])
    );
}

#[test]
fn the_programs_strings_stay_text_in_the_dark_theme_too() {
    let Some(facts) = inspect(&awkward_sample(), true) else { return };
    let heading = facts["headings"][0].as_str().unwrap();
    assert!(
        heading
            .contains(r#"on thread "</title><b id="x">&amp; ]]> \u001b[2J\u009b\r\n\u0000\u202e"#),
        "{heading}"
    );
}
