//! Runs held in memory, and short ways to record, replay and check them.

use std::io::Cursor;

use heddle_core::Limits;
use heddle_core::action::{
    Action, ClassId, Event, Kind, ObjectId, Sink, SiteId, SyncOp, ThreadId, Value,
};
use heddle_core::names::{Definition, Location};
use heddle_report::Report;
use heddle_session::Session;
use heddle_spec::Spec;
use heddle_trace::{Consumer, Ending, Error, Export, Filter, Recorder, Trace};

pub const RACE: &str = r#"
name = "race"
dependent = [["r", "w"], ["w", "w"]]
events.r.bind = { x = "arg0" }
events.w.bind = { x = "arg0" }
"#;

pub const ITERATION: &str = r#"
name = "iteration"
forbid = "create next* update+ next"
events.create = { call = "java.util.List.iterator()", when = "after", bind = { c = "target", i = "result" }, creates = true }
events.update = { call = "java.util.List.add(..)", bind = { c = "target" }, capture = ["arg0"] }
events.next = { call = "java.util.Iterator.next()", bind = { i = "target" } }
"#;

pub fn specs(sources: &[&str]) -> Vec<Spec> {
    sources
        .iter()
        .map(|source| Spec::parse("spec", source).unwrap_or_else(|error| panic!("{error}")))
        .collect()
}

#[derive(Clone, Debug, PartialEq)]
pub enum Entry {
    Name(ThreadId, u64, String),
    Event(ThreadId, u16, u16, SiteId, Vec<Value>),
    Other(ThreadId, Action<'static>),
    Free(ObjectId),
    Text(u64, String),
    Define(Definition),
    Incomplete(String),
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Log(pub Vec<Entry>);

impl Log {
    pub fn name(&mut self, thread: u32, name: &str) {
        self.act(ThreadId(thread), Action::Name { serial: self.0.len() as u64, name });
    }

    pub fn site(&mut self, site: u32, class: &str, method: &str) {
        let (class, method, file) = (class.into(), method.into(), Some("Shop.java".into()));
        let location = Location { class, method, file, line: Some(site + 10), library: false };
        self.define(Definition::Site(SiteId(site), location));
    }

    pub fn sync(&mut self, thread: u32, op: SyncOp, var: u32, kind: Kind, site: u32) {
        self.act(
            ThreadId(thread),
            Action::Sync { op, var: ObjectId(var), kind, site: SiteId(site) },
        );
    }

    pub fn event(
        &mut self,
        thread: u32,
        (property, event): (u16, u16),
        site: u32,
        operands: &[Value],
    ) {
        self.0.push(Entry::Event(ThreadId(thread), property, event, SiteId(site), operands.into()));
    }

    pub fn play(&self, to: &mut impl Consumer) {
        for entry in self.0.iter().cloned() {
            match entry {
                Entry::Name(thread, serial, ref name) => {
                    to.act(thread, Action::Name { serial, name })
                }
                Entry::Event(thread, property, event, site, ref operands) => {
                    to.act(thread, Action::Event(Event { property, event, site, operands }));
                }
                Entry::Other(thread, action) => to.act(thread, action),
                Entry::Free(id) => to.free(id),
                Entry::Text(hash, text) => to.text(hash, &text),
                Entry::Define(definition) => to.define(definition),
                Entry::Incomplete(reason) => to.incomplete(&reason),
            }
        }
    }

    /// With a block for every few entries.
    pub fn record(&self, specs: &[Spec]) -> Vec<u8> {
        let mut bytes = Vec::new();
        let mut recorder = Recorder::new(&mut bytes, specs, false);
        for entries in self.0.chunks(16) {
            Log(entries.into()).play(&mut recorder);
            recorder.flush();
        }
        recorder.finish();
        bytes
    }
}

impl Sink for Log {
    fn act(&mut self, thread: ThreadId, action: Action<'_>) {
        self.0.push(match action {
            Action::Name { serial, name } => Entry::Name(thread, serial, name.into()),
            Action::Event(e) => {
                Entry::Event(thread, e.property, e.event, e.site, e.operands.into())
            }
            Action::End => Entry::Other(thread, Action::End),
            Action::Sync { op, var, kind, site } => {
                Entry::Other(thread, Action::Sync { op, var, kind, site })
            }
            Action::Hint(hint) => Entry::Other(thread, Action::Hint(hint)),
            Action::Test(test) => Entry::Other(thread, Action::Test(test)),
            Action::Epoch(epoch) => Entry::Other(thread, Action::Epoch(epoch)),
        });
    }

    fn free(&mut self, id: ObjectId) {
        self.0.push(Entry::Free(id));
    }

    fn text(&mut self, hash: u64, text: &str) {
        self.0.push(Entry::Text(hash, text.into()));
    }
}

impl Consumer for Log {
    fn define(&mut self, definition: Definition) {
        self.0.push(Entry::Define(definition));
    }

    fn incomplete(&mut self, reason: &str) {
        self.0.push(Entry::Incomplete(reason.into()));
    }
}

/// The indexes of a property and of one of its events.
pub fn find(specs: &[Spec], property: u16, event: &str) -> (u16, u16) {
    let events = &specs[usize::from(property)].property.events;
    (property, events.iter().position(|kind| kind.name == event).unwrap() as u16)
}

pub fn object(id: u32) -> Value {
    Value::Object { id: ObjectId(id), class: ClassId(0) }
}

pub fn open(bytes: &[u8]) -> Result<Trace<Cursor<&[u8]>>, Error> {
    Trace::open(Cursor::new(bytes))
}

pub fn replay(bytes: &[u8], specs: &[Spec]) -> Result<(Log, Ending), Error> {
    let mut log = Log::default();
    let ending = open(bytes)?.replay(specs, &Filter::default(), &mut log)?;
    Ok((log, ending))
}

pub fn check_under(bytes: &[u8], specs: &[Spec], filter: &Filter) -> Result<Report, Error> {
    let mut session = Session::new(specs, Limits::default());
    let _ = open(bytes)?.replay(specs, filter, &mut session)?;
    session.finish();
    Ok(session.report())
}

pub fn check(bytes: impl AsRef<[u8]>, specs: &[Spec]) -> Report {
    check_under(bytes.as_ref(), specs, &Filter::default()).unwrap()
}

pub fn export(bytes: &[u8], specs: &[Spec], format: Export) -> String {
    let mut out = Vec::new();
    let _ = open(bytes).unwrap().export(specs, &Filter::default(), format, &mut out).unwrap();
    String::from_utf8(out).unwrap()
}
