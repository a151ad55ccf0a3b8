//! `heddle run` in front of plain JVMs.

use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::sync::LazyLock;
use std::time::{Duration, Instant};

use crate::project::*;
use crate::support::{Output, Sandbox};

pub static CLASSES: LazyLock<String> = LazyLock::new(|| {
    let classes = Path::new(env!("CARGO_TARGET_TMPDIR")).join("gate");
    let source = in_checkout("tests/gate/fixtures/Errand.java");
    Output::of(Command::new("javac").arg("-d").arg(&classes).arg(source)).exits(0);
    classes.into_os_string().into_string().unwrap()
});

fn errand(sandbox: &Sandbox, flags: &[&str], steps: &[&str]) -> Command {
    sandbox.command(&[&["run"], flags, &["--", "java", "-cp", &CLASSES, "Errand"], steps].concat())
}

fn run(sandbox: &Sandbox, flags: &[&str], steps: &[&str]) -> Output {
    Output::of(&mut errand(sandbox, flags, steps))
}

fn with_spec(name: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write(name, std::fs::read(in_checkout("tests/gate/fixtures/items.toml")).unwrap());
    sandbox
}

/// Starts an errand that races and then waits for its input to close. Gives the JVM's id too.
fn start_waiting(sandbox: &Sandbox, flags: &[&str]) -> (Child, String) {
    let mut command = errand(sandbox, flags, &["racy", "wait"]);
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null());
    let mut heddle = command.spawn().unwrap();
    let mut lines = BufReader::new(heddle.stdout.take().unwrap()).lines().map(Result::unwrap);
    let pid = lines.find(|line| line.parse::<u32>().is_ok()).unwrap();
    (heddle, pid)
}

