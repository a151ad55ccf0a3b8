//! The fixtures, and what the tests ask of reports about them.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;

use crate::support::{Output, Sandbox};

pub const BASELINE: &str = "heddle-baseline.toml";
pub const JUNIT_4: &str = "shop.CartTest.holdsWhatAHelperAdds";
pub const JUNIT_5: &str = "shop.StockTest.countsADelivery";
pub const FAILSAFE: &str = "shop.StockIT.listsADelivery";
pub const TESTNG: &str = "shop.OrdersTest.aClerkPlacesAnOrder";

pub fn in_checkout(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// A copy of the project that both Maven and Gradle build.
pub fn shop() -> Sandbox {
    let sandbox = Sandbox::new();
    let source = in_checkout("tests/gate/fixtures/shop/.");
    Output::of(Command::new("cp").arg("-R").arg(source).arg(sandbox.path(""))).exits(0);
    sandbox
}

/// Another program in the sandbox's folder.
pub fn program(sandbox: &Sandbox, words: &[&str]) -> Command {
    let mut command = Command::new(words[0]);
    command.args(&words[1..]).current_dir(sandbox.path(""));
    command.env("XDG_CACHE_HOME", sandbox.path(".cache"));
    command
}

pub fn agent_path(sandbox: &Sandbox) -> String {
    sandbox.heddle(&["agent-path"]).exits(0).stdout.trim_end().into()
}

pub fn report(sandbox: &Sandbox, name: &str) -> Value {
    serde_json::from_str(&sandbox.read(name)).unwrap()
}

pub fn warnings(report: &Value) -> Vec<&Value> {
    let properties = report["properties"].as_array().unwrap();
    properties.iter().flat_map(|property| property["warnings"].as_array().unwrap()).collect()
}

/// The report has warnings from each of these tests, and from nothing else.
#[track_caller]
pub fn assert_blames(report: &Value, tests: &[&str]) {
    let test = |warning: &Value| {
        let named = warning["first"]["test"].as_str().or(warning["second"]["test"].as_str());
        named.map_or_else(|| format!("no test: {warning}"), str::to_owned)
    };
    let blamed: BTreeSet<_> = warnings(report).into_iter().map(test).collect();
    assert_eq!(blamed, tests.iter().map(|&test| test.to_owned()).collect());
    assert_eq!(report["complete"], true);
}

/// Every entry of the baseline, of which there are at least `least`, accepted something.
#[track_caller]
pub fn assert_accepted(report: &Value, least: usize) {
    let entries = report["suppressions"].as_array().unwrap();
    assert!(
        entries.len() >= least && entries.iter().all(|entry| entry["count"] != 0),
        "{entries:?}"
    );
    assert_blames(report, &[]);
}

/// The files in a folder of the sandbox whose names start and end so.
pub fn files(sandbox: &Sandbox, folder: &str, start: &str, end: &str) -> Vec<String> {
    let entries = sandbox.path(folder).read_dir().unwrap();
    let names = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap());
    let matching = names.filter(|name| name.starts_with(start) && name.ends_with(end));
    matching.map(|name| format!("{folder}/{name}")).collect()
}
