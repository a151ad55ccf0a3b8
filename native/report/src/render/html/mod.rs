//! One HTML file that needs no network and runs no script.

mod lanes;

use super::escape::{clip, markup};
use super::sources::Sources;
use super::wording::{self, plural};
use crate::{FailOn, Finding, Location, Orders, Property, Report, Site};

const STYLE: &str = include_str!("style.css");

/// Source lines shown on either side of an event's own.
const CONTEXT_LINES: usize = 3;
const MAX_LINE_LENGTH: usize = 240;

pub(super) fn render(report: &Report, sources: &Sources) -> String {
    let findings = report.findings();
    let outcome = markup(&wording::outcome(report));
    let tone = tone(|gate| report.fails(gate));
    let extent = markup(&wording::extent(report));
    let losses = list(
        "bad",
        "The run is incomplete, so faults may have gone unseen",
        &wording::losses(report),
    );
    let properties = properties(report);
    let index = index(&findings);
    let articles: String = findings
        .iter()
        .zip(1..)
        .map(|(&(property, finding), number)| article(number, property, finding, sources))
        .collect();
    let notes = list("", "Notes", &wording::notes(report));
    let suppressions = list("", "Suppressions", &wording::suppressions(report));
    let markers = lanes::MARKERS;
    format!(
        r#"<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Heddle: {outcome}</title>
<style>
{STYLE}</style>
</head>
<body>
<header class="{tone}"><h1><span>Heddle:</span> {outcome}</h1><p>{extent}</p></header>
<main>
{markers}
{losses}{properties}{notes}{index}{articles}{suppressions}</main>
</body>
</html>
"#
    )
}

fn properties(report: &Report) -> String {
    let (notable, quiet): (Vec<_>, Vec<_>) =
        report.properties.iter().partition(|property| wording::is_notable(property));
    let mut html = property_table(&notable);
    if !quiet.is_empty() {
        let title = plural(quiet.len() as u64, "built-in check");
        html += &format!(
            "<details><summary>{title} without findings</summary>{}</details>",
            property_table(&quiet)
        );
    }
    if html.is_empty() { html } else { format!("<section><h2>Verdicts</h2>{html}</section>\n") }
}

fn property_table(properties: &[&Property]) -> String {
    if properties.is_empty() {
        return String::new();
    }
    let rows = properties.iter().map(|property| {
        let is_proven = property.t_mon == Some(true) && wording::event_count(property) > 0;
        let tone = match tone(|gate| property.fails(gate)) {
            "good" if !is_proven => "",
            tone => tone,
        };
        format!(
            "<tr><th scope=\"row\">{}</th><td><span class=\"badge {tone}\">{}</span></td><td>{}</td>\
             <td class=\"number\">{}</td></tr>\n",
            markup(&property.name),
            wording::status(property),
            wording::meaning(property),
            wording::number(wording::event_count(property)),
        )
    });
    format!(
        "<div class=\"scroll\"><table><thead><tr><th scope=\"col\">Property</th><th scope=\"col\">Verdict</th>\
         <th scope=\"col\">Meaning</th><th scope=\"col\" class=\"number\">Events</th></tr></thead>\n\
         <tbody>{}</tbody></table></div>",
        rows.collect::<String>()
    )
}

