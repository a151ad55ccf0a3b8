//! The terminal summary, the notice of a new finding, and `.txt`.

use std::collections::BTreeSet;
use std::io::IsTerminal;

use anstyle::{AnsiColor, Style};

use super::escape::{clip, visible};
use super::wording::{self, plural};
use crate::{FailOn, Finding, Orders, Property, Report, Site};

/// Whether text carries ANSI colours.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Colour {
    Off,
    On,
}

impl Colour {
    /// On if the stream is a terminal that can show colours and `NO_COLOR` is unset or empty.
    pub fn detect(stream: &impl IsTerminal) -> Colour {
        let refused = std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty());
        let dumb = std::env::var_os("TERM").is_some_and(|term| term == "dumb");
        if stream.is_terminal() && !refused && !dumb { Colour::On } else { Colour::Off }
    }
}

impl Report {
    /// What a developer needs to know, in a bounded number of lines. Ends with a newline.
    pub fn summary(&self, colour: Colour) -> String {
        Page::new(colour, SUMMARY).report(self)
    }
}

impl Finding<'_> {
    /// A few lines that announce this finding while the program runs. Ends with a newline.
    pub fn notice(self, property: &str, colour: Colour) -> String {
        let mut page = Page::new(colour, NOTICE);
        page.line(
            0,
            &[
                (BOLD, "heddle: "),
                (style_of(self), &label(property, self)),
                (BOLD, &wording::headline(self)),
            ],
        );
        page.particulars(self);
        page.text
    }
}

pub(super) fn full(report: &Report) -> String {
    Page::new(Colour::Off, FULL).report(report)
}

/// Everything about one finding.
pub(super) fn finding(property: &Property, finding: Finding<'_>) -> String {
    let mut page = Page::new(Colour::Off, FULL);
    page.finding(property, finding);
    page.heading(PLAIN, &wording::verdict(property));
    if let Some(orders) = property.orders_of(finding) {
        page.orders(orders);
    }
    page.prose(0, PLAIN, wording::advice(property, finding).1);
    page.text
}

/// How many of each thing a page shows.
struct Limits {
    findings: usize,
    frames: usize,
    events: usize,
    items: usize,
    characters: usize,
}

const NOTICE: Limits = Limits { frames: 0, events: 0, ..SUMMARY };
const SUMMARY: Limits = Limits { findings: 10, frames: 3, events: 8, items: 10, characters: 400 };
const FULL: Limits = Limits {
    findings: usize::MAX,
    frames: usize::MAX,
    events: usize::MAX,
    items: usize::MAX,
    characters: usize::MAX,
};

/// Where prose wraps. Lines with code locations are never broken.
const WIDTH: usize = 100;

const PLAIN: Style = Style::new();
const BOLD: Style = Style::new().bold();
const DIM: Style = Style::new().dimmed();
const CYAN: Style = AnsiColor::Cyan.on_default();
const GREEN: Style = AnsiColor::Green.on_default().bold();
const RED: Style = AnsiColor::Red.on_default().bold();
const YELLOW: Style = AnsiColor::Yellow.on_default().bold();

struct Page {
    text: String,
    colour: Colour,
    limits: Limits,
}

impl Page {
    fn new(colour: Colour, limits: Limits) -> Page {
        Page { text: String::new(), colour, limits }
    }

    fn report(mut self, report: &Report) -> String {
        let style = match (report.fails(FailOn::Violation), report.fails(FailOn::Warning)) {
            (true, _) => RED,
            (false, true) => YELLOW,
            (false, false) => GREEN,
        };
        let extent = format!(" ({})", wording::extent(report));
        self.line(0, &[(BOLD, "heddle: "), (style, &wording::outcome(report)), (DIM, &extent)]);
        self.list(
            RED,
            "The run is incomplete, so faults may have gone unseen:",
            &wording::losses(report),
        );

        let findings = report.findings();
        for &(property, finding) in findings.iter().take(self.limits.findings) {
            self.text.push('\n');
            self.finding(property, finding);
        }
        if findings.len() > self.limits.findings {
            let rest = plural((findings.len() - self.limits.findings) as u64, "more finding");
            self.text.push('\n');
            self.line(
                0,
                &[
                    (BOLD, &format!("... and {rest}.")),
                    (PLAIN, " A .txt or .html report lists them all."),
                ],
            );
        }

        self.verdicts(report);
        self.list(BOLD, "Notes:", &wording::notes(report));
        self.list(BOLD, "Suppressions:", &wording::suppressions(report));
        self.advice(&findings);
        self.text
    }

