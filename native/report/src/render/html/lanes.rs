//! Draws a finding as SVG: a lane per thread, with time running down.
//!
//! No two boxes share a centre line, so an edge can leave its box sideways, cross any lanes between,
//! and turn down in the gutter beside its target without passing under a box.

use crate::render::escape::{clip, markup, visible};
use crate::render::wording;
use crate::{Finding, Site, StepKind};

/// Shared by every drawing on the page.
pub(super) const MARKERS: &str = "<svg class=\"markers\" aria-hidden=\"true\"><defs><marker id=\"arrow\" \
    viewBox=\"0 0 10 10\" refX=\"9\" refY=\"5\" markerWidth=\"6\" markerHeight=\"6\" orient=\"auto\">\
    <path d=\"M0 0L10 5L0 10z\"/></marker></defs></svg>";

const MARGIN: usize = 8;
const BOX_WIDTH: usize = 232;
const BOX_HEIGHT: usize = 42;
const GUTTER: usize = 132;
const HEADER: usize = 30;
/// From one box's centre to the next: in another lane, and in the same.
const STAGGER: usize = 30;
const ROW: usize = 52;
/// What fits a box in the style sheet's monospace font.
const LABEL_LENGTH: usize = 29;

pub(super) fn figure(finding: Finding<'_>) -> String {
    let drawing = Drawing::of(finding);
    let sites: Vec<_> = drawing.steps.iter().map(|step| step.site).collect();
    let legend = match (drawing.missing, drawing.edges.is_empty()) {
        (Some(_), false) => {
            "Arrows are the order that synchronization gives. No path of them joins the two marked events."
        }
        (Some(_), true) => "No synchronization joins the two marked events.",
        (None, _) => "The marked event breaks the property.",
    };
    let earlier = match finding {
        Finding::Violation(violation) if violation.omitted > 0 => {
            format!(" Not shown: {}.", wording::plural(violation.omitted, "earlier event"))
        }
        _ => String::new(),
    };
    format!(
        "<figure><div class=\"scroll\" tabindex=\"0\" role=\"group\" aria-label=\"Threads\">{}</div>\n\
         <figcaption>Time runs down. {legend}{earlier}<details><summary>As text</summary>{}</details></figcaption>\
         </figure>\n",
        drawing.to_svg(&sites, &wording::headline(finding)),
        drawing.to_list(&sites)
    )
}

struct Drawing<'a> {
    /// The first step of each thread.
    lanes: Vec<&'a Site>,
    steps: Vec<Placed<'a>>,
    edges: Vec<[usize; 2]>,
    missing: Option<[usize; 2]>,
}

struct Placed<'a> {
    site: &'a Site,
    kind: StepKind,
    is_marked: bool,
    lane: usize,
    /// The box's centre line.
    y: usize,
}

