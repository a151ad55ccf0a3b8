//! The current thread's call stack, in the program's own terms.

use std::sync::Arc;

use dashmap::{DashMap, DashSet};
use heddle_core::names::Location;
use heddle_plan::{Meter, Share};
use jvmti_bindings::sys::jvmti::jvmtiFrameInfo;
use rustc_hash::FxBuildHasher;

use super::java::{Java, Ref};

const MAX_FRAMES: usize = 24;

/// Frames of the probes, or of linking, that may lie above those that matter.
const MAX_OVERHEAD: usize = 16;

/// The bound on both tables, which would otherwise grow with every class that was ever loaded.
const MAX_CACHED: usize = 1 << 14;

pub struct Frames {
    /// By `jmethodID`, which the JVM never uses twice.
    methods: DashMap<usize, Arc<Method>, FxBuildHasher>,
    /// The packages with classes that came from a folder, not from a jar.
    own_packages: DashSet<String, FxBuildHasher>,
    packages_share: Share,
    meter: Meter,
}

struct Method {
    location: Location,
    /// Offsets at which lines start.
    lines: Vec<(i64, i32)>,
    _share: Share,
}

impl Frames {
    pub fn new(meter: &Meter) -> Frames {
        Frames {
            methods: DashMap::default(),
            own_packages: DashSet::default(),
            packages_share: meter.share(0),
            meter: meter.clone(),
        }
    }

    pub fn note_own(&self, class: &str) {
        if !self.own_packages.contains(package(class)) && self.own_packages.len() < MAX_CACHED {
            self.own_packages.insert(package(class).to_owned());
            self.packages_share.add(package(class).len());
        }
    }

    /// Innermost first, without Heddle's frames and hidden ones.
    pub fn sample(&self, java: &Java, depth: usize) -> Vec<Location> {
        let frames = trace(java, depth.min(MAX_FRAMES) + MAX_OVERHEAD / 2);
        let locations = frames.iter().filter_map(|frame| self.locate(java, frame));
        // Only a hidden class has a name with a slash in it.
        let shown = |at: &Location| !is_heddle(at) && !at.class.contains('/');
        locations.filter(shown).take(depth.min(MAX_FRAMES)).collect()
    }

    /// The class and the line whose `invokedynamic` the current thread is linking.
    pub fn linking_caller(&self, java: &Java) -> Option<(Ref, Location)> {
        trace(java, MAX_OVERHEAD * 2).iter().find_map(|frame| {
            let location = self.locate(java, frame)?;
            let links = is_heddle(&location) || location.class.starts_with("java.lang.invoke.");
            (!links).then(|| Some((declarer(java, frame)?, location)))?
        })
    }

    fn locate(&self, java: &Java, frame: &jvmtiFrameInfo) -> Option<Location> {
        let known = self.methods.get(&frame.method.addr()).map(|method| method.clone());
        let method = known.or_else(|| {
            let method = Arc::new(java.scoped(4, || self.describe(java, frame))?);
            if self.methods.len() >= MAX_CACHED {
                self.methods.clear();
            }
            self.methods.insert(frame.method.addr(), method.clone());
            Some(method)
        })?;
        let line = method.lines.iter().filter(|(start, _)| *start <= frame.location).max();
        Some(Location { line: line.map(|&(_, line)| line as u32), ..method.location.clone() })
    }

    fn describe(&self, java: &Java, frame: &jvmtiFrameInfo) -> Option<Method> {
        let class = declarer(java, frame)?;
        let name = java.class_name(class);
        // SAFETY: the method is on this thread's stack, so its class is loaded.
        let (method, file, lines) = unsafe {
            (
                java.jvmti.get_method_name(frame.method).ok()?.0,
                java.jvmti.get_source_file_name(class.0).ok(),
                java.jvmti.get_line_number_table(frame.method).unwrap_or_default(),
            )
        };
        let library = !self.own_packages.contains(package(&name));
        let bytes = size_of::<Method>() + 2 * name.len() + method.len() + size_of_val(&*lines);
        Some(Method {
            _share: self.meter.share(bytes),
            location: Location { class: binary_name(&name), method, file, line: None, library },
            lines: lines.iter().map(|entry| (entry.start_location, entry.line_number)).collect(),
        })
    }
}

/// As `Class.getName` has it: a hidden class has a dot in its internal name, and a slash in this one.
pub fn binary_name(internal: &str) -> String {
    let swap = |c| match c {
        '/' => '.',
        '.' => '/',
        other => other,
    };
    internal.chars().map(swap).collect()
}

/// Whether a method of the class is on the current thread's stack.
pub fn runs_under(java: &Java, class: &str) -> bool {
    let is_its = |frame| declarer(java, frame).is_some_and(|it| java.class_name(it) == class);
    trace(java, 1 << 10).iter().any(|frame| java.scoped(4, || is_its(frame)))
}

fn trace(java: &Java, depth: usize) -> Vec<jvmtiFrameInfo> {
    // SAFETY: a null thread is the current one.
    unsafe { java.jvmti.get_stack_trace(Ref::NULL.0, 0, depth as i32) }.unwrap_or_default()
}

fn declarer(java: &Java, frame: &jvmtiFrameInfo) -> Option<Ref> {
    // SAFETY: the method is on this thread's stack, so its class is loaded.
    unsafe { java.jvmti.get_method_declaring_class(frame.method) }.ok().map(Ref)
}

fn is_heddle(location: &Location) -> bool {
    ["java.lang.Heddle", "jdk.internal.misc.Heddle"].iter().any(|it| location.class.starts_with(it))
}

fn package(class: &str) -> &str {
    class.rsplit_once('/').map_or("", |(package, _)| package)
}
