//! When, and by whom, events were done: what the checkers of all properties share.
//!
//! Until a thread releases or learns something, its events stand alike to those of every other
//! thread. They share one *span*, so that a remembered event holds a small index instead of a
//! timestamp and a thread. Nothing counts references: [`Timeline::sweep`] frees what no checker
//! has marked.

mod moments;
mod recent;

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::action::{Event, Kind, ObjectId, SiteId, SyncOp, ThreadId, Value};
use crate::order::{Label, Order, Stamp, View};
use crate::outcome::{Excerpt, Thread};
use crate::store::{NONE, Slab, map_bytes, vec_bytes};
use crate::thin::Moment;
use recent::Recent;

/// The most bytes that are kept of a thread's name or of a string operand.
const MAX_TEXT: usize = 256;

/// A remembered event. As two whole words it stays in registers; with narrower fields it is put
/// together in memory, and every copy stalls on those stores.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Record {
    what: u64,
    place: u64,
}

impl Record {
    #[inline(always)]
    pub fn new(seq: u64, event: usize, span: u32, site: SiteId) -> Self {
        Record { what: seq << 6 | event as u64, place: u64::from(site.0) << 32 | u64::from(span) }
    }

    /// The event's position among those of its property, from 1.
    #[inline(always)]
    pub fn seq(self) -> u64 {
        self.what >> 6
    }

    #[inline(always)]
    pub fn event(self) -> usize {
        (self.what & 63) as usize
    }

    #[inline(always)]
    pub fn span(self) -> u32 {
        self.place as u32
    }

    #[inline(always)]
    pub fn site(self) -> SiteId {
        SiteId((self.place >> 32) as u32)
    }
}

/// An event from which earlier ones are, or are not, seen to have happened before.
pub trait Observer: Copy {
    fn span(self) -> u32;
    fn stamp(self, span: u32) -> Stamp;
    fn sees(self, span: u32) -> bool;
}

/// The event that is being checked.
#[derive(Clone, Copy)]
pub struct Now<'a> {
    pub timeline: &'a Timeline,
    /// `None` for an event of the past, which has only its view.
    thread: Option<ThreadId>,
    span: u32,
}

impl Observer for Now<'_> {
    #[inline(always)]
    fn span(self) -> u32 {
        self.span
    }

    fn stamp(self, span: u32) -> Stamp {
        self.timeline.stamp(span)
    }

    #[inline(always)]
    fn sees(self, span: u32) -> bool {
        match self.thread {
            _ if span == self.span => true,
            Some(thread) => self.timeline.order.sees(thread, self.timeline.stamp(span)),
            None => Then(self.timeline, self.span).sees(span),
        }
    }
}

/// A past event. One whose span has no view follows all that it is asked about.
#[derive(Clone, Copy)]
pub struct Then<'a>(&'a Timeline, u32);

impl Observer for Then<'_> {
    fn span(self) -> u32 {
        self.1
    }

    fn stamp(self, span: u32) -> Stamp {
        self.0.stamp(span)
    }

    fn sees(self, span: u32) -> bool {
        let Span { stamp, view, .. } = &self.0.spans[self.1];
        span == self.1 || view.as_ref().is_none_or(|view| view.orders(self.stamp(span), *stamp))
    }
}

/// What the checkers still refer to.
pub struct Marks {
    spans: Vec<bool>,
    texts: FxHashSet<u64>,
}

impl Marks {
    #[inline]
    pub fn span(&mut self, span: u32) {
        self.spans[span as usize] = true;
    }

    #[inline]
    pub fn value(&mut self, value: Value) {
        if let Value::Text(hash) = value {
            self.texts.insert(hash);
        }
    }
}

#[derive(Default)]
pub struct Timeline {
    order: Order,
    threads: Vec<Live>,
    spans: Slab<Span>,
    actors: Slab<Actor>,
    texts: FxHashMap<u64, Arc<str>>,
    recent: Recent,
    /// The highest epoch of any thread. What was done in an earlier one is not recalled.
    pub epoch: u32,
    /// The last moment that was recalled, and its span.
    recalled: Option<(Moment, u32)>,
    string_bytes: usize,
    earlier_conflicts: u64,
    /// How many threads there have been.
    pub started: u64,
    /// Roughly, how many things have been made that a sweep may free.
    pub litter: usize,
}

#[derive(Clone, Copy)]
struct Live {
    actor: u32,
    span: u32,
    epoch: u32,
    viewed: bool,
}

const ABSENT: Live = Live { actor: NONE, span: NONE, epoch: 0, viewed: false };

struct Span {
    stamp: Stamp,
    view: Option<View>,
    actor: u32,
}

