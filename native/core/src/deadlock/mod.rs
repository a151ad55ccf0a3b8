//! Cycles in the order in which threads take locks, after Goodlock (Havelund, SPIN 2000) with the
//! lock dependencies of DeadlockFuzzer (Joshi, Park, Sen and Naik, PLDI 2009).
//!
//! A thread that asks for a lock while it holds others has an event for each that it holds, and then
//! one for the request. `graph` keeps those requests and searches them.

mod graph;

use rustc_hash::FxHashMap;

use crate::action::{Event, ObjectId, SiteId, ThreadId, Value};
use crate::limits::{Limit, Limits};
use crate::outcome::{
    Cycle, Excerpt, Finding, LimitHit, Occurrence, Operand, PropertyOutcome, Warning,
};
use crate::store::map_bytes;
use crate::timeline::{Marks, Observer, SpanId, Timeline};
use graph::{Graph, Hold, LockId, Request};

/// The events of the property, in their order. Each has a lock for its one operand.
pub const EVENTS: [&str; 8] = [
    "hold",
    "hold_shared",
    "request",
    "request_shared",
    "block",
    "block_shared",
    "go_on",
    "initialized",
];
const HOLD_SHARED: u16 = 1;
const REQUEST: u16 = 2;
const BLOCK: u16 = 4;
const GO_ON: u16 = 6;
/// The lock is that of a class's initialization, which is over.
const INITIALIZED: u16 = 7;

pub(crate) struct Deadlocks {
    pub property: u16,
    limits: Limits,
    graph: Graph,
    /// An id is used again, but a lock that is gone may still be part of a cycle.
    locks: FxHashMap<ObjectId, LockId>,
    last_lock: u64,
    /// What each thread has said so far that it holds, for its next request.
    holds: FxHashMap<ThreadId, Vec<Hold>>,
    blocked: FxHashMap<ThreadId, Request>,
    initialized: FxHashMap<LockId, SpanId>,
    warnings: Vec<Warning>,
    /// By the sorted sites of a cycle's requests.
    by_sites: FxHashMap<Vec<SiteId>, usize>,
    news: Vec<usize>,
    hits: [u64; Limit::ALL.len()],
}

impl Deadlocks {
    pub fn new(property: u16, limits: Limits) -> Self {
        let (graph, locks, holds, blocked, initialized, by_sites, hits) = Default::default();
        let (last_lock, warnings, news) = (0, Vec::new(), Vec::new());
        Deadlocks {
            property,
            limits,
            graph,
            locks,
            last_lock,
            holds,
            blocked,
            initialized,
            warnings,
            by_sites,
            news,
            hits,
        }
    }

    pub fn take(&mut self, timeline: &mut Timeline, thread: ThreadId, event: &Event<'_>) {
        let [value @ Value::Object { id, .. }] = *event.operands else { return };
        let lock = *self.locks.entry(id).or_insert_with(|| {
            self.last_lock += 1;
            LockId(self.last_lock)
        });
        let hold = Hold { lock, value, site: event.site, shared: event.event % 2 == 1 };
        match event.event {
            ..=HOLD_SHARED => self.holds.entry(thread).or_default().push(hold),
            GO_ON => drop(self.blocked.remove(&thread)),
            INITIALIZED => {
                self.initialized.insert(lock, timeline.event(thread, false, 0, event).span());
            }
            _ => self.request(timeline, thread, event, hold),
        }
    }

    pub fn end(&mut self, thread: ThreadId) {
        self.holds.remove(&thread);
        self.blocked.remove(&thread);
    }

    pub fn free(&mut self, id: ObjectId) {
        if let Some(lock) = self.locks.remove(&id) {
            self.initialized.remove(&lock);
            self.graph.bury(lock);
        }
    }

    /// Keeps only its findings.
    pub fn forget(&mut self) {
        (self.graph, self.holds, self.blocked, self.initialized) = Default::default();
    }

    pub fn sweep(&mut self, marks: &mut Marks) {
        self.graph.sweep();
        let requests = self.graph.requests().chain(self.blocked.values());
        let spans = requests.map(|request| request.span).chain(self.initialized.values().copied());
        spans.for_each(|span| marks.span(span));
    }

    pub fn has_news(&self) -> bool {
        !self.news.is_empty()
    }

    pub fn announce(&mut self, news: &mut Vec<Finding>) {
        let warnings = self.news.drain(..).map(|index| Box::new(self.warnings[index].clone()));
        news.extend(warnings.map(|warning| Finding::Warning { property: self.property, warning }));
    }

