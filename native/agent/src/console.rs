//! Messages and panics. All output goes to file descriptor 2: standard output belongs to Surefire,
//! and `System.err` to whoever validates it.

use std::cell::RefCell;
use std::fmt::Display;
use std::panic::{self, AssertUnwindSafe};

pub use heddle_text::write_to_stderr as write;

thread_local! {
    static LAST_PANIC: RefCell<String> = const { RefCell::new(String::new()) };
}

pub fn say(message: impl Display) {
    write(&format!("heddle: {message}\n"));
}

/// Keeps each panic's message for [`contain`] instead of printing it.
pub fn capture_panics() {
    panic::set_hook(Box::new(|info| {
        let _ = LAST_PANIC.try_with(|last| last.replace(info.to_string().replace('\n', " ")));
    }));
}

/// Turns a panic into an error, so that it never unwinds into the JVM.
pub fn contain<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    panic::catch_unwind(AssertUnwindSafe(work)).map_err(|_| {
        format!(
            "a fault in Heddle itself: {}",
            LAST_PANIC.try_with(RefCell::take).unwrap_or_default()
        )
    })
}
