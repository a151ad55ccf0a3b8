//! What a report has to say of the JVM itself, and of the options that came to nothing in it.

use std::sync::Arc;

use heddle_options::Options;
use heddle_plan::{Audit, Planner, Sources};

pub struct Lookout {
    planner: Arc<Planner>,
    sources: Arc<Sources>,
    /// Made for the first report, so that the program's start does not wait for it.
    audit: Option<Audit>,
    notes: Vec<String>,
    /// Under `heddle run`, another JVM may match what this one does not.
    is_alone: bool,
}

impl Lookout {
    pub fn new(
        options: &Options,
        planner: Arc<Planner>,
        sources: Arc<Sources>,
        notes: Vec<String>,
    ) -> Lookout {
        Lookout { planner, sources, audit: None, notes, is_alone: options.collect.is_none() }
    }

    /// Has the planner list the hooks that this JDK lacks.
    pub fn audit(&mut self) {
        let image = self.sources.image();
        self.audit = self.audit.take().or_else(|| Audit::new(self.planner.clone(), image).ok());
        self.audit.iter_mut().for_each(|audit| audit.run(image));
    }

    pub fn notes(&self) -> impl Iterator<Item = String> {
        let unmatched = if self.is_alone { self.planner.reach().unmatched } else { Vec::new() };
        let unmatched =
            unmatched.into_iter().map(|it| format!("include={it} has matched no class"));
        self.notes.iter().cloned().chain(unmatched)
    }
}
