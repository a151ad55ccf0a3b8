//! `--record` when the number of JVMs is not known beforehand.
//!
//! Unless the name has `%p` in it, each JVM writes `NAME-PID.EXT`. If there was only one, its trace
//! then takes the name that the user gave.

use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};

use heddle_options::collect::Jvm;
use heddle_options::{has_process_id, literal_template};
use heddle_report::Target;

use crate::error::{Context, Error, Result};

pub enum Recording {
    /// A template that has `%p` or names a pipe.
    AsGiven(PathBuf),
    /// The file for a lone JVM's trace.
    Named(PathBuf),
}

impl Recording {
    pub fn plan(template: &Path) -> Result<Recording> {
        let template = literal_template(&std::env::current_dir()?).join(template);
        let path = Target::expand(&template);
        let problem = format!("cannot write {}", path.display());
        match path.metadata() {
            Ok(found) if found.is_dir() => {
                return Err(Error::new(format!("{problem}: it is a folder")));
            }
            Ok(found) if !found.is_file() => return Ok(Recording::AsGiven(template)),
            _ => tempfile::tempfile_in(path.parent().unwrap_or(&path)).context(problem)?,
        };
        Ok(if has_process_id(&template) {
            Recording::AsGiven(template)
        } else {
            Recording::Named(path)
        })
    }

    /// The value of `record` for the agents.
    pub fn template(&self) -> PathBuf {
        match self {
            Recording::AsGiven(template) => template.clone(),
            Recording::Named(path) => with_suffix(&literal_template(path), "%p"),
        }
    }

    /// Gives a note if the trace is not where the user would look.
    pub fn finish(self, jvms: &[Jvm]) -> Option<String> {
        let Recording::Named(path) = self else { return None };
        match jvms {
            [] => None,
            [only] => {
                let written = with_suffix(&path, &only.pid.to_string());
                let error = fs::rename(&written, &path).err()?;
                Some(format!("cannot rename {} to {}: {error}", written.display(), path.display()))
            }
            _ => {
                // An earlier run's trace would pass for this one's.
                let _ = fs::remove_file(&path);
                let each = with_suffix(&path, "PID");
                Some(format!(
                    "each of the {} JVMs has its own trace: {}",
                    jvms.len(),
                    each.display()
                ))
            }
        }
    }
}

fn with_suffix(path: &Path, suffix: &str) -> PathBuf {
    let mut name = path.file_stem().unwrap_or_default().to_owned();
    name.push(format!("-{suffix}"));
    name.extend(path.extension().into_iter().flat_map(|extension| [OsStr::new("."), extension]));
    path.with_file_name(name)
}
