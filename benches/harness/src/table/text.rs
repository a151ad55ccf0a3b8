//! The tables, as Markdown.

use super::{Cell, Row};
use crate::column::Column;
use crate::figures::{MIB, count, markdown, median, number, range, yes_no};
use crate::lab::Sample;
use crate::program::Source;

pub(super) fn render(rows: &[Row], columns: &[Column]) -> String {
    let header: Vec<_> =
        ["Workload"].into_iter().chain(columns.iter().map(|it| it.name())).collect();
    let table = |title, rows: &[&Row], figure: &dyn Fn(&Row, &Cell) -> String| {
        let line = |row: &&Row| {
            let cells = row.cells.iter().map(|cell| shown(cell, || figure(row, cell)));
            [row.program.name.clone()].into_iter().chain(cells).collect()
        };
        let lines: Vec<_> = rows.iter().map(line).collect();
        if lines.is_empty() { String::new() } else { markdown(title, &header, &lines) }
    };
    let all: Vec<_> = rows.iter().collect();
    let calls: Vec<_> = rows.iter().filter(|row| row.program.name == "iterators").collect();
    [
        summary(rows),
        table(
            "A round after warm-up: seconds ± half the range (times plain)",
            &all,
            &|row, cell| timing(row, cell, |sample| sample.warm),
        ),
        table("The whole process: seconds ± half the range (times plain)", &all, &|row, cell| {
            timing(row, cell, |sample| sample.whole)
        }),
        table("Peak memory: MiB", &all, &|_, cell| middle(cell, |it| it.peak_bytes / MIB)),
        table("Nanoseconds a call", &calls, &|row, cell| match row.program.source {
            Source::Own { size } => middle(cell, |sample| sample.warm * 1e9 / size as f64),
            _ => String::new(),
        }),
    ]
    .concat()
}

fn summary(rows: &[Row]) -> String {
    let header = [
        "Workload",
        "Threads",
        "Events",
        "Sync actions",
        "t-Mon",
        "Faulty pairs",
        "Plain (s)",
        "Heddle (s)",
        "Slowdown",
        "Analysis (s)",
        "Drain (ms)",
        "Complete",
    ];
    let lines: Vec<_> = rows.iter().map(|row| [counts(row), costs(row)].concat()).collect();
    markdown("One round under mode=async", &header, &lines)
}

fn counts(row: &Row) -> Vec<String> {
    let figures = match &row.census {
        None => Default::default(),
        Some(Err(failure)) => [failure.name(), "", "", "", ""].map(String::from),
        Some(Ok(census)) => [
            count(census.threads),
            count(census.events),
            count(census.sync_actions),
            yes_no(census.t_mon),
            census.faulty_pairs.map_or_else(|failure| failure.name().into(), count),
        ],
    };
    [row.program.name.clone()].into_iter().chain(figures).collect()
}

fn costs(row: &Row) -> Vec<String> {
    let time = |it: &Sample| if row.program.warmups == 0 { it.whole } else { it.warm };
    let time = |cell| shown(cell, || middle(cell, time));
    let mut costs = vec![time(&row.cells[0])];
    let Some(cell) = row.cells.iter().find(|cell| cell.column == Column::Async) else {
        return costs;
    };
    costs.push(time(cell));
    if cell.failure.is_none() {
        let rounds = (row.program.warmups + row.program.rounds) as f64;
        let analysis = median(cell.samples.iter().filter_map(|it| Some(it.analysis? / rounds)));
        let drain = median(row.paired(cell, |own, plain| (own.exit - plain.exit) * 1e3));
        let figures = [median(row.slowdowns(cell)), analysis, drain];
        costs.extend(figures.map(|figure| figure.map(number).unwrap_or_default()));
        costs.push(yes_no(Some(cell.samples.iter().all(Sample::is_complete))));
    }
    costs
}

/// A figure stands only if every run of its cell ended well.
fn shown(cell: &Cell, figure: impl FnOnce() -> String) -> String {
    match cell.failure {
        Some(failure) => failure.name().into(),
        None if cell.samples.iter().all(Sample::is_complete) => figure(),
        None => figure() + ", incomplete",
    }
}

fn middle(cell: &Cell, measure: impl Fn(&Sample) -> f64) -> String {
    median(cell.samples.iter().map(measure)).map(number).unwrap_or_default()
}

fn timing(row: &Row, cell: &Cell, time: fn(&Sample) -> f64) -> String {
    let times: Vec<_> = cell.samples.iter().map(time).collect();
    let Some(middle) = median(times.iter().copied()) else { return String::new() };
    let mut text = number(middle);
    if times.len() > 1 {
        let (least, most) = range(&times);
        text += &format!(" ±{:.0}%", (most - least) / middle * 50.0);
    }
    let ratio = median(row.paired(cell, |own, plain| time(own) / time(plain)));
    if let Some(ratio) = ratio.filter(|_| cell.column != Column::Plain) {
        text += &format!(" ({}×)", number(ratio));
    }
    if times.len() < row.cells[0].samples.len() {
        text += &format!(", n={}", times.len());
    }
    text
}
