//! The subcommands. Each file has an `Args`, whose doc comment is its help, and a `run`.

mod agent_path;
mod baseline;
mod check;
mod completions;
mod explain;
mod export;
mod list;
mod new;
mod patterns;
mod report;
mod run;
mod stats;

use crate::error::{Exit, Result};
use crate::library::Library;

#[derive(clap::Subcommand)]
pub enum Command {
    Run(Box<run::Args>),
    Check(check::Args),
    Export(export::Args),
    Stats(stats::Args),

    Report(report::Args),
    Baseline(Box<baseline::Args>),

    Explain(explain::Args),
    List(list::Args),
    New(new::Args),
    Patterns(patterns::Args),

    AgentPath(agent_path::Args),

    Completions(completions::Args),
}

impl Command {
    pub fn run(self, library: Library) -> Result<Exit> {
        match self {
            Command::Run(args) => run::run(*args, library),
            Command::Check(args) => check::run(args),
            Command::Export(args) => export::run(args),
            Command::Stats(args) => stats::run(args),

            Command::Report(args) => report::run(args),
            Command::Baseline(args) => baseline::run(*args, library),

            Command::Explain(args) => explain::run(args),
            Command::List(args) => list::run(args),
            Command::New(args) => new::run(args),
            Command::Patterns(args) => patterns::run(args),

            Command::AgentPath(args) => agent_path::run(args, library),

            Command::Completions(args) => completions::run(args),
        }
    }
}
