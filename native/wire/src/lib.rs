//! The records that probes write, and their merge into one legal order.
#![forbid(unsafe_code)]

mod decode;
mod encode;
mod merge;

pub use decode::{MAX_ID, MAX_LAP, Malformed, tickets};
pub use encode::Encoder;
pub use merge::{Error, Fed, Merger, Stop, Wait};

/// The constants of `Layout.java`, which documents them.
pub mod layout {
    include!(concat!(env!("OUT_DIR"), "/Layout.rs"));
}
