//! The order without the run's accidents, as the checkers need it.

use super::{ActorId, Foresight, SpanId, Timeline};
use crate::action::{Hint, Kind, SiteId, ThreadId};
use crate::order::{Stamp, View};
use crate::outcome::Accident;

impl Timeline {
    pub fn hint(&mut self, thread: ThreadId, hint: Hint) {
        match hint {
            _ if self.foresight != Foresight::All => {}
            Hint::Initializing(is) => self.recast(thread, |actor| actor.initializing = is),
            _ => {
                self.close_span(thread);
                self.order.hint(thread, hint);
            }
        }
    }

    /// While [`predicting`](Self::predicting): what has put an event before the current one.
    pub fn accident(&self, span: SpanId) -> Option<Accident> {
        let (thread, span) = (self.predicting?, &self.spans[span]);
        self.order.accident(thread, span.stamp, self.is_own(thread, span.actor))
    }

    /// What the thread has learned through signals.
    pub fn signalled(&self, thread: ThreadId) -> View {
        self.order.signalled(thread)
    }

    #[inline(always)]
    pub(super) fn expect_edge(&mut self, thread: ThreadId, kind: Kind, site: SiteId) {
        if self.foresight != Foresight::None {
            self.order.expect_edge(thread, kind, site, self.foresight == Foresight::All);
        }
    }

    #[inline(never)]
    pub(super) fn sees_firmly(&self, thread: ThreadId, span: SpanId) -> bool {
        self.follows_firmly(thread, self.spans[span].actor, self.spans[span].stamp)
    }

    /// Which thread runs an initializer is an accident. That it comes first is none.
    pub(super) fn follows_firmly(&self, thread: ThreadId, actor: ActorId, stamp: Stamp) -> bool {
        self.order.sees_firmly(thread, stamp, self.is_own(thread, actor))
            || self.actors[actor].initializing && self.order.sees(thread, stamp)
    }

    fn is_own(&self, thread: ThreadId, actor: ActorId) -> bool {
        let live = self.threads.get(thread.0 as usize).copied().flatten();
        let serial = |actor| self.actors[actor].thread.serial;
        live.is_some_and(|live| serial(live.actor) == serial(actor))
    }
}
