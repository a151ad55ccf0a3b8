//! The analysis: order, slices, checks and verdicts, with no JVM and no I/O.
#![forbid(unsafe_code)]

pub mod action;
mod analysis;
pub mod limits;
pub mod names;
pub mod order;
pub mod outcome;
pub mod property;

pub use analysis::Analysis;
pub use limits::Limits;
