//! The specs of `properties/`, embedded.

use crate::{Error, Origin, Spec, read};

/// The name that stands for all of the default checks.
pub const DEFAULT_GROUP: &str = "thread-safety";

#[derive(Clone, Copy, Debug)]
pub struct BuiltIn {
    pub name: &'static str,
    /// Whether it is checked when no spec is given.
    pub default: bool,
    pub source: &'static str,
}

pub const BUILT_INS: &[BuiltIn] = &[];

impl BuiltIn {
    pub fn load(&self) -> Result<Spec, Error> {
        read::spec(self.name, self.name, self.source, Origin::BuiltIn)
    }
}
