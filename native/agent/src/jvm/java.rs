//! A safe face for the few JNI and JVMTI functions that the agent uses.

use std::ptr;

use jvmti_bindings::env::{JniEnv, Jvmti};
use jvmti_bindings::sys::jni::{self, jvalue};
use jvmti_bindings::sys::jvmti;

/// The JVM, as the current thread may use it.
pub struct Java {
    pub jni: JniEnv,
    pub jvmti: Jvmti,
}

/// Null, or a reference that is valid: a global one, or a local one of a call that has not returned.
/// Only this module and the JVM's arguments make them, and no local one is stored.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Ref(pub(super) jni::jobject);

/// A static method of a class that is never unloaded.
pub struct Static {
    class: Ref,
    id: jni::jmethodID,
}

// SAFETY: a global reference and a method id are valid on every thread.
unsafe impl Send for Static {}
// SAFETY: as above.
unsafe impl Sync for Static {}

pub type Thrown = String;

impl Ref {
    pub const NULL: Ref = Ref(ptr::null_mut());

    pub fn non_null(self) -> Option<Ref> {
        (!self.0.is_null()).then_some(self)
    }

    pub fn argument(self) -> jvalue {
        jvalue { l: self.0 }
    }
}

impl Java {
    /// # Safety
    ///
    /// `jni` belongs to the current thread, and `jvmti` to the agent.
    pub unsafe fn new(jni: *mut jni::JNIEnv, jvmti: *mut jvmti::jvmtiEnv) -> Java {
        // SAFETY: the caller's promise.
        unsafe { Java { jni: JniEnv::from_raw(jni), jvmti: Jvmti::from_raw(jvmti) } }
    }

    /// Frees the local references that `work` makes, none of which may leave it.
    pub fn scoped<T>(&self, references: usize, work: impl FnOnce() -> T) -> T {
        let frame = self.jni.push_local_frame(references as i32);
        if frame.is_err() {
            self.jni.exception_clear();
        }
        work()
    }

    /// Defines a class in the boot loader.
    pub fn define(&self, name: &str, bytes: &[u8]) -> Result<Ref, Thrown> {
        // SAFETY: a null loader is the boot loader.
        let class = unsafe { self.jni.define_class(name, ptr::null_mut(), bytes) };
        self.check()?;
        class.map(Ref).ok_or_else(|| format!("{name} could not be defined"))
    }

    /// Looking for a method runs the class's static initializer, whether or not there is one.
    pub fn initialize(&self, class: Ref) {
        // SAFETY: `class` is valid.
        unsafe { self.jni.get_method_id(class.0, "<init>", "()V") };
        self.jni.exception_clear();
    }

    pub fn method(&self, class: Ref, name: &str, descriptor: &str) -> Result<Static, Thrown> {
        // SAFETY: `class` is valid.
        let id = unsafe { self.jni.get_static_method_id(class.0, name, descriptor) };
        self.check()?;
        // SAFETY: as above.
        let class = Ref(unsafe { self.jni.new_global_ref(class.0) });
        id.map(|id| Static { class, id }).ok_or_else(|| format!("there is no method {name}"))
    }

    /// # Safety
    ///
    /// The method takes these arguments and returns a reference.
    pub unsafe fn call(&self, method: &Static, arguments: &[jvalue]) -> Result<Ref, Thrown> {
        // SAFETY: the caller's promise.
        let result =
            unsafe { self.jni.call_static_object_method(method.class.0, method.id, arguments) };
        self.check().map(|()| Ref(result))
    }

    /// # Safety
    ///
    /// The method takes these arguments and returns an `int`.
    pub unsafe fn call_int(&self, method: &Static, arguments: &[jvalue]) -> Result<i32, Thrown> {
        // SAFETY: the caller's promise.
        let result =
            unsafe { self.jni.call_static_int_method(method.class.0, method.id, arguments) };
        self.check().map(|()| result)
    }

    /// # Safety
    ///
    /// The method takes these arguments and returns nothing.
    pub unsafe fn call_void(&self, method: &Static, arguments: &[jvalue]) -> Result<(), Thrown> {
        // SAFETY: the caller's promise.
        unsafe { self.jni.call_static_void_method(method.class.0, method.id, arguments) };
        self.check()
    }

