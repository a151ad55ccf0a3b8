//! Compiles Java programs and runs them under the agent.
//!
//! ```text
//! for (jdk, mode) in configurations() {
//!     let program = Program::folder("cart");
//!     let run = program.java(jdk, "shop.Cart").spec(program.file("cart.toml")).mode(mode).run();
//!     assert_eq!(run.succeeded().property("cart")["t_mon"], true, "{run}");
//! }
//! ```

mod cases;
mod java;
mod jdk;
pub mod libraries;
mod process;
mod program;
mod run;

use std::path::{Path, PathBuf};
use std::process::Command;
use std::str::FromStr;
use std::{env, fs};

pub use cases::{Case, Family, Results};
pub use java::{Java, Mode, all_paths, configurations};
pub use jdk::{Jdk, SUPPORTED, jdks, jdks_from};
pub use process::Running;
pub use program::Program;
pub use run::Run;

/// The agent that this cargo invocation built.
pub fn agent_library() -> PathBuf {
    // Only `cargo build` refreshes the copy one folder up; the one beside the test is current.
    let name = format!("{}heddle{}", env::consts::DLL_PREFIX, env::consts::DLL_SUFFIX);
    let library = env::current_exe().unwrap().with_file_name(name);
    assert!(library.is_file(), "no agent at {}", library.display());
    library
}

/// The `heddle` executable that this cargo invocation built.
pub fn heddle() -> Command {
    Command::new(env!("CARGO_BIN_EXE_heddle"))
}

/// A path relative to the repository's root.
pub fn repository(path: impl AsRef<Path>) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// The value of an environment variable that tunes the tests.
pub fn setting<T: FromStr>(name: &str) -> Option<T> {
    let text = env::var(name).ok()?;
    Some(text.parse().unwrap_or_else(|_| panic!("{name} cannot be {text:?}")))
}

/// Where things that outlive a test run are kept.
fn cache() -> PathBuf {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("jvm");
    fs::create_dir_all(&folder).unwrap();
    folder
}

/// Runs a build tool, and fails the test with its output if it fails.
fn run_tool(command: &mut Command) {
    // What is injected into the user's JVMs has no place in the tools.
    command.env_remove("JAVA_TOOL_OPTIONS");
    let tool = command.get_program().to_string_lossy().into_owned();
    let output = command.output().unwrap_or_else(|error| panic!("cannot start {tool}: {error}"));
    assert!(
        output.status.success(),
        "{tool} failed:\n{}{}",
        String::from_utf8_lossy(&output.stdout),
        String::from_utf8_lossy(&output.stderr)
    );
}
