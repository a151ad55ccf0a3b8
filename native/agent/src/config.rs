//! The options, checked and opened. Everything that the user can get wrong fails here, before `main`.

use std::error::Error;
use std::fs::{File, OpenOptions, TryLockError};
use std::io::{self, ErrorKind};
use std::net::TcpListener;
use std::path::Path;
use std::sync::Arc;

use heddle_options::collect::Member;
use heddle_options::{FailOn, Options, literal_template};
use heddle_plan::{Image, Planner};
use heddle_report::{Suppressions, Target};
use heddle_session::Outlet;
use heddle_spec::Spec;

pub struct Config {
    pub specs: Vec<Spec>,
    pub planner: Arc<Planner>,
    pub outlet: Outlet,
    pub record: Option<File>,
    pub metrics: Option<TcpListener>,
    /// What the JVM has to do without.
    pub notes: Vec<String>,
}

impl Config {
    /// `member` is this JVM's place under `heddle run`, which then does the gating.
    pub fn open(
        options: &Options,
        member: Option<&Member>,
        runtime: &[&[u8]],
        jdk: u32,
        image: &Image,
    ) -> Result<Config, Box<dyn Error>> {
        let specs = heddle_spec::load(&options.specs)?;
        let mut planner = Planner::new(options, &specs, runtime.iter().copied())?;
        planner.set_jdk(jdk, image.packages());
        let planner = Arc::new(planner);
        let collected = member.map(|member| literal_template(&member.report()));
        let targets = options.reports.iter().chain(&collected).map(Target::new);
        let targets = targets.collect::<Result<Vec<_>, _>>()?;
        targets.iter().try_for_each(Target::check)?;
        let suppressions = options.suppress.as_ref().map(Suppressions::load).transpose()?;
        let fail_on = options.fail_on.filter(|_| member.is_none()).unwrap_or(FailOn::Never);
        let mut notes = Vec::new();
        let metrics = match options.metrics.as_ref().map(|it| (it, TcpListener::bind(it))) {
            // Each JVM that a service starts inherits its options.
            Some((address, Err(cause))) if cause.kind() == ErrorKind::AddrInUse => {
                notes.push(format!("metrics={address} is in use, so this JVM serves no metrics"));
                None
            }
            Some((address, bound)) => Some(bound.map_err(|it| format!("metrics={address}: {it}"))?),
            None => None,
        };
        // Last, because it truncates the file.
        let mut record = None;
        if let Some(path) = options.record.as_deref().map(Target::expand) {
            record = claim(&path).map_err(|cause| format!("record={}: {cause}", path.display()))?;
            if record.is_none() {
                notes.push(format!(
                    "another JVM is recording to {}, so this one does not",
                    path.display()
                ));
            }
        }
        let outlet = Outlet { targets, suppressions, fail_on };
        Ok(Config { specs, planner, outlet, record, metrics, notes })
    }
}

/// Empties the file, unless another process has claimed it.
fn claim(path: &Path) -> io::Result<Option<File>> {
    let file = OpenOptions::new().write(true).create(true).truncate(false).open(path)?;
    if file.metadata()?.is_file() {
        // A file system without locks gives another error.
        if matches!(file.try_lock(), Err(TryLockError::WouldBlock)) {
            return Ok(None);
        }
        file.set_len(0)?;
    }
    Ok(Some(file))
}
