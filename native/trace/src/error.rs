//! What can be wrong with a trace.

use std::{fmt, io};

use crate::recorded::VERSION;

/// Why a trace cannot be used at all. The message is meant to follow the file's name.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("{0}")]
    Io(#[from] io::Error),
    #[error("the trace is empty")]
    Empty,
    #[error("not a recorded, STD or RapidBin trace: {0}")]
    Unknown(Damage),
    #[error("this is {0}, not a trace; {1}")]
    Foreign(&'static str, &'static str),
    #[error(
        "the trace has format version {0}, and this Heddle reads versions 1 to {VERSION}; \
         check it with the Heddle that recorded it, or a newer one"
    )]
    Version(u32),
    #[error("the trace is damaged before its first action, at {0}")]
    Header(Damage),
    #[error("a spec in the trace cannot be read: {0}")]
    Spec(heddle_spec::Error),
    #[error("the trace cannot supply event `{event}` of `{property}`: {cause}")]
    Unsupplied { property: String, event: String, cause: String },
    #[error("this needs several passes over the trace, so it must be a file and not a pipe")]
    Pipe,
    #[error("cannot write the export: {0}")]
    Write(#[source] io::Error),
}

/// The place from which a trace cannot be read. All before it is whole.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Damage {
    /// In bytes; for STD in UTF-16, as if it were UTF-8.
    pub offset: u64,
    /// For STD, from 1.
    pub line: Option<u64>,
    pub cause: String,
}

impl Damage {
    pub(crate) fn at(offset: u64, cause: &str) -> Damage {
        Damage { offset, line: None, cause: cause.into() }
    }
}

impl fmt::Display for Damage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Damage { offset, line, cause } = self;
        match line {
            Some(line) => write!(f, "line {line} (byte offset {offset}): {cause}"),
            None => write!(f, "byte offset {offset}: {cause}"),
        }
    }
}
