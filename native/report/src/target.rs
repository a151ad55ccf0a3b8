//! Where a report goes.

use std::path::{Path, PathBuf};
use std::time::SystemTime;

use crate::{Error, Format, Report, file};

/// The value of one `report` option.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Target {
    path: PathBuf,
    format: Format,
}

impl Target {
    /// Takes the format from the extension and expands the path as [`Target::expand`] does, once,
    /// so that each later write replaces the same file. Touches no file.
    pub fn new(pattern: impl AsRef<Path>) -> Result<Target, Error> {
        let pattern = pattern.as_ref();
        let format = Format::of(pattern).ok_or_else(|| {
            let known: Vec<_> =
                Format::ALL.iter().map(|format| format!(".{}", format.extension())).collect();
            Error::invalid(
                pattern,
                None,
                format!("a report's name must end in one of {}", known.join(", ")),
            )
        })?;
        Ok(Target { path: Target::expand(pattern), format })
    }

    /// Replaces `%p` by this process's id, `%t` by the time in UTC (`2025-01-31_23-59-00`) and `%%`
    /// by `%`. Any other `%` stays, as do all in a path that is not Unicode.
    pub fn expand(pattern: &Path) -> PathBuf {
        let Some(text) = pattern.to_str() else { return pattern.into() };
        let time = humantime::format_rfc3339_seconds(SystemTime::now().max(SystemTime::UNIX_EPOCH))
            .to_string();
        let time = time.trim_end_matches('Z').replace('T', "_").replace(':', "-");
        let process = std::process::id().to_string();
        let pieces: Vec<_> = text
            .split("%%")
            .map(|piece| piece.replace("%p", &process).replace("%t", &time))
            .collect();
        pieces.join("%").into()
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn format(&self) -> Format {
        self.format
    }

    /// Fails now if [`Target::write`] would. Leaves nothing behind and keeps an existing file.
    pub fn check(&self) -> Result<(), Error> {
        file::check_replaceable(&self.path)
    }

    /// Replaces the file atomically.
    pub fn write(&self, report: &Report) -> Result<(), Error> {
        file::replace(&self.path, &report.render(self.format, Path::new(".")))
    }
}
