use heddle_spec::{CataloguePattern, Spec, catalogue};
use serde_json::json;

use crate::error::{Exit, Result};
use crate::output;

/// Show how much order the 55 specification patterns need
///
/// Prints the share of pairs of distinct events that are independent, by pattern and alphabet size.
/// Only the events that a pattern names are counted. Its automaton is the one that judges open
/// obligations at the end of the run.
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  heddle patterns\n  heddle patterns --each")]
pub struct Args {
    /// List each of the 55, with its wording and its independent pairs
    #[arg(long, conflicts_with = "json")]
    each: bool,

    /// Print each of the 55 as JSON
    #[arg(long)]
    json: bool,
}

const ALPHABET_SIZES: std::ops::RangeInclusive<usize> = 2..=6;

struct Row {
    entry: CataloguePattern,
    independent: Vec<[&'static str; 2]>,
    pairs: usize,
}

pub fn run(args: Args) -> Result<Exit> {
    let rows = catalogue().map(measure).collect::<Result<Vec<_>>>()?;
    output::print(match (args.json, args.each) {
        (true, _) => format!(
            "{}\n",
            json!({"format": 1, "patterns": rows.iter().map(to_json).collect::<Vec<_>>()})
        ),
        (false, true) => rows.iter().map(to_line).collect(),
        (false, false) => table(&rows),
    })?;
    Ok(Exit::Success)
}

fn measure(entry: CataloguePattern) -> Result<Row> {
    let events = &entry.events;
    let declared: String = events.iter().map(|event| format!("{event} = {{}}\n")).collect();
    // Without some other event, nothing could violate universality.
    let text =
        format!("pattern = '{}'\n[events]\n{declared}other = {{}}\nend.exit = true", entry.text);
    let dependent = Spec::parse(entry.pattern, &text)?.property.dependent;
    let pairs = (0..events.len()).flat_map(|a| (a + 1..events.len()).map(move |b| (a, b)));
    let independent = pairs.clone().filter(|&(a, b)| dependent[a] >> b & 1 == 0);
    let independent = independent.map(|(a, b)| [events[a], events[b]]).collect();
    Ok(Row { pairs: pairs.count(), independent, entry })
}

fn to_json(Row { entry, independent, pairs }: &Row) -> serde_json::Value {
    json!({
        "pattern": entry.pattern,
        "scope": entry.scope,
        "text": entry.text,
        "events": entry.events,
        "pairs": pairs,
        "independent": independent,
    })
}

fn to_line(Row { entry, independent, pairs }: &Row) -> String {
    let listed: String = independent.iter().map(|[a, b]| format!(" ({a}, {b})")).collect();
    format!("{:44} {:2} of {pairs:2}{listed}\n", entry.text, independent.len())
}

fn table(rows: &[Row]) -> String {
    let line = |name: &str, rows: &[Row]| {
        let of_size = |size| mean_share(rows.iter().filter(|row| row.entry.events.len() == size));
        let cells: String = ALPHABET_SIZES.map(of_size).chain([mean_share(rows.iter())]).collect();
        format!("{name:22}{cells}\n")
    };
    let sizes: String = ALPHABET_SIZES.map(|size| format!("{size:>6}")).collect();
    let patterns = rows.chunk_by(|a, b| a.entry.pattern == b.entry.pattern);
    let patterns: String = patterns.map(|rows| line(rows[0].entry.pattern, rows)).collect();
    let count = |wanted: fn(&Row) -> bool| rows.iter().filter(|row| wanted(row)).count();
    format!(
        "Mean share of independent pairs, by pattern and alphabet size\n\n\
         {:22}{sizes}   all\n{patterns}{}\n\
         Of the {} specifications, {} have two events or more, and {} have an independent pair.\n",
        "",
        line("all", rows),
        rows.len(),
        count(|row| row.pairs > 0),
        count(|row| !row.independent.is_empty()),
    )
}

fn mean_share<'a>(rows: impl Iterator<Item = &'a Row>) -> String {
    let share = |row: &Row| 100.0 * row.independent.len() as f64 / row.pairs as f64;
    let shares: Vec<_> = rows.filter(|row| row.pairs > 0).map(share).collect();
    match shares.len() {
        0 => format!("{:>6}", "-"),
        count => format!("{:>5.0}%", shares.iter().sum::<f64>() / count as f64),
    }
}
