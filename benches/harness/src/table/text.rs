//! The tables, as Markdown.

use super::{Cell, Row};
use crate::bounds;
use crate::column::Column;
use crate::figures::{
    MIB, against, count, geometric_mean, markdown, median, number, range, yes_no,
};
use crate::lab::Sample;
use crate::program::Source;

/// The target for the geometric mean of the slowdowns under `spec=concurrency`.
const CONCURRENCY_MEAN: f64 = 3.0;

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
        checks(rows, Column::Default, "The default checks", None),
        checks(rows, Column::Concurrency, "spec=concurrency", Some(CONCURRENCY_MEAN)),
        table(
            "A round after warm-up: seconds ± half the range (times plain)",
            &all,
            &|row, cell| timing(row, cell, |sample| sample.warm),
        ),
        table("The whole process: seconds ± half the range (times plain)", &all, &|row, cell| {
            timing(row, cell, |sample| sample.whole)
        }),
        table("Peak memory: MiB (times plain)", &all, &peak),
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
        "Target",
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
    let Some(cell) = row.cell(Column::Async) else { return vec![seconds(row, &row.cells[0])] };
    let mut costs = speed(row, cell);
    if cell.failure.is_none() {
        let rounds = (row.program.warmups + row.program.rounds) as f64;
        let analysis = median(cell.samples.iter().filter_map(|it| Some(it.analysis? / rounds)));
        let drain = median(row.paired(cell, |own, plain| (own.exit - plain.exit) * 1e3));
        costs.extend([analysis, drain].map(|figure| figure.map(number).unwrap_or_default()));
        costs.push(yes_no(Some(cell.is_complete())));
    }
    costs
}

fn checks(rows: &[Row], column: Column, title: &str, target: Option<f64>) -> String {
    let header = [
        "Workload",
        "Plain (s)",
        "Heddle (s)",
        "Slowdown",
        "Target",
        "Plain heap (MiB)",
        "Plain peak (MiB)",
        "Heddle's peak (MiB)",
        "Bound",
    ];
    let (mut lines, mut slowdowns) = (Vec::new(), Vec::new());
    for row in rows {
        let Some(cell) = row.cell(column) else { return String::new() };
        lines.push([vec![row.program.name.clone()], speed(row, cell), memory(row, cell)].concat());
        slowdowns.extend(row.slowdown(cell).filter(|_| cell.is_complete()));
    }
    // A mean that left out the worst rows would flatter.
    if rows.len() > 1 && slowdowns.len() == rows.len() {
        let mean = geometric_mean(&slowdowns);
        let target = target.map(|it| against(it, mean <= it)).unwrap_or_default();
        lines.push(["Geometric mean", "", "", &number(mean), &target].map(String::from).into());
    }
    markdown(title, &header, &lines)
}

/// Both times, the slowdown and the target.
fn speed(row: &Row, cell: &Cell) -> Vec<String> {
    let slowdown = row.slowdown(cell);
    let target = row.program.target(cell.column).map(|target| match slowdown {
        Some(slowdown) => against(target, slowdown <= target && cell.is_complete()),
        None => target.to_string(),
    });
    let times = [&row.cells[0], cell].map(|cell| seconds(row, cell));
    [times, [slowdown.map(number), target].map(Option::unwrap_or_default)].concat()
}

/// The plain heap, both peaks and the bound.
fn memory(row: &Row, cell: &Cell) -> Vec<String> {
    let heap = row.plain_heap_bytes();
    let bound = bounds::peak_bound(cell.column);
    let bounded = row.peak_ratio(cell).filter(|_| heap.is_some_and(bounds::limits_peak));
    vec![
        heap.map(|it| number(it / MIB)).unwrap_or_default(),
        peak(row, &row.cells[0]),
        shown(cell, || peak(row, cell)),
        bounded.map(|ratio| against(bound, ratio <= bound)).unwrap_or_default(),
    ]
}

fn seconds(row: &Row, cell: &Cell) -> String {
    shown(cell, || middle(cell, |sample| row.time(sample)))
}

fn peak(row: &Row, cell: &Cell) -> String {
    let ratio = row.peak_ratio(cell).filter(|_| cell.column != Column::Plain);
    middle(cell, |it| it.peak_bytes / MIB)
        + &ratio.map(|it| format!(" ({}×)", number(it))).unwrap_or_default()
}

/// A figure stands only if every run of its cell ended well.
fn shown(cell: &Cell, figure: impl FnOnce() -> String) -> String {
    match cell.failure {
        Some(failure) => failure.name().into(),
        None if cell.is_complete() => figure(),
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
