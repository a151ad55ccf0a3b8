//! The agent's start: `Agent_OnLoad` checks what the user gave, and `VMInit` sets the probes.

use std::io::ErrorKind;
use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError};
use std::{env, thread};

use heddle_options::collect::{self, Member};
use heddle_options::tool_options::LIBRARY_PATH;
use heddle_options::{Options, Role, role};
use heddle_plan::{Cache, Image, Sources};
use jvmti_bindings::env::Jvmti;
use jvmti_bindings::sys::{jni, jvmti};

use super::fields::Since;
use super::java::Java;
use super::runtime::{Defined, NATIVE, Runtime};
use super::{AGENT, Agent, Entrance, copies, hiding, loading, maven, natives, stacks, unwatched};
use crate::analysis::{Analyst, Budget, Lookout};
use crate::config::Config;
use crate::{console, metrics};

const OLDEST_JDK: u32 = 17;

/// What `Agent_OnLoad` leaves for `VMInit`, or for a second `Agent_OnLoad`.
static LOADED: Mutex<Option<Loaded>> = Mutex::new(None);

struct Loaded {
    options: Options,
    member: Option<Member>,
    config: Config,
    runtime: &'static [&'static [u8]],
    sources: Arc<Sources>,
    fields: Since,
    /// The command and the class path.
    launch: [String; 2],
    /// The address of the environment that has subscribed.
    jvmti: usize,
}

/// # Safety
///
/// `vm` is the JVM, in its `OnLoad` phase.
pub unsafe fn load(
    vm: *mut jni::JavaVM,
    text: &str,
    runtime: &'static [&'static [u8]],
) -> Result<(), String> {
    let mut options = Options::parse(text).map_err(|error| error.to_string())?;
    // SAFETY: the caller's promise.
    let Ok(jvmti) = (unsafe { Jvmti::from_java_vm_raw(vm) }) else {
        unwatched::give_up(&options, None, &unwatched::reason(None, "it has no JVMTI"));
        return Ok(());
    };
    let property = |name: &str| jvmti.get_system_property(name).ok();
    let mut loaded = LOADED.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some(Err(twice)) = loaded.as_ref().map(|first| first.options.combine(&options)) {
        console::say(twice);
        return Ok(());
    }
    forget_library_path(&jvmti, &options);
    let command = property("sun.java.command");
    let mut member = None;
    let give_up = |options: &Options, member: Option<&Member>, cause: &str| {
        unwatched::give_up(options, member, &unwatched::reason(command.as_deref(), cause));
        Ok(())
    };
    if let Some(folder) = &options.collect {
        member = match collect::enrol(folder, property) {
            Ok(None) if role(property) == Role::BuildTool("Maven") => {
                // Maven has to run, even if the JVM refuses this.
                let _ = maven::look_for_tests(&jvmti, folder);
                return Ok(());
            }
            Ok(None) => return Ok(()),
            Ok(member) => member,
            Err(cause) if cause.kind() == ErrorKind::PermissionDenied => {
                return give_up(&options, None, "it runs as another user than `heddle run`");
            }
            Err(cause) => {
                return give_up(&options, None, &format!("{}: {cause}", folder.display()));
            }
        };
    } else if role(property) == Role::Inspector {
        // Its report, trace and port would be those of the JVM that it looks into.
        console::say(unwatched::reason(command.as_deref(), "it is one of the JDK's own tools"));
        return Ok(());
    }
    let jdk = jvmti.get_version_number().map_or(0, |version| (version >> 16 & 0xFFF) as u32);
    if jdk < OLDEST_JDK {
        // Before JDK 9, the version of JVMTI is not the JDK's.
        let version = property("java.vm.specification.version").unwrap_or_default();
        let cause = format!("it is JDK {version}, and Heddle needs {OLDEST_JDK} or newer");
        return give_up(&options, member.as_ref(), &cause);
    }
    let home = property("java.home").unwrap_or_default();
    let image = match Image::open(Path::new(&home)) {
        Ok(image) => image,
        Err(cause) => {
            let cause = format!("the JDK's classes in {home} cannot be read: {cause}");
            return give_up(&options, member.as_ref(), &cause);
        }
    };
    let fields = Since::choose();
    let address = loaded.as_ref().map_or(jvmti.raw().expose_provenance(), |first| first.jvmti);
    if let Some(first) = loaded.take() {
        options = first.options.combine(&options).map_err(|error| error.to_string())?;
        member = member.or(first.member);
    } else if let Err(error) = subscribe(&jvmti, fields) {
        return give_up(&options, member.as_ref(), &format!("it refuses the agent: {error:?}"));
    }
    let config = Config::open(&options, member.as_ref(), runtime, jdk, &image)
        .map_err(|error| error.to_string())?;
    let sources = Arc::new(Sources::new(image, jdk, &config.planner));
    let paths = |name| property(name).iter().flat_map(env::split_paths).collect::<Vec<_>>();
    sources.append_to_boot(paths("jdk.boot.class.path.append"));
    paths("jdk.module.path").iter().for_each(|path| sources.append_modules(path));
    let launch = [command, property("java.class.path")].map(Option::unwrap_or_default);
    *loaded =
        Some(Loaded { options, member, config, runtime, sources, fields, launch, jvmti: address });
    copies::claim();
    Ok(())
}

