//! JUnit XML, for CI servers: a failed test per finding and a passed one per clean property.

use std::collections::HashMap;

use super::escape::{markup, markup_lines};
use super::{text, wording};
use crate::{Property, Report};

pub(super) fn render(report: &Report) -> String {
    let mut cases = vec![completeness(report)];
    cases.extend(report.properties.iter().flat_map(property_cases));

    let count = |element| {
        cases
            .iter()
            .filter(|case| case.problem.as_ref().is_some_and(|p| p.element == element))
            .count()
    };
    let totals = format!(
        "tests=\"{}\" failures=\"{}\" errors=\"{}\"",
        cases.len(),
        count("failure"),
        count("error")
    );
    let mut xml = String::from("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n");
    xml += &format!("<testsuites name=\"heddle\" {totals}>\n");
    xml += &format!(
        "  <testsuite name=\"heddle\" {totals} skipped=\"{}\" time=\"0\">\n",
        count("skipped")
    );
    xml.extend(cases.iter().map(Case::to_xml));
    let remarks =
        [vec![wording::extent(report)], wording::notes(report), wording::suppressions(report)]
            .concat();
    let remarks: Vec<_> = remarks.iter().map(|remark| markup(remark)).collect();
    xml += &format!("    <system-out>{}</system-out>\n", remarks.join("\n"));
    xml + "  </testsuite>\n</testsuites>\n"
}

struct Case {
    class: String,
    name: String,
    problem: Option<Problem>,
}

struct Problem {
    element: &'static str,
    kind: &'static str,
    message: String,
    details: String,
}

fn completeness(report: &Report) -> Case {
    let problem = (!report.complete).then(|| Problem {
        element: "error",
        kind: "incomplete",
        message: wording::losses(report).join("; "),
        details: String::new(),
    });
    Case { class: "heddle".into(), name: "the run is complete".into(), problem }
}

fn property_cases(property: &Property) -> Vec<Case> {
    let case = |name, problem| Case { class: format!("heddle.{}", property.name), name, problem };
    let mut findings: Vec<_> = property.findings().collect();
    if findings.is_empty() {
        let problem = |element| {
            let (kind, message) = (wording::status(property), wording::meaning(property));
            Some(Problem { element, kind, message, details: String::new() })
        };
        let problem = match wording::event_count(property) {
            _ if property.has_open_verdict() => problem("failure"),
            0 => problem("skipped"),
            _ => None,
        };
        return vec![case(property.name.clone(), problem)];
    }

    // Names carry no line numbers, so that a server can follow a finding from build to build.
    findings.sort_by_cached_key(|finding| finding.key());
    let mut ranks = HashMap::new();
    let cases = findings.into_iter().map(|finding| {
        let mut name = finding.stable_names().join(" and ");
        let rank = *ranks.entry(name.clone()).and_modify(|rank| *rank += 1).or_insert(1);
        if rank > 1 {
            name += &format!(" ({rank})");
        }
        let (message, details) = (wording::headline(finding), text::finding(property, finding));
        case(
            name,
            Some(Problem {
                element: "failure",
                kind: wording::severity(finding),
                message,
                details,
            }),
        )
    });
    cases.collect()
}

impl Case {
    fn to_xml(&self) -> String {
        let open = format!(
            "    <testcase classname=\"{}\" name=\"{}\" time=\"0\"",
            markup(&self.class),
            markup(&self.name)
        );
        let Some(Problem { element, kind, message, details }) = &self.problem else {
            return open + "/>\n";
        };
        let kind = if *element == "skipped" { String::new() } else { format!(" type=\"{kind}\"") };
        let (message, details) = (markup(message), markup_lines(details));
        format!(
            "{open}>\n      <{element}{kind} message=\"{message}\">{details}</{element}>\n    </testcase>\n"
        )
    }
}
