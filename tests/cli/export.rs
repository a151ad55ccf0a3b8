use std::process::Command;

use serde_json::{Value, json};

use crate::support::Output;
use crate::traces::{self, HOSTILE, recorded, sandbox};

#[test]
fn json_lines_go_to_standard_output() {
    let output = sandbox().heddle(&["export", "run.trace"]).exits(0);
    let lines: Vec<Value> = output.stdout.lines().map(|line| line.parse().unwrap()).collect();
    assert_eq!((lines.len(), &lines[0]["thread"]), (2, &json!(HOSTILE)));
    assert_eq!(
        lines[1],
        json!({
            "format": 1, "index": 1, "property": "closing", "event": "close", "thread": "main", "thread_id": 2,
            "class": "shop.Cart", "method": "lambda$leave$0", "file": "Cart.java", "line": 11,
            "operands": {"log": "shop.Log#7"}, "epoch": 0, "slot": 1, "clock": {"0": 1, "1": 1},
        })
    );
}

#[test]
fn std_checks_to_the_same_result() {
    let sandbox = sandbox();
    sandbox.heddle(&["export", "run.trace", "-o", "run.std"]).exits(0);
    assert!(sandbox.read("run.std").ends_with("|shop.Cart.lambda$leave$0(Cart.java:11)\n"));
    let check = ["check", "run.std", "--spec", "closing.toml"];
    sandbox.heddle(&check).exits(0);
    sandbox.heddle(&["export", "run.trace", "--sync", "none", "-o", "run.std"]).exits(0);
    sandbox.heddle(&check).exits(66).says("Cart.java:11");
}

#[test]
fn graphviz_draws_hostile_names_as_text() {
    let sandbox = sandbox();
    sandbox.heddle(&["export", "run.trace", "-o", "run.dot"]).exits(0);
    let Some(dot) = crate::tools::find(&["dot"]) else { return };
    let drawn = Output::of(Command::new(dot).arg("-Tsvg").arg(sandbox.path("run.dot"))).exits(0);
    assert_eq!(drawn.stderr, "");
    let svg = drawn.stdout.replace("&#45;", "-").replace("&#160;", " ");
    let shown = r"&quot;]; e0 -&gt; e0 \N &lt;b&gt;&amp;lt;|(\u{1b}[2J\n";
    assert_eq!(svg.matches(shown).count(), 2, "{svg}");
    let count = |class: &str| svg.matches(&format!("class=\"{class}\"")).count();
    assert_eq!((count("cluster"), count("node"), count("edge")), (2, 2, 1));
}

#[test]
fn a_cut_trace_gives_a_well_formed_export_and_fails() {
    let (sandbox, whole) = (sandbox(), recorded());
    sandbox.write("cut.trace", &whole[..whole.len() - 1]);
    sandbox.heddle(&["export", "cut.trace", "-o", "cut.json"]).exits(2).says("byte offset");
    let timeline = traces::json(&sandbox, "cut.json");
    assert_eq!(timeline["otherData"]["complete"], false);
    assert_eq!(timeline["traceEvents"][1]["args"]["name"], HOSTILE);
}

#[test]
fn a_bad_destination_is_named_and_the_trace_is_safe() {
    let sandbox = sandbox();
    let export = |flags: &[&str]| sandbox.heddle(&[&["export", "run.trace"], flags].concat());
    export(&["-o", "run.png"]).exits(2).says("give --format");
    export(&["-o", "absent/run.dot"]).exits(2).says("cannot write absent/run.dot");
    export(&["-o", "./run.trace", "-f", "std"]).exits(2).says("is the trace itself");
    assert_eq!(std::fs::read(sandbox.path("run.trace")).unwrap(), recorded());
}

#[test]
fn a_reader_that_leaves_is_no_error() {
    let sandbox = sandbox();
    let (_, writer) = std::io::pipe().unwrap();
    let output = Output::of(sandbox.command(&["export", "run.trace"]).stdout(writer)).exits(0);
    assert_eq!(output.stderr, "");
}
