//! Heddle's own trace format.

mod blocks;
mod format;
mod ids;
mod read;
mod stamps;
mod write;

pub(crate) use format::{MAGIC, VERSION};
pub(crate) use read::Reader;
pub use write::Recorder;
