//! The Java API, with the agent and without it.

use crate::support::{Java, Jdk, Program, configurations, jdks, repository};

fn with_api(program: Program) -> Program {
    let api = Program::at(repository("agent-java/api/src/main/java"));
    program.with_class_path(api.classes(&jdks()[0]))
}

fn api(jdk: &Jdk, case: &str) -> Java {
    let program = with_api(Program::folder("api"));
    program.java(jdk, "Api").spec(program.file("api.toml")).arg(case)
}

#[test]
fn does_nothing_without_the_agent() {
    for case in ["declared", "values"] {
        let run = api(&jdks()[0], case).without_agent().run();
        assert_eq!(run.succeeded().stdout, "active false\n");
    }
}

#[test]
fn a_declared_edge_orders_the_events_and_their_timestamps() {
    for (jdk, mode) in configurations() {
        for (case, ordered) in [("declared", true), ("undeclared", false)] {
            let run = api(jdk, case).mode(mode).run();
            assert_eq!(
                run.succeeded().stdout,
                format!("active true\n{ordered} false\n{ordered}\n"),
                "{run}"
            );
            assert_eq!(run.property("api")["ordered"], ordered, "{run}");
        }
    }
}

#[test]
fn listeners_get_the_values_of_the_events_during_their_subscription() {
    let run = api(&jdks()[0], "values").run();
    let expected = "active true
values main {first=text, second=1.5}
values main {first=c, second=true}
values main {first=null, second=java.util.ArrayList#n}
";
    assert_eq!(run.succeeded().stdout, expected, "{run}");
    assert_eq!(run.property("api")["events"]["note"], 5);
}

#[test]
fn objects_that_have_one_id_in_turn_get_labels_of_their_own() {
    let steps = "dependent = [['next', 'next']]\n[events.next]\n\
                 call = 'java.util.Iterator.next()'\nbind = { it = 'target' }";
    let run = api(&jdks()[0], "loops").spec_text("steps", steps).run();
    assert_eq!(run.succeeded().stdout, "active true\n24 letters, 6 events, 3 labels\n", "{run}");
}

#[test]
fn a_listener_that_throws_is_one_message_and_an_incomplete_report() {
    let run = api(&jdks()[0], "throwing").run();
    assert_eq!(run.succeeded().stdout, "active true\nseen 100000\n", "{run}");
    assert_eq!(run.stderr.matches("listener's fault").count(), 1, "{run}");
    assert_eq!(run.report()["complete"], false);
}

#[test]
fn a_listener_that_stalls_is_dropped_and_the_program_goes_on() {
    let run = api(&jdks()[0], "stalling").run();
    assert_eq!(run.succeeded().stdout, "active true\nclosed\n", "{run}");
    assert_eq!(run.stderr.matches("stopped taking events").count(), 1, "{run}");
    assert_eq!(run.report()["complete"], false);
}

#[test]
fn the_example_monitor_learns_when_its_verdict_is_luck() {
    let program = with_api(Program::at(repository("examples/monitor")));
    for (wait, verdict) in [("join", "holds by design\n"), ("sleep", " by luck of the schedule\n")]
    {
        let java = program.java(&jdks()[0], "Monitor").spec(program.file("monitor.toml"));
        let run = java.arg(wait).run();
        assert!(run.succeeded().stdout.ends_with(verdict), "{run}");
    }
}
