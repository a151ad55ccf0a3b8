//! A program prints the same with the agent as without it, and is watched all the while.
//!
//! A case prints `watched N` for its N events, which only synchronization that the agent must see
//! puts in order.

use std::collections::BTreeSet;
use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::{Value, json};

use crate::support::{Java, Jdk, Mode, Program, Run, agent_library, jdks, libraries};

#[test]
fn a_program_sees_no_difference_under_any_probe_or_jvm_flag() {
    for jdk in jdks() {
        let java = || cases().java(jdk, "Main").jvm_arg("--enable-preview");
        let plain = java().without_agent().run();
        assert_eq!(plain.stdout.matches("collected: true").count(), 2, "{plain}");
        let everything = Program::folder("verifier").file("everything.toml");
        check(&plain, &watch(java()).spec(everything).option("sync=all").run());

        let compact = if jdk.major >= 25 { "-XX:+UseCompactObjectHeaders" } else { "" };
        let parallel = format!("-XX:+UseParallelGC -Xshare:off {compact}");
        for flags in
            ["-XX:+UseG1GC -Xcheck:jni", "-XX:+UseZGC", "-XX:+UseSerialGC -Xint", &parallel]
        {
            let java = flags.split_whitespace().fold(java(), Java::jvm_arg);
            check(&plain, &watch(java).spec("thread-safety").run());
        }
    }
}

#[test]
fn libraries_that_walk_fields_find_no_added_one() {
    let program = with_subject("walkers").with_libraries();
    let mockito = joined("-javaagent:", libraries::jar("mockito-core"));
    let opens = ["lang", "util", "util.concurrent.atomic"]
        .map(|it| format!("--add-opens=java.base/java.{it}=ALL-UNNAMED"));
    for jdk in jdks() {
        let java = || {
            let java = opens.iter().fold(program.java(jdk, "Walkers"), Java::jvm_arg);
            java.jvm_arg("-XX:TieredStopAtLevel=1").jvm_arg(&mockito)
        };
        let [plain, early, late] =
            [java().without_agent(), watch(java()), watch(java()).jvm_arg("-Xshare:on")]
                .map(Java::run);
        check(&plain, &early);
        check(&plain, &late);
    }
}

#[test]
fn what_cannot_take_its_probes_runs_as_it_is_and_is_listed() {
    let bodies = "dependent = [['made', 'made']]\n[events.made]\nexecution = 'subject.Subject.new(..)'\n\
                  when = 'finally'\nbind = { it = 'thread' }";
    for jdk in jdks() {
        let java = || cases().java(jdk, "Limits");
        let run = watch(java()).spec_text("bodies", bodies).run();
        check_output(&java().without_agent().run(), &run);
        let skipped = run.report()["trace"]["skipped"].as_array().unwrap();
        let mut skipped: Vec<_> = skipped.iter().map(summary).collect();
        skipped.sort();
        let expected = [
            ("Full", "its constant pool has no room for probes", true),
            ("subject.Subject.<init>", "it calls one of several other constructors", false),
            ("subject.Subject.large", "its probes would take it past 64 KiB", true),
        ];
        assert_eq!(skipped, expected);
        assert_eq!(run.report()["complete"], false);
    }
}

#[test]
fn a_full_stack_or_heap_leaves_no_lock_held_and_no_false_warning() {
    let program = with_subject("exhaustion");
    for jdk in jdks() {
        let java =
            || program.java(jdk, "Exhaustion").jvm_arg("-Xmx24m").jvm_arg("-XX:+UseSerialGC");
        let plain = java().without_agent().run();
        let atomic =
            "atomic = true\ndependent = [['it', 'it']]\n[events.it]\ncall = 'Exhaustion.work(..)'";
        let variants = [
            java(),
            java().jvm_arg("-Xint").mode(Mode::Sync),
            java().option("atomic-access=true"),
            java().spec_text("atomic", atomic),
        ];
        // They spend most of their time waiting for actions that were cut short.
        for running in variants.map(|java| watch(java).start()) {
            let mut run = running.finish();
            run.stderr =
                run.stderr.lines().filter(|line| !line.contains("middle of a probe")).collect();
            check_output(&plain, &run);
            assert_eq!(run.report()["complete"], false, "{run}");
        }
    }
}

#[test]
fn a_named_module_is_watched() {
    for jdk in jdks() {
        let modules = with_subject("modular").classes(jdk);
        compare(|| Java::new(jdk).arg("-p").arg(&modules).args(["-m", "modular/subject.Small"]));
    }
}

#[test]
fn a_security_manager_is_not_provoked() {
    for jdk in jdks().iter().filter(|jdk| jdk.major < 24) {
        compare(|| small(jdk).jvm_arg("-Djava.security.manager"));
    }
}

#[test]
fn classes_and_lambdas_from_an_archive_are_watched() {
    for jdk in jdks() {
        let folder = tempfile::tempdir().unwrap();
        let (jar, archive) = (agent_jar(jdk, folder.path()), folder.path().join("app.jsa"));
        let java = |flag| Java::new(jdk).jvm_arg(joined(flag, &archive)).arg("-cp").arg(&jar);
        let mut kinds = vec![("-XX:ArchiveClassesAtExit=", "-XX:SharedArchiveFile=")];
        kinds.extend((jdk.major >= 25).then_some(("-XX:AOTCacheOutput=", "-XX:AOTCache=")));
        for (write, read) in kinds {
            for main in ["subject.Small", "subject.ByReference"] {
                java(write).arg(main).without_agent().run().succeeded();
                let insist = if read.contains("AOT") { "-Xlog:disable" } else { "-Xshare:on" };
                compare(|| java(read).jvm_arg(insist).arg(main));
            }
        }
    }
}

