//! The stored form of a report.

use std::path::Path;

use serde::Deserialize;

use crate::{Error, FORMAT, Report, file};

impl Report {
    /// Reads a JSON report of this format version or an older one.
    pub fn load(path: impl AsRef<Path>) -> Result<Report, Error> {
        let path = path.as_ref();
        let text = file::read_text(path)?;
        let malformed = |error: serde_json::Error| {
            let cause = if error.is_eof() {
                "the report is empty or cut short"
            } else {
                "not a JSON report of Heddle"
            };
            Error::invalid(path, None, format!("{cause}: {error}"))
        };

        // The version comes first, since a newer format may fit this one's fields in no other way.
        #[derive(Deserialize)]
        struct Header {
            format: u64,
        }
        let Header { format } = serde_json::from_str(&text).map_err(malformed)?;
        check_format("report", format, FORMAT)
            .map_err(|message| Error::invalid(path, None, message))?;
        serde_json::from_str(&text).map_err(malformed)
    }

    pub fn to_json(&self) -> String {
        serde_json::to_string_pretty(self).expect("every map in a report has string keys") + "\n"
    }
}

pub(crate) fn check_format(what: &str, found: u64, newest: u32) -> Result<(), String> {
    match found {
        0 => Err(format!("there is no {what} format 0; the first is 1")),
        _ if found > newest.into() => Err(format!(
            "{what} format {found} is newer than format {newest}, which this Heddle reads; upgrade Heddle"
        )),
        _ => Ok(()),
    }
}
