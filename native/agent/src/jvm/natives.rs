//! The native methods of `Native.java`.

use std::ffi::{CStr, c_void};
use std::os::fd::BorrowedFd;
use std::sync::Arc;
use std::{env, ptr, thread};

use heddle_core::action::{Kind, SiteId};
use heddle_core::names::{Definition, Location};
use heddle_core::property::Method;
use heddle_options::{Mode, Options};
use heddle_plan::{Planner, Sites};
use heddle_spec::Spec;
use jvmti_bindings::env::JniEnv;
use jvmti_bindings::sys::jni::{JNIEnv, JNINativeMethod, jint, jlong, jvalue};

use super::java::{Java, Ref, Thrown};
use super::{AGENT, Agent, inquiries, loading, properties};
use crate::capture::Stream;
use crate::native::*;
use crate::{fence, flows};

/// The values of `Native.setting` that have to be worked out.
pub struct Settings {
    /// False while a trace is recorded, which has every action.
    thin: bool,
    properties: Vec<Vec<i32>>,
    methods: Vec<Method>,
    thread_site: i64,
    array_base: i64,
    long_array_base: i64,
}

impl Settings {
    pub fn new(java: &Java, options: &Options, planner: &Planner, specs: &[Spec]) -> Settings {
        let (class, method) = ("java.lang.Thread".to_owned(), "run".to_owned());
        let site =
            planner.sites.site(Location { class, method, library: true, ..Location::default() });
        let site = site.ok().filter(|_| options.kinds().contains(Kind::Threads));
        let thin = options.record.is_none();
        Settings {
            thin,
            properties: properties::tables(specs, thin),
            methods: specs.iter().map(|spec| spec.property.method).collect(),
            thread_site: site.map_or(0, |site| Sites::with_kind(site, Kind::Threads).into()),
            array_base: array_base(java, "ARRAY_OBJECT_BASE_OFFSET"),
            long_array_base: array_base(java, "ARRAY_LONG_BASE_OFFSET"),
        }
    }
}

type Binder = unsafe extern "system" fn(*mut JNIEnv, Ref);

/// Goes through a native method of the class. From anywhere else, the JVM would warn on standard
/// output that a platform class is being tampered with.
pub fn register(java: &Java, class: Ref) -> Result<(), Thrown> {
    let bind = java.method(class, "register", "(J)V")?;
    // SAFETY: the descriptor says so.
    unsafe { java.call_void(&bind, &[jvalue { j: bind_all as Binder as usize as jlong }]) }
}

/// The JVM finds this by name, in whichever copy of the library it looks at first.
#[unsafe(no_mangle)]
unsafe extern "system" fn Java_jdk_internal_misc_HeddleNative_bind(
    jni: *mut JNIEnv,
    class: Ref,
    binder: Binder,
) {
    // SAFETY: `register` passed a `Binder`.
    unsafe { binder(jni, class) }
}

/// A failure leaves an exception pending for `register`.
unsafe extern "system" fn bind_all(jni: *mut JNIEnv, class: Ref) {
    let natives: [(&CStr, &CStr, *mut c_void); _] = [
        (c"setting", c"(I)J", setting as _),
        (c"openStream", c"([J)V", open_stream as _),
        (c"nextChunk", c"(JI)J", next_chunk as _),
        (c"check", c"(JJ)V", check as _),
        (c"newLap", c"(J)J", new_lap as _),
        (c"property", c"(I)[I", property as _),
        (c"newId", c"(Z)J", new_id as _),
        (c"free", c"([II)V", free as _),
        (c"sampleStack", c"(IJ)V", sample_stack as _),
        (c"callerSite", c"()I", caller_site as _),
        (c"rewriteLambda", c"([B)[B", rewrite_lambda as _),
        (c"flowsOf", c"(I)[J", flows_of as _),
        (c"listen", c"(I)V", listen as _),
        (c"nextChecked", c"()[B", next_checked as _),
        (c"flushListeners", c"()V", flush_listeners as _),
        (c"impair", c"(Ljava/lang/String;Ljava/lang/String;)V", impair as _),
        (c"yieldProcessor", c"()V", yield_processor as _),
        (c"fenceAll", c"()Z", fence_all as _),
    ];
    let natives = natives
        .iter()
        .chain(&inquiries::natives())
        .map(|&(name, signature, function)| JNINativeMethod {
            name: name.as_ptr(),
            signature: signature.as_ptr(),
            fnPtr: function,
        })
        .collect::<Vec<_>>();
    // SAFETY: the JVM's arguments, and the functions below have these signatures.
    let _ = unsafe { JniEnv::from_raw(jni).register_natives(class.0, &natives) };
}

