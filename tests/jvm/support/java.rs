//! Builds the command line of one JVM.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;
use std::{fmt, fs};

use tempfile::TempDir;

use super::run::REPORT;
use super::{Jdk, Run, Running, agent_library, cache, jdks};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    Async,
    Sync,
    /// Asynchronous, with no added field.
    Shadows,
    /// Asynchronous, with every object fat from its birth.
    Recorded,
    /// Asynchronous, with threads held up wherever another's probe can come in between.
    Stressed,
}

/// Every JDK in every mode.
pub fn configurations() -> impl Iterator<Item = (&'static Jdk, Mode)> {
    jdks().iter().flat_map(|jdk| [(jdk, Mode::Async), (jdk, Mode::Sync)])
}

/// Every JDK, and each other way in which the probes work on one of them.
pub fn all_paths() -> impl Iterator<Item = (&'static Jdk, Mode)> {
    let others =
        jdks().iter().cycle().zip([Mode::Shadows, Mode::Sync, Mode::Recorded, Mode::Stressed]);
    jdks().iter().map(|jdk| (jdk, Mode::Async)).chain(others)
}

/// A JVM about to start, in a working folder of its own, with the agent and a JSON report.
pub struct Java {
    java: PathBuf,
    folder: TempDir,
    agent: bool,
    report: bool,
    options: Vec<String>,
    before_agent: Vec<OsString>,
    jvm_args: Vec<OsString>,
    args: Vec<OsString>,
    env: Vec<(String, OsString)>,
    timeout: Duration,
}

impl Java {
    /// A JVM with nothing to run yet; see also [`Program::java`](super::Program::java).
    pub fn new(jdk: &Jdk) -> Self {
        Self {
            java: jdk.tool("java"),
            folder: tempfile::tempdir_in(cache()).unwrap(),
            agent: true,
            report: true,
            options: vec![],
            before_agent: vec![],
            jvm_args: vec![],
            args: vec![],
            env: vec![],
            timeout: Duration::from_secs(180),
        }
    }

    /// Adds an agent option, such as `sync=threads`. Relative paths are in the working folder.
    pub fn option(mut self, option: impl Into<String>) -> Self {
        self.options.push(option.into());
        self
    }

    /// Adds a spec: a file, a folder or a built-in's name.
    pub fn spec(self, spec: impl AsRef<Path>) -> Self {
        self.option(format!("spec={}", spec.as_ref().display()))
    }

    /// Adds a spec given as text. Its default name is `name`.
    pub fn spec_text(self, name: &str, text: &str) -> Self {
        let path = self.folder().join(format!("{name}.toml"));
        fs::write(&path, text).unwrap();
        self.spec(path)
    }

    /// The modes share the probes, so one takes each JIT compiler, and the first is much quicker.
    pub fn mode(self, mode: Mode) -> Self {
        let quick = |java: Self| java.jvm_arg("-XX:TieredStopAtLevel=1");
        match mode {
            Mode::Async => self.option("mode=async"),
            Mode::Sync => quick(self.option("mode=sync")),
            Mode::Shadows => quick(self.without_fields()),
            Mode::Recorded => quick(self.option("record=all.trace")),
            Mode::Stressed => quick(self.env("HEDDLE_STRESS", "on")),
        }
    }

    /// Adds no field to any class, so that all state is in shadows.
    pub fn without_fields(self) -> Self {
        self.env("HEDDLE_FIELDS", "off")
    }

    pub fn without_agent(mut self) -> Self {
        self.agent = false;
        self
    }

    /// Leaves out the `report` option, so that the agent prints its summary.
    pub fn without_report(mut self) -> Self {
        self.report = false;
        self
    }

    /// Adds a JVM flag after `-agentpath`.
    pub fn jvm_arg(mut self, arg: impl Into<OsString>) -> Self {
        self.jvm_args.push(arg.into());
        self
    }

    /// Adds a JVM flag ahead of `-agentpath`, such as another agent.
    pub fn jvm_arg_before_agent(mut self, arg: impl Into<OsString>) -> Self {
        self.before_agent.push(arg.into());
        self
    }

    /// Adds an argument at the end of the command line.
    pub fn arg(mut self, arg: impl Into<OsString>) -> Self {
        self.args.push(arg.into());
        self
    }

    pub fn args(self, args: impl IntoIterator<Item = impl Into<OsString>>) -> Self {
        args.into_iter().fold(self, Self::arg)
    }

    pub fn env(mut self, name: &str, value: impl Into<OsString>) -> Self {
        self.env.push((name.to_owned(), value.into()));
        self
    }

    /// How long the JVM may live before it is killed and the test fails.
    pub fn timeout(mut self, timeout: Duration) -> Self {
        self.timeout = timeout;
        self
    }

    /// The working folder. It lasts as long as the [`Run`].
    pub fn folder(&self) -> &Path {
        self.folder.path()
    }

    pub fn run(self) -> Run {
        self.start().finish()
    }

    pub fn start(mut self) -> Running {
        let mut command = Command::new(&self.java);
        command.env_remove("JAVA_TOOL_OPTIONS").envs(self.env).args(self.before_agent);
        if self.agent {
            if self.report {
                self.options.push(format!("report={REPORT}"));
            }
            let equals = if self.options.is_empty() { "" } else { "=" };
            let (library, options) = (agent_library(), self.options.join(","));
            command.arg(format!("-agentpath:{}{equals}{options}", library.display()));
        }
        command.args(self.jvm_args).args(self.args);
        Running::start(command, self.folder, self.timeout)
    }
}

impl fmt::Display for Mode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Async => "async",
            Self::Sync => "sync",
            Self::Shadows => "shadows",
            Self::Recorded => "recorded",
            Self::Stressed => "stressed",
        })
    }
}
