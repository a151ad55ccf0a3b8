use std::ffi::OsString;
use std::path::PathBuf;

use clap::{ArgGroup, ValueHint};
use heddle_options::Options;
use heddle_report::{Baseline, Colour, FailOn};

use super::report::load_merged;
use crate::error::{Exit, Result};
use crate::flags::{AgentFlags, SpecFlags};
use crate::library::Library;
use crate::output;
use crate::watch::watch;

/// Accept today's findings, so that only new ones fail the gate
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
#[command(group = ArgGroup::new("source").args(["inputs", "command"]).required(true))]
#[command(override_usage = USAGE)]
pub struct Args {
    /// JSON reports, or folders of them
    #[arg(value_name = "JSON", value_hint = ValueHint::AnyPath)]
    #[arg(conflicts_with_all = ["SpecFlags", "AgentFlags"])]
    inputs: Vec<PathBuf>,

    /// A command to watch, as `heddle run` does, in place of reports
    #[arg(last = true)]
    command: Vec<OsString>,

    /// The suppression file to create or add to
    #[arg(long, value_name = "FILE", default_value = "heddle-baseline.toml")]
    suppress: PathBuf,

    /// The reason to give in each new entry
    #[arg(long, value_name = "TEXT", value_parser = parse_reason)]
    #[arg(default_value = "In the baseline; not examined.")]
    reason: String,

    #[command(flatten)]
    specs: SpecFlags,

    #[command(flatten)]
    agent: AgentFlags,
}

const USAGE: &str = "heddle baseline [OPTIONS] <JSON>...
       heddle baseline [OPTIONS] -- <COMMAND>...";

const EXAMPLES: &str = "\
Examples:
  heddle baseline -- mvn test
  heddle baseline run.json --suppress known.toml --reason \"Tracked in SHOP-12\"
  heddle run --suppress heddle-baseline.toml -- mvn test      Now only new findings fail

The file's entries and comments are kept.";

pub fn run(args: Args, library: Library) -> Result<Exit> {
    let mut baseline = Baseline::open(&args.suppress)?;
    let (mut report, code) = if args.command.is_empty() {
        (load_merged(&args.inputs, &[])?, 0)
    } else {
        // Given the file, the agents announce only the findings that are new.
        let suppress = Some(args.suppress.clone()).filter(|file| file.exists());
        let options = Options { suppress, ..args.agent.options(&args.specs)? };
        let watched = watch(&args.command, options, library, drop)?;
        if watched.jvms == 0 || watched.blind.is_some() {
            watched.report.incomplete_reasons.iter().chain(&watched.blind).for_each(output::error);
            return Ok(if watched.code == 0 { Exit::BadCall } else { Exit::Code(watched.code) });
        }
        (watched.report, watched.code)
    };

    let added = baseline.accept(&report, &args.reason)?;
    baseline.save()?;
    let file = args.suppress.display();
    output::note(match added {
        0 => format!("no new findings for {file}"),
        1 => format!("added 1 entry to {file}; use it with --suppress"),
        _ => format!("added {added} entries to {file}; use it with --suppress"),
    });

    baseline.suppressions().apply(&mut report);
    if report.fails(FailOn::Warning) {
        output::note("this run would still fail the gate, for what no entry can accept:");
        output::eprint(report.summary(Colour::On));
    }
    if code != 0 {
        output::note("the command failed, so it may not have reached all of its findings");
    }
    Ok(Exit::Code(code))
}

fn parse_reason(text: &str) -> std::result::Result<String, &'static str> {
    if text.trim().is_empty() { Err("a reason cannot be blank") } else { Ok(text.into()) }
}
