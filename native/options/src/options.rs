//! The options, their defaults, and how two sets of them combine.

use std::path::PathBuf;
use std::time::Duration;

use heddle_core::action::Kind;
use heddle_spec::{DEFAULT_GROUP, FieldPattern, Scope, SyntaxError, TypePattern};

use crate::{Error, FailOn, Kinds, Mode, Overflow};

pub const DEFAULT_MEMORY: u64 = 256 << 20;
/// While a trace is recorded, every object needs room until the JVM has collected it.
const DEFAULT_RECORDING_MEMORY: u64 = 2 << 30;
pub const MIN_MEMORY: u64 = 8 << 20;

/// What the user asked for. A field is empty unless it was given; the methods supply defaults.
///
/// [`Options::parse`] reads the agent's option string and `to_string` writes it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Options {
    /// Files, folders or names of built-ins. None means the default checks.
    pub specs: Vec<String>,
    /// Templates for [`Target::expand`](heddle_report::Target::expand).
    pub reports: Vec<PathBuf>,
    /// A template for [`Target::expand`](heddle_report::Target::expand).
    pub record: Option<PathBuf>,
    pub mode: Option<Mode>,
    /// Class patterns.
    pub include: Vec<String>,
    pub exclude: Vec<String>,
    /// As given: see [`Options::kinds`].
    pub sync: Option<Kinds>,
    /// Field patterns. If the `fields` kind is on without any, it takes every plain field in scope.
    pub fields: Vec<String>,
    /// Methods, as `pkg.Class.method`. If there are any, synchronization is taken only in them.
    pub sync_sites: Vec<String>,
    pub atomic_access: Option<bool>,
    pub predict: Option<bool>,
    /// In bytes.
    pub memory: Option<u64>,
    pub overflow: Option<Overflow>,
    /// The default is `never` for the agent and `warning` for the command line.
    pub fail_on: Option<FailOn>,
    pub suppress: Option<PathBuf>,
    pub interval: Option<Duration>,
    /// `HOST:PORT`, ready for `TcpListener::bind`.
    pub metrics: Option<String>,
    /// The folder in which `heddle run` gathers results: see [`collect`](crate::collect).
    pub collect: Option<PathBuf>,
}

impl Options {
    pub fn mode(&self) -> Mode {
        self.mode.unwrap_or_default()
    }

    /// The kinds of synchronization to watch. Naming a field switches `fields` on.
    pub fn kinds(&self) -> Kinds {
        let kinds = self.sync.unwrap_or(Kinds::DEFAULT);
        if self.fields.is_empty() { kinds } else { kinds.with(Kind::Fields) }
    }

    /// What `include` and `exclude` say.
    pub fn scope(&self) -> Result<Scope, Error> {
        Ok(Scope {
            include: patterns("include", &self.include, TypePattern::parse)?,
            exclude: patterns("exclude", &self.exclude, TypePattern::parse)?,
        })
    }

    pub fn field_patterns(&self) -> Result<Vec<FieldPattern>, Error> {
        patterns("fields", &self.fields, FieldPattern::parse)
    }

    pub fn atomic_access(&self) -> bool {
        self.atomic_access.unwrap_or(false)
    }

    pub fn predict(&self) -> bool {
        self.predict.unwrap_or(false)
    }

    pub fn memory(&self) -> u64 {
        let default = if self.record.is_some() { DEFAULT_RECORDING_MEMORY } else { DEFAULT_MEMORY };
        self.memory.unwrap_or(default)
    }

    pub fn overflow(&self) -> Overflow {
        self.overflow.unwrap_or_default()
    }

    /// The options of a JVM that was given the agent twice, first with `self`.
    ///
    /// If one copy comes from `heddle run` and the other from the project, as from an `argLine`,
    /// both are honoured: lists are joined, and where single values differ the run's wins.
    /// Otherwise the error is a message to print, and `self` stands.
    pub fn combine(&self, second: &Options) -> Result<Options, Error> {
        let (run, project) = match (&self.collect, &second.collect) {
            (Some(_), None) => (self.clone(), second.clone()),
            (None, Some(_)) => (second.clone(), self.clone()),
            _ => return Err(Error::AgentGivenTwice),
        };
        Ok(Options {
            specs: union(or_default(run.specs), or_default(project.specs)),
            reports: union(run.reports, project.reports),
            record: run.record.or(project.record),
            mode: run.mode.or(project.mode),
            include: union(run.include, project.include),
            exclude: union(run.exclude, project.exclude),
            sync: run.sync.or(project.sync),
            fields: union(run.fields, project.fields),
            sync_sites: union(run.sync_sites, project.sync_sites),
            atomic_access: run.atomic_access.or(project.atomic_access),
            predict: run.predict.or(project.predict),
            memory: run.memory.or(project.memory),
            overflow: run.overflow.or(project.overflow),
            fail_on: run.fail_on.or(project.fail_on),
            suppress: run.suppress.or(project.suppress),
            interval: run.interval.or(project.interval),
            metrics: run.metrics.or(project.metrics),
            collect: run.collect,
        })
    }
}

pub(crate) fn add<T: PartialEq>(list: &mut Vec<T>, items: impl IntoIterator<Item = T>) {
    for item in items {
        if !list.contains(&item) {
            list.push(item);
        }
    }
}

/// No spec stands for the default checks, which another copy's specs must not displace.
fn or_default(specs: Vec<String>) -> Vec<String> {
    if specs.is_empty() { vec![DEFAULT_GROUP.into()] } else { specs }
}

fn patterns<T>(
    name: &'static str,
    texts: &[String],
    parse: fn(&str) -> Result<T, SyntaxError>,
) -> Result<Vec<T>, Error> {
    let refuse = |value: &String, SyntaxError { cause, help, .. }| {
        let cause = help.map(|help| format!("{cause}; {help}")).unwrap_or(cause);
        Error::BadValue { name, value: value.clone(), cause }
    };
    texts.iter().map(|text| parse(text).map_err(|error| refuse(text, error))).collect()
}

fn union<T: PartialEq>(mut first: Vec<T>, second: Vec<T>) -> Vec<T> {
    add(&mut first, second);
    first
}