    fn finding(&mut self, property: &Property, finding: Finding<'_>) {
        let mut remarks = Vec::new();
        if finding.count() > 1 {
            remarks.push(plural(finding.count(), "time"));
        }
        if finding.in_library() {
            remarks.push("in library code".into());
        }
        let remarks =
            if remarks.is_empty() { String::new() } else { format!(" ({})", remarks.join(", ")) };
        let label = label(&property.name, finding);
        self.line(
            0,
            &[(style_of(finding), &label), (BOLD, &wording::headline(finding)), (DIM, &remarks)],
        );
        if let Some(description) = &property.description {
            self.prose(2, DIM, description);
        }
        self.particulars(finding);
    }

    fn particulars(&mut self, finding: Finding<'_>) {
        let (history, omitted) = match finding {
            Finding::Violation(violation) if self.limits.events > 0 => {
                (&violation.history[..], violation.omitted)
            }
            _ => (&[][..], 0),
        };
        let (hidden, history) = history.split_at(history.len().saturating_sub(self.limits.events));
        self.elision(2, omitted.saturating_add(hidden.len() as u64), "earlier event");
        self.cycle(finding);
        let pair = finding.sites().into_iter().filter(|_| finding.cycle().is_empty());
        let sites: Vec<_> = history.iter().chain(pair).collect();
        for (index, site) in sites.iter().enumerate() {
            let in_focus = index >= history.len();
            self.site(2, if in_focus { BOLD } else { PLAIN }, site, &sites);
            if !site.captured.is_empty() {
                self.line(6, &[(DIM, "with "), (PLAIN, &wording::bindings(&site.captured))]);
            }
            if in_focus {
                self.callers(site);
            }
        }
        if !finding.objects().is_empty() {
            self.line(2, &[(DIM, "about "), (PLAIN, &wording::bindings(finding.objects()))]);
        }
        if let Some(accident) = wording::accident(finding) {
            self.line(2, &[(DIM, "hidden by "), (PLAIN, &accident)]);
        }
        for test in finding.tests() {
            self.line(2, &[(DIM, "during test "), (PLAIN, test)]);
        }
    }

    fn cycle(&mut self, finding: Finding<'_>) {
        let sites = finding.shown_sites();
        for locks in wording::cycle(finding) {
            self.line(2, &[(DIM, "thread "), (BOLD, &wording::thread(locks[0].1, &sites))]);
            for (what, site) in &locks {
                let place = wording::location(&site.location);
                self.line(4, &[(PLAIN, what), (DIM, " at "), (CYAN, &place)]);
            }
            self.callers(locks[1].1);
        }
    }

    /// One row of a table whose columns fit all of `rows`.
    fn site(&mut self, indent: usize, style: Style, site: &Site, rows: &[&Site]) {
        let column = |cell: &dyn Fn(&Site) -> String| {
            let width = rows
                .iter()
                .map(|row| visible(&cell(row)).chars().count())
                .max()
                .unwrap_or(0)
                .min(32);
            format!("{:width$}", visible(&cell(site)))
        };
        let event = column(&|row| row.event.clone());
        let thread = column(&|row| wording::thread(row, rows));
        let place = wording::location(&site.location);
        self.line(
            indent,
            &[
                (style, &event),
                (DIM, " on thread "),
                (PLAIN, &thread),
                (DIM, " at "),
                (CYAN, &place),
            ],
        );
    }

    fn callers(&mut self, site: &Site) {
        if self.limits.frames == 0 {
            return;
        }
        let callers = wording::callers(site);
        // The user's nearest frame is shown however deep in a library the event was.
        let own = callers.iter().position(|frame| !frame.library);
        let mut next = 0;
        for (index, frame) in callers.iter().enumerate() {
            if index < self.limits.frames || Some(index) == own {
                let lead = if index == 0 { "sampled stack: " } else { "               " };
                let gap = if index > next { "... " } else { "" };
                let style = if frame.library { DIM } else { PLAIN };
                self.line(6, &[(DIM, lead), (DIM, gap), (style, &wording::location(frame))]);
                next = index + 1;
            }
        }
    }

