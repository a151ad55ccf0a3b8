//! The JVM boundary: the agent's start and end, and the callbacks in between.

mod archiving;
mod class_paths;
mod copies;
mod describe;
mod exit;
mod fields;
mod hiding;
mod hotspot;
mod inquiries;
mod java;
mod last_word;
mod loaders;
mod loading;
mod maven;
mod natives;
mod own_code;
mod peek;
mod properties;
mod rewriting;
mod runtime;
mod sharing;
mod stacks;
mod start;
mod unwatched;

use std::ffi::{CStr, c_char, c_uchar, c_void};
use std::sync::{Arc, OnceLock};
use std::{ptr, slice};

use heddle_options::Options;
use heddle_options::collect::Member;
use heddle_plan::{Cache, Planner, Sources};
use jvmti_bindings::mutf8;
use jvmti_bindings::sys::jni::{JNIEnv, jint, jlong};
use jvmti_bindings::sys::jvmti::jvmtiEnv;

use crate::analysis::Analyst;
use crate::console;
pub use archiving::step_aside;
use java::{Java, Ref};
use runtime::Runtime;

/// JVMTI callbacks and native methods have no argument through which to reach it.
static AGENT: OnceLock<Agent> = OnceLock::new();

/// Set when the first class loads, which may be long before the agent can start.
static ENTRANCE: OnceLock<Option<Entrance>> = OnceLock::new();

/// What a class on its way into the JVM needs, short of Java code.
struct Entrance {
    planner: Arc<Planner>,
    sources: Arc<Sources>,
    loaders: loaders::Loaders,
    fields: fields::Since,
    own_code: own_code::OwnCode,
    /// The address of the JVMTI environment, which is valid on every thread.
    jvmti: usize,
}

impl Entrance {
    /// No `Agent_OnLoad` may follow this.
    fn get() -> Option<&'static Entrance> {
        ENTRANCE.get_or_init(start::entrance).as_ref()
    }
}

struct Agent {
    options: Options,
    member: Option<Member>,
    planner: Arc<Planner>,
    analyst: Analyst,
    runtime: Runtime,
    entrance: &'static Entrance,
    cache: Option<Cache>,
    frames: stacks::Frames,
    settings: natives::Settings,
}

/// Reads the options and the specs, and ends the process if they are wrong. `runtime` is the class
/// files of the Java half.
///
/// # Safety
///
/// `vm` and `options` are what the JVM passed to `Agent_OnLoad`.
pub unsafe fn on_load(
    vm: *mut c_void,
    options: *const c_char,
    runtime: &'static [&'static [u8]],
) -> jint {
    if let Some(first) = copies::first() {
        // SAFETY: it is the `Agent_OnLoad` of another copy of this library.
        return unsafe { first(vm, options, ptr::null_mut()) };
    }
    console::capture_panics();
    // SAFETY: the options are null or a C string.
    let text = if options.is_null() { c"" } else { unsafe { CStr::from_ptr(options) } };
    // SAFETY: `vm` is the JVM.
    let loaded =
        console::contain(|| unsafe { start::load(vm.cast(), &text.to_string_lossy(), runtime) });
    loaded.flatten().map_or_else(|error| exit::refuse(&error), |()| 0)
}

impl Agent {
    /// Runs a callback's work, unless the agent has yet to start. A panic is reported, and gives `None`.
    ///
    /// # Safety
    ///
    /// `jni` belongs to the current thread.
    unsafe fn enter<T>(
        jni: *mut JNIEnv,
        work: impl FnOnce(&'static Agent, &Java) -> T,
    ) -> Option<T> {
        let agent = AGENT.get()?;
        // SAFETY: the caller's promise, and the address that `start` took.
        let java =
            unsafe { Java::new(jni, ptr::with_exposed_provenance_mut(agent.entrance.jvmti)) };
        console::contain(|| work(agent, &java)).map_err(|fault| agent.analyst.impair(&fault)).ok()
    }
}

unsafe extern "system" fn on_init(jvmti: *mut jvmtiEnv, jni: *mut JNIEnv, _thread: *mut c_void) {
    // SAFETY: the JVM's arguments.
    let java = unsafe { Java::new(jni, jvmti) };
    start::init(&java);
}

unsafe extern "system" fn on_death(_jvmti: *mut jvmtiEnv, jni: *mut JNIEnv) {
    // SAFETY: the JVM's argument.
    unsafe { Agent::enter(jni, exit::finish) };
}

unsafe extern "system" fn on_contended(
    _: *mut jvmtiEnv,
    jni: *mut JNIEnv,
    _: *mut c_void,
    monitor: *mut c_void,
) {
    // SAFETY: the JVM's argument.
    unsafe { Agent::enter(jni, |agent, java| agent.runtime.contend(java, Ref(monitor), true)) };
}

unsafe extern "system" fn on_entered(
    _: *mut jvmtiEnv,
    jni: *mut JNIEnv,
    _: *mut c_void,
    monitor: *mut c_void,
) {
    // SAFETY: the JVM's argument.
    unsafe { Agent::enter(jni, |agent, java| agent.runtime.contend(java, Ref(monitor), false)) };
}

/// A class file load hook that has `$change` give the new bytes.
macro_rules! class_file_hook {
    ($hook:ident, $change:path) => {
        unsafe extern "system" fn $hook(
            _jvmti: *mut jvmtiEnv,
            jni: *mut JNIEnv,
            redefined: *mut c_void,
            loader: *mut c_void,
            name: *const c_char,
            domain: *mut c_void,
            length: jint,
            bytes: *const c_uchar,
            new_length: *mut jint,
            new_bytes: *mut *mut c_uchar,
        ) {
            let Some(entrance) = Entrance::get() else { return };
            // SAFETY: the JVM's arguments: `name` is null or a C string, `bytes` has `length` bytes,
            // and the JVM frees what the last two receive, so it must come from JVMTI's allocator.
            // `jni` is null while the JVM loads its first classes, for which it is not used.
            unsafe {
                let name =
                    (!name.is_null()).then(|| mutf8::decode_cstr_lossy(CStr::from_ptr(name)));
                let class = loading::Arrival {
                    name: name.as_deref(),
                    bytes: slice::from_raw_parts(bytes, length as usize),
                    loader: Ref(loader),
                    domain: Ref(domain),
                    redefined: Ref(redefined),
                };
                let java = Java::new(jni, ptr::with_exposed_provenance_mut(entrance.jvmti));
                let Some(new) = $change(entrance, &java, &class) else { return };
                if let Ok(memory) = java.jvmti.allocate_raw(new.len() as jlong) {
                    memory.copy_from_nonoverlapping(new.as_ptr(), new.len());
                    (*new_length, *new_bytes) = (new.len() as jint, memory);
                }
            }
        }
    };
}

class_file_hook!(on_class_file, loading::transform);
class_file_hook!(on_final_class_file, loading::finish);

/// The JVM may be stopped during this one, so it only leaves a note.
unsafe extern "system" fn on_loader_freed(_jvmti: *mut jvmtiEnv, tag: jlong) {
    if let Some(entrance) = Entrance::get() {
        entrance.loaders.note_freed(tag);
    }
}
