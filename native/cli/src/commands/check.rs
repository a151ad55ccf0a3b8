use heddle_core::Limits;
use heddle_report::{Colour, Suppressions};
use heddle_session::{Outlet, Session};
use heddle_trace::Ending;

use crate::error::{Error, Exit, Result};
use crate::flags::ReportFlags;
use crate::input::TraceFlags;
use crate::output;

/// Check a recorded, STD or RapidBin trace
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    trace: TraceFlags,

    #[command(flatten)]
    reports: ReportFlags,

    /// Also warn where only an accident orders two events [default: as in the recorded run]
    #[arg(long, value_name = "BOOL", num_args = 0..=1, default_missing_value = "true")]
    #[arg(require_equals = true)]
    predict: Option<bool>,
}

const EXAMPLES: &str = "\
Examples:
  heddle check run.trace                            The result of the recorded run
  heddle check run.trace --spec cart.toml           Another property over the same events
  heddle check run.trace --sync threads+monitors    Would these kinds have been enough?
  zcat big.std.gz | heddle check - --spec race.toml --report race.html

Exit codes:
  0 passed, 66 the gate failed, 2 a bad call, spec or trace; a damaged trace still gets its report";

pub fn run(args: Args) -> Result<Exit> {
    let outlet = Outlet {
        targets: args.reports.targets()?,
        suppressions: args.reports.suppress.as_ref().map(Suppressions::load).transpose()?,
        fail_on: args.reports.fail_on(),
    };
    let mut input = args.trace.open()?;
    outlet.targets.iter().try_for_each(|target| input.protect(target.path()))?;

    let mut session = Session::new(&input.specs, Limits::default());
    match (args.predict, input.trace.predicts()) {
        (None | Some(true), true) => session.analysis_mut().predict(),
        (Some(true), false) => {
            return Err(Error::new(
                "--predict needs a trace that was recorded with `predict=true`",
            ));
        }
        _ => {}
    }
    let ending = input.trace.replay(&input.specs, &input.filter, &mut session);
    let ending = input.done(ending)?;
    // Where a trace breaks off, the program had not ended.
    if ending == Ending::Whole {
        session.finish();
    }
    let mut report = session.report();
    report.notes.append(&mut input.caveats);

    let colour = if output::stderr_has_colour() { Colour::On } else { Colour::Off };
    let published = outlet.publish(&mut report, std::io::stderr(), colour);
    published.errors.iter().for_each(output::error);
    if let Ending::Damaged(damage) = ending {
        return Err(input.damaged(&damage));
    }
    if !published.errors.is_empty() {
        return Ok(Exit::BadCall);
    }
    if let Some(target) = outlet.targets.first().filter(|_| published.gate_fails) {
        output::note(format_args!("the check failed; see {}", target.path().display()));
    }
    Ok(Exit::gate(!published.gate_fails))
}
