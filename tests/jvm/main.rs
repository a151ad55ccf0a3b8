//! The tests that start real JVMs. They are one binary, so that they share compiled programs.
//! `tests/README.md` lists their settings.

pub mod support;

mod api;
mod checks;
mod examples;
mod field;
mod fields;
mod finals;
mod generated;
mod harmless;
mod harness;
mod iterators;
mod join_points;
mod libraries;
mod litmus;
mod operations;
mod oracles;
mod planner;
mod properties;
mod rules;
mod sources;
mod stories;
mod sync_options;
mod thin;
#[allow(dead_code)]
#[path = "../tools.rs"]
mod tools;
mod unloading;
mod verifier;
