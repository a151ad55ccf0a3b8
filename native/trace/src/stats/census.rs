//! One pass that checks a trace and counts what is in it.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use heddle_core::Limits;
use heddle_core::action::{Action, Kind, ObjectId, Sink, SiteId, ThreadId};
use heddle_core::names::Definition;
use heddle_options::Kinds;
use heddle_session::Session;
use heddle_spec::Spec;
use rustc_hash::FxHashMap;

use super::ordered::OrderedPairs;
use crate::Consumer;

pub struct Census {
    pub session: Session,
    pub ordered: OrderedPairs,
    /// The steps that options can leave out.
    steps: FxHashMap<(Kind, SiteId), u64>,
}

impl Census {
    pub fn new(specs: &[Spec]) -> Census {
        let session = Session::new(specs, Limits::default());
        Census { session, ordered: OrderedPairs::default(), steps: FxHashMap::default() }
    }

    /// The kinds that occur, the most frequent first.
    pub fn kinds(&self) -> Vec<Kind> {
        self.ranked(|kind, _| Some(kind))
    }

    /// The methods in which `kinds` occur, the busiest first.
    pub fn methods(&self, kinds: Kinds) -> Vec<String> {
        self.ranked(|kind, site| {
            let (class, method) = self.session.names().method(site)?;
            kinds.contains(kind).then(|| format!("{class}.{method}"))
        })
    }

    fn ranked<T: Ord>(&self, key: impl Fn(Kind, SiteId) -> Option<T>) -> Vec<T> {
        let mut counts = BTreeMap::<T, u64>::new();
        for (&(kind, site), count) in &self.steps {
            if let Some(key) = key(kind, site) {
                *counts.entry(key).or_default() += count;
            }
        }
        let mut counts = Vec::from_iter(counts);
        counts.sort_by_key(|&(_, count)| Reverse(count));
        counts.into_iter().map(|(key, _)| key).collect()
    }
}

impl Sink for Census {
    fn act(&mut self, thread: ThreadId, action: Action<'_>) {
        if let Action::Sync { kind, site, .. } = action
            && kind != Kind::Declared
        {
            *self.steps.entry((kind, site)).or_default() += 1;
        }
        self.session.act(thread, action);
        self.ordered.act(thread, action);
    }

    fn free(&mut self, id: ObjectId) {
        self.session.free(id);
        self.ordered.free(id);
    }
}

impl Consumer for Census {
    fn define(&mut self, definition: Definition) {
        self.session.define(definition);
    }

    fn incomplete(&mut self, reason: &str) {
        self.session.incomplete(reason);
    }
}
