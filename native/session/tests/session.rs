//! From actions to a published report.

use heddle_core::Limits;
use heddle_core::action::{Action, ClassId, Event, ObjectId, Sink, SiteId, ThreadId, Value};
use heddle_core::names::{Definition, Location};
use heddle_report::{Colour, FailOn, Finding, Report, StepKind, Suppressions, Target, Verdict};
use heddle_session::{Outlet, Session};
use heddle_spec::Spec;

const SPEC: &str = r#"
name = "closing"
description = "Nothing is written after close."
forbid = "write* close write"
events.close = { call = "shop.Log.close()", bind = { log = "target" } }
events.write = { call = "shop.Log.write(String)", bind = { log = "target" }, capture = ["arg0"] }
events.zip = { call = "shop.Log.zip()", bind = { log = "target" } }
"#;

fn location(method: &str) -> Location {
    let (class, file) = ("shop.Cart".into(), Some("Cart.java".into()));
    Location { class, method: method.into(), file, line: Some(7), library: false }
}

fn idle(limits: Limits) -> Session {
    Session::new(&[Spec::parse("spec", SPEC).unwrap()], limits)
}

/// `main` closes a log, and then, by luck of the schedule, `worker` writes to it.
fn unlucky() -> Session {
    let mut session = idle(Limits::default());
    let log = Value::Object { id: ObjectId(42), class: ClassId(0) };
    session.act(ThreadId(0), Action::Name { serial: 10, name: "main" });
    session.act(ThreadId(1), Action::Name { serial: 11, name: "worker" });
    session.act(ThreadId(1), Action::Test(Some(SiteId(2))));
    let event = |event: u16, operands| {
        Action::Event(Event { property: 0, event, site: SiteId(event.into()), operands })
    };
    let (close, write) = ([log], [log, Value::Text(5)]);
    session.act(ThreadId(0), event(0, &close));
    session.text(5, "sold");
    session.act(ThreadId(1), event(1, &write));
    for (site, method) in (0..).zip(["leave", "sell", "sellsTea"]) {
        session.define(Definition::Site(SiteId(site), location(method)));
    }
    session.define(Definition::Class(ClassId(0), "shop.Log".into()));
    session.define(Definition::Stack {
        site: SiteId(1),
        thread_serial: 11,
        frames: vec![location("sell"), location("run")],
    });
    session
}

#[test]
fn a_report_puts_the_findings_in_words() {
    let mut session = unlucky();
    session.finish();
    let report = session.report();
    let property = &report.properties[0];
    assert!(report.complete && report.trace.threads == 2);
    assert_eq!((property.t_mon, property.verdict), (Some(false), Some(Verdict::OrderDependent)));
    assert_eq!(property.never_matched, ["zip"]);

    let warning = &property.warnings[0];
    let (first, second) = (&warning.first, &warning.second);
    assert_eq!(
        (&*first.event, &*first.thread, &*first.location.method),
        ("close", "main", "leave")
    );
    assert_eq!(second.test.as_deref(), Some("shop.Cart.sellsTea"));
    assert_eq!(
        (&*warning.objects[0].value, &*second.captured[0].value),
        ("shop.Log#42", "\"sold\"")
    );
    assert_eq!((first.stack_sample.len(), &*second.stack_sample[1].method), (0, "run"));
    let excerpt = warning.excerpt.as_ref().unwrap();
    let missing =
        excerpt.missing.map(|step| (excerpt.steps[step].kind, &*excerpt.steps[step].site.thread));
    assert_eq!(missing, [(StepKind::Event, "main"), (StepKind::Event, "worker")]);
    assert_eq!(warning.orders.as_ref().unwrap().passing[0].event, "write");

    let violation = &property.violations[0];
    assert_eq!((&violation.at, &violation.history[..]), (second, &[first.clone()][..]));
}

#[test]
fn each_finding_is_announced_once_with_its_sites() {
    let mut session = unlucky();
    let news = session.take_findings();
    let warning = news.iter().find(|new| matches!(new.finding(), Finding::Warning(_))).unwrap();
    assert_eq!((&*warning.property, &warning.sites[..]), ("closing", &[SiteId(0), SiteId(1)][..]));
    assert_eq!(news.len(), 2);
    assert!(session.take_findings().is_empty());
    assert_eq!(session.report(), unlucky().report());
}

#[test]
fn every_loss_withdraws_the_claims() {
    fn skipped(what: usize, loses_actions: bool) -> Definition {
        Definition::Skipped { what: what.to_string(), reason: "too long".into(), loses_actions }
    }
    let claims = |lose: fn(&mut Session)| {
        let mut session = idle(Limits::default());
        lose(&mut session);
        let report = session.report();
        assert!(report.trace.skipped.len() <= 1001);
        (report.complete, report.properties[0].t_mon, report.properties[0].verdict)
    };
    assert_eq!(claims(|s| s.define(skipped(0, false))), (true, Some(true), Some(Verdict::Holds)));
    let losses: [fn(&mut Session); 5] = [
        |session| session.define(Definition::Dropped(1)),
        |session| session.define(skipped(0, true)),
        |session| (0..1100).for_each(|what| session.define(skipped(what, what == 1050))),
        |session| session.incomplete("the disk is full"),
        |session| session.act(ThreadId(0), Action::Epoch(1)),
    ];
    for lose in losses {
        assert_eq!(claims(lose), (false, None, Some(Verdict::Unknown)));
    }
}

#[test]
fn a_limit_that_loses_events_is_named() {
    let mut session = idle(Limits { value_slices: 2, ..Limits::default() });
    for value in 0..5 {
        let event =
            Event { property: 0, event: 0, site: SiteId(0), operands: &[Value::Int(value)] };
        session.act(ThreadId(0), Action::Event(event));
    }
    let report = session.report();
    assert!(!report.complete);
    assert!(report.incomplete_reasons[0].starts_with("closing: the value-slices limit of 2"));
}

#[test]
fn a_failing_target_stops_no_other_and_the_findings_show_somewhere() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("file"), "").unwrap();
    let publish = |names: &[&str]| {
        let targets = names.iter().map(|name| Target::new(folder.path().join(name)).unwrap());
        let outlet = Outlet {
            targets: targets.collect(),
            suppressions: Some(Suppressions::default()),
            fail_on: FailOn::Warning,
        };
        let mut console = Vec::new();
        let published = outlet.publish(&mut unlucky().report(), &mut console, Colour::Off);
        assert!(published.gate_fails);
        (published.errors.len(), String::from_utf8(console).unwrap().contains("Cart.java:7"))
    };
    assert_eq!(publish(&[]), (0, true));
    assert_eq!(publish(&["file/a.json"]), (1, true));
    assert_eq!(publish(&["file/a.json", "b.json"]), (1, false));
    assert_eq!(Report::load(folder.path().join("b.json")).unwrap().properties[0].warnings.len(), 1);
}
