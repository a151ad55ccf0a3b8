//! The way in: actions go to the order, and events on to their property's checker.

use crate::action::{
    Action, ClassId, Event, Kind, ObjectId, Sink, SiteId, SyncOp, ThreadId, Value,
};
use crate::check::Checker;
use crate::deadlock::Deadlocks;
use crate::limits::{Limit, Limits};
use crate::names::Lives;
use crate::outcome::{Checked, Finding, LimitHit, Outcome, Totals, Warning};
use crate::property::{Method, Property};
use crate::thin::Step;
use crate::timeline::{Foresight, Timeline};

/// How many actions pass between two looks at the memory.
const UPKEEP_INTERVAL: u32 = 256;

/// The least litter that is worth a sweep.
const MIN_LITTER: usize = 4096;

/// The share of the memory that goes to what threads knew at earlier moments, and the most.
const HISTORY_SHARE: usize = 8;
const MAX_HISTORY: usize = 1 << 30;

/// Checks properties against the happens-before order of the actions that it is given.
pub struct Analysis {
    properties: Vec<Property>,
    limits: Limits,
    timeline: Timeline,
    /// One for each property and then, if it predicts, a second that sees no accident.
    checkers: Vec<Checker>,
    deadlocks: Option<Deadlocks>,
    /// For each property, the counts of its events and then of its slices that were not logged.
    unlogged: Vec<u64>,
    checked: Option<Vec<Checked>>,
    /// Counted only while checked events are kept.
    lives: Lives,
    sync_by_kind: [u64; Kind::ALL.len()],
    stale_events: u64,
    sheds: u64,
    finished: bool,
    /// Whether events have ever needed more than a check.
    unusual: bool,
    until_upkeep: u32,
    /// How many things the last sweep left.
    survivors: usize,
    memory: usize,
    /// The bytes at which to shed: `memory`, unless shedding could not get below that.
    ceiling: usize,
}

impl Analysis {
    pub fn new(properties: Vec<Property>, limits: Limits) -> Self {
        let mut indexed = (0..=u16::MAX).zip(&properties);
        let checkers = indexed.clone().map(|(i, p)| Checker::new(i, p.clone(), limits)).collect();
        let deadlocks = indexed.find(|(_, it)| it.method == Method::Deadlock);
        let deadlocks = deadlocks.map(|(index, _)| Deadlocks::new(index, limits));
        let mut timeline = Timeline::new((limits.bytes / HISTORY_SHARE).min(MAX_HISTORY));
        if deadlocks.is_some() {
            timeline.foresight = Foresight::Signals;
        }
        Analysis {
            checkers,
            unusual: deadlocks.is_some(),
            deadlocks,
            unlogged: Vec::new(),
            properties,
            limits,
            timeline,
            checked: None,
            lives: Lives::default(),
            sync_by_kind: Default::default(),
            stale_events: 0,
            sheds: 0,
            finished: false,
            until_upkeep: UPKEEP_INTERVAL,
            survivors: 0,
            memory: limits.bytes,
            ceiling: limits.bytes,
        }
    }

    /// Also warns where only an accident orders two events. Call it before the first action.
    pub fn predict(&mut self) {
        let indexed = (0..=u16::MAX).zip(&self.properties);
        self.checkers.truncate(self.properties.len());
        self.checkers.extend(indexed.map(|(i, p)| Checker::new(i, p.clone(), self.limits)));
        (self.timeline.foresight, self.unusual) = (Foresight::All, true);
    }

    pub fn properties(&self) -> &[Property] {
        &self.properties
    }

    pub fn limits(&self) -> Limits {
        self.limits
    }

    /// Ends the program: every slice gets its `exit` events. Later events are ignored.
    pub fn finish(&mut self) {
        self.unusual = true;
        if !std::mem::replace(&mut self.finished, true) {
            self.checkers.iter_mut().for_each(|checker| checker.finish(&self.timeline));
        }
    }

