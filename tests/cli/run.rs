//! What `heddle run` does with any command. `tests/gate` has it in front of JVMs.

use std::io::{BufRead, BufReader, Write};
use std::process::{Command, Stdio};

use crate::support::{Output, Sandbox};

#[test]
fn a_bad_call_is_refused_before_the_command_starts() {
    let sandbox = Sandbox::new();
    sandbox.write("broken.toml", "\nforbid = ");
    for (flag, cause) in [
        ("--spec=missing.toml", "missing.toml"),
        ("--spec=broken.toml", "broken.toml:2"),
        ("--spec=/dev/null", "regular file"),
        ("--suppress=missing.toml", "cannot read missing.toml"),
        ("--suppress=broken.toml", "broken.toml:2"),
        ("--report=missing/out.json", "cannot write missing/out.json"),
        ("--report=out.pdf", ".sarif"),
        ("--record=missing/run.trace", "missing/run.trace"),
        ("--record=.", "it is a folder"),
        ("--include=a.(", "for `include`"),
        ("--fields=a.(", "for `fields`"),
        ("--sync=lock", "did you mean `locks`?"),
        ("--memory=1k", "the least"),
        ("--reprot=out.json", "--report"),
    ] {
        sandbox.heddle(&["run", flag, "--", "touch", "started"]).exits(2).says(cause);
        assert!(!sandbox.path("started").exists(), "{flag}");
    }
    sandbox.heddle(&["run", "--", "./missing"]).exits(2).says("cannot run `./missing`");
}

#[test]
fn a_run_with_no_jvm_fails_whatever_the_gate_and_replaces_an_old_report() {
    let sandbox = Sandbox::new();
    sandbox.write("target/out.json", "old");
    let run = ["run", "--fail-on=never", "--report=target/out.json", "--", "rm", "-r", "target"];
    sandbox.heddle(&run).exits(2).says("no JVM was watched");
    let report: serde_json::Value = serde_json::from_str(&sandbox.read("target/out.json")).unwrap();
    assert_eq!(report["complete"], false);
}

#[test]
fn streams_arguments_and_exit_codes_pass_through() {
    let sandbox = Sandbox::new();
    let (input, mut writer) = std::io::pipe().unwrap();
    writer.write_all(b"in\n").unwrap();
    drop(writer);
    let script = r#"cat; printf '%s|' "$@"; echo err >&2; exit 7"#;
    let mut run = sandbox.command(&["run", "sh", "-c", script, "sh", "a b", "--spec", ""]);
    let output = Output::of(run.stdin(input)).exits(7).says("err\n");
    assert_eq!(output.stdout, "in\na b|--spec||");
    sandbox.heddle(&["run", "--", "sh", "-c", "kill -9 $$"]).exits(137);
}

#[test]
fn signals_are_passed_on() {
    let sandbox = Sandbox::new();
    for signal in ["TERM", "USR1"] {
        let script = format!("trap 'exit 9' {signal}; echo ready; read line");
        let mut run = sandbox.command(&["run", "--", "sh", "-c", &script]);
        run.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null());
        let mut heddle = run.spawn().unwrap();
        let _input = heddle.stdin.take();
        BufReader::new(heddle.stdout.take().unwrap()).read_line(&mut String::new()).unwrap();
        let kill = format!("kill -s {signal} {}", heddle.id());
        Output::of(Command::new("sh").args(["-c", &kill])).exits(0);
        assert_eq!(heddle.wait().unwrap().code(), Some(9), "{signal}");
    }
}
