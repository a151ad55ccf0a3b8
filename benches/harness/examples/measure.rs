//! `cargo measure`. It is an example because `cargo install --git` refuses to choose between two
//! packages with binaries.

fn main() -> anyhow::Result<()> {
    heddle_bench::run(std::env::args_os())
}
