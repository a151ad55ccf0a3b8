//! Hand-offs through real libraries, each beside its unsynchronized twin.

use std::fs;

use serde_json::Value;

use crate::support::{Family, Program, configurations};

macro_rules! libraries {
    ($($package:ident),*) => {$(
        #[test]
        fn $package() {
            let program = Program::folder("libraries").with_libraries();
            let family = Family::new(program, stringify!($package));
            for (jdk, mode) in configurations() {
                family.run(jdk, |java| java.mode(mode)).assert_as_declared();
            }
        }
    )*};
}

libraries!(guava, caffeine, netty, jctools, disruptor, pool, coroutines, akka, pekko);

#[test]
fn fop_makes_the_same_pdf_and_every_iterator_call_is_seen() {
    let program = Program::folder("fop").with_libraries();
    for (jdk, mode) in configurations() {
        let plain = program.java(jdk, "fop.Render").without_agent().run();
        assert!(plain.succeeded().stdout.starts_with("%PDF-"), "{plain}");

        // The log goes to standard output, so equal output means that it is silent.
        let java = program.java(jdk, "fop.Counting").jvm_arg("-Xlog:monitormismatch=info");
        let run = java.spec(program.file("iterators.toml")).mode(mode).run();
        assert_eq!(run.succeeded().stdout, plain.stdout, "{run}");

        let counts = fs::read(run.folder().join("counts.json")).unwrap();
        let counts: Value = serde_json::from_slice(&counts).unwrap();
        assert!(counts["next"].as_u64() > Some(10_000), "{counts}");
        assert_eq!(run.property("iterators")["events"], counts, "{run}");
        assert_eq!(run.property("iterators")["t_mon"], true, "{run}");
    }
}
