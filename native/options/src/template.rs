//! Paths with `%p` (the process id), `%t` (the time) and `%%` in them.

use std::ffi::OsString;
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::path::{Path, PathBuf};
use std::time::{SystemTime, UNIX_EPOCH};

/// The file that `template` names for a process. `%t` reads `2025-01-31_23-59-00`, in UTC.
pub fn expand(template: &Path, pid: u32, started: SystemTime) -> PathBuf {
    let mut rest = template.as_os_str().as_bytes();
    let mut path = Vec::with_capacity(rest.len());
    while let Some(&first) = rest.first() {
        let (text, length) = match rest {
            [b'%', b'p', ..] => (pid.to_string().into_bytes(), 2),
            [b'%', b't', ..] => (timestamp(started).into_bytes(), 2),
            [b'%', b'%', ..] => (vec![b'%'], 2),
            _ => (vec![first], 1),
        };
        path.extend(text);
        rest = &rest[length..];
    }
    OsString::from_vec(path).into()
}

/// The template that expands to exactly `path`.
pub fn literal_template(path: &Path) -> PathBuf {
    let pieces: Vec<_> = path.as_os_str().as_bytes().split(|&byte| byte == b'%').collect();
    OsString::from_vec(pieces.join(&b"%%"[..])).into()
}

pub fn has_process_id(template: &Path) -> bool {
    expand(template, 1, UNIX_EPOCH) != expand(template, 2, UNIX_EPOCH)
}

fn timestamp(time: SystemTime) -> String {
    // RFC 3339 covers these years only, and the formatter panics outside them.
    let last = UNIX_EPOCH + std::time::Duration::from_secs(253_402_300_799);
    let text = humantime::format_rfc3339_seconds(time.clamp(UNIX_EPOCH, last)).to_string();
    text.trim_end_matches('Z').replace('T', "_").replace(':', "-")
}
