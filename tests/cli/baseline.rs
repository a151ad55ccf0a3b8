use crate::report::REPORT;
use crate::support::Sandbox;

const FILE: &str = "heddle-baseline.toml";

#[test]
fn turns_the_gate_green_until_something_new_appears() {
    let sandbox = Sandbox::new();
    let gate = || sandbox.heddle(&["report", "a.json", "--fail-on=warning", "--suppress", FILE]);
    sandbox.write("a.json", REPORT);
    sandbox.heddle(&["baseline", "a.json"]).exits(0).says("added 3 entries");
    gate().exits(0);
    sandbox.heddle(&["baseline", "a.json"]).exits(0).says("no new findings");

    sandbox.write("a.json", REPORT.replace("\"put\"", "\"evict\""));
    gate().exits(66).prints("Cache.evict");
    sandbox.heddle(&["baseline", "a.json", "--reason", "ACME-7"]).exits(0).says("added 1 entry");
    gate().exits(0);
    assert!(sandbox.read(FILE).ends_with("reason = \"ACME-7\"\n"));
}

#[test]
fn says_that_an_incomplete_run_still_fails() {
    let sandbox = Sandbox::new();
    sandbox.write("a.json", REPORT.replace("\"complete\": true", "\"complete\": false"));
    sandbox.heddle(&["baseline", "a.json"]).exits(0).says("would still fail").says("incomplete");
}

#[test]
fn a_bad_call_writes_nothing() {
    let sandbox = Sandbox::new();
    sandbox.write("a.json", REPORT);
    sandbox.heddle(&["baseline"]).exits(2);
    sandbox.heddle(&["baseline", "a.json", "--", "true"]).exits(2);
    sandbox.heddle(&["baseline", "a.json", "--spec", "has-next"]).exits(2);
    sandbox.heddle(&["baseline", "a.json", "--reason", " "]).exits(2).says("blank");
    sandbox.heddle(&["baseline", "absent.json"]).exits(2).says("cannot read absent.json");
    sandbox.heddle(&["baseline", "--", "true"]).exits(2).says("no JVM was watched");
    assert!(!sandbox.path(FILE).exists());
}
