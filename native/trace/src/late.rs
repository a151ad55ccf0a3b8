//! Finds the sites and classes that a recorded trace defines only after their first use.
//!
//! Definitions and actions reach the recorder by different queues, so that can happen to any of them.

use heddle_core::action::{Action, ClassId, ObjectId, Sink, SiteId, ThreadId, Value};
use heddle_core::names::Definition;
use heddle_core::thin::Step;
use rustc_hash::FxHashSet;

use crate::Consumer;

#[derive(Default)]
pub struct Late {
    sites: FxHashSet<SiteId>,
    classes: FxHashSet<ClassId>,
    pub definitions: Vec<Definition>,
}

impl Sink for Late {
    fn act(&mut self, _: ThreadId, action: Action<'_>) {
        match action {
            Action::Sync { site, .. } | Action::Test(Some(site)) => _ = self.sites.insert(site),
            Action::Event(event) => {
                self.sites.insert(event.site);
                for operand in event.operands {
                    if let Value::Object { class, .. } = *operand {
                        self.classes.insert(class);
                    }
                }
            }
            _ => {}
        }
    }

    fn thin(&mut self, _: ThreadId, step: Step<'_>) {
        if let Step::HandOver { event, rivals, .. } = step {
            self.sites.extend(rivals.iter().map(|rival| rival.site).chain([event.site]));
        }
    }

    fn free(&mut self, _: ObjectId) {}
}

impl Consumer for Late {
    fn define(&mut self, definition: Definition) {
        let used = match &definition {
            Definition::Site(site, _) => self.sites.contains(site),
            Definition::Class(class, _) => self.classes.contains(class),
            _ => false,
        };
        if used {
            self.definitions.push(definition);
        }
    }

    fn incomplete(&mut self, _: &str) {}
}
