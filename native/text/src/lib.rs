//! Text as people write and read it: files as editors and shells save them, misspelled names,
//! characters that must not be shown as they are, and messages that may have no reader.
#![forbid(unsafe_code)]

mod decode;
mod nearest;
mod stderr;
mod visible;

pub use decode::{NotText, decode};
pub use nearest::nearest;
pub use stderr::write_to_stderr;
pub use visible::{is_hidden, visible};
