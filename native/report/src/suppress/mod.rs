//! Findings that the user has accepted.

mod baseline;
mod parse;

use std::path::{Path, PathBuf};

use wildmatch::WildMatch;

pub use baseline::Baseline;

use crate::finding::without_numbering;
use crate::merge::add;
use crate::{
    Error, Finding, Property, Report, Site, SuppressionUse, Verdict, Violation, Warning, file,
};

/// A suppression file. The default accepts nothing.
#[derive(Clone, Debug, Default)]
pub struct Suppressions {
    path: PathBuf,
    entries: Vec<Entry>,
}

impl Suppressions {
    pub fn load(path: impl AsRef<Path>) -> Result<Suppressions, Error> {
        let path = path.as_ref();
        parse::parse(path, &file::read_text(path)?)
    }

    /// Whether an entry names this finding, so that it need not be announced.
    pub fn accepts(&self, property: &str, finding: Finding<'_>) -> bool {
        self.entry_for(property, finding).is_some()
    }

    /// Takes the accepted findings out of the report and counts them. `ordered`, `t_mon` and the
    /// verdict stay as measured, but a verdict that only accepted findings caused fails no gate.
    /// Applying the same file again changes nothing.
    pub fn apply(&self, report: &mut Report) {
        let mut counts = vec![0; self.entries.len()];
        for property in &mut report.properties {
            self.apply_to(property, &mut counts);
        }
        let uses = self.entries.iter().zip(counts).map(|(entry, count)| SuppressionUse {
            entry: entry.describe(),
            reason: entry.reason.clone(),
            file: self.path.display().to_string(),
            line: entry.line,
            count,
        });
        report.count_suppressions(uses.collect());
    }

    fn apply_to(&self, property: &mut Property, counts: &mut [u64]) {
        let Property { name, warnings, violations, suppressed, verdict, .. } = property;
        let mut count = |entry: usize, occurrences: u64| {
            add(&mut counts[entry], occurrences);
            add(suppressed, occurrences);
        };

        let mut accepted = Vec::new();
        for warning in std::mem::take(warnings) {
            match self.entry_for(name, Finding::Warning(&warning)) {
                Some(entry) => {
                    count(entry, warning.count);
                    accepted.push((entry, warning));
                }
                None => warnings.push(warning),
            }
        }

        // A violation that took bad luck is one order of events that warned. Accepting the warning
        // has to accept it too, or the gate would pass and fail with the schedule.
        let cause = |violation: &Violation| {
            let by_luck = matches!(
                violation.verdict.or(*verdict),
                Some(Verdict::OrderDependent | Verdict::Unknown)
            );
            let involved = accepted.iter().find(|(_, warning)| involves(warning, violation));
            involved
                .or(accepted.first().filter(|_| warnings.is_empty()))
                .filter(|_| by_luck)
                .map(|&(entry, _)| entry)
        };
        let violations_before = violations.len();
        violations.retain(|violation| {
            let entry =
                self.entry_for(name, Finding::Violation(violation)).or_else(|| cause(violation));
            entry.inspect(|&entry| count(entry, violation.count)).is_none()
        });

        if !accepted.is_empty() || violations.len() < violations_before {
            property.verdict_suppressed |=
                property.verdict > Some(Verdict::Holds) && !has_cause_left(property);
        }
    }

    fn entry_for(&self, property: &str, finding: Finding<'_>) -> Option<usize> {
        if self.entries.is_empty() {
            return None;
        }
        let sites: Vec<_> = finding.sites().into_iter().map(SiteName::of).collect();
        self.entries.iter().position(|entry| entry.matches(property, &sites))
    }
}

fn involves(warning: &Warning, violation: &Violation) -> bool {
    [&warning.first, &warning.second].iter().any(|site| site.key() == violation.at.key())
}

/// Whether something that is still in the report is behind a bad verdict.
fn has_cause_left(property: &Property) -> bool {
    let warned = property.warnings.iter().map(|warning| warning.verdict.or(property.verdict));
    !property.violations.is_empty()
        || warned.chain([property.residual_verdict]).max().flatten() > Some(Verdict::Holds)
}

#[derive(Clone, Debug)]
struct Entry {
    property: WildMatch,
    scope: Scope,
    reason: String,
    line: usize,
}

#[derive(Clone, Debug)]
enum Scope {
    Everything,
    Between(SitePattern, SitePattern),
    At(SitePattern),
}

impl Entry {
    fn matches(&self, property: &str, sites: &[SiteName]) -> bool {
        self.property.matches(property)
            && match (&self.scope, sites) {
                (Scope::Everything, _) => true,
                (Scope::Between(a, b), [x, y]) => {
                    a.matches(x) && b.matches(y) || a.matches(y) && b.matches(x)
                }
                (Scope::At(pattern), [site]) => pattern.matches(site),
                _ => false,
            }
    }

    fn describe(&self) -> String {
        match &self.scope {
            Scope::Everything => format!("{}: every finding", self.property),
            Scope::Between(a, b) => {
                format!("{}: between {} and {}", self.property, a.pattern, b.pattern)
            }
            Scope::At(site) => format!("{}: at {}", self.property, site.pattern),
        }
    }
}

/// `class.method` or `event in class.method`, with wildcards.
#[derive(Clone, Debug)]
struct SitePattern {
    pattern: WildMatch,
    may_name_event: bool,
}

impl SitePattern {
    fn new(text: &str) -> SitePattern {
        SitePattern {
            pattern: WildMatch::new(&without_numbering(text)),
            may_name_event: text.contains(" in "),
        }
    }

    fn matches(&self, site: &SiteName) -> bool {
        // Both are tried because Kotlin allows " in " inside a method's name.
        self.pattern.matches(&site.member)
            || self.may_name_event && self.pattern.matches(&site.with_event)
    }
}

struct SiteName {
    member: String,
    with_event: String,
}

impl SiteName {
    fn of(site: &Site) -> SiteName {
        let member = site.location.stable_name();
        let with_event = format!("{} in {member}", site.event);
        SiteName { member: without_numbering(&member), with_event: without_numbering(&with_event) }
    }
}
