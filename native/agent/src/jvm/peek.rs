//! Reads the private fields of the JDK's objects, and asks no loader for a class to do so.

use std::sync::OnceLock;

use jvmti_bindings::sys::jni::jfieldID;

use super::java::{Java, Ref};

/// An instance field that holds a reference.
pub struct Field {
    class: &'static str,
    name: &'static str,
    descriptor: &'static str,
    /// Known once an instance has been seen. `None` if this JDK has no such field.
    found: OnceLock<Option<Found>>,
}

struct Found {
    class: Ref,
    id: jfieldID,
}

// SAFETY: a global reference and a field id are valid on every thread.
unsafe impl Send for Found {}
// SAFETY: as above.
unsafe impl Sync for Found {}

impl Field {
    pub const fn new(class: &'static str, name: &'static str, descriptor: &'static str) -> Field {
        Field { class, name, descriptor, found: OnceLock::new() }
    }

    /// `None` for null, and for an object that has no such field.
    pub fn of(&self, java: &Java, object: Ref) -> Option<Ref> {
        let object = object.non_null()?;
        if self.found.get().is_none() {
            // Not under the cell's lock: a failure makes an exception, whose class may have to load.
            let found = java.scoped(16, || self.find(java, object))?;
            self.found.get_or_init(|| found);
        }
        let Found { class, id } = self.found.get()?.as_ref()?;
        // SAFETY: the references are valid, and the object has the field.
        unsafe {
            java.jni.is_instance_of(object.0, class.0).then_some(())?;
            Ref(java.jni.get_object_field(object.0, *id)).non_null()
        }
    }

    /// `None` if the object is no instance of the class.
    fn find(&self, java: &Java, object: Ref) -> Option<Option<Found>> {
        // SAFETY: each class is valid.
        unsafe {
            let parent = |class: &Ref| java.jni.get_superclass(class.0).map(Ref);
            let mut classes = std::iter::successors(Some(java.class_of(object)), parent);
            let class = classes.find(|&class| java.class_name(class) == self.class)?;
            let id = java.jni.get_field_id(class.0, self.name, self.descriptor);
            java.jni.exception_clear();
            Some(id.map(|id| Found { class: Ref(java.jni.new_global_ref(class.0)), id }))
        }
    }
}
