//! Which built-in checks are on.

use heddle_core::property::Method;
use heddle_options::Options;
use heddle_spec::Spec;

/// The atomics and the collections that `check-then-act` watches, with their subtypes.
pub const CONCURRENT: [&str; 20] = [
    "java/util/Collections$SynchronizedCollection",
    "java/util/Collections$SynchronizedMap",
    "java/util/Hashtable",
    "java/util/Vector",
    "java/util/concurrent/BlockingQueue",
    "java/util/concurrent/ConcurrentHashMap",
    "java/util/concurrent/ConcurrentHashMap$KeySetView",
    "java/util/concurrent/ConcurrentLinkedDeque",
    "java/util/concurrent/ConcurrentLinkedQueue",
    "java/util/concurrent/ConcurrentMap",
    "java/util/concurrent/ConcurrentSkipListSet",
    "java/util/concurrent/CopyOnWriteArrayList",
    "java/util/concurrent/CopyOnWriteArraySet",
    "java/util/concurrent/atomic/AtomicBoolean",
    "java/util/concurrent/atomic/AtomicInteger",
    "java/util/concurrent/atomic/AtomicIntegerArray",
    "java/util/concurrent/atomic/AtomicLong",
    "java/util/concurrent/atomic/AtomicLongArray",
    "java/util/concurrent/atomic/AtomicReference",
    "java/util/concurrent/atomic/AtomicReferenceArray",
];

#[derive(Clone, Copy, Debug, Default)]
pub struct Checks {
    pub relations: bool,
    pub data_race: bool,
    pub check_then_act: bool,
    pub deadlock: bool,
    pub predict: bool,
}

impl Checks {
    pub fn new(options: &Options, specs: &[Spec]) -> Checks {
        let has = |method| specs.iter().any(|spec| spec.property.method == method);
        Checks {
            relations: specs.iter().any(Spec::is_built_in_relation),
            data_race: has(Method::DataRace),
            check_then_act: has(Method::CheckThenAct),
            deadlock: has(Method::Deadlock),
            predict: options.predict(),
        }
    }

    /// By the name in a rules file.
    pub(crate) fn is_on(self, name: &str) -> Option<bool> {
        match name {
            "thread-safety" => Some(self.relations),
            "deadlock" => Some(self.deadlock),
            "predict" => Some(self.predict),
            _ => None,
        }
    }
}
