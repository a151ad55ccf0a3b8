//! Tomcat under load with the default checks, in turns with a plain Tomcat, and a fault at the end.

mod http;
mod prometheus;
mod service;

use std::fs;
use std::net::SocketAddr;
use std::path::Path;
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use serde_json::Value;

use crate::column::Column;
use crate::figures::{MIB, count, markdown, median, number, range, yes_no};
use crate::lab::Lab;
use prometheus::Prometheus;
use service::{Service, wait_for};

/// A fixed heap, so that growth is not the collector's choice.
const HEAP: [&str; 3] = ["-Xms256m", "-Xmx256m", "-XX:+AlwaysPreTouch"];
const PLANTED_ALERT: &str = "HeddleFinding shared-digest";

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
}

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
    let mut plain = Server::start(lab, Column::Plain, &folder)?;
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
    plain.service.stop()?;
    watched.service.stop()?;

    let report: Value = serde_json::from_slice(&fs::read(folder.join("async/report.json"))?)?;
    let mut results = costs(&slices[WARMUP_SLICES as usize..]);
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
    ensure!(report["complete"] == true, "actions were lost");
    ensure!(fired && !planted(&early_alerts), "the alert did not follow the fault");
    Ok(())
}

fn costs(slices: &[Slice]) -> Vec<(&'static str, String)> {
    let shares: Vec<_> = slices.iter().map(|slice| 100.0 * slice.watched / slice.plain).collect();
    let (least, most) = range(&shares);
    let middle = median(shares).unwrap_or_default();
    let third = slices.len() / 3;
    let drift = |bytes: fn(&Slice) -> f64| {
        let ends = [&slices[..third], &slices[slices.len() - third..]];
        ends.map(|end| number(median(end.iter().map(bytes)).unwrap_or_default() / MIB)).join(" → ")
    };
    vec![
        ("Share of plain throughput", format!("{middle:.0}% ({least:.0}% to {most:.0}%)")),
        ("Resident MiB, first and last third", drift(|slice| slice.watched_bytes)),
        ("Heddle's native MiB, first and last third", drift(|slice| slice.native_bytes)),
    ]
}

impl Server {
    fn start(lab: &Lab, column: Column, folder: &Path) -> Result<Server> {
        let folder = folder.join(column.name());
        fs::create_dir(&folder)?;
        let mut java = lab.java(column, &["metrics=0".into()], &folder)?;
        java.args(HEAP).arg("-cp").arg(&lab.class_path).arg("bench.Shop");
        let mut service = Service::start(&mut java, &folder.join("server.log"), lab.timeout)?;
        Ok(Server { address: service.address("listening on")?, service })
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
