//! Heddle's agent with another Java half: the class files in the folder `HEDDLE_BASELINE`.

use std::ffi::{c_char, c_int, c_void};
use std::{env, fs, io};

/// # Safety
///
/// Only a JVM calls this, as the JVMTI specification says.
#[unsafe(no_mangle)]
unsafe extern "system" fn Agent_OnLoad(
    vm: *mut c_void,
    options: *const c_char,
    _reserved: *mut c_void,
) -> c_int {
    match classes() {
        // SAFETY: the arguments are the JVM's own.
        Ok(classes) => unsafe { heddle_agent::on_load(vm, options, classes.leak()) },
        Err(cause) => {
            eprintln!("cannot read the classes in HEDDLE_BASELINE: {cause}");
            -1
        }
    }
}

/// The yardstick of the probe benchmarks.
#[unsafe(no_mangle)]
extern "system" fn Java_bench_probes_Jni_empty(_env: *mut c_void, _class: *mut c_void) {}

fn classes() -> io::Result<Vec<&'static [u8]>> {
    let folder = env::var_os("HEDDLE_BASELINE").unwrap_or_default();
    fs::read_dir(folder)?.map(|entry| Ok(&*fs::read(entry?.path())?.leak())).collect()
}
