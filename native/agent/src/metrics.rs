//! Prometheus metrics, served by one thread that answers one request at a time.

use std::fmt::{Display, Write as _};
use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::thread;
use std::time::Duration;

use heddle_report::{Property, Report};

use crate::analysis::{Analyst, Gauges};

const TIMEOUT: Duration = Duration::from_secs(2);
const MAX_REQUEST: u64 = 16 << 10;

pub fn serve(listener: &TcpListener, analyst: &Analyst) {
    for connection in listener.incoming() {
        // A scraper that goes away is its own problem, and a lack of descriptors passes.
        if connection.and_then(|connection| answer(&connection, analyst)).is_err() {
            thread::sleep(Duration::from_millis(50));
        }
    }
}

fn answer(mut connection: &TcpStream, analyst: &Analyst) -> io::Result<()> {
    connection.set_read_timeout(Some(TIMEOUT))?;
    connection.set_write_timeout(Some(TIMEOUT))?;
    let lines = BufReader::new(connection.take(MAX_REQUEST)).lines();
    let head: Vec<_> = lines
        .take_while(|line| !line.as_ref().is_ok_and(String::is_empty))
        .collect::<io::Result<_>>()?;
    let mut request = head.first().map_or("", String::as_str).split([' ', '?']);
    let (status, body) = match (request.next(), request.next()) {
        (Some("GET"), Some("/metrics" | "/")) => {
            let (report, gauges) = analyst.snapshot();
            ("200 OK", render(&report, &gauges))
        }
        _ => ("404 Not Found", "GET /metrics\n".to_owned()),
    };
    let head = format!(
        "HTTP/1.1 {status}\r\nContent-Type: text/plain; version=0.0.4; charset=utf-8\r\n\
         Content-Length: {}\r\nConnection: close\r\n\r\n",
        body.len()
    );
    connection.write_all((head + &body).as_bytes())
}

fn render(report: &Report, gauges: &Gauges) -> String {
    let mut out = Exposition(String::new());
    let label = |property: &Property| format!("property=\"{}\"", escape(&property.name));
    let each =
        |value: fn(&Property) -> u64| report.properties.iter().map(move |p| (label(p), value(p)));
    let events = report.properties.iter().flat_map(|property| {
        let events = property.events.iter();
        events
            .map(move |(event, n)| (format!("{},event=\"{}\"", label(property), escape(event)), n))
    });
    let kinds = report.trace.sync_by_kind.iter().map(|(kind, n)| (format!("kind=\"{kind}\""), n));
    out.family("events_total", "Events that were checked.", events);
    out.family(
        "findings",
        "Distinct warnings and violations that no suppression accepts.",
        each(|p| (p.warnings.len() + p.violations.len()) as u64),
    );
    out.family(
        "unordered_events_total",
        "Events that were unordered.",
        each(|p| p.unordered_events),
    );
    out.family(
        "violations_total",
        "Slices that broke the property.",
        each(|p| p.violations.iter().map(|violation| violation.count).sum()),
    );
    out.family("sync_actions_total", "Synchronization actions that were logged.", kinds);
    out.single("dropped_total", "Actions that were lost.", report.trace.dropped);
    out.single("complete", "1 while nothing has been lost.", u8::from(report.complete));
    out.single("lag_seconds", "How far the analysis is behind.", gauges.lag.as_secs_f64());
    out.single("backlog_bytes", "Records waiting for the analysis.", gauges.backlog_bytes);
    out.single("memory_bytes", "Native memory that counts against the cap.", gauges.memory_bytes);
    out.single("objects", "Objects and variables being tracked.", gauges.objects);
    out.single("objects_limit", "The most that can be tracked.", gauges.object_limit);
    out.0
}

struct Exposition(String);

impl Exposition {
    fn single(&mut self, name: &str, help: &str, value: impl Display) {
        self.family(name, help, [(String::new(), value)]);
    }

    fn family<V: Display>(
        &mut self,
        name: &str,
        help: &str,
        samples: impl IntoIterator<Item = (String, V)>,
    ) {
        let kind = if name.ends_with("_total") { "counter" } else { "gauge" };
        let _ = writeln!(self.0, "# HELP heddle_{name} {help}\n# TYPE heddle_{name} {kind}");
        for (labels, value) in samples {
            let labels = if labels.is_empty() { labels } else { format!("{{{labels}}}") };
            let _ = writeln!(self.0, "heddle_{name}{labels} {value}");
        }
    }
}

fn escape(label: &str) -> String {
    label.replace('\\', "\\\\").replace('"', "\\\"").replace('\n', "\\n")
}
