//! Groups of flags for subcommands to `#[command(flatten)]`. Each has its agent option's name.

use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, ValueHint};
use heddle_options::{FailOn, Options};
use heddle_report::Target;

use crate::error::Result;

#[derive(Args, Debug)]
pub struct SpecFlags {
    /// A spec file, a folder of them or a built-in's name; repeatable [default: the thread-safety
    /// checks]
    #[arg(long = "spec", value_name = "SPEC", value_hint = ValueHint::AnyPath)]
    pub specs: Vec<String>,
}

#[derive(Args, Debug)]
pub struct ReportFlags {
    /// Write a .json, .txt, .html, .sarif or .xml (JUnit) report; repeatable; %p and %t expand
    #[arg(long = "report", value_name = "FILE")]
    pub reports: Vec<PathBuf>,

    /// Which findings give exit code 66 [default: warning]
    #[arg(long, value_name = "LEVEL", value_parser = gate_parser())]
    pub fail_on: Option<FailOn>,

    /// A file of accepted findings, as `heddle baseline` writes
    #[arg(long, value_name = "FILE")]
    pub suppress: Option<PathBuf>,
}

impl ReportFlags {
    /// Where the reports go. Fails now if one of them could not be written.
    pub fn targets(&self) -> Result<Vec<Target>> {
        let targets =
            self.reports.iter().map(Target::new).collect::<std::result::Result<Vec<_>, _>>()?;
        targets.iter().try_for_each(Target::check)?;
        Ok(targets)
    }

    pub fn fail_on(&self) -> FailOn {
        self.fail_on.unwrap_or(FailOn::Warning)
    }
}

/// How a live JVM is watched.
#[derive(Args, Debug)]
#[command(next_help_heading = "Agent options", about = None)]
pub struct AgentFlags {
    /// Write the trace to a file; with several JVMs each name gets its process id
    #[arg(long, value_name = "FILE")]
    record: Option<PathBuf>,

    /// `sync` checks each event before its thread goes on [default: async]
    #[arg(long, value_parser = ["async", "sync"])]
    mode: Option<String>,

    /// Take events only in these classes; repeatable, or joined with +
    #[arg(long, value_name = "PATTERN")]
    include: Vec<String>,

    /// Take no events in these classes; repeatable, or joined with +
    #[arg(long, value_name = "PATTERN")]
    exclude: Vec<String>,

    /// Kinds of synchronization, joined with +: threads, monitors, volatile, classinit, locks,
    /// collections, tasks, fields; or all, default, none
    #[arg(long, value_name = "KINDS")]
    sync: Option<String>,

    /// Take order from reads and writes of these plain fields; repeatable
    #[arg(long, value_name = "PATTERN")]
    fields: Vec<String>,

    /// Take synchronization only in these methods (pkg.Class.method), joined with +
    #[arg(long, value_name = "METHODS")]
    sync_sites: Vec<String>,

    /// Hold a lock around each watched access to a field, so that no read is ambiguous
    #[arg(long, value_name = "BOOL", value_parser = ["true", "false"])]
    #[arg(num_args = 0..=1, default_missing_value = "true")]
    atomic_access: Option<String>,

    /// Also warn where only an accident of the run orders two events, such as a line of logging
    #[arg(long, value_name = "BOOL", value_parser = ["true", "false"])]
    #[arg(num_args = 0..=1, default_missing_value = "true", require_equals = true)]
    predict: Option<String>,

    /// The cap on each JVM's native memory for Heddle [default: 256m]
    #[arg(long, value_name = "SIZE")]
    memory: Option<String>,

    /// At the cap, wait or lose actions [default: block]
    #[arg(long, value_parser = ["block", "drop"])]
    overflow: Option<String>,

    /// Rewrite the reports this often, such as 30s
    #[arg(long, value_name = "TIME")]
    interval: Option<String>,

    /// Serve Prometheus metrics from each JVM; port 0 picks a free one
    #[arg(long, value_name = "[HOST:]PORT")]
    metrics: Option<String>,
}

impl AgentFlags {
    pub fn options(&self, specs: &SpecFlags) -> Result<Options> {
        let mut options = Options { record: self.record.clone(), ..Options::default() };
        for (name, values) in [
            ("spec", specs.specs.as_slice()),
            ("mode", self.mode.as_slice()),
            ("include", &self.include),
            ("exclude", &self.exclude),
            ("sync", self.sync.as_slice()),
            ("fields", &self.fields),
            ("sync-sites", &self.sync_sites),
            ("atomic-access", self.atomic_access.as_slice()),
            ("predict", self.predict.as_slice()),
            ("memory", self.memory.as_slice()),
            ("overflow", self.overflow.as_slice()),
            ("interval", self.interval.as_slice()),
            ("metrics", self.metrics.as_slice()),
        ] {
            values.iter().try_for_each(|value| options.set(name, value))?;
        }
        Ok(options)
    }
}

fn gate_parser() -> impl TypedValueParser<Value = FailOn> {
    PossibleValuesParser::new(FailOn::ALL.map(FailOn::name)).try_map(|word| word.parse())
}
