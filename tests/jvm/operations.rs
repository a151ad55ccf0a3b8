//! The agent as an operator meets it: its start, its end, its limits and its metrics.

use std::io::{Read, Write};
use std::net::TcpStream;
use std::path::Path;
use std::process::Command;
use std::time::{Duration, Instant};
use std::{fs, thread};

use serde_json::{Value, json};

use crate::support::{Java, Jdk, Program, Run, agent_library, configurations, heddle, jdks};

const CHECK: &str = "shared-collection";

fn ending(jdk: &Jdk, args: [&str; 2]) -> Java {
    Program::folder("operations").java(jdk, "Ending").args(args)
}

fn load(jdk: &Jdk, kind: &str, size: u64) -> Java {
    Program::folder("operations").java(jdk, "Load").args([kind, &size.to_string()])
}

fn changes(run: &Run) -> u64 {
    run.property(CHECK)["events"]["change"].as_u64().unwrap()
}

fn eventually<T>(mut attempt: impl FnMut() -> Option<T>) -> T {
    let deadline = Instant::now() + Duration::from_secs(60);
    loop {
        match attempt() {
            Some(result) => return result,
            None => assert!(Instant::now() < deadline, "the condition never held"),
        }
        thread::sleep(Duration::from_millis(20));
    }
}

fn read_report(path: &Path) -> Option<Value> {
    fs::read(path).ok().map(|bytes| serde_json::from_slice(&bytes).expect("a whole report"))
}

#[test]
fn bad_input_stops_the_jvm_before_main_and_names_the_cause() {
    let typo = "dependent = [[\"a\", \"a\"]]\n[events.a]\ncal = \"A.b()\"\n";
    let java = || ending(&jdks()[0], ["calm", "return"]);
    for (java, expected) in [
        (java().option("repotr=x.json"), &["repotr", "`report`"][..]),
        (java().spec("absent.toml"), &["absent.toml"]),
        (java().spec("has-nxt"), &["has-next"]),
        (java().spec_text("typo", typo), &["typo.toml:3", "`call`"]),
        (java().option("report=no/such/folder/r.json"), &["no/such/folder"]),
        (java().option("record=no/such/folder/t"), &["record=no/such/folder/t"]),
        (java().option("suppress=absent.toml"), &["absent.toml"]),
        (java().option("include=a..(b"), &["a..(b"]),
    ] {
        let run = java.run();
        assert!(run.code == 2 && run.stdout.is_empty(), "{run}");
        assert!(expected.iter().all(|text| run.stderr.contains(text)), "{expected:?}\n{run}");
    }
}

#[test]
fn the_report_is_written_however_the_program_ends() {
    for (jdk, mode) in configurations() {
        for (end, code, hooked) in [("return", 0, 1), ("throw", 1, 1), ("3", 3, 1), ("halt", 0, 0)]
        {
            let run = ending(jdk, ["race", end]).mode(mode).run();
            assert_eq!((run.code, changes(&run)), (code, 2 + hooked), "{run}");
            assert_eq!(run.warnings(CHECK).len(), 1, "{run}");
        }
    }
}

#[test]
fn a_finding_shows_while_the_program_runs_and_sigterm_leaves_a_report() {
    for jdk in jdks() {
        let mut running = ending(jdk, ["race", "wait"]).start();
        running.wait_for_stderr("warning[shared-collection]");
        running.signal("TERM");
        let report = running.folder().join("report.json");
        eventually(|| read_report(&report));
        let run = running.finish();
        assert_eq!((run.code, changes(&run)), (143, 3), "{run}");
    }
}

#[test]
fn busy_daemons_neither_delay_nor_spoil_the_report() {
    for (jdk, mode) in configurations() {
        let run = ending(jdk, ["calm", "daemons"]).mode(mode).run();
        assert_eq!(run.succeeded().report()["complete"], true, "{run}");
        assert!(run.warnings(CHECK).is_empty(), "{run}");
    }
}

