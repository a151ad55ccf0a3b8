//! Classes on their way into the JVM. This is the one place that has them rewritten, and it reports
//! the failures that the JVM would swallow.

use std::cell::{Cell, RefCell};
use std::sync::atomic::{AtomicBool, Ordering};

use heddle_core::names::Location;
use heddle_plan::classfile::{ClassFile, Member};
use heddle_plan::{Class, ClassSource, Loss, Plan};
use jvmti_bindings::sys::jvmti;

use super::java::{Java, Ref};
use super::runtime::Rewritten;
use super::{AGENT, Agent, Entrance, fields};
use crate::console;

/// Whether classes get probes yet.
static BEGUN: AtomicBool = AtomicBool::new(false);

thread_local! {
    /// Whether this thread is inside the rewriter, which must not be entered again by a class that
    /// it loads for itself.
    static REWRITING: Cell<bool> = const { Cell::new(false) };

    /// While the agent starts: the classes that the rewriter has loaded, which get their turn later.
    static POSTPONED: RefCell<Option<Vec<String>>> = const { RefCell::new(None) };
}

/// What the class file load hook is shown.
pub struct Arrival<'a> {
    /// `None` if the class is being defined without one.
    pub name: Option<&'a str>,
    pub bytes: &'a [u8],
    pub loader: Ref,
    pub domain: Ref,
    pub redefined: Ref,
}

struct Source<'a> {
    agent: &'a Agent,
    java: &'a Java,
    loader: Ref,
}

impl Arrival<'_> {
    /// The loaded class of which this is a new version.
    pub fn replaces(&self, java: &Java) -> Option<Ref> {
        // Some JVMs also name it to a class that loads in the meantime.
        let is_same = |&loaded: &Ref| self.name.is_none_or(|name| name == java.class_name(loaded));
        self.redefined.non_null().filter(is_same)
    }
}

impl ClassSource for Source<'_> {
    fn class_file(&self, name: &str) -> Option<Vec<u8>> {
        if self.agent.planner.is_jdk(name) {
            return self.agent.entrance.image.class_file(name);
        }
        self.agent.runtime.class_file(self.java, self.loader, name)
    }
}

impl Source<'_> {
    fn plan(
        &self,
        bytes: &[u8],
        library: bool,
        written_at: Option<Location>,
    ) -> Result<Option<Plan>, heddle_plan::Error> {
        let Agent { planner, entrance: Entrance { loaders, .. }, analyst, .. } = self.agent;
        while let Some(freed) = loaders.next_freed() {
            planner.forget(freed);
        }
        let loader = loaders.id(self.java, self.loader);
        let plan = planner.plan(&Class { bytes, loader, source: self, library, written_at });
        analyst.capture.samples.want_up_to(planner.sites.last());
        plan
    }

    /// `None` leaves the class as it is.
    fn rewrite(
        &self,
        name: &str,
        bytes: &[u8],
        library: bool,
        written_at: Option<Location>,
    ) -> Option<Vec<u8>> {
        let rewritten = match self.plan(bytes, library, written_at) {
            // The JVM is about to say so itself.
            Ok(None) | Err(heddle_plan::Error::Malformed) => return None,
            Ok(Some(_)) if REWRITING.get() => {
                let postpone = |names: &mut Vec<String>| names.push(name.to_owned());
                if POSTPONED.with_borrow_mut(|names| names.as_mut().map(postpone)).is_some() {
                    return None;
                }
                Err("the rewriter itself needed it".to_owned())
            }
            Ok(Some(plan)) => self.apply(bytes, plan),
            Err(error) => Err(error.to_string()),
        };
        rewritten.map_err(|cause| self.agent.planner.skip(name, &cause, Loss::Actions)).ok()
    }

    fn apply(&self, bytes: &[u8], mut plan: Plan) -> Result<Vec<u8>, String> {
        loop {
            let code = plan.encode();
            REWRITING.set(true);
            let rewritten = self.agent.runtime.rewrite(self.java, bytes, &code);
            REWRITING.set(false);
            match rewritten? {
                Rewritten::Class(bytes) => return Ok(bytes),
                Rewritten::TooLarge(method) => {
                    let loss =
                        plan.spare(&method).ok_or_else(|| format!("{method} is too large"))?;
                    let what =
                        format!("{}.{}", plan.class(), method.split('(').next().unwrap_or(""));
                    self.agent.planner.skip(&what, "its probes would take it past 64 KiB", loss);
                }
                Rewritten::PoolFull => {
                    return Err("its constant pool has no room for probes".into());
                }
            }
        }
    }
}