/// A thread under one name and in one test.
#[derive(Clone)]
pub struct Actor {
    pub thread: Thread,
    pub test: Option<SiteId>,
}

impl Timeline {
    /// `history` is the bytes to spend on what threads knew at earlier moments.
    pub fn new(history: usize) -> Self {
        Timeline { order: Order::with_history(history), ..Timeline::default() }
    }

    #[inline(always)]
    pub fn sync(&mut self, thread: ThreadId, op: SyncOp, var: ObjectId, kind: Kind, site: SiteId) {
        let actor = self.live(thread).actor;
        self.recent.sync(actor, op, var, kind, site);
        if self.order.step(thread, op, var) {
            self.threads[thread.0 as usize].span = NONE;
        }
    }

    /// Places an event of `thread`. It must be `viewed` if, as a [`Then`], it may be asked about an
    /// event that it does not follow.
    #[inline(always)]
    pub fn event(&mut self, thread: ThreadId, viewed: bool, seq: u64, event: &Event<'_>) -> Record {
        let (actor, span) = match self.threads.get(thread.0 as usize) {
            Some(live) if live.span != NONE && live.viewed >= viewed => (live.actor, live.span),
            _ => self.open_span(thread, viewed),
        };
        let record = Record::new(seq, event.event as usize, span, event.site);
        self.recent.event(actor, event.property, record);
        record
    }

