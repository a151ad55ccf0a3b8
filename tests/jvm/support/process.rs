//! A live process under a deadline.

use std::io::{BufRead, BufReader, Read, Write};
use std::os::unix::process::ExitStatusExt;
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread;
use std::time::{Duration, Instant};

use tempfile::TempDir;

use super::Run;

const STDOUT: usize = 0;
const STDERR: usize = 1;

/// Dropping it kills the process, so a failed test leaves none behind.
pub struct Running {
    child: KillOnDrop,
    command: String,
    folder: TempDir,
    deadline: Instant,
    lines: Receiver<(usize, String)>,
    output: [Vec<String>; 2],
    /// How many lines of each stream earlier waits have passed.
    passed: [usize; 2],
}

impl Running {
    /// Starts any command, with `folder` as its working folder.
    pub fn start(mut command: Command, folder: TempDir, timeout: Duration) -> Self {
        let words = [command.get_program()].into_iter().chain(command.get_args());
        let line = words.map(|word| shorten(&word.to_string_lossy())).collect::<Vec<_>>().join(" ");
        command.current_dir(&folder);
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut child = command.spawn().unwrap_or_else(|error| panic!("{line}: {error}"));
        let (sender, lines) = mpsc::channel();
        forward(STDOUT, child.stdout.take().unwrap(), sender.clone());
        forward(STDERR, child.stderr.take().unwrap(), sender);
        Self {
            child: KillOnDrop(child),
            command: line,
            folder,
            deadline: Instant::now() + timeout,
            lines,
            output: Default::default(),
            passed: [0; 2],
        }
    }

    pub fn pid(&self) -> u32 {
        self.child.0.id()
    }

    pub fn folder(&self) -> &Path {
        self.folder.path()
    }

    pub fn send_line(&mut self, line: &str) {
        writeln!(self.child.0.stdin.as_mut().unwrap(), "{line}").unwrap();
    }

    /// Sends a signal by name, such as `TERM` or `KILL`.
    pub fn signal(&self, name: &str) {
        let kill = format!("kill -s {name} {}", self.pid());
        assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success(), "{kill}");
    }

    /// Returns the next line of standard output that contains `text`.
    pub fn wait_for_stdout(&mut self, text: &str) -> String {
        self.wait_for(STDOUT, text)
    }

    /// Returns the next line of standard error that contains `text`.
    pub fn wait_for_stderr(&mut self, text: &str) -> String {
        self.wait_for(STDERR, text)
    }

    /// Closes standard input and waits for the end.
    pub fn finish(mut self) -> Run {
        drop(self.child.0.stdin.take());
        while self.receive() {}
        let status = self.child.0.wait().unwrap();
        let code = status.code().or(status.signal().map(|signal| 128 + signal)).unwrap();
        let [stdout, stderr] = self.output.map(|lines| lines.concat());
        Run {
            code,
            stdout,
            stderr,
            command: self.command,
            folder: self.folder,
            report: <_>::default(),
        }
    }

    fn wait_for(&mut self, stream: usize, text: &str) -> String {
        loop {
            while let Some(line) = self.output[stream].get(self.passed[stream]) {
                self.passed[stream] += 1;
                if line.contains(text) {
                    return line.trim_end().to_owned();
                }
            }
            if !self.receive() {
                self.fail(&format!("ended without printing {text:?}"));
            }
        }
    }

    /// Takes in one line, or returns false once both streams have ended.
    fn receive(&mut self) -> bool {
        let Some(left) = self.deadline.checked_duration_since(Instant::now()) else {
            self.fail("timed out")
        };
        match self.lines.recv_timeout(left) {
            Ok((stream, line)) => self.output[stream].push(line),
            Err(RecvTimeoutError::Disconnected) => return false,
            Err(RecvTimeoutError::Timeout) => self.fail("timed out"),
        }
        true
    }

    fn fail(&self, why: &str) -> ! {
        let [stdout, stderr] = self.output.each_ref().map(|lines| lines.concat());
        panic!("{why}: {}\n--- stdout\n{stdout}--- stderr\n{stderr}", self.command)
    }
}

struct KillOnDrop(Child);

impl Drop for KillOnDrop {
    fn drop(&mut self) {
        // Either fails only if the process is gone already.
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

fn forward(stream: usize, pipe: impl Read + Send + 'static, lines: Sender<(usize, String)>) {
    thread::spawn(move || {
        let mut pipe = BufReader::new(pipe);
        let mut line = Vec::new();
        while pipe.read_until(b'\n', &mut line).is_ok_and(|length| length > 0)
            && lines.send((stream, String::from_utf8_lossy(&line).into_owned())).is_ok()
        {
            line.clear();
        }
    });
}

/// A class path of a hundred jars would bury a failure's message.
fn shorten(word: &str) -> String {
    match word.char_indices().nth(400) {
        Some((end, _)) => format!("{}...", &word[..end]),
        None => word.to_owned(),
    }
}
