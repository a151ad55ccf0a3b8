//! The `heddle` executable, driven as a user would. One module per subcommand.

mod baseline;
mod frame;
mod report;
mod specs;
mod support;
