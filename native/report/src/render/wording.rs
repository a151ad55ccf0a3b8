//! The sentences that all formats share. None of them is escaped.

use super::escape::clip;
use crate::{Accident, Binding, Finding, Location, Lock, Property, Report, Site, Verdict};

/// The longest thread name or value that is shown whole outside JSON.
const VALUE_LIMIT: usize = 120;

const WARNING_ADVICE: &str = "No lock, volatile, join or hand-over puts one of the two events before the \
    other, so another run can swap or overlap them. Hold the same lock around both, pass the object on through a \
    queue, future or join, or give each thread its own.";

const CYCLE_ADVICE: &str = "If each thread takes its first lock before any gets its second, none can go on. \
    Take the locks in one order everywhere, or let go of the first before asking for the second.";
const ACT_ADVICE: &str = "Each call is atomic, but the look-up and the change together are not. Make them one \
    call, such as `putIfAbsent`, `compute`, `merge` or `compareAndSet`, or hold one lock around both.";
const VIOLATION_ADVICE: &str = "The events broke the property in the order shown. If a warning \
    names the same lines, start with that; otherwise change the last call or what led up to it.";

/// Such as `1 violation and 2 warnings`.
pub(super) fn outcome(report: &Report) -> String {
    let violations: usize =
        report.properties.iter().map(|property| property.violations.len()).sum();
    let warnings: usize = report.properties.iter().map(|property| property.warnings.len()).sum();
    let found = match (violations as u64, warnings as u64) {
        (0, 0) if suppressed(report) > 0 => "no new findings".into(),
        (0, 0) => "no findings".into(),
        (0, warnings) => plural(warnings, "warning"),
        (violations, 0) => plural(violations, "violation"),
        (violations, warnings) => {
            format!("{} and {}", plural(violations, "violation"), plural(warnings, "warning"))
        }
    };
    if !report.complete {
        format!("{found} in an incomplete run")
    } else if violations + warnings == 0 && report.properties.iter().any(Property::has_open_verdict)
    {
        format!("{found}, but not every property is known to hold")
    } else {
        found
    }
}

/// How much was watched.
pub(super) fn extent(report: &Report) -> String {
    let mut parts = vec![
        plural(report.properties.len() as u64, "property"),
        plural(total(report.properties.iter().map(event_count)), "event"),
        plural(report.trace.threads, "thread"),
        plural(report.trace.sync_actions, "synchronization action"),
    ];
    if report.runs != 1 {
        parts.push(plural(report.runs, "run"));
    }
    parts.join(", ")
}

pub(super) fn event_count(property: &Property) -> u64 {
    total(property.events.values().copied())
}

pub(super) fn severity(finding: Finding<'_>) -> &'static str {
    match finding {
        Finding::Warning(_) => "warning",
        Finding::Violation(_) => "violation",
    }
}

pub(super) fn headline(finding: Finding<'_>) -> String {
    headline_with(finding, |event| format!("`{event}`"))
}

pub(super) fn headline_with(finding: Finding<'_>, quote: impl Fn(&str) -> String) -> String {
    match finding {
        Finding::Warning(warning) if warning.cycle.len() == 1 => "a thread waits for itself".into(),
        Finding::Warning(warning) if !warning.cycle.is_empty() => {
            let state = if warning.deadlocked { "are deadlocked" } else { "can deadlock" };
            format!("{} {state}", plural(warning.cycle.len() as u64, "thread"))
        }
        Finding::Warning(warning) if warning.predicted => {
            let [first, second] = [&warning.first, &warning.second].map(|it| quote(&it.event));
            format!("only an accident of this run orders {first} and {second}")
        }
        Finding::Warning(warning) if warning.first.event == warning.second.event => {
            format!("nothing orders two {} events", quote(&warning.first.event))
        }
        Finding::Warning(warning) => {
            format!(
                "nothing orders {} and {}",
                quote(&warning.first.event),
                quote(&warning.second.event)
            )
        }
        Finding::Violation(violation) => {
            format!("{} breaks the property", quote(&violation.at.event))
        }
    }
}

/// All that may apply to the findings of a property.
pub(super) fn all_advice(property: &Property) -> String {
    match advice_on_warnings(property) {
        WARNING_ADVICE => {
            format!("For a violation: {VIOLATION_ADVICE} For a warning: {WARNING_ADVICE}")
        }
        other => other.into(),
    }
}

/// The advice, and what it is for.
pub(super) fn advice(property: &Property, finding: Finding<'_>) -> (&'static str, &'static str) {
    match (finding, advice_on_warnings(property)) {
        (Finding::Violation(_), _) => ("a violation", VIOLATION_ADVICE),
        (_, CYCLE_ADVICE) => ("a deadlock", CYCLE_ADVICE),
        (_, ACT_ADVICE) => ("a check and its act", ACT_ADVICE),
        _ => ("a warning", WARNING_ADVICE),
    }
}

fn advice_on_warnings(property: &Property) -> &'static str {
    match property.name.as_str() {
        "deadlock" if property.built_in => CYCLE_ADVICE,
        "check-then-act" if property.built_in => ACT_ADVICE,
        _ => WARNING_ADVICE,
    }
}

