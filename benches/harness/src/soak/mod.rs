//! Tomcat under load with the default checks, in turns with a plain Tomcat, and a fault at the end.

mod http;
mod prometheus;
mod service;

use std::fs;
use std::net::SocketAddr;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use serde_json::Value;

use crate::bounds::{self, Breaches};
use crate::column::Column;
use crate::figures::{MIB, against, count, markdown, median, number, range, yes_no};
use crate::gc::{self, Gc};
use crate::lab::Lab;
use prometheus::Prometheus;
use service::{Service, wait_for};

/// A fixed heap, so that growth is not the collector's choice.
const HEAP: [&str; 3] = ["-Xms256m", "-Xmx256m", "-XX:+AlwaysPreTouch"];
const PLANTED_ALERT: &str = "HeddleFinding shared-digest";

/// The least share of plain throughput, in percent. It is shown, and fails nothing.
const TARGET: f64 = 85.0;

/// The first slices warm both servers up for equally long. Then the plain one gets a fifth.
const SLICES: u32 = 20;
const WARMUP_SLICES: u32 = 3;

#[derive(clap::Args)]
pub struct Args {
    /// How long the load lasts [default: 10m, or 20s in a quick run]
    #[arg(long, value_parser = humantime::parse_duration)]
    duration: Option<Duration>,

    /// Connections, each with one request in flight
    #[arg(long, default_value_t = 4, value_parser = clap::value_parser!(u64).range(1..=64))]
    connections: u64,
}

struct Server {
    service: Service,
    address: SocketAddr,
    folder: PathBuf,
}

/// What a server's whole life took.
struct Footprint {
    peak_bytes: f64,
    gc: Gc,
}

#[derive(Default)]
struct Slice {
    end: Duration,
    /// Requests a second.
    plain: f64,
    watched: f64,
    plain_bytes: f64,
    watched_bytes: f64,
    native_bytes: f64,
    objects: f64,
    lag: f64,
}

pub fn run(lab: &Lab, args: &Args) -> Result<()> {
    let folder = lab.scratch()?.keep();
    eprintln!("the logs and the report are in {}", folder.display());
    let plain = Server::start(lab, Column::Plain, &folder)?;
    let mut watched = Server::start(lab, Column::Async, &folder)?;
    let prometheus =
        Prometheus::start(watched.service.address("metrics at")?, &folder, lab.timeout)?;

    let length =
        args.duration.unwrap_or(Duration::from_secs(if lab.quick { 20 } else { 600 })) / SLICES;
    let start = Instant::now();
    let mut slices = Vec::new();
    let mut early_alerts = Vec::new();
    for index in 0..SLICES {
        if index == SLICES - 1 {
            early_alerts = prometheus.firing()?;
            http::get(watched.address, "/fault")?;
        }
        let share = length / if index < WARMUP_SLICES { 2 } else { 5 };
        let slice = Slice {
            plain: http::load(plain.address, args.connections, share)?,
            watched: http::load(watched.address, args.connections, length - share)?,
            end: start.elapsed(),
            plain_bytes: plain.service.resident_bytes()?,
            watched_bytes: watched.service.resident_bytes()?,
            native_bytes: prometheus.value("heddle_memory_bytes")?,
            objects: prometheus.value("heddle_objects")?,
            lag: prometheus.value("heddle_lag_seconds")?,
        };
        eprintln!("{}", slice.row().join("  "));
        slices.push(slice);
    }
    let planted = |alerts: &[String]| alerts.iter().any(|alert| alert == PLANTED_ALERT);
    let fired =
        wait_for(lab.timeout, || Ok(planted(&prometheus.firing()?).then_some(())))?.is_some();
    let (plain, watched) = (plain.stop()?, watched.stop()?);

    let report: Value = serde_json::from_slice(&fs::read(folder.join("async/report.json"))?)?;
    let warm = &slices[WARMUP_SLICES as usize..];
    let mut results = costs(warm, &plain, &watched);
    let early = if early_alerts.is_empty() { "none".into() } else { early_alerts.join(", ") };
    results.extend([
        ("Lost actions", report["trace"]["dropped"].to_string()),
        ("Complete", yes_no(report["complete"].as_bool())),
        ("Alerts before the fault", early),
        ("The fault fired its alert", yes_no(Some(fired))),
    ]);
    let results: Vec<_> =
        results.into_iter().map(|(what, value)| vec![what.into(), value]).collect();
    let rows: Vec<_> = slices.iter().map(Slice::row).collect();
    println!("{}, {} connections.\n", lab.describe()?, args.connections);
    print!("{}", markdown("Over time", &Slice::HEADER, &rows));
    print!("{}", markdown("After warm-up", &["Measure", "Result"], &results));
    let mut breaches = Breaches::default();
    let peak =
        bounds::peak(Column::Default, plain.gc.heap_bytes, watched.peak_bytes / plain.peak_bytes);
    breaches.add("Tomcat", peak);
    breaches.add("Tomcat", bounds::collections(&[plain.gc], &[watched.gc]));
    // A quick run ends while the JIT compilers still add to the memory.
    if !lab.quick {
        check_drift(warm, &mut breaches);
    }
    breaches.enforce(&[
        (report["complete"] != true, "actions were lost"),
        (!fired || planted(&early_alerts), "the alert did not follow the fault"),
    ])
}

