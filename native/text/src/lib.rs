//! Text as people write it: files as editors and shells save them, misspelled names, and
//! characters that must not be shown as they are.
#![forbid(unsafe_code)]

mod decode;
mod nearest;
mod visible;

pub use decode::{NotText, decode};
pub use nearest::nearest;
pub use visible::{is_hidden, visible};