/// Starts rewriting, with the classes that were loaded before the agent could run.
pub fn begin(agent: &Agent, java: &Java) -> Result<(), String> {
    let refused = |error| format!("this JVM refuses to have its classes rewritten: {error:?}");
    // Reading a class file loads classes too. That must be over before the hook, which needs them.
    agent.runtime.class_file(java, Ref::NULL, "java/lang/Object");
    agent.planner.look_again();
    if agent.entrance.fields == fields::Since::Init {
        java.scoped(1 << 14, || {
            let classes = java.jvmti.get_loaded_classes().unwrap_or_default();
            classes.iter().for_each(|&it| agent.planner.note_missed(&java.class_name(Ref(it))));
        });
    }
    BEGUN.store(true, Ordering::Release);
    java.jvmti.enable_events_global(&[jvmti::JVMTI_EVENT_CLASS_FILE_LOAD_HOOK]).map_err(refused)?;
    let retransform = |wanted: &dyn Fn(Ref) -> bool| {
        java.scoped(1 << 14, || {
            let mut classes = java.jvmti.get_loaded_classes().map_err(refused)?;
            agent.runtime.muted(java, || classes.retain(|&class| wanted(Ref(class))));
            // SAFETY: the references are valid until the scope ends.
            unsafe { java.jvmti.retransform_classes(&classes) }.map_err(refused)
        })
    };
    POSTPONED.set(Some(Vec::new()));
    retransform(&|class| needs_probes(agent, java, class))?;
    while let Some(names) = POSTPONED.take().filter(|names| !names.is_empty()) {
        POSTPONED.set(Some(Vec::new()));
        retransform(&|class| names.contains(&java.class_name(class)))?;
    }
    Ok(())
}

/// The class with its probes and its fields. `None` leaves it as it is.
pub fn transform(entrance: &Entrance, java: &Java, class: &Arrival) -> Option<Vec<u8>> {
    let agent = AGENT.get().filter(|_| BEGUN.load(Ordering::Acquire));
    let with_fields = |rewritten: Option<&[u8]>, source: &dyn ClassSource| {
        contained(|| fields::add(entrance, java, class, rewritten, source))
    };
    let own_name = || Some(ClassFile::parse(class.bytes).ok()?.name().to_owned());
    let name = class.name.map(String::from).or_else(own_name)?;
    let is_wanted = |agent: &&Agent| {
        agent.planner.may_change(&name, class.bytes) && !agent.analyst.capture.is_closed()
    };
    let Some(agent) = agent.filter(is_wanted) else {
        return with_fields(None, &*entrance.image);
    };
    // Some builds of JDK 17 count a retransformation's references against the hook's frame under
    // -Xcheck:jni, and warn on standard output. They count afresh after a request past the default.
    if java.jni.ensure_local_capacity(64).is_err() {
        java.jni.exception_clear();
    }
    java.scoped(16, || {
        agent.runtime.muted(java, || {
            let source = Source { agent, java, loader: class.loader };
            let probed = contained(|| with_probes(&source, &name, class));
            with_fields(probed.as_deref(), &source).or(probed)
        })
    })
}

/// A new version of a loaded class as the other agents have left it, with its fields.
pub fn finish(entrance: &Entrance, java: &Java, class: &Arrival) -> Option<Vec<u8>> {
    contained(|| fields::restore(entrance, java, class.replaces(java)?, class.bytes))
}

fn with_probes(source: &Source, name: &str, class: &Arrival) -> Option<Vec<u8>> {
    let Source { agent, java, .. } = source;
    let library = agent.planner.is_jdk(name) || agent.runtime.is_library(java, class.domain);
    if !library {
        agent.frames.note_own(name);
    }
    source.rewrite(name, class.bytes, library, None)
}

fn contained(work: impl FnOnce() -> Option<Vec<u8>>) -> Option<Vec<u8>> {
    let report = |fault: String| match AGENT.get() {
        Some(agent) => agent.analyst.impair(&fault),
        None => console::say(fault),
    };
    console::contain(work).map_err(report).ok()?
}

/// The hidden class of a lambda or method reference, which the current thread is linking.
pub fn transform_lambda(agent: &Agent, java: &Java, bytes: &[u8]) -> Option<Vec<u8>> {
    let (class, location) = agent.frames.linking_caller(java)?;
    let name = location.class.replace('.', "/");
    let source = Source { agent, java, loader: java.loader_of(class) };
    let what = format!("a method reference in {name}");
    agent.planner.may_rewrite(&name).then_some(())?;
    agent.runtime.muted(java, || source.rewrite(&what, bytes, location.library, Some(location)))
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
    let source = Source { agent, java, loader: java.loader_of(owner) };
    let loader = agent.entrance.loaders.id(java, source.loader);
    let member = Member { owner: &java.class_name(owner), name, descriptor };
    agent.runtime.muted(java, || agent.planner.answer(question, member, loader, &source))
}

/// Retransforming costs far more than reading the class file first.
fn needs_probes(agent: &Agent, java: &Java, class: Ref) -> bool {
    // SAFETY: `class` is valid.
    if !unsafe { java.jvmti.is_modifiable_class(class.0) }.unwrap_or(false) {
        return false;
    }
    let name = java.class_name(class);
    java.scoped(4, || {
        let source = Source { agent, java, loader: java.loader_of(class) };
        match agent.planner.may_touch(&name).then(|| source.class_file(&name)) {
            Some(Some(bytes)) if agent.planner.may_change(&name, &bytes) => {
                !matches!(source.plan(&bytes, true, None), Ok(None))
            }
            Some(None) => agent.planner.may_rewrite(&name),
            _ => false,
        }
    })
}
