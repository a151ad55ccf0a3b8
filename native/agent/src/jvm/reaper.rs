//! The thread that finds out which watched objects have died.
//!
//! Only a collection can tell. So the reaper sweeps the shadows after each one and, if the program
//! makes objects faster than its heap fills up, brings one about.

use std::ffi::c_void;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};
use std::{ptr, thread};

use heddle_options::Overflow;
use jvmti_bindings::sys::jni::{self, JavaVM};

use super::Agent;
use super::java::{Java, Thrown};
use crate::analysis::Budget;
use crate::capture::Ids;

/// Below this many ids there is nothing worth freeing, and the JVM is spared another thread.
const WORTH_SWEEPING: usize = 4096;

/// How often a sweep also looks at the shadows that have lived long.
const THOROUGH: Duration = Duration::from_secs(10);

/// How long the end of the JVM waits for a sweep to finish.
const DISMISSAL: Duration = Duration::from_millis(200);

/// Up to this much live data a full collection is short, and unlike a provoked one it does not
/// make the heap grow.
const SMALL_HEAP: usize = 128 << 20;

struct Past {
    /// The last thorough sweep.
    thorough: Instant,
    /// Just after the last collection.
    heap_in_use: usize,
}

#[derive(Default)]
pub struct Reaper {
    collected: AtomicBool,
    attached: AtomicBool,
    dismissed: AtomicBool,
}

impl Reaper {
    /// At exit the JVM would wait 300 ms for an attached thread that is in native code.
    pub fn dismiss(&self, ids: &Ids) {
        self.dismissed.store(true, Relaxed);
        self.collected(ids);
        let deadline = Instant::now() + DISMISSAL;
        while self.attached.load(Relaxed) && Instant::now() < deadline {
            thread::sleep(Duration::from_micros(200));
        }
    }

    pub fn collected(&self, ids: &Ids) {
        self.collected.store(true, Relaxed);
        if let Some(reaper) = ids.reaper.get() {
            reaper.unpark();
        }
    }
}

pub fn task(agent: &'static Agent, java: &Java) -> Result<impl FnOnce() + Send + use<>, String> {
    let vm =
        java.jni.get_java_vm().map_err(|code| format!("JNI error {code}"))?.expose_provenance();
    Ok(move || {
        let capture = &agent.analyst.capture;
        let _ = capture.ids.reaper.set(thread::current());
        if !await_work(agent) {
            return;
        }
        let vm: *mut JavaVM = ptr::with_exposed_provenance_mut(vm);
        // SAFETY: the address is the JVM's, and the environment is this thread's own until it detaches.
        unsafe {
            if let Some(jni) = attach(vm) {
                agent.reaper.attached.store(true, Relaxed);
                Agent::enter(jni, |agent, java| agent.runtime.muted(java, || run(agent, java)));
                ((**vm).DetachCurrentThread)(vm);
                agent.reaper.attached.store(false, Relaxed);
            } else if !capture.is_closed() {
                agent.analyst.impair("the JVM refused a thread to free dead objects");
            }
        }
        // Nobody may go on waiting for ids.
        capture.ids.give_up();
    })
}

/// False once the JVM is ending.
fn await_work(agent: &Agent) -> bool {
    let (reaper, ids) = (&agent.reaper, &agent.analyst.capture.ids);
    while !reaper.dismissed.load(Relaxed) {
        if ids.is_short() || reaper.collected.load(Relaxed) && ids.in_use() >= WORTH_SWEEPING {
            return true;
        }
        thread::park();
    }
    false
}

fn run(agent: &Agent, java: &Java) {
    let mut past = Past { thorough: Instant::now(), heap_in_use: 0 };
    while await_work(agent) {
        // It fails only while the heap is full, and is simply tried again.
        if java.scoped(16, || reap(agent, java, &mut past)).is_err() {
            agent.analyst.capture.ids.give_up();
            thread::sleep(Duration::from_millis(100));
        }
    }
}

/// Each step is more of a burden to the program than the one before, so it is taken only if needed.
fn reap(agent: &Agent, java: &Java, past: &mut Past) -> Result<(), Thrown> {
    let (runtime, capture) = (&agent.runtime, &agent.analyst.capture);
    let ids = &capture.ids;
    let sweep = |thorough| {
        agent.reaper.collected.store(false, Relaxed);
        runtime.sweep(java, thorough)
    };
    if agent.reaper.collected.load(Relaxed) {
        past.heap_in_use = runtime.heap_in_use(java)?;
        let thorough = past.thorough.elapsed() > THOROUGH;
        if thorough {
            past.thorough = Instant::now();
        }
        sweep(thorough)?;
        ids.swept(false);
    }
    if ids.is_short() && !capture.is_closed() {
        let may_stop = capture.overflow() == Overflow::Block;
        let is_small = past.heap_in_use.saturating_sub(Budget::heap_for(ids.in_use())) < SMALL_HEAP;
        if !(may_stop && is_small) {
            runtime.provoke_collection(java)?;
            sweep(true)?;
        }
        if may_stop && (is_small || ids.is_crowded()) {
            let _ = java.jvmti.force_garbage_collection();
            sweep(true)?;
        }
        past.heap_in_use = runtime.heap_in_use(java)?;
        ids.swept(true);
    } else if capture.is_closed() {
        ids.give_up();
    }
    Ok(())
}

/// # Safety
///
/// `vm` is the JVM.
unsafe fn attach(vm: *mut JavaVM) -> Option<*mut jni::JNIEnv> {
    let name = c"heddle-reaper".as_ptr().cast_mut();
    let mut arguments =
        jni::JavaVMAttachArgs { version: jni::JNI_VERSION_1_8, name, group: ptr::null_mut() };
    let mut env: *mut c_void = ptr::null_mut();
    // SAFETY: the caller's promise; the arguments outlive the call.
    let status =
        unsafe { ((**vm).AttachCurrentThreadAsDaemon)(vm, &mut env, (&raw mut arguments).cast()) };
    (status == jni::JNI_OK).then_some(env.cast())
}
