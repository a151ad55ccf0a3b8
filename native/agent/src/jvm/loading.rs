//! Classes on their way into the JVM.

use std::sync::atomic::{AtomicBool, Ordering};

use heddle_plan::classfile::{ClassFile, Member};
use heddle_plan::{Class, ClassSource, LoaderId, Loss};
use jvmti_bindings::sys::jvmti;
use rustc_hash::FxHashSet;

use super::class_paths::{self, Loader};
use super::java::{Java, Ref};
use super::{AGENT, Agent, Entrance, fields, last_word, rewriting};
use crate::console;

const LAMBDAS: &str = "java/lang/invoke/LambdaMetafactory";

/// Whether classes get probes yet.
static BEGUN: AtomicBool = AtomicBool::new(false);

/// What the class file load hook is shown.
pub struct Arrival<'a> {
    /// `None` if the class is being defined without one.
    pub name: Option<&'a str>,
    pub bytes: &'a [u8],
    pub loader: Ref,
    pub domain: Ref,
    pub redefined: Ref,
}

impl Arrival<'_> {
    /// The loaded class of which this is a new version.
    pub fn replaces(&self, java: &Java) -> Option<Ref> {
        // Some JVMs also name it to a class that loads in the meantime.
        let is_same = |&loaded: &Ref| self.name.is_none_or(|name| name == java.class_name(loaded));
        self.redefined.non_null().filter(is_same)
    }
}

/// Starts rewriting, with the classes that were loaded before the agent could run.
pub fn begin(agent: &Agent, java: &Java) -> Result<(), String> {
    let refused = |error| format!("this JVM refuses to have its classes rewritten: {error:?}");
    prepare_loaders(agent, java);
    BEGUN.store(true, Ordering::Release);
    java.jvmti.enable_events_global(&[jvmti::JVMTI_EVENT_CLASS_FILE_LOAD_HOOK]).map_err(refused)?;
    let retransform = |wanted: &dyn Fn(Ref, &str) -> bool| {
        rewriting::postponing(|| {
            java.scoped(1 << 14, || {
                let mut classes = java.jvmti.get_loaded_classes().map_err(refused)?;
                // The same order at each start gives the same numbers.
                classes.sort_by_cached_key(|&class| java.class_name(Ref(class)));
                classes.retain(|&class| wanted(Ref(class), &java.class_name(Ref(class))));
                // SAFETY: the references are valid until the scope ends.
                last_word::once_for(|| unsafe { java.jvmti.retransform_classes(&classes) })
                    .map_err(refused)
            })
        })
    };
    let mut postponed = retransform(&|class, name| {
        if agent.entrance.fields == fields::Since::Init {
            agent.planner.note_missed(name);
        }
        agent.planner.note_loaded(name);
        needs_probes(agent, java, class, name)
    })?;
    while !postponed.is_empty() {
        postponed = retransform(&|_, name| postponed.iter().any(|each| each == name))?;
    }
    Ok(())
}

/// Lists the JDK's classes that have gone without their rows. Some JVMs show agents no class that
/// loads while a virtual thread is being scheduled.
pub fn look_for_unseen(agent: &Agent, java: &Java) {
    let planner = &agent.planner;
    if !planner.has_planned("java/lang/VirtualThread") || agent.analyst.capture.is_closed() {
        return;
    }
    java.scoped(1 << 14, || {
        for class in java.jvmti.get_loaded_classes().unwrap_or_default().into_iter().map(Ref) {
            let name = java.class_name(class);
            let is_unseen =
                planner.is_jdk(&name) && planner.has_rows(&name) && !planner.has_planned(&name);
            if is_unseen && needs_probes(agent, java, class, &name) {
                planner.skip(&name, "the JVM did not show it to agents", Loss::Actions);
            }
        }
    });
}

/// The class with its probes and its fields. `None` leaves it as it is.
pub fn transform(entrance: &Entrance, java: &Java, class: &Arrival) -> Option<Vec<u8>> {
    let agent = AGENT.get().filter(|_| BEGUN.load(Ordering::Acquire));
    // Some builds of JDK 17 count a retransformation's references against the hook's frame under
    // -Xcheck:jni, and warn on standard output. They count afresh after a request past the default.
    let has_jni = agent.is_some() || class.redefined.non_null().is_some();
    if has_jni && java.jni.ensure_local_capacity(64).is_err() {
        java.jni.exception_clear();
    }
    let (loader, library) = contained(|| Some(locate(entrance, java, class)))?;
    let probed = agent.and_then(|it| contained(|| with_probes(it, java, class, &loader, library)));
    contained(|| fields::add(entrance, java, class, probed.as_deref(), (&loader, library)))
        .or(probed)
}

/// A new version of a loaded class as the other agents have left it, with its fields.
pub fn finish(entrance: &Entrance, java: &Java, class: &Arrival) -> Option<Vec<u8>> {
    contained(|| fields::restore(entrance, java, class.replaces(java)?, class.bytes))
}

