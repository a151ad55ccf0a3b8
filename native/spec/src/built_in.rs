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

macro_rules! built_ins {
    (default: $($default:literal)* contracts: $($contract:literal)*) => {
        &[$(built_ins!(true, "default", $default),)* $(built_ins!(false, "contracts", $contract),)*]
    };
    ($default:literal, $folder:literal, $name:literal) => {
        BuiltIn {
            name: $name,
            default: $default,
            source: include_str!(concat!("../../../properties/", $folder, "/", $name, ".toml")),
        }
    };
}

pub const BUILT_INS: &[BuiltIn] = built_ins! {
    default:
        "shared-calendar"
        "shared-collection"
        "shared-digest"
        "shared-format"
        "shared-map"
        "shared-matcher"
        "shared-string-builder"
    contracts:
        "configure-before-connect"
        "crypto-init"
        "daemon-before-start"
        "executor-shutdown"
        "has-next"
        "iterator-remove"
        "mark-before-reset"
        "matcher-result"
        "monitor-held"
        "next-past-end"
        "safe-iterator"
        "safe-map-iterator"
        "start-once"
        "stream-reuse"
        "submit-after-shutdown"
        "synchronized-iteration"
        "timer-task-once"
        "use-after-close"
        "zip-entry-first"
};

impl BuiltIn {
    pub fn load(&self) -> Result<Spec, Error> {
        read::spec(self.name, self.name, self.source, Origin::BuiltIn)
    }
}