pub fn entrance() -> Option<Entrance> {
    let loaded = LOADED.lock().unwrap_or_else(PoisonError::into_inner);
    loaded.as_ref().map(|Loaded { config, sources, fields, launch, jvmti, .. }| Entrance {
        planner: config.planner.clone(),
        sources: sources.clone(),
        loaders: Default::default(),
        fields: *fields,
        own_code: super::own_code::OwnCode::new(&launch[0], &launch[1]),
        jvmti: *jvmti,
    })
}

/// Sets the probes. If that fails, the program runs unwatched.
pub fn init(java: &Java) {
    let Some(entrance) = Entrance::get() else { return };
    let loaded = LOADED.lock().unwrap_or_else(PoisonError::into_inner).take();
    let Some(Loaded { options, mut member, config, runtime, .. }) = loaded else { return };
    let begun = console::contain(|| begin(java, entrance, &options, &mut member, config, runtime));
    let Err(cause) = begun.flatten() else { return };
    let command = java.jvmti.get_system_property("sun.java.command").ok();
    let reason = unwatched::reason(command.as_deref(), &cause);
    match AGENT.get() {
        Some(agent) => {
            agent.analyst.capture.close();
            agent.analyst.impair(&reason);
        }
        None => unwatched::give_up(&options, member.as_ref(), &reason),
    }
}

/// `heddle run` has added the library's folder for the JVM's sake, and the program must not see it.
fn forget_library_path(jvmti: &Jvmti, options: &Options) {
    let Ok(path) = jvmti.get_system_property(LIBRARY_PATH) else { return };
    let is_ours = |folder: &&str| Path::new(folder).join("libheddle.so").exists();
    let mut folders: Vec<_> = path.split(':').collect();
    if let Some(at) = folders.iter().skip(1).position(is_ours).filter(|_| options.collect.is_some())
    {
        folders.remove(at + 1);
        // It is harmless where it stays.
        let _ = jvmti.set_system_property(LIBRARY_PATH, &folders.join(":"));
    }
}

