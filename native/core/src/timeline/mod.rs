//! When, and by whom, events were done: what the checkers of all properties share.
//!
//! Until a thread releases or learns something, its events stand alike to those of every other
//! thread. They share one *span*, so that a remembered event holds a small index instead of a
//! timestamp and a thread. Nothing counts references: [`Timeline::sweep`] frees what no checker
//! has marked.

mod moments;
mod prediction;
mod recent;

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::action::{Event, Kind, ObjectId, SiteId, SyncOp, ThreadId, Value};
use crate::order::{Label, Order, Stamp, View};
use crate::outcome::{Excerpt, Thread};
use crate::store::{Id, Slab, Table, entry, id, map_bytes, vec_bytes};
use crate::thin::Moment;
use recent::Recent;

/// The most bytes that are kept of a thread's name or of a string operand.
const MAX_TEXT: usize = 256;

id!(SpanId);
id!(ActorId);

/// A remembered event. As two whole words it stays in registers; with narrower fields it is put
/// together in memory, and every copy stalls on those stores.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Record {
    what: u64,
    place: u64,
}

impl Record {
    #[inline(always)]
    pub fn new(seq: u64, event: usize, span: SpanId, site: SiteId) -> Self {
        Record {
            what: seq << 6 | event as u64,
            place: u64::from(site.0) << 32 | span.index() as u64,
        }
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
    pub fn span(self) -> SpanId {
        SpanId::at(self.place as u32 as usize)
    }

    #[inline(always)]
    pub fn site(self) -> SiteId {
        SiteId((self.place >> 32) as u32)
    }
}

/// An event from which earlier ones are, or are not, seen to have happened before.
pub trait Observer: Copy {
    fn span(self) -> SpanId;
    fn stamp(self, span: SpanId) -> Stamp;
    fn sees(self, span: SpanId) -> bool;
}

/// The event that is being checked.
#[derive(Clone, Copy)]
pub struct Now<'a> {
    pub timeline: &'a Timeline,
    /// `None` for an event of the past, which has only its view.
    thread: Option<ThreadId>,
    span: SpanId,
}

impl Observer for Now<'_> {
    #[inline(always)]
    fn span(self) -> SpanId {
        self.span
    }

    fn stamp(self, span: SpanId) -> Stamp {
        self.timeline.stamp(span)
    }

    #[inline(always)]
    fn sees(self, span: SpanId) -> bool {
        match self.thread {
            _ if span == self.span => true,
            Some(thread) if self.timeline.predicting.is_some() => {
                self.timeline.sees_firmly(thread, span)
            }
            Some(thread) => self.timeline.order.sees(thread, self.timeline.stamp(span)),
            None => Then(self.timeline, self.span).sees(span),
        }
    }
}

/// A past event. One whose span has no view follows all that it is asked about.
#[derive(Clone, Copy)]
pub struct Then<'a>(&'a Timeline, SpanId);

impl Observer for Then<'_> {
    fn span(self) -> SpanId {
        self.1
    }

    fn stamp(self, span: SpanId) -> Stamp {
        self.0.stamp(span)
    }

    fn sees(self, span: SpanId) -> bool {
        let Span { stamp, view, .. } = &self.0.spans[self.1];
        span == self.1 || view.as_ref().is_none_or(|view| view.orders(self.stamp(span), *stamp))
    }
}

/// What the checkers still refer to.
pub struct Marks {
    spans: Table<SpanId>,
    texts: FxHashSet<u64>,
}

impl Marks {
    #[inline]
    pub fn span(&mut self, span: SpanId) {
        self.spans[span] = true;
    }

    #[inline]
    pub fn value(&mut self, value: Value) {
        if let Value::Text(hash) = value {
            self.texts.insert(hash);
        }
    }
}

/// Which parts of the threads' pasts are kept, for checks that look at other runs than this one.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Foresight {
    #[default]
    None,
    Signals,
    /// Signals, and what is no accident.
    All,
}

#[derive(Default)]
pub struct Timeline {
    order: Order,
    threads: Vec<Option<Live>>,
    spans: Slab<SpanId, Span>,
    actors: Slab<ActorId, Actor>,
    texts: FxHashMap<u64, Arc<str>>,
    recent: Recent,
    /// The highest epoch of any thread. What was done in an earlier one is not recalled.
    pub epoch: u32,
    pub foresight: Foresight,
    /// While an event of this thread is checked a second time, without the run's accidents.
    pub predicting: Option<ThreadId>,
    /// The last moment that was recalled, and its span.
    recalled: Option<(Moment, SpanId)>,
    string_bytes: usize,
    earlier_conflicts: u64,
    /// How many threads there have been.
    pub started: u64,
    /// Roughly, how many things have been made that a sweep may free.
    pub litter: usize,
}

#[derive(Clone, Copy)]
struct Live {
    actor: ActorId,
    /// The span that its next event can share.
    span: Option<SpanId>,
    epoch: u32,
    viewed: bool,
}

struct Span {
    stamp: Stamp,
    view: Option<View>,
    actor: ActorId,
}

