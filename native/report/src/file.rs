//! Reading text as editors and shells save it, and replacing a file in one step.

use std::fs::{self, File, OpenOptions};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use heddle_text::{NotText, decode};
use tempfile::{Builder, NamedTempFile};

use crate::Error;

/// Reads UTF-8 or UTF-16, with or without a byte-order mark.
pub(crate) fn read_text(path: &Path) -> Result<String, Error> {
    let bytes = fs::read(path).map_err(|cause| Error::Read { path: path.into(), cause })?;
    decode(&bytes).map_err(|NotText { line }| {
        Error::invalid(path, Some(line), "not UTF-8 or UTF-16 text; save the file as UTF-8")
    })
}

/// Replaces the file so that a reader, or a crash, finds either the old content or the new.
pub(crate) fn replace(path: &Path, content: &str) -> Result<(), Error> {
    let write = || match Destination::of(path)? {
        Destination::Stream => {
            OpenOptions::new().write(true).open(path)?.write_all(content.as_bytes())
        }
        Destination::File(path) => {
            let mut draft = draft_beside(&path)?;
            if let Ok(old) = fs::metadata(&path) {
                // Some file systems have no permissions to set.
                let _ = draft.as_file().set_permissions(old.permissions());
            }
            draft.write_all(content.as_bytes())?;
            draft.as_file().sync_data()?;
            draft.persist(&path).map(drop).map_err(|failure| failure.error)
        }
    };
    write().map_err(|cause| Error::Write { path: path.into(), cause })
}

/// Tries what [`replace`] needs, and leaves the folder as it was.
pub(crate) fn check_replaceable(path: &Path) -> Result<(), Error> {
    let check = || match Destination::of(path)? {
        Destination::Stream => Ok(()),
        Destination::File(path) => draft_beside(&path).map(drop),
    };
    check().map_err(|cause| Error::Write { path: path.into(), cause })
}

enum Destination {
    /// A regular file, present or not, with links followed so that they survive.
    File(PathBuf),
    /// A pipe or device, which has to be written in place.
    Stream,
}

impl Destination {
    fn of(path: &Path) -> io::Result<Destination> {
        match fs::metadata(path) {
            Ok(found) if found.is_dir() => Err(io::ErrorKind::IsADirectory.into()),
            Ok(found) if !found.is_file() => Ok(Destination::Stream),
            Ok(_) => {
                // A rename would replace even a file that its owner has made read-only.
                OpenOptions::new().write(true).open(path)?;
                fs::canonicalize(path).map(Destination::File)
            }
            Err(error) if error.kind() == io::ErrorKind::NotFound => {
                Ok(Destination::File(path.into()))
            }
            Err(error) => Err(error),
        }
    }
}

/// A new file, with the usual permissions, that is removed again unless it is persisted.
fn draft_beside(destination: &Path) -> io::Result<NamedTempFile> {
    let folder = destination
        .parent()
        .filter(|folder| !folder.as_os_str().is_empty())
        .unwrap_or(Path::new("."));
    Builder::new().prefix(".heddle-").suffix(".tmp").make_in(folder, |path| File::create_new(path))
}
