//! Text as people write it: files as editors and shells save them, and misspelled names.
#![forbid(unsafe_code)]

mod decode;
mod nearest;

pub use decode::{NotText, decode};
pub use nearest::nearest;
