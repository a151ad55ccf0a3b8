//! Medians, and how figures and tables are printed.

use std::fmt::Display;

pub const MIB: f64 = (1 << 20) as f64;

pub fn median(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    let mut values: Vec<_> = values.into_iter().collect();
    values.sort_by(f64::total_cmp);
    let upper = values.get(values.len() / 2)?;
    Some((values[(values.len() - 1) / 2] + upper) / 2.0)
}

pub fn geometric_mean(values: &[f64]) -> f64 {
    (values.iter().map(|it| it.ln()).sum::<f64>() / values.len() as f64).exp()
}

/// The least and the greatest.
pub fn range(values: &[f64]) -> (f64, f64) {
    values.iter().fold((f64::MAX, f64::MIN), |(low, high), &it| (low.min(it), high.max(it)))
}

/// Three significant digits, and no more than three decimals.
pub fn number(value: f64) -> String {
    let decimals = [100.0, 10.0, 1.0].iter().filter(|&&bound| value.abs() < bound).count();
    format!("{value:.decimals$}")
}

pub fn count(value: u64) -> String {
    match value {
        ..10_000 => value.to_string(),
        10_000..1_000_000 => number(value as f64 / 1e3) + "K",
        1_000_000..1_000_000_000 => number(value as f64 / 1e6) + "M",
        _ => number(value as f64 / 1e9) + "G",
    }
}

pub fn yes_no(value: Option<bool>) -> String {
    value.map_or("unknown", |it| if it { "yes" } else { "no" }).into()
}

/// A target, and whether it was met.
pub fn against(target: impl Display, met: bool) -> String {
    format!("{target}, {}", if met { "met" } else { "missed" })
}

/// A Markdown table under a heading. Short rows are filled with empty cells.
pub fn markdown(title: &str, header: &[&str], rows: &[Vec<String>]) -> String {
    let header: Vec<_> = header.iter().map(|&it| it.to_owned()).collect();
    let cell = |row: &Vec<String>, index: usize| row.get(index).cloned().unwrap_or_default();
    let width =
        |index| rows.iter().chain([&header]).map(|row| cell(row, index).chars().count()).max();
    let widths: Vec<_> = (0..header.len()).map(|index| width(index).unwrap_or(0).max(3)).collect();
    let rule = widths.iter().map(|&width| "-".repeat(width)).collect();
    let mut text = format!("### {title}\n\n");
    for row in [&header, &rule].into_iter().chain(rows) {
        for (index, &width) in widths.iter().enumerate() {
            text += &format!("| {:width$} ", cell(row, index));
        }
        text += "|\n";
    }
    text + "\n"
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn takes_the_middle_or_the_mean_of_the_two_there() {
        assert_eq!(median([9.0, 1.0, 2.0]), Some(2.0));
        assert_eq!(median([9.0, 1.0, 2.0, 4.0]), Some(3.0));
        assert_eq!(median([]), None);
    }

    #[test]
    fn keeps_three_digits() {
        assert_eq!([0.0123, 1.234, 12.34, 1234.0].map(number), ["0.012", "1.23", "12.3", "1234"]);
        assert_eq!([7000, 112_000, 1_280_000].map(count), ["7000", "112K", "1.28M"]);
    }
}
