//! The slowdowns as bars on a logarithmic scale, in SVG.

use super::{Cell, Row};
use crate::column::Column;
use crate::figures::{median, number, range};

const WIDTH: f64 = 860.0;
const LEFT: f64 = 190.0;
const PLOT: f64 = 560.0;
const TOP: f64 = 76.0;
const BAR: f64 = 14.0;
const GAP: f64 = 12.0;

/// Takes a slowdown to its place.
struct Scale {
    most: f64,
}

pub(super) fn render(rows: &[Row], columns: &[Column]) -> String {
    let all = rows.iter().flat_map(|row| row.cells.iter().flat_map(|cell| row.slowdowns(cell)));
    let scale = Scale { most: all.fold(2.0, f64::max) };
    let group = columns.len() as f64 * BAR + GAP;
    let bottom = TOP + rows.len() as f64 * group;
    let height = bottom + 12.0;
    let mut parts = vec![
        format!(
            r#"<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{height}" font-family="sans-serif" font-size="11">"#
        ),
        r#"<rect width="100%" height="100%" fill="white"/>"#.into(),
        label(LEFT, 20.0, "start", "Run time over that of the plain program: median and range"),
    ];
    for (index, &column) in columns.iter().enumerate() {
        let x = LEFT + index as f64 * 110.0;
        parts.extend([bar(x, 31.0, 12.0, column), label(x + 16.0, 41.0, "start", column.name())]);
    }
    let ticks = (0..7).flat_map(|power| [1.0, 2.0, 5.0].map(|it| it * 10_f64.powi(power)));
    for tick in ticks.take_while(|&tick| tick <= scale.most) {
        let x = scale.x(tick);
        parts.push(format!(r##"<path d="M{x:.1} {}V{bottom}" stroke="#ddd"/>"##, TOP - 6.0));
        parts.push(label(x, TOP - 10.0, "middle", &format!("{tick}×")));
    }
    for (index, row) in rows.iter().enumerate() {
        let top = TOP + index as f64 * group;
        parts.push(label(LEFT - 10.0, top + (group - GAP) / 2.0 + 4.0, "end", &row.program.name));
        for (index, cell) in row.cells[1..].iter().enumerate() {
            parts.push(result(row, cell, top + index as f64 * BAR, &scale));
        }
    }
    parts.join("\n") + "\n</svg>\n"
}

fn result(row: &Row, cell: &Cell, y: f64, scale: &Scale) -> String {
    let slowdowns = row.slowdowns(cell);
    let failure = cell.failure.or(row.cells[0].failure);
    let (None, Some(middle)) = (failure, median(slowdowns.iter().copied())) else {
        let why = failure.map_or("not run", |failure| failure.name());
        return label(LEFT + 4.0, y + 10.0, "start", &format!("{}: {why}", cell.column.name()));
    };
    let (least, most) = range(&slowdowns);
    let (from, to) = (scale.x(least), scale.x(most));
    let remark = if cell.is_complete() { "" } else { ", incomplete" };
    [
        bar(LEFT, y, (scale.x(middle) - LEFT).max(1.0), cell.column),
        format!(r#"<path d="M{from:.1} {}H{to:.1}" stroke="black"/>"#, y + 6.0),
        label(to + 5.0, y + 10.0, "start", &format!("{}×{remark}", number(middle))),
    ]
    .concat()
}

impl Scale {
    fn x(&self, slowdown: f64) -> f64 {
        LEFT + PLOT * slowdown.max(1.0).log(self.most)
    }
}

fn bar(x: f64, y: f64, width: f64, column: Column) -> String {
    // Okabe and Ito's colours, which the colour-blind can tell apart.
    let colour = match column {
        Column::Default => "#009e73",
        Column::Async => "#0072b2",
        Column::Concurrency => "#cc79a7",
        Column::Sync => "#56b4e9",
        Column::AlgorithmA => "#d55e00",
        Column::AlgorithmAAsync => "#e69f00",
        Column::Plain | Column::Linear => "#999999",
    };
    format!(r#"<rect x="{x}" y="{y}" width="{width:.1}" height="12" fill="{colour}"/>"#)
}

fn label(x: f64, y: f64, anchor: &str, text: &str) -> String {
    let text = text.replace('&', "&amp;").replace('<', "&lt;");
    format!(r#"<text x="{x:.1}" y="{y:.1}" text-anchor="{anchor}">{text}</text>"#)
}
