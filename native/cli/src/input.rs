//! The trace that `check`, `export` and `stats` read, and the flags that narrow it.

use std::fs::{File, Metadata};
use std::io;
use std::os::fd::AsFd;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use clap::{Args, ValueHint};
use heddle_core::property::Method;
use heddle_options::{Kinds, Options};
use heddle_spec::Spec;
use heddle_trace::{Damage, Filter, Format, Trace};
use indicatif::{ProgressBar, ProgressBarIter, ProgressFinish, ProgressStyle};

use crate::error::{Context, Error, Result};
use crate::output;

#[derive(Args, Debug)]
pub struct TraceFlags {
    /// A recorded, STD or RapidBin trace; - for standard input
    #[arg(value_name = "TRACE", value_hint = ValueHint::FilePath)]
    path: PathBuf,

    /// A spec file, a folder of them or a built-in's name; repeatable [default: the specs of the
    /// recorded run]
    #[arg(long = "spec", value_name = "SPEC", value_hint = ValueHint::AnyPath)]
    specs: Vec<String>,

    /// Keep only these kinds of synchronization, joined with +: threads, monitors, volatile,
    /// classinit, locks, collections, tasks, fields; or all, default, none
    #[arg(long, value_name = "KINDS", help_heading = FILTERS)]
    sync: Option<String>,

    /// Keep synchronization only in these methods (pkg.Class.method), joined with +
    #[arg(long, value_name = "METHODS", help_heading = FILTERS)]
    sync_sites: Vec<String>,

    /// Keep events only in these classes; repeatable, or joined with +
    #[arg(long, value_name = "PATTERN", help_heading = FILTERS)]
    include: Vec<String>,

    /// Keep no events in these classes; repeatable, or joined with +
    #[arg(long, value_name = "PATTERN", help_heading = FILTERS)]
    exclude: Vec<String>,
}

const FILTERS: &str = "Filters";

pub struct Input {
    pub trace: Trace<ProgressBarIter<File>>,
    pub specs: Vec<Spec>,
    pub filter: Filter,
    /// Where the trace may not have what the specs ask for.
    pub caveats: Vec<String>,
    /// Drawn only on a terminal, and wiped when it is finished or dropped.
    pub progress: ProgressBar,
    name: String,
    metadata: Metadata,
}

impl TraceFlags {
    pub fn open(&self) -> Result<Input> {
        let filter = self.filter()?;
        let (name, file) = match self.path == Path::new("-") {
            true => {
                ("standard input".into(), io::stdin().as_fd().try_clone_to_owned().map(File::from))
            }
            false => (self.path.display().to_string(), File::open(&self.path)),
        };
        let file = file.context(format_args!("cannot read {name}"))?;
        let metadata = file.metadata().context(&name)?;
        let progress = progress_bar(&metadata);
        let trace = Trace::open(progress.wrap_read(file)).context(&name)?;
        let specs = match trace.format() {
            _ if !self.specs.is_empty() => heddle_spec::load(&self.specs)?,
            Format::Recorded => trace.specs().to_vec(),
            format => {
                let format = format.name();
                return Err(Error::new(format!(
                    "{name}: this is not a recorded trace, so give --spec to read it as {format}"
                )));
            }
        };
        let caveats = trace.caveats(&specs).context(&name)?;
        Ok(Input { trace, specs, filter, caveats, progress, name, metadata })
    }

    fn filter(&self) -> Result<Filter> {
        let mut options = Options::default();
        for (name, values) in [
            ("sync", self.sync.as_slice()),
            ("sync-sites", &self.sync_sites),
            ("include", &self.include),
            ("exclude", &self.exclude),
        ] {
            values.iter().try_for_each(|value| options.set(name, value))?;
        }
        let scope = options.scope()?;
        Ok(Filter {
            kinds: options.sync.unwrap_or(Kinds::ALL),
            sync_sites: options.sync_sites,
            scope,
        })
    }
}

impl Input {
    /// Wipes the progress bar, and puts the trace's name to an error.
    pub fn done<T>(&self, result: std::result::Result<T, heddle_trace::Error>) -> Result<T> {
        self.progress.finish_and_clear();
        match result {
            Err(heddle_trace::Error::Write(_)) => Ok(result?),
            _ => result.context(&self.name),
        }
    }

    /// For the commands that work on whole sequences of events.
    pub fn note_partial_checks(&self) {
        let is_partial =
            |it: &&Spec| matches!(it.property.method, Method::DataRace | Method::CheckThenAct);
        for spec in
            self.specs.iter().filter(is_partial).filter(|_| self.trace.format() == Format::Recorded)
        {
            output::note(format!(
                "the events of `{}` are left out: a trace has only what `heddle check` needs of them",
                spec.property.name
            ));
        }
    }

    pub fn damaged(&self, damage: &Damage) -> Error {
        Error::new(format!("{} was read only up to {damage}", self.name))
    }

    /// Refuses to write over the trace itself.
    pub fn protect(&self, output: &Path) -> Result<()> {
        let identity = |file: &Metadata| (file.dev(), file.ino());
        match output.metadata() {
            Ok(other) if other.is_file() && identity(&other) == identity(&self.metadata) => {
                Err(Error::new(format!("{} is the trace itself", output.display())))
            }
            _ => Ok(()),
        }
    }
}

fn progress_bar(file: &Metadata) -> ProgressBar {
    let (bar, template) = match file.is_file() {
        true => (ProgressBar::new(file.len()), "{wide_bar} {percent:>3}% of {total_bytes}"),
        false => (ProgressBar::no_length(), "{spinner} {bytes} read"),
    };
    let style = ProgressStyle::with_template(template).expect("both templates are well-formed");
    bar.with_style(style).with_finish(ProgressFinish::AndClear)
}
