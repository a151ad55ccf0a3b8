//! Traces written, damaged, read, exported and measured.

mod export;
mod generate;
mod import;
mod mutation;
mod recorded;
mod rematch;
mod stats;
mod support;