    pub fn string(&self, text: &str) -> Result<Ref, Thrown> {
        self.made(self.jni.new_string(text))
    }

    pub fn bytes(&self, bytes: &[u8]) -> Result<Ref, Thrown> {
        let array = self.made(self.jni.new_byte_array(bytes.len() as i32))?;
        // SAFETY: the array has this length, and `i8` has the layout of `u8`.
        unsafe {
            let signed = std::slice::from_raw_parts(bytes.as_ptr().cast(), bytes.len());
            self.jni.set_byte_array_region(array.0, 0, bytes.len() as i32, signed);
        }
        Ok(array)
    }

    pub fn ints(&self, ints: &[i32]) -> Result<Ref, Thrown> {
        let array = self.made(self.jni.new_int_array(ints.len() as i32))?;
        // SAFETY: the array has this length.
        unsafe { self.jni.set_int_array_region(array.0, 0, ints.len() as i32, ints) };
        Ok(array)
    }

    pub fn longs(&self, longs: &[i64]) -> Result<Ref, Thrown> {
        let array = self.made(self.jni.new_long_array(longs.len() as i32))?;
        // SAFETY: the array has this length.
        unsafe { self.jni.set_long_array_region(array.0, 0, longs.len() as i32, longs) };
        Ok(array)
    }

    /// # Safety
    ///
    /// `string` is a `String`.
    pub unsafe fn read_string(&self, string: Ref) -> String {
        // SAFETY: the caller's promise.
        unsafe { self.jni.get_string_lossy(string.0) }.unwrap_or_default()
    }

    /// # Safety
    ///
    /// `array` is a `byte[]`.
    pub unsafe fn read_bytes(&self, array: Ref) -> Vec<u8> {
        // SAFETY: the caller's promise. The buffer has the array's length.
        unsafe {
            let length = self.jni.get_array_length(array.0);
            let mut bytes = vec![0; length as usize];
            self.jni.get_byte_array_region(array.0, 0, length, &mut bytes);
            bytes.into_iter().map(i8::cast_unsigned).collect()
        }
    }

    /// The internal name of a class, or the descriptor of an array class.
    pub fn class_name(&self, class: Ref) -> String {
        // SAFETY: `class` is valid, and JVMTI refuses what is no class.
        let (signature, _) = unsafe { self.jvmti.get_class_signature(class.0) }.unwrap_or_default();
        heddle_plan::classfile::descriptor::class(&signature)
            .map_or(signature.clone(), String::from)
    }

    pub fn class_of(&self, object: Ref) -> Ref {
        // SAFETY: `object` is valid, and is not passed on if null.
        object
            .non_null()
            .map_or(Ref::NULL, |object| Ref(unsafe { self.jni.get_object_class(object.0) }))
    }

    pub fn loader_of(&self, class: Ref) -> Ref {
        // SAFETY: `class` is valid, and JVMTI refuses what is no class.
        unsafe { self.jvmti.get_class_loader(class.0) }.map_or(Ref::NULL, Ref)
    }

    fn made(&self, object: Option<jni::jobject>) -> Result<Ref, Thrown> {
        self.check()?;
        object.map(Ref).ok_or_else(|| "the Java heap is full".to_owned())
    }

    /// Takes the pending exception, which must not reach the program.
    fn check(&self) -> Result<(), Thrown> {
        if !self.jni.exception_check() {
            return Ok(());
        }
        let thrown = Ref(self.jni.exception_occurred().unwrap_or(ptr::null_mut()));
        self.jni.exception_clear();
        let class = self.class_of(thrown);
        let name = self.class_name(class).replace('/', ".");
        // SAFETY: every `Throwable` has this field. Reading it runs no code, which might overflow.
        let message = unsafe {
            let field = self.jni.get_field_id(class.0, "detailMessage", "Ljava/lang/String;");
            self.jni.exception_clear();
            let message =
                field.and_then(|field| Ref(self.jni.get_object_field(thrown.0, field)).non_null());
            message.map(|message| self.read_string(message))
        };
        Err(message.map_or(name.clone(), |message| format!("{name}: {message}")))
    }
}
