//! What a trace is replayed to.

use std::io::Write;

use heddle_core::action::Sink;
use heddle_core::names::Definition;
use heddle_session::Session;

use crate::Recorder;

pub trait Consumer: Sink {
    fn define(&mut self, definition: Definition);

    /// The trace does not hold all of its run.
    fn incomplete(&mut self, reason: &str);

    /// Whether sites and classes must be defined before the actions that use them, which can cost
    /// another pass over the trace.
    fn needs_names_first(&self) -> bool {
        false
    }

    /// Whether the rest of the trace is of no use. Asked now and then.
    fn is_done(&self) -> bool {
        false
    }
}

impl Consumer for Session {
    fn define(&mut self, definition: Definition) {
        Session::define(self, definition);
    }

    fn incomplete(&mut self, reason: &str) {
        Session::incomplete(self, reason);
    }
}

impl<W: Write> Consumer for Recorder<W> {
    fn define(&mut self, definition: Definition) {
        Recorder::define(self, &definition);
    }

    fn incomplete(&mut self, reason: &str) {
        Recorder::incomplete(self, reason);
    }
}
