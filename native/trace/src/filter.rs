//! Leaves out of a trace what the agent would have left out under narrower options.

use heddle_core::action::{Action, Event, ObjectId, Sink, SiteId, SyncOp, ThreadId};
use heddle_core::names::{Definition, Location};
use heddle_core::thin::Step;
use heddle_options::Kinds;
use heddle_spec::Scope;
use rustc_hash::FxHashSet;

use crate::Consumer;

/// The default keeps everything. A site without a class is kept by `sync_sites` and `scope`.
#[derive(Clone, Debug, PartialEq)]
pub struct Filter {
    pub kinds: Kinds,
    /// Methods, as `pkg.Class.method`. If there are any, synchronization is kept only in them.
    pub sync_sites: Vec<String>,
    /// The classes whose events are kept.
    pub scope: Scope,
}

impl Default for Filter {
    fn default() -> Self {
        Filter { kinds: Kinds::ALL, sync_sites: Vec::new(), scope: Scope::default() }
    }
}

/// Keeps a write's end exactly if its begin was kept.
#[derive(Default)]
struct Writes {
    /// Whether each thread's last step was left out.
    left_out: Vec<bool>,
}

impl Writes {
    #[inline]
    fn keeps(&mut self, thread: ThreadId, op: SyncOp, wanted: bool) -> bool {
        let left_out = heddle_core::entry(&mut self.left_out, thread.0);
        if op != SyncOp::WriteEnd {
            *left_out = !wanted;
        }
        !*left_out
    }
}

pub(crate) struct Filtered<'a, C> {
    filter: &'a Filter,
    methods: FxHashSet<&'a str>,
    /// For each property, a scope of its own that is still to be applied.
    scopes: Vec<Option<&'a Scope>>,
    without_sync: FxHashSet<SiteId>,
    without_events: FxHashSet<(SiteId, u16)>,
    writes: Writes,
    consumer: &'a mut C,
}

impl<'a, C> Filtered<'a, C> {
    pub fn new(filter: &'a Filter, scopes: Vec<Option<&'a Scope>>, consumer: &'a mut C) -> Self {
        Filtered {
            filter,
            methods: filter.sync_sites.iter().map(String::as_str).collect(),
            scopes,
            without_sync: FxHashSet::default(),
            without_events: FxHashSet::default(),
            writes: Writes::default(),
            consumer,
        }
    }

    fn judge(&mut self, site: SiteId, Location { class, method, .. }: &Location) {
        if !self.methods.is_empty() && !self.methods.contains(&*format!("{class}.{method}")) {
            self.without_sync.insert(site);
        }
        // If the JDK's own events are in the trace, they were asked for.
        let internal_name = class.replace('.', "/");
        let excludes = |scope: &Scope| !scope.contains(&internal_name, false);
        let everywhere = excludes(&self.filter.scope);
        for (property, scope) in (0..).zip(&self.scopes) {
            if everywhere || scope.is_some_and(excludes) {
                self.without_events.insert((site, property));
            }
        }
    }
}

impl<C: Consumer> Sink for Filtered<'_, C> {
    #[inline]
    fn act(&mut self, thread: ThreadId, action: Action<'_>) {
        let kept = match action {
            Action::Sync { op, kind, site, .. } => {
                let wanted = self.filter.kinds.contains(kind)
                    && !(kind.is_narrowed_by_site() && self.without_sync.contains(&site));
                self.writes.keeps(thread, op, wanted)
            }
            Action::Event(Event { property, site, .. }) => {
                !self.without_events.contains(&(site, property))
            }
            _ => true,
        };
        if kept {
            self.consumer.act(thread, action);
        }
    }

    fn thin(&mut self, thread: ThreadId, step: Step<'_>) {
        let Step::HandOver { event, class, index, rivals, forgot } = step else {
            return self.consumer.thin(thread, step);
        };
        let is_kept = |site| !self.without_events.contains(&(site, event.property));
        let rivals: Vec<_> = rivals.iter().copied().filter(|rival| is_kept(rival.site)).collect();
        if is_kept(event.site) {
            let step = Step::HandOver { event, class, index, rivals: &rivals, forgot };
            self.consumer.thin(thread, step);
        }
    }

    fn unlogged(&mut self, counts: &[u64]) {
        self.consumer.unlogged(counts);
    }

    fn free(&mut self, id: ObjectId) {
        self.consumer.free(id);
    }

    fn text(&mut self, hash: u64, text: &str) {
        self.consumer.text(hash, text);
    }
}

impl<C: Consumer> Consumer for Filtered<'_, C> {
    fn define(&mut self, definition: Definition) {
        if let Definition::Site(site, location) = &definition
            && !location.class.is_empty()
        {
            self.judge(*site, location);
        }
        self.consumer.define(definition);
    }

    fn incomplete(&mut self, reason: &str) {
        self.consumer.incomplete(reason);
    }

    fn needs_names_first(&self) -> bool {
        true
    }

    fn is_done(&self) -> bool {
        self.consumer.is_done()
    }
}