    /// What the actions so far give. Takes time in proportion to the live slices.
    pub fn outcome(&self) -> Outcome {
        let (limit, value) = (Limit::Bytes, self.limits.bytes);
        let shed = LimitHit { limit, property: None, value, count: self.sheds };
        let mut limits = Vec::from_iter((self.sheds > 0).then_some(shed));
        let (checkers, predictors) = self.checkers.split_at(self.properties.len());
        let mut properties: Vec<_> =
            checkers.iter().map(|c| c.outcome(&self.timeline, &mut limits)).collect();
        for ((outcome, checker), predictor) in properties.iter_mut().zip(checkers).zip(predictors) {
            let predicted = predictor.warnings().iter().filter(|it| !checker.has_warned(it));
            outcome.warnings.extend(predicted.map(|it| Warning { verdict: None, ..it.clone() }));
        }
        if let Some(deadlocks) = &self.deadlocks {
            deadlocks.add_to(&mut properties[usize::from(deadlocks.property)], &mut limits);
        }
        let counts =
            properties.iter_mut().flat_map(|it| it.events.iter_mut().chain([&mut it.slices]));
        counts
            .zip(&self.unlogged)
            .for_each(|(count, unlogged)| *count = count.saturating_add(*unlogged));
        let totals = Totals {
            threads: self.timeline.started,
            sync_actions: self.sync_by_kind.iter().sum(),
            sync_by_kind: self.sync_by_kind,
            conflicting_writes: self.timeline.conflicting_writes(),
            assumed_edges: self.timeline.assumed_edges(),
            epoch: self.timeline.epoch,
            stale_events: self.stale_events,
            limits,
        };
        Outcome { totals, properties }
    }

    /// Changes how many bytes there are to stay within. Reports go on naming the first limit.
    pub fn set_memory(&mut self, bytes: usize) {
        self.ceiling = (self.ceiling - self.memory).saturating_add(bytes);
        self.memory = bytes;
    }

    /// The memory in use, in a time that does not depend on it.
    pub fn bytes(&self) -> usize {
        let checkers: usize = self.checkers.iter().map(Checker::bytes).sum();
        let deadlocks = self.deadlocks.as_ref().map_or(0, Deadlocks::bytes);
        self.timeline.bytes() + checkers + deadlocks + self.lives.bytes()
    }

    /// Whether [`take_findings`](Self::take_findings) has any to give.
    #[inline]
    pub fn has_news(&self) -> bool {
        self.checkers.iter().any(Checker::has_news)
            || self.deadlocks.as_ref().is_some_and(Deadlocks::has_news)
    }

    /// Takes the findings that are new since the last call.
    pub fn take_findings(&mut self) -> Vec<Finding> {
        let mut news = Vec::new();
        let (checkers, predictors) = self.checkers.split_at_mut(self.properties.len());
        for (checker, predictor) in checkers.iter().zip(predictors) {
            let mut predicted = Vec::new();
            predictor.announce(&mut predicted);
            news.extend(predicted.into_iter().filter(
                |it| matches!(it, Finding::Warning { warning, .. } if !checker.has_warned(warning)),
            ));
        }
        checkers.iter_mut().for_each(|checker| checker.announce(&mut news));
        self.deadlocks.iter_mut().for_each(|deadlocks| deadlocks.announce(&mut news));
        news
    }

    /// Starts or stops keeping each event for [`take_checked`](Self::take_checked).
    pub fn keep_checked(&mut self, keep: bool) {
        self.unusual |= keep;
        self.checked = keep.then(|| self.checked.take().unwrap_or_default());
    }

    /// Takes the events checked since the last call, in order.
    pub fn take_checked(&mut self) -> Vec<Checked> {
        self.checked.as_mut().map(std::mem::take).unwrap_or_default()
    }

    /// The commonest event gets a copy of `event` whose arguments all arrive in registers.
    #[inline(never)]
    fn object_event(
        &mut self,
        thread: ThreadId,
        [property, event]: [u16; 2],
        site: SiteId,
        id: ObjectId,
        class: ClassId,
    ) {
        let operands = &[Value::Object { id, class }];
        self.event(thread, Event { property, event, site, operands });
    }

    #[inline(never)]
    fn other_event(&mut self, thread: ThreadId, event: Event<'_>) {
        self.event(thread, event);
    }

    #[inline(always)]
    fn event(&mut self, thread: ThreadId, event: Event<'_>) {
        if self.unusual {
            self.unusual_event(thread, &event);
        } else if let Some(checker) = self.checkers.get_mut(event.property as usize) {
            checker.check(&mut self.timeline, thread, &event);
        }
    }

    /// The two commonest steps each get a copy of `sync` that holds the code of no other.
    #[inline(never)]
    fn acquire(&mut self, thread: ThreadId, var: ObjectId, kind: Kind, site: SiteId) {
        self.sync(thread, SyncOp::Acquire, var, kind, site);
    }