/// What hid a predicted finding.
pub(super) fn accident(finding: Finding<'_>) -> Option<String> {
    let Finding::Warning(warning) = finding else { return None };
    let Accident { edge, location: place } = warning.hidden_by.as_ref()?;
    Some(match edge.as_str() {
        Accident::WORKER => "a pool's worker that happened to run both tasks".into(),
        _ => format!("an edge of kind `{edge}` at {}", location(place)),
    })
}

/// For each thread of a cycle, what it holds and what it asks for.
pub(super) fn cycle<'a>(finding: Finding<'a>) -> impl Iterator<Item = [(String, &'a Site); 2]> {
    let lock = |verb: &str, Lock { lock, at }: &'a Lock| {
        let mode = if at.event.ends_with("_shared") { " for reading" } else { "" };
        (format!("{verb} {}{mode}", clip(lock, VALUE_LIMIT)), at)
    };
    finding
        .cycle()
        .iter()
        .map(move |link| [lock("holds", &link.holds), lock("asks for", &link.wants)])
}

/// The verdict, or for a bare relation whether its events were ordered.
pub(super) fn status(property: &Property) -> &'static str {
    match (property.verdict, property.ordered) {
        (Some(verdict), _) => verdict.name(),
        (None, true) if !property.warnings.is_empty() => "ordered by accident",
        (None, true) if property.t_mon.is_none() => "unknown",
        (None, true) => "ordered",
        (None, false) => "unordered",
    }
}

/// What [`status`] means.
pub(super) fn meaning(property: &Property) -> String {
    match property.assumed_edges {
        0 => plain_meaning(property).to_owned(),
        count => format!("{} This assumes {}.", plain_meaning(property), plural(count, "edge")),
    }
}

fn plain_meaning(property: &Property) -> &'static str {
    match (property.verdict, property.ordered) {
        _ if property.verdict_suppressed => {
            "Only suppressed findings cause this, so it fails no gate."
        }
        (Some(Verdict::Violated), _) => "It is broken however the threads are scheduled.",
        (Some(Verdict::OrderDependent), _) => {
            "It holds or fails by luck of the schedule: this run's synchronization allows both."
        }
        (Some(Verdict::Unknown), _) | (None, true) if property.t_mon.is_none() => {
            "Actions were lost, so a fault may have gone unseen."
        }
        (Some(Verdict::Unknown), _) => {
            "Its unordered events have too many possible orders to try them all."
        }
        _ if event_count(property) == 0 => "None of its events occurred, so nothing was checked.",
        (None | Some(Verdict::Holds), true) if !property.warnings.is_empty() => {
            "This run ordered its events, but another need not."
        }
        (None, false) if property.warnings.iter().any(|it| !it.cycle.is_empty()) => {
            "Threads take locks in orders that can block each other for good."
        }
        (Some(Verdict::Holds), _) if !property.mon => {
            "No finite run can break it, so this says little."
        }
        (Some(Verdict::Holds), true) => {
            "It holds by design: synchronization orders the events that matter."
        }
        (Some(Verdict::Holds), false) => {
            "Some of its events are unordered, but no order of them breaks it."
        }
        (None, true) => "Synchronization orders all events that must be ordered.",
        (None, false) if property.warnings.is_empty() && property.suppressed > 0 => {
            "Only suppressed findings cause this, so it fails no gate."
        }
        (None, false) => "Events that must be ordered can happen in either order, or at once.",
    }
}

pub(super) fn verdict(property: &Property) -> String {
    format!("{}: {}. {}", property.name, status(property), meaning(property))
}

/// Whether a property deserves a row of its own. Most runs meet few of the built-in ones.
pub(super) fn is_notable(property: &Property) -> bool {
    !property.built_in
        || !property.ordered
        || !property.warnings.is_empty()
        || property.verdict > Some(Verdict::Unknown)
}

/// Why the run is incomplete; empty if it is not.
pub(super) fn losses(report: &Report) -> Vec<String> {
    if report.complete {
        return Vec::new();
    }
    let mut causes = report.incomplete_reasons.clone();
    if report.trace.dropped > 0 {
        let dropped = plural(report.trace.dropped, "action");
        let usual = "; `overflow=drop` does that, and so does a full stack or heap";
        causes.push(format!("{dropped} dropped{}", if causes.is_empty() { usual } else { "" }));
    }
    causes.extend(skipped(report, true));
    if causes.is_empty() {
        causes.push("actions were lost".into());
    }
    causes
}

