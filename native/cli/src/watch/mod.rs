//! Runs a command with the agent in every JVM under it, and merges what they report.

mod child;
mod gather;
mod inject;
mod prepare;
mod reach;
mod record;

use std::ffi::OsString;
use std::fs::{self, Permissions};
use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use std::time::{Duration, Instant};

use heddle_options::Options;
use heddle_options::collect::{self, Roll, State};
use heddle_report::Report;
use tempfile::TempDir;

use self::child::Signals;
use self::record::Recording;
use crate::error::{Context, Result};
use crate::library::{Library, shared_temp_dir};
use crate::output;

/// How long JVMs that outlive the command are given to finish.
const GRACE: Duration = Duration::from_secs(10);

pub struct Watched {
    /// Incomplete, with the reason, if no JVM was watched or one left no report.
    pub report: Report,
    pub jvms: usize,
    /// Why nothing was looked at, if `include` matched no class at all.
    pub blind: Option<String>,
    /// The command's exit code, or 128 plus the signal that ended it.
    pub code: u8,
}

/// Fails before the command starts if an agent would refuse `options`. If they have an `interval`,
/// `interim` is given the findings so far at each.
pub fn watch(
    command: &[OsString],
    mut options: Options,
    library: Library,
    mut interim: impl FnMut(Report),
) -> Result<Watched> {
    prepare::check(&options)?;
    prepare::make_paths_absolute(&mut options)?;
    let recording = options.record.as_deref().map(Recording::plan).transpose()?;
    let library = library.path_for_all_users()?;

    // From here on a signal must not end this process before the folder is removed.
    let signals = Signals::hold().context("cannot take over signals")?;
    let (_parent, folder) = private_folder()?;
    options.record = recording.as_ref().map(Recording::template);
    options.collect = Some(folder.path().to_owned());

    let mut launch = inject::command(command, &library, &options, folder.path())?;
    let mut child = signals
        .spawn(&mut launch)
        .context(format_args!("cannot run `{}`", launch.get_program().display()))?;
    let code = loop {
        let deadline = options.interval.map(|interval| Instant::now() + interval);
        match signals.wait(&mut child, deadline).context("cannot wait for the command")? {
            Some(code) => break code,
            None => collect::roll(folder.path()).iter().map(gather::so_far).for_each(&mut interim),
        }
    };

    let roll = wait_for_stragglers(folder.path(), &signals)?;
    let mut report = gather::finally(&roll, inject::is_gradle(command));
    report.notes.extend(recording.and_then(|recording| recording.finish(&roll.jvms)));
    let misses = reach::misses(&options.include, &roll.jvms);
    let blind = (!misses.is_empty() && misses.len() == options.include.len())
        .then(|| format!("nothing was checked: {}", misses.join("; ")));
    report.notes.extend(misses);
    Ok(Watched { report, jvms: roll.jvms.len(), blind, code })
}

/// With a parent that others can pass through, to the drop box whose name they were given.
fn private_folder() -> Result<(TempDir, TempDir)> {
    let make = |parent: &Path, prefix, mode| {
        let folder = tempfile::Builder::new().prefix(prefix).rand_bytes(12).tempdir_in(parent)?;
        fs::set_permissions(&folder, Permissions::from_mode(mode)).map(|()| folder)
    };
    let both = |temporary| {
        let parent = make(temporary, "heddle-run-", 0o711)?;
        let folder = make(parent.path(), "jvms-", 0o700)?;
        collect::open(folder.path(), std::process::id()).map(|()| (parent, folder))
    };
    let temporary = shared_temp_dir();
    both(&temporary).context(format_args!("cannot make a folder in {}", temporary.display()))
}

/// A script may end just after telling its server to stop.
fn wait_for_stragglers(folder: &Path, signals: &Signals) -> Result<Roll> {
    let started = Instant::now();
    let mut announced = false;
    loop {
        let roll = collect::roll(folder)
            .context(format_args!("cannot read the JVMs' results in {}", folder.display()))?;
        let running = roll.jvms.iter().any(|jvm| jvm.state == State::Running);
        if !running || started.elapsed() > GRACE || !signals.sleep(Duration::from_millis(20)) {
            return Ok(roll);
        }
        if !announced && started.elapsed() > Duration::from_secs(1) {
            output::note("the command has ended; waiting for JVMs that it left running");
            announced = true;
        }
    }
}
