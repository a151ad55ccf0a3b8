//! The benchmark harness. `benches/README.md` says what each command measures.

mod bounds;
mod build;
mod column;
mod figures;
mod gc;
mod lab;
mod probes;
mod process;
mod program;
mod program_file;
mod scaling;
mod soak;
mod soundness;
mod table;
mod verify;
mod workloads;

use std::ffi::OsString;

use clap::{Parser, Subcommand};

use lab::Lab;

/// Measures Heddle. With no command, prints the table
#[derive(Parser)]
#[command(bin_name = "cargo measure", args_conflicts_with_subcommands = true)]
struct Cli {
    #[command(subcommand)]
    command: Option<Command>,

    #[command(flatten)]
    table: table::Args,

    #[command(flatten)]
    lab: lab::Args,
}

#[derive(Subcommand)]
enum Command {
    /// Time the workloads plain, under Heddle and under the baselines
    Table(Box<table::Args>),
    /// Count the verdicts of a linear monitor on a faulty program, and the warnings of Heddle
    Soundness(soundness::Args),
    /// Time each probe with JMH, beside an empty JNI call
    Probes(probes::Args),
    /// Measure what ten times the events, objects or threads cost
    Scaling(scaling::Args),
    /// Keep Tomcat under load, with Prometheus watching
    Soak(soak::Args),
    /// Check that Heddle and the baselines find planted faults, and no others
    Verify,
}

/// Runs a command line, whose first word is the program's name.
pub fn run(words: impl IntoIterator<Item = impl Into<OsString> + Clone>) -> anyhow::Result<()> {
    let cli = Cli::parse_from(words);
    let lab = Lab::new(cli.lab)?;
    match cli.command.unwrap_or(Command::Table(cli.table.into())) {
        Command::Table(args) => table::run(&lab, &args),
        Command::Soundness(args) => soundness::run(&lab, &args),
        Command::Probes(args) => probes::run(&lab, &args),
        Command::Scaling(args) => scaling::run(&lab, &args),
        Command::Soak(args) => soak::run(&lab, &args),
        Command::Verify => verify::run(&lab),
    }
}
