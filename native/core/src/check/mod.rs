//! The checker of one property. docs/verdicts.md gives the method.
//!
//! An event is kept once, at the instance that it binds (`lattice`, `history`). A slice is an
//! instance together with those below it (`slicing`). Each event is compared with the latest
//! dependent ones of its slices (`frontier`) and moves their monitors (`advance`, `cohort`). Only a
//! slice that has warned is ever searched for other orders (`verdict`, `search`). In a live run most
//! slices never get here: their objects keep them, and give them up only in need (`recall`).

mod advance;
mod cohort;
mod findings;
mod frontier;
mod history;
mod instance;
mod lattice;
mod ledger;
mod monitor;
mod recall;
mod replay;
mod search;
mod slicing;
mod sweep;
mod verdict;
mod words;

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::action::{Event, ObjectId, SiteId, ThreadId, Value};
use crate::limits::{Limit, Limits};
use crate::outcome::{Checked, Occurrence};
use crate::property::{EventType, Property};
use crate::store::{IdMap, Slab, map_bytes, spilled_bytes};
use crate::timeline::{Now, Observer, Record, Timeline};
use cohort::Cohorts;
use findings::{Clash, Warnings};
use frontier::{Frontier, FrontierId};
use lattice::Lattice;
use ledger::{Ledger, WarningRef};
pub use monitor::Monitor;
use words::Words;

pub struct Checker {
    index: u16,
    property: Property,
    limits: Limits,
    rules: Vec<Rule>,
    /// The pairs whose order can matter to the monitor.
    clashes: Vec<u64>,
    /// Whether each object is a slice of its own that has no monitor.
    plain: bool,
    /// Whether every event binds every parameter, so that a slice is a single instance.
    lone: bool,
    /// Whether a slice can come to include events from before it was formed.
    forms_late: bool,
    pace: Pace,
    has_recalled: bool,
    monitor: Monitor,
    /// Whether events have been forgotten.
    resumed: bool,
    memory: Memory,
    seq: u64,
    slices: u64,
    unordered_events: u64,
    warnings: Warnings,
    ledger: Ledger,
    /// What `exit` will do to the slices that are already gone.
    at_exit: Ledger,
    /// By site, the violated slices that their objects keep. One may be taken back before it is told.
    kept_violations: BTreeMap<SiteId, i64>,
    /// How many warnings and violations have been taken as news.
    announced: (usize, usize),
    /// What the current event is unordered with.
    found: Vec<Clash>,
    /// The index, if it is on an element of an array.
    element: Option<u32>,
    /// Whether it was compared with a frontier that has dropped events.
    doubted: bool,
    /// What it was unordered with, if a listener wants to know.
    told: Option<Vec<Occurrence>>,
    /// Roughly, how many things a sweep may free.
    pub litter: usize,
}

/// When the current event happened.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Pace {
    Live,
    /// Earlier, after all that its slices had had. It does not warn.
    Recalling,
    /// Likewise, among events that are missing. It moves no monitor either.
    Skipping,
}

/// What the hot path needs of one event type.
#[derive(Clone, Copy)]
struct Rule {
    /// The property's relation, and the pairs whose order decides what precedes a slice's start.
    dependent: u64,
    count: u64,
    /// How many operands it binds. No event has enough to be an `exit`.
    bound: usize,
    /// The first parameter that it binds.
    parameter: u32,
    creates: bool,
}

impl Rule {
    fn new(event: &EventType, dependent: u64) -> Self {
        let bound = if event.exit { usize::MAX } else { event.binds.len() };
        let parameter = event.binds.first().map_or(0, |&parameter| parameter as u32);
        Rule { dependent, count: 0, bound, parameter, creates: event.creates }
    }
}

/// All that a checker knows of past events.
struct Memory {
    lattice: Lattice,
    cohorts: Cohorts,
    words: Words,
    /// For a plain property, all that there is to know about each object.
    frontiers: Slab<FrontierId, Frontier>,
    frontier_of: IdMap<FrontierId>,
    /// By `seq`.
    captures: FxHashMap<u64, SmallVec<[Value; 1]>>,
    captured_bytes: usize,
    /// By `seq`, the warnings that count an event, so that a slice formed later does not again.
    counted: FxHashMap<u64, SmallVec<[WarningRef; 2]>>,
}

