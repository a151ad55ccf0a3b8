//! A JVM that Heddle cannot watch. It runs on, and its report says that nothing was seen.

use heddle_options::collect::{self, Member, Reach};
use heddle_options::{FailOn, Options, literal_template};
use heddle_report::{Report, Target};

use super::exit;
use crate::console;

/// Without the command's arguments, which may hold secrets.
pub fn reason(command: Option<&str>, cause: &str) -> String {
    let main = command.and_then(|it| it.split(' ').next()).unwrap_or("unknown main class");
    format!("JVM {} ({main}) was not watched: {cause}", std::process::id())
}

pub fn give_up(options: &Options, member: Option<&Member>, reason: &str) {
    console::say(reason);
    let mut report = Report::default();
    report.mark_incomplete(reason);
    let collected = member.map(|member| literal_template(&member.report()));
    // One message is enough, and a report that is missing passes no gate.
    for target in options.reports.iter().chain(&collected).flat_map(Target::new) {
        let _ = target.write(&report);
    }
    let _ = match (member, &options.collect) {
        (Some(member), _) => member.finish(&Reach::default()),
        (None, Some(folder)) => collect::excuse(folder, reason),
        (None, None) if report.fails(options.fail_on.unwrap_or(FailOn::Never)) => {
            return exit::fail_the_gate_at_exit();
        }
        (None, None) => return,
    };
}
