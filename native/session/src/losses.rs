//! What a run did not see, and what that does to its report.

use heddle_core::outcome::Outcome;
use heddle_report::{Report, Skipped, Verdict};

/// The most that are listed of skipped things, and of other reasons.
const LISTED: usize = 1000;

#[derive(Default)]
pub struct Losses {
    dropped: u64,
    skipped: Vec<Skipped>,
    unlisted: u64,
    unlisted_loses_actions: bool,
    reasons: Vec<String>,
    bytes: usize,
}

impl Losses {
    pub fn drop_actions(&mut self, count: u64) {
        self.dropped = self.dropped.saturating_add(count);
    }

    pub fn skip(&mut self, skipped: Skipped) {
        if self.skipped.contains(&skipped) {
            return;
        }
        if self.skipped.len() < LISTED {
            self.bytes += size_of::<Skipped>() + skipped.what.len() + skipped.reason.len();
            self.skipped.push(skipped);
        } else {
            self.unlisted += 1;
            self.unlisted_loses_actions |= skipped.loses_actions;
        }
    }

    pub fn explain(&mut self, reason: String) {
        if self.reasons.len() < LISTED && !self.reasons.contains(&reason) {
            self.bytes += size_of::<String>() + reason.len();
            self.reasons.push(reason);
        }
    }

    pub fn bytes(&self) -> usize {
        self.bytes
    }

    /// Adds these losses and the analysis's own to its report.
    pub fn apply(&self, outcome: &Outcome, report: &mut Report) {
        report.trace.dropped = self.dropped;
        report.trace.skipped.clone_from(&self.skipped);
        if self.unlisted > 0 {
            report.trace.skipped.push(Skipped {
                what: format!("{} more", self.unlisted),
                reason: format!("only the first {LISTED} are listed"),
                loses_actions: self.unlisted_loses_actions,
            });
        }
        report.incomplete_reasons.clone_from(&self.reasons);
        describe_limits(outcome, report);
        for property in &mut report.properties {
            property.assumed_edges = outcome.totals.assumed_edges;
        }
        if outcome.totals.epoch > 0 && self.dropped == 0 {
            report.incomplete_reasons.push("the run lost actions".into());
        }

        report.complete = self.dropped == 0
            && report.incomplete_reasons.is_empty()
            && report.trace.skipped.iter().all(|skipped| !skipped.loses_actions);
        if !report.complete {
            for property in &mut report.properties {
                property.t_mon = None;
                for verdict in [&mut property.verdict, &mut property.residual_verdict] {
                    *verdict = verdict.map(|verdict| verdict.max(Verdict::Unknown));
                }
            }
        }
    }
}

fn describe_limits(outcome: &Outcome, report: &mut Report) {
    for hit in &outcome.totals.limits {
        let property = hit.property.map(|index| &report.properties[usize::from(index)].name);
        let remark = format!(
            "{}the {} limit of {} was reached {}: {}",
            property.map(|name| format!("{name}: ")).unwrap_or_default(),
            hit.limit.name(),
            hit.value,
            if hit.count == 1 { "once".into() } else { format!("{} times", hit.count) },
            hit.limit.effect(),
        );
        match hit.limit.loses_events() {
            true => report.incomplete_reasons.push(remark),
            false => report.notes.push(remark),
        }
    }
    if outcome.totals.stale_events > 0 {
        let count = outcome.totals.stale_events;
        report.notes.push(format!("events left unchecked next to a loss of actions: {count}"));
    }
}