impl Memory {
    fn new(property: &Property, limits: &Limits) -> Self {
        let (cohorts, words, frontiers, frontier_of, captures, counted) = Default::default();
        let lattice = Lattice::new(property, limits);
        Memory {
            lattice,
            cohorts,
            words,
            frontiers,
            frontier_of,
            captures,
            counted,
            captured_bytes: 0,
        }
    }
}

impl Checker {
    pub fn new(index: u16, property: Property, limits: Limits) -> Self {
        let monitor = Monitor::new(&property);
        let (mut dependent, mut clashes) =
            (property.dependent.clone(), vec![0; property.events.len()]);
        if property.dfa.is_some() {
            clashes = monitor.clashes();
            dependent.iter_mut().zip(&clashes).for_each(|(row, clashing)| *row |= clashing);
        }
        let arity = property.parameters.len();
        let forms_late =
            property.events.iter().any(|e| !e.exit && (!e.creates || e.binds.len() < arity));
        let plain = property.dfa.is_none() && arity == 1 && !forms_late;
        let rule = |(event, dependent)| Rule::new(event, dependent);
        Checker {
            index,
            limits,
            rules: property.events.iter().zip(dependent).map(rule).collect(),
            lone: property.events.iter().all(|e| e.exit || e.binds.len() == arity),
            clashes,
            plain,
            pace: Pace::Live,
            has_recalled: false,
            forms_late,
            monitor,
            resumed: false,
            memory: Memory::new(&property, &limits),
            seq: 0,
            slices: 0,
            unordered_events: 0,
            warnings: Warnings::default(),
            ledger: Ledger::new(limits.findings),
            at_exit: Ledger::new(limits.findings),
            kept_violations: BTreeMap::new(),
            announced: (0, 0),
            found: Vec::new(),
            element: None,
            doubted: false,
            told: None,
            litter: 0,
            property,
        }
    }

    /// Counts an event that is not to be checked. Returns false if the property cannot have it.
    pub fn skip(&mut self, event: &Event<'_>) -> bool {
        self.count(event).is_some()
    }

    /// Ignores an event that the property cannot have.
    #[inline(always)]
    pub fn check(&mut self, timeline: &mut Timeline, thread: ThreadId, event: &Event<'_>) {
        let Some(&Rule { bound, .. }) = self.count(event) else { return };
        self.seq += 1;
        if event.operands.len() > bound {
            self.capture(&event.operands[bound..]);
        }
        let record = timeline.event(thread, !self.lone, self.seq, event);
        self.take(timeline, Some(thread), &event.operands[..bound], record);
    }

    /// Like [`check`](Self::check), and describes the result.
    #[inline(never)]
    pub fn check_aloud(
        &mut self,
        timeline: &mut Timeline,
        thread: ThreadId,
        event: &Event<'_>,
    ) -> Option<Checked> {
        timeline.close_span(thread);
        let before = self.seq;
        self.told = Some(Vec::new());
        self.check(timeline, thread, event);
        let unordered_with = self.told.take().filter(|_| self.seq > before)?;
        let span = timeline.view(thread).span();
        let record = Record::new(self.seq, event.event as usize, span, event.site);
        let binds = self.property.events[record.event()].binds.iter().copied();
        let values: Vec<_> = binds.zip(event.operands.iter().copied()).collect();
        Some(Checked {
            property: self.index,
            occurrence: self.occurrence(record, &values, timeline),
            slot: timeline.stamp(span).slot,
            clock: timeline.clock(span),
            unordered_with,
        })
    }

    #[inline(always)]
    pub fn free(&mut self, object: ObjectId, timeline: &Timeline) {
        let Memory { frontiers, frontier_of, lattice, .. } = &mut self.memory;
        if self.plain {
            if let Some(frontier) = frontier_of.remove(object).and_then(|i| frontiers.remove(i)) {
                lattice.room.resize(frontier.heap(), 0);
            }
            return;
        }
        for parameter in 0..self.property.parameters.len() {
            if let Some(anchor) = self.memory.lattice.release(parameter, object) {
                self.free_anchor(anchor, timeline);
            }
        }
    }

