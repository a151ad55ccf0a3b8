//! The JVMTI agent: has classes rewritten, owns the buffers and drains them.
//!
//! `jvm` is the boundary, `capture` is what the program's threads touch, and `analysis` is what the
//! analysis thread does. Unsafe code stands in `jvm` and in the buffers alone.

mod analysis;
mod capture;
mod config;
mod console;
mod fence;
mod flows;
mod jvm;
mod metrics;

pub use jvm::{on_load, step_aside};

/// The constants of `Native.java`, which documents them.
mod native {
    include!(concat!(env!("OUT_DIR"), "/Native.rs"));
}