/// A thread under one name and in one test.
#[derive(Clone)]
pub struct Actor {
    pub thread: Thread,
    pub test: Option<SiteId>,
    /// Whether it is running a static initializer.
    initializing: bool,
}

impl ActorId {
    fn of(label: Label) -> Self {
        ActorId::at(label.actor as usize)
    }
}

impl Timeline {
    /// `history` is the bytes to spend on what threads knew at earlier moments.
    pub fn new(history: usize) -> Self {
        Timeline { order: Order::new().with_history(history), ..Timeline::default() }
    }

    #[inline(always)]
    pub fn sync(&mut self, thread: ThreadId, op: SyncOp, var: ObjectId, kind: Kind, site: SiteId) {
        let actor = self.live(thread).actor;
        self.recent.sync(actor, op, var, kind, site);
        self.expect_edge(thread, kind, site);
        if self.order.step(thread, op, var) {
            self.close_span(thread);
        }
    }

    /// Places an event of `thread`. It must be `viewed` if, as a [`Then`], it may be asked about an
    /// event that it does not follow.
    #[inline(always)]
    pub fn event(&mut self, thread: ThreadId, viewed: bool, seq: u64, event: &Event<'_>) -> Record {
        let (actor, span) = match self.threads.get(thread.0 as usize) {
            Some(&Some(Live { actor, span: Some(span), viewed: has_view, .. }))
                if has_view >= viewed =>
            {
                (actor, span)
            }
            _ => self.open_span(thread, viewed),
        };
        let record = Record::new(seq, event.event as usize, span, event.site);
        if self.predicting.is_none() {
            self.recent.event(actor, event.property, record);
        }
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
    #[inline(always)]
    pub fn close_span(&mut self, thread: ThreadId) {
        self.live(thread).span = None;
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
        // It may be from before the loss.
        self.recalled = None;
        self.relabel(thread);
    }

    pub fn end(&mut self, thread: ThreadId) {
        // A thread counts even if this is all that it does.
        self.live(thread);
        self.threads[thread.0 as usize] = None;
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
    pub fn stamp(&self, span: SpanId) -> Stamp {
        self.spans[span].stamp
    }

    pub fn actor(&self, span: SpanId) -> &Actor {
        &self.actors[self.spans[span].actor]
    }

    pub fn then(&self, record: Record) -> Then<'_> {
        Then(self, record.span())
    }

    /// The vector timestamp of the first event of a viewed span.
    pub fn clock(&self, span: SpanId) -> Vec<u64> {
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
        Marks { spans: self.spans.table(), texts: FxHashSet::default() }
    }

    pub fn sweep(&mut self, mut marks: Marks) {
        let mut acting = self.actors.table();
        for live in self.threads.iter().flatten() {
            acting[live.actor] = true;
            live.span.into_iter().for_each(|span| marks.span(span));
        }
        self.recalled = None;
        self.spans.retain(|span, _| marks.spans[span]);
        let actors = self.spans.iter().map(|(_, span)| span.actor).chain(self.recent.actors());
        let actors = actors.chain(self.order.labels().map(ActorId::of));
        actors.for_each(|actor| acting[actor] = true);
        self.actors.retain(|actor, _| acting[actor]);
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
        self.threads.iter_mut().flatten().for_each(|live| live.span = None);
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
        if !matches!(self.threads.get(thread.0 as usize), Some(Some(_))) {
            self.start(thread);
        }
        self.threads[thread.0 as usize].as_mut().expect("the thread has started")
    }

    #[cold]
    fn start(&mut self, id: ThreadId) {
        let thread = Thread { serial: id.0.into(), name: Arc::default() };
        let actor = self.actors.insert(Actor { thread, test: None, initializing: false });
        *entry(&mut self.threads, id.0) = Some(Live { actor, span: None, epoch: 0, viewed: false });
        self.started += 1;
        self.relabel(id);
    }

    /// Returns the thread's actor and span.
    #[inline(never)]
    fn open_span(&mut self, thread: ThreadId, viewed: bool) -> (ActorId, SpanId) {
        let Live { actor, span, viewed: was_viewed, .. } = *self.live(thread);
        let span = match span {
            Some(span) if was_viewed => span,
            Some(span) => {
                self.spans[span].view = Some(self.order.view(thread));
                span
            }
            None => {
                let stamp = self.order.event(thread);
                let view = viewed.then(|| self.order.view(thread));
                self.litter += 1;
                self.spans.insert_with(|| Span { stamp, view, actor })
            }
        };
        let live = self.live(thread);
        (live.span, live.viewed) = (Some(span), viewed);
        (actor, span)
    }

    fn recast(&mut self, thread: ThreadId, change: impl FnOnce(&mut Actor)) {
        let current = self.live(thread).actor;
        let mut actor = self.actors[current].clone();
        change(&mut actor);
        let actor = self.actors.insert(actor);
        let live = self.live(thread);
        (live.actor, live.span) = (actor, None);
        self.litter += 1;
        self.relabel(thread);
    }

    fn relabel(&mut self, thread: ThreadId) {
        let Live { actor, epoch, .. } = *self.live(thread);
        self.order.label(thread, Label { actor: actor.index() as u32, epoch });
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