    fn verdicts(&mut self, report: &Report) {
        let mut notable: Vec<_> =
            report.properties.iter().filter(|property| wording::is_notable(property)).collect();
        notable.sort_by_key(|property| !property.fails(FailOn::Warning));
        if notable.is_empty() {
            return;
        }
        self.heading(BOLD, "Verdicts:");
        for property in notable.iter().take(self.limits.items) {
            let style = match (property.fails(FailOn::Violation), property.fails(FailOn::Warning)) {
                (true, _) => RED,
                (false, true) => YELLOW,
                (false, false)
                    if property.t_mon == Some(true) && wording::event_count(property) > 0 =>
                {
                    GREEN
                }
                (false, false) => PLAIN,
            };
            let (status, meaning) = (wording::status(property), wording::meaning(property));
            self.line(
                2,
                &[
                    (BOLD, &property.name),
                    (PLAIN, ": "),
                    (style, status),
                    (PLAIN, ". "),
                    (PLAIN, &meaning),
                ],
            );
            if let Some(orders) = property.orders.as_ref().filter(|_| !property.verdict_suppressed)
            {
                self.orders(orders);
            }
        }
        self.rest(notable.len());
    }

    fn orders(&mut self, orders: &Orders) {
        let common = orders.passing.iter().zip(&orders.failing).take_while(|(a, b)| a == b).count();
        let longest = orders.passing.len().max(orders.failing.len());
        // If they do not fit, show the orders from just before they part.
        let start = common.saturating_sub(1).min(longest.saturating_sub(self.limits.events));
        for (style, title, order) in
            [(GREEN, "passes", &orders.passing), (RED, "fails", &orders.failing)]
        {
            self.line(4, &[(style, title), (PLAIN, " in this order:")]);
            self.elision(6, orders.omitted.saturating_add(start as u64), "earlier event");
            let shown: Vec<_> = order.iter().skip(start).take(self.limits.events).collect();
            for site in &shown {
                self.site(6, PLAIN, site, &shown);
            }
            self.elision(6, (order.len() - start - shown.len()) as u64, "later event");
        }
    }

    fn advice(&mut self, findings: &[(&Property, Finding<'_>)]) {
        if findings.is_empty() {
            return;
        }
        self.heading(BOLD, "What to do:");
        let all = findings.iter().map(|&(property, finding)| wording::advice(property, finding));
        for (subject, advice) in all.collect::<BTreeSet<_>>() {
            self.prose(2, PLAIN, &format!("For {subject}: {advice}"));
        }
        self.prose(
            2,
            PLAIN,
            "To accept these findings and fail only on new ones, see `heddle baseline --help`.",
        );
    }

    fn list(&mut self, style: Style, title: &str, items: &[String]) {
        if items.is_empty() {
            return;
        }
        self.heading(style, title);
        for item in items.iter().take(self.limits.items) {
            self.line(2, &[(PLAIN, "- "), (PLAIN, item)]);
        }
        self.rest(items.len());
    }

    fn elision(&mut self, indent: usize, count: u64, noun: &str) {
        if count > 0 {
            self.line(indent, &[(DIM, &format!("... {}", plural(count, noun)))]);
        }
    }

    fn rest(&mut self, items: usize) {
        if items > self.limits.items {
            self.line(2, &[(DIM, &format!("... and {} more", items - self.limits.items))]);
        }
    }

    fn heading(&mut self, style: Style, title: &str) {
        self.text.push('\n');
        self.line(0, &[(style, title)]);
    }

    fn prose(&mut self, indent: usize, style: Style, text: &str) {
        let mut line = String::new();
        for word in clip(text, self.limits.characters).split_whitespace() {
            if !line.is_empty() && indent + line.chars().count() + word.chars().count() > WIDTH {
                self.line(indent, &[(style, std::mem::take(&mut line).trim_end())]);
            }
            line.extend([word, " "]);
        }
        if !line.is_empty() {
            self.line(indent, &[(style, line.trim_end())]);
        }
    }

    /// The only way in for text, so that all of it is made harmless.
    fn line(&mut self, indent: usize, spans: &[(Style, &str)]) {
        self.text.extend(std::iter::repeat_n(' ', indent));
        for &(style, text) in spans.iter().filter(|(_, text)| !text.is_empty()) {
            let style = if self.colour == Colour::On { style } else { PLAIN };
            self.text +=
                &format!("{style}{}{style:#}", visible(&clip(text, self.limits.characters)));
        }
        self.text.push('\n');
    }
}

fn label(property: &str, finding: Finding<'_>) -> String {
    format!("{}[{property}]: ", wording::severity(finding))
}

fn style_of(finding: Finding<'_>) -> Style {
    match finding {
        Finding::Warning(_) => YELLOW,
        Finding::Violation(_) => RED,
    }
}
