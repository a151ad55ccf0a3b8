//! The `heddle` executable.

/// `cargo install` keeps only executables, so this one carries the agent.
static LIBRARY: &[u8] = include_bytes!(env!("HEDDLE_LIBRARY"));

fn main() -> std::process::ExitCode {
    heddle_cli::main(LIBRARY)
}
