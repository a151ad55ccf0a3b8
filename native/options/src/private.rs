//! Folders that no other user can change. JVMs run the code that Heddle keeps in them.

use std::fs::{DirBuilder, Metadata};
use std::os::unix::fs::{DirBuilderExt, MetadataExt};
use std::path::{Path, PathBuf};
use std::{env, io};

pub const ROOT: u32 = 0;
pub const WRITABLE_BY_OTHERS: u32 = 0o022;
const STICKY: u32 = 0o1000;

/// Where the user's programs keep their caches.
pub fn cache_home() -> Option<PathBuf> {
    let variable = |name| env::var_os(name).map(PathBuf::from).filter(|path| path.is_absolute());
    variable("XDG_CACHE_HOME").or_else(|| Some(variable("HOME")?.join(".cache")))
}

/// Makes a folder in which no other user can replace an entry, and returns its real path.
pub fn parent(path: &Path) -> io::Result<PathBuf> {
    // Under `sudo`, nothing of root's must be left in the caller's home.
    path.ancestors()
        .find_map(|it| it.canonicalize().ok())
        .as_deref()
        .map(check_ancestor)
        .transpose()?;
    DirBuilder::new().recursive(true).mode(0o700).create(path)?;
    let path = path.canonicalize()?;
    path.ancestors().try_for_each(check_ancestor)?;
    Ok(path)
}

/// Makes a folder of the user's own in a [`parent`], or in another such folder.
pub fn folder(path: PathBuf) -> io::Result<PathBuf> {
    match DirBuilder::new().mode(0o700).create(&path) {
        Err(error) if error.kind() != io::ErrorKind::AlreadyExists => return Err(error),
        _ => {}
    }
    let found = path.symlink_metadata()?;
    require(found.is_dir(), "it is a link or a file, not a folder")?;
    require(is_private(&found), "another user owns it or can write to it")?;
    Ok(path)
}

pub fn is_private(file: &Metadata) -> bool {
    file.uid() == user() && file.mode() & WRITABLE_BY_OTHERS == 0
}

pub fn user() -> u32 {
    rustix::process::geteuid().as_raw()
}

/// In a sticky folder such as `/tmp`, others can add entries but cannot move ours.
fn check_ancestor(folder: &Path) -> io::Result<()> {
    let found = folder.symlink_metadata()?;
    let guarded = found.mode() & WRITABLE_BY_OTHERS == 0 || found.mode() & STICKY != 0;
    let safe = found.is_dir() && [ROOT, user()].contains(&found.uid()) && guarded;
    require(safe, &format!("another user owns {} or can write to it", folder.display()))
}

fn require(condition: bool, otherwise: &str) -> io::Result<()> {
    if condition { Ok(()) } else { Err(io::Error::other(otherwise)) }
}
