//! A report as people and other tools read it.
//!
//! Everything in a report may come from the watched program, so it passes through [`escape`] on
//! its way out. The sentences that the formats share are in [`wording`].

mod escape;
mod html;
mod junit;
mod sarif;
mod sources;
mod text;
mod wording;

use std::path::Path;

pub use text::Colour;

use self::sources::Sources;
use crate::Report;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Json,
    Text,
    Html,
    Sarif,
    Junit,
}

impl Format {
    pub const ALL: [Format; 5] =
        [Format::Json, Format::Text, Format::Html, Format::Sarif, Format::Junit];

    /// The format that the path's extension stands for.
    pub fn of(path: &Path) -> Option<Format> {
        let extension = path.extension()?;
        Format::ALL.into_iter().find(|format| extension.eq_ignore_ascii_case(format.extension()))
    }

    pub fn extension(self) -> &'static str {
        match self {
            Format::Json => "json",
            Format::Text => "txt",
            Format::Html => "html",
            Format::Sarif => "sarif",
            Format::Junit => "xml",
        }
    }
}

impl Report {
    /// The whole report. Formats that show or link source files look for them under `project`.
    pub fn render(&self, format: Format, project: &Path) -> String {
        match format {
            Format::Json => self.to_json(),
            Format::Text => text::full(self),
            Format::Html => html::render(self, &Sources::new(project)),
            Format::Sarif => sarif::render(self, &Sources::new(project)),
            Format::Junit => junit::render(self),
        }
    }
}
