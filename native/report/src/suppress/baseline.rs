//! Accepts today's findings by appending entries, so that the rest of the file stays as written.

use std::collections::BTreeSet;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use super::{Suppressions, parse};
use crate::{Error, Finding, Report, file};

const PREAMBLE: &str = "\
# Findings that Heddle accepts. A site is `class.method` or `event in class.method`.
# `*` and `?` are wildcards, and `$N` stands for any lambda's or anonymous class's number.
";

/// A suppression file that is about to grow.
#[derive(Debug)]
pub struct Baseline {
    path: PathBuf,
    text: String,
    suppressions: Suppressions,
}

impl Baseline {
    /// Reads the file if it exists, and checks that it can be written.
    pub fn open(path: impl AsRef<Path>) -> Result<Baseline, Error> {
        let path = path.as_ref();
        let text = match file::read_text(path) {
            Err(Error::Read { cause, .. }) if cause.kind() == ErrorKind::NotFound => String::new(),
            text => text?,
        };
        let suppressions = parse::parse(path, &text)?;
        file::check_replaceable(path)?;
        Ok(Baseline { path: path.into(), text, suppressions })
    }

    /// Adds entries for the findings that none accepts yet, and returns how many.
    pub fn accept(&mut self, report: &Report, reason: &str) -> Result<usize, Error> {
        let mut added = 0;
        if !parse::has_format(&self.text) {
            let preamble = if self.text.trim().is_empty() { PREAMBLE } else { "" };
            self.append(&format!("{preamble}format = {}\n", parse::FORMAT))?;
        }
        // Warnings go first, since their entries also accept the violations that they cause.
        for take_warnings in [true, false] {
            let mut rest = report.clone();
            self.suppressions.apply(&mut rest);
            let findings = rest.findings().into_iter();
            let findings = findings
                .filter(|(_, finding)| matches!(finding, Finding::Warning(_)) == take_warnings);
            let entries: BTreeSet<_> = findings
                .map(|(property, finding)| entry(&property.name, finding, reason))
                .collect();
            added += entries.len();
            self.append(&entries.into_iter().collect::<String>())?;
        }
        Ok(added)
    }

    pub fn suppressions(&self) -> &Suppressions {
        &self.suppressions
    }

    /// Replaces the file atomically, as UTF-8.
    pub fn save(&self) -> Result<(), Error> {
        file::replace(&self.path, &self.text)
    }

    fn append(&mut self, lines: &str) -> Result<(), Error> {
        if lines.is_empty() {
            return Ok(());
        }
        let newline = if self.text.contains("\r\n") { "\r\n" } else { "\n" };
        let separator =
            if self.text.is_empty() || self.text.ends_with('\n') { "" } else { newline };
        let text = [self.text.as_str(), separator, &lines.replace('\n', newline)].concat();
        self.suppressions = parse::parse(&self.path, &text).map_err(|error| match error {
            Error::Invalid { message, .. } => Error::invalid(
                &self.path,
                None,
                format!("cannot append `[[suppress]]` tables to it: {message}"),
            ),
            other => other,
        })?;
        self.text = text;
        Ok(())
    }
}

fn entry(property: &str, finding: Finding<'_>, reason: &str) -> String {
    let sites: Vec<_> = finding.stable_names().iter().map(|name| pattern(name)).collect();
    let scope = match finding {
        Finding::Warning(_) => format!("between = [{}]", sites.join(", ")),
        Finding::Violation(_) => format!("at = {}", sites.concat()),
    };
    format!(
        "\n[[suppress]]\nproperty = {}\n{scope}\nreason = {}\n",
        pattern(property),
        quoted(reason)
    )
}

/// Matches the name and as little else as wildcards allow: `?` stands in for each character that
/// the parser would trim, refuse or take for a wildcard.
fn pattern(name: &str) -> String {
    let last = name.chars().count().saturating_sub(1);
    let characters = name.chars().enumerate().map(|(index, c)| {
        let is_trimmed = c.is_whitespace() && (index == 0 || index == last);
        if is_trimmed || c == '*' || c == ':' && parse::ends_in_line(name) { '?' } else { c }
    });
    quoted(&characters.collect::<String>())
}

fn quoted(text: &str) -> String {
    use toml_writer::{ToTomlValue, TomlStringBuilder};
    TomlStringBuilder::new(text).as_basic().to_toml_value()
}
