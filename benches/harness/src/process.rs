//! Runs a process to its end or its time-out, and takes its measures.

use std::io::{self, BufRead, BufReader, Read};
use std::os::unix::process::ExitStatusExt;
use std::path::PathBuf;
use std::process::{Command, ExitStatus, Stdio};
use std::sync::mpsc;
use std::time::{Duration, Instant};
use std::{fs, mem, thread};

use anyhow::{Context, Result};

const POLL: Duration = Duration::from_millis(20);

pub struct Finished {
    /// `None` after a time-out.
    pub status: Option<ExitStatus>,
    pub wall: Duration,
    pub peak_bytes: u64,
    /// The processor time of the thread `heddle-analysis`, when it was last seen.
    pub analysis: Option<Duration>,
    pub stdout: Vec<Line>,
    pub stderr: Vec<Line>,
}

pub struct Line {
    /// Since the start of the process.
    pub at: Duration,
    pub text: String,
}

pub fn run(command: &mut Command, timeout: Duration) -> Result<Finished> {
    command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let start = Instant::now();
    let name = command.get_program().display().to_string();
    let mut child = command.spawn().with_context(|| format!("cannot run {name}"))?;
    let pid = child.id();
    let (stdout, stderr) = child.stdout.take().zip(child.stderr.take()).context("no pipes")?;
    thread::scope(|scope| {
        let stdout = scope.spawn(|| lines(stdout, start));
        let stderr = scope.spawn(|| lines(stderr, start));
        let (sender, ended) = mpsc::channel();
        scope.spawn(move || sender.send(await_end(pid).map(|()| start.elapsed())));
        let (mut analyst, mut analysis, mut timed_out) = (None, None, false);
        // Only a JVM with an agent has the thread, and the search must not slow the others.
        let watched = command.get_args().any(|it| it.as_encoded_bytes().starts_with(b"-agentpath"));
        let wall = loop {
            if let Ok(wall) = ended.recv_timeout(POLL) {
                break wall?;
            }
            if start.elapsed() > timeout {
                timed_out = true;
                child.kill()?;
            }
            if watched && analyst.is_none() {
                analyst = find_thread(pid, "heddle-analysis");
            }
            analysis = analyst.as_ref().and_then(processor_time).or(analysis);
        };
        let (status, peak_bytes) = reap(pid)?;
        Ok(Finished {
            status: (!timed_out).then_some(status),
            wall,
            peak_bytes,
            analysis,
            stdout: stdout.join().unwrap_or_default(),
            stderr: stderr.join().unwrap_or_default(),
        })
    })
}

fn lines(pipe: impl Read, start: Instant) -> Vec<Line> {
    let lines = BufReader::new(pipe).split(b'\n').map_while(Result::ok);
    lines
        .map(|it| Line { at: start.elapsed(), text: String::from_utf8_lossy(&it).into() })
        .collect()
}

/// Leaves the process unreaped, so that its id stays safe to kill.
fn await_end(pid: u32) -> io::Result<()> {
    // SAFETY: all zeros is a valid `siginfo_t`, which the call only writes.
    let result = unsafe {
        libc::waitid(libc::P_PID, pid, &mut mem::zeroed(), libc::WEXITED | libc::WNOWAIT)
    };
    if result < 0 { Err(io::Error::last_os_error()) } else { Ok(()) }
}

fn reap(pid: u32) -> io::Result<(ExitStatus, u64)> {
    let mut status = 0;
    // SAFETY: all zeros is a valid `rusage`, and the call only writes it and the status.
    let (result, usage) = unsafe {
        let mut usage: libc::rusage = mem::zeroed();
        (libc::wait4(pid.cast_signed(), &mut status, 0, &mut usage), usage)
    };
    if result < 0 {
        return Err(io::Error::last_os_error());
    }
    Ok((ExitStatus::from_raw(status), usage.ru_maxrss as u64 * 1024))
}

/// Returns the thread's `schedstat` file.
fn find_thread(pid: u32, name: &str) -> Option<PathBuf> {
    let mut tasks = fs::read_dir(format!("/proc/{pid}/task")).ok()?.flatten().map(|it| it.path());
    let named =
        |task: &PathBuf| fs::read_to_string(task.join("comm")).is_ok_and(|it| it.trim() == name);
    Some(tasks.find(named)?.join("schedstat"))
}

fn processor_time(schedstat: &PathBuf) -> Option<Duration> {
    let text = fs::read_to_string(schedstat).ok()?;
    text.split(' ').next()?.parse().ok().map(Duration::from_nanos)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keeps_the_streams_apart_and_the_exit_code() {
        let mut shell = Command::new("sh");
        let done =
            run(shell.args(["-c", "echo out; echo err >&2; exit 3"]), Duration::MAX).unwrap();
        assert_eq!(done.status.unwrap().code(), Some(3));
        assert_eq!((&*done.stdout[0].text, &*done.stderr[0].text), ("out", "err"));
        assert!(done.peak_bytes > 0);
    }

    #[test]
    fn ends_a_process_at_its_time_out() {
        assert_eq!(run(Command::new("sleep").arg("600"), Duration::ZERO).unwrap().status, None);
    }
}
