//! What all commands share: the built files, the JVM's command line, and one measured run.

use std::cell::{OnceCell, RefCell};
use std::collections::HashMap;
use std::ffi::OsString;
use std::path::{self, Path, PathBuf};
use std::process::Command;
use std::time::Duration;
use std::{env, fs};

use anyhow::{Context, Result};
use serde_json::Value;
use tempfile::TempDir;

use crate::build::{self, repository};
use crate::column::Column;
use crate::figures::median;
use crate::gc::{self, Gc};
use crate::process::{self, Finished};
use crate::program::{self, Program, Source};

/// What Algorithm A's observer prints.
const UNORDERED: &str = "algorithm-a: unordered events";

#[derive(clap::Args)]
#[group(id = "lab")]
#[command(next_help_heading = "Options of all commands")]
pub struct Args {
    /// Tiny sizes and one run each, to see that it works
    #[arg(long, global = true)]
    quick: bool,

    /// The Cargo profile of the agent
    #[arg(long, global = true, default_value = "release")]
    profile: String,

    /// Take the agent as it was last built
    #[arg(long, global = true)]
    no_build: bool,

    /// The JDK to measure on [default: the java on PATH]
    #[arg(long, global = true, value_name = "HOME")]
    jdk: Option<PathBuf>,

    /// An argument for every JVM; repeatable
    #[arg(long, global = true, allow_hyphen_values = true, value_name = "ARG")]
    jvm_arg: Vec<String>,

    /// An option for every agent, such as memory=64m; repeatable
    #[arg(long, global = true, value_name = "OPTION")]
    agent_option: Vec<String>,

    /// When a run is ended and shown as timed out
    #[arg(long, global = true, default_value = "30s", value_parser = humantime::parse_duration)]
    timeout: Duration,

    /// Print each command line, to profile it by hand, and each run's standard error
    #[arg(long, short, global = true)]
    verbose: bool,
}

pub struct Lab {
    pub quick: bool,
    pub timeout: Duration,
    pub class_path: OsString,
    /// Where Cargo left the agent and the command line.
    pub binaries: PathBuf,
    /// For what the harness builds and writes.
    pub out: PathBuf,
    args: Args,
    java: PathBuf,
    baselines: RefCell<HashMap<&'static str, PathBuf>>,
    spring: OnceCell<OsString>,
}

/// A valid run. Times are in seconds.
#[derive(Clone)]
pub struct Sample {
    /// The median of the timed rounds.
    pub warm: f64,
    pub whole: f64,
    /// From the program's last line of output to the end of the process.
    pub exit: f64,
    pub peak_bytes: f64,
    pub gc: Gc,
    pub analysis: Option<f64>,
    /// The agent's JSON report, or null.
    pub report: Value,
    /// Whether Heddle, or Algorithm A's observer, found events unordered.
    pub warned: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Failure {
    TimedOut,
    Failed,
}

pub type Outcome = Result<Sample, Failure>;

impl Lab {
    pub fn new(args: Args) -> Result<Lab> {
        let harness = env::current_exe()?;
        // Both the example and the tests are in a subfolder of their profile's.
        let target = harness.ancestors().nth(3).context("the harness is not in a target folder")?;
        if !args.no_build {
            build::native(&args.profile)?;
        }
        let out = target.join("bench");
        Ok(Lab {
            quick: args.quick,
            timeout: args.timeout,
            class_path: build::workloads(&out)?,
            binaries: target.join(if args.profile == "dev" { "debug" } else { &args.profile }),
            out,
            java: match &args.jdk {
                Some(home) => path::absolute(home)?.join("bin/java"),
                None => "java".into(),
            },
            args,
            baselines: RefCell::default(),
            spring: OnceCell::new(),
        })
    }

    /// One line on what the figures were measured with.
    pub fn describe(&self) -> Result<String> {
        let version = process::run(Command::new(&self.java).arg("--version"), self.timeout)?;
        let java = version.stdout.first().map_or("an unknown JDK", |line| &line.text);
        let info = fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
        let model = info.lines().find_map(|line| line.strip_prefix("model name")?.split_once(": "));
        let processor = model.map_or(env::consts::ARCH, |(_, name)| name);
        let cores = std::thread::available_parallelism()?;
        let sizes = if self.quick { ", quick sizes" } else { "" };
        Ok(format!("{cores} cores of {processor}, {java}, {} profile{sizes}", self.args.profile))
    }

    /// The default, or 1 in a quick run.
    pub fn runs(&self, asked: Option<usize>, default: usize) -> usize {
        asked.unwrap_or(if self.quick { 1 } else { default })
    }

    pub fn scratch(&self) -> Result<TempDir> {
        Ok(tempfile::tempdir_in(&self.out)?)
    }

    /// A JVM with the column's agent, which leaves `report.json` in the folder.
    pub fn java(&self, column: Column, options: &[String], folder: &Path) -> Result<Command> {
        let mut java = Command::new(&self.java);
        java.current_dir(folder).args(&self.args.jvm_arg).args(self.agent(column, options));
        if let Some(name) = column.baseline() {
            let mut built = self.baselines.borrow_mut();
            if !built.contains_key(name) {
                built.insert(name, build::baseline(name, &self.out, &self.class_path)?);
            }
            java.env("HEDDLE_BASELINE", &built[name]);
        }
        Ok(java)
    }

