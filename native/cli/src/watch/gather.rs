//! Merges the reports of a run's JVMs, and accounts for those that are missing.

use heddle_options::collect::{Jvm, Roll, State};
use heddle_report::Report;

/// The latest reports while the command still runs.
pub fn so_far(roll: &Roll) -> Report {
    let reports = roll.jvms.iter().filter_map(|jvm| match jvm.state {
        State::Running => Report::load(&jvm.report).ok(),
        State::Finished | State::Died => Some(last_report(jvm)),
    });
    Report::merge(reports)
}

pub fn finally(roll: &Roll, is_gradle: bool) -> Report {
    let mut report = Report::merge(roll.jvms.iter().map(last_report));
    roll.excuses.iter().for_each(|excuse| report.mark_incomplete(excuse));
    if roll.jvms.is_empty() {
        let ran = |name| roll.tools.iter().any(|tool| tool == name);
        let hint = match (ran("Maven"), is_gradle, ran("Gradle")) {
            _ if !roll.excuses.is_empty() => "",
            (true, ..) => MAVEN_HINT,
            (_, true, _) => GRADLE_HINT,
            (.., true) => SCRIPTED_GRADLE_HINT,
            _ => HINT,
        };
        let reason = format!("no JVM was watched, so nothing was checked. {hint}");
        report.mark_incomplete(reason.trim_end());
    }
    report
}

const MAVEN_HINT: &str = "Maven's own JVM is left alone, and it forked no other: it had no tests \
    to run, or it ran the program itself, as exec:java does.";
const GRADLE_HINT: &str = "Gradle's own JVMs are left alone, and it ran no Test, JavaExec or \
    Exec task that started another.";
const SCRIPTED_GRADLE_HINT: &str = "Gradle's own JVMs are left alone, and it started no other. \
    If it found the tests up to date, add --rerun-tasks, or put gradle right after `heddle run --`.";
const HINT: &str = "The command ran no Java program, or ran it where JAVA_TOOL_OPTIONS does not \
    reach, such as in a container, under sudo or with a cleared environment.";

/// A JVM that did not finish may still have left findings, at an `interval`.
fn last_report(jvm: &Jvm) -> Report {
    let loaded = Report::load(&jvm.report);
    let problem = match (jvm.state, &loaded) {
        (State::Finished, Ok(_)) => None,
        (State::Finished, Err(error)) => Some(format!("left no report that can be read: {error}")),
        (State::Died, _) => Some("left no report at its end: it was killed or it crashed".into()),
        (State::Running, _) => Some("left no report: it outlived the command".into()),
    };
    let mut report = loaded.unwrap_or_default();
    if let Some(problem) = problem {
        // Arguments may hold secrets, and reports are published.
        let main = jvm.command.split(' ').next().unwrap_or_default();
        report.mark_incomplete(format!("JVM {} ({main}) {problem}", jvm.pid));
    }
    report
}
