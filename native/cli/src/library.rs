//! Finds `libheddle.so`: beside the executable, or else unpacked from it.
//!
//! JVMs will run whatever is at that path, so it is used only if its content is this build's and no
//! other user can change that.

use std::env;
use std::ffi::CString;
use std::fs::{self, Permissions};
use std::hash::Hasher;
use std::io::{self, Write};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::{Path, PathBuf};

use heddle_options::private::{self, ROOT, WRITABLE_BY_OTHERS, is_private, user};

use crate::error::{Error, Result};

const FILE_NAME: &str = "libheddle.so";

#[derive(Clone, Copy)]
pub struct Library {
    /// Empty if the build could not embed it.
    embedded: &'static [u8],
}

impl Library {
    pub fn new(embedded: &'static [u8]) -> Library {
        Library { embedded }
    }

    /// An absolute path that `-agentpath` can take.
    pub fn path(self) -> Result<PathBuf> {
        if let Some(path) = self.beside_executable() {
            return Ok(path);
        }
        if self.embedded.is_empty() {
            return Err(Error::new(format!("this build needs {FILE_NAME} beside its executable")));
        }
        let mut message = "found no safe place to unpack the agent; set XDG_CACHE_HOME".to_owned();
        for (parent, name) in places() {
            match self.unpack(&parent, &name) {
                Ok(path) => return Ok(path),
                Err(cause) => message += &format!("\n  {}: {cause}", parent.join(name).display()),
            }
        }
        Err(Error::new(message))
    }

    /// Like [`path`](Self::path), but where a JVM of any user can load it, if there is such a place.
    pub fn path_for_all_users(self) -> Result<PathBuf> {
        let own = self.path()?;
        let (parent, name) = (shared_temp_dir(), temporary_place().1);
        let shared = || {
            let path = self.unpack(&parent, &name)?;
            let open = |path| fs::set_permissions(path, Permissions::from_mode(0o755));
            path.ancestors().take(3).try_for_each(open).map(|()| path.clone())
        };
        let may_help =
            !is_open_to_all(&own) && is_open_to_all(&parent) && !self.embedded.is_empty();
        Ok(may_help.then(shared).and_then(io::Result::ok).unwrap_or(own))
    }

    /// Whoever can replace the executable is trusted already, so its folder needs no check.
    fn beside_executable(self) -> Option<PathBuf> {
        let executable = env::current_exe().ok()?;
        let path = executable.with_file_name(FILE_NAME);
        let (program, library) = (executable.metadata().ok()?, path.symlink_metadata().ok()?);
        let as_safe = library.is_file()
            && [ROOT, user(), program.uid()].contains(&library.uid())
            && library.mode() & !program.mode() & WRITABLE_BY_OTHERS == 0;
        let usable = as_safe && check_spelling(&path).is_ok();
        (usable && (self.embedded.is_empty() || self.is_at(&path))).then_some(path)
    }

    fn unpack(self, parent: &Path, name: &str) -> io::Result<PathBuf> {
        let parent = private::parent(parent)?;
        check_spelling(&parent)?;
        check_mount(&parent)?;

        let folder = private::folder(parent.join(name))?;
        let path = private::folder(folder.join(self.version()))?.join(FILE_NAME);
        let sound = path.symlink_metadata().is_ok_and(|file| file.is_file() && is_private(&file));
        if !(sound && self.is_at(&path)) {
            // A rename disturbs neither a JVM that has the old file mapped nor another `heddle`.
            let mut draft = tempfile::NamedTempFile::new_in(&folder)?;
            draft.write_all(self.embedded)?;
            draft.as_file().set_permissions(Permissions::from_mode(0o500))?;
            draft.persist(&path)?;
        }
        Ok(path)
    }

    /// Keeps builds apart. The hash need not resist forgery, since the content itself is compared.
    fn version(self) -> String {
        let mut hasher = rustc_hash::FxHasher::default();
        hasher.write(self.embedded);
        format!("{}-{:016x}", env!("CARGO_PKG_VERSION"), hasher.finish())
    }

    fn is_at(self, path: &Path) -> bool {
        fs::read(path).is_ok_and(|content| content == self.embedded)
    }
}

/// Where a folder of Heddle's may go, and under which name, best first.
fn places() -> Vec<(PathBuf, String)> {
    let cache = private::cache_home();
    cache.map(|cache| (cache, "heddle".to_owned())).into_iter().chain([temporary_place()]).collect()
}

fn temporary_place() -> (PathBuf, String) {
    (env::temp_dir(), format!("heddle-{}", user()))
}

/// The temporary folder, or `/tmp` if other users cannot get into that.
pub fn shared_temp_dir() -> PathBuf {
    let (own, common) = (env::temp_dir(), PathBuf::from("/tmp"));
    let is_private = own.is_dir() && !is_open_to_all(&own);
    if is_private && tempfile::tempfile_in(&common).is_ok() { common } else { own }
}

fn is_open_to_all(path: &Path) -> bool {
    let needed = |found: &fs::Metadata| if found.is_dir() { 0o001 } else { 0o004 };
    path.ancestors().all(|it| it.metadata().is_ok_and(|found| found.mode() & needed(&found) != 0))
}

/// `-agentpath` ends the path at the first `=`.
fn check_spelling(path: &Path) -> io::Result<()> {
    let plain = path.to_str().is_some_and(|text| !text.contains('='));
    require(plain, "a JVM takes no agent whose path has `=` in it or is not UTF-8")
}

fn check_mount(folder: &Path) -> io::Result<()> {
    let folder = CString::new(folder.as_os_str().as_bytes())?;
    // SAFETY: `statvfs` is plain data, and both pointers are live for the call.
    let no_exec = unsafe {
        let mut mount: libc::statvfs = std::mem::zeroed();
        libc::statvfs(folder.as_ptr(), &mut mount) == 0 && mount.f_flag & libc::ST_NOEXEC != 0
    };
    require(!no_exec, "its file system is mounted noexec")
}

fn require(condition: bool, otherwise: &str) -> io::Result<()> {
    if condition { Ok(()) } else { Err(io::Error::other(otherwise)) }
}