fn begin(
    java: &Java,
    entrance: &'static Entrance,
    options: &Options,
    member: &mut Option<Member>,
    config: Config,
    runtime: &'static [&'static [u8]],
) -> Result<(), String> {
    let Config { specs, planner, outlet, record, metrics, notes } = config;
    notes.iter().for_each(console::say);
    for spec in &specs {
        spec.notes
            .iter()
            .for_each(|note| console::say(format_args!("{}: {note}", spec.property.name)));
    }
    let cache = Cache::of_user(runtime.iter().copied());
    let agent = java.scoped(runtime.len() + 64, || {
        let defined = Defined::new(java, runtime)?;
        natives::register(java, defined.class(NATIVE)?)?;
        let runtime = Runtime::link(java, &defined)?;
        let budget = Budget::new(options.memory() as usize);
        let analyst = Analyst::new(options, budget, &specs, planner.clone(), outlet, record);
        analyst.look_out(Lookout::new(options, planner.clone(), entrance.sources.clone(), notes));
        let agent = AGENT.get_or_init(|| Agent {
            settings: natives::Settings::new(java, options, &planner, &specs),
            frames: stacks::Frames::new(&planner.meter),
            options: options.clone(),
            member: member.take(),
            planner,
            analyst,
            runtime,
            entrance,
            cache,
        });
        defined.initialize(java);
        Ok::<_, String>(agent)
    })?;
    spawn("heddle-analysis", move || agent.analyst.run())?;
    if let Some(listener) = metrics {
        if let Ok(address) = listener.local_addr() {
            console::say(format_args!("metrics at http://{address}/metrics"));
        }
        spawn("heddle-metrics", move || metrics::serve(&listener, &agent.analyst))?;
    }
    if agent.planner.checks.deadlock {
        let events = [
            jvmti::JVMTI_EVENT_MONITOR_CONTENDED_ENTER,
            jvmti::JVMTI_EVENT_MONITOR_CONTENDED_ENTERED,
        ];
        let capable =
            java.jvmti.add_capabilities_with(|can| can.set_can_generate_monitor_events(true));
        let enabled = capable.and_then(|_| java.jvmti.enable_events_global(&events));
        enabled.map_err(|error| format!("it does not tell when threads block: {error:?}"))?;
    }
    loading::begin(agent, java)
}

fn subscribe(jvmti: &Jvmti, fields: Since) -> Result<(), jvmti::jvmtiError> {
    let early = fields == Since::FirstClass;
    jvmti.add_capabilities_with(|can| {
        can.set_can_generate_all_class_hook_events(early);
        can.set_can_generate_early_class_hook_events(early);
        can.set_can_generate_native_method_bind_events(true);
        can.set_can_retransform_classes(true);
        // A retransformed class's file is rebuilt, and must be the same at each start to be cached.
        can.set_can_maintain_original_method_order(true);
        can.set_can_get_line_numbers(true);
        can.set_can_get_source_file_name(true);
        can.set_can_tag_objects(true);
        can.set_can_generate_object_free_events(true);
    })?;
    let mut callbacks = jvmti::jvmtiEventCallbacks::default();
    callbacks.VMInit = Some(super::on_init);
    callbacks.VMDeath = Some(super::on_death);
    callbacks.ClassFileLoadHook = Some(super::on_class_file);
    callbacks.NativeMethodBind = Some(hiding::on_bind);
    callbacks.MonitorContendedEnter = Some(super::on_contended);
    callbacks.MonitorContendedEntered = Some(super::on_entered);
    callbacks.ObjectFree = Some(super::on_loader_freed);
    jvmti.set_event_callbacks(callbacks)?;
    if early {
        jvmti.enable_events_global(&[jvmti::JVMTI_EVENT_CLASS_FILE_LOAD_HOOK])?;
    }
    jvmti.enable_events_global(&[
        jvmti::JVMTI_EVENT_VM_INIT,
        jvmti::JVMTI_EVENT_VM_DEATH,
        jvmti::JVMTI_EVENT_NATIVE_METHOD_BIND,
        jvmti::JVMTI_EVENT_OBJECT_FREE,
    ])
}

fn spawn(name: &str, task: impl FnOnce() + Send + 'static) -> Result<(), String> {
    let guarded = move || {
        if let (Err(fault), Some(agent)) = (console::contain(task), AGENT.get()) {
            // Nobody may go on waiting for a thread that is gone.
            agent.analyst.capture.close();
            agent.analyst.impair(&fault);
        }
    };
    let spawned = thread::Builder::new().name(name.to_owned()).spawn(guarded);
    spawned.map(drop).map_err(|cause| format!("cannot start {name}: {cause}"))
}
