//! Where class files are kept. Reading them here runs no Java code, and works before the JVM does.

mod image;
mod shared_strings;

pub use image::Image;
