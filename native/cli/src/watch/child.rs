//! Runs the command as if nothing stood in front of it: it has this process's streams, terminal
//! and process group, and it is sent the signals that this process is sent.

use std::io;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Child, Command};
use std::time::{Duration, Instant};

use libc::{SIGCHLD, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2, c_int};

const HELD: [c_int; 7] = [SIGCHLD, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2];

/// While this lives, signals wait in a queue instead of ending the process, which must have no
/// other thread. No handler is set, so what `nohup` made the process ignore, its child ignores too.
pub struct Signals {
    held: libc::sigset_t,
    before: libc::sigset_t,
}

impl Signals {
    pub fn hold() -> io::Result<Signals> {
        // SAFETY: a signal set is plain data, and each call is given pointers to live ones.
        unsafe {
            let (mut held, mut before) = std::mem::zeroed();
            libc::sigemptyset(&mut held);
            for signal in HELD {
                libc::sigaddset(&mut held, signal);
            }
            // If SIGCHLD were ignored, the kernel would discard the child's exit status.
            libc::signal(SIGCHLD, libc::SIG_DFL);
            match libc::pthread_sigmask(libc::SIG_BLOCK, &held, &mut before) {
                0 => Ok(Signals { held, before }),
                error => Err(io::Error::from_raw_os_error(error)),
            }
        }
    }

    pub fn spawn(&self, command: &mut Command) -> io::Result<Child> {
        let before = self.before;
        // SAFETY: the closure only sets the signal mask, which is async-signal-safe.
        unsafe {
            command.pre_exec(move || {
                set_mask(&before);
                Ok(())
            })
        };
        command.spawn()
    }

    /// Passes signals on until the child ends, and gives its exit code as a shell would; or until
    /// the deadline.
    pub fn wait(&self, child: &mut Child, deadline: Option<Instant>) -> io::Result<Option<u8>> {
        loop {
            if let Some(status) = child.try_wait()? {
                let code = status.code().or(status.signal().map(|signal| 128 + signal));
                return Ok(Some(code.and_then(|code| code.try_into().ok()).unwrap_or(u8::MAX)));
            }
            let left = deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()));
            if left == Some(Duration::ZERO) {
                return Ok(None);
            }
            let Some(signal) = self.next(left) else { continue };
            // The terminal has sent its Ctrl-C or Ctrl-\ to the child as well.
            let typed =
                matches!(signal.si_signo, SIGINT | SIGQUIT) && signal.si_code == libc::SI_KERNEL;
            if signal.si_signo != SIGCHLD && !typed {
                // SAFETY: no memory is passed. The child is not reaped, so the id is still its own.
                unsafe { libc::kill(child.id() as libc::pid_t, signal.si_signo) };
            }
        }
    }

    /// False if someone asked this process to stop meanwhile.
    pub fn sleep(&self, time: Duration) -> bool {
        let signal = self.next(Some(time));
        !signal.is_some_and(|signal| matches!(signal.si_signo, SIGHUP | SIGINT | SIGTERM))
    }

    fn next(&self, timeout: Option<Duration>) -> Option<libc::siginfo_t> {
        let timeout = timeout.map(|time| libc::timespec {
            tv_sec: time.as_secs() as _,
            tv_nsec: time.subsec_nanos() as _,
        });
        let timeout = timeout.as_ref().map_or(std::ptr::null(), std::ptr::from_ref);
        // SAFETY: `siginfo_t` is plain data; the pointers are live, and Linux allows a null timeout.
        unsafe {
            let mut signal = std::mem::zeroed();
            (libc::sigtimedwait(&self.held, &mut signal, timeout) > 0).then_some(signal)
        }
    }
}

impl Drop for Signals {
    fn drop(&mut self) {
        // What is still queued was meant for the command, and must not cost the user the report.
        while self.next(Some(Duration::ZERO)).is_some() {}
        set_mask(&self.before);
    }
}

fn set_mask(mask: &libc::sigset_t) {
    // SAFETY: the set is live, and the old mask is not asked for.
    unsafe { libc::pthread_sigmask(libc::SIG_SETMASK, mask, std::ptr::null_mut()) };
}
