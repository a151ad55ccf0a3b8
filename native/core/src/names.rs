//! What the ids in actions stand for.

use crate::action::{ClassId, ObjectId, SiteId, Value};

/// A line of the program.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Location {
    /// The binary name, with dots.
    pub class: String,
    pub method: String,
    pub file: Option<String>,
    pub line: Option<u32>,
    /// Whether the class came from a jar or the JDK, not from a folder of the user's own classes.
    pub library: bool,
}

/// A definition, which arrives before any report that needs it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Definition {
    Site(SiteId, Location),
    Class(ClassId, String),
    /// A sample of the call stack, innermost frame first, at one site on one thread.
    Stack {
        site: SiteId,
        thread_serial: u64,
        frames: Vec<Location>,
    },
    /// Something that the agent could not watch, and why. `loses_actions` makes the run incomplete.
    Skipped {
        what: String,
        reason: String,
        loses_actions: bool,
    },
    /// This many more actions were lost.
    Dropped(u64),
}

/// Tells apart the objects that have had one id in turn.
#[derive(Default)]
pub struct Lives(Vec<u32>);

impl Lives {
    pub fn end(&mut self, id: ObjectId) {
        let ended = crate::entry(&mut self.0, id.0);
        *ended = ended.wrapping_add(1);
    }

    pub fn bytes(&self) -> usize {
        crate::store::vec_bytes(&self.0)
    }

    /// How many objects had this one's id before it; 0 for any other value.
    pub fn before(&self, value: Value) -> u32 {
        let Value::Object { id, .. } = value else { return 0 };
        self.0.get(id.0 as usize).copied().unwrap_or(0)
    }
}
