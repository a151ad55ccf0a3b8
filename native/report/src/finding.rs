//! Warnings and violations seen alike, and what makes two of them the same.

use std::cmp::Reverse;

use crate::{Binding, Link, Location, Orders, Property, Report, Site, Verdict, Violation, Warning};

#[derive(Clone, Copy, Debug)]
pub enum Finding<'a> {
    Warning(&'a Warning),
    Violation(&'a Violation),
}

impl<'a> Finding<'a> {
    pub(crate) fn count(self) -> u64 {
        match self {
            Finding::Warning(warning) => warning.count,
            Finding::Violation(violation) => violation.count,
        }
    }

    pub(crate) fn objects(self) -> &'a [Binding] {
        match self {
            Finding::Warning(warning) => &warning.objects,
            Finding::Violation(violation) => &violation.objects,
        }
    }

    pub(crate) fn sites(self) -> Vec<&'a Site> {
        match self {
            Finding::Warning(warning) => vec![&warning.first, &warning.second],
            Finding::Violation(violation) => vec![&violation.at],
        }
    }

    pub(crate) fn cycle(self) -> &'a [Link] {
        match self {
            Finding::Warning(warning) => &warning.cycle,
            Finding::Violation(_) => &[],
        }
    }

    /// Its sites, or all those of its cycle.
    pub(crate) fn shown_sites(self) -> Vec<&'a Site> {
        match self.cycle() {
            [] => self.sites(),
            cycle => cycle.iter().flat_map(|link| [&link.holds.at, &link.wants.at]).collect(),
        }
    }

    /// The tests that were running, each once.
    pub(crate) fn tests(self) -> Vec<&'a str> {
        let mut tests: Vec<_> =
            self.sites().into_iter().filter_map(|site| site.test.as_deref()).collect();
        tests.dedup();
        tests
    }

    /// The same for findings at the same lines, whichever side was logged first.
    pub(crate) fn key(self) -> Vec<(Location, String)> {
        let requests = self.cycle().iter().map(|link| &link.wants.at);
        let mut key: Vec<_> = self.sites().into_iter().chain(requests).map(Site::key).collect();
        key.sort();
        if !self.cycle().is_empty() {
            key.dedup();
        }
        key
    }

    /// What names the finding in every run and after edits. The events are no part of it: where one
    /// site has several, the schedule picks those of the example.
    pub(crate) fn stable_names(self) -> Vec<String> {
        let mut names: Vec<_> =
            self.sites().into_iter().map(|site| site.location.stable_name()).collect();
        names.sort();
        names
    }

    pub(crate) fn in_library(self) -> bool {
        self.shown_sites().iter().all(|site| site.location.library)
    }
}

impl Report {
    /// Every finding in reading order: the user's own code, then violations, then the frequent.
    pub(crate) fn findings(&self) -> Vec<(&Property, Finding<'_>)> {
        let mut all: Vec<_> = self
            .properties
            .iter()
            .flat_map(|property| property.findings().map(move |finding| (property, finding)))
            .collect();
        all.sort_by_cached_key(|&(property, finding)| {
            let is_warning = matches!(finding, Finding::Warning(_));
            (
                finding.in_library(),
                is_warning,
                Reverse(finding.count()),
                &property.name,
                finding.key(),
            )
        });
        all
    }
}

impl Property {
    /// Whether some order of the finding's events is known to break the property.
    pub(crate) fn is_serious(&self, finding: Finding<'_>) -> bool {
        match finding {
            Finding::Warning(warning) => {
                let verdict = warning.verdict.or(self.verdict).filter(|_| !warning.predicted);
                warning.deadlocked || verdict >= Some(Verdict::OrderDependent)
            }
            Finding::Violation(_) => true,
        }
    }

    /// A passing and a failing order in which the finding's events take part.
    pub(crate) fn orders_of<'a>(&'a self, finding: Finding<'a>) -> Option<&'a Orders> {
        let Finding::Warning(warning) = finding else { return None };
        let involves = |orders: &&Orders| {
            let keys: Vec<_> =
                orders.passing.iter().chain(&orders.failing).map(Site::key).collect();
            keys.contains(&warning.first.key()) && keys.contains(&warning.second.key())
        };
        warning.orders.as_ref().or(self.orders.as_ref().filter(involves))
    }

    pub(crate) fn findings(&self) -> impl Iterator<Item = Finding<'_>> {
        self.violations
            .iter()
            .map(Finding::Violation)
            .chain(self.warnings.iter().map(Finding::Warning))
    }
}

impl Site {
    pub(crate) fn key(&self) -> (Location, String) {
        // One module's own class is in a jar for the next.
        (Location { library: false, ..self.location.clone() }, self.event.clone())
    }
}

impl Location {
    /// `class.method`, or as much of it as is known.
    pub(crate) fn member(&self) -> String {
        let parts = [self.class.as_str(), self.method.as_str()];
        parts.into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join(".")
    }

    /// Survives edits elsewhere in the file.
    pub(crate) fn stable_name(&self) -> String {
        match self.member() {
            // In an imported trace a bare number may be all that tells two sites apart.
            member if member.is_empty() => match (&self.file, self.line) {
                (Some(file), _) => file.clone(),
                (None, Some(line)) => format!("line {line}"),
                (None, None) => "(unknown)".into(),
            },
            member => without_numbering(&member),
        }
    }
}

/// Puts `N` for the numbers that compilers and the JVM give to lambdas, anonymous classes, proxies
/// and hidden classes, all of which change with unrelated edits.
pub(crate) fn without_numbering(name: &str) -> String {
    const NUMBERED: [(&str, u32); 4] = [("/0x", 16), ("$lambda-", 10), ("$Proxy", 10), ("$", 10)];
    let mut stable = String::with_capacity(name.len());
    let mut rest = name;
    while let Some(next) = rest.chars().next() {
        let number = NUMBERED.into_iter().find_map(|(prefix, radix)| {
            let digits = rest.strip_prefix(prefix)?;
            let after = digits.trim_start_matches(|c: char| c.is_digit(radix));
            (after.len() < digits.len()).then_some((prefix, after))
        });
        if let Some((prefix, after)) = number {
            stable.extend([prefix, "N"]);
            rest = after;
        } else {
            stable.push(next);
            rest = &rest[next.len_utf8()..];
        }
    }
    stable
}