/// What else Heddle did not see, and other remarks.
pub(super) fn notes(report: &Report) -> Vec<String> {
    let mut notes = Vec::new();
    for property in report.properties.iter().filter(|property| !property.built_in) {
        if !property.never_matched.is_empty() {
            let events: Vec<_> =
                property.never_matched.iter().map(|event| format!("`{event}`")).collect();
            let noun = if events.len() == 1 { "event" } else { "events" };
            notes.push(format!(
                "{}: {noun} {} never matched; if that is a surprise, check the spec's patterns and scope",
                property.name,
                events.join(", ")
            ));
        }
    }
    if report.trace.conflicting_writes > 0 {
        let reads = plural(report.trace.conflicting_writes, "read");
        notes.push(format!("{reads} could not be matched to one write and added no order; `atomic-access=true` prevents that"));
    }
    if report.trace.assumed_edges > 0 {
        let edges = plural(report.trace.assumed_edges, "edge");
        notes.push(format!("{edges} had to be assumed, which can hide a finding but cause none; a larger `memory=` makes that rarer"));
    }
    notes.extend(report.notes.iter().cloned());
    notes.extend(skipped(report, false));
    notes
}

/// How much the suppression file accepted, and its unused entries.
pub(super) fn suppressions(report: &Report) -> Vec<String> {
    let mut lines = Vec::new();
    if suppressed(report) > 0 {
        let used = report.suppressions.iter().filter(|entry| entry.count > 0).count() as u64;
        lines.push(format!(
            "{} suppressed by {}",
            plural(suppressed(report), "occurrence"),
            plural(used, "entry")
        ));
    }
    lines.extend(
        report
            .unused_suppressions()
            .map(|unused| format!("unused at {}:{}: {}", unused.file, unused.line, unused.entry)),
    );
    lines
}

/// As in a Java stack trace, which IDEs turn into a link.
pub(super) fn location(location: &Location) -> String {
    match (location.member(), file_and_line(location)) {
        (member, None) if member.is_empty() => "an unknown place".into(),
        (member, None) => member,
        (member, Some(place)) if member.is_empty() => place,
        (member, Some(place)) => format!("{member}({place})"),
    }
}

pub(super) fn short_location(place: &Location) -> String {
    place.file.as_ref().and_then(|_| file_and_line(place)).unwrap_or_else(|| location(place))
}

fn file_and_line(location: &Location) -> Option<String> {
    match (&location.file, location.line) {
        (Some(file), Some(line)) => Some(format!("{file}:{line}")),
        (Some(file), None) => Some(file.clone()),
        (None, Some(line)) => Some(format!("line {line}")),
        (None, None) => None,
    }
}

/// The site's thread, with its id if the name alone would not tell it from the `others`.
pub(super) fn thread(site: &Site, others: &[&Site]) -> String {
    let name = format!("\"{}\"", clip(&site.thread, VALUE_LIMIT));
    let shared =
        others.iter().any(|other| other.thread == site.thread && other.thread_id != site.thread_id);
    match site.thread_id {
        Some(id) if shared || site.thread.is_empty() => format!("{name} #{id}"),
        _ => name,
    }
}

pub(super) fn event(site: &Site, others: &[&Site]) -> String {
    format!("`{}` on thread {}", site.event, thread(site, others))
}

pub(super) fn bindings(bindings: &[Binding]) -> String {
    let each: Vec<_> = bindings
        .iter()
        .map(|binding| format!("{} = {}", binding.name, clip(&binding.value, VALUE_LIMIT)))
        .collect();
    each.join(", ")
}

/// The sampled stack without the site's own frame.
pub(super) fn callers(site: &Site) -> &[Location] {
    match site.stack_sample.split_first() {
        Some((top, rest))
            if top.class == site.location.class && top.method == site.location.method =>
        {
            rest
        }
        _ => &site.stack_sample,
    }
}

pub(super) fn one_line(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

pub(super) fn plural(count: u64, noun: &str) -> String {
    match noun.strip_suffix('y') {
        _ if count == 1 => format!("1 {noun}"),
        Some(stem) => format!("{} {stem}ies", number(count)),
        None => format!("{} {noun}s", number(count)),
    }
}

pub(super) fn number(count: u64) -> String {
    match count {
        0..1000 => count.to_string(),
        _ => format!("{},{:03}", number(count / 1000), count % 1000),
    }
}

fn skipped(report: &Report, loses_actions: bool) -> impl Iterator<Item = String> {
    let entries =
        report.trace.skipped.iter().filter(move |entry| entry.loses_actions == loses_actions);
    entries.map(|entry| format!("not watched: {}: {}", entry.what, entry.reason))
}

fn suppressed(report: &Report) -> u64 {
    total(report.properties.iter().map(|property| property.suppressed))
}

fn total(counts: impl Iterator<Item = u64>) -> u64 {
    counts.fold(0, u64::saturating_add)
}
