//! SARIF 2.1.0, for code scanning: a rule per property and a result per finding.

use std::collections::HashMap;

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::{Value, json};

use super::escape::visible;
use super::sources::{Sources, path_in_root};
use super::wording;
use crate::{Finding, Location, Property, Report, Site};

const SCHEMA: &str =
    "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";

const ESCAPED_IN_PATHS: &AsciiSet =
    &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_').remove(b'$');

pub(super) fn render(report: &Report, sources: &Sources) -> String {
    let results: Vec<_> = report
        .properties
        .iter()
        .enumerate()
        .flat_map(|(rule, property)| results(rule, property, sources))
        .collect();
    let log = json!({
        "$schema": SCHEMA,
        "version": "2.1.0",
        "runs": [{
            "tool": {"driver": {
                "name": "Heddle",
                "semanticVersion": env!("CARGO_PKG_VERSION"),
                "rules": report.properties.iter().map(rule).collect::<Vec<_>>(),
            }},
            "invocations": [{
                "executionSuccessful": report.complete,
                "toolExecutionNotifications": notifications(report),
            }],
            "results": results,
        }],
    });
    format!("{log:#}\n")
}

fn rule(property: &Property) -> Value {
    let description = wording::one_line(property.description.as_deref().unwrap_or(&property.name));
    json!({
        "id": visible(&property.name),
        "shortDescription": message(&description),
        "fullDescription": message(&description),
        "help": message(&wording::all_advice(property)),
        "properties": {"tags": ["reliability", "concurrency"]},
    })
}

fn notifications(report: &Report) -> Vec<Value> {
    let verdicts = report
        .properties
        .iter()
        .filter(|property| property.has_open_verdict())
        .map(wording::verdict);
    let levels = [
        ("error", wording::losses(report)),
        ("warning", verdicts.collect()),
        ("note", wording::notes(report)),
        ("note", wording::suppressions(report)),
    ];
    let each = levels.iter().flat_map(|(level, texts)| texts.iter().map(move |text| (level, text)));
    each.map(|(level, text)| json!({"level": level, "message": message(text)})).collect()
}

fn results(rule: usize, property: &Property, sources: &Sources) -> Vec<Value> {
    let mut findings: Vec<_> = property.findings().collect();
    findings.sort_by_cached_key(|finding| finding.key());
    // Findings in the same methods differ by their rank in line order, which a shift leaves alone.
    let mut ranks = HashMap::new();
    let results = findings.into_iter().map(|finding| {
        let names = visible(&finding.stable_names().join(" | "));
        let rank = *ranks.entry(names.clone()).and_modify(|rank| *rank += 1).or_insert(1);
        let mut result = result(property, finding, sources);
        result["ruleIndex"] = rule.into();
        result["partialFingerprints"] = json!({"heddleSites/v1": format!("{names} #{rank}")});
        result
    });
    results.collect()
}

fn result(property: &Property, finding: Finding<'_>, sources: &Sources) -> Value {
    let sites = finding.sites();
    let related = sites.iter().zip(1..).map(|(site, id)| {
        let mut related = event_location(site, &sites, sources);
        related["id"] = id.into();
        related
    });
    let stacks = sites.iter().filter(|site| !site.stack_sample.is_empty()).map(|site| {
        let frames =
            site.stack_sample.iter().map(|frame| json!({"location": location(frame, sources)}));
        let title = format!("A sample of the stack at {}", wording::event(site, &sites));
        json!({"message": message(&title), "frames": frames.collect::<Vec<_>>()})
    });
    let mut stacks: Vec<_> = stacks.collect();
    stacks.dedup();
    json!({
        "ruleId": visible(&property.name),
        "level": if property.is_serious(finding) { "error" } else { "warning" },
        "message": {"text": explanation(property, finding)},
        "locations": [location(anchor(finding), sources)],
        "relatedLocations": related.collect::<Vec<_>>(),
        "stacks": stacks,
        "codeFlows": code_flows(property, finding, sources),
        "occurrenceCount": finding.count().max(1),
    })
}