impl<'a> Drawing<'a> {
    fn of(finding: Finding<'a>) -> Drawing<'a> {
        let mut drawing =
            Drawing { lanes: Vec::new(), steps: Vec::new(), edges: Vec::new(), missing: None };
        match finding {
            Finding::Violation(violation) => {
                for site in &violation.history {
                    drawing.place(site, StepKind::Event, false);
                }
                drawing.place(&violation.at, StepKind::Event, true);
            }
            Finding::Warning(warning) => {
                let joins = |steps: usize, [a, b]: [usize; 2]| a != b && a.max(b) < steps;
                match warning
                    .excerpt
                    .as_ref()
                    .filter(|excerpt| joins(excerpt.steps.len(), excerpt.missing))
                {
                    Some(excerpt) => {
                        for (index, step) in excerpt.steps.iter().enumerate() {
                            drawing.place(&step.site, step.kind, excerpt.missing.contains(&index));
                        }
                        drawing.edges.extend(
                            excerpt.edges.iter().filter(|&&edge| joins(excerpt.steps.len(), edge)),
                        );
                        drawing.missing = Some(excerpt.missing);
                    }
                    None => {
                        drawing.place(&warning.first, StepKind::Event, true);
                        // Unordered events are on two threads, whatever those are called.
                        drawing.lanes.push(&warning.second);
                        drawing.place_in(1, &warning.second, StepKind::Event, true);
                        drawing.missing = Some([0, 1]);
                    }
                }
            }
        }
        drawing
    }

    fn place(&mut self, site: &'a Site, kind: StepKind, is_marked: bool) {
        let known = self.lanes.iter().position(|lane| match site.thread_id {
            Some(_) => lane.thread_id == site.thread_id,
            None => lane.thread == site.thread,
        });
        if known.is_none() {
            self.lanes.push(site);
        }
        self.place_in(known.unwrap_or(self.lanes.len() - 1), site, kind, is_marked);
    }

    fn place_in(&mut self, lane: usize, site: &'a Site, kind: StepKind, is_marked: bool) {
        let y = match self.steps.last() {
            None => HEADER + MARGIN + BOX_HEIGHT / 2,
            // Two marked boxes in a row need room for the label between them.
            Some(last) if last.lane == lane || last.is_marked && is_marked => last.y + ROW,
            Some(last) => last.y + STAGGER,
        };
        self.steps.push(Placed { site, kind, is_marked, lane, y });
    }

    fn to_svg(&self, sites: &[&Site], headline: &str) -> String {
        let width = left(self.lanes.len()) - GUTTER + MARGIN;
        let height = self.steps.last().map_or(0, |step| step.y) + BOX_HEIGHT / 2 + 2 * MARGIN;
        let mut svg = format!(
            "<svg class=\"lanes\" role=\"img\" aria-label=\"{}\" width=\"{width}\" height=\"{height}\" \
             viewBox=\"0 0 {width} {height}\">\n",
            markup(headline)
        );
        for (lane, site) in self.lanes.iter().enumerate() {
            let x = left(lane) + BOX_WIDTH / 2;
            let name = label(&wording::thread(site, sites));
            svg += &format!("<g class=\"lane\"><text x=\"{x}\" y=\"18\">{name}</text>");
            svg += &format!("<path d=\"M{x} {}V{height}\"/></g>\n", HEADER - 4);
        }
        for (index, &edge) in self.edges.iter().enumerate() {
            // Edges in one gutter keep apart from each other, and from the label in its middle.
            let (path, _) = self.route(edge, 16 + index % 3 * 6);
            svg += &format!("<path class=\"edge\" d=\"{path}\" marker-end=\"url(#arrow)\"/>\n");
        }
        if let Some(pair) = self.missing {
            let (path, (x, y)) = self.route(pair, GUTTER / 2);
            svg += &format!(
                "<g class=\"missing\"><path d=\"{path}\"/><rect x=\"{}\" y=\"{}\" width=\"68\" height=\"20\" rx=\"10\"/>\
                 <text x=\"{x}\" y=\"{}\">no order</text></g>\n",
                x.saturating_sub(34),
                y - 10,
                y + 4
            );
        }
        svg.extend(self.steps.iter().map(Placed::to_svg));
        svg + "</svg>"
    }

    /// A path that turns down `offset` short of its target, and the middle of that stretch.
    fn route(&self, [from, to]: [usize; 2], offset: usize) -> (String, (usize, usize)) {
        let (from, to) = (&self.steps[from], &self.steps[to]);
        let (start, turn, end) = if from.lane < to.lane {
            (left(from.lane) + BOX_WIDTH, left(to.lane) - offset, left(to.lane))
        } else {
            (left(from.lane), left(to.lane) + BOX_WIDTH + offset, left(to.lane) + BOX_WIDTH)
        };
        (format!("M{start} {}H{turn}V{}H{end}", from.y, to.y), (turn, from.y.midpoint(to.y)))
    }

    /// The same for a reader who cannot see the drawing.
    fn to_list(&self, sites: &[&Site]) -> String {
        let items = self.steps.iter().enumerate().map(|(index, step)| {
            let (thread, place) =
                (wording::thread(step.site, sites), wording::location(&step.site.location));
            let mut text = format!("{} on thread {thread} at {place}", step.title());
            for [from, _] in self.edges.iter().filter(|[_, to]| *to == index) {
                text += &format!("; follows step {}", from + 1);
            }
            if let Some([other, _]) = self.missing.filter(|[_, second]| *second == index) {
                text += &format!("; has no order with step {}", other + 1);
            }
            format!("<li>{}</li>", markup(&text))
        });
        format!("<ol>{}</ol>", items.collect::<String>())
    }
}

impl Placed<'_> {
    fn title(&self) -> String {
        match (self.kind, self.site.event.as_str()) {
            (StepKind::Event, name) => name.into(),
            (StepKind::Release, "monitors") => "leave synchronized".into(),
            (StepKind::Acquire, "monitors") => "enter synchronized".into(),
            (StepKind::Release, "volatile") => "volatile write".into(),
            (StepKind::Acquire, "volatile") => "volatile read".into(),
            (StepKind::AcquireRelease, "volatile") => "atomic update".into(),
            (StepKind::Release, "classinit") => "end static initializer".into(),
            (StepKind::Acquire, "classinit") => "use initialized class".into(),
            // The other kinds each stand for many methods.
            (StepKind::Release, kind) => format!("release ({kind})"),
            (StepKind::Acquire, kind) => format!("acquire ({kind})"),
            (StepKind::AcquireRelease, kind) => format!("acquire+release ({kind})"),
        }
    }

    fn to_svg(&self) -> String {
        let class = match self.kind {
            StepKind::Event if self.is_marked => "marked",
            StepKind::Event => "event",
            _ => "sync",
        };
        let (x, centre) = (left(self.lane), left(self.lane) + BOX_WIDTH / 2);
        format!(
            "<g class=\"step {class}\"><title>{}</title><rect x=\"{x}\" y=\"{}\" width=\"{BOX_WIDTH}\" \
             height=\"{BOX_HEIGHT}\" rx=\"6\"/><text x=\"{centre}\" y=\"{}\">{}</text>\
             <text class=\"place\" x=\"{centre}\" y=\"{}\">{}</text></g>\n",
            markup(&wording::location(&self.site.location)),
            self.y - BOX_HEIGHT / 2,
            self.y - 3,
            label(&self.title()),
            self.y + 13,
            label(&wording::short_location(&self.site.location)),
        )
    }
}

fn left(lane: usize) -> usize {
    MARGIN + lane * (BOX_WIDTH + GUTTER)
}

fn label(text: &str) -> String {
    markup(&clip(&visible(text), LABEL_LENGTH))
}
