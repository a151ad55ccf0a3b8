//! The heddle command. Each subcommand is a file in `commands`.
// `println!` panics on a closed pipe: print through `output`.
#![deny(clippy::print_stdout, clippy::print_stderr)]

pub mod error;
pub mod flags;
pub mod output;

mod commands;
mod input;
mod library;
mod watch;

use std::process::ExitCode;

use clap::Parser;

use crate::library::Library;

/// Runs the command line of this process. `library` is the content of `libheddle.so`.
pub fn main(library: &'static [u8]) -> ExitCode {
    let cli = Cli::parse();
    output::set_colour(cli.color);
    cli.command.run(Library::new(library)).unwrap_or_else(error::Error::report).into()
}

/// Finds what holds in a JVM program only by luck of the thread schedule
#[derive(Parser)]
#[command(name = "heddle", version, after_help = AFTER_HELP)]
struct Cli {
    #[command(subcommand)]
    command: commands::Command,

    /// When to use colour; `auto` respects NO_COLOR
    #[arg(long, global = true, value_name = "WHEN", default_value = "auto", display_order = 900)]
    color: clap::ColorChoice,
}

const AFTER_HELP: &str = "\
Examples:
  heddle run -- mvn test                          Check a test suite for thread-safety faults
  heddle run --spec cart.toml -- java -jar app.jar
  heddle check run.trace --spec cart.toml         Check a recorded trace
  heddle explain safe-iterator                    Show what a property asks for

Exit codes:
  0 passed, 66 the gate failed, 2 a bad call, spec or trace; a program's own failure is passed on";
