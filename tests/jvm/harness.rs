//! The harness itself, without the agent.

use std::time::Duration;

use crate::support::{Program, jdks};

#[test]
fn a_program_can_be_talked_to_and_signalled() {
    for jdk in jdks() {
        let mut echo = Program::folder("harness").java(jdk, "Echo").without_agent().start();
        echo.send_line("hello");
        echo.wait_for_stdout("got hello");
        echo.signal("TERM");
        let run = echo.finish();
        assert_eq!((run.code, run.stdout.as_str()), (143, "got hello\n"), "{run}");
    }
}

#[test]
#[should_panic(expected = "timed out")]
fn a_program_that_hangs_fails_its_test() {
    let java = Program::folder("harness").java(&jdks()[0], "Echo").without_agent();
    java.timeout(Duration::from_millis(200)).start().wait_for_stdout("never printed");
}
