//! The analysis: order, slices, checks and verdicts, with no JVM and no I/O.
#![forbid(unsafe_code)]

pub mod action;
pub mod names;
pub mod property;