fn kill(signal: &str, pid: &str) {
    Output::of(Command::new("sh").args(["-c", r#"kill -s "$0" "$1""#, signal, pid])).exits(0);
}

#[test]
fn the_programs_failure_comes_before_the_gates() {
    let sandbox = Sandbox::new();
    assert_eq!(run(&sandbox, &[], &["safe"]).exits(0).stdout, "");
    run(&sandbox, &[], &["racy", "exit", "0"]).exits(66).says("Errand.java");
    run(&sandbox, &[], &["racy", "exit", "3"]).exits(3).says("Errand.java");
    run(&sandbox, &["--fail-on=never"], &["racy"]).exits(0).says("Errand.java");
}

#[test]
fn odd_relative_paths_reach_a_grandchild_in_another_folder() {
    let folder = "a, b='c' \"d\" 100%2C";
    let [spec, out] = ["items.toml", "out.json"].map(|name| format!("{folder}/{name}"));
    let sandbox = with_spec(&spec);
    let mut command = errand(&sandbox, &["--spec", &spec, "--report", &out], &["fork", "racy"]);
    command.env("TMPDIR", sandbox.path(folder)).env("XDG_CACHE_HOME", sandbox.path("'a' \"b\""));
    Output::of(&mut command).exits(66);
    let report = report(&sandbox, &out);
    assert_eq!((&report["runs"], &report["properties"][0]["name"]), (&2.into(), &"items".into()));
    assert_eq!(files(&sandbox, folder, "heddle-run", ""), [""; 0]);
}

#[test]
fn the_users_tool_options_are_kept_and_an_agent_among_them_is_honoured() {
    let sandbox = with_spec("items.toml");
    let agent = agent_path(&sandbox);
    let options =
        format!("-Ddrink='green tea' '-agentpath:{agent}=spec=items.toml,report=own.json'");
    let mut command = errand(&sandbox, &["--report=run.json"], &["print", "drink", "racy"]);
    Output::of(command.env("JAVA_TOOL_OPTIONS", options)).exits(66).prints("green tea\n");
    for name in ["own.json", "run.json"] {
        let report = report(&sandbox, name);
        let checks =
            |wanted| report["properties"].as_array().unwrap().iter().any(|it| it["name"] == wanted);
        assert!(checks("items") && checks("shared-collection"), "{report:#}");
    }
}

#[test]
fn a_lone_jvms_trace_has_the_given_name_and_several_have_one_each() {
    let sandbox = with_spec("items.toml");
    let flags = ["--spec=items.toml", "--record=run.trace"];
    run(&sandbox, &flags, &["racy"]).exits(66);
    assert_eq!(files(&sandbox, ".", "run", ""), ["./run.trace"]);
    sandbox.heddle(&["check", "run.trace", flags[0]]).exits(66);

    run(&sandbox, &flags, &["safe", "fork", "racy"]).exits(66).says("run-PID.trace");
    let check = |trace: &String| sandbox.heddle(&["check", trace, flags[0]]).code.unwrap();
    let mut codes: Vec<_> = files(&sandbox, ".", "run", "").iter().map(check).collect();
    codes.sort();
    assert_eq!(codes, [0, 66]);
}

#[test]
fn sigterm_reaches_the_jvm_and_its_findings_are_still_reported() {
    let sandbox = Sandbox::new();
    let (mut heddle, _) = start_waiting(&sandbox, &["--report=out.json"]);
    let _input = heddle.stdin.take();
    kill("TERM", &heddle.id().to_string());
    assert_eq!(heddle.wait().unwrap().code(), Some(143));
    let report = report(&sandbox, "out.json");
    assert_eq!((&report["complete"], warnings(&report).len()), (&true.into(), 1));
}

#[test]
fn a_killed_jvm_leaves_its_interim_findings_in_an_incomplete_report() {
    let sandbox = Sandbox::new();
    let (mut heddle, jvm) = start_waiting(&sandbox, &["--report=out.json", "--interval=50ms"]);
    let _input = heddle.stdin.take();
    let deadline = Instant::now() + Duration::from_secs(60);
    while !sandbox.path("out.json").exists() || warnings(&report(&sandbox, "out.json")).is_empty() {
        assert!(Instant::now() < deadline, "no interim report");
        std::thread::sleep(Duration::from_millis(20));
    }
    kill("KILL", &jvm);
    assert_eq!(heddle.wait().unwrap().code(), Some(137));
    let report = report(&sandbox, "out.json");
    assert_eq!((&report["complete"], warnings(&report).len()), (&false.into(), 1));
}

fn run_script(script: &str) -> Output {
    Output::of(
        Sandbox::new().command(&["run", "--", "sh", "-c", script]).env("CLASSPATH", &*CLASSES),
    )
}

#[test]
fn a_missing_report_fails_a_command_that_succeeds() {
    run_script("mkfifo in out; java Errand wait <>in >out & grep -qx $! out; kill -9 $!; wait")
        .exits(66)
        .says("(Errand) left no report");
}

#[test]
fn a_jvm_that_is_still_stopping_is_waited_for() {
    run_script("mkfifo in out; java Errand racy wait <>in >out & grep -qx $! out; kill $!")
        .exits(66)
        .says("Errand.java");
}

#[test]
fn asking_java_for_its_version_checks_nothing() {
    run_script("java -version").exits(2).says("no JVM was watched");
}

#[test]
fn a_full_pipe_for_standard_error_holds_up_neither_the_jvm_nor_the_run() {
    let sandbox = Sandbox::new();
    let agent = format!("-agentpath:{}=fail-on=warning", agent_path(&sandbox));
    let steps = ["flood", "racy"];
    let alone =
        program(&sandbox, &[&["java", &agent, "-cp", &CLASSES, "Errand"], &steps[..]].concat());
    for mut command in [alone, errand(&sandbox, &["--report=out.json"], &steps)] {
        let mut child = command.stderr(Stdio::piped()).spawn().unwrap();
        let deadline = Instant::now() + Duration::from_secs(60);
        while child.try_wait().unwrap().is_none() && Instant::now() < deadline {
            std::thread::sleep(Duration::from_millis(20));
        }
        child.kill().unwrap();
        assert_eq!(child.wait().unwrap().code(), Some(66), "{command:?}");
    }
    assert_eq!(warnings(&report(&sandbox, "out.json")).len(), 1);
}

#[test]
fn the_program_sees_its_own_library_path() {
    let (sandbox, steps) = (Sandbox::new(), ["print", "sun.boot.library.path"]);
    let mut plain = program(&sandbox, &[&["java", "-cp", &CLASSES, "Errand"], &steps[..]].concat());
    assert_eq!(run(&sandbox, &[], &steps).exits(0).stdout, Output::of(&mut plain).stdout);
}
