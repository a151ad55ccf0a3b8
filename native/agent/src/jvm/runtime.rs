//! The Java half: putting its classes into the JVM, and calling it.

use heddle_plan::classfile::ClassFile;
use rustc_hash::FxHashMap;

use super::java::{Java, Ref, Static, Thrown};

pub const NATIVE: &str = "jdk/internal/misc/HeddleNative";
const HOUSEKEEPING: &str = "jdk/internal/misc/HeddleHousekeeping";
const MUTING: &str = "java/lang/HeddleMuting";
const NESTINGS: &str = "java/lang/HeddleNestings";
const REWRITER: &str = "io/heddle/rewrite/Rewriter";

/// What the rewriter uses that a JVM may not have loaded yet. With a full cache it first runs late,
/// where a class that it loaded for itself could get no probes.
const REWRITER_NEEDS: [&str; 13] = [
    "java/lang/Long$LongCache",
    "java/lang/StringUTF16",
    "java/util/AbstractList$Itr",
    "java/util/AbstractList$ListItr",
    "java/util/ArrayList$Itr",
    "java/util/ArrayList$ListItr",
    "java/util/ArrayList$SubList",
    "java/util/ArrayList$SubList$1",
    "java/util/IdentityHashMap",
    "java/util/IdentityHashMap$EntryIterator",
    "java/util/IdentityHashMap$EntrySet",
    "java/util/IdentityHashMap$ValueIterator",
    "java/util/IdentityHashMap$Values",
];

/// The classes, defined but not yet initialized. The references are local.
pub struct Defined(FxHashMap<String, Ref>);

pub struct Runtime {
    mute: Static,
    unmute: Static,
    losses: Static,
    contends: Static,
    goes_on: Static,
    resolve: Static,
    application_loader: Static,
    /// The binary names of the classes that rewritten code calls.
    probes: Vec<String>,
    rewrite: Static,
}

pub enum Rewritten {
    Class(Vec<u8>),
    /// The name and descriptor of a method that its probes would take past 64 KiB.
    TooLarge(String),
    PoolFull,
}

impl Defined {
    pub fn new(java: &Java, classes: &[&[u8]]) -> Result<Defined, Thrown> {
        let parse = |&bytes| ClassFile::parse(bytes).map(|class| (class, bytes));
        let parsed =
            classes.iter().map(parse).collect::<Result<Vec<_>, _>>().map_err(|e| e.to_string())?;
        let mut pending = parsed.iter().map(|entry| (entry.0.name(), entry)).collect();
        let mut defined = Defined(FxHashMap::default());
        parsed
            .iter()
            .try_for_each(|(class, _)| defined.define(java, class.name(), &mut pending))?;
        Ok(defined)
    }

    pub fn class(&self, name: &str) -> Result<Ref, Thrown> {
        self.0.get(name).copied().ok_or_else(|| format!("{name} is not in the library"))
    }

    /// Later a probe might find its class half initialized, or a full stack break an initializer.
    pub fn initialize(&self, java: &Java) {
        self.0.values().for_each(|&class| java.initialize(class));
        for name in REWRITER_NEEDS {
            java.jni.find_class(name);
            java.jni.exception_clear();
        }
    }

    /// Supertypes go first.
    fn define(
        &mut self,
        java: &Java,
        name: &str,
        pending: &mut FxHashMap<&str, &(ClassFile, &[u8])>,
    ) -> Result<(), Thrown> {
        if let Some((class, bytes)) = pending.remove(name) {
            class
                .interfaces()
                .chain(class.parent())
                .try_for_each(|each| self.define(java, each, pending))?;
            self.0.insert(name.to_owned(), java.define(name, bytes)?);
        }
        Ok(())
    }
}

