//! Stamps each event and puts it in words, for the formats that show only events.

use std::io::{self, Write};

use heddle_core::action::{Action, Event, ObjectId, Sink, SiteId, ThreadId};
use heddle_core::names::{Definition, Lives, Location};
use heddle_core::order::{Order, Stamp, View};
use heddle_session::Names;
use heddle_spec::Spec;

use super::{Exporter, Output, learn};
use crate::Consumer;
use crate::route::Texts;

pub trait Render {
    fn start(&mut self, _out: &mut dyn Write) -> io::Result<()> {
        Ok(())
    }

    fn event(&mut self, event: &Stamped<'_>, out: &mut dyn Write) -> io::Result<()>;

    /// `complete` is false if the trace lacks some of its run's actions, and so perhaps edges.
    fn finish(&mut self, _complete: bool, _out: &mut dyn Write) -> io::Result<()> {
        Ok(())
    }
}

pub struct Stamped<'a> {
    /// The event's place in the log, from 0.
    pub index: u64,
    pub property: &'a str,
    pub name: &'a str,
    pub thread: &'a Thread,
    /// Whether the thread has had no event under its present name.
    pub introduces_thread: bool,
    pub location: Location,
    pub test: Option<String>,
    pub operands: Vec<(&'a str, String)>,
    pub stamp: Stamp,
    pub view: View,
}

#[derive(Default)]
pub struct Thread {
    pub serial: u64,
    pub name: String,
    pub epoch: u32,
    /// Numbers the threads that have events, from 1.
    pub lane: u64,
    introduced: bool,
    test: Option<SiteId>,
}

pub struct Timeline<'a, 'w, R> {
    specs: &'a [Spec],
    render: R,
    output: &'a mut Output<'w>,
    order: Order,
    names: Names,
    texts: Texts,
    lives: Lives,
    threads: Vec<Thread>,
    events: u64,
    lanes: u64,
    complete: bool,
}

impl<'a, 'w, R: Render> Timeline<'a, 'w, R> {
    pub fn new(specs: &'a [Spec], mut render: R, output: &'a mut Output<'w>) -> Self {
        output.attempt(|out| render.start(out));
        let (order, names, texts, threads) = Default::default();
        Timeline {
            specs,
            render,
            output,
            order,
            names,
            texts,
            lives: Lives::default(),
            threads,
            events: 0,
            lanes: 0,
            complete: true,
        }
    }

    fn event(&mut self, id: ThreadId, event: Event<'_>) {
        let thread = heddle_core::entry(&mut self.threads, id.0);
        if thread.lane == 0 {
            self.lanes += 1;
            thread.lane = self.lanes;
        }
        let property = &self.specs[usize::from(event.property)].property;
        let kind = &property.events[usize::from(event.event)];
        let labels =
            kind.binds.iter().map(|&index| &property.parameters[index]).chain(&kind.captures);
        let show = |&value| {
            self.names.show_life(value, self.texts.of(value), Some(self.lives.before(value)))
        };
        let values = event.operands.iter().map(show);
        let test = thread.test.and_then(|test| self.names.method(test));
        let stamped = Stamped {
            index: self.events,
            property: &property.name,
            name: &kind.name,
            introduces_thread: !std::mem::replace(&mut thread.introduced, true),
            thread,
            location: self.names.location(event.site),
            test: test.map(|(class, method)| format!("{class}.{method}")),
            operands: labels.map(String::as_str).zip(values).collect(),
            stamp: self.order.event(id),
            view: self.order.view(id),
        };
        self.events += 1;
        self.output.attempt(|out| self.render.event(&stamped, out));
    }
}

impl<R: Render> Sink for Timeline<'_, '_, R> {
    fn act(&mut self, id: ThreadId, action: Action<'_>) {
        let thread = heddle_core::entry(&mut self.threads, id.0);
        match action {
            Action::Name { serial, name } => {
                (thread.serial, thread.name, thread.introduced) = (serial, name.into(), false);
            }
            Action::End => {
                *thread = Thread::default();
                self.order.end(id);
            }
            Action::Sync { op, var, .. } => self.order.sync(id, op, var),
            Action::Event(event) => self.event(id, event),
            Action::Test(test) => thread.test = test,
            Action::Hint(_) => {}
            Action::Epoch(epoch) => {
                thread.epoch = epoch;
                self.complete &= epoch == 0;
            }
        }
    }

    fn free(&mut self, id: ObjectId) {
        self.lives.end(id);
        self.order.free(id);
    }

    fn text(&mut self, hash: u64, text: &str) {
        self.texts.add(hash, text);
    }
}

impl<R: Render> Consumer for Timeline<'_, '_, R> {
    fn define(&mut self, definition: Definition) {
        self.complete &= !learn(&mut self.names, definition);
    }

    fn incomplete(&mut self, _: &str) {
        self.complete = false;
    }

    fn needs_names_first(&self) -> bool {
        true
    }

    fn is_done(&self) -> bool {
        self.output.failure.is_some()
    }
}

impl<R: Render> Exporter for Timeline<'_, '_, R> {
    fn finish(mut self) {
        self.output.attempt(|out| self.render.finish(self.complete, out));
    }
}
