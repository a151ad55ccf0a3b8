//! A real Prometheus that scrapes the agent, with the documented alerts.

use std::fs;
use std::net::SocketAddr;
use std::path::Path;
use std::process::Command;
use std::time::Duration;

use anyhow::{Context, Result};
use serde_json::{Value, json};

use super::http;
use super::service::{Service, wait_for};
use crate::build::repository;
use crate::lab::each;

pub struct Prometheus {
    _service: Service,
    address: SocketAddr,
}

impl Prometheus {
    /// Returns once it has scraped the agent.
    pub fn start(agent: SocketAddr, folder: &Path, timeout: Duration) -> Result<Prometheus> {
        // JSON is YAML.
        let config = json!({
            "global": {"scrape_interval": "2s", "evaluation_interval": "2s"},
            "rule_files": [repository("docs/alerts.yml")],
            "scrape_configs": [{"job_name": "heddle", "static_configs": [{"targets": [agent]}]}],
        });
        fs::write(folder.join("prometheus.yml"), config.to_string())?;
        let mut command = Command::new("prometheus");
        command.current_dir(folder).args([
            "--config.file=prometheus.yml",
            "--storage.tsdb.path=prometheus",
            "--web.listen-address=127.0.0.1:0",
        ]);
        let mut service = Service::start(&mut command, &folder.join("prometheus.log"), timeout)?;
        let address = service.address("Listening on")?;
        let prometheus = Prometheus { _service: service, address };
        wait_for(timeout, || Ok(prometheus.value("heddle_complete").ok()))?
            .context("Prometheus did not scrape the agent")?;
        Ok(prometheus)
    }

    /// The last value of a metric that has one series.
    pub fn value(&self, metric: &str) -> Result<f64> {
        let answer = self.ask(&format!("query?query={metric}"))?;
        let value = answer["result"][0]["value"][1].as_str();
        Ok(value.with_context(|| format!("Prometheus has no {metric}"))?.parse()?)
    }

    /// The alerts that fire, each as its name and its property, if it has one.
    pub fn firing(&self) -> Result<Vec<String>> {
        let name = |alert: &Value| {
            let labels = ["alertname", "property"].map(|key| alert["labels"][key].as_str());
            labels.into_iter().flatten().collect::<Vec<_>>().join(" ")
        };
        let answer = self.ask("alerts")?;
        Ok(each(&answer["alerts"]).filter(|alert| alert["state"] == "firing").map(name).collect())
    }

    fn ask(&self, path: &str) -> Result<Value> {
        let answer = http::get(self.address, &format!("/api/v1/{path}"))?;
        Ok(serde_json::from_str::<Value>(&answer)?["data"].take())
    }
}
