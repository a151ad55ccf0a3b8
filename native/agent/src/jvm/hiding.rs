//! Keeps the added fields from reflection, by standing between `Class.getDeclaredFields0` and the
//! JVM. That holds from the first class on, and for libraries that go around the JDK's own filter.

use std::ffi::c_void;
use std::sync::OnceLock;

use heddle_plan::AddedField;
use jvmti_bindings::env::JniEnv;
use jvmti_bindings::sys::jni::{JNIEnv, jboolean, jmethodID};
use jvmti_bindings::sys::jvmti::jvmtiEnv;

use super::hotspot;
use super::java::Ref;
use crate::console;

type DeclaredFields = unsafe extern "system" fn(*mut JNIEnv, Ref, jboolean) -> Ref;

static ORIGINAL: OnceLock<DeclaredFields> = OnceLock::new();

/// False if this JVM has no such function, so that added fields would show.
pub fn prepare() -> bool {
    hotspot::symbol(c"JVM_GetClassDeclaredFields").is_some_and(|address| {
        // SAFETY: `jvm.h` gives it this type.
        ORIGINAL
            .get_or_init(|| unsafe { std::mem::transmute::<*mut c_void, DeclaredFields>(address) });
        true
    })
}

/// The method is bound before JVMTI can tell its name, so it is known by its address.
pub unsafe extern "system" fn on_bind(
    _jvmti: *mut jvmtiEnv,
    _jni: *mut JNIEnv,
    _thread: *mut c_void,
    _method: jmethodID,
    address: *mut c_void,
    replacement: *mut *mut c_void,
) {
    if ORIGINAL.get().is_some_and(|&original| original as *mut c_void == address) {
        // SAFETY: the JVM's argument, and a function of the same type.
        unsafe { *replacement = declared_fields as DeclaredFields as *mut c_void };
    }
}

unsafe extern "system" fn declared_fields(jni: *mut JNIEnv, class: Ref, public: jboolean) -> Ref {
    // SAFETY: the JVM's arguments. The result is a `Field[]`, or null with an exception pending.
    unsafe {
        let all = ORIGINAL.get().and_then(|original| original(jni, class, public).non_null());
        let filtered = |all| console::contain(|| without_added(&JniEnv::from_raw(jni), all));
        all.map_or(Ref::NULL, |all| filtered(all).ok().flatten().unwrap_or(all))
    }
}

/// `None` if there is nothing to leave out, or an exception is pending.
///
/// # Safety
///
/// `all` is a `Field[]`.
unsafe fn without_added(jni: &JniEnv, all: Ref) -> Option<Ref> {
    // SAFETY: the caller's promise, and each field of `Field` is read as the type it was found with.
    unsafe {
        let length = Some(jni.get_array_length(all.0)).filter(|&length| length > 0)?;
        let class = jni.get_object_class(jni.get_object_array_element(all.0, 0));
        let modifiers = jni.get_field_id_cstr(class, c"modifiers", c"I")?;
        let name = jni.get_field_id_cstr(class, c"name", c"Ljava/lang/String;")?;
        let is_own = |&at: &i32| {
            let _frame = jni.push_local_frame(2);
            let field = jni.get_object_array_element(all.0, at);
            let name = || jni.get_string_lossy(jni.get_object_field(field, name));
            !AddedField::has_flags(jni.get_int_field(field, modifiers) as u16)
                || !name().is_some_and(|name| AddedField::has_name(&name))
        };
        let own: Vec<_> = (0..length).filter(is_own).collect();
        let fewer = Some(own.len() as i32).filter(|&count| count < length)?;
        let kept = jni.new_object_array(fewer, class, Ref::NULL.0)?;
        for (to, from) in (0..).zip(own) {
            let field = jni.get_object_array_element(all.0, from);
            jni.set_object_array_element(kept, to, field);
            jni.delete_local_ref(field);
        }
        Some(Ref(kept))
    }
}
