//! The `heddle` executable, driven as a user would. One module per subcommand.

mod agent_path;
mod baseline;
mod check;
mod export;
mod frame;
mod report;
mod run;
mod specs;
mod stats;
mod support;
#[path = "../tools.rs"]
mod tools;
mod traces;
