//! Two parts of a thread's past, for the checks that look at other runs than this one.
//!
//! An edge that counts brings along all that happened before its release, as in WCP (Kini, Mathur
//! and Viswanathan, PLDI 2017). So both parts are closed under happens-before, need no clocks of
//! their own in variables, and err towards more order.

use super::clock::{Clocks, Past};
use super::{Order, Stamp, View};
use crate::action::{Hint, Kind, SiteId, ThreadId};
use crate::outcome::Accident;
use crate::store::entry;

/// How many accidents of one thread are told apart.
const ACCIDENTS: usize = 32;

#[derive(Default)]
pub struct Lesser {
    /// The kind and the site of the step that the thread is taking.
    edge: Option<(Kind, SiteId)>,
    /// What it has learned through signals.
    signalled: Past,
    /// What it has learned through edges that are no accident.
    firm: Past,
    /// Within blind code: its site, and `firm` as it will be again afterwards.
    blind: Option<(SiteId, Past)>,
    /// On a pool's worker: all that it knew as its task began.
    task: Option<(SiteId, Past)>,
    accidents: Vec<(Accident, Past)>,
    predicts: bool,
}

impl Lesser {
    #[inline(never)]
    pub fn acquire(&mut self, released: &Past, clocks: &mut Clocks) {
        let Some((kind, site)) = self.edge else { return };
        if kind.is_signal() {
            clocks.absorb(&mut self.signalled, released);
        }
        if !self.predicts || clocks.covers(&self.firm, released) && self.blind.is_none() {
            return;
        }
        let is_meant = matches!(kind, Kind::Threads | Kind::Declared | Kind::Finals);
        if kind != Kind::ClassInit {
            clocks.absorb(&mut self.firm, released);
        }
        match &mut self.blind {
            Some((_, after)) if is_meant => clocks.absorb(after, released),
            Some((site, _)) if kind != Kind::ClassInit => {
                let site = *site;
                self.note(Accident { kind: Some(kind), site }, released, clocks);
            }
            _ if kind == Kind::ClassInit => {
                self.note(Accident { kind: Some(kind), site }, released, clocks);
            }
            _ => {}
        }
    }

    pub fn discard(self, clocks: &mut Clocks) {
        let scoped = self.blind.into_iter().chain(self.task).map(|(_, past)| past);
        let accidents = self.accidents.into_iter().map(|(_, past)| past);
        let all = scoped.chain(accidents).chain([self.signalled, self.firm]);
        all.for_each(|past| clocks.discard(past));
    }

    fn note(&mut self, accident: Accident, released: &Past, clocks: &mut Clocks) {
        let known = self.accidents.iter().position(|(known, _)| *known == accident);
        let mut noted = match known.or((self.accidents.len() == ACCIDENTS).then_some(0)) {
            Some(at) => self.accidents.remove(at).1,
            None => Past::default(),
        };
        if known.is_none() {
            clocks.discard(std::mem::take(&mut noted));
        }
        clocks.absorb(&mut noted, released);
        self.accidents.push((accident, noted));
    }
}

impl Order {
    /// Has the thread's next step count for the parts of its past.
    pub fn expect_edge(&mut self, thread: ThreadId, kind: Kind, site: SiteId, predicts: bool) {
        let lesser = self.lesser(thread);
        (lesser.edge, lesser.predicts) = (Some((kind, site)), predicts);
    }

    pub fn hint(&mut self, thread: ThreadId, hint: Hint) {
        let (actor, clocks) = (entry(&mut self.threads, thread.0), &mut self.clocks);
        let lesser = actor.lesser.get_or_insert_default();
        match hint {
            Hint::Blind(site) => {
                if let Some((_, after)) = lesser.blind.take() {
                    clocks.discard(std::mem::replace(&mut lesser.firm, after));
                }
                lesser.blind = site.map(|site| (site, clocks.share(&lesser.firm)));
            }
            Hint::Task(site) => {
                let old = lesser.task.replace((site, clocks.share(&actor.past)));
                old.into_iter().for_each(|(_, past)| clocks.discard(past));
                clocks.discard(std::mem::take(&mut lesser.firm));
            }
            Hint::Worker => {
                if let Some((_, past)) = lesser.task.take() {
                    clocks.absorb(&mut lesser.firm, &past);
                    clocks.discard(past);
                }
            }
            Hint::Initializing(_) => {}
        }
    }

    /// Whether the thread follows an event without the help of an accident. It may be its `own`.
    pub fn sees_firmly(&self, thread: ThreadId, stamp: Stamp, own: bool) -> bool {
        let Some(lesser) = self.lesser_of(thread) else { return own };
        let is_earlier_task = lesser.task.as_ref().is_some_and(|(_, past)| self.has(past, stamp));
        own && (!is_earlier_task || lesser.blind.is_some()) || self.has(&lesser.firm, stamp)
    }

    /// An accident by which the thread follows an event, if it still knows one.
    pub fn accident(&self, thread: ThreadId, stamp: Stamp, own: bool) -> Option<Accident> {
        let lesser = self.lesser_of(thread)?;
        let edges = lesser.accidents.iter().filter(|_| !own);
        let edge = edges.rev().find(|(_, past)| self.has(past, stamp)).map(|&(it, _)| it);
        let task = lesser.task.as_ref().filter(|(_, past)| self.has(past, stamp));
        edge.or(task.map(|&(site, _)| Accident { kind: None, site }))
    }

    /// What the thread has learned through signals.
    pub fn signalled(&self, thread: ThreadId) -> View {
        let mut view = View::default();
        if let Some(lesser) = self.lesser_of(thread) {
            self.clocks.refresh(&mut view, &lesser.signalled, false);
        }
        view
    }

    fn has(&self, past: &Past, stamp: Stamp) -> bool {
        self.clocks.time(past, stamp.slot) >= stamp.time
    }

    fn lesser(&mut self, thread: ThreadId) -> &mut Lesser {
        entry(&mut self.threads, thread.0).lesser.get_or_insert_default()
    }

    fn lesser_of(&self, thread: ThreadId) -> Option<&Lesser> {
        self.threads.get(thread.0 as usize)?.lesser.as_deref()
    }
}
