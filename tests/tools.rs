//! The tools that some tests need, and that neither Cargo nor Maven can fetch.

use std::env;
use std::io::{self, Write};
use std::path::PathBuf;

/// The first of these programs that is on the `PATH`. Without one, the test is [skipped](skip).
pub fn find(names: &[&str]) -> Option<PathBuf> {
    let folders: Vec<_> = env::split_paths(&env::var_os("PATH").unwrap_or_default()).collect();
    let mut paths = names.iter().flat_map(|name| folders.iter().map(move |it| it.join(name)));
    let found = paths.find(|path| path.is_file());
    if found.is_none() {
        skip(&format!("{} on the PATH", names[0]));
    }
    found
}

/// Says what the current test lacks, or fails it if `HEDDLE_TEST_ALL` is set.
pub fn skip(need: &str) {
    assert!(
        env::var_os("HEDDLE_TEST_ALL").is_none(),
        "HEDDLE_TEST_ALL is set, and this needs {need}"
    );
    let test = std::thread::current().name().unwrap_or_default().to_owned();
    // The test harness would swallow `eprintln!`.
    io::stderr().write_all(format!("skipped: {test} needs {need}\n").as_bytes()).unwrap();
}
