use std::io::Write;
use std::process::{Command, Stdio};

use crate::support::Output;
use crate::traces::{json, recorded, sandbox};

#[test]
fn a_recorded_trace_needs_no_spec() {
    let sandbox = sandbox();
    sandbox.heddle(&["check", "run.trace", "--report", "out.json"]).exits(0);
    let property = &json(&sandbox, "out.json")["properties"][0];
    assert_eq!((&property["name"], &property["verdict"]), (&"closing".into(), &"holds".into()));
}

#[test]
fn a_trace_of_version_3_gives_the_findings_of_its_run() {
    let sandbox = sandbox();
    let trace = concat!(env!("CARGO_MANIFEST_DIR"), "/native/trace/tests/fixtures/version-3.trace");
    sandbox.heddle(&["check", "--predict", trace, "--report", "out.json"]).exits(66);
    let mut found = Vec::new();
    for property in json(&sandbox, "out.json")["properties"].as_array().unwrap() {
        for warning in property["warnings"].as_array().unwrap() {
            let (name, predicted) =
                (property["name"].as_str().unwrap(), warning["predicted"] == true);
            found.push((name.to_owned(), warning["second"]["line"].as_u64().unwrap(), predicted));
        }
    }
    found.sort();
    found.dedup();
    let expected = [
        ("check-then-act", 16, false),
        ("data-race", 13, false),
        ("data-race", 14, false),
        ("data-race", 28, true),
        ("deadlock", 18, false),
        ("shared-collection", 15, false),
    ];
    assert_eq!(found, expected.map(|(name, line, predicted)| (name.to_owned(), line, predicted)));
    sandbox.heddle(&["stats", trace]).exits(0).says("`data-race` are left out");
}

#[test]
fn an_std_trace_can_be_checked_for_data_races() {
    let sandbox = sandbox();
    sandbox.heddle(&["check", "racy.std", "--spec", "data-race"]).exits(66).says("T1");
}

#[test]
fn a_race_fails_the_gate_unless_told_otherwise() {
    let sandbox = sandbox();
    let check = |more: &[&str]| {
        sandbox.heddle(&[&["check", "racy.std", "--spec", "race.toml"], more].concat())
    };
    assert_eq!(check(&[]).exits(66).says("T1").stdout, "");
    check(&["--report", "a.json", "--report", "a.html"]).exits(66).says("see a.json");
    assert_eq!(json(&sandbox, "a.json")["properties"][0]["unordered_events"], 1);
    assert!(sandbox.read("a.html").contains("T1"));
    check(&["--fail-on", "violation"]).exits(0);
    sandbox.heddle(&["baseline", "a.json", "--suppress", "known.toml"]).exits(0);
    check(&["--suppress", "known.toml"]).exits(0);
}

#[test]
fn filters_narrow_the_trace() {
    let sandbox = sandbox();
    let check = |flags: &[&str]| sandbox.heddle(&[&["check", "run.trace"], flags].concat());
    check(&["--sync", "monitors"]).exits(0);
    let warned = check(&["--sync", "threads+volatile"]).exits(66).says("Cart.java:11");
    assert!(!warned.stderr.contains('\x1b'), "{}", warned.stderr);
    check(&["--sync-sites", "shop.Cart.sell"]).exits(66);
    check(&["--sync", "none", "--exclude", "shop..*"]).exits(0);
    check(&["--sync", "none", "--include", "shop.Cart"]).exits(66);
    check(&["--sync", "monitor"]).exits(2).says("monitors");
    check(&["--include", "shop.(Cart"]).exits(2).says("`shop.(Cart` for `include`");
}

#[test]
fn another_spec_runs_over_the_same_events() {
    let sandbox = sandbox();
    sandbox.write("never.toml", "forbid = 'close'\nevents.close.bind = { x = 'arg0' }");
    sandbox.heddle(&["check", "run.trace", "--spec", "never.toml"]).exits(66).says("shop.Log#7");
    let lacking = sandbox.heddle(&["check", "run.trace", "--spec", "race.toml"]);
    lacking.exits(2).says("cannot supply event `r` of `race`").says("close, write");
}

