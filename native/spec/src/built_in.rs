//! The specs of `properties/`, embedded.

use heddle_core::property::Method;

use crate::{Error, Origin, Spec, read};

/// The name that stands for all of the default checks.
pub const DEFAULT_GROUP: &str = "thread-safety";

/// The name that stands for those, and for the checks with a method of their own.
pub const CONCURRENCY_GROUP: &str = "concurrency";

#[derive(Clone, Copy, Debug)]
pub struct BuiltIn {
    pub name: &'static str,
    pub folder: Folder,
    pub source: &'static str,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Folder {
    /// Checked when no spec is given.
    Default,
    /// Its file only names the events of its method, so a copy would check nothing.
    Checks,
    Contracts,
}

macro_rules! built_ins {
    ($($folder:ident in $path:literal: $($name:literal)*,)*) => {
        &[$($(BuiltIn {
            name: $name,
            folder: Folder::$folder,
            source: include_str!(concat!("../../../properties/", $path, "/", $name, ".toml")),
        },)*)*]
    };
}

pub const BUILT_INS: &[BuiltIn] = built_ins! {
    Default in "default":
        "shared-bit-set"
        "shared-buffer"
        "shared-calendar"
        "shared-cipher"
        "shared-coder"
        "shared-collection"
        "shared-digest"
        "shared-format"
        "shared-map"
        "shared-matcher"
        "shared-random"
        "shared-scanner"
        "shared-stream"
        "shared-string-builder"
        "shared-xml",
    Checks in "checks":
        "check-then-act"
        "data-race"
        "deadlock",
    Contracts in "contracts":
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
        "zip-entry-first",
};

impl BuiltIn {
    pub fn load(&self) -> Result<Spec, Error> {
        read::spec(self.name, self.name, self.source, Origin::BuiltIn).map(Spec::into_built_in)
    }

    /// Whether `spec=` takes it in with this name.
    pub(crate) fn is_named(&self, name: &str) -> bool {
        match name {
            DEFAULT_GROUP => self.folder == Folder::Default,
            CONCURRENCY_GROUP => self.folder != Folder::Contracts,
            _ => name == self.name,
        }
    }
}

impl Spec {
    /// Says that this is, or once was, the built-in spec of its name.
    #[must_use]
    pub fn into_built_in(mut self) -> Spec {
        self.origin = Origin::BuiltIn;
        self.property.method = match self.property.name.as_str() {
            "check-then-act" => Method::CheckThenAct,
            "data-race" => Method::DataRace,
            "deadlock" => Method::Deadlock,
            _ => Method::Slices,
        };
        self
    }
}
