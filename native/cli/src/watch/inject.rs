//! Gets the agent into the JVMs under a command.
//!
//! `JAVA_TOOL_OPTIONS` reaches every JVM that descends from the command. Gradle's workers descend
//! from a daemon instead, which may be older than the run and will outlive it.

use std::ffi::{OsStr, OsString};
use std::path::Path;
use std::process::Command;
use std::{env, fs};

use heddle_options::{Options, tool_options};

use crate::error::{Context, Error, Result};

pub fn command(
    words: &[OsString],
    library: &Path,
    options: &Options,
    folder: &Path,
) -> Result<Command> {
    let (program, arguments) = words.split_first().ok_or_else(|| Error::new("no command given"))?;
    let agent = tool_options::watching(library, options);
    let mut command = Command::new(program);
    if is_gradle(words) {
        // The daemon is used as ever, and never has the agent in its own environment.
        let script = folder.join("watch.gradle");
        fs::write(&script, include_str!("watch.gradle"))
            .context(format_args!("cannot write {}", script.display()))?;
        command.arg("--init-script").arg(script).arg(format!("-Pheddle.run.agent={agent}"));
    } else {
        // Of two runs, one inside the other, the inner comes first and so gets the results.
        let inherited = env::var_os(tool_options::VARIABLE);
        command.env(tool_options::VARIABLE, join([Some(agent.into()), inherited]));
        // A Gradle that a script starts can be given no flag, so it is kept from sharing a daemon.
        let no_daemon = Some("-Dorg.gradle.daemon=false".into());
        command.env("GRADLE_OPTS", join([env::var_os("GRADLE_OPTS"), no_daemon]));
    }
    command.args(arguments);
    Ok(command)
}

pub fn is_gradle(words: &[OsString]) -> bool {
    let name = words.first().and_then(|program| Path::new(program).file_name());
    name.is_some_and(|name| name == "gradle" || name == "gradlew")
}

fn join(options: [Option<OsString>; 2]) -> OsString {
    options.into_iter().flatten().collect::<Vec<_>>().join(OsStr::new(" "))
}
