//! The subcommands. Each file has an `Args`, whose doc comment is its help, and a `run`.

mod agent_path;
mod completions;

use crate::error::{Exit, Result};
use crate::library::Library;

#[derive(clap::Subcommand)]
pub enum Command {
    AgentPath(agent_path::Args),

    Completions(completions::Args),
}

impl Command {
    pub fn run(self, library: Library) -> Result<Exit> {
        match self {
            Command::AgentPath(args) => agent_path::run(args, library),

            Command::Completions(args) => completions::run(args),
        }
    }
}