#[test]
fn the_gate_changes_only_an_exit_code_of_zero() {
    for jdk in jdks() {
        for (gate, args, code) in [
            ("warning", ["race", "return"], 66),
            ("warning", ["race", "0"], 66),
            ("warning", ["race", "5"], 5),
            ("warning", ["race", "throw"], 1),
            ("warning", ["calm", "return"], 0),
            ("violation", ["race", "return"], 0),
        ] {
            let run = ending(jdk, args).option(format!("fail-on={gate}")).run();
            assert_eq!(run.code, code, "{run}");
        }
    }
}

#[test]
fn without_a_report_the_summary_goes_to_standard_error() {
    let idle = "dependent = [[\"a\", \"a\"]]\n[events.a]\ncall = \"no.Such.method()\"\n";
    let java = ending(&jdks()[0], ["race", "return"]).without_report();
    let run = java.spec(CHECK).spec_text("idle", idle).run();
    assert_eq!(run.succeeded().stdout, "ready\n");
    for text in ["Ending.java:", "java.util.ArrayList#", "What to do", "never"] {
        assert!(run.stderr.contains(text), "{text}\n{run}");
    }
}

#[test]
fn kill_9_leaves_the_last_periodic_report_and_a_trace_to_check() {
    let java = ending(&jdks()[0], ["race", "wait"]).option("interval=20ms").option("record=t");
    let running = java.start();
    let (report, trace) = (running.folder().join("report.json"), running.folder().join("t"));
    let warned = |report: &Value| report.to_string().contains("\"unordered_events\":1");
    let checked = || String::from_utf8(heddle().arg("check").arg(&trace).output().unwrap().stderr);
    eventually(|| read_report(&report).filter(warned));
    eventually(|| checked().ok().filter(|summary| summary.contains("warning[shared-collection]")));
    running.signal("KILL");
    let run = running.finish();
    assert_eq!(run.warnings(CHECK).len(), 1, "{run}");
}

#[test]
fn a_recorded_run_checks_to_the_same_report() {
    for (jdk, mode) in configurations() {
        let run = ending(jdk, ["race", "return"]).mode(mode).option("record=t").run();
        let mut check = heddle();
        check.current_dir(run.folder()).args(["check", "t", "--report", "again.json"]);
        assert_eq!(check.output().unwrap().status.code(), Some(66));
        assert_eq!(read_report(&run.folder().join("again.json")).as_ref(), Some(run.report()));
    }
}

#[test]
fn a_full_disk_is_one_message_and_an_incomplete_report() {
    let run = load(&jdks()[0], "events", 100_000).option("record=/dev/full").run();
    assert_eq!(run.succeeded().stdout, "done\n");
    assert_eq!(run.stderr.matches("No space left").count(), 1, "{run}");
    assert_eq!((&run.report()["complete"], changes(&run)), (&false.into(), 100_000), "{run}");
}

#[test]
fn blocking_at_the_smallest_cap_loses_nothing() {
    for jdk in jdks() {
        for (kind, size, events) in [
            ("events", 1_000_000, 1_000_000),
            ("garbage", 300_000, 600_000),
            ("crowd", 400_000, 400_000),
            ("threads", 3000, 3000),
        ] {
            let run = load(jdk, kind, size).option("memory=8m").jvm_arg("-Xmx64m").run();
            assert_eq!(run.succeeded().report()["complete"], true, "{run}");
            assert_eq!((changes(&run), run.warnings(CHECK).len()), (events, 0), "{run}");
        }
    }
}

