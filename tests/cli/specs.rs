//! `explain`, `list`, `new` and `patterns`.

use std::process::Command;

use serde_json::{Value, json};

use crate::support::{Output, Sandbox};

const P1: &str = "pattern = 's responds to p between q and r'
events = { p = {}, q = {}, r = {}, s = {} }";

fn sandbox_with(spec: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("my spec.toml", spec);
    sandbox
}

fn explain_json(spec: &str) -> Value {
    let output = sandbox_with(spec).heddle(&["explain", "my spec.toml", "--json"]).exits(0);
    serde_json::from_str(&output.stdout).unwrap()
}

#[test]
fn explain_lists_each_pair_once() {
    let explained = explain_json(P1);
    assert_eq!((&explained["states"], &explained["mon"]), (&json!(4), &json!(true)));
    assert_eq!(explained["independent"], json!([["q", "s"]]));
    assert_eq!(
        explained["dependent"],
        json!([["p", "q"], ["p", "r"], ["p", "s"], ["q", "r"], ["r", "s"]])
    );

    let explained =
        explain_json("dependent = [['w', 'r'], ['w', 'w']]\nevents = { r = {}, w = {} }");
    assert_eq!((&explained["states"], &explained["mon"]), (&Value::Null, &json!(true)));
    assert_eq!(explained["dependent"], json!([["r", "w"], ["w", "w"]]));
    assert_eq!(explained["independent"], json!([]));
}

#[test]
fn explain_names_the_state_that_tells_a_pair_apart() {
    Sandbox::new()
        .heddle(&["explain", "has-next"])
        .exits(0)
        .prints("has_next, next: from unchecked, `has_next next` leads to unchecked but `next has_next` leads to violated");
}

#[test]
fn explain_lists_the_pairs_that_a_slice_s_start_makes_matter() {
    let spec = "automaton = { start = 'ok', bad = 'bad', states = { ok = { fail = 'bad' } } }
        events = { open = { creates = true }, fail = {} }";
    sandbox_with(spec)
        .heddle(&["explain", "my spec.toml"])
        .exits(0)
        .prints("open, fail: `fail` counts only if it follows `open`");
    assert_eq!(explain_json(spec)["dependent"], json!([]));
}

#[test]
fn explain_calls_out_a_property_without_a_verdict() {
    sandbox_with("ltl = 'G(a -> F b)'\nevents = { a = {}, b = {} }")
        .heddle(&["explain", "my spec.toml"])
        .exits(0)
        .says("my spec: the property is not monitorable");
}

#[test]
fn explain_points_into_a_bad_spec() {
    sandbox_with("forbid = 'open clsoe'\nevents = { open = {}, close = {} }")
        .heddle(&["explain", "my spec.toml"])
        .exits(2)
        .says("my spec.toml:1:16: unknown event `clsoe`")
        .says("did you mean `close`?");
}

#[test]
fn graphviz_renders_automata_and_relations() {
    let odd_names = r#"automaton = { start = 'a"\', bad = 'b', states = { 'a"\' = { '<e>&' = 'b' } } }
        events = { '<e>&' = {} }"#;
    let sandbox = sandbox_with(odd_names);
    let dot = sandbox.heddle(&["explain", "--dot", "my spec.toml", "shared-map"]).exits(0).stdout;
    sandbox.write("spec.dot", dot);
    let Some(dot) = crate::tools::find(&["dot"]) else { return };
    Output::of(Command::new(dot).arg("-Tsvg").arg(sandbox.path("spec.dot")))
        .exits(0)
        .prints(r">a&quot;\</text>")
        .prints(">&lt;e&gt;&amp;</text>")
        .prints(">change</text>");
}

#[test]
fn list_shows_defaults_before_contracts() {
    let listed = Sandbox::new().heddle(&["list"]).exits(0).stdout;
    let (defaults, contracts) = listed.split_once("API contracts").unwrap();
    assert!(defaults.contains("shared-map") && contracts.contains("safe-map-iterator"), "{listed}");
}

#[test]
fn new_writes_a_valid_spec_and_overwrites_nothing() {
    let sandbox = Sandbox::new();
    sandbox.heddle(&["new", "cart"]).exits(0).says("cart.toml");
    sandbox.heddle(&["explain", "cart.toml"]).exits(0).prints("add, checkout: from");
    sandbox
        .heddle(&["new", "cart.toml", "--from", "has-next"])
        .exits(2)
        .says("cannot create cart.toml");
    assert_eq!(sandbox.read("cart.toml"), sandbox.heddle(&["new"]).exits(0).stdout);

    sandbox.heddle(&["new", "mine.toml", "--from", "has-next"]).exits(0);
    sandbox.heddle(&["explain", "mine.toml"]).exits(0).prints("has_next, next: from");
}

#[test]
fn patterns_studies_all_55() {
    let sandbox = Sandbox::new();
    sandbox.heddle(&["patterns"]).exits(0).prints("Of the 55 specifications, 51 have two events");
    let study: Value =
        serde_json::from_str(&sandbox.heddle(&["patterns", "--json"]).exits(0).stdout).unwrap();
    let independent = |text: &str| {
        let patterns = study["patterns"].as_array().unwrap();
        &patterns.iter().find(|pattern| pattern["text"] == text).unwrap()["independent"]
    };
    assert_eq!(independent("s precedes p globally"), &json!([]));
    assert_eq!(independent("s precedes p before r"), &json!([["r", "s"]]));
    assert_eq!(independent("s responds to p between q and r"), &json!([["q", "s"]]));
}