fn check_drift(slices: &[Slice], breaches: &mut Breaches) {
    let [first, last] = ends(slices, |slice| slice.watched_bytes);
    breaches.add("resident memory", bounds::drift(first, last));
    let [first, last] = ends(slices, |slice| slice.native_bytes);
    breaches.add("native memory", bounds::drift(first, last));
}

/// The medians of the first and the last third.
fn ends(slices: &[Slice], bytes: fn(&Slice) -> f64) -> [f64; 2] {
    let third = slices.len() / 3;
    let ends = [&slices[..third], &slices[slices.len() - third..]];
    ends.map(|end| median(end.iter().map(bytes)).unwrap_or_default())
}

fn costs(slices: &[Slice], plain: &Footprint, watched: &Footprint) -> Vec<(&'static str, String)> {
    let shares: Vec<_> = slices.iter().map(|slice| 100.0 * slice.watched / slice.plain).collect();
    let (least, most) = range(&shares);
    let middle = median(shares).unwrap_or_default();
    let drift =
        |bytes: fn(&Slice) -> f64| ends(slices, bytes).map(|it| number(it / MIB)).join(" → ");
    let peaks = [plain, watched].map(|it| number(it.peak_bytes / MIB)).join(" and ");
    let ratio = number(watched.peak_bytes / plain.peak_bytes);
    vec![
        ("Share of plain throughput", format!("{middle:.0}% ({least:.0}% to {most:.0}%)")),
        ("Its target", against(format!("{TARGET}%"), middle >= TARGET)),
        ("Peak MiB, plain and under Heddle", format!("{peaks} ({ratio}×)")),
        ("Resident MiB, first and last third", drift(|slice| slice.watched_bytes)),
        ("Heddle's native MiB, first and last third", drift(|slice| slice.native_bytes)),
    ]
}

impl Server {
    fn start(lab: &Lab, column: Column, folder: &Path) -> Result<Server> {
        let folder = folder.join(column.name());
        fs::create_dir(&folder)?;
        let mut java = lab.java(column, &["metrics=0".into()], &folder)?;
        java.arg(gc::LOG_ARGUMENT).args(HEAP).arg("-cp").arg(&lab.class_path).arg("bench.Shop");
        let mut service = Service::start(&mut java, &folder.join("server.log"), lab.timeout)?;
        Ok(Server { address: service.address("listening on")?, service, folder })
    }

    fn stop(mut self) -> Result<Footprint> {
        let peak_bytes = self.service.peak_bytes()?;
        self.service.stop()?;
        let gc = Gc::read(&self.folder).context("a server kept no log of its collections")?;
        Ok(Footprint { peak_bytes, gc })
    }
}

impl Slice {
    const HEADER: [&str; 8] = [
        "Seconds",
        "Plain requests/s",
        "Heddle requests/s",
        "Plain MiB",
        "Heddle MiB",
        "Native MiB",
        "Objects",
        "Lag (s)",
    ];

    fn row(&self) -> Vec<String> {
        vec![
            self.end.as_secs().to_string(),
            number(self.plain),
            number(self.watched),
            number(self.plain_bytes / MIB),
            number(self.watched_bytes / MIB),
            number(self.native_bytes / MIB),
            count(self.objects as u64),
            number(self.lag),
        ]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn drift(native_mib: [f64; 9]) -> Result<()> {
        let slices = native_mib.map(|it| Slice { native_bytes: it * MIB, ..Slice::default() });
        let mut breaches = Breaches::default();
        check_drift(&slices, &mut breaches);
        breaches.enforce(&[])
    }

    #[test]
    fn a_leak_passes_the_bound_and_a_spike_does_not() {
        assert!(drift([40.0, 40.0, 40.0, 90.0, 90.0, 40.0, 40.0, 40.0, 90.0]).is_ok());
        let leak = drift([40.0, 42.0, 44.0, 46.0, 48.0, 50.0, 52.0, 54.0, 56.0]).unwrap_err();
        assert!(leak.to_string().starts_with("native memory: rose from 42.0 to 54.0 MiB"));
    }
}
