//! Fixtures, builders and the snapshot helper.

use std::fs;
use std::path::{Path, PathBuf};

use heddle_report::*;

/// Markup, terminal escapes, a bidi override and characters that XML forbids.
pub const AWKWARD: &str =
    "</title><b id=\"x\">&amp; ]]> \u{1b}[2J\u{9b}\r\n\0\u{202e}\u{ffff} [a](2) {0} é𝄞";

pub fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures").join(name)
}

pub fn sample() -> Report {
    Report::load(fixture("report-v1.json")).unwrap()
}

/// The sample with [`AWKWARD`] in every string that is free text.
pub fn awkward_sample() -> Report {
    fn spoil(key: &str, value: &mut serde_json::Value) {
        use serde_json::Value::{Array, Object, String};
        match value {
            String(text) if !["verdict", "kind"].contains(&key) => text.insert_str(0, AWKWARD),
            Array(items) => items.iter_mut().for_each(|item| spoil(key, item)),
            Object(fields) => fields.iter_mut().for_each(|(key, field)| spoil(key, field)),
            _ => {}
        }
    }
    let mut report = sample();
    report.mark_incomplete("cut short");
    report.notes.push("a note".into());
    let mut json = serde_json::to_value(report).unwrap();
    spoil("", &mut json);
    serde_json::from_value(json).unwrap()
}

/// Renders in a repository of its own that holds the sample's source.
pub fn render(report: &Report, format: Format) -> String {
    const CART: &str = "shop/src/main/java/shop/Cart.java";
    let project = tempfile::tempdir().unwrap();
    write(project.path(), ".git", "");
    write(project.path(), CART, fs::read(fixture("Cart.java")).unwrap());
    report.render(format, project.path())
}

pub fn write(folder: &Path, name: &str, content: impl AsRef<[u8]>) -> PathBuf {
    let path = folder.join(name);
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    fs::write(&path, content).unwrap();
    path
}

/// Loads `content` from a file called `f`, and gives an error as its message.
pub fn load<T>(
    load: fn(PathBuf) -> Result<T, Error>,
    content: impl AsRef<[u8]>,
) -> Result<T, String> {
    let folder = tempfile::tempdir().unwrap();
    let prefix = format!("{}/", folder.path().display());
    load(write(folder.path(), "f", content)).map_err(|error| error.to_string().replace(&prefix, ""))
}

/// The text as Windows editors and shells save it.
pub fn encodings(text: &str) -> Vec<Vec<u8>> {
    let mut all = Vec::new();
    for text in [text.to_owned(), text.replace('\n', "\r\n")] {
        for text in [format!("\u{feff}{text}"), text] {
            all.push(text.encode_utf16().flat_map(u16::to_le_bytes).collect());
            all.push(text.encode_utf16().flat_map(u16::to_be_bytes).collect());
            all.push(text.into_bytes());
        }
    }
    all
}

/// Compares with a file under `tests/snapshots`, which `UPDATE_EXPECT=1` rewrites.
#[track_caller]
pub fn check(name: &str, actual: &str) {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/snapshots").join(name);
    expect_test::expect_file![path].assert_eq(actual);
}

/// From `event class.method line`.
pub fn site(text: &str) -> Site {
    let (event, rest) = text.split_once(' ').unwrap();
    let (member, line) = rest.rsplit_once(' ').unwrap();
    let (class, method) = member.rsplit_once('.').unwrap();
    let location = Location {
        class: class.into(),
        method: method.into(),
        line: line.parse().ok(),
        ..Location::default()
    };
    Site { event: event.into(), thread: "main".into(), location, ..Site::default() }
}

pub fn warning(first: &str, second: &str, verdict: Verdict) -> Warning {
    Warning {
        count: 1,
        first: site(first),
        second: site(second),
        verdict: Some(verdict),
        ..Warning::default()
    }
}

pub fn violation(at: &str, verdict: Verdict) -> Violation {
    Violation { count: 1, at: site(at), verdict: Some(verdict), ..Violation::default() }
}

/// A run of one property, `p`, whose verdict follows from these findings.
pub fn run(warnings: Vec<Warning>, violations: Vec<Violation>) -> Report {
    let verdicts = warnings
        .iter()
        .map(|found| found.verdict)
        .chain(violations.iter().map(|found| found.verdict));
    let property = Property {
        name: "p".into(),
        mon: true,
        ordered: warnings.is_empty(),
        t_mon: Some(warnings.is_empty()),
        verdict: verdicts.max().unwrap_or(Some(Verdict::Holds)),
        events: [("e".into(), 1)].into(),
        warnings,
        violations,
        ..Property::default()
    };
    Report { properties: vec![property], ..Report::default() }
}

/// Whether the report fails `fail-on=warning` and `fail-on=violation`.
pub fn fails(report: &Report) -> [bool; 2] {
    assert!(!report.fails(FailOn::Never));
    [report.fails(FailOn::Warning), report.fails(FailOn::Violation)]
}
