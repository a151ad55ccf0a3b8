//! The JVMs that `heddle run` cannot watch. They run, and the report names them.

use std::fs::{self, Permissions};
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::PathBuf;
use std::process::Command;

use crate::java::CLASSES;
use crate::project::*;
use crate::support::{Output, Sandbox};
use crate::tools;

/// Runs a watched errand, and then `command`, which has to print `ran`.
#[track_caller]
fn assert_runs_unwatched(sandbox: &Sandbox, command: &[&str], cause: &str) {
    let script = r#"java -cp "$0" Errand safe && "$@""#;
    let run = ["run", "--report=out.json", "--", "sh", "-c", script, &CLASSES];
    let mut run = sandbox.command(&[&run, command].concat());
    let output = Output::of(run.env("TMPDIR", sandbox.path(""))).exits(66).prints("ran");
    assert_eq!(output.stderr.matches("heddle: JVM ").count(), 1, "{}", output.stderr);
    let report = report(sandbox, "out.json");
    let reasons = report["incomplete_reasons"].as_array().unwrap();
    let names_it = |reason: &str| reason.contains("was not watched") && reason.contains(cause);
    assert!(reasons.len() == 1 && names_it(reasons[0].as_str().unwrap()), "{reasons:?}");
}

fn old_java() -> Option<String> {
    let home = std::env::var_os("HEDDLE_TEST_OLD_JDK").map(PathBuf::from);
    if home.is_none() {
        tools::skip("a JDK from 11 to 16 in HEDDLE_TEST_OLD_JDK");
    }
    Some(home?.join("bin/java").display().to_string())
}

const HELLO: &str =
    r#"class Hello { public static void main(String[] a) { System.out.println("ran"); } }"#;

#[test]
fn an_old_jdk() {
    let (Some(java), sandbox) = (old_java(), Sandbox::new()) else { return };
    sandbox.write("Hello.java", HELLO);
    assert_runs_unwatched(&sandbox, &[&java, "Hello.java"], "Heddle needs 17");

    let alone = |options: &str| {
        let agent = format!("-agentpath:{}={options}", agent_path(&sandbox));
        Output::of(&mut program(&sandbox, &[&java, &agent, "Hello.java"]))
    };
    alone("report=own.json").exits(0).prints("ran").says("Heddle needs 17");
    assert_eq!(report(&sandbox, "own.json")["complete"], false);
    alone("fail-on=warning").exits(66).prints("ran");
    assert_eq!(alone("repotr=own.json").exits(2).stdout, "");
}

#[test]
fn another_user() {
    let sandbox = Sandbox::new();
    if sandbox.path("").metadata().unwrap().uid() != 0 {
        return tools::skip("to run as root");
    }
    let Some(setpriv) = tools::find(&["setpriv"]) else { return };
    let open = tempfile::tempdir().unwrap();
    let source = open.path().join("Hello.java");
    fs::write(&source, HELLO).unwrap();
    for (path, mode) in [(open.path(), 0o755), (&source, 0o644), (&sandbox.path(""), 0o700)] {
        fs::set_permissions(path, Permissions::from_mode(mode)).unwrap();
    }
    let [setpriv, source] = [setpriv, source].map(|it| it.display().to_string());
    let command = [&setpriv, "--reuid=65534", "--regid=65534", "--clear-groups", "java", &source];
    assert_runs_unwatched(&sandbox, &command, "another user");
}

#[test]
fn a_jvm_that_writes_a_class_archive() {
    let sandbox = Sandbox::new();
    let mut jar = Command::new("jar");
    Output::of(jar.arg("cf").arg(sandbox.path("a.jar")).args(["-C", &CLASSES, "."])).exits(0);
    let flags = ["java", "-XX:ArchiveClassesAtExit=a.jsa", "-Dit=it ran", "-cp", "a.jar"];
    let command = [&flags[..], &["Errand", "print", "it"]].concat();
    assert_runs_unwatched(
        &sandbox,
        &command,
        "(Errand) was not watched: it writes a class archive",
    );
    assert!(sandbox.path("a.jsa").is_file());
}

#[test]
fn an_include_that_matches_no_class_is_a_bad_call() {
    let sandbox = Sandbox::new();
    sandbox.write("Hello.java", format!("package shop.cart; {HELLO}"));
    Output::of(&mut program(&sandbox, &["javac", "-d", ".", "Hello.java"])).exits(0);
    let run = |flags: &[&str]| {
        sandbox.heddle(&[&["run"], flags, &["--", "java", "shop.cart.Hello"]].concat())
    };
    run(&["--include=shop.crat"]).exits(2).says("did you mean `shop.cart`?");
    run(&["--include=shpo..*"]).exits(2).says("did you mean `shop`?");
    run(&["--include=shpo", "--fail-on=never"]).exits(0).says("did you mean `shop`?");
    run(&["--include=shop", "--include=stock"]).exits(0).says("`stock` matched no class");
    assert!(!run(&["--include=shop"]).exits(0).stderr.contains("matched"));
}
