use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};

use clap::ValueHint;
use heddle_report::{Colour, FailOn, Format, Report, Suppressions, Target};

use crate::error::{Context, Error, Exit, Result};
use crate::flags::ReportFlags;
use crate::output;

/// Merge JSON reports from many JVMs or hosts, and convert them
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
#[command(mut_arg("fail_on", |flag| flag.help("Which findings give exit code 66 [default: never]")))]
pub struct Args {
    /// JSON reports, or folders of them
    #[arg(required = true, value_name = "JSON", value_hint = ValueHint::AnyPath)]
    inputs: Vec<PathBuf>,

    #[command(flatten)]
    reports: ReportFlags,
}

const EXAMPLES: &str = "\
Examples:
  heddle report heddle-*.json                       Print one summary of them all
  heddle report run.json --report run.html          Convert; run it where the sources are
  heddle report fleet/ --suppress heddle-baseline.toml --fail-on warning";

pub fn run(args: Args) -> Result<Exit> {
    let suppressions = args.reports.suppress.as_ref().map(Suppressions::load).transpose()?;
    let targets = args.reports.targets()?;
    let mut report = load_merged(&args.inputs, &targets)?;
    suppressions.unwrap_or_default().apply(&mut report);

    targets.iter().try_for_each(|target| target.write(&report))?;
    output::print(report.summary(Colour::On))?;
    Ok(Exit::gate(!report.fails(args.reports.fail_on.unwrap_or(FailOn::Never))))
}

/// Counts each file once. A folder stands for its JSON files but the `outputs`, which an earlier
/// call may have left there.
pub(super) fn load_merged(inputs: &[PathBuf], outputs: &[Target]) -> Result<Report> {
    let outputs: HashSet<_> = outputs.iter().map(|target| identity(target.path())).collect();
    let mut files = Vec::new();
    for input in inputs {
        if input.is_dir() {
            files.extend(reports_in(input, &outputs)?);
            continue;
        }
        if inputs.len() > 1 && outputs.contains(&identity(input)) {
            let name = input.display();
            output::note(format_args!("{name} is read as well as written, so its counts grow"));
        }
        files.push(input.clone());
    }
    let mut seen = HashSet::new();
    files.retain(|file| seen.insert(identity(file)));

    // One report at a time, since a fleet's may not fit in memory together.
    let mut failure = Ok(());
    let reports = files
        .iter()
        .map_while(|file| Report::load(file).map_err(|error| failure = Err(error)).ok());
    let merged = Report::merge(reports);
    failure?;
    Ok(merged)
}

fn reports_in(folder: &Path, except: &HashSet<PathBuf>) -> Result<Vec<PathBuf>> {
    let mut files: Vec<_> = fs::read_dir(folder)
        .and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect())
        .context(format_args!("cannot read {}", folder.display()))?;
    files
        .retain(|file| Format::of(file) == Some(Format::Json) && !except.contains(&identity(file)));
    files.sort();
    if files.is_empty() {
        return Err(Error::new(format_args!("{} holds no .json report", folder.display())));
    }
    Ok(files)
}

fn identity(path: &Path) -> PathBuf {
    fs::canonicalize(path).unwrap_or_else(|_| path.into())
}
