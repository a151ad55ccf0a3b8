//! The added fields: which classes get them, and that a copy starts without a past.

use std::fs;
use std::process::Command;

use crate::support::{Java, Jdk, Program, jdks};

const EXPORT: &str = "--add-exports=java.base/jdk.internal.misc=ALL-UNNAMED";

const EARLY: [&str; 3] =
    ["java.lang.Thread", "java.util.HashMap", "java.util.concurrent.ConcurrentHashMap$Node"];
const LATE: [&str; 3] = ["Inspect$Counter", "Inspect$Timer", "java.text.SimpleDateFormat"];
const OF_LATE: [&str; 3] = ["[v$total, v$count, k$MONITOR]", "[]", "[change, more]"];

const BINDS_SHEEP: &str = "forbid = 'it it'\n[events.it]\ncall = 'Copies.Sheep.bind()'\n\
                           bind = { sheep = 'target' }";

#[test]
fn classes_get_the_fields_that_the_checks_need() {
    for jdk in jdks() {
        let inspect = || java(jdk, "Inspect");
        assert_eq!(fields(inspect(), &EARLY), ["[k$START, more]", "[change, more]", "[k$SELF]"]);
        assert_eq!(fields(inspect().option("sync=threads"), &LATE), ["[]", "[]", "[change, more]"]);
        assert_eq!(fields(inspect(), &LATE), OF_LATE);
        assert_eq!(fields(inspect().env("HEDDLE_FIELDS", "off"), &LATE), ["[]"; 3]);

        let bound = ["java.util.ArrayList$Itr", "Inspect$Plain", "java.lang.String"];
        assert_eq!(fields(inspect().spec("has-next"), &bound), ["[more]", "[]", "[]"]);
        let untold = BINDS_SHEEP.replace("bind()", "bind(..)").replace("target", "arg0");
        assert_eq!(fields(inspect().spec_text("any", &untold), &bound), ["[]", "[more]", "[]"]);
    }
}

#[test]
fn sharing_that_was_asked_for_by_any_route_is_kept() {
    for jdk in jdks() {
        let from_file = |flag: &str| {
            let java = java(jdk, "Inspect").jvm_arg(flag);
            fs::write(java.folder().join("flags"), "-Xshare:on").unwrap();
            java
        };
        let variables = ["JAVA_TOOL_OPTIONS", "JDK_JAVA_OPTIONS", "_JAVA_OPTIONS"];
        let routes = variables.map(|name| java(jdk, "Inspect").env(name, "-Xshare:on"));
        for java in routes.into_iter().chain(["@flags", "-XX:VMOptionsFile=flags"].map(from_file)) {
            let run = java.args([EARLY[0], LATE[0]]).run();
            let expected = format!("sharing\n{} []\n{} {}\n", EARLY[0], LATE[0], OF_LATE[0]);
            assert!(run.succeeded().stdout.ends_with(&expected), "{run}");
        }
    }
}

#[test]
fn an_archive_is_used_for_the_classes_that_stay_as_they_are() {
    for jdk in jdks() {
        let folder = tempfile::tempdir().unwrap();
        let (jar, archive) = (folder.path().join("app.jar"), folder.path().join("app.jsa"));
        let mut pack = Command::new(jdk.tool("jar"));
        pack.arg("cf").arg(&jar).arg("-C").arg(program().classes(jdk)).arg(".");
        assert!(pack.status().unwrap().success());
        let java = |flag: &str| {
            let java = Java::new(jdk).jvm_arg(format!("{flag}={}", archive.display()));
            java.jvm_arg(EXPORT).arg("-cp").arg(&jar).arg("Inspect").arg("Inspect$Plain")
        };
        java("-XX:ArchiveClassesAtExit").args(LATE).without_agent().run().succeeded();
        let run = java("-XX:SharedArchiveFile").jvm_arg("-Xlog:class+load").args(LATE).run();
        let shared = "Inspect$Plain source: shared objects file (top)";
        assert!(run.succeeded().stdout.contains(shared), "{run}");
        for (class, fields) in LATE.iter().zip(OF_LATE) {
            assert!(run.stdout.contains(&format!("{class} {fields}")), "{run}");
        }
    }
}

#[test]
fn a_copy_has_no_past() {
    let expected = "super 0\nthis 0\nreflection 0\nsubclass 0\nJDK 0\nquiet 0\n\
                    no copy -1\noriginal -1\nreference null\n";
    for jdk in jdks() {
        for sharing in ["-Xshare:auto", "-Xshare:on"] {
            let run = java(jdk, "Copies").jvm_arg(sharing).spec_text("sheep", BINDS_SHEEP).run();
            assert_eq!(run.succeeded().stdout, expected, "{run}");
        }
    }
}

fn program() -> Program {
    Program::folder("fields").javac_arg(EXPORT)
}

fn java(jdk: &Jdk, main_class: &str) -> Java {
    program().java(jdk, main_class).jvm_arg(EXPORT)
}

/// The added fields of each class, as `Inspect` prints them.
fn fields(java: Java, classes: &[&str]) -> Vec<String> {
    let run = java.args(classes).run();
    let lines = run.succeeded().stdout.lines().skip(1);
    lines.map(|line| line.split_once(' ').unwrap().1.to_owned()).collect()
}
