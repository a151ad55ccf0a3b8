use std::fs::File;
use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::{Path, PathBuf};

use heddle_trace::{Ending, Export};
use indicatif::ProgressDrawTarget;

use crate::error::{Context, Error, Exit, Result};
use crate::input::TraceFlags;
use crate::output;

/// Write a trace as JSON Lines, STD, DOT or for Perfetto
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    trace: TraceFlags,

    /// [default: by the extension of --output, or jsonl]
    #[arg(long, short)]
    format: Option<Format>,

    /// Write to a file: .jsonl, .std, .dot, .gv or .json (Perfetto) [default: standard output]
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    /// One event on each line, with its vector timestamp
    Jsonl,
    /// Events and synchronization as text, which checks to the same result
    Std,
    /// The events' order as a Graphviz graph, without the edges that others imply
    Dot,
    /// A timeline with flow arrows, for ui.perfetto.dev
    Perfetto,
}

const EXAMPLES: &str = "\
Examples:
  heddle export run.trace | jq 'select(.thread == \"main\")'
  heddle export run.trace --include shop.Cart --format dot | dot -Tsvg > cart.svg
  heddle export run.trace --output timeline.json";

pub fn run(args: Args) -> Result<Exit> {
    let path = args.output.as_deref().filter(|path| *path != Path::new("-"));
    let format = match args.format.map_or_else(|| by_extension(path), Ok)? {
        Format::Jsonl => Export::JsonLines,
        Format::Std => Export::Std,
        Format::Dot => Export::Dot,
        Format::Perfetto => Export::Perfetto,
    };
    let mut input = args.trace.open()?;
    let mut out: Box<dyn Write> = match path {
        Some(path) => {
            input.protect(path)?;
            let file =
                File::create(path).context(format_args!("cannot write {}", path.display()))?;
            Box::new(BufWriter::with_capacity(1 << 16, file))
        }
        None => Box::new(output::stdout()),
    };
    if path.is_none() && io::stdout().is_terminal() {
        input.progress.finish_and_clear();
        input.progress.set_draw_target(ProgressDrawTarget::hidden());
    }

    let ending = input.trace.export(&input.specs, &input.filter, format, &mut out);
    let ending = input.done(ending)?;
    input.caveats.iter().for_each(output::note);
    input.note_partial_checks();
    match ending {
        Ending::Whole => Ok(Exit::Success),
        Ending::Damaged(damage) => Err(input.damaged(&damage)),
    }
}

fn by_extension(path: Option<&Path>) -> Result<Format> {
    let Some(path) = path else { return Ok(Format::Jsonl) };
    match &*path.extension().unwrap_or_default().to_string_lossy().to_lowercase() {
        "jsonl" | "ndjson" => Ok(Format::Jsonl),
        "std" => Ok(Format::Std),
        "dot" | "gv" => Ok(Format::Dot),
        "json" | "perfetto" => Ok(Format::Perfetto),
        _ => Err(Error::new(format!(
            "{}: give --format, or a name that ends in .jsonl, .std, .dot or .json",
            path.display()
        ))),
    }
}
