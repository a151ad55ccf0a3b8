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
//! | `PID-N.reach` | what `include` came to in it |
//! | `NAME.tool` | a build tool ran, unwatched |
//!
//! Beside the folder lies `FOLDER.unwatched`, in which any user's JVM can say why it went unwatched.

use std::fs::{self, DirBuilder, File, OpenOptions, Permissions, TryLockError};
use std::io::{self, ErrorKind, Read, Write};
use std::os::unix::fs::{OpenOptionsExt, PermissionsExt};
use std::os::unix::process::parent_id;
use std::path::{Path, PathBuf};

use rustix::fs::OFlags;

use crate::build_tool::{Role, role};

/// Others may add a file to it, but not list or remove any.
const DROP_BOX: u32 = 0o1733;
const MAX_EXCUSE_BYTES: u64 = 1024;

/// Announces this JVM to the run. `property` looks up its system properties.
///
/// `None` means that the agent stays off, silently: the JVM is a build tool's own, or the run is
/// over and a daemon has handed down its environment.
pub fn enrol(
    folder: &Path,
    property: impl Fn(&str) -> Option<String>,
) -> io::Result<Option<Member>> {
    let joined = match role(&property) {
        Role::Query | Role::Inspector => return Ok(None),
        Role::JdkTool if !run_marker(folder, parent_id()).exists() => return Ok(None),
        Role::BuildTool(name) => {
            // It only makes for a better hint.
            let _ = File::create(folder.join(format!("{name}.tool")));
            return Ok(None);
        }
        Role::Program | Role::JdkTool => {
            Member::join(folder, &property("sun.java.command").unwrap_or_default())
        }
    };
    match joined {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
        result => result.map(Some),
    }
}

/// Tells the run of something that went unwatched, which makes its report incomplete.
pub fn excuse(folder: &Path, text: &str) -> io::Result<()> {
    let (_, mut file) = create_own(&drop_box(folder), "txt")?;
    file.set_permissions(Permissions::from_mode(0o644))?;
    file.write_all(text.as_bytes())
}

/// What `include` came to in a JVM.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct Reach {
    /// The patterns that matched no class.
    pub unmatched: Vec<String>,
    /// The packages that it had instead.
    pub packages: Vec<String>,
}

impl Reach {
    fn write(&self) -> String {
        [&self.unmatched, &self.packages].map(|names| names.join(" ")).join("\n")
    }

    fn read(text: &str) -> Reach {
        let (unmatched, packages) = text.split_once('\n').unwrap_or_default();
        let names = |line: &str| line.split_whitespace().map(String::from).collect();
        Reach { unmatched: names(unmatched), packages: names(packages) }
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
    pub fn finish(&self, reach: &Reach) -> io::Result<()> {
        fs::write(self.marker.with_extension("reach"), reach.write())?;
        File::create(self.marker.with_extension("done")).map(drop)
    }

    fn join(folder: &Path, command: &str) -> io::Result<Member> {
        let (marker, mut file) = create_own(folder, "jvm")?;
        file.lock()?;
        file.write_all(command.as_bytes())?;
        Ok(Member { marker, _lock: file })
    }
}

/// Marks the folder as that of the run with this process id, so that a JVM can tell whether it is
/// the run's own command. The folder's parent must be the run's alone.
pub fn open(folder: &Path, pid: u32) -> io::Result<()> {
    DirBuilder::new().create(drop_box(folder))?;
    fs::set_permissions(drop_box(folder), Permissions::from_mode(DROP_BOX))?;
    File::create(run_marker(folder, pid)).map(drop)
}

/// Who has enrolled so far.
#[derive(Debug)]
pub struct Roll {
    pub jvms: Vec<Jvm>,
    /// The build tools that ran, such as `Maven`.
    pub tools: Vec<String>,
    /// What went unwatched, and why.
    pub excuses: Vec<String>,
}

#[derive(Debug)]
pub struct Jvm {
    pub pid: u32,
    /// The main class or jar, with its arguments.
    pub command: String,
    pub state: State,
    /// Sure to exist only once the JVM has finished.
    pub report: PathBuf,
    /// Empty unless it has finished.
    pub reach: Reach,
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
    let (tools, drop_box) = (stems(folder, "tool")?, drop_box(folder));
    let excuses = stems(&drop_box, "txt").unwrap_or_default().into_iter();
    let excuses = excuses.map(|stem| read_excuse(&drop_box.join(format!("{stem}.txt")))).collect();
    Ok(Roll { jvms: jvms.collect::<io::Result<_>>()?, tools, excuses })
}

fn drop_box(folder: &Path) -> PathBuf {
    folder.with_extension("unwatched")
}

/// Process ids repeat in a long build, and across containers that share the folder.
fn create_own(folder: &Path, extension: &str) -> io::Result<(PathBuf, File)> {
    let mut attempt = 0_u64;
    loop {
        let path = folder.join(format!("{}-{attempt}.{extension}", std::process::id()));
        match File::create_new(&path) {
            Err(error) if error.kind() == ErrorKind::AlreadyExists => attempt += 1,
            created => return Ok((path, created?)),
        }
    }
}

/// Another user may have made it a link, a pipe, or huge.
fn read_excuse(path: &Path) -> String {
    let (flags, mut bytes) = (OFlags::NOFOLLOW | OFlags::NONBLOCK, Vec::new());
    let file = OpenOptions::new().read(true).custom_flags(flags.bits() as i32).open(path);
    match file.and_then(|file| file.take(MAX_EXCUSE_BYTES).read_to_end(&mut bytes)) {
        Ok(1..) => String::from_utf8_lossy(&bytes).into(),
        _ => "a JVM was not watched, and could not say why".to_owned(),
    }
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
        reach: Reach::read(&fs::read_to_string(marker.with_extension("reach")).unwrap_or_default()),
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
