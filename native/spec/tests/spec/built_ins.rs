use std::fs;

use heddle_spec::{BUILT_INS, Folder};

use crate::support::parse;

#[test]
fn every_file_of_properties_is_embedded() {
    for (folder, kind) in
        [("default", Folder::Default), ("checks", Folder::Checks), ("contracts", Folder::Contracts)]
    {
        let entries = fs::read_dir(format!("../../properties/{folder}")).unwrap();
        let mut files: Vec<_> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        files.sort();
        let embedded = BUILT_INS.iter().filter(|it| it.folder == kind);
        assert_eq!(embedded.map(|it| format!("{}.toml", it.name)).collect::<Vec<_>>(), files);
    }
}

#[test]
fn every_built_in_loads_without_a_note() {
    for built_in in BUILT_INS {
        let spec = built_in.load().unwrap_or_else(|error| panic!("{error}"));
        assert!(spec.notes.is_empty() && !spec.description.is_empty(), "{:?}", spec.notes);
        assert_eq!(
            spec.property.dfa.is_some(),
            built_in.folder == Folder::Contracts,
            "{}",
            built_in.name
        );
    }
}

#[test]
fn the_starters_five_forms_say_the_same() {
    let starter = include_str!("../../../../properties/starter.toml");
    let without_pattern = starter.replace("\npattern =", "\n# pattern =");
    for keys in [&["forbid"][..], &["allow"], &["ltl"], &["[automaton]", "start", "bad", "states"]]
    {
        let uncomment =
            |text: String, key: &&str| text.replace(&format!("\n# {key}"), &format!("\n{key}"));
        let text = keys.iter().fold(without_pattern.clone(), uncomment);
        assert_eq!(parse(&text).property.dfa, parse(starter).property.dfa, "{keys:?}");
    }
}

#[test]
fn every_whole_spec_in_the_manual_loads() {
    let manual = fs::read_to_string("../../docs/specs.md").unwrap();
    let blocks = manual.split("```toml\n").skip(1).map(|rest| rest.split("```").next().unwrap());
    let specs: Vec<_> = blocks
        .filter(|block| block.contains("[events.") || block.contains("[[sync]]"))
        .map(parse)
        .collect();
    assert!(specs.len() >= 3);
    assert!(BUILT_INS.iter().all(|built_in| manual.contains(&format!("`{}`", built_in.name))));
}
