//! The contract between `heddle run` and the agents under it: a folder, named by `collect=`.
//!
//! An agent with that option calls [`enrol`] in `Agent_OnLoad`. If it is given a [`Member`], it
//! writes a JSON report to [`Member::report`], prints no summary and leaves the exit code alone.
//! The run then reads the folder with [`roll`].
//!
//! | File | Meaning |
//! |---|---|
//! | `PID.run` | the run itself |
//! | `PID-N.jvm` | a watched JVM started; holds its command, and is locked while it lives |
//! | `PID-N.json` | its report |
//! | `PID-N.done` | that report is the final one |
//! | `NAME.tool` | a build tool ran, unwatched |

use std::fs::{self, File, TryLockError};
use std::io::{self, ErrorKind, Write};
use std::os::unix::process::parent_id;
use std::path::{Path, PathBuf};

use crate::build_tool::{Role, role};

/// Announces this JVM to the run. `property` looks up its system properties.
///
/// `None` means that the agent stays off, silently: the JVM is a build tool's own, or the run is
/// over and a daemon has handed down its environment.
pub fn enrol(
    folder: &Path,
    property: impl Fn(&str) -> Option<String>,
) -> io::Result<Option<Member>> {
    let enrol = || match role(&property) {
        Role::Query => Ok(None),
        Role::JdkTool if !run_marker(folder, parent_id()).exists() => Ok(None),
        Role::BuildTool(name) => File::create(folder.join(format!("{name}.tool"))).map(|_| None),
        Role::Program | Role::JdkTool => {
            Member::join(folder, &property("sun.java.command").unwrap_or_default()).map(Some)
        }
    };
    match enrol() {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
        result => result,
    }
}

/// A watched JVM's place in a run. Keep it until the process ends: once it is dropped, the run
/// takes the JVM for dead.
#[derive(Debug)]
pub struct Member {
    marker: PathBuf,
    _lock: File,
}

impl Member {
    /// Where the JSON report goes, at exit and at each `interval`. A path, not a template.
    pub fn report(&self) -> PathBuf {
        self.marker.with_extension("json")
    }

    /// Says that the final report is written. Without this the run fails, as for a killed JVM.
    pub fn finish(&self) -> io::Result<()> {
        File::create(self.marker.with_extension("done")).map(drop)
    }

    fn join(folder: &Path, command: &str) -> io::Result<Member> {
        // Process ids repeat in a long build, and across containers that share the folder.
        let mut attempt = 0_u64;
        loop {
            let marker = folder.join(format!("{}-{attempt}.jvm", std::process::id()));
            match File::create_new(&marker) {
                Ok(mut file) => {
                    file.lock()?;
                    file.write_all(command.as_bytes())?;
                    return Ok(Member { marker, _lock: file });
                }
                Err(error) if error.kind() == ErrorKind::AlreadyExists => attempt += 1,
                Err(error) => return Err(error),
            }
        }
    }
}

/// Marks the folder as that of the run with this process id, so that a JVM can tell whether it is
/// the run's own command.
pub fn open(folder: &Path, pid: u32) -> io::Result<()> {
    File::create(run_marker(folder, pid)).map(drop)
}

/// Who has enrolled so far.
#[derive(Debug)]
pub struct Roll {
    pub jvms: Vec<Jvm>,
    /// The build tools that ran, such as `Maven`.
    pub tools: Vec<String>,
}

#[derive(Debug)]
pub struct Jvm {
    pub pid: u32,
    /// The main class or jar, with its arguments.
    pub command: String,
    pub state: State,
    /// Sure to exist only once the JVM has finished.
    pub report: PathBuf,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum State {
    Running,
    Finished,
    /// Gone without a final report.
    Died,
}

pub fn roll(folder: &Path) -> io::Result<Roll> {
    let jvms = stems(folder, "jvm")?.into_iter().map(|stem| read_jvm(folder, &stem));
    Ok(Roll { jvms: jvms.collect::<io::Result<_>>()?, tools: stems(folder, "tool")? })
}

fn run_marker(folder: &Path, pid: u32) -> PathBuf {
    folder.join(format!("{pid}.run"))
}

fn read_jvm(folder: &Path, stem: &str) -> io::Result<Jvm> {
    let marker = folder.join(format!("{stem}.jvm"));
    // The lock is tried first, or a JVM that ends between the two looks would seem to have died.
    let alive = match File::open(&marker)?.try_lock_shared() {
        Ok(()) => false,
        Err(TryLockError::WouldBlock) => true,
        Err(TryLockError::Error(error)) => return Err(error),
    };
    let state = match (marker.with_extension("done").exists(), alive) {
        (true, _) => State::Finished,
        (false, true) => State::Running,
        (false, false) => State::Died,
    };
    Ok(Jvm {
        pid: stem.split('-').next().and_then(|pid| pid.parse().ok()).unwrap_or(0),
        command: String::from_utf8_lossy(&fs::read(&marker)?).into(),
        state,
        report: marker.with_extension("json"),
    })
}

fn stems(folder: &Path, extension: &str) -> io::Result<Vec<String>> {
    let mut stems = Vec::new();
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        if path.extension().is_some_and(|found| found == extension) {
            stems.extend(path.file_stem().map(|stem| stem.to_string_lossy().into_owned()));
        }
    }
    stems.sort();
    Ok(stems)
}
