//! Writes a trace in other tools' formats.

mod dot;
mod json_lines;
mod overlaps;
mod perfetto;
mod reduction;
mod text;
mod timeline;

use std::io::{self, Read, Seek, Write};

use heddle_core::names::Definition;
use heddle_session::Names;
use heddle_spec::Spec;

use self::timeline::Timeline;
use crate::{Consumer, Ending, Error, Filter, Trace};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Export {
    /// One event on each line, with its vector timestamp.
    JsonLines,
    /// Events and synchronization, which check to the same result.
    Std,
    /// The transitive reduction of the events' order, for Graphviz.
    Dot,
    /// A track for each thread, with an arrow for each edge of the reduction between two threads.
    Perfetto,
}

impl<R: Read + Seek> Trace<R> {
    /// Writes what [`Trace::replay`] gives. A damaged trace still gives a well-formed export.
    /// `out` should have a buffer.
    pub fn export(
        &mut self,
        specs: &[Spec],
        filter: &Filter,
        format: Export,
        out: &mut dyn Write,
    ) -> Result<Ending, Error> {
        let mut output = Output { out, failure: None };
        let out = &mut output;
        let ending = match format {
            Export::JsonLines => {
                self.write(specs, filter, Timeline::new(specs, json_lines::JsonLines, out))
            }
            Export::Std => self.write(specs, filter, text::Text::new(specs, out)),
            Export::Dot => {
                self.write(specs, filter, Timeline::new(specs, dot::Dot::default(), out))
            }
            Export::Perfetto => {
                self.write(specs, filter, Timeline::new(specs, perfetto::Perfetto::default(), out))
            }
        }?;
        output.attempt(|out| out.flush());
        output.failure.map_or(Ok(ending), |error| Err(Error::Write(error)))
    }

    fn write(
        &mut self,
        specs: &[Spec],
        filter: &Filter,
        mut exporter: impl Exporter,
    ) -> Result<Ending, Error> {
        let ending = self.replay(specs, filter, &mut exporter)?;
        exporter.finish();
        Ok(ending)
    }
}

trait Exporter: Consumer {
    fn finish(self);
}

/// A writer that keeps its first error, since a [`Consumer`] cannot return one.
struct Output<'a> {
    out: &'a mut dyn Write,
    failure: Option<io::Error>,
}

impl Output<'_> {
    fn attempt(&mut self, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) {
        if self.failure.is_none() {
            self.failure = write(self.out).err();
        }
    }
}

/// Takes a definition into `names`. Returns whether it says that actions were lost.
fn learn(names: &mut Names, definition: Definition) -> bool {
    match definition {
        Definition::Site(site, location) => names.define_site(site, &location),
        Definition::Class(class, name) => names.define_class(class, &name),
        Definition::Stack { .. } => {}
        Definition::Skipped { loses_actions, .. } => return loses_actions,
        Definition::Dropped(count) => return count > 0,
    }
    false
}
