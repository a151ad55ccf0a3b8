//! The baselines, the bounds and the alerts, against the real agent and the real Prometheus.

#[path = "../../../tests/tools.rs"]
mod tools;

use std::fs;
use std::process::Command;
use std::sync::{Mutex, PoisonError};

#[test]
fn each_baseline_finds_what_it_should() {
    measure(&["verify"]).unwrap();
}

#[test]
fn a_users_program_fails_the_table_only_past_a_bound() {
    let folder = tempfile::tempdir().unwrap();
    let flags = ["-Xlint:all", "-Werror", "tests/Greedy.java", "-d"];
    succeeds(Command::new("javac").args(flags).arg(folder.path()));
    let entry = |name| {
        let java = format!("['-Xmx2g', '-cp', '{{dir}}', 'Greedy', '{name}', '{{rounds}}']");
        format!("[[program]]\nname = '{name}'\njava = {java}\nwarmups = 1\nrounds = 1\n")
    };
    let [programs, chart] = ["programs.toml", "chart.svg"].map(|it| folder.path().join(it));
    fs::write(&programs, entry("modest") + &entry("greedy")).unwrap();
    let files = [("programs", programs), ("chart", chart)];
    let [programs, chart] = files.map(|(flag, file)| format!("--{flag}={}", file.display()));

    let error = measure(&[&programs, &chart, "-cdefault", "--runs=1", "--no-counts"]).unwrap_err();
    let error = error.to_string();
    let breaches: Vec<_> = error.lines().collect();
    assert_eq!(breaches.len(), 2, "{error}");
    assert!(breaches[0].starts_with("greedy default: peak memory is"), "{error}");
    assert!(breaches[1].starts_with("greedy default: full collections"), "{error}");
}

#[test]
fn each_alert_fires_on_its_condition_alone() {
    let Some(promtool) = tools::find(&["promtool"]) else { return };
    succeeds(Command::new(promtool).args(["test", "rules", "tests/alerts.yml"]));
}

fn measure(words: &[&str]) -> anyhow::Result<()> {
    // Two harnesses would build into one folder.
    static TURN: Mutex<()> = Mutex::new(());
    let _turn = TURN.lock().unwrap_or_else(PoisonError::into_inner);
    heddle_bench::run([&["measure"], words, &["--profile=dev", "--timeout=5m"]].concat())
}

fn succeeds(command: &mut Command) {
    let output = command.output().unwrap_or_else(|cause| panic!("{command:?}: {cause}"));
    let said = [output.stdout, output.stderr].concat();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&said));
}
