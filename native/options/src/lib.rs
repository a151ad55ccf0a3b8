//! The options that the agent and the command line share, and the contract between `heddle run`
//! and the agents that it starts ([`collect`]).
#![forbid(unsafe_code)]

pub mod collect;
pub mod private;
pub mod tool_options;

mod build_tool;
mod error;
mod escape;
mod options;
mod template;
mod text;
mod values;

pub use build_tool::{Role, role};
pub use error::Error;
pub use heddle_report::FailOn;
pub use options::{DEFAULT_MEMORY, MIN_MEMORY, Options};
pub use template::{has_process_id, literal_template};
pub use values::{Kinds, Mode, Overflow};
