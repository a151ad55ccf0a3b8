//! What a JVM's own log says about its heap and its collections.

use std::fs;
use std::path::Path;

/// Has the JVM keep the log in its current folder, in one file. The tags of the heap at exit
/// differ between JDKs.
pub const LOG_ARGUMENT: &str = "-Xlog:gc,gc+exit*:file=gc.log:none:filecount=0";

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Gc {
    /// The most that was in use, before a collection or at the end.
    pub heap_bytes: f64,
    /// Collections that an agent asked for through JVMTI.
    pub forced: usize,
    /// Collections that Java code asked for.
    pub requested: usize,
    /// Full collections that the JVM needed.
    pub needed: usize,
}

impl Gc {
    /// `None` if the JVM that ran in the folder kept no log.
    pub fn read(folder: &Path) -> Option<Gc> {
        Gc::parse(&fs::read_to_string(folder.join("gc.log")).ok()?)
    }

    fn parse(log: &str) -> Option<Gc> {
        log.lines().find(|line| line.starts_with("Using "))?;
        let (mut gc, mut at_exit) = (Gc::default(), 0.0);
        for line in log.lines() {
            // ZGC also logs the start of a collection, but only the end has sizes.
            if let Some((before, _)) = line.split_once("->").filter(|_| line.starts_with("GC(")) {
                gc.count(before);
            } else if line.starts_with("Trigger") {
                // Shenandoah gives the cause a line of its own.
                gc.count(line);
            } else if !line.contains("Metaspace") && !line.contains("class space") {
                // Some collectors give each generation a line.
                at_exit += line.split_once(" used ").and_then(|(_, it)| bytes(it)).unwrap_or(0.0);
            }
        }
        gc.heap_bytes = gc.heap_bytes.max(at_exit);
        Some(gc)
    }

    /// Takes a collection's line, up to the size before it.
    fn count(&mut self, line: &str) {
        let before = line.rsplit(' ').next().and_then(bytes);
        self.heap_bytes = self.heap_bytes.max(before.unwrap_or(0.0));
        if line.contains("(JvmtiEnv ForceGarbageCollection)") {
            self.forced += 1;
        } else if line.contains("(System.gc())") {
            self.requested += 1;
        } else if line.contains("Pause Full") {
            self.needed += 1;
        }
    }
}

/// Reads a size such as `12M` from the start of a text.
fn bytes(text: &str) -> Option<f64> {
    let (digits, unit) = text.split_at(text.find(|c: char| !c.is_ascii_digit())?);
    let power = ["B", "K", "M", "G"].iter().position(|it| unit.starts_with(it))?;
    Some(digits.parse::<f64>().ok()? * f64::from(1 << (10 * power)))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::figures::MIB;

    #[test]
    fn tells_collections_apart_by_their_cause() {
        let log = "Using G1\n\
            GC(0) Pause Young (Normal) (G1 Evacuation Pause) 223M->4M(372M) 2.1ms\n\
            GC(1) Pause Full (System.gc()) 30M->3M(20M) 5.0ms\n\
            GC(2) Pause Full (JvmtiEnv ForceGarbageCollection) 9M->3M(20M) 5.0ms\n\
            GC(3) Pause Full (G1 Compaction Pause) 19M->3M(20M) 5.0ms\n\
            GC(4) Pause Full (G1 Compaction Pause) 19M->3M(20M) 5.0ms\n\
            Heap\n garbage-first heap   total 20480K, used 4096K [0x01, 0x02)\n";
        let expected = Gc { heap_bytes: 223.0 * MIB, forced: 1, requested: 1, needed: 2 };
        assert_eq!(Gc::parse(log), Some(expected));
    }

    #[test]
    fn counts_a_concurrent_collection_once() {
        let log = "Using The Z Garbage Collector\n\
            GC(0) Major Collection (System.gc())\n\
            GC(0) Major Collection (System.gc()) 612M(10%)->40M(1%) 0.010s\n";
        let expected = Gc { heap_bytes: 612.0 * MIB, requested: 1, ..Gc::default() };
        assert_eq!(Gc::parse(log), Some(expected));
        let log = "Using Shenandoah\n\
            Trigger: GC request (System.gc())\n\
            GC(0) Concurrent cleanup 612M->40M(700M) 0.1ms\n";
        assert_eq!(Gc::parse(log), Some(expected));
    }

    #[test]
    fn adds_up_the_generations_of_a_heap_that_was_never_collected() {
        let log = "Using Serial\nHeap\n\
            \x20def new generation   total 114240K, used 2048K [0x01, 0x02, 0x03)\n\
            \x20 eden space 101568K,   2% used [0x01, 0x02, 0x03)\n\
            \x20tenured generation   total 253952K, used 1024K [0x04, 0x05, 0x06)\n\
            \x20Metaspace       used 9000K, committed 9216K, reserved 1114112K\n\
            \x20 class space    used 900K, committed 1024K, reserved 1048576K\n";
        assert_eq!(Gc::parse(log).unwrap().heap_bytes, 3.0 * MIB);
    }

    #[test]
    fn an_empty_log_is_not_a_run_without_collections() {
        assert_eq!(Gc::parse(""), None);
    }
}
