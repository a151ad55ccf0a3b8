use std::ffi::OsString;
use std::fs;

use heddle_options::Options;
use heddle_report::{Colour, FailOn, Report, Suppressions, Target};

use crate::error::{Exit, Result};
use crate::flags::{AgentFlags, ReportFlags, SpecFlags};
use crate::library::Library;
use crate::output;
use crate::watch::watch;

/// Run a command, watch every JVM under it, and fail on what they show
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The program and its arguments
    #[arg(required = true, trailing_var_arg = true)]
    #[arg(value_hint = clap::ValueHint::CommandWithArguments)]
    command: Vec<OsString>,

    #[command(flatten)]
    specs: SpecFlags,

    #[command(flatten)]
    reports: ReportFlags,

    #[command(flatten)]
    agent: AgentFlags,
}

const EXAMPLES: &str = "\
Examples:
  heddle run -- mvn verify
  heddle run --suppress heddle-baseline.toml --report heddle.sarif -- ./gradlew test
  heddle run --spec cart.toml --record run.trace -- java -jar app.jar

Exit codes:
  the command's own if it is not 0; else 66 if the gate fails; 2 for a bad call, if no JVM ran,
  or if --include matched no class";

pub fn run(args: Args, library: Library) -> Result<Exit> {
    let suppress = args.reports.suppress.clone();
    let suppressions = suppress.as_ref().map(Suppressions::load).transpose()?.unwrap_or_default();
    let targets = args.reports.targets()?;
    // The agents get the file too, so that they do not announce accepted findings as they arise.
    let options = Options { suppress, ..args.agent.options(&args.specs)? };

    let watched = watch(&args.command, options, library, |mut report| {
        suppressions.apply(&mut report);
        // A lasting failure is reported once, by the final write.
        targets.iter().for_each(|target| drop(write(target, &report)));
    })?;
    let mut report = watched.report;
    suppressions.apply(&mut report);

    let mut errors: Vec<_> =
        targets.iter().filter_map(|target| write(target, &report).err()).collect();
    if watched.jvms == 0 {
        errors.append(&mut report.incomplete_reasons);
    } else {
        let colour = if output::stderr_has_colour() { Colour::On } else { Colour::Off };
        output::eprint(report.summary(colour));
    }
    errors.extend(watched.blind.filter(|_| args.reports.fail_on() != FailOn::Never));
    errors.iter().for_each(output::error);
    Ok(match watched.code {
        0 if errors.is_empty() => Exit::gate(!report.fails(args.reports.fail_on())),
        0 => Exit::BadCall,
        code => Exit::Code(code),
    })
}

fn write(target: &Target, report: &Report) -> std::result::Result<(), String> {
    // The folder was there at the start, but a build's `clean` may have taken it.
    if let Some(folder) = target.path().parent() {
        let _ = fs::create_dir_all(folder);
    }
    target.write(report).map_err(|error| error.to_string())
}
