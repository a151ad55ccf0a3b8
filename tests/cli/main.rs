//! The `heddle` executable, driven as a user would. One module per subcommand.

mod frame;
mod support;
