//! A program that generates and unloads classes without end.

use serde_json::Value;

use crate::support::{Mode, Program, jdks};

#[test]
fn the_names_of_unloaded_classes_go_unless_a_finding_has_them() {
    for jdk in jdks() {
        let java = Program::folder("unloading").java(jdk, "Generator").arg("1200");
        let run = java.mode(Mode::Sync).env("HEDDLE_CACHE", "off").run();
        let classes =
            |warning: &Value| ["first", "second"].map(|side| warning[side]["class"].clone());
        let mut found: Vec<_> =
            run.succeeded().warnings("shared-collection").iter().map(classes).collect();
        found.sort_by_key(|[first, _]| first.to_string());
        assert_eq!(
            found,
            [["(unloaded class)", "Generator"], ["Made000001", "Generator"]],
            "{run}"
        );
        assert_eq!(run.report()["complete"], true, "{run}");
    }
}
