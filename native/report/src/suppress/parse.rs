//! The suppression file's TOML.

use std::path::Path;

use serde::Deserialize;
use toml::Spanned;
use wildmatch::WildMatch;

use super::{Entry, Scope, SitePattern, Suppressions};
use crate::Error;
use crate::json::check_format;

/// The version that this build writes, and the newest that it reads.
pub(super) const FORMAT: u32 = 1;

pub(super) fn parse(path: &Path, text: &str) -> Result<Suppressions, Error> {
    let line_ends: Vec<_> = text.match_indices('\n').map(|(offset, _)| offset).collect();
    let line_at = |offset: usize| line_ends.partition_point(|&end| end < offset) + 1;
    let fault_at =
        |offset: usize, message: String| Error::invalid(path, Some(line_at(offset)), message);
    let malformed = |error: toml::de::Error| {
        Error::invalid(
            path,
            error.span().map(|span| line_at(span.start)),
            error.message().trim_end(),
        )
    };

    // The version comes first, since a newer format may have keys that this one refuses.
    let header: Header = toml::from_str(text).map_err(malformed)?;
    match header.format {
        Some(format) => check_format("suppression", *format.get_ref(), FORMAT)
            .map_err(|message| fault_at(format.span().start, message))?,
        None if header.suppress.is_some() => {
            return Err(fault_at(0, format!("the file must begin with `format = {FORMAT}`")));
        }
        None => {}
    }

    let document: Document = toml::from_str(text).map_err(malformed)?;
    let entries = document.suppress.into_iter().map(|table| {
        let start = table.span().start;
        table
            .into_inner()
            .into_entry(start, line_at(start))
            .map_err(|(offset, message)| fault_at(offset, message))
    });
    Ok(Suppressions { path: path.into(), entries: entries.collect::<Result<_, _>>()? })
}

/// Whether the text has its `format` line, which a file without entries may lack.
pub(super) fn has_format(text: &str) -> bool {
    toml::from_str::<Header>(text).is_ok_and(|header| header.format.is_some())
}

#[derive(Deserialize)]
struct Header {
    format: Option<Spanned<u64>>,
    suppress: Option<serde::de::IgnoredAny>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Document {
    #[serde(rename = "format")]
    _format: Option<u64>,
    #[serde(default)]
    suppress: Vec<Spanned<Table>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Table {
    property: Option<String>,
    between: Option<Spanned<Vec<Spanned<String>>>>,
    at: Option<Spanned<String>>,
    reason: Option<String>,
}

/// An offset into the file, and what is wrong there.
type Fault = (usize, String);

impl Table {
    fn into_entry(self, start: usize, line: usize) -> Result<Entry, Fault> {
        let reason = self.reason.as_deref().map(str::trim).filter(|reason| !reason.is_empty());
        let reason = reason
            .ok_or((start, "this entry needs a `reason` that says why it is accepted".into()))?;
        let scope = match (&self.between, &self.at) {
            (Some(_), Some(at)) => {
                return Err((
                    at.span().start,
                    "give `between` for a warning or `at` for a violation, not both".into(),
                ));
            }
            (Some(sites), None) => match sites.get_ref().as_slice() {
                [a, b] => Scope::Between(site_pattern(a)?, site_pattern(b)?),
                _ => {
                    return Err((
                        sites.span().start,
                        "`between` takes two sites; \"*\" stands for any".into(),
                    ));
                }
            },
            (None, Some(site)) => Scope::At(site_pattern(site)?),
            (None, None) if self.property.is_some() => Scope::Everything,
            (None, None) => {
                return Err((start, "this entry needs `property`, `between` or `at`".into()));
            }
        };
        let property = WildMatch::new(self.property.as_deref().map_or("*", str::trim));
        Ok(Entry { property, scope, reason: reason.into(), line })
    }
}

fn site_pattern(spanned: &Spanned<String>) -> Result<SitePattern, Fault> {
    let text = spanned.get_ref().trim();
    if text.is_empty() || ends_in_line(text) {
        let message = "a site is `class.method` or `event in class.method`, without a file or line";
        return Err((spanned.span().start, message.into()));
    }
    Ok(SitePattern::new(text))
}

/// Such as `shop.Cart.add(Cart.java:18)`, pasted from a summary, which could never match.
pub(super) fn ends_in_line(site: &str) -> bool {
    let parts = site.trim_end_matches(')').rsplit_once(':');
    parts.is_some_and(|(before, line)| before.contains('.') && line.parse::<u32>().is_ok())
}
