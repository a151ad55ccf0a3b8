//! Every order that the platform guarantees, each beside a near miss.

use std::collections::BTreeSet;

use crate::support::{Family, Java, Mode, Program, all_paths, jdks, jdks_from};

macro_rules! families {
    ($($package:ident),*) => {$(
        #[test]
        fn $package() {
            for (jdk, mode) in all_paths() {
                let family = Family::litmus(stringify!($package));
                family.run(jdk, |java| java.mode(mode)).assert_as_declared();
            }
        }
    )*};
}

families!(
    threads,
    monitors,
    classinit,
    volatiles,
    handles,
    locks,
    queues,
    maps,
    tasks,
    platform,
    housekeeping,
    contention
);

#[test]
fn virtual_threads() {
    let shadows = jdks_from(21).last().map(|jdk| (jdk, Mode::Shadows));
    for (jdk, mode) in all_paths().chain(shadows).filter(|(jdk, _)| jdk.major >= 21) {
        // One carrier would order the near misses; several would split a thread.
        for carriers in [1, 4] {
            let flag = format!("-Djdk.virtualThreadScheduler.parallelism={carriers}");
            let family = Family::litmus("virtual");
            family.run(jdk, |java| java.mode(mode).jvm_arg(flag)).assert_as_declared();
        }
    }
}

#[test]
fn forced_atomicity_does_not_hold_up_the_only_carrier() {
    for jdk in jdks_from(21) {
        let results = Family::litmus("virtual").run(jdk, |java| {
            java.option("atomic-access=true").jvm_arg("-Djdk.virtualThreadScheduler.parallelism=1")
        });
        results.assert_as_declared();
    }
}

#[test]
fn internal_unsafe() {
    let export = "--add-exports=java.base/jdk.internal.misc=ALL-UNNAMED";
    let family = Family::new(Program::folder("internal").javac_arg(export), "unsafe");
    for (jdk, mode) in all_paths() {
        family.run(jdk, |java| java.mode(mode).jvm_arg(export)).assert_as_declared();
    }
}

#[test]
fn shutdown_hooks() {
    let program = Program::folder("hooks").including("kit");
    for (jdk, mode) in all_paths() {
        for (args, slices) in [(&["exit"][..], 4), (&[], 5)] {
            let java = program.java(jdk, "hooks.Hooks").args(args);
            let run = java.spec(program.file("hooks.toml")).mode(mode).run();
            let events = &run.succeeded().property("hooks")["events"];
            assert!(events["mark"] == slices && events["seen"] == slices, "{events}\n{run}");
            let sites = run.warnings("hooks").iter().flat_map(|w| [&w["first"], &w["second"]]);
            let marks = sites.filter(|site| site["event"] == "mark");
            let methods: BTreeSet<_> = marks.filter_map(|site| site["method"].as_str()).collect();
            assert_eq!(methods, BTreeSet::from(["liveDaemon", "oneHook"]), "{run}");
        }
    }
}

#[test]
fn a_read_inside_a_writes_window_follows_it() {
    for jdk in jdks() {
        let run = Program::folder("overlaps").java(jdk, "Overlaps").run();
        let checked = run.succeeded().property("shared-collection");
        assert!(checked["events"]["change"] == 40_000 && checked["t_mon"] == true, "{run}");
    }
}

#[test]
fn releases_that_overlap_lose_no_edge() {
    let shadows = |java: Java| java.without_fields();
    for (jdk, vary) in
        jdks().iter().cycle().zip([|java| java, shadows, |java: Java| java.option("record=t")])
    {
        let java = Program::folder("overlaps").java(jdk, "Crossings").mode(Mode::Stressed);
        let run = vary(java).run();
        assert!(run.succeeded().warnings("shared-collection").is_empty(), "{jdk}: {run}");
        assert_eq!(run.property("shared-collection")["t_mon"], true, "{run}");
    }
}

#[test]
fn the_classes_that_a_sleeping_virtual_thread_loads_get_their_probes() {
    for jdk in jdks_from(21) {
        let run = Program::folder("overlaps").java(jdk, "Sleeper21").run();
        assert_eq!(run.succeeded().property("shared-collection")["t_mon"], true, "{run}");
    }
}
