//! The end of the JVM: the final report, and the exit code.

use std::ffi::{c_int, c_void};
use std::ptr;

use super::java::Java;
use super::{Agent, loading};
use crate::console;

const BAD_CALL: c_int = 2;
const GATE_FAILED: c_int = 66;

unsafe extern "C" {
    /// Unlike `atexit` it tells the status, which the launcher decides after the JVM is gone.
    fn on_exit(handler: extern "C" fn(c_int, *mut c_void), argument: *mut c_void) -> c_int;
}

/// Stops the JVM before `main`. Returning an error to it would have it print to standard output.
pub fn refuse(error: &str) -> ! {
    console::say(error.trim_end());
    // SAFETY: it only ends the process.
    unsafe { libc::_exit(BAD_CALL) }
}

/// `VMDeath` comes after the shutdown hooks, however the shutdown began.
pub fn finish(agent: &Agent, java: &Java) {
    loading::look_for_unseen(agent, java);
    // If even this call fails the thread's stack is full, and something has surely been lost.
    let gate_fails = agent.analyst.finish(agent.runtime.losses(java).unwrap_or(1));
    if let Some(Err(cause)) =
        agent.member.as_ref().map(|member| member.finish(&agent.planner.reach()))
    {
        console::say(format_args!("cannot tell `heddle run` that the report is final: {cause}"));
    }
    if gate_fails {
        fail_the_gate_at_exit();
    }
}

pub fn fail_the_gate_at_exit() {
    // SAFETY: the handler stays loaded, since the JVM never unloads an agent before it exits.
    unsafe { on_exit(fail_the_gate, ptr::null_mut()) };
}

extern "C" fn fail_the_gate(status: c_int, _: *mut c_void) {
    if status == 0 {
        console::say(format_args!("the gate failed (fail-on), so the exit code is {GATE_FAILED}"));
        // SAFETY: flushes C's streams, as `exit` would have gone on to, and ends the process.
        unsafe {
            libc::fflush(ptr::null_mut());
            libc::_exit(GATE_FAILED);
        }
    }
}