    /// The JVM's argument for the column's agent.
    fn agent(&self, column: Column, options: &[String]) -> Option<String> {
        let library = self.library(column.baseline().is_some());
        let mut all = vec![column.agent_option()?, "report=report.json"];
        all.extend(options.iter().chain(&self.args.agent_option).map(String::as_str));
        Some(format!("-agentpath:{}={}", library.display(), all.join(",")))
    }

    pub fn library(&self, baselines: bool) -> PathBuf {
        self.binaries.join(if baselines { "libheddle_baselines.so" } else { "libheddle.so" })
    }

    pub fn measure(&self, program: &Program, column: Column) -> Result<Outcome> {
        self.measure_with(program, column, &[], &[])
    }

    /// Says on standard error how the run went. An error is the harness's own.
    pub fn measure_with(
        &self,
        program: &Program,
        column: Column,
        jvm_args: &[&str],
        options: &[String],
    ) -> Result<Outcome> {
        let folder = self.scratch()?;
        let specs = if column.takes_specs() { &program.specs[..] } else { &[] };
        let mut java = self.java(column, &[specs, options].concat(), folder.path())?;
        java.arg(gc::LOG_ARGUMENT).args(jvm_args).args(&program.jvm_args);
        java.args(program.arguments(self.class_path_of(program)?));
        let done = self.run(&mut java, self.timeout)?;
        let label = format!("{} {}", program.name, column.name());
        if done.status.is_none() {
            eprintln!("{label}: timed out");
            return Ok(Err(Failure::TimedOut));
        }
        Ok(match sample(program, column, &done, folder.path()) {
            Ok(sample) => {
                eprintln!("{label}: {:.3} s warm, {:.3} s in all", sample.warm, sample.whole);
                Ok(sample)
            }
            Err(cause) => {
                let kept = folder.keep();
                eprintln!("{label}: failed: {cause}; its files are in {}", kept.display());
                let lines = done.stderr.iter().chain(&done.stdout);
                lines.take(20).for_each(|line| eprintln!("    {}", line.text));
                Err(Failure::Failed)
            }
        })
    }

    /// Spring Boot is fetched only for those who measure it.
    fn class_path_of(&self, program: &Program) -> Result<&OsString> {
        match (&program.source, self.spring.get()) {
            (Source::Spring, Some(built)) => Ok(built),
            (Source::Spring, None) => {
                let built = build::spring(&self.out)?;
                Ok(self.spring.get_or_init(|| built))
            }
            _ => Ok(&self.class_path),
        }
    }

    pub fn run(&self, command: &mut Command, timeout: Duration) -> Result<Finished> {
        let done = process::run(command, timeout)?;
        if self.args.verbose {
            eprintln!("{command:?}");
            done.stderr.iter().for_each(|line| eprintln!("    {}", line.text));
        }
        Ok(done)
    }
}

impl Sample {
    pub fn events(&self) -> u64 {
        let counts = each(&self.report["properties"]).filter_map(|it| it["events"].as_object());
        counts.flat_map(|it| it.values()).filter_map(Value::as_u64).sum()
    }

    pub fn is_complete(&self) -> bool {
        self.report.is_null() || self.report["complete"] == true
    }

    pub fn is_violated(&self) -> bool {
        any_has(&self.report, "violations")
    }
}

pub fn collections(samples: &[Sample]) -> Vec<Gc> {
    samples.iter().map(|sample| sample.gc).collect()
}

impl Failure {
    pub fn name(self) -> &'static str {
        match self {
            Failure::TimedOut => "timed out",
            Failure::Failed => "failed",
        }
    }
}

/// Takes files of the repository, or built-ins' names.
pub fn spec_options(specs: &[&str]) -> Vec<String> {
    spec_options_in(&repository(""), specs)
}

pub fn spec_options_in(folder: &Path, specs: &[impl AsRef<str>]) -> Vec<String> {
    let option = |spec: &str| match spec.ends_with(".toml") {
        true => path_option("spec", &folder.join(spec)),
        false => format!("spec={spec}"),
    };
    specs.iter().map(|spec| option(spec.as_ref())).collect()
}

pub fn path_option(name: &str, path: &Path) -> String {
    format!("{name}={}", path.display().to_string().replace(',', "%2C"))
}

/// The elements of a JSON array, or none.
pub fn each(array: &Value) -> impl Iterator<Item = &Value> {
    array.as_array().into_iter().flatten()
}

fn any_has(report: &Value, findings: &str) -> bool {
    each(&report["properties"]).any(|property| each(&property[findings]).next().is_some())
}

fn sample(
    program: &Program,
    column: Column,
    done: &Finished,
    folder: &Path,
) -> Result<Sample, String> {
    if let Some(status) = done.status.filter(|status| !status.success()) {
        return Err(status.to_string());
    }
    let read = |name| fs::read_to_string(folder.join(name)).unwrap_or_default();
    let rounds = program.read(&done.stdout, &done.stderr, &read(program::CSV))?;
    let report = match column {
        Column::Plain => Value::Null,
        _ => serde_json::from_str(&read("report.json")).map_err(|_| "the agent left no report")?,
    };
    Ok(Sample {
        warm: median(rounds.timed).ok_or("it had no timed round")?,
        whole: done.wall.as_secs_f64(),
        exit: done.wall.saturating_sub(rounds.last_output).as_secs_f64(),
        peak_bytes: done.peak_bytes as f64,
        gc: Gc::read(folder).ok_or("the JVM kept no log of its collections")?,
        analysis: done.analysis.map(|time| time.as_secs_f64()),
        warned: any_has(&report, "warnings")
            || done.stderr.iter().any(|it| it.text.contains(UNORDERED)),
        report,
    })
}
