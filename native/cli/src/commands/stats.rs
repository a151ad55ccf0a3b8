use std::fmt::{self, Display};

use heddle_trace::stats::{Choice, Stats};
use indicatif::HumanCount;

use crate::error::{Exit, Result};
use crate::input::TraceFlags;
use crate::output;

/// Measure a trace, and find the least synchronization that its properties need
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    trace: TraceFlags,

    /// Print JSON
    #[arg(long)]
    json: bool,

    /// Skip the search for the least synchronization, which replays the trace many times
    #[arg(long)]
    no_minimize: bool,
}

const EXAMPLES: &str = "\
Examples:
  heddle stats run.trace                            The measures, and options for the next run
  heddle stats run.trace --sync threads+monitors    Also the faithfulness of these kinds
  heddle stats big.trace --json --no-minimize";

pub fn run(args: Args) -> Result<Exit> {
    let mut input = args.trace.open()?;
    let stats = Stats::of(&mut input.trace, &input.specs, &input.filter, !args.no_minimize);
    let stats = input.done(stats)?;
    match args.json {
        true => output::print(serde_json::to_string_pretty(&stats)? + "\n")?,
        false => output::print(Text(&stats))?,
    }
    input.caveats.iter().for_each(output::note);
    input.note_partial_checks();
    stats.damage.map_or(Ok(Exit::Success), |damage| Err(input.damaged(&damage)))
}

struct Text<'a>(&'a Stats);

impl Display for Text<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let stats = self.0;
        row(f, "threads", HumanCount(stats.threads))?;
        row(f, "events", HumanCount(stats.events))?;
        row(f, "synchronization actions", HumanCount(stats.sync_actions))?;
        for (kind, &count) in &stats.sync_by_kind {
            row(f, &format!("  {kind}"), HumanCount(count))?;
        }
        row(f, "ordered pairs of events", HumanCount(stats.ordered_pairs))?;
        row(f, "unordered pairs of events", HumanCount(stats.unordered_pairs))?;
        row(f, "  faulty: their order matters", HumanCount(stats.faulty_pairs))?;

        for property in &stats.properties {
            writeln!(f, "\n{}", heddle_text::visible(&property.name))?;
            row(f, "  events", HumanCount(property.events))?;
            row(f, "  slices", HumanCount(property.slices))?;
            row(f, "  unordered events", HumanCount(property.unordered_events))?;
            row(f, "  faulty pairs", HumanCount(property.faulty_pairs))?;
            row(f, "  t-Mon", property.t_mon.map_or("unknown".into(), |t_mon| t_mon.to_string()))?;
        }

        self.choice(f, "As chosen", &stats.chosen)?;
        self.choice(f, "Minimal kinds", &stats.minimal_kinds)?;
        self.choice(f, "Minimal kinds and sites", &stats.minimal_sites)?;
        if let Some(best) = stats.minimal_sites.as_ref().or(stats.minimal_kinds.as_ref()) {
            let claim = match best.unordered_events {
                0 => "keep every needed order of this trace",
                _ => "add no unordered event to those that this trace already has",
            };
            writeln!(f, "\nThese options {claim}; another schedule may need more.")?;
            writeln!(f, "  agent:      {}", heddle_text::visible(&best.options))?;
            write!(f, "  heddle run: --sync {}", best.sync)?;
            if !best.sync_sites.is_empty() {
                let methods = heddle_text::visible(&best.sync_sites.join("+"));
                write!(f, " --sync-sites '{}'", methods.replace('\'', r"'\''"))?;
            }
            writeln!(f)?;
        }
        if !stats.complete {
            writeln!(
                f,
                "\nThe trace is incomplete, so these figures are of only a part of its run."
            )?;
        }
        Ok(())
    }
}

impl Text<'_> {
    fn choice(
        &self,
        f: &mut fmt::Formatter<'_>,
        title: &str,
        choice: &Option<Choice>,
    ) -> fmt::Result {
        let Some(choice) = choice else { return Ok(()) };
        write!(f, "\n{title}: {}", choice.sync)?;
        match choice.sync_sites.len() {
            0 => writeln!(f)?,
            1 => writeln!(f, ", in 1 method")?,
            count => writeln!(f, ", in {count} methods")?,
        }
        let share = 100.0 * choice.saved_actions as f64 / self.0.sync_actions.max(1) as f64;
        row(f, "  synchronization actions", HumanCount(choice.sync_actions))?;
        row(f, &format!("  saved ({share:.1}%)"), HumanCount(choice.saved_actions))?;
        row(f, "  faithfulness ratio", format_args!("{:.4}", choice.faithfulness))?;
        row(f, "  unordered events", HumanCount(choice.unordered_events))
    }
}

fn row(f: &mut fmt::Formatter<'_>, label: &str, value: impl Display) -> fmt::Result {
    writeln!(f, "{label:<30}{:>20}", value.to_string())
}
