//! Standard error, for a process that must end even if nobody reads it.

use std::fs::File;
use std::io::{self, Write};
use std::os::fd::AsFd;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Mutex, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::Duration;

/// How long a reader may leave a piece unread.
const PATIENCE: Duration = Duration::from_secs(2);
const PIECE: usize = 4096;

/// The writer that was last given up on.
static STUCK: Mutex<Option<JoinHandle<()>>> = Mutex::new(None);

/// Writes the text, or gives up on a pipe that stays full. Later texts are dropped until it drains.
pub fn write_to_stderr(text: &str) {
    let mut stuck = STUCK.lock().unwrap_or_else(PoisonError::into_inner);
    if text.is_empty() || stuck.as_ref().is_some_and(|writer| !writer.is_finished()) {
        return;
    }
    let (progress, watcher) = mpsc::channel();
    let bytes = text.as_bytes().to_vec();
    let write = move || {
        // A descriptor of its own, since a blocked writer must not hold the lock of `io::stderr`.
        let Ok(mut out) = io::stderr().as_fd().try_clone_to_owned().map(File::from) else { return };
        // There is nowhere to report a failure.
        let _ = bytes
            .chunks(PIECE)
            .try_for_each(|it| out.write_all(it).map(|()| _ = progress.send(())));
    };
    let Ok(writer) = thread::Builder::new().name("heddle-stderr".into()).spawn(write) else {
        return drop(io::stderr().write_all(text.as_bytes()));
    };
    loop {
        match watcher.recv_timeout(PATIENCE) {
            Ok(()) => {}
            Err(RecvTimeoutError::Disconnected) => return drop(writer.join()),
            Err(RecvTimeoutError::Timeout) => return *stuck = Some(writer),
        }
    }
}
