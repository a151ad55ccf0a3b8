//! Sees the new version of a class after every other agent has.
//!
//! The JVM calls agents in the order in which their environments were made, and an agent may hand
//! back any bytes at all. So an environment that is made at the last moment puts the added fields
//! back, and the agents before it need never see them.

use std::cell::Cell;
use std::ptr;
use std::sync::{Mutex, PoisonError};

use jvmti_bindings::env::Jvmti;
use jvmti_bindings::sys::jvmti;

use super::java::Java;

/// The address of the newest environment.
static LAST: Mutex<Option<usize>> = Mutex::new(None);

thread_local! {
    /// Inside [`once_for`]: whether the claim has been made.
    static CLAIMED: Cell<Option<bool>> = const { Cell::new(None) };
}

/// Lets one claim serve all the classes that `work` has retransformed.
pub fn once_for<T>(work: impl FnOnce() -> T) -> T {
    CLAIMED.set(Some(false));
    let result = work();
    CLAIMED.set(None);
    result
}

/// Gets behind the agents that have started since the last call. False if the JVM refuses.
pub fn claim(java: &Java) -> bool {
    if CLAIMED.get() == Some(true) {
        return true;
    }
    let mut last = LAST.lock().unwrap_or_else(PoisonError::into_inner);
    let Some(new) = subscribe(java) else { return false };
    // A thread that finds the old one gone goes on to the new one.
    if let Some(old) = last.replace(new.raw().expose_provenance()) {
        // SAFETY: it was made below. Its callback makes no use of it, so it may still be running.
        let _ =
            unsafe { Jvmti::from_raw(ptr::with_exposed_provenance_mut(old)).dispose_environment() };
    }
    CLAIMED.set(CLAIMED.get().map(|_| true));
    true
}

fn subscribe(java: &Java) -> Option<Jvmti> {
    // SAFETY: it is the running JVM.
    let jvmti = unsafe { Jvmti::from_java_vm_raw(java.jni.get_java_vm().ok()?) }.ok()?;
    jvmti.add_capabilities_with(|can| can.set_can_retransform_classes(true)).ok()?;
    let mut callbacks = jvmti::jvmtiEventCallbacks::default();
    callbacks.ClassFileLoadHook = Some(super::on_final_class_file);
    jvmti.set_event_callbacks(callbacks).ok()?;
    jvmti.enable_events_global(&[jvmti::JVMTI_EVENT_CLASS_FILE_LOAD_HOOK]).ok()?;
    Some(jvmti)
}
