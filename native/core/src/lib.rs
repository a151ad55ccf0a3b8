//! The analysis: order, slices, checks and verdicts, with no JVM and no I/O.
#![forbid(unsafe_code)]

pub mod action;
mod analysis;
mod check;
pub mod deadlock;
pub mod limits;
pub mod names;
pub mod order;
pub mod outcome;
pub mod property;
mod store;
pub mod thin;
mod timeline;

pub use analysis::Analysis;
pub use limits::Limits;
pub use store::entry;