#[test]
fn a_program_counts_only_its_own_threads_and_may_mock_one() {
    let program = with_subject("bystander").with_libraries();
    let mockito = joined("-javaagent:", libraries::jar("mockito-core"));
    for jdk in jdks() {
        let java = || program.java(jdk, "Bystander").jvm_arg("-XX:TieredStopAtLevel=1");
        // The mock's code has events of the default checks.
        compare(|| java().jvm_arg(&mockito).spec("thread-safety"));
    }
}

#[test]
fn a_second_start_takes_its_classes_from_the_cache() {
    for jdk in jdks() {
        let (cache, plain) = (tempfile::tempdir().unwrap(), small(jdk).without_agent().run());
        let cached = |java| watch(java).env("HEDDLE_CACHE", cache.path());
        let entries_after_run = || {
            check(&plain, &cached(small(jdk)).run());
            let list = |folder| fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
            let written = |path: PathBuf| (path.metadata().unwrap().modified().unwrap(), path);
            list(cache.path().join("classes")).flat_map(list).map(written).collect::<BTreeSet<_>>()
        };
        let first = entries_after_run();
        assert!(!first.is_empty() && first == entries_after_run(), "{jdk}");

        // Here the rewriter runs for the first time when the program is under way.
        let other = || with_subject("late").java(jdk, "Late");
        check(&other().without_agent().run(), &cached(other()).run());
        check(&plain, &watch(small(jdk)).env("HEDDLE_CACHE", "/dev/null/cache").run());
    }
}

#[test]
fn the_agent_given_twice_watches_once() {
    for jdk in jdks() {
        let plain = small(jdk).without_agent().run();
        let folder = tempfile::tempdir().unwrap();
        let copy = folder.path().join("copy.so");
        fs::copy(agent_library(), &copy).unwrap();
        for library in [agent_library(), copy] {
            let mut run = watch(small(jdk)).jvm_arg(joined("-agentpath:", &library)).run();
            assert!(std::mem::take(&mut run.stderr).contains("the agent is given twice"), "{run}");
            check(&plain, &run);
        }
    }
}

#[test]
fn another_agent_can_retransform_and_redefine() {
    for jdk in jdks() {
        let folder = tempfile::tempdir().unwrap();
        let other = joined("-javaagent:", &agent_jar(jdk, folder.path()));
        for sharing in ["-Xshare:auto", "-Xshare:on"] {
            beside(&other, || Java::new(jdk).jvm_arg(sharing).arg("Retransformer"));
        }
    }
}

#[test]
fn the_opentelemetry_agent_can_come_first_or_second() {
    let other = joined("-javaagent:", libraries::jar("opentelemetry-javaagent"));
    let flags = "-XX:TieredStopAtLevel=1 -Dotel.traces.exporter=none -Dotel.metrics.exporter=none \
                 -Dotel.logs.exporter=none -Dotel.javaagent.logging=none";
    for jdk in jdks() {
        beside(&other, || flags.split_whitespace().fold(small(jdk), Java::jvm_arg));
    }
}

fn with_subject(name: &str) -> Program {
    Program::folder(&format!("harmless/{name}")).including("harmless/subject")
}

fn cases() -> Program {
    with_subject("cases").with_libraries()
}

fn small(jdk: &Jdk) -> Java {
    Program::folder("harmless/subject").java(jdk, "subject.Small")
}

fn agent_jar(jdk: &Jdk, folder: &Path) -> PathBuf {
    let (program, jar) = (with_subject("agent"), folder.join("agent.jar"));
    let mut command = Command::new(jdk.tool("jar"));
    command.arg("cfm").arg(&jar).arg(program.file("MANIFEST.MF"));
    assert!(command.arg("-C").arg(program.classes(jdk)).arg(".").status().unwrap().success());
    jar
}

fn joined(flag: &str, path: &Path) -> OsString {
    [flag.as_ref(), path.as_os_str()].into_iter().collect()
}

fn watch(java: Java) -> Java {
    java.spec(Program::folder("harmless").file("seen.toml"))
}

fn compare(java: impl Fn() -> Java) {
    check(&java().without_agent().run(), &watch(java()).run());
}

fn beside(other: &OsString, java: impl Fn() -> Java) {
    let plain = java().jvm_arg(other).without_agent().run();
    check(&plain, &watch(java()).jvm_arg(other).run());
    check(&plain, &watch(java()).jvm_arg_before_agent(other).run());
}

#[track_caller]
fn check(plain: &Run, run: &Run) {
    check_output(plain, run);
    assert_eq!(run.report()["trace"]["skipped"], json!([]), "{run}");
    assert_eq!(run.property("seen")["t_mon"], true, "{:#}\n{run}", run.report());
}

#[track_caller]
fn check_output(plain: &Run, run: &Run) {
    let (expected, found) = (plain.succeeded().stdout.lines(), run.succeeded().stdout.lines());
    let difference = expected.zip(found).find(|(expected, found)| expected != found);
    assert!(plain.stdout == run.stdout, "{difference:#?}\n{run}");
    assert!(run.stderr.lines().all(|line| plain.stderr.contains(line)), "{run}");

    let counts =
        run.stdout.lines().filter_map(|line| line.strip_prefix("watched ")?.split(' ').next());
    let events: u64 = counts.map(|count| count.parse::<u64>().unwrap()).sum();
    assert!(events > 0, "{run}");
    assert_eq!(run.property("seen")["events"]["seen"], events, "{run}");
    assert!(run.warnings("seen").is_empty(), "{:#}\n{run}", run.property("seen"));
}

fn summary(skipped: &Value) -> (&str, &str, bool) {
    let cause = skipped["reason"].as_str().unwrap().split(';').next().unwrap();
    (skipped["what"].as_str().unwrap(), cause, skipped["loses_actions"] == true)
}
