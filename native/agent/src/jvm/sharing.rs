//! Whether the user asked for class data sharing, which the early class hook would switch off.
//!
//! JVMTI does not show the JVM's arguments. HotSpot has gathered them by now, from the command line,
//! the environment and the files that these name, and publishes their address for debuggers.

use std::ffi::{CStr, c_char, c_int};
use std::path::Path;

use super::hotspot::static_field;

/// The flags that name an archive, to read or to write, or that insist on one.
const ASKING: [&str; 9] = [
    "SharedArchiveFile=",
    "ArchiveClassesAtExit=",
    "+AutoCreateSharedArchive",
    "+RecordDynamicDumpInfo",
    "+RequireSharedSpaces",
    "+UseSharedSpaces",
    "+DumpSharedSpaces",
    "AOTCache",
    "AOTConfiguration=",
];

const WRITING: [&str; 5] = [
    "ArchiveClassesAtExit=",
    "+RecordDynamicDumpInfo",
    "AOTCacheOutput=",
    "AOTMode=record",
    "AOTMode=create",
];

/// Also true if the arguments cannot be read, since a wrong "no" may keep the JVM from starting.
pub fn is_asked_for() -> bool {
    arguments().is_none_or(|arguments| asks(&arguments))
}

pub fn arguments() -> Option<Vec<String>> {
    let flags = list(c"_jvm_flags_array", c"_num_jvm_flags")?;
    Some([flags, list(c"_jvm_args_array", c"_num_jvm_args")?].concat())
}

/// The main class or jar, with its arguments.
pub fn command() -> Option<String> {
    // SAFETY: the field is null or a C string, and no longer changes.
    unsafe {
        let text = *static_field(c"Arguments", c"_java_command")?.cast::<*const c_char>();
        (!text.is_null()).then(|| CStr::from_ptr(text).to_string_lossy().into_owned())
    }
}

pub fn writes_archive(arguments: &[String]) -> bool {
    let flags = || arguments.iter().filter_map(|it| it.strip_prefix("-XX:"));
    let archive = flags().filter_map(|flag| flag.strip_prefix("SharedArchiveFile=")).next_back();
    let is_missing = archive.is_some_and(|file| !Path::new(file).exists());
    arguments.iter().any(|it| it == "-Xshare:dump")
        || flags().any(|flag| WRITING.iter().any(|name| flag.starts_with(name)))
        || is_missing && flags().any(|flag| flag == "+AutoCreateSharedArchive")
}

fn asks(arguments: &[String]) -> bool {
    let flags = || arguments.iter().map(|it| it.strip_prefix("-XX:").unwrap_or(it));
    let last = |name| flags().filter_map(|flag| flag.strip_prefix(name)).next_back();
    let (share, aot) = (last("-Xshare:"), last("AOTMode="));
    matches!(share, Some("on" | "dump"))
        || matches!(aot, Some("on" | "record" | "create"))
        || share != Some("off")
            && aot != Some("off")
            && flags().any(|flag| ASKING.iter().any(|name| flag.starts_with(name)))
}

fn list(array: &CStr, count: &CStr) -> Option<Vec<String>> {
    let (array, count) = (static_field(c"Arguments", array)?, static_field(c"Arguments", count)?);
    // SAFETY: these fields are a `char**` and its length, and no longer change.
    unsafe {
        let (array, count) = (*array.cast::<*const *const c_char>(), *count.cast::<c_int>());
        let each = |at| CStr::from_ptr(*array.add(at)).to_string_lossy().into_owned();
        Some((0..usize::try_from(count).ok()?).map(each).collect())
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_last_mode_decides() {
        for (line, expected) in [
            ("-Xmx1g -Dx=-Xshare:on", false),
            ("-Xshare:auto", false),
            ("-Xshare:off -Xshare:on", true),
            ("-Xshare:on -Xshare:off", false),
            ("-XX:SharedArchiveFile=app.jsa", true),
            ("SharedArchiveFile=app.jsa", true),
            ("-XX:SharedArchiveFile=app.jsa -Xshare:off", false),
            ("-XX:AOTCache=app.aot", true),
            ("-XX:AOTCache=app.aot -XX:AOTMode=off", false),
            ("-XX:AOTMode=on", true),
        ] {
            let arguments: Vec<_> = line.split(' ').map(String::from).collect();
            assert_eq!(super::asks(&arguments), expected, "{line}");
        }
    }
}
