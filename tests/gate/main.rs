//! The gate in front of real JVMs and real builds.

mod gradle;
mod java;
mod maven;
mod project;
#[allow(dead_code)]
#[path = "../cli/support.rs"]
mod support;
#[path = "../tools.rs"]
mod tools;
mod unwatched;