    pub fn add_to(&self, outcome: &mut PropertyOutcome, hits: &mut Vec<LimitHit>) {
        outcome.warnings.clone_from(&self.warnings);
        outcome.unordered_events = self.warnings.iter().map(|warning| warning.count).sum();
        (outcome.ordered, outcome.slices) = (self.warnings.is_empty(), self.last_lock);
        for (limit, count) in Limit::ALL.into_iter().zip(self.hits).filter(|it| it.1 > 0) {
            let (property, value) = (Some(self.property), self.limits.get(limit));
            hits.push(LimitHit { limit, property, value, count });
        }
    }

    pub fn size(&self) -> usize {
        self.graph.len()
    }

    pub fn bytes(&self) -> usize {
        let tables = map_bytes(&self.locks) + map_bytes(&self.holds) + map_bytes(&self.initialized);
        let findings = self.warnings.len() * (size_of::<Warning>() + 8 * size_of::<Occurrence>());
        self.graph.bytes() + map_bytes(&self.blocked) + tables + findings
    }

    fn request(
        &mut self,
        timeline: &mut Timeline,
        thread: ThreadId,
        event: &Event<'_>,
        wanted: Hold,
    ) {
        let held = self.holds.remove(&thread).unwrap_or_default();
        timeline.close_span(thread);
        let record = timeline.event(thread, false, 0, event);
        // Nobody waits for, or runs, an initializer that is known to have ended.
        let is_over = |hold: &Hold| {
            let end = self.initialized.get(&hold.lock);
            end.is_some_and(|&end| timeline.now(Some(thread), record).sees(end))
        };
        if held.is_empty() || held.iter().chain([&wanted]).any(is_over) {
            return;
        }
        let span = record.span();
        let (serial, stamp) = (timeline.actor(span).thread.serial, timeline.stamp(span));
        let signalled = timeline.signalled(thread);
        let request = Request { thread: serial, span, stamp, signalled, held, wanted };
        let (cycles, happened) = if event.event >= BLOCK {
            let cycle = graph::blocked_cycle(&request, self.blocked.values());
            self.blocked.insert(thread, request);
            (Vec::from_iter(cycle), true)
        } else {
            let (cycles, is_whole) = self.graph.cycles(&request, self.limits.search);
            self.hits[Limit::Search as usize] += u64::from(!is_whole);
            self.hits[Limit::Requests as usize] +=
                u64::from(!self.graph.add(request, self.limits.requests));
            timeline.litter += 1;
            (cycles, false)
        };
        cycles.iter().for_each(|cycle| self.warn(cycle, happened, timeline));
    }

    /// Each request of the cycle is for a lock that the next one holds.
    fn warn(&mut self, cycle: &[Request], happened: bool, timeline: &Timeline) {
        let mut sites: Vec<_> = cycle.iter().map(|request| request.wanted.site).collect();
        sites.sort_unstable();
        // One pair of lines can make cycles of many lengths.
        sites.dedup();
        let known = self.by_sites.get(&sites).copied();
        if let Some(warning) = known.map(|index| &mut self.warnings[index]) {
            warning.count += 1;
            if !happened || warning.cycle.as_ref().is_some_and(|it| it.happened) {
                return;
            }
        } else if self.warnings.len() >= self.limits.findings {
            return self.hits[Limit::Findings as usize] += 1;
        }
        let before = cycle.iter().cycle().skip(cycle.len() - 1);
        let link = |(request, before): (&Request, &Request)| {
            let held = request.held.iter().find(|hold| hold.blocks(&before.wanted))?;
            Some([(held, 0), (&request.wanted, REQUEST)].map(|(hold, event)| {
                let actor = timeline.actor(request.span);
                let lock =
                    Operand { label: "lock".into(), value: hold.value, text: None, life: Some(0) };
                let (event, thread) = (event + u16::from(hold.shared), actor.thread.clone());
                Occurrence {
                    event,
                    site: hold.site,
                    thread,
                    test: actor.test,
                    operands: vec![lock],
                }
            }))
        };
        let mut links: Vec<_> = cycle.iter().zip(before).filter_map(link).collect();
        // The newest request goes last, as a warning's second event does.
        links.rotate_left(1);
        let ([[_, first], .., [_, second]] | [[first, second]]) = &links[..] else { return };
        let warning = Warning {
            count: known.map_or(1, |index| self.warnings[index].count),
            first: first.clone(),
            second: second.clone(),
            bindings: Vec::new(),
            excerpt: Excerpt::default(),
            verdict: None,
            accident: None,
            cycle: Some(Cycle { links, happened }),
        };
        let index = known.unwrap_or(self.warnings.len());
        self.warnings.splice(index..(index + 1).min(self.warnings.len()), [warning]);
        self.by_sites.insert(sites, index);
        self.news.push(index);
    }
}
