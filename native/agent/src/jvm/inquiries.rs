//! The native methods of `Native.java` that ask about a class.

use std::ffi::{CStr, c_void};

use jvmti_bindings::sys::jni::{JNIEnv, jint};

use super::java::{Java, Ref};
use super::{Agent, describe, fields, loading};

/// Each with its name and its descriptor.
pub fn natives() -> [(&'static CStr, &'static CStr, *mut c_void); 11] {
    [
        (c"describe", c"(Ljava/lang/Class;)[J", describe as _),
        (c"fieldModifiers", c"(Ljava/lang/Class;Ljava/lang/String;)I", field_modifiers as _),
        (c"introduce", c"(Ljava/lang/Class;Ljava/lang/Class;)V", introduce as _),
        (c"matches", c"(Ljava/lang/Class;Ljava/lang/String;Ljava/lang/String;I)Z", matches as _),
        (c"addedFields", c"(Ljava/lang/Class;Z)Ljava/lang/String;", added_fields as _),
        (c"declaresClone", c"(Ljava/lang/Class;)Z", declares_clone as _),
        (c"partFields", c"(Ljava/lang/Class;)Ljava/lang/String;", part_fields as _),
        (c"instanceFields", c"(Ljava/lang/Class;)Ljava/lang/String;", instance_fields as _),
        (c"overrides", c"(Ljava/lang/Class;)[I", overrides as _),
        (c"callOf", c"(Ljava/lang/Class;Ljava/lang/String;I)I", call_of as _),
        (c"lockName", c"(Ljava/lang/Class;Z)I", lock_name as _),
    ]
}

unsafe extern "system" fn describe(jni: *mut JNIEnv, _: Ref, class: Ref) -> Ref {
    let facts =
        |agent: &Agent, java: &Java| java.longs(&describe::class(java, agent.entrance, class)).ok();
    // SAFETY: the JVM's argument.
    unsafe { Agent::enter(jni, facts) }.flatten().unwrap_or(Ref::NULL)
}

unsafe extern "system" fn field_modifiers(jni: *mut JNIEnv, _: Ref, class: Ref, name: Ref) -> jint {
    // SAFETY: the JVM's arguments; `name` is a `String`.
    let found = unsafe {
        Agent::enter(jni, |_, java| describe::field_modifiers(java, class, &java.read_string(name)))
    };
    found.flatten().unwrap_or(-1)
}

unsafe extern "system" fn introduce(jni: *mut JNIEnv, _: Ref, owner: Ref, supertype: Ref) {
    // SAFETY: the JVM's argument.
    unsafe { Agent::enter(jni, |agent, java| loading::introduce(agent, java, owner, supertype)) };
}

unsafe extern "system" fn matches(
    jni: *mut JNIEnv,
    _: Ref,
    owner: Ref,
    name: Ref,
    descriptor: Ref,
    question: jint,
) -> bool {
    // SAFETY: the JVM's arguments; `name` and `descriptor` are strings.
    let answer = unsafe {
        Agent::enter(jni, |agent, java| {
            let (name, descriptor) = (java.read_string(name), java.read_string(descriptor));
            loading::answer(agent, java, owner, &name, &descriptor, question)
        })
    };
    answer.unwrap_or(false)
}

unsafe extern "system" fn added_fields(jni: *mut JNIEnv, _: Ref, class: Ref, statics: bool) -> Ref {
    let list = |agent: &Agent, java: &Java| {
        java.string(&fields::list(agent.entrance, java, class, statics)).ok()
    };
    // SAFETY: the JVM's argument.
    unsafe { Agent::enter(jni, list) }.flatten().unwrap_or(Ref::NULL)
}

unsafe extern "system" fn declares_clone(jni: *mut JNIEnv, _: Ref, class: Ref) -> bool {
    // SAFETY: the JVM's argument.
    unsafe { Agent::enter(jni, |_, java| fields::declares_clone(java, class)) }.unwrap_or(false)
}

unsafe extern "system" fn part_fields(jni: *mut JNIEnv, _: Ref, class: Ref) -> Ref {
    let list = |agent: &Agent, java: &Java| {
        java.string(&describe::part_fields(java, &agent.planner, class)).ok()
    };
    // SAFETY: the JVM's argument.
    unsafe { Agent::enter(jni, list) }.flatten().unwrap_or(Ref::NULL)
}

unsafe extern "system" fn instance_fields(jni: *mut JNIEnv, _: Ref, class: Ref) -> Ref {
    let list = |_: &Agent, java: &Java| java.string(&describe::instance_fields(java, class)).ok();
    // SAFETY: the JVM's argument.
    unsafe { Agent::enter(jni, list) }.flatten().unwrap_or(Ref::NULL)
}

unsafe extern "system" fn overrides(jni: *mut JNIEnv, _: Ref, class: Ref) -> Ref {
    let list = |agent: &Agent, java: &Java| {
        java.ints(&describe::overrides(java, &agent.planner, class)).ok()
    };
    // SAFETY: the JVM's argument.
    unsafe { Agent::enter(jni, list) }.flatten().unwrap_or(Ref::NULL)
}

unsafe extern "system" fn call_of(
    jni: *mut JNIEnv,
    _: Ref,
    class: Ref,
    name: Ref,
    arity: jint,
) -> jint {
    // SAFETY: the JVM's arguments; `name` is a `String`.
    let call = unsafe {
        Agent::enter(jni, |agent, java| {
            describe::call_of(java, &agent.planner, class, &java.read_string(name), arity as usize)
        })
    };
    call.flatten().unwrap_or(-1)
}

unsafe extern "system" fn lock_name(
    jni: *mut JNIEnv,
    _: Ref,
    class: Ref,
    initialization: bool,
) -> jint {
    let id = |agent: &Agent, java: &Java| {
        let name = java.class_name(class).replace('/', ".");
        let name =
            if initialization { format!("the initialization of {name}") } else { name + ".class" };
        agent.planner.sites.class(agent.entrance.loaders.id(java, java.loader_of(class)), &name).0
    };
    // SAFETY: the JVM's argument.
    unsafe { Agent::enter(jni, id) }.unwrap_or(0) as jint
}
