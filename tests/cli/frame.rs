//! What all subcommands share: help, errors, colour and pipes.

use crate::support::{Output, Sandbox};

#[test]
fn every_subcommand_has_help_with_an_example() {
    let sandbox = Sandbox::new();
    let help = sandbox.heddle(&["--help"]).exits(0).prints("Examples:").stdout;
    let listed = help.lines().skip_while(|line| *line != "Commands:").skip(1);
    let names: Vec<_> = listed.map_while(|line| line.split_whitespace().next()).collect();
    assert!(names.contains(&"completions"), "{names:?}");
    for name in names.into_iter().filter(|&name| name != "help") {
        sandbox.heddle(&[name, "--help"]).exits(0).prints("Example");
    }
}

#[test]
fn a_near_miss_is_a_bad_call_with_a_suggestion() {
    Sandbox::new().heddle(&["agentpath"]).exits(2).says("agent-path");
}

#[test]
fn bash_accepts_its_completions() {
    let sandbox = Sandbox::new();
    sandbox.write("script", sandbox.heddle(&["completions", "bash"]).exits(0).stdout);
    let Some(bash) = crate::tools::find(&["bash"]) else { return };
    let mut bash = std::process::Command::new(bash);
    bash.args(["-c", r#"source "$0" && complete -p heddle"#]).arg(sandbox.path("script"));
    Output::of(&mut bash).exits(0).prints("heddle");
    assert!(sandbox.read("script").contains("agent-path"));
}

#[test]
fn a_closed_pipe_ends_a_command_quietly() {
    for args in [&["completions", "zsh"][..], &["--help"]] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        assert_eq!(Output::of(Sandbox::new().command(args).stdout(writer)).exits(0).stderr, "");
    }
}

#[test]
fn no_color_turns_colour_off() {
    let sandbox = Sandbox::new();
    let mut help = sandbox.command(&["--help"]);
    Output::of(help.env("CLICOLOR_FORCE", "1")).prints("\x1b[");
    assert!(!Output::of(help.env("NO_COLOR", "1")).stdout.contains('\x1b'));
}
