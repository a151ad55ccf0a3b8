//! Reports: their model, formats, merging, suppressions and gate.
//!
//! A [`Report`] is plain data and knows nothing of the analysis. On its way out it passes through
//! [`Suppressions::apply`], perhaps [`Report::merge`], and then a [`Target`], [`Report::summary`]
//! and [`Report::fails`].
#![forbid(unsafe_code)]

mod error;
mod file;
mod finding;
mod gate;
mod json;
mod merge;
mod model;
mod render;
mod suppress;
mod target;

pub use error::Error;
pub use finding::Finding;
pub use gate::FailOn;
pub use model::*;
pub use render::{Colour, Format};
pub use suppress::{Baseline, Suppressions};
pub use target::Target;
