//! `libheddle.so`: the agent with its Java half.

use std::ffi::{c_char, c_int, c_void};

static RUNTIME: &[&[u8]] = include!(concat!(env!("OUT_DIR"), "/runtime.rs"));

/// # Safety
///
/// Only a JVM calls this, as the JVMTI specification says.
#[unsafe(no_mangle)]
unsafe extern "system" fn Agent_OnLoad(
    vm: *mut c_void,
    options: *const c_char,
    _reserved: *mut c_void,
) -> c_int {
    // SAFETY: the arguments are the JVM's own.
    unsafe { heddle_agent::on_load(vm, options, RUNTIME) }
}

/// With this, the JVM does not take `-Xrunheddle` for a second agent.
#[unsafe(no_mangle)]
extern "system" fn JVM_OnLoad(_vm: *mut c_void, _options: *const c_char, _: *mut c_void) -> c_int {
    0
}

/// Runs as the library is loaded, which for `-Xrunheddle` is before the JVM looks at its agents.
#[used]
#[unsafe(link_section = ".init_array")]
static ON_LOADING: extern "C" fn() = heddle_agent::step_aside;
