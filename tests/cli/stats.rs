use serde_json::{Value, json};

use crate::traces::{recorded, sandbox};

#[test]
fn the_printed_options_pass_the_check() {
    let sandbox = sandbox();
    let methods = "shop.Cart.lambda$leave$0+shop.Cart.sell";
    let output = sandbox.heddle(&["stats", "run.trace"]).exits(0).prints("saved (50.0%)");
    let output =
        output.prints("sync=monitors,sync-sites=shop.Cart.lambda%24leave%240+shop.Cart.sell\n");
    output.prints(&format!("--sync monitors --sync-sites '{methods}'\n"));
    sandbox.heddle(&["check", "run.trace", "--sync", "monitors", "--sync-sites", methods]).exits(0);
}

#[test]
fn json_has_the_measures() {
    let args =
        ["stats", "racy.std", "--spec", "race.toml", "--json", "--sync", "none", "--no-minimize"];
    let stats: Value = sandbox().heddle(&args).exits(0).stdout.parse().unwrap();
    assert_eq!(
        stats,
        json!({
            "format": 1, "complete": true, "threads": 2, "events": 3, "sync_actions": 2,
            "sync_by_kind": {"threads": 2}, "ordered_pairs": 2, "unordered_pairs": 1, "faulty_pairs": 1,
            "properties": [
                {"name": "race", "events": 3, "slices": 1, "t_mon": false, "unordered_events": 1, "faulty_pairs": 1},
            ],
            "chosen": {
                "options": "sync=none", "sync": "none", "sync_sites": [], "sync_actions": 0,
                "saved_actions": 2, "faithfulness": 0.5, "unordered_events": 2,
            },
            "minimal_kinds": null, "minimal_sites": null,
        })
    );
}

#[test]
fn a_cut_trace_is_measured_and_fails() {
    let (sandbox, whole) = (sandbox(), recorded());
    sandbox.write("cut.trace", &whole[..whole.len() - 1]);
    sandbox.heddle(&["stats", "cut.trace"]).exits(2).prints("incomplete").says("byte offset");
}