    /// The event that `record` describes: the thread's latest, or else a recalled one.
    #[inline(always)]
    pub fn now(&self, thread: Option<ThreadId>, record: Record) -> Now<'_> {
        Now { timeline: self, thread, span: record.span() }
    }

    /// Makes the thread's latest event a viewed one.
    pub fn view(&mut self, thread: ThreadId) -> Now<'_> {
        let (_, span) = self.open_span(thread, true);
        Now { timeline: self, thread: Some(thread), span }
    }

    /// Gives the thread's next event a timestamp of its own.
    pub fn close_span(&mut self, thread: ThreadId) {
        self.live(thread).span = NONE;
    }

    pub fn name(&mut self, thread: ThreadId, serial: u64, name: &str) {
        let name = self.keep_string(name);
        self.recast(thread, |actor| actor.thread = Thread { serial, name });
    }

    pub fn test(&mut self, thread: ThreadId, test: Option<SiteId>) {
        self.recast(thread, |actor| actor.test = test);
    }

    #[inline(always)]
    pub fn is_stale(&mut self, thread: ThreadId) -> bool {
        self.live(thread).epoch < self.epoch
    }

    pub fn set_epoch(&mut self, thread: ThreadId, epoch: u32) {
        self.live(thread).epoch = epoch;
        self.relabel(thread);
    }

    pub fn end(&mut self, thread: ThreadId) {
        *self.live(thread) = ABSENT;
        self.order.end(thread);
        // Unfreed slots widen every clock, so they bring the next sweep much closer.
        self.litter += if self.order.wants_collection() { 64 } else { 1 };
    }

    #[inline]
    pub fn free(&mut self, id: ObjectId) {
        if self.order.free(id) {
            self.recent.free();
        }
    }

    pub fn keep_text(&mut self, hash: u64, text: &str) {
        if !self.texts.contains_key(&hash) {
            let text = self.keep_string(text);
            self.texts.insert(hash, text);
            self.litter += 1;
        }
    }

    pub fn text(&self, value: Value) -> Option<Arc<str>> {
        let Value::Text(hash) = value else { return None };
        self.texts.get(&hash).cloned()
    }

    #[inline(always)]
    pub fn stamp(&self, span: u32) -> Stamp {
        self.spans[span].stamp
    }

    pub fn actor(&self, span: u32) -> &Actor {
        &self.actors[self.spans[span].actor]
    }

    pub fn then(&self, record: Record) -> Then<'_> {
        Then(self, record.span())
    }

    /// The vector timestamp of the first event of a viewed span.
    pub fn clock(&self, span: u32) -> Vec<u64> {
        let Span { stamp, view, .. } = &self.spans[span];
        let mut clock = Vec::new();
        for entry in view.iter().flat_map(View::entries).chain([*stamp]) {
            clock.resize(clock.len().max(entry.slot as usize + 1), 0);
            clock[entry.slot as usize] = entry.time;
        }
        clock
    }

    pub fn excerpt(&self, property: u16, first: Record, second: Record) -> Excerpt {
        let side = |record: Record| (self.spans[record.span()].actor, record);
        self.recent.excerpt(&self.actors, property, [side(first), side(second)])
    }

    pub fn conflicting_writes(&self) -> u64 {
        self.earlier_conflicts + self.order.conflicting_writes()
    }

    pub fn marks(&self) -> Marks {
        Marks { spans: vec![false; self.spans.bound()], texts: FxHashSet::default() }
    }

    pub fn sweep(&mut self, mut marks: Marks) {
        let mut acting = vec![false; self.actors.bound()];
        for live in self.threads.iter().filter(|live| live.actor != NONE) {
            acting[live.actor as usize] = true;
            if live.span != NONE {
                marks.span(live.span);
            }
        }
        self.recalled = None;
        self.spans.retain(|index, _| marks.spans[index as usize]);
        let actors = self.spans.iter().map(|(_, span)| span.actor).chain(self.recent.actors());
        let actors = actors.chain(self.order.labels().map(|label| label.actor));
        actors.for_each(|actor| acting[actor as usize] = true);
        self.actors.retain(|index, _| acting[index as usize]);
        self.texts.retain(|hash, _| marks.texts.contains(hash));
        let names = self.actors.iter().map(|(_, actor)| &actor.thread.name);
        self.string_bytes = names.chain(self.texts.values()).map(|s| string_bytes(s)).sum();
        if self.order.wants_collection() {
            self.order.collect(self.spans.iter().map(|(_, span)| span.stamp));
        }
        self.litter = 0;
    }

    /// Forgets all synchronization so far, which only matters to events so far: no checker may
    /// remember any.
    pub fn restart(&mut self) {
        self.earlier_conflicts = self.conflicting_writes();
        self.order = self.order.restarted();
        self.spans = Slab::default();
        self.recalled = None;
        self.texts = FxHashMap::default();
        self.threads.iter_mut().for_each(|live| live.span = NONE);
    }

    /// How many things a sweep has to visit.
    pub fn size(&self) -> usize {
        let tables = self.threads.len() + self.spans.len() + self.actors.len();
        tables + self.texts.len() + self.order.history_size()
    }

    pub fn bytes(&self) -> usize {
        let tables = vec_bytes(&self.threads) + self.spans.bytes() + self.actors.bytes();
        let strings = map_bytes(&self.texts) + self.string_bytes;
        self.order.bytes() + tables + strings + Recent::BYTES
    }

    #[inline(always)]
    fn live(&mut self, thread: ThreadId) -> &mut Live {
        if self.threads.get(thread.0 as usize).is_none_or(|live| live.actor == NONE) {
            self.start(thread);
        }
        &mut self.threads[thread.0 as usize]
    }

    #[cold]
    fn start(&mut self, thread: ThreadId) {
        let index = thread.0 as usize;
        self.threads.resize(self.threads.len().max(index + 1), ABSENT);
        let thread = Thread { serial: thread.0.into(), name: Arc::default() };
        self.threads[index].actor = self.actors.insert(Actor { thread, test: None });
        self.started += 1;
        self.relabel(ThreadId(index as u32));
    }

    /// Returns the thread's actor and span.
    #[inline(never)]
    fn open_span(&mut self, thread: ThreadId, viewed: bool) -> (u32, u32) {
        let Live { actor, mut span, viewed: was_viewed, .. } = *self.live(thread);
        if span == NONE {
            let stamp = self.order.event(thread);
            let view = viewed.then(|| self.order.view(thread));
            span = self.spans.insert_with(|| Span { stamp, view, actor });
            self.litter += 1;
        } else if !was_viewed {
            self.spans[span].view = Some(self.order.view(thread));
        }
        let live = &mut self.threads[thread.0 as usize];
        (live.span, live.viewed) = (span, viewed);
        (actor, span)
    }

    fn recast(&mut self, thread: ThreadId, change: impl FnOnce(&mut Actor)) {
        let current = self.live(thread).actor;
        let mut actor = self.actors[current].clone();
        change(&mut actor);
        let actor = self.actors.insert(actor);
        let live = self.live(thread);
        (live.actor, live.span) = (actor, NONE);
        self.litter += 1;
        self.relabel(thread);
    }

    fn relabel(&mut self, thread: ThreadId) {
        let Live { actor, epoch, .. } = self.threads[thread.0 as usize];
        self.order.label(thread, Label { actor, epoch });
    }

    fn keep_string(&mut self, text: &str) -> Arc<str> {
        let end = (0..=text.len().min(MAX_TEXT)).rfind(|&end| text.is_char_boundary(end));
        let text = &text[..end.unwrap_or(0)];
        self.string_bytes += string_bytes(text);
        text.into()
    }
}

fn string_bytes(text: &str) -> usize {
    text.len() + 2 * size_of::<usize>()
}
