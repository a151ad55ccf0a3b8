//! One run of the analysis, from its specs to its reports.
//!
//! A live run and `heddle check` both feed a [`Session`] and hand its report to an [`Outlet`], which
//! is why they agree.
#![forbid(unsafe_code)]

mod convert;
mod losses;
mod names;
mod outlet;
mod session;
mod stacks;
mod strings;

pub use names::Names;
pub use outlet::{Outlet, Published};
pub use session::{NewFinding, Session};