fn explanation(property: &Property, finding: Finding<'_>) -> String {
    let sites = finding.sites();
    let links = sites.iter().zip(1..).map(|(site, id)| {
        format!(
            "{} at [{}]({id})",
            plain(&wording::event(site, &sites)),
            plain(&wording::location(&site.location))
        )
    });
    let mut text = format!(
        "{}: {}.",
        plain(&wording::headline(finding)),
        links.collect::<Vec<_>>().join(" and ")
    );
    if !finding.objects().is_empty() {
        text += &plain(&format!(" About {}.", wording::bindings(finding.objects())));
    }
    for [(holds, site), (wants, _)] in wording::cycle(finding) {
        text += &plain(&format!(" Thread {} {holds} and {wants}.", wording::thread(site, &sites)));
    }
    if let Some(accident) = wording::accident(finding) {
        text += &plain(&format!(" Hidden by {accident}."));
    }
    for test in finding.tests() {
        text += &plain(&format!(" During test {test}."));
    }
    text + " " + &plain(&wording::verdict(property))
}

/// The line that gets the annotation: the user's own if possible, and the same in every run.
fn anchor(finding: Finding<'_>) -> &Location {
    let mut sites = finding.sites();
    sites.sort_by_cached_key(|site| site.key());
    let mut lines = sites
        .iter()
        .map(|site| &site.location)
        .chain(sites.iter().flat_map(|site| &site.stack_sample));
    lines.find(|line| !line.library).unwrap_or(&sites[0].location)
}

fn code_flows(property: &Property, finding: Finding<'_>, sources: &Sources) -> Vec<Value> {
    let flows: Vec<(_, Vec<_>)> = match (finding, property.orders_of(finding)) {
        (Finding::Violation(violation), _) => {
            vec![(
                "The events that led to the violation",
                violation.history.iter().chain([&violation.at]).collect(),
            )]
        }
        _ if !finding.cycle().is_empty() => vec![("The cycle of locks", finding.shown_sites())],
        (_, Some(orders)) => vec![
            ("An order that fails", orders.failing.iter().collect()),
            ("An order that passes", orders.passing.iter().collect()),
        ],
        (_, None) => Vec::new(),
    };
    // One thread flow for all threads, since viewers show each flow as a separate path.
    let flows = flows.into_iter().filter(|(_, sites)| !sites.is_empty()).map(|(title, sites)| {
        let steps = sites.iter().map(|site| json!({"location": event_location(site, &sites, sources)}));
        json!({"message": message(title), "threadFlows": [{"locations": steps.collect::<Vec<_>>()}]})
    });
    flows.collect()
}

fn event_location(site: &Site, others: &[&Site], sources: &Sources) -> Value {
    let mut place = location(&site.location, sources);
    place["message"] = message(&wording::event(site, others));
    place
}

fn location(location: &Location, sources: &Sources) -> Value {
    // GitHub refuses a whole upload if one result has no file.
    let path =
        sources.find(location).map(|source| source.path.clone()).or_else(|| path_in_root(location));
    let uri = utf8_percent_encode(path.as_deref().unwrap_or("unknown-source"), ESCAPED_IN_PATHS)
        .to_string();
    json!({
        "physicalLocation": {
            "artifactLocation": {"uri": uri, "uriBaseId": "%SRCROOT%"},
            "region": {"startLine": location.line.unwrap_or(1).max(1)},
        },
        "logicalLocations": [{"fullyQualifiedName": visible(&location.member()), "kind": "function"}],
    })
}

fn message(text: &str) -> Value {
    json!({"text": plain(text)})
}

/// In a message, brackets would make links and braces placeholders.
fn plain(text: &str) -> String {
    visible(text)
        .replace('\\', "\\\\")
        .replace('[', "\\[")
        .replace(']', "\\]")
        .replace('{', "{{")
        .replace('}', "}}")
}