#[test]
fn a_cut_trace_gets_a_report_without_an_exit_event() {
    let (sandbox, whole) = (sandbox(), recorded());
    sandbox.write("cut.trace", &whole[..whole.len() - 1]);
    let args = ["check", "cut.trace", "--report", "out.json", "--fail-on", "never"];
    sandbox.heddle(&args).exits(2).says("cut.trace was read only up to byte offset");
    let report = json(&sandbox, "out.json");
    let property = &report["properties"][0];
    assert!(report["complete"] == false && property["t_mon"].is_null());
    assert!(property["events"]["write"] == 1 && property["verdict"] == "unknown");
}

#[test]
fn bad_input_is_named() {
    let sandbox = sandbox();
    let mut newer = recorded();
    newer[8] = 9;
    sandbox.write("newer.trace", newer);
    sandbox.write("bad.std", "T0|w(x)|1\nT0 w x\n");
    sandbox.write("trace.json", recorded());
    for (args, cause) in [
        (&["newer.trace"][..], "newer.trace: the trace has format version 9"),
        (&["bad.std", "--spec", "race.toml"], "line 2"),
        (&["race.toml", "--spec", "race.toml"], "not a recorded, STD or RapidBin trace"),
        (&["racy.std"], "give --spec"),
        (&["absent.trace"], "cannot read absent.trace"),
        (&["trace.json", "--report", "trace.json"], "is the trace itself"),
    ] {
        sandbox.heddle(&[&["check"], args].concat()).exits(2).says(cause);
    }
}

#[test]
fn a_trace_can_be_piped_in() {
    let sandbox = sandbox();
    let (reader, mut writer) = std::io::pipe().unwrap();
    writer.write_all(&recorded()).unwrap();
    drop(writer);
    Output::of(sandbox.command(&["check", "-", "--sync", "none"]).stdin(reader)).exits(66);
}

/// `script` lends the command a terminal.
#[cfg(target_os = "linux")]
#[test]
fn only_a_terminal_gets_a_progress_bar() {
    let sandbox = sandbox();
    let Some(script) = crate::tools::find(&["script"]) else { return };
    let mut script = Command::new(script);
    script.args(["-qec", "\"$HEDDLE\" check run.trace", "/dev/null"]).stdin(Stdio::null());
    script.env("HEDDLE", env!("CARGO_BIN_EXE_heddle")).env("TERM", "xterm").env_remove("NO_COLOR");
    Output::of(script.current_dir(sandbox.path(""))).exits(0).prints("% of ");
    assert!(!sandbox.heddle(&["check", "run.trace"]).exits(0).stderr.contains("% of "));
}

#[test]
fn a_real_run_and_its_trace_give_the_same_report() {
    let sandbox = sandbox();
    sandbox.write(
        "Shop.java",
        "public class Shop {
           public static void main(String[] args) throws Exception {
             var cart = new java.util.ArrayList<String>();
             var worker = new Thread(() -> cart.add(\"tea\"));
             worker.start();
             cart.isEmpty();
             worker.join();
           }
         }",
    );
    let folder = sandbox.path("");
    Output::of(Command::new("javac").arg("Shop.java").current_dir(&folder)).exits(0);
    let library = sandbox.heddle(&["agent-path"]).exits(0).stdout;
    let agent = format!("-agentpath:{}=record=shop.trace,report=live.json", library.trim_end());
    Output::of(Command::new("java").args([&agent, "-cp", ".", "Shop"]).current_dir(&folder))
        .exits(0);

    sandbox.heddle(&["check", "shop.trace", "--report", "again.json"]).exits(66);
    assert_eq!(sandbox.read("again.json"), sandbox.read("live.json"));
}