impl Runtime {
    /// Initializes only classes that do not call back.
    pub fn link(java: &Java, defined: &Defined) -> Result<Runtime, Thrown> {
        let method = |class, name, descriptor| java.method(defined.class(class)?, name, descriptor);
        let probes = defined.0.keys().filter(|name| name.starts_with("java/lang/"));
        Ok(Runtime {
            mute: method(MUTING, "mute", "()Ljava/lang/Object;")?,
            unmute: method(MUTING, "unmute", "(Ljava/lang/Object;)V")?,
            resolve: method(
                HOUSEKEEPING,
                "resolve",
                "(Ljava/lang/ClassLoader;Ljava/lang/String;)V",
            )?,
            application_loader: method(
                HOUSEKEEPING,
                "applicationLoader",
                "()Ljava/lang/ClassLoader;",
            )?,
            probes: probes.map(|name| name.replace('/', ".")).collect(),
            contends: method(NESTINGS, "contends", "(Ljava/lang/Object;)V")?,
            goes_on: method(NESTINGS, "goesOn", "(Ljava/lang/Object;)V")?,
            losses: method(HOUSEKEEPING, "losses", "()I")?,
            rewrite: method(REWRITER, "rewrite", "([B[I)Ljava/lang/Object;")?,
        })
    }

    /// Nothing that `work` makes Java do counts as the program's.
    pub fn muted<T>(&self, java: &Java, work: impl FnOnce() -> T) -> T {
        // SAFETY: here and below, the arguments and results are those of the descriptors in `link`.
        let token = unsafe { java.call(&self.mute, &[]) }.ok().and_then(Ref::non_null);
        let result = work();
        if let Some(token) = token {
            // SAFETY: see above. It goes less deep than `mute` did, so it cannot overflow.
            let _ = unsafe { java.call_void(&self.unmute, &[token.argument()]) };
        }
        result
    }

    /// Has the loader find the probes' classes now. Later its own `loadClass` may run code with a
    /// probe in it, which would ask it for the same class again, without end. Or the stack or the
    /// heap may have no room for the call.
    pub fn show_probes_to(&self, java: &Java, loader: Ref) {
        for name in &self.probes {
            // A loader that fails here fails again where the probe is called, and is heard there.
            let _ = java.scoped(4, || {
                let arguments = [loader.argument(), java.string(name)?.argument()];
                // SAFETY: see `muted`.
                unsafe { java.call_void(&self.resolve, &arguments) }
            });
        }
    }

    /// The JDK's own loader of the class path.
    pub fn application_loader(&self, java: &Java) -> Result<Ref, Thrown> {
        // SAFETY: see `muted`.
        unsafe { java.call(&self.application_loader, &[]) }
    }

    /// The current thread `begins` to wait for a monitor, or has got it.
    pub fn contend(&self, java: &Java, monitor: Ref, begins: bool) {
        // An exception may be on its way out of a `wait`, and no Java code can run under it.
        if !java.jni.exception_check() {
            let probe = if begins { &self.contends } else { &self.goes_on };
            // SAFETY: see `muted`.
            let _ = unsafe { java.call_void(probe, &[monitor.argument()]) };
        }
    }

    pub fn losses(&self, java: &Java) -> Result<u32, Thrown> {
        // SAFETY: see `muted`.
        unsafe { java.call_int(&self.losses, &[]) }.map(i32::cast_unsigned)
    }

    pub fn rewrite(&self, java: &Java, bytes: &[u8], plan: &[i32]) -> Result<Rewritten, Thrown> {
        java.scoped(16, || {
            let arguments = [java.bytes(bytes)?.argument(), java.ints(plan)?.argument()];
            // SAFETY: see `muted`. The result is a `byte[]`, a `String` or null.
            unsafe {
                let result = java.call(&self.rewrite, &arguments)?;
                let Some(result) = result.non_null() else { return Ok(Rewritten::PoolFull) };
                Ok(match java.class_name(java.class_of(result)).as_str() {
                    "[B" => Rewritten::Class(java.read_bytes(result)),
                    _ => Rewritten::TooLarge(java.read_string(result)),
                })
            }
        })
    }
}