/// A table of contents, once there is enough to scroll through.
fn index(findings: &[(&Property, Finding<'_>)]) -> String {
    if findings.len() < 3 {
        return String::new();
    }
    let items = findings.iter().zip(1..).map(|(&(property, finding), number)| {
        let places: Vec<_> =
            finding.sites().iter().map(|site| wording::short_location(&site.location)).collect();
        format!(
            "<li><a href=\"#finding-{number}\">{}: {}</a> <span class=\"quiet\">{}</span></li>\n",
            markup(&property.name),
            headline(finding),
            markup(&places.join(", "))
        )
    });
    format!(
        "<nav aria-label=\"Findings\"><h2>Findings</h2><ol>{}</ol></nav>\n",
        items.collect::<String>()
    )
}

fn article(number: usize, property: &Property, finding: Finding<'_>, sources: &Sources) -> String {
    let tone = if property.is_serious(finding) { "bad" } else { "warn" };
    let mut html = format!(
        "<article id=\"finding-{number}\" class=\"{tone}\">\n<h2><span class=\"badge {tone}\">{}</span> {}: {}</h2>\n",
        wording::severity(finding),
        markup(&property.name),
        headline(finding),
    );
    if let Some(description) = &property.description {
        html += &format!("<p class=\"quiet\">{}</p>\n", prose(&wording::one_line(description)));
    }
    html += &facts(finding);
    let sites = finding.shown_sites();
    let mut rows: Vec<Vec<_>> = wording::cycle(finding).map(Vec::from).collect();
    if rows.is_empty() {
        html += &lanes::figure(finding);
        rows.push(sites.iter().map(|&site| (site.event.clone(), site)).collect());
    }
    for row in rows {
        let cards = row.iter().map(|(what, site)| site_card(what, site, &sites, sources));
        html += &format!("<div class=\"columns\">{}</div>\n", cards.collect::<String>());
    }
    if let Some(found) = property.orders_of(finding) {
        html += &orders(found);
    }
    html + &format!(
        "<p class=\"advice\"><strong>What to do.</strong> {}</p>\n</article>\n",
        prose(wording::advice(property, finding).1)
    )
}

fn headline(finding: Finding<'_>) -> String {
    wording::headline_with(finding, |event| format!("<code>{}</code>", markup(event)))
}

fn facts(finding: Finding<'_>) -> String {
    let code = |text: &str| format!("<code>{}</code>", markup(text));
    let mut facts = Vec::new();
    if !finding.objects().is_empty() {
        facts.push(("About", code(&wording::bindings(finding.objects()))));
    }
    facts.extend(wording::accident(finding).map(|accident| ("Hidden by", prose(&accident))));
    facts.extend(finding.tests().into_iter().map(|test| ("During test", code(test))));
    facts.push(("Seen", plural(finding.count(), "time")));
    let facts =
        facts.iter().map(|(term, detail)| format!("<div><dt>{term}</dt><dd>{detail}</dd></div>"));
    format!("<dl>{}</dl>\n", facts.collect::<String>())
}

fn site_card(what: &str, site: &Site, others: &[&Site], sources: &Sources) -> String {
    let mut html = format!(
        "<div class=\"card\"><h3><code>{}</code> on thread {}</h3><p><code>{}</code>{}</p>",
        markup(what),
        markup(&wording::thread(site, others)),
        markup(&wording::location(&site.location)),
        if site.location.library { " <span class=\"badge\">library</span>" } else { "" },
    );
    if !site.captured.is_empty() {
        html += &format!("<p>with <code>{}</code></p>", markup(&wording::bindings(&site.captured)));
    }
    let callers = wording::callers(site);
    html += &listing(&site.location, sources).unwrap_or_else(|| {
        let own = callers
            .iter()
            .filter(|frame| !frame.library)
            .find_map(|frame| Some((frame, listing(frame, sources)?)));
        own.map_or_else(String::new, |(frame, listing)| {
            format!(
                "<p>reached, in a sample, from <code>{}</code></p>{listing}",
                markup(&wording::location(frame))
            )
        })
    });
    if !callers.is_empty() {
        let frames = site.stack_sample.iter().map(|frame| {
            let class = if frame.library { " class=\"quiet\"" } else { "" };
            format!("<li{class}><code>{}</code></li>", markup(&wording::location(frame)))
        });
        html += &format!(
            "<details><summary>Sampled stack</summary><p class=\"quiet\">Seen at this line on this thread, though \
             perhaps not for this very event.</p><ol class=\"stack\">{}</ol></details>",
            frames.collect::<String>()
        );
    }
    html + "</div>\n"
}

fn listing(location: &Location, sources: &Sources) -> Option<String> {
    let line = usize::try_from(location.line?).ok()?;
    let source = sources.find(location)?;
    let near = source
        .text
        .lines()
        .zip(1_usize..)
        .filter(|(_, number)| number.abs_diff(line) <= CONTEXT_LINES);
    let near: Vec<_> = near
        .map(|(text, number)| (text.trim_start_matches('\u{feff}').replace('\t', "    "), number))
        .collect();
    near.iter().find(|(_, number)| *number == line)?;

    let indent_of = |text: &str| text.len() - text.trim_start_matches(' ').len();
    let indent = near
        .iter()
        .filter(|(text, _)| !text.trim().is_empty())
        .map(|(text, _)| indent_of(text))
        .min()?;
    let rows = near.iter().map(|(text, number)| {
        let tag = if *number == line { "mark" } else { "span" };
        let code = markup(&clip(text.get(indent..).unwrap_or(""), MAX_LINE_LENGTH));
        format!("<{tag}><i>{number}</i>{code}</{tag}>")
    });
    let label = markup(&source.path);
    Some(format!(
        "<pre tabindex=\"0\" role=\"group\" aria-label=\"{label}\"><code>{}</code></pre>",
        rows.collect::<String>()
    ))
}

fn orders(orders: &Orders) -> String {
    let column = |tone: &str, title: &str, order: &[Site]| {
        let all: Vec<_> = order.iter().collect();
        let items = order.iter().map(|site| {
            format!(
                "<li><code>{}</code> on {} <span class=\"quiet\">{}</span></li>",
                markup(&site.event),
                markup(&wording::thread(site, &all)),
                markup(&wording::short_location(&site.location))
            )
        });
        let earlier = match orders.omitted {
            0 => String::new(),
            count => format!("<p class=\"quiet\">After {}:</p>", plural(count, "earlier event")),
        };
        format!(
            "<div class=\"card order {tone}\"><h3>{title}</h3>{earlier}<ol>{}</ol></div>\n",
            items.collect::<String>()
        )
    };
    let passing = column("good", "Passes in this order", &orders.passing);
    let failing = column("bad", "Fails in this order", &orders.failing);
    format!("<div class=\"columns\">{passing}{failing}</div>\n")
}

fn list(tone: &str, title: &str, items: &[String]) -> String {
    if items.is_empty() {
        return String::new();
    }
    let items: String = items.iter().map(|item| format!("<li>{}</li>\n", prose(item))).collect();
    format!("<section class=\"{tone}\"><h2>{title}</h2><ul>{items}</ul></section>\n")
}

/// Sets what stands between backticks as code.
fn prose(text: &str) -> String {
    if text.matches('`').count() % 2 == 1 {
        return markup(text);
    }
    let pieces = text.split('`').map(markup).zip([false, true].into_iter().cycle());
    pieces
        .map(|(piece, is_code)| if is_code { format!("<code>{piece}</code>") } else { piece })
        .collect()
}

fn tone(fails: impl Fn(FailOn) -> bool) -> &'static str {
    match (fails(FailOn::Violation), fails(FailOn::Warning)) {
        (true, _) => "bad",
        (false, true) => "warn",
        (false, false) => "good",
    }
}