/// The hidden class of a lambda or method reference, which the current thread is linking.
pub fn transform_lambda(agent: &Agent, java: &Java, bytes: &[u8]) -> Option<Vec<u8>> {
    let (caller, location) = agent.frames.linking_caller(java)?;
    let name = location.class.replace('.', "/");
    agent.planner.may_rewrite(&name).then_some(())?;
    let Loader { id, path } = Loader::of(agent.entrance, java, java.loader_of(caller));
    let library = location.library;
    let class = Class { bytes, loader: id, source: &*path, library, written_at: Some(location) };
    rewriting::rewrite(agent, java, &format!("a method reference in {name}"), &class)
}

/// A loaded class has shown one of its supertypes, which may belong to another loader.
pub fn introduce(agent: &Agent, java: &Java, owner: Ref, supertype: Ref) {
    let [to, from] =
        [owner, supertype].map(|it| agent.entrance.loaders.id(java, java.loader_of(it)));
    agent.planner.introduce(&java.class_name(supertype), from, to);
}

/// Whether a member of a class that is loaded by now is the join point that it might have been.
pub fn answer(
    agent: &Agent,
    java: &Java,
    owner: Ref,
    name: &str,
    descriptor: &str,
    question: i32,
) -> bool {
    let Loader { id, path } = Loader::of(agent.entrance, java, java.loader_of(owner));
    let member = Member { owner: &java.class_name(owner), name, descriptor };
    agent.planner.answer(question, member, id, &*path)
}

/// The class path's loader, and those of the agents that started first, which have classes already.
fn prepare_loaders(agent: &Agent, java: &Java) {
    let mut seen = FxHashSet::from_iter([LoaderId::BOOT]);
    let mut prepare = |loader| {
        if seen.insert(agent.entrance.loaders.id(java, loader)) {
            agent.runtime.show_probes_to(java, loader);
        }
    };
    java.scoped(1 << 14, || {
        prepare(agent.runtime.application_loader(java).unwrap_or(Ref::NULL));
        for class in java.jvmti.get_loaded_classes().unwrap_or_default() {
            java.scoped(4, || prepare(java.loader_of(Ref(class))));
        }
    });
}

/// The class's loader, and whether it is a library's.
fn locate(entrance: &Entrance, java: &Java, class: &Arrival) -> (Loader, bool) {
    // The tables grow only as classes load, so this is soon enough.
    while let Some(freed) = entrance.loaders.next_freed() {
        entrance.planner.forget(freed);
        entrance.sources.forget(freed);
    }
    let loader = Loader::of(entrance, java, class.loader);
    let location = class_paths::location(java, class.domain);
    location.iter().for_each(|url| loader.add(entrance, url, class.name.unwrap_or_default()));
    let name = class.name.unwrap_or_default();
    let is_foreign = location.is_some_and(|url| !entrance.own_code.has(&url, name));
    (loader, is_foreign || class.domain.non_null().is_none())
}

fn with_probes(
    agent: &Agent,
    java: &Java,
    class: &Arrival,
    loader: &Loader,
    library: bool,
) -> Option<Vec<u8>> {
    let Arrival { name, bytes, .. } = *class;
    let own_name = || Some(ClassFile::parse(bytes).ok()?.name().to_owned());
    let name = name.map(String::from).or_else(own_name)?;
    agent.planner.note_loaded(&name);
    if !agent.planner.may_change(&name, bytes) || agent.analyst.capture.is_closed() {
        return None;
    }
    let library = library || agent.planner.is_jdk(&name);
    if !library {
        agent.frames.note_own(&name);
    }
    let class =
        Class { bytes, loader: loader.id, source: &*loader.path, library, written_at: None };
    rewriting::rewrite(agent, java, &name, &class)
}

fn contained<T>(work: impl FnOnce() -> Option<T>) -> Option<T> {
    let report = |fault: String| match AGENT.get() {
        Some(agent) => agent.analyst.impair(&fault),
        None => console::say(fault),
    };
    console::contain(work).map_err(report).ok()?
}

/// Retransforming costs far more than reading the class file first.
fn needs_probes(agent: &Agent, java: &Java, class: Ref, name: &str) -> bool {
    // SAFETY: `class` is valid.
    let modifiable = || unsafe { java.jvmti.is_modifiable_class(class.0) }.unwrap_or(false);
    if !agent.planner.may_touch(name) || !modifiable() {
        return false;
    }
    let Loader { id, path } =
        java.scoped(4, || Loader::of(agent.entrance, java, java.loader_of(class)));
    let Some(bytes) = &path.class_file(name) else {
        return agent.planner.may_rewrite(name);
    };
    let class = Class { bytes, loader: id, source: &*path, library: true, written_at: None };
    // An AOT cache may have linked its lambdas already. A new version links them again.
    let has_lambdas =
        || ClassFile::parse(bytes).is_ok_and(|it| it.pool.classes().any(|it| it == LAMBDAS));
    !agent.planner.is_jdk(name) && has_lambdas()
        || agent.planner.may_change(name, bytes)
            && !matches!(rewriting::plan(agent, &class), Ok(None))
}
