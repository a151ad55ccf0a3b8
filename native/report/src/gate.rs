//! Whether a report fails a build.

use std::fmt;
use std::str::FromStr;

use crate::{Property, Report, Verdict};

/// The value of `fail-on`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FailOn {
    /// Any finding.
    Warning,
    /// A verdict of `violated`, `order-dependent` or `unknown`, or a deadlock that happened.
    Violation,
    Never,
}

impl FailOn {
    pub const ALL: [FailOn; 3] = [FailOn::Warning, FailOn::Violation, FailOn::Never];

    pub fn name(self) -> &'static str {
        match self {
            FailOn::Warning => "warning",
            FailOn::Violation => "violation",
            FailOn::Never => "never",
        }
    }
}

impl FromStr for FailOn {
    type Err = String;

    fn from_str(text: &str) -> Result<FailOn, String> {
        FailOn::ALL.into_iter().find(|level| level.name() == text).ok_or_else(|| {
            format!("`{}` is not `warning`, `violation` or `never`", text.escape_debug())
        })
    }
}

impl fmt::Display for FailOn {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl Report {
    /// An incomplete run fails every gate but [`FailOn::Never`], whatever is suppressed.
    pub fn fails(&self, gate: FailOn) -> bool {
        gate != FailOn::Never
            && (!self.complete || self.properties.iter().any(|property| property.fails(gate)))
    }
}

impl Property {
    pub(crate) fn fails(&self, gate: FailOn) -> bool {
        match gate {
            FailOn::Warning => !self.warnings.is_empty() || self.fails(FailOn::Violation),
            FailOn::Violation => {
                !self.violations.is_empty()
                    || self.has_open_verdict()
                    || self.warnings.iter().any(|warning| warning.deadlocked)
            }
            FailOn::Never => false,
        }
    }

    /// Whether the verdict is a bad one that no suppression accounts for.
    pub(crate) fn has_open_verdict(&self) -> bool {
        self.verdict > Some(Verdict::Holds) && !self.verdict_suppressed
    }
}
