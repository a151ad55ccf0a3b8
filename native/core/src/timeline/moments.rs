//! The moments that objects hold, as the checkers need them.

use super::{Actor, ActorId, Span, SpanId, Timeline};
use crate::action::{Kind, ObjectId, SiteId, ThreadId};
use crate::order::{Recalled, Stamp};
use crate::thin::{LapId, Moment};

impl Timeline {
    pub fn begin_lap(&mut self, thread: ThreadId, lap: LapId) {
        self.close_span(thread);
        self.order.begin_lap(thread, lap);
    }

    #[inline]
    pub fn advance(&mut self, thread: ThreadId, time: u32) {
        if self.order.advance(thread, time) {
            self.close_span(thread);
        }
    }

    #[inline]
    pub fn follow(&mut self, thread: ThreadId, release: Moment, kind: Kind, site: SiteId) {
        self.reach(release);
        let actor = self.live(thread).actor;
        self.recent.follow(actor, kind, site);
        self.expect_edge(thread, kind, site);
        if self.order.follow(thread, release) {
            self.close_span(thread);
        }
    }

    pub fn seed(&mut self, var: ObjectId, release: Moment) {
        self.reach(release);
        self.order.seed(var, release);
    }

    /// The span of the events at a moment, unless the thread follows them or may be taken to.
    #[inline]
    pub fn unless_followed(&mut self, thread: ThreadId, moment: Moment) -> Option<SpanId> {
        self.reach(moment);
        if self.predicting.is_some() {
            let recalled = self.order.recall(moment).filter(|it| it.exact)?;
            let actor = ActorId::of(recalled.label);
            let firmly = self.follows_firmly(thread, actor, recalled.stamp);
            return if firmly { None } else { self.span_of(recalled) };
        }
        if self.order.follows(thread, moment) {
            return None;
        }
        let recalled = self.order.recall(moment)?;
        self.span_of(recalled)
    }

    /// The span of the events at a moment. `None` if a loss has come between.
    pub fn recall(&mut self, moment: Moment) -> Option<SpanId> {
        if let Some((_, span)) = self.recalled.filter(|&(last, _)| last == moment) {
            return Some(span);
        }
        self.reach(moment);
        let recalled = self.order.recall(moment);
        if recalled.as_ref().is_none_or(|recalled| !recalled.exact) {
            self.order.assume();
        }
        let span = match recalled {
            Some(recalled) => self.span_of(recalled)?,
            None => self.forgotten_span(),
        };
        self.recalled = Some((moment, span));
        Some(span)
    }

    pub fn assume_edge(&mut self) {
        self.order.assume();
    }

    pub fn assumed_edges(&self) -> u64 {
        self.order.assumed_edges()
    }

    #[inline]
    fn reach(&mut self, moment: Moment) {
        if let Some(thread) = self.order.reach(moment) {
            self.close_span(thread);
        }
    }

    fn span_of(&mut self, Recalled { stamp, view, label, exact }: Recalled) -> Option<SpanId> {
        if label.epoch < self.epoch {
            return None;
        }
        let actor = if exact {
            ActorId::of(label)
        } else {
            // The thread may have gone on to another test.
            self.actors.insert(Actor { test: None, ..self.actors[ActorId::of(label)].clone() })
        };
        self.litter += 1;
        Some(self.spans.insert(Span { stamp, view: Some(view), actor }))
    }

    /// Events that follow all that they are asked about, and that all others follow.
    fn forgotten_span(&mut self) -> SpanId {
        let actor = Actor { thread: Default::default(), test: None, initializing: false };
        let actor = self.actors.insert(actor);
        self.litter += 1;
        self.spans.insert(Span { stamp: Stamp { slot: 0, time: 0 }, view: None, actor })
    }
}
