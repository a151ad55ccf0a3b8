//! A server that the soak has started, and that ends with it.

use std::fs::{self, File};
use std::net::{Ipv4Addr, SocketAddr};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail, ensure};

pub struct Service {
    child: Child,
    log: PathBuf,
    timeout: Duration,
}

impl Service {
    pub fn start(command: &mut Command, log: &Path, timeout: Duration) -> Result<Service> {
        let file = File::create(log)?;
        let child = command.stdin(Stdio::piped()).stdout(file.try_clone()?).stderr(file).spawn();
        let child =
            child.with_context(|| format!("cannot run {}", command.get_program().display()))?;
        Ok(Service { child, log: log.to_owned(), timeout })
    }

    /// Waits for the line, known by its marker, in which the server names a port on loopback.
    pub fn address(&mut self, marker: &str) -> Result<SocketAddr> {
        let port = wait_for(self.timeout, || {
            let log = fs::read_to_string(&self.log)?;
            ensure!(self.child.try_wait()?.is_none(), "a server ended early:\n{log}");
            let mut whole = log.split_inclusive('\n').filter(|line| line.ends_with('\n'));
            Ok(whole.find(|line| line.contains(marker)).and_then(port_in))
        })?;
        let port = port.with_context(|| format!("{} names no port", self.log.display()))?;
        Ok((Ipv4Addr::LOCALHOST, port).into())
    }

    pub fn resident_bytes(&self) -> Result<f64> {
        self.bytes("VmRSS:")
    }

    pub fn peak_bytes(&self) -> Result<f64> {
        self.bytes("VmHWM:")
    }

    fn bytes(&self, key: &str) -> Result<f64> {
        let status = fs::read_to_string(format!("/proc/{}/status", self.child.id()))?;
        let line = status.lines().find_map(|line| line.strip_prefix(key));
        let kibibytes = line.context("a server has ended")?.trim_end_matches("kB").trim();
        Ok(kibibytes.parse::<f64>()? * 1024.0)
    }

    /// Closes its input, and waits for it to end well.
    pub fn stop(&mut self) -> Result<()> {
        self.child.stdin = None;
        match wait_for(self.timeout, || Ok(self.child.try_wait()?))? {
            Some(status) if status.success() => Ok(()),
            Some(status) => bail!("a server ended with {status}; see {}", self.log.display()),
            None => bail!("a server did not stop; see {}", self.log.display()),
        }
    }
}

impl Drop for Service {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

/// `None` after the time-out.
pub fn wait_for<T>(
    timeout: Duration,
    mut look: impl FnMut() -> Result<Option<T>>,
) -> Result<Option<T>> {
    let start = Instant::now();
    loop {
        let found = look()?;
        if found.is_some() || start.elapsed() > timeout {
            return Ok(found);
        }
        thread::sleep(Duration::from_millis(100));
    }
}

fn port_in(line: &str) -> Option<u16> {
    line.split_once("127.0.0.1:")?.1.split(|c: char| !c.is_ascii_digit()).next()?.parse().ok()
}
