//! The baselines and the alerts, against the real agent and the real Prometheus.

use std::process::Command;

#[test]
fn each_baseline_finds_what_it_should() {
    heddle_bench::run(["measure", "verify", "--profile=dev", "--timeout=5m"]).unwrap();
}

#[test]
fn each_alert_fires_on_its_condition_alone() {
    succeeds(Command::new("promtool").args(["test", "rules", "tests/alerts.yml"]));
}

fn succeeds(command: &mut Command) {
    let output = command.output().unwrap_or_else(|cause| panic!("{command:?}: {cause}"));
    let said = [output.stdout, output.stderr].concat();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&said));
}
