//! The tests that start real JVMs. They are one binary, so that they share compiled programs.
//!
//! | Variable | Meaning |
//! |---|---|
//! | `HEDDLE_TEST_JDKS` | the JDKs' home folders, joined like `PATH`; default: every one found |
//! | `HEDDLE_TEST_CASE` | runs only the cases of a family whose names contain this |
//! | `HEDDLE_TEST_RUNS` | how often each example runs, per JDK and mode; default: 1 |
//! | `HEDDLE_TEST_SEED`, `HEDDLE_TEST_BATCHES` | the first generated program, and how many batches of them |

pub mod support;

mod api;
mod examples;
mod field;
mod generated;
mod harmless;
mod harness;
mod join_points;
mod libraries;
mod litmus;
mod operations;
mod planner;
mod properties;
mod rules;
mod sync_options;
mod verifier;
