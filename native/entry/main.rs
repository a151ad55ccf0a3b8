//! The `heddle` executable.

fn main() -> std::process::ExitCode {
    heddle_cli::main(&[])
}
