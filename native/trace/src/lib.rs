//! Recorded and imported traces, their exports and their statistics.
//!
//! A [`Recorder`] writes a trace. A [`Trace`] reads one of any [`Format`] and replays it to a
//! [`Consumer`]: a session, an exporter or a count.
#![forbid(unsafe_code)]

pub mod stats;

mod consumer;
mod error;
mod export;
mod filter;
mod import;
mod late;
mod recorded;
mod rematch;
mod route;
mod trace;

pub use consumer::Consumer;
pub use error::{Damage, Error};
pub use export::Export;
pub use filter::Filter;
pub use recorded::Recorder;
pub use trace::{Ending, Format, Trace};