    #[inline(never)]
    fn release(&mut self, thread: ThreadId, var: ObjectId, kind: Kind, site: SiteId) {
        self.sync(thread, SyncOp::Release, var, kind, site);
    }

    #[inline(never)]
    fn other_sync(
        &mut self,
        thread: ThreadId,
        op: SyncOp,
        var: ObjectId,
        kind: Kind,
        site: SiteId,
    ) {
        self.sync(thread, op, var, kind, site);
    }

    #[inline(always)]
    fn sync(&mut self, thread: ThreadId, op: SyncOp, var: ObjectId, kind: Kind, site: SiteId) {
        self.sync_by_kind[kind.family() as usize] += 1;
        self.timeline.sync(thread, op, var, kind, site);
    }

    #[inline(never)]
    fn thin_event(&mut self, thread: ThreadId, step: Step<'_>) {
        let Some(event) = step.event().filter(|_| !self.finished) else { return };
        match step {
            _ if usize::from(event.property) >= self.properties.len() => return,
            Step::HandOver { .. } if self.timeline.is_stale(thread) => {
                return self.stale_events += 1;
            }
            Step::HandOver { forgot: true, .. } => self.timeline.assume_edge(),
            _ => {}
        }
        let take = |checker: &mut Checker, timeline: &mut Timeline| match step {
            Step::HandOver { class, index, rivals, .. } => {
                checker.hand_over(timeline, thread, &event, (class, index), rivals);
            }
            Step::Recall { at, partial, .. } => checker.recall(timeline, &event, at, partial),
            Step::Resume { state, length, .. } => checker.resume(&event, state, length),
            Step::Violated { taken_back, .. } => checker.count_violated(event.site, taken_back),
            _ => checker.add_retired_sibling(&event),
        };
        take(&mut self.checkers[usize::from(event.property)], &mut self.timeline);
        self.again(thread, event.property, take);
    }

    /// Has the property's second checker, if there is one, take a step of the thread.
    fn again(
        &mut self,
        thread: ThreadId,
        property: u16,
        take: impl Fn(&mut Checker, &mut Timeline),
    ) {
        if let Some(predictor) =
            self.checkers.get_mut(self.properties.len() + usize::from(property))
        {
            self.timeline.predicting = Some(thread);
            take(predictor, &mut self.timeline);
            self.timeline.predicting = None;
        }
    }

    /// Takes an event after a loss, after the end, for a listener, or when other runs matter too.
    #[inline(never)]
    fn unusual_event(&mut self, thread: ThreadId, event: &Event<'_>) {
        let checkers = &mut self.checkers[..self.properties.len()];
        let Some(checker) = checkers.get_mut(event.property as usize) else { return };
        if self.finished {
            return;
        }
        if self.timeline.is_stale(thread) {
            return self.stale_events += u64::from(checker.skip(event));
        }
        if let Some(deadlocks) = self.deadlocks.as_mut().filter(|it| it.property == event.property)
        {
            checker.skip(event);
            return deadlocks.take(&mut self.timeline, thread, event);
        }
        if self.checked.is_none() {
            checker.check(&mut self.timeline, thread, event);
        } else if let Some(mut event) = checker.check_aloud(&mut self.timeline, thread, event) {
            let all = event.unordered_with.iter_mut().chain([&mut event.occurrence]);
            for operand in all.flat_map(|it| &mut it.operands) {
                operand.life = operand.life.map(|_| self.lives.before(operand.value));
            }
            self.checked.get_or_insert_default().push(event);
        }
        self.again(thread, event.property, |it, timeline| it.check(timeline, thread, event));
    }

    #[cold]
    fn enter_epoch(&mut self, thread: ThreadId, epoch: u32) {
        self.timeline.set_epoch(thread, epoch);
        if epoch > self.timeline.epoch {
            (self.timeline.epoch, self.unusual) = (epoch, true);
            self.checkers.iter_mut().for_each(|checker| checker.forget(&self.timeline));
            self.deadlocks.iter_mut().for_each(Deadlocks::forget);
        }
    }

    #[inline(always)]
    fn count_action(&mut self) {
        self.until_upkeep -= 1;
        if self.until_upkeep == 0 {
            self.upkeep();
        }
    }