#[test]
fn dropping_never_waits_for_the_analysis_and_causes_no_warning() {
    // Recording to a pipe that nobody reads holds the analysis still.
    let java = load(&jdks()[0], "events", 2_000_000).arg("then wait").option("record=pipe");
    let pipe = java.folder().join("pipe");
    assert!(Command::new("mkfifo").arg(&pipe).status().unwrap().success());
    let mut running = java.option("memory=8m").option("overflow=drop").start();
    let mut trace = fs::File::open(pipe).unwrap();
    running.wait_for_stdout("done");
    running.send_line("");
    std::io::copy(&mut trace, &mut std::io::sink()).unwrap();
    let run = running.finish();
    assert!(run.succeeded().report()["trace"]["dropped"].as_u64() > Some(0), "{run}");
    assert_eq!(run.report()["complete"], false);
    assert!(run.warnings(CHECK).is_empty() && run.property(CHECK)["t_mon"].is_null(), "{run}");
}

#[test]
fn more_fat_objects_than_the_cap_allows_is_an_incomplete_report() {
    let run = load(&jdks()[0], "live", 300_000).option("memory=8m").option("record=t").run();
    assert_eq!(run.succeeded().stdout, "done\n");
    assert_eq!(run.report()["complete"], false);
    assert!(run.stderr.contains("memory="), "{run}");
}

#[test]
fn metrics_are_served_on_loopback() {
    let mut running = ending(&jdks()[0], ["race", "wait"]).option("metrics=0").start();
    let line = running.wait_for_stderr("metrics at http://127.0.0.1:");
    let address = line.split('/').nth(2).unwrap();
    let get = |path: &str| {
        let (mut connection, mut response) = (TcpStream::connect(address).unwrap(), String::new());
        write!(connection, "GET {path} HTTP/1.1\r\nHost: {address}\r\n\r\n").unwrap();
        connection.read_to_string(&mut response).unwrap();
        response
    };
    let finding = "\nheddle_findings{property=\"shared-collection\"} 1\n";
    let metrics = eventually(|| Some(get("/metrics")).filter(|text| text.contains(finding)));
    for sample in [
        "\nheddle_events_total{property=\"shared-collection\",event=\"change\"} 2\n",
        "\nheddle_dropped_total 0\n",
        "\nheddle_complete 1\n",
        "\nheddle_lag_seconds ",
        "\nheddle_memory_bytes ",
    ] {
        assert!(metrics.contains(sample), "{sample}\n{metrics}");
    }
    assert!(get("/other").starts_with("HTTP/1.1 404"));
    running.finish().succeeded();
}

#[test]
fn a_jvm_that_inherits_a_services_options_runs_beside_it() {
    let jdk = &jdks()[0];
    let mut service = ending(jdk, ["race", "wait"]).option("metrics=0").option("record=t").start();
    let line = service.wait_for_stderr("metrics at http://127.0.0.1:");
    let port = line.rsplit(':').next().unwrap().trim_end_matches("/metrics").to_owned();

    let child = ending(jdk, ["race", "return"]).option(format!("metrics={port}")).run();
    assert!(child.succeeded().report()["notes"][0].as_str().unwrap().contains("in use"), "{child}");
    assert_eq!(child.warnings(CHECK).len(), 1);

    let trace = format!("record={}", service.folder().join("t").display());
    let rival = ending(jdk, ["calm", "return"]).option(trace).run();
    assert!(rival.succeeded().stderr.contains("another JVM is recording"), "{rival}");

    let report = service.folder().join("jcmd.json");
    let agent = agent_library();
    let options =
        format!("-agentpath:{}=metrics={port},report={}", agent.display(), report.display());
    let mut jcmd = Command::new(jdk.tool("jcmd"));
    jcmd.arg(service.pid().to_string()).arg("VM.version").env("JAVA_TOOL_OPTIONS", options);
    let output = jcmd.output().unwrap();
    assert!(output.status.success() && !report.exists(), "{output:?}");
    assert_eq!(
        String::from_utf8_lossy(&output.stderr).matches("heddle: ").count(),
        1,
        "{output:?}"
    );
}

#[test]
fn an_include_that_matches_nothing_is_noted() {
    let run = ending(&jdks()[0], ["race", "return"])
        .option("include=Ending")
        .option("include=shpo")
        .run();
    assert_eq!(run.succeeded().report()["notes"], json!(["include=shpo has matched no class"]));
}