/// An `int` up to JDK 24, and a `long` since.
fn array_base(java: &Java, name: &str) -> i64 {
    let Some(class) = java.jni.find_class("jdk/internal/misc/Unsafe") else { return 0 };
    // SAFETY: the class is valid, and each field is read as the type that it was found with.
    unsafe {
        let field = |ty| java.jni.get_static_field_id(class, name, ty);
        field("I").map(|id| java.jni.get_static_int_field(class, id).into()).unwrap_or_else(|| {
            java.jni.exception_clear();
            let raw = java.jni.raw();
            field("J").map_or(0, |id| ((**raw).GetStaticLongField)(raw, class, id))
        })
    }
}

/// # Safety
///
/// `handle` came from `open_stream`, and its thread has not logged its end.
unsafe fn stream<'a>(handle: jlong) -> Option<&'a Stream> {
    // SAFETY: the analysis keeps the stream until it reads that end.
    (handle != CLOSED).then(|| unsafe { &*ptr::with_exposed_provenance(handle as usize) })
}

/// The handle of the streams that are opened after the analysis has stopped.
const CLOSED: jlong = 1;

extern "system" fn setting(_: *mut JNIEnv, _: Ref, index: jint) -> jlong {
    let property = |agent: &Agent, method| {
        agent.settings.methods.iter().position(|&it| it == method).map_or(-1, |it| it as jlong)
    };
    let kinds = (0..).map_while(Kind::from_code);
    AGENT.get().map_or(0, |agent| match index as usize {
        PREDICT => agent.options.predict().into(),
        DATA_RACE => property(agent, Method::DataRace),
        CHECK_THEN_ACT => property(agent, Method::CheckThenAct),
        DEADLOCK => property(agent, Method::Deadlock),
        SIGNAL_KINDS => kinds.filter(|it| it.is_signal()).map(|it| 1 << it as u32).sum(),
        CLASS_INIT_KIND => Kind::ClassInit as jlong,
        COLLECTIONS_KIND => Kind::Collections as jlong,
        SYNC_MODE => (agent.options.mode() == Mode::Sync).into(),
        ATOMIC_ACCESS => agent.options.atomic_access().into(),
        SAMPLE_TABLE => agent.analyst.capture.samples.address() as jlong,
        PROPERTIES => agent.settings.properties.len() as jlong,
        CAN_FENCE_ALL => fence::is_available().into(),
        STRESS => env::var_os("HEDDLE_STRESS").is_some().into(),
        THIN => agent.settings.thin.into(),
        LONG_ARRAY_BASE => agent.settings.long_array_base,
        THREAD_SITE => agent.settings.thread_site,
        ARRAY_BASE => agent.settings.array_base,
        _ => 0,
    })
}

unsafe extern "system" fn open_stream(jni: *mut JNIEnv, _: Ref, out: Ref) {
    // SAFETY: the JVM's arguments; `out` has four elements.
    unsafe {
        Agent::enter(jni, |agent, java| {
            let capture = &agent.analyst.capture;
            let closed = [CLOSED, 0, 0, capture.void_stream.counts_address() as jlong];
            let values = capture.open().map_or(closed, |stream| {
                [
                    Arc::as_ptr(&stream).expose_provenance() as jlong,
                    stream.id.0.into(),
                    stream.serial as jlong,
                    stream.counts_address() as jlong,
                ]
            });
            java.jni.set_long_array_region(out.0, 0, 4, &values);
        });
    }
}

unsafe extern "system" fn next_chunk(
    jni: *mut JNIEnv,
    _: Ref,
    handle: jlong,
    words: jint,
) -> jlong {
    // SAFETY: the JVM's argument, and the calling thread's own stream.
    let address = unsafe {
        Agent::enter(jni, |agent, _| {
            agent.analyst.capture.next_chunk(stream(handle), words as usize)
        })
    };
    address.flatten().unwrap_or(0) as jlong
}

unsafe extern "system" fn check(jni: *mut JNIEnv, _: Ref, handle: jlong, position: jlong) {
    // SAFETY: the JVM's argument, and the calling thread's own stream.
    unsafe {
        Agent::enter(jni, |agent, _| {
            stream(handle).map(|it| agent.analyst.check(it, position as u64))
        })
    };
}

unsafe extern "system" fn new_lap(jni: *mut JNIEnv, _: Ref, handle: jlong) -> jlong {
    // SAFETY: the JVM's argument, and the calling thread's own stream.
    let lap = unsafe {
        Agent::enter(jni, |agent, _| {
            agent.analyst.capture.new_lap(stream(handle)).or_else(|| {
                agent.analyst.capture.close();
                agent.analyst.impair("the program has had more threads than can be told apart");
                None
            })
        })
    };
    lap.flatten().unwrap_or(heddle_wire::MAX_LAP).0 as jlong
}

