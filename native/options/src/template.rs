//! Paths with `%p`, `%t` and `%%` in them, as [`Target::expand`](heddle_report::Target::expand)
//! reads them.

use std::path::{Path, PathBuf};

/// The template that expands to exactly `path`.
pub fn literal_template(path: &Path) -> PathBuf {
    path.to_str().map_or_else(|| path.into(), |text| text.replace('%', "%%").into())
}

pub fn has_process_id(template: &Path) -> bool {
    template.to_str().is_some_and(|text| text.split("%%").any(|piece| piece.contains("%p")))
}
