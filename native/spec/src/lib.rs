//! Spec files, their join points, and their properties compiled to automata.
//!
//! `load` finds and decodes the files, `read` turns their TOML into a [`Spec`], and `compile` turns
//! each form of property into a minimal DFA.
#![forbid(unsafe_code)]

mod built_in;
mod catalogue;
mod compile;
mod error;
mod event;
mod guard;
mod load;
mod monitor;
mod pattern;
mod read;
mod tokens;

use std::fmt;
use std::path::PathBuf;

use heddle_core::property::{Method, Property};

pub use built_in::{BUILT_INS, BuiltIn, CONCURRENCY_GROUP, DEFAULT_GROUP, Folder};
pub use catalogue::{CataloguePattern, catalogue};
pub use compile::MAX_STATES;
pub use error::{Error, SyntaxError};
pub use event::{EventSpec, JoinPoint, Operand, SyncRule, SyncSide, When};
pub use guard::{Comparison, Environment, Guard, Literal, Term};
pub use load::{load, names_a_path};
pub use monitor::{distinguishing_state, path_to};
pub use pattern::{FieldPattern, MethodPattern, Scope, TypePattern};
pub use tokens::MAX_DEPTH;

/// The newest value of a spec's `format` key that this version reads.
pub const FORMAT: u32 = 1;

/// One property, and where in a program its events are.
#[derive(Clone, Debug, PartialEq)]
pub struct Spec {
    pub property: Property,
    pub description: String,
    pub origin: Origin,
    /// The TOML. [`Spec::parse`] gives the same spec from it and the property's name.
    pub source: String,
    /// Parallel to `property.events`.
    pub events: Vec<EventSpec>,
    pub scope: Scope,
    pub syncs: Vec<SyncRule>,
    pub atomic: bool,
    /// What the user should hear when the spec is loaded, such as that it can reach no verdict.
    pub notes: Vec<String>,
    /// A name for each state of the property's DFA.
    pub states: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Origin {
    File(PathBuf),
    BuiltIn,
    /// Given to [`Spec::parse`].
    Text,
}

impl Spec {
    /// Reads a spec from its TOML. `name` stands for the file in errors, and names the property if
    /// the text does not.
    pub fn parse(name: &str, text: &str) -> Result<Spec, Error> {
        read::spec(name, name.strip_suffix(".toml").unwrap_or(name), text, Origin::Text)
    }
}

impl fmt::Display for Origin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Origin::File(path) => path.display().fmt(f),
            Origin::BuiltIn => f.write_str("built in"),
            Origin::Text => f.write_str("embedded"),
        }
    }
}

impl Spec {
    /// Whether it is one of the checks of `thread-safety`, which have no automaton.
    pub fn is_built_in_relation(&self) -> bool {
        self.origin == Origin::BuiltIn
            && self.property.dfa.is_none()
            && self.property.method == Method::Slices
    }
}
