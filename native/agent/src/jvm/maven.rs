//! Maven's own JVM, which is not watched. With `forkCount=0` it runs a module's tests itself, and
//! the run must not pass as if they had been checked.

use std::ffi::{c_char, c_uchar, c_void};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, OnceLock, PoisonError};

use heddle_options::collect;
use jvmti_bindings::env::Jvmti;
use jvmti_bindings::sys::jni::{JNIEnv, jint};
use jvmti_bindings::sys::jvmti::{self, jvmtiEnv};
use percent_encoding::percent_decode_str;

use super::java::{Java, Ref};
use super::{class_paths, stacks};
use crate::console;

/// What Surefire and Failsafe run tests with when they fork nothing.
const STARTER: &str = "org/apache/maven/plugin/surefire/InPluginVMSurefireStarter";

static RUN: OnceLock<PathBuf> = OnceLock::new();

/// The identity hashes of the loaders that have been looked at.
static SEEN: Mutex<Vec<jint>> = Mutex::new(Vec::new());

pub fn look_for_tests(jvmti: &Jvmti, folder: &Path) -> Result<(), jvmti::jvmtiError> {
    if RUN.set(folder.to_owned()).is_err() {
        return Ok(());
    }
    let mut callbacks = jvmti::jvmtiEventCallbacks::default();
    callbacks.ClassFileLoadHook = Some(on_class_file);
    jvmti.set_event_callbacks(callbacks)?;
    jvmti.enable_events_global(&[jvmti::JVMTI_EVENT_CLASS_FILE_LOAD_HOOK])
}

unsafe extern "system" fn on_class_file(
    jvmti: *mut jvmtiEnv,
    jni: *mut JNIEnv,
    _redefined: *mut c_void,
    loader: *mut c_void,
    _name: *const c_char,
    domain: *mut c_void,
    _length: jint,
    _bytes: *const c_uchar,
    _new_length: *mut jint,
    _new_bytes: *mut *mut c_uchar,
) {
    if !loader.is_null() {
        // SAFETY: the JVM's arguments.
        let java = unsafe { Java::new(jni, jvmti) };
        let _ = console::contain(|| look(&java, Ref(loader), Ref(domain)));
    }
}

/// The first class that a module's loader takes from a folder is one of its tests.
fn look(java: &Java, loader: Ref, domain: Ref) -> Option<()> {
    let url = class_paths::location(java, domain)?;
    let path = url.strip_prefix("file:").filter(|path| path.ends_with('/'))?;
    let path = percent_decode_str(path).decode_utf8_lossy();
    let classes = Path::new(&*path);
    // SAFETY: the loader is valid.
    let hash = unsafe { java.jvmti.get_object_hash_code(loader.0) }.ok()?;
    let mut seen = SEEN.lock().unwrap_or_else(PoisonError::into_inner);
    if seen.contains(&hash) {
        return None;
    }
    seen.push(hash);
    stacks::runs_under(java, STARTER).then_some(())?;
    let module = classes.ancestors().find(|it| it.join("pom.xml").is_file()).unwrap_or(classes);
    let reason = format!(
        "the tests of the Maven module `{}` were not watched: with forkCount=0 they run in Maven's \
         own JVM; set forkCount to 1 or more",
        module.file_name()?.display()
    );
    collect::excuse(RUN.get()?, &reason).ok()
}
