//! From the analysis's ids to the report's words.

use heddle_core::action::{Kind, SiteId, SyncOp};
use heddle_core::names::Location;
use heddle_core::outcome::{
    self, Accident, Occurrence, Operand, PropertyOutcome, Thread, Totals, Witness,
};
use heddle_core::property::Property;
use heddle_report::{self as report, Binding, Site, StepKind};

use crate::Names;
use crate::stacks::Stacks;

pub fn totals(totals: &Totals) -> report::Trace {
    let by_kind = Kind::ALL.iter().zip(totals.sync_by_kind).filter(|&(_, count)| count > 0);
    report::Trace {
        threads: totals.threads,
        sync_actions: totals.sync_actions,
        sync_by_kind: by_kind.map(|(kind, count)| (kind.name().into(), count)).collect(),
        conflicting_writes: totals.conflicting_writes,
        assumed_edges: totals.assumed_edges,
        ..report::Trace::default()
    }
}

/// Converts what was found for one property.
pub struct Converter<'a> {
    pub property: &'a Property,
    pub names: &'a Names,
    pub stacks: &'a Stacks,
}

impl Converter<'_> {
    pub fn property(&self, found: &PropertyOutcome, blank: &report::Property) -> report::Property {
        let events = || self.property.events.iter().zip(found.events.iter().copied());
        let witness = |index| found.order_dependent.iter().find(|w| w.warnings.contains(&index));
        let warnings = found.warnings.iter().enumerate();
        report::Property {
            ordered: found.ordered,
            t_mon: Some(blank.mon && found.ordered),
            verdict: found.verdict.map(verdict),
            residual_verdict: found.residual_verdict.map(verdict),
            events: events().map(|(event, count)| (event.name.clone(), count)).collect(),
            // An exit event has no pattern to get wrong, and waits for the program's end.
            never_matched: events()
                .filter(|&(event, count)| count == 0 && !event.exit)
                .map(|(event, _)| event.name.clone())
                .collect(),
            slices: found.slices,
            unordered_events: found.unordered_events,
            warnings: warnings.map(|(index, found)| self.warning(found, witness(index))).collect(),
            violations: found.violations.iter().map(|found| self.violation(found)).collect(),
            orders: found.order_dependent.first().map(|witness| self.orders(witness)),
            ..blank.clone()
        }
    }

    pub fn warning(&self, found: &outcome::Warning, witness: Option<&Witness>) -> report::Warning {
        report::Warning {
            count: found.count,
            first: self.sampled(&found.first),
            second: self.sampled(&found.second),
            verdict: found.verdict.map(verdict),
            orders: witness.map(|witness| self.orders(witness)),
            objects: self.bindings(&found.bindings),
            excerpt: (!found.excerpt.steps.is_empty()).then(|| self.excerpt(&found.excerpt)),
            predicted: found.accident.is_some(),
            hidden_by: found.accident.map(|Accident { kind, site }| report::Accident {
                edge: kind.map_or(report::Accident::WORKER, Kind::name).into(),
                location: location(self.names.location(site)),
            }),
            cycle: found.cycle.iter().flat_map(|it| &it.links).map(|it| self.link(it)).collect(),
            deadlocked: found.cycle.as_ref().is_some_and(|cycle| cycle.happened),
        }
    }

    pub fn violation(&self, found: &outcome::Violation) -> report::Violation {
        let before = found.history.split_last().map_or(&[][..], |(_, before)| before);
        report::Violation {
            count: found.count,
            at: self.sampled(&found.at),
            verdict: Some(verdict(found.verdict)),
            objects: self.bindings(&found.bindings),
            history: self.events(before),
            omitted: found.omitted,
        }
    }

    fn link(&self, events: &[Occurrence; 2]) -> report::Link {
        let [holds, wants] = events.each_ref().map(|event| report::Lock {
            lock: self.bindings(&event.operands).into_iter().map(|it| it.value).collect(),
            at: self.sampled(event),
        });
        report::Link { holds, wants }
    }

    fn orders(&self, witness: &Witness) -> report::Orders {
        report::Orders {
            objects: self.bindings(&witness.bindings),
            omitted: witness.omitted,
            passing: self.events(&witness.passing),
            failing: self.events(&witness.failing),
        }
    }

    fn excerpt(&self, excerpt: &outcome::Excerpt) -> report::Excerpt {
        let step = |step: &outcome::Step| {
            let (kind, name) = match step.what {
                outcome::StepKind::Event(event) => (StepKind::Event, self.event_name(event)),
                outcome::StepKind::Sync { op, kind, .. } => (step_kind(op), kind.name()),
            };
            report::Step { kind, site: self.site(name, &excerpt.lanes[step.lane], step.site) }
        };
        report::Excerpt {
            steps: excerpt.steps.iter().map(step).collect(),
            edges: excerpt.edges.iter().map(|&edge| edge.into()).collect(),
            missing: excerpt.missing.into(),
        }
    }

    fn sampled(&self, event: &Occurrence) -> Site {
        let sample = self.stacks.get(event.site, event.thread.serial);
        let frames = sample.iter().flat_map(|sample| sample.frames.iter().cloned());
        Site { stack_sample: frames.map(location).collect(), ..self.event(event) }
    }

    fn events(&self, events: &[Occurrence]) -> Vec<Site> {
        events.iter().map(|event| self.event(event)).collect()
    }

    fn event(&self, event: &Occurrence) -> Site {
        let bound = self.property.events[usize::from(event.event)].binds.len();
        let test = event.test.and_then(|test| self.names.method(test));
        Site {
            test: test.map(|(class, method)| format!("{class}.{method}")),
            captured: self.bindings(event.operands.get(bound..).unwrap_or_default()),
            ..self.site(self.event_name(event.event), &event.thread, event.site)
        }
    }

    fn site(&self, event: &str, thread: &Thread, site: SiteId) -> Site {
        Site {
            event: event.into(),
            thread: thread.name.to_string(),
            thread_id: Some(thread.serial),
            location: location(self.names.location(site)),
            ..Site::default()
        }
    }

    fn bindings(&self, operands: &[Operand]) -> Vec<Binding> {
        let binding = |operand: &Operand| Binding {
            name: operand.label.clone(),
            value: self.names.show(operand.value, operand.text.as_deref()),
        };
        operands.iter().map(binding).collect()
    }

    fn event_name(&self, event: u16) -> &str {
        &self.property.events[usize::from(event)].name
    }
}

fn location(Location { class, method, file, line, library }: Location) -> report::Location {
    report::Location { class, method, file, line, library }
}

fn verdict(verdict: outcome::Verdict) -> report::Verdict {
    match verdict {
        outcome::Verdict::Holds => report::Verdict::Holds,
        outcome::Verdict::Unknown => report::Verdict::Unknown,
        outcome::Verdict::OrderDependent => report::Verdict::OrderDependent,
        outcome::Verdict::Violated => report::Verdict::Violated,
    }
}

fn step_kind(op: SyncOp) -> StepKind {
    match op {
        SyncOp::Acquire => StepKind::Acquire,
        SyncOp::Release => StepKind::Release,
        _ => StepKind::AcquireRelease,
    }
}
