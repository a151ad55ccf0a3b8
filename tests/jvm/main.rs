//! The tests that start real JVMs. They are one binary, so that they share compiled programs.
//!
//! | Variable | Meaning |
//! |---|---|
//! | `HEDDLE_TEST_JDKS` | the JDKs' home folders, joined like `PATH`; default: every one found |

pub mod support;

mod harness;
mod properties;