    #[inline(never)]
    fn upkeep(&mut self) {
        self.until_upkeep = UPKEEP_INTERVAL;
        let bytes = self.bytes();
        let litter = self.timeline.litter + self.checkers.iter().map(|c| c.litter).sum::<usize>();
        // Litter in proportion to what survives pays for the sweep. Short of memory, less will do.
        let share = if bytes > self.ceiling / 2 { 8 } else { 1 };
        if bytes > self.ceiling {
            self.shed();
        } else if litter >= MIN_LITTER.max(self.survivors) / share {
            self.sweep();
        }
    }

    /// Frees what no later action can need. The analysis does this by itself often enough; a call
    /// changes only when.
    pub fn sweep(&mut self) {
        let mut marks = self.timeline.marks();
        self.checkers.iter_mut().for_each(|checker| checker.sweep(&mut marks, &self.timeline));
        self.deadlocks.iter_mut().for_each(|deadlocks| deadlocks.sweep(&mut marks));
        self.timeline.sweep(marks);
        let requests = self.deadlocks.as_ref().map_or(0, Deadlocks::size);
        self.survivors = requests
            + self.timeline.size()
            + self.checkers.iter().map(Checker::size).sum::<usize>();
    }

    /// Gets well below the limit: by a sweep, else by forgetting the events of the largest
    /// properties, else by forgetting the order too.
    #[cold]
    fn shed(&mut self) {
        let margin = self.memory / 8;
        let fits = |analysis: &Self| analysis.bytes() <= analysis.memory - margin;
        self.sweep();
        // A second sweep returns the room that the first kept for the next round.
        self.sweep();
        if !fits(self) && !self.finished {
            self.sheds += 1;
            let mut largest: Vec<usize> = (0..self.checkers.len()).collect();
            largest.sort_by_key(|&index| self.checkers[index].memory_bytes());
            while let Some(index) = largest.pop_if(|_| !fits(self)) {
                self.checkers[index].forget(&self.timeline);
                self.sweep();
            }
        }
        if !fits(self) {
            self.deadlocks.iter_mut().for_each(Deadlocks::forget);
            self.timeline.restart();
        }
        self.ceiling = self.memory.max(self.bytes() + margin);
    }
}

impl Sink for Analysis {
    /// Only a dispatch, which vanishes where the caller knows the kind of action.
    #[inline(always)]
    fn act(&mut self, thread: ThreadId, action: Action<'_>) {
        match action {
            Action::Event(event) => match *event.operands {
                [Value::Object { id, class }] => {
                    self.object_event(thread, [event.property, event.event], event.site, id, class);
                }
                _ => self.other_event(thread, event),
            },
            Action::Sync { op, var, kind, site } => match op {
                SyncOp::Acquire => self.acquire(thread, var, kind, site),
                SyncOp::Release => self.release(thread, var, kind, site),
                _ => self.other_sync(thread, op, var, kind, site),
            },
            Action::Name { serial, name } => self.timeline.name(thread, serial, name),
            Action::End => {
                self.deadlocks.iter_mut().for_each(|deadlocks| deadlocks.end(thread));
                self.timeline.end(thread);
            }
            Action::Hint(hint) => self.timeline.hint(thread, hint),
            Action::Test(test) => self.timeline.test(thread, test),
            Action::Epoch(epoch) => self.enter_epoch(thread, epoch),
        }
        self.count_action();
    }

    #[inline(always)]
    fn thin(&mut self, thread: ThreadId, step: Step<'_>) {
        match step {
            Step::Lap(lap) => self.timeline.begin_lap(thread, lap),
            Step::Time(time) => self.timeline.advance(thread, time),
            Step::Follow { release, kind, site } => {
                self.sync_by_kind[kind.family() as usize] += 1;
                self.timeline.follow(thread, release, kind, site);
            }
            Step::Seed { var, release } => self.timeline.seed(var, release),
            _ => self.thin_event(thread, step),
        }
        self.count_action();
    }

    #[inline]
    fn free(&mut self, id: ObjectId) {
        if self.checked.is_some() {
            self.lives.end(id);
        }
        self.timeline.free(id);
        self.deadlocks.iter_mut().for_each(|deadlocks| deadlocks.free(id));
        self.checkers.iter_mut().for_each(|checker| checker.free(id, &self.timeline));
    }

    fn text(&mut self, hash: u64, text: &str) {
        self.timeline.keep_text(hash, text);
    }

    fn unlogged(&mut self, counts: &[u64]) {
        if !self.finished {
            counts.clone_into(&mut self.unlogged);
        }
    }
}
