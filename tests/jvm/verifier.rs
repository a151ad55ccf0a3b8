//! Real code, rewritten with every kind of probe, before the JVM's verifier and its JIT compilers.

use std::collections::BTreeSet;
use std::fs;
use std::time::Duration;

use crate::support::{Java, Jdk, Program, Run, jdks, libraries};

const MODULES: [&str; 5] =
    ["java.base", "java.logging", "java.net.http", "java.sql", "java.naming"];

/// By javac, kotlinc, scalac, and a javac from before Java 5.
const LOCKING: [&str; 5] =
    ["commons-pool2", "kotlin-stdlib", "kotlinx-coroutines-core-jvm", "scala-library", "log4j"];

#[test]
fn every_library_class_passes_the_verifier() {
    for jdk in jdks() {
        let link = || link(jdk).args(libraries::class_path());
        let (plain, run) = (link().without_agent().start(), watch_everything(link()).run());
        assert!(linked_alike(&plain.finish(), &run) >= 20_000, "{run}");
        // With a probe at every instruction, a few methods must outgrow the format.
        let skipped = run.report()["trace"]["skipped"].as_array().unwrap();
        let too_large = |each: &serde_json::Value| each["reason"].to_string().contains("64 KiB");
        assert!((1..100).contains(&skipped.len()) && skipped.iter().all(too_large), "{skipped:#?}");
    }
}

#[test]
fn every_library_class_passes_the_verifier_under_all_checks() {
    let link = || link(&jdks()[0]).args(libraries::class_path());
    let (plain, run) = (link().without_agent().start(), check_everything(link()).run());
    assert!(linked_alike(&plain.finish(), &run) >= 20_000, "{run}");
    let skipped = run.report()["trace"]["skipped"].as_array().unwrap();
    assert!(skipped.iter().all(|it| it["reason"].to_string().contains("64 KiB")), "{skipped:#?}");
}

#[test]
fn rewritten_jdk_classes_pass_the_verifier() {
    for jdk in jdks() {
        let link = || link(jdk).jvm_arg("-Xverify:all").args(MODULES);
        let plain = link().without_agent().start();
        let run = link().option("sync=all").option("include=java.util").run();
        assert!(linked_alike(&plain.finish(), &run) >= 7_000, "{run}");
        assert_eq!(run.report()["trace"]["skipped"], serde_json::json!([]), "{run}");
        assert!(run.report()["trace"]["sync_actions"].as_u64() > Some(0), "{run}");
    }
}

#[test]
fn the_jit_compilers_take_every_locking_method_that_they_took_before() {
    for jdk in jdks() {
        let compile = || {
            let java = program().java(jdk, "Compile").args(LOCKING.map(libraries::jar));
            let interface = "jdk/test/whitebox/WhiteBox.class";
            let copy = java.folder().join(interface);
            fs::create_dir_all(copy.parent().unwrap()).unwrap();
            fs::copy(program().classes(jdk).join(interface), copy).unwrap();
            let flags = "-Xbootclasspath/a:. -XX:+UnlockDiagnosticVMOptions -XX:+WhiteBoxAPI \
                         -Xbatch -XX:Tier4InvocationThreshold=1000000 -XX:Tier4CompileThreshold=1000000 \
                         -XX:-Inline -Xlog:monitormismatch=info::none";
            flags.split_whitespace().fold(java, Java::jvm_arg)
        };
        let (plain, run) = (compile().without_agent().start(), watch_everything(compile()).run());
        assert!(run.property("everything")["events"]["entered"].as_u64() > Some(0), "{run}");
        let (plain, run) = (compilations(&plain.finish()), compilations(&run));
        assert_eq!(run.symmetric_difference(&plain).collect::<Vec<_>>(), [""; 0], "{jdk}");
        assert!(run.iter().filter(|line| line.starts_with("C2 true")).count() > 100, "{run:#?}");
        if jdk.major == jdks()[0].major {
            let run = compilations(&check_everything(compile()).run());
            assert_eq!(run.symmetric_difference(&plain).collect::<Vec<_>>(), [""; 0], "{jdk}");
        }
    }
}

fn program() -> Program {
    Program::folder("verifier").with_libraries()
}

fn link(jdk: &Jdk) -> Java {
    let java = program().java(jdk, "Link").timeout(Duration::from_secs(1200));
    java.jvm_arg("-XX:TieredStopAtLevel=1").jvm_arg("-XX:+UseSerialGC")
}

fn watch_everything(java: Java) -> Java {
    java.spec(program().file("everything.toml")).option("sync=all")
}

fn check_everything(java: Java) -> Java {
    java.spec("concurrency").option("predict=true").option("include=*..*")
}

/// Returns how many classes were linked.
fn linked_alike(plain: &Run, run: &Run) -> usize {
    let known: BTreeSet<_> = plain.succeeded().stdout.lines().collect();
    let new: Vec<_> = run.succeeded().stdout.lines().filter(|line| !known.contains(line)).collect();
    assert_eq!(new, [""; 0]);
    run.stdout.lines().last().unwrap().parse().unwrap()
}

/// Some of Kotlin's inline functions have mismatched monitors of their own.
fn compilations(run: &Run) -> BTreeSet<String> {
    let lines = run.succeeded().stdout.lines();
    let wanted =
        lines.filter(|it| ["C1 ", "C2 ", "Monitor mismatch"].iter().any(|p| it.starts_with(p)));
    wanted.map(|line| line.split(": ").next().unwrap().to_owned()).collect()
}
