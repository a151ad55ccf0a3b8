//! Two copies of the library in one JVM, as when a project's `argLine` meets `heddle run`.
//!
//! The Java half can be defined only once, so the second copy hands its options to the first.

use std::ffi::{CStr, CString, c_char, c_int, c_void};
use std::sync::atomic::{AtomicBool, Ordering};

type OnLoad = unsafe extern "system" fn(*mut c_void, *const c_char, *mut c_void) -> c_int;

/// The copies of all versions look for this by name, so it can never change.
#[unsafe(no_mangle)]
static HEDDLE_CLAIMED: AtomicBool = AtomicBool::new(false);

pub fn claim() {
    HEDDLE_CLAIMED.store(true, Ordering::Relaxed);
}

/// The entry of another copy that has claimed this JVM.
pub fn first() -> Option<OnLoad> {
    if HEDDLE_CLAIMED.load(Ordering::Relaxed) {
        return None;
    }
    libraries().iter().find_map(|path| {
        // SAFETY: `RTLD_NOLOAD` runs no code. A library that has the flag is a copy of this one, with
        // these types, and the JVM never unloads it.
        unsafe {
            let library =
                libc::dlopen(path.as_ptr(), libc::RTLD_LAZY | libc::RTLD_NOLOAD).as_mut()?;
            let flag = libc::dlsym(library, c"HEDDLE_CLAIMED".as_ptr()).cast::<AtomicBool>();
            let entry = libc::dlsym(library, c"Agent_OnLoad".as_ptr());
            libc::dlclose(library);
            let claimed = flag.as_ref()?.load(Ordering::Relaxed) && !entry.is_null();
            claimed.then(|| std::mem::transmute::<*mut c_void, OnLoad>(entry))
        }
    })
}

fn libraries() -> Vec<CString> {
    unsafe extern "C" fn add(
        info: *mut libc::dl_phdr_info,
        _size: usize,
        paths: *mut c_void,
    ) -> c_int {
        // SAFETY: the loader's own record, and the vector that is passed below.
        unsafe {
            (*paths.cast::<Vec<CString>>()).push(CStr::from_ptr((*info).dlpi_name).to_owned())
        };
        0
    }
    let mut paths = Vec::<CString>::new();
    // SAFETY: the callback only adds to the vector, which outlives the call.
    unsafe { libc::dl_iterate_phdr(Some(add), (&raw mut paths).cast()) };
    paths
}
