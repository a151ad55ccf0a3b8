//! A JVM that is to write a class archive, and so would refuse to start with any agent.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::process::CommandExt;
use std::process::Command;
use std::{env, fs};

use heddle_options::{Role, collect, role, tool_options};

use super::{sharing, unwatched};
use crate::console;

/// Under `heddle run`, starts such a JVM anew without the agent. It has run nothing so far.
pub extern "C" fn step_aside() {
    // If this fails, the JVM goes on to say why it refuses.
    let _ = console::contain(restart);
}

fn restart() -> Option<()> {
    let (rest, runs) = tool_options::without_agents(&env::var(tool_options::VARIABLE).ok()?);
    let arguments = (!runs.is_empty()).then(sharing::arguments)??;
    let launcher = env::current_exe().ok()?;
    // A program that embeds the JVM may have done anything by now.
    let is_in_jdk = launcher.parent()?.with_file_name("lib").join("modules").exists();
    (is_in_jdk && sharing::writes_archive(&arguments)).then_some(())?;
    let command = sharing::command();
    let property = |name: &str| command.clone().filter(|_| name == "sun.java.command");
    // The JVMs that it starts will be without the agent too, so a build tool counts.
    if command.is_some() && matches!(role(property), Role::Program | Role::BuildTool(_)) {
        let cause = "it writes a class archive, which the JVM allows only without agents";
        let reason = unwatched::reason(command.as_deref(), cause);
        // Not through `console`: no thread can start while the library is being loaded.
        eprintln!("heddle: {reason}");
        for folder in runs.iter().filter_map(|options| options.collect.as_deref()) {
            // The run may be over.
            let _ = collect::excuse(folder, &reason);
        }
    }
    let line = fs::read("/proc/self/cmdline").ok()?;
    let mut words = line.strip_suffix(&[0])?.split(|&byte| byte == 0).map(OsStr::from_bytes);
    let mut java = Command::new(launcher);
    java.arg0(words.next()?).args(words).env_remove(tool_options::VARIABLE);
    let _ = java.envs((!rest.is_empty()).then_some((tool_options::VARIABLE, rest))).exec();
    None
}
