use serde_json::Value;

use crate::support::Sandbox;

pub const REPORT: &str = include_str!("../../native/report/tests/fixtures/report-v1.json");
const SUPPRESSIONS: &str = include_str!("../../native/report/tests/fixtures/suppressions-v1.toml");

fn runs(sandbox: &Sandbox, name: &str) -> Value {
    serde_json::from_str::<Value>(&sandbox.read(name)).unwrap()["runs"].take()
}

#[test]
fn converts_with_the_sources_of_the_working_directory() {
    let sandbox = Sandbox::new();
    sandbox.write("a.json", REPORT);
    let source = include_str!("../../native/report/tests/fixtures/Cart.java");
    sandbox.write("src/main/java/shop/Cart.java", source);
    let call = ["report", "a.json", "--report=a.html", "--report=a.sarif", "--report=a.xml"];
    let output = sandbox.heddle(&call).exits(0).prints("1 violation and 2 warnings");
    assert!(!output.stdout.contains('\u{1b}'), "a pipe gets no colour");
    assert!(sandbox.read("a.html").contains("prices.add(price);"));
    assert!(sandbox.read("a.sarif").contains("src/main/java/shop/Cart.java"));
    assert!(sandbox.read("a.xml").contains("failures=\"3\""));
}

#[test]
fn merges_each_file_once_and_leaves_its_own_output_out() {
    let sandbox = Sandbox::new();
    sandbox.write("fleet/a.json", REPORT);
    sandbox.write("fleet/b.json", REPORT);
    sandbox.write("fleet/notes.txt", "not a report");
    for _ in 0..2 {
        let call = ["report", "fleet", "./fleet/a.json", "--report", "fleet/all.json"];
        sandbox.heddle(&call).exits(0).prints("(6 times)");
        assert_eq!(runs(&sandbox, "fleet/all.json"), 2);
    }
    let call = ["report", "fleet/all.json", "fleet/a.json", "--report", "fleet/all.json"];
    sandbox.heddle(&call).exits(0).says("is read as well as written");
    assert_eq!(runs(&sandbox, "fleet/all.json"), 3);
}

#[test]
fn gates_when_asked_to() {
    let sandbox = Sandbox::new();
    sandbox.write("a.json", REPORT);
    sandbox.write("known.toml", SUPPRESSIONS);
    sandbox.heddle(&["report", "a.json", "--fail-on", "violation"]).exits(66);
    let call = ["report", "a.json", "--fail-on", "warning", "--suppress", "known.toml"];
    sandbox.heddle(&call).exits(0).prints("no new findings").prints("unused at known.toml:18");
}

#[test]
fn one_bad_input_writes_nothing() {
    let sandbox = Sandbox::new();
    sandbox.write("a.json", REPORT);
    sandbox.write("new.json", r#"{"format": 2}"#);
    sandbox.write("empty/notes.txt", "");
    for (input, cause) in [
        ("new.json", "new.json: report format 2 is newer"),
        ("absent.json", "cannot read absent.json"),
        ("empty", "empty holds no .json report"),
    ] {
        sandbox.heddle(&["report", "a.json", input, "--report", "all.json"]).exits(2).says(cause);
        assert!(!sandbox.path("all.json").exists());
    }
}
