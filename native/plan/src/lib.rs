//! Decides, from a class file, which probes go where.
//!
//! Most classes need nothing, and finding that out here spares them a pass through ASM. For the
//! rest a [`Planner`] writes a [`Plan`], which the Java rewriter applies without further thought.
//! The modules of `select` each look for one family of actions; `rules` holds what is known about
//! particular classes.
#![forbid(unsafe_code)]

pub mod classfile;

mod advice;
mod audit;
mod cache;
mod checks;
mod condition;
mod facts;
mod hierarchy;
mod included;
mod meter;
mod numbers;
mod plan;
mod planner;
mod probes;
mod register;
pub mod relations;
mod rules;
mod select;
mod sites;
mod sources;
mod state;

pub use audit::Audit;
pub use cache::Cache;
pub use checks::{CONCURRENT, Checks};
pub use condition::{Lineage, TypeTests};
pub use hierarchy::{ClassSource, LoaderId};
pub use meter::{Meter, Share};
pub use numbers::Numbers;
pub use plan::{Loss, Plan};
pub use planner::{Class, Planner};
pub use rules::Hook;
pub use sites::{Sites, Unloaded};
pub use sources::{ClassPath, Image, Sources};
pub use state::{Added, AddedField};

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("its class file is malformed")]
    Malformed,
    #[error("the program has more than {0} {1}")]
    TooMany(u32, &'static str),
    #[error(transparent)]
    Option(#[from] heddle_options::Error),
    /// A fault in Heddle's own rules.
    #[error("rule {0}")]
    Rule(String),
}

type Result<T> = std::result::Result<T, Error>;

/// Constants of the Java half, which documents them.
mod java {
    macro_rules! constants {
        ($($module:ident = $class:literal),*) => {
            $(pub mod $module {
                include!(concat!(env!("OUT_DIR"), "/", $class, ".rs"));
            })*
        };
    }
    constants!(plan = "Plan", accesses = "Accesses", keys = "Keys");
    constants!(offsets = "Offsets", guards = "Guards", layout = "Layout", watched = "Watched");
}
