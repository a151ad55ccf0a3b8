//! What HotSpot exports besides JNI and JVMTI.

use std::ffi::{CStr, c_char, c_void};

pub fn symbol(name: &CStr) -> Option<*mut c_void> {
    // SAFETY: `RTLD_NOLOAD` runs no code. A null handle searches all the global libraries.
    let address = unsafe {
        let jvm = libc::dlopen(c"libjvm.so".as_ptr(), libc::RTLD_LAZY | libc::RTLD_NOLOAD);
        libc::dlsym(jvm, name.as_ptr())
    };
    (!address.is_null()).then_some(address)
}

/// The address of a static field of one of HotSpot's classes, from the table for debuggers.
pub fn static_field(class: &CStr, field: &CStr) -> Option<*const c_void> {
    // SAFETY: the symbols have these types, and describe a table whose last entry names no class.
    unsafe {
        let number = |name| symbol(name).map(|it| *it.cast::<u64>() as usize);
        let mut entry = *symbol(c"gHotSpotVMStructs")?.cast::<*const u8>();
        let stride = number(c"gHotSpotVMStructEntryArrayStride")?;
        let class_at = number(c"gHotSpotVMStructEntryTypeNameOffset")?;
        let name_at = number(c"gHotSpotVMStructEntryFieldNameOffset")?;
        let address_at = number(c"gHotSpotVMStructEntryAddressOffset")?;
        loop {
            let text = |at| {
                let text = entry.add(at).cast::<*const c_char>().read();
                (!text.is_null()).then(|| CStr::from_ptr(text))
            };
            if text(class_at)? == class && text(name_at)? == field {
                return Some(entry.add(address_at).cast::<*const c_void>().read());
            }
            entry = entry.add(stride);
        }
    }
}
