//! An analysis, with the names that its findings need.

use heddle_core::action::{Action, ClassId, ObjectId, Sink, SiteId, ThreadId};
use heddle_core::names::Definition;
use heddle_core::outcome::{self, Occurrence};
use heddle_core::thin::Step;
use heddle_core::{Analysis, Limits};
use heddle_report::{Finding, Report, Violation, Warning};
use heddle_spec::{Origin, Spec};

use crate::Names;
use crate::convert::{self, Converter};
use crate::losses::Losses;
use crate::stacks::Stacks;

pub struct Session {
    analysis: Analysis,
    /// The part of each property's report that no action changes.
    blanks: Vec<heddle_report::Property>,
    notes: Vec<String>,
    names: Names,
    stacks: Stacks,
    losses: Losses,
    news: Vec<outcome::Finding>,
}

/// A finding at a site, or pair of sites, that had none before.
#[derive(Clone, Debug)]
pub struct NewFinding {
    /// The property's name.
    pub property: String,
    /// Where it is worth sampling stacks again.
    pub sites: Vec<SiteId>,
    body: Body,
}

#[derive(Clone, Debug)]
enum Body {
    Warning(Box<Warning>),
    Violation(Box<Violation>),
}

impl NewFinding {
    pub fn finding(&self) -> Finding<'_> {
        match &self.body {
            Body::Warning(warning) => Finding::Warning(warning),
            Body::Violation(violation) => Finding::Violation(violation),
        }
    }
}

impl Session {
    /// Events will index `specs`.
    pub fn new(specs: &[Spec], limits: Limits) -> Session {
        let properties = specs.iter().map(|spec| spec.property.clone()).collect();
        let notes = specs.iter().flat_map(|spec| {
            spec.notes.iter().map(|note| format!("{}: {note}", spec.property.name))
        });
        Session {
            analysis: Analysis::new(properties, limits),
            blanks: specs.iter().map(blank).collect(),
            notes: notes.collect(),
            names: Names::default(),
            stacks: Stacks::default(),
            losses: Losses::default(),
            news: Vec::new(),
        }
    }

    pub fn define(&mut self, definition: Definition) {
        match definition {
            Definition::Site(site, location) => self.names.define_site(site, &location),
            Definition::Class(class, name) => self.names.define_class(class, &name),
            Definition::Stack { site, thread_serial, frames } => {
                // Which samples stay must not depend on when a caller asks for findings.
                self.gather_news();
                self.stacks.add(site, thread_serial, frames);
            }
            Definition::Skipped { what, reason, loses_actions } => {
                self.losses.skip(heddle_report::Skipped { what, reason, loses_actions });
            }
            Definition::Dropped(count) => self.losses.drop_actions(count),
        }
    }

    /// Drops the names of unloaded code, but for those that a finding has.
    pub fn forget(&mut self, sites: &[SiteId], classes: &[ClassId]) {
        self.gather_news();
        self.names.forget(sites, classes);
    }

    /// Makes every later report incomplete.
    pub fn incomplete(&mut self, reason: impl Into<String>) {
        self.losses.explain(reason.into());
    }

    /// The program has ended: its `exit` events happen.
    pub fn finish(&mut self) {
        self.analysis.finish();
    }

    /// What the actions so far give.
    pub fn report(&self) -> Report {
        let outcome = self.analysis.outcome();
        let properties = outcome.properties.iter().enumerate();
        let mut report = Report {
            trace: convert::totals(&outcome.totals),
            properties: properties
                .map(|(index, found)| self.converter(index).property(found, &self.blanks[index]))
                .collect(),
            notes: self.notes.clone(),
            ..Report::default()
        };
        self.losses.apply(&outcome, &mut report);
        report
    }

    /// Takes the findings that are new since the last call. Cheap if there are none.
    pub fn take_findings(&mut self) -> Vec<NewFinding> {
        self.gather_news();
        let news = std::mem::take(&mut self.news);
        news.iter().map(|finding| self.announce(finding)).collect()
    }

    /// Whether [`take_findings`](Self::take_findings) may have any to give.
    #[inline]
    pub fn has_news(&self) -> bool {
        !self.news.is_empty() || self.analysis.has_news()
    }

    /// The memory in use, in constant time.
    pub fn bytes(&self) -> usize {
        self.analysis.bytes() + self.names.bytes() + self.stacks.bytes() + self.losses.bytes()
    }

    /// Changes the limit on [`bytes`](Self::bytes). Names cannot be shed, so the analysis gives way.
    pub fn set_memory(&mut self, bytes: usize) {
        let others = self.bytes() - self.analysis.bytes();
        self.analysis.set_memory(bytes.saturating_sub(others).max(bytes / 8));
    }

    pub fn names(&self) -> &Names {
        &self.names
    }

    pub fn analysis(&self) -> &Analysis {
        &self.analysis
    }

    /// Take findings from the session, not from the analysis.
    pub fn analysis_mut(&mut self) -> &mut Analysis {
        &mut self.analysis
    }

    fn gather_news(&mut self) {
        for finding in self.analysis.take_findings() {
            for event in events_of(&finding) {
                self.stacks.want(event.site, event.thread.serial);
            }
            self.names.keep_for(&finding);
            self.news.push(finding);
        }
    }

    fn announce(&self, finding: &outcome::Finding) -> NewFinding {
        let (outcome::Finding::Warning { property, .. }
        | outcome::Finding::Violation { property, .. }) = finding;
        let converter = self.converter(usize::from(*property));
        let body = match finding {
            outcome::Finding::Warning { warning, .. } => {
                Body::Warning(converter.warning(warning, None).into())
            }
            outcome::Finding::Violation { violation, .. } => {
                Body::Violation(converter.violation(violation).into())
            }
        };
        let mut sites: Vec<_> = events_of(finding).iter().map(|event| event.site).collect();
        sites.dedup();
        NewFinding { property: converter.property.name.clone(), sites, body }
    }

    fn converter(&self, property: usize) -> Converter<'_> {
        let property = &self.analysis.properties()[property];
        Converter { property, names: &self.names, stacks: &self.stacks }
    }
}

impl Sink for Session {
    #[inline(always)]
    fn act(&mut self, thread: ThreadId, action: Action<'_>) {
        self.analysis.act(thread, action);
    }

    #[inline]
    fn free(&mut self, id: ObjectId) {
        self.analysis.free(id);
    }

    #[inline(always)]
    fn thin(&mut self, thread: ThreadId, step: Step<'_>) {
        self.analysis.thin(thread, step);
    }

    fn unlogged(&mut self, counts: &[u64]) {
        self.analysis.unlogged(counts);
    }

    #[inline]
    fn text(&mut self, hash: u64, text: &str) {
        self.analysis.text(hash, text);
    }
}

fn blank(spec: &Spec) -> heddle_report::Property {
    heddle_report::Property {
        name: spec.property.name.clone(),
        description: Some(spec.description.clone()).filter(|text| !text.is_empty()),
        built_in: spec.origin == Origin::BuiltIn,
        mon: spec.property.monitorable,
        ..heddle_report::Property::default()
    }
}

fn events_of(finding: &outcome::Finding) -> Vec<&Occurrence> {
    match finding {
        outcome::Finding::Warning { warning, .. } => warning.events().collect(),
        outcome::Finding::Violation { violation, .. } => vec![&violation.at],
    }
}
