use std::process::Command;

use crate::project::*;
use crate::support::{Output, Sandbox};

const GRADLE: &[&str] = &["gradle", "--offline", "--continue", "test"];
const FAULT: &str = "-Pfault=true";

#[test]
fn a_run_reaches_the_workers_of_a_daemon_and_leaves_nothing_in_it() {
    let Some(build) = Build::new() else { return };
    build.gradle(&[]).exits(0);

    // The tests are up to date, and the daemon is older than the run.
    build.heddle(&["run", "--report=green.json"], &[]).exits(0);
    assert_eq!(report(&build.shop, "green.json")["runs"], 3);
    build.heddle(&["run", "--report=red.json"], &[FAULT]).exits(66).prints("BUILD SUCCESSFUL");
    assert_blames(&report(&build.shop, "red.json"), &[JUNIT_4, TESTNG]);
    build.heddle(&["baseline"], &[FAULT]).exits(0);
    build.heddle(&["run", "--suppress", BASELINE, "--report=ok.json"], &[FAULT]).exits(0);
    assert_accepted(&report(&build.shop, "ok.json"), 2);

    let script = "gradle --offline :orders:cleanTest :orders:test -Pfault=true";
    build
        .output(build.shop.command(&["run", "--report=sh.json", "--", "sh", "-c", script]))
        .exits(66);
    assert_eq!(report(&build.shop, "sh.json")["runs"], 1);
    assert_blames(&report(&build.shop, "sh.json"), &[TESTNG]);

    let later = build.gradle(&["--info"]).exits(0).prints("Gradle Test Executor");
    assert!(!later.stdout.contains("libheddle") && !later.stderr.contains("libheddle"));
    assert!(!later.stdout.contains("Starting a Gradle Daemon"), "{}", later.stdout);
}

#[test]
fn the_script_gates_every_test_task() {
    let Some(build) = Build::new() else { return };
    let shop = &build.shop;
    let [cart, orders] =
        ["cart", "orders"].map(|name| format!("{name}/build/reports/heddle/test/heddle.json"));
    shop.write("heddle.gradle", std::fs::read(in_checkout("gradle/heddle.gradle")).unwrap());
    shop.write("gradle.properties", format!("heddle.executable={}", env!("CARGO_BIN_EXE_heddle")));

    build.gradle(&["--init-script=heddle.gradle"]).exits(0);
    assert_eq!(report(shop, &cart)["runs"], 2);

    shop.write("build.gradle", shop.read("build.gradle") + "apply from: 'heddle.gradle'\n");
    build.gradle(&[FAULT]).exits(1).prints("Cart.java").says("Heddle's gate failed");
    assert_blames(&report(shop, &cart), &[JUNIT_4]);
    assert_blames(&report(shop, &orders), &[TESTNG]);

    shop.heddle(&["baseline", &cart, &orders]).exits(0);
    let accepted = [FAULT, &format!("-Pheddle.suppress={BASELINE}")];
    build.gradle(&accepted).exits(0);

    // Nothing but the baseline changes, which must be enough to run the gate again.
    shop.write(BASELINE, "");
    build.gradle(&accepted).exits(1).says("Heddle's gate failed");
}

/// The project, with a Gradle home and so a daemon of its own.
struct Build {
    shop: Sandbox,
}

impl Build {
    fn new() -> Option<Build> {
        crate::tools::find(&["gradle"]).map(|_| Build { shop: shop() })
    }

    fn gradle(&self, more: &[&str]) -> Output {
        self.output(program(&self.shop, &[GRADLE, more].concat()))
    }

    fn heddle(&self, heddle: &[&str], more: &[&str]) -> Output {
        self.output(self.shop.command(&[heddle, &["--"], GRADLE, more].concat()))
    }

    fn output(&self, mut command: Command) -> Output {
        Output::of(
            command.env("GRADLE_USER_HOME", self.shop.path(".home")).env_remove("GRADLE_OPTS"),
        )
    }
}

impl Drop for Build {
    fn drop(&mut self) {
        self.output(program(&self.shop, &["gradle", "--stop"]));
    }
}