unsafe extern "system" fn property(jni: *mut JNIEnv, _: Ref, index: jint) -> Ref {
    let table =
        |agent: &Agent, java: &Java| java.ints(&agent.settings.properties[index as usize]).ok();
    // SAFETY: the JVM's argument.
    unsafe { Agent::enter(jni, table) }.flatten().unwrap_or(Ref::NULL)
}

unsafe extern "system" fn new_id(jni: *mut JNIEnv, _: Ref, last_try: bool) -> jlong {
    // SAFETY: the JVM's argument.
    unsafe { Agent::enter(jni, |agent, _| agent.analyst.capture.new_id(last_try)) }
        .flatten()
        .unwrap_or(0) as jlong
}

unsafe extern "system" fn free(jni: *mut JNIEnv, _: Ref, array: Ref, count: jint) {
    // SAFETY: the JVM's arguments; the array has at least `count` elements.
    unsafe {
        Agent::enter(jni, |agent, java| {
            let mut ids = vec![0; count as usize];
            java.jni.get_int_array_region(array.0, 0, count, &mut ids);
            if !agent.analyst.capture.is_closed() {
                agent.analyst.capture.ids.bury(ids.into_iter().map(i32::cast_unsigned).collect());
            }
        });
    }
}

unsafe extern "system" fn sample_stack(jni: *mut JNIEnv, _: Ref, site: jint, serial: jlong) {
    let (site, thread_serial) = (SiteId(site as u32), serial as u64);
    let sample = |agent: &Agent, java: &Java| {
        let capture = &agent.analyst.capture;
        if capture.samples.ask(site, thread_serial) && !capture.is_closed() {
            let frames = agent.frames.sample(java, usize::MAX);
            agent.planner.sites.define(Definition::Stack { site, thread_serial, frames });
        }
    };
    // SAFETY: the JVM's argument.
    unsafe { Agent::enter(jni, sample) };
}

unsafe extern "system" fn caller_site(jni: *mut JNIEnv, _: Ref) -> jint {
    let site = |agent: &Agent, java: &Java| {
        let site = agent.planner.sites.site(agent.frames.sample(java, 1).pop()?).ok()?;
        agent.analyst.capture.samples.want_up_to(site);
        Some(site.0 as jint)
    };
    // SAFETY: the JVM's argument.
    unsafe { Agent::enter(jni, site) }.flatten().unwrap_or(0)
}

unsafe extern "system" fn rewrite_lambda(jni: *mut JNIEnv, _: Ref, bytes: Ref) -> Ref {
    // SAFETY: the JVM's arguments; `bytes` is a `byte[]`.
    let rewritten = unsafe {
        Agent::enter(jni, |agent, java| {
            java.bytes(&loading::transform_lambda(agent, java, &java.read_bytes(bytes))?).ok()
        })
    };
    rewritten.flatten().unwrap_or(Ref::NULL)
}

unsafe extern "system" fn flows_of(jni: *mut JNIEnv, _: Ref, descriptor: jint) -> Ref {
    // SAFETY: it is only asked about, and the caller is using it.
    let descriptor = (descriptor >= 0).then(|| unsafe { BorrowedFd::borrow_raw(descriptor) });
    // SAFETY: the JVM's argument.
    let keys = unsafe { Agent::enter(jni, |_, java| java.longs(&flows::of(descriptor?)?).ok()) };
    keys.flatten().unwrap_or(Ref::NULL)
}

unsafe extern "system" fn listen(jni: *mut JNIEnv, _: Ref, change: jint) {
    // SAFETY: the JVM's argument.
    unsafe { Agent::enter(jni, |agent, _| agent.analyst.listen(change)) };
}

unsafe extern "system" fn next_checked(jni: *mut JNIEnv, _: Ref) -> Ref {
    let next = |agent: &Agent, java: &Java| java.bytes(&agent.analyst.listeners.next()).ok();
    // SAFETY: the JVM's argument.
    unsafe { Agent::enter(jni, next) }.flatten().unwrap_or(Ref::NULL)
}

unsafe extern "system" fn flush_listeners(jni: *mut JNIEnv, _: Ref) {
    // SAFETY: the JVM's argument.
    unsafe { Agent::enter(jni, |agent, _| agent.analyst.flush_listeners()) };
}

unsafe extern "system" fn impair(jni: *mut JNIEnv, _: Ref, what: Ref, cause: Ref) {
    // SAFETY: the JVM's arguments, which are `String`s.
    unsafe {
        Agent::enter(jni, |agent, java| {
            agent.analyst.impair(&(java.read_string(what) + &java.read_string(cause)))
        })
    };
}

extern "system" fn yield_processor(_: *mut JNIEnv, _: Ref) {
    thread::yield_now();
}

extern "system" fn fence_all(_: *mut JNIEnv, _: Ref) -> bool {
    fence::all_threads()
}