    /// Forgets every event so far. Slices go on from a state that stands for any beginning.
    pub fn forget(&mut self, timeline: &Timeline) {
        self.ledger = self.judge_all(false, timeline);
        self.memory = Memory::new(&self.property, &self.limits);
        self.at_exit = Ledger::new(self.limits.findings);
        if let (Some(dfa), false) = (&self.property.dfa, self.resumed) {
            self.monitor = Monitor::resumed(&self.property, dfa);
        }
        self.resumed = true;
    }

    pub fn finish(&mut self, timeline: &Timeline) {
        self.start_at_exit();
        self.ledger = self.judge_all(true, timeline);
        self.ledger.merge(std::mem::take(&mut self.at_exit));
        self.memory = Memory::new(&self.property, &self.limits);
        self.monitor.exits.iter().for_each(|&exit| self.rules[exit].count = 1);
    }

    /// How many things a sweep has to visit.
    pub fn size(&self) -> usize {
        let Memory { lattice, frontiers, captures, .. } = &self.memory;
        lattice.instances.bound() + frontiers.bound() + captures.len()
    }

    /// The bytes that [`forget`](Self::forget) would free.
    pub fn memory_bytes(&self) -> usize {
        let Memory { lattice, cohorts, words, frontiers, frontier_of, captures, counted, .. } =
            &self.memory;
        let plain = frontiers.bytes() + frontier_of.bytes();
        let notes = map_bytes(captures) + self.memory.captured_bytes + map_bytes(counted);
        let slices = lattice.bytes() + cohorts.bytes();
        slices + words.bytes() + plain + notes
    }

    pub fn bytes(&self) -> usize {
        let findings = self.warnings.bytes + self.ledger.bytes + self.at_exit.bytes;
        size_of::<Self>() + self.monitor.bytes() + self.memory_bytes() + findings
    }

    #[inline(always)]
    fn count(&mut self, event: &Event<'_>) -> Option<&Rule> {
        let rule = self.rules.get_mut(event.event as usize)?;
        if rule.bound > event.operands.len() {
            return None;
        }
        rule.count += 1;
        Some(rule)
    }

    /// `bound` are the event's bound operands. `thread` is `None` if it is recalled.
    #[inline(always)]
    fn take(
        &mut self,
        timeline: &mut Timeline,
        thread: Option<ThreadId>,
        bound: &[Value],
        record: Record,
    ) {
        let now = timeline.now(thread, record);
        match bound {
            [object @ Value::Object { id, .. }] if self.plain => {
                self.check_plain((*id, object), record, now);
            }
            [Value::Object { id, .. }] if self.lone && self.continue_lone(*id, record, now) => {}
            _ => self.check_sliced(timeline, thread, bound, record),
        }
    }

    #[inline(always)]
    fn check_plain(&mut self, (id, object): (ObjectId, &Value), record: Record, now: Now<'_>) {
        let Memory { frontiers, frontier_of, lattice, .. } = &mut self.memory;
        let index = frontier_of.get(id).unwrap_or_else(|| {
            self.slices += 1;
            let index = frontiers.insert_with(Frontier::default);
            frontier_of.insert(id, index);
            index
        });
        let frontier = &mut frontiers[index];
        let doubted =
            frontier.unordered(self.rules[record.event()].dependent, now, |earlier, ()| {
                self.found.push(Clash { earlier, slice: None, cohort: None });
            });
        frontier.insert(record, (), now, &mut lattice.room);
        if doubted || !self.found.is_empty() {
            self.doubted = doubted;
            self.report(record, Some(*object), now.timeline);
        }
    }

    #[inline(never)]
    fn capture(&mut self, values: &[Value]) {
        let values = SmallVec::from_slice(values);
        self.memory.captured_bytes += spilled_bytes(&values);
        self.memory.captures.insert(self.seq, values);
        self.litter += 1;
    }

    fn refuse_value(&mut self) {
        self.ledger.hit(Limit::ValueSlices);
    }
}
